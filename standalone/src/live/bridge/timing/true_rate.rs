//! Notices an input that does not run at the rate that it states, as a digital input does when its sender changes rate.

use std::collections::VecDeque;

use super::clock::{MAX_DRIFT, Stamp};

const STANDARD_RATES_HZ: [u32; 16] = [
    8000, 11_025, 12_000, 16_000, 22_050, 24_000, 32_000, 44_100, 48_000, 64_000, 88_200, 96_000, 176_400,
    192_000, 352_800, 384_000,
];
/// Stamps are kept this far apart, and the rate is measured over every run of ten such steps.
const STEP_S: f64 = 0.1;
const RUN_STEPS: usize = 10;
const RUNS: usize = 20;
/// Measurements that disagree by more than this hold a stall or a change of rate.
const WIDEST_SPREAD: f64 = 0.03;
/// How many steps a finding must last. An odd rate is less likely than a standard one, so it needs longer.
const STEPS_FOR_STANDARD: u32 = 5;
const STEPS_FOR_ODD: u32 = 30;

pub fn is_standard(rate_hz: u32) -> bool {
    STANDARD_RATES_HZ.contains(&rate_hz)
}

pub struct TrueRate {
    stated_hz: u32,
    true_hz: u32,
    stamps: VecDeque<Stamp>,
    /// Another rate, and for how many steps it has been found.
    suspected: (u32, u32),
}

impl TrueRate {
    pub fn new(stated_hz: u32) -> Self {
        Self {
            stated_hz,
            true_hz: stated_hz,
            stamps: VecDeque::with_capacity(RUNS + RUN_STEPS),
            suspected: (0, 0),
        }
    }

    /// The stated rate, or the standard one that the input is within drift of, or else what was measured.
    pub fn hertz(&self) -> u32 {
        self.true_hz
    }

    pub fn observe(&mut self, stamp: Stamp) {
        if self.stamps.back().is_some_and(|last| stamp.time_s - last.time_s < STEP_S) {
            return;
        }
        if self.stamps.len() == RUNS + RUN_STEPS {
            self.stamps.pop_front();
        }
        self.stamps.push_back(stamp);
        let is_near = |rate_hz: u32, other_hz: u32| rate_hz.abs_diff(other_hz) <= rate_hz / 500;
        self.suspected = match (self.measure(), self.suspected) {
            (Some(found_hz), _) if is_near(found_hz, self.true_hz) => (0, 0),
            (Some(found_hz), (rate_hz, steps)) if is_near(found_hz, rate_hz) => (found_hz, steps + 1),
            (found_hz, _) => (found_hz.unwrap_or(0), 0),
        };
        let (rate_hz, steps) = self.suspected;
        if steps >= if is_standard(rate_hz) { STEPS_FOR_STANDARD } else { STEPS_FOR_ODD } {
            self.true_hz = rate_hz;
        }
    }

    /// The median of the runs, which late callbacks do not move.
    fn measure(&self) -> Option<u32> {
        self.stamps.get(RUNS + RUN_STEPS - 1)?;
        let mut rates_hz: [f64; RUNS] = std::array::from_fn(|run| {
            let (first, last) = (self.stamps[run], self.stamps[run + RUN_STEPS]);
            (last.frames - first.frames) / (last.time_s - first.time_s)
        });
        rates_hz.sort_unstable_by(f64::total_cmp);
        let median_hz = rates_hz[RUNS / 2];
        let spread = (rates_hz[RUNS * 3 / 4] - rates_hz[RUNS / 4]) / median_hz;
        let fits = |rate_hz: &u32| (median_hz / f64::from(*rate_hz) - 1.0).abs() <= MAX_DRIFT + spread;
        let known_hz = [self.stated_hz].into_iter().chain(STANDARD_RATES_HZ).find(fits);
        (spread < WIDEST_SPREAD).then(|| known_hz.unwrap_or(median_hz.round() as u32))
    }
}
