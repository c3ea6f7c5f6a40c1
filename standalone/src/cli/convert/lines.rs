//! One file's result, as a line for people or as JSON.

use serde_json::{Value, json};

use crate::convert::{Dither, Error, Job, Named, Outcome, Summary};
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
        Some(peak),
        (!summary.output.format.is_float()).then(|| format!("{} clipped", summary.clipped_samples)),
    ];
    format!("{}: {}", route(job), parts.into_iter().flatten().collect::<Vec<_>>().join(", "))
}

pub fn skipped(job: &Job) -> String {
    format!("{}: skipped, as it exists", route(job))
}

pub fn problem(kind: &str, job: &Job, message: &str) -> String {
    // An album's error names the track at fault, which may be this one.
    let name = format!("{}: ", printable_path(&job.input));
    format!("{kind}: {name}{}", message.strip_prefix(&name).unwrap_or(message))
}

fn route(job: &Job) -> String {
    format!("{} -> {}", printable_path(&job.input), printable_path(&job.output))
}

fn change(input: &Info, output: &OutputSpec) -> String {
    let from = if input.rate_hz == output.rate_hz { String::new() } else { format!("{} -> ", input.rate_hz) };
    let helper = input
        .ffmpeg_codec
        .as_ref()
        .map_or(String::new(), |codec| format!("{} read by ffmpeg, ", printable(codec)));
    format!("{helper}{from}{} Hz, {}", output.rate_hz, output.format)
}

/// Every line has every field, null where it does not apply. A dry run has no `outcome`.
pub fn json(job: &Job, outcome: Option<&Outcome>) -> Value {
    let (status, summary, error) = match outcome {
        None => ("planned", None, None),
        Some(Outcome::Converted(summary)) => ("converted", Some(summary), None),
        Some(Outcome::Skipped) => ("skipped", None, None),
        Some(Outcome::Failed(Error::Cancelled)) => ("cancelled", None, None),
        Some(Outcome::Failed(Error::Failed(cause))) => ("failed", None, Some(cause)),
    };
    let planned = job.formats.as_ref().map(|(input, output)| (input, output));
    let (input, output) = summary.map(|summary| (&summary.input, &summary.output)).or(planned).unzip();
    json!({
        "version": crate::cli::print::JSON_VERSION,
        "status": status,
        "input": job.input.to_string_lossy(),
        "output": job.output.to_string_lossy(),
        "format": job.container.name(),
        "bits": output.map(|output| output.format.name()),
        "channels": output.map(|output| output.channels),
        "ffmpeg_codec": input.and_then(|input| input.ffmpeg_codec.as_deref()),
        "input_rate_hz": input.map(|input| input.rate_hz),
        "output_rate_hz": output.map(|output| output.rate_hz),
        "input_frames": input.and_then(|input| input.frames),
        "output_frames": output.and_then(|output| output.frames),
        "dither": summary.map(|summary| summary.dither.name()),
        "gain_db": summary.map(|summary| summary.gain_db),
        "true_peak_db": summary.map(|summary| (summary.true_peak_db * 1000.0).round() / 1000.0),
        "clipped_samples": summary.map(|summary| summary.clipped_samples),
        "warnings": summary.map_or(&[][..], |summary| &summary.warnings),
        "error": error,
    })
}
