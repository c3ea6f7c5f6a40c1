//! The names that Windows forbids, its long paths, and files that it holds or hides.

use std::ffi::OsString;
use std::io::{self, ErrorKind};
use std::path::{self, Component, Path, PathBuf, Prefix};

const LONGEST_NAME: usize = 255;

/// Refuses a path to which Windows would not write. Elsewhere it does nothing.
pub fn check_target(path: &Path) -> io::Result<()> {
    check_name(path)?;
    check_not_held(path)
}

/// Refuses a new name that Windows forbids, or would change. Elsewhere it does nothing.
pub fn check_name(path: &Path) -> io::Result<()> {
    let new_parts = path.ancestors().take_while(|part| cfg!(windows) && !part.is_dir());
    match new_parts.filter_map(Path::file_name).find_map(|name| objection(&name.to_string_lossy())) {
        Some(objection) => Err(io::Error::new(ErrorKind::InvalidFilename, objection)),
        None => Ok(()),
    }
}

fn objection(name: &str) -> Option<String> {
    let stem = name.split('.').next().unwrap_or_default().trim_end_matches(' ').to_uppercase();
    let port = stem.strip_prefix("COM").or(stem.strip_prefix("LPT"));
    let is_port =
        port.is_some_and(|number| number.parse().is_ok_and(|digit: char| "123456789¹²³".contains(digit)));
    if name.contains('"') {
        Some(r#"Windows forbids " in a name; a quoted path must not end in \"#.into())
    } else if let Some(sign) = name.chars().find(|&sign| "<>:|?*".contains(sign) || sign < ' ') {
        Some(format!("Windows forbids {} in a name", sign.escape_debug()))
    } else if name.ends_with(['.', ' ']) {
        Some("Windows forbids a name that ends in a dot or a space".into())
    } else if is_port || ["AUX", "CON", "CONIN$", "CONOUT$", "NUL", "PRN"].contains(&stem.as_str()) {
        Some(format!("Windows keeps the name {stem} for a device"))
    } else if name.encode_utf16().count() > LONGEST_NAME {
        Some(format!("Windows forbids a name of more than {LONGEST_NAME} characters"))
    } else {
        None
    }
}

/// A rename needs leave to delete the earlier file, which a program that has it open may withhold.
#[cfg(windows)]
fn check_not_held(path: &Path) -> io::Result<()> {
    use std::os::windows::fs::OpenOptionsExt;

    use windows_sys::Win32::Storage::FileSystem::DELETE;
    const SHARING_VIOLATION: i32 = 32;
    match std::fs::File::options().access_mode(DELETE).open(path) {
        Err(error) if error.raw_os_error() == Some(SHARING_VIOLATION) => {
            Err(io::Error::new(ErrorKind::ResourceBusy, "another program has it open"))
        }
        _ => Ok(()),
    }
}

#[cfg(not(windows))]
fn check_not_held(_: &Path) -> io::Result<()> {
    Ok(())
}

/// Whether a file's name starts with a dot, or Windows has it marked as hidden.
pub fn is_hidden(path: &Path) -> bool {
    #[cfg(windows)]
    {
        use std::os::windows::fs::MetadataExt;

        use windows_sys::Win32::Storage::FileSystem::FILE_ATTRIBUTE_HIDDEN;
        if path.symlink_metadata().is_ok_and(|found| found.file_attributes() & FILE_ATTRIBUTE_HIDDEN != 0) {
            return true;
        }
    }
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
}

/// The `\\?\` form, which may pass 260 characters. The standard library uses it unasked, but tempfile does not.
pub(crate) fn of_any_length(path: &Path) -> io::Result<PathBuf> {
    let path = if cfg!(windows) { path::absolute(path)? } else { path.into() };
    let mut long = OsString::from(r"\\?\");
    let Some(Component::Prefix(prefix)) = path.components().next() else { return Ok(path) };
    match prefix.kind() {
        Prefix::Disk(drive) => long.push(format!("{}:", char::from(drive))),
        Prefix::UNC(server, share) => long.push(Path::new("UNC").join(server).join(share)),
        _ => return Ok(path),
    }
    Ok(Path::new(&long).join(PathBuf::from_iter(path.components().skip(1))))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_names_that_windows_forbids_are_refused() {
        let too_long = "🎹".repeat(128);
        for (name, word) in [
            ("take 1:30.wav", "forbids :"),
            ("why?.wav", "forbids ?"),
            ("out\" -r 48k", "must not end in \\"),
            ("bell\x07.wav", "forbids \\u{7}"),
            ("etc.", "ends in a dot"),
            ("Aux.48k.wav", "AUX"),
            ("nul .wav", "NUL"),
            ("com1", "COM1"),
            ("LPT².flac", "LPT²"),
            (&too_long, "255"),
        ] {
            assert!(objection(name).is_some_and(|objection| objection.contains(word)), "{name}");
        }
        for name in
            ["Aux 1.wav", "conga.wav", "com10.wav", "com.wav", ".nul", "C#4 [é] & co.wav", &"é".repeat(255)]
        {
            assert_eq!(objection(name), None, "{name}");
        }
    }

    #[cfg(windows)]
    #[test]
    fn paths_on_drives_and_shares_get_their_long_form() {
        for (path, long) in [
            (r"C:/a/../b\c.wav", r"\\?\C:\b\c.wav"),
            (r"\\nas\audio\b\c.wav", r"\\?\UNC\nas\audio\b\c.wav"),
            (r"\\?\D:\c.wav", r"\\?\D:\c.wav"),
        ] {
            assert_eq!(of_any_length(Path::new(path)).unwrap().as_os_str(), long);
        }
    }
}
