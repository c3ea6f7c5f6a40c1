//! Opens the file or the pipe that is to be played.

use std::thread;

use super::interface::{PlayerOptions, PlayerStatus};
use super::spool::Spool;
use super::track::Track;
use crate::convert::is_pipe;
use crate::formats::{self, ReadOptions, Reader};
use crate::live::Error;
use crate::live::board::{Board, TICK};
use crate::live::pipe::{self, Opening};

/// The track and the frame to begin at, unless the user gives up first.
pub fn load(options: &PlayerOptions, board: &Board<PlayerStatus>) -> Result<Option<(Track, f64)>, Error> {
    if is_pipe(&options.path) { await_pipe(options, board) } else { open_file(options).map(Some) }
}

pub fn file_error(options: &PlayerOptions, error: impl ToString) -> Error {
    Error::file(&pipe::name(&options.path), error)
}

fn open_file(options: &PlayerOptions) -> Result<(Track, f64), Error> {
    let open = || -> formats::Result<_> {
        let mut track =
            Track::new(Reader::open_with(&options.path, ReadOptions::with_ffmpeg(options.raw, None))?);
        if options.looping || options.speed < 0.0 {
            track.measure()?;
        }
        let first_frame = match options.start_s {
            Some(start_s) => track.in_file(start_s.max(0.0) * f64::from(track.info.rate_hz)),
            None if options.speed < 0.0 => track.measure()? as f64,
            None => 0.0,
        };
        Ok((track, first_frame))
    };
    let (track, first_frame) = open().map_err(|error| file_error(options, error))?;
    let length_s = track.length_frames().map(|frames| frames as f64 / f64::from(track.info.rate_hz));
    match options.start_s.zip(length_s) {
        Some((start_s, length_s)) if start_s > length_s && options.speed >= 0.0 => {
            Err(file_error(options, format!("it ends at {length_s:.2} s, before the start at {start_s} s")))
        }
        _ => Ok((track, first_frame)),
    }
}

fn await_pipe(options: &PlayerOptions, board: &Board<PlayerStatus>) -> Result<Option<(Track, f64)>, Error> {
    if options.looping || options.speed < 0.0 || options.start_s.is_some() {
        return Err(Error::Route(
            "a pipe plays once, forwards, from its beginning: name the file instead".into(),
        ));
    }
    let opening = Opening::begin(&options.path, options.raw);
    while !board.must_stop() {
        if let Some(pipe) = opening.poll()? {
            return Ok(Some((Track::piped(Spool::new(pipe)), 0.0)));
        }
        thread::sleep(TICK);
    }
    Ok(None)
}
