//! Reads one file, or several side by side, through the map.

use resinc_signal::channel_map::ChannelMap;

use crate::convert::input::Input;
use crate::convert::recipe::Channels;
use crate::convert::report::{Error, Result};
use crate::formats::{Metadata, Reader};
use crate::text::printable_path;

pub struct Source<'a> {
    files: Vec<File<'a>>,
    pub channels: Channels,
    pub metadata: Metadata,
    is_decimated: bool,
    /// Frames before the map.
    stored: Vec<f64>,
    /// Frames of one merged file.
    part: Vec<f64>,
}

struct File<'a> {
    input: &'a Input,
    reader: Reader,
    frames_read: u64,
}

impl<'a> Source<'a> {
    pub fn open(inputs: &'a [Input], map: &ChannelMap) -> Result<Self> {
        let open = |input: &'a Input| {
            let reader = input.open().map_err(|error| input.blame(inputs.len() > 1, error))?;
            Ok(File { input, reader, frames_read: 0 })
        };
        let files = inputs.iter().map(open).collect::<Result<Vec<_>>>()?;
        let headers: Vec<_> = files
            .iter()
            .map(|file| (&*file.input.path, file.reader.info(), file.reader.metadata()))
            .collect();
        let (channels, metadata) = Channels::arrange(&headers, map)?;
        Ok(Self { files, channels, metadata, is_decimated: false, stored: Vec::new(), part: Vec::new() })
    }

    /// Fills `samples` with whole frames, and returns their number. That is fewer than fit only at the end.
    pub fn read(&mut self, samples: &mut [f64]) -> Result<usize> {
        let Some(routing) = &self.channels.routing else {
            return read_side_by_side(&mut self.files, &mut self.part, samples);
        };
        self.stored.resize(samples.len() / routing.channels() * routing.source_channels(), 0.0);
        let frames = read_side_by_side(&mut self.files, &mut self.part, &mut self.stored)?;
        let mixed = routing.mix(&self.stored[..frames * routing.source_channels()]);
        mixed.enumerate().for_each(|(index, sample)| samples[index] = sample);
        Ok(frames)
    }

    /// Says whether it could.
    pub fn decimate_dsd(&mut self) -> bool {
        self.is_decimated = self.files.len() == 1 && self.files[0].reader.decimate_dsd();
        self.is_decimated
    }

    /// The frames of the files themselves, if `frames` were read up to their end.
    pub fn stored_frames(&self, frames: u64) -> u64 {
        if self.is_decimated {
            8 * frames.saturating_sub(2 * Reader::DSD_RINGING_FRAMES as u64)
        } else {
            frames
        }
    }

    pub fn use_cores(&mut self, cores: usize) {
        let each = cores / self.files.len();
        self.files.iter_mut().for_each(|file| file.reader.use_cores(each));
    }

    pub fn seek(&mut self, frame: u64) -> Result<()> {
        self.files.iter_mut().try_for_each(|file| file.reader.seek(frame).map_err(Error::new))
    }

    /// What was wrong with the files. Ask after the last read.
    pub fn warnings(&self) -> Vec<String> {
        let longest = self.files.iter().map(|file| file.frames_read).max().unwrap_or(0);
        let of_file = |File { input, reader, frames_read }: &File| {
            let name = if self.files.len() > 1 { printable_path(&input.path) + ": " } else { String::new() };
            let padded = (*frames_read < longest).then(|| {
                format!(
                    "it is {} frames shorter than the longest, and silence follows it",
                    longest - frames_read
                )
            });
            let warnings = reader.warnings().iter().map(ToString::to_string).chain(padded);
            warnings.map(|warning| format!("{name}{warning}")).collect::<Vec<_>>()
        };
        self.files.iter().flat_map(of_file).chain(self.channels.warnings.clone()).collect()
    }
}

fn read_side_by_side(files: &mut [File], part: &mut Vec<f64>, samples: &mut [f64]) -> Result<usize> {
    if let [file] = files {
        return file.reader.read(samples).map_err(Error::new);
    }
    let all_channels: usize = files.iter().map(|file| file.reader.info().channels).sum();
    let (mut first_channel, mut most_frames) = (0, 0);
    for file in files {
        let channels = file.reader.info().channels;
        part.resize(samples.len() / all_channels * channels, 0.0);
        let frames = file.reader.read(part).map_err(|error| file.input.blame(true, Error::new(error)))?;
        part[frames * channels..].fill(0.0);
        for (frame, own) in samples.chunks_exact_mut(all_channels).zip(part.chunks_exact(channels)) {
            frame[first_channel..][..channels].copy_from_slice(own);
        }
        file.frames_read += frames as u64;
        (first_channel, most_frames) = (first_channel + channels, most_frames.max(frames));
    }
    Ok(most_frames)
}
