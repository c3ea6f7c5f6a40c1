//! A device's samples, in native byte order, to and from numbers whose full scale is 1.

use cpal::SampleFormat;
use resinc_signal::dither::Tpdf;

/// Converts one sample format.
pub struct Codec {
    format: SampleFormat,
    sample_bytes: usize,
    bits: u32,
    full_scale: f64,
    /// The top bit, which is all that tells an unsigned sample from a signed one.
    unsigned_bit: u64,
    dither: Tpdf,
}

impl Codec {
    pub fn new(format: SampleFormat) -> Self {
        let bits = format.bits_per_sample();
        let top_bit = 1u64 << (bits - 1);
        let unsigned_bit = if format.is_uint() { top_bit } else { 0 };
        let sample_bytes = format.sample_size();
        Self { format, sample_bytes, bits, full_scale: top_bit as f64, unsigned_bit, dither: Tpdf::default() }
    }

    /// A packed sample has no padding, and is little-endian on any machine.
    pub fn packed(self, is_packed: bool) -> Self {
        Self { sample_bytes: if is_packed { 3 } else { self.sample_bytes }, ..self }
    }

    pub fn sample_bytes(&self) -> usize {
        self.sample_bytes
    }

    pub fn decode(&self, bytes: &[u8]) -> f32 {
        let word = match *bytes {
            [a] => a.into(),
            [a, b] => u16::from_ne_bytes([a, b]).into(),
            [a, b, c] => u32::from_le_bytes([a, b, c, 0]).into(),
            [a, b, c, d] => u32::from_ne_bytes([a, b, c, d]).into(),
            _ => u64::from_ne_bytes(bytes.try_into().unwrap_or_default()),
        };
        match self.format {
            SampleFormat::F32 => f32::from_bits(word as u32),
            SampleFormat::F64 => f64::from_bits(word) as f32,
            _ => ((word ^ self.unsigned_bit) << (64 - self.bits)) as i64 as f32 / -(i64::MIN as f32),
        }
    }

    /// Integers are rounded and clipped, and those of 16 bits or fewer are dithered.
    pub fn encode(&mut self, sample: f32, bytes: &mut [u8]) {
        let word = match self.format {
            SampleFormat::F32 => sample.to_bits().into(),
            SampleFormat::F64 => f64::from(sample).to_bits(),
            _ => {
                let steps = f64::from(sample) * self.full_scale;
                let steps =
                    if self.bits <= 16 && sample != 0.0 { self.dither.dithered(steps) } else { steps }
                        .round();
                let steps = steps.clamp(-self.full_scale, self.full_scale - 1.0) as i64 as u64;
                steps.wrapping_add(self.unsigned_bit)
            }
        };
        match bytes.len() {
            1 => bytes[0] = word as u8,
            2 => bytes.copy_from_slice(&(word as u16).to_ne_bytes()),
            3 => bytes.copy_from_slice(&word.to_le_bytes()[..3]),
            4 => bytes.copy_from_slice(&(word as u32).to_ne_bytes()),
            _ => bytes.copy_from_slice(&word.to_ne_bytes()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::SampleFormat::*;
    use super::*;

    fn through(codec: &mut Codec, sample: f32) -> f32 {
        let mut bytes = vec![0xaa; codec.sample_bytes()];
        codec.encode(sample, &mut bytes);
        codec.decode(&bytes)
    }

    #[test]
    fn every_format_keeps_the_level_and_clips_without_wrapping() {
        for format in [I8, U8, I16, U16, I24, U24, I32, U32, I64, U64, F32, F64] {
            let mut codec = Codec::new(format);
            let step = (1.0 / codec.full_scale) as f32;
            assert_eq!(through(&mut codec, 0.0), 0.0, "{format}");
            for sample in [-1.5f32, -1.0, -0.3, 0.25, 1.0, 1.5] {
                let expected = if format.is_float() { sample } else { sample.clamp(-1.0, 1.0) };
                assert!((through(&mut codec, sample) - expected).abs() <= 1.5 * step, "{format} {sample}");
            }
        }
    }

    #[test]
    fn bytes_mean_what_devices_mean_by_them() {
        assert_eq!(Codec::new(U8).decode(&[0x40]), -0.5);
        assert_eq!(Codec::new(I16).decode(&0x4000i16.to_ne_bytes()), 0.5);
        assert_eq!(Codec::new(I24).decode(&0x00c0_0000u32.to_ne_bytes()), -0.5);
        let mut packed = Codec::new(I24).packed(true);
        assert_eq!(packed.decode(&[0, 0, 0xc0]), -0.5);
        assert_eq!(through(&mut packed, -3.0 / 8_388_608.0), -3.0 / 8_388_608.0);
    }

    #[test]
    fn dither_carries_a_level_below_one_step() {
        let mut codec = Codec::new(I16);
        let sum: f32 = (0..20_000).map(|_| 32_768.0 * through(&mut codec, 0.25 / 32_768.0)).sum();
        assert!((sum / 20_000.0 - 0.25).abs() < 0.02);
    }
}
