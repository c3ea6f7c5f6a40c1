//! What a controller is told, and what it answers.

use super::clock::Stamp;

/// What stays the same while an input is open.
#[derive(Clone, Copy, Debug)]
pub struct InputTiming {
    pub rate_hz: u32,
    /// The size of callback that was asked for.
    pub block_frames: u32,
    /// How far the resampler reads ahead of what it plays.
    pub lookahead_frames: usize,
    /// The input's pace when it was last open.
    pub expected_pace: f64,
}

/// An input callback has run.
#[derive(Clone, Copy, Debug, Default)]
pub struct Arrival {
    /// It counts every frame so far.
    pub stamp: Stamp,
    /// When, by the host's account, that count was reached at the converter.
    pub captured_s: Option<f64>,
}

/// One block of an output, as its controllers need to know it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cue {
    pub now_s: f64,
    /// When the block's first frame, and the frame after its last, are due to be asked for.
    pub start_s: f64,
    pub end_s: f64,
    /// How long after that they are heard.
    pub host_s: f64,
    /// The whole latency at which all inputs are to be heard.
    pub aim_s: f64,
    /// How much shorter the output's queue has just become.
    pub shortened_s: f64,
    pub pace: f64,
    pub memory_s: f64,
    pub suspects_slip: bool,
    pub may_start: bool,
    pub is_recording: bool,
}

/// What to do with one block of output. Frames are counted in the input, from its first.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Decision {
    /// Play no input, and discard what comes before this frame.
    Rest { keep_from: u64 },
    /// Begin to play at this frame, or cross over to it.
    Start { frame: u64, speed: f64 },
    /// Play on, and reach this speed by the end of the block.
    Continue { speed: f64 },
}

/// Every break in the sound.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Gaps {
    /// Times that the input was not there to be played.
    pub underruns: u64,
    /// Times that some of it was skipped, to keep the latency.
    pub skips: u64,
}
