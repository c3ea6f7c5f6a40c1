//! The recipes that open `docs/converting.md`, run as they are written there, and judged by ffmpeg or arithmetic.

use std::f64::consts::TAU;
use std::path::Path;

use resinc::formats::SampleFormat::{F32, I16, I24};
use serde_json::Value;

use crate::loops::{assert_seamless_and_in_tune, record_note};
use crate::reports::rows;
use crate::studio::{Studio, assert_near, chirps, error_db, interleaved, scaled, slate, tone, warns};

/// Runs the manual's command that writes into `folder`.
fn follow(studio: &Studio, folder: &str) -> Vec<Value> {
    let manual =
        std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs/converting.md")).unwrap();
    let mut commands = manual.lines().filter_map(|line| line.strip_prefix("resinc convert "));
    studio.reports(commands.find(|command| command.contains(&format!("-o {folder}/"))).unwrap(), 0)
}

fn decoded_by_ffmpeg(studio: &Studio, name: &str) -> Vec<f64> {
    let (bytes, _) = studio.ffmpeg(&format!("-i {name} -f f64le -"));
    bytes.as_chunks().0.iter().map(|&sample| f64::from_le_bytes(sample)).collect()
}

/// Three tracks cut from two seconds of silence and five of a tone, which is quieter towards its end.
fn record_album(studio: &Studio) -> impl Fn(f64) -> f64 + use<> {
    let sound = |seconds: f64| (TAU * 997.0 * seconds).sin() * (-((seconds - 4.0) / 1.0).powi(4)).exp() * 1.2;
    let whole: Vec<_> = (0..7 * 96_000).flat_map(|frame| [sound(f64::from(frame) / 96_000.0); 2]).collect();
    for (number, frames) in [0..350_001, 350_001..430_003, 430_003..7 * 96_000].into_iter().enumerate() {
        studio.record_as(
            format!("album/{}.wav", number + 1),
            96_000,
            2,
            F32,
            &whole[2 * frames.start..2 * frames.end],
        );
    }
    sound
}

#[test]
fn a_cd_master() {
    let studio = Studio::new();
    let sound = record_album(&studio);
    let reports = follow(&studio, "cd");
    let tracks = [1, 2, 3].map(|number| decoded_by_ffmpeg(&studio, &format!("cd/{number}.wav")));
    assert_eq!(tracks.each_ref().map(|track| track.len() / 2), [273 * 588, 62 * 588, 190 * 588]);
    assert!(
        reports.iter().all(|report| report["bits"] == "16" && report["gain_db"] == reports[0]["gain_db"])
    );
    assert_near(&reports[1]["true_peak_db"], -0.33, 0.03);

    let (joined, gain) = (tracks.concat(), 10_f64.powf(reports[0]["gain_db"].as_f64().unwrap() / 20.0));
    let wanted: Vec<_> = (0..joined.len()).map(|index| gain * sound((index / 2) as f64 / 44_100.0)).collect();
    assert!(error_db(&joined, &wanted, 0) < -64.0, "shaped dither is all that differs");
    assert!(joined[..88_200].iter().all(|&sample| sample == 0.0));
}

#[test]
fn a_streaming_master() {
    let studio = Studio::new();
    _ = record_album(&studio);
    let reports = follow(&studio, "streaming");
    assert!(reports.iter().all(|report| report["output_rate_hz"] == 48_000 && report["bits"] == "24"));
    let inputs = "-i streaming/1.flac -i streaming/2.flac -i streaming/3.flac";
    let (_, log) = studio.ffmpeg(&format!("{inputs} -filter_complex concat=n=3:v=0:a=1,ebur128 -f null -"));
    let lufs = log.rsplit_once("I:").unwrap().1.split_whitespace().next().unwrap();
    assert_near(&lufs.parse().unwrap(), -14.0, 0.1);
}

#[test]
fn a_day_of_field_recordings_pulled_down_and_split() {
    let studio = Studio::new();
    let tracks = [tone(1001.0, 96_000, 20_000), tone(2002.0, 96_000, 20_000)];
    let metadata = slate(96_000, 36_000 * 96_000, ("24/1", "NDF"), &["Boom", "Lav"]);
    studio.record_with("day1/sc1/T01.WAV", (96_000, 2, I24), &metadata, &interleaved(&tracks));
    follow(&studio, "edit");
    for (name, hertz) in [("edit/sc1/T01_1_Boom.WAV", 1000.0), ("edit/sc1/T01_2_Lav.WAV", 2000.0)] {
        assert!(error_db(&decoded_by_ffmpeg(&studio, name), &tone(hertz, 48_000, 10_010), 600) < -130.0);
        // Ten hours of timecode at 23.976 last 36036 s.
        let (tags, _) = studio.ffmpeg(&format!("-i {name} -f ffmetadata -"));
        assert!(String::from_utf8(tags).unwrap().contains(&format!("time_reference={}", 36_036 * 48_000)));
    }
}

#[test]
fn a_sampler_library() {
    let studio = Studio::new();
    record_note(&studio, "piano/samples/A4.wav", &(2003..2404), 4.0, 4404);
    studio.write("piano/loops.sfz", "<region> sample=samples/A4.wav loop_start=2003 loop_end=2403");
    studio.write("piano/plain.sfz", "<region> sample=samples/A4.wav");
    let reports = follow(&studio, "piano-48k");
    assert_seamless_and_in_tune(&studio, "piano-48k/samples/A4.wav", &(2003..2404), 4.0);
    assert_eq!(studio.bytes("piano-48k/loops.sfz"), studio.bytes("piano/loops.sfz"));
    assert_eq!(
        reports.iter().map(|report| warns(report, "it counts frames")).collect::<Vec<_>>(),
        [true, false, false]
    );
}

#[test]
fn a_clients_mixed_folders() {
    let studio = Studio::new();
    for (name, rate_hz) in [("mixes/a.wav", 176_400), ("stems/a.wav", 96_000), ("stems/deep/b.wav", 32_000)] {
        studio.record_as(name, rate_hz, 1, I24, &tone(1000.0, rate_hz, rate_hz as usize / 2));
    }
    studio.write("mixes/cover.jpg", "art");
    studio.write("mixes/.DS_Store", "clutter");
    follow(&studio, "delivery");
    let names = ["mixes/a.wav", "mixes/cover.jpg", "report.csv", "stems/a.wav", "stems/deep/b.wav"];
    assert_eq!(studio.files()[..5], names.map(|name| format!("delivery/{name}")));
    let sheet = rows(&studio, "delivery/report.csv");
    assert_eq!(sheet.iter().map(|row| &row["rate_hz"]).collect::<Vec<_>>(), ["44100", "48000", "32000"]);
    for row in sheet {
        let (sum, _) = studio.ffmpeg(&format!("-i {} -c:a pcm_s24le -f md5 -", row["file"]));
        assert!(String::from_utf8(sum).unwrap().contains(&format!("={}\n", row["audio_md5"])));
    }
}

#[test]
fn a_speech_set() {
    let studio = Studio::new();
    let voice = tone(1000.0, 44_100, 44_100);
    studio.record_as(
        "talks/a.wav",
        44_100,
        2,
        I16,
        &interleaved(&[scaled(&voice, 0.1), scaled(&voice, 0.02)]),
    );
    studio.ffmpeg("-i talks/a.wav -ac 1 -ar 48000 -af volume=9 talks/b.flac");
    follow(&studio, "speech");
    for name in ["speech/a.wav", "speech/b.wav"] {
        let spec = hound::WavReader::open(studio.path(name)).unwrap().spec();
        assert_eq!((spec.sample_rate, spec.channels, spec.bits_per_sample), (16_000, 1, 16));
        // A sine at 1 kHz with a peak of -20 dBFS, alone in a file, has -23 LUFS.
        assert!(
            error_db(&decoded_by_ffmpeg(&studio, name), &scaled(&tone(1000.0, 16_000, 16_000), 0.2), 500)
                < -60.0
        );
    }
}

/// A response's gain and phase at one frequency, as a complex number.
fn response_at(samples: &[f64], rate_hz: f64, lead_frames: f64, hertz: f64) -> [f64; 2] {
    let turn = |frame: usize| TAU * hertz * (frame as f64 - lead_frames) / rate_hz;
    [f64::cos, f64::sin]
        .map(|part| samples.iter().enumerate().map(|(frame, sample)| sample * part(turn(frame))).sum())
}

#[test]
fn impulse_responses() {
    let studio = Studio::new();
    let mut room: Vec<_> =
        chirps(300).iter().zip(0..).map(|(sample, frame)| 0.02 * sample * 0.98_f64.powi(frame)).collect();
    (room[0], room[299]) = (0.4, 0.1);
    for (name, rate_hz, format) in
        [("a", 44_100, I16), ("b", 96_000, I24), ("c", 48_000, I16), ("d", 50_001, F32)]
    {
        studio.record_as(format!("irs/{name}.wav"), rate_hz, 1, format, &room);
    }
    let linear = follow(&studio, "irs-48k");
    let minimum = studio.reports("irs -r 44.1k --impulse-response --phase minimum -o early/", 0);
    assert!(
        linear[2]["lead_in_frames"] == 0.0 && studio.samples("irs-48k/c.wav") == studio.samples("irs/c.wav")
    );
    for (report, is_linear) in
        linear.iter().map(|report| (report, true)).chain(minimum.iter().map(|report| (report, false)))
    {
        let number = |field: &str| report[field].as_f64().unwrap();
        let [old, new] =
            ["input", "output"].map(|field| decoded_by_ffmpeg(&studio, report[field].as_str().unwrap()));
        for hertz in (0..=40).map(|step| 500.0 * f64::from(step)) {
            let wanted = response_at(&old, number("input_rate_hz"), 0.0, hertz);
            let found = response_at(&new, number("output_rate_hz"), number("lead_in_frames"), hertz);
            let size = |[real, imaginary]: [f64; 2]| real.hypot(imaginary);
            assert!((20.0 * (size(found) / size(wanted)).log10()).abs() < 0.001, "{hertz} Hz: {report}");
            assert!(
                !is_linear || size([found[0] - wanted[0], found[1] - wanted[1]]) < 1e-3,
                "{hertz} Hz: {report}"
            );
        }
        assert!(is_linear || number("lead_in_frames") < 50.0, "{report}");
    }
}
