//! What is read through ffmpeg is held to the same rule as the rest.

use std::io::Cursor;

use resinc_formats::{Error, ReadOptions, Reader, has_audio_extension};

use crate::reading::folder_with_input;
use crate::tools::{Folder, assert_close, joined, read_all};

/// The samples and the warnings.
fn through_ffmpeg(folder: &Folder, name: &str) -> (Vec<f64>, String) {
    let mut reader = Reader::open_with(&folder.path(name), ReadOptions::with_ffmpeg(None, None)).unwrap();
    assert!(reader.info().ffmpeg_codec.is_some(), "{name}");
    (read_all(&mut reader), joined(reader.warnings()))
}

#[test]
fn a_gap_becomes_silence_so_that_what_follows_stays_in_time() {
    let folder = folder_with_input(96_000, 1);
    folder.run("ffmpeg -i in.wav a.wma a.ts");
    for (name, packet_bytes) in [("a.wma", 3200), ("a.ts", 20 * 188)] {
        let (bytes, (whole, warnings)) = (folder.read(name), through_ffmpeg(&folder, name));
        assert_eq!(warnings, "", "{name}");
        let middle = bytes.len() / 2;
        folder
            .put(name, &[&bytes[..middle], &vec![0; packet_bytes], &bytes[middle + packet_bytes..]].concat());
        let (samples, warnings) = through_ffmpeg(&folder, name);
        assert!(warnings.contains("became silence"), "{name}: {warnings}");
        // WMA's timestamps are whole milliseconds.
        assert!(samples.len().abs_diff(whole.len()) <= 48, "{name}: {} of {}", samples.len(), whole.len());
    }
}

#[test]
fn sound_that_starts_after_its_picture_stays_in_time_with_it() {
    let folder = folder_with_input(9000, 1);
    folder.run("ffmpeg -i in.wav a.ac3");
    let alone = through_ffmpeg(&folder, "a.ac3").0;
    for name in ["late.mkv", "late.mp4", "late.ts"] {
        let inputs = "-f lavfi -i color=s=16x16:d=1 -itsoffset 0.5 -i a.ac3";
        folder.run(&format!("ffmpeg {inputs} -c:v mpeg4 -c:a copy {name}"));
        let samples = through_ffmpeg(&folder, name).0;
        assert_close(&samples, &[&[0.0; 24_000][..], &alone].concat(), 0.0, name);
    }
}

#[test]
fn a_change_of_channels_a_cut_and_a_joined_file_are_reported() {
    let folder = folder_with_input(48_000, 6);
    folder.run("ffmpeg -i in.wav -ac 2 two.ac3 six.ac3 -ac 2 a.wma -c pcm_s16le a.avi");
    let avi = folder.read("a.avi");
    for (name, bytes, cause) in [
        ("b.ac3", [folder.read("two.ac3"), folder.read("six.ac3")].concat(), "48000 Hz, 6 ch at 0:01.024"),
        ("b.wma", folder.read("a.wma").repeat(2), "is joined to its end"),
        ("b.avi", avi[..avi.len() / 2].into(), "ffmpeg met damage"),
    ] {
        folder.put(name, &bytes);
        let warnings = through_ffmpeg(&folder, name).1;
        assert!(warnings.contains(cause), "{name}: {warnings}");
    }
}

#[test]
fn rarer_formats_and_a_broadcast_captured_from_its_middle_are_known_to_have_sound() {
    let folder = folder_with_input(48_000, 1);
    folder.run("ffmpeg -i in.wav a.ts a.wtv -c pcm_s64le a.wav");
    folder.run("sox in.wav -b 16 a.paf");
    folder.run("sox in.wav -b 16 a.avr");
    folder.put("b.ts", &folder.read("a.ts")[1000..]);
    for name in ["b.ts", "a.wtv", "a.wav", "a.paf", "a.avr"] {
        let refusal = Reader::from_seekable(Cursor::new(folder.read(name))).err();
        assert!(matches!(refusal, Some(Error::NeedsFfmpeg(_))), "{name}: {refusal:?}");
        assert!(through_ffmpeg(&folder, name).0.len() > 40_000, "{name}");
    }
    assert!(["a.ul", "a.vox", "a.g722"].iter().all(|name| has_audio_extension(name.as_ref())));
}
