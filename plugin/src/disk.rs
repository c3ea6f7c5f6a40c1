//! Users' small files: read within a limit, and written whole or not at all.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

pub use resinc_disk::write_whole as write;
use resinc_units::text::printable_path;

/// Refuses a folder, and a pipe or a device, which could keep a reader waiting for ever.
pub fn check_is_file(path: &Path) -> io::Result<()> {
    if fs::metadata(path)?.is_file() { Ok(()) } else { Err(io::Error::other("it is not a file")) }
}

pub fn read_text(path: &Path, max_bytes: u64) -> io::Result<String> {
    check_is_file(path)?;
    let mut bytes = Vec::new();
    if File::open(path)?.take(max_bytes + 1).read_to_end(&mut bytes)? as u64 > max_bytes {
        return Err(io::Error::other(format!("it is larger than {} kB", max_bytes / 1000)));
    }
    String::from_utf8(bytes).map_err(|_| io::Error::other("it is not UTF-8 text"))
}

/// Writes to the first of `name(1)`, `name(2)`, ... that is free in `folder`, which it makes.
pub fn write_new(folder: &Path, name: impl Fn(u32) -> String, bytes: &[u8]) -> io::Result<PathBuf> {
    fs::create_dir_all(folder)?;
    let free = (1..).map(|number| folder.join(name(number))).find(|path| path.symlink_metadata().is_err());
    let path = free.ok_or(ErrorKind::AlreadyExists)?;
    write(&path, bytes, false).map(|()| path)
}

/// A file's name without its folders, safe to show, and short enough to leave room for what is said of it.
pub fn shown_name(path: &Path) -> String {
    const MOST_CHARACTERS: usize = 80;
    let name = printable_path(path.file_name().map_or(path, Path::new));
    name.char_indices().nth(MOST_CHARACTERS).map_or(name.clone(), |(end, _)| format!("{}…", &name[..end]))
}

/// What is left of `name` for any file system.
pub fn file_stem(name: &str) -> String {
    let safe =
        |character: char| if character.is_alphanumeric() || character == '-' { character } else { ' ' };
    Vec::from_iter(String::from_iter(name.chars().take(40).map(safe)).split_whitespace()).join(" ")
}

/// Reads a path as file managers and terminals copy it: bare, in quotes, as a `file://` address, or from `~`.
pub fn pasted_path(text: &str) -> Result<PathBuf, String> {
    let text = text.trim();
    let text =
        ['"', '\''].iter().find_map(|quote| text.strip_prefix(*quote)?.strip_suffix(*quote)).unwrap_or(text);
    let path = match (text.strip_prefix("file://"), text.strip_prefix("~/").zip(std::env::home_dir())) {
        (Some(address), _) => {
            let path = percent_encoding::percent_decode_str(address).decode_utf8_lossy();
            path.strip_prefix('/').filter(|_| cfg!(windows)).unwrap_or(&path).into()
        }
        (_, Some((rest, home))) => home.join(rest),
        _ => PathBuf::from(text),
    };
    // A host's working folder is nowhere that a user knows of.
    if path.is_absolute() {
        Ok(path)
    } else {
        Err(format!("\"{text}\" is not a whole path, from the top folder"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[cfg(unix)]
    #[test]
    fn a_path_is_read_however_it_was_copied() {
        for text in ["/a b/é%.wav", " '/a b/é%.wav'\n", "\"/a b/é%.wav\"", "file:///a%20b/%C3%A9%25.wav"] {
            assert_eq!(pasted_path(text), Ok("/a b/é%.wav".into()), "{text}");
        }
        assert!(pasted_path("kick.wav").is_err());
    }

    #[test]
    fn a_file_is_replaced_only_when_asked_and_read_only_within_its_limit() {
        let folder = tempfile::tempdir().unwrap();
        let path = write_new(folder.path(), |number| number.to_string(), b"first").unwrap();
        assert!(write(&path, b"second", false).is_err());
        assert_eq!(read_text(&path, 5).unwrap(), "first");
        write(&path, b"second", true).unwrap();
        assert!(read_text(&path, 5).unwrap_err().to_string().contains("larger"));
        assert!(read_text(folder.path(), 5).is_err());
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
