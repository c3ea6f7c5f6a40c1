//! What surrounds resampling. Nothing here does I/O, and full scale is 1.
//!
//! | module | job |
//! |---|---|
//! | [`dither`] | noise, noise shaping, and rounding to integers |
//! | [`true_peak`] | the highest point of the waveform, between the samples too |
//! | [`loudness`] | loudness and its range, by ITU-R BS.1770 |
//! | [`level`] | peaks, RMS and decibels, none of which hides a NaN |
//! | [`tone`] | the sine that fits a signal best, and what is left |
//! | [`channel_map`] | which channel goes where |
//! | [`speakers`] | speaker positions, and downmixing |
//! | [`fader`] | starting and stopping without a click |
//! | [`curve`] | a speed that changes with time |

pub mod channel_map;
pub mod curve;
pub mod dither;
pub mod fader;
pub mod level;
pub mod loudness;
pub mod speakers;
pub mod tone;
pub mod true_peak;
