//! Resampling at a fixed ratio. Tracks pass through one converter, and are cut apart again after it.

use std::collections::VecDeque;

use resinc_engine::{Converter, Edges};

use super::{Block, Link, Stream, TrackEnd, block_frames};
use crate::convert::recipe::Recipe;
use crate::convert::report::{Error, Result};
use crate::formats::Info;
use crate::units::Speed;

/// A steep ratio needs much input for one block. It gives a short one after so many, as cancelling waits for it.
const MOST_INPUT_BLOCKS: usize = 8;

/// The converters that one thread used last for one recipe. A short file takes less time than building one.
#[derive(Default)]
pub struct Converters(Vec<((u32, u32, usize, Speed), Converter)>);

impl Converters {
    const MOST: usize = 4;

    pub(super) fn get(&mut self, recipe: &Recipe, input: &Info, speed: Speed) -> Result<&mut Converter> {
        let key = (input.rate_hz, recipe.rate_hz_for(input), input.channels, speed);
        let converter = match self.0.iter().position(|(kept, _)| *kept == key) {
            Some(index) => {
                let (_, mut converter) = self.0.remove(index);
                converter.reset();
                converter
            }
            None => recipe
                .setup(input)
                .speed(speed.numerator, speed.denominator)
                .converter()
                .map_err(Error::new)?,
        };
        self.0.truncate(Self::MOST - 1);
        self.0.insert(0, (key, converter));
        Ok(&mut self.0[0].1)
    }
}

pub struct Resampled<'a> {
    source: Link<'a>,
    converter: &'a mut Converter,
    channels: usize,
    input: Block,
    used_samples: usize,
    input_frames: u64,
    input_is_over: bool,
    /// Whether to follow the input with silence, block by block. The converter would do all of that in one call.
    feeds_silence: bool,
    /// The input frames that lie before time 0 or after the end.
    ringing_frames: u64,
    /// The output frames before time 0 that are still to be dropped.
    early_frames: usize,
    output_frames: u64,
    /// The tracks that have all been read, each with the output frame that it ends before.
    ends: VecDeque<(u64, TrackEnd)>,
}

impl<'a> Resampled<'a> {
    pub fn new(source: Link<'a>, converter: &'a mut Converter, channels: usize, edges: Edges) -> Self {
        let is_steep = converter.reach_frames() > block_frames(channels) as u64;
        Self {
            feeds_silence: is_steep && edges != Edges::Predict,
            source,
            converter,
            channels,
            input: Block::default(),
            used_samples: 0,
            input_frames: 0,
            input_is_over: false,
            ringing_frames: 0,
            early_frames: 0,
            output_frames: 0,
            ends: VecDeque::new(),
        }
    }

    /// The source's one track rings for `frames` beyond each end. The filter hears them, as a cut there would tick.
    pub fn leave_out_ringing(&mut self, frames: usize, from_hz: u32, to_hz: u32) {
        // Silence goes before them, so that time 0 falls on an output frame.
        let ratio = Speed::closest(to_hz.into(), from_hz.into());
        let periods = frames.div_ceil(ratio.denominator as usize);
        self.input.samples = vec![0.0; (periods * ratio.denominator as usize - frames) * self.channels];
        self.early_frames = periods * ratio.numerator as usize;
        self.ringing_frames = 2 * frames as u64;
    }

    fn pull(&mut self) -> Result<()> {
        self.used_samples = 0;
        if self.input_is_over {
            self.input.samples.clear();
            self.input.samples.resize(block_frames(self.channels) * self.channels, 0.0);
            return Ok(());
        }
        self.source.read(&mut self.input)?;
        self.input_frames += (self.input.samples.len() / self.channels) as u64;
        if let Some(end) = self.input.end.take() {
            self.input_is_over = end.is_last;
            let input_frames = self.input_frames.saturating_sub(self.ringing_frames);
            self.ends.push_back((self.converter.output_frames(input_frames), end));
        }
        Ok(())
    }

    fn frames_left_in_track(&self) -> u64 {
        self.ends.front().map_or(u64::MAX, |(end_frame, _)| end_frame.saturating_sub(self.output_frames))
    }
}

impl Stream for Resampled<'_> {
    fn read(&mut self, block: &mut Block) -> Result<()> {
        let (channels, mut frames, mut pulls) = (self.channels, 0, 0);
        loop {
            let room = self.frames_left_in_track().min((block_frames(channels) - frames) as u64) as usize;
            if room == 0 {
                break;
            }
            let input = &self.input.samples[self.used_samples..];
            if input.is_empty() && (!self.input_is_over || self.feeds_silence) {
                if pulls == MOST_INPUT_BLOCKS {
                    break;
                }
                self.pull()?;
                pulls += 1;
                continue;
            }
            block.samples.resize((frames + room) * channels, 0.0);
            let output = &mut block.samples[frames * channels..];
            let written = if input.is_empty() {
                let written = self.converter.finish(&mut *output);
                assert!(written > 0, "a converter gives every frame that it promises");
                written
            } else {
                let progress = self.converter.process(input, &mut *output);
                self.used_samples += progress.frames_read * channels;
                progress.frames_written
            };
            let early = written.min(self.early_frames);
            if early > 0 {
                output.copy_within(early * channels..written * channels, 0);
                self.early_frames -= early;
            }
            frames += written - early;
            self.output_frames += (written - early) as u64;
        }
        block.samples.truncate(frames * channels);
        block.end =
            if self.frames_left_in_track() == 0 { self.ends.pop_front().map(|(_, end)| end) } else { None };
        Ok(())
    }
}
