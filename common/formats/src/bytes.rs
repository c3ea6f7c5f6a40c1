//! The fields inside a chunk: read with bounds checks, and appended in either byte order.

use super::MAX_METADATA_ITEMS;
use super::error::{Error, Result, damaged};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Order {
    Little,
    Big,
}

/// A cursor over a chunk's body.
pub(super) struct Fields<'a> {
    rest: &'a [u8],
    order: Order,
}

impl<'a> Fields<'a> {
    pub fn new(body: &'a [u8], order: Order) -> Self {
        Self { rest: body, order }
    }

    pub fn rest(&self) -> &'a [u8] {
        self.rest
    }

    pub fn bytes(&mut self, count: usize) -> Result<&'a [u8]> {
        self.rest.split_off(..count).ok_or_else(|| damaged("a chunk ends in the middle of a field"))
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut array = [0; N];
        array.copy_from_slice(self.bytes(N)?);
        Ok(array)
    }

    fn big_endian<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut array = self.array()?;
        if self.order == Order::Little {
            array.reverse();
        }
        Ok(array)
    }

    pub fn u8(&mut self) -> Result<u8> {
        self.array().map(u8::from_be_bytes)
    }

    pub fn u16(&mut self) -> Result<u16> {
        self.big_endian().map(u16::from_be_bytes)
    }

    pub fn u32(&mut self) -> Result<u32> {
        self.big_endian().map(u32::from_be_bytes)
    }

    pub fn u64(&mut self) -> Result<u64> {
        self.big_endian().map(u64::from_be_bytes)
    }

    /// Bytes that follow their 32-bit length.
    pub fn counted(&mut self) -> Result<&'a [u8]> {
        let count = self.u32()?;
        self.bytes(count as usize)
    }

    /// Bytes up to a zero or the end. The zero is used up.
    pub fn terminated(&mut self) -> &'a [u8] {
        let text = before_zero(self.rest);
        self.rest = self.rest.get(text.len() + 1..).unwrap_or_default();
        text
    }
}

/// A cursor over fields that are not whole bytes, the highest bit first.
pub(super) struct Bits<'a> {
    bytes: &'a [u8],
    next: usize,
}

impl<'a> Bits<'a> {
    pub fn new(bytes: &'a [u8], first_bit: usize) -> Self {
        Self { bytes, next: first_bit }
    }

    /// Up to 32 bits.
    pub fn take(&mut self, count: usize) -> Option<u32> {
        self.next += count;
        (self.next - count..self.next).try_fold(0, |value, bit| {
            Some(value << 1 | u32::from(self.bytes.get(bit / 8)? >> (7 - bit % 8) & 1))
        })
    }
}

pub(super) fn before_zero(bytes: &[u8]) -> &[u8] {
    bytes.split(|&byte| byte == 0).next().unwrap_or_default()
}

/// Adds to a list that a file fills. Small records swell in memory, so their number has its own limit.
pub(super) fn push_limited<T>(list: &mut Vec<T>, item: T) -> Result<()> {
    if list.len() >= MAX_METADATA_ITEMS {
        return Err(Error::TooMuchMetadata);
    }
    list.push(item);
    Ok(())
}

/// Appends fields to a chunk's body.
pub(super) trait Put {
    fn put(&mut self, bytes: &[u8]) -> &mut Self;

    fn le16(&mut self, value: u16) -> &mut Self {
        self.put(&value.to_le_bytes())
    }

    fn le32(&mut self, value: u32) -> &mut Self {
        self.put(&value.to_le_bytes())
    }

    fn le64(&mut self, value: u64) -> &mut Self {
        self.put(&value.to_le_bytes())
    }

    fn be16(&mut self, value: u16) -> &mut Self {
        self.put(&value.to_be_bytes())
    }

    fn be32(&mut self, value: u32) -> &mut Self {
        self.put(&value.to_be_bytes())
    }

    fn be64(&mut self, value: u64) -> &mut Self {
        self.put(&value.to_be_bytes())
    }

    /// A field of `width` bytes: `bytes` cut to fit, or filled out with zeros.
    fn padded(&mut self, bytes: &[u8], width: usize) -> &mut Self {
        let kept = bytes.len().min(width);
        self.put(&bytes[..kept]).put(&vec![0; width - kept])
    }

    /// A whole RIFF or IFF chunk, padded to an even length.
    fn chunk(&mut self, order: Order, id: &[u8; 4], body: &[u8]) -> &mut Self {
        match order {
            Order::Little => self.put(id).le32(body.len() as u32),
            Order::Big => self.put(id).be32(body.len() as u32),
        };
        self.put(body).put(&[0][..body.len() % 2])
    }
}

impl Put for Vec<u8> {
    fn put(&mut self, bytes: &[u8]) -> &mut Self {
        self.extend_from_slice(bytes);
        self
    }
}

/// A chunk's id as messages show it.
pub(super) fn chunk_name(id: &[u8; 4]) -> String {
    format!("`{}`", id.trim_ascii_end().escape_ascii())
}
