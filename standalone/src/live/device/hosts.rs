//! The hosts that cpal drives: ALSA, JACK, Core Audio and WASAPI.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;
use std::time::Duration;

use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{
    BufferSize, Data, DeviceDirection, ErrorKind, HostId, InputCallbackInfo, OutputCallbackInfo,
    StreamConfig, SupportedBufferSize,
};
use resinc_signal::speakers;

use super::callback::{Callback, Moment, now_s};
use super::description::{Device, Direction, Endpoint, Format, MONITOR, Mode, Speakers, host_of};
use super::health::Health;
use super::wasapi;

const CHECK_EVERY: Duration = Duration::from_millis(20);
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

/// A host's devices, or only those that an id or `default` could mean, which spares opening the others.
pub fn list(host_id: HostId, only: Option<&str>) -> Result<Vec<Device>, String> {
    let host = connect(host_id).map_err(|error| error.to_string())?;
    // Listing is lazy, so this costs little, and it is where a broken host says what is wrong.
    host.devices().map_err(|error| error.to_string())?;
    let mut listed = Vec::new();
    for direction in [Direction::Input, Direction::Output] {
        let default_id = default_device(&host, direction).and_then(|device| device.id().ok());
        for (id, device) in candidates(&host, direction) {
            let is_default = device.id().ok() == default_id;
            let is_meant = |only: &str| {
                let only = only.strip_suffix(MONITOR).filter(|_| only != id).unwrap_or(only);
                only == id || is_default && only.eq_ignore_ascii_case("default")
            };
            if only.map_or(id != NOISY, is_meant) && id != BOTTOMLESS {
                listed.extend(describe(&device, id, direction, is_default));
                if direction == Direction::Output && can_record(host_id, &device) {
                    listed.extend(listed.last().filter(|output| output.direction == direction).map(monitor));
                }
            }
        }
    }
    Ok(listed)
}

/// WASAPI and Core Audio record an output that is opened as an input, unless it has inputs of its own.
fn can_record(host: HostId, output: &cpal::Device) -> bool {
    ["wasapi", "coreaudio"].iter().any(|name| host.name().eq_ignore_ascii_case(name))
        && !output.supports_input()
}

fn monitor(output: &Device) -> Device {
    Device {
        id: format!("{}{MONITOR}", output.id),
        name: format!("Monitor of {}", output.name),
        direction: Direction::Input,
        is_default: false,
        joined_to: vec![output.id.clone()],
        ..output.clone()
    }
}

fn hush_this_thread() {
    #[cfg(target_os = "linux")]
    super::alsa::hush_this_thread();
}

fn connect(host: HostId) -> Result<cpal::Host, cpal::Error> {
    hush_this_thread();
    if cfg!(windows) {
        wasapi::keep_alive();
    }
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
    let is_busy = own.as_ref().is_err_and(|error| error.kind() == ErrorKind::DeviceBusy);
    let format = own.ok().map(|own| Format {
        rate_hz: own.sample_rate(),
        channels: own.channels().into(),
        sample_format: own.sample_format(),
    });
    let modes = modes.iter().filter(|mode| !mode.sample_format().is_dsd()).map(|mode| Mode {
        channels: mode.channels().into(),
        sample_format: mode.sample_format(),
        is_packed: false,
        rates_hz: mode.min_sample_rate()..=mode.max_sample_rate(),
        buffer_frames: match *mode.buffer_size() {
            SupportedBufferSize::Range { min, max } => min..=max,
            SupportedBufferSize::Unknown => 1..=u32::MAX,
        },
    });
    let name = device.description().map_or_else(|_| id.clone(), |description| description.name().to_owned());
    let (modes, layouts) = (modes.collect(), usual_layouts(&id));
    let device = Device { id, name, direction, is_default, format, modes, layouts, joined_to: Vec::new() };
    #[cfg(target_os = "linux")]
    let device = super::alsa::complete(device);
    (device.format.is_some() || is_busy).then(|| wasapi::complete(device))
}

/// Quad, 5.1 and 7.1 in WAV's order. JACK's ports stand for no speakers.
fn usual_layouts(id: &str) -> Vec<Speakers> {
    let masks = [0x33_u32, 0x3f, 0x63f].into_iter().filter(|_| host_of(id) != "jack");
    masks.map(|mask| speakers::of_mask(Some(mask), mask.count_ones() as usize)).collect()
}

/// Runs a stream until it is no longer wanted.
pub fn run(endpoint: &Endpoint, callback: Callback, health: &Arc<Health>) -> Result<(), cpal::Error> {
    let host = connect(endpoint.id.parse::<cpal::DeviceId>()?.host())?;
    let find = |wanted: &str, direction| {
        candidates(&host, direction).into_iter().find(|(id, _)| id == wanted).map(|(_, device)| device)
    };
    let own = find(&endpoint.id, callback.direction());
    let is_monitor = own.is_none();
    let monitored = || find(endpoint.id.strip_suffix(MONITOR)?, Direction::Output);
    let device = own.or_else(monitored).ok_or(ErrorKind::DeviceNotAvailable)?;
    let Format { rate_hz, channels, sample_format } = endpoint.format;
    let is_wasapi = wasapi::drives(&endpoint.id);
    let frames =
        if is_wasapi { wasapi::queue_frames(endpoint, callback.direction()) } else { endpoint.buffer_frames };
    let config = StreamConfig {
        channels: channels as u16,
        sample_rate: rate_hz,
        buffer_size: BufferSize::Fixed(frames),
    };
    // On Windows any audio thread may have priority, and is expected to ask.
    health.wants_priority.fetch_or(is_wasapi, Relaxed);
    let (mut is_hushed, reported) = (false, health.clone());
    let on_error = move |error: cpal::Error| {
        if !std::mem::replace(&mut is_hushed, true) {
            hush_this_thread();
        }
        match error.kind() {
            // There it ends the stream. ALSA's may pass.
            ErrorKind::BackendError if is_wasapi => reported.fail(error),
            ErrorKind::Xrun | ErrorKind::BackendError => reported.note_xrun(error),
            ErrorKind::RealtimeDenied => {}
            // That includes a stream moved to another device, which could feed the input.
            _ => reported.fail(error),
        }
    };
    let stream = match callback {
        Callback::Capture(mut capture) => {
            let on_data = move |data: &Data, info: &InputCallbackInfo| {
                let age = info.timestamp().callback.saturating_duration_since(info.timestamp().capture);
                capture.run(Moment::now((!age.is_zero()).then(|| now_s() - age.as_secs_f64())), data.bytes());
            };
            device.build_input_stream_raw(config, sample_format, on_data, on_error, None)
        }
        Callback::Playback(mut playback) => {
            let (mut queue, health) = (wasapi::Queue::default(), health.clone());
            let on_data = move |data: &mut Data, info: &OutputCallbackInfo| {
                if is_wasapi && queue.ran_dry(data.len()) {
                    health.note_xrun(ErrorKind::Xrun.into());
                    playback.ran_dry();
                }
                let wait = info.timestamp().playback.saturating_duration_since(info.timestamp().callback);
                let moment = Moment::now((!wait.is_zero()).then(|| now_s() + wait.as_secs_f64()));
                playback.run(moment, data.bytes_mut());
            };
            device.build_output_stream_raw(config, sample_format, on_data, on_error, None)
        }
    }?;
    // An idle output's monitor delivers nothing, not even silence, so the output is kept playing.
    let fill = |data: &mut Data, _: &OutputCallbackInfo| data.bytes_mut().fill(0);
    let silence =
        is_monitor.then(|| device.build_output_stream_raw(config, sample_format, fill, |_| {}, None));
    let silence = silence.transpose()?;
    silence.iter().chain([&stream]).try_for_each(StreamTrait::play)?;
    while !health.must_close.load(Relaxed) {
        thread::sleep(CHECK_EVERY);
    }
    Ok(())
}
