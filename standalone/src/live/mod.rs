//! Live sound: the bridge from any sources to any destinations, and the file player.
//!
//! [`Bridge`] and [`Player`] are handles to work on other threads. None of their calls waits for a device.
//!
//! | module | job |
//! |---|---|
//! | `bridge` | sources and destinations, and the clocks and resamplers that join them |
//! | `player` | a file on a tape, rendered ahead of the callback |
//! | `board` | the thread behind a handle, and what the two share |
//! | `port` | finds one device, watches it, and waits when it is away |
//! | `device` | listing devices and running their streams, on every host |
//! | `pipe` | audio from standard input |
//! | `channels` | a channel map, fitted to speakers |
//! | `buffering` | device buffers that grow with dropouts, and shrink in calm |
//! | `status`, `error` | what the user is told |

mod board;
mod bridge;
mod buffering;
mod channels;
mod device;
mod error;
mod pipe;
mod player;
mod port;
mod status;

pub use bridge::{
    Bridge, BridgeOptions, BridgeStatus, DestinationOptions, DestinationStatus, Place, SourceOptions,
    SourceStatus,
};
pub use device::{Device, Direction, Endpoint, Format, HostFailure, Listing, list_devices};
pub use error::{Error, LATENCIES_MS};
pub use player::{Player, PlayerOptions, PlayerStatus};
pub use port::Service;
pub use resinc_signal::channel_map::ChannelMap;
pub use status::{Notice, State};
