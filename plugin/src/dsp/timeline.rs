//! The host's musical time, as a function of our own frame count.

use std::ops::Range;

use super::Span;

/// Hosts round their positions. Following every report would make the output depend on block sizes.
const JITTER_FRAMES: f64 = 1.5;
/// A tempo ramp strays less than this within a block. A seek or a loop strays more.
const JUMP_BEATS: f64 = 0.05;
/// A host may report a loop a block late, so a jump to this near its start is one.
const LOOP_START_BEATS: f64 = 0.125;
/// Keeps a grid line that falls exactly on a frame from being rounded to either side of it.
const GUARD_FRAMES: f64 = 0.01;

/// What the host says at the start of a block. A beat is a quarter note.
#[derive(Clone, Copy, Debug, Default)]
pub struct HostTime {
    pub playing: bool,
    pub tempo_bpm: Option<f64>,
    pub beats: Option<f64>,
    pub bar_beats: Option<f64>,
    pub bar_start_beats: Option<f64>,
    pub song_frame: Option<i64>,
    /// While its loop is on.
    pub loop_start_beats: Option<f64>,
}

/// The musical time of one frame, for display.
#[derive(Clone, Copy, Debug)]
pub struct Clock {
    /// Since the first bar line.
    pub beats: f64,
    pub bar_beats: f64,
    pub tempo_bpm: f64,
    pub playing: bool,
}

/// Follows the host while it plays, and runs on at its tempo while it does not.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Timeline {
    rate_hz: f64,
    beat_frames: f64,
    bar_beats: f64,
    /// Where bar lines fall, within the first bar.
    bar_offset_beats: f64,
    anchor_frame: i64,
    anchor_beats: f64,
    song_offset_frames: i64,
    pub playing: bool,
    /// When the transport last started, or 0.
    pub started_frame: i64,
    /// Counts starts, seeks and loops.
    pub jumps: u64,
    /// The last of them was the host going round its loop.
    pub has_looped: bool,
}

impl Timeline {
    pub fn new(rate_hz: f64) -> Self {
        Self {
            rate_hz,
            beat_frames: rate_hz / 2.0,
            bar_beats: 4.0,
            bar_offset_beats: 0.0,
            anchor_frame: 0,
            anchor_beats: 0.0,
            song_offset_frames: 0,
            playing: false,
            started_frame: 0,
            jumps: 0,
            has_looped: false,
        }
    }

    pub fn follow(&mut self, frame: i64, host: &HostTime) {
        let sane = |value: Option<f64>| value.filter(|value| value.abs() < 1e9);
        let expected_beats = self.beats_at(frame as f64);
        if let Some(tempo_bpm) = sane(host.tempo_bpm).filter(|tempo_bpm| *tempo_bpm > 0.0) {
            let beat_frames = self.rate_hz * 60.0 / tempo_bpm.clamp(20.0, 1000.0);
            if beat_frames != self.beat_frames {
                (self.anchor_frame, self.anchor_beats, self.beat_frames) =
                    (frame, expected_beats, beat_frames);
            }
        }
        self.bar_beats = sane(host.bar_beats).map_or(self.bar_beats, |beats| beats.clamp(0.25, 64.0));

        let position = sane(host.beats).filter(|_| host.playing);
        if let Some(beats) = position {
            let error_beats = (beats - expected_beats).abs();
            let jumped = !self.playing || error_beats > JUMP_BEATS;
            if !self.playing {
                self.started_frame = frame;
            }
            if jumped {
                self.jumps += 1;
                let is_at_start = |start: f64| (beats - start).abs() < LOOP_START_BEATS;
                self.has_looped =
                    self.playing && beats < expected_beats && host.loop_start_beats.is_some_and(is_at_start);
                self.song_offset_frames = host.song_frame.unwrap_or(0).wrapping_sub(frame);
            }
            if jumped || error_beats * self.beat_frames > JITTER_FRAMES {
                (self.anchor_frame, self.anchor_beats) = (frame, beats);
            }
            let bar_start_beats = (sane(host.bar_start_beats).unwrap_or(0.0) * 64.0).round() / 64.0;
            self.bar_offset_beats = bar_start_beats.rem_euclid(self.bar_beats);
        }
        self.playing = position.is_some();
    }

    pub fn frames(&self, span: Span) -> f64 {
        match span {
            Span::Seconds(seconds) => seconds * self.rate_hz,
            Span::Beats(beats) | Span::Dotted(beats) => beats * self.beat_frames,
            Span::Bars(bars) => bars * self.bar_beats * self.beat_frames,
        }
    }

    /// The place in the song, which is the same in every render.
    pub fn song_frame(&self, frame: i64) -> i64 {
        frame.wrapping_add(self.song_offset_frames)
    }

    /// The beat of the first line after `frame`, on a grid of `spacing_frames` that starts on a bar line.
    pub fn next_line_beats(&self, frame: i64, spacing_frames: f64) -> f64 {
        let spacing_beats = spacing_frames / self.beat_frames;
        let beats = self.beats_at(frame as f64 + GUARD_FRAMES) - self.bar_offset_beats;
        ((beats / spacing_beats).floor() + 1.0) * spacing_beats + self.bar_offset_beats
    }

    /// Like [`Self::next_line_beats`], on a grid that starts anew with every bar, if `spacing_frames` fits in one.
    pub fn next_line_in_bar_beats(&self, frame: i64, spacing_frames: f64) -> f64 {
        let bar_frames = self.frames(Span::Bars(1.0));
        if spacing_frames > bar_frames {
            return self.next_line_beats(frame, spacing_frames);
        }
        let bar_end_beats = self.next_line_beats(frame, bar_frames);
        let from_bar = Self { bar_offset_beats: bar_end_beats - self.bar_beats, ..*self };
        from_bar.next_line_beats(frame, spacing_frames).min(bar_end_beats)
    }

    /// Whether the two have their bar lines on the same beats.
    pub fn has_bars_of(&self, other: &Self) -> bool {
        (self.bar_beats, self.bar_offset_beats) == (other.bar_beats, other.bar_offset_beats)
    }

    /// The first frame at or after `beats`.
    pub fn frame_at(&self, beats: f64) -> i64 {
        self.anchor_frame + ((beats - self.anchor_beats) * self.beat_frames - GUARD_FRAMES).ceil() as i64
    }

    /// Where `beats` falls, between frames.
    pub fn exact_frame_at(&self, beats: f64) -> f64 {
        self.anchor_frame as f64 + (beats - self.anchor_beats) * self.beat_frames
    }

    /// The two lines around `beats`, on a grid of `span` that starts on a bar line. One in beats starts anew
    /// with every bar.
    pub fn period(&self, beats: f64, span: Span) -> Range<f64> {
        let cell = |origin: f64, length: f64| {
            let start = origin + ((beats - origin) / length).floor() * length;
            start..start + length
        };
        if let Span::Bars(bars) = span {
            return cell(self.bar_offset_beats, bars * self.bar_beats);
        }
        let bar = cell(self.bar_offset_beats, self.bar_beats);
        let Range { start, end } = cell(bar.start, self.frames(span) / self.beat_frames);
        start..end.min(bar.end)
    }

    pub fn tempo_bpm(&self) -> f64 {
        self.rate_hz * 60.0 / self.beat_frames
    }

    /// Where `frame` lies among the bars.
    pub fn clock(&self, frame: i64) -> Clock {
        Clock {
            beats: self.beats_at(frame as f64) - self.bar_offset_beats,
            bar_beats: self.bar_beats,
            tempo_bpm: self.tempo_bpm(),
            playing: self.playing,
        }
    }

    pub fn beats_at(&self, frame: f64) -> f64 {
        self.anchor_beats + (frame - self.anchor_frame as f64) / self.beat_frames
    }
}
