//! The report for programs. Every field is always there, `null` where the file has no such thing.

use std::path::Path;

use serde_json::{Value, json};

use crate::cli::print::JSON_VERSION;
use crate::convert::Named;
use crate::formats::metadata::Metadata;
use crate::survey::Survey;

pub fn failure(path: &Path, error: &str) -> Value {
    json!({ "version": JSON_VERSION, "input": path.to_string_lossy(), "error": error })
}

pub fn report(path: &Path, survey: &Survey) -> Value {
    let (info, metadata, levels) = (survey.reader.info(), survey.reader.metadata(), survey.levels.as_ref());
    let rounded = |decibels: f64| (decibels * 1000.0).round() / 1000.0 + 0.0;
    let timecode = metadata.timecode(info.rate_hz).map(|start| {
        let (smpte, fps) = start.smpte.unzip();
        json!({ "time_reference": start.time_reference, "seconds": start.seconds, "smpte": smpte, "fps": fps })
    });
    json!({
        "version": JSON_VERSION,
        "input": path.to_string_lossy(),
        "format": info.container.to_string().to_lowercase(),
        "codec": info.codec.to_string().to_lowercase(),
        "ffmpeg_codec": info.ffmpeg_codec,
        "bits": info.format.name(),
        "stored_bits": info.bits,
        "rate_hz": info.rate_hz,
        "channels": info.channels,
        "channel_mask": metadata.channel_mask,
        "channel_names": metadata.channel_names(info.channels),
        "frames": survey.frames,
        "seconds": survey.frames.map(|frames| frames as f64 / f64::from(info.rate_hz)),
        "peak_db": levels.map(|levels| rounded(levels.peak_db())),
        "channel_peaks_db": levels.map(|levels| list(&levels.channel_peaks_db, |&peak| rounded(peak).into())),
        "true_peak_db": levels.map(|levels| rounded(levels.true_peak_db)),
        "true_peak_alone_db": levels.map(|levels| rounded(levels.true_peak_alone_db)),
        "loudness_lufs": levels.and_then(|levels| levels.loudness_lufs).map(rounded),
        "loudness_range_lu": levels.and_then(|levels| levels.loudness_range_lu).map(rounded),
        "dc_offset": levels.map(|levels| levels.dc_offset()),
        "channel_dc_offsets": levels.map(|levels| &levels.channel_offsets),
        "audio_md5": levels.map(|levels| &levels.audio_md5),
        "non_finite_samples": levels.map(|levels| levels.non_finite_samples),
        "timecode": timecode,
        "markers": list(&metadata.markers, |marker| json!({
            "id": marker.id,
            "frame": marker.frame,
            "frames": marker.region.as_ref().map(|region| region.frames),
            "label": marker.label.decoded(),
            "note": marker.note.decoded(),
        })),
        "loops": list(metadata.sampler.iter().flat_map(|sampler| &sampler.loops), |repeat| json!({
            "first_frame": repeat.start,
            "last_frame": repeat.end.saturating_sub(1),
            "kind": repeat.kind.name(),
            "play_count": repeat.play_count,
        })),
        "root_note": metadata.sampler.as_ref().map(|sampler| sampler.pitch()),
        "tracks": list(metadata.cue_sheet.iter().flat_map(|sheet| sheet.starts()), |(track, frame)| json!({
            "number": track.number,
            "frame": frame,
            "isrc": track.isrc.decoded(),
        })),
        "tags": list(metadata.distinct_tags(), |tag| json!({ "name": tag.name, "value": tag.value.decoded() })),
        "pictures": list(&metadata.pictures, |picture| json!({
            "kind": picture.kind,
            "media_type": picture.media_type.decoded(),
            "description": picture.description.decoded(),
            "bytes": picture.data.len(),
        })),
        "bext": broadcast(metadata),
        "ixml": metadata.ixml.as_ref().map(|text| text.decoded().trim_end().to_owned()),
        "chunks": list(&metadata.chunks, |chunk| json!({
            "id": String::from_utf8_lossy(&chunk.id),
            "bytes": chunk.body.len(),
        })),
        "warnings": list(survey.reader.warnings(), |warning| warning.to_string().into()),
        "error": null,
    })
}

fn broadcast(metadata: &Metadata) -> Option<Value> {
    let chunk = metadata.broadcast.as_ref()?;
    Some(json!({
        "description": chunk.description.decoded(),
        "originator": chunk.originator.decoded(),
        "originator_reference": chunk.originator_reference.decoded(),
        "date": chunk.date.decoded(),
        "time": chunk.time.decoded(),
        "coding_history": chunk.coding_history.decoded(),
    }))
}

fn list<T>(items: impl IntoIterator<Item = T>, to_json: impl FnMut(T) -> Value) -> Value {
    items.into_iter().map(to_json).collect()
}
