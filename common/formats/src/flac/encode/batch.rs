//! Gathers samples into runs of whole blocks. No block depends on another, so any thread may encode a run.

use std::io;

use super::block::BlockEncoder;
use crate::flac::blocks::StreamInfo;
use crate::workers::{Job, Workers};

pub(crate) const BLOCK_FRAMES: usize = 4096;
/// Enough work to be worth waking a thread for.
const THREAD_BLOCKS: usize = 16;

/// Takes finished blocks in their order: the bytes of several, and the size of each.
type Emit<'a> = &'a mut dyn FnMut(&[u8], &[usize]) -> io::Result<()>;

struct Batch {
    encoder: BlockEncoder,
    block_samples: usize,
    first_number: u64,
    samples: Vec<i32>,
    bytes: Vec<u8>,
    sizes: Vec<usize>,
}

impl Batch {
    fn new(stream: StreamInfo) -> Self {
        Self {
            encoder: BlockEncoder::new(stream),
            block_samples: BLOCK_FRAMES * stream.channels,
            first_number: 0,
            samples: Vec::new(),
            bytes: Vec::new(),
            sizes: Vec::new(),
        }
    }
}

impl Job for Batch {
    fn run(&mut self) {
        self.bytes.clear();
        self.sizes.clear();
        for (samples, number) in self.samples.chunks(self.block_samples).zip(self.first_number..) {
            let block = self.encoder.encode(number, samples);
            self.bytes.extend_from_slice(block);
            self.sizes.push(block.len());
        }
        self.samples.clear();
    }
}

pub(crate) struct Batches {
    stream: StreamInfo,
    filling: Batch,
    workers: Option<Workers<Batch>>,
}

impl Batches {
    pub fn new(stream: StreamInfo) -> Self {
        Self { stream, filling: Batch::new(stream), workers: None }
    }

    pub fn use_cores(&mut self, cores: usize) {
        self.workers = self.workers.take().or_else(|| Workers::start(cores));
    }

    pub fn add(&mut self, mut samples: &[i32], emit: Emit) -> io::Result<()> {
        let full = self.filling.block_samples * if self.workers.is_some() { THREAD_BLOCKS } else { 1 };
        while !samples.is_empty() {
            let piece;
            (piece, samples) = samples.split_at(samples.len().min(full - self.filling.samples.len()));
            self.filling.samples.extend_from_slice(piece);
            if self.filling.samples.len() == full {
                self.encode(emit)?;
            }
        }
        Ok(())
    }

    /// Emits every whole block, and with `is_last` the short one that ends the stream.
    pub fn flush(&mut self, is_last: bool, emit: Emit) -> io::Result<()> {
        let Batch { samples, block_samples, .. } = &mut self.filling;
        let kept =
            samples.split_off(samples.len() - if is_last { 0 } else { samples.len() % *block_samples });
        let result = self.encode(emit);
        self.filling.samples.extend(kept);
        result?;
        while let Some(batch) = self.workers.as_mut().and_then(Workers::take) {
            emit(&batch.bytes, &batch.sizes)?;
        }
        Ok(())
    }

    fn encode(&mut self, emit: Emit) -> io::Result<()> {
        let blocks = self.filling.samples.len() / self.filling.block_samples;
        let next_number = self.filling.first_number + blocks as u64;
        match &mut self.workers {
            None => self.filling.run(),
            Some(workers) => {
                let finished = if workers.are_busy() { workers.take() } else { None };
                let next = finished.unwrap_or_else(|| Batch::new(self.stream));
                workers.give(std::mem::replace(&mut self.filling, next));
            }
        }
        self.filling.first_number = next_number;
        emit(&self.filling.bytes, &self.filling.sizes)
    }
}
