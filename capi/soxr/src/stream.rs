//! The engine, with libsoxr's habit of taking any amount of input whatever room the output has.
//!
//! ```text
//! input ──┬───────────┬── engine ──┬──────────┬── output
//!         └─ waiting ─┘            └── gain ──┘
//! ```

use std::mem;

use resinc_boundary::{Buffer, Engine};
use resinc_engine::{Setup, Varispeed};

use crate::error::Error;
use crate::gain::Gain;
use crate::ratio::Ratio;

/// The samples that pass the gain at a time: few enough to stay in the fastest cache.
const SCRATCH_SAMPLES: usize = 2048;

pub struct Stream {
    engine: Engine,
    /// Converts between equal rates, and so only from one format to another.
    copier: Engine,
    channels: usize,
    /// The fixed ratio, or the one at which a variable one starts.
    ratio: Ratio,
    /// The ratio that was last asked for.
    goal: Ratio,
    /// Input that the engine had no room for, from sample `first_waiting` on.
    waiting: Vec<f64>,
    first_waiting: usize,
    gain: Option<Gain>,
    scratch: Vec<f64>,
    frames_read: u64,
    frames_written: u64,
    pub has_ended: bool,
}

impl Stream {
    pub fn new(engine: Engine, ratio: Ratio, channels: usize, gain: Option<Gain>) -> Result<Self, Error> {
        Ok(Self {
            engine,
            copier: Engine::Fixed(Setup::new(48_000, 48_000).channels(channels).converter()?),
            channels,
            ratio,
            goal: ratio,
            waiting: Vec::new(),
            first_waiting: 0,
            scratch: vec![0.0; if gain.is_some() { SCRATCH_SAMPLES.next_multiple_of(channels) } else { 0 }],
            gain,
            frames_read: 0,
            frames_written: 0,
            has_ended: false,
        })
    }

    /// Takes all of `input`, writes what it can, and moves `output` past that. `is_last` ends the input.
    pub fn run(
        &mut self,
        mut input: Buffer<'_>,
        is_last: bool,
        output: &mut Buffer<'_>,
    ) -> Result<(), Error> {
        if self.has_ended && input.frames() > 0 {
            return Err(Error::ENDED);
        }
        self.has_ended |= is_last;
        self.frames_read += input.frames() as u64;
        if input.overlaps(output) {
            self.hold(&mut input)?;
        }
        if self.gain.is_some() {
            let mut scratch = mem::take(&mut self.scratch);
            let converted = self.convert_with_gain(&mut input, &mut scratch, output);
            self.scratch = scratch;
            converted?;
        } else {
            self.convert(&mut input, output)?;
        }
        self.hold(&mut input)
    }

    pub fn is_fresh(&self) -> bool {
        self.frames_read == 0
    }

    pub fn reset(&mut self) {
        self.engine.reset();
        self.copier.reset();
        self.gain.iter_mut().for_each(Gain::reset);
        self.waiting.clear();
        (self.first_waiting, self.frames_read, self.frames_written, self.has_ended) = (0, 0, 0, false);
        self.ramp(self.ratio, 0);
    }

    /// Takes a variable ratio to `ratio` over `frames` of output.
    pub fn ramp(&mut self, ratio: Ratio, frames: usize) {
        if let Engine::Variable(stream) = &mut self.engine {
            stream.ramp_speed(self.ratio.ceiling().speed_of(ratio), frames);
            self.goal = ratio;
        }
    }

    /// The input that lasts as long as `output_frames`, or a little longer.
    pub fn input_for(&self, output_frames: usize) -> usize {
        let mut ratio = self.goal.value();
        if let Engine::Variable(stream) = &self.engine {
            ratio =
                ratio.max(stream.speed() / self.ratio.ceiling().speed_of(self.ratio) * self.ratio.value());
        }
        (output_frames as f64 * ratio).ceil() as usize
    }

    /// The output that the input so far still has to give.
    pub fn delay_frames(&self) -> f64 {
        let written = self.frames_written as f64;
        let frames = match &self.engine {
            Engine::Fixed(converter) if self.has_ended => {
                converter.output_frames(self.frames_read) as f64 - written
            }
            Engine::Fixed(_) => self.frames_read as f64 / self.ratio.value() - written,
            Engine::Variable(stream) if self.has_ended => {
                frames_until(stream, self.frames_read as f64).round()
            }
            Engine::Variable(stream) => frames_until(stream, self.frames_read as f64),
        };
        frames.max(0.0)
    }

    pub fn clipped_samples(&self) -> u64 {
        self.engine.clipped_samples() + self.copier.clipped_samples()
    }

    fn convert(&mut self, input: &mut Buffer<'_>, output: &mut Buffer<'_>) -> Result<(), Error> {
        let room = output.frames();
        if self.first_waiting < self.waiting.len() {
            let waiting = &mut Buffer::of_doubles(&mut self.waiting[self.first_waiting..], self.channels);
            self.first_waiting += self.engine.process(waiting, output)?.frames_read * self.channels;
        }
        if self.first_waiting == self.waiting.len() {
            self.engine.process(input, output)?;
            if self.has_ended && input.frames() == 0 {
                self.engine.finish(output)?;
            }
        }
        self.frames_written += (room - output.frames()) as u64;
        Ok(())
    }

    fn convert_with_gain(
        &mut self,
        input: &mut Buffer<'_>,
        scratch: &mut [f64],
        output: &mut Buffer<'_>,
    ) -> Result<(), Error> {
        loop {
            let length = scratch.len().min(output.frames() * self.channels);
            let room = &mut Buffer::of_doubles(&mut scratch[..length], self.channels);
            self.convert(input, room)?;
            let unused = room.frames() * self.channels;
            let samples = &mut scratch[..length - unused];
            self.gain.iter_mut().for_each(|gain| gain.apply(samples));
            self.copier.process(&mut Buffer::of_doubles(samples, self.channels), output)?;
            if unused > 0 || output.frames() == 0 {
                return Ok(());
            }
        }
    }

    /// Moves all of `input` to the end of what waits.
    fn hold(&mut self, input: &mut Buffer<'_>) -> Result<(), Error> {
        if input.frames() == 0 {
            return Ok(());
        }
        // Moving the rest only once most is spent keeps a long wait from costing its square.
        if self.first_waiting >= self.waiting.len() / 2 {
            self.waiting.drain(..mem::take(&mut self.first_waiting));
        }
        let (start, samples) = (self.waiting.len(), input.frames() * self.channels);
        self.waiting.try_reserve(samples).map_err(|_| Error::MEMORY)?;
        self.waiting.resize(start + samples, 0.0);
        self.copier.process(input, &mut Buffer::of_doubles(&mut self.waiting[start..], self.channels))?;
        Ok(())
    }
}

/// The output frames, with their fraction, until `stream` reaches `input_frame`. A ramp that is under way counts.
fn frames_until(stream: &Varispeed, input_frame: f64) -> f64 {
    let short_by = |frames: usize| input_frame - stream.position_after(frames) - stream.group_delay_frames();
    let mut bounds = 0..u32::MAX as usize;
    while bounds.len() > 1 {
        let middle = bounds.start.midpoint(bounds.end);
        if short_by(middle) > 0.0 { bounds.start = middle } else { bounds.end = middle }
    }
    bounds.start as f64 + short_by(bounds.start) / (short_by(bounds.start) - short_by(bounds.end))
}
