//! The walk through a file of chunks, shared by WAV, W64, AIFF and CAF.

use super::bytes::{Fields, Order};
use super::error::{Error, Result, Warnings, damaged};
use super::source::Source;
use super::{MAX_METADATA_BYTES, MAX_METADATA_ITEMS};

/// No recording is this long (256 TiB), so a size past it is damage and not a file cut short.
const ABSURD_BYTES: u64 = 1 << 48;

/// How a container writes a chunk's header.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Style {
    /// Four letters and a 32-bit size; bodies are padded to even lengths.
    Iff(Order),
    /// A GUID that opens with the four letters, and a 64-bit size that counts the header; padded to 8 bytes.
    W64,
    /// Four letters and a 64-bit size; no padding.
    Caf,
}

#[derive(Clone, Copy)]
pub(super) struct Header {
    pub id: [u8; 4],
    pub size: u64,
}

impl Header {
    pub fn name(&self) -> String {
        name(&self.id)
    }
}

/// A chunk's id as messages show it.
pub(super) fn name(id: &[u8; 4]) -> String {
    format!("`{}`", id.trim_ascii_end().escape_ascii())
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
}

/// Visits every chunk of a file, or those before the audio in a pipe, and stops at the first sample.
pub(super) fn walk(
    source: &mut Source,
    style: Style,
    audio_id: &[u8; 4],
    visitor: &mut impl Visitor,
    warnings: &mut Warnings,
) -> Result<Extent> {
    let mut budget = Budget::default();
    let mut audio = None;
    while let Some(header) = next_header(source, style)? {
        let body_start = source.position();
        if header.id == *audio_id && audio.is_none() {
            let bytes = visitor.audio(header, source)?;
            if let Some(bytes @ ABSURD_BYTES..) = bytes {
                return Err(damaged(format!("its header claims an absurd {bytes} bytes of audio")));
            }
            audio = Some(Extent { start: source.position(), bytes });
            if source.is_pipe() {
                break;
            }
            source.skip(bytes.unwrap_or(u64::MAX))?;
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
    let audio = audio.ok_or_else(|| damaged(format!("it has no {} chunk, so no audio", name(audio_id))))?;
    if let Some(stray) = source.remaining() {
        if stray >= 8 && source.peek(4096)?.iter().any(|&byte| byte != 0) {
            warnings.add(format!("the last {stray} bytes belong to no chunk and are left out"));
        }
        source.seek_to(audio.start)?;
    }
    Ok(audio)
}

/// Names the chunks that follow `audio_bytes` of audio in a pipe, and so come too late to be kept.
pub(super) fn late_chunks(source: &mut Source, style: Style, audio_bytes: u64) -> Result<Vec<String>> {
    let mut names = Vec::new();
    skip_padding(source, style, audio_bytes)?;
    for _ in 0..16 {
        let Some(header) = next_header(source, style)? else { break };
        if !is_filler(&header.id) {
            names.push(header.name());
        }
        source.skip(header.size)?;
        skip_padding(source, style, header.size)?;
    }
    Ok(names)
}

pub(super) fn is_filler(id: &[u8; 4]) -> bool {
    matches!(id, b"JUNK" | b"junk" | b"PAD " | b"FLLR" | b"free" | b"filr")
}

/// Whether `bytes` open with what could be a chunk's id.
pub(super) fn is_id(bytes: &[u8]) -> bool {
    bytes.len() >= 4 && bytes[0] != b' ' && bytes[..4].iter().all(|byte| (b' '..=b'~').contains(byte))
}

/// The next chunk's header, or `None` if what follows is not one.
fn next_header(source: &mut Source, style: Style) -> Result<Option<Header>> {
    let (header_bytes, order) = match style {
        Style::Iff(order) => (8, order),
        Style::W64 => (24, Order::Little),
        Style::Caf => (12, Order::Big),
    };
    let bytes = source.peek(header_bytes)?;
    if bytes.len() < header_bytes || (style != Style::W64 && !is_id(bytes)) {
        return Ok(None);
    }
    let mut fields = Fields::new(bytes, order);
    let id = fields.array()?;
    let size = match style {
        Style::Iff(_) => fields.u32()?.into(),
        Style::Caf => fields.u64()?,
        Style::W64 if id == [0; 4] => return Ok(None),
        Style::W64 => fields.bytes(12).and_then(|_| fields.u64())?.saturating_sub(24),
    };
    source.skip(header_bytes as u64)?;
    Ok(Some(Header { id, size }))
}

fn skip_padding(source: &mut Source, style: Style, body_bytes: u64) -> Result<()> {
    let padding = match style {
        Style::Iff(order) => u64::from(body_bytes % 2 == 1 && is_padded(source.peek(9)?, order)),
        Style::W64 => body_bytes.wrapping_neg() % 8,
        Style::Caf => 0,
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
