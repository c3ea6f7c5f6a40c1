//! Builds the chain of streams for one album.

use std::borrow::Cow;
use std::thread::{self, Scope};

use super::ahead::Ahead;
use super::decoded::Decoded;
use super::looped::Period;
use super::played::Played;
use super::resampled::{Converters, Resampled};
use super::{BLOCK_SAMPLES, Link, Stream};
use crate::convert::input::Input;
use crate::convert::recipe::Recipe;
use crate::convert::report::{Error, Result};
use crate::formats::{Info, Metadata, Reader};
use crate::text::printable_path;

/// Below this many samples, threads cost more than they save.
const SAMPLES_WORTH_THREADS: u64 = 8 * BLOCK_SAMPLES as u64;

/// One input of an album.
pub struct Track<'a> {
    pub info: Info,
    pub(super) input: &'a Input,
    /// The tracks of a long album could hold a large picture each, so they read theirs when it is needed.
    metadata: Option<Metadata>,
    has_company: bool,
}

impl Track<'_> {
    pub fn metadata(&self) -> Result<Cow<'_, Metadata>> {
        match &self.metadata {
            Some(metadata) => Ok(Cow::Borrowed(metadata)),
            None => Ok(Cow::Owned(self.reopen().map_err(|error| self.blame(error))?.metadata().clone())),
        }
    }

    pub fn blame(&self, error: Error) -> Error {
        blame(self.input, self.has_company, error)
    }

    /// Opens the input again, and makes sure that it is still the same shape.
    pub(super) fn reopen(&self) -> Result<Reader> {
        let reader = self.input.open()?;
        let Info { rate_hz, channels, .. } = *reader.info();
        if (rate_hz, channels) != (self.info.rate_hz, self.info.channels) {
            return Err(Error::new("it changed while it was being converted"));
        }
        Ok(reader)
    }
}

/// An error stops the whole album, so it must say which track it came from.
fn blame(input: &Input, has_company: bool, error: Error) -> Error {
    if has_company { error.within(printable_path(&input.path)) } else { error }
}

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
        let has_company = inputs.len() > 1;
        for input in inputs {
            let reader = input.open().map_err(|error| blame(input, has_company, error))?;
            let metadata = (!has_company).then(|| reader.metadata().clone());
            tracks.push(Track { info: reader.info().clone(), input, metadata, has_company });
            first_reader.get_or_insert(reader);
        }
        let mut period = None;
        if recipe.options.looped {
            let measured = Period::measure(Decoded::new(&tracks, first_reader.take(), true))?;
            tracks[0].info.frames = Some(measured.frames());
            period = Some(measured).filter(|period| period.frames() > 0);
        }
        let samples = |Track { info, .. }: &Track| {
            let frames =
                info.frames.map_or(u64::MAX, |frames| frames.max(recipe.output_frames(info.rate_hz, frames)));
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
                ahead(Box::new(Resampled::new(decoded, converter, info.channels)))
            }
        }
    }
}
