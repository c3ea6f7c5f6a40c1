//! A device or a pipe that sound comes from.

use std::path::Path;

use super::piped::PipedInput;
use crate::convert::PIPE;
use crate::live::board::Notices;
use crate::live::bridge::options::{Place, SourceOptions};
use crate::live::bridge::sound::{Splitter, SplitterHandle};
use crate::live::bridge::tally::Losses;
use crate::live::bridge::timing::is_standard;
use crate::live::buffering::Buffering;
use crate::live::device::{Device, Direction, Endpoint, Format, Speakers, Stream, now_s};
use crate::live::error::Error;
use crate::live::pipe::{self, Opening, Pipe};
use crate::live::port::{Change, Port, Service};

enum Feed {
    Device(Box<Port>),
    Opening(Opening),
    Pipe(PipedInput),
}

pub struct Source<'a> {
    pub options: &'a SourceOptions,
    /// Its channels among those of all sources, from when it was first opened.
    pub speakers: Option<Speakers>,
    pub splitter: Option<SplitterHandle>,
    /// Rises whenever its links must be made anew.
    pub opening: u64,
    /// The rate that it is taken to run at, and the one that it was last found to.
    pub rate_hz: u32,
    pub true_hz: u32,
    /// Its pace by the system's clock, when it was last heard.
    pub pace: f64,
    feed: Feed,
    destinations: usize,
    buffering: Buffering,
    losses: Losses,
}

impl<'a> Source<'a> {
    pub fn new(
        options: &'a SourceOptions,
        service: Service,
        buffering: Buffering,
        destinations: usize,
    ) -> Self {
        let feed = match &options.place {
            Place::Device(wanted) => Feed::Device(Box::new(Port::new(wanted, Direction::Input, service))),
            _ => Feed::Opening(Opening::begin(Path::new(PIPE), options.raw)),
        };
        Self {
            options,
            speakers: None,
            splitter: None,
            opening: 0,
            rate_hz: 0,
            true_hz: 0,
            pace: 1.0,
            feed,
            destinations,
            buffering,
            losses: Losses::default(),
        }
    }

    pub fn name(&self) -> String {
        self.port().map_or_else(|| pipe::name(Path::new(PIPE)), |port| port.name().to_owned())
    }

    pub fn port(&self) -> Option<&Port> {
        if let Feed::Device(port) = &self.feed { Some(port) } else { None }
    }

    pub fn pipe(&self) -> Option<&PipedInput> {
        if let Feed::Pipe(pipe) = &self.feed { Some(pipe) } else { None }
    }

    /// While it is open.
    pub fn endpoint(&self) -> Option<Endpoint> {
        self.port().map_or_else(|| self.pipe().map(PipedInput::endpoint), Port::endpoint)
    }

    /// Call it every few milliseconds. Answer a device that is found with [`Self::open`] or [`Self::decline`].
    pub fn poll(&mut self, notices: &Notices) -> Result<Option<Change>, Error> {
        if self.follow_true_rate(notices) {
            return Ok(Some(Change::Broke));
        }
        let name = self.name();
        match &mut self.feed {
            Feed::Device(port) => return port.poll(notices),
            Feed::Pipe(pipe) => pipe.check(&name, notices)?,
            Feed::Opening(opening) => opening.poll()?.into_iter().for_each(|pipe| self.open_pipe(pipe)),
        }
        Ok(None)
    }

    /// The format in which a device would be opened, with at least so many channels if it has them.
    pub fn configure(&self, device: &Device, least_channels: usize) -> Result<Endpoint, Error> {
        device.configure(self.options.rate_hz, least_channels, self.buffering)
    }

    pub fn open(&mut self, device: Device, endpoint: Endpoint, notices: &Notices) {
        let mut splitter = self.split(&endpoint);
        let take = Box::new(move |moment, block: &[f32]| splitter.push(moment, block));
        if let Feed::Device(port) = &mut self.feed {
            port.open(device, notices, || Stream::capture(endpoint, take));
        }
    }

    pub fn decline(&mut self, error: Error, notices: &Notices) -> Result<(), Error> {
        if let Feed::Device(port) = &mut self.feed { port.decline(error, notices) } else { Err(error) }
    }

    /// Returns how often it has lost frames since the last call, and sizes its buffer to suit.
    pub fn count_losses(&mut self, new_slips: u64, is_heard: bool) -> u64 {
        let xruns =
            self.port().and_then(Port::stream).map(Stream::xruns).or(self.pipe().map(PipedInput::xruns));
        let losses = self.losses.update(xruns.unwrap_or(0), new_slips, is_heard);
        // A server queues a recording for seconds, whatever the buffer's size.
        if let Feed::Device(port) = &mut self.feed
            && port.device().is_some_and(|device| !device.is_on_server())
        {
            let is_quiet = port.endpoint().is_some_and(|endpoint| endpoint.is_quiet());
            if losses > 0 && self.buffering.grows(now_s()) || is_quiet && self.buffering.shrinks(now_s()) {
                port.close();
            }
        }
        losses
    }

    pub fn close(&mut self) {
        if let Feed::Device(port) = &mut self.feed {
            port.close();
        }
    }

    fn open_pipe(&mut self, pipe: Pipe) {
        let rate_hz = self.options.rate_hz.unwrap_or(pipe.info.rate_hz);
        let format = Format::of_file(rate_hz, pipe.info.channels, pipe.info.format);
        let endpoint = Endpoint::new(PIPE, format, pipe.piece_frames(), pipe.speakers.clone());
        let splitter = self.split(&endpoint);
        self.feed = Feed::Pipe(PipedInput::start(pipe, endpoint, splitter));
    }

    fn split(&mut self, endpoint: &Endpoint) -> Splitter {
        let Format { rate_hz, channels, .. } = endpoint.format;
        let (splitter, handle) = Splitter::new(rate_hz, channels, self.destinations);
        self.speakers.get_or_insert_with(|| endpoint.speakers.clone());
        (self.splitter, self.rate_hz, self.true_hz) = (Some(handle), rate_hz, rate_hz);
        (self.opening, self.losses) = (self.opening + 1, Losses::default());
        splitter
    }

    /// Returns whether it has taken up another rate, for which its sound breaks off.
    fn follow_true_rate(&mut self, notices: &Notices) -> bool {
        let found_hz = self.splitter.as_ref().map(SplitterHandle::true_hz).filter(|&hz| hz != self.true_hz);
        let Some((true_hz, endpoint)) = found_hz.zip(self.endpoint()) else { return false };
        let (name, stated_hz) = (self.name(), endpoint.format.rate_hz);
        let can_follow = is_standard(true_hz) || true_hz == stated_hz;
        notices.say(match can_follow {
            true if true_hz == stated_hz => format!("{name} runs at its stated {stated_hz} Hz again"),
            true => format!("{name} runs at {true_hz} Hz, not its stated {stated_hz}; following it"),
            false => format!(
                "{name} runs at about {true_hz} Hz, not {}: that is no standard rate, so there are gaps",
                self.rate_hz
            ),
        });
        self.true_hz = true_hz;
        let changes = can_follow && true_hz != self.rate_hz;
        if changes {
            (self.rate_hz, self.pace, self.opening) = (true_hz, 1.0, self.opening + 1);
        }
        changes
    }
}
