//! When a chosen slot starts, and when a head must jump.
//!
//! A choice arrives with its input frame, before that reaches the heads, and a pattern's own jumps are known.
//! So a short crossfade can be over by the jump, and leave the attack there whole.

use super::past::Past;
use super::stroke::Stroke;
use super::trace::KNOT_SECONDS;
use crate::dsp::tape::course::{ON_LINE_SECONDS, SHORT_FADE_SECONDS, forward_lead_frames};
use crate::dsp::tape::place::Place;
use crate::dsp::tape::reach;
use crate::dsp::timeline::Timeline;
use crate::dsp::{Span, TapeSettings};
use crate::pattern::Slots;

/// A head takes over from the input this long before a pattern starts, to be there for the longest lead.
const READY_SECONDS: f64 = SHORT_FADE_SECONDS + 0.005;
/// A stroke may read this far before what the tape holds, since hosts round their loops.
const ROUNDING_SECONDS: f64 = 0.001;
/// A jump is not expected to take longer in coming than at this speed, so that a stop cannot hold a crossfade up.
const SLOWEST_APPROACH: f64 = 0.25;

/// A jump that should begin now.
pub struct Cue {
    /// None is the carriage's own place, at full level.
    pub stroke: Option<Stroke>,
    pub fade_frames: usize,
    /// From the present frame to the end of the crossfade.
    pub end_frames: usize,
}

/// A stroke that is wanted, and how the crossfade to it lies around the jump.
struct Entry {
    stroke: Option<Stroke>,
    fade_frames: f64,
    lead_frames: f64,
    /// Until the jump, if that is still to come.
    wait_frames: Option<f64>,
}

pub struct Sequencer {
    rate_hz: f64,
    slots: Slots,
    playing: Option<usize>,
    /// The frame on which another slot, or none, takes over.
    pending: Option<(i64, Option<usize>)>,
    is_engaged: bool,
    /// As they stand at the heads.
    timeline: Timeline,
    fade_frames: f64,
    past: Past,
    /// When the song last jumped. The sound there must be heard whole.
    seek_frame: i64,
    /// Decks look for a cue on the frames of a fine grid, and whenever something changes.
    pub cue_frame: i64,
}

impl Sequencer {
    pub fn new(rate_hz: f64, slots: Slots) -> Self {
        Self {
            rate_hz,
            slots,
            playing: None,
            pending: None,
            is_engaged: false,
            timeline: Timeline::new(rate_hz),
            fade_frames: 0.0,
            past: Past::new(),
            seek_frame: 0,
            cue_frame: 0,
        }
    }

    /// Plays `slot` as if it had long been chosen. The tape starts at frame 0.
    pub fn reset(&mut self, slot: Option<usize>, settings: &TapeSettings, timeline: Timeline) {
        (self.playing, self.pending, self.is_engaged) = (slot, None, slot.is_some());
        self.timeline = timeline;
        self.set(i64::MIN, settings, timeline);
        self.past.begin(0, &timeline);
    }

    /// Takes up edits. The old scores are dropped, but the store still holds them.
    pub fn set_slots(&mut self, slots: Slots) {
        self.slots = slots;
    }

    /// Takes up a change as it reaches the heads.
    pub fn set(&mut self, frame: i64, settings: &TapeSettings, timeline: Timeline) {
        let before = std::mem::replace(&mut self.timeline, timeline);
        if timeline.jumps != before.jumps {
            self.past.begin(frame, &timeline);
            self.seek_frame = frame;
        } else if timeline.tempo_bpm() != before.tempo_bpm() {
            self.past.note_tempo(frame, &timeline);
        }
        (self.fade_frames, self.cue_frame) = (settings.fade_seconds * self.rate_hz, frame);
    }

    /// The slot that is playing.
    pub fn playing(&self) -> Option<usize> {
        self.playing
    }

    /// The slot that will be playing at `frame`, which is still to come.
    pub fn playing_at(&self, frame: i64) -> Option<usize> {
        self.pending.filter(|(start, _)| *start <= frame).map_or(self.playing, |(_, slot)| slot)
    }

    /// Asks for `slot` from input frame `frame` on, or from the next line of `grid`. Ask again when the
    /// timeline changes, since that moves the line.
    pub fn choose(&mut self, frame: i64, slot: Option<usize>, grid: Option<Span>, timeline: &Timeline) {
        let is_waiting = self.pending.is_some_and(|(start, _)| start > frame);
        if slot == self.playing_at(frame) {
            self.pending = self.pending.filter(|_| !is_waiting);
            return;
        }
        let earliest = frame - (ON_LINE_SECONDS * self.rate_hz) as i64;
        let line = grid
            .map(|grid| timeline.frame_at(timeline.next_line_in_bar_beats(earliest, timeline.frames(grid))));
        // One that is already on its way to the heads must not be lost.
        if line.is_some_and(|line| line > frame) {
            self.playing = self.playing_at(frame);
        }
        self.pending = Some((line.unwrap_or(frame).max(frame), slot));
        self.cue_frame = i64::MIN;
    }

    /// Moves on to `frame`, and returns how long it is until it has something to do.
    pub fn reach(&mut self, frame: i64) -> usize {
        if let Some((_, slot)) = self.pending.take_if(|(start, _)| *start <= frame) {
            (self.playing, self.cue_frame) = (slot, frame);
        }
        let wait_frames = self.pending.map_or(usize::MAX, |(start, _)| (start - frame) as usize);
        let unready_frames = wait_frames.saturating_sub((READY_SECONDS * self.rate_hz) as usize);
        self.is_engaged = self.playing.is_some() || unready_frames == 0;
        if self.is_engaged { wait_frames } else { unready_frames }
    }

    /// How long after `frame` patterns will go on playing, as far as is known.
    pub fn frames_left(&self, frame: i64) -> usize {
        match (self.playing, self.pending) {
            (_, Some((start, None))) => (start - frame).max(0) as usize,
            (None, None) => 0,
            _ => usize::MAX,
        }
    }

    /// Whether it needs a head.
    pub fn is_engaged(&self) -> bool {
        self.is_engaged
    }

    /// The decks have had their cues for `frame`. The grid lies on the song, so that every render is the same.
    pub fn aim_past(&mut self, frame: i64) {
        let step = self.step_frames() as i64;
        self.cue_frame = frame + step - self.timeline.song_frame(frame).rem_euclid(step);
    }

    /// The stroke for a deck that is placed anew.
    pub fn present_stroke(&self, place: &Place) -> Option<Stroke> {
        let stroke = Stroke::at(&self.slots[self.playing?], &self.timeline, place.position());
        self.is_on_tape(&stroke, place).then(|| self.in_true_time(stroke, place))
    }

    /// The jump that a deck at `place` should begin, if its head is on `present`.
    pub fn cue(&self, place: &Place, present: Option<&Stroke>) -> Option<Cue> {
        let Entry { stroke, fade_frames, lead_frames, wait_frames } =
            self.launch(place).unwrap_or_else(|| self.entry(self.playing, place));
        if stroke
            .as_ref()
            .zip(present)
            .map_or(stroke.is_none() && present.is_none(), |(new, old)| new.is(old))
        {
            return None;
        }
        let end_frames = match wait_frames.or((place.frame == self.seek_frame).then_some(0.0)) {
            Some(wait_frames) => wait_frames + fade_frames - lead_frames,
            None => fade_frames,
        };
        let stroke = stroke.map(|stroke| self.in_true_time(stroke, place));
        Some(Cue { stroke, fade_frames: fade_frames as usize, end_frames: end_frames as usize })
    }

    /// The entry into the pending slot, once it is time to start on it.
    fn launch(&self, place: &Place) -> Option<Entry> {
        let (start, slot) =
            self.pending.filter(|(start, _)| (start - place.frame) as f64 <= READY_SECONDS * self.rate_hz)?;
        let frames = (start - place.frame) as f64;
        let there =
            Place { frame: start, lag_frames: place.lag_frames + frames * (1.0 - place.speed), ..*place };
        let entry = self.entry(slot, &there);
        let wait_frames = frames + entry.wait_frames.unwrap_or(0.0);
        (wait_frames <= entry.lead_frames + self.step_frames())
            .then_some(Entry { wait_frames: Some(wait_frames), ..entry })
    }

    /// The stroke of `slot` at `place`, or the next once it is time to start on that.
    fn entry(&self, slot: Option<usize>, place: &Place) -> Entry {
        let Some(score) = slot.map(|slot| &self.slots[slot]) else {
            // Whatever Fade says, the input comes back whole.
            let fade_frames = self.fade_frames.min(SHORT_FADE_SECONDS * self.rate_hz);
            return Entry { stroke: None, fade_frames, lead_frames: fade_frames, wait_frames: None };
        };
        let here = Stroke::at(score, &self.timeline, place.position());
        let distance = here.frames.end - place.position();
        let is_within = |lead_frames: f64| {
            place.speed > 0.0
                && distance <= lead_frames.min(here.length_frames() / 2.0) + self.step_frames() * place.speed
        };
        if is_within(self.fade_frames) {
            let next = self.entry_into(Stroke::at(score, &self.timeline, here.frames.end), place);
            if is_within(next.lead_frames) {
                return Entry { wait_frames: Some(distance / place.speed.max(SLOWEST_APPROACH)), ..next };
            }
        }
        self.entry_into(here, place)
    }

    /// Going backwards there is no attack to spare, and the crossfade follows the jump.
    fn entry_into(&self, stroke: Stroke, place: &Place) -> Entry {
        let fade_frames = self.fade_frames.min(stroke.length_frames() / 2.0);
        let stroke = Some(stroke).filter(|stroke| self.is_on_tape(stroke, place));
        let goes_forwards =
            place.speed > 0.0 && stroke.as_ref().is_none_or(|stroke| stroke.goes_forwards(place.position()));
        let lead_frames = if goes_forwards { forward_lead_frames(fade_frames, self.rate_hz) } else { 0.0 };
        Entry { stroke, fade_frames, lead_frames, wait_frames: None }
    }

    /// Whether the tape holds what `stroke` reads now, and while a crossfade would take the head off it.
    fn is_on_tape(&self, stroke: &Stroke, place: &Place) -> bool {
        let oldest = (self.past.first_frame - ROUNDING_SECONDS * self.rate_hz)
            .max(place.frame as f64 - reach::max_lag_frames(self.rate_hz));
        let position = place.position().max(stroke.frames.start);
        [0.0, self.fade_frames + READY_SECONDS * self.rate_hz]
            .into_iter()
            .all(|ahead| self.past.true_frame(stroke.reads(position + ahead), &self.timeline) >= oldest)
    }

    /// Corrects for the changes of tempo since what `stroke` first reads, so that it lands on the right beat.
    fn in_true_time(&self, mut stroke: Stroke, place: &Place) -> Stroke {
        let frame = stroke.reads(place.position());
        stroke.extra_lag_frames += frame - self.past.true_frame(frame, &self.timeline);
        stroke
    }

    fn step_frames(&self) -> f64 {
        (KNOT_SECONDS * self.rate_hz).ceil()
    }
}
