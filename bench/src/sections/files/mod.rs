//! Whole jobs on files, from the command's start to its end: `resinc convert` against SoX and ffmpeg.

mod codecs;
mod material;

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;
use std::{env, fs, thread};

use anyhow::{Context, Result, ensure};
use hound::{SampleFormat, WavReader, WavSpec, WavWriter};

use crate::driver;
use crate::options::Options;
use crate::report::{Cell, Report, Table};

/// A quarter of a second: a drum hit.
const SHORT_FRAMES: u32 = 11_025;

/// A program that resamples stereo, and writes 24 bits.
#[derive(Clone, Copy, PartialEq)]
enum Program {
    Resinc,
    Sox,
    Ffmpeg,
}

impl Program {
    fn path(self) -> Result<PathBuf> {
        let beside_us = env::current_exe()?.with_file_name(format!("resinc{}", env::consts::EXE_SUFFIX));
        Ok([beside_us, "sox".into(), "ffmpeg".into()][self as usize].clone())
    }

    fn arguments(self, input: &str, output: &str) -> String {
        self.arguments_at(48_000, input, output)
    }

    fn arguments_at(self, rate_hz: u32, input: &str, output: &str) -> String {
        let khz = f64::from(rate_hz) / 1e3;
        let codec = if output.ends_with(".flac") { "flac" } else { "pcm_s24le" };
        match self {
            Self::Resinc => format!("convert {input} -r {khz}k -o {output}"),
            Self::Sox => format!("{input} {output} rate -v {khz}k"),
            Self::Ffmpeg => {
                format!(
                    "-i {input} -af aresample={rate_hz}:resampler=soxr:precision=28 -c:a {codec} {output}"
                )
            }
        }
    }

    fn call(self, input: &str, output: &str) -> Cell {
        self.cell(&self.arguments(input, output))
    }

    fn cell(self, arguments: &str) -> Cell {
        Cell::text(format!("`{} {arguments}`", ["resinc", "sox", "ffmpeg"][self as usize]))
    }
}

pub fn run(options: &Options, report: &mut Report) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let (minutes, count, turns) = if options.quick { (2, 200, 1) } else { (10, 2000, 3) };
    long_file(folder.path(), minutes * 60, turns, options, report)?;
    short_files(folder.path(), count, turns.min(2), options, report)?;
    codecs::flac(folder.path(), minutes * 60, turns, options, report)?;
    codecs::inputs(folder.path(), minutes * 30, turns, options, report)
}

fn long_file(
    folder: &Path,
    seconds: u32,
    turns: usize,
    options: &Options,
    report: &mut Report,
) -> Result<()> {
    write_noise(&folder.join("in.wav"), seconds * 44_100)?;
    write_noise(&folder.join("tenth.wav"), seconds * 4410)?;
    let mut entries =
        vec![(Program::Resinc, "tenth.wav", seconds / 10), (Program::Resinc, "in.wav", seconds)];
    entries.extend([Program::Sox, Program::Ffmpeg].map(|rival| (rival, "in.wav", seconds)));
    entries.truncate(if options.no_rivals { 2 } else { 4 });

    // Each entry's least wall time and most memory.
    let mut costs = vec![(f64::MAX, 0.0_f64); entries.len()];
    for _ in 0..turns {
        for (&(program, input, seconds), cost) in entries.iter().zip(&mut costs) {
            let mut timed = Command::new("time");
            timed.args(["--format=%M", "--output=peak-kib"]).arg(program.path()?);
            let start = Instant::now();
            execute(timed, &program.arguments(input, "out.wav"), folder)?;
            cost.0 = cost.0.min(start.elapsed().as_secs_f64());
            cost.1 = cost.1.max(fs::read_to_string(folder.join("peak-kib"))?.trim().parse::<f64>()? / 1024.0);
            check_and_remove(&folder.join("out.wav"), seconds * 48_000)?;
        }
    }

    let mut table = Table::new("long", format!("{} minutes of 24-bit stereo, 44.1 → 48 kHz", seconds / 60));
    for (&(program, ..), &(wall_s, peak_mib)) in entries.iter().zip(&costs).skip(1) {
        let row = [
            ("command", program.call("in.wav", "out.wav")),
            ("wall time", Cell::figure(wall_s, " s")),
            ("memory", Cell::figure(peak_mib, " MiB")),
        ];
        table.push(row.into_iter().chain([lead_cell(program, wall_s / costs[1].0)]));
    }
    report.add(table);

    let mut table = Table::new("length", "Ten times the length");
    let rows = [("wall time", " s", costs[0].0, costs[1].0), ("memory", " MiB", costs[0].1, costs[1].1)];
    for (cost, unit, tenth, whole) in rows {
        let row = [
            ("cost", Cell::text(cost)),
            ("a tenth", Cell::figure(tenth, unit)),
            ("the whole", Cell::figure(whole, unit)),
            ("ratio", Cell::figure(whole / tenth, "x")),
        ];
        table.push(row);
    }
    report.add(table);
    Ok(())
}

fn short_files(
    folder: &Path,
    count: usize,
    turns: usize,
    options: &Options,
    report: &mut Report,
) -> Result<()> {
    let names: Vec<String> = (0..count).map(|index| format!("{index}.wav")).collect();
    fs::create_dir(folder.join("in"))?;
    fs::create_dir(folder.join("out"))?;
    write_noise(&folder.join("short.wav"), SHORT_FRAMES)?;
    for name in &names {
        fs::copy(folder.join("short.wav"), folder.join("in").join(name))?;
    }

    let programs = &[Program::Resinc, Program::Sox][..if options.no_rivals { 1 } else { 2 }];
    let mut walls_s = vec![f64::MAX; programs.len()];
    for _ in 0..turns {
        for (&program, wall_s) in programs.iter().zip(&mut walls_s) {
            let start = Instant::now();
            match program {
                Program::Resinc => {
                    execute(Command::new(program.path()?), &program.arguments("in", "out"), folder)?
                }
                _ => one_by_one_on_every_core(program, &names, folder)?,
            }
            *wall_s = wall_s.min(start.elapsed().as_secs_f64());
            names.iter().try_for_each(|name| check_and_remove(&folder.join("out").join(name), 12_000))?;
        }
    }

    let mut table = Table::new("short", format!("{count} files of a quarter second, on every core"));
    for (&program, &wall_s) in programs.iter().zip(&walls_s) {
        let (input, output) =
            if program == Program::Resinc { ("in", "out") } else { ("in/N.wav", "out/N.wav") };
        let row = [("command", program.call(input, output)), ("wall time", Cell::figure(wall_s, " s"))];
        table.push(row.into_iter().chain([lead_cell(program, wall_s / walls_s[0])]));
    }
    report.add(table);
    Ok(())
}

fn one_by_one_on_every_core(program: Program, names: &[String], folder: &Path) -> Result<()> {
    let path = program.path()?;
    let convert = |name: &String| {
        execute(
            Command::new(&path),
            &program.arguments(&format!("in/{name}"), &format!("out/{name}")),
            folder,
        )
    };
    let shares = names.chunks(names.len().div_ceil(thread::available_parallelism()?.get()));
    thread::scope(|scope| {
        let workers: Vec<_> =
            shares.map(|share| scope.spawn(|| share.iter().try_for_each(convert))).collect();
        workers.into_iter().try_for_each(|worker| worker.join().expect("a worker panicked"))
    })
}

fn lead_cell(program: Program, lead: f64) -> (&'static str, Cell) {
    ("lead", if program == Program::Resinc { Cell::empty() } else { Cell::figure(lead, "x") })
}

fn execute(mut command: Command, arguments: &str, folder: &Path) -> Result<()> {
    let output = command.args(arguments.split(' ')).current_dir(folder).stdin(Stdio::null()).output();
    let output = output.with_context(|| format!("cannot start {}", command.get_program().display()))?;
    ensure!(output.status.success(), "{command:?} failed: {}", String::from_utf8_lossy(&output.stderr));
    Ok(())
}

fn write_noise(path: &Path, frames: u32) -> Result<()> {
    let spec =
        WavSpec { channels: 2, sample_rate: 44_100, bits_per_sample: 24, sample_format: SampleFormat::Int };
    let mut writer = WavWriter::create(path, spec)?;
    // Low enough that nothing clips.
    let mut samples =
        driver::noise().take(2 * frames as usize).map(|sample| (sample * f64::from(1 << 22)) as i32);
    samples.try_for_each(|sample| writer.write_sample(sample))?;
    Ok(writer.finalize()?)
}

fn check_and_remove(path: &Path, frames: u32) -> Result<()> {
    check_wav_and_remove(path, 48_000, frames - 1..=frames + 1)
}

/// A time counts only if the job was done.
fn check_wav_and_remove(path: &Path, rate_hz: u32, frames: RangeInclusive<u32>) -> Result<()> {
    let reader = WavReader::open(path).with_context(|| format!("cannot read {}", path.display()))?;
    let WavSpec { channels, sample_rate, bits_per_sample, .. } = reader.spec();
    let is_whole =
        (channels, sample_rate, bits_per_sample) == (2, rate_hz, 24) && frames.contains(&reader.duration());
    ensure!(is_whole, "{} is not the conversion that was asked for", path.display());
    drop(reader);
    Ok(fs::remove_file(path)?)
}
