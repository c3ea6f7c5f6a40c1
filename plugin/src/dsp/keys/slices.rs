//! Where a sound is cut, to be played a slice to a key.

use std::ops::Range;

use crate::dsp::{Frame, Slicing};

const MAX_HITS: usize = 64;
/// Room for the faint rises too, which are left out once the loudest is known.
const MAX_RISES: usize = 4 * MAX_HITS;
/// The sound is measured this long at a time, at so many frames of each.
const HOP_SECONDS: f64 = 1.0 / 375.0;
const HOP_READS: usize = 32;
/// A hit is this many times as strong as any of the hops before it, which span a period of a bass note.
const RISE: f32 = 2.5;
const PAST_HOPS: usize = 8;
/// No two hits are closer.
const GAP_HOPS: usize = 22;
/// A hit's least power, beside the strongest's: -30 dB.
const FAINTEST: f32 = 1e-3;
/// The slope shows a drum over a held chord, and is far weaker than the sound itself.
const SLOPE_WEIGHT: f32 = 30.0;

/// The frames at which the slices start, and where the last ends if there are more hits than slices.
#[derive(Clone, Copy)]
pub struct Hits {
    starts: [u32; MAX_HITS + 1],
    count: usize,
}

impl Hits {
    /// It reads only a part of the frames, and allocates nothing, so the audio thread can ask.
    pub fn find(played: Range<usize>, rate_hz: f64, sound: impl Fn(usize) -> Frame) -> Self {
        let hop = ((HOP_SECONDS * rate_hz) as usize).max(1);
        // Of the sound, and of its slope.
        let powers = |frame: usize| {
            let (here, before) = (sound(frame), sound(frame.saturating_sub(1)));
            let slope = [here[0] - before[0], here[1] - before[1]];
            [(here, 1.0), (slope, SLOPE_WEIGHT)]
                .map(|([left, right], weight)| weight * (left * left + right * right))
        };
        let (mut rises, mut count) = ([(0, 0.0); MAX_RISES], 0);
        let (mut past, mut since_hops) = ([[0.0_f32; 2]; PAST_HOPS + 1], GAP_HOPS);
        for start in played.clone().step_by(hop) {
            let reads = (start..played.end.min(start + hop)).step_by(hop.div_ceil(HOP_READS)).map(powers);
            let now = reads.fold([0.0; 2], |sums, powers| [sums[0] + powers[0], sums[1] + powers[1]]);
            // The last hop may already hold the hit's beginning.
            let before =
                |kind: usize| past[..PAST_HOPS].iter().map(|powers| powers[kind]).fold(0.0, f32::max);
            let risen = (0..2).find(|&kind| now[kind] > RISE * before(kind));
            since_hops += 1;
            let is_far_stronger = count > 0 && FAINTEST.sqrt() * (now[0] + now[1]) > rises[count - 1].1;
            if let Some(kind) = risen.filter(|_| since_hops > GAP_HOPS || since_hops > 2 && is_far_stronger)
                && count < MAX_RISES
            {
                let around = start.saturating_sub(hop).max(played.start)..played.end.min(start + hop);
                let peak = around.clone().map(|frame| powers(frame)[kind]).fold(0.0, f32::max);
                let threshold = (peak / 16.0).max(peak.min(4.0 * before(kind) / HOP_READS as f32));
                let onset = around.clone().find(|frame| powers(*frame)[kind] >= threshold).unwrap_or(start);
                count -= usize::from(since_hops <= GAP_HOPS);
                // A little early, so that a note's attack is over by the hit.
                rises[count] = (onset.saturating_sub(hop / 3).max(played.start), 0.0);
                (count, since_hops) = (count + 1, 0);
            }
            if count > 0 && since_hops < PAST_HOPS {
                rises[count - 1].1 = (now[0] + now[1]).max(rises[count - 1].1);
            }
            past.rotate_left(1);
            past[PAST_HOPS] = now;
        }
        let least = FAINTEST * rises[..count].iter().map(|rise| rise.1).fold(0.0, f32::max);
        let mut hits = Self { starts: [played.start as u32; MAX_HITS + 1], count: 0 };
        for (start, (frame, _)) in
            hits.starts.iter_mut().zip(rises[..count].iter().filter(|rise| rise.1 >= least))
        {
            (*start, hits.count) = (*frame as u32, hits.count + 1);
        }
        hits
    }
}

/// The frames of slice `index` of `played`, if there are that many. `hits` is asked only if it is needed.
pub fn slice(
    played: Range<usize>,
    slicing: Slicing,
    index: usize,
    hits: impl FnOnce() -> Hits,
) -> Option<Range<usize>> {
    let frames = match slicing {
        Slicing::Even(count) => {
            let [start, end] =
                [index, index + 1].map(|edge| played.start + played.len() * edge.min(count) / count);
            start..end
        }
        Slicing::AtHits => {
            let hits = hits();
            let starts = &hits.starts[..hits.count.max(1)];
            *starts.get(index).filter(|_| index < MAX_HITS)? as usize
                ..starts.get(index + 1).map_or(played.end, |end| *end as usize)
        }
    };
    Some(frames).filter(|frames| !frames.is_empty())
}
