//! Fits sines to a signal by least squares. The fit's own error is below -300 dB.

use std::f64::consts::{SQRT_2, TAU};

use crate::level::rms;

/// The phase of a tone at `frame`, in radians. For whole hertz it is exact however late the frame.
pub fn phase(hertz: f64, frame: usize, rate_hz: f64) -> f64 {
    TAU * (hertz * frame as f64 % rate_hz) / rate_hz
}

/// The signal `amplitude * sin(phase + radians)`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sine {
    /// Its peak.
    pub amplitude: f64,
    /// How far it leads the phases that it was fitted to.
    pub radians: f64,
}

/// A signal, split into one sine and the rest.
#[derive(Clone, Debug)]
pub struct Fit {
    /// The sine that fits best.
    pub sine: Sine,
    /// The signal without it.
    pub rest: Vec<f64>,
}

impl Fit {
    /// The rest, as the amplitude of a sine that has the same power.
    pub fn residual(&self) -> f64 {
        sine_amplitude(&self.rest)
    }
}

/// The amplitude of a sine that has the same power as `samples`.
pub fn sine_amplitude(samples: &[f64]) -> f64 {
    SQRT_2 * rms(samples)
}

/// Fits one sine, whose `phase` at each index may follow any course, such as a sweep's.
pub fn fit(samples: &[f64], phase: impl Fn(usize) -> f64) -> Fit {
    let mut rest = samples.to_vec();
    let sine = remove_sines(&mut rest, [phase])[0];
    Fit { sine, rest }
}

/// Fits several sines together, takes them out of `samples`, and returns them in the order of `phases`.
pub fn remove_sines(
    samples: &mut [f64],
    phases: impl IntoIterator<Item = impl Fn(usize) -> f64>,
) -> Vec<Sine> {
    // Gram-Schmidt: each wave loses its share of the earlier ones, so that the weights can be found one by one.
    // `overlaps[later][earlier]` is that share.
    let (mut waves, mut overlaps) = (Vec::<Vec<f64>>::new(), Vec::<Vec<f64>>::new());
    for phase in phases {
        let (sine, cosine): (Vec<_>, Vec<_>) = (0..samples.len()).map(|index| phase(index).sin_cos()).unzip();
        for mut wave in [cosine, sine] {
            overlaps.push(waves.iter().map(|earlier| remove(&mut wave, earlier)).collect());
            waves.push(wave);
        }
    }
    // A long sum is only good to about 1e-14, so a second pass removes what the first one's rounding left.
    let mut weights: Vec<f64> = waves.iter().map(|wave| remove(samples, wave)).collect();
    weights.iter_mut().zip(&waves).for_each(|(weight, wave)| *weight += remove(samples, wave));
    // Back-substitution turns these into the weights of the waves as they were.
    for (later, overlaps) in overlaps.iter().enumerate().rev() {
        for (earlier, overlap) in overlaps.iter().enumerate() {
            weights[earlier] -= weights[later] * overlap;
        }
    }
    let sine =
        |&[cosine, sine]: &[f64; 2]| Sine { amplitude: cosine.hypot(sine), radians: cosine.atan2(sine) };
    weights.as_chunks().0.iter().map(sine).collect()
}

/// Subtracts the multiple of `wave` that fits `samples` best, and returns it.
fn remove(samples: &mut [f64], wave: &[f64]) -> f64 {
    let dot = |left: &[f64]| left.iter().zip(wave).map(|(left, right)| left * right).sum::<f64>();
    // At 0 Hz the sine is all zeros, and gets no weight.
    let weight = dot(samples) / dot(wave).max(f64::MIN_POSITIVE);
    samples.iter_mut().zip(wave).for_each(|(sample, wave)| *sample -= weight * wave);
    weight
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::level::decibels;

    #[test]
    fn a_long_tone_is_fitted_to_the_last_digits_beside_a_faint_spur() {
        let phase_of = |hertz| move |frame| phase(hertz, frame, 48_000.0);
        let (tone, spur) = (phase_of(997.0), phase_of(5003.0));
        let signal = |spur_amplitude: f64| -> Vec<f64> {
            let sample = |frame| {
                0.6 * tone(frame).sin() + 0.8 * tone(frame).cos() + spur_amplitude * spur(frame).sin()
            };
            (0..500_001).map(sample).collect()
        };
        let clean = fit(&signal(0.0), tone);
        assert!((clean.sine.amplitude - 1.0).abs() < 1e-15, "{:?}", clean.sine);
        assert!((clean.sine.radians - 0.8_f64.atan2(0.6)).abs() < 1e-15, "{:?}", clean.sine);
        assert!(decibels(clean.residual()) < -310.0, "{}", decibels(clean.residual()));
        assert!((decibels(fit(&signal(1e-14), tone).residual()) + 280.0).abs() < 0.01);
    }

    #[test]
    fn a_sweep_and_a_tone_that_overlap_are_told_apart() {
        let (sweep, tone) = (|frame| 1e-3 * (frame as f64).powi(2), |frame| 0.1 * frame as f64);
        let mut samples: Vec<_> =
            (0..100).map(|frame| 2.0 * sweep(frame).sin() + tone(frame).cos()).collect();
        let sines = remove_sines(&mut samples, [&sweep as &dyn Fn(usize) -> f64, &tone]);
        let errors = [
            sines[0].amplitude - 2.0,
            sines[0].radians,
            sines[1].amplitude - 1.0,
            sines[1].radians - TAU / 4.0,
        ];
        assert!(errors.iter().chain(&samples).all(|error| error.abs() < 1e-14), "{sines:?}");
    }

    #[test]
    fn one_nan_spoils_the_fit() {
        let fit = fit(&[0.0, 1.0, f64::NAN, -1.0], |frame| frame as f64);
        assert!(fit.sine.amplitude.is_nan() && fit.residual().is_nan());
    }
}
