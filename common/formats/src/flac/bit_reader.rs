//! Reads a block's bits, highest first. Past the end it reads zeros, so the caller need ask only now and then.

use fearless_simd::{Level, dispatch};

/// A word that is loaded at any bit holds at least this many of the stream's.
const WORD_BITS: u32 = 56;

pub(super) struct BitReader<'a> {
    bytes: &'a [u8],
    /// In bits.
    position: usize,
}

impl<'a> BitReader<'a> {
    pub fn new(bytes: &'a [u8], first_byte: usize) -> Self {
        Self { bytes, position: 8 * first_byte }
    }

    pub fn bytes_used(&self) -> usize {
        self.position.div_ceil(8)
    }

    pub fn has_overrun(&self) -> bool {
        self.position > 8 * self.bytes.len()
    }

    #[inline(always)]
    fn word_at(&self, byte: usize) -> Option<u64> {
        Some(u64::from_be_bytes(*self.bytes.get(byte..byte + 8)?.first_chunk()?))
    }

    #[inline(always)]
    fn peek(&self) -> u64 {
        let byte = self.position / 8;
        let near_end =
            || (byte..byte + 8).fold(0, |word, at| word << 8 | u64::from(*self.bytes.get(at).unwrap_or(&0)));
        self.word_at(byte).unwrap_or_else(near_end) << (self.position % 8)
    }

    #[inline(always)]
    pub fn unsigned(&mut self, bits: u32) -> u32 {
        let value = self.peek() >> 1 >> (63 - bits);
        self.position += bits as usize;
        value as u32
    }

    #[inline(always)]
    pub fn signed(&mut self, bits: u32) -> i64 {
        let value = if bits == 0 { 0 } else { self.peek() as i64 >> (64 - bits) };
        self.position += bits as usize;
        value
    }

    /// Counts the zeros before the next one.
    #[inline(always)]
    pub fn unary(&mut self) -> u64 {
        let start = self.position;
        while self.peek() == 0 && !self.has_overrun() {
            self.position += WORD_BITS as usize;
        }
        self.position += self.peek().leading_zeros() as usize + 1;
        (self.position - start - 1) as u64
    }

    /// Fills `values` from Rice codes: a quotient in unary, and then `parameter` low bits.
    pub fn rice(&mut self, parameter: u32, values: &mut [i64]) {
        // Nothing here is a vector, but newer processors count zeros and shift faster.
        dispatch!(Level::new(), _ => self.rice_codes(parameter, values));
    }

    #[inline(always)]
    fn rice_codes(&mut self, parameter: u32, mut values: &mut [i64]) {
        while !self.has_overrun() {
            let done = match parameter {
                ..=9 => self.short_rice_codes::<4>(parameter, values),
                _ => self.short_rice_codes::<2>(parameter, values),
            };
            let Some((value, rest)) = values[done..].split_first_mut() else { break };
            *value = unfolded(self.unary() << parameter | u64::from(self.unsigned(parameter)));
            values = rest;
        }
    }

    /// Reads `N` codes from each word until they do not fit in one, and returns how many it read.
    #[inline(always)]
    fn short_rice_codes<const N: usize>(&mut self, parameter: u32, values: &mut [i64]) -> usize {
        // `word` holds the `held` bits that come before the byte `next`.
        let (mut word, mut held) = (self.peek(), WORD_BITS - self.position as u32 % 8);
        let (mut next, mut done) = (self.position / 8 + 7, 0);
        for group in values.as_chunks_mut::<N>().0 {
            let Some(more) = self.word_at(next) else { break };
            word |= more >> held;
            next += (63 - held as usize) / 8;
            held |= WORD_BITS;
            let mut used = 0;
            for value in group {
                let zeros = word.leading_zeros();
                let bits = zeros + 1 + parameter;
                // The code's closing one counts as one more in the quotient.
                let code = word.wrapping_shr(bits.wrapping_neg());
                *value = unfolded((u64::from(zeros).wrapping_sub(1) << parameter).wrapping_add(code));
                word = word.wrapping_shl(bits);
                used += bits;
            }
            if used > held {
                break;
            }
            held -= used;
            done += N;
        }
        self.position = 8 * next - held as usize;
        done
    }
}

/// 0, 1, 2, 3 stand for 0, -1, 1, -2.
#[inline(always)]
fn unfolded(code: u64) -> i64 {
    (code >> 1) as i64 ^ -((code & 1) as i64)
}
