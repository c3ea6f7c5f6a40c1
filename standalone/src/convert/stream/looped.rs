//! Resamples a sound with a loop in it, so that the loop's end leads into its start.
//!
//! The ratio is bent so that a period of the output is a whole number of frames. The loop is played several times
//! more than it is wanted, and the period that is kept comes from the middle, where the filters see only the loop:
//!
//! ```text
//! played:  attack | loop ... | loop | loop ... | release
//! kept:    attack |          | loop |          | release
//! ```

use std::collections::VecDeque;
use std::ops::Range;

use super::resampled::{Converters, Resampled};
use super::source::Source;
use super::track::changed;
use super::{BLOCK_SAMPLES, Block, Link, Stream, Track, TrackEnd, block_frames};
use crate::convert::recipe::{FittedLoop, Recipe, scaled};
use crate::convert::report::{Error, Result};
use crate::units::Speed;

/// `end` comes from reading the track once through: a header's word is not enough for its length.
pub fn resampled<'a>(
    source: Link<'a>,
    (track, end): (&'a Track<'a>, &'a TrackEnd),
    fitted: &FittedLoop,
    recipe: &Recipe,
    converters: &'a mut Converters,
) -> Result<Link<'a>> {
    let (info, (period_out, period_in)) = (track.info(), fitted.ratio());
    let speed = Speed::closest(
        u128::from(period_in) * u128::from(recipe.rate_hz_for(info)),
        u128::from(period_out) * u128::from(info.rate_hz),
    );
    if recipe.options.bank.is_some() && speed != Speed::NORMAL {
        return Err(Error::new("the bank's ratio does not make this loop a whole number of frames"));
    }
    let converter = converters.get(recipe, info, speed)?;
    let spare_periods = converter.reach_frames().div_ceil(period_in);
    let repeated = Repeated {
        source,
        track,
        span: fitted.span.clone(),
        position: 0,
        repeats_left: (2 * spare_periods + 1) * fitted.repeats - 1,
        rereading: None,
        short_period: Vec::new(),
        release: None,
    };

    let (attack, spare) = (scaled(fitted.span.start, fitted.ratio()), spare_periods * period_out);
    let release = recipe.output_frames(info, &track.course, end.input_frames) - attack - period_out;
    let pieces =
        [(0, attack), (spare, period_out), (spare, release)].into_iter().filter(|&(_, kept)| kept > 0);
    let channels = info.channels as u64;
    Ok(Box::new(Spliced {
        source: Resampled::new(Box::new(repeated), converter, info.channels, recipe.edges()),
        pieces: pieces.map(|(skipped, kept)| (skipped * channels, kept * channels)).collect(),
        end,
    }))
}

/// The track, with its loop played `repeats_left` more times.
struct Repeated<'a> {
    source: Link<'a>,
    track: &'a Track<'a>,
    span: Range<u64>,
    /// The frames read from `source`.
    position: u64,
    repeats_left: u64,
    /// The repeat that is under way, and how many of its frames are left.
    rereading: Option<(Source<'a>, u64)>,
    /// The samples of a loop so short that opening its file for every repeat would be slow.
    short_period: Vec<f64>,
    /// What followed the loop in the block where it ended.
    release: Option<Block>,
}

impl<'a> Repeated<'a> {
    fn read_to_loop_end(&mut self, block: &mut Block) -> Result<()> {
        let channels = self.track.info().channels;
        self.source.read(block)?;
        self.position += (block.samples.len() / channels) as u64;
        if let Some(past) = self.position.checked_sub(self.span.end) {
            let samples = block.samples.split_off(block.samples.len() - past as usize * channels);
            self.release = Some(Block { samples, end: block.end.take() });
        }
        if block.end.is_some() { Err(changed()) } else { Ok(()) }
    }

    fn repeat(&mut self, block: &mut Block) -> Result<()> {
        self.track.check_cancelled()?;
        if !self.short_period.is_empty() {
            let repeats = self.repeats_left.min((BLOCK_SAMPLES / self.short_period.len()).max(1) as u64);
            *block = Block { samples: self.short_period.repeat(repeats as usize), end: None };
            self.repeats_left -= repeats;
            return Ok(());
        }
        let (channels, period_frames) = (self.track.info().channels, self.span.end - self.span.start);
        let (mut source, left) = self.rereading.take().map_or_else(|| self.reopen(), Ok)?;
        let frames = left.min(block_frames(channels) as u64);
        block.samples.resize(frames as usize * channels, 0.0);
        block.end = None;
        if source.read(&mut block.samples)? as u64 != frames {
            return Err(changed());
        }
        if frames == period_frames {
            self.short_period.clone_from(&block.samples);
        }
        self.rereading = (left > frames).then_some((source, left - frames));
        self.repeats_left -= u64::from(left == frames);
        Ok(())
    }

    fn reopen(&self) -> Result<(Source<'a>, u64)> {
        let mut source = self.track.reopen()?;
        if self.span.start > 0 {
            source.seek(self.span.start)?;
        }
        Ok((source, self.span.end - self.span.start))
    }
}

impl Stream for Repeated<'_> {
    fn read(&mut self, block: &mut Block) -> Result<()> {
        if self.position < self.span.end {
            self.read_to_loop_end(block)
        } else if self.repeats_left > 0 {
            self.repeat(block)
        } else if let Some(release) = self.release.take() {
            *block = release;
            Ok(())
        } else {
            self.source.read(block)
        }
    }
}

/// Pieces of a stream, joined.
struct Spliced<'a> {
    source: Resampled<'a>,
    /// For each piece, the samples to skip before it, and its own.
    pieces: VecDeque<(u64, u64)>,
    end: &'a TrackEnd,
}

impl Stream for Spliced<'_> {
    fn read(&mut self, block: &mut Block) -> Result<()> {
        self.source.read(block)?;
        let mut done = 0;
        while let Some((to_skip, to_keep)) = self.pieces.front_mut().filter(|_| done < block.samples.len()) {
            let skipped = (*to_skip).min((block.samples.len() - done) as u64);
            block.samples.drain(done..done + skipped as usize);
            let kept = (*to_keep).min((block.samples.len() - done) as u64);
            (*to_skip, *to_keep, done) = (*to_skip - skipped, *to_keep - kept, done + kept as usize);
            self.pieces.pop_front_if(|(_, to_keep)| *to_keep == 0);
        }
        block.samples.truncate(done);
        block.end = match (self.pieces.is_empty(), &block.end) {
            (true, _) => Some(self.end.clone()),
            (false, None) => None,
            (false, Some(_)) => return Err(changed()),
        };
        Ok(())
    }
}
