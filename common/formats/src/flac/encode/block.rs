//! Encodes one block. Of a stereo block's left, right, mid and side, it writes the pair that predicts best.

use fearless_simd::{Level, dispatch};

use super::bit_writer::BitWriter;
use super::predictor::Analyser;
use super::rice::Residual;
use super::subframe::Plane;
use crate::flac::blocks::StreamInfo;
use crate::flac::checksum::BLOCK_CRC;
use crate::flac::header::{Channels, Header};

const LEFT: usize = 0;
const RIGHT: usize = 1;
const MID: usize = 2;
const SIDE: usize = 3;
const PAIRS: [(Channels, [usize; 2]); 4] = [
    (Channels::Independent, [LEFT, RIGHT]),
    (Channels::LeftSide, [LEFT, SIDE]),
    (Channels::SideRight, [SIDE, RIGHT]),
    (Channels::MidSide, [MID, SIDE]),
];

pub(super) struct BlockEncoder {
    stream: StreamInfo,
    planes: Vec<Plane>,
    analyser: Analyser,
    spare: Residual,
    bytes: Vec<u8>,
}

impl BlockEncoder {
    pub fn new(stream: StreamInfo) -> Self {
        let planes = vec![Plane::default(); stream.channels.max(4)];
        Self { stream, planes, analyser: Analyser::default(), spare: Residual::default(), bytes: Vec::new() }
    }

    /// The block with that `number`, of interleaved `samples`.
    pub fn encode(&mut self, number: u64, samples: &[i32]) -> &[u8] {
        let frames = samples.len() / self.stream.channels;
        let (channels, chosen) = self.choose_planes(samples, frames);
        let header = Header { number, varies_in_size: false, frames, channels }.to_bytes(&self.stream);
        // No subframe is larger than its samples as they are, of 33 bits at most.
        self.bytes.resize(5 * samples.len() + 128, 0);
        let mut writer = BitWriter::new(&mut self.bytes);
        header.into_iter().for_each(|byte| writer.unsigned(byte.into(), 8));
        chosen.into_iter().for_each(|index| self.planes[index].write(&mut writer));
        let size = writer.bytes_used();
        let checksum = BLOCK_CRC.checksum(&self.bytes[..size]);
        self.bytes[size..size + 2].copy_from_slice(&checksum.to_be_bytes());
        &self.bytes[..size + 2]
    }

    /// Fills and plans the planes, and returns those that are to be written.
    fn choose_planes(&mut self, samples: &[i32], frames: usize) -> (Channels, Vec<usize>) {
        let Self { stream: StreamInfo { channels, bits, .. }, planes, analyser, spare, .. } = self;
        if let (2, [left, right, mid, side]) = (*channels, &mut planes[..]) {
            let rooms = [left, right, mid, side].map(|plane| plane.room(frames));
            if dispatch!(Level::new(), _ => split_stereo(samples, rooms)) {
                for (index, plane) in planes.iter_mut().enumerate() {
                    plane.analyse(*bits + u32::from(index == SIDE), analyser);
                }
                return plan_stereo(planes, spare);
            }
        }
        for (channel, plane) in planes[..*channels].iter_mut().enumerate() {
            for (sample, frame) in plane.room(frames).iter_mut().zip(samples.chunks_exact(*channels)) {
                *sample = frame[channel];
            }
            plane.analyse(*bits, analyser);
            plane.plan(spare);
        }
        (Channels::Independent, (0..*channels).collect())
    }
}

/// Estimates choose the pair. Where they are close, or cannot be trusted, the true sizes do.
fn plan_stereo(planes: &mut [Plane], spare: &mut Residual) -> (Channels, Vec<usize>) {
    let estimates =
        PAIRS.map(|(_, pair)| pair.map(|index| planes[index].estimated_bits()).iter().sum::<u64>());
    let is_quiet = planes.iter().any(Plane::is_quiet);
    let close_bits = estimates.into_iter().min().unwrap_or(0) + planes[LEFT].samples().len() as u64 / 4;
    let likely = PAIRS.into_iter().zip(estimates).filter(|&(_, bits)| is_quiet || bits <= close_bits);
    let mut sizes = [None; 4];
    let mut size = |index: usize| *sizes[index].get_or_insert_with(|| planes[index].plan(spare));
    let smallest =
        likely.map(|(pair, _)| pair).min_by_key(|&(_, [first, second])| size(first) + size(second));
    let (channels, pair) = smallest.expect("the best estimate is close to itself");
    (channels, pair.into())
}

/// Says whether the side fits in 32 bits.
#[inline(always)]
fn split_stereo(samples: &[i32], [lefts, rights, mids, sides]: [&mut [i32]; 4]) -> bool {
    let mut fits = true;
    let outputs = lefts.iter_mut().zip(rights).zip(mids.iter_mut().zip(sides));
    for (&[left, right], ((own_left, own_right), (mid, side))) in samples.as_chunks().0.iter().zip(outputs) {
        (*own_left, *own_right, *side) = (left, right, left.wrapping_sub(right));
        *mid = right.wrapping_add(*side >> 1);
        fits &= (*side < 0) == (left < right);
    }
    fits
}
