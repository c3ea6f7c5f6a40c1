//! The checksums of a block's header, of the block, and of all the audio.

use crc::{CRC_8_SMBUS, CRC_16_UMTS, Crc, Table};

use crate::bytes::Order;
use crate::pcm::{Encoding, pack_integers};

pub(super) static HEADER_CRC: Crc<u8> = Crc::<u8>::new(&CRC_8_SMBUS);
pub(super) static BLOCK_CRC: Crc<u16, Table<16>> = Crc::<u16, Table<16>>::new(&CRC_16_UMTS);

/// The MD5 of interleaved samples, each signed and little-endian in as few bytes as hold it.
pub(super) struct AudioMd5 {
    context: md5::Context,
    encoding: Encoding,
}

impl AudioMd5 {
    pub fn new(bits: u32) -> Self {
        let encoding = [Encoding::I8, Encoding::I16, Encoding::I24, Encoding::I32][(bits as usize - 1) / 8];
        Self { context: md5::Context::new(), encoding }
    }

    pub fn add(&mut self, samples: &[i32]) {
        let mut room = [0; 4096];
        for samples in samples.chunks(room.len() / 4) {
            let bytes = &mut room[..samples.len() * self.encoding.bytes()];
            pack_integers(self.encoding, Order::Little, samples, bytes);
            self.context.consume(bytes);
        }
    }

    pub fn sum(&self) -> [u8; 16] {
        self.context.clone().finalize().0
    }
}
