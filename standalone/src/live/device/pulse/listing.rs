//! The sound server's devices.

use std::ffi::{CStr, CString};

use cpal::SampleFormat;
use pulseaudio::protocol::{
    self, ChannelMap, ChannelPosition, Command, SampleSpec, ServerInfo, SinkInfoList, SinkInputInfoList,
    SourceInfoList, SourceOutputInfoList,
};

use super::connection::{Connection, Failure};
use super::paths::Paths;
use crate::live::device::description::{Device, Direction, Format, Mode, SERVER_HOST};

/// A machine with no sound server has no such devices, which is no failure.
pub fn list() -> Result<Vec<Device>, Failure> {
    let mut connection = match Connection::open() {
        Err(Failure::Absent) => return Ok(Vec::new()),
        connection => connection?,
    };
    let server: ServerInfo = connection.ask(Command::GetServerInfo)?;
    let sources: SourceInfoList = connection.ask(Command::GetSourceInfoList)?;
    let sinks: SinkInfoList = connection.ask(Command::GetSinkInfoList)?;
    // Some other program's stream that cannot be read must not hide the devices.
    let playing: SinkInputInfoList = connection.ask(Command::GetSinkInputInfoList).unwrap_or_default();
    let recording: SourceOutputInfoList =
        connection.ask(Command::GetSourceOutputInfoList).unwrap_or_default();
    let paths = Paths::new(&sinks, &sources, &playing, &recording);
    let inputs = sources.into_iter().map(|it| Device {
        is_default: server.default_source_name.as_ref() == Some(&it.name),
        ..describe(Direction::Input, &it.name, it.description, it.sample_spec, it.channel_map, &paths)
    });
    let outputs = sinks.into_iter().map(|it| Device {
        is_default: server.default_sink_name.as_ref() == Some(&it.name),
        ..describe(Direction::Output, &it.name, it.description, it.sample_spec, it.channel_map, &paths)
    });
    Ok(inputs.chain(outputs).collect())
}

fn id(name: &str) -> String {
    format!("{SERVER_HOST}:{name}")
}

fn describe(
    direction: Direction,
    name: &CStr,
    title: Option<CString>,
    spec: SampleSpec,
    map: ChannelMap,
    paths: &Paths,
) -> Device {
    use protocol::SampleFormat::*;
    let sample_format = match spec.format {
        U8 => SampleFormat::U8,
        S16Le | S16Be => SampleFormat::I16,
        S24Le | S24Be | S24In32Le | S24In32Be => SampleFormat::I24,
        S32Le | S32Be => SampleFormat::I32,
        _ => SampleFormat::F32,
    };
    let channels = spec.channels.into();
    let rates_hz = 1..=protocol::sample_spec::MAX_RATE.max(spec.sample_rate);
    let own_name = name.to_string_lossy();
    Device {
        id: id(&own_name),
        name: title.as_deref().unwrap_or(name).to_string_lossy().into_owned(),
        direction,
        is_default: false,
        format: Some(Format { rate_hz: spec.sample_rate, channels, sample_format }),
        modes: vec![Mode {
            channels,
            sample_format,
            is_packed: false,
            rates_hz,
            buffer_frames: 16..=1 << 17,
        }],
        layouts: vec![map.into_iter().map(speaker).collect()],
        joined_to: paths.outputs_joined_to(direction, &own_name).iter().map(|name| id(name)).collect(),
    }
}

/// A position's bit in WAV's channel mask.
fn speaker(position: ChannelPosition) -> u32 {
    use ChannelPosition::*;
    #[rustfmt::skip]
    let order = [
        FrontLeft, FrontRight, FrontCenter, Lfe, RearLeft, RearRight, FrontLeftOfCenter, FrontRightOfCenter,
        RearCenter, SideLeft, SideRight, TopCenter, TopFrontLeft, TopFrontCenter, TopFrontRight, TopRearLeft,
        TopRearCenter, TopRearRight,
    ];
    let position = if position == Mono { FrontCenter } else { position };
    order.iter().position(|&known| known == position).map_or(0, |bit| 1 << bit)
}
