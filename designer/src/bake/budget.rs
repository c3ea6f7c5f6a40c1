//! How a quality's ripple and residual are shared among the filters that a signal may pass.
//!
//! The longest chain is the sharp filter, a table and 11 half-bands. Ripples add; residuals add in
//! power, together with the arithmetic's noise.

use resinc_engine::Quality;

use crate::kernel::KernelSpec;
use crate::lowpass::LowpassSpec;
use crate::response::{amplitude, ripple_error};

#[derive(Clone, Copy, Debug)]
pub(super) struct Budget {
    /// Where the flat band ends, as a fraction of the lower Nyquist frequency.
    pub passband: f64,
    /// The whole chain's passband error.
    pub ripple: f64,
    /// The whole chain's residual.
    pub residual: f64,
    /// The passband error of a filter that a gliding tone sweeps, which turns it into residual.
    pub glide_ripple: f64,
    /// The stopband of a sharp filter.
    pub sharp_stop: f64,
    /// Whether the engine runs the sharp filter faster by masking, as `sharp_structures` measures.
    pub masks_sharp: bool,
}

impl Budget {
    pub fn of(quality: Quality) -> Self {
        let residual = amplitude(quality.residual_db());
        // A tone beside the Nyquist frequency beats with its mirror image, up to 3 dB louder.
        // At `high`, the noise of 32-bit arithmetic takes a good share of the residual.
        let margin_db = if quality == Quality::High { 10.0 } else { 8.0 };
        Self {
            passband: quality.passband(),
            ripple: ripple_error(quality.ripple_db()),
            residual,
            glide_ripple: residual.max(amplitude(-160.0)),
            sharp_stop: residual * amplitude(-margin_db),
            masks_sharp: quality == Quality::Ultra,
        }
    }

    /// A sharp filter at `up` times the lower rate. It spends most of the ripple, since that shortens it.
    pub fn sharp(&self, up: u32) -> LowpassSpec {
        let (nyquist, images) = (0.5 / f64::from(up), f64::from(up - 1));
        LowpassSpec::new(
            1.0,
            self.passband * nyquist,
            nyquist,
            0.75 * self.ripple,
            self.sharp_stop / images.sqrt(),
        )
    }

    pub fn half_band_error(&self) -> f64 {
        self.residual / 10.0
    }

    /// The most that a table may stray between its entries.
    pub fn table_error(&self) -> f64 {
        self.residual / 3.0
    }

    /// A kernel for the sharp filter's output, which fills half of its band.
    pub fn short_kernel(&self) -> KernelSpec {
        let (pass, pass_error) = (0.25 * self.passband, 0.18 * self.ripple);
        KernelSpec {
            flat: pass,
            flat_error: pass_error,
            pass,
            pass_error,
            stop: 0.75,
            stop_error: self.residual / 4.0,
        }
    }
}
