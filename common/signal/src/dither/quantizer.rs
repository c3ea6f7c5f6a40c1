//! Dithers, rounds and clamps.

use fearless_simd::{Level, dispatch};

use super::noise::{NOISE_UNIT, triangular_noise};
use super::rounding::{low_bits, nearest};
use super::shaping::{self, TAPS};

/// Far beyond any format's range, and well within what [`nearest`] can round.
const MAX_STEPS: f64 = (1_u64 << 40) as f64;
/// Samples are worked in pieces of this size, which stay in the first-level cache from one loop to the next.
const CACHED_SAMPLES: usize = 512;

/// The noise that is added before rounding to integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dither {
    /// Plain rounding.
    None,
    /// White noise with a triangular distribution, two steps wide.
    Tpdf,
    /// The same, with the noise moved to where the ear is least keen.
    Shaped,
}

/// How far dither and rounding to `bits` can raise the true peak, full scale being 1.
pub fn headroom(bits: u32, dither: Dither, rate_hz: u32) -> f64 {
    // Dither and rounding err by 1.5 steps at most, and the waveform between such errors by about twice that.
    let shaping = (dither == Dither::Shaped).then(|| shaping::filter(rate_hz));
    let steps = 1.5 * (2.0 + shaping.iter().flatten().map(|tap| tap.abs()).sum::<f64>());
    steps / 2_f64.powi(bits as i32 - 1)
}

/// Turns one stream of interleaved samples into integers, however it is cut into blocks.
pub struct Quantizer {
    channels: usize,
    rate_hz: u32,
    /// The number of the next sample in the stream.
    position: u64,
    shaper: Option<Shaper>,
}

impl Quantizer {
    /// The rate decides where shaped dither puts its noise.
    pub fn new(channels: usize, rate_hz: u32) -> Self {
        Self { channels, rate_hz, position: 0, shaper: None }
    }

    /// Fills `integers` from whole frames of `samples`, and returns how many were clamped.
    ///
    /// The first call with [`Dither::Shaped`] allocates.
    pub fn run(&mut self, samples: &[f64], bits: u32, dither: Dither, integers: &mut [i32]) -> u64 {
        let grid = Grid { full_scale: 2_f64.powi(bits as i32 - 1) };
        // The count wraps after 2^32 samples. The noise does not then repeat, as it also hashes their values.
        let first = self.position as u32;
        self.position += samples.len() as u64;
        let (channels, rate_hz) = (self.channels, self.rate_hz);
        dispatch!(Level::new(), _ => match dither {
            Dither::None => grid.round::<false>(first, samples, integers),
            Dither::Tpdf => grid.round::<true>(first, samples, integers),
            Dither::Shaped => {
                let shaper = self.shaper.get_or_insert_with(|| Shaper::new(channels, rate_hz));
                shaper.run(grid, first, samples, integers)
            }
        })
    }
}

/// The integers of one bit depth.
#[derive(Clone, Copy)]
struct Grid {
    full_scale: f64,
}

impl Grid {
    #[inline(always)]
    fn round<const DITHERS: bool>(self, first: u32, samples: &[f64], integers: &mut [i32]) -> u64 {
        let (mut number, mut clipped) = (first, 0);
        for (integers, samples) in integers.chunks_mut(CACHED_SAMPLES).zip(samples.chunks(CACHED_SAMPLES)) {
            // The hash is on 32-bit integers. In a loop with no 64-bit floats, a vector holds twice as many.
            if DITHERS {
                for (integer, sample) in integers.iter_mut().zip(samples) {
                    *integer = low_bits(sample * self.full_scale);
                }
                for integer in integers.iter_mut() {
                    *integer = triangular_noise(number, *integer);
                    number = number.wrapping_add(1);
                }
            }
            for (integer, sample) in integers.iter_mut().zip(samples) {
                let steps = sample * self.full_scale;
                let dithered = if DITHERS { steps + f64::from(*integer) * NOISE_UNIT } else { steps };
                let is_clipped;
                (*integer, is_clipped) = self.clamp(nearest(dithered));
                clipped += u64::from(is_clipped);
            }
        }
        clipped
    }

    #[inline(always)]
    fn clamp(self, whole_steps: f64) -> (i32, bool) {
        let held = limit(whole_steps, -self.full_scale, self.full_scale - 1.0);
        (low_bits(held), held != whole_steps)
    }
}

/// Like `clamp`, but NaN gives `lowest`, which lets it be two instructions.
#[inline(always)]
fn limit(value: f64, lowest: f64, highest: f64) -> f64 {
    let value = if value > lowest { value } else { lowest };
    if value < highest { value } else { highest }
}

/// Feeds each channel's error, dither included, back through the shaping filter.
struct Shaper {
    taps: [f64; TAPS],
    /// For each channel, the corrections that its errors so far will make to its next samples.
    corrections: Vec<[f64; TAPS]>,
}

impl Shaper {
    fn new(channels: usize, rate_hz: u32) -> Self {
        Self { taps: shaping::filter(rate_hz), corrections: vec![[0.0; TAPS]; channels] }
    }

    #[inline(always)]
    fn run(&mut self, grid: Grid, first: u32, samples: &[f64], integers: &mut [i32]) -> u64 {
        let (channels, taps) = (self.corrections.len(), self.taps);
        let mut clipped = 0;
        for (channel, kept) in self.corrections.iter_mut().enumerate() {
            let mut corrections = *kept;
            for index in (channel..samples.len()).step_by(channels) {
                let steps = limit(samples[index] * grid.full_scale, -MAX_STEPS, MAX_STEPS);
                let wanted = steps + corrections[0];
                let noise = triangular_noise(first.wrapping_add(index as u32), low_bits(steps));
                let rounded = nearest(wanted + f64::from(noise) * NOISE_UNIT);
                // Taken before clamping, the error stays small, so clipping cannot upset the filter.
                let error = rounded - wanted;
                corrections =
                    std::array::from_fn(|tap| corrections.get(tap + 1).unwrap_or(&0.0) + taps[tap] * error);
                let is_clipped;
                (integers[index], is_clipped) = grid.clamp(rounded);
                clipped += u64::from(is_clipped);
            }
            *kept = corrections;
        }
        clipped
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn errors(steps: &[f64], dither: Dither, block_samples: usize) -> Vec<f64> {
        let samples: Vec<_> = steps.iter().map(|steps| steps / 32_768.0).collect();
        let (mut quantizer, mut integers) = (Quantizer::new(2, 44_100), vec![0; samples.len()]);
        for (samples, integers) in samples.chunks(block_samples).zip(integers.chunks_mut(block_samples)) {
            quantizer.run(samples, 16, dither, integers);
        }
        integers.iter().zip(steps).map(|(&integer, steps)| f64::from(integer) - steps).collect()
    }

    fn mean_product(left: &[f64], right: &[f64]) -> f64 {
        left.iter().zip(right).map(|(left, right)| left * right).sum::<f64>() / right.len() as f64
    }

    #[test]
    fn tpdf_error_is_white_and_alike_at_every_level() {
        for level in [0.0, 0.25, 0.5, -1000.9] {
            let errors = errors(&vec![level; 100_000], Dither::Tpdf, 4096);
            assert!((errors.iter().sum::<f64>() / 1e5).abs() < 0.006, "biased at {level}");
            assert!((mean_product(&errors, &errors) - 0.25).abs() < 0.006, "modulated at {level}");
            // An odd lag compares the channels.
            assert!((1..8).all(|lag| mean_product(&errors, &errors[lag..]).abs() < 0.004));
        }
    }

    #[test]
    fn different_signals_get_unrelated_noise() {
        let [first, second] = [3.0, 4.0].map(|level| errors(&vec![level; 100_000], Dither::Tpdf, 4096));
        assert!(mean_product(&first, &second).abs() < 0.004);
    }

    #[test]
    fn a_sample_at_a_time_gets_the_same_noise() {
        let (steps, mut tpdf) = ([0.0, 0.3, -7.7, 900.1].repeat(500), super::super::Tpdf::default());
        let one_by_one: Vec<_> = steps.iter().map(|&steps| nearest(tpdf.dithered(steps)) - steps).collect();
        assert_eq!(one_by_one, errors(&steps, Dither::Tpdf, 2000));
    }

    #[test]
    fn blocks_make_no_difference() {
        let steps: Vec<_> = (0..2000).map(|index| 900.0 * f64::from(index).sin()).collect();
        for dither in [Dither::Tpdf, Dither::Shaped] {
            assert_eq!(errors(&steps, dither, 2), errors(&steps, dither, 2000));
        }
    }

    #[test]
    fn overs_are_held_and_counted() {
        for bits in [8, 16, 24, 32] {
            let (lowest, highest) = (i32::MIN >> (32 - bits), i32::MAX >> (32 - bits));
            let mut integers = [0; 6];
            let samples = [1.0, -1.0, 1.5, -1e300, f64::INFINITY, 0.5];
            assert_eq!(Quantizer::new(1, 48_000).run(&samples, bits, Dither::None, &mut integers), 4);
            assert_eq!(integers, [highest, lowest, highest, lowest, highest, highest / 2 + 1]);
        }
    }

    #[test]
    fn shaping_recovers_from_clipping_at_once() {
        let steps = [vec![1e300; 100], vec![0.0; 1000]].concat();
        assert!(errors(&steps, Dither::Shaped, 64)[100..].iter().all(|error| error.abs() < 40.0));
    }
}
