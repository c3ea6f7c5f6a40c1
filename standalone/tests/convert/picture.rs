//! `--fps`.

use resinc::formats::SampleFormat::F64;

use crate::studio::{Studio, chirps, error_db, slate, tone, warns};

const RATES: [(&str, u64, u64); 8] = [
    ("23.976", 24_000, 1001),
    ("24", 24, 1),
    ("25", 25, 1),
    ("29.97", 30_000, 1001),
    ("30", 30, 1),
    ("48", 48, 1),
    ("50", 50, 1),
    ("59.94", 60_000, 1001),
];

#[test]
fn between_any_two_rates_the_speed_is_exact_and_the_start_keeps_its_label() {
    let studio = Studio::new();
    for (from, pictures, seconds) in RATES {
        let picture = (23 * 3600 + 59 * 60 + 1) * pictures.div_ceil(seconds) + 17;
        let start = (picture * seconds * 96_000).div_ceil(pictures);
        let metadata = slate(96_000, start, (&format!("{pictures}/{seconds}"), "NDF"), &["A"]);
        studio.record_with("in.wav", (96_000, 1, F64), &metadata, &tone(1000.0, 96_000, 9600));
        for (to, new_pictures, new_seconds) in RATES {
            let report = studio.convert(&format!("in.wav --fps {from}:{to} -r 48k -o out.wav -f"));
            let (output, survey) = (studio.samples("out.wav"), studio.survey("out.wav"));
            let speed = (new_pictures * seconds) as f64 / (new_seconds * pictures) as f64;
            assert!(
                error_db(&output, &tone(1000.0 * speed, 48_000, (4800.0 / speed).round() as usize), 500)
                    < -170.0
            );
            assert_eq!(survey["timecode"]["smpte"], "23:59:01:17", "{from}:{to}");
            assert_eq!(
                survey["timecode"]["time_reference"],
                studio.metadata("out.wav").broadcast.unwrap().time_reference
            );
            assert!(
                survey["ixml"]
                    .as_str()
                    .unwrap()
                    .contains(&format!("<TIMECODE_RATE>{new_pictures}/{new_seconds}<"))
            );
            assert!(
                survey["bext"]["coding_history"].as_str().unwrap().contains(&format!("{from} to {to} fps"))
            );
            assert!(!warns(&report, ""), "{report}");
        }
    }
}

#[test]
fn relabelling_changes_no_sample() {
    let studio = Studio::new();
    studio.record_with(
        "in.wav",
        (48_048, 1, F64),
        &slate(48_048, 36_000 * 48_048, ("24/1", "NDF"), &["A"]),
        &chirps(999),
    );
    studio.convert("in.wav --fps 24:23.976 --relabel -o out.wav");
    let survey = studio.survey("out.wav");
    assert!(survey["rate_hz"] == 48_000 && studio.samples("out.wav") == studio.samples("in.wav"));
    assert!(
        survey["timecode"]["smpte"] == "10:00:00:00"
            && survey["timecode"]["time_reference"] == 36_000 * 48_048
    );
    assert!(survey["bext"]["description"].as_str().unwrap().starts_with("sSPEED=023.976-ND\r\n"));

    let report = studio.convert("out.wav --fps 24:23.976 --relabel -o twice.wav");
    assert!(warns(&report, "its iXML states 23.976 fps") && warns(&report, "47952.048 Hz"), "{report}");
    studio.refuses("in.wav --fps 24:25 --relabel -r 48k -o no.wav", 1, "50050 Hz, not 48000 Hz");
}

#[test]
fn timecode_that_is_not_the_pictures_own_keeps_its_label_too() {
    let studio = Studio::new();
    let ten_hours_of_drop_frame = 1_078_920 * 48_048 / 30;
    for (start, code, pull, label, fps) in [
        (36_000 * 48_000, ("30/1", "NDF"), "24:23.976", "10:00:00:00", 29.97),
        (ten_hours_of_drop_frame, ("30000/1001", "DF"), "29.97:30", "10:00:00;00", 30.0),
        (ten_hours_of_drop_frame, ("30000/1001", "DF"), "29.97:25", "10:00:00:00", 25.0),
        (48_000 * 24 / 25, ("25/1", "NDF"), "25:24", "00:00:00:23", 24.0),
    ] {
        studio.record_with("in.wav", (48_000, 1, F64), &slate(48_000, start, code, &["A"]), &[0.0; 9]);
        let report = studio.convert(&format!("in.wav --fps {pull} -o out.wav -f"));
        let timecode = &studio.survey("out.wav")["timecode"];
        assert!(
            timecode["smpte"] == label && (timecode["fps"].as_f64().unwrap() - fps).abs() < 1e-3,
            "{timecode}"
        );
        assert_eq!(warns(&report, "there is no 00:00:00:24 at 24 fps"), pull == "25:24");
    }
}
