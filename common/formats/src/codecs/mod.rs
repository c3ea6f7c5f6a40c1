//! The codecs whose audio comes in packets, whatever the container.

pub(crate) mod aac;
mod aac_surround;
pub(crate) mod adpcm;
pub(crate) mod alac;
mod coding;
pub(crate) mod flac;
pub(crate) mod mpeg;
pub(crate) mod opus;
pub(crate) mod pcm;
mod symphonia;
pub(crate) mod vorbis;

pub(crate) use coding::{Coding, Decode};
