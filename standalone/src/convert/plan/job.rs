//! What is to become of one input.

use std::path::PathBuf;

use super::destination::Destination;
use super::scan::Found;
use crate::convert::recipe::Recipe;
use crate::convert::{Error, Existing, output};
use crate::formats::{Info, OutputContainer, OutputSpec};

/// One input and its output.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Job {
    /// A file or a pipe.
    pub input: PathBuf,
    /// Where its conversion goes.
    pub output: PathBuf,
    /// The output's container.
    pub container: OutputContainer,
    /// What the input holds and what it will become. A pipe's is unknown until it is read.
    pub formats: Option<(Info, OutputSpec)>,
    /// What will happen.
    pub action: Action,
}

/// What a job will do.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    /// Write the output.
    Convert,
    /// Leave the output that is there.
    Skip,
    /// Fail, for a reason that is known already.
    Fail(Error),
}

impl Job {
    pub(super) fn new(found: &Found, destination: &Destination, recipe: &Recipe) -> Self {
        let (output, container) = destination.name(found, recipe);
        let formats = found.info.clone().and_then(|info| {
            info.map(|info| recipe.output_spec(&info, container).map(|spec| (info, spec))).transpose()
        });
        let action = match (&formats, &output::check_free(&output, recipe.options.existing)) {
            (Err(error), _) | (_, Err(error)) => Action::Fail(error.clone()),
            _ if recipe.options.existing == Existing::Skip && output::is_taken(&output) => Action::Skip,
            _ => Action::Convert,
        };
        Self { input: found.path.clone(), output, container, formats: formats.unwrap_or(None), action }
    }
}
