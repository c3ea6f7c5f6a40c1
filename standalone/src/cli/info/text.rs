//! The report for people: a heading and its lines for each thing that the file has.

use std::path::Path;

use resinc_signal::speakers;

use crate::formats::metadata::{Marker, Text};
use crate::formats::{Codec, Info, Metadata};
use crate::survey::{Levels, Survey};
use crate::text::{printable, printable_path};

/// Longer lines, such as lyrics, are cut. `--json` has them whole.
const MOST_LINE_CHARACTERS: usize = 400;

struct Page {
    text: String,
    rate_hz: u32,
}

pub fn report(path: &Path, survey: &Survey) -> String {
    let (info, metadata) = (survey.reader.info(), survey.reader.metadata());
    let mut page = Page { text: printable_path(path), rate_hz: info.rate_hz };
    page.add("format", [format_line(info)]);
    page.add("speakers", speakers(metadata));
    let names = metadata.channel_names(info.channels).into_iter().zip(1..);
    page.add(
        "channels",
        names.filter(|(name, _)| !name.is_empty()).map(|(name, number)| format!("{number}: {name}")),
    );
    let length = survey.frames.map(|frames| {
        format!("{}, {frames} frame{}", page.clock(frames), if frames == 1 { "" } else { "s" })
    });
    page.add("length", [length.unwrap_or("not stated".into())]);
    page.add("peak", survey.levels.iter().flat_map(peak_lines));
    page.add("loudness", survey.levels.as_ref().and_then(loudness_line));
    let sounding = survey.levels.iter().filter(|levels| levels.peak_db().is_finite());
    page.add(
        "DC offset",
        sounding.map(|levels| format!("{:+.4} %", (1e6 * levels.dc_offset()).round() / 1e4 + 0.0)),
    );
    page.add_positions(metadata);
    page.add_descriptions(metadata);
    page.add("warnings", survey.reader.warnings().iter().map(ToString::to_string));
    page.text
}

impl Page {
    /// Everything passes through here, and is made safe for a terminal.
    fn add(&mut self, mut heading: &str, lines: impl IntoIterator<Item = String>) {
        for mut line in lines {
            if let Some((end, _)) = line.char_indices().nth(MOST_LINE_CHARACTERS) {
                line.replace_range(end.., "...");
            }
            self.text += &format!("\n  {:<12} {}", std::mem::take(&mut heading), printable(line.trim_end()));
        }
    }

    fn clock(&self, frame: u64) -> String {
        crate::units::clock(frame as f64 / f64::from(self.rate_hz), 3)
    }

    fn marker_line(&self, marker: &Marker) -> String {
        let mut line = format!("{}  frame {}", self.clock(marker.frame), marker.frame);
        if let Some(region) = marker.region.as_ref().filter(|region| region.frames > 0) {
            line += &format!(", {} long", region.frames);
        }
        let texts = [&marker.label, &marker.note].into_iter().filter(|text| !text.is_empty());
        line + "  " + &texts.map(Text::decoded).collect::<Vec<_>>().join(": ")
    }

    fn add_positions(&mut self, metadata: &Metadata) {
        if let Some(start) = metadata.timecode(self.rate_hz) {
            let smpte =
                start.smpte.map(|(label, fps)| format!("{label} at {} fps", (fps * 1000.0).round() / 1000.0));
            let count = format!(
                "{} after midnight, time reference {}",
                self.clock(start.time_reference),
                start.time_reference
            );
            self.add("timecode", smpte.into_iter().chain([count]));
        }
        self.add(
            "markers",
            metadata.markers.iter().map(|marker| self.marker_line(marker)).collect::<Vec<_>>(),
        );
        if let Some(sampler) = &metadata.sampler {
            let lines = sampler.loops.iter().map(|repeat| {
                format!("frames {}..{}, {}", repeat.start, repeat.end.saturating_sub(1), repeat.kind.name())
            });
            self.add("loops", lines);
            self.add("root note", [format!("MIDI {}", (sampler.pitch() * 100.0).round() / 100.0)]);
        }
        let tracks = metadata.cue_sheet.iter().flat_map(|sheet| sheet.starts());
        let lines = tracks.map(|(track, frame)| {
            format!("{:02}  {}  frame {frame}  {}", track.number, self.clock(frame), track.isrc.decoded())
        });
        self.add("tracks", lines.collect::<Vec<_>>());
    }

    fn add_descriptions(&mut self, metadata: &Metadata) {
        self.add(
            "tags",
            metadata.distinct_tags().iter().map(|tag| format!("{}: {}", tag.name, tag.value.decoded())),
        );
        let pictures = metadata.pictures.iter().map(|picture| {
            format!(
                "{}, {} bytes  {}",
                picture.media_type.decoded(),
                picture.data.len(),
                picture.description.decoded()
            )
        });
        self.add("pictures", pictures);
        if let Some(chunk) = &metadata.broadcast {
            let origin = [&chunk.date, &chunk.time, &chunk.originator].map(Text::decoded).join(" ");
            let (description, history) = (chunk.description.decoded(), chunk.coding_history.decoded());
            for (heading, text) in
                [("recorded", &*origin), ("description", &description), ("history", &history)]
            {
                self.add(
                    heading,
                    text.lines().map(str::trim).filter(|line| !line.is_empty()).map(String::from),
                );
            }
        }
        let ixml = metadata.ixml.iter().map(|_| "iXML".to_owned());
        let names: Vec<_> = ixml
            .chain(metadata.chunks.iter().map(|chunk| String::from_utf8_lossy(&chunk.id).trim().into()))
            .collect();
        self.add("chunks", (!names.is_empty()).then(|| names.join(", ")));
    }
}

fn format_line(info: &Info) -> String {
    let codec = info.codec.to_string();
    let container = info
        .ffmpeg_codec
        .as_ref()
        .map_or(info.container.to_string(), |codec| format!("{codec} read by ffmpeg"));
    let samples = match info.bits {
        Some(bits) if matches!(info.codec, Codec::Pcm | Codec::Flac | Codec::Alac | Codec::Other) => {
            Some(format!("{bits}-bit{}", if info.format.is_float() { " float" } else { "" }))
        }
        _ => None,
    };
    let codec = (!matches!(info.codec, Codec::Pcm | Codec::Other) && codec != container).then_some(codec);
    let channels = match info.channels {
        1 => "mono".into(),
        2 => "stereo".into(),
        count => format!("{count} channels"),
    };
    let parts = [Some(container), codec, samples, Some(format!("{} Hz", info.rate_hz)), Some(channels)];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

fn speakers(metadata: &Metadata) -> Option<String> {
    let mask = metadata.channel_mask?;
    let names: Vec<_> = speakers::of_mask(Some(mask), mask.count_ones() as usize)
        .into_iter()
        .filter_map(speakers::name)
        .collect();
    let names = match names.is_empty() {
        _ if metadata.is_b_format => "Ambisonic B-format".into(),
        true => "none assigned".into(),
        false => names.join(" "),
    };
    Some(format!("{names} (mask {mask:#x})"))
}

fn loudness_line(levels: &Levels) -> Option<String> {
    let range = levels.loudness_range_lu.map(|range_lu| format!(", range {range_lu:.1} LU"));
    Some(format!("{:.2} LUFS{}", levels.loudness_lufs?, range.unwrap_or_default()))
}

fn peak_lines(levels: &Levels) -> Vec<String> {
    let mut lines = vec!["silent".to_owned()];
    if levels.peak_db().is_finite() {
        lines = vec![format!("{:.2} dBFS, true peak {:.2} dBTP", levels.peak_db(), levels.true_peak_db)];
        if levels.true_peak_alone_db - levels.true_peak_db > 0.05 {
            lines.push(format!(
                "{:.2} dBTP if played alone, as it starts or ends abruptly",
                levels.true_peak_alone_db
            ));
        }
        for (row, peaks) in
            levels.channel_peaks_db.chunks(8).enumerate().filter(|_| levels.channel_peaks_db.len() > 1)
        {
            let peaks: Vec<_> = peaks.iter().map(|peak| format!("{peak:.2}")).collect();
            lines.push(format!("{:<11} {}", if row == 0 { "by channel:" } else { "" }, peaks.join("  ")));
        }
    }
    if levels.non_finite_samples > 0 {
        lines.push(format!("not counting {} samples that are NaN or infinite", levels.non_finite_samples));
    }
    lines
}
