//! The two ends of a stream: predicted edges, the tail, and the delay that is left in the output.

use std::f64::consts::TAU;

use resinc_engine::{Edges, Phase, Quality, Schedule, Setup};
use resinc_signal::level::{decibels, peak};

use crate::signals::*;

/// A minor chord with `harmonics` partials to each note, cut from the middle of its sound.
fn chord(harmonics: u32, frames: usize, rate_hz: u32) -> Vec<f64> {
    let partials = || {
        [220.0, 261.63, 329.63]
            .into_iter()
            .flat_map(|note| (1..=harmonics).map(move |k| (note, f64::from(k))))
    };
    let sample = |frame: usize| {
        let seconds = frame as f64 / f64::from(rate_hz);
        partials().map(|(note, k)| 0.2 / k * (TAU * note * k * seconds + note * k * k).sin()).sum()
    };
    (0..frames).map(sample).collect()
}

#[test]
fn a_predicted_chord_is_right_to_its_first_and_last_frame() {
    for (from_hz, to_hz) in [(96_000, 44_100), (44_100, 48_000), (48_000, 44_101), (44_100, 192_000)] {
        for (harmonics, frames) in [(1, 3000), (1, 40_000), (20, 20_000)] {
            let input = chord(harmonics, frames, from_hz);
            for quality in [Quality::Master, Quality::Exact] {
                let [silence, predicted] = [Edges::Silence, Edges::Predict].map(|edges| {
                    let output = Setup::new(from_hz, to_hz)
                        .quality(quality)
                        .edges(edges)
                        .converter()
                        .unwrap()
                        .convert(&input);
                    decibels(peak_difference(&output, &chord(harmonics, output.len(), to_hz)))
                });
                assert!(
                    silence > -60.0 && predicted < -90.0,
                    "{from_hz} -> {to_hz} {quality} {harmonics} {frames}: {predicted}"
                );
            }
        }
    }
}

#[test]
fn prediction_is_stable_whatever_the_input() {
    let click_at = |place: usize| Vec::from_iter((0..2000).map(|frame| f64::from(frame == place)));
    let stopped = [tone(60, 20_000, 44_100), vec![0.0; 3]].concat();
    let swelling = Vec::from_iter((0..500).map(|frame| 1.1_f64.powi(frame - 499)));
    let inputs = [vec![0.5], vec![0.5, -0.5], vec![0.5; 9], noise(7, 1), noise(30_000, 2), stopped, swelling];
    let setup = Setup::new(44_100, 96_000).quality(Quality::Master);
    let mut converter = setup.clone().edges(Edges::Predict).converter().unwrap();
    for input in inputs {
        let output = converter.convert(&input);
        assert!(peak(output.iter().copied()) < 2.5 * peak(input.iter().copied()), "{} frames", input.len());
    }
    for input in [vec![], vec![0.0; 20_000], click_at(0), click_at(1000), click_at(1999)] {
        let (predicted, plain) = (converter.convert(&input), setup.converter().unwrap().convert(&input));
        assert!(predicted.len() == plain.len() && peak_difference(&predicted, &plain) < 1e-8);
    }
    assert!(converter.convert(&[0.0; 5000]).iter().all(|sample: &f64| *sample == 0.0));
    assert!(converter.convert(&[0.5, f64::NAN, 0.5, f64::INFINITY]).iter().all(|sample| sample.is_finite()));
    assert_eq!(converter.non_finite_samples(), 2);
}

/// The sum of `samples`, and the frame at their centre of gravity.
fn area_and_centre(samples: &[f64]) -> (f64, f64) {
    let area: f64 = samples.iter().sum();
    (area, samples.iter().enumerate().map(|(frame, sample)| frame as f64 * sample).sum::<f64>() / area)
}

/// Its last frame is all the sound that it has.
fn late_click() -> Vec<f64> {
    [vec![0.0; 3000], vec![1.0]].concat()
}

#[test]
fn a_converter_keeps_the_tail_and_states_the_delay_left_in_it() {
    for (from_hz, to_hz) in [(44_100, 48_000), (192_000, 44_101)] {
        for &phase in Phase::ALL {
            for schedule in [Schedule::Throughput, Schedule::RealTime] {
                let setup =
                    Setup::new(from_hz, to_hz).quality(Quality::Master).phase(phase).schedule(schedule);
                let mut converter = setup.edges(Edges::Ring).converter().unwrap();
                let input = [vec![0.0; 3000], late_click()].concat();
                let (area, centre) = area_and_centre(&converter.convert(&input));
                let ratio = f64::from(to_hz) / f64::from(from_hz);
                assert!((area / ratio - 1.0).abs() < 1e-7, "{phase} {to_hz}: {area}");
                assert!(
                    (centre - 6000.0 * ratio - converter.group_delay_frames()).abs() < 1e-3,
                    "{phase} {to_hz}: {centre}"
                );
                assert_eq!(converter.group_delay_frames() > 2.0, phase != Phase::Linear);
            }
        }
    }
}

#[test]
fn a_stream_keeps_the_tail_and_its_position_is_what_is_heard() {
    for (from_hz, to_hz, speeds, speed) in [
        (44_100, 48_000, 0.5..=1.05, 1.0),
        (48_000, 44_100, 0.99995..=1.00005, 1.0),
        (96_000, 44_100, 0.99..=1.01, 1.0),
        (48_000, 48_000, 0.25..=4.0, 1.5),
    ] {
        for &phase in Phase::ALL {
            let setup = Setup::new(from_hz, to_hz).quality(Quality::Master).phase(phase).edges(Edges::Ring);
            let (mut stream, mut output) = (setup.varispeed(speeds.clone()).unwrap(), vec![0.0; 9000]);
            stream.set_speed(speed);
            let first_heard = stream.position();
            assert_eq!(stream.buffered_frames(), -first_heard);
            let mut written = stream.process(&late_click(), &mut output).frames_written;
            written += stream.finish(&mut output[written..]);
            let (area, centre) = area_and_centre(&output[..written]);
            let step = speed * f64::from(from_hz) / f64::from(to_hz);
            assert!(written < 9000 && (area * step - 1.0).abs() < 1e-7, "{phase} {speeds:?}: {area}");
            assert!((first_heard + centre * step - 3000.0).abs() < 1e-3, "{phase} {speeds:?}: {centre}");
        }
    }
}
