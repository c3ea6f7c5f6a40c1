//! The files with no sound that go along into the output folder, and what a conversion makes false in them.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::{Action, Job};
use crate::convert::output::write_whole;
use crate::convert::recipe::Recipe;
use crate::convert::report::{Error, Result};
use crate::convert::{Existing, Options};
use crate::units::Speed;

/// Instrument maps and editors' files, whose positions are counts of frames.
const COUNT_FRAMES: &str =
    "adg adv akp asd dspreset ecw exs gig kmp multisample nki nkm peak pkf reapeaks sf2 sfk sfl sxt toc xpm";
/// Text that counts frames only if it has one of [`FRAME_WORDS`].
const MAY_COUNT_FRAMES: &str = "json sfz xml";
const FRAME_WORDS: [&str; 8] =
    ["offset", "end=", "loop_start", "loopstart", "loop_end", "loopend", "_samples", "samplestart"];
const COUNT_TIME: &str = "cue lrc srt toc vtt";
const NAME_AUDIO: &str = "cue dspreset exs m3u m3u8 nki pls sfz toc xspf";
const SUM_AUDIO: &str = "accurip ffp md5 sfv sha1 sha256 st5";

/// A file that is copied as it is.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Copy {
    /// The file.
    pub input: PathBuf,
    /// Its copy.
    pub output: PathBuf,
    /// What will happen. [`Action::Convert`] writes the copy.
    pub action: Action,
    /// What it says of the audio that is no longer true.
    pub warnings: Vec<String>,
}

impl Copy {
    /// Takes each file with its path within the `folder`.
    pub(super) fn plan(
        files: Vec<(PathBuf, PathBuf)>,
        folder: &Path,
        jobs: &[Job],
        recipe: &Recipe,
    ) -> Vec<Self> {
        let options: &Options = &recipe.options;
        let moves_times = options.playing_speed() != Speed::NORMAL
            || options.speed_curve.is_some()
            || options.relabel
            || options.sectors;
        let inputs = || jobs.iter().filter_map(|job| job.formats.as_ref());
        let moves_frames = options.sectors || inputs().any(|(input, _)| !recipe.is_copied(input));
        let renames = jobs.iter().any(|job| job.input.file_name() != job.output.file_name());
        let copy = |(input, relative): (PathBuf, PathBuf)| {
            let counts_frames = || {
                is_one_of(&input, COUNT_FRAMES)
                    || (is_one_of(&input, MAY_COUNT_FRAMES) && has_frame_words(&input))
            };
            let faults = [
                (moves_frames && counts_frames(), "it counts frames, and those of the audio have moved"),
                (moves_times && is_one_of(&input, COUNT_TIME), "it counts time, and the audio's has moved"),
                (renames && is_one_of(&input, NAME_AUDIO), "it names audio files, and some have new names"),
                (is_one_of(&input, SUM_AUDIO), "its checksums are those of the old files"),
            ];
            let warnings = faults
                .iter()
                .filter(|(applies, _)| *applies)
                .map(|(_, why)| format!("copied as it is, but {why}"));
            let output = folder.join(relative);
            Self {
                action: Action::on(&output, options.existing),
                warnings: warnings.collect(),
                input,
                output,
            }
        };
        files.into_iter().map(copy).collect()
    }

    /// Returns false if it is skipped.
    pub(in crate::convert) fn make(&self, existing: Existing) -> Result<bool> {
        match &self.action {
            Action::Convert => {
                write_whole(&self.output, existing, &mut File::open(&self.input).map_err(Error::new)?)
            }
            Action::Skip => Ok(false),
            Action::Fail(error) => Err(error.clone()),
        }
    }
}

fn is_one_of(path: &Path, extensions: &str) -> bool {
    path.extension()
        .is_some_and(|own| extensions.split(' ').any(|extension| own.eq_ignore_ascii_case(extension)))
}

fn has_frame_words(path: &Path) -> bool {
    let mut bytes = Vec::new();
    // A file that cannot be read is reported when it is copied.
    _ = File::open(path).and_then(|file| file.take(16 << 20).read_to_end(&mut bytes));
    let text = String::from_utf8_lossy(&bytes).to_lowercase();
    FRAME_WORDS.iter().any(|word| text.contains(word))
}
