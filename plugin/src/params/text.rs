//! Values as they are shown and typed.

/// The step of Bits past 24, at which nothing is rounded.
pub const BITS_OFF: i32 = 25;
/// Below this Split is off. It shows as 30 Hz.
pub const LOWEST_SPLIT_HZ: f32 = 29.5;
/// Above this Pre and Post are off. It shows as 20 kHz.
pub const HIGHEST_LOWPASS_HZ: f32 = 20_004.0;
const KEY_NAMES: [&str; 12] = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];

pub fn ratio(speed: f32) -> String {
    format!("{:.3}x", rounded(speed, 3))
}

pub fn semitones(speed: f32) -> String {
    if speed == 0.0 {
        return ratio(speed);
    }
    let direction = if speed < 0.0 { " rev" } else { "" };
    format!("{:+.2} st{direction}", rounded(12.0 * speed.abs().log2(), 2))
}

/// Reads `0.5`, `0.5x`, `1/2`, `50 %`, `-12 st`, `+30 ct`, and `-12 st rev` for backwards.
pub fn parse_speed(text: &str) -> Option<f32> {
    parse_shared(text, resinc_units::parse_any_speed)
}

pub fn whole_semitones(semitones: i32) -> String {
    if semitones == 0 { "0 st".into() } else { format!("{semitones:+} st") }
}

pub const LONG_TIME_MS: f32 = 10.0;

pub fn time(ms: f32) -> String {
    match ms {
        ..9.95 => format!("{ms:.1} ms"),
        ..999.5 => format!("{ms:.0} ms"),
        _ => format!("{:.2} s", ms / 1000.0),
    }
}

pub fn parse_time(text: &str) -> Option<f32> {
    parse_scaled(text, &[("", 1.0), ("ms", 1.0), ("s", 1000.0), ("sec", 1000.0)])
}

/// For a control that starts at [`LONG_TIME_MS`] or more, a bare number below that is in seconds.
pub fn parse_long_time(text: &str) -> Option<f32> {
    let (number, unit) = split(text)?;
    if unit.is_empty() && number < LONG_TIME_MS { Some(1000.0 * number) } else { parse_time(text) }
}

pub fn frequency(hz: f32) -> String {
    format!("{} kHz", rounded(hz / 1000.0, 2))
}

/// A bare number too small for hertz is in kilohertz.
pub fn parse_frequency(text: &str) -> Option<f32> {
    parse_shared(text, resinc_units::parse_kilohertz_or_hertz)
}

pub fn slot(number: i32) -> String {
    if number == 0 { "Off".into() } else { number.to_string() }
}

pub fn parse_slot(text: &str) -> Option<i32> {
    if is_off(text) { Some(0) } else { parse_whole(text) }
}

pub fn split_frequency(hz: f32) -> String {
    if hz < LOWEST_SPLIT_HZ { "Off".into() } else { cutoff(hz) }
}

pub fn parse_split_frequency(text: &str) -> Option<f32> {
    if is_off(text) { Some(0.0) } else { parse_cutoff(text) }
}

pub fn lowpass_frequency(hz: f32) -> String {
    if hz > HIGHEST_LOWPASS_HZ { "Off".into() } else { cutoff(hz) }
}

pub fn parse_lowpass_frequency(text: &str) -> Option<f32> {
    if is_off(text) { Some(f32::MAX) } else { parse_cutoff(text) }
}

fn cutoff(hz: f32) -> String {
    if hz < 999.5 { format!("{hz:.0} Hz") } else { frequency(hz) }
}

/// A bare number too small for any cutoff in hertz is in kilohertz.
fn parse_cutoff(text: &str) -> Option<f32> {
    let bare = if split(text)?.0 <= 20.0 { 1000.0 } else { 1.0 };
    parse_scaled(text, &[("", bare), ("hz", 1.0), ("k", 1000.0), ("khz", 1000.0)])
}

fn is_off(text: &str) -> bool {
    text.trim().eq_ignore_ascii_case("off")
}

pub fn percent(share: f32) -> String {
    format!("{} %", rounded(share * 100.0, 1))
}

pub fn parse_percent(text: &str) -> Option<f32> {
    parse_scaled(text, &[("", 1.0), ("%", 1.0)]).map(|percent| percent / 100.0)
}

pub fn decibels(db: f32) -> String {
    format!("{:+.1} dB", rounded(db, 1))
}

pub fn parse_decibels(text: &str) -> Option<f32> {
    parse_scaled(text, &[("", 1.0), ("db", 1.0)])
}

pub fn beats(count: i32) -> String {
    format!("{count} beat{}", if count == 1 { "" } else { "s" })
}

pub fn parse_tempo(text: &str) -> Option<f64> {
    parse_scaled(text, &[("", 1.0), ("bpm", 1.0)]).map(|bpm| rounded(bpm, 3))
}

pub fn parse_whole(text: &str) -> Option<i32> {
    split(text).map(|(number, _)| number.round() as i32)
}

pub fn bits(bits: i32) -> String {
    if bits >= BITS_OFF { "Off".into() } else { format!("{bits} bit") }
}

pub fn parse_bits(text: &str) -> Option<i32> {
    if is_off(text) { Some(BITS_OFF) } else { parse_whole(text) }
}

/// Middle C, key 60, is C4.
pub fn key(key: i32) -> String {
    format!("{}{}", key_name(key), key.div_euclid(12) - 1)
}

/// Without its octave.
pub fn key_name(key: i32) -> &'static str {
    KEY_NAMES[key.rem_euclid(12) as usize]
}

/// Reads a key's number, or a name such as `F#3` or `Gb3`.
pub fn parse_key(text: &str) -> Option<i32> {
    let text = text.trim();
    let Some(natural) =
        text.get(..1).and_then(|letter| KEY_NAMES.iter().position(|name| name.eq_ignore_ascii_case(letter)))
    else {
        return parse_whole(text);
    };
    let shift = i32::from(text[1..].starts_with('#')) - i32::from(text[1..].starts_with('b'));
    let octave: i8 = text[1 + shift.unsigned_abs() as usize..].trim().parse().ok()?;
    Some(12 * (i32::from(octave) + 1) + natural as i32 + shift)
}

/// Adding zero turns -0 into 0.
fn rounded(value: f32, decimals: i32) -> f64 {
    (f64::from(value) * 10_f64.powi(decimals)).round() / 10_f64.powi(decimals) + 0.0
}

/// Reads as the other programs do, but takes a decimal comma too.
fn parse_shared(text: &str, parse: fn(&str) -> Option<f64>) -> Option<f32> {
    parse(&text.replace(',', ".")).map(|value| value as f32).filter(|value| value.is_finite())
}

fn parse_scaled(text: &str, units: &[(&str, f32)]) -> Option<f32> {
    let (number, unit) = split(text)?;
    units.iter().find(|(name, _)| *name == unit).map(|(_, scale)| number * scale)
}

/// A finite number, which may have a decimal comma, and the rest in lower case.
fn split(text: &str) -> Option<(f32, String)> {
    let text = text.trim().to_lowercase().replace(',', ".").replace('−', "-");
    let end =
        text.find(|letter: char| !letter.is_ascii_digit() && !"+-.".contains(letter)).unwrap_or(text.len());
    let number = text[..end].parse().ok().filter(|number: &f32| number.is_finite())?;
    Some((number, text[end..].trim().to_owned()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn speed_is_typed_as_a_ratio_or_in_semitones() {
        for text in ["0.5", "0,5x", " .5 ×", "1/2", "50%", "-12 st", "−12ST", "-1200ct"] {
            assert_eq!(parse_speed(text), Some(0.5), "{text}");
        }
        assert_eq!(semitones(-2.0), "+12.00 st rev");
        assert_eq!(parse_speed("+12.00 st rev"), Some(-2.0));
    }

    #[test]
    fn units_scale_what_is_typed() {
        assert_eq!([parse_time("1.5 s"), parse_time("1500")], [Some(1500.0); 2]);
        assert_eq!(["8", "8k", "8000", "8000 Hz"].map(parse_frequency), [Some(8000.0); 4]);
        assert_eq!(["61", "c#4", "Db4", "C-1"].map(parse_key), [Some(61), Some(61), Some(61), Some(0)]);
    }

    #[test]
    fn nonsense_is_refused() {
        for text in ["", "nan", "inf", "fast", "1/0", "3 parsecs", "é", "--1", &"9".repeat(60)] {
            assert_eq!([parse_speed(text), parse_time(text), parse_frequency(text)], [None; 3], "{text}");
        }
        assert_eq!(["", "é4", "C", "H2", "C#999"].map(parse_key), [None; 5]);
    }
}
