//! Finds outputs that would land on an input or on each other.

use std::collections::{HashMap, HashSet};
use std::path::{Component, Path, PathBuf};

use resinc_disk::{file_behind_stdin, file_behind_stdout};

use super::{Copy, Job};
use crate::convert::{Options, PIPE, PlanError};
use crate::text::printable_path;

pub fn refuse(jobs: &[Job], copies: &[Copy], options: &Options) -> Result<(), PlanError> {
    let named = [&options.bank, &options.speed_curve].into_iter().flatten();
    let others = named.chain(copies.iter().map(|copy| &copy.input)).map(PathBuf::as_path);
    let inputs = jobs.iter().flat_map(Job::inputs).chain(others);
    let inputs: HashSet<_> = inputs.filter_map(file_behind).map(|file| identity(&file)).collect();
    let is_piped = jobs.iter().any(|job| job.output.as_os_str() == PIPE);
    if is_piped && file_behind_stdout().is_some_and(|file| inputs.contains(&identity(&file))) {
        return Err(PlanError::new("standard output leads to an input, and an input is never overwritten"));
    }
    let mut makers = HashMap::new();
    // An input that cannot be read makes nothing, and nor does one whose name was found to be another's.
    let writing = jobs.iter().filter(|job| job.formats.is_some() || job.action == super::Action::Convert);
    let routes = (writing.map(|job| (&*job.input, &job.output)))
        .chain(copies.iter().map(|copy| (&*copy.input, &copy.output)))
        .chain(options.report.iter().map(|report| (Path::new("the report"), report)));
    for (input, output) in routes.filter(|(_, output)| output.as_os_str() != PIPE) {
        let (name, output) = (printable_path(output), identity(output));
        if inputs.contains(&output) {
            return Err(PlanError::new(format!("{name} is an input, and an input is never overwritten")));
        }
        if let Some(other) = makers.insert(output, input) {
            let (first, second) = (printable_path(other), printable_path(input));
            let has_trees =
                options.output.is_some() && !options.keep_folders && other.parent() != input.parent();
            let advice = if has_trees { ": --keep-folders keeps input folders apart" } else { "" };
            return Err(PlanError::new(format!(
                "{first} and {second} would both be written to {name}{advice}"
            )));
        }
    }
    Ok(())
}

/// The file that an input reads.
fn file_behind(input: &Path) -> Option<PathBuf> {
    if input.as_os_str() == PIPE { file_behind_stdin() } else { input.is_file().then(|| input.into()) }
}

/// One spelling for all the paths that lead to a file, whether or not it exists yet.
pub fn identity(path: &Path) -> PathBuf {
    let path = resolve(path);
    // These systems' names usually ignore case.
    match path.to_str() {
        Some(text) if cfg!(any(windows, target_os = "macos")) => text.to_lowercase().into(),
        _ => path,
    }
}

fn resolve(path: &Path) -> PathBuf {
    let path = if path.as_os_str().is_empty() { Path::new(".") } else { path };
    path.canonicalize().unwrap_or_else(|_| {
        let mut components = path.components();
        let joined = match components.next_back() {
            Some(Component::Normal(name)) => resolve(components.as_path()).join(name),
            Some(Component::ParentDir) => resolve(components.as_path()).parent().unwrap_or(path).into(),
            _ => path.into(),
        };
        // `new/../link` leads somewhere only once `new` is out of the way.
        if path.components().any(|component| component == Component::ParentDir) {
            joined.canonicalize().unwrap_or(joined)
        } else {
            joined
        }
    })
}
