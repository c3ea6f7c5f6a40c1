//! What frames and names the controls.

use std::f32::consts::PI;

use egui::{Align2, Color32, Frame, InnerResponse, Response, RichText, Sense, Stroke, Ui, pos2, vec2};

use crate::{color, font};

/// A card as wide as the room allows, around a group of controls.
pub fn panel<R>(ui: &mut Ui, contents: impl FnOnce(&mut Ui) -> R) -> InnerResponse<R> {
    let frame = Frame::new().fill(color::PANEL).stroke(Stroke::new(1.0, color::LINE));
    frame.corner_radius(10).inner_margin(12).show(ui, |ui| {
        ui.take_available_width();
        contents(ui)
    })
}

/// The title of a panel or a group, in spaced capitals.
pub fn caption(ui: &mut Ui, text: &str, color: Color32) -> Response {
    ui.label(
        RichText::new(text.to_uppercase()).font(font::strong(11.0)).extra_letter_spacing(1.3).color(color),
    )
}

/// The product's mark, a sinc function, and its name.
pub fn logo(ui: &mut Ui) -> Response {
    const POINTS: usize = 96;
    let (rect, response) = ui.allocate_exact_size(vec2(122.0, 30.0), Sense::hover());
    let curve = (0..POINTS).map(|point| {
        let along = point as f32 / (POINTS - 1) as f32;
        let angle = (along - 0.5) * 8.0 * PI;
        pos2(rect.left() + 1.0 + 42.0 * along, rect.center().y + 6.0 - 17.0 * angle.sin() / angle)
    });
    ui.painter().line(curve.collect(), Stroke::new(2.0, color::AMBER));
    let name = rect.left_center() + vec2(52.0, 0.0);
    ui.painter().text(name, Align2::LEFT_CENTER, "Resinc", font::strong(20.0), color::TEXT);
    response
}
