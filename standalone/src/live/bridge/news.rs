//! Puts the changes in a destination's latency into words.

/// A change by less than this share, or by less than a few milliseconds, is no news.
const SMALLEST_SHARE: f64 = 0.1;
const SMALLEST_MS: f64 = 3.0;
/// A new latency must have stood for this long, so that one stall is one piece of news.
const STANDING_S: f64 = 1.0;

#[derive(Default)]
pub struct LatencyNews {
    told_ms: Option<f64>,
    changed_s: Option<f64>,
    was_descending: bool,
}

impl LatencyNews {
    /// The words follow "the latency". `asked_ms` is what the user asked for, if anything.
    pub fn update(
        &mut self,
        now_s: f64,
        latency_ms: f64,
        is_descending: bool,
        asked_ms: Option<f64>,
    ) -> Option<String> {
        let Some(told_ms) = self.told_ms else {
            self.told_ms = Some(latency_ms);
            let missed_ms = asked_ms.filter(|asked_ms| latency_ms > 1.05 * asked_ms)?;
            return Some(format!(
                "is {latency_ms:.1} ms, not {missed_ms}: the filter and buffers need that much"
            ));
        };
        let has_changed = (latency_ms - told_ms).abs() > SMALLEST_MS.max(SMALLEST_SHARE * told_ms);
        self.changed_s = (has_changed && !is_descending).then(|| self.changed_s.unwrap_or(now_s));
        let words = match (std::mem::replace(&mut self.was_descending, is_descending), is_descending) {
            (false, true) => format!("is coming down from {latency_ms:.0} ms, after a calm spell"),
            (true, false) if latency_ms < told_ms => format!("has come down to {latency_ms:.0} ms"),
            _ if self.changed_s.is_some_and(|changed_s| now_s - changed_s >= STANDING_S) => {
                let verb = if latency_ms > told_ms { "rose" } else { "fell" };
                format!("{verb} from {told_ms:.0} to {latency_ms:.0} ms")
            }
            _ => return None,
        };
        (self.told_ms, self.changed_s) = (Some(latency_ms), None);
        Some(words)
    }
}

#[test]
fn a_rise_and_its_descent_are_told_once_each() {
    let mut news = LatencyNews::default();
    let course =
        [(22.0, false), (23.0, false), (300.0, false), (458.0, false), (458.0, false), (457.0, true)];
    let course = course.into_iter().chain([(200.0, true), (100.0, true), (22.0, false), (22.0, false)]);
    let told: Vec<_> =
        (0..).zip(course).filter_map(|(s, (ms, down))| news.update(s.into(), ms, down, None)).collect();
    assert_eq!(
        told,
        [
            "rose from 22 to 458 ms",
            "is coming down from 457 ms, after a calm spell",
            "has come down to 22 ms"
        ]
    );
}
