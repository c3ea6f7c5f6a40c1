//! The choices beside the spec, and the limits on length.

/// The longest filter that can be designed.
pub(crate) const MAX_TAPS: usize = 1 << 17;
pub(super) const MIN_TAPS: usize = 3;

/// How the coefficients are found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Equiripple up to 4096 taps and 240 dB, and Kaiser's window beyond.
    #[default]
    Automatic,
    /// Parks and McClellan's minimax design, the shortest there is.
    Equiripple,
    /// A sinc under Kaiser's window: longer, but of any depth.
    Kaiser,
}

/// The lengths that a design may have.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Length {
    /// The shortest that meets the spec.
    #[default]
    Shortest,
    /// The shortest odd length, whose delay is a whole number of samples.
    Odd,
    /// The shortest even length.
    Even,
    /// This many taps, whether or not they meet the spec.
    Exactly(usize),
}

/// Choices beside the spec.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Options {
    /// How the coefficients are found.
    pub method: Method,
    /// The lengths allowed.
    pub length: Length,
}
