//! Reads a file for `resinc info`, and measures it.

use resinc_signal::level::{larger, largest};
use resinc_signal::true_peak::{Ends, TruePeak};

use crate::formats::{self, Reader};

/// A file, read as far as was asked.
pub struct Survey {
    pub reader: Reader,
    /// Counted if the audio was read, and otherwise as the header states.
    pub frames: Option<u64>,
    pub levels: Option<Levels>,
}

/// In decibels relative to full scale; silence is minus infinity.
pub struct Levels {
    pub channel_peaks_db: Vec<f64>,
    pub true_peak_db: f64,
    pub non_finite_samples: u64,
}

impl Levels {
    pub fn peak_db(&self) -> f64 {
        largest(self.channel_peaks_db.iter().copied())
    }
}

impl Survey {
    /// Without `reads_audio`, it has only what the header states.
    pub fn of(mut reader: Reader, reads_audio: bool) -> formats::Result<Self> {
        if !reads_audio {
            return Ok(Self { frames: reader.info().frames, reader, levels: None });
        }
        let (frames, levels) = measure(&mut reader)?;
        Ok(Self { reader, frames: Some(frames), levels: Some(levels) })
    }
}

/// Reads all of the audio, and returns its length too.
fn measure(reader: &mut Reader) -> formats::Result<(u64, Levels)> {
    let channels = reader.info().channels;
    let mut buffer = vec![0.0; (32_768 / channels) * channels];
    let (mut peaks, mut true_peak) = (vec![0.0; channels], TruePeak::new(channels, Ends::Silent));
    let (mut total_frames, mut non_finite_samples) = (0, 0);
    while let frames @ 1.. = reader.read(&mut buffer)? {
        let samples = &mut buffer[..frames * channels];
        for frame in samples.chunks_exact_mut(channels) {
            for (sample, peak) in frame.iter_mut().zip(&mut peaks) {
                if !sample.is_finite() {
                    (*sample, non_finite_samples) = (0.0, non_finite_samples + 1);
                } else if sample.abs() > *peak {
                    *peak = sample.abs();
                }
            }
        }
        true_peak.measure(samples);
        total_frames += frames as u64;
    }
    let decibels = |level: f64| 20.0 * level.log10();
    let true_peak_db = decibels(peaks.iter().copied().fold(true_peak.finish(), larger));
    Ok((
        total_frames,
        Levels {
            channel_peaks_db: peaks.into_iter().map(decibels).collect(),
            true_peak_db,
            non_finite_samples,
        },
    ))
}
