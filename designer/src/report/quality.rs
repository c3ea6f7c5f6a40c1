//! Plots of what the engine really writes at one quality, with no look at its coefficients.

use resinc_engine::bank::Spec;
use resinc_engine::{Quality, Schedule, Setup};

use super::{figures, spectrogram};
use crate::DesignError;
use crate::response::{Spectrum, amplitude, ripple_error};

/// One scale for every quality, so that the pictures compare.
const FLOOR_DB: f64 = -240.0;

/// SVG pictures named `sweep` (96 to 44.1 kHz), `passband` and `impulse` (44.1 to 192 kHz).
pub fn quality_plots(quality: Quality) -> Result<[(&'static str, String); 3], DesignError> {
    let title = |what: &str| format!("{quality}: {what}");
    let mut down = Setup::new(96_000, 44_100).quality(quality).schedule(Schedule::RealTime).converter()?;
    let sweep =
        spectrogram::sweep(&title("sweep, 96 to 44.1 kHz"), &mut down, [96_000.0, 44_100.0], FLOOR_DB);

    let (from_hz, to_hz) = (44_100, 192_000);
    let ratio = f64::from(to_hz) / f64::from(from_hz);
    // A third of a second either side holds the longest filter's ringing.
    let middle = from_hz as usize / 3;
    let click: Vec<f64> = (0..2 * middle).map(|frame| f64::from(frame == middle)).collect();
    let answer = |phase| {
        Setup::new(from_hz, to_hz).quality(quality).phase(phase).converter().map(|mut up| up.convert(&click))
    };
    let answers = quality.phases().iter().map(|&phase| answer(phase)).collect::<Result<Vec<_>, _>>()?;

    let nyquist_hz = f64::from(from_hz) / 2.0;
    let spec = Spec {
        pass_hz: quality.passband() * nyquist_hz,
        stop_hz: nyquist_hz,
        pass_error: ripple_error(quality.ripple_db()),
        stop_error: amplitude(quality.residual_db()),
    };
    let spectrum = Spectrum::new(&answers[0]);
    let gain = |hertz: f64| spectrum.gain(hertz / f64::from(to_hz)) / ratio;
    let passband = figures::ripple(&title("passband, 44.1 to 192 kHz"), &spec, gain);
    let phases = quality.phases().iter().zip(["blue", "orange", "green"]);
    let legend: Vec<_> = phases.map(|(phase, colour)| format!("{phase} ({colour})")).collect();
    let impulse = figures::impulses(
        &title(&format!("impulse, {}", legend.join(", "))),
        to_hz.into(),
        middle as f64 * ratio,
        &answers.iter().map(Vec::as_slice).collect::<Vec<_>>(),
    );
    Ok([("sweep", sweep.to_svg()), ("passband", passband.to_svg()), ("impulse", impulse.to_svg())])
}
