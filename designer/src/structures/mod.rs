//! Ways to compute a stage with less work than one multiplication per tap.
//!
//! - [`Fold`]: Singh's folding, in which mirrored taps share a product, for any L/M.
//! - [`BandPlan`]: Lth-band and half-band filters, whose zeros are skipped.
//! - [`MaskingPlan`]: Blok's I-FIR and frequency-response masking.
//! - [`Operations`]: the work of a stage in any of them.
//! - [`singh_orders`]: Singh's estimate for a cascade, as published and as it should be.

mod band;
mod designed;
mod folding;
mod masking;
mod operations;
mod orders;

pub(crate) use band::BandPlan;
pub(crate) use designed::storage;
pub(crate) use folding::Fold;
pub(crate) use masking::{MaskingPlan, Ripples, masked_response};
pub(crate) use operations::Operations;
pub(crate) use orders::{OrderRule, StageOrder, singh_orders};
use resinc_engine::bank::{Stage, Structure};

/// The structure of `stage`, as `cascade --structure` spells it.
pub(crate) fn structure_name(stage: &Stage) -> &'static str {
    match &stage.structure {
        Structure::Folded(taps) if bands(taps).is_some() => "folded-lth-band",
        Structure::Folded(_) => "folded",
        Structure::Sparse(taps) if bands(taps) == Some(2) => "half-band",
        Structure::Sparse(_) => "lth-band",
        Structure::Masking(masking) if masking.complement_mask.is_empty() => "i-fir",
        Structure::Masking(_) => "masking",
        _ => "polyphase",
    }
}

/// The L of an Lth-band filter: its middle tap is 1/L, and every Lth from there is zero.
fn bands(taps: &[f64]) -> Option<usize> {
    let wing = &taps[taps.len() / 2..];
    let bands = wing.first()?.recip().round() as usize;
    let has_zeros =
        (2..wing.len()).contains(&bands) && wing.iter().step_by(bands).skip(1).all(|tap| *tap == 0.0);
    has_zeros.then_some(bands)
}
