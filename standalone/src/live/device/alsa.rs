//! What cpal leaves out on ALSA: the order of the speakers, and packed 24-bit samples, which many USB cards use.

use alsa::pcm::{Access, ChmapPosition, Format::S243LE, HwParams, PCM};
use alsa::{Result, ValueOr};
use cpal::SampleFormat;

use super::callback::{Callback, Moment, now_s};
use super::description::{Device, Direction, Endpoint, Format, Mode, Speakers, USUAL_RATES_HZ};
use super::health::Health;

/// ALSA's order for a card that states none: front, rear, centre and subwoofer, side.
const USUAL_ORDER: [u32; 8] = [0x1, 0x2, 0x10, 0x20, 0x4, 0x8, 0x200, 0x400];
const MOST_CHANNELS: u32 = 64;
const WAIT_MS: u32 = 50;

/// ALSA's library prints a complaint for whatever it cannot open, unless each thread tells it not to.
pub fn hush_this_thread() {
    let _ = alsa::Output::local_error_handler();
}

fn open(id: &str, direction: Direction) -> Result<PCM> {
    let stream =
        if direction == Direction::Input { alsa::Direction::Capture } else { alsa::Direction::Playback };
    PCM::new(id.strip_prefix("alsa:").unwrap_or(id), stream, true)
}

/// Adds to cpal's account of a device.
pub fn complete(mut device: Device) -> Device {
    if device.host() != "alsa" {
        return device;
    }
    device.layouts = [4, 6, 8].map(|channels| USUAL_ORDER[..channels].to_vec()).into();
    let Ok(pcm) = open(&device.id, device.direction) else { return device };
    let stated =
        pcm.query_chmaps().map(|(_, map)| Vec::from(&map).into_iter().map(speaker).collect::<Speakers>());
    device.layouts.splice(..0, stated);

    // cpal may prefer 16 bits to 24, so the deepest format is chosen here.
    let depth = |mode: &&Mode| mode.sample_format.bits_per_sample().min(24);
    if device.modes.iter().all(|mode| depth(&mode) < 24) {
        device.modes.extend(packed_modes(&pcm).unwrap_or_default());
    }
    if device.format.is_none_or(|own| own.sample_format.bits_per_sample() < 24) {
        let (rate_hz, channels) = device.format.map_or((48_000, 2), |own| (own.rate_hz, own.channels));
        let nearest_hz = |mode: &Mode| rate_hz.clamp(*mode.rates_hz.start(), *mode.rates_hz.end());
        let deep = device.modes.iter().filter(|mode| depth(mode) == 24);
        let best =
            deep.min_by_key(|mode| (mode.channels.abs_diff(channels), nearest_hz(mode).abs_diff(rate_hz)));
        let format = |mode: &Mode| Format {
            rate_hz: nearest_hz(mode),
            channels: mode.channels,
            sample_format: mode.sample_format,
        };
        device.format = best.map(format).or(device.format);
    }
    device
}

/// A position's bit in WAV's channel mask.
fn speaker(position: ChmapPosition) -> u32 {
    use ChmapPosition::*;
    let order = [FL, FR, FC, LFE, RL, RR, FLC, FRC, RC, SL, SR, TC, TFL, TFC, TFR, TRL, TRC, TRR];
    order.iter().position(|&known| known == position).map_or(0, |bit| 1 << bit)
}

fn packed_modes(pcm: &PCM) -> Result<Vec<Mode>> {
    let any = HwParams::any(pcm)?;
    any.set_format(S243LE)?;
    let mut modes = Vec::new();
    for channels in any.get_channels_min()?..=any.get_channels_max()?.min(MOST_CHANNELS) {
        let narrowed = any.clone();
        if narrowed.set_channels(channels).is_err() {
            continue;
        }
        let frames = |frames: alsa::pcm::Frames| u32::try_from(frames).unwrap_or(u32::MAX);
        let buffer_frames = frames(narrowed.get_period_size_min()?)..=frames(narrowed.get_period_size_max()?);
        let rates_hz = USUAL_RATES_HZ.into_iter().chain([narrowed.get_rate_min()?]);
        modes.extend(rates_hz.filter(|&rate_hz| narrowed.test_rate(rate_hz).is_ok()).map(|rate_hz| Mode {
            channels: channels as usize,
            sample_format: SampleFormat::I24,
            is_packed: true,
            rates_hz: rate_hz..=rate_hz,
            buffer_frames: buffer_frames.clone(),
        }));
    }
    Ok(modes)
}

/// Returns the frames in a period.
fn configure(pcm: &PCM, endpoint: &Endpoint, direction: Direction) -> Result<usize> {
    let hardware = HwParams::any(pcm)?;
    hardware.set_access(Access::RWInterleaved)?;
    hardware.set_format(S243LE)?;
    hardware.set_channels(endpoint.format.channels as u32)?;
    hardware.set_rate(endpoint.format.rate_hz, ValueOr::Nearest)?;
    let period = hardware.set_period_size_near(endpoint.buffer_frames as _, ValueOr::Nearest)?;
    // Room to spare costs an input no latency.
    let buffer = hardware.set_buffer_size_near(period * if direction == Direction::Input { 8 } else { 2 })?;
    pcm.hw_params(&hardware)?;
    let software = pcm.sw_params_current()?;
    software.set_start_threshold(if direction == Direction::Input { 1 } else { buffer / period * period })?;
    software.set_avail_min(period)?;
    pcm.sw_params(&software)?;
    Ok(period as usize)
}

/// Runs a stream of packed samples until it is no longer wanted.
pub fn run(endpoint: &Endpoint, mut callback: Callback, health: &Health) -> Result<()> {
    hush_this_thread();
    let pcm = open(&endpoint.id, callback.direction())?;
    let frame_bytes = 3 * endpoint.format.channels;
    let mut period = vec![0; frame_bytes * configure(&pcm, endpoint, callback.direction())?];
    let (io, mut unwritten) = (pcm.io_bytes(), 0..0);
    let delay_s = || pcm.delay().ok().map(|frames| frames as f64 / f64::from(endpoint.format.rate_hz));
    while health.is_open() {
        let outcome = match &mut callback {
            Callback::Capture(capture) => {
                let moment = Moment::now(delay_s().map(|delay_s| now_s() - delay_s));
                io.readi(&mut period).map(|frames| capture.run(moment, &period[..frames * frame_bytes]))
            }
            Callback::Playback(playback) => {
                if unwritten.is_empty() {
                    playback.run(Moment::now(delay_s().map(|delay_s| now_s() + delay_s)), &mut period);
                    unwritten = 0..period.len();
                }
                io.writei(&period[unwritten.clone()]).map(|frames| unwritten.start += frames * frame_bytes)
            }
        };
        let outcome =
            outcome.or_else(|error| if error.errno() == libc::EAGAIN { Ok(()) } else { Err(error) });
        if let Err(error) = outcome.and_then(|()| pcm.wait(Some(WAIT_MS)))
            && error.errno() != libc::EINTR
        {
            pcm.try_recover(error, true)?;
            health.note_xrun(cpal::ErrorKind::Xrun.into());
            if let Callback::Playback(playback) = &mut callback {
                playback.ran_dry();
                unwritten = 0..0;
            }
        }
    }
    Ok(())
}
