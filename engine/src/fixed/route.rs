//! Which links convert a ratio, and which of them one FFT can stand for.

use std::ops::Range;

use crate::bank::{self, Bank, Table};
use crate::fraction::lowest_terms;
use crate::stages::{Alignment, Link};
use crate::{Quality, Setup, SetupError};

/// Up to this L, a row for every phase fits the cache, and beats interpolating between rows.
const MAX_ROWS: u64 = 512;
/// `exact` keeps rows for longer, since reading between them errs more than it may between the usual rates.
const MAX_EXACT_ROWS: u64 = 4096;
/// An FFT's gains come from one impulse, whose aliases turn into ripple. This share of the ripple is harmless.
const MAX_LEAK: f64 = 0.01;
/// A stopband this deep may leak more: such a bank is as flat as it is clean, and leaves room for it.
const DEEP_STOP_ERROR: f64 = 1e-9;
const MAX_DEEP_LEAK: f64 = 0.5;
/// Further half-bands, and all in 64 bits, cost less run directly than they would add to an FFT's size.
const MAX_FFT_OCTAVES: usize = 2;

#[derive(Default)]
pub(super) struct Route {
    pub(super) links: Vec<Link>,
    /// Runs of links that leave nothing above their lower Nyquist frequency, the best first.
    pub(super) band_limited: Vec<Range<usize>>,
}

impl Route {
    /// The route of `setup`, whose ratio is `up / down`.
    pub(super) fn new(setup: &Setup, up: u64, down: u64) -> Result<Self, SetupError> {
        match &setup.bank {
            Some(bank) => Ok(Self::of_bank(bank)),
            None if up == down => Ok(Self::default()),
            None => Self::of_ratio(setup, up, down),
        }
    }

    /// The sum of a time that each link gives in its own input frames, in output frames.
    pub(super) fn output_frames(&self, frames_of: impl Fn(&Link) -> f64) -> f64 {
        self.links.iter().fold(0.0, |frames, link| (frames + frames_of(link)) * link.ratio())
    }

    /// The delay of the links when they run directly, in output frames.
    pub(super) fn delay_frames(&self) -> f64 {
        let mut alignment = Alignment::default();
        self.links.iter().for_each(|link| _ = alignment.pass(link));
        alignment.delay_frames
    }

    /// The most that the output then trails the input. The extra frame is for a length that rounds down.
    pub(super) fn direct_lag_frames(&self) -> f64 {
        if self.links.is_empty() {
            0.0
        } else {
            self.delay_frames() + self.output_frames(Link::wait_frames) + 1.0
        }
    }

    fn of_bank(bank: &Bank) -> Self {
        let links: Vec<Link> = bank.stages.iter().cloned().map(Link::Designed).collect();
        let nyquist_hz = f64::from(bank.input_rate_hz.min(bank.output_rate_hz)) / 2.0;
        let leak = if bank.spec.stop_error <= DEEP_STOP_ERROR { MAX_DEEP_LEAK } else { MAX_LEAK };
        let is_clean = bank.spec.stop_error <= leak * bank.spec.pass_error;
        let band_limited = (is_clean && bank.spec.stop_hz <= nyquist_hz).then_some(0..links.len());
        Self { links, band_limited: band_limited.into_iter().collect() }
    }

    /// A baked bank, or else baked parts. Going up, they are the sharp 2x stage, the table for the
    /// fraction, and half-bands for the octaves. Going down, the same in reverse.
    fn of_ratio(setup: &Setup, up: u64, down: u64) -> Result<Self, SetupError> {
        let (baked, rising) = (setup.baked()?, up > down);
        if let Some(bank) = baked.bank(up, down) {
            let mut route = Self::of_bank(bank);
            // The sharp stage alone makes shorter blocks.
            let sharp = if rising { 0 } else { route.links.len() - 1 };
            if setup.max_lag_frames.is_some() && matches!(route.links[sharp].factors(), (2, 1) | (1, 2)) {
                route.band_limited.push(sharp..sharp + 1);
            }
            return Ok(route);
        }
        let (high, low) = (up.max(down), up.min(down));
        let octaves = (high / low).ilog2().saturating_sub(1);
        let (outer, inner) = lowest_terms(high, low << (octaves + 1));
        let facing =
            |stage: &bank::Stage| Link::Designed(if rising { stage.clone() } else { stage.transposed() });

        let mut links = vec![facing(baked.sharp()?)];
        if outer != inner {
            let (up, down) = if rising { (outer, inner) } else { (inner, outer) };
            let stretch = if rising { 1.0 } else { outer as f64 / inner as f64 };
            let max_rows = if setup.quality == Quality::Exact { MAX_EXACT_ROWS } else { MAX_ROWS };
            let table = baked.narrow()?;
            links.push(if up > max_rows {
                Link::Table { up, down, table: table.stretched(stretch)? }
            } else {
                sampled(table, stretch, up, down)
            });
        }
        let core = links.len();
        for _ in 0..octaves {
            links.push(facing(baked.half_band()?));
        }

        let count = links.len();
        if !rising {
            links.reverse();
        }
        let fft_octaves = if setup.needs_double_precision() { 0 } else { MAX_FFT_OCTAVES };
        let band_limited = [count.min(core + fft_octaves), core, 1]
            .map(|length| if rising { 0..length } else { count - length..count });
        Ok(Self { links, band_limited: band_limited.into() })
    }
}

pub(super) fn ratio(links: &[Link]) -> f64 {
    links.iter().map(Link::ratio).product()
}

/// How long the response of `links` lasts at their output.
pub(super) fn response_frames(links: &[Link]) -> usize {
    let span = links.iter().fold(0.0, |frames, link| (frames + link.span_frames()) * link.ratio());
    span.ceil() as usize + 1
}

/// Converts by `up / down` with the kernel of `table`, `stretch` times as wide.
fn sampled(table: &Table, stretch: f64, up: u64, down: u64) -> Link {
    let ticks_per_sample = up as f64 * stretch;
    let reach = (ticks_per_sample * table.taps() as f64 / 2.0 - 1e-6) as i64;
    let taps: Vec<f64> =
        (-reach..=reach).map(|tick| table.at(tick as f64 / ticks_per_sample) / ticks_per_sample).collect();
    Link::Designed(bank::Stage::polyphase(up as u32, down as u32, taps))
}
