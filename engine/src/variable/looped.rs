//! A tape whose sample goes round for ever.
//!
//! ```text
//! | its end | the sample | its start |
//!           0       length
//! ```
//!
//! The filters thus find the loop's other end beyond each end, and heads wrap their positions into the middle.

use super::Tape;
use super::precision::{Precision, either};
use crate::{Input, Setup, SetupError};

impl Setup {
    /// A tape that repeats all of `sample` without end, for heads that play it at up to `max_speed`,
    /// forwards or backwards. The join is as clean as the rest, for any length from one frame up.
    ///
    /// A head's position counts on through the laps. Recording on the tape or restarting it ends the loop.
    pub fn looped_tape(&self, sample: impl Input, max_speed: f64) -> Result<Tape, SetupError> {
        let source = sample.source();
        let length = source.frames(self.channels.max(1));
        let mut tape = self.tape(length, max_speed)?;
        if length == 0 {
            return Ok(tape);
        }
        let margin = tape.tail_frames as i64;
        let record_to = |tape: &mut Tape, end: i64| {
            while tape.end() < end {
                let first = tape.end().rem_euclid(length as i64) as usize;
                tape.record_from(&source, first..length.min(first + (end - tape.end()) as usize));
            }
        };
        tape.restart_at(-margin);
        record_to(&mut tape, 0);
        let before = tape.non_finite_samples();
        record_to(&mut tape, length as i64);
        let non_finite_samples = tape.non_finite_samples() - before;
        record_to(&mut tape, length as i64 + margin);
        either!(&mut tape.reel, reel => {
            reel.intake.non_finite_samples = non_finite_samples;
            reel.lap = Some(margin..margin + length as i64);
        });
        tape.is_ringing = false;
        Ok(tape)
    }
}
