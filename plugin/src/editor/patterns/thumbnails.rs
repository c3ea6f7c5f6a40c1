//! Off and the twelve slots.

use egui::accesskit::Role;
use egui::{Align2, Rect, Sense, Stroke, StrokeKind, Ui, WidgetInfo, vec2};
use resinc_look::{color, font};

use super::graph::Graph;
use crate::editor::controls::Controls;
use crate::editor::status::Help;
use crate::monitor::Monitor;
use crate::params::{ResincParams, text};
use crate::pattern::{Lane, Length, Pattern, SLOTS, Slots};

const GAP: f32 = 5.0;

/// A click plays a slot and shows it. A right-click only shows it.
pub fn show(
    ui: &Ui,
    rect: Rect,
    shown: &mut usize,
    slots: &Slots,
    controls: &Controls,
    params: &ResincParams,
    monitor: &Monitor,
) {
    let (settings, [playing, asked_for]) = (params.settings().pattern, monitor.patterns());
    // The parameter is right even while the host runs no audio.
    let chosen = if settings.by_keys { asked_for } else { settings.slot };
    let width = (rect.width() + GAP) / (SLOTS + 1) as f32;
    for number in 0..=SLOTS {
        let (slot, label) = (number.checked_sub(1), text::slot(number as i32));
        let cell = Rect::from_min_size(
            rect.min + vec2(width * number as f32, 0.0),
            vec2(width - GAP, rect.height()),
        );
        let name = format!("Slot {label}");
        let response = ui.interact(cell, ui.make_persistent_id(&name), Sense::click());
        response.widget_info(|| WidgetInfo::selected(Role::RadioButton, true, slot == chosen, &name));
        if response.clicked() {
            controls.set_value(&params.pattern.number, number as i32);
        }
        if response.clicked() || response.secondary_clicked() {
            *shown = slot.unwrap_or(*shown);
        }

        let ground = if response.hovered() { color::RAISED } else { color::PANEL };
        let glow = 0.1 * f32::from(u8::from(slot == chosen) + u8::from(slot == playing && slot.is_some()));
        let edge =
            if slot == Some(*shown) { Stroke::new(1.5, color::TEXT) } else { Stroke::new(1.0, color::LINE) };
        ui.painter().rect(cell, 7.0, ground.lerp_to_gamma(color::AMBER, glow), edge, StrokeKind::Inside);
        let ink = if slot == chosen { color::AMBER } else { color::MUTED };
        let Some(pattern) = slot.map(|slot| &slots[slot].pattern) else {
            ui.painter().text(cell.center(), Align2::CENTER_CENTER, label, font::strong(12.0), ink);
            response.help("No pattern.");
            continue;
        };
        ui.painter().text(cell.min + vec2(7.0, 4.0), Align2::LEFT_TOP, label, font::strong(10.0), ink);
        let (note, ink) = match settings.by_keys {
            true => (text::key_name(number as i32 - 1), color::VIOLET),
            false => (Length::ALL[pattern.length.index()].1, color::FAINT),
        };
        ui.painter().text(
            cell.right_top() + vec2(-7.0, 4.0),
            Align2::RIGHT_TOP,
            note,
            font::regular(10.0),
            ink,
        );
        paint(ui, Rect::from_min_max(cell.min + vec2(7.0, 20.0), cell.max - vec2(7.0, 7.0)), pattern);
        response
            .help(&format!("{}. Click to play and edit it, or right-click only to edit it.", pattern.name));
    }
}

fn paint(ui: &Ui, rect: Rect, pattern: &Pattern) {
    let is_used = |lane: &Lane| lane.points().iter().any(|point| point.value != lane.kind.neutral());
    let deepest = pattern.time.points().iter().map(|point| point.value).fold(pattern.ticks(), i32::max);
    for (lane, ink, is_drawn) in [
        (&pattern.volume, color::TEAL, is_used(&pattern.volume)),
        (&pattern.time, color::AMBER, is_used(&pattern.time) || !is_used(&pattern.volume)),
    ] {
        if is_drawn {
            Graph::new(rect, lane, deepest).paint_curve(ui.painter(), lane, 0, Stroke::new(1.2, ink));
        }
    }
}
