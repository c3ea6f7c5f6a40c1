//! Tones to send, and what to ask of them when they arrive.

use std::f64::consts::TAU;
use std::fs::OpenOptions;
use std::io::Write;
use std::thread;
use std::time::{Duration, Instant};

use resinc_signal::tone::sine_amplitude;

use crate::server::{Process, SPEAKER_HZ, Server, wait_for};

pub const LEFT_HZ: f64 = 1000.0;
pub const RIGHT_HZ: f64 = 600.0;
const AMPLITUDE: f64 = 0.5;
/// Above dither.
const SILENT: f64 = 1e-4;
/// Enough to leave out a fade.
const EDGE_FRAMES: usize = 1500;

/// One frame of the two tones, at 44.1 kHz.
pub fn frame(number: u64) -> [f32; 2] {
    [LEFT_HZ, RIGHT_HZ].map(|hz| (AMPLITUDE * (TAU * hz * number as f64 / 44_100.0).sin()) as f32)
}

/// Plays the tones into the microphone, on a clock that runs fast, until the microphone is gone.
pub fn feed_mic(server: &Server, fast_ppm: f64) {
    const BLOCK_FRAMES: u64 = 256;
    const LONGEST_STALL: Duration = Duration::from_millis(400);
    let mut mic = OpenOptions::new().write(true).open(server.path("mic")).unwrap();
    let mut began = Instant::now();
    thread::spawn(move || {
        for end in (1..).map(|block| block * BLOCK_FRAMES) {
            let bytes: Vec<_> =
                (end - BLOCK_FRAMES..end).flat_map(frame).flat_map(f32::to_le_bytes).collect();
            let due = Duration::from_secs_f64(end as f64 / (44_100.0 * (1.0 + 1e-6 * fast_ppm)));
            thread::sleep(due.saturating_sub(began.elapsed()));
            let writing = Instant::now();
            if mic.write_all(&bytes).is_err() {
                break;
            }
            // The server reads only while someone records. A real microphone would save nothing up meanwhile.
            if writing.elapsed() > LONGEST_STALL {
                began = Instant::now() - due;
            }
        }
    });
}

/// Watches a recording grow for `seconds`, to learn how fast its output really runs. A null sink drops the
/// fraction of a microsecond from each block that it plays, which makes it up to 100 ppm fast.
pub fn output_fast_ppm(recorder: &Process, seconds: f64) -> f64 {
    let (began, mut readings) = (Instant::now(), Vec::new());
    while began.elapsed().as_secs_f64() < seconds {
        let recorded_s = (recorder.stdout_bytes() / 8) as f64 / SPEAKER_HZ;
        readings.push((began.elapsed().as_secs_f64(), recorded_s));
        thread::sleep(Duration::from_millis(1));
    }
    // A reading can be late but never early.
    let promptest =
        |part: &[(f64, f64)]| *part.iter().min_by(|a, b| (a.0 - a.1).total_cmp(&(b.0 - b.1))).unwrap();
    let third = readings.len() / 3;
    let (first, last) = (promptest(&readings[..third]), promptest(&readings[2 * third..]));
    1e6 * ((last.1 - first.1) / (last.0 - first.0) - 1.0)
}

/// Each sample of a sine follows from the two before it. A single frame lost or repeated would miss
/// by many times the tolerance, wherever in the cycle it fell.
fn fault(samples: &[f64], hz: f64) -> Option<String> {
    let factor = 2.0 * (TAU * hz / SPEAKER_HZ).cos();
    let follows = |run: &[f64]| (run[2] - factor * run[1] + run[0]).abs() <= 2e-4;
    if let Some(frame) = samples.windows(3).position(|run| !follows(run)) {
        return Some(format!("a break at {} s", frame as f64 / SPEAKER_HZ));
    }
    let amplitude = sine_amplitude(samples);
    if (amplitude - AMPLITUDE).abs() <= 0.005 { None } else { Some(format!("an amplitude of {amplitude}")) }
}

/// Waits until the left channel has held a tone, unbroken, for `seconds`.
#[track_caller]
pub fn await_tone(recorder: &Process, hz: f64, seconds: f64) {
    wait_for("an unbroken tone", || {
        thread::sleep(Duration::from_millis(200));
        let Heard(samples) = Heard::by(recorder, 0);
        let first = samples.len().checked_sub((seconds * SPEAKER_HZ) as usize);
        first.is_some_and(|first| fault(&samples[first..], hz).is_none())
    });
}

/// One channel of a recording, from its first sound to its last.
pub struct Heard(Vec<f64>);

impl Heard {
    pub fn by(recorder: &Process, channel: usize) -> Self {
        let bytes = recorder.stdout();
        let sample =
            |frame: &[u8]| f64::from(f32::from_le_bytes(frame[4 * channel..][..4].try_into().unwrap()));
        let is_silent = |sample: &f64| sample.abs() < SILENT;
        let mut samples: Vec<_> = bytes.chunks_exact(8).map(sample).skip_while(is_silent).collect();
        samples.truncate(samples.iter().rposition(|sample| !is_silent(sample)).map_or(0, |last| last + 1));
        Self(samples)
    }

    /// Once the recorder has caught up with a program that has ended.
    pub fn to_the_end(recorder: &Process, channel: usize) -> Self {
        wait_for("silence", || recorder.stdout().ends_with(&[0; 8 * 4800]));
        Self::by(recorder, channel)
    }

    pub fn seconds(&self) -> f64 {
        self.0.len() as f64 / SPEAKER_HZ
    }

    /// Over the last `seconds`, by the rising zero crossings.
    pub fn pitch_hz(&self, seconds: f64) -> f64 {
        let body = self.body();
        let pairs = body[body.len().saturating_sub((seconds * SPEAKER_HZ) as usize)..].windows(2).enumerate();
        let rising = pairs.filter(|(_, pair)| pair[0] < 0.0 && pair[1] >= 0.0);
        let crossings: Vec<_> =
            rising.map(|(frame, pair)| frame as f64 + pair[0] / (pair[0] - pair[1])).collect();
        (crossings.len() - 1) as f64 * SPEAKER_HZ / (crossings[crossings.len() - 1] - crossings[0])
    }

    #[track_caller]
    pub fn assert_unbroken(&self, hz: f64) {
        assert_eq!(fault(self.body(), hz), None);
    }

    #[track_caller]
    pub fn assert_fades_out(&self) {
        assert!(self.0[self.0.len() - 24..].iter().all(|sample| sample.abs() < 0.01));
        // No sharper a corner than the tone itself has.
        let end = &self.0[self.0.len() - EDGE_FRAMES..];
        assert!(end.windows(3).all(|run| (run[0] - 2.0 * run[1] + run[2]).abs() < 0.01));
    }

    fn body(&self) -> &[f64] {
        &self.0[EDGE_FRAMES..self.0.len() - EDGE_FRAMES]
    }
}
