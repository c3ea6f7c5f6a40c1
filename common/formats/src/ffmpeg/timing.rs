//! Keeps ffmpeg's samples in time: it closes up the gaps that its timestamps show, and here they become silence.

use std::sync::mpsc::Receiver;
use std::time::Duration;

use super::log::Piece;
use crate::Info;
use crate::decoder::{JITTER_MS, is_credible_gap, place, warn_lost};
use crate::error::Warnings;

/// If the log says nothing for this long, samples are read without it, lest each side wait for the other.
const PATIENCE: Duration = Duration::from_secs(5);

pub(super) enum Next {
    Silence(usize),
    /// At most so many frames of ffmpeg's.
    Samples(usize),
}

pub(super) struct Timing {
    pieces: Receiver<Piece>,
    last: Option<Piece>,
    /// No time is spent on a log that has been mute, until it speaks again.
    patience: Duration,
    silent_frames: u64,
    /// Announced and not yet read. It has a fraction after a change of rate.
    due_frames: f64,
}

impl Timing {
    pub fn new(pieces: Receiver<Piece>, silent_frames: u64) -> Self {
        Self { pieces, last: None, patience: PATIENCE, silent_frames, due_frames: 0.0 }
    }

    /// What comes at `frame`, for up to `room` frames.
    pub fn next(&mut self, frame: u64, room: usize, info: &Info, warnings: &mut Warnings) -> Next {
        while self.silent_frames == 0 && self.due_frames < 1.0 {
            let piece = self.pieces.recv_timeout(self.patience);
            self.patience = if piece.is_ok() { PATIENCE } else { Duration::ZERO };
            let Ok(piece) = piece else { return Next::Samples(room) };
            self.take(piece, frame, info, warnings);
        }
        let silent_frames = self.silent_frames.min(room as u64);
        self.silent_frames -= silent_frames;
        match silent_frames {
            0 => Next::Samples(room.min(self.due_frames as usize)),
            frames => Next::Silence(frames as usize),
        }
    }

    pub fn count_read(&mut self, frames: usize) {
        self.due_frames -= frames as f64;
    }

    fn take(&mut self, piece: Piece, frame: u64, info: &Info, warnings: &mut Warnings) {
        let rate_hz = f64::from(info.rate_hz);
        let frames = piece.seconds * rate_hz;
        self.due_frames += if piece.rate_hz == info.rate_hz { frames.round() } else { frames };
        let Some(last) = self.last.replace(piece) else { return };
        let shape = (piece.rate_hz, piece.channels);
        if shape != (last.rate_hz, last.channels) && shape != (info.rate_hz, info.channels) {
            warnings.add(format!(
                "it changes to {} Hz, {} ch at {}, which ffmpeg converts to the {} Hz, {} ch of its start",
                piece.rate_hz,
                piece.channels,
                place(frame, info.rate_hz),
                info.rate_hz,
                info.channels
            ));
        }
        match gap_frames(piece.start_s - last.start_s - last.seconds, last, info, warnings) {
            0 => {}
            frames => {
                self.silent_frames = frames;
                warn_lost(warnings, frames, frame, info.rate_hz);
            }
        }
    }
}

/// The silence that fills a jump in the timestamps beside `piece`.
pub(super) fn gap_frames(jump_s: f64, piece: Piece, info: &Info, warnings: &mut Warnings) -> u64 {
    const EXACTLY_STAMPED: [&str; 9] =
        ["aac", "ac3", "dts", "eac3", "mp2", "mp3", "pcm_", "truehd", "wavpack"];
    let codec = info.ffmpeg_codec.as_deref().unwrap_or_default();
    // Even undamaged, other codecs have timestamps that stray: WMA's by a piece or two, and Musepack's by more.
    let stray_s = match codec {
        _ if EXACTLY_STAMPED.iter().any(|name| codec.starts_with(name)) => 0.0,
        _ if codec.starts_with("wma") => 2.5 * piece.seconds,
        _ => f64::INFINITY,
    };
    let is_gap = jump_s > stray_s.max(JITTER_MS as f64 / 1e3);
    let frames = if is_gap { (jump_s * f64::from(info.rate_hz)).round() as u64 } else { 0 };
    if is_credible_gap(frames, info.rate_hz) {
        return frames;
    }
    warnings.add("damaged: its timestamps jump by over an hour, and that gap is closed up");
    0
}

#[test]
fn timestamps_that_only_stray_make_no_gap() {
    use crate::{Codec, Container, SampleFormat};
    let piece = Piece { start_s: 0.0, seconds: 0.05, rate_hz: 1000, channels: 1 };
    for (codec, jump_s, frames) in
        [("ac3", 0.05, 50), ("wmapro", 0.05, 0), ("wmapro", 0.2, 200), ("musepack8", 0.2, 0)]
    {
        let info = Info {
            container: Container::Other,
            codec: Codec::Other,
            format: SampleFormat::F32,
            bits: None,
            rate_hz: 1000,
            channels: 1,
            frames: None,
            ffmpeg_codec: Some(codec.into()),
        };
        assert_eq!(gap_frames(jump_s, piece, &info, &mut Warnings::default()), frames, "{codec}");
    }
}
