//! `resinc devices`, `bridge` and `play`, against a private PulseAudio server that each test starts.
//!
//! The buffers are large, because a busy machine stalls. Small ones are tested on simulated clocks, in
//! `src/live/bridge/simulation`.

#![cfg(target_os = "linux")]

mod alsa;
mod bridge;
mod devices;
mod feedback;
mod figures;
mod piped;
mod pipewire;
mod play;
mod recording;
mod server;
mod service;
mod tone;
mod wasapi;
