//! Finds sound devices and runs their streams.
//!
//! | module | job |
//! |---|---|
//! | `description` | what is known about a device, on any host |
//! | `finding` | listing devices, and picking one and its format |
//! | `hosts` | ALSA, JACK, Core Audio and WASAPI, through cpal |
//! | `alsa` | what cpal leaves out on ALSA |
//! | `wasapi` | where WASAPI differs |
//! | `pulse` | PulseAudio and PipeWire |
//! | `stream` | an open stream, on a thread of its own because any call to a device may hang |
//! | `callback` | what every callback does: conversion, levels, the last fade |
//! | `health` | what a stream's callbacks and its owner tell each other |
//! | `samples`, `priority` | the devices' sample formats; real-time priority |

#[cfg(target_os = "linux")]
mod alsa;
mod callback;
mod description;
mod finding;
mod health;
mod hosts;
mod priority;
#[cfg(target_os = "linux")]
mod pulse;
mod samples;
mod stream;
mod wasapi;

pub(super) use self::callback::{Moment, now_s};
pub(super) use self::description::Speakers;
pub use self::description::{Device, Direction, Endpoint, Format, HostFailure, Listing};
pub use self::finding::list_devices;
pub(super) use self::finding::names_default;
pub(super) use self::health::Health;
pub(super) use self::stream::Stream;
