//! The editor.
//!
//! | module | what it draws or does |
//! |---|---|
//! | `window`, `x11` | opens at the saved size and the desktop's scale, and leaves the keys to the host |
//! | `threads` | waits for a closed window's thread |
//! | `app` | the layout and the header |
//! | `controls` | ties widgets to parameters, in whole automation gestures |
//! | `cards` | the groups of controls |
//! | `scope` | the scrolling waveform with the read head, and the capture with its voices |
//! | `spectrum` | the input's and the output's spectrum |
//! | `keyboard` | a keyboard for trying a capture |
//! | `export` | writes the capture to a WAV file |
//! | `map` | in debug builds, tells tests where the controls are |

mod app;
mod cards;
mod controls;
mod export;
mod keyboard;
#[cfg(debug_assertions)]
mod map;
mod scope;
mod spectrum;
mod threads;
mod window;
#[cfg(target_os = "linux")]
mod x11;

pub use window::ResincEditor;
