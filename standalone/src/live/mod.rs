//! Sound devices: the bridge between two of them, and the file player.
//!
//! [`Bridge`] and [`Player`] are handles to work on other threads. None of their calls waits for a device.
//!
//! | module | job |
//! |---|---|
//! | `bridge` | two clocks, the controller that joins them, and the two callbacks |
//! | `player` | a file on a tape, rendered ahead of the callback |
//! | `session` | the thread that opens the devices, watches them, and waits when one vanishes |
//! | `device` | finding devices and running their streams, on every host |
//! | `buffering` | device buffers that grow until dropouts stop |
//! | `channel_map`, `fader` | which channel goes where, and starting and stopping without a click |
//! | `status`, `error` | what the user is told |

mod bridge;
mod buffering;
mod channel_map;
mod device;
mod error;
mod fader;
mod player;
mod session;
mod status;

pub use bridge::{Bridge, BridgeOptions, BridgeStatus};
pub use channel_map::ChannelMap;
pub use device::{Device, Direction, Format, list_devices};
pub use error::Error;
pub use player::{Player, PlayerOptions, PlayerStatus};
pub use status::{Endpoint, State};
