//! ALAC, Vorbis and MP3, through Symphonia.

mod caf;
mod decode;
mod mp3;
mod surround;
mod tags;
mod track;

use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use symphonia::core::errors::Error as SymphoniaError;
use symphonia::core::formats::{FormatOptions, FormatReader};
use symphonia::core::io::{MediaSource, MediaSourceStream};
use symphonia::default::formats::{IsoMp4Reader, MpaReader, OggReader};

pub(super) use self::caf::{AlacChunks, open_caf};
use self::decode::PacketDecoder;
pub(super) use self::mp3::open_mp3;
use super::bytes::{Fields, Order};
use super::error::{Error, Result, Warnings, damaged, unsupported};
use super::guard::guarded;
use super::reader::Opened;
use super::source::{SharedSource, Source};
use super::{Container, MAX_METADATA_BYTES, Metadata};

/// `metadata` is what our own parsers found.
pub(super) fn open(
    source: Source,
    container: Container,
    mut metadata: Metadata,
    warnings: &mut Warnings,
) -> Result<Opened> {
    let mut source = SharedSource::new(source);
    let is_chained = container == Container::Ogg && ends_in_another_stream(&mut source)?;
    let mut demuxer = demuxer(source.clone(), container)?;
    tags::collect(demuxer.as_mut(), &mut metadata, warnings)?;
    let (decoder, channel_mask) = PacketDecoder::new(source, container, demuxer)?;
    metadata.channel_mask = channel_mask.or(metadata.channel_mask);
    let mut info = decoder.info().clone();
    // The length that is stated is only the first link's.
    info.frames.take_if(|_| is_chained);
    Ok(Opened { info, metadata, decoder: Box::new(decoder) })
}

/// Whether the last page of an Ogg file has another serial number than its first.
fn ends_in_another_stream(source: &mut SharedSource) -> Result<bool> {
    const MOST_PAGE_BYTES: u64 = 65_307;
    const SERIAL: Range<usize> = 14..18;
    let Some(length) = source.length() else { return Ok(false) };
    let (mut first, mut last) = (Vec::new(), Vec::new());
    source.by_ref().take(SERIAL.end as u64).read_to_end(&mut first)?;
    source.seek(SeekFrom::Start(length.saturating_sub(MOST_PAGE_BYTES)))?;
    source.by_ref().take(MOST_PAGE_BYTES).read_to_end(&mut last)?;
    source.rewind()?;
    let header = last.windows(SERIAL.end).rfind(|header| header.starts_with(b"OggS\0"));
    Ok(header.is_some_and(|header| header.get(SERIAL) != first.get(SERIAL)))
}

/// Opens the container at which `source` stands.
fn demuxer(mut source: SharedSource, container: Container) -> Result<Box<dyn FormatReader>> {
    let length = match (container, source.length()) {
        // Given a length, Symphonia guesses an MP3's duration from its first frames, and cuts the audio there.
        (Container::Mp3, _) => None,
        (Container::Mp4, Some(length)) => Some(claimed_mp4_length(&mut source, length)?),
        (_, length) => length,
    };
    let allowance = Arc::new(AtomicU64::new(MAX_METADATA_BYTES));
    let stream = MediaSourceStream::new(
        Box::new(Media { source, length, allowance: allowance.clone() }),
        Default::default(),
    );
    let options = FormatOptions::default();
    let opened = guarded(|| -> Result<Box<dyn FormatReader>, SymphoniaError> {
        Ok(match container {
            Container::Mp4 => Box::new(IsoMp4Reader::try_new(stream, options)?),
            Container::Ogg => Box::new(OggReader::try_new(stream, options)?),
            _ => Box::new(MpaReader::try_new(stream, options)?),
        })
    })?;
    if allowance.swap(u64::MAX, Relaxed) == 0 {
        return Err(Error::TooMuchMetadata);
    }
    opened.map_err(|error| match error {
        SymphoniaError::Unsupported(_) if container == Container::Mp4 && length.is_none() => {
            unsupported("it has no index before its audio, where a pipe needs it: name the file instead")
        }
        error => explain(error),
    })
}

/// Where the audio atom says that the file ends, if it was cut short. Symphonia would skip such an atom.
fn claimed_mp4_length(source: &mut SharedSource, length: u64) -> Result<u64> {
    let (mut position, mut atom) = (0u64, [0; 16]);
    for _ in 0..64 {
        if position.saturating_add(16) > length {
            break;
        }
        source.seek(SeekFrom::Start(position))?;
        source.read_exact(&mut atom)?;
        let mut fields = Fields::new(&atom, Order::Big);
        let (size, _id, long_size) = (fields.u32()?, fields.bytes(4)?, fields.u64()?);
        position = position.saturating_add(if size == 1 { long_size } else { size.into() });
    }
    source.rewind()?;
    Ok(if atom[4..8] == *b"mdat" && position < 1 << 40 { position.max(length) } else { length })
}

/// Moves as many whole frames as fit from a packet's unused samples, and returns their number.
fn hand_out(decoded: &[f64], used: &mut usize, channels: usize, samples: &mut [f64]) -> usize {
    let frames = (decoded.len() - *used).min(samples.len()) / channels;
    samples[..frames * channels].copy_from_slice(&decoded[*used..][..frames * channels]);
    *used += frames * channels;
    frames
}

fn explain(error: SymphoniaError) -> Error {
    match error {
        SymphoniaError::IoError(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
            damaged("it ends too soon")
        }
        SymphoniaError::IoError(error) => error.into(),
        SymphoniaError::Unsupported(feature) => unsupported(format!("damaged or not supported ({feature})")),
        SymphoniaError::DecodeError(cause) => damaged(cause),
        error => damaged(error.to_string()),
    }
}

struct Media {
    source: SharedSource,
    length: Option<u64>,
    /// The bytes that may still be read. It holds Symphonia's headers to our limit on metadata.
    allowance: Arc<AtomicU64>,
}

impl Read for Media {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.source.by_ref().take(self.allowance.load(Relaxed)).read(buffer)?;
        self.allowance.fetch_sub(read as u64, Relaxed);
        Ok(read)
    }
}

impl Seek for Media {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        match (to, self.length) {
            (SeekFrom::End(0), Some(length)) => self.source.seek(SeekFrom::Start(length)),
            _ => self.source.seek(to),
        }
    }
}

impl MediaSource for Media {
    fn is_seekable(&self) -> bool {
        self.source.length().is_some()
    }

    fn byte_len(&self) -> Option<u64> {
        self.length
    }
}
