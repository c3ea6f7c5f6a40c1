//! Reads a link's gauges, and turns running totals into what is new.

use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed};

use super::sound::Gauges;

/// Follows a count that only rises.
#[derive(Clone, Copy, Default)]
pub struct Tally(u64);

impl Tally {
    /// How far it has risen since the last call.
    pub fn rise_to(&mut self, count: u64) -> u64 {
        count.saturating_sub(std::mem::replace(&mut self.0, count))
    }
}

/// How often a device has lost frames. A host that reports an xrun has also slipped, so the two counts overlap.
#[derive(Default)]
pub struct Losses {
    xruns: Tally,
    heard: [u64; 2],
    told: Tally,
}

impl Losses {
    /// Returns the new ones. Those from before the sound started were heard by nobody.
    pub fn update(&mut self, xruns: u64, new_slips: u64, is_heard: bool) -> u64 {
        let new_xruns = self.xruns.rise_to(xruns);
        if is_heard {
            self.heard = [self.heard[0] + new_xruns, self.heard[1] + new_slips];
        }
        self.told.rise_to(self.heard[0].max(self.heard[1]))
    }
}

/// The owner's hold on a link. Dropping it cuts the link.
pub struct Link {
    gauges: Arc<Gauges>,
    /// Which opening of its source, and of its destination, it belongs to.
    pub openings: (u64, u64),
    pub has_played: bool,
    tallies: [Tally; 4],
}

/// A link at one moment. The counts are those since the last reading.
#[derive(Clone, Copy, Default)]
pub struct Reading {
    pub is_playing: bool,
    pub is_descending: bool,
    pub pace: f64,
    pub drift: f64,
    pub delay_s: f64,
    pub error_s: f64,
    pub hosts_s: f64,
    pub underruns: u64,
    pub overruns: u64,
    pub slips: u64,
}

impl Link {
    pub fn new(gauges: Arc<Gauges>, openings: (u64, u64)) -> Self {
        Self { gauges, openings, has_played: false, tallies: Default::default() }
    }

    pub fn read(&mut self) -> Reading {
        let (gauges, [underruns, skips, overflows, slips]) = (&self.gauges, &mut self.tallies);
        let is_playing = gauges.is_playing.load(Acquire);
        self.has_played |= is_playing;
        let overruns =
            skips.rise_to(gauges.skips.load(Relaxed)) + overflows.rise_to(gauges.overflows.load(Relaxed));
        Reading {
            is_playing,
            is_descending: gauges.is_descending.load(Relaxed),
            pace: gauges.pace.load(Relaxed),
            drift: gauges.drift.load(Relaxed),
            delay_s: gauges.delay_s.load(Relaxed),
            error_s: gauges.error_s.load(Relaxed),
            hosts_s: gauges.hosts_s.load(Relaxed),
            underruns: underruns.rise_to(gauges.underruns.load(Relaxed)),
            overruns: if self.has_played { overruns } else { 0 },
            slips: slips.rise_to(gauges.slips.load(Relaxed)),
        }
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        self.gauges.is_cut.store(true, Relaxed);
    }
}

impl Reading {
    /// From capture to hearing, as measured.
    pub fn total_ms(&self) -> f64 {
        1e3 * (self.delay_s + self.error_s + self.hosts_s)
    }
}
