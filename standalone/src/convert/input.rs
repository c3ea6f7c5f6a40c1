//! Opens files and pipes for reading.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::thread;
use std::time::Duration;

use tempfile::{NamedTempFile, TempPath};

use super::PIPE;
use super::report::{Error, Result};
use super::unfinished::Listed;
use crate::formats::{self, ReadOptions, Reader};
use crate::text::printable_path;

/// Whether `path` can be read or written only once, from start to end.
pub fn is_pipe(path: &Path) -> bool {
    path.as_os_str() == PIPE || path.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// The length of a file, by its header or else by reading it.
pub fn count_frames(path: &Path, options: ReadOptions) -> formats::Result<u64> {
    let mut reader = Reader::open_with(path, options)?;
    if let Some(frames) = reader.info().frames {
        return Ok(frames);
    }
    let (mut samples, mut total) = (vec![0.0; 1 << 15], 0);
    while let frames @ 1.. = reader.read(&mut samples)? {
        total += frames as u64;
    }
    Ok(total)
}

/// Somewhere to read audio from.
pub struct Input {
    pub path: PathBuf,
    options: ReadOptions,
    /// A pipe's contents, if they are needed more than once.
    copy: Option<(TempPath, Listed)>,
    cancel: Arc<AtomicBool>,
}

impl Input {
    pub fn new(path: &Path, options: ReadOptions, rereads: bool, cancel: &Arc<AtomicBool>) -> Result<Self> {
        let copy_pipe = || {
            let mut file = NamedTempFile::with_prefix("resinc-")?;
            let listed = Listed::new(file.path());
            io::copy(&mut Pipe::open(path, cancel)?, &mut file)?;
            io::Result::Ok((file.into_temp_path(), listed))
        };
        let copy = (rereads && is_pipe(path)).then(copy_pipe).transpose();
        let copy =
            copy.map_err(|error| Error::new(error).within("cannot keep the pipe in a temporary file"))?;
        Ok(Self { path: path.into(), options, copy, cancel: cancel.clone() })
    }

    pub fn open(&self) -> Result<Reader> {
        let path = self.copy.as_ref().map_or(&*self.path, |(copy, _)| copy);
        if !is_pipe(path) {
            return Reader::open_with(path, self.options).map_err(Error::new);
        }
        let pipe = Box::new(Pipe::open(path, &self.cancel).map_err(Error::new)?);
        Reader::from_pipe_with(pipe, self.options).map_err(Error::new)
    }

    /// An error that stops other inputs too must say which one it came from.
    pub fn blame(&self, has_company: bool, error: Error) -> Error {
        if has_company { error.within(printable_path(&self.path)) } else { error }
    }

    /// Whether it can be opened again.
    pub fn can_reread(&self) -> bool {
        self.copy.is_some() || !is_pipe(&self.path)
    }

    pub fn check_cancelled(&self) -> Result<()> {
        if self.cancel.load(Ordering::Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }
}

/// A pipe that is read by a thread of its own, so that a silent writer cannot hold up cancelling.
struct Pipe {
    pieces: Receiver<io::Result<Vec<u8>>>,
    piece: Cursor<Vec<u8>>,
    cancel: Arc<AtomicBool>,
}

impl Pipe {
    const PIECE_BYTES: usize = 1 << 16;
    const PATIENCE: Duration = Duration::from_millis(50);

    fn open(path: &Path, cancel: &Arc<AtomicBool>) -> io::Result<Self> {
        let (sender, pieces) = sync_channel(4);
        let path = path.to_owned();
        thread::Builder::new().spawn(move || {
            if let Err(error) = Self::pump(&path, &sender) {
                let _ = sender.send(Err(error));
            }
        })?;
        Ok(Self { pieces, piece: Cursor::default(), cancel: cancel.clone() })
    }

    fn pump(path: &Path, sender: &SyncSender<io::Result<Vec<u8>>>) -> io::Result<()> {
        let mut pipe: Box<dyn Read> =
            if path.as_os_str() == PIPE { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
        let mut buffer = vec![0; Self::PIECE_BYTES];
        loop {
            match pipe.read(&mut buffer) {
                Ok(bytes) if bytes == 0 || sender.send(Ok(buffer[..bytes].to_vec())).is_err() => {
                    return Ok(());
                }
                Err(error) if error.kind() != io::ErrorKind::Interrupted => return Err(error),
                _ => {}
            }
        }
    }
}

impl Read for Pipe {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.piece.position() == self.piece.get_ref().len() as u64 {
            if self.cancel.load(Ordering::Relaxed) {
                return Err(io::Error::other(Error::Cancelled));
            }
            match self.pieces.recv_timeout(Self::PATIENCE) {
                Ok(piece) => self.piece = Cursor::new(piece?),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        self.piece.read(buffer)
    }
}
