//! Blok's interpolator and decimator for frequency-response masking, carried to any L, M and K.
//!
//! The filter is `P(z^K)·(A - C) + z^(-Kτ)·C`. Whatever factor K shares with L (or with M, going
//! down) moves to the other side of the prototype, which then runs at that much less than the
//! filter's rate. Its cost is one multiplication per tap and low-rate frame, whatever K is.

use super::direct::direct;
use super::sparse::Sparse;
use super::{Place, Shape, Stage, queues};
use crate::bank;
use crate::float::Float;
use crate::fraction::lowest_terms;
use crate::queue::Queue;

pub(super) struct Masking<T> {
    /// The prototype's branch, and the complement's if there is one. Their outputs add.
    branches: Vec<Branch<T>>,
    up: usize,
    down: usize,
}

struct Branch<T> {
    stages: Vec<Box<dyn Stage<T>>>,
    queues: Vec<Queue<T>>,
    delay_frames: usize,
}

impl<T: Float> Masking<T> {
    pub(super) fn new(
        up: usize,
        down: usize,
        filters: &bank::Masking,
        advance: u64,
        channels: usize,
    ) -> Self {
        let bank::Masking { stretch, prototype, mask, complement_mask } = filters;
        let length = mask.len().max(complement_mask.len());
        let mut difference = vec![0.0; length];
        for (taps, sign) in [(mask, 1.0), (complement_mask, -1.0)] {
            let centred = &mut difference[(length - taps.len()) / 2..];
            centred.iter_mut().zip(taps.iter()).for_each(|(sum, tap)| *sum += sign * tap);
        }

        let (spacing, rest) = lowest_terms((*stretch).into(), up.max(down) as u64);
        let (spacing, rest) = (spacing as usize, rest as usize);
        let shared = up.max(down) / rest;
        let mut spaced = vec![0.0; (prototype.len() - 1) * spacing + 1];
        spaced.iter_mut().step_by(spacing).zip(prototype.iter()).for_each(|(slot, tap)| *slot = *tap);
        let stages: Vec<Box<dyn Stage<T>>> = if up >= down {
            vec![Box::new(Sparse::new(rest, 1, &spaced, 0)), direct(shared, down, &difference, advance)]
        } else {
            let (early, late) = (advance % shared as u64, advance / shared as u64);
            vec![direct(up, shared, &difference, early), Box::new(Sparse::new(1, rest, &spaced, late))]
        };
        let mut branches = vec![Branch::new(stages, channels, 0)];

        if !complement_mask.is_empty() {
            let delay_ticks = prototype.len() / 2 * *stretch as usize + (length - complement_mask.len()) / 2;
            let taps = [&vec![0.0; delay_ticks % up], &complement_mask[..]].concat();
            branches.push(Branch::new(vec![direct(up, down, &taps, advance)], channels, delay_ticks / up));
        }
        Self { branches, up, down }
    }
}

impl<T: Float> Stage<T> for Masking<T> {
    fn shape(&self) -> Shape {
        Shape { backlog: self.down, ..Shape::direct(0) }
    }

    fn run(&mut self, input: &mut Queue<T>, output: &mut Queue<T>) {
        loop {
            let admitted =
                self.branches.iter().map(|branch| branch.queues[0].room()).fold(input.len(), usize::min);
            let mut moved = admitted > 0;
            for branch in &mut self.branches {
                for (channel, plane) in branch.queues[0].append(admitted).enumerate() {
                    plane[..admitted].copy_from_slice(&input.plane(channel)[..admitted]);
                }
                moved |= branch.run();
            }
            input.consume(admitted);

            let ready =
                self.branches.iter().map(|branch| branch.output().len()).fold(output.room(), usize::min);
            for (channel, plane) in output.append(ready).enumerate() {
                plane[..ready].copy_from_slice(&self.branches[0].output().plane(channel)[..ready]);
                for branch in &self.branches[1..] {
                    let addends = branch.output().plane(channel);
                    plane[..ready].iter_mut().zip(addends).for_each(|(sum, addend)| *sum += *addend);
                }
            }
            for branch in &mut self.branches {
                branch.queues[branch.stages.len()].consume(ready);
            }
            if ready == 0 && !moved {
                return;
            }
        }
    }

    fn reset(&mut self) {
        for branch in &mut self.branches {
            branch.stages.iter_mut().for_each(|stage| stage.reset());
            branch.queues.iter_mut().for_each(Queue::reset);
        }
    }

    fn inputs_for(&self, outputs: u64) -> u64 {
        self.branches.iter().map(|branch| branch.inputs_for(outputs)).max().unwrap_or(0)
    }

    fn memory_frames(&self) -> usize {
        // A frame inside a branch stands for at most `down` frames of the input.
        let stages = || self.branches.iter().flat_map(|branch| &branch.stages);
        let delay_frames: usize = self.branches.iter().map(|branch| branch.delay_frames).sum();
        delay_frames + self.down * stages().map(|stage| stage.memory_frames()).sum::<usize>()
    }

    fn resume(&mut self, frame: u64) -> Place {
        Place::of_block(frame, self.up, self.down)
    }
}

impl<T: Float> Branch<T> {
    /// More silence at the start of the first queue is a delay that costs nothing.
    fn new(stages: Vec<Box<dyn Stage<T>>>, channels: usize, delay_frames: usize) -> Self {
        let mut queues = queues(channels, &stages);
        queues[0] = Queue::new(channels, queues[0].len() + delay_frames, queues[0].room());
        Self { stages, queues, delay_frames }
    }

    fn inputs_for(&self, outputs: u64) -> u64 {
        let inputs = self.stages.iter().rev().fold(outputs, |frames, stage| stage.inputs_for(frames));
        inputs.saturating_sub(self.delay_frames as u64)
    }

    fn output(&self) -> &Queue<T> {
        &self.queues[self.stages.len()]
    }

    /// Runs each stage once, and tells whether any frame moved.
    fn run(&mut self) -> bool {
        let mut moved = false;
        for (index, stage) in self.stages.iter_mut().enumerate() {
            if let [input, output, ..] = &mut self.queues[index..] {
                let before = (input.len(), output.len());
                stage.run(input, output);
                moved |= before != (input.len(), output.len());
            }
        }
        moved
    }
}
