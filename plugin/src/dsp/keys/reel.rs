//! A capture as voices play it.
//!
//! Each voice upsamples what it reads for itself. That costs more the higher the note, so the store winds a
//! whole recording onto one tape for all of them. Voices play the same bits from either, so it does not matter
//! to the sound when that tape arrives.

use std::sync::Arc;

use resinc_engine::limits::MAX_SPEED;
use resinc_engine::{SetupError, Tape};

use super::capture::{Capture, Sound};
use super::markers::Markers;
use super::seam::Seam;
use super::slices::Hits;
use crate::dsp::history::{Excerpt, Pages};
use crate::dsp::{Frame, spool};

/// Frame 0 is the start of the capture's body.
#[derive(Clone)]
pub struct Reel {
    source: Source,
    pub rate_hz: f64,
    pub frames: usize,
    pub lead_in_frames: usize,
    /// Of a recording as a whole.
    pub seam: Option<Seam>,
    pub sharp_semitones: f64,
    pub markers: Markers,
    hits: Option<Hits>,
}

#[derive(Clone)]
enum Source {
    /// A new recording, which is still in the history.
    Excerpt(Excerpt),
    Stored(Arc<Stored>),
}

struct Stored {
    capture: Arc<Capture>,
    /// A recording's endless loop.
    wound: Option<Tape>,
}

impl Reel {
    /// `excerpt` starts with the lead-in.
    pub fn of_excerpt(
        pages: &Pages,
        excerpt: Excerpt,
        lead_in_frames: usize,
        rate_hz: f64,
        markers: Markers,
    ) -> Self {
        let frames = excerpt.frames - lead_in_frames;
        let seam = Some(Seam::new(frames, lead_in_frames, |index| pages.frame(&excerpt, index)));
        let source = Source::Excerpt(excerpt);
        Self { source, rate_hz, frames, lead_in_frames, seam, sharp_semitones: 0.0, markers, hits: None }
    }

    /// For a host of this rate and channel count, unless the sound is empty. Not for the audio thread.
    pub fn of_sound(sound: &Sound, pages: &Pages, rate_hz: u32, channels: usize) -> Option<Self> {
        let frames = Some(sound.capture.body().len()).filter(|frames| *frames > 0);
        // Both rates have been checked against a range that the engine converts within.
        let capture = frames.and(sound.capture.adapted(rate_hz, channels).ok())?;
        let Capture { lead_in_frames, ref origin, .. } = *capture;
        let frames = Some(capture.body().len()).filter(|frames| *frames > 0)?;
        let seam = origin.is_none().then(|| Seam::new(frames, lead_in_frames, |index| capture.frames[index]));
        let wound = seam.and_then(|seam| wind(&capture, &seam).ok());
        let reel = Self {
            rate_hz: capture.rate_hz.into(),
            frames,
            lead_in_frames,
            seam,
            sharp_semitones: origin.as_ref().map_or(0.0, |origin| origin.sharp_semitones),
            markers: Markers::whole(frames),
            hits: None,
            source: Source::Stored(Arc::new(Stored { capture, wound })),
        };
        Some(reel.marked(sound, pages))
    }

    /// With the markers of `sound`, whose capture it was made of. Not for the audio thread.
    pub fn marked(mut self, sound: &Sound, pages: &Pages) -> Self {
        (self.markers, self.hits) = (sound.markers.rescaled(sound.capture.body().len(), self.frames), None);
        self.hits(pages);
        self
    }

    /// A new recording's are looked for when a note first needs them, unless the store has been quicker.
    pub fn hits(&mut self, pages: &Pages) -> Hits {
        let find =
            || Hits::find(self.markers.played(), self.rate_hz, |frame| self.frame(pages, frame as i64));
        let hits = self.hits.unwrap_or_else(find);
        *self.hits.insert(hits)
    }

    /// Whether a clone of this reel shares its samples.
    pub fn is_shared(&self) -> bool {
        matches!(&self.source, Source::Stored(stored) if Arc::strong_count(stored) > 1)
    }

    pub fn wound(&self) -> Option<&Tape> {
        match &self.source {
            Source::Stored(stored) => stored.wound.as_ref(),
            Source::Excerpt(_) => None,
        }
    }

    #[inline(always)]
    pub fn frame(&self, pages: &Pages, frame: i64) -> Frame {
        let index = frame + self.lead_in_frames as i64;
        if (index as usize) < self.lead_in_frames + self.frames {
            self.held(pages, index as usize)
        } else {
            self.beyond(pages, index)
        }
    }

    /// Beyond its ends it is turned about its last point, so that it has no step and no corner.
    #[cold]
    fn beyond(&self, pages: &Pages, index: i64) -> Frame {
        let last = (self.lead_in_frames + self.frames - 1) as i64;
        let nearest = index.clamp(0, last);
        let [end, opposite] =
            [nearest, (2 * nearest - index).clamp(0, last)].map(|index| self.held(pages, index as usize));
        [0, 1].map(|side| 2.0 * end[side] - opposite[side])
    }

    /// Counted from the start of the lead-in.
    #[inline(always)]
    fn held(&self, pages: &Pages, index: usize) -> Frame {
        match &self.source {
            Source::Excerpt(excerpt) => pages.frame(excerpt, index),
            Source::Stored(stored) => stored.capture.frames[index],
        }
    }
}

fn wind(capture: &Capture, seam: &Seam) -> Result<Tape, SetupError> {
    // A voice goes back to the start only after it has passed the end.
    let last = seam.loop_frames as f64 + MAX_SPEED;
    let lookahead_frames = spool::tape(capture.rate_hz, 0)?.lookahead_frames(MAX_SPEED);
    let mut tape = spool::tape(capture.rate_hz, last as usize + lookahead_frames + 2)?;
    spool::wind(&mut tape, -1.0..=last, MAX_SPEED, i64::MAX, |first, run| {
        seam.read(first, run, |index| capture.frames[index]);
    });
    Ok(tape)
}
