//! Writes uncompressed samples between a container's header and trailer.

use std::io::Write;

use super::{Encoding, PIECE_BYTES};
use crate::bytes::Order;
use crate::error::Result;
use crate::sink::Sink;
use crate::{OutputContainer, OutputSpec, SampleFormat};

/// The bytes around uncompressed samples.
pub(crate) trait Envelope: Send {
    /// What comes before the samples: equally long for any number of frames, known or not.
    fn header(&self, frames: Option<u64>) -> Result<Vec<u8>>;

    /// The chunks that come after them.
    fn trailer(&self) -> &[u8];
}

pub(crate) struct PcmEncoder {
    envelope: Option<Box<dyn Envelope>>,
    encoding: Encoding,
    order: Order,
    piece: Vec<u8>,
}

impl PcmEncoder {
    /// Writes the header, if there is an envelope.
    pub fn new(spec: &OutputSpec, envelope: Option<Box<dyn Envelope>>, sink: &mut Sink) -> Result<Self> {
        if let Some(envelope) = &envelope {
            sink.write_all(&envelope.header(spec.frames)?)?;
        }
        let (encoding, order) = match (spec.container, spec.format) {
            (OutputContainer::Aiff, SampleFormat::I8) => (Encoding::I8, Order::Big),
            (OutputContainer::Aiff, format) => (Encoding::of(format), Order::Big),
            (_, format) => (Encoding::of(format), Order::Little),
        };
        Ok(Self { envelope, encoding, order, piece: Vec::new() })
    }

    pub fn write<S>(
        &mut self,
        samples: &[S],
        pack: fn(Encoding, Order, &[S], &mut [u8]),
        sink: &mut Sink,
    ) -> Result<()> {
        let sample_bytes = self.encoding.bytes();
        for samples in samples.chunks(PIECE_BYTES / sample_bytes) {
            let bytes = samples.len() * sample_bytes;
            if self.piece.len() < bytes {
                self.piece.resize(bytes, 0);
            }
            pack(self.encoding, self.order, samples, &mut self.piece[..bytes]);
            sink.write_all(&self.piece[..bytes])?;
        }
        Ok(())
    }

    pub fn state_length(&self, frames: u64, sink: &mut Sink) -> Result<()> {
        if let Some(envelope) = self.envelope.as_ref().filter(|_| !sink.is_pipe()) {
            sink.rewrite_start(&envelope.header(Some(frames))?)?;
        }
        Ok(())
    }

    pub fn finish(self, spec: &OutputSpec, frames: u64, sink: &mut Sink) -> Result<()> {
        let Some(envelope) = self.envelope else { return Ok(()) };
        let length_is_stated = !sink.is_pipe() || spec.frames == Some(frames);
        // Where the length is not stated, a reader would take a pad byte for a sample.
        if length_is_stated && spec.audio_bytes(frames) % 2 == 1 {
            sink.write_all(&[0])?;
        }
        sink.write_all(envelope.trailer())?;
        if !sink.is_pipe() && spec.frames != Some(frames) {
            sink.rewrite_start(&envelope.header(Some(frames))?)?;
        }
        Ok(())
    }
}
