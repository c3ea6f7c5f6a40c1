//! Bytes to a file, whose header can be corrected afterwards, or to a pipe.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};

pub(super) enum Sink {
    File { file: File, start: u64 },
    Pipe(Box<dyn Write + Send>),
}

impl Sink {
    /// A named pipe or a device is written as the pipe that it is.
    pub fn file(mut file: File) -> io::Result<Self> {
        if !file.metadata()?.is_file() {
            return Ok(Self::Pipe(Box::new(file)));
        }
        Ok(Self::File { start: file.stream_position()?, file })
    }

    pub fn is_pipe(&self) -> bool {
        matches!(self, Self::Pipe(_))
    }

    /// Overwrites the first bytes of a file. What went down a pipe stays as it was.
    pub fn rewrite_start(&mut self, header: &[u8]) -> io::Result<()> {
        if let Self::File { file, start } = self {
            let end = file.stream_position()?;
            file.seek(SeekFrom::Start(*start))?;
            file.write_all(header)?;
            file.seek(SeekFrom::Start(end))?;
        }
        Ok(())
    }

    fn output(&mut self) -> &mut dyn Write {
        match self {
            Self::File { file, .. } => file,
            Self::Pipe(pipe) => pipe,
        }
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.output().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output().flush()
    }
}
