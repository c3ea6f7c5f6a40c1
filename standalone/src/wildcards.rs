//! Expands `*` and `?` in inputs, which cmd and PowerShell leave to the program.
//!
//! Windows forbids both in a name, so a pattern is never mistaken for a file. Brackets stand for themselves.

use std::fs;
use std::path::{Component, Path, PathBuf};

use wildmatch::WildMatch;

use crate::convert::natural_key;
use crate::text::printable_path;

/// An input that leads to no file.
#[derive(Debug, thiserror::Error)]
pub enum BadInput {
    #[error("no file matches {}", printable_path(.0))]
    NoMatch(PathBuf),
    #[error(r"{}: a quoted path must not end in \, which Windows takes to escape the quote", printable_path(.0))]
    EscapedQuote(PathBuf),
}

/// On Windows, replaces each pattern by its matches. Elsewhere the shell has done so.
pub fn expand(inputs: &mut Vec<PathBuf>) -> Result<(), BadInput> {
    if cfg!(windows) {
        *inputs = inputs.iter().map(|input| matches(input)).collect::<Result<Vec<_>, _>>()?.concat();
    }
    Ok(())
}

fn matches(pattern: &Path) -> Result<Vec<PathBuf>, BadInput> {
    if pattern.to_string_lossy().contains('"') {
        return Err(BadInput::EscapedQuote(pattern.into()));
    }
    if pattern.components().all(|part| wild_name(part).is_none()) {
        return Ok(vec![pattern.into()]);
    }
    let mut paths = pattern.components().fold(vec![PathBuf::new()], |folders, part| match wild_name(part) {
        Some(name) => folders.iter().flat_map(|folder| matches_in(folder, name)).collect(),
        None => folders.iter().map(|folder| folder.join(part)).collect(),
    });
    let wants_folders = pattern.to_string_lossy().ends_with(std::path::is_separator);
    paths.retain(|path| if wants_folders { path.is_dir() } else { path.symlink_metadata().is_ok() });
    if paths.is_empty() { Err(BadInput::NoMatch(pattern.into())) } else { Ok(paths) }
}

/// The `?` of a `\\?\` prefix is no wildcard.
fn wild_name(part: Component<'_>) -> Option<&str> {
    let Component::Normal(name) = part else { return None };
    name.to_str().filter(|name| name.contains(['*', '?']))
}

/// In the order that a folder is converted in. Only a pattern with a leading dot matches hidden files.
fn matches_in(folder: &Path, pattern: &str) -> Vec<PathBuf> {
    let matcher = WildMatch::new_case_insensitive(pattern);
    let is_seen = |name: &str| pattern.starts_with('.') || !resinc_disk::is_hidden(&folder.join(name));
    let fits = |name: &str| matcher.matches(name) && is_seen(name);
    let entries = fs::read_dir(Path::new(".").join(folder)).into_iter().flatten().flatten();
    let mut names: Vec<_> =
        entries.map(|entry| entry.file_name()).filter(|name| fits(&name.to_string_lossy())).collect();
    names.sort_by_cached_key(|name| natural_key(name));
    names.into_iter().map(|name| folder.join(name)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_match_in_any_case_and_in_natural_order() {
        let top = tempfile::tempdir().unwrap();
        for name in ["a/Take 10.WAV", "a/take 2.wav", "a/._take 2.wav", "a/notes.txt", "b [x]/É.wav", "c.wav"]
        {
            fs::create_dir_all(top.path().join(name).parent().unwrap()).unwrap();
            fs::write(top.path().join(name), "").unwrap();
        }
        for (pattern, names) in [
            ("a/*.wav", &["a/take 2.wav", "a/Take 10.WAV"][..]),
            ("a/take ?.wav", &["a/take 2.wav"]),
            ("*[x]/é*", &["b [x]/É.wav"]),
            ("*/notes.txt", &["a/notes.txt"]),
            ("*/", &["a", "b [x]"]),
            ("absent.wav", &["absent.wav"]),
        ] {
            let wanted: Vec<_> = names.iter().map(|name| top.path().join(name)).collect();
            assert_eq!(matches(&top.path().join(pattern)).unwrap(), wanted, "{pattern}");
        }
        assert!(matches(&top.path().join("a/*.flac")).unwrap_err().to_string().ends_with("*.flac"));
    }
}
