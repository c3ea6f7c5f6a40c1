//! Decides, for each output callback, where in the input to play and how fast.
//!
//! The two [`Clock`]s say which input frame ought to be playing. Their rates give the speed, and a slow
//! loop removes what error is left. As in Adriaensen's zita-ajbridge, the error is the whole delay at one
//! instant, fraction included, and one jump sets it at the start. Times are arguments, so that the same
//! code runs on simulated clocks.

use super::clock::{Clock, MAX_DRIFT, Stamp};
use super::target::{Latency, Target};

/// How long both clocks are watched before the sound starts.
const WARM_UP_S: f64 = 0.35;
/// How long input must have been on time before the sound starts or resumes.
const STEADY_S: f64 = 0.05;
/// The loop's time constant grows with its age, from this up to a share of the clocks' memory.
const QUICKEST_S: f64 = 0.3;
const SHARE_OF_MEMORY: f64 = 0.6;
/// A correction goes beyond this only as far as its error matters beside the latency.
const GENTLE_CORRECTION: f64 = 40e-6;
/// Errors up to this much, and a share of the latency, are steered away. Larger ones take a jump.
const STEERABLE_S: f64 = 0.01;

/// What stays the same while two streams are open.
#[derive(Clone, Copy, Debug)]
pub struct Timing {
    pub input_hz: u32,
    pub output_hz: u32,
    pub input_buffer_frames: u32,
    pub output_buffer_frames: u32,
    /// How far the resampler reads ahead of what it plays.
    pub lookahead_frames: usize,
    pub latency: Latency,
    /// The drift when these devices were last open.
    pub expected_drift: f64,
}

/// What to do with one block of output. Frames are counted in the input, from its first.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Decision {
    /// Play no input, and discard what comes before this frame.
    Rest { keep_from: u64 },
    /// Begin to play at this frame.
    Start { frame: u64, speed: f64 },
    /// Play on, and reach this speed by the end of the block.
    Continue { speed: f64 },
}

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    WarmingUp,
    Resting { steady_since_s: Option<f64> },
    Playing,
}

/// Plain logic: no device, no audio, and no allocation after `new`.
pub struct Controller {
    timing: Timing,
    input: Clock,
    output: Clock,
    target: Target,
    mode: Mode,
    input_frames: u64,
    input_blocks: u64,
    output_frames: u64,
    /// When both clocks were first known.
    born_s: Option<f64>,
    /// Set from when the output runs dry until the late input arrives.
    starved: bool,
    smooth_drift: f64,
    correction: f64,
    error_s: f64,
    underruns: u64,
}

impl Controller {
    pub fn new(timing: Timing) -> Self {
        let lookahead_s = timing.lookahead_frames as f64 / f64::from(timing.input_hz);
        Self {
            timing,
            input: Clock::new(timing.input_hz, 1.0 + timing.expected_drift),
            output: Clock::new(timing.output_hz, 1.0),
            target: Target::new(timing.latency, lookahead_s + timing.output_buffer_s()),
            mode: Mode::WarmingUp,
            input_frames: 0,
            input_blocks: 0,
            output_frames: 0,
            born_s: None,
            starved: false,
            smooth_drift: 0.0,
            correction: 0.0,
            error_s: 0.0,
            underruns: 0,
        }
    }

    /// An input callback has run. The stamp counts every frame so far.
    pub fn input_arrived(&mut self, stamp: Stamp) {
        let wait_s = stamp.time_s - self.input.due_s(self.input_frames as f64);
        self.input_frames = stamp.frames as u64;
        self.input_blocks += 1;
        if self.mode == Mode::WarmingUp && self.input.is_known() {
            // A host may ignore the buffer size that it was asked for.
            let block_frames =
                (self.input_frames / self.input_blocks).max(self.timing.input_buffer_frames.into());
            self.target.allow_for(block_frames as f64 / f64::from(self.timing.input_hz), wait_s);
        }
        if std::mem::take(&mut self.starved) {
            self.target.note_dropout(stamp.time_s, wait_s);
        }
        self.input.observe(stamp);
    }

    /// An output callback wants `frames`. The resampler has read `frames_read`, and is at `position`.
    pub fn decide(&mut self, now_s: f64, frames: usize, frames_read: u64, position: f64) -> Decision {
        let first = self.output_frames;
        self.output_frames += frames as u64;
        self.output.observe(Stamp { time_s: now_s, frames: self.output_frames as f64 });
        if !(self.input.is_known() && self.output.is_known()) {
            return Decision::Rest {
                keep_from: self.input_frames.saturating_sub(self.timing.input_hz.into()),
            };
        }
        let age_s = now_s - *self.born_s.get_or_insert(now_s);
        if self.mode == Mode::WarmingUp && age_s >= WARM_UP_S {
            self.rest();
        }

        let wanted = self.wanted_position(first);
        if self.mode == Mode::Playing {
            self.error_s = (wanted - position) / f64::from(self.timing.input_hz);
            if self.error_s.abs() <= self.steerable_s() {
                self.steer(age_s, frames);
                return Decision::Continue { speed: self.speed() };
            }
            self.rest();
        }
        (self.smooth_drift, self.correction, self.error_s) = (self.drift(), 0.0, 0.0);

        let needed = self.wanted_position(self.output_frames) + self.timing.lookahead_frames as f64;
        if let Mode::Resting { steady_since_s } = &mut self.mode {
            if needed > self.input_frames as f64 {
                *steady_since_s = None;
            } else if now_s - *steady_since_s.get_or_insert(now_s) >= STEADY_S && wanted >= frames_read as f64
            {
                self.mode = Mode::Playing;
                return Decision::Start { frame: wanted.round() as u64, speed: self.speed() };
            }
        }
        Decision::Rest { keep_from: wanted as u64 }
    }

    /// The input ran out in the middle of a block.
    pub fn ran_dry(&mut self) {
        self.underruns += 1;
        self.starved = true;
        self.rest();
    }

    /// Stops playing until the input is steady.
    pub fn rest(&mut self) {
        self.mode = Mode::Resting { steady_since_s: None };
    }

    pub fn is_playing(&self) -> bool {
        self.mode == Mode::Playing
    }

    /// How much faster than nominal the input runs, measured by the output's clock.
    pub fn drift(&self) -> f64 {
        self.input.pace() / self.output.pace() - 1.0
    }

    /// From a frame's capture until it is played, if its block starts to play when it is asked for.
    pub fn latency_s(&self) -> f64 {
        self.target_s() + self.error_s
    }

    pub fn target_s(&self) -> f64 {
        self.target.latency_s()
    }

    /// How often the input ran out.
    pub fn underruns(&self) -> u64 {
        self.underruns
    }

    /// How often the input and the output device have lost frames.
    pub fn slips(&self) -> (u64, u64) {
        (self.input.slips(), self.output.slips())
    }

    /// The input position that gives the target latency at an output frame.
    fn wanted_position(&self, output_frame: u64) -> f64 {
        let played_s = self.output.due_s(output_frame as f64) + self.timing.output_buffer_s();
        self.input.frames_at(played_s - self.target_s())
    }

    fn suspects_slip(&self) -> bool {
        self.input.suspects_slip() || self.output.suspects_slip()
    }

    fn steerable_s(&self) -> f64 {
        STEERABLE_S + self.target_s() * if self.suspects_slip() { 0.5 } else { 0.05 }
    }

    /// A proportional loop behind a low-pass, critically damped. The measured drift does an integrator's job.
    fn steer(&mut self, age_s: f64, frames: usize) {
        let block_s = frames as f64 / f64::from(self.timing.output_hz);
        let share = |time_constant_s: f64| block_s / (block_s + time_constant_s / 4.0);
        let slowest_s = SHARE_OF_MEMORY * self.input.memory_s().max(self.output.memory_s());
        let drift_time_s = (age_s / 3.0).clamp(QUICKEST_S, slowest_s);
        self.smooth_drift += share(drift_time_s) * (self.drift() - self.smooth_drift);

        // With latency to spare there is no hurry, and a steady pitch matters more.
        let error_time_s = drift_time_s.max(50.0 * self.target_s()).min(slowest_s);
        if !self.suspects_slip() {
            let limit = GENTLE_CORRECTION + self.error_s.abs() / (100.0 * self.target_s());
            let wanted = (self.error_s / error_time_s).clamp(-limit, limit);
            self.correction += share(error_time_s) * (wanted - self.correction);
        }
    }

    fn speed(&self) -> f64 {
        1.0 + (self.smooth_drift + self.correction).clamp(-MAX_DRIFT, MAX_DRIFT)
    }
}

impl Timing {
    fn output_buffer_s(&self) -> f64 {
        f64::from(self.output_buffer_frames) / f64::from(self.output_hz)
    }
}
