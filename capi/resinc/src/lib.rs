//! `libresinc`: the engine for C and C++. `include/resinc.h` is its manual.
//!
//! | module | job |
//! |---|---|
//! | `error` | the codes and their messages |
//! | `setup` | C's set-up, as the engine's |
//! | `resampler` | what a `resinc *` points to |
//! | `exports` | the functions of the header |

mod error;
mod exports;
mod resampler;
mod setup;
