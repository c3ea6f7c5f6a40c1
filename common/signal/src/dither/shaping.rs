//! The noise-shaping filter for any rate.
//!
//! The filter that leaves the least audible noise is the linear predictor of a signal whose spectrum
//! is the ear's sensitivity (Verhelst and De Koning's least-squares noise shaping).

use std::f64::consts::PI;

pub const TAPS: usize = 16;

/// Where the ear is duller than this, it is taken to be this dull. That bounds the total noise.
const DULLEST_DB: f64 = 30.0;
/// Bass is not trusted to hide noise: a lower frequency counts as this one.
const LOWEST_HZ: f64 = 1000.0;
const SPECTRUM_POINTS: usize = 512;

/// The taps after the leading 1 of the filter that the rounding error passes through.
pub fn filter(rate_hz: u32) -> [f64; TAPS] {
    let mut correlation = [0.0; TAPS + 1];
    for point in 0..SPECTRUM_POINTS {
        let of_nyquist = (point as f64 + 0.5) / SPECTRUM_POINTS as f64;
        let threshold_db = hearing_threshold_db((of_nyquist * f64::from(rate_hz) / 2.0).max(LOWEST_HZ));
        let sensitivity = 10_f64.powf(-threshold_db.min(DULLEST_DB) / 10.0);
        for (lag, sum) in correlation.iter_mut().enumerate() {
            *sum += sensitivity * (PI * of_nyquist * lag as f64).cos();
        }
    }
    levinson_durbin(&correlation)
}

/// Terhardt's approximation of the quietest audible level, in dB SPL.
fn hearing_threshold_db(frequency_hz: f64) -> f64 {
    let khz = frequency_hz / 1000.0;
    3.64 * khz.powf(-0.8) - 6.5 * (-0.6 * (khz - 3.3).powi(2)).exp() + 1e-3 * khz.powi(4)
}

fn levinson_durbin(correlation: &[f64; TAPS + 1]) -> [f64; TAPS] {
    let (mut taps, mut residual) = ([0.0; TAPS], correlation[0]);
    for order in 0..TAPS {
        let predicted: f64 = (0..order).map(|tap| taps[tap] * correlation[order - tap]).sum();
        let reflection = -(correlation[order + 1] + predicted) / residual;
        let earlier = taps;
        for tap in 0..order {
            taps[tap] += reflection * earlier[order - 1 - tap];
        }
        taps[order] = reflection;
        residual *= 1.0 - reflection * reflection;
    }
    taps
}
