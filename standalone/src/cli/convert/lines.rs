//! One file's result, as a line for people or as JSON.

use std::path::Path;

use serde_json::{Value, json};

use crate::convert::{Copy, Dither, Error, Job, Named, Outcome, Summary};
use crate::formats::{Info, OutputSpec};
use crate::text::{printable, printable_path};

pub fn planned(job: &Job) -> String {
    match &job.formats {
        Some((input, output)) => format!("{}: {}", route(job), change(input, output)),
        None => route(job),
    }
}

pub fn converted(job: &Job, summary: &Summary) -> String {
    let dither = match summary.dither {
        Dither::None => None,
        Dither::Tpdf => Some("TPDF dither".into()),
        Dither::Shaped => Some("shaped dither".into()),
    };
    let peak = match summary.true_peak_db {
        f64::NEG_INFINITY => "silent".into(),
        peak_db => format!("true peak {peak_db:+.2} dBTP"),
    };
    let parts = [
        Some(change(&summary.input, &summary.output)),
        dither,
        (summary.gain_db != 0.0).then(|| format!("gain {:+.2} dB", summary.gain_db)),
        summary.loudness_lufs.filter(|_| job.channel.is_none()).map(|lufs| format!("{lufs:.2} LUFS")),
        summary.lead_in_frames.map(|frames| lead_in(frames, summary.output.rate_hz)),
        Some(peak),
        (!summary.output.format.is_float()).then(|| format!("{} clipped", summary.clipped_samples)),
    ];
    format!("{}: {}", route(job), parts.into_iter().flatten().collect::<Vec<_>>().join(", "))
}

fn lead_in(frames: f64, rate_hz: u32) -> String {
    let milliseconds = 1e3 * frames / f64::from(rate_hz);
    format!("a lead-in of {} frames ({milliseconds:.2} ms)", (frames * 100.0).round() / 100.0)
}

pub fn skipped(route: &str) -> String {
    format!("{route}: skipped, as it exists")
}

pub fn warnings(subject: &Path, messages: &[String]) -> Vec<String> {
    messages.iter().map(|message| problem("warning", subject, message)).collect()
}

pub fn error(subject: &Path, message: &str) -> String {
    problem("error", subject, message)
}

fn problem(kind: &str, subject: &Path, message: &str) -> String {
    // An album's error names the track at fault, which may be this one.
    let name = format!("{}: ", printable_path(subject));
    format!("{kind}: {name}{}", message.strip_prefix(&name).unwrap_or(message))
}

pub fn route(job: &Job) -> String {
    let inputs: Vec<_> = job.inputs().map(printable_path).collect();
    format!("{} -> {}", inputs.join(" + "), printable_path(&job.output))
}

pub fn route_of_copy(copy: &Copy) -> String {
    format!("{} -> {}", printable_path(&copy.input), printable_path(&copy.output))
}

fn change(input: &Info, output: &OutputSpec) -> String {
    let from = if input.rate_hz == output.rate_hz { String::new() } else { format!("{} -> ", input.rate_hz) };
    let helper = input
        .ffmpeg_codec
        .as_ref()
        .map_or(String::new(), |codec| format!("{} read by ffmpeg, ", printable(codec)));
    let channels = (input.channels != output.channels)
        .then(|| format!(", {} -> {} ch", input.channels, output.channels));
    format!("{helper}{from}{} Hz, {}{}", output.rate_hz, output.format, channels.unwrap_or_default())
}

/// Every line has every field, null where it does not apply. A dry run has no `outcome`.
pub fn json(job: &Job, outcome: Option<&Outcome>) -> Value {
    let (status, summary, error) = match outcome {
        None => ("planned", None, None),
        Some(Outcome::Converted(summary)) => ("converted", Some(summary), None),
        Some(Outcome::Skipped) => ("skipped", None, None),
        Some(Outcome::Failed(error)) => ("failed", None, Some(error)),
    };
    let warnings = summary.map_or(&[][..], |summary| &summary.warnings);
    fields(status, [&job.input, &job.output], Some(job), summary, (warnings, error))
}

/// As [`json`], for a file with no sound.
pub fn json_of_copy(copy: &Copy, result: Option<&Result<bool, Error>>) -> Value {
    let (status, warnings, error) = match result {
        None => ("planned", &copy.warnings[..], None),
        Some(Ok(true)) => ("copied", &copy.warnings[..], None),
        Some(Ok(false)) => ("skipped", &[][..], None),
        Some(Err(error)) => ("failed", &[][..], Some(error)),
    };
    fields(status, [&copy.input, &copy.output], None, None, (warnings, error))
}

fn fields(
    status: &str,
    [input_path, output_path]: [&Path; 2],
    job: Option<&Job>,
    summary: Option<&Summary>,
    (warnings, error): (&[String], Option<&Error>),
) -> Value {
    let (status, error) = match error {
        Some(Error::Cancelled) => ("cancelled", None),
        error => (status, error.map(Error::to_string)),
    };
    let rounded = |value: f64| (value * 1000.0).round() / 1000.0;
    let merged = job.filter(|job| !job.merged.is_empty()).map(|job| job.inputs().map(Path::to_string_lossy));
    let planned = job.and_then(|job| job.formats.as_ref()).map(|(input, output)| (input, output));
    let (input, output) = summary.map(|summary| (&summary.input, &summary.output)).or(planned).unzip();
    json!({
        "version": crate::cli::print::JSON_VERSION,
        "status": status,
        "input": input_path.to_string_lossy(),
        "merged_inputs": merged.map(Vec::from_iter),
        "split_channel": job.and_then(|job| job.channel).map(|channel| channel + 1),
        "output": output_path.to_string_lossy(),
        "format": job.map(|job| job.container.name()),
        "bits": output.map(|output| output.format.name()),
        "channels": output.map(|output| output.channels),
        "ffmpeg_codec": input.and_then(|input| input.ffmpeg_codec.as_deref()),
        "input_rate_hz": input.map(|input| input.rate_hz),
        "output_rate_hz": output.map(|output| output.rate_hz),
        "input_frames": input.and_then(|input| input.frames),
        "output_frames": output.and_then(|output| output.frames),
        "dither": summary.map(|summary| summary.dither.name()),
        "gain_db": summary.map(|summary| summary.gain_db),
        "true_peak_db": summary.map(|summary| rounded(summary.true_peak_db)),
        "loudness_lufs": summary.and_then(|summary| summary.loudness_lufs).map(rounded),
        "lead_in_frames": summary.and_then(|summary| summary.lead_in_frames).map(rounded),
        "clipped_samples": summary.map(|summary| summary.clipped_samples),
        "warnings": warnings,
        "error": error,
    })
}
