//! Gets a file onto the disk, so that a power cut cannot take both it and the file that it replaces.

use std::fs::File;
use std::io::{self, ErrorKind};

/// Flushes as far as the file system can. One that cannot be asked to is no error.
pub fn flush(file: &File) -> io::Result<()> {
    first_accepted(&[&|| file.sync_all(), &|| plain_sync(file)])
}

/// A real failure is never tried again: the system reports lost data only once.
fn first_accepted(ways: &[&dyn Fn() -> io::Result<()>]) -> io::Result<()> {
    ways.iter().map(|way| way()).find(|answer| !answer.as_ref().is_err_and(is_refusal)).unwrap_or(Ok(()))
}

fn is_refusal(error: &io::Error) -> bool {
    #[cfg(unix)]
    let codes = [libc::ENOTSUP, libc::ENOTTY];
    // ERROR_INVALID_FUNCTION and ERROR_NOT_SUPPORTED.
    #[cfg(windows)]
    let codes = [1, 50];
    matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput)
        || error.raw_os_error().is_some_and(|code| codes.contains(&code))
}

/// On macOS `sync_all` also empties the drive's own cache, which network shares refuse to do. They accept this.
#[cfg(target_os = "macos")]
fn plain_sync(file: &File) -> io::Result<()> {
    use std::os::fd::AsRawFd;
    // SAFETY: the descriptor is open for as long as the file is borrowed.
    if unsafe { libc::fsync(file.as_raw_fd()) } == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}

#[cfg(not(target_os = "macos"))]
fn plain_sync(_: &File) -> io::Result<()> {
    Err(ErrorKind::Unsupported.into())
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_refusal_leads_to_the_next_way_and_a_failure_stands() {
        let fails = |code| move || Err(io::Error::from_raw_os_error(code));
        let code = |answer: io::Result<()>| answer.err().and_then(|error| error.raw_os_error());
        for refusal in [libc::ENOTSUP, libc::ENOTTY, libc::EINVAL] {
            assert_eq!(code(first_accepted(&[&fails(refusal), &fails(libc::ENOSPC)])), Some(libc::ENOSPC));
            assert_eq!(code(first_accepted(&[&fails(refusal), &fails(refusal)])), None);
        }
        assert_eq!(code(first_accepted(&[&fails(libc::EIO), &|| Ok(())])), Some(libc::EIO));
    }
}
