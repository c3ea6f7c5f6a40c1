//! Decodes one block of FLAC's audio.

use std::io;

use fearless_simd::{Level, dispatch};

use super::bit_reader::BitReader;
use super::blocks::StreamInfo;
use super::checksum::BLOCK_CRC;
use super::header::{Channels, Header};
use super::subframe;
use crate::source::Source;

/// A block of 65535 frames and 8 channels of 32 bits is half of this.
const MOST_BLOCK_BYTES: usize = 4 << 20;

enum Fault {
    /// The bytes end before the block does.
    CutShort,
    Damaged,
}

#[derive(Clone)]
pub(crate) struct BlockDecoder {
    stream: StreamInfo,
    /// Enough for any block so far.
    look_bytes: usize,
    planes: Vec<i64>,
}

impl BlockDecoder {
    pub fn new(stream: StreamInfo) -> Self {
        Self { stream, look_bytes: 16 << 10, planes: Vec::new() }
    }

    pub fn frames_of(&self, packet: &[u8]) -> Option<u64> {
        Header::parse(packet, &self.stream).map(|(header, _)| header.frames as u64)
    }

    /// Adds the samples of the block that `packet` opens to `integers`, interleaved, if it is sound.
    pub fn decode_packet(&mut self, packet: &[u8], integers: &mut Vec<i32>) -> Option<()> {
        self.decode(packet, integers).ok().map(drop)
    }

    /// The same for the block at which `source` stands, which then stands after it.
    pub(super) fn take(
        &mut self,
        source: &mut Source,
        integers: &mut Vec<i32>,
    ) -> io::Result<Option<Header>> {
        if self.frames_of(source.peek(Header::MOST_BYTES)?).is_none() {
            return Ok(None);
        }
        loop {
            let bytes = source.peek(self.look_bytes)?;
            match self.decode(bytes, integers) {
                Ok((header, size)) => return source.skip(size as u64).map(|()| Some(header)),
                Err(Fault::CutShort) if bytes.len() == self.look_bytes && bytes.len() < MOST_BLOCK_BYTES => {
                    self.look_bytes *= 2
                }
                Err(_) => return Ok(None),
            }
        }
    }

    /// Replaces `samples` with `integers`, full scale being 1.
    pub fn scale(&self, integers: &[i32], samples: &mut Vec<f64>) {
        let step = 0.5f64.powi(self.stream.bits as i32 - 1);
        samples.clear();
        dispatch!(Level::new(), _ => samples.extend(integers.iter().map(|&value| f64::from(value) * step)));
    }

    /// Returns the block's header and its size.
    #[allow(unexpected_cfgs, reason = "cargo-fuzz sets it")]
    fn decode(&mut self, bytes: &[u8], integers: &mut Vec<i32>) -> Result<(Header, usize), Fault> {
        let (header, header_bytes) = Header::parse(bytes, &self.stream).ok_or(Fault::Damaged)?;
        let mut reader = BitReader::new(bytes, header_bytes);
        self.planes.resize(header.frames * self.stream.channels, 0);
        for (channel, plane) in self.planes.chunks_exact_mut(header.frames).enumerate() {
            let bits = self.stream.bits + u32::from(header.channels.side_subframe() == Some(channel));
            let decoded = subframe::decode(&mut reader, bits, plane);
            if reader.has_overrun() {
                return Err(Fault::CutShort);
            }
            decoded.ok_or(Fault::Damaged)?;
        }
        let block = bytes.get(..reader.bytes_used() + 2).ok_or(Fault::CutShort)?;
        // A fuzzer could never get past the checksum.
        if BLOCK_CRC.checksum(block) != 0 && !cfg!(fuzzing) {
            return Err(Fault::Damaged);
        }
        let start = integers.len();
        integers.resize(start + self.planes.len(), 0);
        dispatch!(Level::new(), _ => interleave(&self.planes, header, &mut integers[start..]));
        Ok((header, block.len()))
    }
}

#[inline(always)]
fn interleave(planes: &[i64], header: Header, integers: &mut [i32]) {
    match (planes.len() / header.frames, header.channels) {
        (2, Channels::Independent) => stereo(planes, integers, |left, right| [left, right]),
        (_, Channels::LeftSide) => stereo(planes, integers, |left, side| [left, left.wrapping_sub(side)]),
        (_, Channels::SideRight) => stereo(planes, integers, |side, right| [side.wrapping_add(right), right]),
        (_, Channels::MidSide) => stereo(planes, integers, |mid, side| {
            let right = mid.wrapping_sub(side >> 1);
            [side.wrapping_add(right), right]
        }),
        (channels, Channels::Independent) => {
            for (channel, plane) in planes.chunks_exact(header.frames).enumerate() {
                for (frame, &sample) in integers.chunks_exact_mut(channels).zip(plane) {
                    frame[channel] = sample as i32;
                }
            }
        }
    }
}

#[inline(always)]
fn stereo(planes: &[i64], integers: &mut [i32], left_and_right: impl Fn(i64, i64) -> [i64; 2]) {
    let (first, second) = planes.split_at(planes.len() / 2);
    for (frame, (&first, &second)) in integers.as_chunks_mut().0.iter_mut().zip(first.iter().zip(second)) {
        let [left, right] = left_and_right(first, second);
        *frame = [left as i32, right as i32];
    }
}
