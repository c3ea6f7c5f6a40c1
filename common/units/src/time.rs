//! Seconds, and times on a clock.

use std::time::Duration;

/// Reads `90`, `1:30.5` or `1:00:00`.
pub fn parse_seconds(text: &str) -> Result<Duration, String> {
    let add = |sum: f64, part: &str| {
        Some(60.0 * sum + part.parse::<f64>().ok().filter(|part| part.is_sign_positive())?)
    };
    let seconds = text.splitn(3, ':').try_fold(0.0, add);
    let duration = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or_else(|| "write a number of seconds like 90, or a time like 1:30".to_owned())
}

/// A time such as `3:07.5` or `1:03:07.5`, with one decimal or more.
pub fn clock(seconds: f64, decimals: usize) -> String {
    let second = 10_u128.pow(decimals as u32);
    let ticks = (seconds * second as f64).round() as u128;
    let (minutes, seconds, fraction) = (ticks / second / 60, ticks / second % 60, ticks % second);
    match minutes / 60 {
        0 => format!("{minutes}:{seconds:02}.{fraction:0decimals$}"),
        hours => format!("{hours}:{:02}:{seconds:02}.{fraction:0decimals$}", minutes % 60),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rounded_clock_carries() {
        let clocks = [0.04, 59.96, 3599.99, 3787.5].map(|seconds| clock(seconds, 1));
        assert_eq!(clocks, ["0:00.0", "1:00.0", "1:00:00.0", "1:03:07.5"]);
        assert_eq!(clock(1.0009, 3), "0:01.001");
    }

    #[test]
    fn times_read_as_the_status_line_shows_them() {
        let read = |text| parse_seconds(text).ok().map(|time| time.as_secs_f64());
        assert_eq!(["90", "1:30.5", "1:00:00"].map(read), [90.0, 90.5, 3600.0].map(Some));
        assert_eq!(["", "-1", "1:-5", "-0:30", "1:", "1:2:3:4", "nan"].map(read), [None; 7]);
    }
}
