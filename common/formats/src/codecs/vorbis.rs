//! Vorbis, through Symphonia for mono and stereo, and otherwise through lewton.
//!
//! Symphonia 0.6 is the faster, but undoes channel coupling in the wrong order, which garbles 5.1.

use std::sync::Arc;

use lewton::audio::{PreviousWindowRight, get_decoded_sample_count, read_audio_packet_generic};
use lewton::header::{IdentHeader, SetupHeader, read_header_ident, read_header_setup};
use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::codecs::audio::well_known::CODEC_ID_VORBIS;

use super::coding::{Coding, Decode, PacketCodec};
use crate::error::{Result, damaged};
use crate::guard::guarded;
use crate::speakers::Speakers;
use crate::{Codec, Info};

#[derive(Clone)]
struct Vorbis {
    headers: Arc<(IdentHeader, SetupHeader)>,
    header_bytes: Arc<[u8]>,
}

/// From the first and third of a stream's three headers.
pub(crate) fn coding(identification: &[u8], setup: &[u8]) -> Result<Coding> {
    let parse = || {
        let first = read_header_ident(identification).ok()?;
        let third = read_header_setup(setup, first.audio_channels, (first.blocksize_0, first.blocksize_1));
        Some((first, third.ok()?))
    };
    let headers = guarded(parse)?.ok_or_else(|| damaged("its Vorbis headers do not parse"))?;
    let channels = headers.0.audio_channels.into();
    let info = Info::coded(Codec::Vorbis, None, headers.0.audio_sample_rate, channels)?;
    let header_bytes = [&identification[..identification.len().min(30)], setup].concat().into();
    Ok(Coding::new(info, Speakers::of_vorbis(channels), Vorbis { headers: headers.into(), header_bytes }))
}

impl Vorbis {
    fn surround_decoder(&self) -> Decode {
        let (codec, mut overlap, mut memory) = (self.clone(), PreviousWindowRight::new(), 0);
        // lewton gives the end of a long block early if a short one follows, so that much waits here.
        let mut early = Vec::new();
        Box::new(move |packet, samples| {
            let (identification, setup) = &*codec.headers;
            let planes: Vec<Vec<f32>> =
                read_audio_packet_generic(identification, setup, packet, &mut overlap).ok()?;
            let start = early.len();
            early.resize(start + planes[0].len() * planes.len(), 0f32);
            for (channel, plane) in planes.iter().enumerate() {
                let frames = early[start..].chunks_exact_mut(planes.len());
                frames.zip(plane).for_each(|(frame, &sample)| frame[channel] = sample);
            }
            let wanted = codec.frames(packet, &mut memory)? as usize * planes.len();
            samples.clear();
            samples.resize(wanted.saturating_sub(early.len()), 0.0);
            samples.extend(early.drain(..wanted.min(early.len())).map(f64::from));
            Some(())
        })
    }
}

impl PacketCodec for Vorbis {
    /// A packet gives the frames from the middle of the last block to the middle of its own.
    fn frames(&self, packet: &[u8], last_block: &mut u64) -> Option<u64> {
        let (identification, setup) = &*self.headers;
        if packet.is_empty() {
            return Some(0);
        }
        let count = guarded(|| get_decoded_sample_count(identification, setup, packet)).ok()?.ok()?;
        let (short, long) = (1 << identification.blocksize_0, 1 << identification.blocksize_1);
        let block = if count as u64 > short / 2 { long } else { short };
        Some(match std::mem::replace(last_block, block) {
            0 => 0,
            last => (last + block) / 4,
        })
    }

    fn decoder(&self) -> Result<Decode> {
        if self.headers.0.audio_channels > 2 {
            return Ok(self.surround_decoder());
        }
        let mut parameters = AudioCodecParameters::new();
        parameters.for_codec(CODEC_ID_VORBIS).with_extra_data(self.header_bytes[..].into());
        super::symphonia::decoder(&parameters)
    }
}
