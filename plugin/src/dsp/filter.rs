//! State-variable filters, after Zavalishin. Their cutoffs may move with every frame.

use std::f64::consts::PI;

use super::Frame;

/// The damping of a Butterworth filter.
pub const FLAT: f32 = std::f32::consts::SQRT_2;
/// -200 dB. A state below it is set to zero, so that silence comes before subnormal numbers do.
const NEGLIGIBLE: f32 = 1e-10;

/// A cutoff and a damping, which several filters can share.
#[derive(Clone, Copy, Default)]
pub struct Tuning {
    gain: f32,
    damping: f32,
    scale: f32,
}

#[derive(Clone, Copy, Default)]
pub struct Filter {
    states: [Frame; 2],
}

pub struct Bands {
    pub low: Frame,
    pub band: Frame,
    pub high: Frame,
}

impl Tuning {
    /// `cutoff` is in cycles a frame, and is held just under the Nyquist frequency.
    pub fn new(cutoff: f64, damping: f32) -> Self {
        Self { gain: (PI * cutoff.min(0.49)).tan() as f32, ..Self::default() }.damped(damping)
    }

    fn damped(self, damping: f32) -> Self {
        Self { damping, scale: 1.0 / (1.0 + self.gain * (self.gain + damping)), ..self }
    }
}

impl Filter {
    #[inline(always)]
    pub fn next(&mut self, input: Frame, &Tuning { gain, damping, scale }: &Tuning) -> Bands {
        let [first, second] = self.states;
        let high = [0, 1].map(|side| (input[side] - (gain + damping) * first[side] - second[side]) * scale);
        let band = [0, 1].map(|side| gain * high[side] + first[side]);
        let low = [0, 1].map(|side| gain * band[side] + second[side]);
        self.states = [(band, first), (low, second)]
            .map(|(output, state)| [0, 1].map(|side| 2.0 * output[side] - state[side]));
        for side in 0..2 {
            if self.states.iter().all(|state| state[side].abs() < NEGLIGIBLE) {
                self.states.iter_mut().for_each(|state| state[side] = 0.0);
            }
        }
        Bands { low, band, high }
    }
}

/// A Butterworth low-pass of twice as many poles as it has sections.
#[derive(Clone, Copy)]
pub struct Lowpass<const SECTIONS: usize> {
    filters: [Filter; SECTIONS],
    tunings: [Tuning; SECTIONS],
    /// From the least damped to the most.
    dampings: [f32; SECTIONS],
}

impl<const SECTIONS: usize> Lowpass<SECTIONS> {
    pub fn new() -> Self {
        let damping =
            |section: usize| 2.0 * (PI * (section as f64 + 0.5) / (2 * SECTIONS) as f64).sin() as f32;
        Self {
            filters: [Filter::default(); SECTIONS],
            tunings: [Tuning::default(); SECTIONS],
            dampings: std::array::from_fn(damping),
        }
    }

    pub fn clear(&mut self) {
        self.filters = [Filter::default(); SECTIONS];
    }

    /// `cutoff` is in cycles a frame. `peak` multiplies the gain there.
    pub fn tune(&mut self, cutoff: f64, peak: f64) {
        let tuning = Tuning::new(cutoff, self.dampings[0] / peak as f32);
        self.tunings = self.dampings.map(|damping| tuning.damped(damping));
        self.tunings[0] = tuning;
    }

    pub fn next(&mut self, input: Frame) -> Frame {
        self.filters
            .iter_mut()
            .zip(&self.tunings)
            .fold(input, |frame, (filter, tuning)| filter.next(frame, tuning).low)
    }
}
