//! The hosts that cpal drives: ALSA, JACK, Core Audio and WASAPI.

use std::sync::Arc;

use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{BufferSize, DeviceDirection, ErrorKind, HostId, StreamConfig, SupportedBufferSize};

use super::callback::Callback;
use super::health::Health;
use super::{Device, Direction, Format, Mode};
use crate::live::Endpoint;

/// ALSA lists this everywhere. It has no clock, so a stream on it would spin.
const BOTTOMLESS: &str = "alsa:null";
/// Opening this with no JACK server fills the terminal with JACK's complaints, so it opens only by its id.
const NOISY: &str = "alsa:jack";

/// JACK comes last, so that its default is not taken for the system's.
pub fn available() -> Vec<HostId> {
    let mut hosts = cpal::available_hosts();
    hosts.sort_by_key(|host| host.name().eq_ignore_ascii_case("jack"));
    hosts
}

/// A host's devices, or only those with an id, which spares opening the others.
pub fn list(host: HostId, only_id: Option<&str>) -> Vec<Device> {
    let Ok(host) = connect(host) else { return Vec::new() };
    let mut listed = Vec::new();
    for direction in [Direction::Input, Direction::Output] {
        let default_id = default_device(&host, direction).and_then(|device| device.id().ok());
        for (id, device) in candidates(&host, direction) {
            if only_id.map_or(id != NOISY, |only_id| only_id == id) && id != BOTTOMLESS {
                listed.extend(describe(&device, id, direction, device.id().ok() == default_id));
            }
        }
    }
    listed
}

/// ALSA's library prints a complaint for whatever it cannot open, unless each thread tells it not to.
fn hush_this_thread() {
    #[cfg(target_os = "linux")]
    let _ = alsa::Output::local_error_handler();
}

fn connect(host: HostId) -> Result<cpal::Host, cpal::Error> {
    hush_this_thread();
    cpal::host_from_id(host)
}

fn default_device(host: &cpal::Host, direction: Direction) -> Option<cpal::Device> {
    match direction {
        Direction::Input => host.default_input_device(),
        Direction::Output => host.default_output_device(),
    }
}

/// Devices and their ids. ALSA does not always list its default.
fn candidates(host: &cpal::Host, direction: Direction) -> Vec<(String, cpal::Device)> {
    // JACK offers its input as an output too, and the other way round.
    let (listed, opposite) = match direction {
        Direction::Input => (host.input_devices(), DeviceDirection::Output),
        Direction::Output => (host.output_devices(), DeviceDirection::Input),
    };
    let mut found = Vec::<(String, _)>::new();
    for device in listed.into_iter().flatten().chain(default_device(host, direction)) {
        if let Ok(id) = device.id().map(|id| id.to_string())
            && device.description().is_ok_and(|description| description.direction() != opposite)
            && found.iter().all(|(known, _)| *known != id)
        {
            found.push((id, device));
        }
    }
    found
}

fn describe(device: &cpal::Device, id: String, direction: Direction, is_default: bool) -> Option<Device> {
    let (own, modes): (_, Vec<_>) = match direction {
        Direction::Input => {
            (device.default_input_config(), device.supported_input_configs().into_iter().flatten().collect())
        }
        Direction::Output => (
            device.default_output_config(),
            device.supported_output_configs().into_iter().flatten().collect(),
        ),
    };
    let format = match own {
        Ok(own) => Some(Format {
            rate_hz: own.sample_rate(),
            channels: own.channels().into(),
            sample_format: own.sample_format(),
        }),
        Err(error) if error.kind() == ErrorKind::DeviceBusy => None,
        Err(_) => return None,
    };
    let modes = modes.iter().filter(|mode| !mode.sample_format().is_dsd()).map(|mode| Mode {
        channels: mode.channels().into(),
        sample_format: mode.sample_format(),
        rates_hz: mode.min_sample_rate()..=mode.max_sample_rate(),
        buffer_frames: match *mode.buffer_size() {
            SupportedBufferSize::Range { min, max } => min..=max,
            SupportedBufferSize::Unknown => 1..=u32::MAX,
        },
    });
    let name = device.description().map_or_else(|_| id.clone(), |description| description.name().to_owned());
    Some(Device { id, name, direction, is_default, format, modes: modes.collect(), monitor_of: None })
}

/// Runs a stream until `wait` returns false.
pub fn run(
    endpoint: &Endpoint,
    callback: Callback,
    health: Arc<Health>,
    wait: impl Fn() -> bool,
) -> Result<(), cpal::Error> {
    let host = connect(endpoint.id.parse::<cpal::DeviceId>()?.host())?;
    let found = candidates(&host, callback.direction()).into_iter().find(|(id, _)| *id == endpoint.id);
    let (_, device) = found.ok_or(ErrorKind::DeviceNotAvailable)?;
    let Format { rate_hz, channels, sample_format } = endpoint.format;
    let config = StreamConfig {
        channels: channels as u16,
        sample_rate: rate_hz,
        buffer_size: BufferSize::Fixed(endpoint.buffer_frames),
    };
    let mut is_hushed = false;
    let on_error = move |error: cpal::Error| {
        if !std::mem::replace(&mut is_hushed, true) {
            hush_this_thread();
        }
        match error.kind() {
            ErrorKind::Xrun | ErrorKind::BackendError => health.note_xrun(error),
            ErrorKind::RealtimeDenied => {}
            // That includes a stream moved to another device, which could feed the input.
            _ => health.fail(error),
        }
    };
    let stream = match callback {
        Callback::Capture(mut capture) => device.build_input_stream_raw(
            config,
            sample_format,
            move |data, _| capture.run(data.bytes()),
            on_error,
            None,
        ),
        Callback::Playback(mut playback) => device.build_output_stream_raw(
            config,
            sample_format,
            move |data, _| playback.run(data.bytes_mut()),
            on_error,
            None,
        ),
    }?;
    stream.play()?;
    while wait() {}
    Ok(())
}
