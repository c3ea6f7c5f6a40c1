//! Which links convert a ratio, and which of them one FFT can stand for.

use std::ops::Range;

use crate::bank::{self, Bank, BankError, Table};
use crate::fraction::lowest_terms;
use crate::stages::Link;
use crate::{Setup, SetupError};

/// Up to this L, a row for every phase fits the cache, and beats interpolating between rows.
const MAX_ROWS: u64 = 512;
/// An FFT's gains come from one impulse, whose aliases turn into ripple. This share of the ripple is harmless.
const MAX_LEAK: f64 = 0.01;
/// Further half-bands, and all in 64 bits, cost less run directly than they would add to an FFT's size.
const MAX_FFT_OCTAVES: usize = 2;

#[derive(Default)]
pub(super) struct Route {
    pub(super) links: Vec<Link>,
    /// Runs of links that leave nothing above their lower Nyquist frequency, the best first.
    pub(super) band_limited: Vec<Range<usize>>,
}

impl Route {
    pub(super) fn of_bank(bank: &Bank) -> Self {
        let links: Vec<Link> = bank.stages.iter().cloned().map(Link::Designed).collect();
        let nyquist_hz = f64::from(bank.input_rate_hz.min(bank.output_rate_hz)) / 2.0;
        let is_clean = bank.spec.stop_error <= MAX_LEAK * bank.spec.pass_error;
        let band_limited = (is_clean && bank.spec.stop_hz <= nyquist_hz).then_some(0..links.len());
        Self { links, band_limited: band_limited.into_iter().collect() }
    }

    /// A baked bank, or else baked parts. Going up, they are the sharp 2x stage, the table for the
    /// fraction, and half-bands for the octaves. Going down, the same in reverse.
    pub(super) fn of_ratio(setup: &Setup, up: u64, down: u64) -> Result<Self, SetupError> {
        let baked = setup.baked()?;
        if let Some(bank) = baked.bank(up, down) {
            return Ok(Self::of_bank(bank));
        }
        let rising = up > down;
        let (high, low) = (up.max(down), up.min(down));
        let octaves = (high / low).ilog2().saturating_sub(1);
        let (outer, inner) = lowest_terms(high, low << (octaves + 1));
        let facing =
            |stage: &bank::Stage| Link::Designed(if rising { stage.clone() } else { stage.transposed() });

        let mut links = vec![facing(baked.sharp()?)];
        if outer != inner {
            let (up, down) = if rising { (outer, inner) } else { (inner, outer) };
            let stretch = if rising { 1.0 } else { outer as f64 / inner as f64 };
            links.push(fraction(baked.narrow()?, stretch, up, down)?);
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

/// Converts by `up / down` with the kernel of `table`, `stretch` times as wide.
fn fraction(table: &Table, stretch: f64, up: u64, down: u64) -> Result<Link, BankError> {
    if up > MAX_ROWS {
        let table = if stretch == 1.0 { table.clone() } else { table.stretched(stretch)? };
        return Ok(Link::Table { up, down, table });
    }
    let ticks_per_sample = up as f64 * stretch;
    let reach = (ticks_per_sample * table.taps() as f64 / 2.0 - 1e-6) as i64;
    let taps: Vec<f64> =
        (-reach..=reach).map(|tick| table.at(tick as f64 / ticks_per_sample) / ticks_per_sample).collect();
    Ok(Link::Designed(bank::Stage::polyphase(up as u32, down as u32, taps)))
}
