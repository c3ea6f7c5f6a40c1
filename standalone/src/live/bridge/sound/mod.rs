//! The callbacks. They meet through rings and atomics, and never lock, allocate or print.
//!
//! Every input has a link of its own to every output, so any of them can come and go while the rest play on.
//!
//! ```text
//! input 1 -- Splitter --+-- Inlet ~ring~ Outlet --+-- Mixer -- output 1
//!                       '-- Inlet ~ring~ Outlet --|--.
//! input 2 -- Splitter --+-- Inlet ~ring~ Outlet --'  |
//!                       '-- Inlet ~ring~ Outlet -----+-- Mixer -- output 2
//! ```
//!
//! | module | job |
//! |---|---|
//! | `wiring` | which of an input's channels go where in an output, and how loud |
//! | `link` | the ring from one input to one output, its resampler and its gauges |
//! | `socket` | hands a link to a running callback, and takes it back |
//! | `splitter`, `mixer` | an input's callback and an output's |

mod link;
mod mixer;
mod socket;
mod splitter;
mod wiring;

pub use self::link::{Gauges, LinkSetup, link, lookahead_s};
pub use self::mixer::{Mixer, MixerHandle};
pub use self::splitter::{Splitter, SplitterHandle};
pub use self::wiring::Wiring;
