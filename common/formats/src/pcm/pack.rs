//! Samples to bytes. Each encoding gets its own loop, simple enough for the compiler to vectorise.

use fearless_simd::{Level, dispatch};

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

/// Three bytes do not vectorise without the shuffles of newer processors.
fn pack_24<const BIG: bool>(samples: &[i32], bytes: &mut [u8]) {
    let encode = |sample: i32| {
        let [low, middle, high, _] = sample.to_le_bytes();
        if BIG { [high, middle, low] } else { [low, middle, high] }
    };
    dispatch!(Level::new(), _ => each(samples, bytes, encode));
}
