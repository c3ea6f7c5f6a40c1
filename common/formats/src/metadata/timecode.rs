//! When in the day a recording starts.

use super::{Metadata, xml};

pub(super) const IXML_TIMESTAMP: [&str; 2] =
    ["TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_HI", "TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_LO"];
pub(super) const IXML_TIME_REFERENCE: [&str; 2] = ["BWF_TIME_REFERENCE_HIGH", "BWF_TIME_REFERENCE_LOW"];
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
        let ixml = self.ixml_bytes();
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
        let smpte = picture_rate(ixml).map(|fps| {
            let counting = Counting::new(fps.round() as u64, drops_frames(ixml));
            (counting.text(first_picture(time_reference, rate_hz, fps)), fps)
        });
        Some(Timecode { time_reference, seconds, smpte })
    }
}

pub(super) fn picture_rate(ixml: &[u8]) -> Option<f64> {
    let text = xml::value::<String>(ixml, "TIMECODE_RATE")?;
    let (numerator, denominator) = text.split_once('/').unwrap_or((&text, "1"));
    Some(numerator.parse::<f64>().ok()? / denominator.parse::<f64>().ok()?)
        .filter(|fps| (1.0..=240.0).contains(fps))
}

pub(super) fn drops_frames(ixml: &[u8]) -> bool {
    xml::value::<String>(ixml, "TIMECODE_FLAG").is_some_and(|flag| flag == "DF")
}

/// The picture in which a recording starts. Recorders round their count, so a start on a picture's edge can fall
/// just short of it.
pub(super) fn first_picture(time_reference: u64, rate_hz: u32, fps: f64) -> u64 {
    ((time_reference as f64 + 2.0) / f64::from(rate_hz) * fps) as u64
}

/// How a timecode numbers pictures (SMPTE ST 12-1).
#[derive(Clone, Copy)]
pub(super) struct Counting {
    pub nominal_fps: u64,
    /// The labels that drop-frame code skips at the start of every minute but each tenth.
    pub skipped: u64,
}

impl Counting {
    pub fn new(nominal_fps: u64, drops_frames: bool) -> Self {
        let skipped = if drops_frames && nominal_fps.is_multiple_of(30) { nominal_fps / 15 } else { 0 };
        Self { nominal_fps, skipped }
    }

    /// The label of a picture: its seconds, and its number within that second.
    pub fn label(self, picture: u64) -> (u64, u64) {
        let Self { nominal_fps, skipped } = self;
        let short_minute = 60 * nominal_fps - skipped;
        let ten_minutes = 10 * short_minute + skipped;
        let short_minutes =
            9 * (picture / ten_minutes) + (picture % ten_minutes).saturating_sub(skipped) / short_minute;
        let count = picture.saturating_add(skipped * short_minutes);
        (count / nominal_fps, count % nominal_fps)
    }

    /// The picture that has a label.
    pub fn picture(self, (seconds, number): (u64, u64)) -> u64 {
        let short_minutes = seconds / 60 - seconds / 600;
        seconds.saturating_mul(self.nominal_fps).saturating_add(number) - self.skipped * short_minutes
    }

    pub fn text(self, picture: u64) -> String {
        let ((seconds, number), separator) = (self.label(picture), if self.skipped > 0 { ';' } else { ':' });
        format!("{:02}:{:02}:{:02}{separator}{number:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
    }
}

#[test]
fn drop_frame_labels_skip_two_a_minute() {
    let (counting, pictures) = (Counting::new(30, true), [1799, 1800, 17_981, 17_982, 107_892]);
    assert_eq!(pictures.map(|picture| counting.picture(counting.label(picture))), pictures);
    let labels = pictures.map(|picture| counting.text(picture));
    assert_eq!(labels, ["00:00:59;29", "00:01:00;02", "00:09:59;29", "00:10:00;00", "01:00:00;00"]);
    assert_eq!(Counting::new(30, false).text(1800), "00:01:00:00");
}
