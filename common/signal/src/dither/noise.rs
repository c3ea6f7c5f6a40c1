//! The dither generator.

use super::rounding::low_bits;

/// The grain of the noise, in steps.
pub const NOISE_UNIT: f64 = 1.0 / 65_536.0;

/// Triangular dither of up to one step either way, a sample at a time. It never allocates.
///
/// Use one for a whole stream, on each channel's sample in turn: the channels then get unrelated noise,
/// and the same samples get the same noise on every render.
#[derive(Clone, Debug, Default)]
pub struct Tpdf {
    /// The number of the next sample.
    number: u32,
}

impl Tpdf {
    /// A sample, measured in steps, with the noise added. Round it next.
    #[inline]
    pub fn dithered(&mut self, steps: f64) -> f64 {
        let noise = triangular_noise(self.number, low_bits(steps));
        self.number = self.number.wrapping_add(1);
        steps + f64::from(noise) * NOISE_UNIT
    }
}

/// Noise of up to a step either way, in [`NOISE_UNIT`]s: the difference of two uniform numbers.
///
/// It is a hash of the sample's number, so it repeats from run to run, differs between channels and
/// needs no state. The sample's value is mixed in so that stems, when summed, do not share their noise.
#[inline(always)]
pub fn triangular_noise(number: u32, value: i32) -> i32 {
    let bits = scramble(number ^ (value as u32).wrapping_mul(0x9E37_79B9));
    (bits & 0xFFFF) as i32 - (bits >> 16) as i32
}

/// Chris Wellons's `lowbias32` integer hash.
#[inline(always)]
fn scramble(mut bits: u32) -> u32 {
    bits = (bits ^ (bits >> 16)).wrapping_mul(0x7FEB_352D);
    bits = (bits ^ (bits >> 15)).wrapping_mul(0x846C_A68B);
    bits ^ (bits >> 16)
}
