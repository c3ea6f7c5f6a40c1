//! Blok's I-FIR and frequency-response masking: a sharp edge from three blunt filters.
//!
//! Spacing a prototype's taps K apart makes its edge K times sharper, and repeats its passband. A
//! mask keeps the wanted repeats. A second mask fills the gaps between them from the prototype's
//! complement; an I-FIR filter keeps the first passband alone and needs none.

use resinc_engine::Phase;
use resinc_engine::bank::{Masking, Stage, Structure};

use super::BandPlan;
use crate::DesignError;
use crate::error::within;
use crate::lowpass::{Length, LowpassSpec, Method, Options, Trial};

const MAX_STRETCH: u32 = 4096;
/// The longest whole response that is measured in seconds, and the most work that finding it may take.
const MAX_LENGTH: usize = 1 << 20;
const MAX_PRODUCTS: usize = 1 << 27;
const TIGHTENINGS: usize = 4;

/// How much of the stopband's error each filter of a masking design may spend.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Ripples {
    /// Half, since the prototype's error and a mask's can add. The whole is checked against the spec.
    #[default]
    Shared,
    /// All of it, as the paper does. The whole may miss the spec by up to 6 dB.
    Full,
}

/// The specs of the filters for one K, before they are designed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct MaskingPlan {
    /// K, the spacing of the prototype's taps.
    pub stretch: u32,
    /// The prototype, at 1/K of the rate. Its edges over that rate are the paper's θ and φ.
    pub prototype: LowpassSpec,
    /// The prototype's mask.
    pub mask: LowpassSpec,
    /// The complement's mask. An I-FIR filter has none.
    pub complement_mask: Option<LowpassSpec>,
    wanted: LowpassSpec,
    ripples: Ripples,
}

impl MaskingPlan {
    /// The plan with K = `stretch`. Fails if the transition band straddles a repeat's centre or border.
    pub fn new(spec: &LowpassSpec, stretch: u32, ripples: Ripples) -> Result<Self, DesignError> {
        spec.validate()?;
        Self::with_margin(spec, stretch, ripples, 1.0).ok_or_else(|| DesignError::OutOfRange {
            name: "spacing",
            value: stretch.into(),
            range: "2 to 4096, and such that no multiple of rate / (2 * spacing) lies from edge to edge"
                .into(),
        })
    }

    /// The plan of every usable K.
    pub fn all(spec: &LowpassSpec, ripples: Ripples) -> impl Iterator<Item = Self> {
        // The prototype's transition is K times the filter's, and has half a cycle to fit in.
        let most = ((0.5 / spec.transition()) as u32).min(MAX_STRETCH);
        (2..=most).filter_map(move |stretch| Self::with_margin(spec, stretch, ripples, 1.0))
    }

    /// Blok's search: the K with the fewest taps in all, by estimate.
    pub fn shortest(plans: impl Iterator<Item = Self>, method: Method) -> Option<Self> {
        let totals = plans.filter_map(|plan| Some((plan.estimates(method)?.iter().sum::<usize>(), plan)));
        totals.min_by_key(|(taps, _)| *taps).map(|(_, plan)| plan)
    }

    fn with_margin(spec: &LowpassSpec, stretch: u32, ripples: Ripples, margin: f64) -> Option<Self> {
        let LowpassSpec { rate_hz, pass_hz, stop_hz, gain, .. } = *spec;
        let repeat_hz = rate_hz / f64::from(stretch);
        let below_hz = (pass_hz / repeat_hz).floor() * repeat_hz;
        let above_hz = below_hz + repeat_hz;
        let (prototype, mask, complement) = if stop_hz - below_hz < repeat_hz / 2.0 {
            // The edge is the falling side of a repeat.
            let (pass, stop) = (pass_hz - below_hz, stop_hz - below_hz);
            ((pass, stop), (pass_hz, above_hz - stop), (below_hz > 0.0).then_some((below_hz - pass, stop_hz)))
        } else {
            // The edge is the complement falling, where the next repeat rises.
            let (pass, stop) = (above_hz - stop_hz, above_hz - pass_hz);
            ((pass, stop), (below_hz + stop, pass_hz), Some((pass_hz, above_hz + pass)))
        };

        let (pass_error, stop_error) = (spec.pass_error / gain * margin, spec.stop_error / gain * margin);
        let share = if ripples == Ripples::Full { 1.0 } else { 0.5 };
        // The prototype's passband error is its complement's stopband error, so it has one ripple.
        let ripple = (stop_error * share).min(pass_error / 2.0);
        let (prototype_errors, mask_errors) = match complement {
            Some(_) => ((ripple, ripple), (pass_error - ripple, stop_error * share)),
            None => ((pass_error / 2.0, stop_error), (pass_error / 2.0, stop_error)),
        };
        let filter = |rate_hz: f64, (pass_hz, stop_hz): (f64, f64), (pass_error, stop_error)| {
            let spec = LowpassSpec::new(rate_hz, pass_hz, stop_hz, pass_error, stop_error);
            let clear = pass_hz > rate_hz * 1e-9 && stop_hz < rate_hz * (0.5 - 1e-9);
            clear.then_some(spec)
        };
        (2..=MAX_STRETCH).contains(&stretch).then_some(Self {
            stretch,
            prototype: filter(repeat_hz, prototype, prototype_errors)?,
            mask: filter(rate_hz, mask, mask_errors)?,
            complement_mask: match complement {
                Some(edges) => Some(filter(rate_hz, edges, mask_errors)?),
                None => None,
            },
            wanted: *spec,
            ripples,
        })
    }

    /// The expected lengths of the prototype, its mask and the complement's mask, unless one is
    /// beyond the method or the whole is too long.
    pub fn estimates(&self, method: Method) -> Option<[usize; 3]> {
        let complement = self.complement_mask.map_or(Some(0), |spec| spec.estimate_by(method))?;
        let (prototype, mask) = (self.prototype.estimate_by(method)?, self.mask.estimate_by(method)?);
        let fits = prototype * self.stretch as usize <= MAX_LENGTH
            && prototype <= MAX_PRODUCTS / mask.max(complement);
        fits.then_some([prototype, mask, complement])
    }

    /// The prototype as a half-band filter, which it is whenever its edges and errors are even.
    pub fn half_band(&self) -> Option<BandPlan> {
        let LowpassSpec { rate_hz, pass_hz, stop_hz, pass_error, stop_error, .. } = self.prototype;
        let even = ((pass_hz + stop_hz) / rate_hz - 0.5).abs() < 1e-9 && pass_error == stop_error;
        BandPlan::fitting(&self.prototype, 2).filter(|_| even)
    }

    /// Designs the filters for a gain of 1. With `odd`, the whole has an odd length.
    pub fn design(
        &self,
        method: Method,
        odd: bool,
        progress: &mut dyn FnMut(Trial),
    ) -> Result<Masking, DesignError> {
        if self.estimates(method).is_none() {
            return Err(DesignError::NoPlan(format!(
                "with K = {} the filters are too long: try another K, or widen the transition band",
                self.stretch
            )));
        }
        let (mut plan, mut margin) = (*self, 1.0);
        let mut tightenings = 0;
        loop {
            tightenings += 1;
            let masking = plan.design_filters(method, odd, progress)?;
            let excess =
                self.wanted.excess(self.wanted.measure(&masked_response(&masking, self.wanted.gain)));
            if excess <= 1.0 || self.ripples == Ripples::Full {
                return Ok(masking);
            }
            margin *= (1.0 / excess).clamp(0.5, 0.95);
            match Self::with_margin(&self.wanted, self.stretch, self.ripples, margin) {
                Some(tighter) if tightenings < TIGHTENINGS => plan = tighter,
                _ => within("the masking filter's error over its limit", excess, 1.0)?,
            }
        }
    }

    fn design_filters(
        &self,
        method: Method,
        odd: bool,
        progress: &mut dyn FnMut(Trial),
    ) -> Result<Masking, DesignError> {
        let half_band = self.half_band().map(|plan| plan.design(method, progress)).transpose()?;
        let mut design = |spec: &LowpassSpec, length| {
            spec.design(Options { method, length }, progress).map(|lowpass| lowpass.taps)
        };
        let any = if odd { Length::Odd } else { Length::Shortest };
        let prototype_length = if self.complement_mask.is_some() { Length::Odd } else { any };
        let prototype = half_band.map_or_else(|| design(&self.prototype, prototype_length), Ok)?;
        let (mask, complement_mask) = match &self.complement_mask {
            None => (design(&self.mask, any)?, Vec::new()),
            // The two branches have one delay only if the masks have one parity.
            Some(complement) => {
                let mut pair =
                    |length| Ok::<_, DesignError>((design(&self.mask, length)?, design(complement, length)?));
                let odd_pair = pair(Length::Odd)?;
                let taps = |pair: &(Vec<f64>, Vec<f64>)| pair.0.len() + pair.1.len();
                let even_pair = if odd { None } else { pair(Length::Even).ok() };
                even_pair.filter(|even_pair| taps(even_pair) < taps(&odd_pair)).unwrap_or(odd_pair)
            }
        };
        Ok(Masking {
            stretch: self.stretch,
            prototype: prototype.into(),
            mask: mask.into(),
            complement_mask: complement_mask.into(),
        })
    }
}

/// The one filter of passband `gain` that a masking design amounts to.
pub(crate) fn masked_response(masking: &Masking, gain: f64) -> Vec<f64> {
    let stage =
        Stage { up: 1, down: 1, phase: Phase::Linear, structure: Structure::Masking(masking.clone()) };
    stage.impulse_response().iter().map(|tap| tap * gain).collect()
}
