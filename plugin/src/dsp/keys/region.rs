//! What one note plays of a reel: which frames, in which direction, and round which loop.

use std::ops::Range;

use super::capture::Capture;
use super::reel::Reel;
use super::seam::Seam;
use super::slices::slice;
use crate::dsp::history::Pages;
use crate::dsp::{Frame, KeysSettings, SILENCE};

/// The fade at the end of a part of a sound. A loop that needs a crossfade gets at least twice this.
const SHORT_FADE_SECONDS: f64 = 0.005;
/// A join is judged beside this many frames on each side of it.
const NEIGHBOURS: i64 = 16;

/// A *place* counts frames from the note's start.
#[derive(Clone, Copy)]
pub struct Region {
    /// The reel's frame at place 0, and its step from there: 1 or -1.
    first: i64,
    step: i64,
    /// Where a one-shot ends, and how long it takes to fade out.
    pub frames: usize,
    pub fade_frames: usize,
    /// The place at which the loop starts, and its seam.
    looping: Option<(usize, Seam)>,
    /// It is a whole recording, forwards, which the store winds onto a tape.
    pub is_whole: bool,
}

impl Region {
    /// For the key that is `steps` above Root, unless the slices end below it.
    pub fn of(reel: &mut Reel, pages: &Pages, steps: i32, settings: &KeysSettings) -> Option<Self> {
        let (played, looped) = match settings.slicing {
            None => (reel.markers.played(), reel.markers.looped()),
            Some(slicing) => {
                let frames =
                    slice(reel.markers.played(), slicing, steps.try_into().ok()?, || reel.hits(pages))?;
                (frames.clone(), frames)
            }
        };
        let (first, step, intro_frames) = match settings.reversed {
            true => (played.end as i64 - 1, -1, played.end - looped.end),
            false => (played.start as i64, 1, looped.start - played.start),
        };
        let fade_frames = ((SHORT_FADE_SECONDS * reel.rate_hz) as usize).min(played.len() / 2);
        let region = Self { first, step, frames: played.len(), fade_frames, looping: None, is_whole: false };
        let heard = if settings.looped { &looped } else { &played };
        Some(match reel.seam.filter(|_| step == 1 && *heard == (0..reel.frames)) {
            Some(seam) => {
                Self { fade_frames: seam.frames, looping: Some((0, seam)), is_whole: true, ..region }
            }
            None if settings.looped => region.looped(reel, pages, intro_frames..intro_frames + looped.len()),
            None => region,
        })
    }

    /// The reel's frame that is heard at `place`.
    pub fn frame_at(&self, place: i64) -> i64 {
        let place = match self.looping {
            Some((start, seam)) if place >= start as i64 => {
                start as i64 + (place - start as i64) % seam.loop_frames as i64
            }
            _ => place,
        };
        self.first + self.step * place
    }

    /// Fills `output` from place `first` on.
    pub fn read(&self, reel: &Reel, pages: &Pages, first: i64, output: &mut [Frame]) {
        let straight = |place: i64| reel.frame(pages, self.first + self.step * place);
        let intro_frames = match self.looping {
            Some((start, _)) if !self.is_whole => {
                (start as i64 - first).clamp(0, output.len() as i64) as usize
            }
            Some(_) => 0,
            None => output.len(),
        };
        let (intro, rest) = output.split_at_mut(intro_frames);
        intro.iter_mut().zip(first..).for_each(|(frame, place)| *frame = straight(place));
        if let Some((start, seam)) = self.looping {
            let lead_in = start as i64 - seam.frames as i64;
            seam.read(first + intro_frames as i64 - start as i64, rest, |index| {
                straight(lead_in + index as i64)
            });
        }
    }

    /// A loop that was made to join stays as it is. Any other crossfades into what comes before its start.
    fn looped(self, reel: &Reel, pages: &Pages, places: Range<usize>) -> Self {
        let plain = Self { looping: Some((places.start, Seam::plain(places.len()))), ..self };
        let around = &mut [SILENCE; 2 * NEIGHBOURS as usize];
        plain.read(
            reel,
            pages,
            (places.end + places.len() * NEIGHBOURS as usize) as i64 - NEIGHBOURS,
            around,
        );
        let bend = |index: usize| {
            let bends = [0, 1]
                .map(|side| around[index - 1][side] - 2.0 * around[index][side] + around[index + 1][side]);
            bends[0].abs().max(bends[1].abs())
        };
        let join = NEIGHBOURS as usize;
        let elsewhere = (1..join - 1).chain(join + 1..2 * join - 1).map(bend).fold(0.0, f32::max);
        if bend(join - 1).max(bend(join)) <= 1.5 * elsewhere {
            return plain;
        }
        let start = self.frame_at(places.start as i64);
        let before_frames =
            if self.step > 0 { start + reel.lead_in_frames as i64 } else { reel.frames as i64 - 1 - start };
        let most_frames = Capture::longest_lead_in_frames(reel.rate_hz as usize);
        let frames = (before_frames as usize).clamp(2 * self.fade_frames, most_frames).min(places.len() / 2);
        let lead_in = places.start as i64 - frames as i64;
        let seam =
            Seam::new(places.len(), frames, |index| reel.frame(pages, self.frame_at(lead_in + index as i64)));
        Self { looping: Some((places.start, seam)), ..self }
    }
}
