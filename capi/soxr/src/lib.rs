//! A stand-in for libsoxr 0.1.3, written from its public interface. `docs/c.md` says where the two differ.
//!
//! | module | job |
//! |---|---|
//! | `exports` | libsoxr's functions |
//! | `specs` | its structures, flags and recipes |
//! | `resampler` | what a `soxr_t` points to: settings that may come late, errors, the input function |
//! | `stream` | takes any amount of input, and knows the delay |
//! | `gain` | the output's scale and dither |
//! | `mapping`, `ratio` | which quality, lag and exact ratio stand for what was asked |
//! | `error` | the messages |

mod error;
mod exports;
mod gain;
mod mapping;
mod ratio;
mod resampler;
mod specs;
mod stream;
