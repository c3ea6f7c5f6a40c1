//! A rig for the controllers alone, with counters in place of rings and resamplers.

use super::{Callback, Device, Event, Join, events, is_due};
use crate::live::bridge::timing::{Arrival, Conductor, Controller, Decision, InputTiming, Latency, Stamp};
use crate::live::device::Moment;

const LOOKAHEAD_FRAMES: usize = 110;

/// An input at one block of the output, against the truth.
pub struct Reading {
    pub time_s: f64,
    pub drift_error_ppm: f64,
    pub speed_error_ppm: f64,
    pub latency_error_ms: f64,
    pub target_ms: f64,
}

/// One input's way to the output.
pub struct Lane {
    /// Up to ten a second, while playing.
    pub readings: Vec<Reading>,
    /// When the sound started, and each time that it resumed.
    pub starts_s: Vec<f64>,
    pub controller: Controller,
    written: u64,
    written_due_s: f64,
    read: u64,
    position: f64,
}

pub struct Run {
    pub lanes: Vec<Lane>,
    pub conductor: Conductor,
    /// Whenever all inputs played, the furthest that the true capture times of what they played moved from how
    /// they first stood to the first input's.
    pub misalignment_ms: f64,
    first_offsets_s: Vec<f64>,
}

impl Run {
    pub fn new((input, output): &(Device, Device), latency: Latency, seed: u64, seconds: f64) -> Self {
        Self::of_many(std::slice::from_ref(input), output, Join::Playing(latency), seed, seconds)
    }

    pub fn of_many(inputs: &[Device], output: &Device, join: Join, seed: u64, seconds: f64) -> Self {
        let lanes = inputs.iter().map(|input| Lane::new(input, join.latency())).collect();
        let mut run =
            Self { lanes, conductor: join.conductor(output), misalignment_ms: 0.0, first_offsets_s: vec![] };
        for event in events(inputs, output, seed, seconds) {
            match event {
                Event::Input(number, callback) => {
                    let lane = &mut run.lanes[number];
                    (lane.written, lane.written_due_s) =
                        (lane.written + callback.frames as u64, callback.due_s);
                    let stamp = Stamp { time_s: callback.time_s, frames: lane.written as f64 };
                    lane.controller.input_arrived(Arrival { stamp, captured_s: None });
                }
                Event::Output(callback) if join == Join::Recording => {
                    let is_behind =
                        |run: &Self| run.lanes.iter().any(|lane| lane.controller.is_behind(lane.read));
                    while is_due(&run.conductor, callback.time_s, is_behind(&run)) {
                        run.pull(inputs, output, callback);
                    }
                }
                Event::Output(callback) => run.pull(inputs, output, callback),
            }
        }
        run
    }

    fn pull(&mut self, inputs: &[Device], output: &Device, callback: Callback) {
        let (time_s, output_hz) = (callback.time_s, f64::from(output.rate_hz));
        let moment = Moment { now_s: time_s, ..Moment::default() };
        let cue = self.conductor.cue(moment, callback.frames, self.lanes.iter().map(|lane| &lane.controller));
        let pace = |device: &Device| 1.0 + 1e-6 * device.offset_ppm_at(time_s);
        let mut captured = Vec::with_capacity(inputs.len());
        for (number, (lane, input)) in self.lanes.iter_mut().zip(inputs).enumerate() {
            let speed =
                match self.conductor.decide(&cue, number, &mut lane.controller, (lane.read, lane.position)) {
                    Decision::Rest { keep_from } => {
                        lane.read = keep_from.clamp(lane.read, lane.written);
                        continue;
                    }
                    Decision::Start { frame, speed } => {
                        assert!((lane.read..=lane.written).contains(&frame));
                        lane.starts_s.push(time_s);
                        lane.position = frame as f64;
                        speed
                    }
                    Decision::Continue { speed } => speed,
                };
            let input_hz = f64::from(input.rate_hz);
            lane.position += callback.frames as f64 * speed * input_hz / output_hz;
            lane.read = lane.position as u64 + LOOKAHEAD_FRAMES as u64;
            if lane.read > lane.written {
                lane.read = lane.written;
                lane.controller.ran_dry();
                continue;
            }
            let captured_s =
                lane.written_due_s - (lane.written as f64 - lane.position) / (input_hz * pace(input));
            captured.push(captured_s);
            if lane.readings.last().is_none_or(|last| time_s - last.time_s >= 0.1) {
                let (true_speed, delay_s) = (pace(input) / pace(output), lane.controller.target().delay_s());
                lane.readings.push(Reading {
                    time_s,
                    drift_error_ppm: 1e6 * (1.0 + lane.controller.drift(&cue) - true_speed),
                    speed_error_ppm: 1e6 * (speed - true_speed),
                    latency_error_ms: 1e3 * (callback.due_s - captured_s - delay_s),
                    target_ms: 1e3 * (delay_s + lane.controller.hosts_s(&cue)),
                });
            }
        }
        if captured.len() == inputs.len() {
            let offsets_s = captured.iter().map(|captured_s| captured_s - captured[0]);
            if self.first_offsets_s.is_empty() {
                self.first_offsets_s.extend(offsets_s.clone());
            }
            for (offset_s, first_s) in offsets_s.zip(&self.first_offsets_s) {
                self.misalignment_ms =
                    resinc_signal::level::larger(self.misalignment_ms, 1e3 * (offset_s - first_s).abs());
            }
        }
    }

    /// Of the first input.
    pub fn from(&self, time_s: f64, field: fn(&Reading) -> f64) -> impl Iterator<Item = f64> {
        self.lanes[0].readings.iter().filter(move |reading| reading.time_s >= time_s).map(field)
    }

    /// The first input's target latency, at the start and at the end.
    pub fn targets_ms(&self) -> (f64, f64) {
        let readings = &self.lanes[0].readings;
        (readings[0].target_ms, readings[readings.len() - 1].target_ms)
    }

    /// How often the first input and the output have lost frames.
    pub fn slips(&self) -> (u64, u64) {
        (self.lanes[0].controller.clock().slips(), self.conductor.slips())
    }

    #[track_caller]
    pub fn assert_unbroken(&self, started_by_s: f64) {
        for Lane { starts_s, controller, .. } in &self.lanes {
            assert!(matches!(starts_s[..], [start_s] if start_s < started_by_s), "started at {starts_s:?}");
            assert_eq!((controller.gaps(), controller.clock().slips()), (Default::default(), 0));
        }
        assert_eq!(self.conductor.slips(), 0);
    }
}

impl Lane {
    fn new(input: &Device, latency: Latency) -> Self {
        let (rate_hz, block_frames) = (input.rate_hz, input.buffer_frames());
        let timing =
            InputTiming { rate_hz, block_frames, lookahead_frames: LOOKAHEAD_FRAMES, expected_pace: 1.0 };
        let controller = Controller::new(timing, latency == Latency::Automatic);
        Self {
            readings: vec![],
            starts_s: vec![],
            controller,
            written: 0,
            written_due_s: 0.0,
            read: 0,
            position: 0.0,
        }
    }
}
