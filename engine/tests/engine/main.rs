//! The engine, as its users see it.

mod allocation;
mod banks;
mod edges;
mod errors;
mod head;
mod promises;
mod quality;
mod signals;
mod structures;
mod varispeed;
