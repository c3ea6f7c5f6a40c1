//! Plays patterns: says where a head belongs at each place in the song.
//!
//! | module | its job |
//! |---|---|
//! | `chooser` | which slot Pattern and the keys ask for |
//! | `sequencer` | when that slot starts, and when a head must jump |
//! | `stroke` | a stretch between two jumps, laid on the song |
//! | `trace` | a stroke's curve with its corners rounded, frame by frame |
//! | `past` | which of the song the tape holds, and where |

mod chooser;
mod past;
mod sequencer;
mod stroke;
mod trace;

pub use chooser::Chooser;
pub use sequencer::{Cue, Sequencer};
pub use stroke::Stroke;
pub use trace::Trace;
