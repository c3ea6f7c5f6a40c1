//! Bytes from a file or a pipe, with a look ahead.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub(super) trait ReadSeek: Read + Seek + Send {}
impl<T: Read + Seek + Send> ReadSeek for T {}

enum Input {
    File { file: Box<dyn ReadSeek>, length: u64 },
    Pipe(Box<dyn Read + Send>),
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let result = match self {
                Self::File { file, .. } => file.read(buffer),
                Self::Pipe(pipe) => pipe.read(buffer),
            };
            if !result.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::Interrupted) {
                return result;
            }
        }
    }
}

/// Headers are read through a small buffer; large reads go around it.
const AHEAD_BYTES: usize = 4096;

pub(super) struct Source {
    input: Input,
    ahead: Vec<u8>,
    ahead_used: usize,
    position: u64,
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
        let length = file.seek(SeekFrom::End(0))?;
        file.rewind()?;
        Ok(Self::new(Input::File { file, length }))
    }

    pub fn pipe(pipe: Box<dyn Read + Send>) -> Self {
        Self::new(Input::Pipe(pipe))
    }

    fn new(input: Input) -> Self {
        Self { input, ahead: Vec::new(), ahead_used: 0, position: 0 }
    }

    pub fn position(&self) -> u64 {
        self.position
    }

    /// The bytes that are left, unless this is a pipe.
    pub fn remaining(&self) -> Option<u64> {
        match self.input {
            Input::File { length, .. } => Some(length.saturating_sub(self.position)),
            Input::Pipe(_) => None,
        }
    }

    pub fn is_pipe(&self) -> bool {
        self.remaining().is_none()
    }

    /// The next `count` bytes, or all that are left, without using them up.
    pub fn peek(&mut self, count: usize) -> io::Result<&[u8]> {
        while self.ahead.len() - self.ahead_used < count {
            self.ahead.drain(..self.ahead_used);
            self.ahead_used = 0;
            let held = self.ahead.len();
            self.ahead.resize(count.max(AHEAD_BYTES), 0);
            let read = self.input.read(&mut self.ahead[held..]);
            self.ahead.truncate(held + read.as_ref().map_or(0, |read| *read));
            if read? == 0 {
                break;
            }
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

    /// Passes over `count` bytes, or all that are left.
    pub fn skip(&mut self, count: u64) -> io::Result<()> {
        match self.remaining() {
            Some(remaining) if count > AHEAD_BYTES as u64 => {
                self.seek_to(self.position + count.min(remaining))
            }
            _ => io::copy(&mut self.take(count), &mut io::sink()).map(drop),
        }
    }

    pub fn seek_to(&mut self, position: u64) -> io::Result<()> {
        let Input::File { file, .. } = &mut self.input else {
            return Err(io::Error::new(io::ErrorKind::NotSeekable, "a pipe cannot seek"));
        };
        self.position = file.seek(SeekFrom::Start(position))?;
        self.ahead.clear();
        self.ahead_used = 0;
        Ok(())
    }
}

impl Read for Source {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if (1..AHEAD_BYTES).contains(&buffer.len()) {
            self.peek(1)?;
        }
        let read = match &self.ahead[self.ahead_used..] {
            [] => self.input.read(buffer)?,
            mut held => held.read(buffer).inspect(|read| self.ahead_used += read)?,
        };
        self.position += read as u64;
        Ok(read)
    }
}

/// A [`Source`] lent to another crate's decoder, which never gives it back. Positions count from
/// where it stood when it was lent.
#[derive(Clone)]
pub(super) struct SharedSource {
    source: Arc<Mutex<Source>>,
    start: u64,
}

impl SharedSource {
    pub fn new(source: Source) -> Self {
        Self { start: source.position(), source: Arc::new(Mutex::new(source)) }
    }

    /// The bytes from the start to the end, unless this is a pipe.
    pub fn length(&self) -> Option<u64> {
        match self.lock().input {
            Input::File { length, .. } => Some(length.saturating_sub(self.start)),
            Input::Pipe(_) => None,
        }
    }

    fn lock(&self) -> MutexGuard<'_, Source> {
        self.source.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Read for SharedSource {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.lock().read(buffer)
    }
}

impl Seek for SharedSource {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let offset = match to {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::Current(step) => (self.lock().position - self.start).checked_add_signed(step),
            SeekFrom::End(step) => self.length().and_then(|length| length.checked_add_signed(step)),
        };
        let position =
            offset.and_then(|offset| offset.checked_add(self.start)).ok_or(io::ErrorKind::InvalidInput)?;
        self.lock().seek_to(position)?;
        Ok(position - self.start)
    }
}
