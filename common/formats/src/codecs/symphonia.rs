//! Symphonia's decoders, behind our own type.

use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoderOptions};
use symphonia::core::packet::PacketRef;
use symphonia::core::units::{Duration, Timestamp};

use super::Decode;
use crate::error::{Result, damaged};

pub(super) fn decoder(parameters: &AudioCodecParameters) -> Result<Decode> {
    let mut codec = symphonia::default::get_codecs()
        .make_audio_decoder(parameters, &AudioDecoderOptions::default())
        .map_err(|error| damaged(format!("its codec's header does not parse ({error})")))?;
    Ok(Box::new(move |packet, samples| {
        let audio = codec.decode_ref(&PacketRef::new(0, Timestamp::ZERO, Duration::ZERO, packet)).ok()?;
        audio.copy_to_vec_interleaved(samples);
        Some(())
    }))
}
