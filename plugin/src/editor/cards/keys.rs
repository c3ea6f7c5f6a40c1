//! The cards for playing a sound: Pitch, Shape and Play.

use egui::{Rect, Ui};
use resinc_look::color::{FAINT, VIOLET};

use super::card::Card;
use super::tape;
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
    let mut card = Card::new(ui, pitch, "Pitch", VIOLET);
    controls.toggle(
        &mut card.tools,
        &params.sampler.mono,
        "Mono",
        VIOLET,
        "One note at a time. Keys that overlap glide.",
    );
    let row = &mut card.knobs(3);
    controls.knob(
        row,
        &keys.root,
        "Root",
        VIOLET,
        "The key that plays the sound as it is, or its first slice.",
    );
    controls.knob(row, &keys.bend_semitones, "Bend", VIOLET, "The pitch wheel's range.");
    let accent = if params.sampler.mono.value() { VIOLET } else { FAINT };
    controls.knob(
        row,
        &params.sampler.glide_ms,
        "Glide",
        accent,
        "In Mono, the time from one key to another that overlaps it.",
    );

    let mut card = Card::new(ui, envelope, "Shape", VIOLET);
    match card.tab(
        &["Level", "Tape"],
        VIOLET,
        "Shows the envelope, or those of Tape's controls that act on the notes.",
    ) {
        0 => envelope_knobs(&mut card.knobs(3), controls, params),
        _ => tape::knobs_for_keys(&mut card.knobs(3), controls, params),
    }

    let mut card = Card::new(ui, play, "Play", VIOLET);
    let help = "Whether a note ends with the sound, or goes round its loop.";
    controls.choice(&mut card.tools, &keys.looped, &["One-shot", "Loop"], VIOLET, help);
    keyboard::show(ui, card.body.with_min_y(card.body.top() + 6.0), keys.root.value() as u8, monitor);
}

fn envelope_knobs(row: &mut Ui, controls: &Controls, params: &ResincParams) {
    let keys = &params.keys;
    controls.knob(row, &keys.attack_ms, "Attack", VIOLET, "How long a note takes to rise.");
    controls.knob(
        row,
        &keys.release_ms,
        "Release",
        VIOLET,
        "How long a note takes to fade once it is let go.",
    );
    controls.knob(row, &keys.velocity, "Velocity", VIOLET, "How much softer a soft note is.");
}
