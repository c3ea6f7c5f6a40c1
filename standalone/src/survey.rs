//! Reads a file to the end, and measures it.

use std::sync::atomic::{AtomicBool, Ordering};

use resinc_signal::level::{larger, largest};
use resinc_signal::loudness::{Loudness, LoudnessMeter};
use resinc_signal::speakers;
use resinc_signal::true_peak::{Ends, TruePeak};

use crate::formats::{self, Reader, SampleFormat};

/// A file, read as far as was asked.
pub struct Survey {
    pub reader: Reader,
    /// Counted if the audio was read, and otherwise as the header states.
    pub frames: Option<u64>,
    pub levels: Option<Levels>,
}

/// Peaks are in decibels relative to full scale; silence is minus infinity.
pub struct Levels {
    pub channel_peaks_db: Vec<f64>,
    /// Of the sound itself, as when the file is one of a gapless album's.
    pub true_peak_db: f64,
    /// With the ringing that an abrupt start or end has in silence.
    pub true_peak_alone_db: f64,
    pub loudness_lufs: Option<f64>,
    pub loudness_range_lu: Option<f64>,
    /// Each channel's mean, full scale being 1.
    pub channel_offsets: Vec<f64>,
    pub non_finite_samples: u64,
    /// Of the samples alone, little-endian and signed, as FLAC sums them.
    pub audio_md5: String,
}

impl Levels {
    pub fn peak_db(&self) -> f64 {
        largest(self.channel_peaks_db.iter().copied())
    }

    /// The channels' mean that is furthest from zero.
    pub fn dc_offset(&self) -> f64 {
        self.channel_offsets
            .iter()
            .copied()
            .max_by(|one, other| one.abs().total_cmp(&other.abs()))
            .unwrap_or(0.0)
    }
}

impl Survey {
    /// Only what the header states.
    pub fn of_header(reader: Reader) -> Self {
        Self { frames: reader.info().frames, reader, levels: None }
    }

    /// Reads all of the audio. If it is cancelled, it has only what the header states.
    pub fn measure(mut reader: Reader, cancel: &AtomicBool) -> formats::Result<Self> {
        let (channels, format) = (reader.info().channels, reader.info().format);
        let speakers = speakers::of_mask(reader.metadata().channel_mask, channels);
        let mut loudness_meter = LoudnessMeter::new(&speakers, reader.info().rate_hz);
        let (mut peak_meter, mut checksum) = (TruePeak::new(channels, Ends::Cut), md5::Context::new());
        let (mut peaks, mut sums) = (vec![0.0; channels], vec![0.0; channels]);
        let (mut buffer, mut bytes) = (vec![0.0; (32_768 / channels) * channels], Vec::new());
        let (mut total_frames, mut non_finite_samples) = (0, 0);
        while let frames @ 1.. = reader.read(&mut buffer)? {
            if cancel.load(Ordering::Relaxed) {
                return Ok(Self::of_header(reader));
            }
            let samples = &mut buffer[..frames * channels];
            pack(samples, format, &mut bytes);
            checksum.consume(&bytes);
            for frame in samples.chunks_exact_mut(channels) {
                for ((sample, peak), sum) in frame.iter_mut().zip(&mut peaks).zip(&mut sums) {
                    if !sample.is_finite() {
                        (*sample, non_finite_samples) = (0.0, non_finite_samples + 1);
                    }
                    (*peak, *sum) = (sample.abs().max(*peak), *sum + *sample);
                }
            }
            peak_meter.measure(samples);
            loudness_meter.iter_mut().for_each(|meter| meter.measure(samples));
            total_frames += frames as u64;
        }

        let decibels = |level: f64| 20.0 * level.log10();
        let ends = peak_meter.ends_in_silence();
        let true_peak = peaks.iter().copied().fold(peak_meter.finish(), larger);
        let loudness = loudness_meter.as_mut().map(LoudnessMeter::take);
        let levels = Levels {
            channel_peaks_db: peaks.into_iter().map(decibels).collect(),
            true_peak_db: decibels(true_peak),
            true_peak_alone_db: decibels(larger(true_peak, ends)),
            loudness_lufs: loudness.as_ref().and_then(|loudness| loudness.integrated_lufs(0.0)),
            loudness_range_lu: loudness.as_ref().and_then(Loudness::range_lu),
            channel_offsets: sums.iter().map(|sum| sum / total_frames.max(1) as f64).collect(),
            non_finite_samples,
            audio_md5: format!("{:x}", checksum.finalize()),
        };
        Ok(Self { reader, frames: Some(total_frames), levels: Some(levels) })
    }
}

fn pack(samples: &[f64], format: SampleFormat, bytes: &mut Vec<u8>) {
    let (size, full_scale) = (format.bytes(), 2_f64.powi(format.bits() as i32 - 1));
    // Each sample is stored as 8 bytes, of which the next overwrites those that are too many.
    bytes.resize(samples.len() * size + 8, 0);
    for (index, &sample) in samples.iter().enumerate() {
        let word = match format {
            SampleFormat::F64 => sample.to_bits(),
            SampleFormat::F32 => (sample as f32).to_bits().into(),
            _ => (sample * full_scale).min(full_scale - 1.0) as i64 as u64,
        };
        bytes[index * size..][..8].copy_from_slice(&word.to_le_bytes());
    }
    bytes.truncate(samples.len() * size);
}
