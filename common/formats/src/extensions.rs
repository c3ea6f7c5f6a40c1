//! The names of audio files, whether we read them or ffmpeg does.

use std::path::Path;

use super::{FileType, foreign};

/// Whether a path is named as audio or video: raw, readable or neither.
pub fn has_audio_extension(path: &Path) -> bool {
    FileType::of_path(path).is_some() || foreign::is_named(path)
}

/// The extensions of all that can be opened with nothing said about it, by ffmpeg included.
pub fn readable_extensions() -> impl Iterator<Item = &'static str> {
    FileType::self_describing().flat_map(|row| row.extensions).copied().chain(foreign::extensions())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn audio_is_known_by_its_name_and_no_name_is_both_ours_and_foreign() {
        for extension in crate::FILE_TYPES.iter().flat_map(|row| row.extensions) {
            assert!(!foreign::is_named(&Path::new("a").with_extension(extension)));
        }
        assert_eq!(
            ["a.Wma", "a.pcm", "a.txt", "wav"].map(|name| has_audio_extension(name.as_ref())),
            [true, true, false, false]
        );
    }
}
