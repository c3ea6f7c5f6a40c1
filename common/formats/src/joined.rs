//! Reads files that are joined end to end, as by `cat`, as one.

use super::decoder::{Decoder, Opened, place};
use super::error::{Result, Warnings, unsupported};
use super::signature::starts_as;
use super::source::Source;
use super::{Info, MAX_METADATA_ITEMS};

pub(super) type Open = fn(Source, &mut Warnings) -> Result<Opened>;

struct Joined {
    open: Open,
    info: Info,
    /// The decoder of each file so far, with its first frame.
    parts: Vec<(u64, Box<dyn Decoder>)>,
    current: usize,
    next_frame: u64,
}

/// Gives `first` the audio of whatever is joined to it. Only the first file's metadata is kept.
pub(super) fn join(first: Opened, open: Open, warnings: &mut Warnings) -> Result<Opened> {
    let Opened { mut info, metadata, decoder } = first;
    let mut joined =
        Joined { open, info: info.clone(), parts: vec![(0, decoder)], current: 0, next_frame: 0 };
    // A file of chunks knows at once what follows it. A pipe, or FLAC, knows only at its end.
    while let Some(frames) = info.frames
        && let Some(next) = joined.open_next(frames, warnings)?
    {
        info.frames = next.frames.map(|more| frames.saturating_add(more));
    }
    Ok(Opened { info, metadata, decoder: Box::new(joined) })
}

/// Tells [`join`] of the file that starts at `following`, for a decoder that does not look there itself.
pub(super) fn followed_by(opened: Opened, following: Option<Source>) -> Opened {
    Opened { decoder: Box::new(Followed { decoder: opened.decoder, following }), ..opened }
}

pub(super) fn warn_left_out(warnings: &mut Warnings) {
    warnings.add("another file is joined to its end, and is left out");
}

/// Looks for another file after the audio chunk of a pipe, which could not be seen when it was opened.
pub(super) fn check_rest_of_pipe(source: &mut Source, warnings: &mut Warnings) -> Result<()> {
    const STARTS: [&[u8]; 6] =
        [b"RIFF????WAVE", b"riff\x2E\x91", b"FORM????AIF", b"caff\0\x01", b"DSD \x1C\0", b"FRM8\0"];
    if source.is_pipe() {
        source.uncover_pipe()?;
        if source.skip_to(|bytes: &[u8; 12]| STARTS.iter().any(|start| starts_as(bytes, start)))? {
            warn_left_out(warnings);
        }
        source.end_after(0);
    }
    Ok(())
}

struct Followed {
    decoder: Box<dyn Decoder>,
    following: Option<Source>,
}

impl Decoder for Followed {
    fn read(&mut self, samples: &mut [f64], warnings: &mut Warnings) -> Result<usize> {
        self.decoder.read(samples, warnings)
    }

    fn seek(&mut self, frame: u64) -> Result<()> {
        self.decoder.seek(frame)
    }

    fn use_cores(&mut self, cores: usize) {
        self.decoder.use_cores(cores);
    }

    fn decimate_dsd(&mut self) -> bool {
        self.decoder.decimate_dsd()
    }

    fn take_following(&mut self) -> Option<Source> {
        self.following.take()
    }
}

impl Joined {
    fn open_next(&mut self, start_frame: u64, warnings: &mut Warnings) -> Result<Option<Info>> {
        let Some(source) = self.parts.last_mut().and_then(|(_, decoder)| decoder.take_following()) else {
            return Ok(None);
        };
        let (byte, place) = (source.position(), place(start_frame, self.info.rate_hz));
        let Opened { info, decoder, .. } = (self.open)(source, warnings)?;
        let Info { rate_hz, channels, format, .. } = info;
        if (rate_hz, channels, format) != (self.info.rate_hz, self.info.channels, self.info.format)
            || self.parts.len() >= MAX_METADATA_ITEMS / 64
        {
            return Err(unsupported(format!(
                "a file of {rate_hz} Hz, {channels} ch, {format} is joined to it at byte {byte}: split them there"
            )));
        }
        warnings
            .add(format!("another file is joined to it at {place}: its audio is read, but not its metadata"));
        self.parts.push((start_frame, decoder));
        Ok(Some(info))
    }
}

impl Decoder for Joined {
    fn read(&mut self, samples: &mut [f64], warnings: &mut Warnings) -> Result<usize> {
        loop {
            let frames = self.parts[self.current].1.read(samples, warnings)?;
            self.next_frame = self.next_frame.saturating_add(frames as u64);
            if frames > 0 {
                return Ok(frames);
            }
            let (start, decoder) = &self.parts[self.current];
            let end_frame = decoder.found_frames().map_or(self.next_frame, |frames| start + frames);
            if let Some((_, next)) = self.parts.get_mut(self.current + 1) {
                next.seek(0)?;
            } else if self.open_next(end_frame, warnings)?.is_none() {
                return Ok(0);
            } else if self.next_frame > end_frame {
                // A seek went past the end of a file that was not yet known to have another after it.
                self.parts[self.current + 1].1.seek(self.next_frame - end_frame)?;
            }
            self.current += 1;
        }
    }

    fn use_cores(&mut self, cores: usize) {
        self.parts[self.current].1.use_cores(cores);
    }

    fn decimate_dsd(&mut self) -> bool {
        self.parts.len() == 1 && self.parts[0].1.decimate_dsd()
    }

    fn seek(&mut self, frame: u64) -> Result<()> {
        self.current = self.parts.partition_point(|(start, _)| *start <= frame) - 1;
        self.next_frame = frame;
        let (start, decoder) = &mut self.parts[self.current];
        decoder.seek(frame - *start)
    }
}
