//! Frequencies and sample rates.

use resinc_engine::limits::RATES_HZ;

/// Reads a frequency such as `20000`, `2e4`, `20k`, `44.1 kHz` or `2.8224M`. It is finite, and of any sign.
pub fn parse_hertz(text: &str) -> Option<f64> {
    let text = text.trim().to_ascii_lowercase().replace('−', "-");
    let number = text.strip_suffix("hz").unwrap_or(&text);
    // Written as an exponent, the prefix scales 44.1 to exactly 44100, which a product would miss.
    let scaled = |prefix, power| Some(format!("{}e{power}", number.strip_suffix(prefix)?.trim()));
    let number = scaled('k', 3).or(scaled('m', 6)).unwrap_or(number.into());
    number.trim().parse().ok().filter(|hertz: &f64| hertz.is_finite())
}

/// As [`parse_hertz`], for a control that shows kilohertz: a bare number under 1000 is in that unit.
pub fn parse_kilohertz_or_hertz(text: &str) -> Option<f64> {
    let hertz = parse_hertz(text)?;
    let in_kilohertz = || parse_hertz(&format!("{text}k"));
    Some(if hertz < 1000.0 { in_kilohertz().unwrap_or(hertz) } else { hertz })
}

/// Reads a sample rate as [`parse_hertz`] does: a whole number of hertz, within the engine's limits.
pub fn parse_rate(text: &str) -> Result<u32, String> {
    let hertz = parse_hertz(text).filter(|hertz| hertz.is_sign_positive());
    let hertz = hertz.ok_or("write a rate like 48000, 48k or 44.1k")?;
    let (lowest, highest) = RATES_HZ.into_inner();
    if (1.0..lowest.into()).contains(&hertz) {
        Err(format!("{hertz} Hz is under {lowest} Hz; for kilohertz write {hertz}k"))
    } else if hertz.fract() != 0.0 {
        Err("a rate is a whole number of hertz".into())
    } else if RATES_HZ.contains(&(hertz as u32)) {
        Ok(hertz as u32)
    } else {
        Err(format!("a rate is between {lowest} and {highest} Hz"))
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
        for wrong in ["", "k", "0", "-48k", "44100.5", "1e5k", "nan", "inf", "99999999999k", "44,1k"] {
            assert!(parse_rate(wrong).is_err(), "{wrong}");
        }
    }

    #[test]
    fn frequencies_take_prefixes_or_exponents() {
        for text in ["22050", "+22050.", "2.205e4", "22.05k", " 22.05 KHZ ", "22050 Hz", ".02205M"] {
            assert_eq!((parse_hertz(text), parse_rate(text)), (Some(22_050.0), Ok(22_050)), "{text}");
        }
        assert_eq!(["0.5", "0", "−2k"].map(parse_hertz), [0.5, 0.0, -2000.0].map(Some));
    }

    #[test]
    fn only_a_small_bare_number_is_taken_for_kilohertz() {
        let typed = ["8", "8 ", "8k", "8000", "8000 Hz", "500 Hz", "0.5k", "999", "1000"];
        let hertz = [8e3, 8e3, 8e3, 8e3, 8e3, 500.0, 500.0, 999e3, 1e3];
        assert_eq!(typed.map(parse_kilohertz_or_hertz), hertz.map(Some));
    }
}
