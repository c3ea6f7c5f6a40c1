//! What the map makes of the channels of one file, or of several that are merged.

use std::path::Path;

use resinc_engine::SetupError;
use resinc_engine::limits::CHANNELS;
use resinc_signal::channel_map::{ChannelMap, Routing};
use resinc_signal::speakers::{self, Speaker};

use crate::convert::report::{Error, Result};
use crate::formats::{Info, Metadata, SampleFormat};
use crate::text::printable_path;

/// A file, as far as its header tells.
pub type Header<'a> = (&'a Path, &'a Info, &'a Metadata);

/// The channels that go into the resampler.
#[derive(Clone)]
pub struct Channels {
    /// The input as it is stored. Merged files stand side by side.
    pub stored: Info,
    /// The same after the map.
    pub info: Info,
    /// `None` if the map changes nothing.
    pub routing: Option<Routing>,
    pub is_remixed: bool,
    pub warnings: Vec<String>,
}

impl Channels {
    /// Also returns the metadata that is true of them.
    pub fn arrange(files: &[Header], map: &ChannelMap) -> Result<(Self, Metadata)> {
        let mut warnings = Vec::new();
        let (stored, mut metadata) = match files {
            [(_, info, metadata)] => ((*info).clone(), (*metadata).clone()),
            _ => (merged_info(files)?, merged_metadata(files, &mut warnings)),
        };
        let source = speakers::of_mask(metadata.channel_mask, stored.channels);
        let fitted = map.fit(&source).map_err(|cause| Error::new(cause).within(format!("--map {map}")))?;
        let routing = Some(fitted).filter(|fitted| ChannelMap::default().fit(&source).as_ref() != Ok(fitted));
        let mut info = stored.clone();
        if let Some(routing) = &routing {
            info.channels = routing.channels();
            let sources: Vec<Vec<_>> =
                routing.sums().iter().map(|sum| sum.iter().map(|term| term.channel).collect()).collect();
            metadata.remix(stored.channels, &sources);
            let had_speakers = has_own_speakers(&metadata, stored.channels);
            let mask = speakers::mask_of(&map.speakers(&source)).filter(|&mask| mask != 0 && had_speakers);
            if mask.is_none() && info.channels > 2 && (had_speakers || metadata.is_b_format) {
                warnings
                    .push("its channels no longer name speakers: a mask cannot say what --map made".into());
            }
            (metadata.channel_mask, metadata.is_b_format) = (mask, false);
        }
        if !CHANNELS.contains(&info.channels) {
            return Err(Error::new(SetupError::Channels(info.channels)));
        }
        let is_remixed = routing.is_some() || files.len() > 1;
        Ok((Self { stored, info, routing, is_remixed, warnings }, metadata))
    }

    /// Whether every sample is one of the input's.
    pub fn are_unmixed(&self) -> bool {
        self.routing.as_ref().is_none_or(Routing::only_moves)
    }
}

/// The metadata of the file that one of `channels` is split into.
pub fn metadata_of_part(metadata: &Metadata, channels: usize, channel: usize) -> Metadata {
    let mut part = metadata.clone();
    part.keep_channel(channels, channel);
    (part.channel_mask, part.is_b_format) = (speaker_of_part(metadata, channels, channel), false);
    part
}

/// The halves of plain stereo become plain mono, which plays from both sides.
pub fn speaker_of_part(metadata: &Metadata, channels: usize, channel: usize) -> Option<Speaker> {
    let speaker = speakers::of_mask(metadata.channel_mask, channels)[channel];
    (speaker != speakers::NONE && has_own_speakers(metadata, channels)).then_some(speaker)
}

/// Whether the mask says more than that the file is mono or stereo.
fn has_own_speakers(metadata: &Metadata, channels: usize) -> bool {
    metadata.channel_mask.is_some_and(|mask| {
        mask != 0 && speakers::of_mask(Some(mask), channels) != speakers::of_mask(None, channels)
    })
}

/// The files side by side: as long as the longest, in a format that holds the samples of all.
fn merged_info(files: &[Header]) -> Result<Info> {
    let (first_path, first, _) = files[0];
    let mut merged = first.clone();
    for &(path, info, _) in &files[1..] {
        if info.rate_hz != first.rate_hz {
            let (first_name, name) = (printable_path(first_path), printable_path(path));
            return Err(Error::new(format!(
                "--merge needs one rate: {first_name} is {} Hz, and {name} is {} Hz",
                first.rate_hz, info.rate_hz
            )));
        }
        merged.channels += info.channels;
        merged.frames = merged.frames.zip(info.frames).map(|(longest, frames)| longest.max(frames));
        merged.bits = merged.bits.zip(info.bits).map(|(most, bits)| most.max(bits));
        merged.format = match (merged.format, info.format) {
            (SampleFormat::F32, SampleFormat::I32) | (SampleFormat::I32, SampleFormat::F32) => {
                SampleFormat::F64
            }
            (one, other) => std::cmp::max_by_key(one, other, |format| format.bits()),
        };
    }
    Ok(merged)
}

fn merged_metadata(files: &[Header], warnings: &mut Vec<String>) -> Metadata {
    let parts: Vec<_> = files.iter().map(|&(_, info, metadata)| (metadata, info.channels)).collect();
    let mut merged = Metadata::merged(&parts);
    let all: Vec<_> = parts
        .iter()
        .flat_map(|(metadata, channels)| speakers::of_mask(metadata.channel_mask, *channels))
        .collect();
    let names_speakers = parts.iter().any(|(metadata, channels)| has_own_speakers(metadata, *channels));
    (merged.channel_mask, merged.is_b_format) = (speakers::mask_of(&all).filter(|_| names_speakers), false);
    if names_speakers && merged.channel_mask.is_none() {
        warnings.push("its channels name no speakers: the inputs' own are not in the order of a mask".into());
    }

    let (_, info, first) = files[0];
    let start = |metadata: &Metadata| metadata.timecode(info.rate_hz).map(|start| start.seconds);
    for &(path, _, other) in &files[1..] {
        let name = printable_path(path);
        match (start(first), start(other)) {
            (Some(kept_s), Some(own_s)) if kept_s != own_s => warnings.push(format!(
                "by its timecode {name} starts {:+.3} s from the first input, whose timecode is kept: all are joined at their first frames",
                own_s - kept_s
            )),
            (None, Some(_)) => warnings.push(format!("dropped the timecode of {name}: the first input has none")),
            _ => {}
        }
        let has_more = other.tags.iter().any(|tag| !first.tags.contains(tag))
            || other.markers.iter().any(|marker| !first.markers.contains(marker));
        if has_more {
            warnings.push(format!("dropped the tags and markers of {name}: only the first input's are kept"));
        }
    }
    merged
}
