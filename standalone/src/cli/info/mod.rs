//! `resinc info`: what a file holds.

mod json;
mod text;

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use resinc_signal::level::{larger, largest};
use resinc_signal::true_peak::{Ends, TruePeak};

use super::{Failure, Outcome, eprint_line, print_line};
use crate::convert::{PIPE, parse_raw_layout};
use crate::formats::{self, RawLayout, Reader};
use crate::text::{json_line, printable, printable_path};

const EXAMPLES: &str = "\
Examples:
  resinc info take.wav
  resinc info --no-peaks day1/*.wav
  resinc info --json take.wav | jq .timecode.time_reference";

/// Show a file's format, length, timecode, markers, tags and peaks
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Audio files, or - for standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Print one line of JSON for each file
    #[arg(long)]
    json: bool,

    /// Read only the header, which is quick for any length
    #[arg(long)]
    no_peaks: bool,

    /// Read samples that have no header, such as 44.1k,2,s16le
    #[arg(long, value_name = "RATE,CHANNELS,TYPE", value_parser = parse_raw_layout)]
    raw_input: Option<RawLayout>,
}

/// A file, read as far as was asked.
struct Survey {
    reader: Reader,
    /// Counted if the audio was read, and otherwise as the header states.
    frames: Option<u64>,
    levels: Option<Levels>,
}

/// In decibels relative to full scale; silence is minus infinity.
struct Levels {
    channel_peaks_db: Vec<f64>,
    true_peak_db: f64,
    non_finite_samples: u64,
}

impl Levels {
    fn peak_db(&self) -> f64 {
        largest(self.channel_peaks_db.iter().copied())
    }
}

pub fn run(args: Args) -> Outcome {
    if args.files.iter().any(|path| path == Path::new(PIPE)) && io::stdin().is_terminal() {
        return Err(Failure::Usage("standard input is a terminal: pipe audio in, or name a file".into()));
    }
    let mut outcome = Ok(());
    let mut separator = "";
    for path in &args.files {
        match survey(path, &args) {
            Ok(survey) if args.json => print_line(&json_line(&json::report(path, &survey))),
            Ok(survey) => {
                print_line(&format!("{separator}{}", text::report(path, &survey)));
                separator = "\n";
            }
            Err(error) => {
                if args.json {
                    print_line(&json_line(&json::failure(path, &error)));
                }
                eprint_line(&format!("error: {}: {}", printable_path(path), printable(&error.to_string())));
                outcome = Err(Failure::Reported);
            }
        }
    }
    outcome
}

fn survey(path: &Path, args: &Args) -> formats::Result<Survey> {
    let mut reader = match (path == Path::new(PIPE), args.raw_input) {
        (true, Some(layout)) => Reader::from_raw_pipe(Box::new(io::stdin()), layout),
        (true, None) => Reader::from_pipe(Box::new(io::stdin())),
        (false, Some(layout)) => Reader::open_raw(path, layout),
        (false, None) => Reader::open(path),
    }?;
    if args.no_peaks {
        return Ok(Survey { frames: reader.info().frames, reader, levels: None });
    }
    let (frames, levels) = measure(&mut reader)?;
    Ok(Survey { reader, frames: Some(frames), levels: Some(levels) })
}

/// Reads all of the audio, and returns its length too.
fn measure(reader: &mut Reader) -> formats::Result<(u64, Levels)> {
    let channels = reader.info().channels;
    let mut buffer = vec![0.0; (32_768 / channels) * channels];
    let (mut peaks, mut true_peak) = (vec![0.0; channels], TruePeak::new(channels, Ends::Silent));
    let (mut total_frames, mut non_finite_samples) = (0, 0);
    while let frames @ 1.. = reader.read(&mut buffer)? {
        let samples = &mut buffer[..frames * channels];
        for frame in samples.chunks_exact_mut(channels) {
            for (sample, peak) in frame.iter_mut().zip(&mut peaks) {
                if !sample.is_finite() {
                    (*sample, non_finite_samples) = (0.0, non_finite_samples + 1);
                } else if sample.abs() > *peak {
                    *peak = sample.abs();
                }
            }
        }
        true_peak.measure(samples);
        total_frames += frames as u64;
    }
    let decibels = |level: f64| 20.0 * level.log10();
    let true_peak_db = decibels(peaks.iter().copied().fold(true_peak.finish(), larger));
    Ok((
        total_frames,
        Levels {
            channel_peaks_db: peaks.into_iter().map(decibels).collect(),
            true_peak_db,
            non_finite_samples,
        },
    ))
}
