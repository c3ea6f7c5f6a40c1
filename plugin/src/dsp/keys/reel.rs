//! A capture as voices play it.
//!
//! A new capture is an excerpt of the history, which each voice upsamples for itself. That costs more the
//! higher the note, so the store winds the whole capture onto one tape for all of them. Voices play the same
//! bits from either, so it does not matter to the sound when that tape arrives.

use std::sync::Arc;

use resinc_engine::limits::MAX_SPEED;
use resinc_engine::{SetupError, Tape};

use super::capture::Capture;
use super::seam::Seam;
use crate::dsp::history::{Excerpt, Pages};
use crate::dsp::spool::{self, Spool};

/// Frame 0 is the capture's start, and it loops on beyond both ends.
#[derive(Clone)]
pub struct Reel {
    pub seam: Seam,
    source: Source,
}

#[derive(Clone)]
enum Source {
    Excerpt(Excerpt),
    Wound(Arc<Tape>),
}

impl Reel {
    /// `excerpt` starts with the lead-in.
    pub fn of_excerpt(pages: &Pages, excerpt: Excerpt, lead_in_frames: usize) -> Self {
        let seam =
            Seam::new(excerpt.frames - lead_in_frames, lead_in_frames, |index| pages.frame(&excerpt, index));
        Self { seam, source: Source::Excerpt(excerpt) }
    }

    /// Winds a capture that is not empty. Not for the audio thread.
    pub fn wound(capture: &Capture) -> Result<Self, SetupError> {
        let sound = |index: usize| capture.frames[index];
        let seam = Seam::new(capture.body().len(), capture.lead_in_frames, sound);
        // A voice goes back to the start only after it has passed the end.
        let last = seam.loop_frames as f64 + MAX_SPEED;
        let lookahead_frames = spool::tape(capture.rate_hz, 0)?.lookahead_frames(MAX_SPEED);
        let mut tape = spool::tape(capture.rate_hz, last as usize + lookahead_frames + 2)?;
        spool::wind(&mut tape, -1.0..=last, MAX_SPEED, i64::MAX, |first, run| seam.read(first, run, sound));
        Ok(Self { seam, source: Source::Wound(tape.into()) })
    }

    /// Whether a clone of this reel shares its tape.
    pub fn is_shared(&self) -> bool {
        matches!(&self.source, Source::Wound(tape) if Arc::strong_count(tape) > 1)
    }

    /// A tape on which a head at `position` can play at `speeds`, one for each frame.
    pub fn tape<'a>(
        &'a self,
        pages: &Pages,
        spool: &'a mut Spool,
        position: f64,
        speeds: &[f64],
    ) -> &'a Tape {
        match &self.source {
            Source::Wound(tape) => tape,
            Source::Excerpt(excerpt) => {
                let fastest = speeds.iter().copied().fold(0.0, f64::max);
                let positions = position..=position + speeds.iter().sum::<f64>();
                spool.wound(positions, fastest, i64::MAX, |first, run| {
                    self.seam.read(first, run, |index| pages.frame(excerpt, index));
                })
            }
        }
    }
}
