//! The theme and widgets that Resinc's plugin and window share.
//!
//! Call [`apply`] once, before the first frame.
//!
//! | module | what it holds |
//! |---|---|
//! | `theme` | [`color`], [`font`], and the style of egui's own widgets |
//! | `panel` | [`panel`], [`caption`] and the [`logo`] |
//! | `buttons` | [`button`], [`toggle`], [`segmented`] and [`stepper`] |
//! | `dialog` | the system's file [`Dialog`]s |
//! | `knob` | the [`Knob`] |
//! | `meter` | the level [`Meter`] |
//! | `plot` | a [`Plot`] with axes, for spectra and time series, and its [`legend`] |
//! | `waveform` | [`waveform`], and the [`screen`] that displays stand on |

mod buttons;
mod dialog;
mod knob;
mod meter;
mod panel;
mod plot;
mod theme;
mod waveform;

pub use buttons::{button, segmented, stepper, toggle};
pub use dialog::{Dialog, FileKind};
pub use knob::{Knob, KnobEdit};
pub use meter::Meter;
pub use panel::{caption, logo, panel};
pub use plot::{Axis, Plot, legend};
pub use theme::{CONTROL_HEIGHT, apply, color, font};
pub use waveform::{Peak, screen, waveform};
