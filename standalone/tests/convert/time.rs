//! Speeds, curves, gapless albums, loops and relabelling.

use std::f64::consts::TAU;
use std::fs::File;

use resinc::formats::metadata::Marker;
use resinc::formats::{Metadata, OutputContainer, OutputSpec, Reader, SampleFormat, Writer};

use crate::studio::{Studio, chirps, error_db, tone};

#[test]
fn a_fixed_speed_is_exact() {
    let studio = Studio::new();
    studio.record("in.wav", 48_000, &tone(1000.0, 48_000, 48_048));
    let cases = [("1001/1000", 1.001, 48_000), ("1.05", 1.05, 45_760), ("-3st", 0.5_f64.powf(0.25), 57_139)];
    for (text, speed, frames) in cases {
        studio.convert(&format!("in.wav --speed {text} -o out.wav --force"));
        assert!(error_db(&studio.samples("out.wav"), &tone(1000.0 * speed, 48_000, frames), 1000) < -120.0);
    }
}

/// The integral of a curve that starts at time 0.
fn position_s(rows: &[(f64, f64)], time_s: f64) -> f64 {
    let (last_s, last_speed) = rows[rows.len() - 1];
    let between_rows = rows.array_windows().map(|[(start_s, from), (end_s, to)]| {
        let spent_s = (time_s.min(*end_s) - start_s).max(0.0);
        spent_s * (from + (to - from) * spent_s / (end_s - start_s) / 2.0)
    });
    between_rows.sum::<f64>() + last_speed * (time_s - last_s).max(0.0)
}

#[test]
fn a_curve_reads_at_the_integral_of_its_speed() {
    let studio = Studio::new();
    studio.record("in.wav", 44_100, &tone(440.0, 44_100, 5 * 44_100));
    let curves: [(&[_], _); 3] = [
        // Far out and all the way back, with corners between frames.
        (&[(0.0, 4.0), (1.000_01, 4.0), (1.200_01, -4.0)], 105_601),
        // Back a little, after the tape has rolled, and on to the end.
        (&[(0.0, 4.0), (1.0, 4.0), (1.25, -4.0), (1.5, -4.0), (1.75, 4.0)], 108_000),
        (&[(0.0, 1.0), (0.25, 1.0), (0.75, 0.0)], 36_000),
    ];
    for (rows, frames) in curves {
        studio.write(
            "curve.csv",
            rows.iter().map(|(time_s, speed)| format!("{time_s},{speed}\n")).collect::<String>(),
        );
        let report = studio.convert("in.wav -r 48k --speed-curve curve.csv -o out.wav --force");
        let at = |frame| 0.5 * (TAU * 440.0 * position_s(rows, f64::from(frame) / 48_000.0)).sin();
        let error_db = error_db(&studio.samples("out.wav"), &(0..frames).map(at).collect::<Vec<_>>(), 1000);
        assert!(error_db < -120.0, "{rows:?}: {error_db}");
        assert_eq!(report["input_frames"], 5 * 44_100);
    }
}

#[test]
fn a_flat_curve_starts_and_ends_as_a_fixed_speed_does() {
    let studio = Studio::new();
    let click = |frame: i32| (-(f64::from(frame % 3000 - 1500).abs() - 1492.0).powi(2) / 8.0).exp();
    studio.record("in.wav", 48_000, &(0..3000).map(click).collect::<Vec<_>>());
    studio.write("curve.csv", "0,0.75");
    studio.convert("in.wav --speed-curve curve.csv -o curved.wav");
    studio.convert("in.wav --speed 0.75 -o fixed.wav");
    assert!(error_db(&studio.samples("curved.wav"), &studio.samples("fixed.wav"), 0) < -90.0);
}

#[test]
fn gapless_tracks_join_into_the_whole_album() {
    let (studio, album) = (Studio::new(), chirps(2 * 60_000));
    studio.record_as("whole.wav", 44_100, 2, SampleFormat::I24, &album);
    let cuts = [0, 16_384, 16_385, 16_385, 41_234, 60_000];
    let names = ["1", "2", "9", "10", "11"];
    for (name, [start, end]) in names.iter().zip(cuts.array_windows()) {
        studio.record_as(
            format!("album/{name}.wav"),
            44_100,
            2,
            SampleFormat::I24,
            &album[2 * start..2 * end],
        );
    }
    for flags in ["-r 48k", "-r 32k --phase minimum", "-r 48k -b 16 --dither shaped --gain 9 --on-clip lower"]
    {
        let whole = studio.convert(&format!("whole.wav -o out.wav --force {flags}"));
        let reports = studio.reports(&format!("album --gapless -o out --force {flags}"), 0);
        let joined: Vec<_> =
            names.iter().flat_map(|name| studio.samples(&format!("out/{name}.wav"))).collect();
        assert!(joined == studio.samples("out.wav"), "{flags}");
        assert!(reports.iter().all(|report| report["gain_db"] == whole["gain_db"]));
    }
}

#[test]
fn a_gapless_tracks_plan_and_markers_follow_its_real_length() {
    let studio = Studio::new();
    let mut metadata = Metadata::default();
    metadata.markers.push(Marker { id: 1, frame: 101, ..Marker::default() });
    let (container, format) = (OutputContainer::Wav, SampleFormat::F32);
    let spec = OutputSpec { container, format, rate_hz: 48_000, channels: 1, frames: None };
    for name in ["1.wav", "2.wav"] {
        let mut writer = Writer::to_file(File::create(studio.path(name)).unwrap(), spec, &metadata).unwrap();
        writer.write_floats(&chirps(101)).unwrap();
        writer.finish().unwrap();
    }
    for flags in ["--dry-run", ""] {
        let reports = studio.reports(&format!("1.wav 2.wav --gapless -r 24k -o out {flags}"), 0);
        assert_eq!([&reports[0]["output_frames"], &reports[1]["output_frames"]], [51, 50]);
    }
    assert_eq!(Reader::open(&studio.path("out/2.wav")).unwrap().metadata().markers[0].frame, 50);
}

#[test]
fn a_gapless_album_resumes_with_the_same_bytes_and_fails_as_one() {
    let studio = Studio::new();
    (1..=3).for_each(|track| studio.record(format!("album/{track}.wav"), 44_100, &chirps(1000 * track)));
    studio.convert("album --gapless -r 48k -b 16 -o out");
    let second = studio.bytes("out/2.wav");
    std::fs::remove_file(studio.path("out/2.wav")).unwrap();
    let reports = studio.reports("album --gapless -r 48k -b 16 -o out --skip-existing", 0);
    assert_eq!(
        reports.iter().map(|report| &report["status"]).collect::<Vec<_>>(),
        ["skipped", "converted", "skipped"]
    );
    assert_eq!(studio.bytes("out/2.wav"), second);

    studio.record("album/4.wav", 44_100, &[2.0; 100]);
    studio.refuses("album --gapless -b 16 --on-clip fail -o new", 1, "4.wav: 100 samples clip");
    studio.record("album/4.wav", 48_000, &[0.0]);
    studio.refuses("album --gapless -o new", 2, "one rate");
}

#[test]
fn a_loop_is_one_whole_period() {
    let studio = Studio::new();
    // None is a whole number of frames at the new rate, and the first is far shorter than the filter.
    for (frames, cycles, wanted_frames) in [(10, 1.0, 11), (1000, 37.0, 1088), (50_001, 4001.0, 54_423)] {
        studio.record("in.wav", 44_100, &tone(cycles, frames, frames as usize));
        studio.convert("in.wav -r 48k --loop -o out.wav --force");
        let error_db =
            error_db(&studio.samples("out.wav"), &tone(cycles, wanted_frames, wanted_frames as usize), 0);
        assert!(error_db < -120.0, "{frames}: {error_db}");
    }
}

#[test]
fn relabelling_changes_no_sample() {
    let studio = Studio::new();
    studio.record_as("in.wav", 48_048, 2, SampleFormat::I16, &chirps(2000));
    studio.convert("in.wav --relabel -r 48k --dither tpdf");
    assert_eq!(studio.info("in.48k.wav").rate_hz, 48_000);
    assert_eq!(studio.samples("in.48k.wav"), studio.samples("in.wav"));
}

#[test]
fn markers_and_timecode_follow_a_cut_that_moves_to_a_sector() {
    let studio = Studio::new();
    let mut metadata = crate::studio::slate(44_100, 44_100, ("25/1", "NDF"), &["A"]);
    metadata.markers = vec![resinc::formats::metadata::Marker { frame: 990, ..Default::default() }];
    for name in ["in/1.wav", "in/2.wav"] {
        studio.record_with(name, (44_100, 1, resinc::formats::SampleFormat::I16), &metadata, &chirps(1000));
    }
    studio.convert("in --gapless --sectors -o out/");
    let [one, first, second] = ["in/1.wav", "out/1.wav", "out/2.wav"].map(|name| studio.samples(name));
    assert_eq!((first.len(), [first, second].concat()), (588, [one.repeat(2), vec![0.0; 352]].concat()));
    let [first, second] = ["out/1.wav", "out/2.wav"].map(|name| studio.metadata(name));
    assert_eq!([first.markers[0].frame, second.markers[0].frame], [588, 412 + 990]);
    assert_eq!(second.timecode(44_100).unwrap().time_reference, 44_100 - 412);
    studio.refuses("in --gapless --sectors --max-rate 32k -o no/", 1, "--sectors is for a CD");
}
