//! Fixed ratios: a [`route`] of links becomes a [`chain`] of stages behind a [`Converter`].

mod chain;
mod converter;
mod route;

pub use converter::{Converter, convert};
