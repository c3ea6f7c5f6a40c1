//! Baked windowed-sinc tables of rising width, read a row at a time.

use std::sync::LazyLock;

use fearless_simd::{Simd, SimdBase, SimdFloat, f32x8};
use resinc_engine::bank::{BankError, Pack, Table};

/// Every width is a multiple of this, so that a row is whole vectors.
const LANES: usize = 8;
/// No rung is wider.
pub const MAX_TAPS: usize = 128;
/// A rung takes over from the one below it while the room grows by this share of its width.
const OVERLAP: f32 = 0.06;

static BAKED: LazyLock<Result<Ladder, BankError>> =
    LazyLock::new(|| Ladder::new(&Pack::from_bytes(resinc_assets::LADDER_BANK)?));

/// Low-pass kernels whose stopbands start at the Nyquist frequency. Wider ones are flatter and cleaner.
pub struct Ladder {
    rungs: Vec<Rung>,
}

/// A cubic [`Table`] in single precision.
struct Rung {
    taps: usize,
    phases: usize,
    /// For each phase and each group of taps, the four powers.
    terms: Vec<[[f32; LANES]; 4]>,
}

/// Weights for the samples `n + 1 - taps / 2 ..= n + taps / 2` around a place just after sample `n`.
pub struct Row {
    weights: [f32; MAX_TAPS],
    taps: usize,
}

impl Ladder {
    pub fn baked() -> Result<&'static Self, BankError> {
        BAKED.as_ref().map_err(BankError::clone)
    }

    fn new(pack: &Pack) -> Result<Self, BankError> {
        let usable = |table: &Table| {
            table.order() == 3 && table.taps() <= MAX_TAPS && table.taps().is_multiple_of(LANES)
        };
        if pack.tables.is_empty() || !pack.tables.values().all(usable) {
            return Err(BankError::Invalid("the ladder needs cubic tables of 8, 16, ... 128 taps"));
        }
        let mut rungs: Vec<Rung> = pack.tables.values().map(Rung::new).collect();
        rungs.sort_by_key(|rung| rung.taps);
        Ok(Self { rungs })
    }

    /// The row `fraction` of a sample on, of the best kernel within `room` samples, which it follows smoothly.
    #[inline(always)]
    pub fn read(&self, simd: impl Simd, room: f32, fraction: f32, row: &mut Row) {
        let index = self.rungs.iter().rposition(|rung| rung.taps as f32 <= room).unwrap_or(0);
        let wide = &self.rungs[index];
        let share = (room / wide.taps as f32 - 1.0) / OVERLAP;
        row.taps = wide.taps;
        wide.read(simd, fraction, &mut row.weights, None);
        if index > 0 && share < 1.0 {
            let narrow = &self.rungs[index - 1];
            row.weights[..wide.taps].iter_mut().for_each(|weight| *weight *= share);
            let middle = &mut row.weights[(wide.taps - narrow.taps) / 2..];
            narrow.read(simd, fraction, middle, Some(1.0 - share));
        }
    }
}

impl Rung {
    fn new(table: &Table) -> Self {
        let (taps, phases) = (table.taps(), table.phases());
        let group = |phase, first| {
            let piece = table.piece(phase);
            [0, 1, 2, 3].map(|power| std::array::from_fn(|lane| piece[power * taps + first + lane] as f32))
        };
        let groups = |phase| (0..taps).step_by(LANES).map(move |first| group(phase, first));
        Self { taps, phases, terms: (0..phases).flat_map(groups).collect() }
    }

    /// Writes the row to `weights`, or adds `share` of it to them.
    #[inline(always)]
    fn read(&self, simd: impl Simd, fraction: f32, weights: &mut [f32], share: Option<f32>) {
        let entry = fraction * self.phases as f32;
        let phase = (entry as usize).min(self.phases - 1);
        let eta = entry - phase as f32;
        let groups = self.taps / LANES;
        for (weights, terms) in
            weights.as_chunks_mut::<LANES>().0.iter_mut().zip(&self.terms[phase * groups..][..groups])
        {
            let mut row = f32x8::from_slice(simd, &terms[3]);
            for term in terms[..3].iter().rev() {
                row = row.mul_add(eta, f32x8::from_slice(simd, term));
            }
            if let Some(share) = share {
                row = row.mul_add(share, f32x8::from_slice(simd, weights));
            }
            row.store_slice(weights);
        }
    }
}

impl Row {
    pub fn new() -> Self {
        Self { weights: [0.0; MAX_TAPS], taps: 0 }
    }

    /// The last sample that the row covers, for a place just after sample `whole`.
    pub fn last(&self, whole: usize) -> usize {
        whole + self.taps / 2
    }

    /// The signal at the row's place.
    #[inline(always)]
    pub fn gather(&self, simd: impl Simd, samples: &[f32], whole: usize) -> f32 {
        let samples = samples[self.last(whole) + 1 - self.taps..][..self.taps].as_chunks::<LANES>().0;
        let mut sums = f32x8::splat(simd, 0.0);
        for (samples, weights) in samples.iter().zip(self.weights.as_chunks::<LANES>().0) {
            sums = f32x8::from_slice(simd, samples).mul_add(f32x8::from_slice(simd, weights), sums);
        }
        sums.reduce_sum()
    }

    /// Adds an impulse of `value` at the row's place: the transpose of [`Self::gather`].
    #[inline(always)]
    pub fn scatter(&self, simd: impl Simd, samples: &mut [f32], whole: usize, value: f32) {
        let samples = samples[self.last(whole) + 1 - self.taps..][..self.taps].as_chunks_mut::<LANES>().0;
        for (samples, weights) in samples.iter_mut().zip(self.weights.as_chunks::<LANES>().0) {
            f32x8::from_slice(simd, weights)
                .mul_add(value, f32x8::from_slice(simd, samples))
                .store_slice(samples);
        }
    }
}
