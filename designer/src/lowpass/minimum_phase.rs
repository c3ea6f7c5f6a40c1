//! The minimum-phase filter of a given magnitude, by Oppenheim and Schafer's folded cepstrum.

use realfft::RealFftPlanner;
use realfft::num_complex::Complex64;

/// Filling the stopband's zeros for minimum phase raises it by 1 dB, and rounding by a little more.
pub(crate) const MINIMUM_PHASE_RISE: f64 = 1.2;
/// The cepstrum must die away within the transform, and zeros near the unit circle make it slow to.
const POINTS_PER_TAP: usize = 128;

/// As many taps with the same magnitude, and their energy as early as it can be.
///
/// The stopband's zeros have no logarithm, so they are filled to half of `stop_error`, the filter's
/// highest gain there. That raises the stopband by 1 dB.
pub(crate) fn minimum_phase(taps: &[f64], stop_error: f64) -> Vec<f64> {
    const SIZED: &str = "the buffers have the planned size";
    let size = (POINTS_PER_TAP * taps.len()).next_power_of_two().max(1 << 16);
    let mut planner = RealFftPlanner::new();
    let (forward, inverse) = (planner.plan_fft_forward(size), planner.plan_fft_inverse(size));
    let mut bins = forward.make_output_vec();
    let mut reshape = |signal: &mut [f64], change: &dyn Fn(Complex64) -> Complex64| {
        forward.process(signal, &mut bins).expect(SIZED);
        bins.iter_mut().for_each(|bin| *bin = change(*bin) / size as f64);
        (bins[0].im, bins[size / 2].im) = (0.0, 0.0);
        inverse.process(&mut bins, signal).expect(SIZED);
    };

    let mut signal = taps.to_vec();
    signal.resize(size, 0.0);
    reshape(&mut signal, &|bin| ((bin.norm_sqr() + (stop_error / 2.0).powi(2)).ln() / 2.0).into());
    signal[1..size / 2].iter_mut().for_each(|value| *value *= 2.0);
    signal[size / 2 + 1..].fill(0.0);
    reshape(&mut signal, &Complex64::exp);
    signal.truncate(taps.len());
    signal
}
