//! The host's transport.

use clack_host::events::EventFlags;
use clack_host::events::event_types::{TransportEvent, TransportFlags};
use clack_host::prelude::*;
use clack_host::utils::{BeatTime, SecondsTime};

pub struct Song {
    rate_hz: f64,
    pub frame: usize,
    /// A frame, with its beat and its tempo.
    anchor: (usize, f64, f64),
    /// What each frame adds to the tempo.
    tempo_step: f64,
    metre: (u16, u16),
    /// A beat on which a bar starts.
    bar_line_beats: f64,
    /// Only reported: a script seeks to go round it.
    pub loop_beats: Option<[f64; 2]>,
}

impl Song {
    /// At its start, in 4/4 at 120 beats a minute.
    pub fn new(rate_hz: usize) -> Self {
        Self {
            rate_hz: rate_hz as f64,
            frame: 0,
            anchor: (0, 0.0, 120.0),
            tempo_step: 0.0,
            metre: (4, 4),
            bar_line_beats: 0.0,
            loop_beats: None,
        }
    }

    /// As if the present tempo had held from the start.
    pub fn seek(&mut self, frame: usize) {
        (self.anchor, self.frame) = ((0, 0.0, self.tempo_bpm()), frame);
    }

    pub fn set_tempo(&mut self, bpm: f64, bpm_per_second: f64) {
        (self.anchor, self.tempo_step) = ((self.frame, self.beats(), bpm), bpm_per_second / self.rate_hz);
    }

    pub fn set_metre(&mut self, metre: (u16, u16), bar_line_beats: f64) {
        (self.metre, self.bar_line_beats) = (metre, bar_line_beats);
    }

    fn tempo_bpm(&self) -> f64 {
        self.anchor.2 + self.tempo_step * (self.frame - self.anchor.0) as f64
    }

    fn beats(&self) -> f64 {
        let (frame, beats, bpm) = self.anchor;
        beats + (self.frame - frame) as f64 / self.rate_hz * bpm.midpoint(self.tempo_bpm()) / 60.0
    }

    pub fn transport(&self, offset: u32, playing: bool) -> TransportEvent {
        let mut flags = TransportFlags::HAS_TEMPO
            | TransportFlags::HAS_BEATS_TIMELINE
            | TransportFlags::HAS_SECONDS_TIMELINE
            | TransportFlags::HAS_TIME_SIGNATURE;
        flags.set(TransportFlags::IS_PLAYING, playing);
        flags.set(TransportFlags::IS_LOOP_ACTIVE, self.loop_beats.is_some());
        let [loop_start_beats, loop_end_beats] =
            self.loop_beats.unwrap_or_default().map(BeatTime::from_float);
        let bar_beats = 4.0 * f64::from(self.metre.0) / f64::from(self.metre.1);
        let bars = ((self.beats() - self.bar_line_beats) / bar_beats).floor();
        TransportEvent {
            header: EventHeader::new_core(offset, EventFlags::empty()),
            flags,
            song_pos_beats: BeatTime::from_float(self.beats()),
            song_pos_seconds: SecondsTime::from_float(self.frame as f64 / self.rate_hz),
            tempo: self.tempo_bpm(),
            tempo_inc: self.tempo_step,
            loop_start_beats,
            loop_end_beats,
            loop_start_seconds: SecondsTime::from_int(0),
            loop_end_seconds: SecondsTime::from_int(0),
            bar_start: BeatTime::from_float(self.bar_line_beats + bar_beats * bars),
            bar_number: bars as i32,
            time_signature_numerator: self.metre.0,
            time_signature_denominator: self.metre.1,
        }
    }
}
