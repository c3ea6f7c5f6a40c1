//! Opens a file by its content and hands out its samples.

use std::io::{Read, Seek};
use std::num::NonZeroUsize;
use std::path::Path;

use super::bytes::Order;
use super::chunks::{Budget, Extent};
use super::decoder::{Opened, warn_truncated};
use super::error::{Error, Result, Warning, Warnings, needs_ffmpeg, unsupported};
use super::metadata::tolerate;
use super::pcm::{self, Encoding, Layout};
use super::source::Source;
use super::tracks::TrackChoice;
use super::{Container, FileType, Info, Metadata, RawLayout, has_audio_extension};
use super::{aiff, au, caf, dsd, ffmpeg, flac, foreign, id3, joined, matroska, mp4, mpeg, ogg, sphere, wav};

/// How to open a file. The default reads its usual track, and starts no other program.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The layout of samples that have no header.
    pub raw: Option<RawLayout>,
    /// Which of the audio tracks to read, counted from 1.
    pub track: Option<NonZeroUsize>,
    /// Whether a file that Resinc does not read itself goes through the `ffmpeg` on the PATH.
    pub may_run_ffmpeg: bool,
}

impl ReadOptions {
    /// Options that let ffmpeg read what Resinc does not.
    pub fn with_ffmpeg(raw: Option<RawLayout>, track: Option<NonZeroUsize>) -> Self {
        Self { raw, track, may_run_ffmpeg: true }
    }

    fn raw(layout: RawLayout) -> Self {
        Self { raw: Some(layout), ..Self::default() }
    }
}

/// An audio file or stream, open for reading.
pub struct Reader {
    opened: Opened,
    warnings: Warnings,
    can_seek: bool,
    next_frame: u64,
    /// After a seek past the end, `next_frame` no longer tells the length.
    has_sought: bool,
}

impl Reader {
    /// Opens a file, whatever its extension says.
    pub fn open(path: &Path) -> Result<Self> {
        Self::new(Source::open(path)?, ReadOptions::default())
    }

    /// Reads a stream that cannot seek. Metadata that follows the audio is not seen.
    pub fn from_pipe(pipe: Box<dyn Read + Send>) -> Result<Self> {
        Self::new(Source::pipe(pipe), ReadOptions::default())
    }

    /// Reads anything that behaves as a file, such as a `Cursor`.
    pub fn from_seekable(file: impl Read + Seek + Send + 'static) -> Result<Self> {
        Self::new(Source::seekable(Box::new(file))?, ReadOptions::default())
    }

    /// Opens a file that has no header.
    pub fn open_raw(path: &Path, layout: RawLayout) -> Result<Self> {
        Self::new(Source::open(path)?, ReadOptions::raw(layout))
    }

    /// Reads a stream that has no header.
    pub fn from_raw_pipe(pipe: Box<dyn Read + Send>, layout: RawLayout) -> Result<Self> {
        Self::new(Source::pipe(pipe), ReadOptions::raw(layout))
    }

    /// Opens a file as `options` say.
    pub fn open_with(path: &Path, options: ReadOptions) -> Result<Self> {
        let source = Source::open(path)?;
        let may_run_ffmpeg = options.may_run_ffmpeg && !source.is_pipe();
        // ffmpeg is slow to start, so it is not asked about every text and picture in a folder.
        let is_for_ffmpeg = |error: &Error| match error {
            Error::UnknownFormat => has_audio_extension(path),
            error => matches!(error, Error::NeedsFfmpeg(_)),
        };
        match Self::new(source, options) {
            Err(refusal) if may_run_ffmpeg && is_for_ffmpeg(&refusal) => {
                let mut warnings = Warnings::default();
                let opened = ffmpeg::open(path, TrackChoice(options.track), refusal, &mut warnings)?;
                Ok(Self { opened, warnings, can_seek: true, next_frame: 0, has_sought: false })
            }
            result => result,
        }
    }

    /// Reads a stream that cannot seek as `options` say. It never goes through ffmpeg.
    pub fn from_pipe_with(pipe: Box<dyn Read + Send>, options: ReadOptions) -> Result<Self> {
        Self::new(Source::pipe(pipe), options)
    }

    fn new(source: Source, options: ReadOptions) -> Result<Self> {
        let (can_seek, track) = (!source.is_pipe(), TrackChoice(options.track));
        let mut warnings = Warnings::default();
        let opened = match options.raw {
            Some(layout) => open_raw(source, layout, &mut warnings)?,
            None => open_by_content(source, track, &mut warnings)?,
        };
        if !matches!(opened.info.container, Container::Mp4 | Container::Matroska | Container::Ogg) {
            track.among(1, 0, &mut warnings)?;
        }
        let open_next =
            |source, warnings: &mut Warnings| open_by_content(source, TrackChoice::default(), warnings);
        let opened = joined::join(opened, open_next, &mut warnings)?;
        Ok(Self { opened, warnings, can_seek, next_frame: 0, has_sought: false })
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

    /// Lets a file's FLAC or ALAC be decoded ahead on up to `cores` threads, until the next seek. The samples and
    /// the warnings stay the same. A pipe is not read ahead.
    pub fn use_cores(&mut self, cores: usize) {
        if self.can_seek {
            self.opened.decoder.use_cores(cores);
        }
    }

    /// The frames by which decimated DSD rings before its start, and again after its end.
    pub const DSD_RINGING_FRAMES: usize = dsd::REACH;

    /// Lowers the rate of DSD that has not been read yet to an eighth, and says whether it could. That is much
    /// faster than reading every bit, and true to -200 dB up to 48 kHz in DSD64. The reader then cannot seek,
    /// and gives the [ringing](Self::DSD_RINGING_FRAMES) too.
    pub fn decimate_dsd(&mut self) -> bool {
        let Opened { info, decoder, .. } = &mut self.opened;
        let is_decimated = decoder.decimate_dsd();
        if is_decimated {
            let frames = info.frames.map(|frames| frames / 8 + 2 * Self::DSD_RINGING_FRAMES as u64);
            (info.rate_hz, info.frames, self.can_seek) = (info.rate_hz / 8, frames, false);
        }
        is_decimated
    }

    /// Fills `samples` with whole interleaved frames, full scale being 1, and returns the number of frames.
    /// That is fewer than fit only at the end, and 0 after it.
    pub fn read(&mut self, samples: &mut [f64]) -> Result<usize> {
        let channels = self.info().channels;
        let mut frames = 0;
        while frames < samples.len() / channels {
            let read = self.opened.decoder.read(&mut samples[frames * channels..], &mut self.warnings)?;
            if read == 0 {
                match (self.info().frames, self.next_frame) {
                    (Some(claimed), present) if present < claimed => {
                        warn_truncated(&mut self.warnings, present, claimed)
                    }
                    (Some(claimed), present) if present > claimed && !self.has_sought => {
                        self.warnings.add(format!(
                            "its header states {claimed} frames, but {present} follow: all are read"
                        ));
                    }
                    _ => {}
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
        (self.next_frame, self.has_sought) = (frame, true);
        Ok(())
    }
}

fn open_raw(source: Source, raw: RawLayout, warnings: &mut Warnings) -> Result<Opened> {
    let RawLayout { rate_hz, channels, format, big_endian } = raw;
    let order = if big_endian { Order::Big } else { Order::Little };
    let layout = Layout { rate_hz, channels, encoding: Encoding::of(format), order, bits: format.bits() };
    let extent = Extent { start: 0, bytes: None, following: None };
    pcm::open(source, (Container::Raw, None), layout, extent, Metadata::default(), warnings)
}

fn open_by_content(mut source: Source, track: TrackChoice, warnings: &mut Warnings) -> Result<Opened> {
    let (mut metadata, mut budget) = (Metadata::default(), Budget::default());
    while let Some(size) = id3::tag_bytes(source.peek(10)?) {
        budget.spend(size)?;
        tolerate(id3::parse(&source.take_bytes(size)?, &mut metadata, warnings), "the ID3 tag", warnings)?;
    }
    let has_id3 = source.position() > 0;
    let known = FileType::of_start(source.peek(FileType::SIGNATURE_BYTES)?);
    let start = source.peek(if known.is_some() { 1 } else { foreign::START_BYTES })?;
    if start.is_empty() && !has_id3 {
        return Err(unsupported("it is empty, without even a header"));
    }
    if let Some(name) = foreign::name_of_start(start) {
        let is_read = foreign::ffmpeg_reads(name);
        return Err(if is_read {
            needs_ffmpeg(name)
        } else {
            unsupported(format!("neither Resinc nor ffmpeg reads {name}"))
        });
    }
    // MPEG audio has no signature, so it is the last guess.
    match known.map_or(Container::Mp3, |row| row.container) {
        Container::Wav | Container::Rf64 | Container::W64 => wav::open(source, metadata, warnings),
        Container::Aiff => aiff::open(source, metadata, warnings),
        Container::Caf => caf::open(source, metadata, warnings),
        Container::Flac => flac::open(source, metadata, warnings),
        Container::Mp4 => mp4::open(source, track, metadata, warnings),
        Container::Matroska => matroska::open(source, track, metadata, warnings),
        Container::Ogg => ogg::open(source, track, metadata, warnings),
        Container::Mp3 | Container::Adts => mpeg::open(source, has_id3, metadata, warnings),
        Container::Au => au::open(source, metadata, warnings),
        Container::Sphere => sphere::open(source, metadata, warnings),
        Container::Dsf => dsd::open_dsf(source, metadata, warnings),
        Container::Dff => dsd::open_dff(source, metadata, warnings),
        Container::Raw | Container::Other => Err(Error::UnknownFormat),
    }
}
