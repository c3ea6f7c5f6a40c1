//! Spreads a block's work through the time of the next, so that no callback gets much more than another.

/// A transform costs about as much as this many products of spectra.
const TRANSFORM_COST: usize = 3;

/// A piece of one block's work.
#[derive(Clone, Copy)]
pub(super) enum Step {
    /// Transforms a strand of the newest input.
    Forward { channel: usize, strand: usize },
    /// Adds the first partition's product for an output strand, and transforms that back.
    Inverse { channel: usize, strand: usize },
    /// For the block after, sums one tile's products for all partitions but the first, which need no newer input.
    Older { tile: usize },
}

/// How much there is to do for each block.
pub(super) struct Work {
    pub(super) channels: usize,
    pub(super) up: usize,
    pub(super) down: usize,
    pub(super) partitions: usize,
    pub(super) tiles: usize,
}

impl Work {
    /// The steps in order, each with the output frame that it is due at. The transforms are done by `deadline`.
    pub(super) fn schedule(&self, frames: usize, deadline: usize) -> Vec<(usize, Step)> {
        let Self { channels, up, down, partitions, tiles } = *self;
        // Like steps stand together, so that the processor can overlap them.
        let each =
            |strands: usize| (0..channels * strands).map(move |index| (index / strands, index % strands));
        let forward =
            each(down).map(|(channel, strand)| (TRANSFORM_COST * tiles, Step::Forward { channel, strand }));
        let inverse = each(up)
            .map(|(channel, strand)| ((TRANSFORM_COST + down) * tiles, Step::Inverse { channel, strand }));
        let older = (0..tiles).map(|tile| (channels * up * down * partitions, Step::Older { tile }));
        let costs: Vec<_> = forward.chain(inverse).chain(older).collect();

        let (whole_cost, mut spent) = (costs.iter().map(|(cost, _)| cost).sum::<usize>(), 0);
        let due = |(cost, step): (usize, Step)| {
            spent += cost;
            let even = (spent - cost / 2) * frames / whole_cost;
            (if matches!(step, Step::Older { .. }) { even } else { even.min(deadline) }, step)
        };
        costs.into_iter().map(due).collect()
    }
}
