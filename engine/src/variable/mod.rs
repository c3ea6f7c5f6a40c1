//! Variable ratios.
//!
//! A [`Tape`] keeps its recording at twice the rate, behind a sharp filter that removes the images.
//! A [`Head`] reads it through a short table at twice the output rate, and a second sharp filter
//! removes what its speed has pushed past the output's Nyquist frequency. So the cutoff follows
//! the speed exactly, and no table is ever stretched while playing. Above three times the speed,
//! the head reads copies of the recording that have lost octaves, which keeps its cost the same.
//! A [`Varispeed`] is a short tape with one head.

mod design;
mod head;
mod motion;
mod pickup;
mod reel;
mod ring;
mod tape;
mod varispeed;

pub use head::Head;
pub use tape::Tape;
pub use varispeed::Varispeed;

/// One of two forms of a thing, by the arithmetic of its quality.
enum Precision<Single, Double> {
    Single(Single),
    Double(Double),
}

/// Evaluates the same expression for either [`Precision`].
macro_rules! either {
    ($value:expr, $form:pat => $body:expr) => {
        match $value {
            Precision::Single($form) => $body,
            Precision::Double($form) => $body,
        }
    };
}
use either;
