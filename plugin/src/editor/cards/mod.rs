//! The groups of controls, each on a `card`.

mod capture;
mod card;
mod keys;
mod output;
mod rate;
mod tape;

pub use capture::CaptureCard;
pub use card::Card;
pub use keys::keys;
pub use output::output;
pub use rate::rate;
pub use tape::tape;
