//! An output's time, which the controllers of all its inputs follow, so that they stay aligned.
//!
//! A device has a clock of its own. A recording has none, and borrows its first input's: the speed at which
//! that input would have been played moves the recording's time instead. While the input is away, time goes
//! on at its last pace.

use super::clock::{Clock, Stamp};
use super::controller::{Controller, WARM_UP_S};
use super::cues::{Cue, Decision};
use super::host_delay::HostDelay;
use crate::live::device::Moment;

/// Inputs that are ready wait this long for the others, so that all start at one latency.
const LONGEST_HOLD_S: f64 = 1.0;

/// The whole latency, from capture to hearing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Latency {
    /// So many seconds, if the filter and buffers allow it.
    Fixed(f64),
    /// The least that works.
    Automatic,
}

/// What stays the same while an output is open.
#[derive(Clone, Copy, Debug)]
pub struct OutputTiming {
    pub rate_hz: u32,
    /// Stands in for the host's delay, if the host does not tell it.
    pub buffer_frames: u32,
    pub latency: Latency,
}

enum Time {
    Device {
        clock: Box<Clock>,
        host: HostDelay,
        frames: u64,
        known_s: Option<f64>,
        withheld_frames: Option<u32>,
    },
    /// `speed` is the first input's, by the system's clock.
    Recording { next_s: f64, speed: f64 },
}

pub struct Conductor {
    timing: OutputTiming,
    time: Time,
    aim_s: f64,
    first_ready_s: Option<f64>,
    has_started: bool,
}

impl Conductor {
    pub fn of_device(timing: OutputTiming) -> Self {
        let (clock, host) = (Box::new(Clock::new(timing.rate_hz, 1.0)), HostDelay::default());
        Self::new(timing, Time::Device { clock, host, frames: 0, known_s: None, withheld_frames: None })
    }

    /// The recording begins with what is captured at `now_s`.
    pub fn of_recording(timing: OutputTiming, now_s: f64) -> Self {
        Self::new(timing, Time::Recording { next_s: now_s + timing.asked_s(), speed: 1.0 })
    }

    fn new(timing: OutputTiming, time: Time) -> Self {
        Self { timing, time, aim_s: timing.asked_s(), first_ready_s: None, has_started: false }
    }

    /// When a recording's next block is due, and when its first frame was captured.
    pub fn recording_times_s(&self) -> Option<(f64, f64)> {
        let Time::Recording { next_s, .. } = self.time else { return None };
        Some((next_s, next_s - self.aim_s))
    }

    /// How often the device has lost frames.
    pub fn slips(&self) -> u64 {
        if let Time::Device { clock, .. } = &self.time { clock.slips() } else { 0 }
    }

    /// Begins a block. Each of its inputs is then to be passed to [`Self::decide`], in order.
    pub fn cue<'a>(
        &mut self,
        moment: Moment,
        frames: usize,
        inputs: impl Iterator<Item = &'a Controller>,
    ) -> Cue {
        let mut cue = self.place(moment, frames);
        if !self.has_started {
            let (mut least_s, mut are_all_ready) = (self.timing.asked_s(), true);
            for input in inputs {
                are_all_ready &= input.is_warm();
                if input.is_warm() {
                    least_s = least_s.max(input.target().least_delay_s() + input.hosts_s(&cue));
                    self.first_ready_s.get_or_insert(cue.now_s);
                }
            }
            let has_waited = self.first_ready_s.is_some_and(|ready_s| cue.now_s - ready_s >= LONGEST_HOLD_S);
            self.aim_s = least_s;
            cue.may_start &= are_all_ready || has_waited || cue.is_recording;
        }
        Cue { aim_s: self.aim_s, ..cue }
    }

    /// Asks an input's controller, whose resampler has read `frames_read` and is at `position`.
    pub fn decide(
        &mut self,
        cue: &Cue,
        number: usize,
        input: &mut Controller,
        (frames_read, position): (u64, f64),
    ) -> Decision {
        let mut decision = input.decide(cue, frames_read, position);
        self.has_started |= input.is_playing();
        if let Time::Recording { speed: first_speed, .. } = &mut self.time
            && let Decision::Start { speed, .. } | Decision::Continue { speed } = &mut decision
        {
            if number == 0 {
                *first_speed = *speed;
            }
            *speed /= *first_speed;
        }
        decision
    }

    fn place(&mut self, moment: Moment, block_frames: usize) -> Cue {
        let (now_s, rate_hz) = (moment.now_s, f64::from(self.timing.rate_hz));
        match &mut self.time {
            Time::Recording { next_s, speed } => {
                let start_s = *next_s;
                *next_s += block_frames as f64 / (rate_hz * *speed);
                Cue {
                    now_s,
                    start_s,
                    end_s: *next_s,
                    pace: 1.0,
                    may_start: true,
                    is_recording: true,
                    ..Cue::default()
                }
            }
            Time::Device { clock, host, frames, known_s, withheld_frames } => {
                // The device's clock is in what it asks for, whether or not it is given all of that.
                let withheld = f64::from(moment.withheld_frames);
                let first = *frames as f64 + withheld;
                let last = first + block_frames as f64;
                *frames += block_frames as u64;
                clock.observe(Stamp { time_s: now_s, frames: last });
                let (start_s, end_s) = (clock.due_s(first), clock.due_s(last));
                if clock.is_known() {
                    known_s.get_or_insert(now_s);
                    if let Some(heard_s) = moment.converter_s {
                        host.observe(now_s, now_s - end_s, heard_s - start_s + withheld / rate_hz);
                    }
                }
                let before = withheld_frames.replace(moment.withheld_frames).map_or(withheld, f64::from);
                let shortened_s = (withheld - before) / rate_hz;
                self.aim_s -= shortened_s;
                let buffer_s = f64::from(self.timing.buffer_frames) / rate_hz;
                Cue {
                    now_s,
                    start_s,
                    end_s,
                    host_s: host.seconds().map_or(buffer_s, |host_s| host_s - withheld / rate_hz),
                    shortened_s,
                    pace: clock.pace(),
                    memory_s: clock.memory_s(),
                    suspects_slip: clock.suspects_slip(),
                    may_start: known_s.is_some_and(|known_s| now_s - known_s >= WARM_UP_S),
                    ..Cue::default()
                }
            }
        }
    }
}

impl OutputTiming {
    fn asked_s(&self) -> f64 {
        if let Latency::Fixed(latency_s) = self.latency { latency_s } else { 0.0 }
    }
}
