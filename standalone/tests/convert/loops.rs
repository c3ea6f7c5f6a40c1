//! `--keep-loops`.

use std::f64::consts::TAU;
use std::ops::Range;

use resinc::formats::metadata::{Loop, LoopKind, Marker, Sampler, Tag};
use resinc::formats::{Metadata, SampleFormat};

use crate::studio::{Studio, error_db, warns};

/// A note whose `cycles` fill its loop, at a time in the source's frames. It swells before the loop and dies after.
fn note(span: &Range<u64>, cycles: f64, frame: f64) -> f64 {
    let ramp = |distance: f64| (-(distance.max(0.0) / 300.0).powi(4)).exp();
    let turn = TAU * cycles * frame / (span.end - span.start) as f64;
    ramp(span.start as f64 - frame)
        * ramp(frame - span.end as f64)
        * (0.4 * turn.cos() + 0.1 * (3.0 * turn).sin())
}

pub fn record_note(studio: &Studio, name: &str, span: &Range<u64>, cycles: f64, frames: u64) {
    let mut metadata = Metadata::default();
    let loops = vec![Loop { start: span.start, end: span.end, ..Loop::default() }];
    metadata.sampler = Some(Sampler { loops, root_note: 69, ..Sampler::default() });
    metadata.markers = vec![Marker { id: 9, frame: frames, ..Marker::default() }];
    let samples: Vec<_> = (0..frames).map(|frame| note(span, cycles, frame as f64)).collect();
    studio.record_with(name, (44_100, 1, SampleFormat::I24), &metadata, &samples);
}

/// Plays `name` as a sampler does, held for three periods, and compares that with the note at its new pitch.
pub fn assert_seamless_and_in_tune(studio: &Studio, name: &str, span: &Range<u64>, cycles: f64) {
    let (samples, Loop { start, end, .. }) = (studio.samples(name), studio.metadata(name).loops().remove(0));
    let (start, end, period) = (start as usize, end as usize, (span.end - span.start) as f64);
    let nominal_step = 44_100.0 / f64::from(studio.info(name).rate_hz);
    let repeats = ((end - start) as f64 * nominal_step / period).round();
    let step = repeats * period / (end - start) as f64;
    assert!((1200.0 * (step / nominal_step).log2()).abs() < 0.26, "{name}: {span:?}");

    let held = [&samples[..start], &samples[start..end].repeat(3), &samples[end..]].concat();
    let long_span = span.start..span.start + (3.0 * repeats * period) as u64;
    let wanted: Vec<_> =
        (0..held.len()).map(|frame| note(&long_span, 3.0 * repeats * cycles, frame as f64 * step)).collect();
    let found_db = error_db(&held, &wanted, 0);
    assert!(found_db < -125.0, "{name}: {span:?}: {found_db}");
    assert_eq!(
        studio.metadata(name).markers.iter().map(|marker| marker.frame).max(),
        Some(samples.len() as u64)
    );
}

#[test]
fn a_held_note_is_the_same_note_wherever_its_loop_lies() {
    let studio = Studio::new();
    // One cycle, a short loop, one that ends the file, the whole file, and one of several blocks.
    for (span, cycles, frames) in [
        (900..937, 1.0, 2000),
        (1003..1404, 4.0, 2500),
        (1000..12_028, 110.0, 12_028),
        (0..333, 2.0, 333),
        (40_001..110_004, 700.0, 112_000),
    ] {
        record_note(&studio, "in.wav", &span, cycles, frames);
        for flags in ["-r 48k -o out.wav", "-r 32k -o out.aif", "-r 96k -o out.flac"] {
            let report = studio.convert(&format!("in.wav --keep-loops -f {flags}"));
            let name = flags.rsplit(' ').next().unwrap();
            assert_seamless_and_in_tune(&studio, name, &span, cycles);
            assert_eq!(
                report["output_frames"],
                studio.convert(&format!("in.wav --keep-loops -f -n {flags}"))["output_frames"]
            );
            assert!(!warns(&report, "click"), "{report}");
        }
    }
}

#[test]
fn a_loop_that_will_click_is_named() {
    let studio = Studio::new();
    for (span, frames, flags, warning) in [
        (
            1003..1404,
            2500,
            "-r 48k",
            Some("loop 1, frames 1003..1403, will click, as it becomes 436.46 frames long: --keep-loops"),
        ),
        (1000..1441, 1441, "-r 48k", Some("it reaches an end of the file")),
        (1000..1441, 2500, "-r 48k", None),
        (1003..1404, 1404, "-b 16", None),
        (0..401, 401, "-r 48k --loop", None),
    ] {
        record_note(&studio, "in.wav", &span, 4.0, frames);
        let report = studio.convert(&format!("in.wav -o out.wav -f {flags}"));
        assert_eq!(warns(&report, warning.unwrap_or("click")), warning.is_some(), "{report}");
    }
}

#[test]
fn loops_that_cannot_be_kept_are_named_and_a_games_tags_are_followed() {
    let studio = Studio::new();
    let mut metadata = Metadata::default();
    let declared = |kind, start, end| Loop { kind, start, end, ..Loop::default() };
    let loops =
        [(LoopKind::ALTERNATING, 100, 201), (LoopKind::FORWARD, 300, 701), (LoopKind::FORWARD, 800, 901)];
    let loops = loops.map(|(kind, start, end)| declared(kind, start, end)).into();
    metadata.sampler = Some(Sampler { loops, ..Sampler::default() });
    studio.record_with("in.wav", (44_100, 1, SampleFormat::I24), &metadata, &[0.0; 1000]);
    let report = studio.convert("in.wav -r 48k --keep-loops -o out.wav");
    assert!(
        warns(&report, "plays one way") && !warns(&report, "loop 2") && warns(&report, "first loop"),
        "{report}"
    );

    (metadata.sampler, metadata.tags) =
        (None, vec![Tag::new("LOOPSTART", "300"), Tag::new("LOOPLENGTH", "401")]);
    studio.record_with("game.wav", (44_100, 1, SampleFormat::I24), &metadata, &[0.0; 1000]);
    studio.convert("game.wav -r 48k --keep-loops -o game.flac");
    assert_eq!(studio.metadata("game.flac").loops(), [declared(LoopKind::FORWARD, 327, 327 + 873)]);
}
