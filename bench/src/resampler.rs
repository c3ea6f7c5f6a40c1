//! The one interface that every converter is put behind.

/// A sample type that every converter takes.
pub trait Float: resinc_engine::Sample + rubato::Sample + Into<f64> {
    const SMALLEST_NORMAL: f64;

    fn nearest(value: f64) -> Self;
}

impl Float for f32 {
    const SMALLEST_NORMAL: f64 = f32::MIN_POSITIVE as f64;

    fn nearest(value: f64) -> Self {
        value as f32
    }
}

impl Float for f64 {
    const SMALLEST_NORMAL: f64 = f64::MIN_POSITIVE;

    fn nearest(value: f64) -> Self {
        value
    }
}

/// A streaming converter. A buffer is one vector per channel, or a single interleaved one.
pub trait Resampler<S> {
    /// Takes a whole block, and returns the frames written.
    fn process(&mut self, input: &[Vec<S>], output: &mut [Vec<S>]) -> usize;

    /// Steps to a speed within the job's range.
    fn set_speed(&mut self, _speed: f64) {
        unreachable!("this converter's ratio is fixed");
    }
}
