//! Reads an audio file for Keys.

use std::error::Error;
use std::f64::consts::FRAC_1_SQRT_2;
use std::path::Path;

use resinc_engine::Setup;
use resinc_formats::metadata::LoopKind;
use resinc_formats::{Metadata, Reader};

use crate::dsp::{self, Capture, Frame, HOST_RATES_HZ, Marker, Origin, Sound};
use crate::{disk, state};

const READ_FRAMES: usize = 4096;
/// For a file whose own rate no host has.
const FALLBACK_HZ: u32 = 96_000;
/// The side of each of WAV's speakers, in the order of their bits: left, right, middle, or the LFE, which is left out.
const SIDES: &str = "lrm-lrlrmlrmlmrlmr";

pub struct Loaded {
    pub sound: Sound,
    pub has_loop: bool,
    /// Where the sound is not simply the file's, in words for the user.
    pub remarks: Vec<String>,
}

/// It takes a while, so it is not for the editor's thread.
pub fn load(path: &Path) -> Result<Loaded, Box<dyn Error>> {
    disk::check_is_file(path)?;
    let mut reader = match Reader::open(path) {
        Err(resinc_formats::Error::NeedsFfmpeg(format)) => {
            return Err(format!("Keys does not read {format}. Convert it to WAV or FLAC first").into());
        }
        reader => reader?,
    };
    let mut remarks = Vec::new();
    let (file_hz, file_channels) = (reader.info().rate_hz, reader.info().channels);
    let rate_hz = if HOST_RATES_HZ.contains(&file_hz) { file_hz } else { FALLBACK_HZ };
    let weights = stereo_weights(file_channels, reader.metadata(), &mut remarks);
    let frames = read(&mut reader, &weights, rate_hz)?;
    remarks.extend((rate_hz != file_hz).then(|| format!("it was converted from {file_hz} to {rate_hz} Hz")));
    remarks.extend(reader.warnings().iter().map(ToString::to_string));

    let Metadata { sampler, instrument, .. } = reader.metadata();
    let pitch =
        sampler.as_ref().map(|sampler| sampler.pitch()).or(instrument.map(|instrument| instrument.pitch()));
    let pitch = pitch.filter(|pitch| (0.0..127.5).contains(pitch));
    let mut capture =
        Capture { rate_hz, channels: file_channels.min(2), lead_in_frames: 0, frames, origin: None };
    capture.origin = Some(Origin {
        name: disk::shown_name(path),
        root_key: pitch.map(|pitch| pitch.round() as i32),
        sharp_semitones: pitch.map_or(0.0, |pitch| pitch - pitch.round()),
        packed: state::pack(&Vec::from_iter(capture.samples()), capture.channels).into(),
    });

    let mut sound = Sound::whole(capture);
    let place = |frame: u64| (frame as f64 * f64::from(rate_hz) / f64::from(file_hz)).round() as usize;
    let mut has_loop = false;
    if let Some(looped) = sampler.as_ref().and_then(|sampler| sampler.loops.first()) {
        let [start, end] = [looped.start, looped.end].map(place);
        // Many writers store the frame after the loop where the last belongs, so one too many is forgiven.
        has_loop = start < end.min(sound.markers.played().end) && end <= sound.markers.played().end + 1;
        if has_loop {
            sound.markers = sound.markers.with(Marker::LoopStart, start).with(Marker::LoopEnd, end);
            remarks.extend(
                (looped.kind != LoopKind::FORWARD)
                    .then(|| format!("its {} loop plays forwards", looped.kind.name())),
            );
        } else {
            remarks.push("its loop lies outside its audio".into());
        }
    }
    Ok(Loaded { sound, has_loop, remarks })
}

/// Each channel's gain into the left and into the right. Surround is folded down as ITU-R BS.775 has it.
fn stereo_weights(channels: usize, metadata: &Metadata, remarks: &mut Vec<String>) -> Vec<[f64; 2]> {
    let mask = metadata.channel_mask.unwrap_or(0);
    let speakers = SIDES.chars().enumerate().filter(|(bit, _)| mask >> bit & 1 == 1).map(|(bit, side)| {
        let gain = if bit < 2 { 1.0 } else { FRAC_1_SQRT_2 };
        ["lm", "rm"].map(|sides| if sides.contains(side) { gain } else { 0.0 })
    });
    match (channels, Vec::from_iter(speakers)) {
        (1, _) => vec![[1.0; 2]],
        (3.., speakers) if speakers.len() == channels => {
            remarks.push(format!("its {channels} channels were folded down to stereo"));
            speakers
        }
        _ => {
            remarks.extend(
                (channels > 2).then(|| format!("only the first two of its {channels} channels were taken")),
            );
            vec![[1.0, 0.0], [0.0, 1.0]]
        }
    }
}

fn read(reader: &mut Reader, weights: &[[f64; 2]], rate_hz: u32) -> Result<Vec<Frame>, Box<dyn Error>> {
    let (file_hz, channels) = (reader.info().rate_hz, reader.info().channels);
    let mut converter = Setup::new(file_hz, rate_hz).channels(2).converter()?;
    let block = &mut vec![0.0; READ_FRAMES * channels];
    let converted = &mut vec![[0.0_f32; 2]; converter.max_output_frames(READ_FRAMES)];
    let (mut frames, mut read_frames) = (Vec::new(), 0);
    while let count @ 1.. = reader.read(block)? {
        read_frames += count;
        if read_frames > Capture::MAX_FILE_SECONDS * file_hz as usize {
            let length = reader
                .info()
                .frames
                .map(|frames| format!(", at {:.1} s", frames as f64 / f64::from(file_hz)));
            return Err(format!(
                "it is longer than {} s{}",
                Capture::MAX_FILE_SECONDS,
                length.unwrap_or_default()
            )
            .into());
        }
        let mix = |frame: &[f64]| {
            let side = |side: usize| frame.iter().zip(weights).filter(move |(_, gains)| gains[side] > 0.0);
            [0, 1].map(|index| {
                dsp::finite(side(index).map(|(sample, gains)| sample * gains[index]).sum::<f64>() as f32)
            })
        };
        let stereo: Vec<Frame> = block[..count * channels].chunks(channels).map(mix).collect();
        let written = converter.process(stereo.as_flattened(), converted.as_flattened_mut()).frames_written;
        frames.extend(&converted[..written]);
    }
    while let written @ 1.. = converter.finish(converted.as_flattened_mut()) {
        frames.extend(&converted[..written]);
    }
    if frames.is_empty() { Err("it has no audio".into()) } else { Ok(frames) }
}
