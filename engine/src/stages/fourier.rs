//! The throughput schedule: overlap-save, from an FFT of M·k points into an inverse FFT of L·k.
//!
//! Two consecutive blocks of one channel ride as the real and imaginary parts, so no channel ever
//! meets another.

use fearless_simd::Level;

use super::{Place, Shape, Stage};
use crate::float::{Aligned, Float};
use crate::kernels::fft::{self, Fft, Gains, Split, Window};
use crate::kernels::roots::Roots;
use crate::queue::Queue;

/// Past this, a transform leaves the caches and a user's memory suffers.
const MAX_POINTS: usize = 1 << 20;
/// An advanced stage answers some inputs a frame or two early, so the last outputs of a block
/// would need the next block's input. They are taken from that block instead.
const LEAD: usize = 4;
/// Blocks that overlap by more than this many times their hop cost more than the direct filters.
const MAX_OVERLAP_PER_HOP: usize = 12;
/// Only a response this long can be so clean that the roots' errors show beside it.
const PRECISE_RESPONSE_FRAMES: usize = 1 << 14;

pub(crate) struct Fourier<T: Float> {
    forward: Fft<T>,
    inverse: Fft<T>,
    /// The response at the forward transform's bins.
    gains: Gains<T>,
    /// The frames that each block shares with the one before it, in and out.
    overlap: (usize, usize),
    /// Whether the first block, whose first outputs lie before time 0, is done.
    started: bool,
    buffers: Buffers<T>,
    blocks: Blocks,
}

/// The sizes of a stage's transforms, in periods of M input frames and L output frames.
#[derive(Clone, Copy)]
pub(crate) struct Blocks {
    up: usize,
    down: usize,
    periods: usize,
    overlap_periods: usize,
}

impl Blocks {
    /// For a response that lasts `response_frames` at the output, if FFTs suit the ratio.
    pub(crate) fn choose(up: u64, down: u64, response_frames: usize) -> Option<Self> {
        let (up, down) = (usize::try_from(up).ok()?, usize::try_from(down).ok()?);
        if up.max(down) > 2048 || !fft::is_smooth(up * down) {
            return None;
        }
        let overlap_periods = (response_frames + LEAD).div_ceil(up);
        let wanted = (5 * overlap_periods).max(1024_usize.div_ceil(up.min(down))).max(fft::GRAIN);
        let periods = wanted.next_power_of_two();
        (periods.saturating_mul(up.max(down)) <= MAX_POINTS).then_some(Self {
            up,
            down,
            periods,
            overlap_periods,
        })
    }

    /// The largest blocks, up to these, that hold up no more than `frames` of their output, if any are worth it.
    pub(crate) fn within(self, frames: usize) -> Option<Self> {
        let longest_hop = frames.saturating_sub(LEAD) / (2 * self.up);
        let shortest_hop = self.overlap_periods.div_ceil(MAX_OVERLAP_PER_HOP);
        let fewest =
            (self.overlap_periods + shortest_hop).max((fft::GRAIN.pow(2)).div_ceil(self.up.min(self.down)));
        let mut choices = (fewest..=self.periods.min(self.overlap_periods.saturating_add(longest_hop))).rev();
        let periods =
            choices.find(|periods| periods.is_multiple_of(fft::GRAIN) && fft::is_smooth(*periods))?;
        Some(Self { periods, ..self })
    }

    /// The most output frames that wait for a batch to fill.
    pub(crate) fn lag_frames(self) -> usize {
        2 * self.up * (self.periods - self.overlap_periods) + LEAD
    }
}

/// Room for a transform's passes, and for a spectrum.
struct Buffers<T>(Aligned<T>);

impl<T: Float> Buffers<T> {
    fn new(points: usize) -> Self {
        // Each part starts a quarter of a page after the last, so that they do not compete for cache sets.
        let page = 4096 / size_of::<T>();
        Self(Aligned::zeros(4 * (points.next_multiple_of(page) + page / 4)))
    }

    #[inline(always)]
    fn parts(&mut self) -> (Split<'_, T>, Split<'_, T>) {
        fn halves<T>(whole: &mut [T]) -> [&mut [T]; 2] {
            whole.split_at_mut(whole.len() / 2).into()
        }
        halves(&mut self.0).map(halves).into()
    }
}

impl<T: Float> Fourier<T> {
    /// `response` is what the stage shall write for a unit impulse. It must hold nothing above
    /// the lower Nyquist frequency.
    pub(crate) fn new(blocks: Blocks, response: &[f64]) -> Self {
        let Blocks { up, down, periods, overlap_periods } = blocks;
        let (points_in, points_out) = (down * periods, up * periods);
        let simd = Level::new();
        let roots = if response.len() < PRECISE_RESPONSE_FRAMES { Roots::Quick } else { Roots::Precise };

        // In 64 bits whatever the quality, since rounding here would spread through whole blocks.
        let mut exact = Buffers::<f64>::new(points_out);
        let (work, [bins_re, bins_im]) = exact.parts();
        let mut points = vec![0.0; 2 * points_out];
        points.iter_mut().zip(response).for_each(|(point, sample)| *point = sample / points_out as f64);
        Fft::new(simd, points_out, roots).run(points.split_at(points_out).into(), work, [bins_re, bins_im]);
        let (forward, bins) = (Fft::new(simd, points_in, roots), points_in.min(points_out) / 2);
        let gain = |bin: usize| [T::of(bins_re[bin]), T::of(bins_im[bin])];
        let gains = forward.gains(|bin| match points_in - bin {
            _ if bin < bins => gain(bin),
            below_zero if below_zero < bins => gain(points_out - below_zero),
            // The Nyquist bin has no mirror image, and would mix the two blocks.
            _ => [T::ZERO; 2],
        });
        Self {
            forward,
            inverse: Fft::new(simd, points_out, roots),
            gains,
            overlap: (down * overlap_periods, up * overlap_periods),
            started: false,
            buffers: Buffers::new(points_in.max(points_out)),
            blocks,
        }
    }

    fn convert(&mut self, input: &[T], output: &mut [T]) {
        let (points_in, points_out) = (self.forward.points(), self.inverse.points());
        let (hop_in, hop_out) = (points_in - self.overlap.0, points_out - self.overlap.1);
        let ([work_re, work_im], [re, im]) = self.buffers.parts();

        // The bins above the lower Nyquist frequency are never written, and stay zero.
        let bins = points_in.min(points_out) / 2;
        let [(low_re, high_re), (low_im, high_im)] =
            [&mut *re, &mut *im].map(|part| part[..points_out].split_at_mut(points_out - bins));
        let positive = Window { first: 0, parts: [&mut low_re[..bins], &mut low_im[..bins]] };
        let negative = Window { first: points_in - bins, parts: [high_re, high_im] };
        let blocks = [input, &input[hop_in..]];
        self.forward.run_into(blocks, [work_re, work_im], Some(&self.gains), [positive, negative]);

        let (earlier, later) = output[..2 * hop_out].split_at_mut(hop_out);
        let kept = Window { first: self.overlap.1 - LEAD, parts: [later, earlier] };
        self.inverse.run_into([im, re], [work_re, work_im], None, [kept]);
    }

    /// Clears the outputs that have only silence under their filter. Rounding spreads through both blocks,
    /// which at the sharpest qualities last for seconds.
    fn restore_silence(&self, input: &[T], output: &mut [T]) {
        let Blocks { up, down, .. } = self.blocks;
        let is_sound = |sample: &T| *sample != T::ZERO;
        // A silence that outlasts the overlap holds one of the probes.
        let mut probe = 0;
        while probe < input.len() {
            if !is_sound(&input[probe]) {
                let start = input[..probe].iter().rposition(is_sound).map_or(0, |sound| sound + 1);
                probe = input[probe..].iter().position(is_sound).map_or(input.len(), |length| probe + length);
                let at_output = |frame: usize| (frame as u64 * up as u64).div_ceil(down as u64) as usize;
                let silent = at_output(start)..at_output(probe).saturating_sub(self.overlap.1);
                output.get_mut(silent).unwrap_or_default().fill(T::ZERO);
            }
            probe += self.overlap.0;
        }
    }
}

impl<T: Float> Stage<T> for Fourier<T> {
    fn shape(&self) -> Shape {
        let (history, spoiled) = self.overlap;
        Shape {
            batch_in: 2 * (self.forward.points() - history),
            batch_out: 2 * (self.inverse.points() - spoiled),
            ..Shape::direct(history)
        }
    }

    fn run(&mut self, input: &mut Queue<T>, output: &mut Queue<T>) {
        let Shape { history, batch_in, batch_out, .. } = self.shape();
        while input.len() >= history + batch_in && output.room() >= batch_out {
            let early = if self.started { 0 } else { LEAD };
            for (channel, plane) in output.append(batch_out - early).enumerate() {
                self.convert(input.plane(channel), plane);
                // In 32 bits the blocks are so short that it would gain little.
                if size_of::<T>() == size_of::<f64>() {
                    self.restore_silence(&input.plane(channel)[..history + batch_in], plane);
                }
                if !self.started {
                    plane.copy_within(early..batch_out, 0);
                }
            }
            self.started = true;
            input.consume(batch_in);
        }
    }

    fn reset(&mut self) {
        self.started = false;
    }

    fn inputs_for(&self, outputs: u64) -> u64 {
        let Shape { batch_in, batch_out, .. } = self.shape();
        (outputs + LEAD as u64).div_ceil(batch_out as u64) * batch_in as u64
    }

    fn resume(&mut self, frame: u64) -> Place {
        let Shape { batch_in, batch_out, .. } = self.shape();
        let place = Place::of_block(frame, batch_out, batch_in);
        self.started = place.input > 0;
        Place { output: place.output.saturating_sub(LEAD as u64), ..place }
    }
}
