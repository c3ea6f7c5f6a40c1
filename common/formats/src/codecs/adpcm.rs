//! 4-bit ADPCM: IMA's in the blocks of WAV and of QuickTime, and Microsoft's.

use super::coding::{Coding, Decode, PacketCodec};
use crate::error::{Result, damaged};
use crate::{Codec, Info};

/// IMA's recommended practice, revision 3.00, section 6.
const STEPS: [i32; 89] = [
    7, 8, 9, 10, 11, 12, 13, 14, 16, 17, 19, 21, 23, 25, 28, 31, 34, 37, 41, 45, 50, 55, 60, 66, 73, 80, 88,
    97, 107, 118, 130, 143, 157, 173, 190, 209, 230, 253, 279, 307, 337, 371, 408, 449, 494, 544, 598, 658,
    724, 796, 876, 963, 1060, 1166, 1282, 1411, 1552, 1707, 1878, 2066, 2272, 2499, 2749, 3024, 3327, 3660,
    4026, 4428, 4871, 5358, 5894, 6484, 7132, 7845, 8630, 9493, 10442, 11487, 12635, 13899, 15289, 16818,
    18500, 20350, 22385, 24623, 27086, 29794, 32767,
];
const MICROSOFT_WEIGHTS: [[i32; 2]; 7] =
    [[256, 0], [512, -256], [0, 0], [192, 64], [240, 0], [460, -208], [392, -232]];
/// By the size of a code.
const MICROSOFT_GROWTH: [i32; 9] = [230, 230, 230, 230, 307, 409, 512, 614, 768];

/// A QuickTime block holds 64 frames of one channel.
pub(crate) const QUICKTIME_BLOCK_BYTES: usize = 34;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Ima,
    QuickTime,
    Microsoft,
}

#[derive(Clone, Copy)]
struct Adpcm {
    kind: Kind,
    channels: usize,
    block_bytes: usize,
}

/// A packet is any number of blocks, of which the last may be short.
pub(crate) fn coding(kind: Kind, rate_hz: u32, channels: usize, block_bytes: usize) -> Result<Coding> {
    let info = Info::coded(Codec::Adpcm, Some(16), rate_hz, channels)?;
    let codec = Adpcm { kind, channels, block_bytes };
    if codec.block_frames(block_bytes) == 0 {
        return Err(damaged(format!("its ADPCM claims blocks of {block_bytes} bytes")));
    }
    Ok(Coding::new(Info { bits: Some(4), ..info }, None, codec))
}

#[derive(Clone, Copy, Default)]
struct Ima {
    value: i32,
    index: usize,
}

impl Ima {
    fn next(&mut self, code: u8) -> i32 {
        let step = STEPS[self.index];
        let size =
            (step >> 3) + (0..3).map(|bit| i32::from(code >> bit & 1) * (step >> (2 - bit))).sum::<i32>();
        self.value = (self.value + if code & 8 == 0 { size } else { -size }).clamp(-32_768, 32_767);
        let change = [-1, -1, -1, -1, 2, 4, 6, 8][usize::from(code & 7)];
        self.index = self.index.saturating_add_signed(change).min(STEPS.len() - 1);
        self.value
    }
}

impl Adpcm {
    fn block_frames(&self, bytes: usize) -> usize {
        let each = bytes / self.channels;
        match self.kind {
            Kind::Ima if self.channels == 1 => each.checked_sub(4).map_or(0, |codes| 1 + 2 * codes),
            Kind::Ima => each.checked_sub(4).map_or(0, |codes| 1 + codes / 4 * 8),
            Kind::QuickTime => each / QUICKTIME_BLOCK_BYTES * 64,
            Kind::Microsoft => {
                bytes.checked_sub(7 * self.channels).map_or(0, |codes| 2 + 2 * codes / self.channels)
            }
        }
    }

    /// Fills `values` with one channel of a block. `ima` is where that channel's last block left off.
    fn decode(&self, block: &[u8], channel: usize, ima: &mut Ima, values: &mut [i32]) -> Option<()> {
        let channels = self.channels;
        let word = |at: usize| i32::from(i16::from_le_bytes([block[at], block[at + 1]]));
        match self.kind {
            Kind::Ima => {
                *ima = Ima { value: word(4 * channel), index: block[4 * channel + 2].into() };
                STEPS.get(ima.index)?;
                values[0] = ima.value;
                for (number, value) in values[1..].iter_mut().enumerate() {
                    let byte = block[4 * (channels * (1 + number / 8) + channel) + number % 8 / 2];
                    *value = ima.next(byte >> (4 * (number % 2)));
                }
            }
            Kind::QuickTime => {
                let block = &block[channel * QUICKTIME_BLOCK_BYTES..];
                let header = i32::from(i16::from_be_bytes([block[0], block[1]]));
                let stated = Ima { value: header & !0x7F, index: header as usize & 0x7F };
                STEPS.get(stated.index)?;
                // The header has only the top 9 bits of the value, so the last block's is better if it agrees.
                if stated.index != ima.index || (stated.value - ima.value).abs() > 0x7F {
                    *ima = stated;
                }
                for (number, value) in values.iter_mut().enumerate() {
                    *value = ima.next(block[2 + number / 2] >> (4 * (number % 2)));
                }
            }
            Kind::Microsoft => {
                let weights = MICROSOFT_WEIGHTS.get(usize::from(block[channel]))?;
                let mut step = word(channels + 2 * channel);
                (values[1], values[0]) = (word(3 * channels + 2 * channel), word(5 * channels + 2 * channel));
                for frame in 2..values.len() {
                    let number = (frame - 2) * channels + channel;
                    let code = i32::from((block[7 * channels + number / 2] << (4 * (number % 2))) as i8 >> 4);
                    let guess = (values[frame - 1] * weights[0] + values[frame - 2] * weights[1]) >> 8;
                    values[frame] = (guess + code * step).clamp(-32_768, 32_767);
                    step = ((step * MICROSOFT_GROWTH[code.unsigned_abs() as usize]) >> 8).clamp(16, 1 << 20);
                }
            }
        }
        Some(())
    }
}

impl PacketCodec for Adpcm {
    fn frames(&self, packet: &[u8], _memory: &mut u64) -> Option<u64> {
        Some(packet.chunks(self.block_bytes).map(|block| self.block_frames(block.len()) as u64).sum())
    }

    fn decoder(&self) -> Result<Decode> {
        let (codec, mut states, mut values) = (*self, vec![Ima::default(); self.channels], Vec::new());
        Ok(Box::new(move |packet, samples| {
            samples.clear();
            for block in packet.chunks(codec.block_bytes).filter(|block| codec.block_frames(block.len()) > 0)
            {
                let start = samples.len();
                values.resize(codec.block_frames(block.len()), 0);
                samples.resize(start + values.len() * codec.channels, 0.0);
                for (channel, ima) in states.iter_mut().enumerate() {
                    codec.decode(block, channel, ima, &mut values)?;
                    let places = samples[start + channel..].iter_mut().step_by(codec.channels);
                    places.zip(&values).for_each(|(sample, &value)| *sample = f64::from(value) / 32_768.0);
                }
            }
            Some(())
        }))
    }
}
