//! The top line: the mode, the page, the preset, undo and bypass.

use egui::{Rect, Ui, vec2};
use resinc_look::{self as look, color};

use super::browser::Browser;
use super::controls::{Controls, button};
use super::layout::rows;
use super::status::Help;
use super::undo::History;
use crate::dsp::Mode;
use crate::params::ResincParams;

const PRESET_WIDTH: f32 = 240.0;
/// The left of the line holds more than the right.
const PRESET_SHIFT: f32 = 50.0;

pub fn show(
    ui: &mut Ui,
    rect: Rect,
    controls: &Controls,
    params: &ResincParams,
    browser: &mut Browser,
    history: &mut History,
) {
    let [left, right] = &mut rows(ui, rect);
    look::logo(left);
    left.add_space(14.0);
    let is_tape = params.mode.value() == Mode::Tape;
    let accent = if is_tape { color::AMBER } else { color::VIOLET };
    controls.choice(
        left,
        &params.mode,
        &["Tape", "Keys"],
        accent,
        "Tape bends the input in time. Keys is a sampler.",
    );
    if is_tape {
        let button = look::toggle(left, "Patterns", params.view.get().shows_patterns, color::AMBER);
        if button.help("Shows the page for drawing and playing patterns.").clicked() {
            params.view.update(|view| view.shows_patterns ^= true);
        }
    }

    controls.toggle(right, &params.bypass, "Bypass", color::RED, "Plays the input, with the same latency.");
    right.add_space(8.0);
    if button(right, "Redo", history.can_redo(), "Makes the last undone edit again.") {
        history.redo(controls, params);
    }
    if button(right, "Undo", history.can_undo(), "Takes back the last edit, preset, capture or load.") {
        history.undo(controls, params);
    }

    let middle =
        Rect::from_center_size(rect.center() + vec2(PRESET_SHIFT, 0.0), vec2(PRESET_WIDTH, rect.height()));
    browser.show(&mut rows(ui, middle)[0], controls, params);
}
