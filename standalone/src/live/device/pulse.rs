//! PulseAudio and PipeWire, through the client that cpal's own host for them uses.
//!
//! cpal's host cannot ask for two things that a bridge needs. A stream must die with its device, because
//! the server would otherwise move it to another, perhaps one that feeds the input. And a recording needs
//! a queue longer than one buffer, or the server drops frames without a word.

use std::ffi::{CStr, CString};
use std::net::Shutdown;
use std::os::unix::net::UnixStream;

use cpal::SampleFormat;
use futures_executor::block_on;
use pulseaudio::protocol::stream::{BufferAttr, StreamFlags};
use pulseaudio::protocol::{self, PlaybackStreamParams, Prop, Props, RecordStreamParams, SampleSpec};
use pulseaudio::{AsPlaybackSource, Client, ClientError};

use super::callback::Callback;
use super::health::Health;
use super::{Device, Direction, Format, Mode, PATIENCE};
use crate::live::Endpoint;

pub const HOST: &str = "pulseaudio";
const CALLBACKS_PER_S: u32 = 100;

/// A connection that really ends when dropped, and with it the client's thread and streams.
struct Connection {
    client: Client,
    socket: UnixStream,
}

impl Connection {
    fn open() -> Result<Self, ClientError> {
        let socket =
            UnixStream::connect(pulseaudio::socket_path_from_env().ok_or(ClientError::ServerUnavailable)?)?;
        socket.set_read_timeout(Some(PATIENCE))?;
        let cookie = pulseaudio::cookie_path_from_env().and_then(|path| std::fs::read(path).ok());
        Ok(Self { client: Client::new_unix(c"Resinc", socket.try_clone()?, cookie)?, socket })
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        let _ = self.socket.shutdown(Shutdown::Both);
    }
}

pub fn list() -> Result<Vec<Device>, ClientError> {
    let connection = Connection::open()?;
    let server = block_on(connection.client.server_info())?;
    let sources = block_on(connection.client.list_sources())?.into_iter().map(|source| Device {
        is_default: server.default_source_name.as_ref() == Some(&source.name),
        monitor_of: source.monitor_of_sink_name.as_deref().map(id),
        ..describe(Direction::Input, &source.name, source.description, source.sample_spec)
    });
    let sinks = block_on(connection.client.list_sinks())?.into_iter().map(|sink| Device {
        is_default: server.default_sink_name.as_ref() == Some(&sink.name),
        ..describe(Direction::Output, &sink.name, sink.description, sink.sample_spec)
    });
    Ok(sources.chain(sinks).collect())
}

fn id(name: &CStr) -> String {
    format!("{HOST}:{}", name.to_string_lossy())
}

fn describe(direction: Direction, name: &CStr, description: Option<CString>, spec: SampleSpec) -> Device {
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
        name: description.as_deref().unwrap_or(name).to_string_lossy().into_owned(),
        direction,
        is_default: false,
        format: Some(Format { rate_hz: spec.sample_rate, channels, sample_format }),
        modes: vec![Mode { channels, sample_format, rates_hz, buffer_frames: 16..=1 << 17 }],
        monitor_of: None,
    }
}

fn sample_spec(format: Format) -> SampleSpec {
    use protocol::SampleFormat::*;
    let (little, big) = match format.sample_format {
        SampleFormat::U8 => (U8, U8),
        SampleFormat::I16 => (S16Le, S16Be),
        SampleFormat::I24 => (S24In32Le, S24In32Be),
        SampleFormat::I32 => (S32Le, S32Be),
        _ => (Float32Le, Float32Be),
    };
    SampleSpec {
        format: if cfg!(target_endian = "little") { little } else { big },
        channels: format.channels as u8,
        sample_rate: format.rate_hz,
    }
}

pub fn in_plain_words(error: ClientError) -> cpal::Error {
    let words = match error {
        ClientError::ServerError(protocol::PulseError::NoEntity) => "it was removed".to_owned(),
        ClientError::ServerError(error) => format!("the sound server answered {error}"),
        _ => "the connection to the sound server broke".to_owned(),
    };
    cpal::Error::with_message(cpal::ErrorKind::BackendError, words)
}

/// Runs a stream until `wait` returns false. The client tells nobody when the server kills a stream,
/// so between waits we ask after it.
pub fn run(
    endpoint: &Endpoint,
    callback: Callback,
    health: &Health,
    wait: impl Fn() -> bool,
) -> Result<(), ClientError> {
    let connection = Connection::open()?;
    let client = &connection.client;
    let name = CString::new(&endpoint.id[HOST.len() + 1..]).unwrap_or_default();
    let sample_spec = sample_spec(endpoint.format);
    let frame_bytes = (endpoint.format.channels * endpoint.format.sample_format.sample_size()) as u32;
    // However large the buffers, frequent callbacks tell the clock more exactly.
    let callback_bytes =
        endpoint.buffer_frames.min(endpoint.format.rate_hz.div_ceil(CALLBACKS_PER_S)) * frame_bytes;
    let flags = StreamFlags { no_move: true, early_requests: true, ..Default::default() };
    let mut props = Props::new();
    props.set(Prop::MediaName, c"Resinc");
    match callback {
        Callback::Capture(mut capture) => {
            let source = block_on(client.source_info_by_name(name))?;
            let params = RecordStreamParams {
                source_index: Some(source.index),
                channel_map: source.channel_map,
                buffer_attr: BufferAttr { fragment_size: callback_bytes, ..Default::default() },
                sample_spec,
                flags,
                props,
                ..Default::default()
            };
            let stream =
                block_on(client.create_record_stream(params, move |bytes: &[u8]| capture.run(bytes)))?;
            while wait() {
                block_on(stream.timing_info())?;
            }
        }
        Callback::Playback(mut playback) => {
            let sink = block_on(client.sink_info_by_name(name))?;
            let target_length = 2 * endpoint.buffer_frames * frame_bytes;
            let params = PlaybackStreamParams {
                sink_index: Some(sink.index),
                channel_map: sink.channel_map,
                buffer_attr: BufferAttr {
                    target_length,
                    minimum_request_length: callback_bytes,
                    ..Default::default()
                },
                sample_spec,
                flags,
                props,
                ..Default::default()
            };
            let fill = move |bytes: &mut [u8]| {
                playback.run(bytes);
                bytes.len()
            };
            let stream = block_on(client.create_playback_stream(params, fill.as_playback_source()))?;
            let mut unbroken_bytes = 0;
            while wait() {
                // The server starts this count again at each underrun.
                let now = block_on(stream.timing_info())?.playing_for;
                if now < std::mem::replace(&mut unbroken_bytes, now) / 2 {
                    health.note_xrun(cpal::ErrorKind::Xrun.into());
                }
            }
        }
    }
    Ok(())
}
