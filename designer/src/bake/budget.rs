//! How a quality's ripple and residual are shared among the filters that a signal may pass.
//!
//! The longest chain is the sharp filter, a table and 11 half-bands. Ripples add; residuals add in
//! power, together with the arithmetic's noise.

use resinc_engine::Quality;

use crate::kernel::KernelSpec;
use crate::lowpass::LowpassSpec;
use crate::response::{amplitude, ripple_error};

/// The throughput schedule cuts a response off at the Nyquist frequency, and what the filter leaves there
/// rings through the whole block. From this depth on, that ringing is under -290 dB.
const QUIET_CUT_DB: f64 = -222.0;

/// The most that each filter may err.
#[derive(Clone, Copy, Debug)]
pub(super) struct Budget {
    /// Where the flat band ends, as a fraction of the lower Nyquist frequency.
    pub passband: f64,
    pub sharp_ripple: f64,
    pub sharp_stop: f64,
    /// The passband error of a filter that a gliding tone sweeps, which turns it into residual.
    pub glide_ripple: f64,
    /// The stopband of the filters for variable ratios.
    pub glide_stop: f64,
    /// Whether the linear-phase glide filter is also fitted to chirps. Shorter filters stop them
    /// anyway, and `ultra`'s is too long to stop them at all.
    pub fits_chirps: bool,
    pub kernel_ripple: f64,
    pub kernel_stop: f64,
    pub half_band_error: f64,
    /// The most that a table may stray between its entries.
    pub table_error: f64,
    /// Whether tapes, which run the sharp filter as it is designed, are quicker with masking.
    pub masks_sharp: bool,
}

impl Budget {
    pub fn of(quality: Quality) -> Self {
        if quality.error_db() <= quality.residual_db() { Self::flat(quality) } else { Self::rippled(quality) }
    }

    /// The ripple has a limit of its own, far above the residual. The sharp filter spends most of it,
    /// since that shortens it.
    fn rippled(quality: Quality) -> Self {
        let (ripple, residual) = (ripple_error(quality.ripple_db()), amplitude(quality.residual_db()));
        // A tone beside the Nyquist frequency beats with its mirror image, up to 3 dB louder.
        // At `high`, the noise of 32-bit arithmetic takes a good share of the residual.
        let stop = residual * amplitude(if quality == Quality::High { -10.0 } else { -8.0 });
        Self {
            passband: quality.passband(),
            sharp_ripple: 0.75 * ripple,
            sharp_stop: stop,
            glide_ripple: residual,
            glide_stop: stop,
            fits_chirps: false,
            kernel_ripple: 0.18 * ripple,
            kernel_stop: residual / 4.0,
            half_band_error: residual / 10.0,
            table_error: residual / 3.0,
            masks_sharp: false,
        }
    }

    /// Ripple and residual together have one limit.
    fn flat(quality: Quality) -> Self {
        let error = amplitude(quality.error_db());
        Self {
            passband: quality.passband(),
            sharp_ripple: 0.25 * error,
            sharp_stop: (0.14 * error).min(amplitude(QUIET_CUT_DB)),
            glide_ripple: 0.12 * error,
            glide_stop: 0.2 * error,
            fits_chirps: quality == Quality::Master,
            kernel_ripple: 0.15 * error,
            kernel_stop: 0.12 * error,
            // No usual pair of rates has more than four, and rounding allows no deeper ones.
            half_band_error: if quality == Quality::Exact { 0.06 } else { 0.02 } * error,
            table_error: 0.1 * error,
            masks_sharp: quality == Quality::Ultra,
        }
    }

    /// A sharp filter at `up` times the lower rate.
    pub fn sharp(&self, up: u32) -> LowpassSpec {
        let (nyquist, images) = (0.5 / f64::from(up), f64::from(up - 1));
        LowpassSpec::new(
            1.0,
            self.passband * nyquist,
            nyquist,
            self.sharp_ripple,
            self.sharp_stop / images.sqrt(),
        )
    }

    /// A kernel for the sharp filter's output, which fills half of its band.
    pub fn short_kernel(&self) -> KernelSpec {
        let (pass, pass_error) = (0.25 * self.passband, self.kernel_ripple);
        KernelSpec {
            flat: pass,
            flat_error: pass_error,
            pass,
            pass_error,
            stop: 0.75,
            stop_error: self.kernel_stop,
        }
    }
}
