//! Meters the highest point of the waveform, between the samples too.

mod oversampling;

use fearless_simd::{Level, dispatch};

use self::oversampling::{KERNELS, REACH, highest};

const SEGMENT_FRAMES: usize = 256;
/// Samples are limited to this, so that no sum overflows.
const HUGE: f32 = 1e30;

/// What lies beyond a track's first and last frames.
#[derive(Clone, Copy, PartialEq)]
pub enum Ends {
    /// Silence, so an abrupt start or end rings.
    Silent,
    /// The track itself.
    Looped,
    /// Other tracks. Next to the cuts only the samples count, so that a cut does not ring.
    Cut,
}

/// A true-peak meter for one track of interleaved samples.
pub struct TruePeak {
    channels: usize,
    ends: Ends,
    /// Interleaved frames not yet looked at, after [`REACH`] frames that lead up to them.
    waiting: Vec<f32>,
    /// A loop's first frames, which also follow its last.
    opening: Vec<f32>,
    peak: f32,
}

impl TruePeak {
    /// A segment is passed over if it cannot beat the peak by this much.
    pub const TOLERANCE_DB: f64 = 0.01;

    /// A meter that has measured nothing.
    pub fn new(channels: usize, ends: Ends) -> Self {
        let lead_frames = if ends == Ends::Silent { 2 * REACH } else { 0 };
        Self { channels, ends, waiting: vec![0.0; lead_frames * channels], opening: Vec::new(), peak: 0.0 }
    }

    /// Takes the track's next whole frames.
    pub fn measure(&mut self, samples: &[f64]) {
        let known = self.waiting.len();
        dispatch!(Level::new(), _ => append_narrowed(samples, &mut self.waiting));
        let added = &self.waiting[known..];
        let wanted = (2 * REACH * self.channels - self.opening.len()).min(added.len());
        self.opening.extend_from_slice(&added[..wanted]);
        self.scan(SEGMENT_FRAMES);
    }

    /// For a track with [`Ends::Cut`], the peak at its two ends if silence lay beyond them. Ask before finishing.
    pub fn ends_in_silence(&self) -> f64 {
        let silence = vec![0.0; 2 * REACH * self.channels];
        let is_short = self.opening.len() < silence.len();
        let after_opening = if is_short { &silence[..] } else { &[] };
        let ends =
            [[&silence, &self.opening, after_opening].concat(), [&self.waiting[..], &silence].concat()];
        let peaks =
            ends.map(|waiting| Self { waiting, ..Self::new(self.channels, Ends::Cut) }.finish() as f32);
        highest(peaks.into_iter()).into()
    }

    /// The peak, full scale being 1, or NaN if a sample was. The meter then starts afresh.
    pub fn finish(&mut self) -> f64 {
        self.peak = highest(self.opening.iter().chain(&self.waiting).copied().chain([self.peak]));
        let tail_samples = 2 * REACH * self.channels;
        match self.ends {
            Ends::Silent => self.waiting.resize(self.waiting.len() + tail_samples, 0.0),
            // A period shorter than the kernel must come round several times.
            Ends::Looped => self.waiting.extend(self.opening.iter().cycle().take(tail_samples)),
            Ends::Cut => {}
        }
        self.scan(1);
        std::mem::replace(self, Self::new(self.channels, self.ends)).peak.into()
    }

    /// Looks at the waiting frames in segments, while there are enough for one of `least_frames`.
    fn scan(&mut self, least_frames: usize) {
        let (channels, kernels) = (self.channels, &*KERNELS);
        let context = (2 * REACH - 1) * channels;
        let mut start = 0;
        while self.waiting.len() >= start + context + least_frames * channels {
            let end = self.waiting.len().min(start + context + SEGMENT_FRAMES * channels);
            let segment = &self.waiting[start..end];
            self.peak = dispatch!(Level::new(), simd => kernels.raise(simd, self.peak, segment, channels));
            start = end - context;
        }
        self.waiting.drain(..start);
    }
}

#[inline(always)]
fn append_narrowed(samples: &[f64], narrowed: &mut Vec<f32>) {
    narrowed.extend(samples.iter().map(|&sample| (sample as f32).clamp(-HUGE, HUGE)));
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    fn peak_db(samples: &[f64], channels: usize, ends: Ends) -> f64 {
        let mut meter = TruePeak::new(channels, ends);
        samples.chunks(111 * channels).for_each(|block| meter.measure(block));
        20.0 * meter.finish().log10()
    }

    #[test]
    fn a_tone_reads_its_amplitude_wherever_its_samples_fall() {
        for (cycles, frames) in [(1, 4), (1, 3), (2, 5), (9, 20), (1, 48), (100, 800)] {
            for phase in (0..24).map(|step| f64::from(step) * PI / 24.0) {
                let at = |frame| (2.0 * PI * f64::from(cycles * frame) / f64::from(frames) + phase).sin();
                let stereo: Vec<_> = (0..frames).flat_map(|frame| [0.1, at(frame)]).collect();
                let peak_db = peak_db(&stereo, 2, Ends::Looped);
                assert!(peak_db.abs() < 0.04, "{cycles}/{frames} at {phase}: {peak_db}");
            }
        }
    }

    /// Cases 15 to 19, with the tolerance that the EBU gives. Each tone fades in and out over 10 ms.
    #[test]
    fn tones_meet_tech_3341() {
        let cases =
            [(4.0, 0.0, 0.5), (4.0, 45.0, 0.5), (6.0, 60.0, 0.5), (8.0, 67.5, 0.5), (4.0, 45.0, 1.41_f64)];
        for (period_frames, degrees, amplitude) in cases {
            let fade = |frame: f64| (frame.min(4800.0 - frame) / 480.0).min(1.0);
            let at = |frame| fade(frame) * (2.0 * PI * (frame / period_frames + degrees / 360.0)).sin();
            let samples: Vec<_> = (0..4800).map(|frame| amplitude * at(frame.into())).collect();
            let error_db = peak_db(&samples, 1, Ends::Silent) - (20.0 * amplitude.log10()).round();
            assert!((-0.4..=0.2).contains(&error_db), "{period_frames} at {degrees}: {error_db}");
        }
    }

    #[test]
    fn a_cut_track_can_say_how_its_ends_would_ring() {
        for samples in
            [vec![1.0; 5], [vec![1.0; 60], vec![0.0; 600]].concat(), (0..900).map(f64::from).collect()]
        {
            let mut meter = TruePeak::new(1, Ends::Cut);
            meter.measure(&samples);
            let alone_db = 20.0 * meter.ends_in_silence().max(meter.finish()).log10();
            assert!((alone_db - peak_db(&samples, 1, Ends::Silent)).abs() < 0.02, "{}", samples.len());
        }
    }

    #[test]
    fn a_nan_anywhere_is_not_passed_over() {
        for place in [0, 1000, 1999] {
            let mut samples = [0.5; 2000];
            samples[place] = f64::NAN;
            assert!(peak_db(&samples, 1, Ends::Cut).is_nan(), "{place}");
        }
    }

    #[test]
    fn only_an_end_in_silence_rings() {
        assert!(peak_db(&[1.0; 500], 1, Ends::Silent) > 1.0);
        assert!(peak_db(&[1.0; 500], 1, Ends::Cut).abs() < 1e-4);
        assert_eq!(peak_db(&[1.0], 1, Ends::Cut), 0.0);
        assert_eq!(peak_db(&[], 1, Ends::Looped), f64::NEG_INFINITY);
    }
}
