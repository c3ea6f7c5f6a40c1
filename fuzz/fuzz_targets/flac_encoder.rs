//! Any samples must come back from FLAC as they went in. The first three bytes pick their layout.
#![no_main]

use std::io::Cursor;

use resinc_formats::SampleFormat::{I8, I16, I24, I32};
use resinc_formats::exercise::piped;
use resinc_formats::{Metadata, OutputContainer, OutputSpec, Reader};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [depth, channels, repeats, rest @ ..] = bytes else { return };
    let format = [I8, I16, I24, I32][usize::from(depth % 4)];
    let (channels, bits) = (usize::from(channels % 8) + 1, format.bits() as i32);
    let sample = |word: &[u8; 4]| f64::from(i32::from_le_bytes(*word) >> (32 - bits)) / 2f64.powi(bits - 1);
    // Repeats make whole blocks of a short input, and give the predictors something to find.
    let mut samples = Vec::from_iter(rest.as_chunks().0.iter().map(sample)).repeat(usize::from(*repeats) + 1);
    samples.truncate((samples.len() / channels).min(5000) * channels);

    let spec =
        OutputSpec { container: OutputContainer::Flac, format, rate_hz: 48_000, channels, frames: None };
    let (written, _) = piped(spec, &Metadata::default(), &samples);
    let mut reader = Reader::from_seekable(Cursor::new(written)).expect("it opens");
    let mut read = vec![0.0; samples.len() + channels];
    let frames = reader.read(&mut read).expect("it reads");
    assert!(read[..frames * channels] == samples && reader.warnings().is_empty());
});
