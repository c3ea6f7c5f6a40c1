//! How a subcommand ends.

/// How a subcommand ended.
pub type Outcome = Result<(), Failure>;

/// Why a subcommand did not succeed. `?` turns any error into [`Failure::Failed`].
#[derive(Debug)]
pub enum Failure {
    /// The work failed for this reason. Exit status 1.
    Failed(String),
    /// Some of the work failed, and the user has been told why. Exit status 1.
    Reported,
    /// The call was wrong for this reason, and nothing was done. Exit status 2.
    Usage(String),
    /// A signal stopped the work. The process ends by that signal, so that a calling script stops too.
    Interrupted,
}

impl<E: std::error::Error> From<E> for Failure {
    fn from(error: E) -> Self {
        Self::Failed(error.to_string())
    }
}
