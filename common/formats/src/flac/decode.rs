//! Decodes a FLAC file's blocks in the order of their numbers, and seeks by bisection, so that no seek table is needed.

use super::MAGIC;
use super::ahead::Ahead;
use super::block::BlockDecoder;
use super::blocks::StreamInfo;
use super::checksum::AudioMd5;
use super::header::Header;
use crate::decoder::{Decoder, Pending, is_credible_gap, place, warn_broken_off, warn_lost};
use crate::error::{Result, Warnings};
use crate::source::Source;
use crate::trailer;

/// Bisection stops when this little is left to decode.
const NEAR_BYTES: u64 = 64 << 10;

/// Where a block's header says that it belongs.
struct Extent {
    first_frame: u64,
    frames: u64,
}

pub(super) struct FlacDecoder {
    source: Source,
    start: u64,
    /// Where the file ends or another starts, once a seek has looked.
    end: Option<u64>,
    stream: StreamInfo,
    blocks: BlockDecoder,
    /// The number that the file gives to its first frame. It is not 0 in a stream captured from its middle.
    origin: Option<u64>,
    /// Blocks of a fixed size carry their own number, and not their first frame's.
    block_frames: u64,
    ahead: Option<Ahead>,
    integers: Vec<i32>,
    pending: Pending,
    /// Silence that comes before `pending`.
    silent_frames: u64,
    next_frame: u64,
    /// Frames before this one are passed over.
    wanted_frame: u64,
    /// The checksum of all the audio so far, until a seek or damage makes it pointless.
    md5: Option<AudioMd5>,
    has_ended: bool,
    following: Option<Source>,
}

impl FlacDecoder {
    pub fn new(source: Source, stream: StreamInfo) -> Self {
        Self {
            start: source.position(),
            end: None,
            source,
            stream,
            blocks: BlockDecoder::new(stream),
            origin: None,
            block_frames: stream.block_frames[1].into(),
            ahead: None,
            integers: Vec::new(),
            pending: Pending::default(),
            silent_frames: 0,
            next_frame: 0,
            wanted_frame: 0,
            md5: (stream.md5 != [0; 16]).then(|| AudioMd5::new(stream.bits)),
            has_ended: false,
            following: None,
        }
    }

    /// Decodes the block at which the source stands into `pending`, if a sound one is there.
    fn take_block(&mut self) -> Result<Option<Extent>> {
        let decoded = match &mut self.ahead {
            Some(ahead) => ahead.take(&mut self.source, &self.blocks)?,
            None => None,
        };
        let (header, integers) = match decoded {
            Some(block) => block,
            None => {
                self.integers.clear();
                let Some(header) = self.blocks.take(&mut self.source, &mut self.integers)? else {
                    return Ok(None);
                };
                (header, &self.integers[..])
            }
        };
        self.md5.iter_mut().for_each(|md5| md5.add(integers));
        self.blocks.scale(integers, &mut self.pending.samples);
        let unit_frames = if header.varies_in_size { 1 } else { self.block_frames };
        Ok(Some(Extent { first_frame: header.number * unit_frames, frames: header.frames as u64 }))
    }

    /// Decodes the next sound block, and says whether anything but tags came before it.
    fn find_block(&mut self) -> Result<(Option<Extent>, bool)> {
        let (mut has_junk, mut is_in_picture) = (false, false);
        self.pending.clear();
        loop {
            if let Some(header) = self.take_block()? {
                return Ok((Some(header), has_junk));
            }
            let next = self.source.peek(trailer::SIGNATURE_BYTES)?;
            is_in_picture |= trailer::is_not_audio(next);
            let is_file = next.first_chunk().is_some_and(opens_file);
            let (Some(&first), false) = (next.first(), is_file) else {
                self.following = is_file.then(|| self.source.split_off());
                return Ok((None, has_junk));
            };
            let tag_bytes = trailer::tag_bytes(next).filter(|_| !has_junk);
            has_junk |= tag_bytes.is_none() && first != 0 && !is_in_picture;
            self.source.skip(tag_bytes.unwrap_or(1))?;
        }
    }

    fn advance(&mut self, warnings: &mut Warnings) -> Result<()> {
        let is_at_start = self.source.position() == self.start;
        let opens_with_block = is_at_start
            && Header::parse(self.source.peek(Header::MOST_BYTES)?, &self.stream)
                .is_some_and(|(header, _)| header.number == 0);
        let (header, has_junk) = self.find_block()?;
        let Some(header) = header else {
            self.end(has_junk, warnings);
            return Ok(());
        };
        let (rate_hz, stated_frames) = (self.stream.rate_hz, self.stream.frames.unwrap_or(0));
        if self.origin.is_none() {
            if header.first_frame == 0 {
                self.block_frames = header.frames;
            }
            // If the first block's own header is damaged, the next sound one has a low number.
            let is_near_start = has_junk && header.first_frame <= 4 * header.frames;
            self.origin = Some(if opens_with_block || is_near_start { 0 } else { header.first_frame });
            if self.origin > Some(0) {
                warnings.add(format!(
                    "it starts in the middle of a stream, at {}",
                    place(header.first_frame, rate_hz)
                ));
                self.md5 = None;
            }
        }
        let origin = self.origin.unwrap_or(0);
        let expected = origin.wrapping_add(self.next_frame);
        let jump = header.first_frame.wrapping_sub(expected) as i64;
        if jump != 0 {
            self.md5 = None;
        }
        let is_inside = stated_frames == 0 || header.first_frame.wrapping_sub(origin) < stated_frames;
        if jump > 0 && is_inside && is_credible_gap(jump as u64, rate_hz) {
            self.silent_frames = jump as u64;
            warn_lost(warnings, self.silent_frames, self.next_frame, rate_hz);
        } else if jump < 0 && header.first_frame > 0 && jump.unsigned_abs() <= 16 * header.frames {
            warnings.add(format!(
                "damaged: a block that is out of order at {} is left out",
                place(self.next_frame, rate_hz)
            ));
            self.pending.clear();
        } else if jump != 0 {
            warnings.add(format!(
                "its blocks are numbered anew at {}: all are read",
                place(self.next_frame, rate_hz)
            ));
            self.origin = Some(header.first_frame.wrapping_sub(self.next_frame));
        }
        Ok(())
    }

    fn end(&mut self, has_junk: bool, warnings: &mut Warnings) {
        (self.has_ended, self.ahead) = (true, None);
        match self.stream.frames {
            None if has_junk => warn_broken_off(warnings, self.next_frame),
            // The reader itself compares with the length that was stated, unless another file follows.
            Some(frames) if frames > self.next_frame && self.following.is_some() => {
                warn_broken_off(warnings, self.next_frame)
            }
            Some(frames) if frames != self.next_frame => {}
            _ if self.md5.take().is_some_and(|md5| md5.sum() != self.stream.md5) => {
                warnings.add("its audio fails the MD5 checksum in its header: it was damaged or edited");
            }
            _ => {}
        }
    }
}

fn opens_file(bytes: &[u8; 8]) -> bool {
    bytes.starts_with(MAGIC) && matches!(bytes[4..], [0 | 0x80, 0, 0, 34])
}

impl Decoder for FlacDecoder {
    fn read(&mut self, samples: &mut [f64], warnings: &mut Warnings) -> Result<usize> {
        let channels = self.stream.channels;
        loop {
            let unwanted = self.wanted_frame.saturating_sub(self.next_frame);
            let frames = match (self.silent_frames, self.pending.is_empty()) {
                (0, true) if self.has_ended => return Ok(0),
                (0, true) => self.advance(warnings).map(|()| 0)?,
                (0, false) if unwanted > 0 => self.pending.skip(unwanted, channels),
                (0, false) => self.pending.hand_out(samples, channels) as u64,
                (silent, _) if unwanted > 0 => silent.min(unwanted),
                (silent, _) => {
                    let frames = silent.min((samples.len() / channels) as u64);
                    samples[..frames as usize * channels].fill(0.0);
                    frames
                }
            };
            self.silent_frames = self.silent_frames.saturating_sub(frames);
            self.next_frame += frames;
            if frames > 0 && unwanted == 0 {
                return Ok(frames as usize);
            }
        }
    }

    fn use_cores(&mut self, cores: usize) {
        self.ahead = Ahead::start(&self.source, cores);
    }

    fn seek(&mut self, frame: u64) -> Result<()> {
        (self.md5, self.ahead) = (None, None);
        // The blocks of a file that is joined on have the same numbers, and would mislead the bisection.
        if self.end.is_none() {
            self.source.seek_to(self.start)?;
            self.source.skip_to(opens_file)?;
            self.end = Some(self.source.position());
        }
        self.source.seek_to(self.start)?;
        (self.origin, self.next_frame) = (None, 0);
        self.advance(&mut Warnings::default())?;
        let origin = self.origin.unwrap_or(0);
        let (mut low, mut low_frame) = (self.start, 0);
        let mut high = self.end.unwrap_or(self.start);
        while high > low + NEAR_BYTES {
            let middle = low.midpoint(high);
            self.source.seek_to(middle)?;
            let found = self
                .find_block()?
                .0
                .and_then(|header| (header.first_frame + header.frames).checked_sub(origin));
            match found {
                Some(end_frame) if end_frame <= frame && end_frame > low_frame => {
                    (low, low_frame) = (self.source.position(), end_frame)
                }
                _ => high = middle,
            }
        }
        self.source.seek_to(low)?;
        self.pending.clear();
        (self.next_frame, self.wanted_frame, self.silent_frames) = (low_frame, frame, 0);
        (self.has_ended, self.following) = (false, None);
        Ok(())
    }

    fn take_following(&mut self) -> Option<Source> {
        self.following.take()
    }

    fn found_frames(&self) -> Option<u64> {
        self.has_ended.then_some(self.next_frame)
    }
}
