//! The `Tracks` element, which says how each track is coded.

use super::ebml::{children, find, id, number, unlace};
use crate::bytes::{Order, before_zero};
use crate::codecs::{self, Coding, aac, alac, mpeg, opus, vorbis};
use crate::error::{Result, Warnings, damaged, needs_ffmpeg};
use crate::info::whole_rate_hz;
use crate::pcm::{Encoding, Layout};
use crate::source::Source;
use crate::tracks::TrackChoice;
use crate::wav::{self, Format};
use crate::{Metadata, flac};

const VIDEO: u64 = 1;
const AUDIO: u64 = 2;
const HEADER_STRIPPING: u64 = 3;

pub(super) struct Track {
    pub number: u64,
    pub coding: Coding,
    pub delay_frames: i64,
    /// The bytes that open every packet, and that the file therefore leaves out.
    pub prefix: Vec<u8>,
    pub has_picture: bool,
}

impl Track {
    pub fn choose(tracks: &[u8], choice: TrackChoice, warnings: &mut Warnings) -> Result<Self> {
        let of_type = |kind| {
            children(tracks)
                .map(|(_, body)| body)
                .filter(move |body| number(body, id::TRACK_TYPE) == Some(kind))
        };
        let entries: Vec<_> = of_type(AUDIO).collect();
        let usual = entries.iter().position(|entry| number(entry, id::FLAG_DEFAULT) != Some(0));
        let entry = entries[choice.among(entries.len(), usual.unwrap_or(0), warnings)?];

        let prefix = match find(entry, id::CONTENT_ENCODINGS) {
            None => &[][..],
            Some(encodings) => find(encodings, id::CONTENT_ENCODING)
                .and_then(|encoding| find(encoding, id::CONTENT_COMPRESSION))
                .filter(|method| number(method, id::COMPRESSION_ALGORITHM) == Some(HEADER_STRIPPING))
                .and_then(|method| find(method, id::COMPRESSION_SETTINGS))
                .filter(|prefix| prefix.len() < 256)
                .ok_or_else(|| needs_ffmpeg("Matroska with a compressed track"))?,
        };
        let (coding, pre_skip) = coding(entry, warnings)?;
        let delay = number(entry, id::CODEC_DELAY).map(|ns| frames_in(ns.into(), coding.info.rate_hz));
        Ok(Self {
            number: number(entry, id::TRACK_NUMBER).unwrap_or(0),
            // ffmpeg states the delay of Opus at the rate of what was encoded, so Opus's own count is better.
            delay_frames: pre_skip.or(delay).unwrap_or(0),
            coding,
            prefix: prefix.into(),
            has_picture: of_type(VIDEO).next().is_some(),
        })
    }
}

pub(super) fn frames_in(nanoseconds: i128, rate_hz: u32) -> i64 {
    let frames =
        (nanoseconds.saturating_mul(rate_hz.into()).saturating_add(500_000_000)).div_euclid(1_000_000_000);
    frames.clamp(-1 << 60, 1 << 60) as i64
}

fn coding(entry: &[u8], warnings: &mut Warnings) -> Result<(Coding, Option<i64>)> {
    let (audio, private) =
        (find(entry, id::AUDIO).unwrap_or_default(), find(entry, id::CODEC_PRIVATE).unwrap_or_default());
    let exact_hz = match find(audio, id::SAMPLING_FREQUENCY).unwrap_or_default() {
        &[a, b, c, d] => f32::from_be_bytes([a, b, c, d]).into(),
        other => other.try_into().map_or(8000.0, f64::from_be_bytes),
    };
    let (rate_hz, channels) =
        (whole_rate_hz(exact_hz, warnings)?, number(audio, id::CHANNELS).unwrap_or(1) as usize);
    let sample_bytes = number(audio, id::BIT_DEPTH).unwrap_or(0).div_ceil(8) as usize;
    let pcm = |encoding, order| codecs::pcm::coding(Layout::new(rate_hz, channels, encoding, order));
    let coding = match &*String::from_utf8_lossy(before_zero(find(entry, id::CODEC_ID).unwrap_or_default())) {
        "A_AAC" => aac::configured(private)?,
        "A_AAC/MPEG2/LC" | "A_AAC/MPEG4/LC" => aac::coding(2, rate_hz, channels)?,
        "A_ALAC" => alac::coding(private)?,
        "A_MPEG/L1" | "A_MPEG/L2" | "A_MPEG/L3" => mpeg::coding(3, rate_hz, channels)?,
        "A_OPUS" => {
            let (coding, pre_skip) = opus::coding(private.get(9..).unwrap_or_default(), Order::Little)?;
            return Ok((coding, Some(pre_skip)));
        }
        "A_VORBIS" => match unlace(private, 1).as_deref() {
            Some([identification, _comments, setup]) => vorbis::coding(identification, setup)?,
            _ => return Err(damaged("its Vorbis headers do not parse")),
        },
        "A_FLAC" => {
            let (blocks, mut metadata) = (private.get(4..).unwrap_or_default(), Metadata::default());
            let stream = flac::read_blocks(&mut Source::of_bytes(blocks.into()), &mut metadata, warnings)?;
            codecs::flac::coding(stream, metadata.channel_mask)?
        }
        "A_PCM/INT/LIT" | "A_PCM/INT/BIG" if sample_bytes == 1 => pcm(Encoding::U8, Order::Little)?,
        "A_PCM/INT/LIT" => pcm(Encoding::integer(sample_bytes)?, Order::Little)?,
        "A_PCM/INT/BIG" => pcm(Encoding::integer(sample_bytes)?, Order::Big)?,
        "A_PCM/FLOAT/IEEE" => pcm(Encoding::float(sample_bytes)?, Order::Little)?,
        "A_MS/ACM" => match wav::parse_format(private, Order::Little, &mut Metadata::default(), warnings)? {
            Format::Pcm(layout) => codecs::pcm::coding(layout)?,
            Format::Blocks(coding, _) => coding,
            Format::Mpeg => mpeg::coding(3, rate_hz, channels)?,
        },
        "A_AC3" => return Err(needs_ffmpeg("AC-3")),
        "A_EAC3" => return Err(needs_ffmpeg("E-AC-3")),
        other => return Err(needs_ffmpeg(format!("{:.40} in Matroska", other.trim_start_matches("A_")))),
    };
    Ok((coding, None))
}
