//! Loudness by ITU-R BS.1770, and its range by EBU Tech 3342.
//!
//! The `ebur128` crate filters and weights each 100 ms. The gates are ours, as its own would drop the quiet blocks
//! for good: ours can say what the loudness will be after a gain, for any number of files, in bounded memory.

mod gates;

use std::collections::VecDeque;
use std::ops::RangeInclusive;

use ebur128::{Channel, EbuR128, Mode};

pub use self::gates::Loudness;
use crate::speakers::{self, BACK_LEFT, BACK_RIGHT, LFE, SIDE_LEFT, SIDE_RIGHT, Speaker};

const STEP_MS: u32 = 100;
const MOMENTARY_STEPS: usize = 4;
const SHORT_TERM_STEPS: usize = 30;
/// The most channels that one of the crate's meters takes.
const GROUP_CHANNELS: usize = 64;

/// Meters one stream of interleaved samples.
pub struct LoudnessMeter {
    groups: Vec<EbuR128>,
    channels: usize,
    step_frames: usize,
    frames_in_step: usize,
    /// The power of the latest steps, the newest first.
    steps: VecDeque<f64>,
    loudness: Loudness,
}

impl LoudnessMeter {
    /// Below these the weighting filter's shelf is out of the band, and above them it loses its precision.
    pub const RATES_HZ: RangeInclusive<u32> = 4000..=768_000;

    /// A meter for channels with these speakers, if the rate is one of [`Self::RATES_HZ`].
    pub fn new(speakers: &[Speaker], rate_hz: u32) -> Option<Self> {
        let group = |weights: &[Channel]| {
            let mut meter = EbuR128::new(weights.len() as u32, rate_hz, Mode::M).ok()?;
            meter.set_channel_map(weights).ok().map(|()| meter)
        };
        Self::RATES_HZ.contains(&rate_hz).then_some(())?;
        Some(Self {
            groups: weights(speakers).chunks(GROUP_CHANNELS).map(group).collect::<Option<_>>()?,
            channels: speakers.len(),
            step_frames: (rate_hz * STEP_MS / 1000) as usize,
            frames_in_step: 0,
            steps: VecDeque::new(),
            loudness: Loudness::default(),
        })
    }

    /// Takes the stream's next whole frames.
    pub fn measure(&mut self, mut samples: &[f64]) {
        while samples.len() >= self.channels {
            let frames = (self.step_frames - self.frames_in_step).min(samples.len() / self.channels);
            let (piece, rest) = samples.split_at(frames * self.channels);
            self.filter(piece);
            (samples, self.frames_in_step) = (rest, (self.frames_in_step + frames) % self.step_frames);
            if self.frames_in_step == 0 {
                self.finish_step();
            }
        }
    }

    /// What was measured since the last call. The stream goes on.
    pub fn take(&mut self) -> Loudness {
        std::mem::take(&mut self.loudness)
    }

    fn filter(&mut self, samples: &[f64]) {
        const WHOLE: &str = "the meter is given whole frames";
        if let [meter] = &mut self.groups[..] {
            return meter.add_frames_f64(samples).expect(WHOLE);
        }
        for (index, meter) in self.groups.iter_mut().enumerate() {
            let frames = samples.chunks_exact(self.channels);
            let own = frames.flat_map(|frame| frame.iter().skip(index * GROUP_CHANNELS).take(GROUP_CHANNELS));
            meter.add_frames_f64(&own.copied().collect::<Vec<_>>()).expect(WHOLE);
        }
    }

    fn finish_step(&mut self) {
        let lufs =
            |meter: &EbuR128| meter.loudness_window(STEP_MS).expect("a step is shorter than the window");
        self.steps.truncate(SHORT_TERM_STEPS - 1);
        self.steps.push_front(self.groups.iter().map(lufs).map(gates::power).sum());
        let mean = |count| {
            (self.steps.len() >= count).then(|| self.steps.iter().take(count).sum::<f64>() / count as f64)
        };
        self.loudness.add_blocks(mean(MOMENTARY_STEPS), mean(SHORT_TERM_STEPS));
    }
}

/// The LFE does not count, and speakers from 60 to 120 degrees to either side count 1.5 dB more.
fn weights(speakers: &[Speaker]) -> Vec<Channel> {
    // The EBU's own five-channel test file names no speakers.
    if speakers == [speakers::NONE; 5] {
        return weights(&speakers::of_mask(Some(0x37), 5));
    }
    let weight = |&speaker: &Speaker| match speaker {
        _ if speakers.len() == 1 => Channel::Center,
        LFE => Channel::Unused,
        SIDE_LEFT | SIDE_RIGHT => Channel::LeftSurround,
        BACK_LEFT | BACK_RIGHT if !speakers.contains(&SIDE_LEFT) => Channel::LeftSurround,
        _ => Channel::Center,
    };
    speakers.iter().map(weight).collect()
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::level::amplitude;

    /// Stretches of 1 kHz, each with its seconds and every channel's level.
    fn measured(mask: Option<u32>, rate_hz: u32, stretches: &[(f64, &[f64])]) -> Loudness {
        let mut meter = LoudnessMeter::new(&speakers::of_mask(mask, stretches[0].1.len()), rate_hz).unwrap();
        for (seconds, levels_db) in stretches {
            let sine = |frame| (TAU * 1000.0 * f64::from(frame) / f64::from(rate_hz)).sin();
            let levels: Vec<_> = levels_db.iter().map(|&level_db| amplitude(level_db)).collect();
            let frames = (0..(seconds * f64::from(rate_hz)) as u32).map(sine);
            let samples: Vec<_> =
                frames.flat_map(|sine| levels.iter().map(move |level| level * sine)).collect();
            samples.chunks(777 * levels.len()).for_each(|block| meter.measure(block));
        }
        meter.take()
    }

    fn stereo(rate_hz: u32, stretches: &[(f64, f64)]) -> Loudness {
        let pairs: Vec<_> = stretches.iter().map(|&(seconds, level_db)| (seconds, [level_db; 2])).collect();
        measured(
            None,
            rate_hz,
            &pairs.iter().map(|(seconds, pair)| (*seconds, &pair[..])).collect::<Vec<_>>(),
        )
    }

    #[track_caller]
    fn assert_near(found: Option<f64>, wanted: f64, tolerance: f64) {
        assert!(found.is_some_and(|found| (found - wanted).abs() <= tolerance), "{found:?}, not {wanted}");
    }

    #[test]
    fn integrated_loudness_meets_tech_3341() {
        let cases: [(&[(f64, f64)], f64); 5] = [
            (&[(20.0, -23.0)], -23.0),
            (&[(20.0, -33.0)], -33.0),
            (&[(10.0, -36.0), (60.0, -23.0), (10.0, -36.0)], -23.0),
            (&[(10.0, -72.0), (10.0, -36.0), (60.0, -23.0), (10.0, -36.0), (10.0, -72.0)], -23.0),
            (&[(20.0, -26.0), (20.1, -20.0), (20.0, -26.0)], -23.0),
        ];
        for (stretches, wanted) in cases {
            assert_near(stereo(48_000, stretches).integrated_lufs(0.0), wanted, 0.1);
        }
        let (five, six) = ([-28.0, -28.0, -24.0, -30.0, -30.0], [-28.0, -28.0, -24.0, -6.0, -30.0, -30.0]);
        for (mask, levels_db) in [(None, &five[..]), (Some(0x3F), &six), (Some(0x60F), &six)] {
            assert_near(measured(mask, 48_000, &[(2.0, levels_db)]).integrated_lufs(0.0), -23.0, 0.1);
        }
    }

    #[test]
    fn the_range_meets_tech_3342() {
        let cases: [(&[f64], f64); 4] = [
            (&[-20.0, -30.0], 10.0),
            (&[-20.0, -15.0], 5.0),
            (&[-40.0, -20.0], 20.0),
            (&[-50.0, -35.0, -20.0, -35.0, -50.0], 15.0),
        ];
        for (levels_db, wanted) in cases {
            let stretches: Vec<_> = levels_db.iter().map(|&level_db| (20.0, level_db)).collect();
            assert_near(stereo(8000, &stretches).range_lu(), wanted, 0.1);
        }
    }

    #[test]
    fn any_rate_and_any_number_of_channels_is_metered() {
        for rate_hz in [11_025, 44_100, 192_000, 768_000] {
            assert_near(stereo(rate_hz, &[(0.5, -23.0)]).integrated_lufs(0.0), -23.0, 0.1);
        }
        assert_near(measured(None, 16_000, &[(0.5, &[-43.0; 200])]).integrated_lufs(0.0), -23.0, 0.1);
        assert!(LoudnessMeter::new(&[speakers::CENTRE], 1000).is_none());
        assert_eq!(stereo(8000, &[(0.39, -23.0)]).integrated_lufs(0.0), None);
    }

    #[test]
    fn a_gain_allows_for_the_blocks_that_it_lifts_through_the_gate() {
        let gain_db = stereo(8000, &[(10.0, -64.0), (10.0, -72.0)]).gain_db_for(-23.0).unwrap();
        let lifted = stereo(8000, &[(10.0, gain_db - 64.0), (10.0, gain_db - 72.0)]);
        assert_near(lifted.integrated_lufs(0.0), -23.0, 0.01);
    }
}
