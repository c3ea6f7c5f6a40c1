//! ALAC in a CAF file, by its packet table.

use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::codecs::audio::well_known::CODEC_ID_ALAC;
use symphonia::core::packet::Packet;
use symphonia::core::units::{Duration, Timestamp};

use super::track::{Track, hand_out};
use crate::bytes::{Fields, Order};
use crate::decoder::{Decoder, Opened};
use crate::error::{Result, Warnings, damaged};
use crate::source::Source;
use crate::{Container, Metadata};

/// The packet count, the frame count, and the frames to trim at each end.
const TABLE_HEADER_BYTES: usize = 24;
/// A packet of 65536 frames and 8 channels of 32 bits is half of this.
const MOST_PACKET_BYTES: u64 = 4 << 20;

/// What a CAF file's chunks say of its ALAC.
#[derive(Default)]
pub(crate) struct AlacChunks {
    pub packet_frames: u32,
    pub cookie: Vec<u8>,
    pub packet_table: Vec<u8>,
}

struct CafDecoder {
    source: Source,
    audio_start: u64,
    track: Track,
    chunks: AlacChunks,
    /// Where the next packet's size is in the table.
    table_offset: usize,
    /// The last packet's samples, and how many of them are used up.
    decoded: Vec<f64>,
    used: usize,
}

/// `source` stands at the first packet.
pub(crate) fn open_caf(source: Source, chunks: AlacChunks, mut metadata: Metadata) -> Result<Opened> {
    if chunks.packet_table.len() < TABLE_HEADER_BYTES || chunks.packet_frames == 0 {
        let place = if source.is_pipe() { " before the audio, where a pipe needs it" } else { "" };
        return Err(damaged(format!("its ALAC has no packet table{place}")));
    }
    let mut fields = Fields::new(&chunks.packet_table, Order::Big);
    let (packet_count, stated_frames) = (fields.u64()?, fields.u64()?);
    let last_packet_frame = packet_count.saturating_sub(1).saturating_mul(chunks.packet_frames.into());

    let mut parameters = AudioCodecParameters::new();
    parameters.for_codec(CODEC_ID_ALAC).with_extra_data(chunks.cookie[..].into());
    let track = Track::new(&parameters, Container::Caf)?;
    metadata.channel_mask = track.channel_mask.or(metadata.channel_mask);
    let (mut info, audio_start) = (track.info.clone(), source.position());
    let mut decoder = CafDecoder {
        source,
        audio_start,
        track,
        chunks,
        table_offset: TABLE_HEADER_BYTES,
        decoded: Vec::new(),
        used: 0,
    };
    // Some writers count the last packet as full, so only that packet knows the length.
    if !decoder.source.is_pipe() {
        let last_frames =
            decoder.seek(last_packet_frame).map_or(0, |()| decoder.decoded.len() / info.channels);
        info.frames = Some(if last_frames > 0 {
            last_packet_frame.saturating_add(last_frames as u64)
        } else {
            stated_frames
        });
        decoder.seek(0)?;
    }
    Ok(Opened { info, metadata, decoder: Box::new(decoder) })
}

impl CafDecoder {
    /// Sizes take seven bits a byte; the eighth says that more follow. Zeros pad the table, so one ends it.
    fn next_packet_bytes(&mut self) -> Option<u64> {
        let mut size = 0;
        loop {
            let byte = *self.chunks.packet_table.get(self.table_offset)?;
            self.table_offset += 1;
            size = (size << 7 | u64::from(byte & 0x7F)).min(MOST_PACKET_BYTES);
            if byte < 0x80 {
                if size == 0 {
                    self.chunks.packet_table.truncate(self.table_offset - 1);
                }
                return Some(size).filter(|&size| size > 0);
            }
        }
    }

    /// Leaves no samples at the end, and says whether that came before the table's.
    fn decode_packet(&mut self) -> Result<bool> {
        (self.decoded, self.used) = (Vec::new(), 0);
        let Some(size) = self.next_packet_bytes() else { return Ok(false) };
        let bytes = self.source.take_bytes(size)?;
        if (bytes.len() as u64) < size {
            return Ok(true);
        }
        self.track.decode(&Packet::new(0, Timestamp::ZERO, Duration::ZERO, bytes), &mut self.decoded)?;
        Ok(false)
    }
}

impl Decoder for CafDecoder {
    fn read(&mut self, samples: &mut [f64], warnings: &mut Warnings) -> Result<usize> {
        if self.used == self.decoded.len() && self.decode_packet()? && self.source.is_pipe() {
            warnings.add("truncated: the audio ends before its last packet");
        }
        Ok(hand_out(&self.decoded, &mut self.used, self.track.info.channels, samples))
    }

    fn seek(&mut self, frame: u64) -> Result<()> {
        let packet_frames = u64::from(self.chunks.packet_frames);
        self.table_offset = TABLE_HEADER_BYTES;
        let passed_bytes: u64 = (0..frame / packet_frames).map_while(|_| self.next_packet_bytes()).sum();
        self.source.seek_to(self.audio_start)?;
        self.source.skip(passed_bytes)?;
        self.decode_packet()?;
        self.used = ((frame % packet_frames) as usize)
            .saturating_mul(self.track.info.channels)
            .min(self.decoded.len());
        Ok(())
    }
}
