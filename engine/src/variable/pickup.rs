//! A head's signal path, in one precision: table reads along a path, then the sharp filter.

use std::iter;
use std::ops::Range;

use fearless_simd::{Level, dispatch};

use super::design::{CROSSFADE_FROM, highest_octave, top_step};
use super::motion::{BASE_FRAMES, OFFSET_BITS, Path};
use super::reel::Reel;
use crate::buffer::sealed::Sink;
use crate::buffer::{deliver, mix};
use crate::float::Float;
use crate::kernels::rows::Reads;
use crate::queue::{Queue, SLACK};
use crate::stages::{self, Alignment, CHUNK, Link, Stage};

pub(super) struct Pickup<T> {
    simd: Level,
    reads: Reads<T>,
    filter: Option<Box<dyn Stage<T>>>,
    queues: Vec<Queue<T>>,
    weights: Vec<T>,
    unweighted: Vec<T>,
}

impl<T: Float> Pickup<T> {
    pub(super) fn new(channels: usize, after_head: Option<&Link>) -> Self {
        let filter = after_head.map(|link| link.build(Alignment::default().pass(link), channels));
        Self {
            simd: Level::new(),
            reads: Reads::new(CHUNK),
            queues: stages::queues(channels, filter.as_slice()),
            filter,
            weights: vec![T::ZERO; CHUNK],
            unweighted: vec![T::ZERO; CHUNK + SLACK],
        }
    }

    pub(super) fn reset(&mut self) {
        self.filter.iter_mut().for_each(|filter| filter.reset());
        self.queues.iter_mut().for_each(Queue::reset);
    }

    /// Reads the first `ticks` times of `path`, and writes what they make to `frames` of `sink`, or with `gains`
    /// adds it to them. Returns the samples that were clipped.
    pub(super) fn play(
        &mut self,
        reel: Option<&Reel<T>>,
        path: &Path,
        ticks: usize,
        sink: &mut Sink<'_>,
        frames: Range<usize>,
        gains: Option<&[f32]>,
    ) -> u64 {
        match reel.filter(|reel| reel.channels() == self.queues[0].channels()) {
            Some(reel @ Reel { lap: Some(lap), .. }) => {
                self.read_laps(reel, lap, path.base, &path.offsets[..=ticks])
            }
            Some(reel) => self.read(reel, path.base, &path.offsets[..=ticks]),
            None => self.queues[0].append_silence(ticks),
        }
        if let (Some(filter), [input, output]) = (&mut self.filter, &mut self.queues[..]) {
            filter.run(input, output);
        }
        let last = self.queues.len() - 1;
        match gains {
            Some(gains) => mix(&mut self.queues[last], gains, sink, frames.start),
            None => deliver(self.simd, &mut self.queues[last], sink, frames),
        }
    }

    /// Reads each stretch of `offsets` that stays within one lap of a loop, moved into `lap`.
    #[inline(never)]
    fn read_laps(&mut self, reel: &Reel<T>, lap: &Range<i64>, base: i64, mut offsets: &[i64]) {
        let mut moved = [0; CHUNK + 1];
        while let [first, later @ .., _] = offsets {
            let frame = base + (first >> OFFSET_BITS);
            let lap_base = base - (frame - lap.start).div_euclid(lap.end - lap.start) * (lap.end - lap.start);
            let is_in_lap = |offset: &&i64| lap.contains(&(lap_base + (**offset >> OFFSET_BITS)));
            let ticks = 1 + later.iter().take_while(is_in_lap).count();
            // What a path's base cannot hold goes into its offsets.
            let rest = lap_base.rem_euclid(BASE_FRAMES);
            iter::zip(&mut moved, &offsets[..=ticks])
                .for_each(|(to, from)| *to = from + (rest << OFFSET_BITS));
            self.read(reel, lap_base - rest, &moved[..=ticks]);
            offsets = &offsets[ticks..];
        }
    }

    fn read(&mut self, reel: &Reel<T>, base: i64, offsets: &[i64]) {
        let ticks = offsets.len() - 1;
        let last = reel.octaves.len() - 1;
        let (low, high) = if last == 0 { (0, 0) } else { dispatch!(self.simd, _ => octaves_heard(offsets)) };
        let (low, high) = (low.min(last), high.min(last));
        if low < high {
            self.queues[0].append_silence(ticks);
        }
        for index in low..=high {
            let octave = &reel.octaves[index];
            dispatch!(self.simd, _ => reel.aim(octave, base, &offsets[..ticks], &mut self.reads));
            let (rows, reads) = (&reel.lookup.rows, self.reads.first(ticks));
            if low == high {
                return rows.apply(self.simd, reads, octave.ring.planes().zip(self.queues[0].append(ticks)));
            }
            for (weight, pair) in self.weights.iter_mut().zip(offsets.windows(2)) {
                *weight = T::of(share::<T>(index, last, step(pair[1].abs_diff(pair[0]))));
            }
            for (input, plane) in octave.ring.planes().zip(self.queues[0].newest(ticks)) {
                rows.apply(self.simd, reads, iter::once((input, &mut self.unweighted[..])));
                for ((sum, sample), weight) in plane.iter_mut().zip(&self.unweighted).zip(&self.weights) {
                    *sum += *sample * *weight;
                }
            }
        }
    }
}

/// Input frames per output frame, from the distance of one of its two ticks.
fn step(distance: u64) -> f64 {
    distance as f64 * (2.0 / (1_u64 << OFFSET_BITS) as f64)
}

/// The first and last octave with a share in any tick.
#[inline(always)]
fn octaves_heard(offsets: &[i64]) -> (usize, usize) {
    let (mut shortest, mut longest) = (u64::MAX, 0);
    for (from, to) in offsets.iter().zip(&offsets[1..]) {
        (shortest, longest) = (shortest.min(to.abs_diff(*from)), longest.max(to.abs_diff(*from)));
    }
    let high = highest_octave(step(longest));
    ((0..high).find(|octave| step(shortest) < top_step(*octave)).unwrap_or(high), high)
}

/// How much of `octave` is heard at `step`. Octaves differ only above the output's band, but a
/// sudden switch would spread that difference into it.
fn share<T>(octave: usize, last: usize, step: f64) -> f64 {
    let left = |octave: usize| {
        let way = ((step - CROSSFADE_FROM * top_step(octave)) / ((1.0 - CROSSFADE_FROM) * top_step(octave)))
            .clamp(0.0, 1.0);
        if step >= top_step(octave) { 1.0 } else { fade::<T>(way) }
    };
    let entered = octave.checked_sub(1).map_or(1.0, left);
    if octave == last { entered } else { entered - left(octave) }
}

/// Rises from 0 to 1. The bends at a cubic's ends spread a tone at about -170 dB, so in 64 bits two more
/// derivatives vanish there.
fn fade<T>(way: f64) -> f64 {
    if size_of::<T>() == size_of::<f32>() {
        way * way * (3.0 - 2.0 * way)
    } else {
        way.powi(4) * (35.0 - way * (84.0 - way * (70.0 - 20.0 * way)))
    }
}
