//! Tape: read heads over a rolling recording of the input.
//!
//! A head's *lag* is how far it is behind the live input. It can never be negative, so a slow head drifts
//! back, and a fast one must start back. To return to time, the stage *splices*: it crossfades to its
//! other head, or to the input itself when there is nothing for a head to do.
//!
//! Going forwards, the crossfade ends at the boundary, so that it spares the downbeat's attack. A slow head
//! cannot arrive there from the future, so one *waits* on the input at 1x, and the next leaves from there.

mod cycle;
mod motor;
mod wobble;

use resinc_engine::{Head, Setup, SetupError, Tape};

use super::delay::DelayLine;
use super::smooth::{Crossfade, Smoother};
use super::timeline::Timeline;
use super::{CHUNK_FRAMES, Frame, SILENCE, TapeSettings, blend, ease, scale};
use cycle::Cycle;
use motor::Motor;
use wobble::Wobble;

/// Four bars at 60 beats a minute, played backwards, reach 32 seconds back.
const TAPE_SECONDS: usize = 34;
/// Above 96 kHz the tape gets shorter, not larger.
const MAX_TAPE_FRAMES: usize = TAPE_SECONDS * 96_000;
/// The highest Speed, with room for wow and flutter.
const MAX_SPEED: f64 = 4.25;
/// A head at this speed needs no more lookahead than one at 1x.
const NEAR_SPEED: f64 = 2.0;
/// Below this speed the sound fades away, as it does from a real playback head.
const QUIET_SPEED: f64 = 0.05;
/// The crossfade from the input to a head that starts on the same frame.
const LEAVE_SECONDS: f64 = 0.001;
/// The crossfade after a seek: short, because it covers the first sound.
const SEEK_SECONDS: f64 = 0.002;
/// A fast head that meets the input this close to the cycle's end just follows it until then.
const LAST_SPLICE_SECONDS: f64 = 0.02;
/// A head this near its place is in time. Hosts round their loops, and a fast head multiplies that.
const IN_TIME_FRAMES: f64 = 12.0;

#[derive(Clone, Copy, PartialEq)]
enum Source {
    Live,
    Head(usize),
}

struct Deck {
    head: Head,
    /// Leaves out the wobble's share.
    lag_frames: f64,
    waits: bool,
    speeds: [f64; CHUNK_FRAMES],
}

pub struct TapeStage {
    rate_hz: f64,
    settings: TapeSettings,
    timeline: Timeline,
    tape: Tape,
    decks: [Deck; 2],
    /// Takes what a head plays on its way to its place.
    run_up: Vec<Frame>,
    live: DelayLine<Frame>,
    lookahead_frames: usize,
    head_delay_frames: usize,
    /// The lag from which a head may pass [`NEAR_SPEED`].
    far_lag_frames: f64,
    max_lag_frames: f64,
    /// The input frame that a head with no lag reads next.
    frame: i64,
    motor: Motor,
    cycle: Cycle,
    wobble: Wobble,
    splice: Crossfade<Source>,
    /// A boundary, a seek or a restart has passed, and no splice has followed yet.
    out_of_time: bool,
    /// That was a seek, which gave no warning.
    sought: bool,
    /// The last splice was for the boundary that is coming.
    spliced_early: bool,
    level: Smoother,
    /// Holds the level back until the heads' output catches up with their motion.
    heard_level: DelayLine<f32>,
}

impl TapeStage {
    pub fn new(rate_hz: u32, settings: TapeSettings) -> Result<Self, SetupError> {
        let capacity_frames = MAX_TAPE_FRAMES.min(TAPE_SECONDS * rate_hz as usize);
        let tape = Setup::new(rate_hz, rate_hz).channels(2).tape(capacity_frames, MAX_SPEED)?;
        let decks = [(); 2].map(|()| Deck {
            head: tape.head(),
            lag_frames: 0.0,
            waits: false,
            speeds: [0.0; CHUNK_FRAMES],
        });
        let lookahead_frames = tape.lookahead_frames(NEAR_SPEED + 0.25) + 1;
        let head_delay_frames = decks[0].head.delay_frames();
        let rate_hz = f64::from(rate_hz);
        Ok(Self {
            rate_hz,
            settings,
            timeline: Timeline::new(rate_hz),
            decks,
            run_up: vec![SILENCE; head_delay_frames],
            live: DelayLine::new(lookahead_frames + head_delay_frames),
            lookahead_frames,
            head_delay_frames,
            far_lag_frames: tape.lookahead_frames(MAX_SPEED).saturating_sub(lookahead_frames) as f64
                + MAX_SPEED,
            // The second left over is for a crossfade and the wobble.
            max_lag_frames: capacity_frames as f64 - rate_hz,
            tape,
            frame: 0,
            motor: Motor::new(),
            cycle: Cycle::default(),
            wobble: Wobble::new(rate_hz),
            splice: Crossfade::resting_on(Source::Live),
            out_of_time: false,
            sought: false,
            spliced_early: false,
            level: Smoother::control(rate_hz),
            heard_level: DelayLine::new(head_delay_frames),
        })
    }

    /// How long an input frame takes to reach a head with no lag.
    pub fn lookahead_frames(&self) -> usize {
        self.lookahead_frames
    }

    pub fn latency_frames(&self) -> usize {
        self.lookahead_frames + self.head_delay_frames
    }

    pub fn speed(&self) -> f64 {
        self.motor.speed()
    }

    pub fn lag_frames(&self) -> f64 {
        match self.splice.to {
            Source::Live => 0.0,
            Source::Head(index) => self.decks[index].lag_frames + self.wobble.lag_frames(),
        }
    }

    /// The most that a head may lag under the present settings.
    pub fn tail_frames(&self) -> usize {
        if self.splice.to == Source::Live && !self.needs_head() {
            return 0;
        }
        let winding_frames =
            self.timeline.frames(self.settings.stop_time) + self.timeline.frames(self.settings.start_time);
        let cycle_frames = self.cycle.length_frames() + self.settings.fade_seconds * self.rate_hz;
        // The head may have been left far back by an earlier speed, or still be slower than the setting.
        let slowness = (1.0 - self.settings.speed.min(self.motor.speed())).max(0.0);
        let reached = self.lag_frames() + slowness * self.cycle.frames_left(self.frame);
        (reached.max(cycle_frames * slowness.max(self.gain()))
            + winding_frames * self.settings.speed.abs().max(1.0)) as usize
    }

    /// Empties the tape, and takes up `settings` as if they had always held.
    pub fn reset(&mut self, settings: TapeSettings, timeline: Timeline) {
        self.tape.restart_at(0);
        self.live.fill(SILENCE);
        self.frame = -(self.lookahead_frames as i64);
        self.cycle = Cycle::default();
        self.set(settings, timeline);
        self.cycle.restart(0);
        self.motor.settle();
        self.wobble.settle(&settings, timeline.song_frame(self.frame));
        self.level.jump(self.audibility());
        self.heard_level.fill(self.audibility() as f32);
        self.splice = Crossfade::resting_on(Source::Live);
        if self.needs_head() {
            self.splice = Crossfade::resting_on(self.place_head(0, false));
        }
        (self.out_of_time, self.sought, self.spliced_early) = (false, false, false);
    }

    pub fn set(&mut self, settings: TapeSettings, timeline: Timeline) {
        let jumped = timeline.jumps != self.timeline.jumps;
        let restarted = self.motor.is_stopped() && !settings.stop;
        (self.settings, self.timeline) = (settings, timeline);
        self.motor.set(&settings, &timeline);

        let longest_frames =
            (self.max_lag_frames - self.gain() * self.lead_frames()) / (1.0 - settings.speed).abs();
        self.cycle.resize(settings.cycle, longest_frames, &timeline);
        let follow = if jumped { Cycle::follow_jump } else { Cycle::follow };
        let displaced = follow(&mut self.cycle, &timeline, self.frame);
        self.out_of_time |= restarted;
        if displaced {
            self.enter_cycle();
            self.sought |= jumped && self.out_of_time;
        }
    }

    pub fn process(&mut self, input: &[Frame], output: &mut [Frame]) {
        self.tape.record(input.as_flattened());
        for (live, input) in output.iter_mut().zip(input) {
            *live = self.live.next(*input);
        }
        let mut done = 0;
        while done < output.len() {
            done += self.play_until_splice(&mut output[done..]);
        }
    }

    /// Takes the live signal in `frames`, and returns how many of them it replaced.
    fn play_until_splice(&mut self, frames: &mut [Frame]) -> usize {
        if self.wants_splice() {
            self.start_splice();
        }
        let Crossfade { from, to, .. } = self.splice;
        let from = if self.splice.is_done() { to } else { from };
        let limit = if from == to { frames.len() } else { frames.len().min(self.splice.frames_left()) };

        let mut gains = [(0.0, 0.0); CHUNK_FRAMES];
        let mut count = 0;
        while count == 0 || (count < limit && !self.wants_splice()) {
            self.move_heads([from, to], count);
            let level = self.level.next(self.audibility()) as f32;
            gains[count] = (self.splice.next(), self.heard_level.next(level));
            count += 1;
        }

        let frames = &mut frames[..count];
        let old = &mut [SILENCE; CHUNK_FRAMES][..count];
        if from != to {
            old.copy_from_slice(frames);
            self.play(from, old);
        }
        self.play(to, frames);
        for ((frame, old), (share, level)) in frames.iter_mut().zip(old).zip(gains) {
            *frame = scale(blend(*old, *frame, share), level);
        }
        count
    }

    fn play(&mut self, source: Source, frames: &mut [Frame]) {
        if let Source::Head(index) = source {
            let Deck { head, speeds, .. } = &mut self.decks[index];
            head.play_with(&self.tape, frames.as_flattened_mut(), |frame| speeds[frame as usize]);
        }
    }

    /// Advances one frame, and notes the speed of each head in use at `index`.
    fn move_heads(&mut self, sources: [Source; 2], index: usize) {
        self.frame += 1;
        let speed = self.motor.next();
        let sway = self.wobble.next(&self.settings, self.timeline.song_frame(self.frame));
        for (number, deck) in self.decks.iter_mut().enumerate() {
            if sources.contains(&Source::Head(number)) {
                let distance = deck.lag_frames / self.far_lag_frames;
                // Near the input a fast head is held back gradually, since a sudden change of speed would tick.
                let forward_limit = 1.0 + (NEAR_SPEED - 1.0) * distance.sqrt();
                let backward_limit = -NEAR_SPEED - (MAX_SPEED - NEAR_SPEED) * ease(distance - 1.0);
                let speed = if deck.waits { 1.0 } else { speed.clamp(backward_limit, forward_limit) };
                let lag_frames = (deck.lag_frames + (1.0 - speed)).max(0.0);
                deck.speeds[index] = 1.0 - (lag_frames - deck.lag_frames) - sway;
                deck.lag_frames = lag_frames;
            }
        }
        if self.cycle.reaches_boundary(&self.timeline, self.frame) {
            self.enter_cycle();
        }
    }

    fn audibility(&self) -> f64 {
        ease(self.motor.speed().abs() / QUIET_SPEED)
    }

    /// A stop or a start runs through boundaries unbroken.
    fn is_cycling(&self) -> bool {
        self.motor.is_running() && !self.motor.is_at_unity()
    }

    /// A new cycle needs a splice, unless a fast head was placed for it beforehand.
    fn enter_cycle(&mut self) {
        let place = self.gain() * self.cycle.frames_left(self.frame);
        let is_placed = match self.splice.to {
            Source::Head(index) => {
                place > 0.0 && (self.decks[index].lag_frames - place).abs() <= IN_TIME_FRAMES
            }
            Source::Live => false,
        };
        self.out_of_time |= self.is_cycling() && !is_placed;
        self.spliced_early = false;
    }

    /// How much a head is meant to gain on the input with each frame.
    fn gain(&self) -> f64 {
        if self.settings.stop { 0.0 } else { (self.settings.speed - 1.0).max(0.0) }
    }

    fn fade_frames(&self) -> f64 {
        (self.settings.fade_seconds * self.rate_hz).min(self.cycle.length_frames() / 2.0).floor()
    }

    /// How long before a boundary a splice must start, to be over by then.
    fn lead_frames(&self) -> f64 {
        self.fade_frames() + self.head_delay_frames as f64
    }

    fn is_boundary_near(&self) -> bool {
        self.cycle.frames_left(self.frame) <= self.lead_frames()
            && self.lead_frames() <= 0.75 * self.cycle.length_frames()
            && self.is_cycling()
            && self.settings.speed > 0.0
    }

    /// Whether to splice now for the boundary that is coming.
    fn wants_early_splice(&self) -> bool {
        self.splice.to != Source::Live
            && !self.spliced_early
            && self.is_boundary_near()
            && self.early_fade_frames() >= LEAVE_SECONDS * self.rate_hz
    }

    /// The longest crossfade that is over by the boundary, if it starts now.
    fn early_fade_frames(&self) -> f64 {
        self.cycle.frames_left(self.frame) - self.head_delay_frames as f64
    }

    fn needs_head(&self) -> bool {
        !self.motor.is_at_unity() || self.wobble.is_active(&self.settings)
    }

    fn wants_splice(&self) -> bool {
        if !self.splice.is_done() {
            return false;
        }
        let Source::Head(index) = self.splice.to else {
            return self.needs_head();
        };
        let Deck { lag_frames, waits, .. } = self.decks[index];
        if waits {
            return !self.is_boundary_near();
        }
        if self.motor.is_at_unity() {
            return lag_frames != 0.0 || !self.needs_head();
        }
        let caught_up = lag_frames == 0.0
            && self.settings.speed > 1.0
            && self.motor.speed() > 1.0
            && self.cycle.frames_left(self.frame) > LAST_SPLICE_SECONDS * self.rate_hz;
        self.out_of_time || self.wants_early_splice() || caught_up || lag_frames > self.max_lag_frames
    }

    fn start_splice(&mut self) {
        let from = self.splice.to;
        if from == Source::Live {
            self.cycle.restart(self.frame);
        }
        let spare = usize::from(from == Source::Head(0));
        let is_early = self.wants_early_splice();
        let to = if self.needs_head() { self.place_head(spare, is_early) } else { Source::Live };
        let is_on_input = from == Source::Live || self.decks[1 - spare].waits;
        let seamless = is_on_input && self.decks[spare].lag_frames == 0.0;
        let frames = match (seamless, is_early, self.sought) {
            (true, ..) => LEAVE_SECONDS * self.rate_hz,
            (_, true, _) => self.early_fade_frames(),
            (.., true) => SEEK_SECONDS * self.rate_hz,
            _ => self.fade_frames(),
        };
        self.splice.start(to, self.head_delay_frames, frames as usize);
        (self.out_of_time, self.sought, self.spliced_early) = (false, false, is_early);
    }

    /// Puts a head on the input, or, if it is fast, so far back that it arrives there as the cycle ends.
    fn place_head(&mut self, index: usize, is_early: bool) -> Source {
        let next_cycle_frames = if is_early { self.cycle.length_frames() } else { 0.0 };
        let lag_frames = self.gain() * (self.cycle.frames_left(self.frame) + next_cycle_frames);
        let deck = &mut self.decks[index];
        (deck.lag_frames, deck.waits) = (lag_frames, is_early && lag_frames == 0.0);
        let position = self.frame as f64 - lag_frames - self.wobble.lag_frames();
        // A run-up fills the head's filter, which would ring if the sound began abruptly.
        deck.head.reset();
        deck.head.seek(position - self.run_up.len() as f64);
        deck.head.play(&self.tape, self.run_up.as_flattened_mut());
        Source::Head(index)
    }
}
