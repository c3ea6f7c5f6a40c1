//! Symphonia's readers of MP4, Ogg and MP3, held to our limits and speaking in our errors.

use std::io::{self, Read, Seek, SeekFrom};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use symphonia::core::errors::Error as SymphoniaError;
use symphonia::core::formats::{FormatOptions, FormatReader};
use symphonia::core::io::{MediaSource, MediaSourceStream};
use symphonia::default::formats::{IsoMp4Reader, MpaReader, OggReader};

use crate::bytes::{Fields, Order};
use crate::error::{Error, Result, damaged, unsupported};
use crate::guard::guarded;
use crate::source::SharedSource;
use crate::{Container, MAX_METADATA_BYTES};

/// Opens the container at which `source` stands.
pub(super) fn demuxer(mut source: SharedSource, container: Container) -> Result<Box<dyn FormatReader>> {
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

pub(super) fn explain(error: SymphoniaError) -> Error {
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
