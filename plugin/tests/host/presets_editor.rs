//! Presets, the wheel, undo and help, worked as a user would.

use std::fs;

use crate::desktop::{Session, in_home, inside_xvfb};
use crate::drawing::bar_of;
use crate::host::Host;
use crate::signal::*;

impl Session {
    fn click_all(&mut self, names: &[&str]) {
        names.iter().for_each(|name| self.act_on(name, "click 1"));
    }
}

#[test]
fn a_user_saves_loads_renames_and_deletes_a_preset() {
    if !inside_xvfb("presets_editor::a_user_saves_loads_renames_and_deletes_a_preset") {
        return;
    }
    const NAME: &str = "../a: <b>?";
    let (mut host, folder) = (Host::new(RATE), in_home(".config/resinc/presets"));
    host.set("Speed = -7 st, Mix = 30").flush();
    host.put_slot(5, &bar_of("time, 0 1"));
    let (state, slot) = (host.save(), host.slot(5));
    let mut session = Session::open(host, None, silence(1));
    session.click_all(&["Custom", "Save…"]);
    session.answer(NAME);
    session.expect_shown("Saved");
    drop(session);

    fs::write(folder.join("torn.resinc-preset"), "{").unwrap();
    let mut session = Session::open(Host::new(RATE), None, silence(1));
    session.expect_shown("Skipped the preset torn.resinc-preset");
    session.click_all(&["Default", NAME]);
    session.expect("Mix", "30 %");
    assert_eq!((session.host.text("Speed"), session.host.slot(5)), ("0.667x".into(), slot));

    session.click_all(&[NAME, "Lock Mix", NAME, "Reverse shimmer"]);
    session.expect("Speed", "-2.000x");
    assert_eq!(session.host.text("Mix"), "30 %");
    session.area("Reverse shimmer");

    // The host loads presets of its own.
    let other = session.host.save();
    assert!(session.host.load(&state));
    session.click_all(&[NAME, "Rename…"]);
    session.answer("Mine");
    session.click_all(&["Mine", "Delete…", "Delete"]);
    session.expect_shown("Deleted Mine");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    session.click_all(&["Next"]);
    session.area("Half-time");
    assert!(session.host.load(&other));
    session.area("Reverse shimmer");
    session.host.set("Wow = 3").flush();
    session.reopen(None);
    session.area("Reverse shimmer *");
    assert!(session.host.load(&state));
    session.area("Custom");
}

#[test]
fn the_wheel_turns_knobs_undo_takes_it_back_and_help_follows_the_pointer() {
    if !inside_xvfb("presets_editor::the_wheel_turns_knobs_undo_takes_it_back_and_help_follows_the_pointer") {
        return;
    }
    let mut session = Session::open(Host::new(RATE), None, silence(1));
    for (knob, wheel, text) in [("Pitch", "4", "+1 st"), ("Pitch", "4", "+2 st"), ("Mix", "5", "99 %")] {
        session.act_on(knob, &format!("click {wheel}"));
        session.expect(knob, text);
    }
    session.expect_shown("From the input to the effect");
    session.host.set("Wow = 50").flush();
    session.click_all(&["Undo", "Undo"]);
    session.expect("Pitch", "0 st");
    assert_eq!(["Mix", "Wow"].map(|name| session.host.text(name)), ["100 %", "50 %"]);
    session.reopen(None);
    session.click_all(&["Redo"]);
    session.expect("Pitch", "+2 st");
}
