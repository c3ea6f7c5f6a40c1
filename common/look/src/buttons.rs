//! Controls that are clicked.

use egui::accesskit::Role;
use egui::{Align2, Color32, Rect, Response, Sense, Stroke, StrokeKind, Ui, WidgetInfo, vec2};

use crate::{CONTROL_HEIGHT, color, font};

const TEXT_SIZE: f32 = 12.0;
const PADDING: f32 = 10.0;
const ROUNDING: f32 = 6.0;

/// A button, filled with `accent` if it is the main thing to do.
pub fn button(ui: &mut Ui, text: &str, accent: Option<Color32>) -> Response {
    let response = allocate(ui, text_width(ui, text) + PADDING);
    response.widget_info(|| WidgetInfo::labeled(Role::Button, ui.is_enabled(), text));
    let (fill, ink) = accent.map_or((color::RAISED, color::TEXT), |accent| (accent, color::SCREEN));
    paint(ui, &response, text, fill, ink);
    response
}

/// A button that is lit while `on`. The caller flips the value on a click.
pub fn toggle(ui: &mut Ui, text: &str, on: bool, accent: Color32) -> Response {
    let response = allocate(ui, text_width(ui, text));
    response.widget_info(|| WidgetInfo::selected(Role::CheckBox, ui.is_enabled(), on, text));
    let (fill, ink) = if on { (accent, color::SCREEN) } else { (color::RAISED, color::MUTED) };
    paint(ui, &response, text, fill, ink);
    response
}

/// A row of choices of which one is lit. Returns the one clicked.
pub fn segmented(ui: &mut Ui, choices: &[&str], selected: usize, accent: Color32) -> Option<usize> {
    let widths: Vec<f32> = choices.iter().map(|choice| text_width(ui, choice)).collect();
    let natural_width: f32 = widths.iter().sum();
    let (id, row) = ui.allocate_space(vec2(natural_width, CONTROL_HEIGHT));
    // A justified layout gives more room than was asked for.
    let padding = (row.width() - natural_width) / choices.len() as f32;
    ui.painter().rect_filled(row, ROUNDING, color::SCREEN);

    let mut left = row.left();
    let mut clicked = None;
    for (index, (&choice, width)) in choices.iter().zip(widths).enumerate() {
        let rect = Rect::from_x_y_ranges(left..=left + width + padding, row.y_range()).shrink(2.0);
        left += width + padding;
        let response = ui.interact(rect, id.with(index), Sense::click());
        let lit = index == selected;
        response.widget_info(|| WidgetInfo::selected(Role::RadioButton, ui.is_enabled(), lit, choice));
        let (fill, ink) = if lit {
            (color::PANEL.lerp_to_gamma(accent, 0.2), accent)
        } else {
            (color::SCREEN, color::MUTED)
        };
        paint(ui, &response, choice, fill, ink);
        clicked = clicked.or(response.clicked().then_some(index));
    }
    clicked
}

/// A name between two arrows. Returns the name's response, for a menu, and the step asked for: -1, 0 or 1.
pub fn stepper(ui: &mut Ui, text: &str, width: f32) -> (Response, isize) {
    let (id, row) = ui.allocate_space(vec2(width, CONTROL_HEIGHT + 4.0));
    ui.painter().rect(row, ROUNDING, color::SCREEN, Stroke::new(1.0, color::LINE), StrokeKind::Inside);

    let mut step = 0;
    for (direction, name) in [(-1, "Previous"), (1, "Next")] {
        let side = direction as f32;
        let centre = row.center() + vec2(side * (width - row.height()) / 2.0, 0.0);
        let arrow =
            ui.interact(Rect::from_center_size(centre, vec2(26.0, 26.0)), id.with(name), Sense::click());
        arrow.widget_info(|| WidgetInfo::labeled(Role::Button, ui.is_enabled(), name));
        paint(ui, &arrow, "", color::SCREEN, color::TEXT);
        let chevron = [vec2(-2.0 * side, -4.5), vec2(2.5 * side, 0.0), vec2(-2.0 * side, 4.5)];
        ui.painter().line(chevron.map(|corner| centre + corner).into(), Stroke::new(1.5, color::MUTED));
        if arrow.clicked() {
            step = direction;
        }
    }
    let response = ui.interact(row.shrink2(vec2(row.height(), 2.0)), id, Sense::click());
    response.widget_info(|| WidgetInfo::labeled(Role::Button, ui.is_enabled(), text));
    paint(ui, &response, &elided(ui, text, response.rect.width()), color::SCREEN, color::TEXT);
    (response, step)
}

/// As much of `text` as fits a button of `width`.
fn elided(ui: &Ui, text: &str, width: f32) -> String {
    let ends = Vec::from_iter(text.char_indices().map(|(end, _)| end));
    let fitting = ends.partition_point(|end| text_width(ui, &text[..*end]) + TEXT_SIZE <= width);
    if text_width(ui, text) <= width {
        text.into()
    } else {
        format!("{}…", &text[..ends[fitting.saturating_sub(1)]])
    }
}

fn text_width(ui: &Ui, text: &str) -> f32 {
    let galley = ui.painter().layout_no_wrap(text.into(), font::strong(TEXT_SIZE), color::TEXT);
    (galley.size().x + 2.0 * PADDING).round()
}

fn allocate(ui: &mut Ui, width: f32) -> Response {
    ui.allocate_response(vec2(width, CONTROL_HEIGHT), Sense::click())
}

fn paint(ui: &Ui, response: &Response, text: &str, fill: Color32, ink: Color32) {
    let fill = if response.is_pointer_button_down_on() {
        fill.lerp_to_gamma(Color32::BLACK, 0.15)
    } else if response.hovered() {
        fill.lerp_to_gamma(Color32::WHITE, 0.08)
    } else {
        fill
    };
    let focus = if response.has_focus() { Stroke::new(1.0, color::TEXT) } else { Stroke::NONE };
    ui.painter().rect(response.rect, ROUNDING - 1.0, fill, focus, StrokeKind::Inside);
    ui.painter().text(response.rect.center(), Align2::CENTER_CENTER, text, font::strong(TEXT_SIZE), ink);
}
