//! The header of a block (RFC 9639, section 9.1).

use super::blocks::StreamInfo;
use super::checksum::HEADER_CRC;
use crate::bytes::{Fields, Order, Put};

/// The rates with the codes 1 to 11.
const RATES_HZ: [u32; 11] =
    [88_200, 176_400, 192_000, 8000, 16_000, 22_050, 24_000, 32_000, 44_100, 48_000, 96_000];
/// The depth for each code. The first stands for that of the stream, and the fourth is reserved.
const DEPTHS: [u32; 8] = [0, 8, 12, 0, 16, 20, 24, 32];

/// What a block's subframes hold. The side is left minus right, and takes one more bit.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Channels {
    Independent = 0,
    LeftSide = 8,
    SideRight = 9,
    MidSide = 10,
}

impl Channels {
    pub fn side_subframe(self) -> Option<usize> {
        match self {
            Self::Independent => None,
            Self::SideRight => Some(0),
            Self::LeftSide | Self::MidSide => Some(1),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Header {
    /// That of the block, or of its first frame if blocks vary in size.
    pub number: u64,
    pub varies_in_size: bool,
    pub frames: usize,
    pub channels: Channels,
}

impl Header {
    pub const MOST_BYTES: usize = 16;

    pub fn could_start(bytes: &[u8; 2]) -> bool {
        matches!(bytes, [0xFF, 0xF8 | 0xF9])
    }

    /// The header that `bytes` open and its size, if it is sound and belongs to `stream`.
    pub fn parse(bytes: &[u8], stream: &StreamInfo) -> Option<(Self, usize)> {
        let (&[0xFF, sync @ (0xF8 | 0xF9), codes, shape, lead], rest) = bytes.split_first_chunk()? else {
            return None;
        };
        let mut fields = Fields::new(rest, Order::Big);
        // The number is coded as a letter is in UTF-8.
        let ones = Some(lead.leading_ones()).filter(|ones| !matches!(ones, 1 | 8))?;
        let mut number = u64::from(lead & 0x7F >> ones);
        for _ in 1..ones {
            number = number << 6 | u64::from(fields.u8().ok().filter(|byte| byte >> 6 == 2)? & 63);
        }
        let frames = match codes >> 4 {
            0 => return None,
            1 => 192,
            code @ 2..=5 => 144 << code,
            6 => usize::from(fields.u8().ok()?) + 1,
            7 => usize::from(fields.u16().ok()?.checked_add(1)?),
            code => 1 << code,
        };
        let rate_hz = match codes & 15 {
            0 => stream.rate_hz,
            12 => u32::from(fields.u8().ok()?) * 1000,
            13 => u32::from(fields.u16().ok()?),
            14 => u32::from(fields.u16().ok()?) * 10,
            code => *RATES_HZ.get(usize::from(code) - 1)?,
        };
        let (count, channels) = match usize::from(shape >> 4) {
            code @ 0..8 => (code + 1, Channels::Independent),
            code => (2, *[Channels::LeftSide, Channels::SideRight, Channels::MidSide].get(code - 8)?),
        };
        let bits = if shape & 14 == 0 { stream.bits } else { DEPTHS[usize::from(shape >> 1 & 7)] };
        let size = bytes.len() - fields.rest().len() + 1;
        let is_sound = HEADER_CRC.checksum(bytes.get(..size)?) == 0;
        (is_sound && (rate_hz, count, bits) == (stream.rate_hz, stream.channels, stream.bits))
            .then_some((Self { number, varies_in_size: sync == 0xF9, frames, channels }, size))
    }

    pub fn to_bytes(self, stream: &StreamInfo) -> Vec<u8> {
        let (frames, rate_hz, mut details) = (self.frames, stream.rate_hz, Vec::new());
        let mut detail = |code: u8, value: u32, bytes: usize| {
            details.put(&value.to_be_bytes()[4 - bytes..]);
            code
        };
        let frames_code = match frames {
            256.. if frames.is_power_of_two() => frames.ilog2() as u8,
            ..256 => detail(6, frames as u32 - 1, 1),
            _ => detail(7, frames as u32 - 1, 2),
        };
        let rate_code = match RATES_HZ.iter().position(|&listed| listed == rate_hz) {
            Some(index) => index as u8 + 1,
            None if rate_hz % 1000 == 0 && rate_hz < 256_000 => detail(12, rate_hz / 1000, 1),
            None if rate_hz < 65_536 => detail(13, rate_hz, 2),
            None if rate_hz % 10 == 0 && rate_hz < 655_360 => detail(14, rate_hz / 10, 2),
            None => 0,
        };
        let channels_code = (self.channels as u8).max(stream.channels as u8 - 1);
        let depth_code = DEPTHS.iter().position(|&bits| bits == stream.bits).unwrap_or(0) as u8;
        let mut bytes = vec![0xFF, 0xF8 | u8::from(self.varies_in_size)];
        bytes.put(&[frames_code << 4 | rate_code, channels_code << 4 | depth_code << 1]);

        let following = if self.number < 0x80 { 0 } else { (self.number.ilog2() - 1) / 5 };
        let lead = if following == 0 { 0 } else { !(0x7F >> following) };
        bytes.push(lead | (self.number >> (6 * following)) as u8);
        bytes.extend((0..following).rev().map(|index| 0x80 | (self.number >> (6 * index)) as u8 & 63));
        bytes.put(&details);
        bytes.push(HEADER_CRC.checksum(&bytes));
        bytes
    }
}

#[test]
fn a_number_is_coded_as_in_utf_8_and_reads_back_at_every_width() {
    let stream = StreamInfo { rate_hz: 48_000, channels: 2, bits: 16, ..StreamInfo::default() };
    for number in (0..36).flat_map(|bit| [1 << bit, (2 << bit) - 1]) {
        let header = Header { number, varies_in_size: true, frames: 4096, channels: Channels::MidSide };
        let bytes = header.to_bytes(&stream);
        let (parsed, size) = Header::parse(&bytes, &stream).unwrap();
        assert_eq!((parsed.number, size), (number, bytes.len()));
        if let Some(letter) = u32::try_from(number).ok().and_then(char::from_u32) {
            assert_eq!(&bytes[4..size - 1], letter.to_string().as_bytes());
        }
    }
}
