//! A job's line in the report. Its figures come from reading the output back, so they are those of the file itself.

use std::sync::atomic::AtomicBool;

use super::{Error, Job, Named, Outcome};
use crate::formats::{OutputContainer, RawLayout, ReadOptions, Reader};
use crate::sheet::{Cell, Column, Row};
use crate::survey::Survey;
use crate::text::printable_path;

pub fn of(job: &Job, outcome: &Outcome, cancel: &AtomicBool) -> Row {
    let (status, summary) = match outcome {
        Outcome::Converted(summary) => ("converted", Some(summary)),
        Outcome::Skipped => ("skipped", None),
        Outcome::Failed(_) => ("failed", None),
    };
    let formats = summary.map(|summary| (&summary.input, &summary.output));
    let formats = formats.or(job.formats.as_ref().map(|(input, output)| (input, output)));
    let raw = formats.filter(|_| job.container == OutputContainer::Raw).map(|(_, output)| RawLayout {
        rate_hz: output.rate_hz,
        channels: output.channels,
        format: output.format,
        big_endian: false,
    });
    let survey = match outcome {
        Outcome::Failed(error) => Err(error.clone()),
        _ => Reader::open_with(&job.output, ReadOptions::with_ffmpeg(raw, None))
            .and_then(|reader| Survey::measure(reader, cancel))
            .map_err(Error::new),
    };
    let mut row = match survey {
        Ok(survey) => Row::of(&job.output, &survey),
        Err(error) => Row::of_failure(&job.output, &error),
    };
    row.set(Column::Status, Cell::text(status));
    row.set(Column::Source, Cell::text(job.inputs().map(printable_path).collect::<Vec<_>>().join("; ")));
    row.set(Column::SourceRate, formats.map(|(input, _)| Cell::count(input.rate_hz)));
    if let Some(summary) = summary {
        row.set(Column::Gain, Cell::number(summary.gain_db, 2));
        row.set(Column::Dither, Cell::text(summary.dither.name()));
        row.set(Column::Clipped, Cell::count(summary.clipped_samples));
        row.add_warnings(&summary.warnings);
    }
    row
}
