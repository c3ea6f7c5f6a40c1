//! Writes bits, highest first, into bytes that have room for them and for 8 more.

/// Fewer than 8 bits ever wait, so this many more fit in a word.
const MOST_BITS: u32 = 56;

pub(super) struct BitWriter<'a> {
    bytes: &'a mut [u8],
    whole_bytes: usize,
    /// The lowest `waiting` bits of `word` start the next byte.
    word: u64,
    waiting: u32,
}

impl<'a> BitWriter<'a> {
    pub fn new(bytes: &'a mut [u8]) -> Self {
        Self { bytes, whole_bytes: 0, word: 0, waiting: 0 }
    }

    /// The last is filled out with zeros.
    pub fn bytes_used(&self) -> usize {
        self.whole_bytes + usize::from(self.waiting > 0)
    }

    /// `value` fits in `bits`, which are 1 to 56. A whole word is stored each time, which saves a branch.
    #[inline(always)]
    pub fn unsigned(&mut self, value: u64, bits: u32) {
        self.word = self.word << bits | value;
        self.waiting += bits;
        let stored = self.word << (64 - self.waiting);
        self.bytes[self.whole_bytes..self.whole_bytes + 8].copy_from_slice(&stored.to_be_bytes());
        self.whole_bytes += self.waiting as usize / 8;
        self.waiting %= 8;
    }

    #[inline(always)]
    pub fn signed(&mut self, values: &[i32], bits: u32) {
        for &value in values {
            self.unsigned(i64::from(value) as u64 & ((1 << bits) - 1), bits);
        }
    }

    /// Each value's quotient in unary, and then its `parameter` low bits.
    #[inline(always)]
    pub fn rice(&mut self, values: &[u32], parameter: u32) {
        // A copy can stay in registers.
        let mut own = BitWriter { bytes: &mut *self.bytes, ..*self };
        let code = |value: u32| {
            let tail = u64::from(value & ((1 << parameter) - 1) | 1 << parameter);
            (tail, u64::from(value >> parameter) + u64::from(parameter) + 1)
        };
        let (pairs, last) = values.as_chunks();
        for &[first, second] in pairs {
            let (first, second) = (code(first), code(second));
            if first.1 + second.1 <= MOST_BITS.into() {
                own.unsigned(first.0 << second.1 | second.0, (first.1 + second.1) as u32);
            } else {
                own.long(first);
                own.long(second);
            }
        }
        last.iter().for_each(|&value| own.long(code(value)));
        (self.whole_bytes, self.word, self.waiting) = (own.whole_bytes, own.word, own.waiting);
    }

    /// A value of up to 32 bits, after any number of zeros.
    #[inline(always)]
    fn long(&mut self, (value, mut bits): (u64, u64)) {
        while bits > MOST_BITS.into() {
            self.unsigned(0, 24);
            bits -= 24;
        }
        self.unsigned(value, bits as u32);
    }
}
