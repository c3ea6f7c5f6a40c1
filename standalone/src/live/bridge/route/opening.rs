//! Opens whichever end is found, if it has the channels for its part and closes no feedback loop.

use resinc_signal::speakers::Speaker;

use super::parts::Route;
use crate::live::channels;
use crate::live::device::{Device, Endpoint};
use crate::live::error::Error;
use crate::live::port::{Change, Port};
use crate::live::status::State;

impl Route<'_> {
    pub(super) fn open_sources(&mut self) -> Result<(), Error> {
        let notices = &self.board.notices;
        for number in 0..self.sources.len() {
            match self.sources[number].poll(notices)? {
                Some(Change::Found(device)) => match self.fit_source(number, &device) {
                    Ok(endpoint) => {
                        if self.adapts() {
                            self.sources[number].speakers = None;
                        }
                        self.sources[number].open(device, endpoint, notices);
                    }
                    Err(error) => self.sources[number].decline(error, notices)?,
                },
                Some(Change::Broke) if self.status.inputs[number].state == State::Running => {
                    self.status.inputs[number].dropouts += 1;
                    self.status.underruns += 1;
                    notices.dropouts(1, || format!("{} broke off", self.sources[number].name()));
                }
                _ => {}
            }
        }
        Ok(())
    }

    pub(super) fn open_destinations(&mut self) -> Result<(), Error> {
        let (notices, speakers) = (&self.board.notices, self.speakers());
        // A wrong name for a source is told first, and one for a destination even while a source is awaited.
        let is_sought = |port: &Port| port.device().is_none() && !port.is_waiting();
        if speakers.is_none() && self.sources.iter().flat_map(|source| source.port()).any(is_sought) {
            return Ok(());
        }
        for number in 0..self.destinations.len() {
            match (self.destinations[number].poll(notices)?, &speakers) {
                (Some(Change::Found(device)), Some(speakers)) => {
                    let outcome = self.fit_destination(number, &device, speakers);
                    let destination = &mut self.destinations[number];
                    match (outcome, &mut destination.port) {
                        (Err(error), Some(port)) => port.decline(error, notices)?,
                        (endpoint, _) => {
                            let (endpoint, is_first) = (endpoint?, destination.opening == 0);
                            let omission =
                                channels::omission(&destination.options.map, speakers, &endpoint.speakers);
                            omission.filter(|_| is_first).into_iter().for_each(|words| notices.say(words));
                            destination.open(device, endpoint, notices);
                        }
                    }
                }
                (Some(Change::Broke), _) if self.status.outputs[number].state == State::Running => {
                    self.status.outputs[number].dropouts += 1;
                    self.status.underruns += 1;
                    notices.dropouts(1, || format!("{} broke off", self.destinations[number].name()));
                }
                _ => {}
            }
        }
        // No file is made, or replaced, for a route in which a device's name is wrong.
        let is_unsure = self.destinations.iter().flat_map(|destination| &destination.port).any(is_sought);
        let Some(speakers) = speakers.filter(|_| !is_unsure) else { return Ok(()) };
        for destination in self.destinations.iter_mut().filter(|destination| destination.opening == 0) {
            if let Some(container) = destination.options.container()? {
                destination.record(container, &speakers, self.sources[0].rate_hz)?;
            }
        }
        Ok(())
    }

    /// A lone source that is only played may return with other channels. Beside others, or in a file, each has its place.
    fn adapts(&self) -> bool {
        self.sources.len() == 1 && self.destinations.iter().all(|destination| destination.port.is_some())
    }

    fn fit_source(&self, number: usize, device: &Device) -> Result<Endpoint, Error> {
        let mut outputs =
            self.destinations.iter().filter_map(|destination| destination.port.as_ref()?.device());
        outputs.try_for_each(|output| refuse_feedback(device, output))?;

        let (source, maps) = (&self.sources[number], self.destinations.iter().map(|it| &it.options.map));
        let Some(had) = source.speakers.as_ref().map(Vec::len) else {
            let highest = maps.map(|map| map.least_source_channels()).max().unwrap_or(0);
            return source.configure(device, if self.sources.len() == 1 { highest } else { 0 });
        };
        let needs = maps.map(|map| match map.least_source_channels() {
            0 if self.adapts() => 1,
            0 => had,
            highest => highest.saturating_sub(self.first_channel(number)).min(had),
        });
        let needed = needs.max().unwrap_or(had);
        let endpoint = source.configure(device, needed)?;
        if endpoint.format.channels < needed {
            let reason = format!("it has too few channels, {} of {needed}", endpoint.format.channels);
            return Err(Error::device(&device.id, reason));
        }
        for destination in self.destinations.iter().filter(|_| self.adapts()) {
            destination.options.map.fit(&endpoint.speakers).map_err(Error::ChannelMap)?;
        }
        Ok(endpoint)
    }

    fn fit_destination(
        &mut self,
        number: usize,
        device: &Device,
        speakers: &[Speaker],
    ) -> Result<Endpoint, Error> {
        let mut inputs = self.sources.iter().filter_map(|source| source.port()?.device());
        inputs.try_for_each(|input| refuse_feedback(input, device))?;
        let destination = &mut self.destinations[number];
        let endpoint = destination.configure(device)?;
        channels::routing(&destination.options.map, speakers, &endpoint.speakers)?;
        Ok(endpoint)
    }
}

fn refuse_feedback(input: &Device, output: &Device) -> Result<(), Error> {
    if input.records(output) {
        Err(Error::Feedback { from: input.id.clone(), to: output.id.clone() })
    } else {
        Ok(())
    }
}
