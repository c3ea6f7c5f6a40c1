//! Audio from a pipe. A thread of its own reads it, so a silent writer holds up nothing else.

use std::fs::File;
use std::io::{self, Cursor, IsTerminal, Read};
use std::path::Path;
use std::sync::mpsc::{Receiver, SyncSender, TryRecvError, channel, sync_channel};
use std::thread;

use resinc_signal::speakers;

use super::device::Speakers;
use super::error::Error;
use crate::convert::PIPE;
use crate::formats::{self, Codec, Container, Info, RawLayout, ReadOptions, Reader};
use crate::text::printable_path;

/// Short, because the time at which a piece is complete tells the writer's clock.
const PIECES_PER_S: u32 = 400;
/// How far ahead the thread reads.
const AHEAD_S: u32 = 2;
/// A longer header is left to the reader to judge.
const LONGEST_HEADER_BYTES: u64 = 1 << 20;

/// A path that is read, as messages give it.
pub fn name(path: &Path) -> String {
    if path.as_os_str() == PIPE { "standard input".into() } else { printable_path(path) }
}

pub fn speakers_of(reader: &Reader) -> Speakers {
    speakers::of_mask(reader.metadata().channel_mask, reader.info().channels)
}

pub enum Piece {
    /// Whole interleaved frames.
    Sound(Vec<f32>),
    Warning(String),
    Failure(formats::Error),
}

/// A pipe whose header has been read.
pub struct Pipe {
    pub info: Info,
    pub speakers: Speakers,
    /// It is disconnected at the pipe's end.
    pub pieces: Receiver<Piece>,
}

impl Pipe {
    /// The frames in every piece but the last.
    pub fn piece_frames(&self) -> u32 {
        self.info.rate_hz.div_ceil(PIECES_PER_S)
    }
}

/// A pipe whose header is awaited.
pub struct Opening {
    name: String,
    answer: Receiver<formats::Result<Pipe>>,
}

impl Opening {
    pub fn begin(path: &Path, raw: Option<RawLayout>) -> Self {
        let (name, path, (answering, answer)) = (name(path), path.to_owned(), channel());
        thread::spawn(move || match open(&path, raw) {
            Err(error) => _ = answering.send(Err(error)),
            Ok((reader, speakers)) => {
                let (sender, pieces) = sync_channel((AHEAD_S * PIECES_PER_S) as usize);
                let pipe = Pipe { info: reader.info().clone(), speakers, pieces };
                let piece_samples = pipe.piece_frames() as usize * pipe.info.channels;
                let _ = answering.send(Ok(pipe));
                pump(reader, piece_samples, &sender);
            }
        });
        Self { name, answer }
    }

    /// Gives the pipe once.
    pub fn poll(&self) -> Result<Option<Pipe>, Error> {
        match self.answer.try_recv() {
            Ok(pipe) => pipe.map(Some).map_err(|error| Error::file(&self.name, error)),
            Err(TryRecvError::Empty) => Ok(None),
            Err(TryRecvError::Disconnected) => Err(Error::Panicked),
        }
    }
}

fn open(path: &Path, raw: Option<RawLayout>) -> formats::Result<(Reader, Speakers)> {
    let mut bytes: Box<dyn Read + Send> = match path.as_os_str() == PIPE {
        true if io::stdin().is_terminal() => {
            return Err(io::Error::other("it is a terminal, not a pipe").into());
        }
        true => Box::new(io::stdin()),
        false => Box::new(File::open(path)?),
    };
    let mut header = Vec::new();
    // The reader stays far ahead in a WAV stream of unknown length, looking for tags at its end. That would be
    // latency, so such a stream is read as raw samples.
    if raw.is_none()
        && let Some(frame_bytes) = read_wav_header(&mut bytes, &mut header)?
        && let Ok(described) = Reader::from_pipe(Box::new(Cursor::new(header.clone())))
        && let &Info {
            container: Container::Wav,
            codec: Codec::Pcm,
            frames: None,
            rate_hz,
            channels,
            format,
            ..
        } = described.info()
        && frame_bytes == channels * format.bytes()
    {
        let layout = RawLayout { rate_hz, channels, format, big_endian: false };
        return Ok((Reader::from_raw_pipe(bytes, layout)?, speakers_of(&described)));
    }
    let whole = Box::new(Cursor::new(header).chain(bytes));
    let reader = Reader::from_pipe_with(whole, ReadOptions::with_ffmpeg(raw, None))?;
    let speakers = speakers_of(&reader);
    Ok((reader, speakers))
}

/// Reads as far as a WAV stream's first sample, and returns the size of a frame. What was read is left in `header`.
fn read_wav_header(bytes: &mut impl Read, header: &mut Vec<u8>) -> io::Result<Option<usize>> {
    let mut next = |count: u64| {
        let start = header.len();
        let read =
            bytes.take(count.min(LONGEST_HEADER_BYTES.saturating_sub(start as u64))).read_to_end(header)?;
        io::Result::Ok((read as u64 == count).then(|| header[start..].to_vec()))
    };
    if !next(12)?.is_some_and(|start| start.starts_with(b"RIFF")) {
        return Ok(None);
    }
    let mut frame_bytes = None;
    while let Some(chunk) = next(8)? {
        if chunk.starts_with(b"data") {
            return Ok(frame_bytes);
        }
        let size = u64::from(u32::from_le_bytes([chunk[4], chunk[5], chunk[6], chunk[7]]));
        let Some(body) = next(size + size % 2)? else { break };
        if let (true, Some(&[low, high])) = (chunk.starts_with(b"fmt "), body.get(12..14)) {
            frame_bytes = Some(u16::from_le_bytes([low, high]).into());
        }
    }
    Ok(None)
}

/// Goes on until the pipe ends, or nobody listens.
fn pump(mut reader: Reader, piece_samples: usize, pieces: &SyncSender<Piece>) {
    let (mut samples, mut warnings_sent) = (vec![0.0; piece_samples], 0);
    loop {
        let read = reader.read(&mut samples);
        for warning in &reader.warnings()[warnings_sent..] {
            let _ = pieces.send(Piece::Warning(warning.to_string()));
            warnings_sent += 1;
        }
        let sound = match read {
            Ok(0) => return,
            Ok(frames) => &samples[..frames * reader.info().channels],
            Err(error) => return drop(pieces.send(Piece::Failure(error))),
        };
        if pieces.send(Piece::Sound(sound.iter().map(|&sample| sample as f32).collect())).is_err() {
            return;
        }
    }
}
