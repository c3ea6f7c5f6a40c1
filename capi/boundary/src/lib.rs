//! What `libresinc` and the stand-in for libsoxr share.
//!
//! | module | job |
//! |---|---|
//! | `buffer` | C's pointers to samples, checked as far as they can be |
//! | `engine` | a fixed or a variable ratio, run on such buffers |
//! | `guard` | keeps panics out of C |

mod buffer;
mod engine;
mod guard;

pub use buffer::{Buffer, Fault, Format, SampleType};
pub use engine::Engine;
pub use guard::guarded;
