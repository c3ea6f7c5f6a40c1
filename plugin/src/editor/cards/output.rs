//! The meters, Split, Mix and Output.

use egui::{Align2, Rect, Ui, pos2};
use resinc_look::color::{AMBER, FAINT, MUTED, TEXT};
use resinc_look::{Meter, font};

use super::card::Card;
use crate::dsp::Mode;
use crate::editor::controls::Controls;
use crate::params::ResincParams;

const TITLE_WIDTH: f32 = 76.0;

pub fn output(ui: &mut Ui, rect: Rect, controls: &Controls, params: &ResincParams, meters: &[Meter; 4]) {
    let mut card = Card::new(ui, rect, "Output", MUTED);
    let bars = card.tools.max_rect();
    let left = bars.left() + TITLE_WIDTH;
    for ((name, pair), top) in
        ["In", "Out"].into_iter().zip(meters.chunks(2)).zip([bars.top() + 1.0, bars.top() + 15.0])
    {
        ui.painter().text(pos2(left, top + 4.5), Align2::LEFT_CENTER, name, font::regular(10.5), MUTED);
        for (meter, top) in pair.iter().zip([top, top + 5.0]) {
            meter.paint(ui.painter(), Rect::from_x_y_ranges(left + 26.0..=bars.right(), top..=top + 4.0));
        }
    }
    let is_tape = params.mode.value() == Mode::Tape;
    let row = &mut card.knobs(2 + usize::from(is_tape));
    if is_tape {
        let accent = if params.settings().split_hz.is_some() { AMBER } else { FAINT };
        let help = "Keeps what lies below this dry and in time, so that the kick stays put.";
        controls.knob(row, &params.pattern.split_hz, "Split", accent, help);
    }
    let name = if params.view.get().locks_mix { "Mix, locked" } else { "Mix" };
    controls.knob(row, &params.mix, name, TEXT, "From the input to the effect, in time with each other.");
    controls.knob(row, &params.output_db, "Output", TEXT, "The level after Mix.");
}
