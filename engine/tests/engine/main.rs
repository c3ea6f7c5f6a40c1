//! The engine, as its users see it.

mod allocation;
mod banks;
mod edges;
mod errors;
mod head;
mod integers;
mod oversampler;
mod pacing;
mod promises;
mod quality;
mod restart;
mod sampler;
mod signals;
mod structures;
mod varispeed;
