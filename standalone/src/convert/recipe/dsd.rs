//! When DSD's first three octaves are dropped by its reader, which is several times as fast as the engine at them.

use resinc_engine::{Edges, Phase, Quality};

use super::{Course, Recipe};
use crate::formats::{Codec, Info};
use crate::units::Speed;

impl Recipe {
    /// The reader's filter is too short for the finest qualities, or for over 96 kHz from DSD64. It has linear
    /// phase, and silence beyond the file's ends.
    pub fn decimates_dsd(&self, input: &Info, course: &Course) -> bool {
        let options = &self.options;
        let is_plain = *course == Course::Straight
            && (options.playing_speed(), options.phase, self.edges())
                == (Speed::NORMAL, Phase::Linear, Edges::default())
            && !(options.relabel || options.gapless || self.curve.is_some() || self.bank.is_some());
        input.codec == Codec::Dsd
            && is_plain
            && matches!(options.quality, Quality::Fast | Quality::High | Quality::Master)
            && u64::from(self.rate_hz_for(input)) * 2_822_400 <= u64::from(input.rate_hz) * 96_000
    }
}
