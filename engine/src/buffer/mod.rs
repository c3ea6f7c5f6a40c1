//! The caller's samples: floats or integers, interleaved or planar.

mod layout;
pub(crate) mod sealed;
mod sieve;
mod strided;
mod transfer;

use sealed::{Channels, ChannelsMut, Sink, Source, View, ViewMut, any_type};
pub(crate) use strided::mix;
pub(crate) use transfer::{Intake, deliver};

/// `f32`, `f64`, `i16` or `i32`.
///
/// A float's full scale is 1, and larger values pass unclipped. An integer's is 2^15 or 2^31. Integers are rounded
/// to the nearest without dither, and those beyond full scale are held there and counted.
pub trait Sample: sealed::Sample + Copy + Default {}

impl Sample for f32 {}
impl Sample for f64 {}
impl Sample for i16 {}
impl Sample for i32 {}

/// Audio to read: `&samples` for an interleaved slice, array or `Vec`, or [`planar`]`(&channels)`.
///
/// A partial frame at the end is not read.
pub trait Input: sealed::Input {}

impl<T: sealed::Input> Input for T {}

/// Room to write audio: `&mut samples` for an interleaved slice, array or `Vec`, or
/// [`planar_mut`]`(&mut channels)`.
pub trait Output: sealed::Output {}

impl<T: sealed::Output> Output for T {}

/// Reads one slice, array or `Vec` per channel, as far as the shortest. A missing channel is silent.
pub fn planar<Channel: sealed::Samples>(channels: &[Channel]) -> impl Input {
    sealed::Planar(channels)
}

/// Writes one slice, array or `Vec` per channel, as far as the shortest. A missing channel is dropped.
pub fn planar_mut<Channel: sealed::SamplesMut>(channels: &mut [Channel]) -> impl Output {
    sealed::Planar(channels)
}

/// How far a call got.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Progress {
    /// The input frames that were taken. Give the rest to the next call.
    pub frames_read: usize,
    /// The output frames that were written.
    pub frames_written: usize,
}

impl Source<'_> {
    pub(crate) fn frames(&self, channels: usize) -> usize {
        match self {
            Self::Interleaved(view) => any_type!(View, view, samples => samples.len()) / channels,
            Self::Planar(planar) => planar.frames(),
            Self::Silence(frames) => *frames,
        }
    }
}

impl Sink<'_> {
    pub(crate) fn frames(&self, channels: usize) -> usize {
        self.as_source().frames(channels)
    }

    /// What the buffer holds now.
    pub(crate) fn as_source(&self) -> Source<'_> {
        match self {
            Self::Interleaved(view) => {
                Source::Interleaved(any_type!(ViewMut, view, samples => sealed::Sample::view(samples)))
            }
            Self::Planar(planar) => Source::Planar(&**planar),
            Self::Discard(frames) => Source::Silence(*frames),
        }
    }
}

macro_rules! channels {
    ($slice:ty) => {
        impl<Channel: sealed::Samples> Channels for sealed::Planar<$slice> {
            fn frames(&self) -> usize {
                self.0.iter().map(|channel| channel.samples().len()).min().unwrap_or(0)
            }

            fn channel(&self, index: usize) -> Option<View<'_>> {
                self.0.get(index).map(|channel| sealed::Sample::view(channel.samples()))
            }
        }
    };
}

channels!(&[Channel]);
channels!(&mut [Channel]);

impl<Channel: sealed::SamplesMut> ChannelsMut for sealed::Planar<&mut [Channel]> {
    fn channel_mut(&mut self, index: usize) -> Option<ViewMut<'_>> {
        self.0.get_mut(index).map(|channel| sealed::Sample::view_mut(channel.samples_mut()))
    }
}
