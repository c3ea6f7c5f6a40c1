//! Smith and Gossett's error bounds for a table of a sinc, and the sizes that follow from them.

use std::f64::consts::PI;

use resinc_signal::level::peak;

use crate::DesignError;
use crate::error::require;
use crate::lowpass::kaiser_window;

/// The steepest slope of a sinc, per zero crossing: the paper's a.
const SINC_SLOPE: f64 = 1.370_306_5;
const MAX_ENTRIES: u64 = 1 << 24;

/// The word lengths of a table and of the time register that reads it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct WordLengths {
    /// The paper's nc: each entry is a two's-complement fraction of this many bits.
    pub entry_bits: u32,
    /// The paper's nl: there are `2^index_bits` entries per zero crossing.
    pub index_bits: u32,
    /// The paper's nη: the bits of the fraction between two entries.
    pub fraction_bits: u32,
}

impl WordLengths {
    /// The paper's sizing rule, which leaves `entry_bits - 1` good bits.
    pub fn for_entry_bits(entry_bits: u32) -> Result<Self, DesignError> {
        require((2..=32).contains(&entry_bits), "number of bits", entry_bits.into(), "2 to 32")?;
        let half = entry_bits.div_ceil(2);
        Ok(Self { entry_bits, index_bits: half + 1, fraction_bits: half })
    }

    /// The paper's L.
    pub fn entries_per_crossing(&self) -> u64 {
        1 << self.index_bits
    }

    /// The most that a lookup errs by (20): the entries' rounding, the fraction's, and the interpolation.
    pub fn error_bound(&self) -> f64 {
        let entries = self.entries_per_crossing() as f64;
        step(self.entry_bits) + step(self.fraction_bits + 1) * SINC_SLOPE / entries + linear_bound(entries)
    }

    /// The time register's smallest step, in zero crossings.
    fn tick(&self) -> f64 {
        step(self.index_bits + self.fraction_bits)
    }
}

/// The paper's bound on linear interpolation between `entries` per zero crossing (11).
///
/// It is three times what the error reaches.
pub(crate) fn linear_bound(entries: f64) -> f64 {
    PI * PI / (8.0 * entries * entries)
}

/// The paper's bound on taking the nearest of `entries` per zero crossing (18).
pub(crate) fn nearest_bound(entries: f64) -> f64 {
    PI / (4.0 * entries) + linear_bound(entries) / 3.0
}

/// The bound carried to any `order`, for a function whose next derivative is at most `derivative`.
///
/// It holds for [`resinc_engine::bank::Table`], whose polynomials meet the function at Chebyshev's nodes.
pub(crate) fn polynomial_bound(order: usize, phases: usize, derivative: f64) -> f64 {
    (1..=order + 1).fold(2.0 * derivative, |bound, degree| bound / (4 * phases * degree) as f64)
}

/// The paper's table: one wing of a Kaiser-windowed sinc, rounded, with its differences.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct WingTable {
    words: WordLengths,
    zero_crossings: u32,
    beta: f64,
    entries: Vec<f64>,
    differences: Vec<f64>,
}

impl WingTable {
    /// A wing of `zero_crossings` under a window of shape `beta`. The paper takes 13 crossings for audio.
    pub fn new(words: WordLengths, zero_crossings: u32, beta: f64) -> Result<Self, DesignError> {
        require((2..=53).contains(&words.entry_bits), "number of bits", words.entry_bits.into(), "2 to 53")?;
        require(words.index_bits <= 24, "number of index bits", words.index_bits.into(), "at most 24")?;
        require(
            words.fraction_bits <= 24,
            "number of fraction bits",
            words.fraction_bits.into(),
            "at most 24",
        )?;
        require((0.0..=40.0).contains(&beta), "window's shape", beta, "0 to 40")?;
        let most = MAX_ENTRIES >> words.index_bits;
        let fits = (1..=most).contains(&zero_crossings.into());
        require(fits, "number of zero crossings", zero_crossings.into(), format!("1 to {most}"))?;

        let mut table = Self { words, zero_crossings, beta, entries: Vec::new(), differences: Vec::new() };
        let (per_crossing, unit) = (words.entries_per_crossing(), step(words.entry_bits - 1));
        let entry = |index: u64| (table.exact(index as f64 / per_crossing as f64) / unit).round() * unit;
        table.entries = (0..per_crossing * u64::from(zero_crossings)).map(entry).collect();
        let next = table.entries.iter().skip(1).chain(&[0.0]);
        table.differences = next.zip(&table.entries).map(|(next, entry)| next - entry).collect();
        Ok(table)
    }

    pub fn words(&self) -> WordLengths {
        self.words
    }

    pub fn zero_crossings(&self) -> u32 {
        self.zero_crossings
    }

    pub fn beta(&self) -> f64 {
        self.beta
    }

    /// The rounded entries. The first is 1, which needs one bit more than the rest.
    pub fn entries(&self) -> &[f64] {
        &self.entries
    }

    /// The step from each entry to the next.
    pub fn differences(&self) -> &[f64] {
        &self.differences
    }

    /// The lookup at `crossings` from the centre, rounded to the time register's precision.
    pub fn at(&self, crossings: f64) -> f64 {
        let tick = self.words.tick();
        self.interpolated((crossings / tick).round() * tick)
    }

    /// The largest error of [`Self::at`] at a million evenly spread places.
    pub fn measured_error(&self) -> f64 {
        let golden = (5_f64.sqrt() - 1.0) / 2.0;
        let places =
            (0..1 << 20).map(|step| (f64::from(step) * golden).fract() * f64::from(self.zero_crossings));
        peak(places.map(|place| self.at(place) - self.exact(place)))
    }

    /// The paper's whole procedure, for `ratio` outputs per input, from 1/4096 to 4096.
    ///
    /// Going down, the starting offset and the output are scaled by the ratio too, which the paper omits.
    /// Returns each output's time in input frames, as the register holds it, and its value.
    pub fn resample(&self, input: &[f64], ratio: f64) -> Result<Vec<(f64, f64)>, DesignError> {
        require((1.0 / 4096.0..=4096.0).contains(&ratio), "ratio", ratio, "1/4096 to 4096")?;
        let tick = self.words.tick();
        let increment = (1.0 / ratio / tick).round().max(1.0) * tick;
        let scale = ratio.min(1.0);
        let reach = f64::from(self.zero_crossings) / scale;
        let output = |time: f64| {
            let near = (time - reach).ceil() as usize..input.len().min((time + reach) as usize + 1);
            (
                time,
                scale
                    * near
                        .map(|frame| input[frame] * self.interpolated((frame as f64 - time) * scale))
                        .sum::<f64>(),
            )
        };
        Ok((0..(input.len() as f64 / increment) as usize)
            .map(|frame| output(frame as f64 * increment))
            .collect())
    }

    fn interpolated(&self, crossings: f64) -> f64 {
        let position = crossings.abs() / step(self.words.index_bits);
        let index = position as usize;
        self.entries.get(index).map_or(0.0, |entry| entry + position.fract() * self.differences[index])
    }

    fn exact(&self, crossings: f64) -> f64 {
        let sinc = if crossings == 0.0 { 1.0 } else { (PI * crossings).sin() / (PI * crossings) };
        sinc * kaiser_window(self.beta, crossings / f64::from(self.zero_crossings))
    }
}

fn step(bits: u32) -> f64 {
    0.5_f64.powi(bits as i32)
}
