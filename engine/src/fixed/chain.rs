//! Stages joined by queues, and the loop that moves frames through them.

use std::ops::Range;

use fearless_simd::Level;

use super::route::{Route, ratio, response_frames};
use crate::Setup;
use crate::buffer::sealed::{Sink, Source, View, ViewMut};
use crate::buffer::{Intake, Progress, deliver};
use crate::float::Float;
use crate::queue::Queue;
use crate::stages::{self, Alignment, Blocks, Fourier, Link, Stage};

/// The frames of the silence that follows a stream.
pub(super) const ENDLESS: Range<usize> = 0..usize::MAX;

/// A chain of either precision.
pub(super) trait Flow: Send + Sync {
    /// Reads the `offered` frames of the source, as far as it can hold what does not fit the frames `room` of the
    /// sink. Frames that would lie beyond `owed` in the sink are held back. An [`ENDLESS`] offer ends the stream.
    fn flow(
        &mut self,
        source: &Source<'_>,
        offered: Range<usize>,
        sink: &mut Sink<'_>,
        room: Range<usize>,
        owed: usize,
    ) -> Progress;
    fn reset(&mut self);
    /// The input frames with which it has written `outputs` frames, at least one. Both count from the stream's start.
    fn inputs_for(&self, outputs: u64) -> u64;
    /// An input frame before which nothing changes the bits of frame `output` or a later one.
    fn first_input_of(&self, output: u64) -> u64;
    /// Forgets the stream, and takes one up to write frame `output` next. It reads frame `input` next, which
    /// is not after [`Self::first_input_of`].
    fn resume(&mut self, input: u64, output: u64);
    fn non_finite_samples(&self) -> u64;
    fn clipped_samples(&self) -> u64;
    /// The most output that can come of input which has already been read.
    fn backlog_frames(&self) -> usize;
}

pub(super) struct Chain<T> {
    simd: Level,
    intake: Intake<T>,
    stages: Vec<Box<dyn Stage<T>>>,
    batches_out: Vec<usize>,
    queues: Vec<Queue<T>>,
    backlog_frames: usize,
    trim_frames: u64,
    /// The frames that are still to be dropped from the last queue.
    unwanted_frames: u64,
    clipped_samples: u64,
}

/// A stage, with its output frames per input frame.
type Rated<T> = (Box<dyn Stage<T>>, f64);

impl<T: Float> Chain<T> {
    /// The first `lead_frames` of its input lie before time 0. `fourier` is the run of links that FFT blocks stand for.
    pub(super) fn new(
        setup: &Setup,
        route: &Route,
        fourier: Option<(Range<usize>, Blocks)>,
        lead_frames: usize,
    ) -> Self {
        let mut alignment = Alignment::late_by(lead_frames as u64);
        let mut stages = Vec::new();
        let mut index = 0;
        while let Some(link) = route.links.get(index) {
            let mut advance = |link: &Link| if setup.keep_delay { 0 } else { alignment.pass(link) };
            if let Some((run, blocks)) = fourier.clone().filter(|(run, _)| run.start == index) {
                let links = &route.links[run.clone()];
                let direct = links.iter().map(|link| (link.build(advance(link), 1), link.ratio())).collect();
                let response = Chain::impulse_response(direct, response_frames(links));
                stages.push((Box::new(Fourier::new(blocks, &response)) as _, ratio(links)));
                index = run.end;
            } else {
                stages.push((link.build_quickest(advance(link), setup.channels), link.ratio()));
                index += 1;
            }
        }
        Self::of_stages(setup.channels, stages, alignment.whole_frames)
    }

    fn of_stages(channels: usize, stages: Vec<Rated<T>>, trim_frames: u64) -> Self {
        let backlog =
            |frames: f64, (stage, ratio): &Rated<T>| (frames + stage.shape().batch_in as f64) * ratio;
        let backlog_frames = stages.iter().fold(0.0, backlog).ceil() as usize + 1;
        let stages: Vec<_> = stages.into_iter().map(|(stage, _)| stage).collect();
        Self {
            simd: Level::new(),
            intake: if stages.is_empty() { Intake::exact() } else { Intake::guarded() },
            batches_out: stages.iter().map(|stage| stage.shape().batch_out).collect(),
            queues: stages::queues(channels, &stages),
            stages,
            backlog_frames,
            trim_frames,
            unwanted_frames: trim_frames,
            clipped_samples: 0,
        }
    }

    /// Runs each stage once, and tells whether one stopped for lack of room.
    fn run_stages(&mut self) -> bool {
        let mut blocked = false;
        for (index, stage) in self.stages.iter_mut().enumerate() {
            if let [input, output, ..] = &mut self.queues[index..] {
                stage.run(input, output);
                blocked |= output.room() < self.batches_out[index];
            }
        }
        blocked
    }
}

impl Chain<f64> {
    /// Sends an impulse through `stages`, which works whatever their structure.
    fn impulse_response(stages: Vec<Rated<f64>>, frames: usize) -> Vec<f64> {
        let mut chain = Self::of_stages(1, stages, 0);
        let mut response = vec![0.0; frames];
        let mut written = 0;
        let impulse = Source::Interleaved(View::Double(&[1.0]));
        for (source, offered) in [(impulse, 0..1), (Source::Silence(usize::MAX), ENDLESS)] {
            let sink = &mut Sink::Interleaved(ViewMut::Double(&mut response[written..]));
            written += chain.flow(&source, offered, sink, 0..frames - written, usize::MAX).frames_written;
        }
        response
    }
}

impl<T: Float> Flow for Chain<T> {
    fn flow(
        &mut self,
        source: &Source<'_>,
        offered: Range<usize>,
        sink: &mut Sink<'_>,
        room: Range<usize>,
        owed: usize,
    ) -> Progress {
        let (mut read, mut written, mut idle_passes) = (offered.start, room.start, 0);
        loop {
            let admitted = (offered.end - read).min(self.queues[0].room());
            self.intake.admit(source, read..read + admitted, &mut self.queues[0]);
            read += admitted;

            let blocked = self.run_stages();

            let last = &mut self.queues[self.stages.len()];
            let trimmed = self.unwanted_frames.min(last.len() as u64);
            last.consume(trimmed as usize);
            self.unwanted_frames -= trimmed;
            let delivered = last.len().min(room.end.min(owed) - written);
            self.clipped_samples += deliver(self.simd, last, sink, written..written + delivered);
            written += delivered;

            let is_done = if read == offered.end {
                written == room.end || !blocked || last.len() > 0
            } else {
                // With the output full, the queues take the rest if they can. Room moves back one stage in each pass.
                idle_passes = if admitted + trimmed as usize + delivered > 0 { 0 } else { idle_passes + 1 };
                written == room.end && (offered == ENDLESS || idle_passes > self.stages.len())
            };
            if is_done {
                return Progress { frames_read: read - offered.start, frames_written: written - room.start };
            }
        }
    }

    fn reset(&mut self) {
        self.stages.iter_mut().for_each(|stage| stage.reset());
        self.queues.iter_mut().for_each(Queue::reset);
        self.intake.non_finite_samples = 0;
        (self.unwanted_frames, self.clipped_samples) = (self.trim_frames, 0);
    }

    fn inputs_for(&self, outputs: u64) -> u64 {
        self.stages.iter().rev().fold(outputs + self.trim_frames, |frames, stage| stage.inputs_for(frames))
    }

    fn first_input_of(&self, output: u64) -> u64 {
        self.stages.iter().rev().fold(output + self.trim_frames, |frame, stage| {
            stage.inputs_for(frame + 1).saturating_sub(stage.memory_frames() as u64)
        })
    }

    fn resume(&mut self, input: u64, output: u64) {
        self.reset();
        let mut frame = input;
        for (stage, queue) in self.stages.iter_mut().zip(&mut self.queues) {
            let place = stage.resume(frame);
            // Silence stands for the start of the stage's block, which only unwanted frames depend on.
            queue.append_silence((frame - place.input) as usize);
            frame = place.output;
        }
        self.unwanted_frames = output + self.trim_frames - frame;
    }

    fn clipped_samples(&self) -> u64 {
        self.clipped_samples
    }

    fn non_finite_samples(&self) -> u64 {
        self.intake.non_finite_samples
    }

    fn backlog_frames(&self) -> usize {
        self.backlog_frames
    }
}
