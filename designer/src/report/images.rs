//! The warning for a bank whose images meet its spec one by one, but are far louder together.

use resinc_engine::bank::Spec;

use crate::response::decibels;

/// A few images at the limit stay within this, and a flat stopband over many phases does not.
const FAR_ABOVE_DB: f64 = 6.0;

/// The warning, if a tone's `residual` is far above the stopband error of `spec`.
pub(crate) fn summed_images_warning(spec: &Spec, residual: f64) -> Option<String> {
    let (residual_db, stop_db) = (decibels(residual), decibels(spec.stop_error));
    (residual_db - stop_db > FAR_ABOVE_DB).then(|| {
        format!(
            "a tone's images and aliases together reach {residual_db:.1} dB, {:.1} dB above the stopband error \
             of {stop_db:.1} dB, which limits each alone; `cascade --errors power-sum` limits their sum",
            residual_db - stop_db
        )
    })
}
