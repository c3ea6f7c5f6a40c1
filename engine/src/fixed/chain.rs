//! Stages joined by queues, and the loop that moves frames through them.

use std::ops::Range;

use fearless_simd::Level;

use super::route::Route;
use crate::buffer::sealed::{Sink, Source, View, ViewMut};
use crate::buffer::{Intake, Progress, deliver};
use crate::float::Float;
use crate::fraction::lowest_terms;
use crate::queue::Queue;
use crate::stages::{self, Alignment, Blocks, Fourier, Link, Stage};
use crate::{Schedule, Setup};

/// A chain of either precision.
pub(super) trait Flow: Send + Sync {
    /// Moves frames until the source is used up or the frames `room` of the sink are written. Frames that
    /// would lie beyond `owed` in the sink are held back. A source of silence ends the stream.
    fn flow(&mut self, source: &Source<'_>, sink: &mut Sink<'_>, room: Range<usize>, owed: usize)
    -> Progress;
    fn reset(&mut self);
    fn non_finite_samples(&self) -> u64;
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
    trimmed_frames: u64,
}

/// A stage, with its output frames per input frame.
type Rated<T> = (Box<dyn Stage<T>>, f64);

impl<T: Float> Chain<T> {
    /// The first `lead_frames` of its input lie before time 0.
    pub(super) fn new(setup: &Setup, route: &Route, lead_frames: usize) -> Self {
        let runs = if setup.schedule == Schedule::Throughput { &route.band_limited[..] } else { &[] };
        let fourier = runs.iter().find_map(|run| Some((run.clone(), blocks_for(&route.links[run.clone()])?)));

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
                stages.push((link.build(advance(link), setup.channels), link.ratio()));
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
            trimmed_frames: 0,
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
        for source in [Source::Interleaved(View::Double(&[1.0])), Source::Silence(usize::MAX)] {
            let sink = &mut Sink::Interleaved(ViewMut::Double(&mut response[written..]));
            written += chain.flow(&source, sink, 0..frames - written, usize::MAX).frames_written;
        }
        response
    }
}

impl<T: Float> Flow for Chain<T> {
    fn flow(
        &mut self,
        source: &Source<'_>,
        sink: &mut Sink<'_>,
        room: Range<usize>,
        owed: usize,
    ) -> Progress {
        let available = source.frames(self.queues[0].channels());
        let (mut read, mut written) = (0, room.start);
        loop {
            let admitted = (available - read).min(self.queues[0].room());
            self.intake.admit(source, read..read + admitted, &mut self.queues[0]);
            read += admitted;

            let blocked = self.run_stages();

            let last = &mut self.queues[self.stages.len()];
            let trimmed = (self.trim_frames - self.trimmed_frames).min(last.len() as u64);
            last.consume(trimmed as usize);
            self.trimmed_frames += trimmed;
            let delivered = last.len().min(room.end.min(owed) - written);
            deliver(self.simd, last, sink, written..written + delivered);
            written += delivered;

            if written == room.end || (read == available && (!blocked || last.len() > 0)) {
                return Progress { frames_read: read, frames_written: written - room.start };
            }
        }
    }

    fn reset(&mut self) {
        self.stages.iter_mut().for_each(|stage| stage.reset());
        self.queues.iter_mut().for_each(Queue::reset);
        self.intake.non_finite_samples = 0;
        self.trimmed_frames = 0;
    }

    fn non_finite_samples(&self) -> u64 {
        self.intake.non_finite_samples
    }

    fn backlog_frames(&self) -> usize {
        self.backlog_frames
    }
}

fn ratio(links: &[Link]) -> f64 {
    links.iter().map(Link::ratio).product()
}

/// How long the response of `links` lasts at their output.
fn response_frames(links: &[Link]) -> usize {
    let span = links.iter().fold(0.0, |frames, link| (frames + link.span_frames()) * link.ratio());
    span.ceil() as usize + 1
}

fn blocks_for(links: &[Link]) -> Option<Blocks> {
    let (up, down) = links.iter().map(Link::factors).try_fold((1_u64, 1_u64), |(up, down), factors| {
        Some(lowest_terms(up.checked_mul(factors.0)?, down.checked_mul(factors.1)?))
    })?;
    Blocks::choose(up, down, response_frames(links))
}
