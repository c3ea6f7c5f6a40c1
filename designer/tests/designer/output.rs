//! Files are written whole or not at all.

use std::fs::{self, Permissions};
use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
use std::process::Command;
use std::thread;

use tempfile::tempdir;

use crate::run::{call, design, printed, refusal};

const EXPORT: &str = "export fast:48k:96k --format csv";

#[test]
fn a_write_that_fails_leaves_the_earlier_file_and_no_other() {
    for (line, name) in [
        ("cascade --from 48k --to 96k -q high -o", "own.bank"),
        ("quantize high:48k:96k --bits 24 -o", "own.bank"),
        ("export high:48k:96k -o", "taps.h"),
        ("report fast:48k:96k -o", "page.html"),
        ("simulate fast:48k:96k -o", "out.wav"),
        ("simulate fast:48k:96k --spectrum", "out.csv"),
        ("table --bits 8 -o", "sinc.rs"),
    ] {
        let folder = tempdir().unwrap();
        fs::write(folder.path().join(name), "earlier").unwrap();
        // A limit of one block on the size of files stands for a full disk.
        let script = format!("trap '' XFSZ; ulimit -f 1; exec \"$0\" {line} {name}");
        let arguments = ["-c", &script, env!("CARGO_BIN_EXE_resinc-design")];
        let output = Command::new("sh").args(arguments).current_dir(&folder).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(1) && message.contains(name), "{line}: {message}");
        assert_eq!(fs::read(folder.path().join(name)).unwrap(), b"earlier", "{line}");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1, "{line}");
    }
}

#[test]
fn two_files_are_saved_together_or_not_at_all() {
    let folder = tempdir().unwrap();
    assert!(
        refusal(&folder, "simulate fast:48k:96k -o out.wav --spectrum nowhere/out.csv").contains("out.csv")
    );
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
}

#[test]
fn links_and_permissions_stay() {
    let folder = tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let mode = |name: &str| path(name).metadata().unwrap().permissions().mode() & 0o777;
    fs::create_dir(path("links")).unwrap();
    for name in ["ordinary", "private"] {
        fs::write(path(name), "earlier").unwrap();
    }
    fs::set_permissions(path("private"), Permissions::from_mode(0o640)).unwrap();
    for target in ["private", "new"] {
        let link = format!("links/{target}");
        symlink(format!("../{target}"), path(&link)).unwrap();
        design(&folder, &format!("{EXPORT} -o {link}"));
        assert!(path(&link).is_symlink());
        assert_eq!(fs::read_to_string(path(target)).unwrap(), design(&folder, EXPORT));
    }
    assert_eq!([mode("private"), mode("new")], [0o640, mode("ordinary")]);

    symlink("loop", path("loop")).unwrap();
    assert!(refusal(&folder, &format!("{EXPORT} -o loop")).contains("cannot write"));
}

#[test]
fn a_pipe_is_written_and_not_replaced() {
    let folder = tempdir().unwrap();
    printed(call(folder.path(), "mkfifo", "pipe"));
    let pipe = folder.path().join("pipe");
    let reader = thread::spawn(move || fs::read_to_string(pipe).unwrap());
    design(&folder, &format!("{EXPORT} -o pipe"));
    assert!(folder.path().join("pipe").metadata().unwrap().file_type().is_fifo());
    assert_eq!(reader.join().unwrap(), design(&folder, EXPORT));
}

#[test]
fn the_manual_is_written_page_by_page() {
    let folder = tempdir().unwrap();
    design(&folder, "man pages");
    let mut pages = fs::read_dir(folder.path().join("pages")).unwrap();
    assert!(pages.all(|page| fs::read_to_string(page.unwrap().path()).unwrap().contains(".TH")));
    assert!(folder.path().join("pages/resinc-design-table.1").is_file());
}
