//! Ways to compute a stage with less work than one multiplication per tap.
//!
//! - [`Fold`]: Singh's folding, in which mirrored taps share a product, for any L/M.
//! - [`BandPlan`]: Lth-band and half-band filters, whose zeros are skipped.
//! - [`MaskingPlan`]: Blok's I-FIR and frequency-response masking.
//! - [`Operations`]: the work of a stage in any of them.
//! - [`singh_orders`]: Singh's estimate for a cascade, as published and as it should be.

mod band;
mod folding;
mod masking;
mod operations;
mod orders;

pub use band::BandPlan;
pub use folding::{Fold, Part};
pub use masking::{MaskingPlan, Ripples, masked_response};
pub use operations::Operations;
pub(crate) use operations::storage;
pub use orders::{OrderRule, StageOrder, singh_orders};
use resinc_engine::bank::{Stage, Structure};

/// The structure that `stage` is stored in, as exports and reports spell it.
pub(crate) fn structure_name(stage: &Stage) -> &'static str {
    match &stage.structure {
        Structure::Folded(_) => "folded",
        Structure::Sparse(_) => "sparse",
        Structure::Masking(masking) if masking.complement_mask.is_empty() => "i-fir",
        Structure::Masking(_) => "masking",
        _ => "polyphase",
    }
}
