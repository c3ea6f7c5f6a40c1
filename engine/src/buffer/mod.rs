//! The caller's samples: `f32` or `f64`, interleaved or planar.

mod layout;
pub(crate) mod sealed;
mod sieve;
mod transfer;

use sealed::{Channels, ChannelsMut, Sink, Source, View, ViewMut};
pub(crate) use transfer::{Intake, deliver};

/// `f32` or `f64`. Full scale is 1, and larger values pass unclipped.
pub trait Sample: sealed::Sample + Copy + Default {}

impl Sample for f32 {}
impl Sample for f64 {}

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
            Self::Interleaved(View::Single(samples)) => samples.len() / channels,
            Self::Interleaved(View::Double(samples)) => samples.len() / channels,
            Self::Planar(planar) => planar.frames(),
            Self::Silence(frames) => *frames,
        }
    }
}

impl Sink<'_> {
    pub(crate) fn frames(&self, channels: usize) -> usize {
        match self {
            Self::Interleaved(ViewMut::Single(samples)) => samples.len() / channels,
            Self::Interleaved(ViewMut::Double(samples)) => samples.len() / channels,
            Self::Planar(planar) => planar.frames(),
            Self::Discard(frames) => *frames,
        }
    }
}

impl<Channel: sealed::Samples> Channels for sealed::Planar<&[Channel]> {
    fn frames(&self) -> usize {
        self.0.iter().map(|channel| channel.samples().len()).min().unwrap_or(0)
    }

    fn channel(&self, index: usize) -> Option<View<'_>> {
        self.0.get(index).map(|channel| sealed::Sample::view(channel.samples()))
    }
}

impl<Channel: sealed::SamplesMut> ChannelsMut for sealed::Planar<&mut [Channel]> {
    fn frames(&self) -> usize {
        sealed::Planar(&*self.0).frames()
    }

    fn channel(&mut self, index: usize) -> Option<ViewMut<'_>> {
        self.0.get_mut(index).map(|channel| sealed::Sample::view_mut(channel.samples_mut()))
    }
}
