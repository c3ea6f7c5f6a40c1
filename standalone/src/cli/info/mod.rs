//! `resinc info`: what a file holds.

mod json;
mod survey;
mod text;

use std::io::{self, IsTerminal};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use survey::Survey;

use super::values::count;
use super::{Failure, Outcome, eprint_line, print_line};
use crate::convert::{PIPE, parse_raw_layout};
use crate::formats::{self, RawLayout, ReadOptions, Reader};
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

    /// Do not decode the audio, which is quick for any length
    #[arg(long)]
    no_peaks: bool,

    /// Read samples that have no header, such as 44.1k,2,s16le
    #[arg(long, value_name = "RATE,CHANNELS,TYPE", value_parser = parse_raw_layout)]
    raw_input: Option<RawLayout>,

    /// Which audio track of a video to read, counted from 1 [default: its main one]
    #[arg(long, value_name = "N", value_parser = count)]
    track: Option<NonZeroUsize>,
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
    let options = ReadOptions::with_ffmpeg(args.raw_input, args.track);
    let reader = if path == Path::new(PIPE) {
        Reader::from_pipe_with(Box::new(io::stdin()), options)
    } else {
        Reader::open_with(path, options)
    }?;
    Survey::of(reader, !args.no_peaks)
}
