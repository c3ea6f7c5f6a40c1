//! The `stsd` atom, which says how a track is coded.

use super::atoms::{children, find, need};
use crate::bytes::{Fields, Order};
use crate::codecs::adpcm::{self, QUICKTIME_BLOCK_BYTES};
use crate::codecs::{self, Coding, aac, alac, mpeg, opus};
use crate::error::{Result, Warnings, damaged, needs_ffmpeg};
use crate::flac::StreamInfo;
use crate::foreign::codec_name;
use crate::info::whole_rate_hz;
use crate::pcm::{Encoding, Layout};
use crate::speakers::Speakers;

pub(super) struct Description {
    pub coding: Coding,
    /// The frames and bytes of the smallest unit, where a chunk is a plain run of those.
    pub unit: Option<(u64, u64)>,
    /// What the codec itself asks to skip, if no edit list does.
    pub pre_skip: i64,
}

pub(super) fn parse(body: &[u8], is_by_ffmpeg: bool, warnings: &mut Warnings) -> Result<Description> {
    let mut entries = children(body.get(8..).unwrap_or_default());
    let (id, entry) = entries.next().ok_or_else(|| damaged("nothing describes its audio"))?;
    if entries.any(|other| other != (id, entry)) {
        return Err(needs_ffmpeg("MP4 whose track changes its coding"));
    }
    let mut fields = Fields::new(entry, Order::Big);
    let (_reference, version, _vendor) = (fields.bytes(8)?, fields.u16()?, fields.bytes(6)?);
    let (mut channels, mut bits) = (usize::from(fields.u16()?), u32::from(fields.u16()?));
    let (_packing, mut rate_hz, mut flags) = (fields.u32()?, f64::from(fields.u32()?) / 65_536.0, 0);
    match version {
        // ISO's version 1 has none of QuickTime's further fields.
        1 if body[0] == 0 => drop(fields.bytes(16)?),
        2 => {
            (_, rate_hz, channels) = (fields.u32()?, f64::from_bits(fields.u64()?), fields.u32()? as usize);
            (_, bits, flags, _) = (fields.u32()?, fields.u32()?, fields.u32()?, fields.u64()?);
        }
        _ => {}
    }
    // QuickTime puts some of the atoms inside another.
    let (outer, inner) = (fields.rest(), find(fields.rest(), "wave").unwrap_or_default());
    let atom = |name| need(inner, name).or_else(|_| need(outer, name));
    let after_version = |name| atom(name).map(|body| body.get(4..).unwrap_or_default());
    let mut whole_rate_hz = || match after_version("srat") {
        Ok(rate) => Fields::new(rate, Order::Big).u32(),
        Err(_) => whole_rate_hz(rate_hz, warnings),
    };

    let (mut unit, mut pre_skip) = (None, 0);
    let mut coding = match &id {
        b"mp4a" => match aac::parse_descriptor(after_version("esds")?) {
            Some((0x40 | 0x66..=0x68, config)) => aac::configured(config)?,
            Some((0x69 | 0x6B, _)) => mpeg::coding(3, whole_rate_hz()?, channels)?,
            Some((object_type, _)) => {
                return Err(needs_ffmpeg(format!("MP4 audio of type {object_type:#04x}")));
            }
            None => return Err(damaged("its `esds` atom does not parse")),
        },
        b".mp3" | b".mp2" | b".mp1" | b"ms\0U" | b"ms\0P" => mpeg::coding(3, whole_rate_hz()?, channels)?,
        b"alac" => alac::coding(after_version("alac")?)?,
        b"fLaC" => {
            let stream = StreamInfo::parse(after_version("dfLa")?.get(4..).unwrap_or_default())?;
            codecs::flac::coding(stream, stream.implied_mask())?
        }
        b"Opus" => {
            let coding;
            (coding, pre_skip) = opus::coding(atom("dOps")?.get(1..).unwrap_or_default(), Order::Big)?;
            coding
        }
        b"ima4" => {
            unit = Some((64, (QUICKTIME_BLOCK_BYTES * channels) as u64));
            adpcm::coding(
                adpcm::Kind::QuickTime,
                whole_rate_hz()?,
                channels,
                QUICKTIME_BLOCK_BYTES * channels,
            )?
        }
        _ => {
            let is_little = atom("enda").is_ok_and(|flag| flag.last() == Some(&1));
            let integer = |bits: u32| Encoding::integer(bits.div_ceil(8) as usize);
            let (encoding, is_little) = match (&id, after_version("pcmC")) {
                (b"ipcm", Ok(&[flags, bits, ..])) => (integer(bits.into())?, flags & 1 == 1),
                (b"fpcm", Ok(&[flags, bits, ..])) => {
                    (Encoding::float(usize::from(bits) / 8)?, flags & 1 == 1)
                }
                (b"lpcm", _) if flags & 1 == 1 => (Encoding::float(bits as usize / 8)?, flags & 2 == 0),
                (b"lpcm", _) if flags & 4 == 0 && bits == 8 => (Encoding::U8, false),
                (b"lpcm", _) => (integer(bits)?, flags & 2 == 0),
                (b"raw " | b"NONE", _) if bits == 8 => (Encoding::U8, false),
                (b"twos" | b"raw " | b"NONE", _) => (integer(bits)?, false),
                (b"sowt", _) => (integer(bits)?, true),
                (b"in24", _) => (Encoding::I24, is_little),
                (b"in32", _) => (Encoding::I32, is_little),
                (b"fl32", _) => (Encoding::F32, is_little),
                (b"fl64", _) => (Encoding::F64, is_little),
                (b"alaw", _) => (Encoding::ALaw, false),
                (b"ulaw", _) => (Encoding::MuLaw, false),
                (b"drms" | b"enca" | b"aavd", _) => {
                    return Err(crate::error::unsupported("its audio is encrypted"));
                }
                _ => return Err(needs_ffmpeg(codec_name(&id))),
            };
            let layout = Layout::new(
                whole_rate_hz()?,
                channels,
                encoding,
                if is_little { Order::Little } else { Order::Big },
            );
            unit = Some((1, layout.frame_bytes() as u64));
            codecs::pcm::coding(layout)?
        }
    };
    // A compressed codec has an order of its own, whatever the track says.
    if let (Some(_), Ok(layout)) = (unit, after_version("chan")) {
        match Speakers::of_core_audio(layout, is_by_ffmpeg) {
            Some(speakers) => coding.speakers = speakers.fit(channels, warnings).then_some(speakers),
            None => warnings.add("dropped its speaker layout, which no channel mask can state"),
        }
    } else if unit.is_some() && channels > 2 && atom("chnl").is_ok() {
        warnings.add("dropped its speaker layout: the `chnl` atom is not read");
    }
    Ok(Description { coding, unit, pre_skip })
}
