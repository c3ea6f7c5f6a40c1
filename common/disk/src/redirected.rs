//! The file to which a shell has redirected standard input or standard output.

use std::io;
use std::path::PathBuf;

/// `None` for a pipe or a terminal.
pub fn file_behind_stdin() -> Option<PathBuf> {
    path_of(io::stdin()).filter(|path| path.is_file())
}

/// `None` for a pipe or a terminal.
pub fn file_behind_stdout() -> Option<PathBuf> {
    path_of(io::stdout()).filter(|path| path.is_file())
}

#[cfg(all(unix, not(target_os = "macos")))]
fn path_of(stream: impl std::os::fd::AsRawFd) -> Option<PathBuf> {
    std::fs::canonicalize(format!("/dev/fd/{}", stream.as_raw_fd())).ok()
}

/// There `/dev/fd` holds no links.
#[cfg(target_os = "macos")]
fn path_of(stream: impl std::os::fd::AsRawFd) -> Option<PathBuf> {
    use std::ffi::{CStr, OsStr};
    use std::os::unix::ffi::OsStrExt;

    let mut path = [0_u8; libc::PATH_MAX as usize];
    // SAFETY: F_GETPATH writes at most PATH_MAX bytes.
    let is_found = unsafe { libc::fcntl(stream.as_raw_fd(), libc::F_GETPATH, path.as_mut_ptr()) } != -1;
    let path = CStr::from_bytes_until_nul(&path).ok().filter(|_| is_found)?;
    Some(OsStr::from_bytes(path.to_bytes()).into())
}

#[cfg(windows)]
fn path_of(stream: impl std::os::windows::io::AsRawHandle) -> Option<PathBuf> {
    use std::ffi::OsString;
    use std::os::windows::ffi::OsStringExt;

    use windows_sys::Win32::Storage::FileSystem::{FILE_TYPE_DISK, GetFileType, GetFinalPathNameByHandleW};

    const LONGEST_PATH: u32 = 1 << 15;
    let (handle, mut path) = (stream.as_raw_handle(), vec![0; LONGEST_PATH as usize]);
    // SAFETY: both calls accept any handle, and `path` has the room that is stated.
    let length = unsafe {
        // Asking for the name of a pipe can block.
        (GetFileType(handle) == FILE_TYPE_DISK)
            .then(|| GetFinalPathNameByHandleW(handle, path.as_mut_ptr(), LONGEST_PATH, 0))
    };
    Some(OsString::from_wide(path.get(..length? as usize)?).into())
}
