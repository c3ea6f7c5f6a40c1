//! Finds sound devices and runs their streams.
//!
//! | module | job |
//! |---|---|
//! | `description` | what is known about a device, on any host |
//! | `hosts` | ALSA, JACK, Core Audio and WASAPI, through cpal |
//! | `pulse` | PulseAudio and PipeWire |
//! | `stream` | an open stream, on a thread of its own because any call to a device may hang |
//! | `callback` | what every callback does: conversion, levels, the last fade |
//! | `health` | what a stream's callbacks and its owner tell each other |
//! | `samples` | the devices' sample formats |

mod callback;
mod description;
mod health;
mod hosts;
#[cfg(target_os = "linux")]
mod pulse;
mod samples;
mod stream;

use std::sync::mpsc;
use std::time::Instant;

pub use self::description::{Device, Direction, Endpoint, Format};
use self::description::{Mode, PATIENCE, host_of};
pub(super) use self::stream::Stream;
use super::Error;
use super::buffering::Buffering;

/// Every usable device, the preferred host's first. This asks each device, so a window should call it
/// from another thread. A host that does not answer within a few seconds is left out.
pub fn list_devices() -> Vec<Device> {
    ask_hosts(None)
}

/// Lists every device, or only the one with an id.
fn ask_hosts(id: Option<&str>) -> Vec<Device> {
    fn ask(list: impl FnOnce() -> Vec<Device> + Send + 'static) -> mpsc::Receiver<Vec<Device>> {
        let (sender, receiver) = mpsc::channel();
        std::thread::spawn(move || sender.send(list()));
        receiver
    }
    let asks = |host: &str| id.is_none_or(|id| host_of(id).eq_ignore_ascii_case(host));
    let mut answers = Vec::new();
    #[cfg(target_os = "linux")]
    if asks(pulse::HOST) {
        answers.push(ask(|| pulse::list().unwrap_or_default()));
    }
    for host in hosts::available().into_iter().filter(|host| asks(host.name())) {
        let id = id.map(str::to_owned);
        answers.push(ask(move || hosts::list(host, id.as_deref())));
    }
    let deadline = Instant::now() + PATIENCE;
    let wait =
        |answer: mpsc::Receiver<_>| answer.recv_timeout(deadline.saturating_duration_since(Instant::now()));
    answers
        .into_iter()
        .flat_map(wait)
        .flatten()
        .filter(|device| id.is_none_or(|id| device.id == id))
        .collect()
}

impl Device {
    /// The device with exactly this id, if it is there.
    pub(super) fn with_id(id: &str, direction: Direction) -> Option<Self> {
        ask_hosts(Some(id)).into_iter().find(|device| device.direction == direction)
    }

    /// The device that a user means by an id, a part of an id or name, or `default`.
    pub(super) fn find(wanted: &str, direction: Direction) -> Result<Self, Error> {
        Self::with_id(wanted, direction).map_or_else(|| choose(list_devices(), wanted, direction), Ok)
    }

    pub(super) fn records(&self, output: &Self) -> bool {
        let Some(monitored) = &self.monitor_of else { return false };
        // Where a sound server runs, these play on its default output.
        let is_alias = ["alsa:default", "alsa:pulse", "alsa:pipewire"].contains(&output.id.as_str());
        *monitored == output.id
            || is_alias && Self::with_id(monitored, Direction::Output).is_some_and(|sink| sink.is_default)
    }

    /// The nearest to its own format that has the rate and, if it can, the channels.
    pub(super) fn configure(
        &self,
        rate_hz: Option<u32>,
        least_channels: usize,
        buffering: Buffering,
    ) -> Result<Endpoint, Error> {
        let own = self.format.ok_or_else(|| Error::device(&self.id, "another program is using it"))?;
        let rate_hz = rate_hz.unwrap_or(own.rate_hz);
        let distance = |mode: &&Mode| {
            (
                least_channels.saturating_sub(mode.channels),
                mode.channels.abs_diff(own.channels),
                mode.sample_format != own.sample_format,
                u32::MAX - mode.sample_format.bits_per_sample(),
            )
        };
        let Some(mode) =
            self.modes.iter().filter(|mode| mode.rates_hz.contains(&rate_hz)).min_by_key(distance)
        else {
            let rates: Vec<_> = self.rates_hz().iter().map(u32::to_string).collect();
            return Err(Error::device(
                &self.id,
                format!("it runs at {} Hz, not {rate_hz}", rates.join(", ")),
            ));
        };
        Ok(Endpoint {
            id: self.id.clone(),
            format: Format { rate_hz, channels: mode.channels, sample_format: mode.sample_format },
            buffer_frames: buffering
                .frames(rate_hz)
                .max(*mode.buffer_frames.start())
                .min(*mode.buffer_frames.end()),
            peak: 0.0,
        })
    }
}

/// A whole name beats a part of one, so that every device can be picked.
fn choose(mut choices: Vec<Device>, wanted: &str, direction: Direction) -> Result<Device, Error> {
    choices.retain(|device| device.direction == direction);
    let Some(first) = choices.first() else { return Err(Error::NoDevices(direction)) };
    let text = wanted.to_lowercase();
    if text == "default" {
        return Ok(choices.iter().find(|device| device.is_default).unwrap_or(first).clone());
    }
    let matching = |test: &dyn Fn(String) -> bool| -> Vec<Device> {
        let matches = |device: &&Device| {
            let own_name = &device.id[device.host().len() + 1..];
            [&device.id, own_name, &device.name].iter().any(|name| test(name.to_lowercase()))
        };
        choices.iter().filter(matches).cloned().collect()
    };
    let mut matches = matching(&|name| name == text);
    if matches.is_empty() && !text.is_empty() {
        matches = matching(&|name| name.contains(&text));
    }
    let wanted = wanted.to_owned();
    match matches.len() {
        0 => Err(Error::NoMatch { direction, wanted, choices }),
        1 => Ok(matches.remove(0)),
        _ => Err(Error::Ambiguous { direction, wanted, choices: matches }),
    }
}
