//! Fits a loop to a whole number of output frames, and says when one will not fit.

use std::ops::Range;

use crate::formats::metadata::{Loop, LoopKind};

/// A short loop is repeated until the ratio need bend by no more than this.
const MOST_BEND_CENTS: f64 = 0.25;
/// A loop this near to an end of its file has the filter's ringing in it.
const RINGING_FRAMES: u64 = 64;

/// A stretch of the input that repeats, and what it becomes.
#[derive(Clone, Debug, PartialEq)]
pub struct FittedLoop {
    /// The input's frames.
    pub span: Range<u64>,
    /// How many times those are played in one period of the output.
    pub repeats: u64,
    /// The length of that period.
    pub output_frames: u64,
}

impl FittedLoop {
    /// A whole file, played once. `ratio` is output frames to input frames.
    pub fn whole(frames: u64, ratio: (u64, u64)) -> Self {
        Self { span: 0..frames, repeats: 1, output_frames: scaled(frames, ratio).max(1) }
    }

    /// A sampler's loop, which must stay in tune.
    pub fn in_tune(span: Range<u64>, ratio: (u64, u64)) -> Self {
        let frames = span.end - span.start;
        let fitted = |repeats| Self { span: span.clone(), repeats, ..Self::whole(frames * repeats, ratio) };
        let mut candidates = (1..).map(fitted);
        let found = candidates.find(|fitted| {
            let (up, down) = fitted.ratio();
            (1200.0 * (value((up, down)) / value(ratio)).log2()).abs() <= MOST_BEND_CENTS
        });
        found.expect("a long enough loop needs no bend")
    }

    /// The bent ratio of output frames to input frames.
    pub fn ratio(&self) -> (u64, u64) {
        (self.output_frames, self.repeats * self.period_frames())
    }

    pub fn period_frames(&self) -> u64 {
        self.span.end - self.span.start
    }

    /// The input frames that repeating adds.
    pub fn inserted_frames(&self) -> u64 {
        (self.repeats - 1) * self.period_frames()
    }
}

/// `frames` times `ratio`, rounded as the engine rounds a length.
pub fn scaled(frames: u64, (up, down): (u64, u64)) -> u64 {
    let frames = (2 * u128::from(frames) * u128::from(up) + u128::from(down)) / (2 * u128::from(down));
    u64::try_from(frames).unwrap_or(u64::MAX)
}

fn value((up, down): (u64, u64)) -> f64 {
    up as f64 / down as f64
}

/// The frames of the first loop that can be fitted, in a file of `frames`.
pub fn first_span(loops: &[Loop], frames: Option<u64>) -> Option<Range<u64>> {
    let goes_one_way = |declared: &&Loop| matches!(declared.kind, LoopKind::FORWARD | LoopKind::BACKWARD);
    loops.iter().filter(goes_one_way).map(|declared| span(declared, frames)).find(|span| !span.is_empty())
}

/// Samplers stop a loop at the end of the file, and many programs write its end one frame too far.
fn span(declared: &Loop, frames: Option<u64>) -> Range<u64> {
    declared.start..declared.end.min(frames.unwrap_or(u64::MAX))
}

/// A warning for each loop that `ratio` spoils, but for the one that was `fitted`.
pub fn clicks(loops: &[Loop], frames: u64, ratio: (u64, u64), fitted: Option<&Range<u64>>) -> Vec<String> {
    let curable = first_span(loops, Some(frames));
    let warning = |(declared, number): (&Loop, usize)| {
        let span =
            Some(span(declared, Some(frames))).filter(|span| !span.is_empty() && Some(span) != fitted)?;
        let length = (span.end - span.start) as f64 * value(ratio);
        let why = if (length - length.round()).abs() > 1e-6 {
            format!("it becomes {length:.2} frames long")
        } else if span.start < RINGING_FRAMES || frames - span.end < RINGING_FRAMES {
            "it reaches an end of the file".into()
        } else {
            return None;
        };
        let advice = match declared.kind {
            _ if curable.as_ref() == Some(&span) => "--keep-loops makes it seamless",
            LoopKind::FORWARD | LoopKind::BACKWARD => "only a file's first loop can be made seamless",
            _ => "only a loop that plays one way can be made seamless",
        };
        Some(format!(
            "loop {number}, frames {}..{}, will click, as {why}: {advice}",
            span.start,
            span.end - 1
        ))
    };
    loops.iter().zip(1..).filter(|_| ratio.0 != ratio.1).filter_map(warning).collect()
}

#[test]
fn a_loop_of_any_length_stays_in_tune_and_grows_little() {
    for frames in (1..3000).chain([44_099, 1 << 33]) {
        for ratio in [(48_000, 44_100), (44_100, 96_000), (8000, 192_000)] {
            let fitted = FittedLoop::in_tune(7..7 + frames, ratio);
            assert!((value(fitted.ratio()) / value(ratio) - 1.0).abs() < 1.5e-4, "{fitted:?}");
            assert!(fitted.repeats == 1 || fitted.output_frames < 7000, "{fitted:?}");
        }
    }
}
