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
//! | `status`, `error` | what the user is told |

mod bridge;
mod buffering;
mod device;
mod error;
mod player;
mod session;
mod status;

pub use bridge::{Bridge, BridgeOptions, BridgeStatus};
pub use device::{Device, Direction, Endpoint, Format, list_devices};
pub use error::Error;
pub use player::{Player, PlayerOptions, PlayerStatus};
pub use resinc_signal::channel_map::ChannelMap;
pub use status::State;
