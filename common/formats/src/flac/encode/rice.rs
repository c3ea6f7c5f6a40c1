//! Cuts a residual into partitions, each with the Rice parameter that suits it (RFC 9639, section 9.2.7).

use super::bit_writer::BitWriter;

const MOST_PARTITIONS: usize = 64;
/// Parameters up to this are stated in 4 bits, and higher ones in 5.
const MOST_SHORT_PARAMETER: u32 = 14;
const MOST_PARAMETER: u32 = 30;

/// What a predictor leaves of a subframe, and how that is to be coded.
#[derive(Clone, Default)]
pub(super) struct Residual {
    /// 0, -1, 1, -2 are folded to 0, 1, 2, 3. The first `order` are 0, and are not written.
    pub folded: Vec<u32>,
    pub order: usize,
    parameters: Vec<u32>,
}

impl Residual {
    /// Chooses the partitions, and returns the number of bits that [`write`](Self::write) takes.
    #[inline(always)]
    pub fn plan(&mut self) -> u64 {
        let size = self.folded.len() / self.best_partitions();
        let mut bits = 6;
        self.parameters.clear();
        for index in 0..self.folded.len() / size {
            let (own_bits, parameter) = best_parameter(self.partition(index, size));
            bits += own_bits;
            self.parameters.push(parameter);
        }
        bits + self.parameters.len() as u64 * u64::from(self.parameter_bits())
    }

    #[inline(always)]
    pub fn write(&self, writer: &mut BitWriter) {
        let (partitions, parameter_bits) = (self.parameters.len(), self.parameter_bits());
        writer.unsigned(((parameter_bits - 4) << 4 | partitions.ilog2()).into(), 6);
        for (index, &parameter) in self.parameters.iter().enumerate() {
            writer.unsigned(parameter.into(), parameter_bits);
            writer.rice(self.partition(index, self.folded.len() / partitions), parameter);
        }
    }

    fn partition(&self, index: usize, size: usize) -> &[u32] {
        &self.folded[self.order.max(index * size)..(index + 1) * size]
    }

    fn parameter_bits(&self) -> u32 {
        4 + u32::from(self.parameters.iter().any(|&parameter| parameter > MOST_SHORT_PARAMETER))
    }

    /// Judges each number of partitions by their sums, which add up in pairs to those of the next.
    #[inline(always)]
    fn best_partitions(&self) -> usize {
        let frames = self.folded.len();
        let mut partitions = MOST_PARTITIONS.min(1 << frames.trailing_zeros());
        while frames / partitions <= self.order {
            partitions /= 2;
        }
        let mut sums = [0; MOST_PARTITIONS];
        for (total, partition) in sums.iter_mut().zip(self.folded.chunks(frames / partitions)) {
            *total = sum_shifted(partition, 0);
        }
        let mut best = (u64::MAX, 1);
        while partitions > 0 {
            let count = (frames / partitions) as u64;
            let bits = sums[..partitions].iter().map(|&sum| 5 + estimated_bits(sum, count)).sum();
            best = best.min((bits, partitions));
            partitions /= 2;
            (0..partitions).for_each(|index| sums[index] = sums[2 * index] + sums[2 * index + 1]);
        }
        best.1
    }
}

/// About how many bits `count` folded values take, if they add up to `sum`.
#[inline(always)]
pub(super) fn estimated_bits(sum: u64, count: u64) -> u64 {
    let parameter = likely_parameter(sum, count);
    // A shift drops half of 1 on average, unless it is by 0.
    count * u64::from(parameter + 1) + ((sum + count / 2) >> parameter) - count / 2
}

#[inline(always)]
fn likely_parameter(sum: u64, count: u64) -> u32 {
    (sum / count).max(1).ilog2().min(MOST_PARAMETER)
}

/// The fewest bits for `values`, and the parameter that gives them.
#[inline(always)]
fn best_parameter(values: &[u32]) -> (u64, u32) {
    let count = values.len() as u64;
    let lowest = likely_parameter(sum_shifted(values, 0), count).clamp(1, MOST_PARAMETER - 1) - 1;
    let mut best = (u64::MAX, 0);
    for parameter in lowest..lowest + 3 {
        best = best.min((count * u64::from(parameter + 1) + sum_shifted(values, parameter), parameter));
    }
    best
}

#[inline(always)]
fn sum_shifted(values: &[u32], shift: u32) -> u64 {
    let mut sum = 0;
    for value in values {
        sum += u64::from(value >> shift);
    }
    sum
}
