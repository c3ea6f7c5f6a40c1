//! Patterns: curves that say which moment of the input is heard, and how loud. `dsp::tape` plays them.
//!
//! | module | its job |
//! |---|---|
//! | `segment`, `lane` | one piece of a curve, and a whole curve that can be edited |
//! | `drawing` | a pattern: two lanes, and a length |
//! | `text` | a pattern as a file |
//! | `library` | the patterns in `assets/patterns.txt` |
//! | `score` | a pattern cut at its jumps, for playing |
//! | `store` | the twelve slots, and their way to the audio thread |

mod drawing;
mod lane;
pub mod library;
mod score;
mod segment;
mod store;
pub mod text;

pub use drawing::{Length, Pattern};
pub use lane::{BEAT_TICKS, FULL_VOLUME, Lane, LaneKind, MAX_BEND, MAX_POINTS, Point, Shape};
pub use score::Score;
pub use segment::Segment;
pub use store::{PatternStore, SLOTS, Slots};
