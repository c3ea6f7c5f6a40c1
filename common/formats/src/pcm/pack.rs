//! Samples to bytes. Each encoding gets its own loop, simple enough for the compiler to vectorise.

use super::Encoding;
use crate::bytes::Order;

/// Fills `bytes` from `samples`, which are already at the encoding's bit depth.
pub(crate) fn pack_integers(encoding: Encoding, order: Order, samples: &[i32], bytes: &mut [u8]) {
    match (encoding, order) {
        (Encoding::U8, _) => each(samples, bytes, |sample| [sample as u8 ^ 0x80]),
        (Encoding::I8, _) => each(samples, bytes, |sample| [sample as u8]),
        (Encoding::I16, Order::Little) => each(samples, bytes, |sample| (sample as i16).to_le_bytes()),
        (Encoding::I16, Order::Big) => each(samples, bytes, |sample| (sample as i16).to_be_bytes()),
        (Encoding::I24, Order::Little) => pack_24::<false>(samples, bytes),
        (Encoding::I24, Order::Big) => pack_24::<true>(samples, bytes),
        (_, Order::Little) => each(samples, bytes, i32::to_le_bytes),
        (_, Order::Big) => each(samples, bytes, i32::to_be_bytes),
    }
}

/// Fills `bytes` from `samples`.
pub(crate) fn pack_floats(encoding: Encoding, order: Order, samples: &[f64], bytes: &mut [u8]) {
    match (encoding, order) {
        (Encoding::F32, Order::Little) => each(samples, bytes, |sample| (sample as f32).to_le_bytes()),
        (Encoding::F32, Order::Big) => each(samples, bytes, |sample| (sample as f32).to_be_bytes()),
        (_, Order::Little) => each(samples, bytes, f64::to_le_bytes),
        (_, Order::Big) => each(samples, bytes, f64::to_be_bytes),
    }
}

#[inline(always)]
fn each<S: Copy, const N: usize>(samples: &[S], bytes: &mut [u8], encode: impl Fn(S) -> [u8; N]) {
    for (bytes, sample) in bytes.as_chunks_mut().0.iter_mut().zip(samples) {
        *bytes = encode(*sample);
    }
}

/// Four samples are three whole words, which store faster than twelve bytes.
fn pack_24<const BIG: bool>(samples: &[i32], bytes: &mut [u8]) {
    let (sample_groups, last_samples) = samples.as_chunks::<4>();
    let (byte_groups, last_bytes) = bytes.as_chunks_mut::<12>();
    let low_three =
        |sample: i32| if BIG { (sample as u32).swap_bytes() >> 8 } else { sample as u32 & 0xFF_FFFF };
    for (bytes, &[a, b, c, d]) in byte_groups.iter_mut().zip(sample_groups) {
        let (a, b, c, d) = (low_three(a), low_three(b), low_three(c), low_three(d));
        bytes[..8].copy_from_slice(&(u64::from(a) | u64::from(b) << 24 | u64::from(c) << 48).to_le_bytes());
        bytes[8..].copy_from_slice(&(c >> 16 | d << 8).to_le_bytes());
    }
    each(last_samples, last_bytes, |sample| {
        let [a, b, c, _] = low_three(sample).to_le_bytes();
        [a, b, c]
    });
}
