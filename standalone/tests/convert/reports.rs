//! What `resinc info` measures, and `--report`.

use std::collections::HashMap;

use resinc::formats::metadata::Tag;
use resinc::formats::{Metadata, SampleFormat};

use crate::studio::{Studio, assert_near, chirps, interleaved, scaled, tone};

pub fn rows(studio: &Studio, name: &str) -> Vec<HashMap<String, String>> {
    csv::Reader::from_path(studio.path(name)).unwrap().deserialize().map(Result::unwrap).collect()
}

#[test]
fn info_gives_loudness_its_range_and_the_offset() {
    let studio = Studio::new();
    let sine = tone(1000.0, 16_000, 160_000);
    let left = [scaled(&sine, 0.2), scaled(&sine, 0.1)].concat();
    let right = left.iter().map(|sample| sample - 0.01).collect();
    studio.record_as("in.wav", 16_000, 2, SampleFormat::F32, &interleaved(&[left, right]));
    let survey = studio.survey("in.wav");
    assert_near(&survey["loudness_lufs"], -22.04, 0.1);
    assert_near(&survey["loudness_range_lu"], 6.02, 0.1);
    assert_near(&survey["dc_offset"], -0.01, 1e-6);
    assert_near(&survey["channel_dc_offsets"][0], 0.0, 1e-6);
}

#[test]
fn a_track_that_is_cut_from_a_longer_sound_reads_that_sounds_peak() {
    let studio = Studio::new();
    studio.record("cut.wav", 48_000, &tone(100.0, 48_000, 5000)[120..]);
    let survey = studio.survey("cut.wav");
    assert_near(&survey["true_peak_db"], -6.02, 0.01);
    assert_near(&survey["true_peak_alone_db"], -4.95, 0.15);
}

#[test]
fn the_checksum_is_of_the_samples_alone() {
    let studio = Studio::new();
    studio.record_as("in.wav", 44_100, 2, SampleFormat::F64, &chirps(70_000));
    for (bits, name, codec) in
        [("8", "a.wav", "s8"), ("16", "a.aif", "s16le"), ("24", "a.flac", "s24le"), ("f32", "a.wav", "f32le")]
    {
        studio.convert(&format!("in.wav -r 48k -b {bits} -o {name} -f --report r.csv"));
        let theirs =
            String::from_utf8(studio.ffmpeg(&format!("-i {name} -c:a pcm_{codec} -f md5 -")).0).unwrap();
        assert_eq!(theirs, format!("MD5={}\n", rows(&studio, "r.csv")[0]["audio_md5"]), "{bits}");
    }
}

#[test]
fn tags_and_names_stay_text_and_every_file_has_its_row() {
    let studio = Studio::new();
    let mut metadata = Metadata::default();
    metadata.tags = vec![Tag::new("TITLE", "=1+1,\"x\"\n<script>é"), Tag::new("ARTIST", "a;@b & c")];
    studio.record_with("-in/+a.wav", (8000, 1, SampleFormat::I16), &metadata, &tone(100.0, 8000, 8000));
    studio.write("-in/b.wav", "not audio");
    studio.write("-in/notes.txt", "no sound");
    for name in ["r.csv", "r.html", "r.csv"] {
        let output = studio.resinc().args(["info", "--report", name, "--", "-in"]).output().unwrap();
        assert_eq!(output.status.code(), Some(1));
    }
    let [first, second] = &rows(&studio, "r.csv")[..] else { panic!("two files have sound") };
    let found = ["file", "title", "artist", "peak_db"].map(|column| first[column].replace("\\+", "/+"));
    assert_eq!(found, ["'-in/+a.wav", "'=1+1,\"x\"\\n<script>é", "a;'@b & c", "-6.02"]);
    assert!(second["error"].contains("not a") && second["audio_md5"].is_empty());
    let page = String::from_utf8(studio.bytes("r.html")).unwrap();
    assert!(
        page.contains("&lt;script&gt;é") && !page.contains("<script") && page.contains("2 files, 1 failed")
    );
    assert!(page.contains(&first["audio_md5"]));
}

#[test]
fn a_report_replaces_only_an_earlier_report_and_covers_a_resumed_batch() {
    let studio = Studio::new();
    studio.record("in/a.wav", 8000, &chirps(100));
    studio.write("mine.csv", "0,1\n");
    studio.refuses("in -o out/ --report mine.csv", 2, "not an earlier report");
    studio.refuses("in -o out/ --report mine.csv --speed-curve mine.csv -f", 2, "never overwritten");
    studio.convert("in -o out/ --report r.csv --format raw");
    let first = rows(&studio, "r.csv").remove(0);
    studio.convert("in -o out/ --report r.csv --format raw --skip-existing");
    let second = rows(&studio, "r.csv").remove(0);
    assert_eq!([&first["status"], &second["status"]], ["converted", "skipped"]);
    assert!(
        first["audio_md5"] == second["audio_md5"]
            && first["audio_md5"] == studio.survey("in/a.wav")["audio_md5"]
    );
}
