//! What the sheet says of one file.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::path::Path;

use crate::survey::{Levels, Survey};
use crate::text::{printable, printable_path};
use crate::units::clock;

/// Longer tags, such as lyrics, are cut.
const MOST_TAG_LETTERS: usize = 200;

/// Declares each column once, with its name for programs and its heading for people.
macro_rules! columns {
    ($($column:ident $name:literal $heading:literal,)*) => {
        /// In the sheet's order. New ones go at the end, as programs may count them.
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Column { $($column,)* }

        impl Column {
            pub(super) const ALL: &[(Self, &str, &str)] = &[$((Self::$column, $name, $heading),)*];
        }
    };
}

columns! {
    File "file" "File",
    Status "status" "Status",
    Format "format" "Format",
    Rate "rate_hz" "Rate, Hz",
    Samples "samples" "Samples",
    Channels "channels" "Channels",
    Frames "frames" "Frames",
    Length "length" "Length",
    Timecode "timecode" "Timecode",
    Loudness "loudness_lufs" "Loudness, LUFS",
    Range "loudness_range_lu" "Range, LU",
    TruePeak "true_peak_db" "True peak, dBTP",
    Peak "peak_db" "Peak, dBFS",
    Offset "dc_offset" "DC offset",
    Checksum "audio_md5" "Audio MD5",
    Title "title" "Title",
    Artist "artist" "Artist",
    Album "album" "Album",
    Isrc "isrc" "ISRC",
    Tags "other_tags" "Other tags",
    ChannelNames "channel_names" "Tracks",
    Source "source" "Source",
    SourceRate "source_rate_hz" "Source rate, Hz",
    Gain "gain_db" "Gain, dB",
    Dither "dither" "Dither",
    Clipped "clipped_samples" "Clipped samples",
    Warnings "warnings" "Warnings",
    Error "error" "Error",
}

/// One value.
pub enum Cell {
    /// Anything, from anyone, but with no control characters.
    Text(String),
    /// Digits of our own.
    Number(String),
}

impl Cell {
    /// There is no cell for no text.
    pub fn text(text: impl AsRef<str>) -> Option<Self> {
        (!text.as_ref().is_empty()).then(|| Self::Text(printable(text.as_ref())))
    }

    /// There is no cell for the level of silence.
    pub fn number(value: f64, decimals: usize) -> Option<Self> {
        let scale = 10_f64.powi(decimals as i32);
        value
            .is_finite()
            .then(|| Self::Number(format!("{:.decimals$}", (value * scale).round() / scale + 0.0)))
    }

    pub fn count(count: impl Into<u64>) -> Self {
        Self::Number(count.into().to_string())
    }
}

#[derive(Default)]
pub struct Row(pub(super) BTreeMap<Column, Cell>);

impl Row {
    pub fn of_failure(path: &Path, error: &dyn Display) -> Self {
        let mut row = Self::default();
        row.set(Column::File, Cell::text(printable_path(path)));
        row.set(Column::Error, Cell::text(error.to_string()));
        row
    }

    pub fn of(path: &Path, survey: &Survey) -> Self {
        let (info, metadata, mut row) = (survey.reader.info(), survey.reader.metadata(), Self::default());
        let seconds = |frames: u64| frames as f64 / f64::from(info.rate_hz);
        row.set(Column::File, Cell::text(printable_path(path)));
        row.set(
            Column::Format,
            Cell::text(info.ffmpeg_codec.as_deref().map_or(info.container.to_string(), String::from)),
        );
        row.set(Column::Rate, Cell::count(info.rate_hz));
        row.set(
            Column::Samples,
            Cell::text(if info.is_lossy() { info.codec.to_string() } else { info.format.to_string() }),
        );
        row.set(Column::Channels, Cell::count(info.channels as u64));
        row.set(Column::Frames, survey.frames.map(Cell::count));
        row.set(Column::Length, survey.frames.map(|frames| Cell::Number(clock(seconds(frames), 3))));
        let start = metadata.timecode(info.rate_hz).map(|start| match start.smpte {
            Some((label, fps)) => format!("{label} at {} fps", (fps * 1000.0).round() / 1000.0),
            None => clock(start.seconds, 3),
        });
        row.set(Column::Timecode, start.and_then(Cell::text));
        survey.levels.iter().for_each(|levels| row.set_levels(levels));

        let mut tags = BTreeMap::<_, Vec<_>>::new();
        for tag in metadata.distinct_tags() {
            let value: String = tag.value.decoded().chars().take(MOST_TAG_LETTERS).collect();
            let (column, text) = match tag.name.to_ascii_uppercase().as_str() {
                "TITLE" => (Column::Title, value),
                "ARTIST" => (Column::Artist, value),
                "ALBUM" => (Column::Album, value),
                "ISRC" => (Column::Isrc, value),
                _ => (Column::Tags, format!("{}: {value}", tag.name)),
            };
            tags.entry(column).or_default().push(text);
        }
        let names = metadata.channel_names(info.channels);
        tags.extend(names.iter().any(|name| !name.is_empty()).then_some((Column::ChannelNames, names)));
        tags.into_iter().for_each(|(column, texts)| row.set(column, Cell::text(texts.join("; "))));
        row.add_warnings(survey.reader.warnings());
        row
    }

    fn set_levels(&mut self, levels: &Levels) {
        self.set(Column::Loudness, levels.loudness_lufs.and_then(|lufs| Cell::number(lufs, 2)));
        self.set(Column::Range, levels.loudness_range_lu.and_then(|range_lu| Cell::number(range_lu, 1)));
        self.set(Column::TruePeak, Cell::number(levels.true_peak_db, 2));
        self.set(Column::Peak, Cell::number(levels.peak_db(), 2));
        self.set(Column::Offset, Cell::number(levels.dc_offset(), 6));
        self.set(Column::Checksum, Cell::text(&levels.audio_md5));
    }

    pub fn set(&mut self, column: Column, cell: impl Into<Option<Cell>>) {
        self.0.extend(cell.into().map(|cell| (column, cell)));
    }

    pub fn add_warnings(&mut self, warnings: &[impl Display]) {
        let earlier = self.0.remove(&Column::Warnings).map(|(Cell::Text(text) | Cell::Number(text))| text);
        let all: Vec<_> = earlier.into_iter().chain(warnings.iter().map(ToString::to_string)).collect();
        self.set(Column::Warnings, Cell::text(all.join("; ")));
    }
}
