//! Jobs whose time goes to a codec: FLAC to FLAC, and every other kind of input.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use anyhow::{Result, ensure};

use super::{Program, check_and_remove, check_wav_and_remove, execute, lead_cell, material};
use crate::options::Options;
use crate::report::{Cell, Report, Table};

/// Each input's name in the table, and how ffmpeg makes it of 16-bit stereo at 44.1 kHz. The file's name comes last.
const INPUTS: [(&str, &str); 16] = [
    ("FLAC", "in.flac"),
    ("FLAC in Matroska", "-c:a flac in.mka"),
    ("ALAC", "-c:a alac in.m4a"),
    ("MP3", "-b:a 192k -compression_level 9 in.mp3"),
    ("MP2", "-b:a 256k in.mp2"),
    ("AAC in MP4", "-b:a 192k -aac_coder fast in.m4a"),
    ("Vorbis", "-c:a libvorbis -q:a 5 in.ogg"),
    ("Opus", "-c:a libopus -b:a 128k -compression_level 0 in.opus"),
    ("AIFF", "in.aiff"),
    ("CAF", "in.caf"),
    ("PCM in Matroska", "-c:a pcm_s24le in.mka"),
    ("PCM in MOV", "-c:a pcm_s24le in.mov"),
    ("IMA ADPCM", "-c:a adpcm_ima_wav in.wav"),
    ("Microsoft ADPCM", "-c:a adpcm_ms in.wav"),
    ("G.711", "-c:a pcm_mulaw in.wav"),
    ("DSD64", "in.dsf"),
];

fn programs(options: &Options) -> &'static [Program] {
    &[Program::Resinc, Program::Ffmpeg][..if options.no_rivals { 1 } else { 2 }]
}

/// Each program's least wall time. `check` looks at each output, and removes it.
fn race(
    folder: &Path,
    calls: &[(Program, String)],
    turns: usize,
    mut check: impl FnMut(usize) -> Result<()>,
) -> Result<Vec<f64>> {
    let mut walls_s = vec![f64::MAX; calls.len()];
    for _ in 0..turns {
        for (index, (program, arguments)) in calls.iter().enumerate() {
            let start = Instant::now();
            execute(Command::new(program.path()?), arguments, folder)?;
            walls_s[index] = walls_s[index].min(start.elapsed().as_secs_f64());
            check(index)?;
        }
    }
    Ok(walls_s)
}

pub fn flac(folder: &Path, seconds: u32, turns: usize, options: &Options, report: &mut Report) -> Result<()> {
    let flac = |arguments: &str| execute(Command::new("flac"), arguments, folder);
    let bytes_of = |name: &str| fs::metadata(folder.join(name)).map(|file| file.len() as f64);
    material::write_music(&folder.join("music.wav"), 96_000, 24, seconds)?;
    flac("-5 --force --delete-input-file music.wav -o in.flac")?;

    let call = |&program: &Program| (program, program.arguments_at(48_000, "in.flac", "out.flac"));
    let calls: Vec<_> = programs(options).iter().map(call).collect();
    // Each output's size, and that of the same samples from `flac -5`.
    let mut sizes = vec![None; calls.len()];
    let walls_s = race(folder, &calls, turns, |index| {
        if sizes[index].is_none() {
            flac("--decode out.flac -o out.wav")?;
            flac("-5 --force out.wav -o again.flac")?;
            check_and_remove(&folder.join("out.wav"), seconds * 48_000)?;
            sizes[index] = Some((bytes_of("out.flac")?, bytes_of("again.flac")?));
        }
        ensure!(
            sizes[index].is_some_and(|(bytes, _)| bytes_of("out.flac").ok() == Some(bytes)),
            "a FLAC changed"
        );
        Ok(fs::remove_file(folder.join("out.flac"))?)
    })?;

    let mut table =
        Table::new("flac", format!("{} minutes of 24-bit stereo FLAC, 96 → 48 kHz", seconds / 60));
    for (((program, arguments), &wall_s), (bytes, reference)) in
        calls.iter().zip(&walls_s).zip(sizes.into_iter().flatten())
    {
        table.push([
            ("command", program.cell(arguments)),
            ("wall time", Cell::figure(wall_s, " s")),
            ("size", Cell::figure(bytes / 1e6, " MB")),
            ("of flac -5", Cell::number(100.0 * bytes / reference, 2, " %")),
            lead_cell(*program, wall_s / walls_s[0]),
        ]);
    }
    report.add(table);
    Ok(())
}

pub fn inputs(
    folder: &Path,
    seconds: u32,
    turns: usize,
    options: &Options,
    report: &mut Report,
) -> Result<()> {
    material::write_music(&folder.join("music.wav"), 44_100, 16, seconds)?;
    let mut table = Table::new("inputs", format!("{seconds} s of stereo in each format, to 24-bit WAV"));
    for (format, making) in INPUTS {
        let input = making.rsplit(' ').next().unwrap_or(making);
        match input {
            "in.dsf" => material::write_dsf(&folder.join(input), seconds)?,
            _ => execute(Command::new("ffmpeg"), &format!("-y -i music.wav {making}"), folder)?,
        }
        // Opus is always at 48 kHz, and every job must resample.
        let rate_hz = if format == "Opus" { 44_100 } else { 48_000 };
        let call = |&program: &Program| {
            let depth = if program == Program::Resinc { " -b 24" } else { "" };
            (program, program.arguments_at(rate_hz, input, "out.wav") + depth)
        };
        let calls: Vec<_> = programs(options).iter().map(call).collect();
        // Some formats fill out their last packet, or do not state their delay.
        let frames = seconds * rate_hz;
        let check =
            |_| check_wav_and_remove(&folder.join("out.wav"), rate_hz, frames - 1..=frames + rate_hz / 10);
        let walls_s = race(folder, &calls, turns, check)?;
        fs::remove_file(folder.join(input))?;

        let mut row = vec![("input", Cell::text(format)), ("Resinc", Cell::figure(1e3 * walls_s[0], " ms"))];
        if let [ours_s, theirs_s] = walls_s[..] {
            row.extend([
                ("ffmpeg", Cell::figure(1e3 * theirs_s, " ms")),
                lead_cell(Program::Ffmpeg, theirs_s / ours_s),
            ]);
        }
        table.push(row);
    }
    report.add(table);
    Ok(())
}
