//! The running forms of a bank's stages.
//!
//! Every stage is causal: with `h` its impulse response times L, it computes
//! `y[m] = Σ h[m·M + advance - k·L] · x[k]`. The advance, below M, lets a cascade land on whole frames.

mod clock;
mod direct;
mod folded;
mod fourier;
mod interpolator;
mod link;
mod masking;
mod octave;
mod partitioned;
mod polyphase;
mod sparse;
mod stage;

pub(crate) use fourier::{Blocks, Fourier};
pub(crate) use link::{Alignment, Link};
pub(crate) use stage::{CHUNK, Stage, queues};
use stage::{Place, Shape};
