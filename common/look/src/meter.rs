//! A peak meter.

use egui::{Painter, Rect, remap_clamp};

use crate::color;

const FLOOR_DB: f32 = -60.0;
const CEILING_DB: f32 = 3.0;
const FALL_DB_PER_SECOND: f32 = 30.0;
const HOLD_SECONDS: f32 = 1.2;

/// One channel's level: it jumps to each peak, falls slowly, and marks the highest for a moment.
#[derive(Clone, Copy, Debug)]
pub struct Meter {
    level_db: f32,
    held_db: f32,
    held_seconds: f32,
}

impl Default for Meter {
    fn default() -> Self {
        Self { level_db: FLOOR_DB, held_db: FLOOR_DB, held_seconds: 0.0 }
    }
}

impl Meter {
    /// Takes the largest magnitude of the last `elapsed_seconds`, where 1 is full scale.
    pub fn update(&mut self, peak: f32, elapsed_seconds: f32) {
        let peak_db = if peak > 0.0 { (20.0 * peak.log10()).clamp(FLOOR_DB, CEILING_DB) } else { FLOOR_DB };
        self.level_db = peak_db.max(self.level_db - FALL_DB_PER_SECOND * elapsed_seconds);
        self.held_seconds += elapsed_seconds;
        if self.level_db >= self.held_db || self.held_seconds > HOLD_SECONDS {
            (self.held_db, self.held_seconds) = (self.level_db, 0.0);
        }
    }

    /// Draws a bar along the longer side of `rect`.
    pub fn paint(&self, painter: &Painter, rect: Rect) {
        let part = |from_db: f32, to_db: f32| {
            let [from, to] = [from_db, to_db].map(|db| remap_clamp(db, FLOOR_DB..=CEILING_DB, 0.0..=1.0));
            let corners = if rect.width() > rect.height() {
                [[from, 0.0], [to, 1.0]]
            } else {
                [[0.0, 1.0 - to], [1.0, 1.0 - from]]
            };
            Rect::from_points(&corners.map(|corner| rect.lerp_inside(corner)))
        };
        painter.rect_filled(rect, 1.5, color::SCREEN);
        for (from_db, to_db, fill) in
            [(FLOOR_DB, -6.0, color::TEAL), (-6.0, 0.0, color::AMBER), (0.0, CEILING_DB, color::RED)]
        {
            if self.level_db > from_db {
                painter.rect_filled(part(from_db, self.level_db.min(to_db)), 0.0, fill);
            }
        }
        if self.held_db > FLOOR_DB {
            let fill = if self.held_db > 0.0 { color::RED } else { color::TEXT };
            painter.rect_filled(part(self.held_db - 1.0, self.held_db), 0.0, fill);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn jumps_to_a_peak_then_falls_while_the_mark_holds() {
        let mut meter = Meter::default();
        meter.update(1.0, 0.0);
        meter.update(0.0, 0.5);
        assert_eq!((meter.level_db, meter.held_db), (-15.0, 0.0));
        meter.update(f32::NAN, 2.0);
        assert_eq!((meter.level_db, meter.held_db), (FLOOR_DB, FLOOR_DB));
    }
}
