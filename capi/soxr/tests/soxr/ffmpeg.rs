//! Debian's ffmpeg.

use std::fs;

use crate::rig::{Rig, error_db, run, stereo_tones};

/// A length that ends within a block, and within an output frame.
const FRAMES: usize = 50_003;

fn convert(rig: &Rig, from_hz: u32, options: &str) -> std::process::Command {
    let bytes: Vec<u8> = stereo_tones(FRAMES, from_hz).into_iter().flat_map(f64::to_le_bytes).collect();
    fs::write(rig.path("in"), bytes).unwrap();
    let words = format!(
        "-v error -y -f f64le -ac 2 -ar {from_hz} -i in -af aresample=resampler=soxr:{options} -f f64le out"
    );
    let mut ffmpeg = rig.command("ffmpeg");
    ffmpeg.args(words.split(' '));
    ffmpeg
}

#[test]
fn tones_have_the_right_length_and_match_the_exact_answer() {
    let rig = Rig::new();
    // libsoxr itself misses the limits of 28 bits and more, since its passband droops.
    for (from_hz, to_hz, options, limit_db) in [
        (44_100, 48_000, "tsf=fltp", -78.0),
        (48_000, 44_100, "tsf=s16p", -76.0),
        (96_000, 44_100, "tsf=s32p:precision=28", -175.0),
        (44_100, 48_001, "precision=28", -180.0),
        (44_100, 96_000, "precision=33:cheby=1", -210.0),
        (48_000, 44_100, "cutoff=0.99", -210.0),
    ] {
        run(&mut convert(&rig, from_hz, &format!("osr={to_hz}:{options}")));
        let bytes = fs::read(rig.path("out")).unwrap();
        let samples = Vec::from_iter(bytes.as_chunks().0.iter().map(|bytes| f64::from_le_bytes(*bytes)));
        let frames = (FRAMES as f64 * f64::from(to_hz) / f64::from(from_hz)).round() as usize;
        assert_eq!(samples.len(), 2 * frames, "{options}");
        assert!(error_db(&samples, to_hz) < limit_db, "{options}: {} dB", error_db(&samples, to_hz));
    }
}

#[test]
fn it_fails_with_our_message_at_a_ratio_beyond_the_limit() {
    let rig = Rig::new();
    let output = convert(&rig, 44_100, "osr=10").output().unwrap();
    assert!(
        !output.status.success() && String::from_utf8_lossy(&output.stderr).contains("Resinc: the rates")
    );
}
