//! Takes the dither out of digital silence.

/// Under the step of any integer format, and over what a resampler's rounding leaves in silence.
const SILENT: f64 = 1.0 / (1_u64 << 32) as f64;
/// A waveform may rest on zero for a few samples, and those keep their dither.
const LEAST_FRAMES: u8 = 32;

/// Follows one stream of interleaved samples, each channel on its own.
pub struct SilenceGate {
    /// For how many frames each channel has been silent, as far as that matters.
    silent_frames: Vec<u8>,
}

impl SilenceGate {
    /// A gate for a stream that follows silence.
    pub fn new(channels: usize) -> Self {
        Self { silent_frames: vec![LEAST_FRAMES; channels] }
    }

    /// Zeroes the `integers` that were made of silent stretches of `samples`.
    pub fn run(&mut self, samples: &[f64], integers: &mut [i32]) {
        let channels = self.silent_frames.len();
        for (samples, integers) in samples.chunks(channels).zip(integers.chunks_mut(channels)) {
            for ((sample, integer), frames) in samples.iter().zip(integers).zip(&mut self.silent_frames) {
                *frames = if sample.abs() < SILENT { frames.saturating_add(1) } else { 0 };
                if *frames > LEAST_FRAMES {
                    *integer = 0;
                }
            }
        }
    }
}
