//! Keeps metadata true through a conversion.

use super::change::{Change, Effect, Mapping};
use super::stale::Basis;
use super::timecode::{IXML_TIME_REFERENCE, IXML_TIMESTAMP, IXML_TIMESTAMP_RATE, TIME_REFERENCE_TAG};
use super::xml::{self, Xml};
use super::{Broadcast, Chunk, ChunkHome, CueSheet, Metadata, Sampler, Tag};
use crate::error::Warnings;
use crate::{Info, SampleFormat, Warning};

impl Metadata {
    /// The metadata that is true of `source` after `change`, and a warning for each thing that had to go.
    pub fn rescaled(&self, source: &Info, change: &Change) -> (Self, Vec<Warning>) {
        let effect = &mut Effect::new(source, change);
        let (mut new, mut warnings) = (self.clone(), Warnings::default());
        if !effect.alters(Basis::Samples) && !effect.alters(Basis::Frames) {
            return (new, warnings.0);
        }
        new.drop_what_is_false(effect, &mut warnings);
        new.pull_picture(effect, &mut warnings);
        let effect = &*effect;

        for marker in &mut new.markers {
            if let Some(region) = &mut marker.region {
                region.frames = effect.positions.of_length(marker.frame, region.frames);
            }
            marker.frame = effect.positions.of(marker.frame);
        }
        if let Some(sampler) = &mut new.sampler {
            rescale_sampler(sampler, effect);
        }
        if let Some(instrument) = new.instrument.as_mut().filter(|_| effect.semitones() != 0.0) {
            instrument.set_pitch(instrument.pitch() + effect.semitones());
        }
        if let Some(sheet) = &mut new.cue_sheet {
            rescale_cue_sheet(sheet, effect);
        }
        if let Some(broadcast) = &mut new.broadcast {
            rescale_broadcast(broadcast, effect);
        }
        new.edit_ixml(|xml| rescale_ixml(xml, effect));
        let loop_start = self.tag("LOOPSTART").and_then(|start| start.decoded().trim().parse().ok());
        new.tags.iter_mut().for_each(|tag| rescale_tag(tag, loop_start.unwrap_or(0), effect));
        let wav_chunks = new.chunks.iter_mut().filter(|chunk| chunk.home == ChunkHome::Wav);
        wav_chunks.for_each(|chunk| rescale_wav_chunk(chunk, effect));
        (new, warnings.0)
    }

    fn drop_what_is_false(&mut self, effect: &Effect, warnings: &mut Warnings) {
        let mut stays_true = |basis: Option<Basis>, what: &dyn Fn() -> String| {
            let altered = basis.filter(|&basis| effect.alters(basis));
            altered.inspect(|basis| warnings.add(format!("dropped {}: {}", what(), basis.reason()))).is_none()
        };
        self.chunks.retain(|chunk| stays_true(Basis::of_chunk(chunk), &|| chunk.description()));
        self.chunks.retain(|chunk| stays_true(Basis::channels_of_chunk(chunk), &|| chunk.description()));
        self.tags.retain(|tag| stays_true(Basis::of_tag(tag), &|| format!("the {} tag", tag.name)));
        if !effect.alters(Basis::Positions) {
            return;
        }

        let mut had_timecode =
            self.broadcast.as_mut().is_some_and(|chunk| std::mem::take(&mut chunk.time_reference) > 0);
        let mut had_markers = !std::mem::take(&mut self.markers).is_empty();
        self.edit_ixml(|xml| {
            had_markers |= xml.remove("SYNC_POINT_LIST");
            for name in IXML_TIMESTAMP.into_iter().chain(IXML_TIME_REFERENCE) {
                had_timecode |= xml.remove(name);
            }
        });
        let had_loops =
            self.sampler.as_mut().is_some_and(|sampler| !std::mem::take(&mut sampler.loops).is_empty());
        let had_tracks = self.cue_sheet.take().is_some();
        for (had, what) in [
            (had_timecode, "timecode"),
            (had_markers, "markers"),
            (had_loops, "loops"),
            (had_tracks, "cue sheet"),
        ] {
            if had {
                warnings.add(format!("dropped the {what}: a speed curve makes positions false"));
            }
        }
    }
}

fn rescale_sampler(sampler: &mut Sampler, effect: &Effect) {
    sampler.period_ns = Sampler::period_ns_at(effect.change.rate_hz);
    if effect.semitones() != 0.0 {
        sampler.set_pitch(sampler.pitch() + effect.semitones());
    }
    for repeat in &mut sampler.loops {
        let start = effect.positions.of(repeat.start);
        let end = effect.positions.of(repeat.end);
        // A loop that would shrink to no frames at all keeps one.
        (repeat.start, repeat.end) =
            if start == end { (end.saturating_sub(1), end.max(1)) } else { (start, end) };
    }
}

fn rescale_cue_sheet(sheet: &mut CueSheet, effect: &Effect) {
    sheet.is_cd &= !effect.alters(Basis::Frames) && effect.change.format == SampleFormat::I16;
    sheet.lead_in_frames = effect.positions.ratio.of(sheet.lead_in_frames);
    for track in &mut sheet.tracks {
        for index in &mut track.indices {
            index.offset_frames = effect.positions.of_length(track.frame, index.offset_frames);
        }
        track.frame = effect.positions.of(track.frame);
    }
}

fn rescale_broadcast(chunk: &mut Broadcast, effect: &Effect) {
    chunk.time_reference = effect.timeline.of(chunk.time_reference);
    chunk.coding_history = with_history_line(chunk.coding_history.bytes(), effect).into();
    if chunk.version >= 2 && chunk.loudness != [0; 5] {
        if effect.change.is_remixed {
            chunk.loudness = [Broadcast::UNMEASURED; 5];
        }
        let [loudness, _range, true_peak, momentary, short_term] = &mut chunk.loudness;
        for level in [loudness, true_peak, momentary, short_term] {
            if *level != Broadcast::UNMEASURED {
                *level = level.saturating_add((effect.change.gain_db * 100.0).round() as i16);
            }
        }
    }
}

/// Adds a line in the form of EBU R 98.
fn with_history_line(history: &[u8], effect: &Effect) -> Vec<u8> {
    let mode = match effect.source.channels {
        1 => "mono",
        2 => "stereo",
        _ => "multitrack",
    };
    let (rate_hz, bits) = (effect.change.rate_hz, effect.change.format.bits());
    let old = history.trim_ascii_end();
    let line_break = if old.is_empty() { "" } else { "\r\n" };
    let pull = effect.change.pull.map_or(String::new(), |pull| format!(" {} to {} fps", pull.from, pull.to));
    [old, format!("{line_break}A=PCM,F={rate_hz},W={bits},M={mode},T=Resinc{pull}\r\n").as_bytes()].concat()
}

fn rescale_ixml(xml: &mut Xml, effect: &Effect) {
    let Change { rate_hz, format, gain_db, is_remixed, .. } = *effect.change;
    xml.map("FILE_SAMPLE_RATE", |_| rate_hz);
    xml.map("AUDIO_BIT_DEPTH", |_| format.bits());
    // The frames in one second of the recorded event. A pull-up shows as its difference from the file's
    // rate, so it scales as the timeline does.
    xml.map("DIGITIZER_SAMPLE_RATE", |rate_hz| effect.timeline.ratio.of(rate_hz));
    // A timestamp with a rate of its own keeps it, as that rate might not scale to a whole number.
    let stamp_hz = xml::value::<u32>(&xml.0, IXML_TIMESTAMP_RATE).filter(|&stamp_hz| stamp_hz > 0);
    if stamp_hz.is_some_and(|stamp_hz| stamp_hz != effect.source.rate_hz) {
        xml.map_split_count(IXML_TIMESTAMP, |count| (count as f64 / effect.speed()).round() as u64);
    } else {
        xml.map(IXML_TIMESTAMP_RATE, |rate_hz| effect.rates.of(rate_hz));
        xml.map_split_count(IXML_TIMESTAMP, |count| effect.timeline.of(count));
    }
    xml.map_split_count(IXML_TIME_REFERENCE, |count| effect.timeline.of(count));
    xml.within("SYNC_POINT", |point| {
        let is_absolute =
            xml::value::<String>(&point.0, "SYNC_POINT_TYPE").is_some_and(|kind| kind == "ABSOLUTE");
        let mapping = if is_absolute { effect.timeline } else { effect.positions };
        let names = ["SYNC_POINT_HIGH", "SYNC_POINT_LOW"];
        let start = xml::split_count(&point.0, names).unwrap_or(0);
        point.map("SYNC_POINT_EVENT_DURATION", |frames| mapping.of_length(start, frames));
        point.map_split_count(names, |frame| mapping.of(frame));
    });
    xml.within("BWF_CODING_HISTORY", |history| history.0 = with_history_line(&history.0, effect));
    for prefix in ["BWF_", ""] {
        for name in
            ["LOUDNESS_VALUE", "MAX_TRUE_PEAK_LEVEL", "MAX_MOMENTARY_LOUDNESS", "MAX_SHORT_TERM_LOUDNESS"]
        {
            let name = format!("{prefix}{name}");
            if is_remixed {
                xml.remove(&name);
            } else if gain_db != 0.0 {
                xml.map(&name, |level_db: f64| ((level_db + gain_db) * 100.0).round() / 100.0);
            }
        }
        if is_remixed {
            xml.remove(&format!("{prefix}LOUDNESS_RANGE"));
        }
    }
    // Steinberg's own copy of the sample format.
    xml.within("ATTR", |attribute| {
        if xml::value::<String>(&attribute.0, "NAME").is_some_and(|name| name == "AudioSampleFormatSize") {
            attribute.map("VALUE", |_| format.bytes());
        }
    });
}

fn rescale_tag(tag: &mut Tag, loop_start: u64, effect: &Effect) {
    let text = tag.value.decoded();
    let count = text.trim().parse::<u64>().ok();
    let value = match tag.name.to_ascii_uppercase().as_str() {
        TIME_REFERENCE_TAG => count.map(|count| effect.timeline.of(count).to_string()),
        "LOOPSTART" | "LOOPEND" | "LOOP_START" | "LOOP_END" => {
            count.map(|frame| effect.positions.of(frame).to_string())
        }
        "LOOPLENGTH" => count.map(|frames| effect.positions.of_length(loop_start, frames).to_string()),
        "REPLAYGAIN_TRACK_GAIN" | "REPLAYGAIN_ALBUM_GAIN" if effect.alters(Basis::Level) => {
            let gain_db = text.trim_end_matches(char::is_alphabetic).trim().parse::<f64>().ok();
            gain_db.map(|gain_db| format!("{:+.2} dB", gain_db - effect.change.gain_db))
        }
        _ => None,
    };
    if let Some(value) = value {
        tag.value = value.into();
    }
}

/// Edits the few counts inside chunks that are otherwise kept as they are.
fn rescale_wav_chunk(chunk: &mut Chunk, effect: &Effect) {
    let edit: fn(&mut Xml, &Effect) = match &chunk.id {
        // Each segment of a playlist is a cue's id, a length and a count of repeats.
        b"plst" => |body, effect| rescale_fields(&mut body.0, (8..).step_by(12), effect.positions),
        // AES46's eight timers, each a name and a position.
        b"cart" if effect.alters(Basis::Positions) => {
            |body, _| body.0.iter_mut().skip(684).take(64).for_each(|byte| *byte = 0)
        }
        b"cart" => |body, effect| rescale_fields(&mut body.0, (688..748).step_by(8), effect.positions),
        b"axml" => |xml, effect| {
            xml.map("sampleRate", |_| effect.change.rate_hz);
            xml.map("bitDepth", |_| effect.change.format.bits());
        },
        b"guan" => |text, effect| text.0 = rescale_guano(&text.0, effect),
        // XMP's markers state their own rate, and so stay true.
        b"_PMX" => |xml, effect| {
            xml.map("xmpDM:audioSampleRate", |_| effect.change.rate_hz);
            xml.map("bext:timeReference", |count| effect.timeline.of(count));
        },
        _ => return,
    };
    let mut body = Xml(chunk.body.to_vec());
    edit(&mut body, effect);
    chunk.body = body.0.into();
}

/// GUANO, the record of a bat detector, is lines of `Name: value`.
fn rescale_guano(text: &[u8], effect: &Effect) -> Vec<u8> {
    let rescale = |line: &[u8]| {
        let value = str::from_utf8(line.trim_ascii_start().strip_prefix(b"Samplerate:")?).ok()?;
        let digits = value.trim_matches(|letter: char| !letter.is_ascii_digit());
        Some(
            format!(
                "Samplerate:{}",
                value.replacen(digits, &effect.rates.of(digits.parse().ok()?).to_string(), 1)
            )
            .into_bytes(),
        )
    };
    let mut body: Vec<u8> = text
        .split_inclusive(|&byte| byte == b'\n')
        .flat_map(|line| rescale(line).unwrap_or(line.into()))
        .collect();
    body.resize(body.len().next_multiple_of(2), b' ');
    body
}

/// Scales the 32-bit counts at `offsets`, as far as the body goes. All ones means unused.
fn rescale_fields(body: &mut [u8], offsets: impl Iterator<Item = usize>, positions: Mapping) {
    for offset in offsets {
        let Some(field) = body.get_mut(offset..).and_then(|rest| rest.first_chunk_mut()) else { return };
        if *field != [0xFF; 4] {
            *field = u32::try_from(positions.of(u32::from_le_bytes(*field).into()))
                .unwrap_or(u32::MAX)
                .to_le_bytes();
        }
    }
}
