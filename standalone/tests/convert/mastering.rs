//! Dither, gain and clipping.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, TAU};

use resinc::formats::SampleFormat;
use resinc_engine::Quality;

use crate::studio::{Studio, chirps, error_db, tone};

#[test]
fn samples_that_fit_are_copied_with_no_dither() {
    let studio = Studio::new();
    studio.record_as(
        "in.wav",
        44_100,
        2,
        SampleFormat::I16,
        &[chirps(2000), vec![-1.0, 32_767.0 / 32_768.0]].concat(),
    );
    for flags in ["", "-r 44.1k --dither shaped", "-b 24", "-b 32", "-b f32"] {
        let report = studio.convert(&format!("in.wav -o out.wav --force {flags}"));
        assert_eq!((&report["dither"], &report["clipped_samples"]), (&"none".into(), &0.into()));
        assert_eq!(studio.samples("out.wav"), studio.samples("in.wav"), "{flags}");
    }
    for flags in ["-b 8", "--gain -0.1"] {
        assert_eq!(studio.convert(&format!("in.wav -o out.wav --force {flags}"))["dither"], "tpdf");
    }
}

/// The mean power near a frequency, over many short windowed pieces.
fn power_db(samples: &[f64], frequency_hz: f64, rate_hz: u32) -> f64 {
    let power = |piece: &[f64]| {
        let part = |phase: f64| {
            let weighted = piece.iter().zip(0..).map(|(sample, frame)| {
                let window = 1.0 - (TAU * f64::from(frame) / 128.0).cos();
                sample * window * (TAU * frequency_hz * f64::from(frame) / f64::from(rate_hz) + phase).sin()
            });
            weighted.sum::<f64>().powi(2)
        };
        part(0.0) + part(FRAC_PI_2)
    };
    10.0 * samples.chunks_exact(128).map(power).sum::<f64>().log10()
}

#[test]
fn shaped_dither_is_quieter_where_the_ear_is_keen_at_every_rate() {
    let studio = Studio::new();
    for (rate_hz, least_benefit_db) in [(32_000, 10.0), (44_100, 15.0), (48_000, 15.0), (96_000, 20.0)] {
        studio.record("in.wav", rate_hz, &[0.0; 20_000]);
        let [flat, shaped] = ["tpdf", "shaped"].map(|dither| {
            studio.convert(&format!("in.wav -b 16 --dither {dither} -o out.wav --force"));
            studio.samples("out.wav")
        });
        let rise_db =
            |frequency_hz| power_db(&shaped, frequency_hz, rate_hz) - power_db(&flat, frequency_hz, rate_hz);
        assert!(rise_db(3500.0) < -least_benefit_db, "{rate_hz}: {}", rise_db(3500.0));
        assert!(rise_db(0.48 * f64::from(rate_hz)) > 3.0);
    }
}

#[test]
fn gain_scales_and_floats_keep_their_overs() {
    let (studio, input) = (Studio::new(), tone(1000.0, 48_000, 4800));
    studio.record("in.wav", 48_000, &input);
    let report = studio.convert("in.wav --gain 20dB --on-clip fail -o out.wav");
    let wanted: Vec<_> = input.iter().map(|sample| sample * 10.0).collect();
    assert!(error_db(&studio.samples("out.wav"), &wanted, 0) < -280.0);
    assert!((report["true_peak_db"].as_f64().unwrap() - 13.98).abs() < 0.01);
}

#[test]
fn clipping_is_held_counted_and_can_fail() {
    let studio = Studio::new();
    studio.record("in.wav", 48_000, &[0.0, 1.5, -2.0, 0.5]);
    studio.refuses("in.wav -b 16 --on-clip fail", 1, "2 samples clip");
    let report = studio.convert("in.wav -b 16 --dither none -o out.wav");
    assert_eq!(studio.samples("out.wav"), [0.0, 32_767.0 / 32_768.0, -1.0, 0.5]);
    assert_eq!(report["clipped_samples"], 2);
    assert!(report["warnings"][0].as_str().unwrap().contains("2 samples clip"));
}

#[test]
fn lowering_keeps_the_peak_between_samples_under_the_ceiling() {
    let studio = Studio::new();
    // The samples reach 0.99, and the waveform 3 dB more.
    let fade = |frame: i32| (TAU * f64::from(frame) / 8000.0).sin().powi(2);
    let at = |frame| 1.4 * fade(frame) * (FRAC_PI_2 * f64::from(frame) + FRAC_PI_4).sin();
    studio.record("in.wav", 48_000, &(0..4000).map(at).collect::<Vec<_>>());
    for (flags, ceiling_db) in [("-b 24", -1.0), ("-r 44.1k -b 16 --dither shaped --ceiling -0.1", -0.1)] {
        let report = studio.convert(&format!("in.wav --on-clip lower -o out.wav --force {flags}"));
        assert_eq!((&report["clipped_samples"], &report["warnings"]), (&0.into(), &serde_json::json!([])));
        let fine =
            resinc_engine::convert(&studio.samples("out.wav"), 1, 1000, 64_000, Quality::Master).unwrap();
        let peak_db = error_db(&fine, &vec![0.0; fine.len()], 0);
        assert!((ceiling_db - 0.05..=ceiling_db).contains(&peak_db), "{flags}: {peak_db}");

        let flags = flags.replace("--ceiling -0.1", "");
        studio.convert(&format!("in.wav --gain {} -o again.wav --force {flags}", report["gain_db"]));
        assert_eq!(studio.bytes("again.wav"), studio.bytes("out.wav"));
    }
    assert_eq!(studio.convert("in.wav --on-clip lower --gain -6 -o quiet.wav")["gain_db"], -6.0);
    studio.refuses("in.wav --on-clip fail --ceiling 0", 1, "+2.92 dBTP");
}
