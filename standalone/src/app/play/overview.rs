//! A whole file's waveform, in bounded memory, and the screen on which it is drawn and sought.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use eframe::egui::{
    Align2, CursorIcon, Painter, Rect, Sense, Stroke, Ui, WidgetInfo, lerp, pos2, remap_clamp, vec2,
};
use resinc_look::{Peak, color, font, screen, waveform};

use crate::formats::{self, ReadOptions, Reader};
use crate::units::clock;

/// Between this and twice as many peaks are kept for each row: more than a screen has columns.
const COLUMNS: usize = 4096;
/// Further channels share these rows.
const MOST_ROWS: usize = 8;
const BLOCK_FRAMES: usize = 4096;

#[derive(Default)]
pub struct Overview {
    rows: Vec<Vec<Peak>>,
    pub length_s: f64,
    /// Why the file could not be read to its end.
    pub trouble: Option<String>,
}

impl Overview {
    #[expect(clippy::ptr_arg, reason = "it is the key of a `Derived`")]
    pub fn read(path: &PathBuf, cancel: &AtomicBool) -> Option<Self> {
        let mut overview = Self::default();
        overview.trouble = overview.fill(path, cancel).err().map(|error| error.to_string());
        (!cancel.load(Ordering::Relaxed)).then_some(overview)
    }

    /// The length may be unknown, so columns start narrow and merge in pairs whenever there are too many.
    fn fill(&mut self, path: &Path, cancel: &AtomicBool) -> formats::Result<()> {
        let mut reader = Reader::open_with(path, ReadOptions::with_ffmpeg(None, None))?;
        let (channels, rate_hz) = (reader.info().channels, f64::from(reader.info().rate_hz));
        self.rows = vec![Vec::new(); channels.min(MOST_ROWS)];
        let mut block = vec![0.0; BLOCK_FRAMES * channels];
        let (mut frames, mut column_frames) = (0_u64, 1);
        while !cancel.load(Ordering::Relaxed) {
            let read = reader.read(&mut block)?;
            for frame in block[..read * channels].chunks(channels) {
                if frames.is_multiple_of(column_frames) {
                    column_frames *= self.begin_column();
                }
                for samples in frame.chunks(MOST_ROWS) {
                    for (peak, &sample) in self.rows.iter_mut().filter_map(|row| row.last_mut()).zip(samples)
                    {
                        *peak = peak.join(Peak { low: sample as f32, high: sample as f32 });
                    }
                }
                frames += 1;
            }
            self.length_s = frames as f64 / rate_hz;
            if read == 0 {
                break;
            }
        }
        Ok(())
    }

    /// Returns how many times wider the columns have become.
    fn begin_column(&mut self) -> u64 {
        let is_full = self.rows[0].len() == 2 * COLUMNS;
        for row in &mut self.rows {
            if is_full {
                *row = row.chunks(2).map(|pair| pair[0].join(pair[1])).collect();
            }
            row.push(Peak::default());
        }
        if is_full { 2 } else { 1 }
    }

    /// Draws the file with its play head. Returns the time that the user points at with the button down.
    pub fn show(&self, ui: &Ui, rect: Rect, position_s: f64) -> Option<f64> {
        let painter = screen(ui, rect);
        let area = Rect::from_min_max(rect.min + vec2(16.0, 14.0), rect.max - vec2(16.0, 30.0));
        let length_s = self.length_s.max(1e-9);
        let x_of = |seconds: f64| lerp(area.x_range(), (seconds / length_s).clamp(0.0, 1.0) as f32);
        self.ruler(&painter, area, x_of);

        let head = x_of(position_s);
        let height = area.height() / self.rows.len() as f32;
        for (index, row) in self.rows.iter().enumerate() {
            let strip =
                Rect::from_min_size(area.min + vec2(0.0, index as f32 * height), vec2(area.width(), height));
            let strip = strip.shrink2(vec2(0.0, 3.0));
            let ahead = color::SCREEN.lerp_to_gamma(color::TEAL, 0.45);
            waveform(&painter.with_clip_rect(strip.with_min_x(head)), strip, row, ahead);
            waveform(&painter.with_clip_rect(strip.with_max_x(head)), strip, row, color::TEAL);
        }
        painter.vline(head, area.y_range(), Stroke::new(1.5, color::AMBER));

        let response = ui.interact(rect, ui.scope_id().with("waveform"), Sense::click_and_drag());
        response.widget_info(|| WidgetInfo::slider(true, position_s, "Position"));
        let is_seeking = response.clicked() || response.drag_delta().x != 0.0;
        let pointer =
            response.on_hover_cursor(CursorIcon::Text).interact_pointer_pos().filter(|_| is_seeking)?;
        Some(self.length_s * f64::from(remap_clamp(pointer.x, area.x_range(), 0.0..=1.0)))
    }

    fn ruler(&self, painter: &Painter, area: Rect, x_of: impl Fn(f64) -> f32) {
        const STEPS_S: [f64; 15] =
            [0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 15.0, 30.0, 60.0, 120.0, 300.0, 600.0, 1800.0, 3600.0];
        let least_s = self.length_s * 80.0 / f64::from(area.width().max(1.0));
        let step_s = STEPS_S.into_iter().find(|&step_s| step_s >= least_s).unwrap_or(least_s);
        for seconds in
            (1..).map(|tick| f64::from(tick) * step_s).take_while(|&seconds| seconds < self.length_s)
        {
            painter.vline(x_of(seconds), area.y_range(), Stroke::new(1.0, color::GRID));
            let (label, place) = (clock(seconds, 1), pos2(x_of(seconds), area.bottom() + 8.0));
            let label = label.strip_suffix(".0").filter(|_| step_s >= 1.0).unwrap_or(&label);
            painter.text(place, Align2::CENTER_TOP, label, font::regular(10.0), color::FAINT);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::app::tests::write_wav;

    #[test]
    fn a_click_keeps_its_place_and_its_channel_as_columns_merge() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("click.wav");
        write_wav(&path, 8000, 100_000, |frame| [0.0, if frame == 75_000 { -0.5 } else { 0.0 }]);
        let Overview { rows, length_s, .. } = Overview::read(&path, &AtomicBool::new(false)).unwrap();
        assert_eq!((length_s, rows[1].len()), (12.5, 100_000 / 16));
        assert!(rows[0].iter().all(|peak| *peak == Peak::default()));
        assert_eq!(rows[1].iter().position(|peak| peak.low == -0.5), Some(75_000 / 16));
    }
}
