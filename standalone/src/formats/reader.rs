//! Opens a file by its content and hands out its samples.

use std::io::{Read, Seek};
use std::path::Path;

use super::bytes::Order;
use super::chunks::{Budget, Extent};
use super::error::{Result, Warning, Warnings, unsupported};
use super::metadata::tolerate;
use super::pcm::{self, Encoding, Layout};
use super::source::Source;
use super::{Container, Info, Metadata, RawLayout, aiff, caf, compressed, flac, id3, wav};

/// A codec's side of a [`Reader`].
pub(super) trait Decoder: Send {
    /// Gives some frames, or 0 at the end. `samples` has room for one frame at least.
    fn read(&mut self, samples: &mut [f64], warnings: &mut Warnings) -> Result<usize>;

    fn seek(&mut self, frame: u64) -> Result<()>;
}

/// What a container's parser returns.
pub(super) struct Opened {
    pub info: Info,
    pub metadata: Metadata,
    pub decoder: Box<dyn Decoder>,
}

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

pub(super) fn warn_truncated(warnings: &mut Warnings, present_frames: u64, claimed_frames: u64) {
    warnings.add(format!("truncated: the audio ends after {present_frames} of its {claimed_frames} frames"));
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
    let start = source.peek(12)?;
    let word = |at: usize| start.get(at..at + 4).unwrap_or_default();
    match (word(0), word(4), word(8)) {
        (b"RIFF" | b"RIFX" | b"RF64" | b"BW64", _, b"WAVE") | (b"riff", b"\x2E\x91\xCF\x11", _) => {
            wav::open(source, metadata, warnings)
        }
        (b"FORM", _, b"AIFF" | b"AIFC") => aiff::open(source, metadata, warnings),
        (b"caff", ..) => caf::open(source, metadata, warnings),
        (b"fLaC", ..) => flac::open(source, metadata, warnings),
        (b"OggS", ..) => compressed::open(source, Container::Ogg, metadata, warnings),
        (_, b"ftyp", _) => compressed::open(source, Container::Mp4, metadata, warnings),
        _ if start.is_empty() && !has_id3 => Err(unsupported("it is empty, without even a header")),
        _ => compressed::open_mp3(source, metadata, warnings),
    }
}
