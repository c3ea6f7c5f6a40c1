//! The page for patterns, worked as a user would.

use std::fs;
use std::sync::atomic::Ordering::Relaxed;

use crate::desktop::{Session, choose_in_dialog, in_home, inside_xvfb};
use crate::drawing::bar_of;
use crate::host::Host;
use crate::signal::*;

/// A lane takes the pointer this far beyond its edges.
const MARGIN: f64 = 8.0;
const TIME: &str = "Time lane";

impl Session {
    #[track_caller]
    fn expect_in_slot(&mut self, number: usize, lines: &str) {
        let file = self.host.slot(number);
        assert!(file.contains(&lines.replace(", ", "\n")), "{file}");
    }
}

#[test]
fn a_user_draws_bends_paints_copies_and_undoes() {
    if !inside_xvfb("patterns_editor::a_user_draws_bends_paints_copies_and_undoes") {
        return;
    }
    let mut session = Session::open(Host::new(RATE), None, tone(1000.0, RATE, BEAT));
    ["Patterns", "Slot 2", "Clear"].into_iter().for_each(|name| session.act_on(name, "click 1"));
    session.expect("Pattern", "2");
    session.act_in(TIME, MARGIN, [0.49, 0.26], "click 1");
    session.expect_in_slot(2, "time, 0 0, 2 1, 4 0, volume");
    session.wait_for("word of both edits", |session| session.host.requests().dirty_marks.load(Relaxed) == 2);
    session.act_in(TIME, MARGIN, [0.5, 0.25], "");
    session.expect_shown("2 beats in, 1 beat back. 0.50×");
    session.host.restart(RATE);
    assert_tone(&session.host.run(&tone(1000.0, RATE, 2 * BEAT))[2000..], 500.0, RATE, -120.0);

    session.act_on("Triplets", "click 1");
    session.drag_in(TIME, MARGIN, [0.5, 0.25], [0.665, 0.5]);
    session.expect_in_slot(2, "0 0, 8/3 2, 4 0");
    session.drag_in(TIME, MARGIN, [1.0 / 3.0, 0.25], [1.0 / 3.0, 0.125]);
    session.expect_in_slot(2, "0 0 curve 1, 8/3 2");
    session.act_in(TIME, MARGIN, [2.0 / 3.0, 0.5], "click 3");
    session.expect_in_slot(2, "0 0 curve 1, 4 0");
    for (button, lines) in
        [("Undo", "0 0 curve 1, 8/3 2"), ("Undo", "0 0, 8/3 2"), ("Redo", "0 0 curve 1, 8/3 2")]
    {
        session.act_on(button, "click 1");
        session.expect_in_slot(2, lines);
    }

    ["Triplets", "Steps"].into_iter().for_each(|name| session.act_on(name, "click 1"));
    session.drag_in("Volume lane", MARGIN, [0.26, 1.0], [0.49, 1.0]);
    session.expect_in_slot(2, "volume, 0 100, 1 100, 1 0 step, 2 100");
    session.drag_in("Volume lane", MARGIN, [0.78, 0.8], [0.97, 0.2]);
    session.expect_in_slot(2, "3 20 step, 3.25 40 step, 3.5 60 step, 3.75 80 step, 4 80");
    for (name, click) in [("Copy", "click 1"), ("Slot 12", "click 3"), ("Paste", "click 1")] {
        session.act_on(name, click);
    }
    assert_eq!((session.host.slot(12), session.host.text("Pattern")), (session.host.slot(2), "2".into()));
    ["Untitled", "Long spinback"].into_iter().for_each(|name| session.act_on(name, "click 1"));
    session.expect_in_slot(12, "name Long spinback, length 2 bars");
}

#[test]
fn a_pattern_goes_to_a_file_and_back_and_a_bad_file_changes_nothing() {
    if !inside_xvfb("patterns_editor::a_pattern_goes_to_a_file_and_back_and_a_bad_file_changes_nothing") {
        return;
    }
    let (mut session, file) = (Session::open(Host::new(RATE), None, silence(1)), in_home("my pattern.txt"));
    choose_in_dialog(&file);
    ["Patterns", "Slot 11", "Export…"].into_iter().for_each(|name| session.act_on(name, "click 1"));
    session.expect_shown("Saved");
    assert_eq!(fs::read_to_string(&file).unwrap(), session.host.slot(11));
    ["Slot 1", "Import…"].into_iter().for_each(|name| session.act_on(name, "click 1"));
    session.expect_shown("Imported");
    assert_eq!(session.host.slot(1), session.host.slot(11));

    let state = session.host.save();
    for (text, cause) in
        [(bar_of("time, 0 -1"), "line 5: a lag of -1"), ("#".repeat(300_000), "larger than 256 kB")]
    {
        fs::write(&file, text).unwrap();
        session.act_on("Import…", "click 1");
        session.expect_shown(cause);
        assert_eq!(session.host.save(), state);
    }
}
