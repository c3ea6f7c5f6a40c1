//! A file's samples, compressed without loss: as FLAC if they are whole numbers of 24 bits, and else deflated.

use std::io::{self, Cursor, Write};
use std::sync::{Arc, Mutex, PoisonError};

use miniz_oxide::deflate::compress_to_vec_zlib;
use miniz_oxide::inflate::decompress_to_vec_zlib_with_limit;
use resinc_formats::{Metadata, OutputContainer, OutputSpec, Reader, SampleFormat, Writer};

const FULL_SCALE: f32 = (1 << 23) as f32;
/// Higher levels take far longer, and gain nothing on audio.
const DEFLATE_LEVEL: u8 = 1;
const READ_SAMPLES: usize = 8192;

/// `samples` are interleaved.
pub fn pack(samples: &[f32], channels: usize) -> Vec<u8> {
    let whole = |sample: &f32| {
        let scaled = sample * FULL_SCALE;
        (scaled.fract() == 0.0 && (-FULL_SCALE..FULL_SCALE).contains(&scaled)).then_some(scaled as i32)
    };
    let integers: Option<Vec<_>> = samples.iter().map(whole).collect();
    integers.and_then(|integers| flac(&integers, channels).ok()).unwrap_or_else(|| {
        // The first bytes of every sample, then the second, and so on: the high ones have much in common.
        let planes = (0..4).flat_map(|byte| samples.iter().map(move |sample| sample.to_le_bytes()[byte]));
        compress_to_vec_zlib(&Vec::from_iter(planes), DEFLATE_LEVEL)
    })
}

/// None if `packed` is damaged, or holds more than `max_samples`.
pub fn unpack(packed: &Arc<[u8]>, max_samples: usize) -> Option<Vec<f32>> {
    if !packed.starts_with(b"fLaC") {
        let planes = decompress_to_vec_zlib_with_limit(packed, 4 * max_samples).ok()?;
        let count = planes.len() / 4;
        return Some(
            (0..count)
                .map(|index| f32::from_le_bytes([0, 1, 2, 3].map(|byte| planes[byte * count + index])))
                .collect(),
        );
    }
    let mut reader = Reader::from_seekable(Cursor::new(packed.clone())).ok()?;
    let (mut samples, block) = (Vec::new(), &mut vec![0.0; READ_SAMPLES]);
    while let frames @ 1.. = reader.read(block).ok().filter(|_| samples.len() <= max_samples)? {
        samples.extend(block[..frames * reader.info().channels].iter().map(|sample| *sample as f32));
    }
    reader.warnings().is_empty().then_some(samples)
}

fn flac(samples: &[i32], channels: usize) -> resinc_formats::Result<Vec<u8>> {
    let (container, format, frames) =
        (OutputContainer::Flac, SampleFormat::I24, (samples.len() / channels) as u64);
    // The project holds the true rate, which FLAC might not be able to.
    let spec = OutputSpec { container, format, rate_hz: 48_000, channels, frames: Some(frames) };
    let bytes = SharedBytes::default();
    let mut writer = Writer::to_pipe(Box::new(bytes.clone()), spec, &Metadata::default())?;
    writer.write_integers(samples)?;
    writer.finish()?;
    Ok(std::mem::take(&mut bytes.0.lock().unwrap_or_else(PoisonError::into_inner)))
}

/// A writer keeps its pipe, so what it wrote is read through a clone.
#[derive(Clone, Default)]
struct SharedBytes(Arc<Mutex<Vec<u8>>>);

impl Write for SharedBytes {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_a_release_packed_comes_back() {
        let integers: &[u8] = include_bytes!("../../tests/released/0.1.1/integers.packed");
        let floats: &[u8] = include_bytes!("../../tests/released/0.1.1/floats.packed");
        assert_eq!(unpack(&integers.into(), 4), Some(vec![0.5, -0.25, 0.125, 0.0]));
        assert_eq!(unpack(&floats.into(), 4), Some(vec![1.5, -0.1, 1e-9, 0.0]));
    }

    #[test]
    fn samples_come_back_to_the_bit_in_less_room() {
        let sine = |index: usize| (index as f32 * 0.01).sin() * 0.9;
        for (steps, channels, most_bytes) in [(32_768.0, 2, 1.0), (FULL_SCALE, 1, 2.0), (1e9, 2, 3.8)] {
            let samples: Vec<_> = (0..60_000).map(|index| (sine(index) * steps).round() / steps).collect();
            let packed: Arc<[u8]> = pack(&samples, channels).into();
            assert!((packed.len() as f64) < most_bytes * 60_000.0, "{steps}: {} bytes", packed.len());
            assert_eq!(unpack(&packed, 60_000), Some(samples));
            assert_eq!(
                [unpack(&packed, 50_000), unpack(&packed[..packed.len() / 2].into(), 60_000)],
                [None, None]
            );
        }
        for samples in [vec![1.0], vec![-1.0], vec![0.0; 3], vec![7.5, 1e-30]] {
            assert_eq!(unpack(&pack(&samples, 1).into(), 9), Some(samples));
        }
    }
}
