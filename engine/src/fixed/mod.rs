//! Fixed ratios: a [`plan`] of links becomes a [`chain`] of stages behind a [`Converter`].

mod chain;
mod converter;
mod plan;

pub use converter::{Converter, convert};
