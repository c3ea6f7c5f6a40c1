//! Writes the capture to a WAV file, in one click.

use std::io::{self, Cursor};
use std::path::{Path, PathBuf};

use crate::disk;
use crate::dsp::Capture;

/// Returns the new file, or what went wrong in words for the user.
pub fn to_music_folder(capture: &Capture) -> Result<PathBuf, String> {
    let home = std::env::home_dir().ok_or("Cannot export, because your home folder is unknown")?;
    let folder = home.join("Music").join("Resinc");
    to_folder(capture, &folder).map_err(|error| format!("Cannot export to {}: {error}", folder.display()))
}

fn to_folder(capture: &Capture, folder: &Path) -> io::Result<PathBuf> {
    let mut file = Cursor::new(Vec::new());
    capture.write_wav(&mut file).map_err(io::Error::other)?;
    disk::write_new(folder, |number| format!("Capture {number:03}.wav"), file.get_ref())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exports_hold_the_body_and_never_replace_each_other() {
        let folder = tempfile::tempdir().unwrap();
        let frames = vec![[9.0, 9.0], [0.5, -0.25], [1.5, 0.0]];
        for (channels, name, expected) in
            [(2, "Capture 001.wav", &[0.5, -0.25, 1.5, 0.0][..]), (1, "Capture 002.wav", &[0.5, 1.5])]
        {
            let capture = Capture {
                rate_hz: 44_100,
                channels,
                lead_in_frames: 1,
                frames: frames.clone(),
                origin: None,
            };
            assert_eq!(to_folder(&capture, folder.path()).unwrap(), folder.path().join(name));
            let reader = hound::WavReader::open(folder.path().join(name)).unwrap();
            assert_eq!((reader.spec().sample_rate, usize::from(reader.spec().channels)), (44_100, channels));
            assert_eq!(reader.into_samples::<f32>().flatten().collect::<Vec<_>>(), expected);
            assert!(to_folder(&capture, &folder.path().join(name)).is_err());
        }
    }
}
