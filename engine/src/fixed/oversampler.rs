//! Up to a multiple of the rate and back, around a plugin's own processing.

use std::fmt;
use std::ops::Range;

use super::Converter;
use super::chain::Flow;
use crate::buffer::sealed::{Input as _, Output as _, Sink, Source};
use crate::float::resident_zeros;
use crate::{Input, Output, Sample, Schedule, Setup, SetupError};

/// The most frames at the high rate that are handed over at once.
const MAX_HIGH_FRAMES: usize = 4096;

/// Runs your processing at a whole multiple of the rate. [`Setup::oversampler`] builds it.
///
/// Every frame in gives one frame out, exactly [`Self::latency_frames`] later, for blocks of any size.
/// `S` is the type of the samples at the high rate. No method allocates.
///
/// ```
/// let mut oversampler = resinc_engine::Setup::new(48_000, 4 * 48_000).channels(2).oversampler()?;
/// let mut block = [0.5_f32; 2 * 64];
/// oversampler.process_in_place(&mut block, |high: &mut [f32]| {
///     high.iter_mut().for_each(|sample| *sample = sample.tanh());
/// });
/// # Ok::<(), resinc_engine::SetupError>(())
/// ```
pub struct Oversampler<S = f32> {
    up: Leg,
    down: Leg,
    factor: usize,
    channels: usize,
    group_delay_frames: f64,
    high: Vec<S>,
}

/// One way of the trip. Its chain trims its own delay, so a head start of whole frames is all its latency.
struct Leg {
    chain: Box<dyn Flow>,
    /// The silence after which the chain never waits for input, in frames of the low rate.
    latency_frames: usize,
    /// The chain's input frames for each frame of the low rate.
    frames_in: usize,
}

impl Setup {
    /// An oversampler from the first rate to the second, a whole multiple of it, and back.
    pub fn oversampler<S: Sample>(&self) -> Result<Oversampler<S>, SetupError> {
        self.check_variable(1.0)?;
        if !self.to_hz.is_multiple_of(self.from_hz) {
            return Err(SetupError::Oversampling(self.from_hz, self.to_hz));
        }
        let factor = (self.to_hz / self.from_hz) as usize;
        let converter = |from_hz, to_hz| {
            let setup = Self::new(from_hz, to_hz).channels(self.channels).quality(self.quality);
            setup.phase(self.phase).schedule(Schedule::RealTime).converter()
        };
        let (up, down) = (converter(self.from_hz, self.to_hz)?, converter(self.to_hz, self.from_hz)?);
        Ok(Oversampler {
            group_delay_frames: up.group_delay_frames() / factor as f64 + down.group_delay_frames(),
            up: Leg::new(up, 1, factor),
            down: Leg::new(down, factor, 1),
            factor,
            channels: self.channels,
            high: resident_zeros(MAX_HIGH_FRAMES / factor * factor * self.channels),
        })
    }
}

impl Leg {
    fn new(converter: Converter, frames_in: usize, frames_out: usize) -> Self {
        let chain = converter.into_chain();
        let wait = |frames: usize| {
            (chain.inputs_for((frames * frames_out) as u64) as usize).div_ceil(frames_in) - frames
        };
        // The waits repeat within as many frames of the low rate as the factor.
        let latency_frames = (1..=frames_in * frames_out).map(wait).max().unwrap_or(0);
        let mut leg = Self { chain, latency_frames, frames_in };
        leg.reset();
        leg
    }

    fn reset(&mut self) {
        self.chain.reset();
        let frames = self.latency_frames * self.frames_in;
        self.flow(&Source::Silence(frames), 0..frames, &mut Sink::Discard(0), 0..0);
    }

    fn flow(&mut self, source: &Source<'_>, offered: Range<usize>, sink: &mut Sink<'_>, room: Range<usize>) {
        let expected = (offered.len(), room.len());
        let progress = self.chain.flow(source, offered, sink, room, usize::MAX);
        debug_assert_eq!((progress.frames_read, progress.frames_written), expected);
    }
}

impl<S: Sample> Oversampler<S> {
    /// Takes `input` up, lets `change` work on it, and writes it down to `output`. Returns the frames done:
    /// those of the shorter buffer.
    ///
    /// `change` gets interleaved samples, [`Self::factor`] frames for each of the input. A long block comes in parts.
    pub fn process(
        &mut self,
        input: impl Input,
        mut output: impl Output,
        mut change: impl FnMut(&mut [S]),
    ) -> usize {
        let (source, sink) = (input.source(), &mut output.sink());
        let frames = source.frames(self.channels).min(sink.frames(self.channels));
        for part in self.parts(frames) {
            change(self.raise(&source, part.clone()));
            self.lower(sink, part);
        }
        frames
    }

    /// Like [`Self::process`], with one buffer for input and output.
    pub fn process_in_place(&mut self, mut buffer: impl Output, mut change: impl FnMut(&mut [S])) {
        let sink = &mut buffer.sink();
        for part in self.parts(sink.frames(self.channels)) {
            change(self.raise(&sink.as_source(), part.clone()));
            self.lower(sink, part);
        }
    }

    /// The frames by which the output is late: what a plugin reports to its host.
    pub fn latency_frames(&self) -> usize {
        self.up.latency_frames + self.down.latency_frames
    }

    /// How much later still minimum or intermediate phase leaves low frequencies. It is 0 with linear phase.
    pub fn group_delay_frames(&self) -> f64 {
        self.group_delay_frames
    }

    /// The frames at the high rate for each at the low one.
    pub fn factor(&self) -> usize {
        self.factor
    }

    /// Forgets the stream, as if newly built.
    pub fn reset(&mut self) {
        self.up.reset();
        self.down.reset();
    }

    /// The NaNs and infinities that were read as silence, from the input or from `change`.
    pub fn non_finite_samples(&self) -> u64 {
        self.up.chain.non_finite_samples() + self.down.chain.non_finite_samples()
    }

    /// The integer samples that were held at full scale, at either rate.
    pub fn clipped_samples(&self) -> u64 {
        self.up.chain.clipped_samples() + self.down.chain.clipped_samples()
    }

    fn parts(&self, frames: usize) -> impl Iterator<Item = Range<usize>> + use<S> {
        let length = MAX_HIGH_FRAMES / self.factor;
        (0..frames).step_by(length).map(move |start| start..frames.min(start + length))
    }

    fn raise(&mut self, source: &Source<'_>, part: Range<usize>) -> &mut [S] {
        let frames = part.len() * self.factor;
        let mut high = &mut self.high[..frames * self.channels];
        self.up.flow(source, part, &mut high.sink(), 0..frames);
        high
    }

    fn lower(&mut self, sink: &mut Sink<'_>, part: Range<usize>) {
        self.down.flow(&(&self.high).source(), 0..part.len() * self.factor, sink, part);
    }
}

impl<S> fmt::Debug for Oversampler<S> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Oversampler({}x, {} channels)", self.factor, self.channels)
    }
}
