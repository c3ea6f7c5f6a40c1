//! Keeps a link from each open source to each open destination.

use resinc_signal::level::amplitude;

use super::parts::Route;
use crate::live::bridge::ends::Destination;
use crate::live::bridge::sound::{LinkSetup, Wiring, link};
use crate::live::bridge::tally::Link;
use crate::live::channels;
use crate::live::device::Endpoint;
use crate::live::error::Error;

impl Route<'_> {
    pub(super) fn link(&mut self) -> Result<(), Error> {
        let outputs: Vec<_> = self.destinations.iter().map(|destination| destination.endpoint()).collect();
        for from in 0..self.sources.len() {
            let input = self.sources[from].endpoint();
            for (to, output) in outputs.iter().enumerate() {
                let (source, destination) = (&mut self.sources[from], &mut self.destinations[to]);
                let (openings, ends) =
                    ((source.opening, destination.opening), input.as_ref().zip(output.as_ref()));
                self.links[from][to].take_if(|link| link.openings != openings || ends.is_none());
                let has_room = source.splitter.as_mut().is_some_and(|splitter| splitter.plugs[to].tidy())
                    & destination.mixer.as_mut().is_some_and(|mixer| mixer.plugs[from].tidy());
                if let Some((input, output)) = ends.filter(|_| has_room && self.links[from][to].is_none()) {
                    self.join((from, input), (to, output))?;
                }
            }
            self.release_pipe(from);
        }
        Ok(())
    }

    fn join(
        &mut self,
        (from, input): (usize, &Endpoint),
        (to, output): (usize, &Endpoint),
    ) -> Result<(), Error> {
        let (Some(speakers), first) = (self.speakers(), self.first_channel(from)) else { return Ok(()) };
        let (source, destination) = (&mut self.sources[from], &mut self.destinations[to]);
        let routing = channels::routing(&destination.options.map, &speakers, &output.speakers)?;
        let own = first..first + source.speakers.as_ref().map_or(0, Vec::len);
        let is_recording = destination.port.is_none();
        let (inlet, outlet, gauges) = link(LinkSetup {
            input_hz: source.rate_hz,
            input_block_frames: input.block_frames(),
            expected_pace: source.pace,
            output_hz: output.format.rate_hz,
            latency: destination.latency,
            is_recording,
            is_leader: is_recording && from == 0,
            quality: self.options.quality,
            phase: self.options.phase,
            wiring: Wiring::new(&routing, own, amplitude(source.options.gain_db)),
        })?;
        if let Some((splitter, mixer)) = source.splitter.as_mut().zip(destination.mixer.as_mut()) {
            mixer.plugs[from].send(outlet);
            splitter.plugs[to].send(inlet);
            self.links[from][to] = Some(Link::new(gauges, (source.opening, destination.opening)));
        }
        Ok(())
    }

    /// A pipe that can wait does so until its beginning will be heard. A recording misses nothing once it is linked.
    fn release_pipe(&self, from: usize) {
        let Some(pipe) = self.sources[from].pipe() else { return };
        let is_ready = |(link, destination): (&Option<Link>, &Destination)| match &destination.port {
            Some(port) => port.is_waiting() || link.as_ref().is_some_and(|link| link.has_played),
            None => link.is_some() || destination.is_over(),
        };
        let links = &self.links[from];
        if links.iter().any(Option::is_some) && links.iter().zip(&self.destinations).all(is_ready) {
            pipe.note_heard();
        }
    }
}
