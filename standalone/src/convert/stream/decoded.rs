//! The tracks' samples, one track after another.

use super::{Block, Stream, Track, TrackEnd, block_frames};
use crate::convert::report::{Error, Result};
use crate::formats::Reader;

pub struct Decoded<'a> {
    /// The current track and those after it.
    tracks: &'a [Track<'a>],
    reader: Option<Reader>,
    frames: u64,
    /// Counted only where the engine will silence them.
    non_finite_samples: Option<usize>,
}

impl<'a> Decoded<'a> {
    pub fn new(tracks: &'a [Track<'a>], first_reader: Option<Reader>, feeds_engine: bool) -> Self {
        Self { tracks, reader: first_reader, frames: 0, non_finite_samples: feeds_engine.then_some(0) }
    }

    fn decode(&mut self, track: &Track, block: &mut Block) -> Result<()> {
        track.input.check_cancelled()?;
        let reader = match &mut self.reader {
            Some(reader) => reader,
            None => self.reader.insert(track.reopen()?),
        };
        let channels = track.info.channels;
        // A short file gets a short block, with one frame to spare so that its end shows.
        let left = track.info.frames.and_then(|frames| frames.checked_sub(self.frames)).unwrap_or(u64::MAX);
        let room = left.saturating_add(1).min(block_frames(channels) as u64) as usize;
        block.samples.resize(room * channels, 0.0);
        let frames = reader.read(&mut block.samples).map_err(Error::new)?;
        block.samples.truncate(frames * channels);
        self.frames += frames as u64;
        if let Some(count) = self.non_finite_samples.as_mut().filter(|_| track.info.format.is_float()) {
            *count += block.samples.iter().filter(|sample| !sample.is_finite()).count();
        }
        block.end = (frames < room).then(|| self.end_track());
        Ok(())
    }

    fn end_track(&mut self) -> TrackEnd {
        let reader = self.reader.take();
        let mut warnings: Vec<_> =
            reader.iter().flat_map(Reader::warnings).map(ToString::to_string).collect();
        if let Some(count @ 1..) = self.non_finite_samples.as_mut().map(std::mem::take) {
            warnings.push(format!("samples that are NaN or infinite were read as silence: {count}"));
        }
        self.tracks = &self.tracks[1..];
        TrackEnd { input_frames: std::mem::take(&mut self.frames), warnings, is_last: self.tracks.is_empty() }
    }
}

impl Stream for Decoded<'_> {
    fn read(&mut self, block: &mut Block) -> Result<()> {
        let track = &self.tracks[0];
        self.decode(track, block).map_err(|error| track.blame(error))
    }
}
