//! Metadata stays true through a conversion, or goes with a warning.

use resinc_formats::OutputContainer::{Aiff, Flac, Wav};
use resinc_formats::SampleFormat::{I16, I24};
use resinc_formats::metadata::Tag;
use resinc_formats::{Change, Metadata, OutputContainer, OutputSpec, Timing};

use crate::fixtures::{
    self, PICTURE, TIME_REFERENCE, chunk, full_aiff, full_caf, full_wav, id3, id3_frame, words,
};
use crate::tools::{CONTAINERS, Folder, joined, open, signal, spec};

struct Converted {
    folder: Folder,
    bytes: Vec<u8>,
    metadata: Metadata,
    warnings: String,
}

fn to_rate(rate_hz: u32) -> Change {
    Change::new(rate_hz, I16, Timing::Resampled)
}

/// Writes the source's metadata after `change` to the file `out`, and reads it back.
fn convert(source: &[u8], change: Change, container: OutputContainer) -> Converted {
    let (reader, folder) = (open(source), Folder::new());
    assert_eq!(joined(reader.warnings()), "");
    let (metadata, mut warnings) = reader.metadata().rescaled(reader.info(), &change);
    let spec = OutputSpec {
        rate_hz: change.rate_hz,
        frames: Some(9),
        ..spec(container, change.format, reader.info().channels)
    };
    warnings.extend(folder.write("out", spec, &metadata, &signal(9, spec.channels, 16)));
    let bytes = folder.read("out");
    Converted { metadata: open(&bytes).metadata().clone(), folder, bytes, warnings: joined(&warnings) }
}

impl Converted {
    fn has_bytes(&self, part: &[u8]) -> bool {
        self.bytes.windows(part.len()).any(|window| window == part)
    }

    fn marker_frames(&self) -> Vec<u64> {
        self.metadata.markers.iter().map(|marker| marker.frame).collect()
    }

    fn loops(&self) -> Vec<(u64, u64)> {
        self.metadata
            .sampler
            .iter()
            .flat_map(|sampler| &sampler.loops)
            .map(|repeat| (repeat.start, repeat.end))
            .collect()
    }

    fn tag(&self, name: &str) -> Option<String> {
        self.metadata.tag(name).map(|value| value.decoded().into())
    }

    fn time_reference(&self) -> u64 {
        self.metadata.broadcast.as_ref().unwrap().time_reference
    }

    fn probed_tags(&self) -> String {
        String::from_utf8_lossy(&self.folder.run("ffprobe -v quiet -show_entries format_tags out"))
            .to_lowercase()
    }
}

#[test]
fn with_no_change_everything_is_kept() {
    for (source, rate_hz, container) in [(full_wav(), 48_000, Wav), (full_aiff(), 44_100, Aiff)] {
        let out = convert(&source, to_rate(rate_hz), container);
        assert_eq!((&out.metadata, out.warnings.as_str()), (open(&source).metadata(), ""));
    }
}

#[test]
fn the_timecode_is_rescaled_in_64_bits_and_ixml_agrees() {
    let out = convert(&full_wav(), Change { format: I24, ..to_rate(96_000) }, Wav);
    assert_eq!(out.time_reference(), 4_383_322_952);
    assert!(out.has_bytes(fixtures::ixml(96_000, 24, 4_383_322_952, 960).as_bytes()));
    assert!(out.has_bytes(b"A=PCM,F=48000,W=16,T=Recorder\r\nA=PCM,F=96000,W=24,M=multitrack,T=Resinc\r\n"));
    assert!(out.probed_tags().contains("time_reference=4383322952"));
    assert_eq!(out.metadata.timecode(96_000).unwrap().smpte.unwrap().0, "12:40:14:00");
}

#[test]
fn cues_and_regions_are_rescaled_and_keep_their_text() {
    let out = convert(&full_wav(), to_rate(44_100), Wav);
    assert_eq!(out.marker_frames(), [27_210, 68_531, 111_353]);
    assert!(out.has_bytes(&[b"data", &words(&[0, 0, 27_210])[..]].concat()));
    assert!(out.has_bytes(&chunk(b"ltxt", &[&words(&[2, 4410]), b"rgn ", &[0; 8]])));
    assert!(out.has_bytes(b"Caf\xE9\0") && out.has_bytes("Лорем".as_bytes()) && out.has_bytes(b"Bj\xF6rk\0"));
    assert!(out.has_bytes(&chunk(b"plst", &[&words(&[1, 1, 4410, 2])])));
    assert!(out.has_bytes(&[b"SEG1", &words(&[22_050])[..]].concat()));
    assert!(out.has_bytes(br#"sampleRate="44100""#));
}

#[test]
fn a_loop_keeps_its_last_frame_inside() {
    let out = convert(&full_wav(), to_rate(96_000), Wav);
    assert!(out.has_bytes(&chunk(
        b"smpl",
        &[&words(&[0, 0, 10_417, 60, 0, 0, 0, 1, 0]), &words(&[0, 0, 0, 199_019, 0, 0])]
    )));
}

#[test]
fn unknown_chunks_stay_and_false_ones_go_with_a_warning() {
    let out = convert(&full_wav(), to_rate(44_100), Wav);
    assert!(out.has_bytes(&chunk(b"zzzz", &[b"odd"])) && out.has_bytes(b"owner\0\x01\x02"));
    assert!(!out.has_bytes(b"regn") && !out.has_bytes(b"PEAK"));
    let expected = "dropped the `regn` chunk: it counts in the old frames\ndropped the `PEAK` chunk: it describes the old samples";
    assert_eq!(out.warnings, expected);
}

#[test]
fn markers_past_32_bits_survive() {
    let out = convert(
        &full_wav(),
        Change { timing: Timing::Scaled { output_frames: 50_000, input_frames: 1 }, ..to_rate(48_000) },
        Wav,
    );
    assert_eq!(out.marker_frames(), fixtures::CUES.map(|frame| u64::from(frame) * 50_000));
    assert!(out.warnings.contains("a loop past 32 bits"));
}

#[test]
fn a_speed_change_moves_positions_and_the_root_note_and_drops_the_tempo() {
    let out = convert(
        &full_wav(),
        Change { timing: Timing::Scaled { output_frames: 1, input_frames: 2 }, ..to_rate(48_000) },
        Wav,
    );
    assert_eq!(
        (out.marker_frames()[0], out.loops(), out.time_reference()),
        (14_808, vec![(0, 49_755)], TIME_REFERENCE / 2)
    );
    assert_eq!(
        (out.metadata.sampler.as_ref().unwrap().root_note, out.metadata.instrument.unwrap().root_note),
        (72, 72)
    );
    assert!(
        out.tag("BPM").is_none()
            && out.warnings.contains("the BPM tag")
            && out.warnings.contains("timecode moves")
    );
}

#[test]
fn relabelling_keeps_every_count() {
    let out = convert(&full_wav(), Change { timing: Timing::Relabelled, ..to_rate(48_048) }, Wav);
    assert_eq!(
        (out.marker_frames()[0], out.loops(), out.time_reference()),
        (29_616, vec![(0, 99_510)], TIME_REFERENCE)
    );
    assert!(
        out.has_bytes(b"<FILE_SAMPLE_RATE>48048<")
            && out.has_bytes(b"<DIGITIZER_SAMPLE_RATE>48000<")
            && out.has_bytes(b"PEAK")
    );
}

#[test]
fn a_speed_curve_drops_every_position() {
    let out = convert(&full_wav(), Change { timing: Timing::Curve, ..to_rate(48_000) }, Wav);
    assert_eq!((out.marker_frames(), out.loops(), out.time_reference()), (vec![], vec![], 0));
    assert!(
        !out.has_bytes(b"SINCE_MIDNIGHT")
            && !out.has_bytes(b"SYNC_POINT")
            && !out.has_bytes(b"SEG1")
            && out.has_bytes(b"sTAKE=3")
    );
    assert!(
        ["timecode", "markers", "loops"]
            .iter()
            .all(|what| out.warnings.contains(&format!("dropped the {what}")))
    );
}

#[test]
fn loudness_figures_follow_the_gain() {
    let out = convert(&full_wav(), Change { gain_db: -1.5, ..to_rate(48_000) }, Wav);
    assert_eq!(out.metadata.broadcast.as_ref().unwrap().loudness, [-2450, 500, -250, i16::MAX, -2150]);
    assert_eq!(out.tag("REPLAYGAIN_TRACK_GAIN").unwrap(), "-1.50 dB");
}

#[test]
fn tags_and_pictures_cross_between_all_containers() {
    for first in CONTAINERS {
        let between = convert(&full_wav(), to_rate(48_000), first);
        for second in CONTAINERS {
            let out = convert(&between.bytes, to_rate(48_000), second);
            let tags = ["ARTIST", "ALBUM", "COMMENT:Mood"].map(|name| out.tag(name).unwrap());
            assert_eq!(tags, ["Björk", "歌", "ruhig"], "{first} to {second}");
            assert_eq!(out.metadata.distinct_tags().len(), 6, "{first} to {second}");
            let picture = &out.metadata.pictures[0];
            assert_eq!(
                (picture.kind, &picture.data[..], picture.description.bytes()),
                (3, PICTURE, &b"front"[..])
            );
        }
        assert!(first == Wav || between.probed_tags().contains("album=歌"), "{first}");
    }
}

#[test]
fn channel_masks_are_kept_in_every_container() {
    let folder = Folder::new();
    for (container, mask) in
        CONTAINERS.into_iter().flat_map(|container| [0, 0x33, 0x107].map(|mask| (container, mask)))
    {
        let mut metadata = Metadata::default();
        metadata.channel_mask = Some(mask);
        folder.write("out", spec(container, I16, 4), &metadata, &[0.0; 4]);
        assert_eq!(open(&folder.read("out")).metadata(), &metadata, "{container}");
    }
}

#[test]
fn flac_carries_wav_chunks_as_the_flac_program_does() {
    let out = convert(&full_wav(), to_rate(96_000), Flac);
    assert!(out.probed_tags().contains("time_reference=4383322952"));
    out.folder.run("flac -d --keep-foreign-metadata out -o back.wav");
    let (restored, direct) =
        (open(&out.folder.read("back.wav")), convert(&full_wav(), to_rate(96_000), Wav).metadata);
    for metadata in [restored.metadata(), &out.metadata] {
        assert_eq!((&metadata.broadcast, &metadata.ixml), (&direct.broadcast, &direct.ixml));
        assert_eq!((&metadata.markers, &metadata.sampler), (&direct.markers, &direct.sampler));
    }
}

#[test]
fn aiff_markers_and_loops_are_rescaled_and_cross_to_wav() {
    let out = convert(&full_aiff(), to_rate(48_000), Aiff);
    assert!(out.has_bytes(b"\0\x05\0\0\x01\xE0\x02in\0\0\x06\0\0\x03\xC0\x03out") && out.has_bytes(b"APPL"));
    assert_eq!(out.loops(), [(480, 960)]);

    let out = convert(&full_aiff(), to_rate(48_000), Wav);
    assert_eq!((out.marker_frames(), out.loops()), (vec![480, 960], vec![(480, 960)]));
    assert!((out.metadata.sampler.unwrap().pitch() - 60.1).abs() < 1e-6);
    assert_eq!(out.warnings, "dropped the `APPL` chunk, which WAV cannot carry");

    let out = convert(&full_wav(), to_rate(48_000), Aiff);
    assert_eq!(out.loops(), [(0, 99_510)]);
    assert!(
        ["`bext`", "regions", "notes", "`zzzz`"].iter().all(|what| out.warnings.contains(what)),
        "{}",
        out.warnings
    );
}

#[test]
fn caf_markers_and_tags_are_read() {
    let out = convert(&full_caf(), to_rate(44_100), Wav);
    assert_eq!((out.marker_frames(), out.metadata.markers[0].label.bytes()), (vec![441], &b"Thunder"[..]));
    assert_eq!((out.tag("COMMENT").unwrap().as_str(), out.metadata.channel_mask), ("Rain", None));
    assert_eq!(open(&full_caf()).metadata().channel_mask, Some(4), "which is plain mono in WAV");
}

#[test]
fn cue_sheets_and_loop_tags_are_rescaled() {
    let source = fixtures::flac_with_cue_sheet(&Folder::new());
    let out = convert(&source, to_rate(48_000), Flac);
    let sheet = String::from_utf8(out.folder.run("metaflac --export-cuesheet-to=- out")).unwrap();
    assert!(
        ["INDEX 00 38400", "INDEX 01 48000", "lead-out 255 96000"].iter().all(|line| sheet.contains(line)),
        "{sheet}"
    );
    assert_eq!(["LOOPSTART", "LOOPLENGTH"].map(|name| out.tag(name).unwrap()), ["480", "960"]);
    assert!(convert(&source, to_rate(44_100), Flac).metadata.cue_sheet.unwrap().is_cd);
    assert_eq!(convert(&source, to_rate(48_000), Wav).marker_frames(), [0, 48_000]);
}

#[test]
fn tags_and_covers_are_read_from_compressed_files() {
    let folder = Folder::new();
    let mut metadata = Metadata::default();
    metadata.tags = vec![Tag::new("TITLE", "Søng"), Tag::new("TRACKNUMBER", "3")];
    folder.write("in.flac", spec(Flac, I16, 1), &metadata, &signal(2000, 1, 16));
    let cover = "-map 0 -map 1 -c:v png -disposition:v attached_pic";
    folder.run(&format!("ffmpeg -i in.flac -f lavfi -i color=size=2x2:duration=0.04 {cover} a.mp3 {cover} -c:a alac a.m4a -map 0 a.ogg -map 0 a.caf"));
    for (name, pictures) in [("a.mp3", 1), ("a.m4a", 1), ("a.ogg", 0), ("a.caf", 0)] {
        let out = convert(&folder.read(name), to_rate(48_000), Flac);
        assert_eq!(["TITLE", "TRACKNUMBER"].map(|tag| out.tag(tag).expect(name)), ["Søng", "3"], "{name}");
        assert_eq!(
            out.metadata.pictures.iter().filter(|picture| picture.data.starts_with(b"\x89PNG")).count(),
            pictures,
            "{name}"
        );
    }
}

#[test]
fn every_version_of_id3_is_read() {
    let mut flagged = id3_frame(b"TIT2", &[b"\0\0\0\x04\0a\xFF\0\xE0"]);
    flagged[9] = 3;
    for tag in [
        id3(2, 0, b"TT2\0\0\x04\0a\xFF\xE0"),
        id3(3, 0x80, b"TIT2\0\0\0\x04\0\0\0a\xFF\0\xE0"),
        id3(
            3,
            0x40,
            &[b"\0\0\0\x06\0\0\0\0\0\0", &id3_frame(b"TIT2", &[b"\x01\xFE\xFF\0a\0\xFF\0\xE0\0\0"])[..]]
                .concat(),
        ),
        id3(4, 0, &id3_frame(b"TIT2", &["\x03aÿà\0second".as_bytes()])),
        id3(4, 0, &flagged),
    ] {
        let file = fixtures::wav(&[
            &fixtures::fmt(1, 1, 2, 16, &[]),
            &chunk(b"data", &[]),
            &chunk(b"ID3 ", &[&tag]),
        ]);
        assert_eq!(
            convert(&file, to_rate(48_000), Wav).tag("TITLE").unwrap(),
            "aÿà",
            "{}",
            tag.escape_ascii()
        );
    }
}

fn wav_with(chunks: &[&[u8]]) -> Vec<u8> {
    fixtures::wav(&[&fixtures::fmt(1, 1, 2, 16, &[]), &chunk(b"data", &[b"12"]), &chunks.concat()])
}

#[test]
fn text_is_read_in_its_own_code_page() {
    let title = |text: &[u8]| chunk(b"LIST", &[b"INFO", &chunk(b"INAM", &[text])]);
    let stated = chunk(b"CSET", &[&words(&[1251, 0])]);
    for (bytes, expected) in [
        (wav_with(&[&title(b"It\x92s 5 \x80")]), "It’s 5 €"),
        (wav_with(&[&title(b"\xC4\xE0"), &stated]), "Да"),
    ] {
        assert_eq!(convert(&bytes, to_rate(48_000), Flac).tag("TITLE").unwrap(), expected);
    }
}

#[test]
fn old_names_pairs_and_dates_survive() {
    let frames = [
        id3_frame(b"IPLS", &[b"\0guitar\0A\0bass\0A\0drums\0B"]),
        id3_frame(b"TYER", &[b"\x002020"]),
        id3_frame(b"TDAT", &[b"\x003101"]),
        id3_frame(b"TIME", &[b"\x000905"]),
        id3_frame(b"TT2\0", &[b"\0Old"]),
    ];
    let source = wav_with(&[&chunk(b"id3 ", &[&id3(3, 0, &frames.concat())])]);
    for container in CONTAINERS {
        let out = convert(&source, to_rate(44_100), container);
        let people = out.metadata.tags.iter().filter(|tag| tag.name == "INVOLVEDPEOPLE");
        assert_eq!(
            people.map(|tag| tag.value.to_string()).collect::<Vec<_>>(),
            ["A (guitar)", "A (bass)", "B (drums)"]
        );
        assert_eq!(["DATE", "TITLE"].map(|name| out.tag(name).unwrap()), ["2020-01-31T09:05", "Old"]);
    }
    let bytes = convert(&source, to_rate(44_100), Wav).folder.read("out");
    for part in [&b"guitar\0A\0bass\0A\0drums\0B"[..], b"TDAT\0\0\0\x05\0\0\x003101"] {
        assert!(bytes.windows(part.len()).any(|window| window == part), "{}", part.escape_ascii());
    }
}

#[test]
fn chunks_that_state_a_rate_follow_it_or_go() {
    let source = wav_with(&[
        &chunk(b"guan", &[b"GUANO|Version: 1.0\nSamplerate: 48000\n"]),
        &chunk(b"clm ", &[b"<!>2048 0"]),
    ]);
    let out = convert(&source, to_rate(8000), Wav);
    let bodies: Vec<_> = out.metadata.chunks.iter().map(|chunk| &chunk.body[..]).collect();
    assert_eq!(bodies, [b"GUANO|Version: 1.0\nSamplerate: 8000\n"]);
    assert!(out.warnings.contains("`clm`"), "{}", out.warnings);
}

#[test]
fn a_timestamp_counts_at_its_own_rate_and_a_pull_down_keeps_its_label() {
    let stamped = |stamp_hz: u32| {
        let text = fixtures::ixml(48_000, 16, 36_000 * u64::from(stamp_hz), 0).replace("24000/1001", "24/1");
        let text =
            text.replace("<TIMESTAMP_SAMPLE_RATE>48000", &format!("<TIMESTAMP_SAMPLE_RATE>{stamp_hz}"));
        wav_with(&[&chunk(b"iXML", &[text.as_bytes()])])
    };
    let start = convert(&stamped(48_048), to_rate(44_100), Wav).metadata.timecode(44_100).unwrap();
    assert_eq!((start.seconds, start.smpte), (36_000.0, Some(("10:00:00:00".into(), 24.0))));
    let slower =
        Change { timing: Timing::Scaled { output_frames: 1001, input_frames: 1000 }, ..to_rate(48_000) };
    let start = convert(&stamped(48_000), slower, Wav).metadata.timecode(48_000).unwrap();
    assert_eq!(start.smpte, Some(("10:00:00:00".into(), 24_000.0 / 1001.0)));
}
