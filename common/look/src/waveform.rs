//! Audio drawn against time.

use egui::{Color32, Mesh, Painter, Rect, Stroke, StrokeKind, Ui, lerp, pos2};

use crate::color;

/// The range that a stretch of samples covers. It always includes zero.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Peak {
    /// The lowest sample.
    pub low: f32,
    /// The highest sample.
    pub high: f32,
}

impl Peak {
    /// The range of `samples`.
    pub fn of(samples: &[f32]) -> Self {
        samples.iter().fold(Self::default(), |peak, &sample| peak.join(Self { low: sample, high: sample }))
    }

    /// The range that covers both.
    #[must_use]
    pub fn join(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }
}

/// Draws the dark ground of a display, and returns a painter that stays inside it.
pub fn screen(ui: &Ui, rect: Rect) -> Painter {
    ui.painter().rect(rect, 10.0, color::SCREEN, Stroke::new(1.0, color::LINE), StrokeKind::Inside);
    ui.painter_at(rect.shrink(1.0))
}

/// Spreads `peaks`, however many, across `rect`, whose top and bottom are full scale.
pub fn waveform(painter: &Painter, rect: Rect, peaks: &[Peak], ink: Color32) {
    if peaks.is_empty() {
        return;
    }
    let columns = (rect.width().max(1.0) as usize).min(peaks.len());
    let height = |sample: f32| rect.center().y - sample.clamp(-1.0, 1.0) * rect.height() / 2.0;
    let mut mesh = Mesh::default();
    let mut outlines = [Vec::new(), Vec::new()];
    for column in 0..columns {
        let covered = &peaks[column * peaks.len() / columns..(column + 1) * peaks.len() / columns];
        let peak = covered.iter().copied().fold(Peak::default(), Peak::join);
        let x = lerp(rect.x_range(), column as f32 / (columns - 1).max(1) as f32);
        for (outline, sample) in outlines.iter_mut().zip([peak.high, peak.low]) {
            outline.push(pos2(x, height(sample)));
            mesh.colored_vertex(pos2(x, height(sample)), ink.gamma_multiply(0.55));
        }
        if let Some(first) = (2 * column as u32).checked_sub(2) {
            mesh.add_triangle(first, first + 1, first + 2);
            mesh.add_triangle(first + 1, first + 2, first + 3);
        }
    }
    painter.add(mesh);
    for outline in outlines {
        painter.line(outline, Stroke::new(1.0, ink));
    }
}
