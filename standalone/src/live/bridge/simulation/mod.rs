//! The bridge between simulated devices, whose true clocks the tests know.
//!
//! `timing` tests the controllers alone, on the `counters` rig. `sound` and `routes` test the callbacks with their
//! resamplers, on the `callbacks` rig.
//! `--nocapture` prints what each test measured.

mod callbacks;
mod counters;
mod routes;
mod sound;
mod timing;

use std::f64::consts::TAU;
use std::ops::RangeInclusive;

use super::timing::{Conductor, Latency, OutputTiming};

const AUTOMATIC: Latency = Latency::Automatic;

/// Where a stall leaves a device.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Aftermath {
    /// Its buffer held, and the missed callbacks come at once.
    CatchesUp,
    /// The frames are gone.
    LosesFrames,
}

#[derive(Clone, Copy, Debug)]
struct Stall {
    from_s: f64,
    length_s: f64,
    aftermath: Aftermath,
}

/// A simulated device.
#[derive(Clone, Debug)]
struct Device {
    rate_hz: u32,
    offset_ppm: f64,
    /// The offset swings by this much either way, and back, in ten minutes.
    wander_ppm: f64,
    /// The offset changes by this much after half a minute.
    step_ppm: f64,
    block_frames: RangeInclusive<usize>,
    /// Each callback is late by up to this much.
    jitter_s: f64,
    /// Callbacks are held, and released together at intervals of up to this much.
    burst_s: f64,
    stalls: Vec<Stall>,
    /// The time between its converter and its callbacks, if its host reports that.
    host_s: Option<f64>,
}

impl Device {
    fn new(rate_hz: u32, block_frames: RangeInclusive<usize>) -> Self {
        Self {
            rate_hz,
            offset_ppm: 0.0,
            wander_ppm: 0.0,
            step_ppm: 0.0,
            block_frames,
            jitter_s: 0.001,
            burst_s: 0.0,
            stalls: vec![],
            host_s: None,
        }
    }

    fn buffer_frames(&self) -> u32 {
        *self.block_frames.end() as u32
    }

    fn offset_ppm_at(&self, time_s: f64) -> f64 {
        let step_ppm = if time_s > 30.0 { self.step_ppm } else { 0.0 };
        self.offset_ppm + step_ppm + self.wander_ppm * (TAU * time_s / 600.0).sin()
    }
}

/// The usual pair: unequal rates, and unequal and varying blocks.
fn usual_devices(offset_ppm: f64) -> (Device, Device) {
    (Device { offset_ppm, ..Device::new(44_100, 64..=512) }, Device::new(48_000, 32..=384))
}

/// What joins the devices.
#[derive(Clone, Copy, PartialEq)]
enum Join {
    Playing(Latency),
    /// The output's callbacks stand for the times at which a recorder wakes.
    Recording,
}

impl Join {
    fn latency(self) -> Latency {
        if let Self::Playing(latency) = self { latency } else { Latency::Fixed(1.0) }
    }

    fn conductor(self, output: &Device) -> Conductor {
        let timing = OutputTiming {
            rate_hz: output.rate_hz,
            buffer_frames: output.buffer_frames(),
            latency: self.latency(),
        };
        if self == Self::Recording {
            Conductor::of_recording(timing, 0.0)
        } else {
            Conductor::of_device(timing)
        }
    }
}

/// Whether a recorder that wakes now would write a block. Like the real one, it waits 6 s for an input.
fn is_due(conductor: &Conductor, now_s: f64, is_behind: bool) -> bool {
    conductor.recording_times_s().is_some_and(|(due_s, _)| now_s >= due_s + if is_behind { 6.0 } else { 0.0 })
}

#[derive(Clone, Copy, Debug, Default)]
struct Callback {
    time_s: f64,
    frames: usize,
    /// When, truly, the device reached the end of this block.
    due_s: f64,
}

/// A device's callbacks, in order.
struct Callbacks {
    device: Device,
    random: u64,
    next: Callback,
    burst_end_s: f64,
}

impl Callbacks {
    fn new(device: &Device, seed: u64) -> Self {
        let mut callbacks =
            Self { device: device.clone(), random: seed, next: Callback::default(), burst_end_s: 0.0 };
        callbacks.next.due_s = 0.05 * callbacks.uniform();
        callbacks.advance();
        callbacks
    }

    /// From 0 up to 1, by Steele, Lea and Flood's SplitMix64.
    fn uniform(&mut self) -> f64 {
        self.random = self.random.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.random ^ (self.random >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        (mixed >> 11) as f64 / (1u64 << 53) as f64
    }

    fn advance(&mut self) -> Callback {
        let current = self.next;
        let (least, most) = (*self.device.block_frames.start(), *self.device.block_frames.end());
        let frames = least + (self.uniform() * (most + 1 - least) as f64) as usize;
        let rate_hz =
            f64::from(self.device.rate_hz) * (1.0 + 1e-6 * self.device.offset_ppm_at(current.due_s));
        let mut due_s = current.due_s + frames as f64 / rate_hz;
        let mut time_s = due_s;
        for stall in &self.device.stalls {
            let end_s = stall.from_s + stall.length_s;
            if due_s >= stall.from_s && current.due_s < end_s {
                if stall.aftermath == Aftermath::LosesFrames && current.due_s < stall.from_s {
                    due_s += stall.length_s;
                }
                time_s = due_s.max(end_s);
            }
        }
        if self.device.burst_s > 0.0 {
            while self.burst_end_s < time_s {
                self.burst_end_s += self.device.burst_s * (1.0 - 0.1 * self.uniform());
            }
            time_s = self.burst_end_s;
        }
        time_s = current.time_s.max(time_s + self.device.jitter_s * self.uniform());
        self.next = Callback { time_s, frames, due_s };
        current
    }
}

enum Event {
    /// Of the input with this number.
    Input(usize, Callback),
    Output(Callback),
}

/// All devices' callbacks in order of time.
fn events(
    inputs: &[Device],
    output: &Device,
    seed: u64,
    seconds: f64,
) -> impl Iterator<Item = Event> + use<> {
    let start = |(input, number): (_, u64)| Callbacks::new(input, (seed + 1000 * number) << 32);
    let (mut inputs, mut output): (Vec<_>, _) =
        (inputs.iter().zip(0_u64..).map(start).collect(), Callbacks::new(output, !seed << 32));
    std::iter::from_fn(move || {
        let (mut first, mut first_s) = (None, output.next.time_s);
        for (number, input) in inputs.iter().enumerate() {
            if input.next.time_s < first_s {
                (first, first_s) = (Some(number), input.next.time_s);
            }
        }
        (first_s < seconds).then(|| match first {
            Some(number) => Event::Input(number, inputs[number].advance()),
            None => Event::Output(output.advance()),
        })
    })
}

/// The largest magnitude. Fails if there is nothing to measure.
fn worst(values: impl Iterator<Item = f64>) -> f64 {
    values.map(f64::abs).max_by(f64::total_cmp).expect("something to measure")
}

fn rms(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value * value, count + 1.0));
    (sum / count).sqrt()
}
