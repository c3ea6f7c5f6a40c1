//! Reads a file through the user's ffmpeg: a local file only, and with no shell.
//!
//! A short run gives the header of a CAF file, which has the format and all the tags. Another sends bare samples.

pub(super) mod log;
mod timing;

use std::ffi::OsString;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::channel;
use std::thread::{self, JoinHandle};

use self::log::{Piece, last_line};
use self::timing::{Next, Timing, gap_frames};
use super::bytes::Order;
use super::chunks::Extent;
use super::decoder::{Decoder, Opened};
use super::error::{Error, Result, Warnings, damaged, unsupported};
use super::pcm::{self, Encoding, Layout};
use super::source::Source;
use super::tracks::TrackChoice;
use super::{Codec, Container, Info, Metadata, SampleFormat, caf, foreign, joined, wav};

struct FfmpegDecoder {
    path: PathBuf,
    track: usize,
    info: Info,
    /// How long after its picture the sound starts.
    late_frames: u64,
    /// Started by the first read.
    run: Option<Run>,
    next_frame: u64,
    wanted_frame: u64,
}

struct Run {
    child: Child,
    /// `None` once the run is over.
    log: Option<JoinHandle<String>>,
    samples: Option<Box<dyn Decoder>>,
    timing: Timing,
}

fn command(path: &Path, track: usize, verbosity: &str, output: &[&str]) -> Command {
    // With the protocol in front, no name can pass for an option or an address.
    let mut input = OsString::from("file:");
    input.push(path);
    let mut command = Command::new("ffmpeg");
    command.args(["-nostdin", "-hide_banner", "-nostats", "-loglevel", verbosity, "-guess_layout_max", "0"]);
    command.args(["-protocol_whitelist", "file", "-format_whitelist", &foreign::demuxers(), "-i"]).arg(input);
    command.args(["-map", &format!("0:a:{track}")]).args(output);
    command.args(["-c:a", "pcm_f64le", "pipe:1"]);
    command.env_remove("FFREPORT").env("AV_LOG_FORCE_NOCOLOR", "1").stdin(Stdio::null());
    // CREATE_NO_WINDOW: started from the window or a plugin, ffmpeg would open a console.
    #[cfg(windows)]
    std::os::windows::process::CommandExt::creation_flags(&mut command, 0x0800_0000);
    command
}

/// `refusal` is why Resinc could not read the file itself, and stands if there is no ffmpeg.
pub(super) fn open(
    path: &Path,
    choice: TrackChoice,
    refusal: Error,
    warnings: &mut Warnings,
) -> Result<Opened> {
    let track = choice.0.map_or(0, |number| number.get() - 1);
    let header_only = ["-copyts", "-af", log::FILTER, "-t", "0", "-f", "caf"];
    let probe = match command(path, track, "info", &header_only).output() {
        Err(error) if error.kind() == ErrorKind::NotFound => return Err(refusal),
        probe => probe.map_err(|error| unsupported(format!("cannot run ffmpeg: {error}")))?,
    };
    let log = String::from_utf8_lossy(&probe.stderr);
    let streams = || {
        log.lines()
            .take_while(|line| !line.starts_with("Stream mapping"))
            .filter(|line| line.starts_with("  Stream #0:"))
    };
    let tracks: Vec<_> = streams().filter_map(|line| Some(line.split_once(": Audio: ")?.1)).collect();
    if streams().next().is_some() {
        choice.among(tracks.len(), 0, warnings)?;
    }
    let (true, Some(description)) = (probe.status.success(), tracks.get(track)) else {
        return Err(match refusal {
            Error::NeedsFfmpeg(name) => {
                unsupported(format!("ffmpeg cannot read this {name} either ({})", last_line(&log, path)))
            }
            refusal => refusal,
        });
    };
    if streams().any(|line| line.contains("(attached pic)")) {
        warnings.add("its pictures are not kept through ffmpeg");
    }
    if log.contains("\n  Chapters:") {
        warnings.add("its chapters are not kept");
    }
    let Opened { info, mut metadata, .. } =
        caf::open(Source::of_bytes(probe.stdout), Metadata::default(), warnings)?;
    metadata.chunks.clear();
    if info.channels > 2 {
        // CAF, as ffmpeg writes it, does not tell side speakers from back ones.
        let header = command(path, track, "error", &["-t", "0", "-f", "wav"]).output()?.stdout;
        metadata.channel_mask =
            wav::open(Source::of_bytes(header), Metadata::default(), &mut Warnings::default())?
                .metadata
                .channel_mask;
    }
    let name = description.split([' ', ',']).next().unwrap_or_default();
    let (format, bits) = sample_format(name, description)?;
    let ffmpeg_codec = Some(name.into());
    let info = Info {
        container: Container::Other,
        codec: Codec::Other,
        format,
        bits,
        frames: None,
        ffmpeg_codec,
        ..info
    };
    let has_picture = streams().any(|line| line.contains(": Video: ") && !line.contains("(attached pic)"));
    let starts = log.lines().find_map(Piece::parse).zip(log::start_s(&log)).filter(|_| has_picture);
    let late_frames =
        starts.map_or(0, |(first, start_s)| gap_frames(first.start_s - start_s, first, &info, warnings));
    if foreign::is_joined_asf(Source::open(path)?)? {
        joined::warn_left_out(warnings);
    }
    let decoder = FfmpegDecoder {
        late_frames,
        path: path.into(),
        track,
        info: info.clone(),
        run: None,
        next_frame: 0,
        wanted_frame: 0,
    };
    Ok(Opened { info, metadata, decoder: Box::new(decoder) })
}

/// From a description such as `wavpack, 44100 Hz, stereo, s32p (24 bit)`. A lossy codec has no bits.
fn sample_format(codec: &str, description: &str) -> Result<(SampleFormat, Option<u32>)> {
    let is_lossless = codec.starts_with("pcm_")
        || [
            "alac",
            "ape",
            "flac",
            "mlp",
            "mp4als",
            "ralf",
            "shorten",
            "tak",
            "truehd",
            "tta",
            "wavpack",
            "wmalossless",
        ]
        .contains(&codec)
        || description.contains("DTS-HD MA");
    let stated =
        description.split_once(" bit)").and_then(|(before, _)| before.rsplit('(').next()?.parse().ok());
    let has = |kind: &str| description.split(", ").any(|field| field.starts_with(kind));
    Ok(match [("u8", 8), ("s16", 16), ("s32", 32)].into_iter().find(|(kind, _)| has(kind)) {
        _ if codec == "dst" => (SampleFormat::I24, Some(24)),
        _ if !is_lossless => (SampleFormat::F32, None),
        Some((_, bits)) => (SampleFormat::holding(stated.unwrap_or(bits))?, Some(stated.unwrap_or(bits))),
        None if has("flt") => (SampleFormat::F32, Some(32)),
        None => (SampleFormat::F64, Some(64)),
    })
}

impl FfmpegDecoder {
    fn start(&self) -> Result<Run> {
        let mut command =
            command(&self.path, self.track, "repeat+level+info", &["-af", log::FILTER, "-f", "f64le"]);
        let child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
        let (announce, pieces) = channel();
        let mut run = Run { child, log: None, samples: None, timing: Timing::new(pieces, self.late_frames) };
        let (Some(output), Some(errors)) = (run.child.stdout.take(), run.child.stderr.take()) else {
            return Ok(run);
        };
        run.log = Some(
            thread::Builder::new().spawn(move || log::follow(errors, |piece| _ = announce.send(piece)))?,
        );
        let layout = Layout::new(self.info.rate_hz, self.info.channels, Encoding::F64, Order::Little);
        let (source, kind) = (Source::pipe(Box::new(output)), (Container::Raw, None));
        let extent = Extent::new(&source, None)?;
        let opened = pcm::open(source, kind, layout, extent, Metadata::default(), &mut Warnings::default())?;
        run.samples = Some(opened.decoder);
        Ok(run)
    }

    fn read_on(&mut self, samples: &mut [f64], warnings: &mut Warnings) -> Result<usize> {
        let run = match self.run.take() {
            Some(run) => self.run.insert(run),
            None => self.run.insert(self.start()?),
        };
        let channels = self.info.channels;
        let frames = match run.timing.next(self.next_frame, samples.len() / channels, &self.info, warnings) {
            Next::Silence(frames) => {
                samples[..frames * channels].fill(0.0);
                frames
            }
            Next::Samples(most) => {
                let room = &mut samples[..most * channels];
                let frames = run.samples.as_mut().map_or(Ok(0), |decoder| decoder.read(room, warnings))?;
                run.timing.count_read(frames);
                frames
            }
        };
        if let Some(log) = run.log.take_if(|_| frames == 0) {
            let (status, log) = (run.child.wait()?, log.join().unwrap_or_default());
            if !status.success() {
                return Err(damaged(format!(
                    "ffmpeg stopped after {} frames ({})",
                    self.next_frame,
                    last_line(&log, &self.path)
                )));
            } else if !log.is_empty() {
                warnings.add(format!(
                    "ffmpeg met damage, and may have left some audio out ({})",
                    last_line(&log, &self.path)
                ));
            }
        }
        self.next_frame += frames as u64;
        Ok(frames)
    }
}

impl Decoder for FfmpegDecoder {
    fn read(&mut self, samples: &mut [f64], warnings: &mut Warnings) -> Result<usize> {
        while let Some(unwanted @ 1..) = self.wanted_frame.checked_sub(self.next_frame) {
            let room = unwanted.saturating_mul(self.info.channels as u64).min(samples.len() as u64);
            if self.read_on(&mut samples[..room as usize], warnings)? == 0 {
                return Ok(0);
            }
        }
        self.read_on(samples, warnings)
    }

    /// ffmpeg's own seeks are not exact in every format, so it decodes all the way.
    fn seek(&mut self, frame: u64) -> Result<()> {
        if frame < self.next_frame {
            (self.run, self.next_frame) = (None, 0);
        }
        self.wanted_frame = frame;
        Ok(())
    }
}

impl Drop for Run {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}
