//! The last seconds of a pipe, in which a head can move as it does in a file.

use std::collections::VecDeque;
use std::sync::mpsc::TryRecvError;

use crate::formats::{Error, Result};
use crate::live::pipe::{Piece, Pipe};

/// Enough to go back to what was last heard, at the highest speed, when a device returns.
const KEPT_S: f64 = 20.0;
/// A pipe that has run dry must get this far ahead, so that one that is barely fast enough does not stutter.
const CUSHION_S: f64 = 0.3;

pub struct Spool {
    pub pipe: Pipe,
    samples: VecDeque<f32>,
    /// The frame after the last that has come.
    end_frame: i64,
    has_ended: bool,
    is_dry: bool,
    warnings: Vec<String>,
    failure: Option<Error>,
}

impl Spool {
    pub fn new(pipe: Pipe) -> Self {
        let samples = VecDeque::new();
        Self {
            pipe,
            samples,
            end_frame: 0,
            has_ended: false,
            is_dry: true,
            warnings: Vec::new(),
            failure: None,
        }
    }

    pub fn length_frames(&self) -> Option<i64> {
        self.has_ended.then_some(self.end_frame)
    }

    /// Takes what has come, without waiting, and says whether that is all before this frame.
    pub fn wind_to(&mut self, frame: i64) -> bool {
        let (rate_hz, channels) = (f64::from(self.pipe.info.rate_hz), self.pipe.info.channels);
        let wanted = frame + if self.is_dry { (CUSHION_S * rate_hz) as i64 } else { 0 };
        while self.end_frame < wanted && !self.has_ended {
            match self.pipe.pieces.try_recv() {
                Ok(Piece::Sound(samples)) => {
                    self.end_frame += (samples.len() / channels) as i64;
                    self.samples.extend(samples);
                }
                Ok(Piece::Warning(warning)) => self.warnings.push(warning),
                Ok(Piece::Failure(error)) => self.failure = Some(error),
                Err(TryRecvError::Disconnected) => self.has_ended = true,
                Err(TryRecvError::Empty) => break,
            }
        }
        self.samples.drain(..self.samples.len().saturating_sub((KEPT_S * rate_hz) as usize * channels));
        self.is_dry = self.end_frame < wanted && !self.has_ended;
        !self.is_dry
    }

    /// Fills `samples` from `frame` on, with silence for what is not held, and returns the frames.
    pub fn read(&self, frame: i64, samples: &mut [f64]) -> usize {
        let channels = self.pipe.info.channels;
        let first = (frame - self.end_frame) * channels as i64 + self.samples.len() as i64;
        for (sample, place) in samples.iter_mut().zip(first..) {
            *sample = usize::try_from(place)
                .ok()
                .and_then(|place| self.samples.get(place))
                .map_or(0.0, |&it| it.into());
        }
        samples.len() / channels
    }

    pub fn take_warnings(&mut self) -> Result<Vec<String>> {
        self.failure.take().map_or_else(|| Ok(std::mem::take(&mut self.warnings)), Err)
    }
}
