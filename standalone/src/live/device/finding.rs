//! Asks the hosts for their devices, picks the one that a user means, and the format to open it in.

use std::sync::mpsc;
use std::time::Instant;

use resinc_signal::speakers;

use super::description::{
    Device, Direction, Endpoint, Format, HostFailure, Listing, MONITOR, Mode, PATIENCE, SERVER_HOST, host_of,
};
use super::hosts;
use crate::live::buffering::Buffering;
use crate::live::error::Error;

/// Where a sound server runs, these stand for its default devices.
const SERVER_ALIASES: [&str; 3] = ["alsa:default", "alsa:pulse", "alsa:pipewire"];

/// Every usable device. This asks each one, so a window should call it from another thread.
pub fn list_devices() -> Listing {
    ask_hosts(None, None)
}

/// Whether a name stands for whichever device is the default, or for the default output's monitor.
pub fn names_default(wanted: &str) -> bool {
    wanted.to_lowercase().trim_end_matches(MONITOR) == "default"
}

/// Asks every host or just one. Told what is wanted, a host may leave out other devices.
fn ask_hosts(only_host: Option<&str>, wanted: Option<&str>) -> Listing {
    type List = Box<dyn FnOnce() -> Result<Vec<Device>, String> + Send>;
    let mut questions = Vec::<(String, List)>::new();
    #[cfg(target_os = "linux")]
    questions
        .push((SERVER_HOST.into(), Box::new(|| super::pulse::list().map_err(|error| error.to_string()))));
    for host in hosts::available() {
        let wanted = wanted.map(str::to_owned);
        questions.push((host.name().to_lowercase(), Box::new(move || hosts::list(host, wanted.as_deref()))));
    }
    questions.retain(|(host, _)| only_host.is_none_or(|only| only.eq_ignore_ascii_case(host)));
    let ask = |(host, list): (String, List)| {
        let (sender, receiver) = mpsc::channel();
        std::thread::spawn(move || sender.send(list()));
        (host, receiver)
    };
    let answers: Vec<_> = questions.into_iter().map(ask).collect();
    let (deadline, mut listing) = (Instant::now() + PATIENCE, Listing::default());
    for (host, answer) in answers {
        let answer = answer.recv_timeout(deadline.saturating_duration_since(Instant::now()));
        match answer.unwrap_or_else(|_| Err(format!("it did not answer in {} s", PATIENCE.as_secs()))) {
            Ok(devices) => listing.devices.extend(devices),
            Err(reason) => listing.failures.push(HostFailure { host, reason }),
        }
    }
    listing
}

/// A whole name beats a part of one, so that every device can be picked. An output's name picks its monitor.
fn choose(listing: Listing, wanted: &str, direction: Direction) -> Result<Device, Error> {
    let Listing { devices, failures } = listing;
    let default = |direction: Direction| {
        devices.iter().filter(|device| device.direction == direction).min_by_key(|device| !device.is_default)
    };
    let Some(default_device) = default(direction) else { return Err(Error::NoDevices(direction, failures)) };
    let mut text = wanted.to_lowercase();
    if text == "default" {
        return Ok(default_device.clone());
    } else if let Some(output) = default(Direction::Output).filter(|_| names_default(wanted)) {
        text = format!("{}{MONITOR}", output.id).to_lowercase();
    }
    let choices: Vec<_> = devices.iter().filter(|device| device.direction == direction).cloned().collect();
    let matching = |test: &dyn Fn(String) -> bool| -> Vec<Device> {
        let matches = |device: &&Device| {
            let own_name = &device.id[device.host().len() + 1..];
            [&device.id, own_name, &device.name].iter().any(|name| test(name.to_lowercase()))
        };
        choices.iter().filter(matches).cloned().collect()
    };
    let tests: [&dyn Fn(String) -> bool; 3] = [
        &|name| name == text,
        &|name| name.strip_suffix(MONITOR).or(name.strip_prefix("monitor of ")) == Some(&text),
        &|name| !text.is_empty() && name.contains(&text),
    ];
    let mut matches = tests.into_iter().map(matching).find(|found| !found.is_empty()).unwrap_or_default();
    let wanted = wanted.to_owned();
    match matches.len() {
        0 => Err(Error::NoMatch { direction, wanted, choices, failures }),
        1 => Ok(matches.remove(0)),
        _ => Err(Error::Ambiguous { direction, wanted, choices: matches }),
    }
}

impl Device {
    /// The device with exactly this id.
    pub(in crate::live) fn with_id(id: &str, direction: Direction) -> Result<Self, Error> {
        let Listing { devices, failures } = ask_hosts(Some(host_of(id)), Some(id));
        let found = devices.into_iter().find(|device| device.id == id && device.direction == direction);
        let absence = || Error::device(id, format!("it is not there{}", HostFailure::causes(&failures)));
        found.map(Self::behind_alias).ok_or_else(absence)
    }

    /// The device that a user means by an id, a part of an id or name, `default` or `default.monitor`.
    pub(in crate::live) fn find(wanted: &str, direction: Direction) -> Result<Self, Error> {
        Self::with_id(wanted, direction)
            .or_else(|_| choose(list_devices(), wanted, direction).map(Self::behind_alias))
    }

    /// What `default` or `default.monitor` now means on one host.
    pub(in crate::live) fn find_on(host: &str, wanted: &str, direction: Direction) -> Result<Self, Error> {
        choose(ask_hosts(Some(host), Some(wanted)), wanted, direction).map(Self::behind_alias)
    }

    /// Learns where an alias of the sound server's default leads.
    fn behind_alias(mut self) -> Self {
        if SERVER_ALIASES.contains(&self.id.as_str())
            && let Ok(real) = Self::find_on(SERVER_HOST, "default", self.direction)
        {
            self.joined_to = real.joined_to;
            self.joined_to.extend((self.direction == Direction::Output).then_some(real.id));
        }
        self
    }

    /// The nearest to its own format that has the rate and, if it can, the channels.
    pub(in crate::live) fn configure(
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
        let format = Format { rate_hz, channels: mode.channels, sample_format: mode.sample_format };
        let buffer_frames =
            buffering.frames(rate_hz).max(*mode.buffer_frames.start()).min(*mode.buffer_frames.end());
        let speakers = self.layouts.iter().find(|speakers| speakers.len() == mode.channels);
        let speakers = speakers.cloned().unwrap_or_else(|| speakers::of_mask(None, mode.channels));
        let endpoint = Endpoint::new(&self.id, format, buffer_frames, speakers);
        Ok(Endpoint { is_packed: mode.is_packed, ..endpoint })
    }
}
