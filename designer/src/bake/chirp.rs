//! A glide filter that also stops a tone while it glides towards the band.
//!
//! A filter's outer taps see a gliding tone as it was, or will be, half the filter's length away. So an
//! equiripple filter lets through some of a tone that is still well inside its stopband. Here the answer
//! to such a chirp is a third band of a least-squares fit, beside the passband and the stopband.
//!
//! Frequencies are fractions of the filter's own rate, so the Nyquist frequency that it guards is 0.25.

use std::f64::consts::{PI, TAU};

use crate::least_squares::least_squares;
use crate::lowpass::LowpassSpec;

/// The taps on each side of the middle one: about as many as `master`'s 10 ms allow.
const WING: usize = 840;
/// Three Nyquist frequencies a second at 44.1 kHz, in cycles per sample squared.
const CHIRP_RATE: f64 = 3.0 * 0.25 / 88_200.0;
/// From 102 % to 105 %. Further out, the whole filter sees the chirp in its stopband.
const CHIRP_BAND: [f64; 2] = [0.255, 0.2625];
/// Each error is weighed against its band's limit, and this is the chirp's.
const CHIRP_ERROR: f64 = 1.8e-9;
/// The passband's error peaks above the others', so it is fitted to this share of its limit.
const PASS_SHARE: f64 = 0.7;
/// Ripples crowd within this distance of a band's edge, so the grid does too.
const EDGE_WIDTH: f64 = 0.00625;
const EDGE_POINTS: usize = 100;
const CHIRP_POINTS: usize = 50;

/// One equation of the fit: a chirp, or with a rate of 0 a steady tone, must come out with `gain`.
struct Probe {
    frequency: f64,
    chirp_rate: f64,
    /// A chirp's gain is complex. A phase of 0 picks its real part, and a quarter turn its imaginary part.
    radians: f64,
    gain: f64,
    error: f64,
}

impl Probe {
    /// What the taps at `distance` from the middle add to the gain, in units of the error allowed.
    fn answer(&self, distance: usize) -> f64 {
        let (taps, time) = (if distance == 0 { 1.0 } else { 2.0 }, distance as f64);
        let bend = (PI * self.chirp_rate * time * time - self.radians).cos();
        taps * (TAU * self.frequency * time).cos() * bend / self.error
    }
}

/// Linear-phase taps for `spec`, whose rate is 1. The caller checks that they meet it.
pub(super) fn lowpass(spec: &LowpassSpec) -> Vec<f64> {
    let steady = |frequency, gain, error| Probe { frequency, chirp_rate: 0.0, radians: 0.0, gain, error };
    let pass = grid(spec.pass_hz, 0.0).map(|frequency| steady(frequency, 1.0, PASS_SHARE * spec.pass_error));
    let stop = grid(spec.stop_hz, 0.5).map(|frequency| steady(frequency, 0.0, spec.stop_error));
    let chirps = (0..CHIRP_POINTS).flat_map(|point| {
        let frequency = CHIRP_BAND[0] + (CHIRP_BAND[1] - CHIRP_BAND[0]) * point as f64 / CHIRP_POINTS as f64;
        [0.0, PI / 2.0].map(|radians| Probe {
            chirp_rate: CHIRP_RATE,
            radians,
            ..steady(frequency, 0.0, CHIRP_ERROR)
        })
    });
    let probes: Vec<Probe> = pass.chain(stop).chain(chirps).collect();

    let columns = (0..=WING).map(|distance| probes.iter().map(|probe| probe.answer(distance)).collect());
    let wing =
        least_squares(columns.collect(), probes.iter().map(|probe| probe.gain / probe.error).collect());
    wing[1..].iter().rev().chain(&wing).copied().collect()
}

/// Frequencies from a band's `edge` to its `far` end.
fn grid(edge: f64, far: f64) -> impl Iterator<Item = f64> {
    let near = edge + EDGE_WIDTH.copysign(far - edge);
    let crowded =
        (0..EDGE_POINTS).map(move |point| edge + (near - edge) * (point as f64 / EDGE_POINTS as f64).powi(2));
    crowded.chain((0..=WING).map(move |point| near + (far - near) * point as f64 / WING as f64))
}
