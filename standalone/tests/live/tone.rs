//! Tones to send, and what to ask of them when they arrive.

use std::f64::consts::TAU;
use std::fs::{File, OpenOptions};
use std::io::{Cursor, Write};
use std::path::Path;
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
    feed_input(server, "mic", fast_ppm);
}

pub fn feed_input(server: &Server, name: &str, fast_ppm: f64) {
    feed(open_input(server, name), fast_ppm, |number, _| frame(number));
}

pub fn open_input(server: &Server, name: &str) -> File {
    OpenOptions::new().write(true).open(server.path(name)).unwrap()
}

/// Writes `f32` frames at 44.1 kHz, on a clock that runs fast, until nobody reads. `sound` makes a frame from its
/// number and the time at which it is captured.
pub fn feed(
    mut pipe: impl Write + Send + 'static,
    fast_ppm: f64,
    sound: impl Fn(u64, Instant) -> [f32; 2] + Send + 'static,
) {
    const BLOCK_FRAMES: u64 = 256;
    const LONGEST_STALL: Duration = Duration::from_millis(400);
    let mut began = Instant::now();
    let time_of =
        move |frame: u64| Duration::from_secs_f64(frame as f64 / (44_100.0 * (1.0 + 1e-6 * fast_ppm)));
    thread::spawn(move || {
        for end in (1..).map(|block| block * BLOCK_FRAMES) {
            let frames = (end - BLOCK_FRAMES..end).flat_map(|number| sound(number, began + time_of(number)));
            let bytes: Vec<_> = frames.flat_map(f32::to_le_bytes).collect();
            thread::sleep(time_of(end).saturating_sub(began.elapsed()));
            let writing = Instant::now();
            if pipe.write_all(&bytes).is_err() {
                break;
            }
            // The server reads only while someone records. A real microphone would save nothing up meanwhile.
            if writing.elapsed() > LONGEST_STALL {
                began = Instant::now() - time_of(end);
            }
        }
    });
}

/// A WAV file of the two tones.
pub fn tones_wav(seconds: u64) -> Vec<u8> {
    wav((0..44_100 * seconds).map(frame))
}

/// With more than two channels, it names the first speakers of WAV's mask.
pub fn wav<const CHANNELS: usize>(frames: impl Iterator<Item = [f32; CHANNELS]>) -> Vec<u8> {
    let (channels, sample_format) = (CHANNELS as u16, hound::SampleFormat::Float);
    let spec = hound::WavSpec { channels, sample_rate: 44_100, bits_per_sample: 32, sample_format };
    let mut file = Cursor::new(Vec::new());
    let mut writer = hound::WavWriter::new(&mut file, spec).unwrap();
    frames.flatten().for_each(|sample| writer.write_sample(sample).unwrap());
    writer.finalize().unwrap();
    file.into_inner()
}

/// Each channel of a WAV file, by a reader that is not ours.
pub fn channels_of(path: &Path) -> Vec<Vec<f64>> {
    let reader = hound::WavReader::open(path).unwrap();
    let (channels, full_scale) =
        (reader.spec().channels.into(), 2f64.powi(i32::from(reader.spec().bits_per_sample) - 1));
    let samples: Vec<_> =
        reader.into_samples::<i32>().map(|sample| f64::from(sample.unwrap()) / full_scale).collect();
    (0..channels).map(|channel| samples[channel..].iter().copied().step_by(channels).collect()).collect()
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
fn fault(samples: &[f64], hz: f64, rate_hz: f64) -> Option<String> {
    let factor = 2.0 * (TAU * hz / rate_hz).cos();
    let follows = |run: &[f64]| (run[2] - factor * run[1] + run[0]).abs() <= 2e-4;
    if let Some(frame) = samples.windows(3).position(|run| !follows(run)) {
        return Some(format!("a break at {} s", frame as f64 / rate_hz));
    }
    let amplitude = sine_amplitude(samples);
    if (amplitude - AMPLITUDE).abs() <= 0.005 { None } else { Some(format!("an amplitude of {amplitude}")) }
}

/// Waits until the left channel has held a tone, unbroken, for `seconds`.
#[track_caller]
pub fn await_tone(recorder: &Process, hz: f64, seconds: f64) {
    wait_for("an unbroken tone", || {
        thread::sleep(Duration::from_millis(200));
        // Reading it all each time would starve the sound that is awaited.
        let (bytes, recent_frames) = (recorder.stdout(), ((seconds + 1.0) * SPEAKER_HZ) as usize);
        let Heard(samples, _) =
            Heard::in_stereo(&bytes[8 * (bytes.len() / 8).saturating_sub(recent_frames)..], 0);
        let first = samples.len().checked_sub((seconds * SPEAKER_HZ) as usize);
        first.is_some_and(|first| fault(&samples[first..], hz, SPEAKER_HZ).is_none())
    });
}

/// One channel of a recording, from its first sound to its last, and its rate.
pub struct Heard(Vec<f64>, f64);

impl Heard {
    pub fn by(recorder: &Process, channel: usize) -> Self {
        Self::in_stereo(&recorder.stdout(), channel)
    }

    fn in_stereo(bytes: &[u8], channel: usize) -> Self {
        let sample =
            |frame: &[u8]| f64::from(f32::from_le_bytes(frame[4 * channel..][..4].try_into().unwrap()));
        Self::of(bytes.chunks_exact(8).map(sample), SPEAKER_HZ)
    }

    pub fn of(samples: impl IntoIterator<Item = f64>, rate_hz: f64) -> Self {
        let is_silent = |sample: &f64| sample.abs() < SILENT;
        let mut samples: Vec<_> = samples.into_iter().skip_while(is_silent).collect();
        samples.truncate(samples.iter().rposition(|sample| !is_silent(sample)).map_or(0, |last| last + 1));
        Self(samples, rate_hz)
    }

    /// Once the recorder has caught up with a program that has ended.
    pub fn to_the_end(recorder: &Process, channel: usize) -> Self {
        wait_for("silence", || recorder.stdout().ends_with(&[0; 8 * 4800]));
        Self::by(recorder, channel)
    }

    pub fn seconds(&self) -> f64 {
        self.0.len() as f64 / self.1
    }

    /// How often it falls silent for longer than `seconds`.
    pub fn silences(&self, seconds: f64) -> usize {
        self.0
            .split(|sample| sample.abs() >= SILENT)
            .filter(|run| run.len() as f64 > seconds * self.1)
            .count()
    }

    /// Over the last `seconds`, by the rising zero crossings.
    pub fn pitch_hz(&self, seconds: f64) -> f64 {
        let body = self.body();
        let pairs = body[body.len().saturating_sub((seconds * self.1) as usize)..].windows(2).enumerate();
        let rising = pairs.filter(|(_, pair)| pair[0] < 0.0 && pair[1] >= 0.0);
        let crossings: Vec<_> =
            rising.map(|(frame, pair)| frame as f64 + pair[0] / (pair[0] - pair[1])).collect();
        (crossings.len() - 1) as f64 * self.1 / (crossings[crossings.len() - 1] - crossings[0])
    }

    #[track_caller]
    pub fn assert_unbroken(&self, hz: f64) {
        assert_eq!(fault(self.body(), hz, self.1), None);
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
