//! `--loudness`, `--normalize` and `--link`, and the dither that is left out.

use resinc::formats::SampleFormat::{F64, I16, I24};

use crate::studio::{Studio, assert_near, chirps, interleaved, scaled, tone, warns};

#[test]
fn loudness_is_metered_after_conversion() {
    let studio = Studio::new();
    // The loud part lies above the new band, and the channels cancel in part.
    let low = tone(1000.0, 48_000, 48_000);
    let left: Vec<_> =
        low.iter().zip(tone(12_000.0, 48_000, 48_000)).map(|(low, high)| 0.1 * low + high).collect();
    studio.record_as("in.wav", 48_000, 2, F64, &interleaved(&[left, scaled(&low, -0.05)]));
    let report = studio.convert("in.wav -r 16k --map mono --loudness -23 -o out.wav");
    assert_near(&report["loudness_lufs"], -23.0, 0.01);
    assert_near(&studio.survey("out.wav")["loudness_lufs"], -23.0, 0.01);
    // In one channel, a sine at 1 kHz is 3 dB under its peak.
    assert_near(&rms_db(&studio.samples("out.wav")).into(), -23.0, 0.1);
}

#[test]
fn a_quiet_track_after_a_loud_one_has_its_own_loudness() {
    let studio = Studio::new();
    let loud = tone(1000.0, 16_000, 32_000);
    studio.record("in/1.wav", 16_000, &loud);
    studio.record("in/2.wav", 16_000, &scaled(&loud, 0.01));
    let reports = studio.reports("in --gapless --loudness -20 -o out/", 0);
    for (report, name) in reports.iter().zip(["out/1.wav", "out/2.wav"]) {
        assert_near(&report["loudness_lufs"], rms_db(&studio.samples(name)), 0.1);
    }
}

fn rms_db(samples: &[f64]) -> f64 {
    20.0 * resinc_signal::level::rms(samples).log10()
}

#[test]
fn the_ceiling_stops_the_gain_and_says_by_how_much() {
    let studio = Studio::new();
    studio.record("in.wav", 48_000, &tone(1000.0, 48_000, 48_000));
    let report = studio.convert("in.wav --loudness -5 --ceiling -6 -o out.wav");
    assert!(warns(&report, "the ceiling of -6 dBTP stops it 4.0"), "{report}");
    assert_near(&report["true_peak_db"], -6.02, 0.02);
    studio.refuses("in.wav --loudness -1 --on-clip fail -o no.wav", 1, "LU short of -1 LUFS");
}

#[test]
fn what_has_no_level_keeps_its_gain_with_a_warning() {
    let studio = Studio::new();
    studio.record("short.wav", 48_000, &tone(1000.0, 48_000, 9600));
    studio.record("silent.wav", 48_000, &[0.0; 48_000]);
    for (call, words) in [
        ("short.wav --loudness -23", "400 ms"),
        ("silent.wav --loudness -23", "-70 LUFS"),
        ("silent.wav --normalize -1", "silent"),
    ] {
        let report = studio.convert(&format!("{call} -o out.wav -f"));
        assert!(warns(&report, words) && report["gain_db"] == 0.0, "{report}");
    }
}

#[test]
fn linked_inputs_get_one_gain_whatever_their_shapes() {
    let studio = Studio::new();
    studio.record("in/loud.wav", 44_100, &scaled(&tone(1000.0, 44_100, 44_100), 2.0));
    studio.record_as("in/soft.wav", 96_000, 2, I24, &interleaved(&vec![tone(1000.0, 96_000, 96_000); 2]));
    for (flags, gain_db) in [("--on-clip lower", -1.0), ("--normalize -3", -3.0), ("--loudness -20", -15.75)]
    {
        let reports = studio.reports(&format!("in --link {flags} -r 48k -o out/ -f"), 0);
        assert_eq!(reports[0]["gain_db"], reports[1]["gain_db"], "{flags}");
        assert_near(&reports[0]["gain_db"], gain_db, 0.05);
    }
    let whole = studio.bytes("out/soft.wav");
    std::fs::remove_file(studio.path("out/soft.wav")).unwrap();
    studio.convert("in --link --loudness -20 -r 48k -o out/ --skip-existing");
    assert!(studio.bytes("out/soft.wav") == whole, "a resumed batch has the same gain");

    studio.write("in/broken.wav", "not audio");
    studio.refuses("in --link --normalize -1 -o no/", 1, "--link needs every input");
}

#[test]
fn silence_can_stay_silent_while_the_faintest_sound_is_dithered() {
    let studio = Studio::new();
    let faint = scaled(&tone(1000.0, 48_000, 24_000), 1e-6);
    studio.record("in.wav", 48_000, &[vec![0.0; 24_000], faint, vec![0.0; 24_000]].concat());
    for dither in ["tpdf", "shaped"] {
        studio.convert(&format!("in.wav -r 44.1k -b 16 --dither {dither} -o plain.wav -f"));
        studio.convert(&format!("in.wav -r 44.1k -b 16 --dither {dither} --keep-silence -o kept.wav -f"));
        let (plain, kept) = (studio.samples("plain.wav"), studio.samples("kept.wav"));
        assert!(kept[..21_600].iter().chain(&kept[44_600..]).all(|&sample| sample == 0.0));
        assert!(
            kept[22_050..44_100] == plain[22_050..44_100] && plain[..100].iter().any(|&sample| sample != 0.0)
        );
    }
}

#[test]
fn sixteen_bits_padded_into_more_go_back_undithered() {
    let studio = Studio::new();
    studio.record_as("cd.wav", 44_100, 2, I16, &chirps(200_000));
    let mut samples = studio.samples("cd.wav");
    for format in [I24, F64] {
        studio.record_as("padded.wav", 44_100, 2, format, &samples);
        assert_eq!(studio.convert("padded.wav -b 16 --dither shaped -o back.wav -f")["dither"], "none");
        assert!(studio.samples("back.wav") == samples);
    }
    samples[199_999] += 1e-6;
    studio.record_as("padded.wav", 44_100, 2, I24, &samples);
    assert_eq!(studio.convert("padded.wav -b 16 -o back.wav -f")["dither"], "tpdf");
}

#[test]
fn flags_that_conflict_are_refused_before_any_work() {
    let studio = Studio::new();
    studio.record("in.wav", 48_000, &[0.0]);
    for (flags, cause) in [
        ("--loudness -14 --normalize -1", "--normalize cannot go with --loudness"),
        ("--loudness -14 --gain 1", "--gain cannot go with --loudness"),
        ("--loudness 14", "--loudness is between -60 and 0 LUFS"),
        ("--relabel -r 96k --normalize -1", "it changes no sample"),
        ("--relabel -r 96k --map mono", "it changes no sample"),
        ("--max-rate 48k -r 48k", "--max-rate cannot go with --rate"),
        ("--fps 24:25 --speed 2", "--fps cannot go with --speed"),
        ("--fps 24:26", "a frame rate is"),
        ("--split --merge", "one undoes the other"),
        ("--keep-loops --loop", "--loop cannot go with --keep-loops"),
        ("--impulse-response --normalize -1", "it keeps the filter's gain"),
        ("--sectors", "add --gapless"),
        ("--gapless --sectors -r 48k", "a CD has 44.1 kHz"),
        ("--split --map mono", "one channel to split"),
        ("--report in.wav/report.csv", "in.wav is a file, not a folder"),
        ("--copy-others", "needs a folder"),
        ("--report report.pdf", ".csv or .html"),
    ] {
        studio.refuses(&format!("in.wav {flags}"), 2, cause);
    }
}
