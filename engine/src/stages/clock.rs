//! Where a stage's next output lies in its input, in whole numbers so that it never drifts.

use super::Place;
use crate::float::Float;
use crate::fraction::divide;
use crate::queue::Queue;

/// Counts in ticks: `up` to an input frame, `down` to an output frame.
pub(super) struct Clock {
    pub(super) up: u64,
    pub(super) down: u64,
    advance: u64,
    /// The frames between the head of the queue and the next output's oldest input.
    pub(super) frame: usize,
    /// The ticks by which the next output follows its newest input.
    pub(super) phase: u64,
}

impl Clock {
    pub(super) fn new(up: u64, down: u64, advance: u64) -> Self {
        Self { up, down, advance, frame: (advance / up) as usize, phase: advance % up }
    }

    pub(super) fn reset(&mut self) {
        *self = Self::new(self.up, self.down, self.advance);
    }

    /// The input frames that the stream's first `outputs` wait for.
    pub(super) fn inputs_for(&self, outputs: u64) -> u64 {
        divide(self.tick(outputs - 1), self.up) as u64 + 1
    }

    /// Goes to the first output that waits for input `frame`, or back from there to a multiple of `period`.
    pub(super) fn resume(&mut self, frame: u64, period: usize) -> Place {
        let ticks = (u128::from(frame) * u128::from(self.up)).saturating_sub(self.advance.into());
        let output = ticks.div_ceil(self.down.into()) as u64 / period as u64 * period as u64;
        let newest = self.inputs_for(output + 1) - 1;
        let input = frame.min(newest);
        (self.frame, self.phase) =
            ((newest - input) as usize, (self.tick(output) % u128::from(self.up)) as u64);
        Place { input, output }
    }

    fn tick(&self, output: u64) -> u128 {
        u128::from(output) * u128::from(self.down) + u128::from(self.advance)
    }

    /// The outputs whose `width` inputs are all among the `waiting` frames.
    #[inline(always)]
    pub(super) fn ready(&self, waiting: usize, width: usize) -> usize {
        let frames = (waiting + 1).saturating_sub(self.frame + width);
        let ticks = (frames as u128 * u128::from(self.up)).saturating_sub(self.phase.into());
        divide(ticks + u128::from(self.down - 1), self.down) as usize
    }

    /// Moves on by `outputs`, and consumes the input that has been passed.
    #[inline(always)]
    pub(super) fn pass<T: Float>(&mut self, outputs: usize, input: &mut Queue<T>) {
        let ticks = u128::from(self.phase) + outputs as u128 * u128::from(self.down);
        let frames = divide(ticks, self.up);
        self.phase = (ticks - frames * u128::from(self.up)) as u64;
        self.frame += frames as usize;
        let passed = self.frame.min(input.len());
        input.consume(passed);
        self.frame -= passed;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_year_at_the_highest_rates_ends_on_the_phase_that_it_began_with() {
        let (mut clock, mut input) = (Clock::new(24_576_000, 24_575_999, 7), Queue::<f32>::new(1, 0, 1));
        for _ in 0..366 * 24 {
            // An hour in two unequal parts, between which the phase is far from 0.
            clock.pass(12_345_678, &mut input);
            clock.pass(3600 * 24_576_000 - 12_345_678, &mut input);
            assert_eq!((std::mem::take(&mut clock.frame), clock.phase), (3600 * 24_575_999, 7));
        }
    }
}
