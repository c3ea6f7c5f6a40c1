//! Split: the lows of the input in place of Tape's, through a Linkwitz-Riley crossover.
//!
//! The high-pass comes after Tape, and its cutoff follows the speed. That is the same as filtering before
//! Tape, which would need a second recording.
//!
//! A crossover shifts the phase around its frequency. So it is heard only while Tape has something to do, and
//! Mix gives the dry sound the same shift.

use super::delay::DelayLine;
use super::filter::{FLAT, Filter, Tuning};
use super::smooth::Smoother;
use super::{CHUNK_FRAMES, Frame, SILENCE, blend, ease, scale, sum};

/// Below this speed the cutoff follows no further, so that the filters do not ring for long.
const SLOWEST: f64 = 0.25;

pub struct Split {
    rate_hz: f64,
    /// The last that it was set to.
    cutoff_hz: f64,
    is_on: bool,
    /// Until all that it did has left the delay. It then rests until it is turned on.
    frames_left: usize,
    later_frames: usize,
    /// How far it has been faded in, of `fade_frames`.
    faded_frames: usize,
    fade_frames: usize,
    /// The low-pass's and the high-pass's.
    cutoffs: [Smoother; 2],
    tunings: [Tuning; 2],
    filters: [[Filter; 2]; 2],
    delay: DelayLine<Frame>,
    shifts: [Frame; CHUNK_FRAMES],
}

impl Split {
    /// It comes and goes in `fade_frames`, and the output comes `later_frames` after it.
    pub fn new(rate_hz: u32, fade_frames: usize, later_frames: usize) -> Self {
        let control = Smoother::control(rate_hz.into());
        Self {
            rate_hz: rate_hz.into(),
            cutoff_hz: 0.0,
            is_on: false,
            frames_left: 0,
            later_frames,
            faded_frames: 0,
            fade_frames,
            cutoffs: [control; 2],
            tunings: Default::default(),
            filters: Default::default(),
            delay: DelayLine::new(later_frames),
            shifts: [SILENCE; CHUNK_FRAMES],
        }
    }

    /// Takes up `cutoff_hz` as if it had always held.
    pub fn reset(&mut self, cutoff_hz: Option<f64>, is_tape_busy: bool) {
        self.frames_left = 0;
        self.delay.fill(SILENCE);
        self.set(cutoff_hz);
        self.faded_frames = if self.is_on && is_tape_busy { self.fade_frames } else { 0 };
    }

    pub fn set(&mut self, cutoff_hz: Option<f64>) {
        self.is_on = cutoff_hz.is_some();
        self.cutoff_hz = cutoff_hz.unwrap_or(self.cutoff_hz);
        if self.is_on && self.is_resting() {
            self.cutoffs.iter_mut().for_each(|cutoff| cutoff.jump(self.cutoff_hz));
            self.tunings = [Tuning::new(self.cutoff_hz / self.rate_hz, FLAT); 2];
            (self.filters, self.frames_left) = (Default::default(), self.later_frames + 1);
        }
    }

    pub fn is_resting(&self) -> bool {
        self.frames_left == 0
    }

    /// `speeds` are those of `tape`, and none where it should fade out of the way. Returns what puts the dry sound in
    /// phase with the output, for as many frames as it did not rest.
    pub fn process(
        &mut self,
        tape: &mut [Frame],
        speeds: &[Option<f32>],
        read_dry: impl FnOnce(&mut [Frame]),
    ) -> &[Frame] {
        if self.is_resting() {
            return &[];
        }
        let dry = &mut [SILENCE; CHUNK_FRAMES][..tape.len()];
        read_dry(dry);
        for (index, (wet, &mut dry)) in tape.iter_mut().zip(dry).enumerate() {
            if self.is_resting() {
                return &self.shifts[..index];
            }
            let speed = speeds[index].map_or(1.0, |speed| f64::from(speed.abs()).max(SLOWEST));
            for ((cutoff, tuning), factor) in self.cutoffs.iter_mut().zip(&mut self.tunings).zip([1.0, speed])
            {
                if !cutoff.rests_at(self.cutoff_hz * factor) {
                    *tuning = Tuning::new(cutoff.next(self.cutoff_hz * factor) / self.rate_hz, FLAT);
                }
            }
            let ([lows, highs], [low_tuning, high_tuning]) = (&mut self.filters, &self.tunings);
            let first = lows[0].next(dry, low_tuning);
            let low = lows[1].next(first.low, low_tuning).low;
            let high = highs.iter_mut().fold(*wet, |frame, filter| filter.next(frame, high_tuning).high);

            let step = if self.is_on && speeds[index].is_some() { 1 } else { -1 };
            self.faded_frames = self.faded_frames.saturating_add_signed(step).min(self.fade_frames);
            let share = ease(self.faded_frames as f64 / self.fade_frames as f64) as f32;
            *wet = blend(*wet, sum(low, high), share);
            // The two bands add up to the input less this much of the first filter's band-pass.
            self.shifts[index] = self.delay.next(scale(first.band, -2.0 * FLAT * share));
            self.frames_left =
                if self.is_on || share > 0.0 { self.later_frames + 1 } else { self.frames_left - 1 };
        }
        &self.shifts
    }
}
