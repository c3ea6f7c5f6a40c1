//! The bridge's two callbacks. They meet through two rings and some atomics, and never lock, allocate or print.

use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU64};

use atomic_float::AtomicF64;
use resinc_engine::{Schedule, Setup, SetupError, Varispeed};
use resinc_signal::channel_map::Routing;
use resinc_signal::fader::Fader;
use ringbuf::traits::{Consumer, Observer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

use super::clock::{MAX_DRIFT, Stamp};
use super::controller::{Controller, Decision, Timing};

/// What the ring holds besides the latency that was asked for: room to rise, and to ride out a stall.
const SPARE_S: f64 = 2.5;

/// What the callbacks report.
#[derive(Default)]
pub struct Gauges {
    pub is_playing: AtomicBool,
    pub drift: AtomicF64,
    pub latency_s: AtomicF64,
    pub target_s: AtomicF64,
    /// Times that the ring ran dry, and that it overflowed.
    pub underruns: AtomicU64,
    pub overruns: AtomicU64,
    /// Times that each device lost frames.
    pub input_slips: AtomicU64,
    pub output_slips: AtomicU64,
    /// Set when the ring's contents have a hole after them.
    has_overflowed: AtomicBool,
}

/// The resampler for a bridge. Its narrow range of speeds needs only one sharp filter.
pub fn resampler(setup: Setup) -> Result<Varispeed, SetupError> {
    setup.schedule(Schedule::RealTime).varispeed(1.0 - MAX_DRIFT..=1.0 + MAX_DRIFT)
}

/// How far a new resampler reads ahead, with a frame for the fraction.
pub fn lookahead_frames(resampler: &Varispeed) -> usize {
    resampler.input_needed(1) + 1
}

pub fn link(timing: Timing, routing: Routing, resampler: Varispeed) -> (Inlet, Outlet, Arc<Gauges>) {
    let channels = routing.channels();
    let controller = Controller::new(timing);
    let ring_s = controller.target_s() + SPARE_S;
    let ring_frames =
        (ring_s * f64::from(timing.input_hz)) as usize + 4 * timing.input_buffer_frames as usize;
    let (samples_in, samples_out) = HeapRb::new(ring_frames * channels).split();
    let (stamps_in, stamps_out) = HeapRb::new(4096).split();
    let gauges = Arc::<Gauges>::default();
    let inlet =
        Inlet { samples: samples_in, stamps: stamps_in, routing, frames_written: 0, gauges: gauges.clone() };
    let outlet = Outlet {
        samples: samples_out,
        stamps: stamps_out,
        channels,
        frames_read: 0,
        controller,
        resampler,
        fader: Fader::new(channels, timing.output_hz),
        gauges: gauges.clone(),
    };
    (inlet, outlet, gauges)
}

/// The input callback.
pub struct Inlet {
    samples: HeapProd<f32>,
    stamps: HeapProd<Stamp>,
    routing: Routing,
    frames_written: u64,
    gauges: Arc<Gauges>,
}

impl Inlet {
    pub fn push(&mut self, now_s: f64, block: &[f32]) {
        let frames = block.len() / self.routing.source_channels();
        let is_full = self.samples.vacant_len() < frames * self.routing.channels();
        if self.gauges.has_overflowed.load(Acquire) {
            return;
        } else if is_full {
            self.gauges.overruns.fetch_add(1, Relaxed);
            self.gauges.has_overflowed.store(true, Release);
            return;
        }
        self.samples.push_iter(self.routing.apply(block));
        self.frames_written += frames as u64;
        // Each stamp counts all frames so far, so one that does not fit is not missed.
        let _ = self.stamps.try_push(Stamp { time_s: now_s, frames: self.frames_written as f64 });
    }
}

/// The output callback.
pub struct Outlet {
    samples: HeapCons<f32>,
    stamps: HeapCons<Stamp>,
    channels: usize,
    frames_read: u64,
    controller: Controller,
    resampler: Varispeed,
    fader: Fader,
    gauges: Arc<Gauges>,
}

impl Outlet {
    pub fn pull(&mut self, now_s: f64, block: &mut [f32]) {
        let frames = block.len() / self.channels;
        while let Some(stamp) = self.stamps.try_pop() {
            self.controller.input_arrived(stamp);
        }
        if self.gauges.has_overflowed.load(Acquire) {
            self.discard_before(u64::MAX);
            self.controller.rest();
            self.gauges.has_overflowed.store(false, Release);
        }
        let position = self.frames_read as f64 - self.resampler.buffered_frames();
        let sound_frames = match self.controller.decide(now_s, frames, self.frames_read, position) {
            Decision::Rest { keep_from } => {
                self.discard_before(keep_from);
                0
            }
            Decision::Start { frame, speed } => {
                self.discard_before(frame);
                self.resampler.reset();
                self.resampler.set_speed(speed);
                self.resample(block)
            }
            Decision::Continue { speed } => {
                self.resampler.ramp_speed(speed, frames);
                self.resample(block)
            }
        };
        self.fader.apply(block, sound_frames);
        self.report();
    }

    fn discard_before(&mut self, frame: u64) {
        let held_frames = (self.samples.occupied_len() / self.channels) as u64;
        let frames = frame.saturating_sub(self.frames_read).min(held_frames);
        self.consume(frames as usize);
    }

    fn consume(&mut self, frames: usize) {
        self.samples.skip(frames * self.channels);
        self.frames_read += frames as u64;
    }

    /// Returns how many frames there was input for.
    fn resample(&mut self, block: &mut [f32]) -> usize {
        let (mut frames_read, mut frames_written) = (0, 0);
        // The ring holds a whole number of frames, so it wraps between two.
        let (older, newer) = self.samples.as_slices();
        for input in [older, newer] {
            let progress = self.resampler.process(input, &mut block[frames_written * self.channels..]);
            frames_read += progress.frames_read;
            frames_written += progress.frames_written;
            if frames_written * self.channels == block.len() {
                break;
            }
        }
        self.consume(frames_read);
        if frames_written * self.channels < block.len() {
            self.controller.ran_dry();
        }
        frames_written
    }

    fn report(&self) {
        let (gauges, controller) = (&self.gauges, &self.controller);
        gauges.drift.store(controller.drift(), Relaxed);
        gauges.latency_s.store(controller.latency_s(), Relaxed);
        gauges.target_s.store(controller.target_s(), Relaxed);
        gauges.underruns.store(controller.underruns(), Relaxed);
        gauges.input_slips.store(controller.slips().0, Relaxed);
        gauges.output_slips.store(controller.slips().1, Relaxed);
        gauges.is_playing.store(controller.is_playing(), Release);
    }
}
