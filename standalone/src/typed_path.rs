//! Paths that no shell has seen: those typed in the window, or written in a route's file.

use std::path::{Path, PathBuf};

/// It counts from `folder`, or from the home folder if it begins with `~`. It may be in quotes, as Windows copies it.
pub fn typed_path(text: &str, folder: &Path) -> PathBuf {
    let text = text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(text);
    let in_home = Path::new(text).strip_prefix("~").ok().zip(dirs::home_dir());
    in_home.map_or_else(|| folder.join(text), |(rest, home)| home.join(rest))
}

#[test]
fn quotes_and_a_tilde_are_understood() {
    let home = dirs::home_dir().unwrap();
    for (text, path) in
        [("a b", "here/a b".into()), ("\"a b\"", "here/a b".into()), ("\"~/a\"", home.join("a"))]
    {
        assert_eq!(typed_path(text, Path::new("here")), path, "{text}");
    }
}
