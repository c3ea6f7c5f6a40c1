//! The card that takes a capture and exports it.

use egui::{Align, Align2, Layout, Rect, Ui, vec2};
use resinc_look::color::{RED, TEAL, VIOLET};
use resinc_look::{self as look, CONTROL_HEIGHT, font};

use super::card::Card;
use crate::editor::controls::Controls;
use crate::editor::export;
use crate::params::ResincParams;

/// Long enough for any host to run a block with Capture on.
const CAPTURE_PRESS_SECONDS: f64 = 0.25;
const MESSAGE_SECONDS: f64 = 12.0;

#[derive(Default)]
pub struct CaptureCard {
    pressed_at: Option<f64>,
    /// What the last export came to, and when.
    message: Option<(Result<String, String>, f64)>,
}

impl CaptureCard {
    pub fn show(&mut self, ui: &mut Ui, rect: Rect, controls: &Controls, params: &ResincParams) {
        let (keys, now) = (&params.keys, ui.input(|input| input.time));
        let mut card = Card::new(ui, rect, "Capture", VIOLET);
        let (knob, buttons) = card.body.split_left_right_at_fraction(0.45);
        let buttons = Rect::from_center_size(buttons.center(), vec2(100.0, 2.0 * CONTROL_HEIGHT + 8.0));
        let column = &mut card.area(buttons, Layout::top_down_justified(Align::Min));

        let button =
            look::button(column, "Capture", Some(if keys.capture.switch.value() { RED } else { VIOLET }));
        if button.on_hover_text("Takes the last beats of the input, unless they are silent.").clicked() {
            // A project, or the host, may have left the switch on.
            if keys.capture.switch.value() {
                controls.set_value(&keys.capture.switch, false);
            }
            controls.set_value(&keys.capture.switch, true);
            self.pressed_at = Some(now);
        }
        let capture = params.capture_store.get();
        if capture.body().is_empty() {
            column.disable();
        }
        if look::button(column, "Export WAV", None)
            .on_hover_text("Saves the capture in your Music folder.")
            .clicked()
        {
            let outcome = export::to_music_folder(&capture).map(|path| path.display().to_string());
            self.message = Some((outcome, now));
        }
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
            controls.set_value(&params.keys.capture.switch, false);
        }
    }

    pub fn show_message(&mut self, ui: &Ui, screen: Rect) {
        self.message.take_if(|(_, time)| ui.input(|input| input.time) > *time + MESSAGE_SECONDS);
        let (text, ink) = match &self.message {
            Some((Ok(path), _)) => (format!("Saved {path}"), TEAL),
            Some((Err(reason), _)) => (reason.clone(), RED),
            None => return,
        };
        let corner = screen.left_bottom() + vec2(14.0, -8.0);
        ui.painter_at(screen).text(corner, Align2::LEFT_BOTTOM, text, font::regular(12.0), ink);
    }
}
