//! Speeds. One grammar serves every flag and control, and each way in then applies its own limits.
//!
//! | typed | speed |
//! |---|---|
//! | `1.05`, `2x`, `50%` | a factor |
//! | `-3st`, `2 semitones`, `+12ct` | an interval, which is forwards whatever its sign |
//! | `1001/1000`, `48/44.1` | a quotient |
//! | `-0.5`, `+12 st rev` | backwards |

use std::fmt;
use std::str::FromStr;

use resinc_engine::SetupError;
use resinc_engine::limits::MAX_SPEED;

/// Reads a speed of any size, for a control that holds it within its own range. Below zero is backwards.
pub fn parse_any_speed(text: &str) -> Option<f64> {
    Typed::read(text).map(|typed| typed.value)
}

/// Reads a speed as [`Speed`] does, and also zero and backwards speeds such as `-0.5`.
pub fn parse_signed_speed(text: &str) -> Result<f64, String> {
    let typed = Typed::read_or_advise(text)?;
    if typed.fraction.is_some_and(|(top, _)| top == 0) {
        return Ok(0.0);
    }
    Ok(typed.forwards()?.value().copysign(typed.value))
}

/// A forward speed, as an exact fraction in lowest terms.
///
/// Reads `1.05`, `2x`, `50%`, `1001/1000`, `48/44.1`, semitones (`-3st`) and cents (`+12ct`).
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
    pub fn closest(mut top: u128, mut bottom: u128) -> Self {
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
        let typed = Typed::read_or_advise(text)?;
        if typed.value.is_sign_negative() {
            return Err("write a speed above 0; semitones are written like -3st".into());
        }
        typed.forwards()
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

/// A speed as it was typed, before any limit applies.
#[derive(Clone, Copy)]
struct Typed {
    value: f64,
    /// The exact magnitude, unless it is irrational or has too many digits.
    fraction: Option<(u128, u128)>,
}

impl Typed {
    fn read(text: &str) -> Option<Self> {
        let text = text.trim().to_ascii_lowercase().replace('−', "-");
        let forwards = text.strip_suffix("rev");
        let mut terms = forwards.unwrap_or(&text).rsplit('/').map(Self::term);
        let last = terms.next()??;
        let speed = terms.try_fold(last, |bottom, top| top?.over(bottom))?;
        Some(if forwards.is_some() { speed.reversed() } else { speed })
    }

    fn read_or_advise(text: &str) -> Result<Self, &'static str> {
        // Whoever types +4% or -4% means 104 % or 96 %, and would get a file 25 times as long.
        if text.trim().starts_with(['+', '-', '−']) && text.contains('%') {
            return Err("write a percentage with no sign: 104% is 4 % faster, and 96% is 4 % slower");
        }
        // A control shows what it made of 100/3% or 1/2/3. A command would get it wrong in silence.
        let is_number = |term: &str| !term.contains(|letter: char| letter == '%' || "stST".contains(letter));
        let is_plain = text.split_once('/').is_none_or(|(top, bottom)| {
            is_number(top) && is_number(bottom) && !bottom.contains(['/', '-', '−'])
        });
        Self::read(text).filter(|_| is_plain).ok_or("write a speed like 1.05, 50%, 1001/1000, -3st or +12ct")
    }

    fn term(text: &str) -> Option<Self> {
        let unsigned = |text| Self::interval(text).or_else(|| Self::factor(text));
        let text = text.trim();
        unsigned(text).or_else(|| unsigned(text.strip_prefix('-')?).map(Self::reversed))
    }

    fn interval(text: &str) -> Option<Self> {
        let units = [("st", 12.0), ("semitone", 12.0), ("semitones", 12.0), ("ct", 1200.0)];
        let (steps, per_octave) =
            units.iter().find_map(|(unit, size)| Some((text.strip_suffix(unit)?, size)))?;
        let steps = steps.trim().parse::<f64>().ok().filter(|steps| steps.is_finite())?;
        Some(Self { value: (steps / per_octave).exp2(), fraction: None })
    }

    fn factor(text: &str) -> Option<Self> {
        let text = text.trim_start();
        let text = text.strip_prefix('+').unwrap_or(text);
        match text.strip_suffix('%') {
            Some(percent) => Self::decimal(percent)?.over(Self { value: 100.0, fraction: Some((100, 1)) }),
            None => Self::decimal(text.strip_suffix(['x', '×']).unwrap_or(text)),
        }
    }

    fn decimal(text: &str) -> Option<Self> {
        const MOST_EXACT_DIGITS: usize = 30;
        let text = text.trim();
        let (whole, part) = text.split_once('.').unwrap_or((text, ""));
        let digits = [whole, part].concat();
        let value = text.parse().ok().filter(|_| digits.bytes().all(|digit| digit.is_ascii_digit()))?;
        let top = digits.parse().ok().filter(|_| digits.len() <= MOST_EXACT_DIGITS);
        Some(Self { value, fraction: top.map(|top| (top, 10_u128.pow(part.len() as u32))) })
    }

    fn over(self, divisor: Self) -> Option<Self> {
        let exact = |(top, bottom): ((u128, u128), (u128, u128))| {
            Some((top.0.checked_mul(bottom.1)?, top.1.checked_mul(bottom.0)?))
        };
        let value = self.value / divisor.value;
        value
            .is_finite()
            .then(|| Self { value, fraction: self.fraction.zip(divisor.fraction).and_then(exact) })
    }

    fn reversed(self) -> Self {
        Self { value: -self.value, ..self }
    }

    /// The magnitude, if the engine can play it.
    fn forwards(self) -> Result<Speed, String> {
        /// A denominator fine enough to lose nothing of a float in the engine's range.
        const FINE: u128 = 1 << 80;
        let size = self.value.abs();
        let (top, bottom) = self.fraction.unwrap_or(((size * FINE as f64) as u128, FINE));
        let speed = Speed::closest(top, bottom);
        if speed.numerator == 0 || top as f64 / bottom as f64 > MAX_SPEED {
            return Err(SetupError::Speed(size).to_string());
        }
        Ok(speed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_and_fractions_are_exact() {
        let cases = [("1.05", 21, 20), ("1001/1000", 1001, 1000), ("25/23.976", 3125, 2997), ("-12st", 1, 2)];
        for (text, numerator, denominator) in cases {
            let speed = Speed { numerator, denominator };
            assert_eq!((text.parse(), speed.to_string().parse()), (Ok(speed), Ok(speed)));
        }
    }

    #[test]
    fn every_way_in_reads_every_spelling() {
        let long = format!("0.5{}", "0".repeat(40));
        let factors = ["0.5", "+.5", " .5 ×", "0.5X", "1/2", "1 / 2x", "50%", "50 %", &long];
        let intervals = ["-12 st", "−12ST", "-12 semitones", "-1200ct", "-1.2e1st"];
        for text in factors.into_iter().chain(intervals) {
            assert_eq!(text.parse(), Ok(Speed { numerator: 1, denominator: 2 }), "{text}");
            assert_eq!((parse_signed_speed(text), parse_any_speed(text)), (Ok(0.5), Some(0.5)), "{text}");
        }
        for text in ["-2", "-2/1", "+12.00 st rev", "-+12st"] {
            assert_eq!((parse_signed_speed(text), parse_any_speed(text)), (Ok(-2.0), Some(-2.0)), "{text}");
            assert!(text.parse::<Speed>().unwrap_err().contains("above 0"), "{text}");
        }
        for wrong in ["", ".", "nan", "inf", "1e1", "1/0", "1/", "--1", "1,5", "3 parsecs", "rev", "é"] {
            assert_eq!(parse_any_speed(wrong), None, "{wrong}");
        }
    }

    #[test]
    fn only_a_control_takes_a_speed_out_of_range_or_a_likely_slip() {
        assert_eq!(["100", "+4%"].map(parse_any_speed), [Some(100.0), Some(0.04)]);
        assert!(parse_signed_speed("100").unwrap_err().contains("at most 16"));
        for (slip, value) in
            [("1/4/2", 0.5), ("1/12st", 0.5), ("-200%", -2.0), ("2/-1", -2.0), ("1/50%", 2.0)]
        {
            assert!(parse_signed_speed(slip).is_err() && slip.parse::<Speed>().is_err(), "{slip}");
            assert_eq!(parse_any_speed(slip), Some(value), "{slip}");
        }
        assert!("+4%".parse::<Speed>().unwrap_err().contains("104%"));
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
