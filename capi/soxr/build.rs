//! Gives the library the name by which programs ask for libsoxr.

fn main() {
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-soname,libsoxr.so.0");
    }
    println!("cargo::rerun-if-changed=build.rs");
}
