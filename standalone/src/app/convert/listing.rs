//! The lines of the file list: what each input holds, and what will become of it.

use std::collections::HashSet;
use std::path::{MAIN_SEPARATOR_STR, Path, PathBuf};

use walkdir::WalkDir;

use crate::app::words;
use crate::convert::{Action, Batch, Job, Options, PassedOver, command_line};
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

/// A file, a folder above its files, or a file with sound that is passed over.
pub struct Row {
    pub path: PathBuf,
    pub name: String,
    pub detail: String,
    /// Whether it was added itself, not found in a folder.
    pub is_input: bool,
    pub info: Option<Info>,
    /// `None` for a folder, or a file that is passed over.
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
            let passed_over: Vec<_> = batches
                .iter()
                .flat_map(Batch::passed_over)
                .filter(|file| file.path.starts_with(input))
                .collect();
            let is_passed_over = matches!(passed_over[..], [file] if file.path == *input);
            if !is_passed_over && !matches!(found[..], [job] if job.input == *input) {
                let name = words::file_name(input) + MAIN_SEPARATOR_STR;
                let mut detail = words::count(found.len(), "audio file");
                if !passed_over.is_empty() {
                    detail += &format!(", and {} passed over", passed_over.len());
                }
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
            rows.extend(passed_over.into_iter().map(|file| Row::passed_over(file, input)));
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
    fn passed_over(PassedOver { path, reason, .. }: &PassedOver, input: &Path) -> Self {
        let (name, detail) = (name_within(path, input), format!("passed over, as {reason}"));
        Self { path: path.clone(), name, detail, is_input: path == input, info: None, action: None }
    }

    fn of(job: &Job, input: &Path, is_planned: bool) -> Self {
        let (name, is_input) = (name_within(&job.input, input), job.input == input);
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

fn name_within(path: &Path, input: &Path) -> String {
    match path.strip_prefix(input) {
        Ok(inside) if path != input => printable_path(inside),
        _ => words::file_name(input),
    }
}

#[test]
fn files_that_are_passed_over_are_listed_with_the_reason() {
    let folder = tempfile::TempDir::new().unwrap();
    for name in ["take.wav", ".hidden.wav"] {
        std::fs::write(folder.path().join(name), "no matter").unwrap();
    }
    let listing = Listing::of(&Request { inputs: vec![folder.path().into()], options: Options::default() });
    let details: Vec<_> = listing.rows.iter().map(|row| &*row.detail).collect();
    assert_eq!(details, ["1 audio file, and 1 passed over", "", "passed over, as it is hidden"]);
    assert_eq!((&*listing.rows[2].name, listing.files().count()), (".hidden.wav", 1));
}
