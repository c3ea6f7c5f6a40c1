//! A tape's recording, in one precision: the input at twice its rate, and at each octave below.

use std::ops::Range;

use super::design::{Design, highest_octave};
use super::motion::OFFSET_BITS;
use super::ring::Ring;
use crate::buffer::Intake;
use crate::buffer::sealed::Source;
use crate::float::Float;
use crate::kernels::rows::Reads;
use crate::queue::Queue;
use crate::register::Lookup;
use crate::stages::{self, Alignment, CHUNK, Stage};

pub(super) struct Reel<T> {
    pub(super) intake: Intake<T>,
    stages: Vec<Box<dyn Stage<T>>>,
    queues: Vec<Queue<T>>,
    pub(super) lookup: Lookup<T>,
    pub(super) octaves: Vec<Octave<T>>,
    /// How many of the octaves are being recorded. The rest stay empty.
    pub(super) depth: usize,
    /// The frames, from the start of the recording, that repeat for ever on a looped tape.
    pub(super) lap: Option<Range<i64>>,
}

/// One copy of the recording.
pub(super) struct Octave<T> {
    pub(super) ring: Ring<T>,
    pub(super) timing: Timing,
}

/// How an octave's samples lie in time.
#[derive(Clone, Copy)]
pub(super) struct Timing {
    /// The octave has `2^rate_log2` samples for each input frame.
    rate_log2: i32,
    /// How far the newest sample of a read lies past the sample at its time.
    lead: i64,
}

impl Timing {
    /// Each octave's, with the advance of the link that makes it.
    pub(super) fn of(design: &Design) -> Vec<(Self, u64)> {
        let half_table = design.table.taps() as i64 / 2;
        if design.octaves.is_empty() {
            return vec![(Self { rate_log2: 0, lead: half_table }, 0)];
        }
        let mut alignment = Alignment::default();
        let octaves = design.octaves.iter().zip((-30..=1).rev()).map(|(link, rate_log2)| {
            let advance = alignment.pass(link);
            (Self { rate_log2, lead: alignment.whole_frames as i64 + half_table }, advance)
        });
        octaves.collect()
    }

    fn rate(self) -> f64 {
        2_f64.powi(self.rate_log2)
    }

    /// The input frames that must follow a time before it can be read.
    pub(super) fn lookahead_frames(self) -> usize {
        ((self.lead + 2) as f64 / self.rate()).ceil() as usize
    }
}

impl<T: Float> Reel<T> {
    pub(super) fn new(design: &Design, channels: usize, capacity_frames: usize) -> Self {
        let lookup = Lookup::new(&design.table);
        let timings = Timing::of(design);
        let stages: Vec<_> = design
            .octaves
            .iter()
            .zip(&timings)
            .map(|(link, (_, advance))| link.build(*advance, channels))
            .collect();
        let octave = |&(timing, _): &(Timing, u64)| {
            let frames = (capacity_frames as f64 * timing.rate()).ceil() as usize;
            Octave { ring: Ring::new(channels, frames, lookup.rows.width()), timing }
        };
        let (octaves, depth) = (timings.iter().map(octave).collect(), timings.len());
        Self {
            intake: Intake::guarded(),
            queues: stages::queues(channels, &stages),
            stages,
            lookup,
            octaves,
            depth,
            lap: None,
        }
    }

    pub(super) fn channels(&self) -> usize {
        self.queues[0].channels()
    }

    pub(super) fn clear(&mut self) {
        self.stages.iter_mut().for_each(|stage| stage.reset());
        self.queues.iter_mut().for_each(Queue::reset);
        self.octaves.iter_mut().for_each(|octave| octave.ring.clear());
        (self.depth, self.lap) = (self.octaves.len(), None);
    }

    pub(super) fn record(&mut self, source: &Source<'_>, frames: Range<usize>) {
        // Half a chunk, doubled, fits every queue, so one pass always takes it all the way.
        for start in frames.clone().step_by(CHUNK / 2) {
            self.lap = None;
            let mut fresh = (frames.end - start).min(CHUNK / 2);
            self.intake.admit(source, start..start + fresh, &mut self.queues[0]);
            for (index, octave) in self.octaves[..self.depth].iter_mut().enumerate() {
                if let (Some(stage), [input, output, ..]) =
                    (self.stages.get_mut(index), &mut self.queues[index..])
                {
                    let waiting = output.len();
                    stage.run(input, output);
                    fresh = output.len() - waiting;
                }
                octave.ring.write(fresh, self.queues[self.stages.len().min(index + 1)].newest(fresh));
            }
            self.queues[self.stages.len().min(self.depth)].consume(usize::MAX);
        }
    }

    /// How many of the octaves a head reads at `step`.
    pub(super) fn depth_for(&self, step: f64) -> usize {
        self.octaves.len().min(highest_octave(step) + 1)
    }

    pub(super) fn lookahead_frames(&self, step: f64) -> usize {
        self.octaves[self.depth_for(step) - 1].timing.lookahead_frames()
    }

    /// Aims `reads` at `octave`, for times that lie `offsets` past input frame `base`.
    #[inline(always)]
    pub(super) fn aim(&self, octave: &Octave<T>, base: i64, offsets: &[i64], reads: &mut Reads<T>) {
        let Timing { rate_log2, lead } = octave.timing;
        let windows = octave.ring.windows(((2 * base) >> (1 - rate_log2)) + lead);
        self.lookup.aim(reads, offsets.iter().copied(), OFFSET_BITS.wrapping_add_signed(-rate_log2), windows);
    }
}
