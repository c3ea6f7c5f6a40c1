//! A tone's fate as measured from outside, by playing it through the engine.

use std::f64::consts::TAU;

use resinc_engine::Converter;

const AMPLITUDE: f64 = 0.5;
/// The output frames fitted, at least.
const FIT_FRAMES: u64 = 2048;

/// What a converter made of one tone, relative to the tone that went in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PlayedTone {
    /// The amplitude at its own frequency. Zero above the output's Nyquist frequency.
    pub gain: f64,
    /// Everything else in the output, the arithmetic's noise included.
    pub residual: f64,
}

/// Plays `hertz` through a one-channel `converter` between the rates given, and fits it in the output.
pub fn play_tone(converter: &mut Converter, [from_hz, to_hz]: [u32; 2], hertz: u32) -> PlayedTone {
    let [from_hz, to_hz, hertz] = [from_hz, to_hz, hertz].map(u64::from);
    // Reduced in integers, so that the phase is exact however late the frame.
    let wave = |frame: u64, rate_hz: u64| (TAU * (hertz * frame % rate_hz) as f64 / rate_hz as f64).sin_cos();
    let (reach, span) = (converter.reach_frames() + 1, FIT_FRAMES * from_hz.div_ceil(to_hz));
    let input: Vec<f64> = (0..2 * reach + span).map(|frame| AMPLITUDE * wave(frame, from_hz).0).collect();
    let output = converter.convert(&input);
    let settled = reach * to_hz / from_hz + 1..(reach + span) * to_hz / from_hz;
    let points: Vec<_> =
        settled.map(|frame| (wave(frame, to_hz), output[frame as usize] / AMPLITUDE)).collect();

    let mean = |term: &dyn Fn(f64, f64, f64) -> f64| {
        points.iter().map(|&((sine, cosine), sample)| term(sine, cosine, sample)).sum::<f64>()
            / points.len() as f64
    };
    let (mut in_phase, mut quadrature) = (0.0, 0.0);
    if 2 * hertz < to_hz {
        let (sines, cross) = (mean(&|sine, _, _| sine * sine), mean(&|sine, cosine, _| sine * cosine));
        let (along, across) =
            (mean(&|sine, _, sample| sine * sample), mean(&|_, cosine, sample| cosine * sample));
        let determinant = sines * (1.0 - sines) - cross * cross;
        in_phase = (along * (1.0 - sines) - across * cross) / determinant;
        quadrature = (across * sines - along * cross) / determinant;
    }
    let left_over = mean(&|sine, cosine, sample| (sample - in_phase * sine - quadrature * cosine).powi(2));
    PlayedTone { gain: f64::hypot(in_phase, quadrature), residual: (2.0 * left_over).sqrt() }
}
