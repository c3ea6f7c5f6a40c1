//! Erases the caller's buffer types, so that the engine is compiled once, in its own crate.
//!
//! The items are `pub` only because public traits rest on them. Nobody outside can name them.

/// Evaluates the same expression for the samples of any type in a view.
macro_rules! any_type {
    ($kind:ident, $view:expr, $samples:pat => $body:expr) => {
        match $view {
            $kind::Single($samples) => $body,
            $kind::Double($samples) => $body,
            $kind::Short($samples) => $body,
            $kind::Long($samples) => $body,
        }
    };
}
pub(super) use any_type;

#[derive(Clone, Copy)]
pub enum View<'a> {
    Single(&'a [f32]),
    Double(&'a [f64]),
    Short(&'a [i16]),
    Long(&'a [i32]),
}

pub enum ViewMut<'a> {
    Single(&'a mut [f32]),
    Double(&'a mut [f64]),
    Short(&'a mut [i16]),
    Long(&'a mut [i32]),
}

impl ViewMut<'_> {
    pub(super) fn reborrow(&mut self) -> ViewMut<'_> {
        any_type!(Self, self, samples => Sample::view_mut(samples))
    }
}

pub enum Source<'a> {
    Interleaved(View<'a>),
    Planar(&'a dyn Channels),
    Silence(usize),
}

pub enum Sink<'a> {
    Interleaved(ViewMut<'a>),
    Planar(&'a mut dyn ChannelsMut),
    Discard(usize),
}

pub struct Planar<Slice>(pub Slice);

pub trait Channels {
    fn frames(&self) -> usize;
    fn channel(&self, index: usize) -> Option<View<'_>>;
}

pub trait ChannelsMut: Channels {
    fn channel_mut(&mut self, index: usize) -> Option<ViewMut<'_>>;
}

pub trait Sample: Sized + 'static {
    fn view(samples: &[Self]) -> View<'_>;
    fn view_mut(samples: &mut [Self]) -> ViewMut<'_>;
}

macro_rules! sample {
    ($sample:ty, $variant:ident) => {
        impl Sample for $sample {
            fn view(samples: &[Self]) -> View<'_> {
                View::$variant(samples)
            }

            fn view_mut(samples: &mut [Self]) -> ViewMut<'_> {
                ViewMut::$variant(samples)
            }
        }
    };
}

sample!(f32, Single);
sample!(f64, Double);
sample!(i16, Short);
sample!(i32, Long);

pub trait Samples {
    type Sample: Sample;
    fn samples(&self) -> &[Self::Sample];
}

pub trait SamplesMut: Samples {
    fn samples_mut(&mut self) -> &mut [Self::Sample];
}

macro_rules! container {
    ($container:ty $(, $length:ident)?) => {
        impl<S: Sample $(, const $length: usize)?> Samples for $container {
            type Sample = S;

            fn samples(&self) -> &[S] {
                self
            }
        }

        impl<S: Sample $(, const $length: usize)?> SamplesMut for $container {
            fn samples_mut(&mut self) -> &mut [S] {
                self
            }
        }
    };
}

container!([S]);
container!([S; LENGTH], LENGTH);
container!(Vec<S>);
container!(Box<[S]>);

impl<Buffer: Samples + ?Sized> Samples for &Buffer {
    type Sample = Buffer::Sample;

    fn samples(&self) -> &[Self::Sample] {
        Buffer::samples(self)
    }
}

impl<Buffer: Samples + ?Sized> Samples for &mut Buffer {
    type Sample = Buffer::Sample;

    fn samples(&self) -> &[Self::Sample] {
        Buffer::samples(self)
    }
}

impl<Buffer: SamplesMut + ?Sized> SamplesMut for &mut Buffer {
    fn samples_mut(&mut self) -> &mut [Self::Sample] {
        Buffer::samples_mut(self)
    }
}

pub trait Input {
    fn source(&self) -> Source<'_>;
}

pub trait Output {
    fn sink(&mut self) -> Sink<'_>;
}

impl<Buffer: Samples + ?Sized> Input for &Buffer {
    fn source(&self) -> Source<'_> {
        Source::Interleaved(Sample::view(self.samples()))
    }
}

impl<Buffer: SamplesMut + ?Sized> Output for &mut Buffer {
    fn sink(&mut self) -> Sink<'_> {
        Sink::Interleaved(Sample::view_mut(self.samples_mut()))
    }
}

impl<Channel: Samples> Input for Planar<&[Channel]> {
    fn source(&self) -> Source<'_> {
        Source::Planar(self)
    }
}

impl<Channel: SamplesMut> Output for Planar<&mut [Channel]> {
    fn sink(&mut self) -> Sink<'_> {
        Sink::Planar(self)
    }
}
