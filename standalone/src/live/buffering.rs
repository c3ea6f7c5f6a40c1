//! How large the devices' buffers are, and when dropouts call for more.

/// Buffers stop growing here: a machine that needs more has another problem.
const LARGEST_S: f64 = 0.16;
/// Dropouts closer together than this are one event.
const SAME_EVENT_S: f64 = 1.0;
/// A dropout with no other this soon before it is an accident, and not worth lasting latency.
const ACCIDENT_S: f64 = 600.0;
/// After this long with no dropout, latency that dropouts added is given up again.
const FIRST_CALM_S: f64 = 60.0;

/// Tells dropouts that keep coming from accidents, and says when they have stopped.
#[derive(Clone, Copy, Debug, Default)]
pub struct Recurrence {
    last_s: Option<f64>,
    has_eased: bool,
    /// How often easing has been followed by more dropouts. Each time, the next calm must be four times as long.
    relapses: i32,
}

impl Recurrence {
    /// Notes a dropout, and says whether it is part of a pattern.
    pub fn recurs(&mut self, now_s: f64) -> bool {
        let since_s = self.last_s.map_or(f64::INFINITY, |last_s| now_s - last_s);
        if since_s >= SAME_EVENT_S {
            self.last_s = Some(now_s);
        }
        let recurs = (SAME_EVENT_S..ACCIDENT_S).contains(&since_s);
        self.relapses += i32::from(recurs && std::mem::take(&mut self.has_eased));
        recurs
    }

    /// Whether there has been a calm spell since the last dropout, and since `since_s`.
    pub fn is_calm(&self, since_s: f64, now_s: f64) -> bool {
        now_s - self.last_s.unwrap_or(since_s).max(since_s) >= FIRST_CALM_S * 4f64.powi(self.relapses.min(5))
    }

    /// Notes that latency is being given up.
    pub fn ease(&mut self) {
        self.has_eased = true;
    }
}

/// The size of one callback.
#[derive(Clone, Copy, Debug)]
pub enum Buffering {
    Frames(u32),
    Seconds(f64),
    /// Doubles whenever dropouts recur, and halves again after each calm spell.
    Automatic {
        least_s: f64,
        seconds: f64,
        halved_s: f64,
        dropouts: Recurrence,
    },
}

impl Buffering {
    pub fn automatic(least_s: f64) -> Self {
        Self::Automatic { least_s, seconds: least_s, halved_s: 0.0, dropouts: Recurrence::default() }
    }

    /// Raises the least that automatic buffers may be.
    pub fn keep_above(&mut self, floor_s: f64) {
        if let Self::Automatic { least_s, seconds, .. } = self {
            (*least_s, *seconds) = (least_s.max(floor_s), seconds.max(floor_s));
        }
    }

    /// The least and the most that it will ever be.
    pub fn limits(self) -> [Self; 2] {
        match self {
            Self::Automatic { least_s, .. } => [least_s, LARGEST_S].map(Self::Seconds),
            fixed => [fixed; 2],
        }
    }

    /// Times are rounded to whole milliseconds, which sound servers count without rounding errors.
    pub fn frames(self, rate_hz: u32) -> u32 {
        match self {
            Self::Frames(frames) => frames,
            Self::Seconds(seconds) | Self::Automatic { seconds, .. } => {
                (((seconds * 1e3).round() * f64::from(rate_hz) / 1e3) as u32).max(16)
            }
        }
    }

    /// Notes that a device dropped out, and says whether the buffers grow for it.
    pub fn grows(&mut self, now_s: f64) -> bool {
        let Self::Automatic { seconds, dropouts, .. } = self else { return false };
        let grows = dropouts.recurs(now_s) && *seconds < LARGEST_S;
        if grows {
            *seconds = LARGEST_S.min(2.0 * *seconds);
        }
        grows
    }

    /// Says whether the buffers shrink now, because a calm spell has passed.
    pub fn shrinks(&mut self, now_s: f64) -> bool {
        let Self::Automatic { least_s, seconds, halved_s, dropouts } = self else { return false };
        let shrinks = seconds > least_s && dropouts.is_calm(*halved_s, now_s);
        if shrinks {
            (*seconds, *halved_s) = (least_s.max(*seconds / 2.0), now_s);
            dropouts.ease();
        }
        shrinks
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn buffers_double_for_recurring_dropouts_only() {
        let mut buffering = Buffering::automatic(0.04);
        let grew = [5.0, 5.2, 900.0, 903.0, 906.0, 909.0].map(|now_s| buffering.grows(now_s));
        assert_eq!(grew, [false, false, false, true, true, false]);
        assert_eq!(buffering.frames(48_000), 7680);
        assert!([1.0, 3.0, 5.0].iter().all(|&now_s| !Buffering::Frames(64).grows(now_s)));
    }

    #[test]
    fn buffers_halve_after_each_calm_spell_and_more_warily_after_a_relapse() {
        let mut buffering = Buffering::automatic(0.02);
        assert_eq!([0.0, 2.0, 4.0].map(|now_s| buffering.grows(now_s)), [false, true, true]);
        let shrank = [63.0, 64.0, 123.0, 124.0, 500.0].map(|now_s| buffering.shrinks(now_s));
        assert_eq!((shrank, buffering.frames(1000)), ([false, true, false, true, false], 20));
        assert!(buffering.grows(510.0));
        assert_eq!([749.0, 750.0].map(|now_s| buffering.shrinks(now_s)), [false, true]);
    }
}
