//! Bytes from a file or a pipe, with a look ahead.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

pub(super) trait ReadSeek: Read + Seek + Send {}
impl<T: Read + Seek + Send> ReadSeek for T {}

enum Input {
    /// Several sources may share a file, so each keeps its own offset.
    File {
        file: Arc<Mutex<Box<dyn ReadSeek>>>,
        offset: u64,
    },
    Pipe(Box<dyn Read + Send>),
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let result = match self {
                Self::File { file, offset } => {
                    let mut file = file.lock().unwrap_or_else(PoisonError::into_inner);
                    file.seek(SeekFrom::Start(*offset))?;
                    file.read(buffer).inspect(|&read| *offset += read as u64)
                }
                Self::Pipe(pipe) => pipe.read(buffer),
            };
            if !result.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::Interrupted) {
                return result;
            }
        }
    }
}

/// Headers and packets are read through a buffer; large reads go around it.
const AHEAD_BYTES: usize = 16 << 10;

pub(super) struct Source {
    input: Input,
    ahead: Vec<u8>,
    ahead_used: usize,
    position: u64,
    /// Nothing is read from here on.
    end: u64,
}

impl Source {
    /// A named pipe or a device is opened as the pipe that it is.
    pub fn open(path: &Path) -> io::Result<Self> {
        let file = File::open(path)?;
        if file.metadata()?.is_file() {
            Self::seekable(Box::new(file))
        } else {
            Ok(Self::pipe(Box::new(file)))
        }
    }

    pub fn seekable(mut file: Box<dyn ReadSeek>) -> io::Result<Self> {
        let end = file.seek(SeekFrom::End(0))?;
        Ok(Self::new(Input::File { file: Arc::new(Mutex::new(file)), offset: 0 }, 0, end))
    }

    /// Bytes that another container holds, read as a pipe is.
    pub fn of_bytes(bytes: Vec<u8>) -> Self {
        Self::pipe(Box::new(io::Cursor::new(bytes)))
    }

    pub fn pipe(pipe: Box<dyn Read + Send>) -> Self {
        Self::new(Input::Pipe(pipe), 0, u64::MAX)
    }

    fn new(input: Input, position: u64, end: u64) -> Self {
        Self { input, ahead: Vec::new(), ahead_used: 0, position, end }
    }

    /// A second source of the same file, standing at `position`. A pipe has none.
    pub fn fork(&self, position: u64) -> Option<Self> {
        let Input::File { file, .. } = &self.input else { return None };
        Some(Self::new(Input::File { file: file.clone(), offset: position }, position, self.end))
    }

    /// All that is left, for another reader. A pipe gives it up, and seems to end here.
    pub fn split_off(&mut self) -> Self {
        let ended = Self::new(Input::Pipe(Box::new(io::empty())), self.position, self.position);
        self.fork(self.position).unwrap_or_else(|| std::mem::replace(self, ended))
    }

    /// Hides whatever follows the next `bytes`.
    pub fn end_after(&mut self, bytes: u64) {
        self.end = self.end.min(self.position.saturating_add(bytes));
    }

    /// Goes to the end that [`end_after`](Self::end_after) gave a pipe, and shows what follows again.
    pub fn uncover_pipe(&mut self) -> io::Result<()> {
        self.skip(u64::MAX)?;
        self.end = u64::MAX;
        Ok(())
    }

    pub fn position(&self) -> u64 {
        self.position
    }

    /// The bytes that are left, unless this is a pipe.
    pub fn remaining(&self) -> Option<u64> {
        (!self.is_pipe()).then(|| self.end.saturating_sub(self.position))
    }

    pub fn is_pipe(&self) -> bool {
        matches!(self.input, Input::Pipe(_))
    }

    fn before_end(&self, count: usize) -> usize {
        self.end.saturating_sub(self.position).min(count as u64) as usize
    }

    /// The next `count` bytes, or all that are left, without using them up.
    pub fn peek(&mut self, count: usize) -> io::Result<&[u8]> {
        let count = self.before_end(count);
        if self.ahead.len() - self.ahead_used < count {
            self.ahead.drain(..self.ahead_used);
            self.ahead_used = 0;
            let mut held = self.ahead.len();
            // Twice as much, so that many large looks do not move the buffer each time.
            self.ahead.resize(self.before_end((2 * count).max(AHEAD_BYTES)), 0);
            let mut result = Ok(1);
            while held < count && matches!(result, Ok(1..)) {
                result = self.input.read(&mut self.ahead[held..]).inspect(|read| held += read);
            }
            self.ahead.truncate(held);
            result?;
        }
        let held = &self.ahead[self.ahead_used..];
        Ok(&held[..count.min(held.len())])
    }

    /// Fills `buffer` unless the input ends first, and returns the bytes read.
    pub fn fill(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut filled = 0;
        while filled < buffer.len() {
            match self.read(&mut buffer[filled..])? {
                0 => break,
                read => filled += read,
            }
        }
        Ok(filled)
    }

    /// Up to `count` bytes. Memory grows with what is there, not with what a header claims.
    pub fn take_bytes(&mut self, count: u64) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::with_capacity(count.min(self.remaining().unwrap_or(0)) as usize);
        self.take(count).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    /// Just `count` bytes, or `None` if the input ends first.
    pub fn take_whole(&mut self, count: u64) -> io::Result<Option<Vec<u8>>> {
        Ok(Some(self.take_bytes(count)?).filter(|bytes| bytes.len() as u64 == count))
    }

    /// Passes over `count` bytes, or all that are left.
    pub fn skip(&mut self, count: u64) -> io::Result<()> {
        let count = count.min(self.end.saturating_sub(self.position));
        if count <= (self.ahead.len() - self.ahead_used) as u64 {
            self.ahead_used += count as usize;
            self.position += count;
        } else if let Input::File { offset, .. } = &mut self.input {
            self.position += count;
            (*offset, self.ahead_used) = (self.position, self.ahead.len());
        } else {
            io::copy(&mut self.take(count), &mut io::sink())?;
        }
        Ok(())
    }

    /// Goes on to the first `N` bytes that are `wanted`, and says whether there are any.
    pub fn skip_to<const N: usize>(&mut self, wanted: impl Fn(&[u8; N]) -> bool) -> io::Result<bool> {
        loop {
            let bytes = self.peek(AHEAD_BYTES)?;
            let (found, searched) =
                (bytes.array_windows().position(&wanted), bytes.len().saturating_sub(N - 1));
            self.skip(found.unwrap_or(searched) as u64)?;
            if found.is_some() || searched == 0 {
                return Ok(found.is_some());
            }
        }
    }

    /// Goes to `position`, or to the end if that comes first. A pipe only goes forward.
    pub fn seek_to(&mut self, position: u64) -> io::Result<()> {
        match position.checked_sub(self.position) {
            Some(step) => return self.skip(step),
            None => {
                let refusal = || {
                    io::Error::new(io::ErrorKind::NotSeekable, "a pipe cannot go back: name the file instead")
                };
                *self = self.fork(position).ok_or_else(refusal)?;
            }
        }
        Ok(())
    }
}

impl Read for Source {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let wanted = self.before_end(buffer.len());
        if wanted == 0 || (wanted < AHEAD_BYTES && self.peek(1)?.is_empty()) {
            return Ok(0);
        }
        let read = match &self.ahead[self.ahead_used..] {
            [] => self.input.read(&mut buffer[..wanted])?,
            mut held => held.read(&mut buffer[..wanted]).inspect(|read| self.ahead_used += read)?,
        };
        self.position += read as u64;
        Ok(read)
    }
}
