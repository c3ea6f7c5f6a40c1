//! Mix, Output and Bypass.

use super::smooth::Smoother;
use super::{CHUNK_FRAMES, Frame, OutputSettings, SILENCE, blend, ease, scale, sum};

/// Below this Mix, the dry sound loses Split's shift of phase, until at 0 it is the input.
const LEAST_SHIFTED_MIX: f64 = 0.1;
/// The mix, the gain and the bypass that leave the effect as it is.
const WET_ALONE: [f64; 3] = [1.0, 1.0, 0.0];

pub struct OutputStage {
    /// The mix, the gain and the bypass.
    targets: [f64; 3],
    gains: [Smoother; 3],
}

impl OutputStage {
    pub fn new(rate_hz: u32) -> Self {
        Self { targets: WET_ALONE, gains: [Smoother::control(rate_hz.into()); 3] }
    }

    /// Takes up `settings` as if they had always held.
    pub fn reset(&mut self, settings: OutputSettings) {
        self.set(settings);
        self.gains.iter_mut().zip(self.targets).for_each(|(gain, target)| gain.jump(target));
    }

    pub fn set(&mut self, OutputSettings { mix, gain, bypass }: OutputSettings) {
        self.targets = [mix, gain, bypass.into()];
    }

    /// `shifts` put the dry sound in phase with Split. `read_dry` is asked only if that is heard.
    pub fn process(&mut self, frames: &mut [Frame], shifts: &[Frame], read_dry: impl FnOnce(&mut [Frame])) {
        if self.targets == WET_ALONE
            && self.gains.iter().zip(WET_ALONE).all(|(gain, value)| gain.rests_at(value))
        {
            return;
        }
        let dry = &mut [SILENCE; CHUNK_FRAMES][..frames.len()];
        read_dry(dry);
        for (index, (frame, &mut dry)) in frames.iter_mut().zip(dry).enumerate() {
            let [mix, gain, bypass] =
                [0, 1, 2].map(|control| self.gains[control].next(self.targets[control]));
            let shifted = shifts
                .get(index)
                .map_or(dry, |shift| sum(dry, scale(*shift, ease(mix / LEAST_SHIFTED_MIX) as f32)));
            *frame = blend(scale(blend(shifted, *frame, mix as f32), gain as f32), dry, bypass as f32);
        }
    }
}
