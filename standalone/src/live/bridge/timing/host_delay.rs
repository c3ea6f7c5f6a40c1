//! The time between a device's converter and its callbacks, which only the host can tell.

/// A callback that is later than this is part of a stall, in which the host's account and the clock disagree.
const PUNCTUAL_S: f64 = 0.01;
const SMOOTHING_S: f64 = 1.0;

/// A mean of the host's reports, which forgets the old ones.
#[derive(Default)]
pub struct HostDelay {
    mean_s: Option<f64>,
    reports: f64,
    last_report_s: f64,
}

impl HostDelay {
    /// A callback that was `late_s` late has brought a report.
    pub fn observe(&mut self, now_s: f64, late_s: f64, delay_s: f64) {
        if late_s.abs() < PUNCTUAL_S && delay_s.is_finite() {
            self.reports += 1.0;
            let since_s = now_s - std::mem::replace(&mut self.last_report_s, now_s);
            let weight = (since_s / SMOOTHING_S).min(0.1).max(1.0 / self.reports);
            let mean_s = self.mean_s.get_or_insert(delay_s);
            *mean_s += weight * (delay_s - *mean_s);
        }
    }

    /// `None` if the host has said nothing.
    pub fn seconds(&self) -> Option<f64> {
        self.mean_s
    }
}
