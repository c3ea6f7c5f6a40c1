//! The few controls that the pages share.

use std::time::Duration;

use eframe::egui::style::ScrollStyle;
use eframe::egui::text::LayoutJob;
use eframe::egui::{
    Align, Align2, Color32, Label, Layout, ProgressBar, Rect, Response, RichText, Sense, TextEdit, Ui,
    UiBuilder, vec2,
};
use resinc_look::{CONTROL_HEIGHT, Meter, color, font};

use super::words;

/// How often meters and play heads move.
pub const LIVE_REPAINT: Duration = Duration::from_millis(33);
/// The space between panels, in points.
pub const GAP: f32 = 10.0;
const NAME_WIDTH: f32 = 76.0;

/// A card that fills `rect`.
pub fn card(ui: &mut Ui, rect: Rect, contents: impl FnOnce(&mut Ui)) {
    let mut inside = ui.new_child(UiBuilder::new().max_rect(rect).layout(Layout::top_down(Align::Min)));
    inside.shrink_clip_rect(rect);
    resinc_look::panel(&mut inside, |ui| {
        ui.take_available_height();
        contents(ui);
    });
}

/// The top `height` of `rect`, and what lies under it after a gap. A negative height counts from the bottom.
pub fn split_down(rect: Rect, height: f32) -> (Rect, Rect) {
    let y = if height < 0.0 { rect.bottom() + height - GAP } else { rect.top() + height };
    (rect.with_max_y(y), rect.with_min_y(y + GAP))
}

/// As [`split_down`], from left to right.
pub fn split_across(rect: Rect, width: f32) -> (Rect, Rect) {
    let x = if width < 0.0 { rect.right() + width - GAP } else { rect.left() + width };
    (rect.with_max_x(x), rect.with_min_x(x + GAP))
}

/// A line of controls: those on the right, from the edge inwards, then those on the left in the room that remains.
pub fn bar<R>(ui: &mut Ui, height: f32, right: impl FnOnce(&mut Ui) -> R, left: impl FnOnce(&mut Ui)) -> R {
    let line = |ui: &mut Ui| {
        let result = right(ui);
        ui.with_layout(Layout::left_to_right(Align::Center), left);
        result
    };
    ui.allocate_ui_with_layout(vec2(ui.available_width(), height), Layout::right_to_left(Align::Center), line)
        .inner
}

/// A line of a form: its name, which explains itself under the pointer, then its controls.
pub fn field<R>(ui: &mut Ui, name: &str, hint: &str, controls: impl FnOnce(&mut Ui) -> R) -> R {
    let line = |ui: &mut Ui| {
        let (rect, _) = ui.allocate_exact_size(vec2(NAME_WIDTH, CONTROL_HEIGHT), Sense::hover());
        let label = text(&mut ui.new_child(UiBuilder::new().max_rect(rect)), name, color::MUTED);
        if !hint.is_empty() {
            label.on_hover_text(hint);
        }
        controls(ui)
    };
    ui.horizontal(line).inner
}

/// As [`choice`], across the rest of the line.
pub fn wide_choice<T: Copy + PartialEq>(ui: &mut Ui, value: &mut T, choices: &[(&str, T)]) -> bool {
    stretched(ui, ui.available_width(), |ui| choice(ui, value, choices))
}

fn stretched<R>(ui: &mut Ui, width: f32, control: impl FnOnce(&mut Ui) -> R) -> R {
    ui.allocate_ui_with_layout(vec2(width, CONTROL_HEIGHT), Layout::top_down_justified(Align::Min), control)
        .inner
}

/// Buttons of which the one for `value` is lit. Returns whether one was clicked.
pub fn choice<T: Copy + PartialEq>(ui: &mut Ui, value: &mut T, choices: &[(&str, T)]) -> bool {
    let names: Vec<&str> = choices.iter().map(|(name, _)| *name).collect();
    let lit = choices.iter().position(|(_, choice)| choice == value).unwrap_or(usize::MAX);
    resinc_look::segmented(ui, &names, lit, color::TEAL).map(|clicked| *value = choices[clicked].1).is_some()
}

/// One line, cut short if it must be, and then whole under the pointer.
pub fn text(ui: &mut Ui, text: &str, color: Color32) -> Response {
    ui.add(Label::new(RichText::new(text).font(font::regular(12.5)).color(color)).truncate())
}

/// As [`text`], for a message that may need a second line.
pub fn message(ui: &mut Ui, text: &str, color: Color32) {
    let mut job = LayoutJob::simple(text.into(), font::regular(12.0), color, ui.available_width());
    job.wrap.max_rows = 2;
    let galley = ui.painter().layout_job(job);
    ui.add(Label::new(galley));
}

/// As [`text`], in the strong face.
pub fn title(ui: &mut Ui, text: &str, size: f32, color: Color32) -> Response {
    ui.add(Label::new(RichText::new(text).font(font::strong(size)).color(color)).truncate())
}

/// What an empty place is for, in its middle.
pub fn invitation(ui: &mut Ui, rect: Rect, heading: &str, detail: &str) {
    let middle = Rect::from_center_size(rect.center(), vec2(rect.width() - 2.0 * GAP, 46.0));
    let ui = &mut ui.new_child(UiBuilder::new().max_rect(middle).layout(Layout::top_down(Align::Center)));
    title(ui, heading, 16.0, color::TEXT);
    ui.label(RichText::new(detail).font(font::regular(12.5)).color(color::MUTED));
}

/// A device's level across the line, and its figure.
pub fn level(ui: &mut Ui, meter: &mut Meter, peak: f32) {
    meter.update(peak, ui.input(|input| input.unstable_dt));
    let (_, line) = ui.allocate_space(vec2(ui.available_width(), 16.0));
    meter.paint(ui.painter(), line.shrink2(vec2(0.0, 4.0)).with_max_x(line.right() - 50.0));
    let figure =
        if peak < 1e-4 { "silent".into() } else { words::signed(20.0 * f64::from(peak).log10(), 0) + " dB" };
    ui.painter().text(line.right_center(), Align2::RIGHT_CENTER, figure, font::regular(11.5), color::MUTED);
}

/// How much of some work is done, from 0 to 1.
pub fn progress(ui: &mut Ui, fraction: f32) {
    ui.add(ProgressBar::new(fraction).desired_width(120.0).desired_height(6.0).fill(color::TEAL));
}

/// A scroll bar that always shows: nothing else would tell of what is out of sight.
pub fn visible_scroll_bar() -> ScrollStyle {
    ScrollStyle {
        dormant_handle_opacity: 0.3,
        floating_width: 4.0,
        bar_width: 8.0,
        ..ScrollStyle::floating()
    }
}

/// A text field that fills the line.
pub fn entry(ui: &mut Ui, text: &mut String, hint: &str) {
    ui.visuals_mut().weak_text_color = Some(color::FAINT);
    let edit = TextEdit::singleline(text).hint_text(hint).align(Align2::LEFT_CENTER).margin(vec2(8.0, 2.0));
    let response = ui.add_sized([ui.available_width(), CONTROL_HEIGHT], edit);
    ui.ctx().accesskit_node_builder(response.id, |node| node.set_label(hint));
}

/// A button that may be out of use. Returns whether it was clicked.
pub fn action(ui: &mut Ui, is_enabled: bool, name: &str) -> bool {
    ui.add_enabled_ui(is_enabled, |ui| resinc_look::button(ui, name, None)).inner.clicked()
}

/// A page's main button. Its name changes with the state, and its size does not.
pub fn main_action(ui: &mut Ui, is_enabled: bool, name: &str, accent: Color32) -> bool {
    let button = |ui: &mut Ui| resinc_look::button(ui, name, Some(accent)).clicked();
    stretched(ui, 100.0, |ui| ui.add_enabled_ui(is_enabled, button).inner)
}
