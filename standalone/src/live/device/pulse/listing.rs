//! The sound server's devices, and how its virtual ones are joined to others.

use std::ffi::{CStr, CString};

use cpal::SampleFormat;
use pulseaudio::protocol::{
    self, ChannelMap, ChannelPosition, Command, Props, SampleSpec, ServerInfo, SinkInfoList, SourceInfoList,
};

use super::connection::{Connection, Failure};
use crate::live::device::description::{Device, Direction, Format, Mode, SERVER_HOST};

/// A machine with no sound server has no such devices, which is no failure.
pub fn list() -> Result<Vec<Device>, Failure> {
    let mut connection = match Connection::open() {
        Err(Failure::Absent) => return Ok(Vec::new()),
        connection => connection?,
    };
    let server: ServerInfo = connection.ask(Command::GetServerInfo)?;
    let sources =
        connection.ask::<SourceInfoList>(Command::GetSourceInfoList)?.into_iter().map(|source| Device {
            is_default: server.default_source_name.as_ref() == Some(&source.name),
            joined_to: source
                .monitor_of_sink_name
                .as_deref()
                .map_or_else(|| masters(&source.props), |sink| vec![id(sink)]),
            ..describe(
                Direction::Input,
                &source.name,
                source.description,
                source.sample_spec,
                source.channel_map,
            )
        });
    let sinks = connection.ask::<SinkInfoList>(Command::GetSinkInfoList)?.into_iter().map(|sink| Device {
        is_default: server.default_sink_name.as_ref() == Some(&sink.name),
        joined_to: masters(&sink.props),
        ..describe(Direction::Output, &sink.name, sink.description, sink.sample_spec, sink.channel_map)
    });
    let devices: Vec<_> = sources.chain(sinks).collect();
    Ok(devices.iter().map(|device| Device { joined_to: reach(device, &devices), ..device.clone() }).collect())
}

fn id(name: &CStr) -> String {
    format!("{SERVER_HOST}:{}", name.to_string_lossy())
}

/// The devices that a filter, a remapping or a combination stands on.
fn masters(props: &Props) -> Vec<String> {
    let lists =
        [c"device.master_device", c"combine.slaves"].into_iter().filter_map(|key| props.get_bytes(key));
    let lists = lists.filter_map(|list| CStr::from_bytes_until_nul(list).ok()?.to_str().ok());
    lists.flat_map(|list| list.split(',')).map(|name| format!("{SERVER_HOST}:{name}")).collect()
}

/// Follows masters to their own masters. An input's chain ends at the output that it monitors.
fn reach(device: &Device, devices: &[Device]) -> Vec<String> {
    let (mut reached, mut followed) = (device.joined_to.clone(), 0);
    while let Some(next) = reached.get(followed) {
        let master = devices.iter().find(|other| other.id == *next && other.direction == device.direction);
        for further in master.iter().flat_map(|master| &master.joined_to) {
            if !reached.contains(further) {
                reached.push(further.clone());
            }
        }
        followed += 1;
    }
    reached
}

fn describe(
    direction: Direction,
    name: &CStr,
    title: Option<CString>,
    spec: SampleSpec,
    map: ChannelMap,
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
    Device {
        id: id(name),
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
        joined_to: Vec::new(),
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
