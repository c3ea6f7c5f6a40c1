//! A short tape that is wound along a long sound, just ahead of one head.
//!
//! A tape takes nearly four times the memory of its samples. So sounds are kept plain, and each head has only
//! the stretch that it reads upsampled.

use std::ops::RangeInclusive;

use resinc_engine::limits::MAX_SPEED;
use resinc_engine::{Setup, SetupError, Tape};

use super::{CHUNK_FRAMES, Frame, SILENCE};

pub struct Spool(Tape);

/// A stereo tape that can be read at every speed.
pub fn tape(rate_hz: u32, capacity_frames: usize) -> Result<Tape, SetupError> {
    Setup::new(rate_hz, rate_hz).channels(2).tape(capacity_frames, MAX_SPEED)
}

impl Spool {
    /// Has room for a head to play `frames` at once, at the highest speed.
    pub fn new(rate_hz: u32, frames: usize) -> Result<Self, SetupError> {
        let lookahead_frames = tape(rate_hz, 0)?.lookahead_frames(MAX_SPEED);
        Ok(Self(tape(rate_hz, (frames + 1) * MAX_SPEED as usize + lookahead_frames)?))
    }

    pub fn tape(&self) -> &Tape {
        &self.0
    }

    /// Call before following another sound.
    pub fn clear(&mut self) {
        self.0.restart_at(0);
    }

    /// The tape, ready for a head that reads `positions` at up to `speed`. See [`wind`] for the rest.
    pub fn wound(
        &mut self,
        positions: RangeInclusive<f64>,
        speed: f64,
        sound_end: i64,
        read: impl Fn(i64, &mut [Frame]),
    ) -> &Tape {
        wind(&mut self.0, positions, speed, sound_end, read);
        &self.0
    }

    /// The tape, ready for a head at `position` to play at `speeds`, one for each frame.
    pub fn wound_for(
        &mut self,
        position: f64,
        speeds: &[f64],
        sound_end: i64,
        read: impl Fn(i64, &mut [Frame]),
    ) -> &Tape {
        let (mut backwards, mut forwards, mut advance, mut distance) = (0.0, 0.0, 0.0, 0.0);
        for &speed in speeds {
            backwards = if speed < backwards { speed } else { backwards };
            forwards = if speed > forwards { speed } else { forwards };
            (advance, distance) = (advance + speed, distance + speed.abs());
        }
        let positions = position + (advance - distance) / 2.0..=position + (advance + distance) / 2.0;
        self.wound(
            positions,
            if backwards < 0.0 { backwards.min(-forwards) } else { forwards },
            sound_end,
            read,
        )
    }
}

/// Records what `tape` lacks, as far as `sound_end`. `read` fills a buffer with the sound from a frame on.
pub fn wind(
    tape: &mut Tape,
    positions: RangeInclusive<f64>,
    speed: f64,
    sound_end: i64,
    read: impl Fn(i64, &mut [Frame]),
) {
    const RUN_FRAMES: usize = 2 * CHUNK_FRAMES;
    let end = tape.wind(positions, speed).end.min(sound_end);
    while tape.end() < end {
        let run = &mut [SILENCE; RUN_FRAMES][..RUN_FRAMES.min((end - tape.end()) as usize)];
        read(tape.end(), run);
        tape.record(run.as_flattened());
    }
}
