//! Tells the outputs of an earlier call from users' own files with such names, as `song.48k.wav` beside `song.wav`.

use std::collections::HashMap;
use std::path::PathBuf;

use super::destination::with_ending;
use super::scan::PassedOver;
use super::{Action, Job};
use crate::convert::input::count_frames;
use crate::convert::{Error, Options};
use crate::text::printable_path;
use crate::units::rate_label;

/// Takes out each job that `may_drop` and whose input is an output of another, at this rate or its own.
///
/// If a file only has the name of one, it stays an input, and the job that would overwrite it fails.
pub fn set_aside(jobs: &mut Vec<Job>, may_drop: impl Fn(&Job) -> bool, options: &Options) -> Vec<PassedOver> {
    let makers: HashMap<_, _> =
        jobs.iter().enumerate().map(|(index, job)| (job.output.clone(), index)).collect();
    let mut namesakes: HashMap<_, Vec<_>> = HashMap::new();
    for (index, job) in jobs.iter().enumerate() {
        namesakes.entry(with_ending(&job.input, "")).or_default().push(index);
    }
    let (mut passed_over, mut is_kept, mut blocked) =
        (Vec::new(), vec![true; jobs.len()], Vec::<usize>::new());
    for (index, job) in jobs.iter().enumerate().filter(|(_, job)| may_drop(job)) {
        let maker = makers.get(&job.input);
        let mut sources = maker
            .into_iter()
            .chain(original_stem(job).and_then(|stem| namesakes.get(&stem)).into_iter().flatten());
        if let Some(&source) = sources.find(|&&source| is_output_of(job, &jobs[source], options)) {
            let reason = format!("it is an earlier output of {}", printable_path(&jobs[source].input));
            let is_first = job.channel.is_none_or(|channel| channel == 0);
            passed_over.extend(is_first.then(|| PassedOver { path: job.input.clone(), reason }));
            is_kept[index] = false;
        } else {
            blocked.extend(maker);
        }
    }
    for index in blocked {
        let job = &mut jobs[index];
        if job.formats.take().is_some() {
            job.action = Action::Fail(Error::new(format!(
                "{} is not an earlier output of it, by its channels and length, and is left alone: write elsewhere with -o",
                printable_path(&job.output)
            )));
        }
    }
    let mut is_kept = is_kept.into_iter();
    jobs.retain(|_| is_kept.next() == Some(true));
    passed_over
}

/// The name without its rate, if it ends in its own.
fn original_stem(job: &Job) -> Option<PathBuf> {
    let (label, stem) = (rate_label(job.formats.as_ref()?.0.rate_hz), with_ending(&job.input, ""));
    // The label may have a dot in it.
    let original = label.split('.').fold(stem.clone(), |name, _| name.with_extension(""));
    (original.with_added_extension(label) == stem).then_some(original)
}

/// Whether it has the source's channels, and the length that resampling or this very call gives.
fn is_output_of(candidate: &Job, source: &Job, options: &Options) -> bool {
    let (Some((found, _)), Some((input, planned))) = (&candidate.formats, &source.formats) else {
        return false;
    };
    let length =
        |job: &Job, stated: Option<u64>| stated.or_else(|| count_frames(&job.input, options.reading()).ok());
    let (Some(frames), Some(input_frames)) = (length(candidate, found.frames), length(source, input.frames))
    else {
        return false;
    };
    let resampled =
        (input_frames as f64 * f64::from(found.rate_hz) / f64::from(input.rate_hz)).round() as u64;
    let has_its_channels = [input.channels, planned.channels].contains(&found.channels);
    let planned = planned.frames.filter(|_| planned.rate_hz == found.rate_hz);
    // A gapless track or a loop may be a frame off.
    has_its_channels && planned.into_iter().chain([resampled]).any(|expected| expected.abs_diff(frames) <= 1)
}
