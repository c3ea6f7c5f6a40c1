//! Our FLAC codec, against the reference `flac`.

use std::f64::consts::TAU;
use std::fs::File;

use resinc_formats::OutputContainer::{Flac, Raw, Wav};
use resinc_formats::SampleFormat::{I8, I16, I24, I32};
use resinc_formats::exercise::{piped, write_all};
use resinc_formats::{Metadata, OutputSpec, SampleFormat, Writer};

use crate::tools::{Folder, assert_close, floats, joined, open, read_all, signal, spec};

fn noise(mut seed: u32) -> impl FnMut() -> f64 {
    move || {
        seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        f64::from(seed as i32) / 2f64.powi(31)
    }
}

fn rounded(samples: impl IntoIterator<Item = f64>, bits: u32) -> Vec<f64> {
    let full_scale = 2f64.powi(bits as i32 - 1);
    let round = |sample: f64| (sample * full_scale).round().clamp(-full_scale, full_scale - 1.0) / full_scale;
    samples.into_iter().map(round).collect()
}

/// Plucked notes at changing places in the stereo image, over a dull hiss.
fn music(frames: usize, bits: u32) -> Vec<f64> {
    let (mut random, mut hiss) = (noise(1), [0.0; 2]);
    let frame = |index: usize| {
        let (note, time_s) = (index / 7000, (index % 7000) as f64 / 48_000.0);
        let pitch_hz = 110.0 * (1 + note * 5 % 7) as f64;
        let partial = |n: f64| (TAU * n * pitch_hz * time_s).sin() * (-9.0 * n * time_s).exp() / n;
        let sound = 0.3 * (1..9).map(|n| partial(n.into())).sum::<f64>();
        hiss = hiss.map(|last| 0.9 * last + 2e-4 * random());
        let pan = [0.5, 0.1, 0.45, 0.9][note % 4];
        [pan * sound + hiss[0], (1.0 - pan) * sound + 0.8 * hiss[0] + 0.2 * hiss[1]]
    };
    rounded((0..frames).flat_map(frame), bits)
}

/// A block each of sounds that call for every kind of subframe.
fn medley(channels: usize, bits: u32) -> Vec<f64> {
    let (mut random, step) = (noise(2), 0.5f64.powi(bits as i32 - 1));
    let sample = |index: usize| {
        let (frame, channel) = (index / channels % 4096, (index % channels) as f64);
        let tone = (frame as f64 * 0.03 + channel).sin();
        match index / channels / 4096 {
            0 => 0.1 * channel - 0.3,
            1 => random(),
            2 => (frame as f64 - channel) * step,
            3 => (20.0 * tone + random()).round() / 32.0,
            4 if frame % 1500 == 700 => random().signum(),
            4 => step * random(),
            5 => 3.0 * tone,
            _ => 0.5 * tone + random() * 0.5f64.powi(frame as i32 / 128),
        }
    };
    rounded((0..7 * 4096 * channels).map(sample), bits)
}

/// Our file must decode in `flac` and here, and `flac`'s must decode here.
fn round_trip(folder: &Folder, format: SampleFormat, channels: usize, samples: &[f64], options: &str) {
    let case = format!("{format}, {channels} channels, {} samples, {options}", samples.len());
    let raw = piped(spec(Raw, format, channels), &Metadata::default(), samples).0;
    let layout =
        format!("--force-raw-format --endian=little --sign={}signed", if format == I8 { "un" } else { "" });
    folder.write("ours.flac", spec(Flac, format, channels), &Metadata::default(), samples);
    assert!(folder.run(&format!("flac -dcw {layout} ours.flac")) == raw, "{case}");
    folder.put("in.raw", &raw);
    let shape = format!("--channels={channels} --bps={} --sample-rate=48000", format.bits());
    folder.run(&format!("flac -f {options} {layout} {shape} in.raw -o theirs.flac"));
    for name in ["ours.flac", "theirs.flac"] {
        let mut reader = open(&folder.read(name));
        assert_close(&read_all(&mut reader), samples, 0.0, &format!("{name}: {case}"));
        assert_eq!(joined(reader.warnings()), "", "{name}: {case}");
    }
}

#[test]
fn every_depth_and_number_of_channels_round_trips_with_flac() {
    let folder = Folder::new();
    for format in [I8, I16, I24, I32] {
        for channels in [1, 2, 3, 8] {
            round_trip(&folder, format, channels, &medley(channels, format.bits()), "-8");
        }
    }
}

#[test]
fn every_awkward_length_round_trips_with_flac() {
    let (folder, samples) = (Folder::new(), music(8193, 24));
    for frames in (1..=18).chain([24, 64, 192, 255, 256, 257, 768, 2048, 4095, 4096, 4097, 4108, 8193]) {
        round_trip(&folder, I24, 2, &samples[..2 * frames], "-5");
    }
}

#[test]
fn whatever_flac_can_be_told_to_write_is_read() {
    let (folder, mut random) = (Folder::new(), noise(3));
    let opposed = signal(4096, 1, 32).into_iter().flat_map(|sample| [sample, -sample + 1e-6 * random()]);
    let sounds = [music(9000, 32), medley(2, 32), rounded(opposed, 32)].concat();
    for options in
        ["-0", "-b 16 -l 7", "-b 192 -l 3", "-b 576 -l 10", "-b 65535 -l 32", "-b 32768 -r 15,15 -l 0"]
    {
        for format in [I16, I32] {
            round_trip(
                &folder,
                format,
                2,
                &rounded(sounds.clone(), format.bits()),
                &format!("--lax -m {options}"),
            );
        }
    }
}

#[test]
fn every_order_of_prediction_is_read() {
    let (folder, samples) = (Folder::new(), music(600, 24));
    folder.write("in.wav", spec(Wav, I24, 2), &Metadata::default(), &samples);
    let output = |order| format!("-min_prediction_order {order} -max_prediction_order {order} {order}.flac ");
    folder.run(&format!("ffmpeg -i in.wav {}", (1..=32).map(output).collect::<String>()));
    for order in 1..=32 {
        let read = read_all(&mut open(&folder.read(&format!("{order}.flac"))));
        assert_close(&read, &samples, 0.0, &format!("order {order}"));
    }
}

/// No encoder at hand writes escaped partitions, 12 bits or blocks of varying size, so this file is made bit by bit.
#[test]
fn escaped_partitions_in_blocks_of_varying_size_are_read() {
    let packed = |fields: &[(i64, u32)]| {
        let bits =
            fields.iter().flat_map(|&(value, bits)| (0..bits).rev().map(move |bit| (value >> bit & 1) as u8));
        let byte = |bits: &[u8]| bits.iter().fold(0, |byte, bit| byte << 1 | bit) << (8 - bits.len());
        bits.collect::<Vec<_>>().chunks(8).map(byte).collect::<Vec<u8>>()
    };
    let info = [(16, 16), (32, 16), (0, 48), (48_000, 20), (0, 3), (11, 5), (48, 36), (0, 64), (0, 64)];
    let (mut file, mut expected) = ([b"fLaC\x80\0\0\x22", &packed(&info)[..]].concat(), Vec::new());
    for (first_frame, frames) in [(0, 16), (16, 32)] {
        let mut block = packed(&[(0xFFF9, 16), (0x6A, 8), (0x04, 8), (first_frame, 8), (frames - 1, 8)]);
        block.push(crc::Crc::<u8>::new(&crc::CRC_8_SMBUS).checksum(&block));
        // A fixed predictor of order 0 with two partitions: one of 0 bits, and one of 7.
        let mut fields = vec![(0x10, 8), (0, 2), (1, 4), (15, 4), (0, 5), (15, 4), (7, 5)];
        let values = (0..frames / 2).map(|index| 8 * index - 64);
        fields.extend(values.clone().map(|value| (value, 7)));
        block.extend(packed(&fields));
        block.extend(crc::Crc::<u16>::new(&crc::CRC_16_UMTS).checksum(&block).to_be_bytes());
        file.extend(block);
        expected.extend(values.clone().map(|_| 0.0).chain(values.map(|value| value as f64 / 2048.0)));
    }
    let (folder, mut reader) = (Folder::new(), open(&file));
    folder.put("made.flac", &file);
    assert_eq!(floats(&folder.run("ffmpeg -i made.flac -f f64le -")), expected);
    assert_eq!((read_all(&mut reader), joined(reader.warnings())), (expected, String::new()));
}

#[test]
fn the_audio_is_no_larger_than_that_of_flac_5_and_ffmpeg_decodes_it() {
    let folder = Folder::new();
    let audio_bytes = |name: &str| {
        let (bytes, mut start) = (folder.read(name), 4);
        while bytes[start] != 0xFF {
            start +=
                4 + u32::from_be_bytes([0, bytes[start + 1], bytes[start + 2], bytes[start + 3]]) as usize;
        }
        bytes.len() - start
    };
    for format in [I16, I24] {
        let (bits, mut random) = (format.bits(), noise(4));
        let white = rounded((0..60_000).map(|_| 0.2 * random()), bits);
        let sounds = [("music", music(60_000, bits)), ("noise", white), ("tones", signal(30_000, 2, bits))];
        for (name, samples) in sounds.into_iter().chain([("padded", music(30_000, 12))]) {
            let known = OutputSpec { frames: Some(samples.len() as u64 / 2), ..spec(Flac, format, 2) };
            folder.write("ours.flac", known, &Metadata::default(), &samples);
            assert_close(&floats(&folder.run("ffmpeg -i ours.flac -f f64le -")), &samples, 0.0, name);
            folder.write("in.wav", spec(Wav, format, 2), &Metadata::default(), &samples);
            folder.run("flac -5 -f in.wav -o theirs.flac");
            let [ours, theirs] = ["ours.flac", "theirs.flac"].map(audio_bytes);
            // Noise leaves nothing to predict, so there the two tie, to within a byte in each block.
            let tie_bytes = if name == "noise" { samples.len() / (2 * 4096) } else { 0 };
            assert!(folder.read("ours.flac").len() <= folder.read("theirs.flac").len(), "{name}, {format}");
            assert!(ours <= theirs + tie_bytes, "{name}, {format}: {ours} bytes against {theirs}");
        }
    }
}

#[test]
fn the_silence_between_loud_32_bit_bursts_takes_little_room() {
    let (folder, mut random) = (Folder::new(), noise(5));
    let burst = |frame: usize| if frame % 3000 < 100 { 0.999 * random() } else { 0.0 };
    let samples = rounded((0..30_000).map(burst), 32);
    folder.write("ours.flac", spec(Flac, I32, 1), &Metadata::default(), &samples);
    assert_close(&read_all(&mut open(&folder.read("ours.flac"))), &samples, 0.0, "bursts");
    // `flac -5` makes it a seventh.
    assert!(folder.read("ours.flac").len() < 4 * samples.len() / 5);
}

#[test]
fn any_number_of_cores_writes_the_same_bytes() {
    let (folder, samples) = (Folder::new(), signal(11 * 65_536 + 5000, 1, 16));
    let written = [1, 2, 3].map(|cores| {
        let spec = OutputSpec { rate_hz: 8000, ..spec(Flac, I16, 1) };
        let file = File::create(folder.path("out.flac")).unwrap();
        let mut writer = Writer::to_file(file, spec, &Metadata::default()).unwrap();
        writer.use_cores(cores);
        write_all(writer, spec, &samples);
        folder.read("out.flac")
    });
    assert!(written[0] == written[1] && written[0] == written[2]);
    folder.run("flac -tw out.flac");
}

#[test]
fn after_a_checkpoint_a_file_that_is_never_finished_holds_every_whole_block() {
    let (folder, integers) = (Folder::new(), Vec::from_iter((0..100_000).map(|index| index % 999)));
    for cores in [1, 2] {
        let file = File::create(folder.path("out.flac")).unwrap();
        let mut writer = Writer::to_file(file, spec(Flac, I16, 1), &Metadata::default()).unwrap();
        writer.use_cores(cores);
        for piece in integers.chunks(70_001) {
            writer.write_integers(piece).and_then(|()| writer.checkpoint()).unwrap();
        }
        let expected: Vec<_> =
            integers[..24 * 4096].iter().map(|&value| f64::from(value) / 32_768.0).collect();
        let mut reader = open(&folder.read("out.flac"));
        assert_close(&read_all(&mut reader), &expected, 0.0, "the whole blocks");
        assert_eq!(joined(reader.warnings()), "");
    }
}

#[test]
fn any_number_of_cores_reads_the_same_samples_and_the_same_damage() {
    let folder = Folder::new();
    // The silence is more than one thread takes at once.
    let samples = [signal(100_000, 2, 24), vec![0.0; 600_000], signal(100_000, 2, 24)].concat();
    folder.write("out.flac", spec(Flac, I24, 2), &Metadata::default(), &samples);
    let whole = folder.read("out.flac");
    let changed = |at: usize, count: usize| [&whole[..at], &vec![0x55; count], &whole[at + count..]].concat();
    for (bytes, warning) in [
        (whole.clone(), ""),
        (changed(30, 2), "MD5"),
        (changed(200_000, 3), "became silence"),
        (changed(600_000, 300_000), "became silence"),
        (whole[..700_000].to_vec(), "truncated"),
        (whole.repeat(2), "joined"),
    ] {
        let [alone, shared] = [1, 3].map(|cores| {
            let mut reader = open(&bytes);
            reader.use_cores(cores);
            let all = read_all(&mut reader);
            reader.use_cores(cores);
            reader.seek(450_000).unwrap();
            reader.use_cores(cores);
            (all, read_all(&mut reader), joined(reader.warnings()))
        });
        assert!(alone == shared, "{warning}");
        assert!(alone.2.contains(warning) && (alone.2.is_empty() == warning.is_empty()), "{}", alone.2);
        assert!(!warning.is_empty() || (alone.0 == samples && alone.1 == samples[900_000..]));
    }
}
