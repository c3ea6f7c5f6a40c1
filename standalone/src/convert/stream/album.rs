//! Builds the chain of streams for one album.

use std::thread::{self, Scope};

use super::ahead::Ahead;
use super::decoded::Decoded;
use super::looped::Period;
use super::played::Played;
use super::resampled::{Converters, Resampled};
use super::{BLOCK_SAMPLES, Link, Stream, Track};
use crate::convert::input::Input;
use crate::convert::recipe::{Recipe, is_dsd};
use crate::convert::report::Result;
use crate::formats::Reader;

/// Below this many samples, threads cost more than they save.
const SAMPLES_WORTH_THREADS: u64 = 8 * BLOCK_SAMPLES as u64;

/// Inputs that play as one stream.
pub struct Album<'a> {
    pub tracks: Vec<Track<'a>>,
    recipe: &'a Recipe,
    /// The first track's reader, from when its header was read: a pipe cannot be opened twice.
    first_reader: Option<Reader>,
    period: Option<Period>,
    uses_threads: bool,
}

impl<'a> Album<'a> {
    pub fn open(inputs: &'a [Input], recipe: &'a Recipe, may_use_threads: bool) -> Result<Self> {
        let (mut tracks, mut first_reader) = (Vec::new(), None);
        for input in inputs {
            let (track, reader) = Track::open(input, inputs.len() > 1)?;
            tracks.push(track);
            first_reader.get_or_insert(reader);
        }
        let mut period = None;
        if recipe.options.looped {
            let measured = Period::measure(Decoded::new(&tracks, first_reader.take(), true))?;
            tracks[0].info.frames = Some(measured.frames());
            period = Some(measured).filter(|period| period.frames() > 0);
        }
        if recipe.goes_far_back() {
            let end = Decoded::new(&tracks, first_reader.take(), false).read_track(&mut |_| Ok(()))?;
            tracks[0].info.frames = Some(end.input_frames);
        }
        let samples = |Track { info, .. }: &Track| {
            let frames =
                info.frames.map_or(u64::MAX, |frames| frames.max(recipe.output_frames(info, frames)));
            frames.saturating_mul(info.channels as u64)
        };
        let is_long = tracks.iter().map(samples).fold(0, u64::saturating_add) >= SAMPLES_WORTH_THREADS;
        Ok(Self { tracks, recipe, first_reader, period, uses_threads: may_use_threads && is_long })
    }

    /// Plays from the start, giving `listen` the converted stream.
    pub fn play<T>(
        &mut self,
        converters: &mut Converters,
        listen: impl FnOnce(&mut dyn Stream, &[Track]) -> Result<T>,
    ) -> Result<T> {
        let first_reader = self.first_reader.take();
        // Converters are kept by the input's rate, which DSD could share with PCM that is bound for another.
        let converters = if is_dsd(&self.tracks[0].info) { &mut Converters::default() } else { converters };
        thread::scope(|scope| listen(&mut *self.chain(scope, first_reader, converters)?, &self.tracks))
    }

    fn chain<'scope>(
        &'scope self,
        scope: &'scope Scope<'scope, '_>,
        first_reader: Option<Reader>,
        converters: &'scope mut Converters,
    ) -> Result<Link<'scope>> {
        let (recipe, info) = (self.recipe, &self.tracks[0].info);
        let ahead = |link: Link<'scope>| -> Result<Link<'scope>> {
            Ok(if self.uses_threads { Box::new(Ahead::spawn(scope, link)?) } else { link })
        };
        if let Some(period) = &self.period {
            return ahead(period.resampled(&self.tracks[0], recipe, converters)?);
        }
        let decoded = ahead(Box::new(Decoded::new(&self.tracks, first_reader, !recipe.options.relabel)))?;
        match &recipe.curve {
            _ if recipe.options.relabel => Ok(decoded),
            Some(curve) => ahead(Box::new(Played::new(decoded, curve, recipe, info)?)),
            None => {
                let converter = converters.get(recipe, info, recipe.options.speed)?;
                ahead(Box::new(Resampled::new(decoded, converter, info.channels, recipe.options.edges)))
            }
        }
    }
}
