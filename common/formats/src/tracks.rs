//! Picks one of a file's audio tracks.

use std::num::NonZeroUsize;

use super::error::{Error, Result, Warnings, unsupported};

/// The track that was asked for, counting audio tracks from 1.
#[derive(Clone, Copy, Default)]
pub(super) struct TrackChoice(pub Option<NonZeroUsize>);

impl TrackChoice {
    /// The index to read among `count` tracks. With no choice it is `usual`, and a warning names the others.
    pub fn among(self, count: usize, usual: usize, warnings: &mut Warnings) -> Result<usize> {
        match self.0.map(NonZeroUsize::get) {
            _ if count == 0 => Err(Error::NoSound),
            Some(number) if number > count => {
                Err(unsupported(format!("it has no audio track {number}, only {count}")))
            }
            Some(number) => Ok(number - 1),
            None => {
                if count > 1 {
                    let number = usual + 1;
                    warnings.add(format!(
                        "only track {number} of its {count} audio tracks is read: --track picks another"
                    ));
                }
                Ok(usual)
            }
        }
    }
}
