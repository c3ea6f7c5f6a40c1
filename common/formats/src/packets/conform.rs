//! Brings a stream whose rate or channels change to the one shape that its reader has announced.

use resinc_engine::{Converter, Quality, Setup};

use crate::Info;
use crate::codecs::Coding;
use crate::decoder::place;
use crate::error::{Result, Warnings, unsupported};
use crate::speakers::plain_mask;

pub(super) struct Conform {
    rate_hz: u32,
    channels: usize,
    channel_mask: Option<u32>,
    /// The stream's rate and channels at present.
    from: (u32, usize, Option<u32>),
    /// The stream's channel for each of the reader's, unless they are the same.
    sources: Option<Vec<Option<usize>>>,
    converter: Option<Converter>,
}

impl Conform {
    pub fn new(info: &Info, channel_mask: Option<u32>) -> Self {
        let (rate_hz, channels) = (info.rate_hz, info.channels);
        let from = (rate_hz, channels, channel_mask);
        Self { rate_hz, channels, channel_mask, from, sources: None, converter: None }
    }

    pub fn resamples(&self) -> bool {
        self.converter.is_some()
    }

    /// Takes samples of `coding` from `frame` on. What is left of the last rate's is added to `output`.
    pub fn adapt(
        &mut self,
        coding: &Coding,
        frame: u64,
        output: &mut Vec<f64>,
        warnings: &mut Warnings,
    ) -> Result<()> {
        let from @ (rate_hz, channels, channel_mask) =
            (coding.info.rate_hz, coding.info.channels, coding.channel_mask());
        let place = place(frame, self.rate_hz);
        if rate_hz != self.from.0 {
            self.flush(output);
            if rate_hz != self.rate_hz {
                let setup =
                    Setup::new(rate_hz, self.rate_hz).quality(Quality::Master).channels(self.channels);
                self.converter = Some(setup.converter().map_err(|error| unsupported(error.to_string()))?);
                warnings.add(format!(
                    "its rate changes: the part at {rate_hz} Hz from {place} is resampled to {} Hz",
                    self.rate_hz
                ));
            }
        }
        if (channels, channel_mask) != (self.from.1, self.from.2) {
            self.sources = None;
            if (channels, channel_mask) != (self.channels, self.channel_mask) {
                let wanted = self.channels;
                self.sources = Some(self.sources_in(channels, channel_mask).ok_or_else(|| {
                    unsupported(format!(
                        "its channels change from {wanted} to {channels} at {place}, which the output has no \
                         room for: name the file if it is piped, or else split it there"
                    ))
                })?);
                warnings.add(format!(
                    "its channels change: the part with {channels} from {place} is given {wanted}"
                ));
            }
        }
        self.from = from;
        Ok(())
    }

    /// Each speaker keeps its channel, and mono goes to both sides if there is no centre.
    fn sources_in(&self, channels: usize, mask: Option<u32>) -> Option<Vec<Option<usize>>> {
        if (channels, self.channels) == (1, 2) {
            return Some(vec![Some(0); 2]);
        }
        let (from, to) = (mask.or(plain_mask(channels))?, self.channel_mask.or(plain_mask(self.channels))?);
        let source =
            |bit: u32| (from >> bit & 1 == 1).then(|| (from & ((1 << bit) - 1)).count_ones() as usize);
        let is_whole = from.count_ones() as usize == channels && to.count_ones() as usize == self.channels;
        (is_whole && from & !to == 0).then(|| (0..32).filter(|bit| to >> bit & 1 == 1).map(source).collect())
    }

    pub fn process(&mut self, samples: &[f64], output: &mut Vec<f64>) {
        let spread: Option<Vec<f64>> = self.sources.as_ref().map(|sources| {
            let frames = samples.chunks_exact(self.from.1);
            frames.flat_map(|frame| sources.iter().map(|source| source.map_or(0.0, |at| frame[at]))).collect()
        });
        let mut input = spread.as_deref().unwrap_or(samples);
        let Some(converter) = &mut self.converter else { return output.extend_from_slice(input) };
        while !input.is_empty() {
            append(output, self.channels, |room| {
                let progress = converter.process(input, room);
                input = &input[progress.frames_read * self.channels..];
                progress.frames_written
            });
        }
    }

    pub fn flush(&mut self, output: &mut Vec<f64>) {
        if let Some(mut converter) = self.converter.take() {
            while append(output, self.channels, |room| converter.finish(room)) > 0 {}
        }
    }
}

/// Adds the frames that `write` makes, and returns their number.
fn append(output: &mut Vec<f64>, channels: usize, write: impl FnOnce(&mut [f64]) -> usize) -> usize {
    let start = output.len();
    output.resize(start + 4096 * channels, 0.0);
    let frames = write(&mut output[start..]);
    output.truncate(start + frames * channels);
    frames
}
