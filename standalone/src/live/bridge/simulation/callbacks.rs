//! A rig for the real callbacks, with their rings and resamplers. Each input plays on a channel of its own.

use std::f64::consts::TAU;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use resinc_signal::tone::fit;

use super::{Device, Event, Join, events, is_due, worst};
use crate::live::ChannelMap;
use crate::live::bridge::sound::{Gauges, LinkSetup, Mixer, Splitter, Wiring, link};
use crate::live::bridge::timing::Latency;
use crate::live::device::Moment;

const TONE_HZ: f64 = 1000.0;
const AMPLITUDE: f64 = 0.5;

pub fn tone(time_s: f64) -> f64 {
    AMPLITUDE * (TAU * TONE_HZ * time_s).sin()
}

/// What became of one input.
pub struct Run {
    pub rate_hz: f64,
    pub input: Vec<f32>,
    pub output: Vec<f32>,
    /// When each block was due to be asked for, and its first frame.
    pub blocks: Vec<(f64, usize)>,
    pub gauges: Arc<Gauges>,
    pub true_hz: u32,
}

#[track_caller]
fn without_allocating(callback: impl FnOnce()) {
    let allocations = allocation_counter::measure(callback);
    assert_eq!((allocations.count_total, allocations.count_current), (0, 0));
}

impl Run {
    pub fn new(
        (input, output): &(Device, Device),
        latency: Latency,
        seconds: f64,
        signal: fn(f64) -> f64,
    ) -> Self {
        Self::of_many(std::slice::from_ref(input), output, Join::Playing(latency), seconds, signal).remove(0)
    }

    /// `signal` is the sound in the room, by true time. An input that stalls for good has vanished, and its link
    /// is cut. Fails if a callback allocates or frees.
    pub fn of_many(
        inputs: &[Device],
        output: &Device,
        join: Join,
        seconds: f64,
        signal: fn(f64) -> f64,
    ) -> Vec<Self> {
        let (channels, is_recording) = (inputs.len(), join == Join::Recording);
        let routing = ChannelMap::default().route(channels, channels).unwrap();
        let (mut mixer, mut mixer_handle) = Mixer::new(join.conductor(output), channels, channels);
        let (mut runs, mut splitters) = (Vec::new(), Vec::new());
        for (number, input) in inputs.iter().enumerate() {
            let (splitter, mut handle) = Splitter::new(input.rate_hz, 1, 1);
            let setup = LinkSetup {
                input_hz: input.rate_hz,
                input_block_frames: input.buffer_frames(),
                expected_pace: 1.0,
                output_hz: output.rate_hz,
                latency: join.latency(),
                is_recording,
                is_leader: is_recording && number == 0,
                quality: Default::default(),
                phase: Default::default(),
                wiring: Wiring::new(&routing, number..number + 1, 1.0),
            };
            let (inlet, outlet, gauges) = link(setup).unwrap();
            handle.plugs[0].send(inlet);
            mixer_handle.plugs[number].send(outlet);
            splitters.push((splitter, handle));
            let rate_hz = output.rate_hz.into();
            runs.push(Self { rate_hz, input: vec![], output: vec![], blocks: vec![], gauges, true_hz: 0 });
        }
        for event in events(inputs, output, 7, seconds) {
            match event {
                Event::Input(number, callback) => {
                    let (input, (splitter, handle)) = (&inputs[number], &mut splitters[number]);
                    let input_hz = f64::from(input.rate_hz) * (1.0 + 1e-6 * input.offset_ppm);
                    let first_s =
                        callback.due_s - input.host_s.unwrap_or(0.0) - callback.frames as f64 / input_hz;
                    let block: Vec<_> = (0..callback.frames)
                        .map(|frame| signal(first_s + frame as f64 / input_hz) as f32)
                        .collect();
                    let moment = Moment {
                        now_s: callback.time_s,
                        converter_s: input.host_s.map(|_| first_s),
                        withheld_frames: 0,
                    };
                    without_allocating(|| splitter.push(moment, &block));
                    runs[number].input.extend(block);
                    runs[number].true_hz = handle.true_hz();
                }
                Event::Output(callback) => {
                    for (run, input) in runs.iter().zip(inputs) {
                        let is_gone = input
                            .stalls
                            .iter()
                            .any(|it| it.length_s > seconds && it.from_s + 0.5 < callback.time_s);
                        run.gauges.is_cut.store(is_gone, Relaxed);
                    }
                    let first_s = callback.due_s - callback.frames as f64 / f64::from(output.rate_hz);
                    let converter_s = output.host_s.map(|host_s| first_s + host_s);
                    let moment = Moment { now_s: callback.time_s, converter_s, withheld_frames: 0 };
                    let mut asks = !is_recording;
                    while std::mem::take(&mut asks) || {
                        let is_behind = mixer.is_behind();
                        is_due(mixer.conductor(), callback.time_s, is_behind)
                    } {
                        let time_s =
                            mixer.conductor().recording_times_s().map_or(callback.due_s, |times| times.1);
                        let mut block = vec![f32::NAN; callback.frames * channels];
                        without_allocating(|| _ = mixer.pull(moment, &mut block));
                        for (channel, run) in runs.iter_mut().enumerate() {
                            run.blocks.push((time_s, run.output.len()));
                            run.output.extend(block[channel..].iter().step_by(channels));
                        }
                    }
                }
            }
        }
        runs
    }

    pub fn from(&self, time_s: f64) -> &[f32] {
        &self.output[self.blocks.iter().find(|block| block.0 >= time_s).unwrap().1..]
    }

    /// The worst 100 ms window's, from a time on.
    pub fn residual_db(&self, time_s: f64) -> f64 {
        let windows = self.from(time_s).chunks_exact((0.1 * self.rate_hz) as usize);
        20.0 * worst(windows.map(|window| residual(window, self.rate_hz))).log10()
    }

    /// Whether no sample is further from the last than the tone's own are.
    pub fn has_no_click(&self) -> bool {
        let steps = self.output.windows(2).map(|pair| f64::from(pair[1] - pair[0]));
        worst(steps) < 1.02 * AMPLITUDE * TAU * TONE_HZ / self.rate_hz
    }

    pub fn gaps(&self) -> u64 {
        [&self.gauges.underruns, &self.gauges.skips, &self.gauges.overflows]
            .map(|count| count.load(Relaxed))
            .iter()
            .sum()
    }

    /// As reported.
    pub fn latency_s(&self) -> f64 {
        [&self.gauges.delay_s, &self.gauges.error_s, &self.gauges.hosts_s]
            .map(|part| part.load(Relaxed))
            .iter()
            .sum()
    }

    /// The loudest frame.
    pub fn peak(&self) -> usize {
        (0..self.output.len()).max_by(|&a, &b| self.output[a].total_cmp(&self.output[b])).unwrap()
    }
}

/// What the best-fitting sine leaves, relative to the tone that was sent. The clocks' drift moves its
/// frequency, so Gauss-Newton steps find that first.
fn residual(window: &[f32], rate_hz: f64) -> f64 {
    let window: Vec<f64> = window.iter().map(|&sample| sample.into()).collect();
    // About the middle, a change of frequency hardly moves the best phase.
    let time = |frame: usize| frame as f64 - (window.len() - 1) as f64 / 2.0;
    let mut radians = TAU * TONE_HZ / rate_hz;
    let mut best = fit(&window, |frame| radians * time(frame));
    for _ in 0..6 {
        let (mut along_slope, mut slope_power) = (0.0, 0.0);
        for (frame, rest) in best.rest.iter().enumerate() {
            let slope = time(frame) * best.sine.amplitude * (radians * time(frame) + best.sine.radians).cos();
            (along_slope, slope_power) = (along_slope + rest * slope, slope_power + slope * slope);
        }
        radians += along_slope / slope_power;
        best = fit(&window, |frame| radians * time(frame));
    }
    assert!((best.sine.amplitude / AMPLITUDE - 1.0).abs() < 1e-3, "the tone is missing");
    best.residual() / AMPLITUDE
}
