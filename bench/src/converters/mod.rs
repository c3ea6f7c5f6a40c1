//! Resinc and its rivals behind one interface.

pub mod ardftsrc;
mod chunked;
mod resampler_fft;
mod resinc;
mod rubato;
mod samplerate;
mod soxr;

use std::fmt;

use anyhow::{Context, Result};
use resinc_engine::{Quality, Schedule};

use self::chunked::Chunked;
use crate::driver::{Driver, Feeder};
use crate::job::{Job, Pair, Way};
use crate::resampler::{Float, Resampler};

pub use samplerate::Sinc;
pub use soxr::Recipe;

/// The versions of the C libraries that were linked.
pub fn library_versions() -> [String; 2] {
    [soxr::version(), samplerate::version()]
}

/// A converter with its settings. Each gets samples of the width that it computes in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Contestant {
    Resinc(Quality, Schedule),
    ResincVarispeed(Quality),
    Soxr(Recipe),
    RubatoFft32,
    RubatoFft64,
    RubatoLongFft,
    RubatoSinc,
    Samplerate(Sinc),
    ResamplerFft,
    Ardftsrc,
}

impl Contestant {
    pub fn project(self) -> &'static str {
        match self {
            Self::Resinc(..) | Self::ResincVarispeed(_) => "Resinc",
            Self::Soxr(_) => "libsoxr",
            Self::RubatoFft32 | Self::RubatoFft64 | Self::RubatoLongFft | Self::RubatoSinc => "rubato",
            Self::Samplerate(_) => "libsamplerate",
            Self::ResamplerFft => "resampler",
            Self::Ardftsrc => "ardftsrc",
        }
    }

    pub fn setting(self) -> String {
        match self {
            Self::Resinc(quality, Schedule::RealTime) => format!("{quality}, real-time"),
            Self::Resinc(quality, _) => quality.to_string(),
            Self::ResincVarispeed(quality) => format!("{quality}, varispeed"),
            Self::Soxr(recipe) => recipe.name().into(),
            Self::RubatoFft32 => "Fft f32".into(),
            Self::RubatoFft64 => "Fft f64".into(),
            Self::RubatoLongFft => "Fft f64, long blocks".into(),
            Self::RubatoSinc => "Async sinc f32".into(),
            Self::Samplerate(sinc) => format!("{sinc:?}").to_lowercase(),
            Self::ResamplerFft => "FFT".into(),
            Self::Ardftsrc => "PRESET_HIGH".into(),
        }
    }

    /// Whether it has these rates at all.
    pub fn takes(self, pair: Pair) -> bool {
        self != Self::ResamplerFft || resampler_fft::rates(pair).is_some()
    }

    /// Whether it can be called that way. `resampler` 0.5 panics on interleaved stereo at some rates.
    pub fn allows(self, way: Way) -> bool {
        self != Self::ResamplerFft || way.planar
    }

    /// Builds the converter, ready to be fed.
    pub fn start(self, job: Job, way: Way) -> Result<Box<dyn Driver>> {
        self.build(job, way).with_context(|| format!("{self} refuses {} kHz", job.pair))
    }

    fn build(self, job: Job, way: Way) -> Result<Box<dyn Driver>> {
        fn feed<S: Float>(job: Job, way: Way, resampler: impl Resampler<S> + 'static) -> Box<dyn Driver> {
            Box::new(Feeder::new(resampler, job, way))
        }
        Ok(match self {
            Self::Resinc(quality, schedule) => match resinc::Fixed::new(job, quality, schedule)? {
                fixed if quality.is_double_precision() => feed::<f64>(job, way, fixed),
                fixed => feed::<f32>(job, way, fixed),
            },
            Self::ResincVarispeed(quality) => match resinc::Variable::new(job, quality)? {
                variable if quality.is_double_precision() => feed::<f64>(job, way, variable),
                variable => feed::<f32>(job, way, variable),
            },
            Self::Soxr(recipe) if recipe.is_double() => {
                feed(job, way, soxr::Soxr::<f64>::new(job, way, recipe)?)
            }
            Self::Soxr(recipe) => feed(job, way, soxr::Soxr::<f32>::new(job, way, recipe)?),
            Self::RubatoFft32 => feed::<f32>(job, way, rubato::fft::<f32>(job, way)?),
            Self::RubatoFft64 => feed::<f64>(job, way, rubato::fft::<f64>(job, way)?),
            Self::RubatoLongFft => feed::<f64>(job, way, rubato::long_fft(job, way)?),
            Self::RubatoSinc => feed::<f32>(job, way, rubato::sinc(job, way)?),
            Self::Samplerate(sinc) => feed(job, way, samplerate::Samplerate::new(job, way, sinc)?),
            Self::ResamplerFft => {
                feed(job, way, Chunked::new(job, way, |channels| resampler_fft::build(job.pair, channels))?)
            }
            Self::Ardftsrc => {
                feed(job, way, Chunked::new(job, way, |channels| ardftsrc::build(job.pair, channels))?)
            }
        })
    }
}

impl fmt::Display for Contestant {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} {}", self.project(), self.setting())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::driver::Signal;
    use crate::job::{Motion, Pair};

    /// A converter that dropped input or left output behind would seem faster or slower than it is.
    #[test]
    fn every_converter_gives_the_frames_that_its_input_is_worth() -> Result<()> {
        let cases = [
            (Contestant::Resinc(Quality::High, Schedule::Throughput), Motion::Fixed),
            (Contestant::Resinc(Quality::Master, Schedule::RealTime), Motion::Fixed),
            (Contestant::ResincVarispeed(Quality::High), Motion::Wide),
            (Contestant::Soxr(Recipe::Hq), Motion::Fixed),
            (Contestant::Soxr(Recipe::VhqSharp), Motion::Fixed),
            (Contestant::Soxr(Recipe::VariableRate), Motion::Wide),
            (Contestant::RubatoFft32, Motion::Fixed),
            (Contestant::RubatoSinc, Motion::Wide),
            (Contestant::ResamplerFft, Motion::Fixed),
        ];
        for (contestant, motion) in cases {
            let job = Job { pair: Pair::new(96_000, 16_000), channels: 2, motion };
            for way in Way::all(&[256], job.channels).into_iter().filter(|way| contestant.allows(*way)) {
                let mut driver = contestant.start(job, way)?;
                let blocks = driver.load(Signal::Noise);
                let passes = if motion == Motion::Fixed { 24 } else { 2 };
                driver.pass();
                let frames: usize = (0..passes).map(|_| driver.pass()).sum();
                let worth = |block| 256.0 / job.pair.step() / motion.speed_at(block as f64 / blocks as f64);
                let expected = f64::from(passes) * (0..blocks).map(worth).sum::<f64>();
                assert!(
                    (frames as f64 / expected - 1.0).abs() < 0.1,
                    "{contestant}, {way}: {frames} of {expected}"
                );
            }
        }
        Ok(())
    }
}
