//! The way from one input to one output: a ring of samples, a ring of their times, and a resampler.

use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU64};

use atomic_float::AtomicF64;
use resinc_engine::{Phase, Quality, Schedule, Setup, SetupError, Varispeed};
use resinc_signal::fader::{FADE_S, Fader};
use ringbuf::traits::{Consumer, Observer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

use super::wiring::Wiring;
use crate::live::bridge::timing::{
    Arrival, Conductor, Controller, Cue, Decision, InputTiming, Latency, MAX_DRIFT, Stamp,
};
use crate::live::device::Moment;

/// What the ring holds besides the latency that was asked for: room to rise, and to ride out a stall. A
/// recording must also outlast a busy disk, and its own wait for another input.
const SPARE_S: f64 = 2.5;
const RECORDING_SPARE_S: f64 = 12.0;
/// A larger block is resampled in parts.
const PART_FRAMES: usize = 2048;

/// What a link and its owner tell each other.
#[derive(Default)]
pub struct Gauges {
    /// Set by the owner. The link takes no more input, plays what it holds, and is then spent.
    pub is_cut: AtomicBool,
    pub is_playing: AtomicBool,
    pub is_descending: AtomicBool,
    /// The input's rate over its nominal rate, by the system's clock; and by the output's, less 1.
    pub pace: AtomicF64,
    pub drift: AtomicF64,
    /// The delay that is aimed at, how far the real one is above it, and what the two hosts add.
    pub delay_s: AtomicF64,
    pub error_s: AtomicF64,
    pub hosts_s: AtomicF64,
    /// Times that input was missing, that it was skipped, that the ring overflowed, and that the input lost frames.
    pub underruns: AtomicU64,
    pub skips: AtomicU64,
    pub overflows: AtomicU64,
    pub slips: AtomicU64,
    /// Set when the ring's contents have a hole after them.
    has_overflowed: AtomicBool,
}

/// What a link is made from.
pub struct LinkSetup {
    pub input_hz: u32,
    pub input_block_frames: u32,
    pub expected_pace: f64,
    pub output_hz: u32,
    pub latency: Latency,
    pub is_recording: bool,
    /// Whether the output keeps this input's time.
    pub is_leader: bool,
    pub quality: Quality,
    pub phase: Phase,
    pub wiring: Wiring,
}

/// Its narrow range of speeds needs only one sharp filter.
fn resampler(setup: Setup) -> Result<Varispeed, SetupError> {
    setup.schedule(Schedule::RealTime).varispeed(1.0 - MAX_DRIFT..=1.0 + MAX_DRIFT)
}

/// How far a new resampler reads ahead, with a frame for the fraction.
fn lookahead_frames(resampler: &Varispeed) -> usize {
    resampler.input_needed(1) + 1
}

/// About how far a link reads ahead, at the usual rates.
pub fn lookahead_s(quality: Quality, phase: Phase) -> Result<f64, SetupError> {
    Ok(lookahead_frames(&resampler(Setup::new(44_100, 48_000).quality(quality).phase(phase))?) as f64
        / 44_100.0)
}

pub fn link(setup: LinkSetup) -> Result<(Inlet, Outlet, Arc<Gauges>), SetupError> {
    let LinkSetup { input_hz, input_block_frames, expected_pace, output_hz, quality, phase, wiring, .. } =
        setup;
    let channels = wiring.carried.len();
    let engine = Setup::new(input_hz, output_hz).channels(channels).quality(quality).phase(phase);
    let resampler = (!setup.is_leader || input_hz != output_hz).then(|| resampler(engine)).transpose()?;
    let lookahead_frames = resampler.as_ref().map_or(1, lookahead_frames);
    let timing =
        InputTiming { rate_hz: input_hz, block_frames: input_block_frames, lookahead_frames, expected_pace };

    let asked_s = if let Latency::Fixed(latency_s) = setup.latency { latency_s } else { 0.0 };
    let ring_s = asked_s + if setup.is_recording { RECORDING_SPARE_S } else { SPARE_S };
    let ring_frames =
        (ring_s * f64::from(input_hz)) as usize + lookahead_frames + 4 * input_block_frames as usize;
    let (samples_in, samples) = HeapRb::new(ring_frames * channels).split();
    let (arrivals_in, arrivals) = HeapRb::new(4096).split();
    let gauges = Arc::<Gauges>::default();
    let inlet = Inlet {
        samples: samples_in,
        arrivals: arrivals_in,
        carried: wiring.carried.clone(),
        rate_hz: input_hz.into(),
        frames_written: 0,
        gauges: gauges.clone(),
    };
    let outlet = Outlet {
        samples,
        arrivals,
        wiring,
        frames_read: 0,
        controller: Controller::new(timing, setup.latency == Latency::Automatic),
        resampler,
        part: vec![0.0; PART_FRAMES * channels],
        fader: Fader::new(channels, output_hz),
        fade_frames: (FADE_S * f64::from(output_hz)).ceil() as usize,
        audible_frames: 0,
        gauges: gauges.clone(),
    };
    Ok((inlet, outlet, gauges))
}

/// The input's end.
pub struct Inlet {
    samples: HeapProd<f32>,
    arrivals: HeapProd<Arrival>,
    carried: Vec<usize>,
    rate_hz: f64,
    frames_written: u64,
    gauges: Arc<Gauges>,
}

impl Inlet {
    pub fn is_cut(&self) -> bool {
        self.gauges.is_cut.load(Relaxed)
    }

    pub fn push(&mut self, moment: Moment, block: &[f32], channels: usize) {
        let frames = block.len() / channels;
        if self.gauges.has_overflowed.load(Acquire) {
            return;
        } else if self.samples.vacant_len() < frames * self.carried.len() {
            self.gauges.overflows.fetch_add(1, Relaxed);
            self.gauges.has_overflowed.store(true, Release);
            return;
        }
        // Like the engine, a link that only copies reads NaN and infinity as silence.
        let sample = |frame: &[f32], channel: usize| frame.get(channel).copied().filter(|it| it.is_finite());
        let carried = &self.carried;
        let frames_in = block.chunks_exact(channels);
        self.samples.push_iter(
            frames_in.flat_map(|frame| carried.iter().map(move |&it| sample(frame, it).unwrap_or(0.0))),
        );
        self.frames_written += frames as u64;
        let stamp = Stamp { time_s: moment.now_s, frames: self.frames_written as f64 };
        let captured_s = moment.converter_s.map(|first_s| first_s + frames as f64 / self.rate_hz);
        // Each stamp counts all frames so far, so one that does not fit is not missed.
        let _ = self.arrivals.try_push(Arrival { stamp, captured_s });
    }
}

/// The output's end.
pub struct Outlet {
    samples: HeapCons<f32>,
    arrivals: HeapCons<Arrival>,
    wiring: Wiring,
    frames_read: u64,
    controller: Controller,
    /// `None` copies the samples.
    resampler: Option<Varispeed>,
    part: Vec<f32>,
    fader: Fader,
    fade_frames: usize,
    /// How long the fader may still sound.
    audible_frames: usize,
    gauges: Arc<Gauges>,
}

impl Outlet {
    pub fn controller(&self) -> &Controller {
        &self.controller
    }

    pub fn is_spent(&self) -> bool {
        self.audible_frames == 0 && self.is_cut()
    }

    pub fn is_behind(&self) -> bool {
        self.controller.is_behind(self.frames_read)
            && !self.is_cut()
            && !self.gauges.has_overflowed.load(Relaxed)
    }

    /// Learns what the input has delivered.
    pub fn listen(&mut self) {
        while let Some(arrival) = self.arrivals.try_pop() {
            self.controller.input_arrived(arrival);
        }
    }

    /// Adds this input to a block of the output, and says whether it had any sound for it.
    pub fn mix(
        &mut self,
        conductor: &mut Conductor,
        cue: &Cue,
        number: usize,
        block: &mut [f32],
        channels: usize,
    ) -> bool {
        // After an overflow a recording writes what the ring holds, but a listener wants the present.
        if self.gauges.has_overflowed.load(Acquire) && !(cue.is_recording && self.controller.is_playing()) {
            self.discard_before(u64::MAX);
            self.controller.rest();
            self.gauges.has_overflowed.store(false, Release);
        }
        if self.controller.is_playing() || !self.is_cut() {
            let position =
                self.frames_read as f64 - self.resampler.as_ref().map_or(0.0, Varispeed::buffered_frames);
            let decision = conductor.decide(cue, number, &mut self.controller, (self.frames_read, position));
            self.obey(decision, block.len() / channels);
        }
        let has_sound = self.controller.is_playing();
        for output in block.chunks_mut(PART_FRAMES * channels) {
            let frames = output.len() / channels;
            let sound_frames = if self.controller.is_playing() { self.play(frames) } else { 0 };
            let part = &mut self.part[..frames * self.wiring.carried.len()];
            self.fader.apply(part, sound_frames);
            self.wiring.mix(part, output, channels);
            self.audible_frames =
                if sound_frames > 0 { self.fade_frames } else { self.audible_frames.saturating_sub(frames) };
        }
        self.report(cue);
        has_sound
    }

    fn is_cut(&self) -> bool {
        self.gauges.is_cut.load(Relaxed)
    }

    fn obey(&mut self, decision: Decision, frames: usize) {
        match decision {
            Decision::Rest { keep_from } => self.discard_before(keep_from),
            Decision::Start { frame, speed } => {
                self.discard_before(frame);
                self.fader.cut();
                if let Some(resampler) = &mut self.resampler {
                    resampler.reset();
                    resampler.set_speed(speed);
                }
            }
            Decision::Continue { speed } => {
                self.resampler.iter_mut().for_each(|resampler| resampler.ramp_speed(speed, frames));
            }
        }
    }

    fn discard_before(&mut self, frame: u64) {
        let channels = self.wiring.carried.len();
        let frames =
            frame.saturating_sub(self.frames_read).min((self.samples.occupied_len() / channels) as u64);
        self.samples.skip(frames as usize * channels);
        self.frames_read += frames;
    }

    /// Fills `part`, and returns how many of `frames` there was input for.
    fn play(&mut self, frames: usize) -> usize {
        let channels = self.wiring.carried.len();
        let (part, mut frames_read, mut frames_written) = (&mut self.part[..frames * channels], 0, 0);
        // The ring holds a whole number of frames, so it wraps between two.
        let (older, newer) = self.samples.as_slices();
        for input in [older, newer] {
            let room = &mut part[frames_written * channels..];
            let (read, written) = match &mut self.resampler {
                _ if room.is_empty() => break,
                Some(resampler) => {
                    let progress = resampler.process(input, room);
                    (progress.frames_read, progress.frames_written)
                }
                None => {
                    let samples = input.len().min(room.len());
                    room[..samples].copy_from_slice(&input[..samples]);
                    (samples / channels, samples / channels)
                }
            };
            (frames_read, frames_written) = (frames_read + read, frames_written + written);
        }
        self.discard_before(self.frames_read + frames_read as u64);
        if frames_written < frames {
            self.controller.ran_dry();
        }
        frames_written
    }

    fn report(&self, cue: &Cue) {
        let (gauges, controller) = (&self.gauges, &self.controller);
        gauges.pace.store(controller.clock().pace(), Relaxed);
        gauges.drift.store(controller.drift(cue), Relaxed);
        gauges.delay_s.store(controller.target().delay_s(), Relaxed);
        gauges.error_s.store(controller.error_s(), Relaxed);
        gauges.hosts_s.store(controller.hosts_s(cue), Relaxed);
        gauges.underruns.store(controller.gaps().underruns, Relaxed);
        gauges.skips.store(controller.gaps().skips, Relaxed);
        gauges.slips.store(controller.clock().slips(), Relaxed);
        gauges.is_descending.store(controller.target().is_descending(), Relaxed);
        gauges.is_playing.store(controller.is_playing(), Release);
    }
}
