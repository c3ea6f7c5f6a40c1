//! Two octaves around the root, for trying a capture.

use egui::accesskit::Role;
use egui::{Align2, Color32, Rect, Sense, Ui, WidgetInfo, vec2};
use resinc_look::{color, font};

use super::status::Help;
use crate::monitor::Monitor;
use crate::params::text;

const WHITE_KEYS: f32 = 15.0;
const IVORY: Color32 = Color32::from_rgb(0xc9, 0xcd, 0xd6);

pub fn show(ui: &mut Ui, rect: Rect, root: u8, monitor: &Monitor) {
    let lowest = (root / 12).clamp(1, 9) * 12 - 12;
    let width = rect.width() / WHITE_KEYS;
    let mut left = rect.left();
    let mut keys = Vec::new();
    for key in lowest..=lowest + 24 {
        let black = [1, 3, 6, 8, 10].contains(&(key % 12));
        let (x, size) = if black { (left - 0.32 * width, vec2(0.6, 0.6)) } else { (left, vec2(0.94, 1.0)) };
        keys.push((
            black,
            key,
            Rect::from_min_size([x, rect.top()].into(), size * vec2(width, rect.height())),
        ));
        left += if black { 0.0 } else { width };
    }
    // Black keys are drawn last, and found first.
    keys.sort_by_key(|(black, ..)| *black);

    let response = ui.interact(rect, ui.make_persistent_id("keyboard"), Sense::drag());
    response.widget_info(|| WidgetInfo::labeled(Role::Group, true, "Keyboard"));
    let response = response.help("Click a key to try the sound. The dot marks Root.");
    let pointer = response.interact_pointer_pos().filter(|_| response.is_pointer_button_down_on());
    let pressed = pointer
        .and_then(|pointer| keys.iter().rfind(|(.., rect)| rect.contains(pointer)))
        .map(|(_, key, _)| *key);
    monitor.press(pressed);

    for (black, key, rect) in keys {
        let lit = pressed == Some(key) || monitor.playheads().any(|playhead| playhead.key == key);
        let (fill, ink) = if black { (color::SCREEN, IVORY) } else { (IVORY, color::RAISED) };
        ui.painter().rect_filled(rect, 2.0, if lit { color::VIOLET } else { fill });
        if key == root {
            ui.painter().circle_filled(rect.center_bottom() - vec2(0.0, 20.0), 2.5, ink);
        }
        if key % 12 == 0 {
            let place = rect.center_bottom() - vec2(0.0, 2.0);
            ui.painter().text(place, Align2::CENTER_BOTTOM, text::key(key.into()), font::strong(8.5), ink);
        }
    }
}
