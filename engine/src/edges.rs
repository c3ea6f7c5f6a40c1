//! What becomes of a stream's two ends.

/// A filter reaches past both ends of a stream. This says what it finds there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Edges {
    /// Silence, and the output lasts as long as the input. Right for a sound that starts and ends in silence.
    #[default]
    Silence,
    /// The sound as linear prediction continues it, so that a clip cut from the middle of a sound does
    /// not ring at its ends. The output lasts as long as the input.
    ///
    /// It is for files: a [`Converter`](crate::Converter) writes nothing until it has read 16 384 frames or
    /// is finished, and each end takes some milliseconds for each channel.
    Predict,
    /// Silence, and the output goes on until the filters have rung out. Minimum phase makes a sound
    /// about a dozen frames late, and this keeps those frames.
    Ring,
}

impl Edges {
    /// Every choice.
    pub const ALL: &[Self] = &[Self::Silence, Self::Predict, Self::Ring];

    /// The name that [`str::parse`] reads.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Silence => "silence",
            Self::Predict => "predict",
            Self::Ring => "ring",
        }
    }
}
