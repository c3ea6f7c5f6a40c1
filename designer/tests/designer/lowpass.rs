//! Hagerty's single filters, and specs that cannot be met.

use resinc_designer::DesignError;
use resinc_designer::lowpass::{Length, Lowpass, LowpassSpec, Method, Options};
use resinc_designer::response::Spectrum;
use resinc_signal::level;

fn design(spec: LowpassSpec, method: Method, length: Length) -> Result<Lowpass, DesignError> {
    spec.design(Options { method, length }, &mut |_| ())
}

fn table_one(gain: f64) -> LowpassSpec {
    LowpassSpec { gain, ..LowpassSpec::new(48_000.0, 20_000.0, 22_000.0, 1e-2, 1e-6) }
}

/// The gain by the definition, sharing nothing with the designer's own measurement.
fn direct_gain(taps: &[f64], frequency: f64) -> f64 {
    let angle = |index: usize| std::f64::consts::TAU * (frequency * index as f64).fract();
    let sum =
        |wave: fn(f64) -> f64| taps.iter().enumerate().map(|(i, tap)| tap * wave(angle(i))).sum::<f64>();
    sum(f64::cos).hypot(sum(f64::sin))
}

#[test]
fn hagertys_101_tap_filter_has_52_extrema() {
    let spec = LowpassSpec::new(1.0, 0.42, 0.46, 1e-2, 1e-4);
    let lowpass = design(spec, Method::Equiripple, Length::Exactly(101)).unwrap();
    assert_eq!(lowpass.extremal_hz.len(), 52);
    assert!((lowpass.errors.pass / 2.307e-3 - 1.0).abs() < 0.01);
    assert!((lowpass.errors.stop / 2.307e-5 - 1.0).abs() < 0.01);
    assert!((lowpass.taps[50] - 0.87213).abs() < 1e-5);
}

#[test]
fn hagertys_table_one() {
    for (gain, estimate, even, odd) in
        [(1.0, 104.44, 98, 101), (2.0, 115.16, 110, 107), (5.0, 129.40, 124, 121), (10.0, 140.20, 132, 135)]
    {
        let spec = table_one(gain);
        assert!((spec.herrmann_length() - estimate).abs() < 0.005);
        let length = |length| design(spec, Method::Equiripple, length).unwrap().taps.len();
        assert_eq!([Length::Even, Length::Odd, Length::Shortest].map(length), [even, odd, even.min(odd)]);
    }
    assert_eq!(design(table_one(2.0), Method::Automatic, Length::Shortest).unwrap().steps(), 4);
}

#[test]
fn hagertys_stages_have_their_minimum_lengths() {
    for (rate_hz, stop_hz, gain, even, odd) in
        [(88.2e3, 22e3, 2.0, 288, 287), (352.8e3, 66.2e3, 4.0, 54, 55), (7056e3, 330.8e3, 20.0, 168, 169)]
    {
        let spec = LowpassSpec { gain, ..LowpassSpec::new(rate_hz, 20e3, stop_hz, 1e-2 / 128.0, 1e-6) };
        let length = |length| design(spec, Method::Equiripple, length).unwrap().taps.len();
        assert_eq!([Length::Even, Length::Odd].map(length), [even, odd]);
    }
}

#[test]
fn a_deep_spec_gets_the_shortest_kaiser_window() {
    let spec = LowpassSpec::new(1.0, 0.2, 0.25, 1e-6, 1e-11);
    let lowpass = design(spec, Method::Kaiser, Length::Odd).unwrap();
    let peak = (0..20_000).map(|step| direct_gain(&lowpass.taps, 0.25 + f64::from(step) * 1.25e-5));
    let peak = level::peak(peak);
    assert!(peak <= 1e-11 && (peak / lowpass.errors.stop - 1.0).abs() < 0.01, "{peak:e}");
    let shorter = design(spec, Method::Kaiser, Length::Exactly(lowpass.taps.len() - 2)).unwrap();
    assert!(spec.excess(shorter.errors) > 1.0);
}

#[test]
fn the_spectrum_reads_between_its_points() {
    let taps: Vec<f64> = (0..300).map(|index| f64::from(index * index % 17) / 100.0 - 0.08).collect();
    let spectrum = Spectrum::new(&taps);
    for frequency in [0.0, 1e-5, 0.123_456, 0.499_99, 0.5, 0.77, 3.21] {
        assert!((spectrum.gain(frequency) - direct_gain(&taps, frequency)).abs() < 1e-8);
    }
    assert!((Spectrum::new(&[0.0, 0.0, 0.0, 1.0]).group_delay(0.1) - 3.0).abs() < 1e-6);
}

#[test]
fn awkward_specs_are_met() {
    for pass in [1e-6, 0.003, 0.1, 0.3, 0.45] {
        for stop in [pass + 0.04, (pass + 0.5) / 2.0, 0.4999, 0.5] {
            for (pass_error, stop_error) in
                [(0.5, 0.5), (0.1, 1e-8), (1e-8, 0.1), (1e-4, 1e-4), (1e-13, 1e-13)]
            {
                let spec = LowpassSpec::new(1.0, pass, stop, pass_error, stop_error);
                let lowpass = design(spec, Method::Automatic, Length::Shortest).unwrap();
                assert!(spec.excess(lowpass.errors) <= 1.0, "{spec:?}");
            }
        }
    }
}

#[test]
fn impossible_specs_say_what_to_relax() {
    let good = table_one(1.0);
    for (spec, method, words) in [
        (LowpassSpec { stop_hz: 19e3, ..good }, Method::Automatic, "stop edge"),
        (LowpassSpec { pass_hz: f64::NAN, ..good }, Method::Automatic, "pass edge"),
        (LowpassSpec { stop_error: 1e-20, ..good }, Method::Automatic, "stopband error"),
        (LowpassSpec { stop_hz: 20_000.001, ..good }, Method::Automatic, "widen the transition band"),
        (LowpassSpec { stop_hz: 20_005.0, ..good }, Method::Equiripple, "Kaiser"),
    ] {
        let message = design(spec, method, Length::Shortest).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
    let too_deep = LowpassSpec { stop_hz: 20_100.0, stop_error: 1e-13, ..good };
    let equiripple = Options { method: Method::Equiripple, ..Options::default() };
    assert!(too_deep.design(equiripple, &mut |trial| panic!("{trial:?} was tried in vain")).is_err());
    let far_too_good = design(good, Method::Equiripple, Length::Exactly(900));
    assert_eq!(far_too_good, Err(DesignError::BeyondEquiripple { taps: 900 }));
}

#[test]
fn the_exchange_converges_on_any_ordinary_spec() {
    // Multiples of irrational numbers spread the cases evenly.
    for case in (1..=60).map(f64::from) {
        let [width, place, ripple, depth] =
            [2.0, 3.0, 5.0, 7.0].map(|prime: f64| (case * prime.sqrt()).fract());
        let transition = 0.01 * 30_f64.powf(width);
        let pass = (0.5 - transition) * place * place;
        let (pass_error, stop_error) = (0.1_f64.powf(1.0 + 7.0 * ripple), 0.1_f64.powf(3.0 + 8.0 * depth));
        let spec = LowpassSpec::new(1.0, pass, pass + transition, pass_error, stop_error);
        let lowpass = design(spec, Method::Equiripple, Length::Shortest).unwrap();
        assert!(spec.excess(lowpass.errors) <= 1.0, "{spec:?}");
        assert_eq!(lowpass.extremal_hz.len(), lowpass.taps.len().div_ceil(2) + 1);
    }
}

#[test]
fn a_nan_in_either_band_misses_the_spec() {
    let spec = LowpassSpec::new(48_000.0, 20_000.0, 22_000.0, 1e-2, 1e-6);
    let errors = Spectrum::new(&[0.25, 0.5, 0.25]).band_errors(0.0, 0.5, 1.0);
    assert!(spec.excess(errors) <= 1.0);
    let (mut bad_pass, mut bad_stop) = (errors, errors);
    (bad_pass.pass, bad_stop.stop) = (f64::NAN, f64::NAN);
    assert!(spec.excess(bad_pass).is_nan() && spec.excess(bad_stop).is_nan());
}
