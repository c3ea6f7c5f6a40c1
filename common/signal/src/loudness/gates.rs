//! The blocks that were measured, and the gates that pick which of them count.

use std::collections::BTreeMap;

const ABSOLUTE_GATE_LUFS: f64 = -70.0;
const RELATIVE_GATE_LU: f64 = -10.0;
const RANGE_GATE_LU: f64 = -20.0;
/// No gain that is of any use lifts a quieter block through the gate.
const QUIETEST_LUFS: f64 = -140.0;
const BINS_PER_LU: f64 = 20.0;

pub(super) fn power(lufs: f64) -> f64 {
    10_f64.powf(lufs / 10.0)
}

fn lufs(power: f64) -> f64 {
    10.0 * power.log10()
}

/// What a [`LoudnessMeter`](super::LoudnessMeter) found. It does not grow with the stream's length.
#[derive(Clone, Debug, Default)]
pub struct Loudness {
    momentary: Histogram,
    short_term: Histogram,
}

impl Loudness {
    pub(super) fn add_blocks(&mut self, momentary: Option<f64>, short_term: Option<f64>) {
        for (histogram, power) in [(&mut self.momentary, momentary), (&mut self.short_term, short_term)] {
            power.into_iter().for_each(|power| histogram.add(Bin { blocks: 1.0, power }));
        }
    }

    /// Takes in another programme, as if it were played after this one.
    pub fn extend(&mut self, other: &Self) {
        other.momentary.0.values().for_each(|&bin| self.momentary.add(bin));
        other.short_term.0.values().for_each(|&bin| self.short_term.add(bin));
    }

    /// The loudness after a gain. There is none for less than 400 ms, or for what stays under -70 LUFS.
    pub fn integrated_lufs(&self, gain_db: f64) -> Option<f64> {
        Some(mean_lufs(self.momentary.gated(gain_db, RELATIVE_GATE_LU)?)? + gain_db)
    }

    /// The gain after which the loudness is `target_lufs`.
    pub fn gain_db_for(&self, target_lufs: f64) -> Option<f64> {
        // A gain moves blocks through the absolute gate, which moves the loudness a little again.
        (0..4).try_fold(0.0, |gain_db, _| Some(gain_db + target_lufs - self.integrated_lufs(gain_db)?))
    }

    /// The distance from the 10th to the 95th percentile of the loudness over 3 s.
    pub fn range_lu(&self) -> Option<f64> {
        let bins: Vec<_> = self.short_term.gated(0.0, RANGE_GATE_LU)?.collect();
        let blocks: f64 = bins.iter().map(|bin| bin.blocks).sum();
        let percentile = |fraction: f64| {
            let mut left = ((blocks - 1.0) * fraction).round();
            let holds_it = |bin: &&Bin| {
                left -= bin.blocks;
                left < 0.0
            };
            bins.iter().find(holds_it).map(|bin| bin.lufs())
        };
        Some(percentile(0.95)? - percentile(0.1)?)
    }
}

/// Blocks of nearly one loudness. Their exact powers are added up, so only a gate sees the width of a bin.
#[derive(Clone, Copy, Debug, Default)]
struct Bin {
    blocks: f64,
    power: f64,
}

impl Bin {
    fn lufs(self) -> f64 {
        lufs(self.power / self.blocks)
    }

    fn plus(self, other: Self) -> Self {
        Self { blocks: self.blocks + other.blocks, power: self.power + other.power }
    }
}

#[derive(Clone, Debug, Default)]
struct Histogram(BTreeMap<i32, Bin>);

impl Histogram {
    fn add(&mut self, added: Bin) {
        if added.lufs() > QUIETEST_LUFS {
            let bin = self.0.entry((added.lufs() * BINS_PER_LU).floor() as i32).or_default();
            *bin = bin.plus(added);
        }
    }

    /// The bins that pass both gates, from the quietest.
    fn gated(&self, gain_db: f64, relative_gate_lu: f64) -> Option<impl Iterator<Item = Bin>> {
        let above = |gate_lufs: f64| self.0.values().copied().filter(move |bin| bin.lufs() > gate_lufs);
        let absolute_lufs = ABSOLUTE_GATE_LUFS - gain_db;
        Some(above(absolute_lufs.max(mean_lufs(above(absolute_lufs))? + relative_gate_lu)))
    }
}

fn mean_lufs(bins: impl Iterator<Item = Bin>) -> Option<f64> {
    bins.reduce(Bin::plus).map(Bin::lufs).filter(|lufs| lufs.is_finite())
}
