//! Many files and folders.

use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex};

use resinc::convert::{Batch, Error, Event, Options, Outcome};
use resinc::formats::SampleFormat;

use crate::studio::{Studio, chirps};

fn day() -> Studio {
    let studio = Studio::new();
    for name in ["day/A.WAV", "day/b/take 1.wav", "day/b/unnamed"] {
        studio.record(name, 44_100, &chirps(500));
    }
    studio.write("day/notes.txt", "not audio");
    studio.write("day/._A.WAV", "a resource fork");
    studio
}

fn files_in(studio: &Studio, folder: &str) -> Vec<String> {
    studio.files().iter().filter_map(|name| Some(name.strip_prefix(folder)?.into())).collect()
}

#[test]
fn a_folder_is_mirrored_with_its_names() {
    let studio = day();
    studio.convert("day -r 48k -o out");
    assert_eq!(files_in(&studio, "out/"), ["A.WAV", "b/take 1.wav", "b/unnamed.wav"]);
    studio.convert("day -r 48k --format raw -o raw");
    assert_eq!(files_in(&studio, "raw/"), ["A.raw", "b/take 1.raw", "b/unnamed.raw"]);
    studio.convert("day/A.WAV -o one");
    assert_eq!(files_in(&studio, "one/"), ["A.WAV"]);
}

#[test]
fn a_second_run_does_not_convert_the_first_runs_outputs() {
    for flags in ["", "-o day/out"] {
        let studio = day();
        studio.convert(&format!("day -r 48k {flags}"));
        let files = studio.files();
        let reports = studio.reports(&format!("day -r 48k --skip-existing {flags}"), 0);
        assert_eq!(reports.iter().map(|report| &report["status"]).collect::<Vec<_>>(), ["skipped"; 3]);
        assert_eq!(studio.files(), files);
    }
}

#[test]
fn a_run_at_another_rate_does_not_convert_them_either() {
    let studio = day();
    // Neither is an output: one has no original, and the other is not at the rate in its name.
    studio.record("day/alone.48k.wav", 48_000, &chirps(500));
    studio.record("day/A.32k.wav", 48_000, &chirps(500));
    for rate in ["88.2k", "48k", "22050", "96k"] {
        assert_eq!(studio.reports(&format!("day -r {rate}"), 0).len(), 5, "{rate}");
    }
}

#[test]
fn a_dry_run_writes_nothing_and_knows_the_lengths() {
    let studio = day();
    let reports = studio.reports("day -r 88.2k -o out --dry-run", 0);
    assert_eq!(reports.len(), 3);
    assert!(reports.iter().all(|report| report["status"] == "planned" && report["output_frames"] == 1000));
    assert!(!studio.path("out").exists());
}

#[test]
fn a_dry_run_foresees_a_ratio_that_is_out_of_range() {
    let studio = day();
    studio.refuses("day --speed 1/4097 --dry-run", 1, "outside 1/4096 to 4096");
    studio.convert("day --speed 1/4096 --dry-run");
}

#[test]
fn a_dot_in_a_name_is_no_extension() {
    let studio = Studio::new();
    ["day/Vocal.L", "day/Vocal.R"].iter().for_each(|name| studio.record(name, 44_100, &[0.0]));
    studio.convert("day -o out");
    assert_eq!(files_in(&studio, "out/"), ["Vocal.L.wav", "Vocal.R.wav"]);
    studio.convert("day/Vocal.L -r 48k");
    assert_eq!(files_in(&studio, "day/"), ["Vocal.L", "Vocal.L.48k.wav", "Vocal.R"]);
}

#[test]
fn audio_that_cannot_be_read_is_not_passed_over() {
    let studio = day();
    studio.write("day/memo.wma", "a codec that is not supported");
    assert_eq!(studio.reports("day -o out", 1)[3]["status"], "failed");
}

#[test]
fn two_inputs_with_one_output_stop_everything() {
    let studio = day();
    studio.record("day/b/unnamed.wav", 44_100, &[0.0]);
    studio.refuses("day -o out", 2, "would both be written to");
    studio.refuses("day/A.WAV ./day/b/../A.WAV", 2, "would both be written to");
    studio.refuses("day -o out.wav", 2, "need a folder");
}

#[test]
fn one_bad_file_does_not_stop_the_others() {
    let studio = day();
    studio.write("day/a-broken.wav", "RIFF");
    let reports = studio.reports("day missing.wav -r 48k -o out", 1);
    let statuses: Vec<_> = reports.iter().map(|report| &report["status"]).collect();
    assert_eq!(statuses, ["converted", "failed", "converted", "converted", "failed"]);
    assert_eq!(files_in(&studio, "out/").len(), 3);
}

#[test]
fn flac_to_flac_gives_the_same_bytes_on_any_number_of_cores() {
    let studio = Studio::new();
    studio.record_as("in.wav", 96_000, 2, SampleFormat::I24, &chirps(600_000));
    studio.convert("in.wav -o in.flac");
    assert!(studio.bytes("in.flac").len() > 300_000, "enough for several threads");
    studio.convert("in.wav -r 48k -o from_wav.flac --jobs 1");
    for jobs in [1, 2, 7] {
        studio.convert(&format!("in.flac -r 48k -o {jobs}.flac --jobs {jobs}"));
        assert!(studio.bytes(&format!("{jobs}.flac")) == studio.bytes("from_wav.flac"), "{jobs}");
    }
}

#[test]
fn the_bytes_do_not_depend_on_the_cores_or_on_the_files_before() {
    let studio = Studio::new();
    for (name, rate_hz, frames) in [("a", 44_100, 700), ("b", 32_000, 90), ("c", 44_100, 140_000)] {
        studio.record_as(format!("in/{name}.wav"), rate_hz, 2, SampleFormat::I24, &chirps(2 * frames));
    }
    studio.convert("in/c.wav -r 48k -o alone.wav --jobs 1");
    let reports = [1, 2, 7].map(|jobs| studio.reports(&format!("in -r 48k -o out{jobs} --jobs {jobs}"), 0));
    for (jobs, report) in [1, 2, 7].iter().zip(&reports) {
        assert!(studio.bytes(&format!("out{jobs}/c.wav")) == studio.bytes("alone.wav"));
        assert!(studio.bytes(&format!("out{jobs}/b.wav")) == studio.bytes("out1/b.wav"));
        assert_eq!(report[2]["true_peak_db"], reports[0][2]["true_peak_db"]);
    }
}

#[test]
fn cancelling_finishes_every_job_and_leaves_nothing() {
    let studio = Studio::new();
    (0..3).for_each(|take| studio.record(format!("{take}.wav"), 44_100, &chirps(300_000)));
    let batch =
        Batch::new(&[studio.path("")], &Options { rate_hz: Some(48_000), ..Options::default() }).unwrap();
    let (cancel, cancelled) = (Arc::default(), Mutex::new(Vec::new()));
    batch
        .run(&cancel, &|event| match event {
            Event::Progress { .. } => cancel.store(true, Ordering::Relaxed),
            Event::Finished { job, outcome: Outcome::Failed(Error::Cancelled) } => {
                cancelled.lock().unwrap().push(job)
            }
            other => panic!("{other:?}"),
        })
        .unwrap();
    let mut cancelled = cancelled.into_inner().unwrap();
    cancelled.sort();
    assert_eq!(cancelled, [0, 1, 2]);
    assert_eq!(studio.files(), ["0.wav", "1.wav", "2.wav"]);
}

/// Cancelling is noticed between the steps that report progress, so none of them may stand for much work.
#[test]
fn a_steep_ratio_is_converted_in_small_steps() {
    let studio = Studio::new();
    studio.record("steep.wav", 409_600, &chirps(20_000));
    let options = Options { rate_hz: Some(100), ..Options::default() };
    let steps = Mutex::new(0);
    Batch::new(&[studio.path("steep.wav")], &options)
        .unwrap()
        .run(&Arc::default(), &|event| match event {
            Event::Progress { .. } => *steps.lock().unwrap() += 1,
            other => {
                assert!(matches!(other, Event::Finished { outcome: Outcome::Converted(_), .. }), "{other:?}")
            }
        })
        .unwrap();
    assert!(steps.into_inner().unwrap() > 3);
}
