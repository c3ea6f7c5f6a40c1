//! Reads the links' gauges: counts the dropouts, tells the news, and fills in the status.

use super::parts::Route;
use crate::live::bridge::tally::{Link, Reading};
use crate::live::bridge::timing::Latency;
use crate::live::device::{Endpoint, now_s};
use crate::live::port::Port;
use crate::live::status::State;

impl Route<'_> {
    pub(super) fn report(&mut self) {
        let read = |link: &mut Option<Link>| link.as_mut().map(Link::read).unwrap_or_default();
        let mut readings: Vec<Vec<_>> =
            self.links.iter_mut().map(|row| row.iter_mut().map(read).collect()).collect();
        // A recording keeps its first source's time, so drift is told against that.
        for to in (0..self.destinations.len()).filter(|&to| self.destinations[to].port.is_none()) {
            let pace = if readings[0][to].is_playing { readings[0][to].pace } else { self.sources[0].pace };
            readings.iter_mut().for_each(|row| row[to].drift = row[to].pace / pace - 1.0);
        }
        readings.iter().enumerate().for_each(|(from, row)| self.report_source(from, row));
        for to in 0..self.destinations.len() {
            self.report_destination(to, &readings.iter().map(|row| row[to]).collect::<Vec<_>>());
        }

        let mut pairs = readings.iter().flat_map(|row| row.iter().zip(&self.status.outputs));
        let heard = pairs.find(|(reading, _)| reading.is_playing);
        if let Some((reading, output)) = heard {
            let buffer_s = output
                .endpoint
                .as_ref()
                .map_or(0.0, |it| f64::from(it.buffer_frames) / f64::from(it.format.rate_hz));
            let target_ms = 1e3 * (reading.delay_s + buffer_s);
            self.status.target_latency_ms = Some(target_ms);
            self.status.latency_ms = Some(target_ms + 1e3 * reading.error_s);
            self.status.total_latency_ms = Some(reading.total_ms());
            self.status.drift_ppm = Some(1e6 * reading.drift);
        }
        let states = self
            .status
            .inputs
            .iter()
            .map(|it| &it.state)
            .chain(self.status.outputs.iter().map(|it| &it.state));
        let is_running = states.clone().any(|state| *state == State::Running);
        let waiting =
            states.into_iter().find(|state| matches!(state, State::Waiting(_))).filter(|_| !is_running);
        let state = waiting.cloned().unwrap_or_else(|| passing(is_running, self.status.latency_ms.is_some()));
        self.report_recordings();
        *self.board.state() = state;
    }

    /// All that still changes while the recordings are completed.
    pub(super) fn report_recordings(&mut self) {
        for (status, destination) in self.status.outputs.iter_mut().zip(&self.destinations) {
            status.recorded_seconds = destination.recorder.as_ref().map(|recorder| recorder.recorded_s());
        }
        self.board.status().clone_from(&self.status);
    }

    fn report_source(&mut self, from: usize, readings: &[Reading]) {
        let (source, notices) = (&mut self.sources[from], &self.board.notices);
        let is_heard = self.links[from].iter().flatten().any(|link| link.has_played);
        let losses = source.count_losses(readings.iter().map(|it| it.slips).max().unwrap_or(0), is_heard);
        let name = source.name();
        notices.dropouts(losses, || format!("{name} lost frames"));
        let (mut underruns, mut overruns) = (0, losses);
        for (reading, destination) in readings.iter().zip(&self.destinations) {
            notices.dropouts(reading.underruns, || format!("{name} was late for {}", destination.name()));
            notices.dropouts(reading.overruns, || {
                format!("some of {name} was skipped for {}", destination.name())
            });
            (underruns, overruns) = (underruns + reading.underruns, overruns + reading.overruns);
        }
        self.status.underruns += underruns;
        self.status.overruns += overruns;

        let (status, playing) = (&mut self.status.inputs[from], readings.iter().find(|it| it.is_playing));
        if let Some(reading) = playing {
            (source.pace, status.drift_ppm) = (reading.pace, Some(1e6 * reading.drift));
        }
        let has_ended = source.pipe().is_some_and(|pipe| pipe.ended_s().is_some());
        status.state = state_of(source.port(), playing.is_some(), status.drift_ppm.is_some(), has_ended);
        keep(&mut status.endpoint, source.endpoint());
        status.true_rate_hz = status.endpoint.as_ref().map(|_| source.true_hz);
        (status.name, status.dropouts) = (name, status.dropouts + underruns + overruns);
    }

    fn report_destination(&mut self, to: usize, readings: &[Reading]) {
        let (destination, status) = (&mut self.destinations[to], &mut self.status.outputs[to]);
        let losses =
            destination.count_losses(self.links.iter().flat_map(|row| &row[to]).any(|link| link.has_played));
        let name = destination.name();
        self.board.notices.dropouts(losses, || format!("{name} had nothing to play"));
        self.status.underruns += losses;

        let playing = readings.iter().filter(|reading| reading.is_playing);
        let slowest = playing.clone().max_by(|a, b| a.total_ms().total_cmp(&b.total_ms()));
        if let Some(slowest) = slowest {
            status.total_latency_ms = Some(slowest.total_ms());
            let is_descending = playing.clone().any(|reading| reading.is_descending);
            let is_asked = |latency_ms: &f64| destination.latency == Latency::Fixed(latency_ms / 1e3);
            let news = self.news[to].update(
                now_s(),
                slowest.total_ms(),
                is_descending,
                self.options.latency_ms.filter(is_asked),
            );
            news.into_iter().for_each(|news| self.board.notices.say(format!("the latency to {name} {news}")));
        }
        let has_played = status.total_latency_ms.is_some();
        status.state =
            state_of(destination.port.as_ref(), slowest.is_some(), has_played, destination.is_over());
        keep(&mut status.endpoint, destination.endpoint());
        (status.name, status.dropouts) = (name.to_owned(), status.dropouts + losses);
    }
}

fn state_of(port: Option<&Port>, is_playing: bool, has_played: bool, has_ended: bool) -> State {
    match port.filter(|port| port.is_waiting()) {
        Some(port) => State::Waiting(port.name().to_owned()),
        None if has_ended => State::Stopped,
        None => passing(is_playing, has_played),
    }
}

fn passing(is_playing: bool, has_played: bool) -> State {
    match (is_playing, has_played) {
        (true, _) => State::Running,
        (false, true) => State::Recovering,
        (false, false) => State::Starting,
    }
}

/// An end that is away keeps its format, but its meter must not hold its last reading.
fn keep(known: &mut Option<Endpoint>, open: Option<Endpoint>) {
    *known = open.or_else(|| Some(known.take()?.with_peak(0.0)));
}
