//! The lines of the file list: what each input holds, and what will become of it.

use std::collections::HashSet;
use std::path::{MAIN_SEPARATOR_STR, Path, PathBuf};

use walkdir::WalkDir;

use crate::app::words;
use crate::convert::{Action, Batch, Copy, Job, Options, PassedOver, command_line};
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

/// A file, a folder above its files, or a file that is copied or passed over.
#[derive(Default)]
pub struct Row {
    pub path: PathBuf,
    pub name: String,
    pub detail: String,
    /// Whether it was added itself, not found in a folder.
    pub is_input: bool,
    pub info: Option<Info>,
    pub output_hz: Option<u32>,
    /// `None` for all but a file that is to be converted.
    pub action: Option<Action>,
    /// What is known to be wrong with a copy.
    pub warnings: Vec<String>,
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

        let is_planned = refusal.is_none();
        let tracks =
            batches.iter().flat_map(|batch| batch.jobs().chunk_by(|one, next| one.input == next.input));
        let mut files = tracks.flat_map(|jobs| Row::of_files(jobs, is_planned)).peekable();
        let mut rows = Vec::new();
        for input in inputs {
            let found: Vec<Row> =
                std::iter::from_fn(|| files.next_if(|row| row.path.starts_with(input))).collect();
            let passed_over: Vec<_> = batches
                .iter()
                .flat_map(Batch::passed_over)
                .filter(|file| file.path.starts_with(input))
                .collect();
            let is_passed_over = matches!(passed_over[..], [file] if file.path == *input);
            if !is_passed_over && !matches!(found[..], [ref row] if row.path == *input) {
                let name = words::file_name(input) + MAIN_SEPARATOR_STR;
                let mut detail = words::count(found.len(), "audio file");
                if !passed_over.is_empty() {
                    detail += &format!(", and {} passed over", passed_over.len());
                }
                rows.push(Row { path: input.clone(), name, detail, is_input: true, ..Row::default() });
            }
            let copies = batches.iter().flat_map(Batch::copies).filter(|copy| copy.input.starts_with(input));
            let others = passed_over.into_iter().map(Row::passed_over).chain(copies.map(Row::of_copy));
            rows.extend(found.into_iter().chain(others).map(|row| row.within(input)));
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
    fn passed_over(PassedOver { path, reason, .. }: &PassedOver) -> Self {
        Self { path: path.clone(), detail: format!("passed over, as {reason}"), ..Self::default() }
    }

    fn of_copy(copy: &Copy) -> Self {
        let warnings = if let Action::Fail(error) = &copy.action {
            vec![error.to_string()]
        } else {
            copy.warnings.clone()
        };
        Self { path: copy.input.clone(), detail: "goes along".into(), warnings, ..Self::default() }
    }

    /// A row for each file that these jobs read: several jobs split one file, and one job may merge several.
    fn of_files(jobs: &[Job], is_planned: bool) -> Vec<Self> {
        let (job, output) =
            (&jobs[0], jobs[0].formats.as_ref().map(|(_, output)| output).filter(|_| is_planned));
        let outcome = output.map_or(String::new(), |output| {
            let (rate, name) = (words::kilohertz(output.rate_hz), words::file_name(&job.output));
            let others = if jobs.len() > 1 { format!(" and {} more", jobs.len() - 1) } else { String::new() };
            format!("  →  {rate} · {} · {name}{others}", output.format)
        });
        // What will happen to the file is the most pressing of what will happen to its channels.
        let urgency = |action: &&Action| (matches!(action, Action::Fail(_)), **action == Action::Convert);
        let action = jobs.iter().map(|job| &job.action).rev().max_by_key(urgency);
        let row = |(path, info): (PathBuf, Option<Info>)| Self {
            path,
            detail: info.as_ref().map_or(String::new(), |info| words::shape(info) + &outcome),
            output_hz: output.map(|output| output.rate_hz),
            action: if is_planned || info.is_none() { action.cloned() } else { Some(Action::Convert) },
            info,
            ..Self::default()
        };
        match &job.merged[..] {
            [] => vec![row((job.input.clone(), job.formats.as_ref().map(|(info, _)| info.clone())))],
            merged => merged.iter().cloned().map(row).collect(),
        }
    }

    /// Names it by its place in the file or folder that was added.
    fn within(self, input: &Path) -> Self {
        let is_input = self.path == input;
        let name = match self.path.strip_prefix(input) {
            Ok(inside) if !is_input => printable_path(inside),
            _ => words::file_name(input),
        };
        Self { name, is_input, ..self }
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
