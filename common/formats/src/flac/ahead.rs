//! Decodes a file's blocks on other threads, before they are asked for.
//!
//! Nothing says where a block ends, so each thread takes a span of bytes and looks for the blocks that start in it.
//! What a block holds depends only on its position. The reader decodes for itself any that the threads have
//! missed, so it finds the same samples, and the same damage, as it would alone.

use std::collections::VecDeque;
use std::io;
use std::ops::Range;

use super::block::BlockDecoder;
use super::header::Header;
use crate::source::Source;
use crate::workers::{Job, Workers};

const SPAN_BYTES: u64 = 128 << 10;
/// A few bytes can hold hours of silence, which is quick to decode anyway.
const MOST_SPAN_SAMPLES: usize = 1 << 19;

struct Found {
    bytes: Range<u64>,
    header: Header,
    samples: Range<usize>,
}

struct Span {
    source: Source,
    end: u64,
    decoder: BlockDecoder,
    blocks: VecDeque<Found>,
    integers: Vec<i32>,
}

impl Span {
    fn decode(&mut self) -> io::Result<()> {
        while self.source.position() < self.end && self.integers.len() < MOST_SPAN_SAMPLES {
            let (start, first_sample) = (self.source.position(), self.integers.len());
            if let Some(header) = self.decoder.take(&mut self.source, &mut self.integers)? {
                let (bytes, samples) = (start..self.source.position(), first_sample..self.integers.len());
                self.blocks.push_back(Found { bytes, header, samples });
            } else {
                let next = self.source.peek(4096)?.array_windows().skip(1).position(Header::could_start);
                self.source.skip(next.unwrap_or(4093) as u64 + 1)?;
            }
            if self.source.position() == start {
                break;
            }
        }
        Ok(())
    }
}

impl Job for Span {
    fn run(&mut self) {
        // The reader meets the same error when it gets there.
        _ = self.decode();
    }
}

pub(super) struct Ahead {
    workers: Workers<Span>,
    current: Option<Span>,
    /// Where the next span that is given out starts.
    next_start: u64,
}

impl Ahead {
    /// `None` if threads would not help with what is left of `source`, or if that is a pipe.
    pub fn start(source: &Source, cores: usize) -> Option<Self> {
        source.remaining().filter(|&bytes| bytes > 2 * SPAN_BYTES)?;
        Some(Self { workers: Workers::start(cores)?, current: None, next_start: 0 })
    }

    /// As [`BlockDecoder::take`], if a thread has found a block where `source` stands.
    pub fn take(
        &mut self,
        source: &mut Source,
        decoder: &BlockDecoder,
    ) -> io::Result<Option<(Header, &[i32])>> {
        let position = source.position();
        while self.current.as_ref().is_none_or(|span| span.end <= position) {
            self.next_start = self.next_start.max(position);
            while !self.workers.are_busy() {
                let Some(source) = source.fork(self.next_start) else { return Ok(None) };
                self.next_start += SPAN_BYTES;
                let (decoder, mut integers) = match self.current.take() {
                    Some(spent) => (spent.decoder, spent.integers),
                    None => (decoder.clone(), Vec::new()),
                };
                integers.clear();
                let blocks = VecDeque::new();
                self.workers.give(Span { source, end: self.next_start, decoder, blocks, integers });
            }
            self.current = self.workers.take();
        }
        let Some(span) = &mut self.current else { return Ok(None) };
        while let Some(block) = span.blocks.pop_front_if(|block| block.bytes.start <= position) {
            if block.bytes.start == position {
                source.seek_to(block.bytes.end)?;
                return Ok(Some((block.header, &span.integers[block.samples])));
            }
        }
        Ok(None)
    }
}
