//! Some of a filter's taps, applied by uniformly partitioned convolution.
//!
//! The input is dealt into M strands and the output into L, with a branch of the filter from each to each. Every
//! block of input is transformed once, and meets each partition in turn as it ages. A partition holds the two blocks'
//! worth of taps that lead from one block of input to one of output.

use std::iter::zip;
use std::ops::Range;

use fearless_simd::{Level, Simd, dispatch};

use super::SHORT;
use super::schedule::{Step, Work};
use crate::float::{Aligned, Float};
use crate::kernels::negacyclic::{Negacyclic, multiply, tile_bins};
use crate::kernels::terms::split;
use crate::queue::{Queue, SLACK};

/// A filter's polyphase branches.
pub(super) struct Branches<'a> {
    pub(super) up: usize,
    pub(super) down: usize,
    pub(super) taps: &'a [f64],
    pub(super) advance: usize,
}

impl Branches<'_> {
    /// The taps in the longest.
    pub(super) fn length(&self) -> usize {
        (self.taps.len() + (self.down - 1) * self.up - self.advance).div_ceil(self.up * self.down)
    }

    /// What output strand `to` takes from the sample of input strand `from` that is `age` old.
    fn tap(&self, from: usize, to: usize, age: usize) -> f64 {
        let index = ((age * self.up + to) * self.down + self.advance).checked_sub(from * self.up);
        index.and_then(|index| self.taps.get(index)).map_or(0.0, |tap| *tap)
    }
}

pub(super) struct Segment<T> {
    simd: Level,
    transform: Negacyclic<T>,
    up: usize,
    down: usize,
    /// The samples of a strand in one block, and so the bins of a spectrum.
    bins: usize,
    /// How many of those pass between a block's last input and its first output.
    slack: usize,
    /// The samples in one tile of every partition and input strand.
    ring: usize,
    /// By tile, output strand, partition and input strand.
    gains: Aligned<T>,
    steps: Vec<(usize, Step)>,
    channels: Vec<Channel<T>>,
    position: Position,
}

#[derive(Clone, Copy, Default)]
struct Position {
    /// The samples of each strand that have been fed since the newest whole block, and the steps done for that block.
    fed: usize,
    steps: usize,
    /// Where in each ring its tiles start. Older ones follow.
    newest: usize,
    /// Which of the two sets of strands is that block's.
    parity: usize,
}

struct Channel<T> {
    input_strands: [Aligned<T>; 2],
    /// A ring for each tile.
    tiles: Aligned<T>,
    /// A spectrum for each output strand.
    sums: Aligned<T>,
    output_strands: [Aligned<T>; 2],
}

impl<T: Float> Segment<T> {
    /// Applies the taps of the `ages` from each block to later ones. Ages beyond the first block leave it slack.
    pub(super) fn new(branches: &Branches, bins: usize, ages: Range<usize>, channels: usize) -> Self {
        let (up, down, simd, slack) =
            (branches.up, branches.down, Level::new(), ages.start.saturating_sub(bins));
        let (partitions, tiles) = ((ages.end - slack - 1).div_ceil(bins), bins / tile_bins::<T>());
        let ring = partitions * down * 2 * tile_bins::<T>();
        let channel = |_| Channel {
            input_strands: [(); 2].map(|()| Aligned::zeros(down * bins + SLACK)),
            tiles: Aligned::zeros(tiles * ring),
            sums: Aligned::zeros(up * 2 * bins),
            output_strands: [(); 2].map(|()| Aligned::zeros(up * bins)),
        };
        let mut segment = Self {
            simd,
            transform: Negacyclic::new(simd, bins),
            up,
            down,
            bins,
            slack,
            ring,
            gains: Aligned::zeros(tiles * up * ring),
            steps: Work { channels, up, down, partitions, tiles }.schedule(up * bins, up * slack),
            channels: (0..channels).map(channel).collect(),
            position: Position::default(),
        };
        dispatch!(simd, simd => segment.transform_taps(simd, branches, &ages));
        segment
    }

    #[inline(always)]
    fn transform_taps<S: Simd>(&mut self, simd: S, branches: &Branches, ages: &Range<usize>) {
        let (bins, ring, size) = (self.bins, self.ring, 2 * tile_bins::<T>());
        let mut taps = vec![T::ZERO; 2 * bins];
        for (to, index) in (0..self.up).flat_map(|to| (0..ring / size).map(move |index| (to, index))) {
            let (first_age, from) = (self.slack + index / self.down * bins, index % self.down);
            for (tap, age) in zip(&mut taps, first_age..) {
                *tap = if ages.contains(&age) {
                    T::of(branches.tap(from, to, age) / bins as f64)
                } else {
                    T::ZERO
                };
            }
            let tiles = &mut self.gains[to * ring + index * size..];
            self.transform.forward(simd, &taps, Some(&taps[bins..]), tiles, self.up * ring);
        }
    }

    pub(super) fn reset(&mut self) {
        self.position = Position::default();
        for Channel { input_strands, tiles, sums, output_strands } in &mut self.channels {
            let buffers = input_strands.iter_mut().chain(output_strands).chain([tiles, sums]);
            buffers.for_each(|samples| samples.fill(T::ZERO));
        }
    }

    /// Takes the short block at the head of `input`, and does the work that is due before the next.
    pub(super) fn feed(&mut self, input: &Queue<T>) {
        let Position { fed, parity, .. } = self.position;
        for (index, channel) in self.channels.iter_mut().enumerate() {
            let strands = &mut channel.input_strands[1 - parity][fed..];
            split(self.simd, input.plane(index), SHORT * self.down, strands, self.down, self.bins);
        }
        self.position.fed += SHORT;
        if self.position.fed == self.bins {
            self.position = Position { fed: 0, steps: 0, newest: self.oldest(), parity: 1 - parity };
        }
        self.work(0);
    }

    /// Does the work that is due when `frames` of the current short block are written.
    #[inline(always)]
    pub(super) fn work(&mut self, frames: usize) {
        let now = self.position.fed * self.up + frames;
        let count = self.steps[self.position.steps..].iter().take_while(|(due, _)| *due <= now).count();
        if count > 0 {
            self.take_steps(count);
        }
    }

    /// What it adds to a strand of the current short block.
    #[inline(always)]
    pub(super) fn output(&self, channel: usize, strand: usize) -> &[T] {
        let Position { fed, parity, .. } = self.position;
        let (parity, start) = match fed.checked_sub(self.slack) {
            Some(start) => (parity, start),
            None => (1 - parity, fed + self.bins - self.slack),
        };
        &self.channels[channel].output_strands[parity][strand * self.bins + start..]
    }

    /// The oldest block's place in each ring, which the next one takes.
    #[inline(always)]
    fn oldest(&self) -> usize {
        let end = if self.position.newest == 0 { self.ring } else { self.position.newest };
        end - self.down * 2 * tile_bins::<T>()
    }

    fn take_steps(&mut self, count: usize) {
        dispatch!(self.simd, simd => for index in self.position.steps..self.position.steps + count {
            self.take(simd, self.steps[index].1);
        });
        self.position.steps += count;
    }

    #[inline(always)]
    fn take<S: Simd>(&mut self, simd: S, step: Step) {
        let (up, bins, ring, size) = (self.up, self.bins, self.ring, tile_bins::<T>());
        let (Position { newest, parity, .. }, partition) = (self.position, self.down * 2 * size);
        match step {
            Step::Forward { channel, strand } => {
                let Channel { input_strands, tiles, .. } = &mut self.channels[channel];
                let (samples, tiles) =
                    (&input_strands[parity][strand * bins..], &mut tiles[newest + strand * 2 * size..]);
                self.transform.forward(simd, samples, None, tiles, ring);
            }
            Step::Inverse { channel, strand } => {
                let Channel { tiles, sums, output_strands, .. } = &mut self.channels[channel];
                let sum = &mut sums[strand * 2 * bins..][..2 * bins];
                for tile in 0..bins / size {
                    let (run, gains) =
                        (&tiles[tile * ring + newest..], &self.gains[(tile * up + strand) * ring..]);
                    multiply::<T, S, true>(simd, &[&run[..partition]], gains, sum, tile * size);
                }
                self.transform.inverse(simd, sum, &mut output_strands[parity][strand * bins..]);
            }
            Step::Older { tile } => {
                // Every other block goes backwards, and so starts with what is still in the cache.
                let turned = |index: usize, count: usize| if parity == 0 { index } else { count - 1 - index };
                let (tile, channels, oldest) =
                    (turned(tile, bins / size), self.channels.len(), self.oldest());
                for channel in 0..channels {
                    let Channel { tiles, sums, .. } = &mut self.channels[turned(channel, channels)];
                    let tiles = &tiles[tile * ring..][..ring];
                    let runs = if newest == 0 {
                        [&tiles[..oldest], &[]]
                    } else {
                        [&tiles[newest..], &tiles[..oldest]]
                    };
                    for strand in 0..up {
                        let gains = &self.gains[(tile * up + strand) * ring + partition..];
                        multiply::<T, S, false>(
                            simd,
                            &runs,
                            gains,
                            &mut sums[strand * 2 * bins..][..2 * bins],
                            tile * size,
                        );
                    }
                }
            }
        }
    }
}
