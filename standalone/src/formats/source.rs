//! Bytes from a file or a pipe, with a look ahead.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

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
