//! How far each converter's output is from the exact answer.

use std::f64::consts::TAU;
use std::fmt;

use anyhow::Result;
use resinc_engine::{Quality, Setup};
use resinc_signal::level::{decibels, larger, rms};
use resinc_signal::tone::phase;

use crate::converters::{Contestant, Recipe, ardftsrc};
use crate::driver::noise;
use crate::job::{Job, Pair, Way};
use crate::options::Options;
use crate::report::{Cell, Report, Table};

const THERE: Pair = Pair::new(44_100, 96_000);
const BACK: Pair = Pair::new(96_000, 44_100);
const NYQUIST_HZ: f64 = 22_050.0;
/// Within the flat band of every rival.
const AUDIBLE_HZ: f64 = 20_000.0;
const TONES: u32 = 24;
const NOISE_TONES: usize = 2000;
/// rubato's filter is as long as its block, rounded up to whole periods of the ratio. This is an even number of
/// them, so that its delay is whole frames, and as many as fit within a tone.
const BLOCK_FRAMES: usize = 256 * 147;

const RIVALS: [Subject; 5] = [
    Subject::Streaming(Contestant::Soxr(Recipe::Vhq)),
    Subject::Streaming(Contestant::Soxr(Recipe::VhqFlat)),
    Subject::Streaming(Contestant::Soxr(Recipe::Bits33Flat)),
    Subject::Streaming(Contestant::RubatoLongFft),
    Subject::Ardftsrc,
];

#[derive(Clone, Copy)]
enum Subject {
    Resinc(Quality),
    Streaming(Contestant),
    Ardftsrc,
}

pub fn run(options: &Options, report: &mut Report) -> Result<()> {
    let mut table =
        Table::new("accuracy", "The worst tone's error, and the null of noise after a round trip");
    let ours = Quality::ALL.iter().map(|&quality| Subject::Resinc(quality));
    for subject in ours.chain(RIVALS.into_iter().filter(|_| !options.no_rivals)) {
        let top_hz = match subject {
            Subject::Resinc(quality) => quality.passband() * NYQUIST_HZ,
            _ => AUDIBLE_HZ,
        };
        let errors = [Pair::MAIN, THERE, BACK].map(|pair| subject.error(pair, top_hz));
        let error =
            errors.into_iter().try_fold(0.0, |worst, error| error.map(|error| larger(worst, error)))?;
        table.push([
            ("converter", Cell::text(subject)),
            ("tones up to", Cell::number(top_hz / 1e3, 2, " kHz")),
            ("error", Cell::number(decibels(error), 0, " dB")),
            ("round trip", Cell::number(decibels(subject.null(top_hz.min(AUDIBLE_HZ))?), 0, " dB")),
        ]);
    }
    report.add(table);
    Ok(())
}

impl Subject {
    /// The most that a tone up to `top_hz` differs from the exact answer. Each lasts a second, and its middle counts.
    fn error(self, pair: Pair, top_hz: f64) -> Result<f64> {
        let tones = |rate_hz: u32| -> Vec<f64> {
            let tone = |index: u32| {
                let hertz = (top_hz * (f64::from(index) / f64::from(TONES)).sqrt()).floor();
                (0..rate_hz as usize).map(move |frame| 0.5 * phase(hertz, frame, rate_hz.into()).sin())
            };
            (1..=TONES).flat_map(tone).collect()
        };
        let (output, exact, second) =
            (self.convert(pair, &tones(pair.from_hz))?, tones(pair.to_hz), pair.to_hz as usize);
        let middle = second * 45 / 100..second * 55 / 100;
        let seconds = output.chunks(second).zip(exact.chunks(second));
        Ok(seconds
            .map(|(output, exact)| difference(&output[middle.clone()], &exact[middle.clone()]))
            .fold(0.0, larger))
    }

    /// What is left of noise up to `top_hz` when its copy from a round trip is subtracted.
    fn null(self, top_hz: f64) -> Result<f64> {
        let second = THERE.from_hz as usize;
        let cycle: Vec<f64> = (0..second).map(|frame| (TAU * frame as f64 / second as f64).sin()).collect();
        let (mut period, mut random) = (vec![0.0; second], noise().map(|sample| sample + 0.5));
        for _ in 0..NOISE_TONES {
            let [hertz, start] =
                [top_hz, second as f64].map(|most| (most * random.next().unwrap_or(0.0)) as usize);
            for (frame, sample) in period.iter_mut().enumerate() {
                *sample += cycle[(start + hertz * frame) % second] / 256.0;
            }
        }
        let back = self.convert(BACK, &self.convert(THERE, &period.repeat(5))?)?;
        Ok(difference(&back[2 * second..3 * second], &period))
    }

    /// Converts one channel, with no delay.
    fn convert(self, pair: Pair, samples: &[f64]) -> Result<Vec<f64>> {
        match self {
            Self::Resinc(quality) => {
                Ok(Setup::new(pair.from_hz, pair.to_hz).quality(quality).converter()?.convert(samples))
            }
            Self::Ardftsrc => ardftsrc::convert(pair, samples),
            Self::Streaming(contestant) => {
                let click = stream(contestant, pair, &[1.0])?;
                let delay =
                    (0..click.len()).max_by(|&a, &b| click[a].total_cmp(&click[b])).unwrap_or_default();
                Ok(stream(contestant, pair, samples)?.split_off(delay))
            }
        }
    }
}

/// Feeds `samples`, and then enough silence to bring all of them out.
fn stream(contestant: Contestant, pair: Pair, samples: &[f64]) -> Result<Vec<f64>> {
    let mut driver =
        contestant.start(Job::fixed(pair, 1), Way { block_frames: BLOCK_FRAMES, planar: true })?;
    let (mut padded, mut heard) = (samples.to_vec(), Vec::new());
    padded.resize(samples.len().next_multiple_of(BLOCK_FRAMES) + 2 * BLOCK_FRAMES, 0.0);
    padded.chunks(BLOCK_FRAMES).for_each(|block| driver.listen(block, &mut heard));
    Ok(heard)
}

/// The level of the difference, relative to that of `exact`.
fn difference(found: &[f64], exact: &[f64]) -> f64 {
    rms(&found.iter().zip(exact).map(|(found, exact)| found - exact).collect::<Vec<_>>()) / rms(exact)
}

impl fmt::Display for Subject {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Resinc(quality) => write!(formatter, "Resinc {quality}"),
            Self::Streaming(contestant) => contestant.fmt(formatter),
            Self::Ardftsrc => formatter.write_str("ardftsrc PRESET_HIGH f64"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A rival that was a fraction of a frame late would seem far worse than it is.
    #[test]
    fn a_rival_that_delays_its_output_is_aligned() -> Result<()> {
        assert!(decibels(Subject::Streaming(Contestant::RubatoLongFft).null(1000.0)?) < -100.0);
        Ok(())
    }
}
