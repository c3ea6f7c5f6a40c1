//! The `bext` chunk of a Broadcast Wave file (EBU Tech 3285).

use super::Text;
use crate::bytes::{Fields, Order, Put};
use crate::error::Result;

/// Who made a recording, and when in the day it starts.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Broadcast {
    /// Free text, up to 256 bytes.
    pub description: Text,
    /// The recorder or the producer.
    pub originator: Text,
    /// The originator's id for the file.
    pub originator_reference: Text,
    /// The day of the recording.
    pub date: Text,
    /// The time on the recorder's clock.
    pub time: Text,
    /// The first frame's distance from midnight, in frames.
    pub time_reference: u64,
    /// The chunk's version. Loudness counts from version 2.
    pub version: u16,
    /// The SMPTE unique material identifier, up to 64 bytes.
    pub umid: Vec<u8>,
    /// Loudness, its range, the true peak, and the highest momentary and short-term loudness, in 0.01 dB.
    pub loudness: [i16; 5],
    /// One line for each coding that the audio has been through.
    pub coding_history: Text,
}

const RESERVED_BYTES: usize = 180;

impl Broadcast {
    /// The value of a loudness field that was not measured.
    pub(super) const UNMEASURED: i16 = i16::MAX;

    pub(crate) fn parse(body: &[u8], order: Order) -> Result<Self> {
        let mut fields = Fields::new(body, order);
        let mut text = |bytes| fields.bytes(bytes).map(Text::from_field);
        let mut chunk = Self {
            description: text(256)?,
            originator: text(32)?,
            originator_reference: text(32)?,
            date: text(10)?,
            time: text(8)?,
            time_reference: u64::from(fields.u32()?) | u64::from(fields.u32()?) << 32,
            ..Self::default()
        };
        // The timecode matters most, so a chunk that stops after it still counts.
        if fields.rest().len() >= 2 + 64 + 10 + RESERVED_BYTES {
            chunk.version = fields.u16()?;
            chunk.umid = fields.bytes(64)?.to_vec();
            for value in &mut chunk.loudness {
                *value = fields.u16()? as i16;
            }
            fields.bytes(RESERVED_BYTES)?;
            chunk.coding_history = Text::from_field(fields.rest());
        }
        Ok(chunk)
    }

    pub(crate) fn body(&self) -> Vec<u8> {
        let mut body = Vec::new();
        body.padded(self.description.bytes(), 256).padded(self.originator.bytes(), 32);
        body.padded(self.originator_reference.bytes(), 32)
            .padded(self.date.bytes(), 10)
            .padded(self.time.bytes(), 8);
        body.le64(self.time_reference).le16(self.version).padded(&self.umid, 64);
        for value in self.loudness {
            body.le16(value as u16);
        }
        body.padded(&[], RESERVED_BYTES).put(self.coding_history.bytes());
        // Simple readers lose their way after an odd chunk, and this one comes before the audio.
        body.resize(body.len().next_multiple_of(2), 0);
        body
    }
}
