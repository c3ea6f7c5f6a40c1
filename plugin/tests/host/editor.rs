//! The real editor, worked as a user would.

use std::path::PathBuf;

use crate::desktop::{Session, inside_xvfb, set_desktop_scale, size_before_opening};
use crate::host::Host;
use crate::host::project::{decode, field};
use crate::keys::NOTE_ON;
use crate::signal::*;

#[test]
fn a_user_turns_types_resets_captures_exports_and_resizes() {
    if !inside_xvfb("editor::a_user_turns_types_resets_captures_exports_and_resizes") {
        return;
    }
    let mut session = Session::open(Host::new(RATE), None, tone(1000.0, RATE, BEAT));
    assert_eq!(session.size(), [1020, 660]);

    session.act_on("Mix", "mousedown 1");
    session.play(0.5);
    session.act("mousemove_relative 0 55");
    session.expect("Mix", "75 %");
    session.act("keydown shift mousemove_relative 0 55");
    session.expect("Mix", "73 %");
    session.act("mouseup 1 keyup shift");
    session.expect_gestures(1);

    session.act_on("Mix value", "click 1");
    session.act("key 4 0 Return");
    session.expect("Mix", "40 %");
    session.play(1.0);
    session.act_on("Mix", "click --repeat 2 --delay 1 1");
    session.expect("Mix", "100 %");
    session.expect_gestures(3);

    session.act_on("Next", "click 1");
    session.expect("Speed", "0.500x");
    session.act_on("Keys", "click 1");
    session.act_on("Capture", "click 1");
    session.expect_gestures(8);
    session
        .wait_for("the capture", |session| field(&decode(&session.host.save()), "capture")["samples"] != "");
    session.play(0.5);
    session.act_on("Export WAV", "click 1");
    let export = std::env::home_dir().unwrap().join("Music/Resinc/Capture 001.wav");
    session.wait_for("the export", |_| {
        hound::WavReader::open(&export).is_ok_and(|wav| wav.duration() as usize == 4 * BEAT)
    });
    session.act_on("Keyboard", "mousedown 1");
    session.wait_for("a note", |session| peak_db(&session.host.run(&silence(2000))) > -1.0);
    session.act("mouseup 1");

    session.intercept_resizes();
    let [width, height] = session.size();
    session.act(&format!("mousemove {} {} mousedown 1", width - 5, height - 5));
    session.play(1.0);
    session.act("mousemove_relative 100 60");
    session.wait_for("a larger window", |session| session.window_sizes() == [[1120, 720]; 2]);
    session.act("mouseup 1");
    let mut reopened = Host::new(RATE);
    assert!(reopened.load(&session.host.save()));
    drop(session);
    assert_eq!(Session::open(reopened, None, silence(1)).size(), [1120, 720]);
}

#[test]
fn keys_reach_the_host_after_a_click_except_while_a_value_is_typed() {
    if !inside_xvfb("editor::keys_reach_the_host_after_a_click_except_while_a_value_is_typed") {
        return;
    }
    let mut session = Session::open(Host::new(RATE), None, silence(1));
    session.act_on("Pitch value", "click 1");
    session.act("key minus 7 space s t Return");
    session.expect("Pitch", "-7 st");
    session.act_on("Instant", "click 1");
    session.expect("Instant Start", "On");
    assert_eq!(session.keys_for_host(), 0);

    // Tab must not hand the space bar to a control either.
    for (keys, count) in [("space", 1), ("Tab Tab Tab", 3), ("space", 1)] {
        let gestures = session.gestures();
        session.act(&format!("key {keys}"));
        let mut arrived = 0;
        session.wait_for(keys, |session| {
            arrived += session.keys_for_host();
            arrived == count
        });
        session.play(0.2);
        assert_eq!(session.gestures(), gestures);
    }
}

#[test]
fn the_whole_editor_shows_at_any_scale_on_every_opening() {
    if !inside_xvfb("editor::the_whole_editor_shows_at_any_scale_on_every_opening") {
        return;
    }
    for is_desktop_scaled in [false, true] {
        for scale in [1.5, 2.0] {
            if is_desktop_scaled {
                set_desktop_scale(scale);
                assert_eq!(size_before_opening(), [1020.0, 660.0].map(|points| (points * scale) as u32));
            }
            let mut session =
                Session::open(Host::new(RATE), Some(scale).filter(|_| !is_desktop_scaled), silence(1));
            for suggested in [Some(scale), None, None] {
                let size = [1020.0, 660.0].map(|points| (points * scale) as u32);
                assert_eq!((session.size(), session.window_sizes()), (size, [size; 2]), "{scale}");
                let [left, _, right, bottom] = session.area("Output value");
                assert_eq!((right - left).round(), 74.0 * scale);
                assert!(
                    right < size[0].into() && bottom < size[1].into() && right > 0.9 * f64::from(size[0])
                );
                session.reopen(suggested);
            }
        }
    }
}

#[test]
#[ignore = "rewrites the manual's screenshots"]
fn screenshots() {
    if !inside_xvfb("editor::screenshots") {
        return;
    }
    let root = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("..");
    let (rate_hz, music) = clip();
    let mut session = Session::open(Host::new(rate_hz), Some(2.0), music);
    session.act("mousemove 2399 1599");

    session.host.set("Speed = 0.5, Wow = 30, Flutter = 12, Rate = Sweep, Sweep = 12k, Bits = 12");
    session.played_frames = 0;
    session.host.restart(session.host.rate_hz);
    session.play(5.15);
    session.photograph(&root.join("docs/images/plugin.png"));

    session.host.set("Speed = 1, Wow = 0, Flutter = 0, Rate = Host, Bits = Off, Split = 120, Pattern = 10");
    session.play(0.1);
    session.act_on("Patterns", "click 1");
    session.act("mousemove 2399 1599");
    session.played_frames = 0;
    session.host.restart(session.host.rate_hz);
    session.play(5.3);
    session.photograph(&root.join("docs/images/plugin-patterns.png"));
    session.host.set("Pattern = Off, Split = Off, Rate = Sweep, Bits = 12");

    session
        .host
        .set("Mode = Keys, Capture = On, Loop = On, Attack = 40, Release = 600, Filter = 70, Output = -6");
    session.play(0.6);
    for key in [48, 55, 63] {
        session.host.set("Capture = Off").midi(0, [NOTE_ON, key, 110]);
        session.play(0.5);
    }
    session.photograph(&root.join("docs/images/plugin-keys.png"));
}
