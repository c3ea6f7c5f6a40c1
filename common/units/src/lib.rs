//! Rates, speeds and times as people type them, and users' text made safe to show.
//!
//! | module | job |
//! |---|---|
//! | `rate` | frequencies and sample rates |
//! | `speed` | speeds as factors, fractions, percentages and intervals |
//! | `frame_rate` | the frame rates of pictures, and the speed between two |
//! | `level` | decibels |
//! | `curve` | files of `seconds,speed` rows |
//! | `time` | seconds, and times on a clock |
//! | [`text`] | text and paths that cannot steer a terminal or a web page |
//!
//! A rate, speed or time has a decimal point, never a comma: `48,000` must not pass for 48.

mod curve;
mod frame_rate;
mod level;
mod rate;
mod speed;
pub mod text;
mod time;

pub use curve::parse_speed_curve;
pub use frame_rate::{FrameRate, Pull};
pub use level::parse_decibels;
pub use rate::{parse_hertz, parse_kilohertz_or_hertz, parse_rate, rate_label};
pub use speed::{Speed, parse_any_speed, parse_signed_speed};
pub use time::{clock, parse_seconds};
