//! A tone's fate as measured from outside, by playing it through the engine.

use resinc_engine::Converter;
use resinc_signal::tone::{fit, phase, sine_amplitude};

const AMPLITUDE: f64 = 0.5;
/// The output frames fitted, at least.
const FIT_FRAMES: usize = 2048;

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
    let phase = |frame: usize, rate_hz: usize| phase(hertz.into(), frame, rate_hz as f64);
    let [from_hz, to_hz] = [from_hz as usize, to_hz as usize];
    let (reach, span) = (converter.reach_frames() as usize + 1, FIT_FRAMES * from_hz.div_ceil(to_hz));
    let input: Vec<f64> =
        (0..2 * reach + span).map(|frame| AMPLITUDE * phase(frame, from_hz).sin()).collect();
    let output = converter.convert(&input);
    let settled = &output[reach * to_hz / from_hz + 1..(reach + span) * to_hz / from_hz];
    if 2 * hertz as usize >= to_hz {
        return PlayedTone { gain: 0.0, residual: sine_amplitude(settled) / AMPLITUDE };
    }
    let fit = fit(settled, |frame| phase(frame, to_hz));
    PlayedTone { gain: fit.sine.amplitude / AMPLITUDE, residual: fit.residual() / AMPLITUDE }
}
