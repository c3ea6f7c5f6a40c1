//! Decodes packets on other threads before they are asked for, if their codec keeps nothing between them.

use std::collections::VecDeque;

use super::timeline::{Content, Item, Piece};
use crate::codecs::Coding;
use crate::error::{Result, Warnings};
use crate::guard::guarded;
use crate::workers::{Job, Workers};

/// A run ends at so many steps, or once its packets' bytes and samples together are so many.
const RUN_STEPS: usize = 256;
const RUN_SIZE: u64 = 1 << 17;

/// What one look at the timeline gave. Its warnings and its error wait with it, so they come in their usual order.
struct Step {
    item: Result<Option<Item>>,
    warnings: Warnings,
    /// A packet's, if `is_decoded`. The reader tries any other for itself.
    samples: Vec<f64>,
    is_decoded: bool,
}

/// Steps whose packets are all of one coding.
struct Run {
    coding: Coding,
    steps: VecDeque<Step>,
}

impl Job for Run {
    fn run(&mut self) {
        let Self { coding, steps } = self;
        _ = guarded(|| {
            let mut decode = coding.codec.decoder().ok().filter(|_| coding.codec.is_memoryless())?;
            for Step { item, samples, is_decoded, .. } in steps {
                if let Ok(Some(Item::Piece(Piece { content: Content::Packet(packet), .. }))) = item {
                    *is_decoded = decode(packet, samples).is_some();
                }
            }
            Some(())
        });
    }
}

pub(super) struct Ahead {
    workers: Workers<Run>,
    /// That of the next packet on the timeline.
    coding: Coding,
    has_ended: bool,
    ready: VecDeque<Step>,
    spare_buffers: Vec<Vec<f64>>,
}

impl Ahead {
    pub fn start(coding: &Coding, cores: usize) -> Option<Self> {
        let workers = Workers::start(if coding.codec.is_memoryless() { cores } else { 1 })?;
        let (ready, spare_buffers) = Default::default();
        Some(Self { workers, coding: coding.clone(), has_ended: false, ready, spare_buffers })
    }

    /// The next item that `pull` gives, and whether it is a packet whose samples have replaced `samples`.
    pub fn next(
        &mut self,
        mut pull: impl FnMut(&mut Warnings) -> Result<Option<Item>>,
        samples: &mut Vec<f64>,
        warnings: &mut Warnings,
    ) -> Result<(Option<Item>, bool)> {
        if self.ready.is_empty() {
            while !self.has_ended && !self.workers.are_busy() {
                let run = self.gather(&mut pull);
                self.workers.give(run);
            }
            self.ready = self.workers.take().map(|run| run.steps).unwrap_or_default();
        }
        let Some(step) = self.ready.pop_front() else { return Ok((pull(warnings)?, false)) };
        step.warnings.0.into_iter().for_each(|warning| warnings.add(String::from(warning)));
        self.spare_buffers.push(std::mem::replace(samples, step.samples));
        Ok((step.item?, step.is_decoded))
    }

    fn gather(&mut self, pull: &mut impl FnMut(&mut Warnings) -> Result<Option<Item>>) -> Run {
        let (mut run, mut size) = (Run { coding: self.coding.clone(), steps: VecDeque::new() }, 0);
        while !self.has_ended && size < RUN_SIZE && run.steps.len() < RUN_STEPS {
            let mut warnings = Warnings::default();
            let item = pull(&mut warnings);
            match &item {
                Ok(Some(Item::Piece(Piece { content: Content::Packet(packet), frames, .. }))) => {
                    size += packet.len() as u64 + frames * self.coding.info.channels as u64
                }
                Ok(Some(Item::Start(coding) | Item::Change(coding))) => {
                    (self.coding, size) = (coding.clone(), RUN_SIZE)
                }
                Ok(Some(_)) => {}
                Ok(None) | Err(_) => self.has_ended = true,
            }
            let samples = self.spare_buffers.pop().unwrap_or_default();
            run.steps.push_back(Step { item, warnings, samples, is_decoded: false });
        }
        run
    }
}
