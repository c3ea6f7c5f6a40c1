//! Every function, from C.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;

use crate::rig::{Rig, run};

#[test]
fn it_exports_what_libsoxr_exports_under_the_same_name() {
    let exports = |library: &Path| -> BTreeSet<String> {
        let listing =
            run(Command::new("nm").args(["--dynamic", "--defined-only", "--just-symbols"]).arg(library));
        listing.lines().map(String::from).collect()
    };
    let (rig, real) = (Rig::new(), run(Command::new("cc").arg("-print-file-name=libsoxr.so.0")));
    let ours = exports(&rig.path("libsoxr.so.0"));
    assert!(ours.len() == 18 && ours == exports(Path::new(real.trim())), "{ours:?}");
    assert!(run(Command::new("readelf").arg("-d").arg(rig.path("libsoxr.so.0"))).contains("[libsoxr.so.0]"));
}

#[test]
fn a_program_finds_the_same_behaviour_as_with_libsoxr() {
    let rig = Rig::new();
    let program = rig.compile("behaviour");
    let ours = run(rig
        .command("valgrind")
        .args(["--quiet", "--error-exitcode=1", "--leak-check=full"])
        .arg(&program));
    assert_eq!(ours, run(&mut Command::new(program)));
}

#[test]
fn what_it_cannot_honour_is_an_error() {
    let rig = Rig::new();
    run(rig
        .command("valgrind")
        .args(["--quiet", "--error-exitcode=1", "--leak-check=full"])
        .arg(rig.compile("refusals")));
}
