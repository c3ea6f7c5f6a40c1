//! A two-pole state-variable filter, after Zavalishin. Its cutoff may move with every frame.

use std::f64::consts::PI;

use super::Frame;

/// The damping of a Butterworth filter.
pub const FLAT: f32 = std::f32::consts::SQRT_2;
/// -200 dB. A state below it is set to zero, so that silence comes in the end.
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

    pub fn damped(self, damping: f32) -> Self {
        Self { damping, scale: 1.0 / (1.0 + self.gain * (self.gain + damping)), ..self }
    }
}

impl Filter {
    pub fn next(&mut self, input: Frame, &Tuning { gain, damping, scale }: &Tuning) -> Bands {
        let [first, second] = self.states;
        let high = [0, 1].map(|side| (input[side] - (gain + damping) * first[side] - second[side]) * scale);
        let band = [0, 1].map(|side| gain * high[side] + first[side]);
        let low = [0, 1].map(|side| gain * band[side] + second[side]);
        self.states = [(band, first), (low, second)].map(|(output, state)| [0, 1].map(|side| 2.0 * output[side] - state[side]));
        if self.states.as_flattened().iter().all(|state| state.abs() < NEGLIGIBLE) {
            *self = Self::default();
        }
        Bands { low, band, high }
    }
}
