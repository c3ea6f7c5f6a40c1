//! Gives the shared library the name by which programs will ask for it. Its number is the interface's version.

fn main() {
    let argument = match std::env::var("CARGO_CFG_TARGET_OS").as_deref() {
        Ok("windows") => return,
        Ok("macos") => "-install_name,@rpath/libresinc.1.dylib",
        _ => "-soname,libresinc.so.1",
    };
    println!("cargo::rustc-link-arg-cdylib=-Wl,{argument}");
    println!("cargo::rerun-if-changed=build.rs");
}
