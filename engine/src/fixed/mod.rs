//! Fixed ratios: a [`route`] of links becomes a [`chain`] of stages behind a [`Converter`].
//!
//! Some links may run as FFT [`blocks`]. [`predicted`] edges wrap the chain, and extend its input by [`burg`]'s
//! method. An [`oversampler`] is two chains, there and back.

mod blocks;
mod burg;
mod chain;
mod converter;
mod oversampler;
mod predicted;
mod route;

pub use converter::{Converter, convert};
pub use oversampler::Oversampler;
