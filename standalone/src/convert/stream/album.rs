//! Builds the chain of streams for one album.

use std::thread::{self, Scope};

use super::ahead::Ahead;
use super::decoded::Decoded;
use super::led::Led;
use super::played::Played;
use super::resampled::{Converters, Resampled};
use super::sectors::Sectors;
use super::source::Source;
use super::{BLOCK_SAMPLES, Block, Link, Stream, Track, TrackEnd, looped};
use crate::convert::input::Input;
use crate::convert::recipe::{Course, Recipe};
use crate::convert::report::Result;
use crate::formats::Reader;

/// Below this many samples, threads cost more than they save.
const SAMPLES_WORTH_THREADS: u64 = 8 * BLOCK_SAMPLES as u64;

/// Inputs that play as one stream.
pub struct Album<'a> {
    pub tracks: Vec<Track<'a>>,
    recipe: &'a Recipe,
    /// The first track's source, from when its header was read: a pipe cannot be opened twice.
    first_source: Option<Source<'a>>,
    /// The only track's end, if its true length had to be known beforehand.
    measured: Option<TrackEnd>,
    cores: usize,
}

impl<'a> Album<'a> {
    /// Takes each track's inputs.
    pub fn open(inputs: &'a [Vec<Input>], recipe: &'a Recipe, cores: usize) -> Result<Self> {
        let (mut tracks, mut first_source) = (Vec::new(), None);
        for own in inputs {
            let (mut track, source) = Track::open(own, &recipe.options.map, inputs.len() > 1)?;
            track.course = recipe.course(track.info(), &source.metadata)?;
            tracks.push(track);
            first_source.get_or_insert(source);
        }
        let mut measured = None;
        if recipe.options.looped || recipe.goes_far_back() || matches!(tracks[0].course, Course::Looped(_)) {
            let end = Decoded::new(&tracks, first_source.take(), true).read_track(&mut |_| Ok(()))?;
            tracks[0].channels.info.frames = Some(end.input_frames);
            tracks[0].course = recipe.course(tracks[0].info(), &*tracks[0].metadata()?)?;
            measured = Some(end);
        }
        let samples = |track: &Track| {
            let longer = |frames: u64| frames.max(recipe.output_frames(track.info(), &track.course, frames));
            track.info().frames.map_or(u64::MAX, longer).saturating_mul(track.info().channels as u64)
        };
        let is_long = tracks.iter().map(samples).fold(0, u64::saturating_add) >= SAMPLES_WORTH_THREADS;
        Ok(Self { tracks, recipe, first_source, measured, cores: if is_long { cores } else { 1 } })
    }

    /// Whether `bits` hold every sample exactly, as when 16 were padded into 24. A pipe cannot be asked.
    ///
    /// It stops at the first sample that does not fit, which in most files is in the first block. Nothing but
    /// silence is no sign of padding, so it gets any dither that is asked for by name.
    pub fn fits_in(&self, bits: u32) -> Result<bool> {
        if !self.tracks.iter().flat_map(|track| track.inputs).all(Input::can_reread) {
            return Ok(false);
        }
        let full_scale = 2_f64.powi(bits as i32 - 1);
        let (mut decoded, mut block) = (Decoded::new(&self.tracks, None, false), Block::default());
        let mut is_padded = self.recipe.options.dither.is_none();
        while !block.end.as_ref().is_some_and(|end| end.is_last) {
            decoded.read(&mut block)?;
            if block
                .samples
                .iter()
                .map(|sample| sample * full_scale)
                .any(|steps| steps != steps as i64 as f64)
            {
                return Ok(false);
            }
            is_padded = is_padded || block.samples.iter().any(|&sample| sample != 0.0);
        }
        Ok(is_padded)
    }

    /// Plays from the start, giving `listen` the converted stream.
    pub fn play<T>(
        &mut self,
        converters: &mut Converters,
        listen: impl FnOnce(&mut dyn Stream, &[Track]) -> Result<T>,
    ) -> Result<T> {
        let first_source = self.first_source.take();
        thread::scope(|scope| listen(&mut *self.chain(scope, first_source, converters)?, &self.tracks))
    }

    fn chain<'scope>(
        &'scope self,
        scope: &'scope Scope<'scope, '_>,
        mut first_source: Option<Source<'scope>>,
        converters: &'scope mut Converters,
    ) -> Result<Link<'scope>> {
        let (recipe, options, track) = (self.recipe, &self.recipe.options, &self.tracks[0]);
        let (info, channels) = (track.info(), track.info().channels);
        let (mut decoded_info, mut ringing_frames) = (info.clone(), 0);
        if recipe.decimates_dsd(info, &track.course) {
            let mut source = first_source.map_or_else(|| track.reopen(), Ok)?;
            if source.decimate_dsd() {
                (decoded_info.rate_hz, ringing_frames) = (info.rate_hz / 8, Reader::DSD_RINGING_FRAMES);
            }
            first_source = Some(source);
        }
        let ahead = |link: Link<'scope>| -> Result<Link<'scope>> {
            Ok(if self.cores > 1 { Box::new(Ahead::spawn(scope, link)?) } else { link })
        };
        let decoded =
            ahead(Box::new(Decoded::new(&self.tracks, first_source, !options.relabel).on_cores(self.cores)))?;
        let source = match (&recipe.curve, &track.course, &self.measured) {
            _ if options.relabel => return Ok(decoded),
            (Some(curve), ..) => return ahead(Box::new(Played::new(decoded, curve, recipe, info)?)),
            (_, Course::Looped(fitted), Some(end)) => {
                return ahead(looped::resampled(decoded, (track, end), fitted, recipe, converters)?);
            }
            (_, &Course::Led(frames_left), _) => Box::new(Led { source: decoded, channels, frames_left }),
            _ => decoded,
        };
        let converter = converters.get(recipe, &decoded_info, options.playing_speed())?;
        let mut resampled = Box::new(Resampled::new(source, converter, channels, recipe.edges()));
        resampled.leave_out_ringing(ringing_frames, decoded_info.rate_hz, recipe.rate_hz_for(&decoded_info));
        ahead(if options.sectors { Box::new(Sectors::new(resampled, channels)) } else { resampled })
    }
}
