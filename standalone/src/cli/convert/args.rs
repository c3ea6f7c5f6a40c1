//! The flags of `resinc convert`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::ValueHint;
use resinc_engine::{Edges, Phase, Quality};
use resinc_signal::channel_map::ChannelMap;

use crate::cli::values::{count, decibels, edges, named, phase, quality};
use crate::convert::{Dither, Existing, Flag, OnClip, Options, parse_raw_layout};
use crate::formats::{OutputContainer, RawLayout, SampleFormat};
use crate::units::{Pull, Speed, parse_rate};

const EXAMPLES: &str = "\
Examples:
  resinc convert song.wav -r 48k                      # writes song.48k.wav
  resinc convert album/ --preset cd --gapless --sectors -o cd/
  resinc convert album/ --preset streaming --link -o streaming/ --report streaming.html
  resinc convert day1/ --fps 24:23.976 -r 48k --split -o day1-edit/
  resinc convert piano/ -r 48k --keep-loops --copy-others -o piano-48k/
  resinc convert beat.wav --speed-curve stop.csv -o stop.wav
  resinc convert - -r 16k --raw-input 48k,1,s16le --format raw < in.pcm > out.pcm";

const ABOUT: &str = "Convert files to another rate, speed, level or format";

#[derive(clap::Args)]
#[command(about = ABOUT, after_help = EXAMPLES)]
pub struct Args {
    /// Audio files, folders of them, or - for standard input
    #[arg(required_unless_present = "save_preset", value_name = "INPUT")]
    pub inputs: Vec<PathBuf>,
    /// The new rate, such as 48000, 48k or 44.1k [default: the input's; 88.2k for DSD]
    #[arg(short, long, value_parser = parse_rate)]
    rate: Option<u32>,
    /// Lower only the rates above this, each within its family: at 48k, 96k becomes 48k and 88.2k becomes 44.1k
    #[arg(long, value_name = "RATE", value_parser = parse_rate)]
    max_rate: Option<u32>,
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

    /// Start from cd, video, streaming, speech, or a preset of your own; other flags override it
    #[arg(long, value_name = "NAME", help_heading = "Presets")]
    pub preset: Option<String>,
    /// Leave these of the preset's flags out, such as link,map
    #[arg(long, value_name = "FLAGS", value_delimiter = ',', value_parser = flag_name, requires = "preset")]
    #[arg(help_heading = "Presets")]
    pub without: Vec<&'static str>,
    /// Keep the flags as a preset of your own, which the window has too
    #[arg(long, value_name = "NAME", help_heading = "Presets")]
    pub save_preset: Option<String>,

    /// What each channel is made of: 2,1 or 1+3,2+3 or 1+2*0.5; mono, the mean; or stereo, the ITU downmix
    #[arg(long, value_name = "CHANNELS", help_heading = "Channels")]
    map: Option<ChannelMap>,
    /// Write a mono file for each channel, named after its track
    #[arg(long, help_heading = "Channels")]
    split: bool,
    /// Put the inputs' channels side by side in one file, in order
    #[arg(long, help_heading = "Channels")]
    merge: bool,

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
    /// Take each input as an impulse response, and keep its gain at every frequency; adds a lead-in
    #[arg(long, help_heading = "Filter")]
    impulse_response: bool,
    /// Use a filter made by resinc-design, which also sets the rate
    #[arg(long, value_name = "FILE", conflicts_with_all = ["quality", "phase"], help_heading = "Filter")]
    bank: Option<PathBuf>,

    /// Change speed and pitch together: 1.05, 50%, 1001/1000, -3st or +12ct
    #[arg(long, allow_hyphen_values = true, help_heading = "Time")]
    speed: Option<Speed>,
    /// Follow a picture from one frame rate to another, such as 24:23.976, and keep the start timecode
    #[arg(long, value_name = "FROM:TO", help_heading = "Time")]
    fps: Option<Pull>,
    /// Follow a file of seconds,speed rows
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = "Time")]
    speed_curve: Option<PathBuf>,
    /// Take the inputs as one stream, so that the outputs join with no click
    #[arg(long, help_heading = "Time")]
    gapless: bool,
    /// Cut gapless tracks on a CD's sectors of 588 frames
    #[arg(long, help_heading = "Time")]
    sectors: bool,
    /// Keep the loop that a sample declares seamless and in tune
    #[arg(long, help_heading = "Time")]
    keep_loops: bool,
    /// Take each input as one period, so that the output loops with no click
    #[arg(long = "loop", help_heading = "Time")]
    looped: bool,
    /// Change the rate in the header, and no sample
    #[arg(long, help_heading = "Time")]
    relabel: bool,

    /// Noise added before rounding, unless no sample changes [default: tpdf for 24 bits or fewer]
    #[arg(long, value_parser = named::<Dither>(), ignore_case = true, help_heading = "Mastering")]
    dither: Option<Dither>,
    /// Leave the dither out of digital silence
    #[arg(long, help_heading = "Mastering")]
    keep_silence: bool,
    /// Set the gain for this loudness (ITU-R BS.1770), as far as the ceiling allows; nothing is limited
    #[arg(long, value_name = "LUFS", value_parser = decibels, allow_hyphen_values = true, help_heading = "Mastering")]
    loudness: Option<f64>,
    /// Set the gain for this true peak
    #[arg(long, value_name = "DBTP", value_parser = decibels, allow_hyphen_values = true, help_heading = "Mastering")]
    normalize: Option<f64>,
    /// Give all the inputs one gain, so that they keep their balance
    #[arg(long, help_heading = "Mastering")]
    link: bool,
    /// Change the level
    #[arg(long, value_name = "DB", value_parser = decibels, allow_hyphen_values = true, help_heading = "Mastering")]
    gain: Option<f64>,
    /// If the output would clip or pass the ceiling: say so, lower the gain, or write nothing
    #[arg(long, value_name = "ACTION", default_value = "warn", value_parser = named::<OnClip>())]
    #[arg(ignore_case = true, help_heading = "Mastering")]
    on_clip: OnClip,
    /// The highest true peak allowed [default: -1 with --loudness or --on-clip lower]
    #[arg(long, value_name = "DB", value_parser = decibels, allow_hyphen_values = true, help_heading = "Mastering")]
    ceiling: Option<f64>,

    /// Copy the folders' other files along: art, cue sheets, instrument maps
    #[arg(long, help_heading = "Batches")]
    copy_others: bool,
    /// Put each input folder under its own name in the output folder
    #[arg(long, help_heading = "Batches")]
    keep_folders: bool,
    /// Write a sheet with each output's figures and checksum: FILE.csv or FILE.html
    #[arg(long, value_name = "FILE", help_heading = "Batches")]
    report: Option<PathBuf>,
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
            max_rate_hz: self.max_rate,
            quality: self.quality,
            phase: self.phase,
            edges: self.edges,
            realtime: self.realtime,
            bank: self.bank.clone(),
            relabel: self.relabel,
            speed: self.speed.unwrap_or(Speed::NORMAL),
            pull: self.fps,
            speed_curve: self.speed_curve.clone(),
            gapless: self.gapless,
            sectors: self.sectors,
            looped: self.looped,
            keep_loops: self.keep_loops,
            impulse_response: self.impulse_response,
            map: self.map.clone().unwrap_or_default(),
            split: self.split,
            merge: self.merge,
            sample_format: self.bits,
            dither: self.dither,
            keep_silence: self.keep_silence,
            gain_db: self.gain.unwrap_or(0.0),
            loudness_lufs: self.loudness,
            normalize_db: self.normalize,
            link: self.link,
            on_clip: self.on_clip,
            ceiling_db: self.ceiling,
            output: self.output.clone(),
            container: self.format,
            raw_input: self.raw_input,
            track: self.track,
            copy_others: self.copy_others,
            keep_folders: self.keep_folders,
            report: self.report.clone(),
            existing: match (self.force, self.skip_existing) {
                (true, _) => Existing::Replace,
                (_, true) => Existing::Skip,
                _ => Existing::Refuse,
            },
            jobs: self.jobs,
        }
    }
}

fn flag_name(text: &str) -> Result<&'static str, &'static str> {
    Ok(Flag::named(text.trim().trim_start_matches('-')).ok_or("not a flag that a preset can hold")?.name)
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
        let mut newer = Options { report: Some("a.csv".into()), ..Options::default() };
        let switches = Flag::ALL.iter().filter(|flag| flag.is_switch).map(|flag| (flag.name, "true"));
        let values = [
            ("max-rate", "48k"),
            ("fps", "25:23.98"),
            ("map", "2,1+2*0.5"),
            ("loudness", "-14"),
            ("normalize", "-1"),
        ];
        for (name, value) in switches.chain(values) {
            Flag::named(name).unwrap().set(&mut newer, value).unwrap();
        }
        for options in [Options::default(), mastered, others, newer] {
            let words = arguments(&["-r.wav".into()], &options);
            let Command::Convert(args) = Cli::parse_from(["resinc".into()].into_iter().chain(words)).command
            else {
                panic!("another subcommand");
            };
            assert_eq!((args.args.options(), args.args.inputs), (options, vec!["./-r.wav".into()]));
        }
    }
}
