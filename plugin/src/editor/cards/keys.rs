//! The cards for playing a capture: Pitch, Envelope and Play.

use egui::{Rect, Ui};
use resinc_look::color::VIOLET;

use super::card::Card;
use crate::editor::controls::Controls;
use crate::editor::keyboard;
use crate::monitor::Monitor;
use crate::params::ResincParams;

pub fn keys(
    ui: &mut Ui,
    [pitch, envelope, play]: [Rect; 3],
    controls: &Controls,
    params: &ResincParams,
    monitor: &Monitor,
) {
    let keys = &params.keys;
    let row = &mut Card::new(ui, pitch, "Pitch", VIOLET).knobs(2);
    controls.knob(row, &keys.root, "Root", VIOLET, "The key that plays the capture as it was.");
    controls.knob(row, &keys.bend_semitones, "Bend", VIOLET, "The pitch wheel's range.");

    let row = &mut Card::new(ui, envelope, "Envelope", VIOLET).knobs(3);
    controls.knob(row, &keys.attack_ms, "Attack", VIOLET, "How long a note takes to rise.");
    controls.knob(
        row,
        &keys.release_ms,
        "Release",
        VIOLET,
        "How long a note takes to fade once it is let go.",
    );
    controls.knob(row, &keys.velocity, "Velocity", VIOLET, "How much softer a soft note is.");

    let mut card = Card::new(ui, play, "Play", VIOLET);
    controls.choice(&mut card.tools, &keys.looped, &["One-shot", "Loop"], VIOLET, "Whether a note ends with the sound, or goes round its loop.");
    keyboard::show(ui, card.body.with_min_y(card.body.top() + 6.0), keys.root.value() as u8, monitor);
}
