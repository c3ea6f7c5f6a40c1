//! When in the day a recording starts.

use super::{Metadata, xml};

pub(super) const IXML_TIMESTAMP: [&str; 2] =
    ["TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_HI", "TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_LO"];
pub(super) const IXML_TIMESTAMP_RATE: &str = "TIMESTAMP_SAMPLE_RATE";
/// Where ffmpeg puts the time reference in a file that has no `bext` chunk.
pub(crate) const TIME_REFERENCE_TAG: &str = "TIME_REFERENCE";

/// The start of a recording.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Timecode {
    /// Audio frames since midnight.
    pub time_reference: u64,
    /// The same in seconds.
    pub seconds: f64,
    /// The same as `12:40:14:00`, with the picture's frames a second, if iXML states that rate.
    pub smpte: Option<(String, f64)>,
}

impl Metadata {
    /// The start according to `bext`, or else to iXML or a tag, in a file of `rate_hz`.
    pub fn timecode(&self, rate_hz: u32) -> Option<Timecode> {
        let ixml = self.ixml.as_ref().map_or(&[][..], |text| text.bytes());
        // iXML may count at a rate of its own, and `bext` then often holds the same count without saying so.
        let stamp_hz = xml::value::<u32>(ixml, IXML_TIMESTAMP_RATE)
            .filter(|&stamp_hz| stamp_hz > 0 && stamp_hz != rate_hz);
        let restamped = stamp_hz.zip(xml::split_count(ixml, IXML_TIMESTAMP)).map(|(stamp_hz, count)| {
            (count as f64 * f64::from(rate_hz) / f64::from(stamp_hz)).round() as u64
        });
        let time_reference = restamped
            .or(self.broadcast.as_ref().map(|chunk| chunk.time_reference))
            .or_else(|| xml::split_count(ixml, IXML_TIMESTAMP))
            .or_else(|| self.tag(TIME_REFERENCE_TAG)?.decoded().parse().ok())?;
        let seconds = time_reference as f64 / f64::from(rate_hz);
        let drops_frames = xml::value::<String>(ixml, "TIMECODE_FLAG").is_some_and(|flag| flag == "DF");
        let smpte = picture_rate(ixml).map(|fps| {
            // Recorders round the count, so a start on a picture's edge can fall just short of it.
            let pictures = ((seconds + 2.0 / f64::from(rate_hz)) * fps) as u64;
            (label(pictures, fps.round() as u64, drops_frames), fps)
        });
        Some(Timecode { time_reference, seconds, smpte })
    }
}

/// The standard rate that the picture's becomes at `speed`, as in a pull-down from 24 to 23.976.
pub(super) fn pulled_picture_rate(ixml: &[u8], speed: f64) -> Option<&'static str> {
    let rates = [
        "24000/1001",
        "24/1",
        "25/1",
        "30000/1001",
        "30/1",
        "48000/1001",
        "48/1",
        "50/1",
        "60000/1001",
        "60/1",
    ];
    let fps = picture_rate(ixml)?;
    // Only a rate that counts the same pictures in a second keeps its labels.
    let is_pulled = |new: f64| (new / (fps * speed) - 1.0).abs() < 1e-5 && new.round() == fps.round();
    rates.into_iter().find(|rate| (speed - 1.0).abs() > 1e-4 && parse_rate(rate).is_some_and(is_pulled))
}

fn picture_rate(ixml: &[u8]) -> Option<f64> {
    parse_rate(&xml::value::<String>(ixml, "TIMECODE_RATE")?)
}

fn parse_rate(text: &str) -> Option<f64> {
    let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
    Some(numerator.parse::<f64>().ok()? / denominator.parse::<f64>().ok()?)
        .filter(|fps| (1.0..=240.0).contains(fps))
}

/// SMPTE ST 12-1. Drop-frame code skips the first labels of every minute but each tenth.
fn label(pictures: u64, nominal_fps: u64, drops_frames: bool) -> String {
    let skipped = if drops_frames && nominal_fps.is_multiple_of(30) { nominal_fps / 15 } else { 0 };
    let short_minute = 60 * nominal_fps - skipped;
    let ten_minutes = 10 * short_minute + skipped;
    let short_minutes =
        9 * (pictures / ten_minutes) + (pictures % ten_minutes).saturating_sub(skipped) / short_minute;
    let count = pictures.saturating_add(skipped * short_minutes);
    let (seconds, separator) = (count / nominal_fps, if skipped > 0 { ';' } else { ':' });
    format!(
        "{:02}:{:02}:{:02}{separator}{:02}",
        seconds / 3600,
        seconds / 60 % 60,
        seconds % 60,
        count % nominal_fps
    )
}

#[test]
fn drop_frame_labels_skip_two_a_minute() {
    let labels = [1799, 1800, 17_981, 17_982, 107_892].map(|pictures| label(pictures, 30, true));
    assert_eq!(labels, ["00:00:59;29", "00:01:00;02", "00:09:59;29", "00:10:00;00", "01:00:00;00"]);
    assert_eq!(label(1800, 30, false), "00:01:00:00");
}
