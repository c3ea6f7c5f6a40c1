//! Rate's card, with a tab for the clock and one for what colours it.

use egui::{Align, Color32, Layout, Rect, Ui, vec2};
use resinc_look::CONTROL_HEIGHT;
use resinc_look::color::{FAINT, TEAL};

use super::card::Card;
use crate::dsp::{Mode, RateSettings, Route};
use crate::editor::controls::Controls;
use crate::editor::layout::rows;
use crate::params::{RateChoice, ResincParams};

pub fn rate(ui: &mut Ui, rect: Rect, controls: &Controls, params: &ResincParams) {
    let (mut card, settings) = (Card::new(ui, rect, "Rate", TEAL), params.rate_settings());
    controls.toggle(&mut card.tools, &params.rate.delta, "Delta", TEAL, "Plays only what is lost.");
    let is_clocked = settings.route != Route::Host || settings.bits.is_some() || settings.jitter > 0.0;
    let is_coloured = settings.drive_db > 0.0 || settings.pre_hz.or(settings.post_hz).is_some();
    let names =
        [if is_clocked { "Clock •" } else { "Clock" }, if is_coloured { "Colour •" } else { "Colour" }];
    let tab = card.tab(
        &names,
        TEAL,
        "Shows the conversion, or what surrounds it. A dot marks a tab that is in use.",
    );
    let (buttons, knobs) = card.body.split_top_bottom_at_y(card.body.top() + CONTROL_HEIGHT + 6.0);
    let buttons = buttons.translate(vec2(0.0, 2.0));
    card.body = knobs.translate(vec2(0.0, 4.0));
    if tab == 0 {
        let row = &mut card.area(buttons, Layout::top_down_justified(Align::Min));
        let names = ["Host", "32k", "44.1k", "48k", "96k", "Sweep"];
        controls.choice(row, &params.rate.choice, &names, TEAL, "The rate that the sound passes through.");
        clock_knobs(&mut card.knobs(4), controls, params, &settings);
    } else {
        colour_buttons(ui, buttons.with_max_y(buttons.top() + CONTROL_HEIGHT), controls, params, &settings);
        colour_knobs(&mut card.knobs(4), controls, params, &settings);
    }
}

fn clock_knobs(row: &mut Ui, controls: &Controls, params: &ResincParams, settings: &RateSettings) {
    let (rate, sweeping) = (&params.rate, settings.route == Route::Sweep);
    if controls.knob(row, &rate.sweep_hz, "Sweep", lit(sweeping), "Any rate, free to move.") && !sweeping {
        controls.set_value(&rate.choice, RateChoice::SWEEP);
    }
    let help = "From clean to the aliasing and held steps of an early sampler. Hosts call it Filter.";
    controls.knob(row, &rate.grit, "Grit", lit(settings.route != Route::Host), help);
    controls.knob(row, &rate.bits, "Bits", TEAL, "The word length at that rate.");
    controls.knob(
        row,
        &params.colour.jitter,
        "Jitter",
        TEAL,
        "An unsteady clock: a hiss that follows the highs.",
    );
}

fn colour_buttons(
    ui: &mut Ui,
    rect: Rect,
    controls: &Controls,
    params: &ResincParams,
    settings: &RateSettings,
) {
    let ([left, right], accent) = (&mut rows(ui, rect), lit(settings.bits.is_some()));
    controls.toggle(
        left,
        &params.rate.dither,
        "Dither",
        accent,
        "Turns the distortion of Bits into even noise.",
    );
    controls.toggle(
        left,
        &params.colour.mu_law,
        "Mu-law",
        accent,
        "Makes the steps of Bits fine for quiet sound, and coarse for loud.",
    );
    if params.mode.value() == Mode::Keys {
        let help = "Gives each note its own clock, so that the images move with the pitch.";
        controls.toggle(
            right,
            &params.colour.follow_note,
            "Follow note",
            lit(settings.route != Route::Host),
            help,
        );
    }
}

fn colour_knobs(row: &mut Ui, controls: &Controls, params: &ResincParams, settings: &RateSettings) {
    let (colour, has_post) = (&params.colour, settings.post_hz.is_some());
    controls.knob(
        row,
        &colour.drive_db,
        "Drive",
        TEAL,
        "A gain into the converter, which then clips softly at full scale.",
    );
    controls.knob(
        row,
        &colour.pre_hz,
        "Pre",
        lit(settings.pre_hz.is_some()),
        "A steep low-pass before the conversion, against aliases.",
    );
    controls.knob(
        row,
        &colour.post_hz,
        "Post",
        lit(has_post),
        "A low-pass after the conversion, against images.",
    );
    controls.knob(row, &colour.resonance, "Resonance", lit(has_post), "A peak at the cutoff of Post.");
}

/// A control that has no effect is drawn faint.
fn lit(acts: bool) -> Color32 {
    if acts { TEAL } else { FAINT }
}
