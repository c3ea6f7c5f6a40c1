//! The editor.
//!
//! | module | what it draws or does |
//! |---|---|
//! | `window`, `x11` | opens at the saved size and the desktop's scale, and leaves the keys to the host |
//! | `threads` | keeps the host from unloading the code that a thread still runs |
//! | `app`, `layout` | the pages, and the cutting of their rectangles |
//! | `header`, `browser`, `status` | the top line, its presets, and the bottom line of help and messages |
//! | `controls`, `undo` | ties widgets to parameters, in whole automation gestures, and takes edits back |
//! | `cards` | the groups of controls |
//! | `patterns` | the page for drawing patterns |
//! | `sound` | the sound of Keys, with its markers, slices and files |
//! | `traces`, `scope` | the recent input and output, and their picture with the read head |
//! | `spectrum` | the input's and the output's spectrum |
//! | `keyboard` | a keyboard for trying a capture |
//! | `prompt`, `picker` | asks for a name, or for a file |
//! | `map` | in debug builds, tells tests where the controls are |

mod app;
mod browser;
mod cards;
mod controls;
mod header;
mod keyboard;
mod layout;
#[cfg(debug_assertions)]
mod map;
mod patterns;
mod picker;
mod prompt;
mod scope;
mod sound;
mod spectrum;
mod status;
mod threads;
mod traces;
mod undo;
mod window;
#[cfg(target_os = "linux")]
mod x11;

pub use undo::History;
pub use window::ResincEditor;
