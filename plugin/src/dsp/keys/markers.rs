//! The part of a capture that is played, and its loop.

use std::ops::Range;

use serde::{Deserialize, Serialize};

/// A sound of unknown tempo is taken for a power of two of beats, at a tempo within half an octave of this.
const LIKELIEST_BPM: f64 = 120.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Markers {
    /// The start, the loop's start, the loop's end and the end, in frames from the start of the capture's body.
    pub frames: [usize; 4],
    /// The sound's own tempo, if it is known.
    pub tempo_bpm: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Marker {
    Start,
    LoopStart,
    LoopEnd,
    End,
}

impl Markers {
    pub const TEMPOS_BPM: std::ops::RangeInclusive<f64> = 10.0..=2000.0;

    pub fn whole(frames: usize) -> Self {
        Self { frames: [0, 0, frames, frames], tempo_bpm: None }
    }

    pub fn played(&self) -> Range<usize> {
        self.frames[0]..self.frames[3]
    }

    pub fn looped(&self) -> Range<usize> {
        self.frames[1]..self.frames[2]
    }

    /// Whether they are in order, within a body of `frames`.
    pub fn fit(&self, frames: usize) -> bool {
        let has_tempo = self.tempo_bpm.is_none_or(|bpm| Self::TEMPOS_BPM.contains(&bpm));
        self.frames.is_sorted() && self.frames[3] <= frames && !self.looped().is_empty() && has_tempo
    }

    /// The loop stays inside what is played. An end of it that is on the start or the end moves along with that.
    #[must_use]
    pub fn with(mut self, marker: Marker, frame: usize) -> Self {
        let [start, loop_start, loop_end, end] = self.frames;
        self.frames = match marker {
            Marker::Start => {
                let frame = frame.min(end - 1);
                let loop_start = if loop_start == start { frame } else { loop_start.max(frame) };
                [frame, loop_start, if loop_end > loop_start { loop_end } else { end }, end]
            }
            Marker::End => {
                let frame = frame.max(start + 1);
                let loop_end = if loop_end == end { frame } else { loop_end.min(frame) };
                [start, if loop_start < loop_end { loop_start } else { start }, loop_end, frame]
            }
            Marker::LoopStart => [start, frame.clamp(start, loop_end - 1), loop_end, end],
            Marker::LoopEnd => [start, loop_start, frame.clamp(loop_start + 1, end), end],
        };
        self
    }

    /// The same places, once a body of `from` frames has been resampled to `to`.
    pub(super) fn rescaled(self, from: usize, to: usize) -> Self {
        let frames = self.frames.map(|frame| (frame as f64 * to as f64 / from as f64).round() as usize);
        Some(Self { frames, ..self }).filter(|markers| markers.fit(to)).unwrap_or(Self::whole(to))
    }

    /// The known tempo, or a guess from the loop's length.
    pub fn likely_tempo_bpm(&self, rate_hz: f64) -> f64 {
        let one_beat_bpm = 60.0 * rate_hz / self.looped().len() as f64;
        self.tempo_bpm.unwrap_or(one_beat_bpm * (LIKELIEST_BPM / one_beat_bpm).log2().round().exp2())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markers_stay_in_order_wherever_they_are_dragged() {
        let markers = [Marker::Start, Marker::LoopStart, Marker::LoopEnd, Marker::End];
        let moves = || markers.into_iter().flat_map(|marker| (0..=5).map(move |frame| (marker, frame)));
        let mut reached = vec![Markers::whole(5)];
        for _ in 0..3 {
            reached = reached
                .iter()
                .flat_map(|from| moves().map(|(marker, frame)| from.with(marker, frame)))
                .collect();
            assert!(reached.iter().all(|markers| markers.fit(5)));
        }
        assert_eq!(Markers::whole(9).with(Marker::Start, 4).with(Marker::Start, 2).frames, [2, 2, 9, 9]);
    }
}
