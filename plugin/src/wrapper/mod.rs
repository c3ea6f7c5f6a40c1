//! The entry points of both formats. Each creates the framework's wrapper, and stands between it and the host
//! in the few calls that the framework gets wrong:
//!
//! - It reports no tail until a block has been processed.
//! - When it splits a block for automation, it counts bars from beat 0, whatever the host said.
//! - After a CLAP transport event within a block, it adds that event's offset to the position once more.
//! - It asks a CLAP host for a restart when the first activation gives the latency.
//! - It cannot tell the host that a pattern or a sound has changed.
//! - It does not pass on the host's name, and Ardour's positions need correcting.

mod clap;
mod vst3;
mod vst3_calls;
