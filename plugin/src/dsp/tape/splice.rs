//! The crossfades from one source to the next.
//!
//! Each new source fades in over whatever is being heard, so a splice need not wait for the one before it.

use crate::dsp::smooth::FadeIn;
use crate::dsp::{CHUNK_FRAMES, Frame, SILENCE, blend};

/// More than ever overlap, unless settings change every millisecond.
const MAX_LAYERS: usize = 6;

/// The sources that are heard, oldest first. The first is at full level, under the others.
pub struct Splices<Source> {
    layers: Vec<(Source, FadeIn)>,
}

impl<Source: Copy + PartialEq> Splices<Source> {
    pub fn new(source: Source) -> Self {
        let mut splices = Self { layers: Vec::with_capacity(MAX_LAYERS) };
        splices.rest_on(source);
        splices
    }

    pub fn rest_on(&mut self, source: Source) {
        self.layers.clear();
        self.layers.push((source, FadeIn::DONE));
    }

    /// The source that will be left when the crossfades are over.
    pub fn newest(&self) -> Source {
        self.layers[self.layers.len() - 1].0
    }

    pub fn is_heard(&self, source: Source) -> bool {
        self.layers.iter().any(|layer| layer.0 == source)
    }

    pub fn is_resting(&self) -> bool {
        self.layers.len() == 1
    }

    pub fn has_room(&self) -> bool {
        self.layers.len() < MAX_LAYERS
    }

    /// Fades `source` in. Ask [`Self::has_room`] first, or this allocates.
    pub fn start(&mut self, source: Source, fade: FadeIn) {
        self.layers.push((source, fade));
    }

    /// The frames until a crossfade ends.
    pub fn frames_unchanged(&self) -> usize {
        self.layers[1..].iter().map(|(_, fade)| fade.frames_left()).min().unwrap_or(usize::MAX)
    }

    /// The frames until the newest source is all that is heard.
    pub fn frames_left(&self) -> usize {
        self.layers[self.layers.len() - 1].1.frames_left()
    }

    pub fn heard(&self) -> impl Iterator<Item = Source> {
        self.layers.iter().map(|(source, _)| *source)
    }

    /// Fills `output` with the mix of what each source plays, and drops those that a finished crossfade has covered.
    pub fn mix(&mut self, output: &mut [Frame], mut play: impl FnMut(Source, &mut [Frame])) {
        for (source, fade) in &mut self.layers {
            if fade.is_done() {
                play(*source, output);
            } else {
                let newer = &mut [SILENCE; CHUNK_FRAMES][..output.len()];
                play(*source, newer);
                output
                    .iter_mut()
                    .zip(newer)
                    .for_each(|(older, newer)| *older = blend(*older, *newer, fade.next()));
            }
        }
        let lowest_heard = self.layers.iter().rposition(|(_, fade)| fade.is_done()).unwrap_or(0);
        self.layers.drain(..lowest_heard);
    }
}
