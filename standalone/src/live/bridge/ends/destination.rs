//! A device, a file or a pipe that sound goes to.

use resinc_signal::speakers::{self, Speaker};

use super::recorder::Recorder;
use super::recording::{Plan, dated};
use crate::convert::PIPE;
use crate::formats::{OutputContainer, OutputSpec, SampleFormat};
use crate::live::board::Notices;
use crate::live::bridge::options::{DestinationOptions, Place};
use crate::live::bridge::sound::{Mixer, MixerHandle};
use crate::live::bridge::tally::{Losses, Tally};
use crate::live::bridge::timing::{Conductor, Latency, OutputTiming};
use crate::live::buffering::Buffering;
use crate::live::device::{Device, Direction, Endpoint, Format, Stream, now_s};
use crate::live::error::Error;
use crate::live::port::{Change, Port, Service};
use crate::text::printable_path;

/// How far behind its inputs a file is written, and a pipe unless the user says otherwise.
const FILE_LATENCY_S: f64 = 1.0;
const PIPE_LATENCY_S: f64 = 0.25;
/// A server's queue holds two buffers, so with these it outlasts a stall of 20 ms with room to spare.
const LEAST_SERVER_BUFFER_S: f64 = 0.02;

pub struct Destination<'a> {
    pub options: &'a DestinationOptions,
    pub latency: Latency,
    /// `None` for a file or a pipe.
    pub port: Option<Port>,
    pub recorder: Option<Recorder>,
    pub mixer: Option<MixerHandle>,
    /// Rises whenever its links must be made anew.
    pub opening: u64,
    /// What a file or a pipe is called.
    file_name: String,
    sources: usize,
    buffering: Buffering,
    losses: Losses,
    slips: Tally,
    has_clipped: bool,
}

impl<'a> Destination<'a> {
    pub fn new(
        options: &'a DestinationOptions,
        service: Service,
        latency: Latency,
        buffering: Buffering,
        sources: usize,
    ) -> Self {
        let (port, file_name, latency) = match (&options.place, latency) {
            (Place::Device(wanted), _) => {
                (Some(Port::new(wanted, Direction::Output, service)), String::new(), latency)
            }
            (Place::File(path), _) => (None, printable_path(path), Latency::Fixed(FILE_LATENCY_S)),
            (Place::Pipe, Latency::Fixed(_)) => (None, "standard output".into(), latency),
            (Place::Pipe, Latency::Automatic) => {
                (None, "standard output".into(), Latency::Fixed(PIPE_LATENCY_S))
            }
        };
        let (losses, slips) = Default::default();
        Self {
            options,
            latency,
            port,
            recorder: None,
            mixer: None,
            opening: 0,
            file_name,
            sources,
            buffering,
            losses,
            slips,
            has_clipped: false,
        }
    }

    pub fn name(&self) -> &str {
        self.port.as_ref().map_or(&self.file_name, Port::name)
    }

    /// While it is open.
    pub fn endpoint(&self) -> Option<Endpoint> {
        let recorder = self.recorder.as_ref().filter(|recorder| !recorder.is_over());
        self.port.as_ref().map_or_else(|| recorder.map(Recorder::endpoint), Port::endpoint)
    }

    /// Whether it is a file or a pipe that will take no more.
    pub fn is_over(&self) -> bool {
        self.recorder.as_ref().is_some_and(Recorder::is_over)
    }

    /// Call it every few milliseconds. Answer a device that is found with [`Self::open`], or decline it at the port.
    pub fn poll(&mut self, notices: &Notices) -> Result<Option<Change>, Error> {
        self.port.as_mut().map_or(Ok(None), |port| port.poll(notices))
    }

    /// Says once how a file or a pipe ended.
    pub fn poll_recorder(&mut self) -> Option<Result<(), Error>> {
        self.recorder.as_mut()?.take_outcome(&self.file_name)
    }

    /// Says so the first time that it is given more than full scale. A file of floats can hold that.
    pub fn tell_clipping(&mut self, notices: &Notices) {
        let clips = self.recorder.as_ref().is_some_and(|recorder| recorder.clipped_samples() > 0)
            || self.port.as_ref().and_then(Port::endpoint).is_some_and(|endpoint| endpoint.peak > 1.0);
        if clips && !std::mem::replace(&mut self.has_clipped, true) {
            notices.say(format!("{} is clipping: a lower gain avoids that", self.name()));
        }
    }

    /// The format in which a device would be opened.
    pub fn configure(&mut self, device: &Device) -> Result<Endpoint, Error> {
        let (rate_hz, channels) = (self.options.rate_hz, self.options.map.least_output_channels());
        if !device.is_on_server() {
            return device.configure(rate_hz, channels, self.buffering);
        }
        self.buffering.keep_above(LEAST_SERVER_BUFFER_S);
        let [least, most] = self.buffering.limits();
        let mut endpoint = device.configure(rate_hz, channels, least)?;
        endpoint.largest_buffer_frames = device.configure(rate_hz, channels, most)?.buffer_frames;
        Ok(endpoint)
    }

    pub fn open(&mut self, device: Device, endpoint: Endpoint, notices: &Notices) {
        let Format { rate_hz, channels, .. } = endpoint.format;
        let timing = OutputTiming { rate_hz, buffer_frames: endpoint.buffer_frames, latency: self.latency };
        let mut mixer = self.mix(Conductor::of_device(timing), channels);
        let fill = Box::new(move |moment, block: &mut [f32]| _ = mixer.pull(moment, block));
        if let Some(port) = &mut self.port {
            port.open(device, notices, || Stream::playback(endpoint, channels, fill));
            port.stream().inspect(|stream| _ = stream.resize(self.buffering.frames(rate_hz)));
        }
    }

    /// Starts a file or a pipe, for sources that have these speakers, and of which the first has this rate.
    pub fn record(
        &mut self,
        container: OutputContainer,
        source: &[Speaker],
        source_hz: u32,
    ) -> Result<(), Error> {
        let DestinationOptions { place, rate_hz, map, sample_format, replaces, .. } = self.options;
        map.fit(source).map_err(Error::ChannelMap)?;
        let mut speakers = map.speakers(source);
        if map.is_default() && speakers.len() > 2 && !speakers.contains(&speakers::NONE) {
            speakers.sort_unstable();
        }
        let (rate_hz, channels) = (rate_hz.unwrap_or(source_hz), speakers.len());
        let format = sample_format.unwrap_or(SampleFormat::I24);
        let spec = OutputSpec { container, format, rate_hz, channels, frames: None };
        spec.check().map_err(|error| Error::Route(format!("{}: {error}", self.file_name)))?;
        let path = if let Place::File(path) = place { Some(dated(path)) } else { None };
        let id = path.as_deref().map_or(PIPE.to_owned(), printable_path);
        if path.is_some() {
            self.file_name.clone_from(&id);
        }

        let channel_mask =
            speakers::mask_of(&speakers).filter(|_| channels > 2 && container != OutputContainer::Raw);
        let buffer_frames = Recorder::block_frames(rate_hz);
        let endpoint =
            Endpoint::new(&id, Format::of_file(rate_hz, channels, format), buffer_frames, speakers);
        let timing = OutputTiming { rate_hz, buffer_frames, latency: self.latency };
        let mixer = self.mix(Conductor::of_recording(timing, now_s()), channels);
        self.recorder =
            Some(Recorder::start(Plan { path, replaces: *replaces, spec, channel_mask }, endpoint, mixer));
        Ok(())
    }

    /// Returns how often it has lost frames since the last call, and sizes its buffer to suit.
    pub fn count_losses(&mut self, is_heard: bool) -> u64 {
        let Some((port, mixer)) = self.port.as_mut().zip(self.mixer.as_ref()) else { return 0 };
        let Some(stream) = port.stream() else { return 0 };
        let losses = self.losses.update(stream.xruns(), self.slips.rise_to(mixer.slips()), is_heard);
        // Any device but a server's must be opened again for a new size, and nobody should hear that gap.
        let endpoint = stream.endpoint();
        let may_shrink = endpoint.is_quiet() || port.device().is_some_and(Device::is_on_server);
        if (losses > 0 && self.buffering.grows(now_s()) || may_shrink && self.buffering.shrinks(now_s()))
            && !stream.resize(self.buffering.frames(endpoint.format.rate_hz))
        {
            port.close();
        }
        losses
    }

    fn mix(&mut self, conductor: Conductor, channels: usize) -> Mixer {
        let (mixer, handle) = Mixer::new(conductor, channels, self.sources);
        (self.mixer, self.opening) = (Some(handle), self.opening + 1);
        (self.losses, self.slips) = Default::default();
        mixer
    }
}
