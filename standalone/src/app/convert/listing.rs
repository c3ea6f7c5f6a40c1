//! The lines of the file list: what each input holds, and what will become of it.

use std::collections::HashSet;
use std::path::{MAIN_SEPARATOR_STR, Path, PathBuf};

use walkdir::WalkDir;

use crate::app::words;
use crate::convert::{Action, Batch, Job, Options, command_line};
use crate::formats::Info;
use crate::text::printable_path;

/// The files and folders that were added, and what is to be done with them.
#[derive(Clone, PartialEq)]
pub struct Request {
    pub inputs: Vec<PathBuf>,
    pub options: Options,
}

/// A request as the disk answers it.
#[derive(Default)]
pub struct Listing {
    pub rows: Vec<Row>,
    /// Why none of it can be done.
    pub refusal: Option<String>,
}

/// A file, or a folder above its files.
pub struct Row {
    pub path: PathBuf,
    pub name: String,
    pub detail: String,
    /// Whether it was added itself, not found in a folder.
    pub is_input: bool,
    pub info: Option<Info>,
    /// `None` for a folder.
    pub action: Option<Action>,
}

impl Listing {
    /// Reads every file's header.
    pub fn of(Request { inputs, options }: &Request) -> Self {
        if inputs.is_empty() {
            return Self::default();
        }
        let batch = Batch::new(inputs, options);
        let refusal = batch.as_ref().err().map(|error| words::plain(&error.to_string()));
        // Files are worth showing even when the options, or the files together, cannot be used.
        let batches = batch.map_or_else(
            |_| inputs.iter().flat_map(|input| batches_apart(input)).collect(),
            |batch| vec![batch],
        );

        let mut jobs = batches.iter().flat_map(Batch::jobs).peekable();
        let mut rows = Vec::new();
        for input in inputs {
            let found: Vec<&Job> =
                std::iter::from_fn(|| jobs.next_if(|job| job.input.starts_with(input))).collect();
            if !matches!(found[..], [job] if job.input == *input) {
                let name = words::file_name(input) + MAIN_SEPARATOR_STR;
                let detail = words::count(found.len(), "audio file");
                rows.push(Row {
                    path: input.clone(),
                    name,
                    detail,
                    is_input: true,
                    info: None,
                    action: None,
                });
            }
            rows.extend(found.into_iter().map(|job| Row::of(job, input, refusal.is_none())));
        }
        Self { rows, refusal }
    }

    pub fn files(&self) -> impl Iterator<Item = &Row> {
        self.rows.iter().filter(|row| row.action.is_some())
    }
}

/// A batch for one input alone, or, if a folder's files stand in each other's way, one for each of those.
fn batches_apart(input: &Path) -> Vec<Batch> {
    let alone = |path: &Path| Batch::new(&[path.into()], &Options::default()).ok();
    alone(input).map(|batch| vec![batch]).unwrap_or_else(|| {
        let entries = WalkDir::new(input).sort_by_file_name().into_iter().flatten();
        let batches = entries.filter(|entry| entry.path().is_file()).filter_map(|entry| alone(entry.path()));
        batches.filter(|batch| batch.jobs().iter().all(|job| job.formats.is_some())).collect()
    })
}

impl Request {
    /// Adds files and folders, leaving out any that is there already or lies in a folder that is.
    pub fn add(&mut self, paths: Vec<PathBuf>) {
        self.inputs.extend(paths);
        let all: HashSet<PathBuf> = self.inputs.iter().cloned().collect();
        let mut seen = HashSet::new();
        self.inputs.retain(|input| {
            !input.ancestors().skip(1).any(|folder| all.contains(folder)) && seen.insert(input.clone())
        });
    }

    /// The command line with only its first input, so that the options stay in sight.
    pub fn short_command(&self) -> String {
        let (first, others) = self.inputs.split_at(self.inputs.len().min(1));
        let (start, whole) = (command_line(first, &Options::default()), command_line(first, &self.options));
        match whole.strip_prefix(&start) {
            Some(flags) if !others.is_empty() => format!("{start} [{} more]{flags}", others.len()),
            _ => whole,
        }
    }
}

impl Row {
    fn of(job: &Job, input: &Path, is_planned: bool) -> Self {
        let is_input = job.input == input;
        let name = match job.input.strip_prefix(input) {
            Ok(inside) if !is_input => printable_path(inside),
            _ => words::file_name(input),
        };
        let detail = job.formats.as_ref().map_or_else(String::new, |(info, output)| {
            let (rate, name) = (words::kilohertz(output.rate_hz), words::file_name(&job.output));
            let outcome = format!("  →  {rate} · {} · {name}", output.format);
            words::shape(info) + if is_planned { &outcome } else { "" }
        });
        let info = job.formats.as_ref().map(|(info, _)| info.clone());
        let action = if is_planned || info.is_none() { job.action.clone() } else { Action::Convert };
        Self { path: job.input.clone(), name, detail, is_input, info, action: Some(action) }
    }
}
