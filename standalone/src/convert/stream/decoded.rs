//! The tracks' samples, one track after another.

use super::source::Source;
use super::{Block, Stream, Track, TrackEnd, block_frames};
use crate::convert::report::Result;

pub struct Decoded<'a> {
    /// The current track and those after it.
    tracks: &'a [Track<'a>],
    source: Option<Source<'a>>,
    frames: u64,
    /// Counted only where the engine will silence them.
    non_finite_samples: Option<usize>,
    cores: usize,
}

impl<'a> Decoded<'a> {
    pub fn new(tracks: &'a [Track<'a>], first_source: Option<Source<'a>>, feeds_engine: bool) -> Self {
        Self {
            tracks,
            source: first_source,
            frames: 0,
            non_finite_samples: feeds_engine.then_some(0),
            cores: 1,
        }
    }

    pub fn on_cores(self, cores: usize) -> Self {
        Self { cores, ..self }
    }

    fn decode(&mut self, track: &Track<'a>, block: &mut Block) -> Result<()> {
        track.check_cancelled()?;
        let source = match &mut self.source {
            Some(source) => source,
            None => self.source.insert(track.reopen()?),
        };
        if self.frames == 0 {
            source.use_cores(self.cores);
        }
        let channels = track.info().channels;
        // A short file gets a short block, with one frame to spare so that its end shows.
        let left = track.info().frames.and_then(|frames| frames.checked_sub(self.frames)).unwrap_or(u64::MAX);
        let room = left.saturating_add(1).min(block_frames(channels) as u64) as usize;
        block.samples.resize(room * channels, 0.0);
        let frames = source.read(&mut block.samples)?;
        block.samples.truncate(frames * channels);
        self.frames += frames as u64;
        if let Some(count) = self.non_finite_samples.as_mut().filter(|_| track.info().format.is_float()) {
            *count += block.samples.iter().filter(|sample| !sample.is_finite()).count();
        }
        block.end = (frames < room).then(|| self.end_track());
        Ok(())
    }

    fn end_track(&mut self) -> TrackEnd {
        let frames = std::mem::take(&mut self.frames);
        let (input_frames, mut warnings) = self
            .source
            .take()
            .map(|source| (source.stored_frames(frames), source.warnings()))
            .unwrap_or_default();
        if let Some(count @ 1..) = self.non_finite_samples.as_mut().map(std::mem::take) {
            warnings.push(format!("samples that are NaN or infinite were read as silence: {count}"));
        }
        self.tracks = &self.tracks[1..];
        TrackEnd { input_frames, warnings, carried_frames: 0, is_last: self.tracks.is_empty() }
    }
}

impl Stream for Decoded<'_> {
    fn read(&mut self, block: &mut Block) -> Result<()> {
        let track = &self.tracks[0];
        self.decode(track, block).map_err(|error| track.blame(error))
    }
}
