//! Predicted edges: a chain whose input is extended at both ends.
//!
//! ```text
//!  predicted   first frames                  last frames   predicted
//! <---------- |============|--- ... ---|============| ---------->
//!             time 0                                the end
//! ```

use std::f64::consts::PI;
use std::ops::Range;

use super::burg::Burg;
use super::chain::{ENDLESS, Flow};
use crate::buffer::sealed::{Channels, Sink, Source, View};
use crate::buffer::{Intake, Progress};
use crate::queue::Queue;

/// The frames at each end from which it is predicted.
pub(super) const FIT_FRAMES: usize = 1 << 14;
/// Only the sharpest filters at the steepest ratios reach further, and then the fade stands in for the rest.
const MAX_EXTENSION_FRAMES: usize = 1 << 17;

/// How far to extend each end for a response of `reach_frames`. The outer half fades out.
pub(super) fn extension_frames(reach_frames: f64) -> usize {
    (reach_frames.ceil() as usize).min(MAX_EXTENSION_FRAMES)
}

#[derive(Clone, Copy, PartialEq)]
enum Part {
    /// Gathering the frames from which the start is predicted.
    Start,
    Middle,
    /// The end has been predicted.
    End,
}

pub(super) struct Predicted {
    chain: Box<dyn Flow>,
    intake: Intake<f64>,
    /// Starts with room for the first extension, and keeps the last [`FIT_FRAMES`] for the second.
    queue: Queue<f64>,
    /// The newest frames of the queue, which the chain has yet to read.
    waiting_frames: usize,
    /// The newest frames of the input that are in the queue, up to [`FIT_FRAMES`].
    known_frames: usize,
    extension_frames: usize,
    backlog_frames: usize,
    part: Part,
    burg: Burg,
}

impl Predicted {
    /// `chain` trims `extension_frames` from its start, and writes `ratio` frames for each that it reads.
    pub(super) fn new(chain: Box<dyn Flow>, channels: usize, extension_frames: usize, ratio: f64) -> Self {
        Self {
            backlog_frames: chain.backlog_frames() + (FIT_FRAMES as f64 * ratio).ceil() as usize,
            chain,
            intake: Intake::guarded(),
            queue: Queue::new(channels, extension_frames, 2 * FIT_FRAMES),
            waiting_frames: 0,
            known_frames: 0,
            extension_frames,
            part: Part::Start,
            burg: Burg::new(FIT_FRAMES),
        }
    }

    /// Takes some of `frames`, and returns how many.
    fn admit(&mut self, source: &Source<'_>, frames: Range<usize>) -> usize {
        let room = if self.part == Part::Start {
            FIT_FRAMES - self.known_frames
        } else {
            self.queue.consume(self.queue.len() - self.known_frames.max(self.waiting_frames));
            self.queue.room()
        };
        let count = frames.len().min(room);
        if self.part != Part::Start {
            self.waiting_frames += count;
        }
        self.intake.admit(source, frames.start..frames.start + count, &mut self.queue);
        self.known_frames = (self.known_frames + count).min(FIT_FRAMES);
        count
    }

    /// The start is the end of the reversed signal.
    fn extend_start(&mut self) {
        self.waiting_frames = self.queue.len();
        for plane in self.queue.newest(self.waiting_frames) {
            plane.reverse();
            extend(&mut self.burg, plane, self.known_frames);
            plane.reverse();
        }
        self.part = Part::Middle;
    }

    fn extend_end(&mut self) {
        self.queue.consume(self.queue.len() - self.known_frames);
        self.queue.append(self.extension_frames).for_each(drop);
        for plane in self.queue.newest(self.known_frames + self.extension_frames) {
            extend(&mut self.burg, plane, self.known_frames);
        }
        (self.waiting_frames, self.part) = (self.extension_frames, Part::End);
    }
}

/// Predicts the rest of `plane` from its first `known_frames`.
fn extend(burg: &mut Burg, plane: &mut [f64], known_frames: usize) {
    let (known, extension) = plane.split_at_mut(known_frames);
    burg.extend(known, extension);
    let fade_frames = extension.len() / 2;
    for (frame, sample) in extension.iter_mut().rev().take(fade_frames).enumerate() {
        *sample *= 0.5 - 0.5 * (PI * frame as f64 / fade_frames as f64).cos();
    }
}

impl Flow for Predicted {
    fn flow(
        &mut self,
        source: &Source<'_>,
        offered: Range<usize>,
        sink: &mut Sink<'_>,
        room: Range<usize>,
        owed: usize,
    ) -> Progress {
        let is_over = offered == ENDLESS;
        let (mut read, mut written) = (offered.start, room.start);
        loop {
            if self.part == Part::Start && (is_over || self.known_frames == FIT_FRAMES) {
                self.extend_start();
            }
            let waiting = Newest { queue: &self.queue, frames: self.waiting_frames };
            let progress =
                self.chain.flow(&Source::Planar(&waiting), 0..waiting.frames, sink, written..room.end, owed);
            self.waiting_frames -= progress.frames_read;
            written += progress.frames_written;

            if !is_over {
                match self.admit(source, read..offered.end) {
                    0 => break,
                    admitted => read += admitted,
                }
            } else if self.waiting_frames > 0 {
                break;
            } else if self.part == Part::Middle {
                self.extend_end();
            } else {
                written += self.chain.flow(source, ENDLESS, sink, written..room.end, owed).frames_written;
                break;
            }
        }
        Progress { frames_read: read - offered.start, frames_written: written - room.start }
    }

    fn reset(&mut self) {
        self.chain.reset();
        self.queue.reset();
        self.intake.non_finite_samples = 0;
        (self.waiting_frames, self.known_frames, self.part) = (0, 0, Part::Start);
    }

    fn inputs_for(&self, outputs: u64) -> u64 {
        self.chain.inputs_for(outputs).saturating_sub(self.extension_frames as u64).max(FIT_FRAMES as u64)
    }

    fn first_input_of(&self, output: u64) -> u64 {
        // Should the stream end soon after, its end is predicted from the same frames.
        self.chain.first_input_of(output).saturating_sub((self.extension_frames + FIT_FRAMES) as u64)
    }

    fn resume(&mut self, input: u64, output: u64) {
        self.reset();
        if input == 0 {
            self.chain.resume(0, output);
        } else {
            self.chain.resume(input + self.extension_frames as u64, output);
            self.part = Part::Middle;
        }
    }

    fn clipped_samples(&self) -> u64 {
        self.chain.clipped_samples()
    }

    fn non_finite_samples(&self) -> u64 {
        self.intake.non_finite_samples
    }

    fn backlog_frames(&self) -> usize {
        self.backlog_frames
    }
}

/// The newest frames of a queue, as a chain's input.
struct Newest<'a> {
    queue: &'a Queue<f64>,
    frames: usize,
}

impl Channels for Newest<'_> {
    fn frames(&self) -> usize {
        self.frames
    }

    fn channel(&self, index: usize) -> Option<View<'_>> {
        let end = self.queue.len();
        Some(View::Double(&self.queue.plane(index)[end - self.frames..end]))
    }
}
