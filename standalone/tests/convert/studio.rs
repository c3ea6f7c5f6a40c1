//! A scratch folder to run `resinc` in, and signals to give it.

use std::f64::consts::TAU;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use resinc::formats::metadata::Broadcast;
use resinc::formats::{Info, Metadata, OutputContainer, OutputSpec, Reader, SampleFormat, Writer};
use resinc_signal::level::{decibels, peak_difference};
use serde_json::Value;

pub struct Studio(tempfile::TempDir);

impl Studio {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    /// Writes a mono WAV of 64-bit floats.
    pub fn record(&self, name: impl AsRef<Path>, rate_hz: u32, samples: &[f64]) {
        self.record_as(name, rate_hz, 1, SampleFormat::F64, samples);
    }

    pub fn record_as(
        &self,
        name: impl AsRef<Path>,
        rate_hz: u32,
        channels: usize,
        format: SampleFormat,
        samples: &[f64],
    ) {
        self.record_with(name, (rate_hz, channels, format), &Metadata::default(), samples);
    }

    /// Takes the rate, the channels and the format together.
    pub fn record_with(
        &self,
        name: impl AsRef<Path>,
        (rate_hz, channels, format): (u32, usize, SampleFormat),
        metadata: &Metadata,
        samples: &[f64],
    ) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        let spec = OutputSpec { container: OutputContainer::Wav, format, rate_hz, channels, frames: None };
        let mut writer = Writer::to_file(File::create(path).unwrap(), spec, metadata).unwrap();
        if format.is_float() {
            writer.write_floats(samples).unwrap();
        } else {
            let scale = 2_f64.powi(format.bits() as i32 - 1);
            writer
                .write_integers(
                    &samples.iter().map(|sample| (sample * scale).round() as i32).collect::<Vec<_>>(),
                )
                .unwrap();
        }
        writer.finish().unwrap();
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn info(&self, name: impl AsRef<Path>) -> Info {
        Reader::open(&self.path(name)).unwrap().info().clone()
    }

    pub fn metadata(&self, name: &str) -> Metadata {
        Reader::open(&self.path(name)).unwrap().metadata().clone()
    }

    /// What `resinc info --json` says of one file.
    pub fn survey(&self, name: &str) -> Value {
        serde_json::from_slice(&self.resinc().args(["info", "--json", name]).output().unwrap().stdout)
            .unwrap()
    }

    /// Runs ffmpeg, and returns its standard output and its log.
    pub fn ffmpeg(&self, arguments: &str) -> (Vec<u8>, String) {
        let mut command = Command::new("ffmpeg");
        let output = command.current_dir(self.0.path()).args(arguments.split(' ')).output().unwrap();
        let log = String::from_utf8_lossy(&output.stderr).into_owned();
        assert!(output.status.success(), "{log}");
        (output.stdout, log)
    }

    pub fn samples(&self, name: &str) -> Vec<f64> {
        let mut reader = Reader::open(&self.path(name)).unwrap();
        let mut samples = vec![0.0; reader.info().frames.unwrap() as usize * reader.info().channels];
        reader.read(&mut samples).unwrap();
        samples
    }

    /// Every file in the folder, hidden ones too, sorted.
    pub fn files(&self) -> Vec<String> {
        let entries = walkdir::WalkDir::new(self.0.path()).sort_by_file_name().into_iter().flatten();
        let files = entries.filter(|entry| !entry.file_type().is_dir());
        files
            .map(|entry| {
                entry.path().strip_prefix(self.0.path()).unwrap().to_string_lossy().replace('\\', "/")
            })
            .collect()
    }

    /// The program, with its settings in this folder.
    pub fn resinc(&self) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_resinc"));
        command.current_dir(self.0.path()).env("XDG_CONFIG_HOME", self.path("settings"));
        command
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = self.resinc();
        command.arg("convert").args(arguments.split_whitespace());
        command
    }

    /// Runs a call that must end with `status`, and returns its JSON lines in the order of their inputs.
    pub fn reports(&self, arguments: &str, status: i32) -> Vec<Value> {
        let output = self.expect(&format!("{arguments} --json"), status);
        let lines = String::from_utf8(output.stdout).unwrap();
        let mut reports: Vec<Value> = lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        reports.sort_by_key(|report| report["input"].to_string());
        reports
    }

    /// Runs a call that must succeed, and returns its first JSON line.
    pub fn convert(&self, arguments: &str) -> Value {
        self.reports(arguments, 0).remove(0)
    }

    /// Runs a call that must end with `status`, say `cause`, and leave the list of files as it was.
    pub fn refuses(&self, arguments: &str, status: i32, cause: &str) {
        let before = self.files();
        let said = String::from_utf8(self.expect(arguments, status).stderr).unwrap();
        assert!(said.contains(cause), "{arguments}: {said}");
        assert_eq!(self.files(), before, "{arguments}");
    }

    pub fn expect(&self, arguments: &str, status: i32) -> Output {
        let output = self.command(arguments).output().unwrap();
        assert_eq!(
            output.status.code(),
            Some(status),
            "{arguments}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        output
    }
}

/// A sine at half of full scale.
pub fn tone(frequency_hz: f64, rate_hz: u32, frames: usize) -> Vec<f64> {
    (0..frames).map(|frame| 0.5 * (TAU * frequency_hz * frame as f64 / f64::from(rate_hz)).sin()).collect()
}

/// A sweep that wraps round the whole band many times, at half of full scale.
pub fn chirps(samples: usize) -> Vec<f64> {
    (0..samples).map(|index| 0.5 * (0.0013 * (index as f64).powi(2)).sin()).collect()
}

/// The largest difference in dB, leaving out `margin` samples at each end.
pub fn error_db(found: &[f64], wanted: &[f64], margin: usize) -> f64 {
    assert_eq!(found.len(), wanted.len());
    let inner = margin..found.len() - margin;
    assert!(!inner.is_empty(), "there is nothing to compare");
    decibels(peak_difference(&found[inner.clone()], &wanted[inner]))
}

pub fn interleaved(channels: &[Vec<f64>]) -> Vec<f64> {
    (0..channels[0].len()).flat_map(|frame| channels.iter().map(move |channel| channel[frame])).collect()
}

pub fn scaled(samples: &[f64], gain: f64) -> Vec<f64> {
    samples.iter().map(|sample| gain * sample).collect()
}

/// What a field recorder writes: the start in frames since midnight, its timecode's rate and flag, and the tracks' names.
pub fn slate(rate_hz: u32, start: u64, (fps, flag): (&str, &str), names: &[&str]) -> Metadata {
    let numbered = || names.iter().zip(1..);
    let tracks: String = numbered()
        .map(|(name, place)| {
            let indices = format!(
                "<CHANNEL_INDEX>{}</CHANNEL_INDEX><INTERLEAVE_INDEX>{place}</INTERLEAVE_INDEX>",
                place + 2
            );
            format!("<TRACK>{indices}<NAME>{name}</NAME><FUNCTION>F{place}</FUNCTION></TRACK>")
        })
        .collect();
    let lines: String = numbered().map(|(name, place)| format!("sTRK{}={name}\r\n", place + 2)).collect();
    let mut metadata = Metadata::default();
    metadata.ixml = Some(
        format!(
            "<BWFXML><FILE_UID>A1</FILE_UID><SPEED><CURRENT_SPEED>{fps}</CURRENT_SPEED><TIMECODE_RATE>{fps}</TIMECODE_RATE>\
             <TIMECODE_FLAG>{flag}</TIMECODE_FLAG><FILE_SAMPLE_RATE>{rate_hz}</FILE_SAMPLE_RATE>\
             <TIMESTAMP_SAMPLE_RATE>{rate_hz}</TIMESTAMP_SAMPLE_RATE>\
             <TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_HI>{}</TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_HI>\
             <TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_LO>{}</TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_LO></SPEED>\
             <TRACK_LIST><TRACK_COUNT>{}</TRACK_COUNT>{tracks}</TRACK_LIST></BWFXML>",
            start >> 32,
            start as u32,
            names.len()
        )
        .into(),
    );
    let description = format!("sSPEED=024.000-ND\r\n{lines}sNOTE=\r\n").into();
    metadata.broadcast = Some(Broadcast { time_reference: start, description, ..Broadcast::default() });
    metadata
}

/// Whether a JSON line has a warning that holds `words`.
pub fn warns(report: &Value, words: &str) -> bool {
    report["warnings"].as_array().unwrap().iter().any(|warning| warning.as_str().unwrap().contains(words))
}

#[track_caller]
pub fn assert_near(found: &Value, wanted: f64, tolerance: f64) {
    assert!(found.as_f64().is_some_and(|found| (found - wanted).abs() <= tolerance), "{found}, not {wanted}");
}
