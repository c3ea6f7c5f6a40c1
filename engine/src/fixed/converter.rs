//! The converter that users hold.

use std::fmt;

use super::blocks::{self, Choice};
use super::chain::{Chain, ENDLESS, Flow};
use super::predicted::{self, Predicted};
use super::route::Route;
use crate::buffer::sealed::{Sink, Source};
use crate::fraction::divide;
use crate::stages::Link;
use crate::{Edges, Input, Output, Progress, Quality, Sample, Setup, SetupError};

/// The furthest output frame that can be asked about: over a year at the highest rate, and far from any overflow.
const MAX_FRAME: u64 = 1 << 50;

/// Converts a whole buffer of interleaved samples.
///
/// ```
/// let song = vec![0.0_f32; 2 * 44_100];
/// let converted = resinc_engine::convert(&song, 2, 44_100, 48_000, resinc_engine::Quality::Master)?;
/// assert_eq!(converted.len(), 2 * 48_000);
/// # Ok::<(), resinc_engine::SetupError>(())
/// ```
pub fn convert<S: Sample>(
    samples: &[S],
    channels: usize,
    from_hz: u32,
    to_hz: u32,
    quality: Quality,
) -> Result<Vec<S>, SetupError> {
    Ok(Setup::new(from_hz, to_hz).channels(channels).quality(quality).converter()?.convert(samples))
}

/// Converts a stream at one fixed ratio. [`Setup::converter`] builds it.
///
/// With linear phase, output frame 0 is input time 0. The output is the same to the bit however
/// the input is cut into blocks. Only [`Self::convert`] allocates.
pub struct Converter {
    chain: Box<dyn Flow>,
    channels: usize,
    up: u64,
    down: u64,
    delay_frames: f64,
    group_delay_frames: f64,
    max_lag_frames: usize,
    /// The frames that a kept delay and a kept tail add to the length.
    kept_frames: u64,
    reach_frames: u64,
    frames_read: u64,
    frames_written: u64,
    finishing: bool,
}

impl Setup {
    /// A converter for one fixed ratio.
    pub fn converter(&self) -> Result<Converter, SetupError> {
        Converter::new(self)
    }

    /// The frames that [`Edges::Ring`] adds to a converter's output, and 0 with other edges. Quicker
    /// than building the converter.
    pub fn tail_frames(&self) -> Result<u64, SetupError> {
        if self.edges != Edges::Ring {
            return Ok(0);
        }
        let (up, down) = self.fixed_ratio()?;
        Ok(tail_frames(&Route::new(self, up, down)?))
    }
}

fn tail_frames(route: &Route) -> u64 {
    route.output_frames(Link::tail_frames).ceil() as u64
}

impl Converter {
    fn new(setup: &Setup) -> Result<Self, SetupError> {
        let (up, down) = setup.fixed_ratio()?;
        let route = Route::new(setup, up, down)?;
        let (delay_frames, Choice { fourier, max_lag_frames }) =
            (route.delay_frames(), blocks::choose(setup, &route)?);
        let reach =
            route.links.iter().rev().fold(0.0, |frames, link| frames / link.ratio() + link.span_frames());

        let lead_frames = if setup.edges == Edges::Predict { predicted::extension_frames(reach) } else { 0 };
        let mut chain: Box<dyn Flow> = if setup.needs_double_precision() || route.links.is_empty() {
            Box::new(Chain::<f64>::new(setup, &route, fourier, lead_frames))
        } else {
            Box::new(Chain::<f32>::new(setup, &route, fourier, lead_frames))
        };
        if lead_frames > 0 {
            chain = Box::new(Predicted::new(chain, setup.channels, lead_frames, up as f64 / down as f64));
        }
        let kept_delay = if setup.keep_delay { delay_frames.ceil() as u64 } else { 0 };
        let kept_tail = if setup.edges == Edges::Ring { tail_frames(&route) } else { 0 };
        Ok(Self {
            chain,
            channels: setup.channels,
            up,
            down,
            delay_frames,
            max_lag_frames,
            group_delay_frames: route.output_frames(Link::group_delay_frames),
            kept_frames: kept_delay + kept_tail,
            reach_frames: reach.ceil() as u64,
            frames_read: 0,
            frames_written: 0,
            finishing: false,
        })
    }

    /// Converts until the input is used up or the output is full.
    ///
    /// One call reads all of the input if the output has room for [`Self::max_output_frames`], or if the
    /// outputs so far have lasted as long as the inputs, to within a frame.
    pub fn process(&mut self, input: impl Input, mut output: impl Output) -> Progress {
        self.feed(&input.source(), &mut output.sink())
    }

    /// Writes what remains after the last input, and returns the frames written. Call it until it
    /// returns 0. Any input after it starts a new stream.
    pub fn finish(&mut self, mut output: impl Output) -> usize {
        self.drain(&mut output.sink())
    }

    /// Converts a whole buffer of interleaved samples, as a stream of its own.
    pub fn convert<S: Sample>(&mut self, samples: &[S]) -> Vec<S> {
        self.reset();
        let frames = self.output_frames((samples.len() / self.channels) as u64) as usize;
        let mut output = vec![S::default(); frames * self.channels];
        let written = self.process(samples, &mut output).frames_written;
        self.finish(&mut output[written * self.channels..]);
        output
    }

    /// Forgets the stream, as if newly built.
    pub fn reset(&mut self) {
        self.chain.reset();
        (self.frames_read, self.frames_written, self.finishing) = (0, 0, false);
    }

    /// Forgets the stream, and takes it up again at `output_frame`. Returns the input frame to give next, which
    /// lies somewhat earlier. The output then has the same bits, and ends at the same frame, as if it had never stopped.
    #[must_use = "the input must go on from the frame that is returned"]
    pub fn restart_at(&mut self, output_frame: u64) -> u64 {
        let output_frame = output_frame.min(MAX_FRAME);
        // The last frames of a tail may depend on no input, and the stream must not seem longer than it is.
        let input_frame =
            self.chain.first_input_of(output_frame).min(self.shortest_input(output_frame).saturating_sub(1));
        self.chain.resume(input_frame, output_frame);
        (self.frames_read, self.frames_written, self.finishing) = (input_frame, output_frame, false);
        input_frame
    }

    /// The fewest input frames with which [`Self::process`] writes `output_frames` more.
    pub fn input_needed(&self, output_frames: usize) -> usize {
        if output_frames == 0 {
            return 0;
        }
        let (read, written) = if self.finishing { (0, 0) } else { (self.frames_read, self.frames_written) };
        let outputs = written + (output_frames as u64).min(MAX_FRAME);
        // Nor is a frame written before the input is long enough to owe it.
        let inputs = self.chain.inputs_for(outputs).max(self.shortest_input(outputs));
        usize::try_from(inputs.saturating_sub(read)).unwrap_or(usize::MAX)
    }

    /// The length of the whole output for `input_frames` of input: their duration, rounded to the
    /// nearest frame, and any kept delay or tail, rounded up.
    pub fn output_frames(&self, input_frames: u64) -> u64 {
        length(input_frames, self.up, self.down).saturating_add(self.kept_frames)
    }

    /// Room with which [`Self::process`] reads all of `input_frames`, if earlier calls had such room too.
    pub fn max_output_frames(&self, input_frames: usize) -> usize {
        let frames = usize::try_from(length(input_frames as u64, self.up, self.down)).unwrap_or(usize::MAX);
        frames.saturating_add(self.chain.backlog_frames() + 1)
    }

    /// The delay that is trimmed from the start, or kept, in output frames, fraction included.
    ///
    /// On the real-time schedule, an output leaves when the input is this far past it. With linear
    /// phase that is all the delay there is. With any other, add [`Self::group_delay_frames`].
    /// The throughput schedule also waits for whole blocks: see [`Self::max_lag_frames`].
    pub fn delay_frames(&self) -> f64 {
        self.delay_frames
    }

    /// The most that the output trails the input, in output frames, as long as it has room: the delay, and the
    /// wait for a block. [`Setup::max_lag`] limits it.
    pub fn max_lag_frames(&self) -> usize {
        self.max_lag_frames
    }

    /// How late minimum or intermediate phase leaves low frequencies in the output, in output frames.
    ///
    /// Higher ones are later still, so it is never trimmed. [`Edges::Ring`] keeps what it pushes past the end.
    pub fn group_delay_frames(&self) -> f64 {
        self.group_delay_frames
    }

    /// The length of the response to one input frame, in input frames.
    pub fn reach_frames(&self) -> u64 {
        self.reach_frames
    }

    /// The NaNs and infinities that were read as silence in this stream.
    pub fn non_finite_samples(&self) -> u64 {
        self.chain.non_finite_samples()
    }

    /// The integer samples that were held at full scale in this stream.
    pub fn clipped_samples(&self) -> u64 {
        self.chain.clipped_samples()
    }

    pub(super) fn into_chain(self) -> Box<dyn Flow> {
        self.chain
    }

    fn feed(&mut self, source: &Source<'_>, sink: &mut Sink<'_>) -> Progress {
        let frames = source.frames(self.channels);
        if self.finishing {
            if frames == 0 {
                return Progress::default();
            }
            self.reset();
        }
        // A short filter can answer ahead of the input, past where the stream may turn out to end.
        let owed = self.owed_frames(frames);
        let progress = self.chain.flow(source, 0..frames, sink, 0..sink.frames(self.channels), owed);
        self.frames_read += progress.frames_read as u64;
        self.frames_written += progress.frames_written as u64;
        progress
    }

    fn drain(&mut self, sink: &mut Sink<'_>) -> usize {
        self.finishing = true;
        let room = sink.frames(self.channels).min(self.owed_frames(0));
        if room == 0 {
            return 0;
        }
        let written =
            self.chain.flow(&Source::Silence(usize::MAX), ENDLESS, sink, 0..room, room).frames_written;
        self.frames_written += written as u64;
        written
    }

    /// The shortest input whose whole output has `output_frames`.
    fn shortest_input(&self, output_frames: u64) -> u64 {
        let halves = (2 * u128::from(output_frames.saturating_sub(self.kept_frames))).saturating_sub(1);
        (halves * u128::from(self.down)).div_ceil(2 * u128::from(self.up)) as u64
    }

    /// The output that remains if the stream ends after `more_frames`.
    fn owed_frames(&self, more_frames: usize) -> usize {
        let total = self.output_frames(self.frames_read + more_frames as u64);
        usize::try_from(total.saturating_sub(self.frames_written)).unwrap_or(usize::MAX)
    }
}

fn length(input_frames: u64, up: u64, down: u64) -> u64 {
    let frames = divide(u128::from(input_frames) * u128::from(2 * up) + u128::from(down), 2 * down);
    frames.try_into().unwrap_or(u64::MAX)
}

impl fmt::Debug for Converter {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Converter({}/{}, {} channels)", self.up, self.down, self.channels)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Schedule;
    use crate::kernels::testing::noise;

    #[test]
    fn a_stream_goes_on_alike_after_a_year_at_the_highest_rates() {
        const YEAR: u64 = 366 * 86_400;
        let input: Vec<f64> = noise(20_000, 1);
        for (from_hz, to_hz) in [(24_575_999, 24_576_000), (24_576_000, 22_579_200)] {
            for schedule in [Schedule::Throughput, Schedule::RealTime] {
                let [fresh, old] = [0, YEAR].map(|seconds| {
                    let mut converter = Setup::new(from_hz, to_hz).schedule(schedule).converter().unwrap();
                    converter.frames_read = seconds * u64::from(from_hz);
                    converter.frames_written = seconds * u64::from(to_hz);
                    let mut output = vec![0.0_f64; 30_000];
                    let mut written = converter.process(&input, &mut output).frames_written;
                    written += converter.finish(&mut output[written..]);
                    output.truncate(written);
                    output
                });
                assert!(fresh.len() > 18_000 && fresh == old, "{from_hz} -> {to_hz} {schedule:?}");
            }
        }
    }
}
