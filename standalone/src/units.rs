//! Rates, speeds and times as people write them.

use std::fmt;
use std::str::FromStr;

use resinc_engine::SetupError;
use resinc_engine::limits::{MAX_SPEED, RATES_HZ};

/// Reads a rate such as `48000`, `48k`, `44.1kHz` or `2.8224M`, in hertz.
pub fn parse_rate(text: &str) -> Result<u32, String> {
    let text = text.trim().to_ascii_lowercase();
    let number = text.strip_suffix("hz").unwrap_or(&text);
    let scaled = |prefix: char, scale| Some((number.strip_suffix(prefix)?, scale));
    let (number, scale) = scaled('k', 1000).or(scaled('m', 1_000_000)).unwrap_or((number, 1));
    let (top, bottom) = decimal(number.trim()).ok_or("write a rate like 48000, 48k or 44.1k")?;
    let (lowest, highest) = (*RATES_HZ.start(), *RATES_HZ.end());
    match u32::try_from(top * scale / bottom) {
        Ok(rate_hz) if rate_hz < lowest && rate_hz > 0 && scale == 1 => {
            Err(format!("{number} Hz is under {lowest} Hz; for kilohertz write {number}k"))
        }
        _ if top * scale % bottom != 0 => Err("a rate is a whole number of hertz".into()),
        Ok(rate_hz) if RATES_HZ.contains(&rate_hz) => Ok(rate_hz),
        _ => Err(format!("a rate is between {lowest} and {highest} Hz")),
    }
}

/// A rate as [`parse_rate`] reads it: `48k` or `44.1k`, but `22050`.
pub fn rate_label(rate_hz: u32) -> String {
    if rate_hz >= 1000 && rate_hz.is_multiple_of(100) {
        format!("{}k", f64::from(rate_hz) / 1000.0)
    } else {
        rate_hz.to_string()
    }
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

/// Reads a speed as [`Speed`] does, and also zero and backwards speeds such as `-0.5`.
pub fn parse_signed_speed(text: &str) -> Result<f64, String> {
    let text = text.trim();
    let backwards = text.strip_prefix('-').filter(|_| interval_octaves(text).is_none());
    let size = backwards.unwrap_or(text);
    if decimal(size).is_some_and(|(top, _)| top == 0) {
        return Ok(0.0);
    }
    let size = size.parse::<Speed>()?.value();
    Ok(if backwards.is_some() { -size } else { size })
}

/// A forward speed, as an exact fraction in lowest terms.
///
/// Reads `1.05`, `2x`, `1001/1000`, `25/23.976`, semitones (`-3st`) and cents (`+12ct`).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Speed {
    /// Seconds of input that play in `denominator` seconds.
    pub numerator: u32,
    /// Seconds of output that `numerator` seconds become.
    pub denominator: u32,
}

impl Speed {
    /// The speed as recorded.
    pub const NORMAL: Self = Self { numerator: 1, denominator: 1 };

    /// The fraction's value.
    pub fn value(self) -> f64 {
        f64::from(self.numerator) / f64::from(self.denominator)
    }

    /// `top / bottom` itself if it fits, or else the last convergent of its continued fraction that does.
    pub(crate) fn closest(mut top: u128, mut bottom: u128) -> Self {
        let (mut previous, mut current) = ((0, 1), (1, 0));
        while let Some(term) = top.checked_div(bottom) {
            let next = (term * current.0 + previous.0, term * current.1 + previous.1);
            if next.0.max(next.1) > u32::MAX.into() {
                break;
            }
            (previous, current) = (current, next);
            (top, bottom) = (bottom, top % bottom);
        }
        Self { numerator: current.0 as u32, denominator: current.1 as u32 }
    }
}

impl FromStr for Speed {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        const FINE: u128 = 1 << 80;
        let text = text.trim();
        let (top, bottom) = match interval_octaves(text) {
            Some(octaves) => ((octaves.min(32.0).exp2() * FINE as f64) as u128, FINE),
            None if text.strip_prefix('-').and_then(fraction).is_some() => {
                return Err("write a speed above 0; semitones are written like -3st".into());
            }
            None => fraction(text.strip_prefix('+').unwrap_or(text))
                .ok_or("write a speed like 1.05, 1001/1000, -3st or +12ct")?,
        };
        let value = top as f64 / bottom as f64;
        let speed = Self::closest(top, bottom);
        if speed.numerator == 0 || value > MAX_SPEED {
            return Err(SetupError::Speed(value).to_string());
        }
        Ok(speed)
    }
}

impl fmt::Display for Speed {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if 1_000_000_u32.is_multiple_of(self.denominator) {
            write!(formatter, "{}", self.value())
        } else {
            write!(formatter, "{}/{}", self.numerator, self.denominator)
        }
    }
}

fn interval_octaves(text: &str) -> Option<f64> {
    let text = text.to_ascii_lowercase();
    let (steps, per_octave) = [("st", 12.0), ("ct", 1200.0)]
        .iter()
        .find_map(|(unit, size)| Some((text.strip_suffix(unit)?, size)))?;
    steps.trim().parse::<f64>().ok().filter(|steps| steps.is_finite()).map(|steps| steps / per_octave)
}

fn fraction(text: &str) -> Option<(u128, u128)> {
    let text = text.strip_suffix(['x', 'X', '×']).unwrap_or(text);
    let (top, bottom) = text.split_once('/').unwrap_or((text, "1"));
    let (top, bottom) = (decimal(top.trim())?, decimal(bottom.trim())?);
    let fraction = (top.0.checked_mul(bottom.1)?, top.1.checked_mul(bottom.0)?);
    (fraction.1 > 0).then_some(fraction)
}

/// An unsigned decimal as an exact fraction.
fn decimal(text: &str) -> Option<(u128, u128)> {
    let (whole, part) = text.split_once('.').unwrap_or((text, ""));
    let digits = [whole, part].concat();
    if digits.len() > 30 || !digits.bytes().all(|digit| digit.is_ascii_digit()) {
        return None;
    }
    Some((digits.parse().ok()?, 10_u128.pow(part.len() as u32)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rates_read_and_print() {
        for (text, rate_hz) in [("48k", 48_000), ("44.1k", 44_100), ("22050", 22_050), ("100", 100)] {
            assert_eq!((parse_rate(text), rate_label(rate_hz)), (Ok(rate_hz), text.into()));
        }
        assert_eq!([parse_rate("11.025 kHz"), parse_rate("2.8224M")], [Ok(11_025), Ok(2_822_400)]);
        assert!(parse_rate("44.1").unwrap_err().contains("44.1k"));
        for wrong in ["", "k", "0", "-48k", "44100.5", "1e5", "99999999999k", "44,1k"] {
            assert!(parse_rate(wrong).is_err(), "{wrong}");
        }
    }

    #[test]
    fn a_rounded_clock_carries() {
        let clocks = [0.04, 59.96, 3599.99, 3787.5].map(|seconds| clock(seconds, 1));
        assert_eq!(clocks, ["0:00.0", "1:00.0", "1:00:00.0", "1:03:07.5"]);
        assert_eq!(clock(1.0009, 3), "0:01.001");
    }

    #[test]
    fn decimals_and_fractions_are_exact() {
        let cases = [("1.05", 21, 20), ("1001/1000", 1001, 1000), ("25/23.976", 3125, 2997), ("-12st", 1, 2)];
        for (text, numerator, denominator) in cases {
            let speed = Speed { numerator, denominator };
            assert_eq!((text.parse(), speed.to_string().parse()), (Ok(speed), Ok(speed)));
        }
    }

    #[test]
    fn intervals_are_as_close_as_a_float() {
        for cents in (-4800..=4800).step_by(7) {
            let speed: Speed = format!("{cents:+}ct").parse().unwrap();
            assert!((speed.value() / (f64::from(cents) / 1200.0).exp2() - 1.0).abs() < 1e-14, "{cents}");
        }
    }

    #[test]
    fn only_signed_speeds_may_stand_still_or_go_back() {
        for wrong in ["0", "-1", "1/0", "16.1", "nan", "infst", "1e9st", "-1e9st", ""] {
            assert!(wrong.parse::<Speed>().is_err(), "{wrong}");
        }
        let signed = ["0", "-1/2", "-12st", "-2x"].map(|text| parse_signed_speed(text).unwrap());
        assert_eq!(signed, [0.0, -0.5, 0.5, -2.0]);
        assert!(!parse_signed_speed("fast").unwrap_err().contains("above 0"));
    }
}
