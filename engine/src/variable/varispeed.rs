//! A stream whose ratio changes while it runs.

use std::fmt;
use std::ops::{Range, RangeInclusive};

use fearless_simd::dispatch;

use super::design::Design;
use super::head::{RUN_FRAMES, runs};
use super::motion::Motion;
use super::trail::Trail;
use super::{Head, Tape};
use crate::buffer::sealed::{Sink, Source};
use crate::limits::MAX_SPEED;
use crate::stages::Link;
use crate::{Edges, Input, Output, Progress, Setup, SetupError};

/// Buffers that are sized by rounding can leave input for up to this many output frames unread.
const ROUNDING_FRAMES: usize = 3;

/// Converts a stream at a speed that may change with every frame. [`Setup::varispeed`] builds it.
///
/// Push input and take what comes, or pull a block of output: [`Self::process`] does both. With linear
/// phase, output frame 0 is input time 0, unless the delay is kept. Speeds outside the range are held at its ends, and a NaN changes
/// nothing. No method allocates.
pub struct Varispeed {
    tape: Tape,
    head: Head,
    /// What the highest speed needs.
    max_lookahead_frames: i64,
    is_elastic: bool,
    trail: Trail,
    keeps_delay: bool,
    started: bool,
    /// Whether the input sets the pace: the delay is kept, or a call has run out of input.
    is_pushed: bool,
    /// The length of the input, once it has ended.
    input_frames: Option<i64>,
    /// How long the output goes on after that: so many input frames, and then so many output frames.
    tail_frames: [f64; 2],
}

impl Setup {
    /// A stream whose speed may move within `speeds`, a range within 0 to 16. At speed 1 it
    /// converts between the two rates.
    ///
    /// Ask for no more than you need. One sharp filter serves a range that only raises the rate, or stays
    /// within clock drift of equal rates, or lowers the rate up to 8 times and spans at most 8 %. Any
    /// other needs two, and so twice the delay.
    pub fn varispeed(&self, speeds: RangeInclusive<f64>) -> Result<Varispeed, SetupError> {
        let (lowest, highest) = (*speeds.start(), *speeds.end());
        if !(0.0 <= lowest && lowest <= highest && 0.0 < highest && highest <= MAX_SPEED) {
            return Err(SetupError::SpeedRange(lowest, highest));
        }
        self.check_variable(highest)?;
        Varispeed::new(self, speeds)
    }
}

impl Varispeed {
    fn new(setup: &Setup, speeds: RangeInclusive<f64>) -> Result<Self, SetupError> {
        let (max_speed, max_step) = (*speeds.end(), speeds.end() * setup.step());
        let design = Design::for_steps(setup, speeds.start() * setup.step(), max_step)?;
        let filter_frames = design.after_head.as_ref().map_or(0.0, |link| link.span_frames() / 2.0);
        let capacity_frames =
            (((RUN_FRAMES + ROUNDING_FRAMES) as f64 + filter_frames) * max_step).ceil() as usize + 2;
        let [ahead, after] = design.around_head(Link::tail_frames);
        let table_frames = design.table.taps() as f64 / 2.0 * max_step.max(1.0);
        let tail_frames = if setup.edges == Edges::Ring { [ahead + table_frames, after] } else { [0.0; 2] };
        let tape = Tape::new(setup, design, capacity_frames, speeds)?;
        let head = tape.head();
        let (max_lookahead_frames, trail) =
            (tape.lookahead_frames(max_speed) as i64, Trail::new(head.delay_frames()));
        let mut stream = Self {
            tape,
            head,
            max_lookahead_frames,
            is_elastic: false,
            trail,
            keeps_delay: setup.keep_delay,
            started: false,
            is_pushed: setup.keep_delay,
            input_frames: None,
            tail_frames,
        };
        stream.cue();
        Ok(stream)
    }

    /// Changes the speed at once, [`Self::reaction_frames`] from now.
    pub fn set_speed(&mut self, speed: f64) {
        self.ramp_speed(speed, 0);
    }

    /// Changes the speed evenly over `frames` output frames, starting [`Self::reaction_frames`] from now.
    pub fn ramp_speed(&mut self, speed: f64, frames: usize) {
        self.head.ramp_speed(speed, frames);
        self.cue();
    }

    /// Makes the stream read ahead only as far as the present speed and its ramp need, and not as far as the highest
    /// of its range does. The output has the same bits, and over a wide range far less delay.
    ///
    /// A rise in speed can then need much more input before the next output. [`Self::reset`] keeps this setting.
    pub fn set_elastic(&mut self, is_elastic: bool) {
        self.is_elastic = is_elastic;
        self.cue();
    }

    /// The speed from which the next change starts.
    pub fn speed(&self) -> f64 {
        self.head.speed()
    }

    /// The output frames whose speed is already settled, because they are inside a filter.
    ///
    /// It is 0 before the first output, with minimum phase, and if the rate only ever rises.
    pub fn reaction_frames(&self) -> usize {
        if self.started { self.trail.len() } else { 0 }
    }

    /// Converts until the input is used up or the output is full.
    ///
    /// While every output is filled, it reads no more than they need. Once the input has run short, or if the delay is
    /// kept, it also reads all of an input that lasts as long as the output.
    pub fn process(&mut self, input: impl Input, mut output: impl Output) -> Progress {
        self.feed(&input.source(), &mut output.sink())
    }

    /// The input frames that the next `output_frames` will read, if the speed is not changed again.
    pub fn input_needed(&self, output_frames: usize) -> usize {
        if output_frames == 0 {
            return 0;
        }
        (self.last_read(output_frames).frame() + 1 + self.lookahead_frames() - self.tape.end()).max(0)
            as usize
    }

    /// The input frame, with its fraction, that is heard in the next output frame.
    ///
    /// Unless the phase is linear, this holds for low frequencies, and starts [`Self::group_delay_frames`] before 0.
    pub fn position(&self) -> f64 {
        self.position_after(0)
    }

    /// What [`Self::position`] will be after `output_frames` more, if the speed is not changed again.
    pub fn position_after(&self, output_frames: usize) -> f64 {
        self.position_from(0, output_frames) - self.group_delay_frames()
    }

    /// The part of the delay that minimum or intermediate phase leaves in the output, in input frames at
    /// the present speed. [`Edges::Ring`] keeps what it pushes past the end.
    pub fn group_delay_frames(&self) -> f64 {
        self.tape.group_delay_frames(self.speed())
    }

    /// The input frames read so far, less [`Self::position`]: the stream's exact delay.
    pub fn buffered_frames(&self) -> f64 {
        self.group_delay_frames() - self.position_from(self.tape.end(), 0)
    }

    /// Writes what remains after the last input, and returns the frames written. Call it until it
    /// returns 0, and then [`Self::reset`] before another stream. At speed 0 the stream ends where it stands.
    pub fn finish(&mut self, mut output: impl Output) -> usize {
        self.drain(&mut output.sink())
    }

    /// Forgets the stream and returns to speed 1 or the nearest allowed, as if newly built.
    pub fn reset(&mut self) {
        self.tape.restart_at(0);
        self.head.reset();
        (self.started, self.is_pushed, self.input_frames) = (false, self.keeps_delay, None);
        self.cue();
    }

    /// The NaNs and infinities that were read as silence.
    pub fn non_finite_samples(&self) -> u64 {
        self.tape.non_finite_samples()
    }

    /// The integer samples that were held at full scale.
    pub fn clipped_samples(&self) -> u64 {
        self.head.clipped_samples()
    }

    fn feed(&mut self, source: &Source<'_>, sink: &mut Sink<'_>) -> Progress {
        let (available, room) = (source.frames(self.tape.channels), sink.frames(self.tape.channels));
        if available == 0 && self.input_frames.is_some() {
            return Progress::default();
        }
        self.input_frames = None;
        let mut progress = self.flow(source, sink, 0..room);
        self.is_pushed |= progress.frames_written < room;
        let rest = progress.frames_read..available;
        if (self.is_pushed || !self.started)
            && !rest.is_empty()
            && rest.len() <= self.input_needed(ROUNDING_FRAMES)
        {
            self.tape.record_from(source, rest);
            progress.frames_read = available;
        }
        progress
    }

    fn drain(&mut self, sink: &mut Sink<'_>) -> usize {
        let end = *self.input_frames.get_or_insert(self.tape.end());
        let room = sink.frames(self.tape.channels);
        for frame in 0..room {
            // The last frame is the one whose middle is still inside, as for a fixed ratio.
            let step = self.head.motion.frames_per_tick() * self.head.ticks_per_frame as f64;
            let tail_frames = self.tail_frames[0] + self.tail_frames[1] * step;
            let position = self.position_from(end, 0);
            let stopped = self.head.motion.is_still() && position == self.head.motion.position_from(end);
            if stopped || position + step / 2.0 > tail_frames + 1e-7 {
                return frame;
            }
            self.flow(&Source::Silence(usize::MAX), sink, frame..frame + 1);
        }
        room
    }

    fn flow(&mut self, source: &Source<'_>, sink: &mut Sink<'_>, room: Range<usize>) -> Progress {
        let available = source.frames(self.tape.channels);
        let (mut read, mut next) = (0, room.start);
        while next < room.end {
            let wanted = (room.end - next).min(RUN_FRAMES);
            let needed = self.input_needed(wanted);
            let taken = needed.min(available - read);
            self.tape.record_from(source, read..read + taken);
            read += taken;

            let frames = if taken == needed { wanted } else { self.playable_below(wanted) };
            if frames > 0 {
                self.start();
                self.play(sink, next..next + frames);
                next += frames;
            }
            if frames < wanted {
                break;
            }
        }
        Progress { frames_read: read, frames_written: next - room.start }
    }

    /// The most frames that need no more input, given that `too_many` do.
    fn playable_below(&self, too_many: usize) -> usize {
        let step = self.head.motion.frames_per_tick() * self.head.ticks_per_frame as f64;
        let short_frames = self.input_needed(too_many) as f64 / step;
        // At a steady speed the guess is right to within a frame or two.
        let guess = too_many.saturating_sub(short_frames as usize);
        let mut probes = [guess, guess.saturating_sub(1), guess + 1].into_iter();
        let mut bounds = 0..too_many;
        while bounds.len() > 1 {
            let inside = probes.find(|probe| bounds.start < *probe && *probe < bounds.end);
            let probe = inside.unwrap_or(bounds.start.midpoint(bounds.end));
            if self.input_needed(probe) == 0 { bounds.start = probe } else { bounds.end = probe }
        }
        bounds.start
    }

    /// Fills the head's filter with the time around 0, so that no delay reaches the output.
    fn start(&mut self) {
        if !std::mem::replace(&mut self.started, true) {
            let (from_zero, delay) = (self.head.motion, self.trail.len());
            self.head.run_up(&self.tape, self.head.position(), self.head.speed());
            // A ramp that was asked for before the first output still lies ahead.
            self.head.motion = from_zero;
            runs(delay).for_each(|run| self.play(&mut Sink::Discard(delay), run));
        }
    }

    fn play(&mut self, sink: &mut Sink<'_>, frames: Range<usize>) {
        let count = frames.len();
        self.head.play_run(&self.tape, sink, frames);
        dispatch!(self.head.simd, _ => self.trail.extend(&self.head.path, self.tape.origin, count));
    }

    /// Where the head was, or will be, for the output frame `frames` after the next: in input frames past `frame`.
    fn position_from(&self, frame: i64, frames: usize) -> f64 {
        let motion = &self.head.motion;
        match frames.checked_sub(self.reaction_frames()) {
            Some(ahead) => motion.after(self.ticks(ahead)).position_from(frame),
            None => motion.position_from(frame) - self.trail.distance(motion, frames),
        }
    }

    /// The head's motion at the last read that the next `output_frames`, at least one, need.
    fn last_read(&self, output_frames: usize) -> Motion {
        let unheard_frames = self.trail.len() - self.reaction_frames();
        self.head.motion.after(self.ticks(output_frames) + self.ticks(unheard_frames) - 1)
    }

    fn lookahead_frames(&self) -> i64 {
        if self.is_elastic {
            self.tape.lookahead_frames(self.speed().max(self.head.goal_speed())) as i64
        } else {
            self.max_lookahead_frames
        }
    }

    fn ticks(&self, frames: usize) -> u64 {
        frames.min(u32::MAX as usize) as u64 * self.head.ticks_per_frame as u64
    }

    /// With a kept delay, the head starts so far before the input that the first output needs only its first frame.
    fn cue(&mut self) {
        if self.keeps_delay && !self.started {
            self.head.seek(0.0);
            self.head.seek(-self.last_read(1).position() - self.lookahead_frames() as f64);
        }
    }
}

impl fmt::Debug for Varispeed {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Varispeed(at frame {}, speed {})", self.position(), self.speed())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::noise;
    use crate::variable::trail::TRAIL_BITS;

    #[test]
    fn a_stream_goes_on_alike_across_a_wrap_of_the_trail_a_year_on() {
        const LATE_FRAME: i64 = ((366 * 86_400 * 24_576_000_i64) >> TRAIL_BITS << TRAIL_BITS) - 1000;
        let input: Vec<f64> = noise(9000, 1);
        let [fresh, old] = [0, LATE_FRAME].map(|frame| {
            let mut stream = Setup::new(48_000, 48_000).varispeed(0.5..=4.0).unwrap();
            stream.tape.restart_at(frame);
            stream.head.seek(frame as f64);
            stream.ramp_speed(4.0, 1000);
            let (mut read, mut output, mut delays) = (0, vec![0.0_f64; 2000], Vec::new());
            for block in output.chunks_mut(50) {
                read += stream.process(&input[read..], block).frames_read;
                delays.push(stream.buffered_frames());
            }
            (read, output, delays)
        });
        assert!(fresh.0 > 6000 && fresh == old);
    }
}
