//! Every container and encoding gives the samples that it holds.

use resinc_formats::{Codec, Container, Metadata, OutputContainer, RawLayout, Reader, SampleFormat};

use crate::fixtures::{chunk, extension, fmt, full_aiff, full_caf, full_wav, wav, words};
use crate::tools::{Folder, assert_close, floats, joined, open, open_pipe, read_all, signal, spec};

pub fn folder_with_input(frames: usize, channels: usize) -> Folder {
    let folder = Folder::new();
    let spec = spec(OutputContainer::Wav, SampleFormat::I24, channels);
    folder.write("in.wav", spec, &Metadata::default(), &signal(frames, channels, 24));
    folder
}

/// Has ffmpeg encode `in.wav` with each set of options and decode the results, in one run each, as it is slow to start.
pub fn through_ffmpeg(folder: &Folder, options: &[String]) -> Vec<(Vec<u8>, Vec<f64>)> {
    let each = |words: &dyn Fn(usize) -> String| (0..options.len()).map(words).collect::<String>();
    folder.run(&format!("ffmpeg -i in.wav {}", each(&|index| format!("{} {index} ", options[index]))));
    let outputs = each(&|index| format!("-map {index}:a -f f64le {index}.raw "));
    folder.run(&format!("ffmpeg {} {outputs}", each(&|index| format!("-i {index} "))));
    (0..options.len())
        .map(|index| (folder.read(&index.to_string()), floats(&folder.read(&format!("{index}.raw")))))
        .collect()
}

#[test]
fn lossless_files_decode_exactly_as_in_ffmpeg() {
    let mut options = Vec::new();
    for (container, codecs) in [
        ("wav", "u8 s16le s24le s32le f32le f64le alaw mulaw"),
        ("wav -rf64 always", "s24le"),
        ("w64", "u8 s24le f32le"),
        ("aiff", "s8 u8 s16be s16le s24be s32be f32be f64be alaw mulaw"),
        ("caf", "s8 s16be s24le s24be s32le f32le f64be alaw mulaw"),
    ] {
        options.extend(codecs.split(' ').map(|codec| format!("-f {container} -c pcm_{codec}")));
    }
    let compressed = [
        "-f flac",
        "-f flac -sample_fmt s16",
        "-f caf -c alac",
        "-f ipod -c alac",
        "-f ipod -c alac -sample_fmt s16p",
    ];
    options.extend(compressed.map(String::from));
    for ((bytes, expected), case) in
        through_ffmpeg(&folder_with_input(5004, 2), &options).iter().zip(&options)
    {
        let mut reader = open(bytes);
        assert_close(&read_all(&mut reader), expected, 0.0, case);
        assert_eq!(
            (reader.info().rate_hz, reader.info().channels, reader.info().is_lossy()),
            (48_000, 2, false),
            "{case}"
        );

        assert_eq!((reader.info().frames, joined(reader.warnings()).as_str()), (Some(5004), ""), "{case}");
        if case == "-f caf -c alac" {
            // libsndfile pads its last chunk.
            assert_close(&read_all(&mut open(&[bytes, &[0][..]].concat())), expected, 0.0, case);
        } else if !case.contains("alac") {
            assert_close(&read_all(&mut open_pipe(bytes)), expected, 0.0, case);
        }
    }
}

#[test]
fn lossy_files_decode_as_in_ffmpeg_and_keep_their_length() {
    let options =
        ["-f mp3", "-f mp3 -q:a 4", "-f ogg -c libvorbis", "-f mp3 -q:a 4 -write_xing 0"].map(String::from);
    for ((bytes, expected), case) in
        through_ffmpeg(&folder_with_input(30_000, 2), &options).iter().zip(&options)
    {
        for mut reader in [open(bytes), open_pipe(bytes)] {
            let samples = read_all(&mut reader);
            assert_eq!(samples.len(), if case.contains("xing") { expected.len() } else { 60_000 }, "{case}");
            let common = samples.len().min(expected.len());
            assert_close(&samples[..common], &expected[..common], 1e-5, case);
            assert_eq!((reader.info().format, reader.info().is_lossy()), (SampleFormat::F32, true));
            assert!(
                reader.info().frames.is_none_or(|frames| 2 * frames == samples.len() as u64),
                "{case}: {:?}",
                reader.info()
            );
            assert_eq!(joined(reader.warnings()), "", "{case}");
        }
    }
}

#[test]
fn surround_channels_come_in_the_order_of_wav() {
    let options =
        ["-f ogg -c libvorbis", "-f ipod -c alac", "-f caf -c alac", "-f flac", "-f aiff", "-f caf"]
            .map(String::from);
    for ((bytes, expected), case) in
        through_ffmpeg(&folder_with_input(5000, 6), &options).iter().zip(&options)
    {
        let mut reader = open(bytes);
        assert_close(&read_all(&mut reader)[..24_000], &expected[..24_000], 1e-5, case);
        assert!(
            matches!(reader.metadata().channel_mask, Some(0x3F | 0x60F)),
            "{case}: {:?}",
            reader.metadata()
        );
    }
}

#[test]
fn vorbis_of_every_width_decodes_as_in_ffmpeg() {
    let options = [3, 4, 5, 7, 8].map(|channels| {
        let picks: String = (0..channels).map(|channel| format!("|c{channel}=c{channel}")).collect();
        format!(
            "-f ogg -c libvorbis -af pan={}{picks}",
            ["3.0", "quad", "5.0", "", "6.1", "7.1"][channels - 3]
        )
    });
    for ((bytes, expected), case) in
        through_ffmpeg(&folder_with_input(5000, 8), &options).iter().zip(&options)
    {
        let mut reader = open(bytes);
        let samples = read_all(&mut reader);
        assert_eq!(samples.len(), 5000 * reader.info().channels, "{case}");
        assert_close(&samples[..12_000], &expected[..12_000], 1e-5, case);
    }
}

#[test]
fn joined_lossy_files_are_read_to_their_end() {
    let options =
        ["-f mp3", "-f ogg -serial_offset 1 -fflags bitexact", "-f ogg -serial_offset 2 -fflags bitexact"];
    let files = through_ffmpeg(&folder_with_input(20_000, 1), &options.map(String::from));
    assert_close(&read_all(&mut open(&files[0].0.repeat(2))), &files[0].1.repeat(2), 1e-5, "two MP3s");
    let mut chained = open(&[&files[1].0[..], &files[2].0].concat());
    assert_eq!((chained.info().frames, read_all(&mut chained).len()), (Some(40_000), 40_000));
    assert_eq!(open(&files[1].0).info().frames, Some(20_000));
}

#[test]
fn the_padding_of_w64_is_not_a_broken_frame() {
    let files = through_ffmpeg(&folder_with_input(11, 6), &["-f w64 -c pcm_s24le".into()]);
    let mut reader = open(&files[0].0);
    assert_eq!((read_all(&mut reader).len(), joined(reader.warnings()).as_str()), (66, ""));
}

#[test]
fn piped_alac_says_why_it_cannot_be_read() {
    let options = ["-f ipod -c alac", "-f caf -c alac"].map(String::from);
    for (bytes, _) in through_ffmpeg(&folder_with_input(100_000, 2), &options) {
        let error = Reader::from_pipe(Box::new(std::io::Cursor::new(bytes))).err().unwrap();
        assert!(error.to_string().contains("where a pipe needs it"), "{error}");
    }
}

#[test]
fn seeks_are_exact() {
    let options = [
        "-f wav",
        "-f flac",
        "-f ipod -c alac",
        "-f caf -c alac",
        "-f ogg",
        "-f mp3",
        "-f mp3 -write_xing 0",
        "-f matroska -c flac",
        "-f mov -c pcm_s24le",
        "-f wav -c adpcm_ms",
        "-f ogg -c flac",
    ];
    for ((bytes, _), case) in
        through_ffmpeg(&folder_with_input(90_000, 1), &options.map(String::from)).iter().zip(options)
    {
        let (whole, mut reader) = (read_all(&mut open(bytes)), open(bytes));
        for frame in [70_001, 1, 89_990, 40_960, 200_000, 0, whole.len(), 50_000] {
            let mut samples = [0.0; 3000];
            reader.seek(frame as u64).unwrap();
            let frames = reader.read(&mut samples).unwrap();
            let expected = &whole[frame.min(whole.len())..(frame + 3000).min(whole.len())];
            assert_close(&samples[..frames], expected, 0.0, &format!("{case} at {frame}"));
        }
        assert_eq!(joined(reader.warnings()), "", "{case}");
    }
    assert!(open_pipe(&full_wav()).seek(0).is_err());
}

#[test]
fn piped_files_of_unknown_size_are_read_to_their_end() {
    let (folder, expected) = (folder_with_input(1004, 2), signal(1004, 2, 24));
    folder.run("sox in.wav in.s24");
    let by_ffmpeg = [
        "wav -c pcm_s24le",
        "wav -rf64 always -c pcm_s24le",
        "w64 -c pcm_s24le",
        "aiff -c pcm_s24be",
        "caf -c pcm_s24be",
        "flac",
    ];
    let by_ffmpeg = by_ffmpeg.map(|options| format!("ffmpeg -i in.wav -f {options} -"));
    let by_sox =
        ["wav", "aiff", "wav -B"].map(|kind| format!("sox --ignore-length -r 48k -c 2 in.s24 -t {kind} -"));
    for line in by_ffmpeg.iter().chain(&by_sox) {
        let bytes = folder.run(line);
        for mut reader in [open(&bytes), open_pipe(&bytes)] {
            assert_close(&read_all(&mut reader), &expected, 0.0, line);
            assert_eq!(joined(reader.warnings()), "", "{line}");
        }
    }
}

#[test]
fn irregular_wavs_give_their_samples() {
    let data = |bytes: &[u8]| chunk(b"data", &[bytes]);
    let (mono, halves) = (fmt(1, 1, 2, 16, &[]), data(b"\0\x40\0\xC0"));
    let (floats, words_at_top) =
        (data(&[0.5f32, -0.5].map(f32::to_le_bytes).concat()), data(&words(&[1 << 30, 3 << 30])));
    let cases = [
        ("12 bits", wav(&[&fmt(1, 1, 2, 12, &[]), &halves]), SampleFormat::I16),
        ("20 bits", wav(&[&fmt(1, 1, 3, 20, &[]), &data(b"\0\0\x40\0\0\xC0")]), SampleFormat::I24),
        ("24 in 32", wav(&[&fmt(0xFFFE, 1, 4, 32, &extension(24, 4, 1)), &words_at_top]), SampleFormat::I24),
        ("24 at the top of 32", wav(&[&fmt(1, 1, 4, 24, &[]), &words_at_top]), SampleFormat::I24),
        ("a 40-byte float header", wav(&[&fmt(3, 1, 4, 32, &[0; 24]), &floats]), SampleFormat::F32),
        (
            "extensible floats",
            wav(&[&fmt(0xFFFE, 1, 4, 32, &extension(32, 0, 3)), &floats]),
            SampleFormat::F32,
        ),
        ("a wrong frame size", wav(&[&fmt(1, 1, 0, 16, &[]), &halves]), SampleFormat::I16),
        ("padding", wav(&[&mono, b"note\x01\0\0\0x\0", &halves]), SampleFormat::I16),
        ("no padding", wav(&[b"note\x01\0\0\0x", &mono, b"note\x01\0\0\0x", &halves]), SampleFormat::I16),
        ("a letter as padding", wav(&[&mono, b"note\x01\0\0\0xy", &halves]), SampleFormat::I16),
        ("a wrong RIFF size", [b"RIFF\x05\0\0\0WAVE", &mono[..], &halves].concat(), SampleFormat::I16),
        ("a header never finished", wav(&[&mono, b"data\0\0\0\0\0\x40\0\xC0"]), SampleFormat::I16),
        (
            "BW64",
            [
                b"BW64\0\0\0\0WAVE",
                &chunk(b"ds64", &[&words(&[0, 0, 4, 0])])[..],
                &mono,
                b"data\xFF\xFF\xFF\xFF\0\x40\0\xC0JUNK\0\0\0\0",
            ]
            .concat(),
            SampleFormat::I16,
        ),
    ];
    for (case, bytes, format) in cases {
        for mut reader in [open(&bytes), open_pipe(&bytes)] {
            assert_eq!((read_all(&mut reader), reader.info().format), (vec![0.5, -0.5], format), "{case}");
            assert_eq!(joined(reader.warnings()), "", "{case}");
        }
    }
    assert_eq!(read_all(&mut open(&wav(&[&halves, &mono]))), [0.5, -0.5], "the format after the audio");

    let after_silence = [vec![0; 80_000], words(&[0x40_0001, 0xFFC0_0000, 0xC0_0000])].concat();
    let samples = read_all(&mut open(&wav(&[&fmt(1, 1, 4, 24, &[]), &data(&after_silence)])));
    assert_eq!(samples[20_000..], [0.5 + 0.5f64.powi(23), -0.5, -0.5], "24 at the bottom of 32");
}

#[test]
fn flac_of_32_bits_decodes_exactly() {
    let folder = Folder::new();
    // Opposite channels make a side channel of 33 bits.
    let samples: Vec<_> = signal(5000, 1, 32).iter().flat_map(|&sample| [sample, -sample]).collect();
    folder.write("in.wav", spec(OutputContainer::Wav, SampleFormat::I32, 2), &Metadata::default(), &samples);
    folder.run("flac -s in.wav");
    assert_close(&read_all(&mut open(&folder.read("in.flac"))), &samples, 0.0, "32 bits");
}

#[test]
fn files_are_known_by_content() {
    let folder = Folder::new();
    for (bytes, container) in [(full_aiff(), Container::Aiff), (full_caf(), Container::Caf)] {
        folder.put("file.wav", &bytes);
        let mut reader = Reader::open(&folder.path("file.wav")).unwrap();
        assert_eq!((reader.info().container, reader.info().codec), (container, Codec::Pcm));
        assert_eq!(read_all(&mut reader), [0.5, -0.5]);
    }
}

#[test]
fn raw_samples_follow_the_given_layout() {
    let layout = RawLayout { rate_hz: 8000, channels: 2, format: SampleFormat::I24, big_endian: true };
    let mut reader = Reader::from_raw_pipe(Box::new(&b"\x40\0\0\xC0\0\0\x01\x02\x03"[..]), layout).unwrap();
    assert_eq!(read_all(&mut reader), [0.5, -0.5]);
    assert!(joined(reader.warnings()).contains("middle of a frame"));
}

#[test]
fn a_pipe_warns_of_the_metadata_that_came_too_late() {
    let mut reader = open_pipe(&full_wav());
    assert_eq!(read_all(&mut reader).len(), 32);
    assert!(reader.metadata().broadcast.is_some());
    assert!(
        joined(reader.warnings()).starts_with("dropped `cue`, `LIST`, `smpl`"),
        "{:?}",
        reader.warnings()
    );
}
