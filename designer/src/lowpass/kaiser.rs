//! A sinc under Kaiser's window, with the shape parameter tuned by measurement.

use std::f64::consts::PI;

use super::search::Search;
use super::{Length, Lowpass, LowpassSpec, MAX_TAPS, Method, Trial};
use crate::DesignError;

/// A deeper window has sidelobes below the rounding of its own coefficients.
const MAX_BETA: f64 = 36.0;
const GOLDEN_STEPS: usize = 10;

/// Kaiser's window of shape `beta` at `position`, which runs from -1 to 1.
///
/// It sums how far each term of Bessel's series has fallen from the middle. A quotient of two such series
/// would err by `beta` roundings there, where the taps are largest, and so hide a stopband under -290 dB.
pub(crate) fn kaiser_window(beta: f64, position: f64) -> f64 {
    let square = (position * position).min(1.0);
    let (mut sum, mut fallen, mut term, mut fall, mut index) = (1.0, 0.0, 1.0, 0.0, 1.0);
    while term > sum * 1e-18 {
        term *= beta * beta / (4.0 * index * index);
        fall += square * (1.0 - fall);
        sum += term;
        fallen += term * fall;
        index += 1.0;
    }
    1.0 - fallen / sum
}

/// The ideal lowpass of unit gain at `time` samples, whose band, both sides together, is `width` cycles a sample.
pub(crate) fn sinc(width: f64, time: f64) -> f64 {
    if time == 0.0 {
        return width;
    }
    // Far from the middle, the product's own rounding would show in the deepest stopbands.
    let half_turns = width * time;
    (PI * (half_turns % 2.0 + width.mul_add(time, -half_turns))).sin() / (PI * time)
}

pub(super) fn design(
    spec: &LowpassSpec,
    length: Length,
    progress: &mut dyn FnMut(Trial),
) -> Result<Lowpass, DesignError> {
    let estimate = spec.kaiser_estimate();
    let in_range = estimate <= MAX_TAPS || matches!(length, Length::Exactly(_));
    let design = &|taps| Some(best_shape(spec, taps));
    let mut search = Search { spec, estimate, limit: MAX_TAPS, design, progress };
    let too_long = DesignError::TooLong { taps: estimate.max(MAX_TAPS + 1), limit: MAX_TAPS };
    in_range.then(|| search.run(length)).flatten().ok_or(too_long)
}

/// Kaiser's formula for the shape drifts by decibels at depth, so a golden section finds it.
fn best_shape(spec: &LowpassSpec, length: usize) -> Lowpass {
    // With this shape, the window's main lobe just fills the transition band.
    let filling = (PI / 2.0 * (length - 1) as f64 * spec.transition()).min(MAX_BETA);
    let (mut far, mut near) = (filling + 0.5, (filling - 1.5).max(0.0));
    let between = |near: f64, far: f64| near + (far - near) * (3.0 - 5_f64.sqrt()) / 2.0;
    let mut beta = between(near, far);
    let mut best = windowed_sinc(spec, length, beta);
    for _ in 0..GOLDEN_STEPS {
        let probe = between(beta, far);
        let rival = windowed_sinc(spec, length, probe);
        if spec.excess(rival.errors) < spec.excess(best.errors) {
            (near, beta, best) = (beta, probe, rival);
        } else {
            (near, far) = (probe, near);
        }
    }
    best
}

fn windowed_sinc(spec: &LowpassSpec, length: usize, beta: f64) -> Lowpass {
    let width = (spec.pass_hz + spec.stop_hz) / spec.rate_hz;
    let middle = (length - 1) as f64 / 2.0;
    let mut taps = vec![spec.gain * width; length];
    for index in 0..length / 2 {
        let time = middle - index as f64;
        taps[index] = spec.gain * sinc(width, time) * kaiser_window(beta, time / middle);
        taps[length - 1 - index] = taps[index];
    }
    let errors = spec.measure(&taps);
    Lowpass {
        taps,
        method: Method::Kaiser,
        estimate: spec.kaiser_estimate(),
        errors,
        extremal_hz: Vec::new(),
    }
}
