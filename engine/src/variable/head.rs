//! A read head that moves over a tape.

use std::fmt;
use std::ops::{Range, RangeInclusive};

use fearless_simd::{Level, dispatch};

use super::Tape;
use super::motion::{Motion, Path};
use super::pickup::Pickup;
use super::precision::{Precision, either};
use crate::buffer::sealed::Sink;
use crate::float::resident_zeros;
use crate::stages::{Alignment, CHUNK};
use crate::{Output, Phase};

/// The output frames that a head plays at a time, at up to two ticks each.
pub(super) const RUN_FRAMES: usize = CHUNK / 2;

/// Plays a [`Tape`] at any speed, through zero and backwards, without aliasing. [`Tape::head`] makes it.
///
/// What it reads comes out [`Self::delay_frames`] later, so play that much past the end of a sound.
/// To start in the middle of a sound, or to keep an attack whole, start with [`Self::run_up`].
///
/// Speeds beyond the tape's highest are held at that, and a NaN changes nothing. A head can play any tape, and
/// takes on its rates and its highest speed. It reads one of other channels or arithmetic as silence.
pub struct Head {
    pub(super) simd: Level,
    pickup: Precision<Pickup<f32>, Pickup<f64>>,
    pub(super) motion: Motion,
    pub(super) path: Path,
    channels: usize,
    /// The reads for each output frame.
    pub(super) ticks_per_frame: usize,
    /// The input frames of a tick at speed 1.
    frames_per_tick: f64,
    speeds: RangeInclusive<f64>,
    delay_frames: usize,
    run_up_frames: usize,
    clipped_samples: u64,
}

impl Tape {
    /// A new head at frame 0, with speed 1 or the nearest allowed. This allocates.
    pub fn head(&self) -> Head {
        Head::new(self)
    }
}

impl Head {
    fn new(tape: &Tape) -> Self {
        let filter = tape.after_head.as_ref();
        let mut alignment = Alignment::default();
        let ticks_per_frame = filter.map_or(1, |link| {
            alignment.pass(link);
            2
        });
        let mut head = Self {
            simd: Level::new(),
            pickup: match tape.reel {
                Precision::Single(_) => Precision::Single(Pickup::new(tape.channels, filter)),
                Precision::Double(_) => Precision::Double(Pickup::new(tape.channels, filter)),
            },
            motion: Motion::default(),
            path: Path { base: 0, offsets: resident_zeros(CHUNK + 1) },
            channels: tape.channels,
            ticks_per_frame,
            frames_per_tick: tape.step / ticks_per_frame as f64,
            speeds: tape.speeds.clone(),
            delay_frames: alignment.whole_frames as usize,
            run_up_frames: alignment.whole_frames as usize
                * if tape.phase == Phase::Intermediate { 4 } else { 2 },
            clipped_samples: 0,
        };
        head.reset();
        head
    }

    /// Returns to frame 0 and speed 1, and forgets what was played.
    pub fn reset(&mut self) {
        either!(&mut self.pickup, pickup => pickup.reset());
        (self.motion, self.clipped_samples) = (Motion::default(), 0);
        self.set_speed(1.0);
    }

    /// Jumps to `position`, a tape frame with its fraction. The jump is heard
    /// [`Self::delay_frames`] later. Crossfade two heads to hide it.
    pub fn seek(&mut self, position: f64) {
        if !position.is_nan() {
            self.motion.seek(position);
        }
    }

    /// Goes to `position` as if it had always been playing at `speed`, and forgets what it did play.
    ///
    /// After [`Self::seek`], the head's filter still holds the old place, and rings at the join. This
    /// fills it anew, by playing [`Self::run_up_frames`] unheard, so the tape must hold that stretch.
    pub fn run_up(&mut self, tape: &Tape, position: f64, speed: f64) {
        either!(&mut self.pickup, pickup => pickup.reset());
        self.adapt_to(tape);
        self.set_speed(speed);
        let speed = if speed.is_nan() { self.speed() } else { self.allowed(speed) };
        let frames = self.run_up_frames();
        self.seek(
            if position.is_nan() { self.position() } else { position } - frames as f64 * speed * tape.step,
        );
        runs(frames).for_each(|run| self.play_run(tape, &mut Sink::Discard(frames), run));
    }

    /// The output frames that [`Self::run_up`] plays: the length of the head's filter.
    pub fn run_up_frames(&self) -> usize {
        self.run_up_frames
    }

    /// The tape frame, with its fraction, that is read next.
    pub fn position(&self) -> f64 {
        self.motion.position()
    }

    /// Changes the speed at once.
    pub fn set_speed(&mut self, speed: f64) {
        self.ramp_speed(speed, 0);
    }

    /// Changes the speed evenly over `frames` output frames. The position is its exact integral.
    pub fn ramp_speed(&mut self, speed: f64, frames: usize) {
        if !speed.is_nan() {
            let ticks = frames.min(u32::MAX as usize) as u64 * self.ticks_per_frame as u64;
            self.motion.ramp(self.tick_at(speed), ticks);
        }
    }

    /// The speed at this instant.
    pub fn speed(&self) -> f64 {
        self.motion.frames_per_tick() / self.frames_per_tick
    }

    /// The speed at which the ramp ends.
    pub(super) fn goal_speed(&self) -> f64 {
        self.motion.goal().0 / self.frames_per_tick
    }

    /// The output frames between reading a place on the tape and writing it.
    ///
    /// Minimum phase has none. What is heard then trails by [`Tape::group_delay_frames`].
    pub fn delay_frames(&self) -> usize {
        self.delay_frames
    }

    /// Fills `output`.
    pub fn play(&mut self, tape: &Tape, mut output: impl Output) {
        self.adapt_to(tape);
        let sink = &mut output.sink();
        for run in runs(sink.frames(self.channels)) {
            self.play_run(tape, sink, run);
        }
    }

    /// Adds to what `output` holds, so that many heads can share it.
    ///
    /// `gain_at` is asked for the gain of each frame, counted from the start of this call: an envelope, or `|_| 1.0`.
    /// One that is not finite is taken as 0.
    pub fn mix(&mut self, tape: &Tape, mut output: impl Output, mut gain_at: impl FnMut(usize) -> f32) {
        self.adapt_to(tape);
        let (sink, mut gains) = (&mut output.sink(), [0.0; RUN_FRAMES]);
        for run in runs(sink.frames(self.channels)) {
            for (gain, frame) in gains.iter_mut().zip(run.clone()) {
                *gain = Some(gain_at(frame)).filter(|gain| gain.is_finite()).unwrap_or(0.0);
            }
            self.trace(tape, run.len());
            self.read_path(tape, sink, run.clone(), Some(&gains[..run.len()]));
        }
    }

    /// The integer samples that were held at full scale since the last reset.
    pub fn clipped_samples(&self) -> u64 {
        self.clipped_samples
    }

    /// Fills `output` at speeds of your own, and keeps the last of them.
    ///
    /// `speed_at` is asked for the mean speed of each half frame, at 0.25, 0.75, 1.25 and so on,
    /// in output frames from the start of this call.
    pub fn play_with(&mut self, tape: &Tape, mut output: impl Output, mut speed_at: impl FnMut(f64) -> f64) {
        self.play_along(tape, &mut output.sink(), &mut speed_at);
    }

    fn play_along(&mut self, tape: &Tape, sink: &mut Sink<'_>, speed_at: &mut dyn FnMut(f64) -> f64) {
        self.adapt_to(tape);
        let mut distances = [0.0; CHUNK];
        let mut last = self.motion.frames_per_tick();
        let tick_frames = 1.0 / self.ticks_per_frame as f64;
        let mut time = tick_frames / 2.0;
        for run in runs(sink.frames(self.channels)) {
            let distances = &mut distances[..run.len() * self.ticks_per_frame];
            for distance in distances.iter_mut() {
                let speed = speed_at(time);
                time += tick_frames;
                if !speed.is_nan() {
                    last = self.tick_at(speed);
                }
                *distance = last;
            }
            self.motion.trace_along(distances, tape.origin, &mut self.path);
            self.read_path(tape, sink, run, None);
        }
    }

    /// Plays at most [`RUN_FRAMES`].
    pub(super) fn play_run(&mut self, tape: &Tape, sink: &mut Sink<'_>, frames: Range<usize>) {
        self.trace(tape, frames.len());
        self.read_path(tape, sink, frames, None);
    }

    /// Takes on the rates and the highest speed of `tape`. The speed and its ramp carry on.
    fn adapt_to(&mut self, tape: &Tape) {
        let frames_per_tick = tape.step / self.ticks_per_frame as f64;
        if frames_per_tick != self.frames_per_tick || tape.speeds != self.speeds {
            let (speed, goal_speed, ticks) = (self.speed(), self.goal_speed(), self.motion.goal().1);
            (self.frames_per_tick, self.speeds) = (frames_per_tick, tape.speeds.clone());
            self.set_speed(speed);
            self.motion.ramp(self.tick_at(goal_speed), ticks);
        }
    }

    fn trace(&mut self, tape: &Tape, frames: usize) {
        let ticks = frames * self.ticks_per_frame;
        dispatch!(self.simd, _ => self.motion.trace(ticks, tape.origin, &mut self.path));
    }

    fn read_path(&mut self, tape: &Tape, sink: &mut Sink<'_>, frames: Range<usize>, gains: Option<&[f32]>) {
        let (path, ticks) = (&self.path, frames.len() * self.ticks_per_frame);
        self.clipped_samples += match (&mut self.pickup, &tape.reel) {
            (Precision::Single(pickup), Precision::Single(reel)) => {
                pickup.play(Some(reel), path, ticks, sink, frames, gains)
            }
            (Precision::Double(pickup), Precision::Double(reel)) => {
                pickup.play(Some(reel), path, ticks, sink, frames, gains)
            }
            (pickup, _) => either!(pickup, pickup => pickup.play(None, path, ticks, sink, frames, gains)),
        };
    }

    /// The input frames that a tick covers at `speed`.
    fn tick_at(&self, speed: f64) -> f64 {
        self.frames_per_tick * self.allowed(speed)
    }

    fn allowed(&self, speed: f64) -> f64 {
        // Callers have ruled out NaN, for which `max` and `min` would spend five instructions each.
        let (&slowest, &fastest) = (self.speeds.start(), self.speeds.end());
        let speed = if speed < slowest { slowest } else { speed };
        if speed > fastest { fastest } else { speed }
    }
}

/// Cuts `frames` into runs.
pub(super) fn runs(frames: usize) -> impl Iterator<Item = Range<usize>> {
    (0..frames).step_by(RUN_FRAMES).map(move |start| start..frames.min(start + RUN_FRAMES))
}

impl fmt::Debug for Head {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Head(at frame {}, speed {})", self.position(), self.speed())
    }
}
