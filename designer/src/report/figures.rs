//! The plots of a response, whether it is a stage's, a cascade's or the running engine's.

use resinc_engine::bank::{Bank, Spec};

use super::plot::{Axis, Line, Plot};
use crate::response::{CascadeResponse, decibels};

const FREQUENCY: &str = "Frequency (kHz)";
/// Many points to a pixel, so that the top of each lobe shows.
const POINTS: u32 = 1 << 14;
/// An impulse response is shown as far out as it exceeds this share of its peak.
const VISIBLE: f64 = 1e-3;

/// A round level well below the stopband.
pub(super) fn floor_db(spec: &Spec) -> f64 {
    ((decibels(spec.stop_error) - 30.0) / 20.0).floor() * 20.0
}

/// The gain in decibels up to `top_hz`, over the stopband's limit.
pub(super) fn magnitude(spec: &Spec, top_hz: f64, gain: impl Fn(f64) -> f64) -> Plot {
    Plot::new("Magnitude", frequencies(FREQUENCY, top_hz), Axis::new("Gain (dB)", floor_db(spec)..10.0))
        .curve(trace(top_hz, POINTS, |hertz| decibels(gain(hertz))))
        .limit([10.0, decibels(spec.stop_error)].map(|db| (spec.stop_hz / 1000.0, db)).into())
        .limit(limit_line(spec.stop_hz, top_hz, decibels(spec.stop_error)))
}

/// The largest image or alias of each input tone.
pub(super) fn spurs(bank: &Bank, response: &CascadeResponse) -> Plot {
    let (nyquist_hz, limit_db) = (f64::from(bank.input_rate_hz) / 2.0, decibels(bank.spec.stop_error));
    // Even steps would miss the narrow bands from which a deep decimator's aliases come.
    let mut line: Line =
        response.sweep().map(|hertz| (hertz / 1000.0, decibels(response.tone(hertz).spur))).collect();
    line.sort_by(|left, right| left.0.total_cmp(&right.0));
    // A stop edge above the lower Nyquist frequency lets the transition band mirror into itself.
    let mirrored_hz = f64::from(bank.input_rate_hz.min(bank.output_rate_hz)) - bank.spec.stop_hz;
    let levels = Axis::new("Level (dB)", floor_db(&bank.spec)..10.0);
    Plot::new("Largest image or alias", frequencies("Input tone (kHz)", nyquist_hz), levels)
        .curve(line)
        .limit(limit_line(0.0, mirrored_hz.min(bank.spec.stop_hz), limit_db))
        .limit(limit_line(bank.spec.stop_hz, nyquist_hz, limit_db))
}

/// The passband magnified, between its limits.
pub(super) fn ripple(title: &str, spec: &Spec, gain: impl Fn(f64) -> f64) -> Plot {
    let top_hz = spec.pass_hz * 1.05;
    let limits_db = [1.0 - spec.pass_error, 1.0 + spec.pass_error].map(decibels);
    let line = trace(top_hz, POINTS / 4, |hertz| decibels(gain(hertz)));
    let flat = line.iter().filter(|(khz, _)| khz * 1000.0 <= spec.pass_hz).map(|(_, db)| *db);
    let gains = Axis::around("Gain (dB)", flat.chain(limits_db), 0.0);
    Plot::new(title, frequencies(FREQUENCY, top_hz), gains)
        .curve(line)
        .limit(limit_line(0.0, spec.pass_hz, limits_db[0]))
        .limit(limit_line(0.0, spec.pass_hz, limits_db[1]))
}

/// The group delay across the passband.
pub(super) fn delay(spec: &Spec, seconds: impl Fn(f64) -> f64) -> Plot {
    let line = trace(spec.pass_hz, POINTS / 32, |hertz| seconds(hertz) * 1000.0);
    let longest_ms = line.iter().fold(0.0, |longest: f64, (_, ms)| longest.max(*ms));
    let shortest_ms = line.iter().fold(0.0, |shortest: f64, (_, ms)| shortest.min(*ms));
    let delays = Axis::new("Delay (ms)", shortest_ms..longest_ms * 1.25);
    Plot::new("Group delay", frequencies(FREQUENCY, spec.pass_hz), delays).curve(line)
}

/// Impulse responses at one rate. Frame `origin` is time 0.
pub(super) fn impulses(title: &str, rate_hz: f64, origin: f64, responses: &[&[f64]]) -> Plot {
    let milliseconds = |frame: usize| (frame as f64 - origin) / rate_hz * 1000.0;
    let line = |response: &&[f64]| {
        response.iter().enumerate().map(|(frame, &value)| (milliseconds(frame), value)).collect()
    };
    let lines: Vec<Line> = responses.iter().map(line).collect();
    let points = || lines.iter().flatten();
    let peak = points().fold(0.0, |peak: f64, (_, value)| peak.max(value.abs()));
    let times = points().filter(|(_, value)| value.abs() >= peak * VISIBLE).map(|(ms, _)| *ms);
    let plot = Plot::new(
        title,
        Axis::around("Time (ms)", times, 4000.0 / rate_hz),
        Axis::around("Amplitude", points().map(|(_, value)| *value), peak),
    );
    lines.into_iter().fold(plot, Plot::curve)
}

fn frequencies(label: &'static str, top_hz: f64) -> Axis {
    Axis::new(label, 0.0..top_hz / 1000.0)
}

fn trace(top_hz: f64, points: u32, value: impl Fn(f64) -> f64) -> Line {
    let hertz = |point| top_hz * (f64::from(point) / f64::from(points));
    (0..=points).map(|point| (hertz(point) / 1000.0, value(hertz(point)))).collect()
}

fn limit_line(from_hz: f64, to_hz: f64, db: f64) -> Line {
    vec![(from_hz / 1000.0, db), (to_hz / 1000.0, db)]
}
