//! Bytes to samples. Each encoding gets its own loop, simple enough for the compiler to vectorise.

use fearless_simd::{Level, dispatch};

use crate::SampleFormat;
use crate::bytes::Order;
use crate::error::{Result, needs_ffmpeg, unsupported};

/// How one sample is stored. Fewer bits than the bytes hold are at the top, so they need no case of their own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    U8,
    I8,
    I16,
    I24,
    I32,
    /// 24 bits at the bottom of 32, as ALSA writes them.
    I24Low,
    /// 24 bits at either end of 32: the header cannot tell, so the first sound decides.
    I24Somewhere,
    F32,
    F64,
    ALaw,
    MuLaw,
}

impl Encoding {
    pub fn integer(bytes: usize) -> Result<Self> {
        let encoding = [Self::I8, Self::I16, Self::I24, Self::I32].get(bytes.wrapping_sub(1));
        encoding.copied().ok_or_else(|| match bytes {
            8 => needs_ffmpeg("PCM of 64-bit integers"),
            _ => unsupported(format!("integer samples of {bytes} bytes are not supported (1 to 4)")),
        })
    }

    pub fn float(bytes: usize) -> Result<Self> {
        match bytes {
            4 => Ok(Self::F32),
            8 => Ok(Self::F64),
            _ => Err(unsupported(format!("float samples of {bytes} bytes are not supported (4 or 8)"))),
        }
    }

    /// The encoding of `format` in a WAV or raw file.
    pub fn of(format: SampleFormat) -> Self {
        match format {
            SampleFormat::I8 => Self::U8,
            SampleFormat::I16 => Self::I16,
            SampleFormat::I24 => Self::I24,
            SampleFormat::I32 => Self::I32,
            SampleFormat::F32 => Self::F32,
            SampleFormat::F64 => Self::F64,
        }
    }

    pub fn bytes(self) -> usize {
        match self {
            Self::U8 | Self::I8 | Self::ALaw | Self::MuLaw => 1,
            Self::I16 => 2,
            Self::I24 => 3,
            Self::I32 | Self::I24Low | Self::I24Somewhere | Self::F32 => 4,
            Self::F64 => 8,
        }
    }

    /// Fills `samples` from just as many in `bytes`, with full scale at 1.
    pub fn unpack(&mut self, order: Order, bytes: &[u8], samples: &mut [f64]) {
        if *self == Self::I24Somewhere {
            *self = locate_24_bits(bytes, order);
        }
        match order {
            Order::Little => dispatch!(Level::new(), _ => self.unpack_in_order::<false>(bytes, samples)),
            Order::Big => dispatch!(Level::new(), _ => self.unpack_in_order::<true>(bytes, samples)),
        }
    }

    #[inline(always)]
    fn unpack_in_order<const BIG: bool>(self, bytes: &[u8], samples: &mut [f64]) {
        let word = |bytes| if BIG { i32::from_be_bytes(bytes) } else { i32::from_le_bytes(bytes) };
        match self {
            Self::U8 => each(bytes, samples, |[byte]| scaled(i32::from(byte) - 128, 8)),
            Self::I8 => each(bytes, samples, |[byte]| scaled((byte as i8).into(), 8)),
            Self::I16 => each(bytes, samples, |pair| {
                scaled(if BIG { i16::from_be_bytes(pair) } else { i16::from_le_bytes(pair) }.into(), 16)
            }),
            Self::I24 => each(bytes, samples, |[a, b, c]| {
                scaled(i32::from_be_bytes(if BIG { [a, b, c, 0] } else { [c, b, a, 0] }), 32)
            }),
            Self::I32 | Self::I24Somewhere => each(bytes, samples, |four| scaled(word(four), 32)),
            Self::I24Low => each(bytes, samples, |four| scaled(word(four) << 8, 32)),
            Self::F32 => each(bytes, samples, |four| f32::from_bits(word(four) as u32).into()),
            Self::F64 => each(bytes, samples, if BIG { f64::from_be_bytes } else { f64::from_le_bytes }),
            Self::ALaw => each(bytes, samples, |[byte]| scaled(expand_a_law(byte), 16)),
            Self::MuLaw => each(bytes, samples, |[byte]| scaled(expand_mu_law(byte), 16)),
        }
    }
}

#[inline(always)]
fn each<const N: usize>(bytes: &[u8], samples: &mut [f64], decode: impl Fn([u8; N]) -> f64) {
    for (sample, bytes) in samples.iter_mut().zip(bytes.as_chunks().0) {
        *sample = decode(*bytes);
    }
}

#[inline(always)]
fn scaled(value: i32, bits: u32) -> f64 {
    f64::from(value) * (1.0 / f64::from(1u32 << (bits - 1)))
}

/// Finds which end of 32-bit words holds 24-bit samples. If it is the bottom, the lowest byte is in use,
/// and the highest holds at most the sign.
fn locate_24_bits(bytes: &[u8], order: Order) -> Encoding {
    let word = if order == Order::Big { i32::from_be_bytes } else { i32::from_le_bytes };
    let words = || bytes.as_chunks().0.iter().map(|&four| word(four));
    if words().any(|word| word & 0xFF != 0) && words().all(|word| word >> 24 == 0 || word >> 23 == -1) {
        Encoding::I24Low
    } else if words().any(|word| word != 0) {
        Encoding::I32
    } else {
        Encoding::I24Somewhere
    }
}

/// ITU-T G.711, table 1, scaled to 16 bits.
#[inline(always)]
fn expand_a_law(byte: u8) -> i32 {
    let code = i32::from(byte ^ 0x55);
    let (segment, step) = ((code >> 4) & 7, ((code & 15) << 4) + 8);
    let size = if segment == 0 { step } else { (step + 256) << (segment - 1) };
    if code & 0x80 != 0 { size } else { -size }
}

/// ITU-T G.711, table 2, scaled to 16 bits.
#[inline(always)]
fn expand_mu_law(byte: u8) -> i32 {
    let code = i32::from(!byte);
    let size = ((((code & 15) << 3) + 132) << ((code >> 4) & 7)) - 132;
    if code & 0x80 != 0 { -size } else { size }
}
