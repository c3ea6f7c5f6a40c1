//! All that a conversion asks of this crate, on any bytes. It is for the tests and the fuzzers, and panics on a fault.

use std::io::{self, Cursor, Write};
use std::sync::{Arc, Mutex};

use crate::ffmpeg::log;
use crate::source::Source;
use crate::{
    Change, Metadata, OutputContainer, OutputSpec, Reader, SampleFormat, Timing, Warning, Writer, foreign,
};

/// A pipe that keeps what it is sent.
#[derive(Clone, Default)]
struct Capture(Arc<Mutex<Vec<u8>>>);

impl Write for Capture {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The bytes that writing `samples`, with full scale at 1, sends down a pipe.
pub fn piped(spec: OutputSpec, metadata: &Metadata, samples: &[f64]) -> (Vec<u8>, Vec<Warning>) {
    let capture = Capture::default();
    let warnings =
        write_all(Writer::to_pipe(Box::new(capture.clone()), spec, metadata).unwrap(), spec, samples);
    (std::mem::take(&mut capture.0.lock().unwrap()), warnings)
}

/// Writes `samples`, with full scale at 1, and finishes the file.
pub fn write_all(mut writer: Writer, spec: OutputSpec, samples: &[f64]) -> Vec<Warning> {
    let full_scale = 2f64.powi(spec.format.bits() as i32 - 1);
    for piece in samples.chunks(1001 * spec.channels) {
        match spec.format.is_float() {
            true => writer.write_floats(piece),
            false => writer
                .write_integers(&piece.iter().map(|sample| (sample * full_scale) as i32).collect::<Vec<_>>()),
        }
        .unwrap();
    }
    writer.finish().unwrap()
}

/// What is parsed around a run of ffmpeg, without running it: the file, and the same bytes as if they were its log.
fn prepare_for_ffmpeg(bytes: &[u8]) {
    _ = foreign::is_joined_asf(Source::seekable(Box::new(Cursor::new(bytes.to_vec()))).unwrap());
    log::follow(bytes, |piece| assert!(piece.start_s.is_finite() && piece.seconds.is_finite()));
    let text = String::from_utf8_lossy(bytes);
    _ = (log::start_s(&text), log::last_line(&text, "a".as_ref()));
}

/// Nothing may panic or hang, no message may steer a terminal, and what is written must read back cleanly.
pub fn exercise(bytes: &[u8]) {
    if let Ok(mut reader) = Reader::from_pipe(Box::new(Cursor::new(bytes.to_vec()))) {
        read_some(&mut reader);
    }
    let mut reader = match Reader::from_seekable(Cursor::new(bytes.to_vec())) {
        Ok(reader) => reader,
        Err(error) => {
            prepare_for_ffmpeg(bytes);
            return assert_printable(error);
        }
    };
    // The length picks among the ways to read, so that each input costs only one.
    match bytes.len() % 7 {
        0 => reader.use_cores(2),
        1..4 => _ = reader.decimate_dsd(),
        _ => {}
    }
    read_some(&mut reader);
    for frame in [bytes.len() as u64 % 64, 40_000, u64::MAX] {
        // A lossy stream may have to be decoded all the way to get past its end, which is slow and shows nothing.
        if (frame < u64::MAX || reader.info().bits.is_some()) && reader.seek(frame).is_ok() {
            read_some(&mut reader);
        }
    }
    reader.warnings().iter().for_each(assert_printable);

    let info = reader.info();
    reader.metadata().timecode(info.rate_hz);
    let timings = [
        Timing::Resampled,
        Timing::Scaled { output_frames: 4096, input_frames: 3 },
        Timing::Fitted { output_frames: 7 },
        Timing::Relabelled,
        Timing::Curve,
    ];
    let change = Change {
        gain_db: -1.5,
        pull: ["25:23.976", "29.97:30", "none"][bytes.len() % 3].parse().ok(),
        ..Change::new(96_000, SampleFormat::I24, timings[bytes.len() % 5])
    };
    let mut remixed = Metadata::merged(&[(reader.metadata(), info.channels); 2]);
    remixed.remix(2 * info.channels, &[vec![1], vec![0, 1], Vec::new()]);
    let (metadata, warnings) = reader.metadata().rescaled(info, &change);
    warnings.iter().for_each(assert_printable);
    for container in [OutputContainer::Wav, OutputContainer::Aiff, OutputContainer::Flac] {
        let spec = OutputSpec {
            container,
            format: change.format,
            rate_hz: change.rate_hz,
            channels: 1,
            frames: Some(1),
        };
        let (written, warnings) = piped(spec, &metadata, &[0.5]);
        warnings.iter().for_each(assert_printable);
        let (mut reader, mut samples) = (Reader::from_seekable(Cursor::new(written)).unwrap(), [0.0; 2]);
        assert_eq!(
            (reader.read(&mut samples).unwrap(), samples[0], reader.warnings()),
            (1, 0.5, &[][..]),
            "{container}"
        );
        assert_eq!(reader.metadata().pictures.len(), metadata.pictures.len(), "{container}");
    }
}

fn read_some(reader: &mut Reader) {
    if let Err(error) = reader.read(&mut [0.0; 4096]) {
        assert_printable(error);
    }
}

fn assert_printable(message: impl ToString) {
    assert!(!message.to_string().contains(char::is_control), "{:?}", message.to_string());
}
