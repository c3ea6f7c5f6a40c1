//! Peaks, RMS and decibels.
//!
//! `f64::max` drops a NaN, so a measurement folded with it finds a broken signal perfect. Here a NaN
//! always reaches the result, where it fails any test of the form `error < limit`.

/// The larger of two numbers, or NaN if either is.
#[inline]
pub fn larger(first: f64, second: f64) -> f64 {
    if first >= second || first.is_nan() { first } else { second }
}

/// The smaller of two numbers, or NaN if either is.
#[inline]
pub fn smaller(first: f64, second: f64) -> f64 {
    -larger(-first, -second)
}

/// The largest number: NaN if any is, and minus infinity if there are none.
pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(f64::NEG_INFINITY, larger)
}

/// The largest magnitude: NaN if any sample is, and 0 if there are none.
pub fn peak(samples: impl IntoIterator<Item = impl Into<f64>>) -> f64 {
    samples.into_iter().map(|sample| sample.into().abs()).fold(0.0, larger)
}

/// The [`peak`] of the difference between two signals.
///
/// # Panics
/// If their lengths differ.
#[track_caller]
pub fn peak_difference<S: Copy + Into<f64>>(first: &[S], second: &[S]) -> f64 {
    assert_eq!(first.len(), second.len(), "the signals' lengths differ");
    peak(first.iter().zip(second).map(|(&first, &second)| first.into() - second.into()))
}

/// The root of the mean square: NaN if any sample is, or if there are none.
pub fn rms(samples: &[f64]) -> f64 {
    (samples.iter().map(|sample| sample * sample).sum::<f64>() / samples.len() as f64).sqrt()
}

/// An amplitude ratio in decibels, no lower than -400.
pub fn decibels(ratio: f64) -> f64 {
    20.0 * larger(ratio, 1e-20).log10()
}

/// The amplitude ratio of a level in decibels.
pub fn amplitude(decibels: f64) -> f64 {
    10_f64.powf(decibels / 20.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn levels_are_measured() {
        let samples = [0.5, -2.0, 1.0];
        assert_eq!([largest(samples), peak(samples), peak_difference(&samples, &[0.5; 3])], [1.0, 2.0, 2.5]);
        assert_eq!([smaller(1.0, -2.0), rms(&[3.0, -3.0]), peak([0.0; 0])], [-2.0, 3.0, 0.0]);
        assert_eq!([decibels(10.0), decibels(0.0), amplitude(40.0)], [20.0, -400.0, 100.0]);
    }

    #[test]
    fn a_nan_of_either_sign_in_any_place_reaches_the_result() {
        for (place, nan) in (0..3).flat_map(|place| [(place, f64::NAN), (place, -f64::NAN)]) {
            let mut samples = [0.5, -2.0, 1.0];
            samples[place] = nan;
            let smallest = samples.into_iter().fold(0.0, smaller);
            let difference = peak_difference(&samples, &samples);
            let results =
                [largest(samples), smallest, peak(samples), difference, rms(&samples), decibels(nan)];
            assert!(results.iter().all(|result| result.is_nan()), "{place}: {results:?}");
        }
    }
}
