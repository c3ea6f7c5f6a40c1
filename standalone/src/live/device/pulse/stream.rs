//! Recording from the sound server, and playing on it.

use std::ffi::CString;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;
use std::time::{Duration, SystemTime};

use cpal::SampleFormat;
use pulseaudio::protocol::stream::{BufferAttr, StreamFlags};
use pulseaudio::protocol::{
    self, Command, CreatePlaybackStreamReply, CreateRecordStreamReply, DESCRIPTOR_SIZE, GetSinkInfo,
    GetSourceInfo, LatencyParams, PlaybackLatency, PlaybackStreamParams, Prop, Props, RecordLatency,
    RecordStreamParams, SampleSpec, SinkInfo, SourceInfo,
};

use super::connection::{Connection, Failure, Message};
use crate::live::device::callback::{Callback, Capture, Moment, Playback, now_s};
use crate::live::device::description::{Endpoint, Format, SERVER_HOST};
use crate::live::device::health::Health;

const REPORT_EVERY_S: f64 = 0.05;
/// After a stall of the whole process, the inputs get this long to deliver before an output asks them for sound.
const HEAD_START: Duration = Duration::from_millis(2);

/// Runs a stream until it is no longer wanted.
pub fn run(endpoint: &Endpoint, callback: Callback, health: &Health) -> Result<(), Failure> {
    let mut props = Props::new();
    props.set(Prop::MediaName, c"Resinc");
    let stream = Stream {
        connection: Connection::open()?,
        endpoint,
        health,
        name: CString::new(&endpoint.id[SERVER_HOST.len() + 1..]).ok(),
        frame_bytes: (endpoint.format.channels * endpoint.format.sample_format.sample_size()) as u32,
        flags: StreamFlags { no_move: true, early_requests: true, ..Default::default() },
        props,
    };
    match callback {
        Callback::Capture(capture) => stream.record(capture),
        Callback::Playback(playback) => stream.play(playback),
    }
}

struct Stream<'a> {
    connection: Connection,
    endpoint: &'a Endpoint,
    health: &'a Health,
    name: Option<CString>,
    frame_bytes: u32,
    flags: StreamFlags,
    props: Props,
}

impl Stream<'_> {
    fn record(self, mut capture: Capture) -> Result<(), Failure> {
        let Self { mut connection, endpoint, health, name, frame_bytes, flags, props } = self;
        let source: SourceInfo =
            connection.ask(Command::GetSourceInfo(GetSourceInfo { index: None, name }))?;
        let params = RecordStreamParams {
            source_index: Some(source.index),
            channel_map: source.channel_map,
            buffer_attr: BufferAttr {
                fragment_size: endpoint.block_frames() * frame_bytes,
                ..Default::default()
            },
            sample_spec: sample_spec(endpoint.format),
            flags,
            props,
            ..Default::default()
        };
        let stream: CreateRecordStreamReply = connection.ask(Command::CreateRecordStream(params))?;
        let mut report = Report::new(frame_bytes * endpoint.format.rate_hz);
        while health.is_open() {
            while let Some(message) = connection.next_message()? {
                match message {
                    Message::Sound(bytes) => {
                        capture.run(Moment::now(report.converter_s()), bytes);
                        report.bytes += bytes.len() as i64;
                    }
                    Message::Reply(reply) => {
                        let it: RecordLatency = reply.read()?;
                        // A monitor has its frames before the output has played them.
                        let delay_s = (it.sink_usec as f64 - it.source_usec as f64) / 1e6;
                        let byte = report.bytes + it.write_offset - it.read_offset;
                        report.answered(it.remote_time, it.playing.then_some((byte, delay_s)));
                    }
                    Message::Event(_) => {}
                }
            }
            if let Some(question) = report.question(stream.channel) {
                connection.send(&Command::GetRecordLatency(question))?;
            }
            connection.receive()?;
        }
        Ok(())
    }

    /// The server's queue is as long as the buffers may ever grow. Until they do, a part of what it asks for is
    /// withheld, so they change their size with no gap.
    fn play(self, mut playback: Playback) -> Result<(), Failure> {
        let Self { mut connection, endpoint, health, name, frame_bytes, flags, props } = self;
        let sink: SinkInfo = connection.ask(Command::GetSinkInfo(GetSinkInfo { index: None, name }))?;
        let block_frames = endpoint.block_frames().min(endpoint.buffer_frames / 4).max(16);
        let params = PlaybackStreamParams {
            sink_index: Some(sink.index),
            channel_map: sink.channel_map,
            buffer_attr: BufferAttr {
                target_length: 2 * endpoint.largest_buffer_frames * frame_bytes,
                pre_buffering: endpoint.buffer_frames * frame_bytes,
                minimum_request_length: block_frames * frame_bytes,
                ..Default::default()
            },
            sample_spec: sample_spec(endpoint.format),
            flags,
            props,
            ..Default::default()
        };
        let stream: CreatePlaybackStreamReply = connection.ask(Command::CreatePlaybackStream(params))?;
        let granted = stream.buffer_attr;
        let least_queue_bytes = (3 * granted.minimum_request_length).max(granted.pre_buffering);
        let stall_s = 3.0 * f64::from(block_frames) / f64::from(endpoint.format.rate_hz);
        let most_bytes = endpoint.most_frames().min(4096) as u32 * frame_bytes;
        let mut message = vec![0; DESCRIPTOR_SIZE + most_bytes as usize];
        let mut report = Report::new(frame_bytes * endpoint.format.rate_hz);
        let (mut owed_bytes, mut looked_s) = (stream.requested_bytes, now_s());
        while health.is_open() {
            while let Some(message) = connection.next_message()? {
                match message {
                    Message::Event(Command::Request(request)) => owed_bytes += request.length,
                    Message::Event(Command::Underflow(_)) => {
                        health.note_xrun(cpal::ErrorKind::Xrun.into());
                        playback.ran_dry();
                    }
                    Message::Reply(reply) => {
                        let it: PlaybackLatency = reply.read()?;
                        let byte = report.bytes_when_asked - (it.write_offset - it.read_offset);
                        report.answered(
                            it.remote_time,
                            it.playing.then_some((byte, it.sink_usec as f64 / 1e6)),
                        );
                    }
                    _ => {}
                }
            }
            let woke_s = now_s();
            if woke_s - std::mem::replace(&mut looked_s, woke_s) > stall_s {
                thread::sleep(HEAD_START);
            }
            let queue_bytes = (2 * health.buffer_frames.load(Relaxed) * frame_bytes).max(least_queue_bytes);
            let withheld_frames = granted.target_length.saturating_sub(queue_bytes) / frame_bytes;
            while let frames @ 1.. = (owed_bytes / frame_bytes).saturating_sub(withheld_frames) {
                let bytes = most_bytes.min(frames * frame_bytes);
                let message = &mut message[..DESCRIPTOR_SIZE + bytes as usize];
                let moment = Moment { now_s: woke_s, converter_s: report.converter_s(), withheld_frames };
                playback.run(moment, &mut message[DESCRIPTOR_SIZE..]);
                connection.send_sound(stream.channel, message)?;
                (owed_bytes, report.bytes) = (owed_bytes - bytes, report.bytes + i64::from(bytes));
            }
            if let Some(question) = report.question(stream.channel) {
                connection.send(&Command::GetPlaybackLatency(question))?;
            }
            connection.receive()?;
        }
        Ok(())
    }
}

/// The server's account of when a stream's bytes pass the converter.
#[derive(Default)]
struct Report {
    bytes_per_s: f64,
    /// How many the stream has passed.
    bytes: i64,
    bytes_when_asked: i64,
    asked_s: f64,
    is_awaited: bool,
    /// The converter's time of the stream's first byte, going by the last answer.
    origin_s: Option<f64>,
}

impl Report {
    fn new(bytes_per_s: u32) -> Self {
        Self { bytes_per_s: bytes_per_s.into(), ..Self::default() }
    }

    /// The converter's time of the next byte.
    fn converter_s(&self) -> Option<f64> {
        self.origin_s.map(|origin_s| origin_s + self.bytes as f64 / self.bytes_per_s)
    }

    fn question(&mut self, channel: u32) -> Option<LatencyParams> {
        (!self.is_awaited && now_s() - self.asked_s >= REPORT_EVERY_S).then(|| {
            (self.is_awaited, self.asked_s, self.bytes_when_asked) = (true, now_s(), self.bytes);
            LatencyParams { channel, now: SystemTime::now() }
        })
    }

    /// The server says that a byte passes the converter so many seconds after `server_time`.
    fn answered(&mut self, server_time: SystemTime, byte_and_delay_s: Option<(i64, f64)>) {
        let (now_s, age) = (now_s(), server_time.elapsed());
        // A server on another machine has another clock.
        let time_s = age.ok().map(|age| now_s - age.as_secs_f64()).filter(|&time_s| time_s >= self.asked_s);
        let time_s = time_s.unwrap_or(self.asked_s.midpoint(now_s));
        self.origin_s =
            byte_and_delay_s.map(|(byte, delay_s)| time_s + delay_s - byte as f64 / self.bytes_per_s);
        self.is_awaited = false;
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
