//! What is different on Windows.

use std::fs::File;
use std::os::windows::fs::OpenOptionsExt;
use std::os::windows::process::CommandExt;
use std::process::Command;

use crate::studio::{Studio, tone};

fn studio_with(names: &[&str]) -> Studio {
    let studio = Studio::new();
    names.iter().for_each(|name| studio.record(name, 44_100, &tone(1000.0, 44_100, 441)));
    studio
}

/// Runs a line in cmd, with `%R%` for the program, and returns its standard output.
fn in_cmd(studio: &Studio, line: &str) -> String {
    let mut cmd = Command::new("cmd");
    cmd.env("R", format!("\"{}\"", env!("CARGO_BIN_EXE_resinc"))).current_dir(studio.path(""));
    let output = cmd.arg("/c").raw_arg(line).output().unwrap();
    assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn wildcards_pick_inputs_and_leave_other_words_alone() {
    let studio = studio_with(&["my takes/a [1].wav", "my takes/B.WAV", "my takes/c.wave", "1.wav"]);
    in_cmd(&studio, r#"%R% convert "my takes\*.wav" ?.wav --map 1*0.5 -r 48k -o out"#);
    let made: Vec<_> = studio.files().into_iter().filter(|name| name.starts_with("out/")).collect();
    assert_eq!(made, ["out/1.wav", "out/B.WAV", "out/a [1].wav"]);
    assert_eq!(in_cmd(&studio, r"%R% info --json o*\*").lines().count(), 3);
    studio.refuses("*.wav *.flac -r 48k", 2, "no file matches *.flac");
    let said = studio.resinc().args(["play", r"out\*"]).output().unwrap().stderr;
    assert!(String::from_utf8(said).unwrap().contains("matches 3 files"));
}

#[test]
fn names_that_windows_forbids_are_refused_before_any_work() {
    let studio = studio_with(&["in.wav"]);
    for (output, cause) in [
        ("in.wav:loud.wav", "forbids :"),
        ("why?/out.wav", "forbids ?"),
        ("aux.wav", "keeps the name AUX"),
        ("new/com1/", "keeps the name COM1"),
        ("etc./", "ends in a dot"),
        (&format!("{}.wav", "long".repeat(64)), "more than 255"),
    ] {
        studio.refuses(&format!("in.wav -r 48k --dry-run -o {output}"), 1, cause);
        studio.refuses(&format!("in.wav -r 48k -o {output}"), 1, cause);
    }
    studio.refuses("in.wav -r 48k --report a|b.csv", 2, "forbids |");
    studio.refuses(r"in.wav -r 48k --report B:\a.csv", 2, "drive or share cannot be found");
    studio.refuses(r#"day1" -r 48k"#, 2, r"must not end in \");
    let call = "bridge --from absent --wait --to aux.wav --duration 1";
    let recorder = studio.resinc().args(call.split(' ')).output().unwrap();
    assert_eq!(recorder.status.code(), Some(2));
    assert!(String::from_utf8(recorder.stderr).unwrap().contains("keeps the name AUX"));
}

#[test]
fn files_that_are_marked_as_hidden_are_passed_over() {
    let studio = studio_with(&["in/a.wav", "in/b.wav", "in/trash/c.wav"]);
    studio.write("in/desktop.ini", "");
    in_cmd(&studio, r"attrib +h in\b.wav & attrib +h in\desktop.ini & attrib +h in\trash /d");
    studio.convert("in -r 48k --copy-others -o out");
    studio.convert(r"in\*.wav -r 48k -o out/picked");
    let made: Vec<_> = studio.files().into_iter().filter(|name| name.starts_with("out/")).collect();
    assert_eq!(made, ["out/a.wav", "out/picked/a.wav"]);
}

#[test]
fn names_that_differ_only_in_case_are_one_name() {
    let studio = studio_with(&["a/Kick É.wav", "b/kick é.WAV", "in.wav"]);
    studio.refuses("a b -r 48k -o out --force", 2, "would both be written");
    studio.refuses("in.wav -r 48k -o IN.WAV --force", 2, "is an input");
    let recorder =
        studio.resinc().args("bridge --from - --to take.wav --to TAKE.wav --force".split(' ')).output();
    assert!(String::from_utf8(recorder.unwrap().stderr).unwrap().contains("the same file"));
}

#[test]
fn a_path_may_pass_260_characters() {
    let studio = studio_with(&["in.wav"]);
    let output = format!("{0}/{0}/{0}.wav", "session".repeat(14));
    studio.convert(&format!("in.wav -r 48k -o {output}"));
    studio.convert(&format!("in.wav -r 96k -o {output} --force"));
    assert_eq!((studio.info(&output).rate_hz, studio.files()), (96_000, vec!["in.wav".into(), output]));
}

#[test]
fn an_output_that_another_program_holds_is_named_before_any_work() {
    const SHARE_READING: u32 = 1;
    let studio = studio_with(&["in.wav", "out.wav"]);
    let _host = File::options().read(true).share_mode(SHARE_READING).open(studio.path("out.wav")).unwrap();
    studio.refuses("in.wav -r 48k -o out.wav --force --dry-run", 1, "another program has it open");
    studio.convert("in.wav -r 48k -o out.wav --skip-existing");
    assert_eq!(studio.info("out.wav").rate_hz, 44_100);
}

#[test]
fn pipes_carry_every_byte_as_it_is() {
    let studio = Studio::new();
    let bytes: Vec<u8> = b"\r\n\x1a\n".iter().copied().chain(0..=255).collect();
    studio.write("in.pcm", &bytes);
    in_cmd(&studio, "%R% convert - --raw-input 8k,1,s16le < in.pcm | %R% convert - --format raw > out.pcm");
    assert_eq!(studio.bytes("out.pcm"), bytes);
}

#[cfg(feature = "app")]
#[test]
fn the_window_opens_no_console_and_carries_its_icon() {
    const GRAPHICAL: u8 = 2;
    let program = std::fs::read(env!("CARGO_BIN_EXE_resinc-app")).unwrap();
    let header = u32::from_le_bytes(program[0x3c..0x40].try_into().unwrap()) as usize;
    assert_eq!(program[header + 92], GRAPHICAL);

    use windows_sys::Win32::UI::WindowsAndMessaging::PrivateExtractIconsW;
    let path: Vec<u16> = env!("CARGO_BIN_EXE_resinc-app").encode_utf16().chain([0]).collect();
    let (mut icon, mut id) = (std::ptr::null_mut(), 0);
    // SAFETY: the path ends in a zero, and there is room for the one icon that is asked for.
    let count = unsafe { PrivateExtractIconsW(path.as_ptr(), 0, 32, 32, &mut icon, &mut id, 1, 0) };
    assert!(count == 1 && !icon.is_null());
}

#[cfg(feature = "app")]
mod opengl {
    use std::time::{Duration, Instant};

    use windows_sys::Win32::UI::WindowsAndMessaging::*;
    use windows_sys::w;

    use super::*;

    #[test]
    #[ignore = "needs a display with OpenGL, and uses the user's settings"]
    fn the_window_starts_and_closes() {
        let studio = studio_with(&["in.wav"]);
        let mut app =
            Command::new(env!("CARGO_BIN_EXE_resinc-app")).arg(studio.path("*.wav")).spawn().unwrap();
        let began = Instant::now();
        // eframe shows the window once it has drawn a picture. A box with an error is of another class.
        while app.try_wait().unwrap().is_none() && began.elapsed() < Duration::from_secs(120) {
            // SAFETY: both names end in a zero, and the other calls accept any handle.
            unsafe {
                let window = FindWindowW(w!("Window Class"), w!("Resinc"));
                if IsWindowVisible(window) != 0 {
                    PostMessageW(window, WM_CLOSE, 0, 0);
                }
            }
            std::thread::sleep(Duration::from_millis(200));
        }
        _ = app.kill();
        assert_eq!(app.wait().unwrap().code(), Some(0));
    }
}
