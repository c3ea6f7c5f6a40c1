//! Levels and gains.

/// Reads `-3`, `+1.5dB`, `-1dBTP` or `-14 LUFS`.
pub fn parse_decibels(text: &str) -> Result<f64, &'static str> {
    let text = text.trim().to_ascii_lowercase().replace('−', "-");
    let units = ["dbtp", "dbfs", "db", "lufs", "lkfs"];
    let number = units.iter().find_map(|unit| text.strip_suffix(unit)).unwrap_or(&text);
    number.trim().parse().ok().filter(|value: &f64| value.is_finite()).ok_or("write decibels like -3 or +1.5")
}
