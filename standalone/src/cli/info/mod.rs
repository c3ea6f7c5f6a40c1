//! `resinc info`: what a file holds.

mod json;
mod text;

use std::io::{self, IsTerminal};
use std::mem::replace;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;

use super::print::note_passed_over;
use super::values::count;
use super::{Failure, Outcome, eprint_line, print_line};
use crate::convert::{Existing, Options, PIPE, SheetFile, find_audio, parse_raw_layout};
use crate::formats::{self, RawLayout, ReadOptions, Reader};
use crate::sheet::Row;
use crate::survey::Survey;
use crate::text::{json_line, printable, printable_path};

const EXAMPLES: &str = "\
Examples:
  resinc info take.wav
  resinc info --no-peaks day1/
  resinc info masters/ --report masters.html
  resinc info --json take.wav | jq .timecode.time_reference";

/// Show a file's format, length, timecode, markers, tags, loudness and peaks
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Audio files, folders of them, or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    pub inputs: Vec<PathBuf>,

    /// Print one line of JSON for each file
    #[arg(long)]
    json: bool,

    /// Also write a sheet with each file's figures and checksum: FILE.csv or FILE.html
    #[arg(long, value_name = "FILE", conflicts_with = "no_peaks")]
    report: Option<PathBuf>,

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
    if args.inputs.iter().any(|path| path == Path::new(PIPE)) && io::stdin().is_terminal() {
        return Err(Failure::Usage("standard input is a terminal: pipe audio in, or name a file".into()));
    }
    let sheet_file = args.report.as_deref().map(|path| SheetFile::new(path, Existing::Refuse)).transpose();
    let sheet_file = sheet_file.map_err(|error| Failure::Usage(error.to_string()))?;
    let (mut outcome, mut separator, mut rows) = (Ok(()), "", Vec::new());
    for (path, found) in args.inputs.iter().flat_map(|input| files(input, &args)) {
        match found.and_then(|()| survey(&path, &args).map_err(|error| error.to_string())) {
            Ok(survey) => {
                if args.json {
                    print_line(&json_line(&json::report(&path, &survey)));
                } else {
                    print_line(&format!("{}{}", replace(&mut separator, "\n"), text::report(&path, &survey)));
                }
                rows.extend(sheet_file.as_ref().map(|_| Row::of(&path, &survey)));
            }
            Err(error) => {
                if args.json {
                    print_line(&json_line(&json::failure(&path, &error)));
                }
                eprint_line(&format!("error: {}: {}", printable_path(&path), printable(&error)));
                rows.push(Row::of_failure(&path, &error));
                outcome = Err(Failure::Reported);
            }
        }
    }
    sheet_file.map_or(Ok(()), |file| file.write(&rows))?;
    outcome
}

/// The input itself, or the audio in a folder. A folder with none stands for itself, with the reason.
fn files(input: &Path, args: &Args) -> Vec<(PathBuf, Result<(), String>)> {
    if !input.is_dir() {
        return vec![(input.into(), Ok(()))];
    }
    let options = Options { raw_input: args.raw_input, track: args.track, ..Options::default() };
    match find_audio(&[input.into()], &options) {
        Ok((found, passed_over)) => {
            passed_over.iter().for_each(note_passed_over);
            found.into_iter().map(|path| (path, Ok(()))).collect()
        }
        Err(error) => vec![(input.into(), Err(error.to_string()))],
    }
}

fn survey(path: &Path, args: &Args) -> formats::Result<Survey> {
    let options = ReadOptions::with_ffmpeg(args.raw_input, args.track);
    let reader = if path == Path::new(PIPE) {
        Reader::from_pipe_with(Box::new(io::stdin()), options)
    } else {
        Reader::open_with(path, options)
    }?;
    if args.no_peaks {
        Ok(Survey::of_header(reader))
    } else {
        Survey::measure(reader, &AtomicBool::new(false))
    }
}
