//! How large the devices' buffers are, and when dropouts call for more.

/// Buffers stop growing here: a machine that needs more has another problem.
const LARGEST_S: f64 = 0.16;
/// Dropouts closer together than this are one event.
const SAME_EVENT_S: f64 = 1.0;
/// A dropout with no other this soon before it is an accident, and not worth lasting latency.
const ACCIDENT_S: f64 = 600.0;

/// Tells dropouts that keep coming from accidents.
#[derive(Clone, Copy, Debug, Default)]
pub struct Recurrence {
    last_s: Option<f64>,
}

impl Recurrence {
    /// Notes a dropout, and says whether it is part of a pattern.
    pub fn recurs(&mut self, now_s: f64) -> bool {
        let since_s = self.last_s.map_or(f64::INFINITY, |last_s| now_s - last_s);
        if since_s >= SAME_EVENT_S {
            self.last_s = Some(now_s);
        }
        (SAME_EVENT_S..ACCIDENT_S).contains(&since_s)
    }
}

/// The size of one callback.
#[derive(Clone, Copy, Debug)]
pub enum Buffering {
    Frames(u32),
    Seconds(f64),
    /// Doubles whenever dropouts recur.
    Growing(f64, Recurrence),
}

impl Buffering {
    pub fn growing_from(seconds: f64) -> Self {
        Self::Growing(seconds, Recurrence::default())
    }

    /// Times are rounded to whole milliseconds, which sound servers count without rounding errors.
    pub fn frames(self, rate_hz: u32) -> u32 {
        match self {
            Self::Frames(frames) => frames,
            Self::Seconds(seconds) | Self::Growing(seconds, _) => {
                (((seconds * 1e3).round() * f64::from(rate_hz) / 1e3) as u32).max(16)
            }
        }
    }

    /// Notes that a device dropped out. If the buffers grow for it, the devices must be opened again.
    pub fn grows(&mut self, now_s: f64) -> bool {
        let Self::Growing(seconds, recurrence) = self else { return false };
        let grows = recurrence.recurs(now_s) && *seconds < LARGEST_S;
        if grows {
            *seconds = LARGEST_S.min(2.0 * *seconds);
        }
        grows
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn buffers_double_for_recurring_dropouts_only() {
        let mut buffering = Buffering::growing_from(0.04);
        let grew = [5.0, 5.2, 900.0, 903.0, 906.0, 909.0].map(|now_s| buffering.grows(now_s));
        assert_eq!(grew, [false, false, false, true, true, false]);
        assert_eq!(buffering.frames(48_000), 7680);
        assert!([1.0, 3.0, 5.0].iter().all(|&now_s| !Buffering::Frames(64).grows(now_s)));
    }
}
