//! Times converters in turns, so that the machine's moods touch them all alike.

use std::time::{Duration, Instant};

use anyhow::Result;

use crate::converters::Contestant;
use crate::driver::{Driver, Signal};
use crate::job::{Job, Way};

/// The block sizes tried where the caller is free to choose.
pub const FILE_BLOCKS: &[usize] = &[1024, 4096, 16_384];
/// The block of a low-latency sound card.
pub const LIVE_BLOCKS: &[usize] = &[64];
/// The block after which the ratio changes.
pub const VARIABLE_BLOCKS: &[usize] = &[256];

/// How long to time.
#[derive(Clone, Copy)]
pub struct Effort {
    pub turns: usize,
    pub turn: Duration,
}

impl Effort {
    pub const FULL: Self = Self { turns: 9, turn: Duration::from_millis(12) };
    pub const QUICK: Self = Self { turns: 5, turn: Duration::from_millis(6) };
    /// Enough to choose among the ways to call one converter.
    const TRIAL: Self = Self { turns: 3, turn: Duration::from_millis(4) };
}

/// A converter's best turn.
#[derive(Clone, Copy)]
pub struct Speed {
    /// Millions of output samples a second, over all channels.
    pub msps: f64,
    pub way: Way,
}

/// Races converters on noise, each called in the way that suits it best.
pub fn race(entries: &[(Contestant, Job)], blocks: &[usize], effort: Effort) -> Result<Vec<Speed>> {
    let finalists = entries.iter().map(|&(contestant, job)| fastest_way(contestant, job, blocks));
    Ok(take_turns(&mut finalists.collect::<Result<Vec<_>>>()?, effort))
}

/// Tries each block size in each layout on noise, and keeps the fastest.
pub fn fastest_way(contestant: Contestant, job: Job, blocks: &[usize]) -> Result<Runner> {
    let ways = Way::all(blocks, job.channels).into_iter().filter(|way| contestant.allows(*way));
    let mut runners =
        ways.map(|way| Runner::new(contestant, job, way, Signal::Noise)).collect::<Result<Vec<_>>>()?;
    if runners.len() > 1 {
        take_turns(&mut runners, Effort::TRIAL);
    }
    Ok(runners.into_iter().max_by(|a, b| a.speed.msps.total_cmp(&b.speed.msps)).expect("there is a way"))
}

/// A converter that is loaded and warm.
pub struct Runner {
    driver: Box<dyn Driver>,
    channels: usize,
    speed: Speed,
}

impl Runner {
    pub fn new(contestant: Contestant, job: Job, way: Way, signal: Signal) -> Result<Self> {
        let mut driver = contestant.start(job, way)?;
        driver.load(signal);
        while driver.pass() == 0 {}
        Ok(Self { driver, channels: job.channels, speed: Speed { msps: 0.0, way } })
    }
}

/// Gives each runner turns in rotation, and returns the best of each.
pub fn take_turns(runners: &mut [Runner], effort: Effort) -> Vec<Speed> {
    runners.iter_mut().for_each(|runner| runner.speed.msps = 0.0);
    for _ in 0..effort.turns {
        for runner in &mut *runners {
            let (start, start_busy_s, mut frames) = (Instant::now(), busy_seconds(), 0);
            while start.elapsed() < effort.turn {
                frames += runner.driver.pass();
            }
            let msps = (frames * runner.channels) as f64 / (busy_seconds() - start_busy_s) / 1e6;
            runner.speed.msps = runner.speed.msps.max(msps);
        }
    }
    runners.iter().map(|runner| runner.speed).collect()
}

/// The time for which this thread has had a core, so that other programs' turns are not counted.
#[cfg(unix)]
fn busy_seconds() -> f64 {
    let time = rustix::time::clock_gettime(rustix::time::ClockId::ThreadCPUTime);
    time.tv_sec as f64 + 1e-9 * time.tv_nsec as f64
}

/// The wall clock, as the thread's own is too coarse here.
#[cfg(not(unix))]
fn busy_seconds() -> f64 {
    static START: std::sync::LazyLock<Instant> = std::sync::LazyLock::new(Instant::now);
    START.elapsed().as_secs_f64()
}

/// The value that this fraction of the values do not exceed.
pub fn percentile(values: &mut [f64], fraction: f64) -> f64 {
    let rank = ((fraction * values.len() as f64).ceil() as usize).clamp(1, values.len()) - 1;
    *values.select_nth_unstable_by(rank, f64::total_cmp).1
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn percentiles_are_by_nearest_rank() {
        let mut values: Vec<f64> = (1..=2000).rev().map(f64::from).collect();
        let found = [0.0, 0.5, 0.999, 1.0].map(|fraction| percentile(&mut values, fraction));
        assert_eq!(found, [1.0, 1000.0, 1998.0, 2000.0]);
    }
}
