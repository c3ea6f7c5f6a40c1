//! A device's clock, recovered from the times of its callbacks.
//!
//! A callback can be late by any amount but never early. So the clock is not the line through the
//! callbacks but the line just under them, as in Moon, Skelly and Towsley's estimate of clock skew.

use std::collections::VecDeque;

/// The furthest that a clock is believed to run from its nominal rate.
pub const MAX_DRIFT: f64 = 2500e-6;

/// Devices fill and flush their buffers as they start, which says nothing of their rate.
const START_UP_S: f64 = 0.12;
/// Each bin of time keeps its earliest callback. Bins start short, to give a first estimate soon.
const SHORTEST_BIN_S: f64 = 0.04;
const LONGEST_BIN_S: f64 = 0.25;
const BINS: usize = 512;
/// The line is fitted over this long: briefly to follow a clean clock, and longer to average a noisy one.
const SHORTEST_MEMORY_S: f64 = 32.0;
const LONGEST_MEMORY_S: f64 = 128.0;
const MEMORY_PER_SPREAD: f64 = 150_000.0;
/// Callbacks that stay late for this long have not been delayed: the device has lost frames.
const SLIP_S: f64 = 2.0;
/// A server rearranges itself when streams join it, which moves their clocks but loses nothing.
const SETTLING_S: f64 = 1.5;
const SMALLEST_SLIP_S: f64 = 0.001;
/// How far a drift is doubted before any measurement, and how fast an old measurement goes stale.
const FIRST_DOUBT: f64 = 500e-6;
const DOUBT_PER_S: f64 = 2e-6;

/// A callback: by this time, the device had passed this many frames.
#[derive(Clone, Copy, Debug, Default)]
pub struct Stamp {
    pub time_s: f64,
    pub frames: f64,
}

/// A frame period, and how far it may be out, as a fraction of itself.
#[derive(Clone, Copy)]
struct Period {
    seconds: f64,
    doubt: f64,
}

/// Time in which a device passed no frames.
#[derive(Clone, Copy)]
struct Hole {
    after_frames: f64,
    seconds: f64,
}

/// The bin being filled.
struct Bin {
    opened_s: f64,
    earliest: Option<Stamp>,
}

/// Maps frame counts to the times at which they are due. Allocates only in `new`.
pub struct Clock {
    nominal_period_s: f64,
    first_callback_s: Option<f64>,
    bin: Bin,
    bins_closed: u64,
    /// The earliest callback of each bin since the last slip.
    history: VecDeque<Stamp>,
    hull: Vec<Stamp>,
    /// The period as known before `history` began.
    prior: Period,
    period: Period,
    /// A point on the line.
    anchor: Stamp,
    /// How much lateness typically differs from one bin to the next.
    spread_s: f64,
    late_since_s: Option<f64>,
    /// The size of a slip that is suspected but not yet certain.
    suspected_slip_s: f64,
    slips: u64,
    /// The frame count of the last callback that was on time. Any slip since has come after it.
    punctual_frames: f64,
    /// Where the last certain slip was.
    hole: Option<Hole>,
}

impl Clock {
    /// `expected_pace` is the first guess at [`Self::pace`].
    pub fn new(rate_hz: u32, expected_pace: f64) -> Self {
        let nominal_period_s = 1.0 / f64::from(rate_hz);
        let period = Period { seconds: nominal_period_s / expected_pace, doubt: FIRST_DOUBT };
        Self {
            nominal_period_s,
            first_callback_s: None,
            bin: Bin { opened_s: 0.0, earliest: None },
            bins_closed: 0,
            history: VecDeque::with_capacity(BINS),
            hull: Vec::with_capacity(BINS),
            prior: period,
            period,
            anchor: Stamp::default(),
            spread_s: 0.0,
            late_since_s: None,
            suspected_slip_s: 0.0,
            slips: 0,
            punctual_frames: 0.0,
            hole: None,
        }
    }

    pub fn observe(&mut self, stamp: Stamp) {
        let age_s = stamp.time_s - *self.first_callback_s.get_or_insert(stamp.time_s);
        if age_s < START_UP_S {
            return;
        }
        if self.lateness_s(stamp) <= self.tolerance_s() {
            self.punctual_frames = stamp.frames;
        }
        let Some(earliest) = self.bin.earliest else {
            self.bin.earliest = Some(stamp);
            return;
        };
        let earliest = if self.lateness_s(stamp) < self.lateness_s(earliest) { stamp } else { earliest };
        self.bin.earliest = Some(earliest);
        if stamp.time_s - self.bin.opened_s >= (age_s / 16.0).clamp(SHORTEST_BIN_S, LONGEST_BIN_S) {
            self.bin = Bin { opened_s: stamp.time_s, earliest: None };
            self.close_bin(earliest);
        }
    }

    /// Whether there is an estimate yet.
    pub fn is_known(&self) -> bool {
        self.bins_closed >= 2
    }

    /// Whether the line has been moved for a slip that may yet prove to be only a delay.
    pub fn suspects_slip(&self) -> bool {
        self.suspected_slip_s > 0.0
    }

    /// How far back the estimate looks.
    pub fn memory_s(&self) -> f64 {
        (MEMORY_PER_SPREAD * self.spread_s).clamp(SHORTEST_MEMORY_S, LONGEST_MEMORY_S)
    }

    /// How often the device has lost frames.
    pub fn slips(&self) -> u64 {
        self.slips
    }

    /// The measured rate over the nominal rate.
    pub fn pace(&self) -> f64 {
        self.nominal_period_s / self.period.seconds
    }

    /// When a punctual callback would report this many frames.
    pub fn due_s(&self, frames: f64) -> f64 {
        self.anchor.time_s + self.suspected_slip_s + (frames - self.anchor.frames) * self.period.seconds
    }

    /// The inverse of [`Self::due_s`], but that frames from before a slip keep their time, and the count stands
    /// still during it.
    pub fn frames_at(&self, time_s: f64) -> f64 {
        let mut frames = self.anchor.frames + (time_s - self.anchor.time_s) / self.period.seconds;
        if let Some(hole) = self.hole {
            frames = frames.max(hole.after_frames.min(frames + hole.seconds / self.period.seconds));
        }
        frames.min(self.punctual_frames.max(frames - self.suspected_slip_s / self.period.seconds))
    }

    /// Up to here, it is certain where in time the frames belong.
    pub fn punctual_frames(&self) -> f64 {
        self.punctual_frames
    }

    /// Whether the device lost frames between two times.
    pub fn slipped_between(&self, from_s: f64, to_s: f64) -> bool {
        self.hole.is_some_and(|hole| {
            let end_s = self.anchor.time_s + (hole.after_frames - self.anchor.frames) * self.period.seconds;
            from_s < end_s && to_s > end_s - hole.seconds
        })
    }

    fn tolerance_s(&self) -> f64 {
        SMALLEST_SLIP_S + 3.0 * self.spread_s
    }

    fn lateness_s(&self, stamp: Stamp) -> f64 {
        stamp.time_s - self.anchor.time_s - (stamp.frames - self.anchor.frames) * self.period.seconds
    }

    fn close_bin(&mut self, earliest: Stamp) {
        self.bins_closed += 1;
        let Some(&previous) = self.history.back() else { return self.begin_history(earliest) };
        let (late_s, previous_late_s) = (self.lateness_s(earliest), self.lateness_s(previous));
        let tolerance_s = self.tolerance_s();
        let change_s = (late_s - previous_late_s).abs().min(2.0 * tolerance_s);
        self.spread_s += (change_s - self.spread_s) / (self.bins_closed - 1).min(16) as f64;

        if late_s < -tolerance_s {
            return self.begin_history(earliest);
        }
        let oldest_s = previous.time_s - self.memory_s();
        while self.history.len() == BINS || self.history[0].time_s < oldest_s {
            self.history.pop_front();
        }
        self.history.push_back(earliest);
        if late_s <= tolerance_s {
            (self.late_since_s, self.suspected_slip_s) = (None, 0.0);
            return self.fit();
        }
        match self.late_since_s {
            None => self.late_since_s = Some(earliest.time_s),
            Some(since_s) if earliest.time_s - since_s < SLIP_S => {
                self.suspected_slip_s = late_s.min(previous_late_s);
            }
            Some(since_s) => {
                self.history.retain(|stamp| stamp.time_s >= since_s);
                if self.has_slowed(tolerance_s) {
                    self.prior = Period { doubt: MAX_DRIFT, ..self.period };
                    (self.late_since_s, self.suspected_slip_s) = (None, 0.0);
                    return self.fit();
                }
                let is_settled = self.first_callback_s.is_some_and(|first_s| since_s - first_s > SETTLING_S);
                self.slips += u64::from(is_settled);
                let hole = Hole { after_frames: self.punctual_frames, seconds: late_s.min(previous_late_s) };
                self.hole = is_settled.then_some(hole);
                self.begin_history(if late_s < previous_late_s { earliest } else { previous });
            }
        }
    }

    /// Whether the history falls behind the line steadily, as when a digital input's sender is changed. Lost frames
    /// make steps.
    fn has_slowed(&mut self, tolerance_s: f64) -> bool {
        let (first, last) = (self.history[0], self.history[self.history.len() - 1]);
        self.lower_edge((first.frames + last.frames) / 2.0).is_some_and(|(start, period_s)| {
            let fallen_s = (period_s - self.period.seconds) * (last.frames - first.frames);
            period_s <= self.nominal_period_s * (1.0 + MAX_DRIFT)
                && fallen_s > tolerance_s / 4.0
                && fallen_s > 6.0 * self.blur_s(start, period_s)
        })
    }

    /// Forgets where the line was, but not its slope.
    fn begin_history(&mut self, first: Stamp) {
        self.history.clear();
        self.history.push_back(first);
        (self.anchor, self.prior) = (first, self.period);
        (self.late_since_s, self.suspected_slip_s) = (None, 0.0);
    }

    fn fit(&mut self) {
        let (first, last) = (self.history[0], self.history[self.history.len() - 1]);
        let span_s = last.time_s - first.time_s;
        if let Some((start, measured_s)) = self.lower_edge((first.frames + last.frames) / 2.0) {
            // A short or noisy history moves the period only a little from what was known before.
            let prior_variance = (self.prior.doubt + DOUBT_PER_S * span_s).powi(2);
            let measured_variance =
                (2.0 * self.spread_s.min(self.blur_s(start, measured_s)) / span_s).powi(2);
            let weight = prior_variance / (prior_variance + measured_variance);
            let seconds = self.prior.seconds + weight * (measured_s - self.prior.seconds);
            let limit_s = self.nominal_period_s * MAX_DRIFT;
            self.period = Period {
                seconds: seconds.clamp(self.nominal_period_s - limit_s, self.nominal_period_s + limit_s),
                doubt: (weight * measured_variance).sqrt(),
            };
        }
        let lowest = self.hull.iter().min_by(|a, b| self.lateness_s(**a).total_cmp(&self.lateness_s(**b)));
        self.anchor = *lowest.unwrap_or(&last);
    }

    /// How close to a line the nearest few bins lie. However late the others are, these few pin it down.
    fn blur_s(&self, start: Stamp, period_s: f64) -> f64 {
        let mut nearest_s = [f64::INFINITY; 6];
        for stamp in &self.history {
            let late_s = stamp.time_s - start.time_s - (stamp.frames - start.frames) * period_s;
            if late_s < nearest_s[0] {
                nearest_s[0] = late_s;
                nearest_s.sort_unstable_by(|a, b| b.total_cmp(a));
            }
        }
        nearest_s[0]
    }

    /// The start and slope of the edge, at `frames`, of the history's lower convex hull (Andrew's monotone chain).
    fn lower_edge(&mut self, frames: f64) -> Option<(Stamp, f64)> {
        self.hull.clear();
        for &next in &self.history {
            while let [.., a, b] = self.hull[..]
                && (b.time_s - a.time_s) * (next.frames - a.frames)
                    >= (next.time_s - a.time_s) * (b.frames - a.frames)
            {
                self.hull.pop();
            }
            self.hull.push(next);
        }
        let edge = self.hull.windows(2).find(|edge| edge[1].frames >= frames)?;
        let (seconds, frames) = (edge[1].time_s - edge[0].time_s, edge[1].frames - edge[0].frames);
        (seconds > 0.0 && frames > 0.0).then(|| (edge[0], seconds / frames))
    }
}
