//! No half files, and no damage to what was there.

use crate::studio::{Studio, chirps};

#[test]
fn an_existing_file_needs_force() {
    let studio = Studio::new();
    studio.record("in.wav", 44_100, &chirps(100));
    studio.write("out.wav", "precious");
    studio.refuses("in.wav -o out.wav", 1, "--force");
    studio.refuses("in.wav -o out.wav/new.wav", 1, "out.wav is a file, not a folder");
    assert_eq!(studio.convert("in.wav -o out.wav --skip-existing")["status"], "skipped");
    studio.refuses("in.wav -o out.wav --force -b 16 --gain 20 --on-clip fail", 1, "clip");
    assert_eq!(studio.bytes("out.wav"), b"precious");
    studio.convert("in.wav -o out.wav --force");
    assert_eq!(studio.samples("out.wav"), chirps(100));
}

#[test]
fn an_input_is_never_overwritten() {
    let studio = Studio::new();
    studio.record("in.wav", 44_100, &chirps(100));
    studio.record("in.48k.wav", 48_000, &chirps(100));
    for arguments in
        ["in.wav -o in.wav", "in.wav -o new/../in.wav", "in.wav -o .", ". -o .", "in.wav in.48k.wav"]
    {
        studio.refuses(&format!("{arguments} -r 48k --force"), 2, "never overwritten");
    }
}

#[test]
fn a_truncated_file_converts_as_far_as_it_goes() {
    let studio = Studio::new();
    studio.record("in.wav", 48_000, &chirps(1000));
    let whole = studio.bytes("in.wav");
    studio.write("in.wav", &whole[..whole.len() - 8 * 400]);
    let report = studio.convert("in.wav -r 96k");
    assert_eq!(report["output_frames"], 1200);
    assert!(report["warnings"][0].as_str().unwrap().contains("truncated"));
}

#[cfg(unix)]
mod unix {
    use std::ffi::OsStr;
    use std::fs::{self, Permissions};
    use std::io::Write;
    use std::os::unix::ffi::OsStrExt;
    use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
    use std::os::unix::process::{CommandExt, ExitStatusExt};
    use std::process::{Child, Command, Stdio};
    use std::time::Duration;

    use super::*;

    /// A conversion that has begun its output, and waits for more input.
    fn stalled(studio: &Studio, flags: &str, on_hangup: libc::sighandler_t) -> Child {
        let parts = || studio.files().iter().filter(|name| name.ends_with(".resinc-part")).count();
        let mut command = studio.command(&format!("- --raw-input 48k,1,s16le -r 44.1k -o out.wav {flags}"));
        // SAFETY: `signal` may be called between fork and exec.
        unsafe {
            command.pre_exec(move || {
                libc::signal(libc::SIGHUP, on_hangup);
                Ok(())
            })
        };
        let mut child =
            command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        child.stdin.as_mut().unwrap().write_all(&[1; 200_000]).unwrap();
        while parts() == 0 {
            assert!(child.try_wait().unwrap().is_none());
            std::thread::sleep(Duration::from_millis(5));
        }
        child
    }

    #[test]
    fn a_signal_leaves_the_earlier_file() {
        for (signal, files_left) in [(1, 1), (2, 1), (15, 1), (9, 2)] {
            let studio = Studio::new();
            studio.write("out.wav", "precious");
            let mut child = stalled(&studio, "--force", libc::SIG_DFL);
            let _still_open = child.stdin.take();
            Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]).status().unwrap();
            assert_eq!(child.wait().unwrap().signal(), Some(signal));
            assert_eq!((studio.bytes("out.wav"), studio.files().len()), (b"precious".into(), files_left));
        }
    }

    #[test]
    fn under_nohup_a_hangup_changes_nothing() {
        let studio = Studio::new();
        let mut child = stalled(&studio, "", libc::SIG_IGN);
        Command::new("sh").args(["-c", &format!("kill -1 {}", child.id())]).status().unwrap();
        assert!(child.wait().unwrap().success());
        assert_eq!(studio.info("out.wav").frames, Some(91_875));
    }

    #[test]
    fn a_file_that_appears_meanwhile_is_kept() {
        for (flags, status) in [("", 1), ("--skip-existing", 0)] {
            let studio = Studio::new();
            let mut child = stalled(&studio, flags, libc::SIG_DFL);
            studio.write("out.wav", "precious");
            assert_eq!(child.wait().unwrap().code(), Some(status));
            assert_eq!((studio.bytes("out.wav"), studio.files().len()), (b"precious".into(), 1));
        }
    }

    #[test]
    fn running_out_of_room_leaves_the_earlier_file() {
        let studio = Studio::new();
        studio.record("in.wav", 44_100, &chirps(300_000));
        studio.write("out.wav", "precious");
        let script = r#"ulimit -f 100; exec "$0" convert in.wav -r 48k -o out.wav --force"#;
        let mut shell = Command::new("sh");
        let output = shell
            .args(["-c", script, env!("CARGO_BIN_EXE_resinc")])
            .current_dir(studio.path(""))
            .output()
            .unwrap();
        assert_eq!(output.status.code(), Some(1));
        assert!(String::from_utf8_lossy(&output.stderr).contains("cannot write out.wav"));
        assert_eq!((studio.bytes("out.wav"), studio.files().len()), (b"precious".into(), 2));
    }

    #[test]
    fn links_permissions_and_named_pipes_stay_what_they_are() {
        let studio = Studio::new();
        studio.record("in.wav", 44_100, &chirps(100));
        symlink("in.wav", studio.path("alias.wav")).unwrap();
        studio.refuses("in.wav -o alias.wav --force", 2, "never overwritten");

        let mode = |name| studio.path(name).metadata().unwrap().permissions().mode();
        studio.convert("in.wav -o real.wav");
        assert_eq!(mode("real.wav"), mode("in.wav"));
        fs::set_permissions(studio.path("real.wav"), Permissions::from_mode(0o640)).unwrap();
        symlink("real.wav", studio.path("link.wav")).unwrap();
        studio.convert("in.wav -r 8k -o link.wav --force");
        assert!(studio.path("link.wav").is_symlink());
        assert_eq!((studio.info("real.wav").rate_hz, mode("real.wav") & 0o777), (8000, 0o640));

        Command::new("mkfifo").arg(studio.path("fifo.raw")).status().unwrap();
        let mut child = studio.command("in.wav -o fifo.raw --force --quiet").spawn().unwrap();
        assert_eq!(studio.bytes("fifo.raw").len(), 800);
        assert!(child.wait().unwrap().success());
        assert!(studio.path("fifo.raw").metadata().unwrap().file_type().is_fifo());
    }

    #[test]
    #[cfg_attr(target_os = "macos", ignore = "its file system takes only UTF-8")]
    fn any_name_works_and_none_steers_the_terminal() {
        let studio = Studio::new();
        let names = [b"caf\xe9 \x1b[2J.wav", "歌 -x.wav".as_bytes(), &[b'a'; 251]].map(OsStr::from_bytes);
        names.iter().for_each(|name| studio.record(studio.path("in").join(name), 44_100, &[0.0]));
        for flags in ["", "--json --force"] {
            let said =
                String::from_utf8(studio.expect(&format!("in -r 48k -o out {flags}"), 0).stdout).unwrap();
            assert!(said.contains("歌") && !said.contains('\x1b'));
        }
        for name in names {
            assert_eq!(studio.info(studio.path("out").join(name).with_extension("wav")).rate_hz, 48_000);
        }
    }
}
