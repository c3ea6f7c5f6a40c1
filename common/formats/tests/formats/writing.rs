//! What we write opens everywhere, with the same samples.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};

use resinc_formats::OutputContainer::{Aiff, Flac, Raw, Wav};
use resinc_formats::SampleFormat::{F32, F64, I8, I16, I24, I32};
use resinc_formats::exercise::piped;
use resinc_formats::{Container, Metadata, OutputSpec, Reader, Writer};

use crate::fixtures::{chunk, fmt, full_wav, words};
use crate::tools::{
    CONTAINERS, Folder, assert_close, floats, joined, open, open_pipe, read_all, signal, spec,
};

#[test]
fn outputs_open_in_sox_ffmpeg_and_flac() {
    let (folder, metadata) = (Folder::new(), open(&full_wav()).metadata().clone());
    let (mut inputs, mut outputs, mut expected) = (String::new(), String::new(), Vec::new());
    for container in CONTAINERS {
        for format in [I8, I16, I24, I32, F32, F64].into_iter().filter(|&format| container.holds(format)) {
            for (channels, metadata) in [(1, &Metadata::default()), (4, &metadata)] {
                let samples = signal(4099, channels, if format == F32 { 24 } else { format.bits() });
                let name = format!("{format:?}-{channels}.{}", container.extension());
                let warnings = folder.write(&name, spec(container, format, channels), metadata, &samples);
                assert_close(&read_all(&mut open(&folder.read(&name))), &samples, 0.0, &name);
                if container == Flac {
                    folder.run(&format!("flac --test --warnings-as-errors {name}"));
                }
                if (container, format) == (Flac, I32) {
                    assert!(joined(&warnings).contains("32-bit FLAC"));
                    continue;
                }
                let kind = if container == Aiff && format.is_float() { "-t aifc" } else { "" };
                assert_close(
                    &floats(&folder.run(&format!("sox {kind} {name} -L -t f64 -"))),
                    &samples,
                    0.0,
                    &name,
                );
                inputs += &format!("-i {name} ");
                outputs += &format!("-map {}:a -f f64le {name}.raw ", expected.len());
                expected.push((name, samples));
            }
        }
    }
    folder.run(&format!("ffmpeg {inputs} {outputs}"));
    for (name, samples) in expected {
        assert_close(&floats(&folder.read(&format!("{name}.raw"))), &samples, 0.0, &name);
    }
}

#[test]
fn wavs_open_in_hound() {
    let folder = Folder::new();
    for metadata in [&Metadata::default(), open(&full_wav()).metadata()] {
        for format in [I8, I16, I24, I32, F32] {
            let samples = signal(101, 4, format.bits().min(24));
            folder.write("out.wav", spec(Wav, format, 4), metadata, &samples);
            let mut reader = hound::WavReader::open(folder.path("out.wav")).unwrap();
            let step = 0.5f64.powi(format.bits() as i32 - 1);
            let read: Vec<f64> = match format {
                F32 => reader.samples::<f32>().map(|sample| sample.unwrap().into()).collect(),
                _ => reader.samples::<i32>().map(|sample| f64::from(sample.unwrap()) * step).collect(),
            };
            assert_close(&read, &samples, 0.0, &format.to_string());
        }
    }
}

#[test]
fn any_length_reads_back_from_files_and_pipes_whatever_was_expected() {
    let (folder, metadata) = (Folder::new(), open(&full_wav()).metadata().clone());
    for (container, frames) in
        CONTAINERS.into_iter().flat_map(|container| [0, 1, 4097].map(|frames| (container, frames)))
    {
        let samples = signal(frames, 1, 24);
        for expected in [None, Some(frames as u64), Some(5000)] {
            let (spec, case) = (
                OutputSpec { frames: expected, ..spec(container, I24, 1) },
                format!("{container} {frames} {expected:?}"),
            );
            folder.write("out", spec, &metadata, &samples);
            if container == Flac {
                // FLAC has no way to state a length of 0, which `flac` remarks on.
                folder.run(if frames == 0 {
                    "flac --test out"
                } else {
                    "flac --test --warnings-as-errors out"
                });
            }
            let mut reader = open(&folder.read("out"));
            assert_eq!(reader.info().frames, Some(frames as u64), "{case}");
            assert_close(&read_all(&mut reader), &samples, 0.0, &case);
            assert_eq!(joined(reader.warnings()), "", "{case}");

            let (bytes, warnings) = piped(spec, &metadata, &samples);
            let mut from_pipe = open_pipe(&bytes);
            assert_close(&read_all(&mut from_pipe), &samples, 0.0, &case);
            assert_eq!(from_pipe.metadata(), reader.metadata(), "{case}");
            assert_eq!(joined(&warnings).contains("states 5000 frames"), expected == Some(5000), "{case}");
        }
    }
}

#[test]
fn a_plain_wav_has_the_classic_header_and_raw_has_none() {
    let (spec, samples) = (OutputSpec { frames: Some(2), ..spec(Wav, I16, 1) }, [0.5, -1.0]);
    let expected = chunk(b"RIFF", &[b"WAVE", &fmt(1, 1, 2, 16, &[]), &chunk(b"data", &[b"\0\x40\0\x80"])]);
    assert_eq!(piped(spec, &Metadata::default(), &samples).0, expected);
    assert_eq!(
        piped(OutputSpec { container: Raw, ..spec }, &Metadata::default(), &samples).0,
        b"\0\x40\0\x80"
    );
}

#[test]
fn the_same_input_gives_the_same_bytes() {
    for container in CONTAINERS {
        let write = || piped(spec(container, I16, 4), open(&full_wav()).metadata(), &signal(100, 4, 16)).0;
        assert!(write() == write(), "{container}");
    }
}

/// A header, and then zeros up to a length that no test should put on a disk.
struct LongFile {
    header: Vec<u8>,
    length: u64,
    position: u64,
}

impl Read for LongFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let header = Cursor::new(self.header.get(self.position as usize..).unwrap_or_default());
        let read = header.chain(io::repeat(0)).take(self.length - self.position).read(buffer)?;
        self.position += read as u64;
        Ok(read)
    }
}

impl Seek for LongFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = if let SeekFrom::Start(position) = to { position } else { self.length };
        Ok(self.position)
    }
}

#[test]
fn wav_turns_into_rf64_past_4_gb() {
    let frames_of = |header: Vec<u8>, frames: u64| {
        let reader =
            Reader::from_seekable(LongFile { length: header.len() as u64 + 6 * frames, header, position: 0 })
                .unwrap();
        assert_eq!(joined(reader.warnings()), "");
        (reader.info().container, reader.info().frames.unwrap())
    };
    let header =
        |frames| piped(OutputSpec { frames: Some(frames), ..spec(Wav, I24, 2) }, &Metadata::default(), &[]).0;
    assert_eq!(frames_of(header(715_827_000), 715_827_000), (Container::Wav, 715_827_000));
    assert_eq!(frames_of(header(715_827_883), 715_827_883), (Container::Rf64, 715_827_883));

    let wrapped =
        [b"RIFF\0\0\0\0WAVE", &fmt(1, 2, 6, 24, &[])[..], b"data", &words(&[6_000_000_000u64 as u32])]
            .concat();
    assert_eq!(frames_of(wrapped, 1_000_000_000), (Container::Wav, 1_000_000_000), "a size that wrapped");
    for (placeholder, frames) in [(u32::MAX, 715_900_000), (0x7FFF_EFFC, 358_000_000)] {
        let header =
            [b"RIFF\0\0\0\0WAVE", &fmt(1, 2, 6, 24, &[])[..], b"data", &words(&[placeholder])].concat();
        assert_eq!(frames_of(header, frames), (Container::Wav, frames), "a little past a placeholder");
    }
}

#[test]
fn what_a_container_cannot_hold_is_refused_by_name() {
    for (spec, cause) in [
        (spec(Flac, F32, 2), "float"),
        (spec(Flac, I16, 9), "8 channels"),
        (OutputSpec { rate_hz: 1_536_000, ..spec(Flac, I16, 2) }, "rate"),
        (OutputSpec { frames: Some(1 << 30), ..spec(Aiff, I16, 2) }, "4 GB"),
        (spec(Wav, I16, 0), "0 channels"),
    ] {
        assert!(spec.check().unwrap_err().to_string().contains(cause), "{cause}");
    }
}

#[test]
fn flac_keeps_full_scale_stereo_exactly() {
    let folder = Folder::new();
    for format in [I8, I16, I24, I32] {
        let (low, high) = (-1.0, 1.0 - 0.5f64.powi(format.bits() as i32 - 1));
        let related = |sign: f64| {
            signal(4096, 1, format.bits()).into_iter().flat_map(move |sample| [sample, sign * sample])
        };
        let extremes = [[low, high, high, low], [low; 4], [low, low, high, high], [0.0; 4]]
            .map(|frames| frames.repeat(2048));
        let samples: Vec<_> = related(1.0).chain(related(-1.0)).chain(extremes.concat()).collect();
        folder.write("out.flac", spec(Flac, format, 2), &Metadata::default(), &samples);
        folder.run("flac --test out.flac");
        assert_close(&read_all(&mut open(&folder.read("out.flac"))), &samples, 0.0, &format.to_string());
    }
}

#[test]
fn flac_takes_any_rate_that_it_can_state() {
    let folder = Folder::new();
    for rate_hz in [100, 35_467, 96_001, 768_000] {
        folder.write(
            "out.flac",
            OutputSpec { rate_hz, ..spec(Flac, I16, 2) },
            &Metadata::default(),
            &signal(100, 2, 16),
        );
        folder.run("flac --test out.flac");
        assert_eq!(
            Reader::from_seekable(File::open(folder.path("out.flac")).unwrap()).unwrap().info().rate_hz,
            rate_hz
        );
    }
}

#[test]
fn a_full_disk_is_an_error_in_every_container() {
    for container in CONTAINERS {
        let disk: Box<dyn Write + Send> = Box::new(Cursor::new([0; 6000]));
        let mut writer = Writer::to_pipe(disk, spec(container, I16, 1), &Metadata::default()).unwrap();
        let noise: Vec<_> = (0..9000).map(|index| index * index * 13 % 30_011).collect();
        let result = writer.write_integers(&noise).and_then(|()| writer.finish());
        assert!(matches!(result, Err(resinc_formats::Error::Io(_))), "{container}: {result:?}");
    }
}
