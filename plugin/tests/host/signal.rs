//! Test signals, and measurements of both channels. A NaN fails every one of them.

use std::f64::consts::TAU;

pub use resinc_signal::level::largest;
use resinc_signal::level::{larger, peak};
use resinc_signal::tone::{fit, phase};

use crate::host::{Frame, Host};

/// The rate of every test that is not about rates. A beat is then 24,000 frames.
pub const RATE: usize = 48_000;
pub const BEAT: usize = RATE / 2;
pub const BAR: usize = 4 * BEAT;
/// The peak of every tone.
pub const LEVEL: f64 = 0.5;

/// Vigna's SplitMix64.
pub struct Random(pub u64);

impl Random {
    /// From 0 to 1.
    pub fn unit(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        (mixed >> 11) as f64 / (1_u64 << 53) as f64
    }

    pub fn below(&mut self, limit: usize) -> usize {
        (self.unit() * limit as f64) as usize
    }
}

pub fn silence(frames: usize) -> Vec<Frame> {
    vec![[0.0; 2]; frames]
}

pub fn noise(frames: usize) -> Vec<Frame> {
    let mut random = Random(1);
    (0..frames).map(|_| [(); 2].map(|()| (random.unit() - 0.5) as f32)).collect()
}

pub fn tone(hz: f64, rate_hz: usize, frames: usize) -> Vec<Frame> {
    (0..frames).map(|frame| [(LEVEL * (TAU * hz * frame as f64 / rate_hz as f64).sin()) as f32; 2]).collect()
}

/// The project's piece of music, and its rate.
pub fn clip() -> (usize, Vec<Frame>) {
    let clip = hound::WavReader::open(concat!(env!("CARGO_MANIFEST_DIR"), "/../assets/clip.wav")).unwrap();
    let spec = clip.spec();
    let full_scale = (1 << (spec.bits_per_sample - 1)) as f32;
    let samples: Vec<_> =
        clip.into_samples::<i32>().map(|sample| sample.unwrap() as f32 / full_scale).collect();
    (spec.sample_rate as usize, samples.as_chunks().0.to_vec())
}

pub fn mixed(first: &[Frame], second: &[Frame]) -> Vec<Frame> {
    first.iter().zip(second).map(|(first, second)| [first[0] + second[0], first[1] + second[1]]).collect()
}

/// Relative to a tone's.
pub fn rms_db(frames: &[Frame]) -> f64 {
    let power: f64 = frames.as_flattened().iter().map(|sample| f64::from(*sample).powi(2)).sum();
    decibels((power / frames.len() as f64).sqrt() / LEVEL)
}

pub fn decibels(gain: f64) -> f64 {
    20.0 * gain.log10()
}

/// Relative to [`LEVEL`].
pub fn peak_db(frames: &[Frame]) -> f64 {
    assert!(!frames.is_empty());
    decibels(peak(frames.as_flattened().iter().copied()) / LEVEL)
}

pub fn difference(first: &[Frame], second: &[Frame]) -> Vec<Frame> {
    first.iter().zip(second).map(|(first, second)| [first[0] - second[0], first[1] - second[1]]).collect()
}

pub fn channels(frames: &[Frame]) -> [Vec<f64>; 2] {
    [0, 1].map(|channel| frames.iter().map(|frame| frame[channel].into()).collect())
}

/// The level of the component at `hz` in the louder channel, relative to [`LEVEL`]. A window keeps other tones out.
pub fn component_db(frames: &[Frame], hz: f64, rate_hz: usize) -> f64 {
    let window = |index: usize| (TAU / 2.0 * index as f64 / frames.len() as f64).sin().powi(6) / 0.3125;
    let [left, right] = channels(frames).map(|samples| {
        let windowed: Vec<_> =
            samples.iter().enumerate().map(|(index, sample)| sample * window(index)).collect();
        fit(&windowed, |frame| phase(hz, frame, rate_hz as f64)).sine.amplitude
    });
    decibels(larger(left, right) / LEVEL)
}

/// Asserts that `frames` are a tone at `hz` and [`LEVEL`], with nothing else above `rest_db`.
#[track_caller]
pub fn assert_tone(frames: &[Frame], hz: f64, rate_hz: usize, rest_db: f64) {
    for samples in channels(frames) {
        let fit = fit(&samples, |frame| phase(hz, frame, rate_hz as f64));
        let [level, rest] = [fit.sine.amplitude, peak(fit.rest)].map(|size| decibels(size / LEVEL));
        assert!(
            level.abs() < 0.02 && rest < rest_db,
            "{hz} Hz is at {level:.3} dB, and the rest at {rest:.1} dB"
        );
    }
}

/// Asserts that `output` is exactly `input`, `latency` frames late, from input frame `start` on.
#[track_caller]
pub fn assert_nulls(input: &[Frame], output: &[Frame], latency: usize, start: usize) {
    assert_same(&input[start..output.len() - latency], &output[start + latency..]);
}

#[track_caller]
pub fn assert_same(first: &[Frame], second: &[Frame]) {
    assert_eq!(first.len(), second.len());
    if let Some(index) = first.iter().zip(second).position(|(first, second)| first != second) {
        panic!("they part at frame {index}, by up to {:.1} dB", peak_db(&difference(first, second)));
    }
}

/// Asserts that a low tone has no step or corner: its second difference stays 46 dB below [`LEVEL`].
#[track_caller]
pub fn assert_no_click(frames: &[Frame], what: &str) {
    let bends = differences(frames, 2);
    let worst_db = peak_db(&bends);
    assert!(worst_db < decibels(0.005), "{what}: a click of {worst_db:.1} dB at frame {}", loudest(&bends));
}

/// The frame of the largest sample.
#[track_caller]
pub fn loudest(frames: &[Frame]) -> usize {
    let highest = peak(frames.as_flattened().iter().copied());
    frames.iter().position(|frame| peak(*frame) == highest).expect("every sample is a number")
}

/// Silence, with one smooth pulse that peaks at `place`.
pub fn pulse(place: usize, frames: usize) -> Vec<Frame> {
    let height = |frame: usize| LEVEL * (-((frame as f64 - place as f64) / 12.0).powi(2)).exp();
    (0..frames)
        .map(|frame| [if frame.abs_diff(place) < 80 { height(frame) as f32 } else { 0.0 }; 2])
        .collect()
}

/// The peak of the fourth difference, scaled to 0 dB at Nyquist. It shows ticks far too faint to be clicks.
pub fn tick_db(frames: &[Frame]) -> f64 {
    peak_db(&differences(frames, 4)) - decibels(16.0)
}

fn differences(frames: &[Frame], order: usize) -> Vec<Frame> {
    (0..order).fold(frames.to_vec(), |frames, _| difference(&frames[1..], &frames))
}

impl Host {
    /// Plays the script over a point that slowly circles in the two channels, and returns the input frame that is heard at each frame.
    ///
    /// A ramp would do, but for the filters' ripple. That changes the circle's size, and not the angle.
    pub fn positions(&mut self, frames: usize) -> Vec<f64> {
        self.positions_and_gains(frames).into_iter().map(|(position, _)| position).collect()
    }

    pub fn positions_and_gains(&mut self, frames: usize) -> Vec<(f64, f64)> {
        let (latency, turn_frames) = (self.latency(), 4.0 * frames as f64);
        let input: Vec<Frame> = (0..frames + latency)
            .map(|frame| {
                <[f64; 2]>::from((TAU * frame as f64 / turn_frames).sin_cos()).map(|part| part as f32)
            })
            .collect();
        let read = |frame: &Frame| {
            let [sine, cosine] = frame.map(f64::from);
            (sine.atan2(cosine) / TAU * turn_frames, sine.hypot(cosine))
        };
        self.run(&input)[latency..].iter().map(read).collect()
    }
}

/// The middle of each splice that moves the head, and the position that the new head would have there.
pub fn jumps(positions: &[f64]) -> Vec<(usize, f64)> {
    const STRIDE: usize = 16;
    /// Past the ringing at the start of the input, and past the end of a crossfade.
    const CLEAR: usize = 500;
    let speed_at = |frame: usize| (positions[frame + STRIDE] - positions[frame]) / STRIDE as f64;
    let is_steady = |frame: &usize| (0.0..4.5).contains(&speed_at(*frame));
    let unsteady: Vec<_> = (CLEAR..positions.len() - 2 * CLEAR).filter(|frame| !is_steady(frame)).collect();
    let jump = |frames: &[usize]| {
        let middle = frames[0].midpoint(frames[frames.len() - 1] + STRIDE);
        let [soon, later] = [1, 2].map(|step| positions[middle + step * CLEAR - 100]);
        (middle, soon - (later - soon) * (CLEAR - 100) as f64 / CLEAR as f64)
    };
    unsteady.chunk_by(|frame, next| next - frame < CLEAR).map(jump).collect()
}

#[track_caller]
pub fn assert_jumps_at(positions: &[f64], expected: &[usize], tolerance: usize) {
    let found: Vec<_> = jumps(positions).into_iter().map(|(frame, _)| frame).collect();
    let is_near = found.iter().zip(expected).all(|(found, expected)| found.abs_diff(*expected) <= tolerance);
    assert!(is_near && found.len() == expected.len(), "at {found:?}, not {expected:?}");
}

#[test]
fn a_fault_in_the_right_channel_alone_fails_every_measurement() {
    for fault in [f32::NAN, -f32::NAN, 0.9] {
        let mut frames = tone(100.0, RATE, 4800);
        frames[2400][1] = fault;
        assert!(peak_db(&frames).is_nan() || peak_db(&frames) > 1.0);
        assert!(std::panic::catch_unwind(|| assert_tone(&frames, 100.0, RATE, -120.0)).is_err());
        assert!(std::panic::catch_unwind(|| assert_no_click(&frames, "a fault")).is_err());
    }
}
