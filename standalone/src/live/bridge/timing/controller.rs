//! Decides, for each block of an output, where in one input to play and how fast.
//!
//! The input's [`Clock`] says which frame ought to be playing at the block's time. The two clocks' rates give the
//! speed, and a slow loop removes what error is left. As in Adriaensen's zita-ajbridge, the error is the whole
//! delay at one instant, fraction included, and one jump sets it at the start.
//!
//! ```text
//! captured --input's host--> due in --the target's delay--> due out --output's host--> heard
//! ```

use super::clock::{Clock, MAX_DRIFT};
use super::cues::{Arrival, Cue, Decision, Gaps, InputTiming};
use super::host_delay::HostDelay;
use super::target::Target;

/// How long a clock is watched before the sound starts.
pub const WARM_UP_S: f64 = 0.35;
/// A recording waits for so many of an input's callbacks, among which one is sure to have been prompt.
const PLACING_BLOCKS: u64 = 40;
/// How long input must have been on time before the sound starts or resumes.
const STEADY_S: f64 = 0.05;
/// The loop's time constant grows with its age, from this up to a share of the clocks' memory.
const QUICKEST_S: f64 = 0.3;
const SHARE_OF_MEMORY: f64 = 0.6;
/// A correction goes beyond this only as far as its error matters beside the latency.
const GENTLE_CORRECTION: f64 = 40e-6;
/// Errors up to this much, and a share of the latency, are steered away. Larger ones take a jump.
const STEERABLE_S: f64 = 0.01;
/// Latency comes down by playing this much faster: under two cents, and nothing is left out.
const DESCENT: f64 = 1000e-6;
/// A latency that was asked for is set afresh when the hosts' part changes by this share of it.
const HOST_TOLERANCE: f64 = 0.04;

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Resting { steady_since_s: Option<f64> },
    Playing,
}

pub struct Controller {
    timing: InputTiming,
    clock: Clock,
    host: HostDelay,
    target: Target,
    mode: Mode,
    frames: u64,
    blocks: u64,
    /// When the clock was first known.
    born_s: Option<f64>,
    is_warm: bool,
    /// What both hosts added when the sound started.
    settled_hosts_s: Option<f64>,
    /// Set from when the output runs dry until the late input arrives.
    starved: bool,
    smooth_drift: f64,
    correction: f64,
    error_s: f64,
    gaps: Gaps,
}

impl Controller {
    pub fn new(timing: InputTiming, is_automatic: bool) -> Self {
        Self {
            timing,
            clock: Clock::new(timing.rate_hz, timing.expected_pace),
            host: HostDelay::default(),
            target: Target::new(is_automatic, timing.lookahead_frames as f64 / f64::from(timing.rate_hz)),
            mode: Mode::Resting { steady_since_s: None },
            frames: 0,
            blocks: 0,
            born_s: None,
            is_warm: false,
            settled_hosts_s: None,
            starved: false,
            smooth_drift: 0.0,
            correction: 0.0,
            error_s: 0.0,
            gaps: Gaps::default(),
        }
    }

    pub fn input_arrived(&mut self, Arrival { stamp, captured_s }: Arrival) {
        let wait_s = stamp.time_s - self.clock.due_s(self.frames as f64);
        (self.frames, self.blocks) = (stamp.frames as u64, self.blocks + 1);
        if self.clock.is_known() {
            if !self.is_warm {
                // A host may ignore the buffer size that it was asked for.
                let block_frames = (self.frames / self.blocks).max(self.timing.block_frames.into());
                self.target.allow_for(block_frames as f64 / self.rate_hz(), wait_s);
                self.is_warm = stamp.time_s - *self.born_s.get_or_insert(stamp.time_s) >= WARM_UP_S;
            }
            self.target.note_wait(stamp.time_s, wait_s, std::mem::take(&mut self.starved));
            if let Some(captured_s) = captured_s {
                let due_s = self.clock.due_s(stamp.frames);
                self.host.observe(stamp.time_s, stamp.time_s - due_s, due_s - captured_s);
            }
        }
        self.clock.observe(stamp);
    }

    /// The resampler has read `frames_read`, and is at `position`.
    pub fn decide(&mut self, cue: &Cue, frames_read: u64, position: f64) -> Decision {
        if !self.is_warm || !cue.may_start {
            let kept_frames = (cue.aim_s + 1.0) * self.rate_hz();
            return Decision::Rest { keep_from: self.frames.saturating_sub(kept_frames as u64) };
        }
        self.take_aim(cue);
        let (from_s, to_s) = (cue.start_s - self.target.delay_s(), cue.end_s - self.target.delay_s());
        let wanted = self.clock.frames_at(from_s);
        let is_at_hand =
            self.clock.frames_at(to_s) + self.timing.lookahead_frames as f64 <= self.frames as f64;
        // A recording leaves silence for lost frames however few they are, so that it stays aligned.
        let is_lost = cue.is_recording && self.clock.slipped_between(from_s, to_s);
        let can_start = is_at_hand && !is_lost && wanted >= frames_read as f64;

        let was_playing = self.is_playing();
        if was_playing {
            self.error_s = (wanted - position) / self.rate_hz();
            if is_lost {
                self.rest();
            } else if self.error_s.abs() <= self.steerable_s(cue) {
                return Decision::Continue { speed: self.steer(cue) };
            } else {
                *if self.error_s > 0.0 { &mut self.gaps.skips } else { &mut self.gaps.underruns } += 1;
                self.rest();
            }
        }
        (self.smooth_drift, self.correction, self.error_s) = (self.drift(cue), 0.0, 0.0);
        if let Mode::Resting { steady_since_s } = &mut self.mode {
            *steady_since_s = is_at_hand.then(|| steady_since_s.unwrap_or(cue.now_s));
            let is_steady = steady_since_s.is_some_and(|since_s| cue.now_s - since_s >= STEADY_S);
            if can_start && (is_steady || was_playing || cue.is_recording) {
                self.mode = Mode::Playing;
                self.settled_hosts_s.get_or_insert(self.host.seconds().unwrap_or(0.0) + cue.host_s);
                return Decision::Start { frame: wanted.round() as u64, speed: self.speed(0.0) };
            }
        }
        // The newest input is kept in any case: after a slip, the clock takes a moment to place it.
        let newest = self.frames as f64 - self.target.delay_s() * self.rate_hz();
        Decision::Rest { keep_from: wanted.min(newest) as u64 }
    }

    /// The input ran out in the middle of a block.
    pub fn ran_dry(&mut self) {
        self.gaps.underruns += 1;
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

    pub fn is_warm(&self) -> bool {
        self.is_warm
    }

    /// Whether a recording had better wait: the input has only just begun, or what follows `frames_read` is late,
    /// or may prove to be lost.
    pub fn is_behind(&self, frames_read: u64) -> bool {
        let certain_s = (self.clock.punctual_frames() - frames_read as f64) / self.rate_hz();
        let is_unplaced = self.settled_hosts_s.is_none() && (1..PLACING_BLOCKS).contains(&self.blocks);
        is_unplaced || self.is_playing() && certain_s < self.target.delay_s() / 4.0
    }

    pub fn clock(&self) -> &Clock {
        &self.clock
    }

    pub fn target(&self) -> &Target {
        &self.target
    }

    pub fn gaps(&self) -> Gaps {
        self.gaps
    }

    /// How much faster than nominal the input runs, measured by the output's clock.
    pub fn drift(&self, cue: &Cue) -> f64 {
        self.clock.pace() / cue.pace - 1.0
    }

    /// How far the delay is above its target.
    pub fn error_s(&self) -> f64 {
        self.error_s
    }

    /// What the input's host and the output's add to the delay.
    pub fn hosts_s(&self, cue: &Cue) -> f64 {
        self.host.seconds().unwrap_or(0.0) + cue.host_s
    }

    /// Once the sound has started, the aim is kept unless the latency that was asked for would be missed.
    fn take_aim(&mut self, cue: &Cue) {
        let hosts_s = self.hosts_s(cue);
        let Some(settled_s) = &mut self.settled_hosts_s else {
            return self.target.aim_at(cue.aim_s - hosts_s);
        };
        let has_changed = (hosts_s - *settled_s).abs() > HOST_TOLERANCE * cue.aim_s + 0.001;
        if has_changed && !self.target.is_automatic() && !cue.is_recording {
            *settled_s = hosts_s;
            self.target.aim_at(cue.aim_s - hosts_s);
        }
        // What leaves the output's queue waits here instead, so the sound goes on unbroken.
        self.target.add(cue.shortened_s);
    }

    fn rate_hz(&self) -> f64 {
        self.timing.rate_hz.into()
    }

    /// The latency beside which an error is large or small.
    fn scale_s(&self, cue: &Cue) -> f64 {
        self.target.delay_s() + cue.host_s.max(0.0)
    }

    fn steerable_s(&self, cue: &Cue) -> f64 {
        STEERABLE_S
            + self.scale_s(cue) * if cue.suspects_slip || self.clock.suspects_slip() { 0.5 } else { 0.05 }
    }

    /// A proportional loop behind a low-pass, critically damped. The measured drift does an integrator's job.
    fn steer(&mut self, cue: &Cue) -> f64 {
        let (block_s, age_s) = (cue.end_s - cue.start_s, cue.now_s - self.born_s.unwrap_or(cue.now_s));
        let share = |time_constant_s: f64| block_s / (block_s + time_constant_s / 4.0);
        let slowest_s = SHARE_OF_MEMORY * self.clock.memory_s().max(cue.memory_s);
        let drift_time_s = (age_s / 3.0).clamp(QUICKEST_S, slowest_s);
        self.smooth_drift += share(drift_time_s) * (self.drift(cue) - self.smooth_drift);

        // With latency to spare there is no hurry, and a steady pitch matters more.
        let error_time_s = drift_time_s.max(50.0 * self.scale_s(cue)).min(slowest_s);
        if !cue.suspects_slip && !self.clock.suspects_slip() {
            let limit = GENTLE_CORRECTION + self.error_s.abs() / (100.0 * self.scale_s(cue));
            let wanted = (self.error_s / error_time_s).clamp(-limit, limit);
            self.correction += share(error_time_s) * (wanted - self.correction);
        }
        let descent = (MAX_DRIFT - self.smooth_drift - self.correction).clamp(0.0, DESCENT);
        let descended_s = self.target.descend(cue.now_s, descent * block_s);
        self.speed(if descended_s > 0.0 { descended_s / block_s } else { 0.0 })
    }

    fn speed(&self, descent: f64) -> f64 {
        1.0 + (self.smooth_drift + self.correction + descent).clamp(-MAX_DRIFT, MAX_DRIFT)
    }
}
