//! A rotary control with its name above and its value below.

use std::f32::consts::PI;

use egui::accesskit::Role;
use egui::text::{CCursor, CCursorRange};
use egui::{
    Align2, Color32, CursorIcon, Event, Id, Key, MouseWheelUnit, Pos2, Rect, Response, Sense, Stroke,
    TextEdit, Ui, UiBuilder, Vec2, WidgetInfo, vec2,
};

use crate::{color, font};

const TEXT_HEIGHT: f32 = 18.0;
/// How far the pointer travels to turn the knob from end to end.
const TRAVEL_POINTS: f32 = 220.0;
/// What Shift multiplies the pointer's travel by.
const FINE: f32 = 0.08;
/// How far a touchpad scrolls for one notch of a wheel.
const NOTCH_POINTS: f32 = 24.0;

/// Drag to turn, with Shift for fine steps. Double-click to reset. Click the value to type one.
///
/// Positions run from 0 to 1. The knob holds no value: it reports a [`KnobEdit`].
#[derive(Clone, Debug)]
#[must_use]
pub struct Knob<'a> {
    name: &'a str,
    value_text: &'a str,
    position: f32,
    origin: f32,
    diameter: f32,
    accent: Color32,
}

/// What the user did to a [`Knob`] in this frame.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct KnobEdit {
    /// The dial's response. It is `dragged()` from the start of a gesture to its end.
    pub response: Response,
    /// The position that it was dragged to.
    pub position: Option<f32>,
    /// The notches that the wheel was turned by over it, upwards.
    pub notches: i32,
    /// It was double-clicked.
    pub reset: bool,
    /// The text that was typed and confirmed.
    pub typed: Option<String>,
}

impl<'a> Knob<'a> {
    /// A knob at `position`, with `value_text` under it. Knobs side by side need different names.
    pub fn new(name: &'a str, position: f32, value_text: &'a str) -> Self {
        Self { name, value_text, position, origin: 0.0, diameter: 48.0, accent: color::AMBER }
    }

    /// The position from which the lit arc grows.
    pub fn origin(self, origin: f32) -> Self {
        Self { origin, ..self }
    }

    /// The dial's size in points.
    pub fn diameter(self, diameter: f32) -> Self {
        Self { diameter, ..self }
    }

    /// The colour of the lit arc.
    pub fn accent(self, accent: Color32) -> Self {
        Self { accent, ..self }
    }

    /// Draws the knob and reads the pointer and keyboard.
    pub fn show(self, ui: &mut Ui) -> KnobEdit {
        let id = ui.make_persistent_id(self.name);
        let (_, rect) = ui.allocate_space(vec2(self.diameter + 20.0, self.diameter + 2.0 * TEXT_HEIGHT));
        let dial = Rect::from_center_size(rect.center() + vec2(0.0, 2.0), Vec2::splat(self.diameter));
        let response = ui.interact(dial, id, Sense::click_and_drag());
        let response = response.on_hover_and_drag_cursor(CursorIcon::ResizeVertical);
        response.widget_info(|| WidgetInfo::slider(ui.is_enabled(), self.position.into(), self.name));

        ui.painter().text(
            rect.center_top(),
            Align2::CENTER_TOP,
            self.name,
            font::regular(11.5),
            color::MUTED,
        );
        self.paint_dial(ui, &response);
        let typed = self.value_field(ui, id.with("value"), rect.with_min_y(rect.bottom() - TEXT_HEIGHT));
        let notches = if response.hovered() { wheel_notches(ui, id.with("wheel")) } else { 0 };
        KnobEdit {
            position: self.drag(ui, &response),
            notches,
            reset: response.double_clicked(),
            typed,
            response,
        }
    }

    /// The drag keeps a position of its own, or a value that moves in steps could never leave one.
    fn drag(&self, ui: &Ui, response: &Response) -> Option<f32> {
        if response.drag_started() {
            ui.data_mut(|data| data.insert_temp(response.id, self.position));
        }
        let motion = response.drag_delta();
        if motion == Vec2::ZERO {
            return None;
        }
        let scale = if ui.input(|input| input.modifiers.shift) { FINE } else { 1.0 };
        ui.data_mut(|data| {
            let position = data.get_temp_mut_or(response.id, self.position);
            *position = (*position + (motion.x - motion.y) * scale / TRAVEL_POINTS).clamp(0.0, 1.0);
            Some(*position)
        })
    }

    fn paint_dial(&self, ui: &Ui, response: &Response) {
        let (painter, centre) = (ui.painter(), response.rect.center());
        let thickness = 2.0 + self.diameter / 40.0;
        let radius = (self.diameter - thickness) / 2.0 - 1.0;
        let arc = |from: f32, to: f32| -> Vec<Pos2> {
            let steps = ((to - from).abs() * 64.0).ceil().max(1.0);
            let along = |step| from + (to - from) * step as f32 / steps;
            (0..=steps as usize).map(|step| centre + radius * direction(along(step))).collect()
        };
        painter.line(arc(0.0, 1.0), Stroke::new(thickness, color::SCREEN));
        if (self.position - self.origin).abs() > 1e-3 {
            painter.line(arc(self.origin, self.position), Stroke::new(thickness, self.accent));
        }
        for end in [self.origin, self.position] {
            painter.circle_filled(centre + radius * direction(end), thickness / 2.0, self.accent);
        }

        let cap = radius - thickness - 2.5;
        let lit = response.hovered() || response.dragged() || response.has_focus();
        let fill = if lit { color::HOVERED } else { color::RAISED };
        painter.circle_filled(centre + vec2(0.0, 2.0), cap + 1.0, Color32::from_black_alpha(90));
        painter.circle_filled(centre - vec2(0.0, 0.8), cap, fill.lerp_to_gamma(Color32::WHITE, 0.16));
        painter.circle_filled(centre, cap, fill);
        let pointer = [0.4, 0.88].map(|reach| centre + reach * cap * direction(self.position));
        painter.line_segment(pointer, Stroke::new(thickness * 0.65, color::TEXT));
    }

    fn value_field(&self, ui: &mut Ui, id: Id, rect: Rect) -> Option<String> {
        let font = font::strong(9.5 + self.diameter / 20.0);
        let field_id = id.with("field");
        let Some(mut text) = ui.data_mut(|data| data.remove_temp::<String>(id)) else {
            ui.painter().text(rect.center(), Align2::CENTER_CENTER, self.value_text, font, color::TEXT);
            let value = ui.interact(rect, id, Sense::click()).on_hover_cursor(CursorIcon::Text);
            value.widget_info(|| {
                WidgetInfo::labeled(Role::Button, ui.is_enabled(), format!("{} value", self.name))
            });
            if value.clicked() {
                let mut state = TextEdit::load_state(ui.ctx(), field_id).unwrap_or_default();
                let end = CCursor::new(self.value_text.chars().count());
                state.cursor.set_char_range(Some(CCursorRange::two(CCursor::new(0), end)));
                TextEdit::store_state(ui.ctx(), field_id, state);
                ui.data_mut(|data| data.insert_temp(id, self.value_text.to_owned()));
                ui.memory_mut(|memory| memory.request_focus(field_id));
            }
            return None;
        };

        let field = TextEdit::singleline(&mut text).id(field_id).font(font).align(Align2::CENTER_CENTER);
        let field = field.margin(1).desired_width(rect.width()).char_limit(24);
        if ui.new_child(UiBuilder::new().max_rect(rect)).add(field).has_focus() {
            ui.data_mut(|data| data.insert_temp(id, text));
            return None;
        }
        // Text left as it was would round the value to the digits shown.
        let cancelled = ui.input(|input| input.key_pressed(Key::Escape)) || text == self.value_text;
        (!cancelled).then_some(text)
    }
}

/// What is left of a notch is kept under `id`. Some systems turn the wheel sideways while Shift is down.
fn wheel_notches(ui: &Ui, id: Id) -> i32 {
    let notches = |event: &Event| match event {
        Event::MouseWheel { unit: MouseWheelUnit::Point, delta, .. } => (delta.x + delta.y) / NOTCH_POINTS,
        Event::MouseWheel { delta, .. } => delta.x + delta.y,
        _ => 0.0,
    };
    let turned: f32 = ui.input(|input| input.events.iter().map(notches).sum());
    ui.data_mut(|data| {
        let rest = data.get_temp_mut_or(id, 0.0_f32);
        let whole = (*rest + turned).trunc();
        *rest += turned - whole;
        whole as i32
    })
}

/// From the centre towards `position`, which sweeps three quarters of a turn.
fn direction(position: f32) -> Vec2 {
    Vec2::angled(PI * (0.75 + 1.5 * position))
}
