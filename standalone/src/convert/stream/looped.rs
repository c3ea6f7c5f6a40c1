//! Resamples one period of a loop, so that its end leads into its start.
//!
//! The input repeats for ever, at a ratio bent by under a frame per period so that the output's
//! period is a whole number of frames. One period is kept, from after the filters have filled.

use std::slice;

use super::decoded::Decoded;
use super::resampled::{Converters, Resampled};
use super::{BLOCK_SAMPLES, Block, Link, Stream, Track, TrackEnd};
use crate::convert::recipe::Recipe;
use crate::convert::report::{Error, Result};
use crate::units::Speed;

/// A loop's input, read once through: a header's word is not enough for its length.
pub struct Period {
    end: TrackEnd,
    /// The samples of a period so short that opening its file for every repeat would be slow.
    samples: Option<Vec<f64>>,
}

impl Period {
    pub fn measure(mut source: Decoded) -> Result<Self> {
        let mut samples = Some(Vec::new());
        let end = source.read_track(&mut |block| {
            samples.take_if(|kept| kept.len() + block.len() > BLOCK_SAMPLES);
            samples.iter_mut().for_each(|kept| kept.extend_from_slice(block));
            Ok(())
        })?;
        Ok(Self { end, samples })
    }

    pub fn frames(&self) -> u64 {
        self.end.input_frames
    }

    pub fn resampled<'a>(
        &'a self,
        track: &'a Track<'a>,
        recipe: &Recipe,
        converters: &'a mut Converters,
    ) -> Result<Link<'a>> {
        let (from_hz, channels) = (track.info.rate_hz, track.info.channels);
        let output_frames = recipe.output_frames(&track.info, self.frames());
        let speed = Speed::closest(
            u128::from(self.frames()) * u128::from(recipe.rate_hz_for(&track.info)),
            u128::from(output_frames) * u128::from(from_hz),
        );
        if recipe.options.bank.is_some() && speed != Speed::NORMAL {
            return Err(Error::new("the bank's ratio does not make this loop a whole number of frames"));
        }
        let converter = converters.get(recipe, &track.info, speed)?;
        let lead_periods = converter.reach_frames().div_ceil(self.frames());
        let repeated = Repeated { period: self, track, reading: None };
        let samples = output_frames * channels as u64;
        Ok(Box::new(OnePeriod {
            source: Resampled::new(Box::new(repeated), converter, channels, recipe.options.edges),
            samples_to_skip: lead_periods * samples,
            samples_to_keep: samples,
            end: &self.end,
        }))
    }
}

struct Repeated<'a> {
    period: &'a Period,
    track: &'a Track<'a>,
    reading: Option<Decoded<'a>>,
}

impl Stream for Repeated<'_> {
    fn read(&mut self, block: &mut Block) -> Result<()> {
        self.track.input.check_cancelled()?;
        if let Some(samples) = &self.period.samples {
            *block = Block { samples: samples.repeat(BLOCK_SAMPLES / samples.len()), end: None };
            return Ok(());
        }
        self.reading
            .get_or_insert_with(|| Decoded::new(slice::from_ref(self.track), None, false))
            .read(block)?;
        if let Some(end) = block.end.take() {
            self.reading = None;
            if end.input_frames != self.period.frames() {
                return Err(Error::new("it changed while it was being converted"));
            }
        }
        Ok(())
    }
}

struct OnePeriod<'a> {
    source: Resampled<'a>,
    samples_to_skip: u64,
    samples_to_keep: u64,
    end: &'a TrackEnd,
}

impl Stream for OnePeriod<'_> {
    fn read(&mut self, block: &mut Block) -> Result<()> {
        self.source.read(block)?;
        let skipped = self.samples_to_skip.min(block.samples.len() as u64);
        block.samples.drain(..skipped as usize);
        self.samples_to_skip -= skipped;
        let kept = self.samples_to_keep.min(block.samples.len() as u64);
        block.samples.truncate(kept as usize);
        self.samples_to_keep -= kept;
        block.end = (self.samples_to_keep == 0).then(|| self.end.clone());
        Ok(())
    }
}
