//! C programs, built with pkg-config against the libraries that cargo made for these tests, and run under valgrind.

#![cfg(target_os = "linux")]

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::Command;

use resinc_engine::Quality;
use tempfile::TempDir;

const SOURCE: &str = env!("CARGO_MANIFEST_DIR");

/// A folder in which the libraries are installed.
struct Prefix(TempDir);

impl Prefix {
    fn new(libraries: &[(&str, &str)]) -> Self {
        let prefix = Self(TempDir::new().unwrap());
        fs::create_dir_all(prefix.path("lib/pkgconfig")).unwrap();
        fs::copy(format!("{SOURCE}/resinc.pc"), prefix.path("lib/pkgconfig/resinc.pc")).unwrap();
        symlink(format!("{SOURCE}/include"), prefix.path("include")).unwrap();
        for (built, name) in libraries {
            symlink(std::env::current_exe().unwrap().with_file_name(built), prefix.path("lib").join(name))
                .unwrap();
        }
        prefix
    }

    fn shared() -> Self {
        Self::new(&[("libresinc_capi.so", "libresinc.so"), ("libresinc_capi.so", "libresinc.so.1")])
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn pkg_config(&self, options: &str) -> String {
        let mut command = Command::new("pkg-config");
        command.env("PKG_CONFIG_PATH", self.path("lib/pkgconfig")).args(options.split(' ')).arg("resinc");
        String::from_utf8(run(&mut command)).unwrap()
    }

    /// Builds `source`, and gives the command that runs it under valgrind.
    fn build(&self, compiler: &str, source: &str, pkg_config_options: &str) -> Command {
        let mut words = compiler.split(' ');
        let mut build = Command::new(words.next().unwrap());
        build
            .args(words)
            .args(["-Wall", "-Wextra", "-pedantic", "-Werror"])
            .arg(Path::new(SOURCE).join(source));
        run(build
            .args(self.pkg_config(pkg_config_options).split_whitespace())
            .args(["-lm", "-o"])
            .arg(self.path("program")));

        let mut valgrind = Command::new("valgrind");
        valgrind.args(["--quiet", "--error-exitcode=1", "--leak-check=full"]).arg(self.path("program"));
        valgrind.env("LD_LIBRARY_PATH", self.path("lib"));
        valgrind
    }
}

#[track_caller]
fn run(command: &mut Command) -> Vec<u8> {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

#[test]
fn the_example_converts_as_rust_does_when_shared_and_when_static() {
    let input = Vec::from_iter((0..2 * 10_001).map(|index| (index as f32 * 0.37).sin()));
    let expected = resinc_engine::convert(&input, 2, 44_100, 48_000, Quality::Master).unwrap();
    for (prefix, options) in [
        (Prefix::shared(), "--cflags --libs"),
        (Prefix::new(&[("libresinc_capi.a", "libresinc.a")]), "--cflags --libs --static"),
    ] {
        fs::write(prefix.path("in"), Vec::from_iter(input.iter().flat_map(|sample| sample.to_ne_bytes())))
            .unwrap();
        let mut example = prefix.build("cc -std=c99", "examples/convert.c", options);
        let output = run(example.args(["44100", "48000", "2"]).stdin(File::open(prefix.path("in")).unwrap()));
        assert_eq!(output.len(), 4 * expected.len());
        // Valgrind's processor may have narrower vectors, which round differently.
        let samples = output.as_chunks().0.iter().map(|bytes| f32::from_ne_bytes(*bytes));
        assert!(
            samples.zip(&expected).all(|(sample, expected)| (sample - expected).abs() < 2e-7),
            "{options}"
        );
    }
}

#[test]
fn every_function_works_and_refuses_bad_arguments_from_cpp() {
    let prefix = Prefix::shared();
    let version = run(&mut prefix.build("c++ -std=c++11 -x c++", "tests/interface.c", "--cflags --libs"));
    assert_eq!(version, concat!(env!("CARGO_PKG_VERSION"), "\n").as_bytes());
    assert_eq!(version, prefix.pkg_config("--modversion").as_bytes());
}

#[test]
fn the_library_exports_what_the_header_declares() {
    let prefix = Prefix::shared();
    let mut nm = Command::new("nm");
    let exported =
        run(nm.args(["--dynamic", "--defined-only", "--just-symbols"]).arg(prefix.path("lib/libresinc.so")));
    let header = fs::read_to_string(prefix.path("include/resinc.h")).unwrap();
    let declarations =
        header.lines().filter(|line| !line.starts_with([' ', '/']) && !line.starts_with("static"));
    let declared: BTreeSet<&str> =
        declarations.filter_map(|line| line.split_once('(')?.0.rsplit([' ', '*']).next()).collect();
    assert_eq!(declared, str::from_utf8(&exported).unwrap().lines().collect());
}
