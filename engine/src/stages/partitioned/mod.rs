//! A long filter with no more delay than its own, by partitioned convolution (Gardner's method).
//!
//! The stream is cut into short blocks. What a block's input adds to its own output is summed directly, as it
//! arrives. All that it adds to later blocks goes by FFT.
//!
//! ```text
//! taps:  | short | short | ... | short |     long     |     long     | ...
//!        0                          1.5 long
//! ```
//!
//! Each run of equal partitions is a [`Segment`]. Only the longest filters have one of long partitions.

mod schedule;
mod segment;

use std::iter::zip;

use fearless_simd::{Level, Simd, dispatch};

use self::segment::{Branches, Segment};
use super::{Place, Shape, Stage};
use crate::float::{Aligned, Float};
use crate::kernels::terms::join;
use crate::kernels::triangle::{Block, Triangle};
use crate::queue::{Queue, SLACK};

/// The periods of M inputs and L outputs in a short block: the smallest FFT that fills the widest vectors.
const SHORT: usize = 64;
/// With more branches than this, the transforms of all their strands would cost more than they save.
const MOST_BRANCHES: usize = 6;
/// A branch that fills fewer short partitions than this is as quick run directly.
const FEWEST_PARTITIONS: usize = 5;
/// One that fills more is quicker with long partitions too.
const MOST_SHORT_PARTITIONS: usize = 24;

pub(super) struct Partitioned<T> {
    simd: Level,
    own_block: Triangle<T>,
    segments: Vec<Segment<T>>,
    channels: Vec<Channel<T>>,
    strands: Aligned<T>,
    /// The outputs of the current block that are written. Its input is at the head of the queue.
    done: usize,
    up: usize,
    down: usize,
    advance: usize,
    taps: usize,
    /// The periods in the longest partition.
    longest: usize,
}

struct Channel<T> {
    /// What earlier blocks add to the current one.
    earlier: Aligned<T>,
    /// The zeros with which their input ends, up to the filter's length.
    silent_frames: usize,
}

impl<T: Float> Partitioned<T> {
    /// Whether it beats running a filter of `length` directly.
    pub(super) fn suits(up: usize, down: usize, length: usize) -> bool {
        up.saturating_mul(down) <= MOST_BRANCHES && length >= FEWEST_PARTITIONS * SHORT * up * down
    }

    pub(super) fn new(up: usize, down: usize, taps: &[f64], advance: u64, channels: usize) -> Self {
        let (simd, advance) = (Level::new(), advance as usize);
        let taps: &Vec<f64> = &taps.iter().map(|tap| tap * up as f64).collect();
        let branches = Branches { up, down, taps, advance };
        let span = branches.length();
        let segment = |bins: usize, ages| Segment::new(&branches, bins, ages, channels);
        let (longest, segments) = if span <= MOST_SHORT_PARTITIONS * SHORT {
            (SHORT, vec![segment(SHORT, 0..span)])
        } else {
            // Near this size, the two segments have the fewest partitions between them.
            let long = ((span * SHORT).isqrt() / 2).next_power_of_two();
            let border = long + long / 2;
            (long, vec![segment(SHORT, 0..border), segment(long, border..span)])
        };
        let channel = |_| Channel { earlier: Aligned::zeros(SHORT * up + SLACK), silent_frames: taps.len() };
        Self {
            simd,
            own_block: Triangle::new(simd, (up, down), taps, advance, SHORT * up),
            segments,
            channels: (0..channels).map(channel).collect(),
            strands: Aligned::zeros(SHORT * up + SLACK),
            done: 0,
            up,
            down,
            advance,
            taps: taps.len(),
            longest,
        }
    }

    /// Hands a finished block's input to the segments, and gathers what they add to the next.
    #[inline(always)]
    fn turn<S: Simd>(&mut self, _: S, input: &mut Queue<T>) {
        self.segments.iter_mut().for_each(|segment| segment.feed(input));
        for (channel, Channel { earlier, silent_frames }) in self.channels.iter_mut().enumerate() {
            // A single strand needs no joining.
            let strands = if self.up == 1 { &mut *earlier } else { &mut self.strands };
            let (strands, _) = strands[..SHORT * self.up].as_chunks_mut::<SHORT>();
            for (strand, sums) in strands.iter_mut().enumerate() {
                let mut totals = [T::ZERO; SHORT];
                for segment in &self.segments {
                    zip(&mut totals, &segment.output(channel, strand)[..SHORT])
                        .for_each(|(sum, part)| *sum += *part);
                }
                *sums = totals;
            }
            if self.up > 1 {
                join(self.simd, &self.strands, self.up, SHORT, 0..SHORT * self.up, earlier);
            }

            // Rounding spreads through whole blocks, but an output with only silence under its filter is silent.
            let zeros =
                input.plane(channel)[..SHORT * self.down].iter().rev().position(|sample| *sample != T::ZERO);
            *silent_frames = zeros.unwrap_or(self.taps.min(*silent_frames + SHORT * self.down));
            let ringing = self.taps.saturating_sub(self.advance + (*silent_frames + 1) * self.up);
            if ringing < SHORT * self.up * self.down {
                earlier[ringing.div_ceil(self.down)..SHORT * self.up].fill(T::ZERO);
            }
        }
        input.consume(SHORT * self.down);
        self.done = 0;
    }
}

impl<T: Float> Stage<T> for Partitioned<T> {
    fn shape(&self) -> Shape {
        // A resumed stream starts with up to a long block of silence.
        Shape { backlog: self.longest * self.down, batch_in: self.down.div_ceil(self.up), ..Shape::direct(0) }
    }

    fn run(&mut self, input: &mut Queue<T>, output: &mut Queue<T>) {
        loop {
            let ready = (input.len() * self.up).saturating_sub(self.advance).div_ceil(self.down);
            let end = ready.min(SHORT * self.up).min(self.done + output.room());
            if end > self.done {
                let blocks = output.append(end - self.done).enumerate().map(|(channel, output)| Block {
                    input: input.plane(channel),
                    earlier: &self.channels[channel].earlier,
                    output,
                });
                self.own_block.apply(self.done..end, blocks);
                self.segments.iter_mut().for_each(|segment| segment.work(end));
                self.done = end;
            }
            if self.done < SHORT * self.up || input.len() < SHORT * self.down {
                return;
            }
            dispatch!(self.simd, simd => self.turn(simd, input));
        }
    }

    fn reset(&mut self) {
        self.segments.iter_mut().for_each(Segment::reset);
        for Channel { earlier, silent_frames } in &mut self.channels {
            earlier.fill(T::ZERO);
            *silent_frames = self.taps;
        }
        self.done = 0;
    }

    fn inputs_for(&self, outputs: u64) -> u64 {
        ((outputs - 1) * self.down as u64 + self.advance as u64) / self.up as u64 + 1
    }

    fn memory_frames(&self) -> usize {
        // Rounding spreads through each block that the filter reaches.
        self.taps.div_ceil(self.up) + (3 * self.longest + 1) * self.down
    }

    fn resume(&mut self, frame: u64) -> Place {
        Place::of_block(frame, self.longest * self.up, self.longest * self.down)
    }
}
