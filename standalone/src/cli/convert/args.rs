//! The flags of `resinc convert`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::ValueHint;
use resinc_engine::{Edges, Phase, Quality};

use crate::cli::values::{count, decibels, edges, named, phase, quality};
use crate::convert::{Dither, Existing, OnClip, Options, parse_raw_layout};
use crate::formats::{OutputContainer, RawLayout, SampleFormat};
use crate::units::{Speed, parse_rate};

const EXAMPLES: &str = "\
Examples:
  resinc convert song.wav -r 48k                      # writes song.48k.wav
  resinc convert day1/ -r 96k -o day1-96k/            # a whole tree
  resinc convert album/ -r 44.1k -b 16 -o cd/ --gapless --dither shaped --on-clip lower
  resinc convert mix.wav --speed 1001/1000 -o pullup.wav
  resinc convert beat.wav --speed-curve stop.csv -o stop.wav
  resinc convert - -r 16k --raw-input 48k,1,s16le --format raw < in.pcm > out.pcm";

/// Convert files to another rate, speed or format
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Audio files, folders of them, or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    pub inputs: Vec<PathBuf>,
    /// The new rate, such as 48000, 48k or 44.1k [default: the input's; 88.2k for DSD]
    #[arg(short, long, value_parser = parse_rate)]
    rate: Option<u32>,
    /// A file, a folder, or - for standard output [default: NAME.RATE.EXT beside the input]
    #[arg(short, long, value_name = "PATH")]
    pub output: Option<PathBuf>,
    /// How clean: to -100, -130, -180, -210 or -270 dB
    #[arg(short, long, default_value = "master", value_parser = quality(), ignore_case = true)]
    quality: Quality,
    /// The sample format [default: the input's]
    #[arg(short, long, value_parser = named::<SampleFormat>(), ignore_case = true)]
    bits: Option<SampleFormat>,
    /// The container [default: by the output's name; else AIFF and FLAC stay, and the rest become WAV]
    #[arg(long, value_parser = named::<OutputContainer>(), ignore_case = true)]
    format: Option<OutputContainer>,
    /// Read samples that have no header, such as 44.1k,2,s16le
    #[arg(long, value_name = "RATE,CHANNELS,TYPE", value_parser = parse_raw_layout)]
    raw_input: Option<RawLayout>,
    /// Which audio track of a video to read, counted from 1 [default: its main one]
    #[arg(long, value_name = "N", value_parser = count)]
    track: Option<NonZeroUsize>,

    /// Minimum phase has no ringing before a transient, and intermediate phase little
    #[arg(long, default_value = "linear", value_parser = phase(), ignore_case = true, help_heading = "Filter")]
    phase: Phase,
    /// Beyond each end: silence; the sound as predicted, for a clip cut from a longer one; or silence, and
    /// keep the filter's ringing after the end
    #[arg(long, default_value = "silence", value_parser = edges(), ignore_case = true, help_heading = "Filter")]
    edges: Edges,
    /// Render on the real-time schedule, as the plugin does
    #[arg(long, help_heading = "Filter")]
    realtime: bool,
    /// Use a filter made by resinc-design, which also sets the rate
    #[arg(long, value_name = "FILE", conflicts_with_all = ["quality", "phase"], help_heading = "Filter")]
    bank: Option<PathBuf>,

    /// Change speed and pitch together: 1.05, 50%, 1001/1000, -3st or +12ct
    #[arg(long, allow_hyphen_values = true, help_heading = "Time")]
    speed: Option<Speed>,
    /// Follow a file of seconds,speed rows
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = "Time")]
    speed_curve: Option<PathBuf>,
    /// Take the inputs as one stream, so that the outputs join with no click
    #[arg(long, help_heading = "Time")]
    gapless: bool,
    /// Take each input as one period, so that the output loops with no click
    #[arg(long = "loop", help_heading = "Time")]
    looped: bool,
    /// Change the rate in the header, and no sample
    #[arg(long, help_heading = "Time")]
    relabel: bool,

    /// Noise added before rounding, unless no sample changes [default: tpdf for 24 bits or fewer]
    #[arg(long, value_parser = named::<Dither>(), ignore_case = true, help_heading = "Mastering")]
    dither: Option<Dither>,
    /// Change the level
    #[arg(long, value_name = "DB", value_parser = decibels, allow_hyphen_values = true, help_heading = "Mastering")]
    gain: Option<f64>,
    /// If the output would clip or pass the ceiling: say so, lower the gain, or write nothing
    #[arg(long, value_name = "ACTION", default_value = "warn", value_parser = named::<OnClip>())]
    #[arg(ignore_case = true, help_heading = "Mastering")]
    on_clip: OnClip,
    /// The highest true peak allowed [default: -1 with --on-clip lower]
    #[arg(long, value_name = "DB", value_parser = decibels, allow_hyphen_values = true, help_heading = "Mastering")]
    ceiling: Option<f64>,

    /// Replace outputs that exist
    #[arg(short, long, help_heading = "Batches")]
    force: bool,
    /// Leave outputs that exist, to resume a batch
    #[arg(long, conflicts_with = "force", help_heading = "Batches")]
    skip_existing: bool,
    /// How many cores to use; the bytes written are the same [default: all]
    #[arg(short, long, value_name = "N", value_parser = count, help_heading = "Batches")]
    jobs: Option<NonZeroUsize>,
    /// Show what would be done, and write nothing
    #[arg(short = 'n', long, help_heading = "Batches")]
    pub dry_run: bool,
    /// Print one line of JSON for each file
    #[arg(long, help_heading = "Batches")]
    pub json: bool,
    /// Show no progress and no summaries, only warnings and errors
    #[arg(long, help_heading = "Batches")]
    pub quiet: bool,
}

impl Args {
    pub fn options(&self) -> Options {
        Options {
            rate_hz: self.rate,
            quality: self.quality,
            phase: self.phase,
            edges: self.edges,
            realtime: self.realtime,
            bank: self.bank.clone(),
            relabel: self.relabel,
            speed: self.speed.unwrap_or(Speed::NORMAL),
            speed_curve: self.speed_curve.clone(),
            gapless: self.gapless,
            looped: self.looped,
            sample_format: self.bits,
            dither: self.dither,
            gain_db: self.gain.unwrap_or(0.0),
            on_clip: self.on_clip,
            ceiling_db: self.ceiling,
            output: self.output.clone(),
            container: self.format,
            raw_input: self.raw_input,
            track: self.track,
            existing: match (self.force, self.skip_existing) {
                (true, _) => Existing::Replace,
                (_, true) => Existing::Skip,
                _ => Existing::Refuse,
            },
            jobs: self.jobs,
        }
    }
}

#[cfg(test)]
mod tests {
    use clap::Parser;

    use super::*;
    use crate::cli::{Cli, Command};
    use crate::convert::arguments;

    #[test]
    fn the_matching_command_line_gives_the_same_options() {
        let mastered = Options {
            rate_hz: Some(22_050),
            quality: Quality::Ultra,
            phase: Phase::Minimum,
            edges: Edges::Predict,
            realtime: true,
            speed: "-3st".parse().unwrap(),
            gapless: true,
            sample_format: Some(SampleFormat::I16),
            dither: Some(Dither::Shaped),
            gain_db: -1.25,
            on_clip: OnClip::Lower,
            ceiling_db: Some(-0.3),
            output: Some("-".into()),
            container: Some(OutputContainer::Flac),
            raw_input: Some(parse_raw_layout("44.1k,6,f32be").unwrap()),
            track: NonZeroUsize::new(2),
            existing: Existing::Skip,
            jobs: NonZeroUsize::new(3),
            ..Options::default()
        };
        let others = Options {
            bank: Some("my.bank".into()),
            speed_curve: Some("a b.csv".into()),
            relabel: true,
            looped: true,
            existing: Existing::Replace,
            ..Options::default()
        };
        for options in [Options::default(), mastered, others] {
            let words = arguments(&["-r.wav".into()], &options);
            let Command::Convert(args) = Cli::parse_from(["resinc".into()].into_iter().chain(words)).command
            else {
                panic!("another subcommand");
            };
            assert_eq!((args.options(), args.inputs), (options, vec!["./-r.wav".into()]));
        }
    }
}
