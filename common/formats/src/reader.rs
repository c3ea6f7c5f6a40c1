//! Opens a file by its content and hands out its samples.

use std::io::{Read, Seek};
use std::path::Path;

use super::bytes::Order;
use super::chunks::{Budget, Extent};
use super::decoder::{Opened, warn_truncated};
use super::error::{Error, Result, Warning, Warnings, unsupported};
use super::metadata::tolerate;
use super::pcm::{self, Encoding, Layout};
use super::source::Source;
use super::{Container, FileType, Info, Metadata, RawLayout, aiff, caf, compressed, flac, id3, wav};

/// An audio file or stream, open for reading.
pub struct Reader {
    opened: Opened,
    warnings: Warnings,
    can_seek: bool,
    next_frame: u64,
}

impl Reader {
    /// Opens a file, whatever its extension says.
    pub fn open(path: &Path) -> Result<Self> {
        Self::new(Source::open(path)?, None)
    }

    /// Reads a stream that cannot seek. Metadata that follows the audio is not seen.
    pub fn from_pipe(pipe: Box<dyn Read + Send>) -> Result<Self> {
        Self::new(Source::pipe(pipe), None)
    }

    /// Reads anything that behaves as a file, such as a `Cursor`.
    pub fn from_seekable(file: impl Read + Seek + Send + 'static) -> Result<Self> {
        Self::new(Source::seekable(Box::new(file))?, None)
    }

    /// Opens a file that has no header.
    pub fn open_raw(path: &Path, layout: RawLayout) -> Result<Self> {
        Self::new(Source::open(path)?, Some(layout))
    }

    /// Reads a stream that has no header.
    pub fn from_raw_pipe(pipe: Box<dyn Read + Send>, layout: RawLayout) -> Result<Self> {
        Self::new(Source::pipe(pipe), Some(layout))
    }

    fn new(source: Source, raw: Option<RawLayout>) -> Result<Self> {
        let can_seek = !source.is_pipe();
        let mut warnings = Warnings::default();
        let opened = match raw {
            Some(layout) => open_raw(source, layout, &mut warnings)?,
            None => open_by_content(source, &mut warnings)?,
        };
        Ok(Self { opened, warnings, can_seek, next_frame: 0 })
    }

    /// The format and the length.
    pub fn info(&self) -> &Info {
        &self.opened.info
    }

    /// Everything in the file besides its samples.
    pub fn metadata(&self) -> &Metadata {
        &self.opened.metadata
    }

    /// What was wrong with the file so far. Reading can add to it, so ask after the last read.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings.0
    }

    /// Whether [`seek`](Self::seek) works: it does not on a pipe.
    pub fn can_seek(&self) -> bool {
        self.can_seek
    }

    /// Fills `samples` with whole interleaved frames, full scale being 1, and returns the number of frames.
    /// That is fewer than fit only at the end, and 0 after it.
    pub fn read(&mut self, samples: &mut [f64]) -> Result<usize> {
        let channels = self.info().channels;
        let mut frames = 0;
        while frames < samples.len() / channels {
            let read = self.opened.decoder.read(&mut samples[frames * channels..], &mut self.warnings)?;
            if read == 0 {
                if let Some(claimed) = self.info().frames.filter(|&claimed| claimed > self.next_frame) {
                    warn_truncated(&mut self.warnings, self.next_frame, claimed);
                }
                break;
            }
            frames += read;
            self.next_frame = self.next_frame.saturating_add(read as u64);
        }
        Ok(frames)
    }

    /// Makes `frame` the next one to be read, exactly. Past the end, nothing more is read.
    pub fn seek(&mut self, frame: u64) -> Result<()> {
        if !self.can_seek {
            return Err(unsupported("a pipe cannot seek"));
        }
        self.opened.decoder.seek(frame)?;
        self.next_frame = frame;
        Ok(())
    }
}

fn open_raw(source: Source, raw: RawLayout, warnings: &mut Warnings) -> Result<Opened> {
    let RawLayout { rate_hz, channels, format, big_endian } = raw;
    let order = if big_endian { Order::Big } else { Order::Little };
    let layout = Layout { rate_hz, channels, encoding: Encoding::of(format), order, bits: format.bits() };
    let extent = Extent { start: 0, bytes: None };
    pcm::open(source, (Container::Raw, None), layout, extent, Metadata::default(), warnings)
}

fn open_by_content(mut source: Source, warnings: &mut Warnings) -> Result<Opened> {
    let (mut metadata, mut budget) = (Metadata::default(), Budget::default());
    while let Some(size) = id3::tag_bytes(source.peek(10)?) {
        budget.spend(size)?;
        tolerate(id3::parse(&source.take_bytes(size)?, &mut metadata, warnings), "the ID3 tag", warnings)?;
    }
    let has_id3 = source.position() > 0;
    let start = source.peek(FileType::SIGNATURE_BYTES)?;
    if start.is_empty() && !has_id3 {
        return Err(unsupported("it is empty, without even a header"));
    }
    // MP3 has no signature, so it is the last guess.
    match FileType::of_start(start).map_or(Container::Mp3, |row| row.container) {
        Container::Wav | Container::Rf64 | Container::W64 => wav::open(source, metadata, warnings),
        Container::Aiff => aiff::open(source, metadata, warnings),
        Container::Caf => caf::open(source, metadata, warnings),
        Container::Flac => flac::open(source, metadata, warnings),
        container @ (Container::Mp4 | Container::Ogg) => {
            compressed::open(source, container, metadata, warnings)
        }
        Container::Mp3 => compressed::open_mp3(source, metadata, warnings),
        Container::Raw => Err(Error::UnknownFormat),
    }
}
