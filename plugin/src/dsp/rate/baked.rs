//! To a fixed rate and back, through the engine's converters.

use std::collections::VecDeque;

use resinc_engine::{Converter, Quality, Schedule, Setup, SetupError};

use super::quantizer::Quantizer;
use crate::dsp::{CHUNK_FRAMES, Frame, RateSettings, SILENCE};

/// The converters trim their own delay, so a queue that starts with the latency in silence aligns exactly.
pub struct RoundTrip {
    there: Converter,
    back: Converter,
    quantizer: Quantizer,
    away: Vec<Frame>,
    returned: Vec<Frame>,
    queue: VecDeque<Frame>,
    latency_frames: usize,
}

impl RoundTrip {
    /// Uses `high` if that fits in `latency_frames`, and `fast` if not.
    pub fn new(host_hz: u32, other_hz: u32, latency_frames: usize) -> Result<Self, SetupError> {
        let converters = |quality| -> Result<_, SetupError> {
            let setup =
                |from, to| Setup::new(from, to).channels(2).quality(quality).schedule(Schedule::RealTime);
            Ok((setup(host_hz, other_hz).converter()?, setup(other_hz, host_hz).converter()?))
        };
        let (mut there, mut back) = converters(Quality::High)?;
        // Each converter may also wait up to one frame for its next input.
        let delay_frames = (there.delay_frames() + 1.0) * f64::from(host_hz) / f64::from(other_hz)
            + back.delay_frames()
            + 1.0;
        if delay_frames > latency_frames as f64 {
            (there, back) = converters(Quality::Fast)?;
        }
        let away = vec![SILENCE; there.max_output_frames(CHUNK_FRAMES)];
        let returned = vec![SILENCE; back.max_output_frames(away.len())];
        let queue = VecDeque::with_capacity(latency_frames + returned.len());
        Ok(Self { there, back, quantizer: Quantizer::default(), away, returned, queue, latency_frames })
    }

    pub fn reset(&mut self) {
        self.there.reset();
        self.back.reset();
        self.quantizer = Quantizer::default();
        self.queue.clear();
        self.queue.resize(self.latency_frames, SILENCE);
    }

    pub fn process(&mut self, input: &[Frame], output: &mut [Frame], settings: &RateSettings) {
        let count = self.there.process(input.as_flattened(), self.away.as_flattened_mut()).frames_written;
        let away = &mut self.away[..count];
        for frame in away.iter_mut() {
            *frame = self.quantizer.next(*frame, settings);
        }
        let count = self.back.process(away.as_flattened(), self.returned.as_flattened_mut()).frames_written;
        self.queue.extend(&self.returned[..count]);
        debug_assert!(self.queue.len() >= output.len(), "the converters are later than the latency");
        output.fill_with(|| self.queue.pop_front().unwrap_or(SILENCE));
    }
}
