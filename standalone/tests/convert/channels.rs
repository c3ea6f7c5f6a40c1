//! `--map`, `--split` and `--merge`.

use resinc::formats::Metadata;
use resinc::formats::SampleFormat::{F32, F64, I16, I24};
use serde_json::json;

use crate::studio::{Studio, chirps, error_db, interleaved, slate, warns};

fn surround(studio: &Studio, name: &str, mask: Option<u32>) {
    let mut metadata = Metadata::default();
    metadata.channel_mask = mask;
    studio.record_with(
        name,
        (48_000, 6, F32),
        &metadata,
        &chirps(6000).iter().map(|sample| sample / 2.0).collect::<Vec<_>>(),
    );
}

#[test]
fn a_map_moves_and_sums_exactly() {
    let studio = Studio::new();
    studio.record_as("in.wav", 8000, 2, I16, &[0.25, -0.125].repeat(40_000));
    for (map, frame) in [
        ("2,1", &[-0.125, 0.25][..]),
        ("1+2", &[0.125]),
        ("mono", &[0.0625]),
        ("0,1*2,2", &[0.0, 0.5, -0.125]),
    ] {
        assert_eq!(studio.convert(&format!("in.wav --map {map} -o out.wav -f"))["dither"], "none");
        assert_eq!(studio.samples("out.wav"), frame.repeat(40_000), "{map}");
    }
    assert_eq!(studio.convert("in.wav --map 1*0.3 -o out.wav -f")["dither"], "tpdf");
    studio.refuses("in.wav --map 3 -o no.wav", 1, "--map 3: it asks for channel 3 of 2");
    studio.refuses("in.wav --map 1-2 -o no.wav", 2, "such as 2,1");
}

#[test]
fn the_downmix_is_ffmpegs_and_needs_speakers() {
    let studio = Studio::new();
    for mask in [0x3F, 0x60F, 0x707] {
        surround(&studio, "in.wav", Some(mask));
        studio.convert("in.wav --map stereo -o ours.wav -f");
        studio.ffmpeg("-y -i in.wav -ac 2 -c:a pcm_f32le theirs.wav");
        assert!(
            error_db(&studio.samples("ours.wav"), &studio.samples("theirs.wav"), 0) < -120.0,
            "{mask:#x}"
        );
    }
    surround(&studio, "tracks.wav", None);
    studio.refuses("tracks.wav --map stereo -o no.wav", 1, "do not all have speakers");
}

#[test]
fn a_mask_follows_its_channels_or_goes_with_a_warning() {
    let studio = Studio::new();
    surround(&studio, "in.wav", Some(0x3F));
    for (map, mask, is_lost) in [
        ("1,2,3", Some(7), false),
        ("5,6", Some(0x30), false),
        ("3,1,2", Some(0), true),
        ("2,1", None, false),
    ] {
        let report = studio.convert(&format!("in.wav --map {map} -o out.wav -f"));
        assert_eq!(
            (studio.metadata("out.wav").channel_mask, warns(&report, "speakers")),
            (mask, is_lost),
            "{map}"
        );
    }
}

#[test]
fn what_is_split_merges_back_with_its_names_timecode_and_speakers() {
    let studio = Studio::new();
    let mut metadata = slate(48_000, 1 << 32, ("25/1", "NDF"), &["Boom", "../Lav &amp; co", "Boom", ""]);
    metadata.channel_mask = Some(0x107);
    studio.record_with("take.wav", (48_000, 4, I24), &metadata, &chirps(200_000));
    let reports = studio.reports("take.wav --split -o parts/", 0);
    assert_eq!(reports.iter().map(|report| &report["split_channel"]).collect::<Vec<_>>(), [1, 2, 3, 4]);
    let names = ["take_1_Boom", "take_2__Lav & co", "take_3_Boom", "take_4_BC"]
        .map(|name| format!("parts/{name}.wav"));
    assert_eq!(studio.files()[..4], names);

    let (whole, second) = (studio.survey("take.wav"), studio.survey(&names[1]));
    assert_eq!((&second["timecode"], &second["channel_mask"]), (&whole["timecode"], &json!(2)));
    assert_eq!(second["bext"]["description"], "sSPEED=024.000-ND\r\nsTRK1=../Lav & co\r\nsNOTE=\r\n");
    let track = "<TRACK_COUNT>1</TRACK_COUNT><TRACK><CHANNEL_INDEX>4</CHANNEL_INDEX><INTERLEAVE_INDEX>1</INTERLEAVE_INDEX>\
                 <NAME>../Lav &amp; co</NAME><FUNCTION>F2</FUNCTION></TRACK></TRACK_LIST>";
    let ixml = second["ixml"].as_str().unwrap();
    assert!(ixml.contains(track) && !ixml.contains("FILE_UID"), "{ixml}");

    assert_eq!(studio.convert("parts --merge -o joined/")["warnings"], json!([]));
    let merged = studio.survey("joined/take_merged.wav");
    for field in ["audio_md5", "channel_mask", "channel_names", "timecode"] {
        assert_eq!(merged[field], whole[field], "{field}");
    }
}

#[test]
fn a_split_is_the_whole_conversion_taken_apart() {
    let studio = Studio::new();
    for name in ["in/1.wav", "in/2.wav"] {
        studio.record_as(name, 44_100, 2, F64, &chirps(60_002));
    }
    let flags = "in -r 48k --gapless --map 2,1,1+2 --normalize -3";
    studio.convert(&format!("{flags} -o whole/"));
    studio.convert(&format!("{flags} --split -o parts/"));
    let parts = [1, 2, 3].map(|channel| studio.samples(&format!("parts/2_{channel}.wav")));
    assert_eq!(interleaved(&parts), studio.samples("whole/2.wav"));

    studio.convert("in -r 48k --split");
    assert_eq!(studio.reports("in -r 48k --split --force", 0).len(), 4, "earlier outputs are not inputs");
    studio.refuses("in/1.wav --split -o -", 2, "not pipes");
}

#[test]
fn merging_says_what_did_not_match() {
    let studio = Studio::new();
    let start = |frames| slate(8000, frames, ("25/1", "NDF"), &["A"]);
    studio.record_with("a.wav", (8000, 1, I16), &start(8000), &[0.5; 3]);
    studio.record_with("b.wav", (8000, 1, I24), &start(12_000), &[0.25; 40_000]);
    studio.record("c.wav", 16_000, &[0.0]);
    let report = studio.convert("a.wav b.wav --merge -o ab.flac");
    assert!(
        warns(&report, "a.wav: it is 39997 frames shorter") && warns(&report, "b.wav starts +0.500 s"),
        "{report}"
    );
    assert_eq!((&report["merged_inputs"], &report["bits"]), (&json!(["a.wav", "b.wav"]), &json!("24")));
    assert_eq!(studio.samples("ab.flac"), [[0.5, 0.25].repeat(3), [0.0, 0.25].repeat(39_997)].concat());

    studio.refuses("a.wav c.wav --merge -o no.wav", 1, "--merge needs one rate");
    studio.refuses("a.wav missing.wav --merge -o no.wav", 1, "missing.wav");
    studio.refuses("a.wav b.wav --merge -o b.wav -f", 2, "never overwritten");
    studio.refuses("a.wav --merge -o no.wav", 2, "two inputs");
}
