//! To a fixed rate and back, through the engine's converters.

use std::collections::VecDeque;

use resinc_engine::{Converter, Quality, Schedule, Setup, SetupError};

use crate::dsp::{CHUNK_FRAMES, Frame, SILENCE};

/// The converters trim their own delay, so a queue that starts with the latency in silence aligns exactly.
pub struct RoundTrip {
    there: Converter,
    back: Converter,
    away: Vec<Frame>,
    returned: Vec<Frame>,
    queue: VecDeque<Frame>,
    latency_frames: usize,
}

impl RoundTrip {
    /// With the least latency that `quality` allows, or `least_latency_frames` if that is more.
    fn new(
        host_hz: u32,
        other_hz: u32,
        quality: Quality,
        least_latency_frames: usize,
    ) -> Result<Self, SetupError> {
        let setup = |from, to| Setup::new(from, to).channels(2).quality(quality).schedule(Schedule::RealTime);
        let (there, back) = (setup(host_hz, other_hz).converter()?, setup(other_hz, host_hz).converter()?);
        // Each converter may also wait up to one frame for its next input.
        let delay_frames = (there.delay_frames() + 1.0) * f64::from(host_hz) / f64::from(other_hz)
            + back.delay_frames()
            + 1.0;
        let latency_frames = least_latency_frames.max(delay_frames.ceil() as usize);
        // Not silence, so that every page is written now, and not on the audio thread.
        let away = vec![[1.0; 2]; there.max_output_frames(CHUNK_FRAMES)];
        let returned = vec![[1.0; 2]; back.max_output_frames(away.len())];
        let queue = vec![[1.0; 2]; latency_frames + returned.len()].into();
        Ok(Self { there, back, away, returned, queue, latency_frames })
    }

    /// Uses `high` if that fits in `latency_frames`, and `fast` if not.
    pub fn within(host_hz: u32, other_hz: u32, latency_frames: usize) -> Result<Self, SetupError> {
        let high = Self::new(host_hz, other_hz, Quality::High, latency_frames)?;
        if high.latency_frames == latency_frames {
            Ok(high)
        } else {
            Self::new(host_hz, other_hz, Quality::Fast, latency_frames)
        }
    }

    pub fn reset(&mut self) {
        self.there.reset();
        self.back.reset();
        self.queue.clear();
        self.queue.resize(self.latency_frames, SILENCE);
    }

    /// `change` is given the frames at the other rate.
    pub fn process(&mut self, frames: &mut [Frame], change: impl FnOnce(&mut [Frame])) {
        let count = self.there.process(frames.as_flattened(), self.away.as_flattened_mut()).frames_written;
        let away = &mut self.away[..count];
        change(away);
        let count = self.back.process(away.as_flattened(), self.returned.as_flattened_mut()).frames_written;
        self.queue.extend(&self.returned[..count]);
        debug_assert!(self.queue.len() >= frames.len(), "the converters are later than the latency");
        frames.fill_with(|| self.queue.pop_front().unwrap_or(SILENCE));
    }
}
