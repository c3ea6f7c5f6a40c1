//! Rate's card.

use egui::{Align, Layout, Rect, Ui, vec2};
use resinc_look::CONTROL_HEIGHT;
use resinc_look::color::{FAINT, TEAL};

use super::card::Card;
use crate::editor::controls::Controls;
use crate::params::{RateChoice, ResincParams};

pub fn rate(ui: &mut Ui, rect: Rect, controls: &Controls, params: &ResincParams) {
    let rate = &params.rate;
    let mut card = Card::new(ui, rect, "Rate", TEAL);
    controls.toggle(&mut card.tools, &rate.delta, "Delta", TEAL, "Plays only what is lost.");
    controls.toggle(
        &mut card.tools,
        &rate.dither,
        "Dither",
        TEAL,
        "Turns the distortion of Bits into even noise.",
    );
    let (choices, knobs) = card.body.split_top_bottom_at_y(card.body.top() + CONTROL_HEIGHT + 6.0);
    let names = ["Host", "32k", "44.1k", "48k", "96k", "Sweep"];
    controls.choice(
        &mut card.area(choices.translate(vec2(0.0, 2.0)), Layout::top_down_justified(Align::Min)),
        &rate.choice,
        &names,
        TEAL,
        "The rate that the sound passes through.",
    );

    card.body = knobs.translate(vec2(0.0, 4.0));
    let row = &mut card.knobs(3);
    let sweeping = rate.choice.value() == RateChoice::SWEEP;
    let accent = if sweeping { TEAL } else { FAINT };
    if controls.knob(row, &rate.sweep_hz, "Sweep", accent, "Any rate, free to move.") && !sweeping {
        controls.set_value(&rate.choice, RateChoice::SWEEP);
    }
    let accent = if rate.choice.value() == RateChoice::HOST { FAINT } else { TEAL };
    controls.knob(
        row,
        &rate.filter,
        "Filter",
        accent,
        "From clean to the aliasing and held steps of an early sampler.",
    );
    controls.knob(row, &rate.bits, "Bits", TEAL, "The word length at that rate.");
}
