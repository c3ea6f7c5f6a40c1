//! Small files, built byte by byte from the formats' specifications, that hold every chunk that we parse.

use resinc_formats::exercise::piped;
use resinc_formats::{Metadata, OutputContainer, SampleFormat};

use crate::tools::{Folder, open, signal, spec};

pub const TIME_REFERENCE: u64 = 2_191_661_476;
pub const CUES: [u32; 3] = [29_616, 74_592, 121_200];
pub const PICTURE: &[u8] = b"\x89PNG\xFF\x00\xFF\xE0 a picture";

pub fn words(values: &[u32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

fn big_words(values: &[u32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_be_bytes()).collect()
}

fn field(text: &[u8], width: usize) -> Vec<u8> {
    [text, &vec![0; width - text.len()]].concat()
}

pub fn chunk(id: &[u8; 4], parts: &[&[u8]]) -> Vec<u8> {
    let body = parts.concat();
    [id, &words(&[body.len() as u32])[..], &field(&body, body.len().next_multiple_of(2))].concat()
}

fn big_chunk(id: &[u8; 4], parts: &[&[u8]]) -> Vec<u8> {
    let mut chunk = chunk(id, parts);
    chunk[4..8].reverse();
    chunk
}

pub fn wav(chunks: &[&[u8]]) -> Vec<u8> {
    chunk(b"RIFF", &[b"WAVE", &chunks.concat()])
}

/// A `fmt ` chunk at 48 kHz.
pub fn fmt(tag: u32, channels: u32, frame_bytes: u32, bits: u32, extension: &[u8]) -> Vec<u8> {
    chunk(
        b"fmt ",
        &[&words(&[tag | channels << 16, 48_000, 48_000 * frame_bytes, frame_bytes | bits << 16]), extension],
    )
}

pub fn extension(valid_bits: u32, mask: u32, tag: u32) -> Vec<u8> {
    words(&[22 | valid_bits << 16, mask, tag, 0x0010_0000, 0xAA00_0080, 0x719B_3800])
}

pub fn id3(version: u8, flags: u8, frames: &[u8]) -> Vec<u8> {
    [b"ID3", &[version, 0, flags, 0, 0, (frames.len() >> 7) as u8, frames.len() as u8 & 0x7F][..], frames]
        .concat()
}

pub fn id3_frame(id: &[u8; 4], parts: &[&[u8]]) -> Vec<u8> {
    let body = parts.concat();
    [id, &big_words(&[body.len() as u32])[..], &[0, 0], &body].concat()
}

fn full_id3() -> Vec<u8> {
    let frames = [
        id3_frame(b"TALB", &[b"\x01\xFF\xFE\x4C\x6B"]),
        id3_frame(b"TBPM", &[b"\x00120"]),
        id3_frame(b"TXXX", &[b"\0REPLAYGAIN_TRACK_GAIN\0-3.00 dB"]),
        id3_frame(b"COMM", &[b"\0deuMood\0ruhig"]),
        id3_frame(b"APIC", &[b"\0image/png\0\x03front\0", PICTURE]),
        id3_frame(b"PRIV", &[b"owner\0\x01\x02"]),
    ];
    id3(3, 0, &frames.concat())
}

pub fn ixml(rate_hz: u32, bits: u32, timestamp: u64, sync_frame: u32) -> String {
    let (high, low) = (timestamp >> 32, timestamp as u32);
    format!(
        "<BWFXML><NOTE>48000 & more</NOTE><SPEED><TIMECODE_RATE>24000/1001</TIMECODE_RATE>\
         <FILE_SAMPLE_RATE>{rate_hz}</FILE_SAMPLE_RATE><AUDIO_BIT_DEPTH>{bits}</AUDIO_BIT_DEPTH>\
         <DIGITIZER_SAMPLE_RATE>{rate_hz}</DIGITIZER_SAMPLE_RATE><TIMESTAMP_SAMPLE_RATE>{rate_hz}</TIMESTAMP_SAMPLE_RATE>\
         <TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_HI>{high}</TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_HI>\
         <TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_LO>{low}</TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_LO></SPEED>\
         <SYNC_POINT_LIST><SYNC_POINT><SYNC_POINT_LOW>{sync_frame}</SYNC_POINT_LOW></SYNC_POINT></SYNC_POINT_LIST></BWFXML>"
    )
}

/// Four channels of 16 bits, with all that a recorder, an editor and a sampler might add.
pub fn full_wav() -> Vec<u8> {
    let loudness = [-2300i16, 500, -100, i16::MAX, -2000].map(i16::to_le_bytes).concat();
    let origin = [field(b"sTAKE=3\r\n", 256), field(b"Recorder", 64), b"2020-01-0212:40:06".into()].concat();
    let cues =
        CUES.iter().zip(1..).map(|(&frame, id)| words(&[id, 0, u32::from_le_bytes(*b"data"), 0, 0, frame]));
    let details = [
        chunk(b"labl", &[&words(&[1]), b"Caf\xE9\0"]),
        chunk(b"note", &[&words(&[2]), "Лорем\0".as_bytes()]),
        chunk(b"ltxt", &[&words(&[2, 4800]), b"rgn ", &[0; 8]]),
    ];
    let history = b"A=PCM,F=48000,W=16,T=Recorder\r\n\0\0";
    wav(&[
        &chunk(
            b"bext",
            &[&origin, &TIME_REFERENCE.to_le_bytes(), &[2, 0], &[7; 64], &loudness, &[0; 180], history],
        ),
        &chunk(b"iXML", &[ixml(48_000, 16, TIME_REFERENCE, 480).as_bytes()]),
        &fmt(0xFFFE, 4, 8, 16, &extension(16, 0x107, 1)),
        &chunk(b"data", &[&[1; 64]]),
        &chunk(b"cue ", &[&words(&[3]), &cues.collect::<Vec<_>>().concat()]),
        &chunk(b"LIST", &[b"adtl", &details.concat()]),
        &chunk(b"smpl", &[&words(&[0, 0, 20_833, 60, 0, 0, 0, 1, 0]), &words(&[0, 0, 0, 99_509, 0, 0])]),
        &chunk(b"inst", &[&[60, 0, 0, 0, 127, 1, 127]]),
        &chunk(b"LIST", &[b"INFO", &chunk(b"INAM", &[b"Take\x1B[2J\0"]), &chunk(b"IART", &[b"Bj\xF6rk\0"])]),
        &chunk(b"id3 ", &[&full_id3()]),
        &chunk(b"zzzz", &[b"odd"]),
        &chunk(b"plst", &[&words(&[1, 1, 4800, 2])]),
        &chunk(b"cart", &[&[0; 684], b"SEG1", &words(&[24_000]), &[0; 56]]),
        &chunk(b"axml", &[br#"<audioTrackUID sampleRate="48000" bitDepth="16"/>"#]),
        &chunk(b"regn", &[&[3; 12]]),
        &chunk(b"PEAK", &[&[4; 16]]),
    ])
}

/// Mono, 16 bits, 44.1 kHz, with a sustain loop from frame 441 up to 882.
pub fn full_aiff() -> Vec<u8> {
    let chunks = [
        big_chunk(b"COMM", &[b"\0\x01\0\0\0\x02\0\x10\x40\x0E\xAC\x44\0\0\0\0\0\0"]),
        big_chunk(
            b"MARK",
            &[b"\0\x02\0\x05", &big_words(&[441]), b"\x02in\0\0\x06", &big_words(&[882]), b"\x03out"],
        ),
        big_chunk(b"INST", &[b"\x3C\xF6\0\x7F\x01\x7F\0\0\0\x01\0\x05\0\x06", &[0; 6]]),
        big_chunk(b"NAME", &[b"Piano"]),
        big_chunk(b"CHAN", &[&big_words(&[100 << 16 | 1, 0, 0])]),
        big_chunk(b"SSND", &[&big_words(&[2, 0]), b"xx\x40\0\xC0\0"]),
        big_chunk(b"ID3 ", &[&full_id3()]),
        big_chunk(b"APPL", &[b"mine"]),
    ];
    big_chunk(b"FORM", &[b"AIFF", &chunks.concat()])
}

pub fn full_caf() -> Vec<u8> {
    let chunk = |id: &[u8; 4], parts: &[&[u8]]| {
        [id, &(parts.concat().len() as u64).to_be_bytes()[..], &parts.concat()].concat()
    };
    let chunks = [
        b"caff\0\x01\0\0".into(),
        chunk(b"desc", &[&48_000f64.to_be_bytes(), b"lpcm", &big_words(&[0, 2, 1, 1, 16])]),
        chunk(b"chan", &[&big_words(&[0, 0, 1, 3, 0, 0, 0, 0])]),
        chunk(b"info", &[&big_words(&[1]), b"comments\0Rain\0"]),
        chunk(b"data", &[&[0; 4], b"\x40\0\xC0\0"]),
        chunk(b"mark", &[&big_words(&[0, 1, 0]), &480f64.to_be_bytes(), &big_words(&[9, 0, 0, 0])]),
        chunk(b"strg", &[&big_words(&[1, 9, 0, 0]), b"Thunder\0"]),
    ];
    chunks.concat()
}

/// Two seconds of CD audio in two tracks, the second with a pregap, as `flac` writes them.
pub fn flac_with_cue_sheet(folder: &Folder) -> Vec<u8> {
    let sheet = "FILE \"x\" WAVE\nTRACK 01 AUDIO\nINDEX 01 00:00:00\nTRACK 02 AUDIO\nINDEX 00 00:00:60\nINDEX 01 00:01:00\n";
    folder.put("disc.cue", sheet.as_bytes());
    folder.run("sox -D -n -r 44100 -c 2 -b 16 disc.wav trim 0 2");
    folder.run("flac -s --no-padding --cuesheet disc.cue -T LOOPSTART=441 -T LOOPLENGTH=882 disc.wav");
    folder.read("disc.flac")
}

/// Stereo DSD64 with a title. The bytes have their first bit highest, and fit one block.
pub fn dsf(left: &[u8], right: &[u8]) -> Vec<u8> {
    let block = |bytes: &[u8]| field(&bytes.iter().map(|byte| byte.reverse_bits()).collect::<Vec<_>>(), 4096);
    let format = words(&[52, 0, 1, 0, 2, 2, 2_822_400, 1, 8 * left.len() as u32, 0, 4096, 0]);
    let tag = id3(3, 0, &id3_frame(b"TIT2", &[b"\0Bits"]));
    let sizes = words(&[28, 0, 8284 + tag.len() as u32, 0, 8284, 0]);
    [b"DSD ", &sizes[..], b"fmt ", &format, b"data", &words(&[8204, 0]), &block(left), &block(right), &tag]
        .concat()
}

/// The same in DSDIFF.
pub fn dff(left: &[u8], right: &[u8]) -> Vec<u8> {
    let chunk = |id: &[u8; 4], parts: &[&[u8]]| {
        [id, &(parts.concat().len() as u64).to_be_bytes()[..], &parts.concat()].concat()
    };
    let properties =
        [chunk(b"FS  ", &[&big_words(&[2_822_400])]), chunk(b"CHNL", &[b"\0\x02SLFTSRGT"])].concat();
    let bytes: Vec<_> = left.iter().zip(right).flat_map(|(&left, &right)| [left, right]).collect();
    let title = chunk(b"DIIN", &[&chunk(b"DITI", &[b"\0\0\0\x04Bits"])]);
    chunk(b"FRM8", &[b"DSD ", &chunk(b"PROP", &[b"SND ", &properties]), &chunk(b"DSD ", &[&bytes]), &title])
}

/// One small file of each kind.
pub fn all() -> Vec<Vec<u8>> {
    let folder = Folder::new();
    let mut far_markers = open(&full_wav()).metadata().clone();
    far_markers.markers[0].frame = 1 << 33;
    let samples = signal(300, 2, 16);
    let ours = |container, format, metadata| piped(spec(container, format, 2), metadata, &samples).0;
    let ds64 = chunk(b"ds64", &[&words(&[0, 0, 4, 0, 2, 0, 0])]);
    let mut files = vec![
        full_wav(),
        full_aiff(),
        full_caf(),
        flac_with_cue_sheet(&folder),
        ours(OutputContainer::Flac, SampleFormat::I16, &far_markers),
        ours(OutputContainer::Wav, SampleFormat::F32, &far_markers),
        ours(OutputContainer::Aiff, SampleFormat::F32, &far_markers),
        [b"RF64\xFF\xFF\xFF\xFFWAVE", &ds64[..], &fmt(1, 1, 2, 16, &[]), b"data\xFF\xFF\xFF\xFF1234"]
            .concat(),
    ];

    folder.write("in.wav", spec(OutputContainer::Wav, SampleFormat::I16, 2), &Metadata::default(), &samples);
    folder.put("full.aiff", &full_aiff());
    folder.run("flac -s --no-padding --keep-foreign-metadata full.aiff");
    folder.run("sox in.wav -B rifx.wav");
    folder.run("ffmpeg -i in.wav -fflags bitexact a.w64 -c alac a.caf -c alac -metadata title=A a.m4a a.ogg -id3v2_version 4 a.mp3");
    files.extend(["full.flac", "rifx.wav", "a.w64", "a.caf", "a.m4a", "a.ogg"].map(|name| folder.read(name)));
    let others = [
        ("b.m4a", "-c aac"),
        ("b.mp4", "-c libopus -movflags frag_keyframe+empty_moov"),
        ("b.mov", "-c pcm_s24le"),
        ("b.mka", "-c flac"),
        ("b.webm", "-c libopus"),
        ("b.opus", ""),
        ("b.oga", "-c flac"),
        ("b.aac", ""),
        ("b.mp2", ""),
        ("b.au", ""),
        ("b.wav", "-c adpcm_ms"),
        ("c.wav", "-c adpcm_ima_wav"),
        ("d.wav", "-c mp3"),
        ("b.aifc", "-c adpcm_ima_qt"),
    ];
    folder.run(&others.iter().fold("ffmpeg -i in.wav".to_owned(), |line, (name, options)| {
        format!("{line} {options} -fflags bitexact {name}")
    }));
    folder.run("sox in.wav b.sph");
    files.extend(others.iter().map(|(name, _)| folder.read(name)));
    files.extend([folder.read("b.sph"), dsf(&[0x69; 40], &[0x96; 40]), dff(&[0x69; 40], &[0x96; 40])]);
    let old_id3 = id3(2, 0x80, b"TT2\0\0\x03\0\xFF\0\xE0PIC\0\0\x07\0PNG\x03\0x");
    files.push([old_id3, full_id3(), folder.read("a.mp3"), field(b"TAGTitle", 128)].concat());
    files
}
