//! The audio track of a container, and its codec.

use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::well_known::{
    CODEC_ID_AAC, CODEC_ID_ALAC, CODEC_ID_MP3, CODEC_ID_OPUS, CODEC_ID_VORBIS,
};
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::packet::Packet;

use super::demuxer::explain;
use super::surround::SurroundVorbis;
use crate::error::{Error, Result, damaged, unsupported};
use crate::guard::guarded;
use crate::info::check_limits;
use crate::{Codec, Container, Info, SampleFormat};

pub(super) struct Track {
    pub id: u32,
    codec: Box<dyn AudioDecoder>,
    surround: Option<SurroundVorbis>,
    pub info: Info,
    pub channel_mask: Option<u32>,
    /// Whether timestamps count frames, so that they can be sought.
    pub counts_frames: bool,
}

impl Track {
    pub fn first_of(demuxer: &dyn FormatReader, container: Container) -> Result<Self> {
        let found =
            demuxer.first_track_known_codec(TrackType::Audio).ok_or_else(|| unknown_codec(container))?;
        let parameters = found.codec_params.as_ref().and_then(|parameters| parameters.audio());
        let mut track = Self::new(parameters.ok_or_else(|| unknown_codec(container))?, container)?;
        track.id = found.id;
        track.counts_frames = found
            .time_base
            .is_none_or(|base| base.numer.get() == 1 && base.denom.get() == track.info.rate_hz);
        // A fragmented MP4 states a length of 0.
        track.info.frames = found.num_frames.filter(|&frames| track.counts_frames && frames > 0);
        Ok(track)
    }

    pub fn new(parameters: &AudioCodecParameters, container: Container) -> Result<Self> {
        let kind = match parameters.codec {
            CODEC_ID_ALAC => Codec::Alac,
            CODEC_ID_VORBIS => Codec::Vorbis,
            CODEC_ID_MP3 => Codec::Mp3,
            CODEC_ID_AAC => return Err(unsupported("AAC audio is not supported")),
            CODEC_ID_OPUS => return Err(unsupported("Opus audio is not supported")),
            _ => return Err(unknown_codec(container)),
        };
        let codecs = symphonia::default::get_codecs();
        let codec = guarded(|| codecs.make_audio_decoder(parameters, &AudioDecoderOptions::default()))?
            .map_err(explain)?;

        let parameters = codec.codec_params();
        let (rate_hz, layout) =
            (parameters.sample_rate.unwrap_or(0), parameters.channels.clone().unwrap_or_default());
        let channels = layout.count();
        check_limits(rate_hz, channels)?;
        let channel_mask = match layout {
            Channels::Positioned(speakers) if channels > 2 => u32::try_from(speakers.bits()).ok(),
            _ => None,
        };
        let bits = parameters.extra_data.as_deref().filter(|_| kind == Codec::Alac).and_then(alac_bits);
        let format = bits.map_or(Ok(SampleFormat::F32), SampleFormat::holding)?;
        let info = Info { container, codec: kind, format, bits, rate_hz, channels, frames: None };
        let surround = match parameters.extra_data.as_deref() {
            Some(headers) if kind == Codec::Vorbis && channels > 2 => Some(
                guarded(|| SurroundVorbis::new(headers))?
                    .ok_or_else(|| damaged("its Vorbis headers do not parse"))?,
            ),
            _ => None,
        };
        Ok(Self { id: 0, codec, surround, info, channel_mask, counts_frames: true })
    }

    /// Replaces `samples` with the packet's, and says whether it could. Only a lossy stream goes on if not.
    pub fn decode(&mut self, packet: &Packet, samples: &mut Vec<f64>) -> Result<bool> {
        if let Some(surround) = &mut self.surround {
            return Ok(guarded(|| surround.decode(packet))?.map(|decoded| *samples = decoded).is_some());
        }
        match guarded(|| self.codec.decode(packet))? {
            Ok(audio)
                if (audio.spec().channels().count(), audio.spec().rate())
                    != (self.info.channels, self.info.rate_hz) =>
            {
                return Err(damaged("its rate or its channels differ from its header's"));
            }
            Ok(audio) => audio.copy_to_vec_interleaved(samples),
            Err(_) if self.info.is_lossy() => return Ok(false),
            Err(error) => return Err(damaged(format!("a packet does not decode ({error})"))),
        }
        Ok(true)
    }

    /// Forgets the packets so far, after a seek.
    pub fn reset(&mut self) {
        self.codec.reset();
        self.surround.iter_mut().for_each(SurroundVorbis::reset);
    }
}

fn unknown_codec(container: Container) -> Error {
    unsupported(format!("this {container} file's audio is not ALAC, Vorbis or MP3, and is not supported"))
}

/// The bit depth in ALAC's configuration, which two 12-byte atoms may precede.
fn alac_bits(mut cookie: &[u8]) -> Option<u32> {
    while matches!(cookie.get(4..8)?, b"frma" | b"alac") {
        cookie = cookie.get(12..)?;
    }
    cookie.get(5).map(|&bits| bits.into())
}

/// Moves as many whole frames as fit from a packet's unused samples, and returns their number.
pub(super) fn hand_out(decoded: &[f64], used: &mut usize, channels: usize, samples: &mut [f64]) -> usize {
    let frames = (decoded.len() - *used).min(samples.len()) / channels;
    samples[..frames * channels].copy_from_slice(&decoded[*used..][..frames * channels]);
    *used += frames * channels;
    frames
}
