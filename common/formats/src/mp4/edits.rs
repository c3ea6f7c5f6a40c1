//! Which parts of a track are played: its edit list, or else iTunes' gapless tag.

use std::ops::Range;

use super::atoms::{after_dates, find, need, versioned};
use super::samples::Samples;
use crate::bytes::push_limited;
use crate::error::{Result, needs_ffmpeg};
use crate::metadata::Gapless;

#[derive(Clone)]
pub(super) struct Edit {
    /// The silence before it, which keeps the sound in time with the picture.
    pub pause_frames: u64,
    /// In the track's own frames. It ends at `i64::MAX` if it runs to the track's end.
    pub window: Range<i64>,
}

/// `end` is the length of the track, unless it comes in fragments.
pub(super) fn parse(
    movie: &[u8],
    track: &[u8],
    samples: &Samples,
    end: Option<i64>,
    gapless: Option<Gapless>,
) -> Result<Vec<Edit>> {
    let (mut edits, mut pause_frames) = (Vec::new(), 0u64);
    if let Some(list) = find(track, "edts/elst") {
        let ticks_per_second = after_dates(need(movie, "mvhd")?)?;
        let (version, _, mut fields) = versioned(list)?;
        for _ in 0..fields.u32()? {
            let (ticks, start) = match version {
                1 => (fields.u64()?, fields.u64()? as i64),
                _ => (fields.u32()?.into(), (fields.u32()? as i32).into()),
            };
            let (frames, speed) = (samples.frames_in(ticks, ticks_per_second), fields.u32()?);
            let Ok(start) = u64::try_from(start).map(|ticks| samples.frame_at(ticks)) else {
                pause_frames = pause_frames.saturating_add(frames as u64);
                continue;
            };
            if speed != 1 << 16 && speed != 0 {
                return Err(needs_ffmpeg("MP4 whose edit list changes the speed"));
            }
            // The list counts in the movie's ticks, which are often whole milliseconds.
            let tick_frames = samples.frames_in(1, ticks_per_second);
            let reaches_end = end.is_some_and(|end| start + frames + tick_frames > end);
            // A list that was written with the first packets knows nothing of the fragments after them.
            let is_open = ticks == 0 || reaches_end || (end.is_none() && !samples.list.is_empty());
            let window = start..if is_open { i64::MAX } else { start + frames };
            push_limited(&mut edits, Edit { pause_frames: std::mem::take(&mut pause_frames), window })?;
        }
    }
    if edits.is_empty() {
        edits.push(Edit { pause_frames, window: samples.pre_skip..i64::MAX });
    }
    if let ([edit], Some(gapless)) = (&mut edits[..], gapless)
        && end.is_some_and(|end| gapless.describes(end) || gapless.delay + gapless.frames == end)
        && (edit.window.start == 0 || edit.window.start == gapless.delay)
    {
        edit.window = gapless.delay..edit.window.end.min(gapless.delay + gapless.frames);
    }
    Ok(edits)
}

/// The length of what `edits` make of a track of `end` frames.
pub(super) fn frames(edits: &[Edit], end: i64) -> u64 {
    let frames = |edit: &Edit| {
        edit.pause_frames.saturating_add((edit.window.end.min(end) - edit.window.start).max(0) as u64)
    };
    edits.iter().map(frames).fold(0, u64::saturating_add)
}
