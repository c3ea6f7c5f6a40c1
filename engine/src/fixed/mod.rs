//! Fixed ratios: a [`route`] of links becomes a [`chain`] of stages behind a [`Converter`].
//!
//! [`predicted`] edges wrap the chain, and extend its input by [`burg`]'s method.

mod burg;
mod chain;
mod converter;
mod predicted;
mod route;

pub use converter::{Converter, convert};
