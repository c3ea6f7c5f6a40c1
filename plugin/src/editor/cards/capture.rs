//! The card that takes a capture.

use egui::{Align, Layout, Rect, Ui, vec2};
use resinc_look::color::{RED, VIOLET};
use resinc_look::{self as look, CONTROL_HEIGHT};

use super::card::Card;
use crate::editor::controls::Controls;
use crate::editor::status::Help;
use crate::params::ResincParams;

/// Long enough for any host to run a block with Capture on.
const CAPTURE_PRESS_SECONDS: f64 = 0.25;

#[derive(Default)]
pub struct CaptureCard {
    pressed_at: Option<f64>,
}

impl CaptureCard {
    pub fn show(&mut self, ui: &mut Ui, rect: Rect, controls: &Controls, params: &ResincParams) {
        let (keys, now) = (&params.keys, ui.input(|input| input.time));
        let mut card = Card::new(ui, rect, "Capture", VIOLET);
        let (knob, buttons) = card.body.split_left_right_at_fraction(0.45);
        let buttons = Rect::from_center_size(buttons.center(), vec2(88.0, CONTROL_HEIGHT));
        let column = &mut card.area(buttons, Layout::top_down_justified(Align::Min));

        let button =
            look::button(column, "Capture", Some(if keys.capture.switch.value() { RED } else { VIOLET }));
        if button.help("Takes the last beats of the input, unless they are silent.").clicked() {
            // A project, or the host, may have left the switch on.
            if keys.capture.switch.value() {
                switch(controls, params, false);
            }
            switch(controls, params, true);
            self.pressed_at = Some(now);
        }
        let help = "While the host plays, a capture starts on a bar line.";
        controls.toggle(&mut card.tools, &params.sampler.from_bar, "From bar", VIOLET, help);
        card.body = knob;
        controls.knob(&mut card.knobs(1), &keys.beats, "Length", VIOLET, "How much the next capture takes.");
    }

    /// Capture is a button to the user, and a switch to the host.
    pub fn release_button(&mut self, ui: &Ui, controls: &Controls, params: &ResincParams) {
        if self
            .pressed_at
            .take_if(|time| ui.input(|input| input.time) > *time + CAPTURE_PRESS_SECONDS)
            .is_some()
        {
            switch(controls, params, false);
        }
    }
}

/// What is undone is the capture itself, and never the press.
fn switch(controls: &Controls, params: &ResincParams, on: bool) {
    controls.set_unnoted(controls.handle(&params.keys.capture.switch), on.into());
}
