//! How one input's frames become the output's.

use resinc_engine::Phase;

use super::Recipe;
use super::loops::{self, FittedLoop, scaled};
use crate::convert::report::{Error, Result};
use crate::formats::{Info, Metadata, OutputSpec, Placement, Timing};
use crate::units::Speed;

/// A CD's sector.
pub const SECTOR_FRAMES: u64 = 588;
/// A lead-in may grow by this much, so as to be a whole number of output frames.
const MOST_LEAD_STEP_FRAMES: u32 = 320;

#[derive(Clone, Debug, PartialEq)]
pub enum Course {
    /// From start to end.
    Straight,
    /// Round a loop, at a ratio that is bent to fit it.
    Looped(FittedLoop),
    /// After so many input frames of silence, in which the filter can ring up to an impulse response.
    Led(u64),
}

impl Recipe {
    /// The course for an input. A loop's is final only once the input's true length is known.
    pub fn course(&self, input: &Info, metadata: &Metadata) -> Result<Course> {
        let (options, ratio) = (&self.options, self.ratio(input));
        Ok(match input.frames {
            Some(frames @ 1..) if options.looped => Course::Looped(FittedLoop::whole(frames, ratio)),
            _ if self.is_copied(input) => Course::Straight,
            _ if options.keep_loops => loops::first_span(&metadata.loops(), input.frames)
                .map_or(Course::Straight, |span| Course::Looped(FittedLoop::in_tune(span, ratio))),
            _ if options.impulse_response => Course::Led(self.lead_frames(input)?),
            _ => Course::Straight,
        })
    }

    /// As much of the filter's response as comes before its input, whatever the file holds: so a set of
    /// responses stays in phase.
    fn lead_frames(&self, input: &Info) -> Result<u64> {
        let converter = self.mono_setup(input).converter().map_err(Error::new)?;
        let (up, down) = self.ratio(input);
        let frames =
            converter.reach_frames().saturating_sub(scaled(converter.output_frames(0), (down, up))) + 1;
        let step = Speed::closest(up.into(), down.into()).denominator;
        let is_rounded = self.options.phase == Phase::Linear && step <= MOST_LEAD_STEP_FRAMES;
        Ok(if is_rounded { frames.next_multiple_of(step.into()) } else { frames })
    }

    /// The gain that keeps an impulse response's own: at twice the rate, twice as many samples add up.
    pub fn response_gain_db(&self, input: &Info) -> f64 {
        let (up, down) = self.ratio(input);
        if self.options.impulse_response { 20.0 * (down as f64 / up as f64).log10() } else { 0.0 }
    }

    /// An impulse response's lead-in, in output frames.
    pub fn lead_in_frames(&self, input: &Info, course: &Course) -> Option<f64> {
        let (up, down) = self.ratio(input);
        let frames = if let Course::Led(frames) = course { *frames } else { 0 };
        self.options.impulse_response.then(|| frames as f64 * up as f64 / down as f64)
    }

    /// The exact length that `input_frames` become.
    pub fn output_frames(&self, input: &Info, course: &Course, input_frames: u64) -> u64 {
        let lead_frames = match (course, &self.curve) {
            _ if self.options.relabel => return input_frames,
            (_, Some(curve)) => {
                return curve.output_frames(input_frames, input.rate_hz, self.rate_hz_for(input));
            }
            (Course::Looped(fitted), _) => {
                return scaled(input_frames.saturating_add(fitted.inserted_frames()), fitted.ratio());
            }
            (Course::Led(frames), _) => *frames,
            (Course::Straight, _) => 0,
        };
        // A set-up that is refused adds no tail, and is reported when it is built.
        let tail_frames = self.mono_setup(input).tail_frames().unwrap_or(0);
        scaled(input_frames.saturating_add(lead_frames), self.ratio(input)).saturating_add(tail_frames)
    }

    /// The lengths of a gapless stream's tracks, as far as they are known: it is the cuts that are rounded.
    pub fn album_lengths(&self, tracks: &[&Info]) -> Vec<u64> {
        let (mut input_end, mut start) = (0_u64, 0);
        let length = |(index, input): (usize, &&Info)| {
            input_end = input_end.saturating_add(input.frames?);
            let end = match self.output_frames(input, &Course::Straight, input_end) {
                end if !self.options.sectors => end,
                end if index + 1 == tracks.len() => end.div_ceil(SECTOR_FRAMES).saturating_mul(SECTOR_FRAMES),
                end => end - end % SECTOR_FRAMES,
            };
            Some(end.saturating_sub(std::mem::replace(&mut start, end)))
        };
        tracks.iter().enumerate().map_while(length).collect()
    }

    /// How positions in the input's metadata move.
    pub fn timing(&self, input: &Info, output: &OutputSpec) -> Timing {
        let (options, (output_frames, input_frames)) = (&self.options, self.ratio(input));
        match output.frames {
            _ if options.relabel => Timing::Relabelled,
            _ if self.curve.is_some() => Timing::Curve,
            _ if options.playing_speed() != Speed::NORMAL => Timing::Scaled { output_frames, input_frames },
            Some(output_frames) if options.looped || options.gapless => Timing::Fitted { output_frames },
            _ => Timing::Resampled,
        }
    }

    /// Where they land if audio is added. `carried_frames` came from the track before, to fill a sector.
    pub fn placement(
        &self,
        (input, course): (&Info, &Course),
        output: &OutputSpec,
        carried_frames: u64,
    ) -> Option<Placement> {
        let (ratio, output_frames) = (self.ratio(input), output.frames);
        let plain = Placement { ratio, inserted: (0, 0), lead_frames: carried_frames, output_frames };
        match course {
            Course::Looped(fitted) if self.options.keep_loops => Some(Placement {
                ratio: fitted.ratio(),
                inserted: (fitted.span.end, fitted.inserted_frames()),
                ..plain
            }),
            Course::Led(frames) => Some(Placement { lead_frames: scaled(*frames, ratio), ..plain }),
            _ => (self.options.sectors && (carried_frames > 0 || output.frames != input.frames))
                .then_some(plain),
        }
    }

    /// A warning for each of the input's loops that will not be seamless.
    pub fn loop_warnings(
        &self,
        (input, course): (&Info, &Course),
        metadata: &Metadata,
        frames: u64,
    ) -> Vec<String> {
        match course {
            _ if self.options.relabel || self.curve.is_some() => Vec::new(),
            Course::Looped(fitted) => {
                loops::clicks(&metadata.loops(), frames, fitted.ratio(), Some(&fitted.span))
            }
            _ => loops::clicks(&metadata.loops(), frames, self.ratio(input), None),
        }
    }
}
