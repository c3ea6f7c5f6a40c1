//! The output holds all of the input's sound, in time, or a warning or an error says what is wrong.

use std::io::Cursor;

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use resinc_formats::Reader;
use resinc_signal::level::peak_difference;

use crate::fixtures::{chunk, dff, dsf, fmt, full_aiff, id3, id3_frame, wav};
use crate::reading::{folder_with_input, through_ffmpeg};
use crate::tools::{assert_close, joined, open, open_pipe, read_all};

const FRAMES: usize = 36_000;

#[derive(Clone, Copy, Debug)]
enum Damage {
    FlipBit(u8),
    Overwrite(usize, u8),
    Remove(usize),
    Cut,
}

/// The samples and whether anything was said, or `None` for an error.
fn decode(bytes: Vec<u8>) -> Option<(Vec<f64>, bool)> {
    let (mut reader, mut samples) = (Reader::from_seekable(Cursor::new(bytes)).ok()?, vec![0.0; 4 * FRAMES]);
    let frames = reader.read(&mut samples).ok()?;
    samples.truncate(frames * reader.info().channels);
    Some((samples, !reader.warnings().is_empty()))
}

/// Where a format has no checksum, a changed sample cannot be told from a true one. Then only the length is held.
#[test]
fn random_damage_is_harmless_or_reported_and_what_follows_stays_in_time() {
    // The options, whether checksums cover the audio, and whether its timestamps outlast damage.
    let cases = [
        ("-f flac -frame_size 1024", true, true),
        ("-f ogg -c flac -frame_size 1024 -page_duration 50000", true, true),
        ("-f ogg -c libvorbis -page_duration 50000", true, true),
        ("-f ogg -c libopus -page_duration 50000", true, true),
        ("-f matroska -c flac -frame_size 1024 -cluster_time_limit 50", true, true),
        ("-f mp3 -b:a 96k", true, true),
        ("-f mp3 -q:a 5", true, true),
        ("-f webm -c libopus -cluster_time_limit 50", false, false),
        ("-f ipod -c alac -movflags faststart", false, false),
        ("-f ipod -c aac -movflags faststart", false, false),
        ("-f mp4 -c alac -movflags empty_moov -frag_duration 80000", false, true),
        ("-f mov -c pcm_s16le -movflags faststart", false, false),
        ("-f caf -c alac", false, false),
        ("-f adts", false, false),
        ("-f mp2", false, false),
        ("-f wav -c adpcm_ms", false, false),
        ("-f wav", false, false),
        ("-f w64", false, false),
        ("-f aiff", false, false),
        ("-f caf", false, false),
        ("-f au", false, false),
    ];
    let options = cases.map(|case| format!("{} -fflags bitexact", case.0));
    let damage = prop_oneof![
        (0..8u8).prop_map(Damage::FlipBit),
        (1..700usize, any::<u8>()).prop_map(|(count, byte)| Damage::Overwrite(count, byte)),
        (2..700usize).prop_map(Damage::Remove),
        Just(Damage::Cut),
    ];
    for ((file, _), (case, has_checksums, keeps_time)) in
        through_ffmpeg(&folder_with_input(FRAMES, 1), &options).iter().zip(cases)
    {
        let whole = read_all(&mut open(file));
        let config = Config {
            cases: 24,
            rng_seed: RngSeed::Fixed(16),
            failure_persistence: None,
            max_shrink_iters: 0,
            ..Config::default()
        };
        let result = TestRunner::new(config).run(&(any::<Index>(), damage.clone()), |(at, damage)| {
            let (mut bytes, at) = (file.clone(), at.index(file.len()));
            let span = |count: usize| at..file.len().min(at + count);
            match damage {
                Damage::FlipBit(bit) => bytes[at] ^= 1 << bit,
                Damage::Overwrite(count, byte) => bytes[span(count)].fill(byte),
                Damage::Remove(count) => drop(bytes.drain(span(count))),
                Damage::Cut => bytes.truncate(at),
            }
            let place = format!("{damage:?} at {at} of {}", file.len());
            let Some((samples, is_reported)) = decode(bytes) else { return Ok(()) };
            if !is_reported {
                prop_assert_eq!(samples.len(), whole.len(), "{}", place);
                prop_assert!(!has_checksums || samples == whole, "{}", place);
            }
            let is_early = (file.len() / 3..file.len() / 2).contains(&at) && !matches!(damage, Damage::Cut);
            if keeps_time && is_early {
                prop_assert_eq!(samples.len(), whole.len(), "{}", place);
                prop_assert!(
                    peak_difference(&samples[FRAMES - 1000..], &whole[FRAMES - 1000..]) < 0.01,
                    "{}",
                    place
                );
            }
            Ok(())
        });
        assert_eq!(result.map_err(|error| error.to_string()), Ok(()), "{case}");
    }
}

#[test]
fn joined_files_are_read_whole() {
    let options = ["-f wav", "-f aiff", "-f au", "-f caf", "-f flac", "-f opus", "-f mp3", "-f adts"];
    for ((bytes, _), case) in
        through_ffmpeg(&folder_with_input(5001, 2), &options.map(String::from)).iter().zip(options)
    {
        let (one, two) = (read_all(&mut open(bytes)), bytes.repeat(2));
        for mut reader in [open(&two), open_pipe(&two)] {
            let samples = read_all(&mut reader);
            assert_eq!(samples.len(), 2 * one.len(), "{case}");
            assert!(case.contains("adts") || samples == one.repeat(2), "{case}");
        }
    }
}

#[test]
fn joined_files_of_packets_or_dsd_are_read_whole() {
    let options = [
        "-f ipod -c alac",
        "-f mov -c pcm_s16le -movflags faststart",
        "-f mp4 -c alac -movflags empty_moov -frag_duration 50000",
        "-f aiff -c adpcm_ima_qt",
        "-f wav -c adpcm_ms",
        "-f wav -c mp3",
        "-f caf -c alac",
    ];
    let files = through_ffmpeg(&folder_with_input(9001, 2), &options.map(String::from));
    let cases = files.iter().map(|file| file.0.clone()).zip(options);
    for (bytes, case) in
        cases.chain([(dsf(&[0x69; 40], &[0x96; 40]), "DSF"), (dff(&[0x69; 40], &[0x96; 40]), "DFF")])
    {
        let mut reader = open(&bytes.repeat(2));
        assert_close(&read_all(&mut reader), &read_all(&mut open(&bytes)).repeat(2), 0.0, case);
        assert!(joined(reader.warnings()).contains("is joined to it"), "{case}");
        if !case.contains("ipod") && !case.contains("caf") {
            let (mut one, mut two) = (open_pipe(&bytes), open_pipe(&bytes.repeat(2)));
            assert_eq!(read_all(&mut two), read_all(&mut one), "{case}");
            let says_so = |reader: &Reader| joined(reader.warnings()).contains("is joined to its end");
            assert!(says_so(&two) && !says_so(&one), "{case}, piped");
        }
    }
}

#[test]
fn seeking_in_joined_flacs_lands_in_the_right_one() {
    let options = ["-f flac -t 2", "-f flac -af areverse", "-f flac -ss 1"].map(String::from);
    let files = through_ffmpeg(&folder_with_input(200_000, 1), &options);
    let bytes: Vec<u8> = files.iter().flat_map(|file| file.0.clone()).collect();
    let whole = read_all(&mut open(&bytes));
    let mut used = open(&bytes);
    for frame in [90_000, 400_000, 96_000, 250_000, 10, 447_900] {
        for reader in [&mut open(&bytes), &mut used] {
            let mut samples = [0.0; 100];
            reader.seek(frame as u64).unwrap();
            assert_eq!(reader.read(&mut samples).unwrap(), 100, "at {frame}");
            assert_close(&samples, &whole[frame..][..100], 0.0, &format!("at {frame}"));
        }
    }
}

#[test]
fn a_damaged_fragment_is_silence_and_those_after_it_are_read() {
    let options = ["-f mp4 -c alac -movflags empty_moov -frag_duration 80000".into()];
    let (file, whole) = through_ffmpeg(&folder_with_input(FRAMES, 1), &options).remove(0);
    let third = (0..file.len()).filter(|&at| file[at..].starts_with(b"moof")).nth(2).unwrap() - 4;
    let (mut blank, mut long) = (file.clone(), file.clone());
    blank[third..][..40].fill(0);
    long[third] = 0x70;
    let shortened = [&file[..third - 100], &file[third + 100..]].concat();
    for (bytes, case) in [(blank, "blank"), (long, "long"), (shortened, "shortened")] {
        let mut reader = open(&bytes);
        let samples = read_all(&mut reader);
        assert_close(&samples[samples.len().min(24_000)..], &whole[24_000..], 0.0, case);
        assert!(joined(reader.warnings()).contains("no fragment"), "{case}: {:?}", reader.warnings());
    }
}

#[test]
fn a_change_of_rate_or_channels_keeps_all_the_sound() {
    for format in ["mp3", "ogg"] {
        let options = [format!("-f {format} -ac 1 -ar 24000"), format!("-f {format}")];
        let files = through_ffmpeg(&folder_with_input(20_000, 2), &options);
        let bytes = [&files[0].0[..], &files[1].0].concat();
        let mut reader = open(&bytes);
        let (samples, first) = (read_all(&mut reader), read_all(&mut open(&files[0].0)));
        assert_eq!((reader.info().rate_hz, samples.len()), (48_000, 80_000), "{format}");
        let every_other: Vec<_> = samples[1..].iter().step_by(4).copied().collect();
        assert_close(&every_other[500..9500], &first[500..9500], 0.01, format);
        assert_close(&samples[40_000..], &read_all(&mut open(&files[1].0)), 0.0, format);
        assert!(joined(reader.warnings()).contains("24000 Hz"));
        assert!(
            open_pipe(&bytes)
                .read(&mut vec![0.0; 90_000])
                .unwrap_err()
                .to_string()
                .contains("channels change")
        );
    }
}

#[test]
fn tags_and_pictures_after_the_audio_are_not_audio() {
    let folder = folder_with_input(5000, 1);
    let streamed = ["wav", "aiff", "au", "caf", "flac", "mp3", "adts", "ogg"]
        .map(|format| folder.run(&format!("ffmpeg -i in.wav -f {format} -")));
    let picture = [&b"\xFF\xD8\xFF\xE0\0\x10JFIF"[..], &[0x55; 900]].concat();
    let trailers =
        [[&b"TAG"[..], &[b'x'; 125]].concat(), id3(3, 0, &id3_frame(b"APIC", &[&picture])), picture];
    for bytes in streamed.iter().chain([&folder.read("in.wav")]) {
        for trailer in &trailers {
            let (tagged, case) = (
                [&bytes[..], trailer].concat(),
                format!("{} then {}", bytes[..4].escape_ascii(), trailer[..3].escape_ascii()),
            );
            for mut reader in [open(&tagged), open_pipe(&tagged)] {
                assert_close(&read_all(&mut reader), &read_all(&mut open(bytes)), 0.0, &case);
            }
        }
    }
}

#[test]
fn a_header_that_disagrees_with_the_data_is_reported() {
    let audio = [vec![0; 6000], vec![0x40; 2000]].concat();
    let mut wrong_align = wav(&[&fmt(1, 1, 2, 16, &[]), &chunk(b"data", &[&audio])]);
    wrong_align[32] = 4;
    let stale = [
        wav(&[&fmt(1, 1, 2, 16, &[]), &chunk(b"data", &[&audio[..100]])]),
        audio[100..].into(),
        chunk(b"LIST", &[b"INFO"]),
    ]
    .concat();
    let mut short_count = full_aiff();
    short_count[25] = 1;

    let folder = folder_with_input(20_000, 1);
    folder.run("ffmpeg -i in.wav a.flac -id3v2_version 0 a.mp3");
    let (flac, mut mp3) = (folder.read("a.flac"), folder.read("a.mp3"));
    let mut wrong_md5 = flac.clone();
    wrong_md5[30] ^= 1;
    let blocks: Vec<_> = (0..flac.len()).filter(|&at| flac[at..].starts_with(&[0xFF, 0xF8, 0x5A])).collect();
    let part = |index: usize| &flac[blocks[index]..blocks[index + 1]];
    let swapped = [&flac[..blocks[1]], part(2), part(1), &flac[blocks[3]..]].concat();
    let captured = [&flac[..blocks[0]], &flac[blocks[2]..]].concat();
    let count = mp3.windows(4).position(|name| name == b"Info").unwrap() + 8;
    mp3[count + 3] = 5;
    for (bytes, frames, cause) in [
        (wrong_align, 4000, "block align of 4"),
        (stale, 4000, "leaves out the last 7900 bytes"),
        (short_count, 2, "states 1 frames"),
        (wrong_md5, 20_000, "MD5"),
        (swapped, 20_000, "out of order"),
        (captured, 20_000 - 2 * 4608, "middle of a stream"),
        (mp3, 19 * 1152 - 1105, "all are read"),
    ] {
        let mut reader = open(&bytes);
        assert_eq!(read_all(&mut reader).len(), frames, "{cause}");
        assert!(joined(reader.warnings()).contains(cause), "{cause}: {:?}", reader.warnings());
    }
}
