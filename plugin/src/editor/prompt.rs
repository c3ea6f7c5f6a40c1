//! A question over the editor, with a line of text to type.

use egui::text::CCursorRange;
use egui::{Align, Context, Id, Key, Layout, Modal, RichText, TextEdit};
use resinc_look::{self as look, color, font};

const WIDTH: f32 = 420.0;

pub enum Answer {
    Waiting,
    Cancelled,
    Confirmed,
}

/// Asks for as long as there is `typed` text, and gives it up once it is confirmed.
pub fn ask_for_text(context: &Context, question: &str, typed: &mut Option<String>) -> Option<String> {
    let answer = ask(context, question, Some(typed.as_mut()?), "OK");
    typed.take_if(|_| !matches!(answer, Answer::Waiting)).filter(|_| matches!(answer, Answer::Confirmed))
}

/// `action` names the button that confirms, as Enter does. Empty text cannot be confirmed.
pub fn ask(context: &Context, question: &str, mut text: Option<&mut String>, action: &str) -> Answer {
    let frame = egui::Frame::popup(&context.global_style()).inner_margin(16).corner_radius(10);
    let modal = Modal::new(Id::unique("prompt")).frame(frame).show(context, |ui| {
        ui.set_width(WIDTH);
        ui.label(RichText::new(question).font(font::strong(13.0)));
        if let Some(text) = &mut text {
            let mut field = TextEdit::singleline(*text).margin(6).desired_width(WIDTH).show(ui);
            if !field.response.has_focus() {
                // Typing replaces what was there.
                field.state.cursor.set_char_range(Some(CCursorRange::select_all(&field.galley)));
                field.state.store(context, field.response.id);
                field.response.request_focus();
            }
        }
        let is_complete = text.is_none_or(|text| !text.trim().is_empty());
        let buttons = |ui: &mut egui::Ui| {
            let is_clicked = ui
                .add_enabled_ui(is_complete, |ui| look::button(ui, action, Some(color::AMBER)))
                .inner
                .clicked();
            match look::button(ui, "Cancel", None).clicked() {
                true => Answer::Cancelled,
                false if is_clicked || is_complete && ui.input(|input| input.key_pressed(Key::Enter)) => {
                    Answer::Confirmed
                }
                false => Answer::Waiting,
            }
        };
        ui.horizontal(|ui| ui.with_layout(Layout::right_to_left(Align::Center), buttons).inner).inner
    });
    if modal.should_close() { Answer::Cancelled } else { modal.inner }
}
