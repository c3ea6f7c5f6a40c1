//! A file as an endless run of frames: with silence around it, or repeated in both directions.

use crate::formats::{Reader, Result};

/// Frames are numbered from the file's first, and may be below zero.
pub struct Track {
    pub reader: Reader,
    pub looping: bool,
    /// What the header says, until reading shows better.
    length_frames: Option<i64>,
    next_frame: i64,
}

impl Track {
    pub fn new(reader: Reader) -> Self {
        let length_frames = reader.info().frames.map(|frames| frames.min(1 << 48) as i64);
        Self { reader, looping: false, length_frames, next_frame: 0 }
    }

    pub fn length_frames(&self) -> Option<i64> {
        self.length_frames
    }

    /// The length, by reading to the end if the header does not tell.
    pub fn measure(&mut self) -> Result<i64> {
        let mut samples = vec![0.0; 4096 * self.reader.info().channels];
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
        let channels = self.reader.info().channels;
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
        let jumped = frame != self.next_frame;
        if jumped {
            self.reader.seek(frame as u64)?;
        }
        let frames = self.reader.read(samples)?;
        self.next_frame = frame + frames as i64;
        if jumped && frames == 0 {
            // The jump went past the end by an unknown distance.
            self.reader.seek(0)?;
            (self.next_frame, self.length_frames) = (0, None);
            self.measure()?;
        } else if frames < samples.len() / self.reader.info().channels {
            self.length_frames = Some(self.next_frame);
        }
        Ok(frames)
    }
}
