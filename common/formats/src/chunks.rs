//! The walk through a file of chunks, shared by WAV, W64, AIFF, CAF and DSDIFF.

use super::bytes::{Fields, Order, chunk_name};
use super::error::{Error, Result, Warnings, damaged};
use super::source::Source;
use super::{FileType, MAX_METADATA_BYTES, MAX_METADATA_ITEMS, trailer};

/// No recording is this long (256 TiB), so a size past it is damage and not a file cut short.
const ABSURD_BYTES: u64 = 1 << 48;

/// Fewer bytes than this after the end of a whole file are taken for padding.
const LEAST_STRAY_AUDIO_BYTES: u64 = 256;

/// How a container writes a chunk's header.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Style {
    /// Four letters and a 32-bit size; bodies are padded to even lengths.
    Iff(Order),
    /// A GUID that opens with the four letters, and a 64-bit size that counts the header; padded to 8 bytes.
    W64,
    /// Four letters and a 64-bit size; no padding.
    Caf,
    /// The same, padded to even lengths.
    Dff,
}

#[derive(Clone, Copy)]
pub(super) struct Header {
    pub id: [u8; 4],
    pub size: u64,
}

impl Header {
    pub fn name(&self) -> String {
        chunk_name(&self.id)
    }
}

/// What is left of the limits on one file's metadata.
#[derive(Default)]
pub(super) struct Budget {
    bytes: u64,
    items: usize,
}

impl Budget {
    /// Counts one more item, before it is read.
    pub fn spend(&mut self, bytes: u64) -> Result<()> {
        self.bytes = self.bytes.saturating_add(bytes);
        self.items += 1;
        if self.bytes > MAX_METADATA_BYTES || self.items > MAX_METADATA_ITEMS {
            return Err(Error::TooMuchMetadata);
        }
        Ok(())
    }
}

/// What a container does with its chunks.
pub(super) trait Visitor {
    /// Takes the audio chunk's header. Reads any fields before the samples, and returns the size of the
    /// samples, or `None` if they run to the end of the input.
    fn audio(&mut self, header: Header, source: &mut Source) -> Result<Option<u64>>;

    /// Takes any other chunk, whole.
    fn chunk(&mut self, id: [u8; 4], body: Vec<u8>, warnings: &mut Warnings) -> Result<()>;
}

/// Where the samples lie.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    pub start: u64,
    /// As the header claims it; `None` means to the end of the input.
    pub bytes: Option<u64>,
    /// Where another file starts that is joined to this one.
    pub following: Option<u64>,
}

impl Extent {
    /// The samples at which `source` stands. With no size they run to the end, or to the tags there.
    pub fn new(source: &Source, bytes: Option<u64>) -> Result<Self> {
        let bytes = match bytes {
            Some(bytes @ ABSURD_BYTES..) => {
                return Err(damaged(format!("its header claims an absurd {bytes} bytes of audio")));
            }
            None => trailer::audio_bytes(source)?,
            bytes => bytes,
        };
        Ok(Self { start: source.position(), bytes, following: None })
    }

    /// The file that is joined to this one.
    pub fn following_file(&self, source: &Source) -> Option<Source> {
        source.fork(self.following?)
    }

    fn end(&self) -> u64 {
        self.start.saturating_add(self.bytes.unwrap_or(u64::MAX))
    }
}

fn opens_file(source: &mut Source) -> Result<bool> {
    Ok(FileType::of_start(source.peek(FileType::SIGNATURE_BYTES)?).is_some())
}

/// Looks at what follows the samples: tags, another file, or more samples that a recorder never counted.
pub(super) fn settle_end(extent: &mut Extent, source: &Source, warnings: &mut Warnings) -> Result<()> {
    let Some(mut rest) = source.fork(extent.end()).filter(|rest| rest.remaining() > Some(0)) else {
        return Ok(());
    };
    if opens_file(&mut rest)? {
        extent.following = Some(rest.position());
    } else if let Some(bytes @ 1..) = trailer::audio_bytes(&rest)? {
        if bytes >= LEAST_STRAY_AUDIO_BYTES && (bytes > 4096 || !is_blank(&mut rest, bytes)?) {
            warnings.add(format!("its header leaves out the last {bytes} bytes of its audio: all are read"));
            extent.bytes = extent.bytes.map(|stated| stated + bytes);
        } else if bytes > 1 && !is_blank(&mut rest, bytes)? {
            warn_of_stray(bytes, warnings);
        }
    }
    Ok(())
}

/// Whether the next `bytes` are all zeros.
fn is_blank(source: &mut Source, bytes: u64) -> Result<bool> {
    Ok(bytes < 1 << 20 && source.peek(bytes as usize)?.iter().all(|&byte| byte == 0))
}

fn warn_of_stray(bytes: u64, warnings: &mut Warnings) {
    warnings.add(format!("the last {bytes} bytes belong to no chunk and are left out"));
}

/// Visits every chunk of a file, or those before the audio in a pipe, and stops at the first sample.
///
/// `outer_end` is where the file's first header says that it ends.
pub(super) fn walk(
    source: &mut Source,
    style: Style,
    audio_id: &[u8; 4],
    outer_end: Option<u64>,
    visitor: &mut impl Visitor,
    warnings: &mut Warnings,
) -> Result<Extent> {
    let mut budget = Budget::default();
    let mut audio: Option<Extent> = None;
    while let Some(header) = next_header(source, style, audio.is_some())? {
        let body_start = source.position();
        if header.id == *audio_id && audio.is_none() {
            let bytes = visitor.audio(header, source)?;
            let extent = audio.insert(Extent::new(source, bytes)?);
            if source.is_pipe() {
                break;
            }
            source.seek_to(extent.end())?;
            skip_padding(source, style, source.position() - body_start)?;
            if !opens_chunk(source, style)? {
                // Where the outer size counts them, a few stray bytes are more likely a broken chunk than audio.
                let is_counted = outer_end > Some(extent.end() + 1) && source.remaining() < Some(16 << 10);
                if !is_counted {
                    let stated_end = extent.end();
                    settle_end(extent, source, warnings)?;
                    source.seek_to(if extent.end() > stated_end { extent.end() } else { u64::MAX })?;
                }
            }
            continue;
        } else if source.remaining().is_some_and(|remaining| header.size > remaining) {
            let cause =
                format!("the {} chunk claims {} bytes, past the end of the file", header.name(), header.size);
            if audio.is_none() {
                return Err(damaged(cause));
            }
            warnings.add(format!("{cause}: it is left out"));
            source.skip(u64::MAX)?;
        } else if is_filler(&header.id) {
            budget.spend(0)?;
            source.skip(header.size)?;
        } else {
            budget.spend(header.size)?;
            let body = source.take_bytes(header.size)?;
            if body.len() as u64 == header.size {
                visitor.chunk(header.id, body, warnings)?;
            }
        }
        skip_padding(source, style, source.position() - body_start)?;
    }
    let mut audio =
        audio.ok_or_else(|| damaged(format!("it has no {} chunk, so no audio", chunk_name(audio_id))))?;
    if !source.is_pipe() {
        if opens_file(source)? {
            audio.following = Some(source.position());
        } else if let Some(stray @ 8..) = trailer::audio_bytes(source)?
            && !is_blank(source, stray)?
        {
            warn_of_stray(stray, warnings);
        }
        source.seek_to(audio.start)?;
    }
    Ok(audio)
}

/// Goes on through a pipe after `audio_bytes` of audio, and says whether another file follows.
pub(super) fn finish_pipe(
    source: &mut Source,
    style: Option<Style>,
    audio_bytes: u64,
    warnings: &mut Warnings,
) -> Result<bool> {
    let mut names = Vec::new();
    if let Some(style) = style {
        skip_padding(source, style, audio_bytes)?;
        while names.len() < 16
            && opens_chunk(source, style)?
            && let Some(header) = next_header(source, style, true)?
        {
            names.extend((!is_filler(&header.id)).then(|| header.name()));
            source.skip(header.size)?;
            skip_padding(source, style, header.size)?;
        }
    }
    if !names.is_empty() {
        warnings.add(format!(
            "dropped {}: metadata that follows the audio cannot be kept from a pipe",
            names.join(", ")
        ));
    }
    if opens_file(source)? {
        return Ok(true);
    }
    let rest = source.peek(64 << 10)?;
    if names.len() < 16
        && trailer::tag_bytes(rest).is_none()
        && rest[..trailer::start(rest)].iter().skip(1).any(|&byte| byte != 0)
        || rest.len() == 64 << 10
    {
        warnings.add("more follows than its header counts, and is left out: name the file, and do not pipe it, to read all");
    }
    Ok(false)
}

/// Whether what follows the audio is a chunk, and not samples that happen to be letters.
fn opens_chunk(source: &mut Source, style: Style) -> Result<bool> {
    let remaining = source.remaining().unwrap_or(0);
    let header = peek_header(source, style)?.filter(|(header, _)| is_id(&header.id));
    Ok(header.is_some_and(|(header, _)| header.size <= remaining.max(MAX_METADATA_BYTES / 4))
        && !opens_file(source)?)
}

pub(super) fn is_filler(id: &[u8; 4]) -> bool {
    matches!(id, b"JUNK" | b"junk" | b"PAD " | b"FLLR" | b"free" | b"filr")
}

/// Whether `bytes` open with what could be a chunk's id.
pub(super) fn is_id(bytes: &[u8]) -> bool {
    bytes.len() >= 4 && bytes[0] != b' ' && bytes[..4].iter().all(|byte| (b' '..=b'~').contains(byte))
}

/// The next chunk's header, or `None` if what follows is not one.
fn next_header(source: &mut Source, style: Style, follows_audio: bool) -> Result<Option<Header>> {
    let is_over = follows_audio
        && (opens_file(source)? || trailer::is_bare_tag(source.peek(trailer::SIGNATURE_BYTES)?));
    let Some((header, header_bytes)) = peek_header(source, style)?.filter(|_| !is_over) else {
        return Ok(None);
    };
    source.skip(header_bytes)?;
    Ok(Some(header))
}

/// The next chunk's header and the size of that header.
fn peek_header(source: &mut Source, style: Style) -> Result<Option<(Header, u64)>> {
    let (header_bytes, order) = match style {
        Style::Iff(order) => (8, order),
        Style::W64 => (24, Order::Little),
        Style::Caf | Style::Dff => (12, Order::Big),
    };
    let bytes = source.peek(header_bytes)?;
    if bytes.len() < header_bytes || (style != Style::W64 && !is_id(bytes)) {
        return Ok(None);
    }
    let mut fields = Fields::new(bytes, order);
    let id = fields.array()?;
    let size = match style {
        Style::Iff(_) => fields.u32()?.into(),
        Style::Caf | Style::Dff => fields.u64()?,
        Style::W64 if id == [0; 4] => return Ok(None),
        Style::W64 => fields.bytes(12).and_then(|_| fields.u64())?.saturating_sub(24),
    };
    Ok(Some((Header { id, size }, header_bytes as u64)))
}

fn skip_padding(source: &mut Source, style: Style, body_bytes: u64) -> Result<()> {
    let padding = match style {
        Style::Iff(order) => u64::from(body_bytes % 2 == 1 && is_padded(source.peek(9)?, order)),
        Style::W64 => body_bytes.wrapping_neg() % 8,
        Style::Caf => 0,
        Style::Dff => body_bytes % 2,
    };
    Ok(source.skip(padding)?)
}

/// Whether `next`, the bytes after a chunk of odd size, start with a pad byte.
///
/// Some writers leave that byte out, and some leave a letter in it, so a header may seem to start at either
/// byte. The one with a known id wins, and failing that the one with the smaller size, because a header
/// read one byte off has a letter in its size.
pub(super) fn is_padded(next: &[u8], order: Order) -> bool {
    let rank = |bytes: &[u8]| {
        let mut fields = Fields::new(bytes, order);
        let id = fields.array::<4>().ok().filter(|id| is_id(id))?;
        let is_known = matches!(&id, b"fmt " | b"data" | b"LIST" | b"COMM" | b"SSND");
        Some((is_known, std::cmp::Reverse(fields.u32().ok()?)))
    };
    next.get(1..).and_then(rank) >= rank(next)
}

/// Audio of size 0 is empty if a chunk or nothing follows. Otherwise its writer never came back to the header.
pub(super) fn empty_or_unfinished(source: &mut Source) -> Result<Option<u64>> {
    let next = source.peek(8)?;
    if next.starts_with(b"caff") || next.starts_with(b"riff") {
        return Err(damaged(
            "its header repeats among the audio, as when SoX pipes CAF or W64: pipe WAV instead",
        ));
    }
    // Quiet 8-bit audio looks like letters. A real header also has a zero byte in its size, which is small.
    Ok((next.is_empty() || (is_id(next) && next[4..].contains(&0))).then_some(0))
}

/// The size of the audio at `source`, given a 32-bit field that may be a placeholder or may have wrapped.
pub(super) fn true_size_of_32_bits(size: u64, source: &mut Source) -> Result<Option<u64>> {
    // What ffmpeg, arecord and SoX send down a pipe; SoX rounds its own down to whole frames.
    let is_placeholder = matches!(size, 0xFFFF_FF00..|0x7FFF_E000..=0x8000_0000| 0x7EFF_F000..=0x7F00_0008);
    let stated = (!is_placeholder).then_some(size);
    let Some(after) = source.remaining().and_then(|present| present.checked_sub(size)) else {
        return Ok(stated);
    };
    let (wrapped_bytes, chunk_bytes) = (after >> 32 << 32, after % (1 << 32));
    if (!is_placeholder && wrapped_bytes == 0) || size == u64::from(u32::MAX) {
        return Ok(stated);
    }
    // A doubtful size is right if the file ends there, or a chunk starts.
    let start = source.position();
    source.seek_to(start + (size + wrapped_bytes).next_multiple_of(2))?;
    let is_right = chunk_bytes <= 1 || (chunk_bytes <= MAX_METADATA_BYTES && is_id(source.peek(4)?));
    source.seek_to(start)?;
    Ok(if is_right { Some(size + wrapped_bytes) } else { stated })
}
