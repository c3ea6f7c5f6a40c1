//! The meters, Mix and Output.

use egui::{Align2, Rect, Ui, pos2, vec2};
use resinc_look::color::{MUTED, TEXT};
use resinc_look::{CONTROL_HEIGHT, Meter, font};

use super::card::Card;
use crate::editor::controls::Controls;
use crate::params::ResincParams;

pub fn output(ui: &mut Ui, rect: Rect, controls: &Controls, params: &ResincParams, meters: &[Meter; 4]) {
    let mut card = Card::new(ui, rect, "Output", MUTED);
    let (bars, knobs) = card.body.split_top_bottom_at_y(card.body.top() + CONTROL_HEIGHT + 6.0);
    for ((name, pair), top) in
        ["In", "Out"].into_iter().zip(meters.chunks(2)).zip([bars.top() + 2.0, bars.top() + 18.0])
    {
        ui.painter().text(
            pos2(bars.left(), top + 4.5),
            Align2::LEFT_CENTER,
            name,
            font::regular(10.5),
            MUTED,
        );
        for (meter, top) in pair.iter().zip([top, top + 5.0]) {
            meter.paint(
                ui.painter(),
                Rect::from_x_y_ranges(bars.left() + 26.0..=bars.right(), top..=top + 4.0),
            );
        }
    }
    card.body = knobs.translate(vec2(0.0, 4.0));
    let row = &mut card.knobs(2);
    controls.knob(row, &params.mix, "Mix", TEXT, "From the input to the effect, in time with each other.");
    controls.knob(row, &params.output_db, "Output", TEXT, "The level after Mix.");
}
