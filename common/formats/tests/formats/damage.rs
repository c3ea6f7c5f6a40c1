//! Damaged files give what they can, or a clear error, and never a panic.

use std::io::{self, Cursor, Read};
use std::path::Path;

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use resinc_engine::bank::Pack;
use resinc_formats::exercise::exercise;
use resinc_formats::{Error, MAX_METADATA_BYTES, MAX_METADATA_ITEMS, Metadata, Reader, SampleFormat};

use crate::fixtures::{self, chunk, fmt, id3, wav, words};
use crate::tools::{CONTAINERS, Folder, assert_close, joined, open, open_pipe, read_all, signal, spec};

#[derive(Clone, Debug)]
enum Mutation {
    Overwrite(Index, Vec<u8>),
    Insert(Index, u8),
    Remove(Index),
    Cut(Index),
}

fn mutation() -> impl Strategy<Value = Mutation> {
    let extreme = prop::sample::select(vec![0u8, 1, 0x7F, 0x80, 0xFF]);
    prop_oneof![
        4 => (any::<Index>(), any::<u8>()).prop_map(|(at, byte)| Mutation::Overwrite(at, vec![byte])),
        4 => (any::<Index>(), extreme, 1..=8usize).prop_map(|(at, byte, count)| Mutation::Overwrite(at, vec![byte; count])),
        1 => (any::<Index>(), any::<u8>()).prop_map(|(at, byte)| Mutation::Insert(at, byte)),
        1 => any::<Index>().prop_map(Mutation::Remove),
        1 => any::<Index>().prop_map(Mutation::Cut),
    ]
}

#[test]
fn no_mutation_of_any_container_panics() {
    for (file, seed) in fixtures::all().iter().zip(0..) {
        exercise(file);
        let config = Config {
            cases: 200,
            rng_seed: RngSeed::Fixed(seed),
            failure_persistence: None,
            ..Config::default()
        };
        let result = TestRunner::new(config).run(&prop::collection::vec(mutation(), 1..5), |mutations| {
            let mut bytes = file.clone();
            for mutation in mutations {
                let length = bytes.len();
                match mutation {
                    Mutation::Overwrite(at, new) => {
                        bytes[at.index(length)..].iter_mut().zip(new).for_each(|(old, new)| *old = new)
                    }
                    Mutation::Insert(at, byte) => bytes.insert(at.index(length), byte),
                    Mutation::Remove(at) if length > 1 => _ = bytes.remove(at.index(length)),
                    Mutation::Remove(at) | Mutation::Cut(at) => bytes.truncate(1 + at.index(length)),
                }
            }
            exercise(&bytes);
            Ok(())
        });
        assert_eq!(result.map_err(|error| error.to_string()), Ok(()), "file {seed}");
    }
}

#[test]
#[ignore = "writes the fuzzers' first inputs into fuzz/corpus"]
fn seed_the_fuzzers() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let seed = |target: &str, number: usize, file: &[u8]| {
        let folder = root.join("fuzz/corpus").join(target);
        std::fs::create_dir_all(&folder).unwrap();
        std::fs::write(folder.join(format!("seed-{number}")), file).unwrap();
    };
    let mut pack = Pack::from_bytes(&std::fs::read(root.join("assets/banks/fast.bank")).unwrap()).unwrap();
    pack.banks.truncate(1);
    pack.stages = pack.stages.into_iter().take(1).collect();
    pack.tables = pack.tables.into_iter().take(1).collect();
    for (file, number) in fixtures::all().into_iter().chain([pack.to_bytes()]).zip(0..) {
        let target = match &file[..4] {
            b"RIFF" | b"RIFX" | b"RF64" | b"riff" => "wav",
            b"FORM" => "aiff",
            b"caff" => "caf",
            b"fLaC" => "flac",
            b"RESI" => "bank",
            b"OggS" => "ogg",
            b"\x1A\x45\xDF\xA3" => "matroska",
            b".snd" | b"NIST" | b"DSD " | b"FRM8" => "simple",
            _ if &file[4..8] == b"ftyp" => "mp4",
            _ => "compressed",
        };
        seed(target, number, &file);
    }
    let typed = ["time (ms);speed (%)\n0;100\n1,5;-25", "44.1k", "-3st", "24:23.976", "1:30.5", "1+3*0.7,0"];
    typed.iter().zip(0..).for_each(|(text, number)| seed("typed", number, text.as_bytes()));
    let pattern = "resinc pattern 1\nname A\nlength 1 bar\nmetre 7/8\nstretch on\ntime\n0 0 step\n1/3 1 curve -2\nvolume\n0 50\nend";
    seed("pattern", 0, pattern.as_bytes());
}

fn files_of_each_kind() -> Vec<(&'static str, Vec<u8>)> {
    let folder = Folder::new();
    for container in CONTAINERS {
        let name = format!("a.{}", container.extension());
        folder.write(
            &name,
            spec(container, SampleFormat::I24, 1),
            &Metadata::default(),
            &signal(40_000, 1, 24),
        );
    }
    folder.run("ffmpeg -i a.wav a.caf a.w64 a.mp3 -c alac -movflags faststart a.m4a -page_duration 50000 -q:a 9 a.ogg");
    ["a.wav", "a.aiff", "a.flac", "a.caf", "a.w64", "a.mp3", "a.m4a", "a.ogg"]
        .map(|name| (name, folder.read(name)))
        .into()
}

#[test]
fn a_truncated_file_goes_as_far_as_it_can_and_warns() {
    for (name, bytes) in files_of_each_kind() {
        let (whole, cut) = (read_all(&mut open(&bytes)), &bytes[..bytes.len() * 2 / 3 + 1]);
        for mut reader in [open(cut), open_pipe(cut)] {
            let samples = read_all(&mut reader);
            assert!((16_000..28_000).contains(&samples.len()), "{name}: {} frames", samples.len());
            assert_close(&samples, &whole[..samples.len()], 0.0, name);
            assert!(joined(reader.warnings()).starts_with("truncated"), "{name}: {:?}", reader.warnings());
        }
    }
}

#[test]
fn nothing_is_read_past_a_gap_in_a_packet_table() {
    let folder = Folder::new();
    folder.run("ffmpeg -f lavfi -i anoisesrc=duration=0.5 -c alac a.caf");
    let mut bytes = folder.read("a.caf");
    let sizes = bytes.windows(4).rposition(|name| name == b"pakt").unwrap() + 12 + 24;
    // The second packet's size takes two bytes, as the first's does.
    bytes[sizes + 2..sizes + 4].fill(0);
    let mut reader = open(&bytes);
    assert_eq!(read_all(&mut reader).len(), 4096);
    assert!(joined(reader.warnings()).starts_with("truncated"));
    for frame in [3 * 4096, u64::MAX] {
        reader.seek(frame).unwrap();
        assert_eq!(reader.read(&mut [0.0; 64]).unwrap(), 0);
    }
}

#[test]
fn a_read_error_is_never_taken_for_the_end() {
    struct Failing;
    impl Read for Failing {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::Error::other("the disk failed"))
        }
    }
    for (name, mut bytes) in files_of_each_kind() {
        bytes.truncate(bytes.len() * 2 / 3);
        let result = Reader::from_pipe(Box::new(Cursor::new(bytes).chain(Failing)))
            .and_then(|mut reader| reader.read(&mut vec![0.0; 50_000]));
        assert_eq!(result.map_err(|error| error.to_string()), Err("the disk failed".into()), "{name}");
    }
}

#[test]
fn damage_inside_compressed_audio_is_never_passed_over_in_silence() {
    for (name, mut bytes) in
        files_of_each_kind().into_iter().filter(|(name, _)| ["a.flac", "a.ogg", "a.mp3"].contains(name))
    {
        let middle = bytes.len() / 2;
        bytes[middle..middle + 600].fill(0x55);
        let mut reader = open(&bytes);
        assert_eq!(read_all(&mut reader).len(), 40_000, "{name}");
        assert!(joined(reader.warnings()).contains("became silence"), "{name}: {:?}", reader.warnings());
    }
}

#[test]
fn absurd_headers_are_refused_by_name_in_little_memory() {
    let (mono, data) = (fmt(1, 1, 2, 16, &[]), chunk(b"data", &[b"12"]));
    let ds64 = chunk(b"ds64", &[&words(&[0, 0, 0, 1 << 28])]);
    for (bytes, cause) in [
        (vec![], "empty"),
        (b"some notes on the session".repeat(9), "not a WAV"),
        (wav(&[&fmt(1, 65_535, 2, 16, &[]), &data]), "65535 channels"),
        (wav(&[&fmt(1, 0, 2, 16, &[]), &data]), "0 channels"),
        (wav(&[&chunk(b"fmt ", &[&words(&[0x1_0001, u32::MAX, 0, 0x10_0002])]), &data]), "4294967295 Hz"),
        (wav(&[&fmt(1, 1, 2, 999, &[]), &data]), "125 bytes"),
        (wav(&[&fmt(2, 1, 2, 4, &[]), &data]), "ADPCM"),
        (wav(&[&mono]), "no `data` chunk"),
        (wav(&[&data]), "no `fmt` chunk"),
        (wav(&[&mono, b"LIST\xF0\xFF\xFF\xFF", &data]), "4294967280 bytes"),
        ([b"RF64\0\0\0\0WAVE", &ds64[..], &mono, b"data\xFF\xFF\xFF\xFF12"].concat(), "absurd"),
        (b"ID3\x04\0\0\x7F\x7F\x7F\x7F".into(), "limit"),
        (b"fLaC\x06\xFF\xFF\xFF".into(), "inside its metadata"),
    ] {
        let memory = allocation_counter::measure(|| {
            let error = Reader::from_seekable(Cursor::new(bytes.clone())).err().expect(cause).to_string();
            assert!(error.contains(cause), "{error}");
            assert!(Reader::from_pipe(Box::new(Cursor::new(bytes.clone()))).is_err(), "{cause}");
        });
        assert!(memory.bytes_max < 1 << 20, "{cause}: {memory:?}");
    }
}

#[test]
fn metadata_past_the_limits_is_refused() {
    let (mono, data, too_many) = (fmt(1, 1, 2, 16, &[]), chunk(b"data", &[b"12"]), MAX_METADATA_ITEMS + 1);
    let huge = [b"RIFF\0\0\0\0WAVEhuge", &words(&[MAX_METADATA_BYTES as u32 + 1])[..]].concat();
    assert!(matches!(
        Reader::from_pipe(Box::new(Cursor::new(huge).chain(io::repeat(0)))),
        Err(Error::TooMuchMetadata)
    ));
    for extra in [
        chunk(b"JUNK", &[]).repeat(too_many),
        chunk(b"cue ", &[&words(&[too_many as u32]), &vec![0; 24 * too_many]]),
    ] {
        assert!(matches!(
            Reader::from_seekable(Cursor::new(wav(&[&mono, &data, &extra]))),
            Err(Error::TooMuchMetadata)
        ));
    }
}

#[test]
fn a_damaged_chunk_costs_only_itself() {
    let cut_id3 = id3(3, 0, b"TIT2\0\0\0\x40\0\0\0abc");
    for extra in [
        chunk(b"cue ", &[&words(&[9, 1])]),
        chunk(b"bext", &[b"short"]),
        chunk(b"id3 ", &[&cut_id3]),
        b"smpl\xFF\0\0\0cut".into(),
    ] {
        let mut reader = open(&wav(&[&fmt(1, 1, 2, 16, &[]), &chunk(b"data", &[b"\0\x40"]), &extra]));
        assert_eq!(read_all(&mut reader), [0.5]);
        assert!(
            joined(reader.warnings()).contains(String::from_utf8_lossy(&extra[..3]).as_ref()),
            "{:?}",
            reader.warnings()
        );
    }
}
