//! A file as an endless run of frames: with silence around it, or repeated in both directions.

use super::spool::Spool;
use crate::formats::{Info, Reader, Result};
use crate::live::device::Speakers;
use crate::live::pipe::speakers_of;

enum Medium {
    File(Box<Reader>),
    Pipe(Spool),
}

/// Frames are numbered from the file's first, and may be below zero.
pub struct Track {
    pub info: Info,
    pub speakers: Speakers,
    medium: Medium,
    warnings_taken: usize,
    pub looping: bool,
    /// What the header says, until reading shows better.
    length_frames: Option<i64>,
    next_frame: i64,
}

impl Track {
    pub fn new(reader: Reader) -> Self {
        let length_frames = reader.info().frames.map(|frames| frames.min(1 << 48) as i64);
        let (info, speakers, medium) =
            (reader.info().clone(), speakers_of(&reader), Medium::File(Box::new(reader)));
        Self { info, speakers, medium, warnings_taken: 0, looping: false, length_frames, next_frame: 0 }
    }

    /// A pipe's length is known only at its end, whatever its header says.
    pub fn piped(spool: Spool) -> Self {
        let (info, speakers, medium) =
            (spool.pipe.info.clone(), spool.pipe.speakers.clone(), Medium::Pipe(spool));
        Self { info, speakers, medium, warnings_taken: 0, looping: false, length_frames: None, next_frame: 0 }
    }

    pub fn is_pipe(&self) -> bool {
        matches!(self.medium, Medium::Pipe(_))
    }

    /// Whether all before this frame can be read without waiting.
    pub fn has_reached(&mut self, frame: i64) -> bool {
        let Medium::Pipe(spool) = &mut self.medium else { return true };
        let has_reached = spool.wind_to(frame);
        self.length_frames = spool.length_frames();
        has_reached
    }

    /// What has been wrong with the file since the last call. A pipe that broke is an error.
    pub fn take_warnings(&mut self) -> Result<Vec<String>> {
        match &mut self.medium {
            Medium::Pipe(spool) => spool.take_warnings(),
            Medium::File(reader) => {
                let taken = std::mem::replace(&mut self.warnings_taken, reader.warnings().len());
                Ok(reader.warnings()[taken..].iter().map(ToString::to_string).collect())
            }
        }
    }

    pub fn length_frames(&self) -> Option<i64> {
        self.length_frames
    }

    /// The length, by reading to the end if the header does not tell.
    pub fn measure(&mut self) -> Result<i64> {
        let mut samples = vec![0.0; 4096 * self.info.channels];
        loop {
            if let Some(length_frames) = self.length_frames {
                return Ok(length_frames);
            }
            self.read_file(self.next_frame, &mut samples)?;
        }
    }

    /// The place in the file of a frame of the track.
    pub fn in_file(&self, frame: f64) -> f64 {
        match self.length_frames {
            Some(length @ 1..) if self.looping => frame.rem_euclid(length as f64),
            length => frame.clamp(0.0, length.map_or(f64::INFINITY, |length| length as f64)),
        }
    }

    /// Fills `samples` from `frame` on.
    pub fn read(&mut self, mut frame: i64, mut samples: &mut [f64]) -> Result<()> {
        let channels = self.info.channels;
        while !samples.is_empty() {
            let wanted = samples.len() / channels;
            let place = match self.length_frames {
                Some(length @ 1..) if self.looping => frame.rem_euclid(length),
                _ => frame,
            };
            let left = self.length_frames.map_or(i64::MAX, |length| length - place);
            let frames = if place < 0 || left <= 0 {
                let frames = if place < 0 { wanted.min(-place as usize) } else { wanted };
                samples[..frames * channels].fill(0.0);
                frames
            } else {
                self.read_file(place, &mut samples[..left.min(wanted as i64) as usize * channels])?
            };
            frame += frames as i64;
            samples = &mut samples[frames * channels..];
        }
        Ok(())
    }

    /// A short read shows where the file really ends.
    fn read_file(&mut self, frame: i64, samples: &mut [f64]) -> Result<usize> {
        let reader = match &mut self.medium {
            Medium::File(reader) => reader,
            Medium::Pipe(spool) => return Ok(spool.read(frame, samples)),
        };
        let jumped = frame != self.next_frame;
        if jumped {
            reader.seek(frame as u64)?;
        }
        let frames = reader.read(samples)?;
        self.next_frame = frame + frames as i64;
        if jumped && frames == 0 {
            // The jump went past the end by an unknown distance.
            reader.seek(0)?;
            (self.next_frame, self.length_frames) = (0, None);
            self.measure()?;
        } else if frames < samples.len() / self.info.channels {
            self.length_frames = Some(self.next_frame);
        }
        Ok(frames)
    }
}
