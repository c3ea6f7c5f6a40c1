//! The recent input and output, as columns of peaks.

use std::collections::VecDeque;

use egui::Ui;
use resinc_look::Peak;

use crate::monitor::Reading;

pub const COLUMNS_PER_SECOND: u32 = 500;
/// A peak that spans less than a period of a bass note would draw it as stripes.
pub const BASS_PERIOD_COLUMNS: usize = 8;
const MAX_COLUMNS: usize = 41 * COLUMNS_PER_SECOND as usize;
/// Quiet tracks are drawn up to this many times their size.
const MAX_ZOOM: f32 = 8.0;

#[derive(Clone, Copy, Default)]
struct Column {
    /// Of the input and of the output.
    peaks: [Peak; 2],
    beats: f32,
}

#[derive(Default)]
pub struct Traces {
    /// Newest last.
    columns: VecDeque<Column>,
    columns_made: usize,
    partial: [Peak; 2],
    /// Progress through `partial`, which is complete at the sample rate.
    partial_progress: u32,
}

impl Traces {
    pub fn push(&mut self, Reading { signals, beats }: Reading, rate_hz: u32) {
        self.partial = [0, 1].map(|trace| self.partial[trace].join(Peak::of(&[signals[trace]])));
        self.partial_progress += COLUMNS_PER_SECOND;
        if self.partial_progress >= rate_hz {
            self.partial_progress %= rate_hz;
            if self.columns.len() == MAX_COLUMNS {
                self.columns.pop_front();
            }
            self.columns.push_back(Column { peaks: std::mem::take(&mut self.partial), beats });
            self.columns_made += 1;
        }
    }

    /// The last `seconds` of a trace. Columns always join the same neighbours, or the picture would shimmer.
    pub fn recent(&self, trace: usize, seconds: f32, width: f32) -> Vec<Peak> {
        let count = (seconds * COLUMNS_PER_SECOND as f32) as usize;
        let group = count.div_ceil(width.max(1.0) as usize);
        let mut peaks = vec![Peak::default(); count / group];
        let newest_first = self.columns.iter().rev().skip(self.columns_made % group);
        for (age, column) in newest_first.take(peaks.len() * group).enumerate() {
            for peak in peaks[age / group..].iter_mut().take(1 + BASS_PERIOD_COLUMNS.div_ceil(group)) {
                *peak = peak.join(column.peaks[trace]);
            }
        }
        peaks.reverse();
        peaks
    }

    /// How many seconds ago each column was, and its beat, newest first.
    pub fn beats(&self) -> impl Iterator<Item = (f32, f64)> {
        let seconds = |age: usize| age as f32 / COLUMNS_PER_SECOND as f32;
        self.columns.iter().rev().enumerate().map(move |(age, column)| (seconds(age), column.beats.into()))
    }

    /// The last `seconds` of both traces, each column put where `share_at` its beat says, from 0 to 1.
    pub fn folded(&self, seconds: f64, share_at: impl Fn(f64) -> f64) -> [Vec<Peak>; 2] {
        let count = (seconds * f64::from(COLUMNS_PER_SECOND)) as usize;
        let width = (count / 2).clamp(1, 600);
        let mut traces = [(); 2].map(|()| vec![Peak::default(); width]);
        for column in self.columns.iter().rev().take(count) {
            let first = (share_at(column.beats.into()) * width as f64) as usize;
            for (peaks, peak) in traces.iter_mut().zip(column.peaks) {
                let covered =
                    peaks.iter_mut().skip(first).take(1 + BASS_PERIOD_COLUMNS * width / count.max(1));
                covered.for_each(|joined| *joined = joined.join(peak));
            }
        }
        traces
    }
}

/// Scales `traces` alike, so that the loudest fills its height.
pub fn magnify(ui: &Ui, name: &str, traces: &mut [Vec<Peak>]) {
    let Peak { low, high } = traces.iter().flatten().copied().fold(Peak::default(), Peak::join);
    // Steps of 1.5 dB keep the picture still.
    let octaves = (-4.0 * high.max(-low).clamp(1.0 / MAX_ZOOM, 1.0).log2()).floor() / 4.0;
    let zoom = ui.ctx().animate_value_with_time(ui.make_persistent_id(name), octaves, 0.2).exp2();
    for peak in traces.iter_mut().flatten() {
        *peak = Peak { low: peak.low * zoom, high: peak.high * zoom };
    }
}
