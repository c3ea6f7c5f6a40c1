//! What every stage does, and the queues between them.

use crate::float::Float;
use crate::queue::Queue;

/// The frames that a stage handles at a time: few enough to stay in the fastest cache.
pub(crate) const CHUNK: usize = 512;

/// One step of a cascade. After construction it neither allocates nor panics.
pub(crate) trait Stage<T: Float>: Send + Sync {
    /// What the stage needs of its queues.
    fn shape(&self) -> Shape;

    /// Appends every output whose input has arrived, stopping only when `output` has less room
    /// than [`Shape::batch_out`], and consumes the input that it will not need again.
    fn run(&mut self, input: &mut Queue<T>, output: &mut Queue<T>);

    /// Returns to the state after construction. The queues are reset by their owner.
    fn reset(&mut self);

    /// The input frames with which it has written `outputs` frames, at least one. Both count from the stream's start.
    fn inputs_for(&self, outputs: u64) -> u64;

    /// How many input frames, up to the last that an output waits for, can change the bits of that output.
    fn memory_frames(&self) -> usize {
        self.shape().history + self.shape().batch_in
    }

    /// After a reset, takes up a stream at input `frame`, or as shortly before it as its blocks allow.
    fn resume(&mut self, frame: u64) -> Place;
}

/// Where a stage stands in a stream: the numbers of the next frames that it reads and writes.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    pub(crate) input: u64,
    pub(crate) output: u64,
}

impl Place {
    /// The start of the block that holds input `frame`, for a stage that turns blocks of `down` frames into `up`.
    pub(super) fn of_block(frame: u64, up: usize, down: usize) -> Self {
        let block = frame / down as u64;
        Self { input: block * down as u64, output: block * up as u64 }
    }
}

/// What a stage needs of its queues.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    /// The silent frames that the input queue starts with.
    pub(crate) history: usize,
    /// The most frames beyond the history that it keeps after using them.
    pub(crate) backlog: usize,
    /// The most new frames that must wait before the stage can run.
    pub(crate) batch_in: usize,
    /// The least room in which it can write.
    pub(crate) batch_out: usize,
}

impl Shape {
    /// The caller's end of a cascade.
    const OUTSIDE: Self = Self { history: 0, backlog: 0, batch_in: 1, batch_out: 1 };

    /// Of a stage that writes each output as soon as its input arrives.
    pub(super) fn direct(history: usize) -> Self {
        Self { history, ..Self::OUTSIDE }
    }
}

/// The queue before each stage, and the one after the last.
pub(crate) fn queues<T: Float>(channels: usize, stages: &[Box<dyn Stage<T>>]) -> Vec<Queue<T>> {
    let shapes = || stages.iter().map(|stage| stage.shape());
    let writers = std::iter::once(Shape::OUTSIDE).chain(shapes());
    let readers = shapes().chain([Shape::OUTSIDE]);
    let between = |(writer, reader): (Shape, Shape)| {
        Queue::new(
            channels,
            reader.history,
            CHUNK + reader.backlog + (writer.batch_out - 1) + (reader.batch_in - 1),
        )
    };
    writers.zip(readers).map(between).collect()
}
