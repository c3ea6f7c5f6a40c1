//! Pre or Post: a low-pass that can be turned on and moved without a click.

use crate::dsp::filter::Lowpass;
use crate::dsp::smooth::Smoother;
use crate::dsp::{Frame, blend};

/// At full Resonance the gain at the cutoff rises by this factor, which is 20 dB.
const HIGHEST_PEAK: f64 = 10.0;

pub struct Tone<const SECTIONS: usize> {
    rate_hz: f64,
    lowpass: Lowpass<SECTIONS>,
    /// The cutoff in hertz, the peak, and the share of the filtered sound. A cutoff stays when it is turned off.
    targets: [f64; 3],
    controls: [Smoother; 3],
}

impl<const SECTIONS: usize> Tone<SECTIONS> {
    pub fn new(rate_hz: u32) -> Self {
        let controls = [Smoother::control(rate_hz.into()); 3];
        Self { rate_hz: rate_hz.into(), lowpass: Lowpass::new(), targets: [0.0; 3], controls }
    }

    /// Takes up the settings as if they had always held.
    pub fn reset(&mut self, cutoff_hz: Option<f64>, resonance: f64) {
        self.controls[2].jump(0.0);
        self.set(cutoff_hz, resonance);
        self.controls[2].jump(self.targets[2]);
    }

    pub fn set(&mut self, cutoff_hz: Option<f64>, resonance: f64) {
        self.targets =
            [cutoff_hz.unwrap_or(self.targets[0]), HIGHEST_PEAK.powf(resonance), cutoff_hz.is_some().into()];
        if self.controls[2].rests_at(0.0) {
            let [cutoff_hz, peak, _] = self.targets;
            self.controls[0].jump(cutoff_hz);
            self.controls[1].jump(peak);
            self.lowpass.clear();
            self.lowpass.tune(cutoff_hz / self.rate_hz, peak);
        }
    }

    pub fn is_idle(&self) -> bool {
        self.targets[2] == 0.0 && self.controls[2].rests_at(0.0)
    }

    pub fn process(&mut self, frames: &mut [Frame]) {
        if self.is_idle() {
            return;
        }
        let ([cutoff, peak, share], [cutoff_hz, peak_target, share_target]) =
            (&mut self.controls, self.targets);
        for frame in frames {
            if !(cutoff.rests_at(cutoff_hz) && peak.rests_at(peak_target)) {
                self.lowpass.tune(cutoff.next(cutoff_hz) / self.rate_hz, peak.next(peak_target));
            }
            *frame = blend(*frame, self.lowpass.next(*frame), share.next(share_target) as f32);
        }
    }
}
