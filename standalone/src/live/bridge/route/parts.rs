//! A route's ends, and the links between them.

use resinc_signal::speakers;

use crate::live::board::Board;
use crate::live::bridge::ends::{Destination, Source};
use crate::live::bridge::news::LatencyNews;
use crate::live::bridge::options::{BridgeOptions, Place};
use crate::live::bridge::sound::lookahead_s;
use crate::live::bridge::status::BridgeStatus;
use crate::live::bridge::tally::Link;
use crate::live::bridge::timing::Latency;
use crate::live::buffering::Buffering;
use crate::live::device::Speakers;
use crate::live::error::Error;

/// Where automatic buffers start.
const FIRST_BUFFER_S: f64 = 0.005;
/// An input that nobody listens to can have a buffer that outlasts a stall.
const UNHEARD_BUFFER_S: f64 = 0.06;

pub struct Route<'a> {
    pub options: &'a BridgeOptions,
    pub board: &'a Board<BridgeStatus>,
    pub sources: Vec<Source<'a>>,
    pub destinations: Vec<Destination<'a>>,
    /// For each source, its link to each destination.
    pub links: Vec<Vec<Option<Link>>>,
    /// For each destination.
    pub news: Vec<LatencyNews>,
    pub status: BridgeStatus,
    pub failure: Option<Error>,
}

impl<'a> Route<'a> {
    pub fn new(options: &'a BridgeOptions, board: &'a Board<BridgeStatus>) -> Result<Self, Error> {
        let (sources, destinations, service) = (&options.sources, &options.destinations, options.service);
        let lookahead_s = lookahead_s(options.quality, options.phase)?;
        let latency =
            options.latency_ms.map_or(Latency::Automatic, |latency_ms| Latency::Fixed(latency_ms / 1e3));
        let buffering = match (options.buffer_frames, latency) {
            (Some(frames), _) => Buffering::Frames(frames),
            // One buffer for the input, two for the output, and as much as one for input that comes late.
            (None, Latency::Fixed(latency_s)) => {
                Buffering::Seconds(((latency_s - lookahead_s) / 4.0).clamp(0.001, 0.25))
            }
            _ if destinations.iter().any(|it| matches!(it.place, Place::Device(_))) => {
                Buffering::automatic(FIRST_BUFFER_S)
            }
            _ => Buffering::Seconds(UNHEARD_BUFFER_S),
        };
        let destination = |options| Destination::new(options, service, latency, buffering, sources.len());
        Ok(Self {
            options,
            board,
            sources: sources
                .iter()
                .map(|it| Source::new(it, service, buffering, destinations.len()))
                .collect(),
            destinations: destinations.iter().map(destination).collect(),
            links: sources.iter().map(|_| destinations.iter().map(|_| None).collect()).collect(),
            news: destinations.iter().map(|_| LatencyNews::default()).collect(),
            status: BridgeStatus {
                inputs: vec![Default::default(); sources.len()],
                outputs: vec![Default::default(); destinations.len()],
                ..Default::default()
            },
            failure: None,
        })
    }

    /// All sources' channels side by side, once each has been open. Only a lone source's have speakers.
    pub fn speakers(&self) -> Option<Speakers> {
        let each: Vec<_> =
            self.sources.iter().map(|source| source.speakers.clone()).collect::<Option<_>>()?;
        Some(if let [only] = &each[..] { only.clone() } else { vec![speakers::NONE; each.concat().len()] })
    }

    /// Where a source's channels begin among those of all.
    pub fn first_channel(&self, source: usize) -> usize {
        self.sources[..source].iter().flat_map(|source| &source.speakers).map(Vec::len).sum()
    }
}
