//! The crossfades from one source to the next.
//!
//! Each new source fades in over whatever is being heard, so a splice need not wait for the one before it.

use crate::dsp::smooth::FadeIn;

/// More than ever overlap, unless settings change every millisecond.
const MAX_LAYERS: usize = 6;

#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    Input,
    Deck(usize),
}

/// The sources that are heard, oldest first. The first is at full level, under the others.
pub struct Splices {
    layers: Vec<(Source, FadeIn)>,
}

impl Splices {
    pub fn new() -> Self {
        let mut splices = Self { layers: Vec::with_capacity(MAX_LAYERS) };
        splices.rest_on(Source::Input);
        splices
    }

    pub fn rest_on(&mut self, source: Source) {
        self.layers.clear();
        self.layers.push((source, FadeIn::DONE));
    }

    /// The source that will be left when the crossfades are over.
    pub fn newest(&self) -> Source {
        self.layers.last().map_or(Source::Input, |(source, _)| *source)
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

    pub fn layers(&mut self) -> &mut [(Source, FadeIn)] {
        &mut self.layers
    }

    /// Drops the sources that a finished crossfade has covered.
    pub fn drop_covered(&mut self) {
        let lowest_heard = self.layers.iter().rposition(|(_, fade)| fade.is_done()).unwrap_or(0);
        self.layers.drain(..lowest_heard);
    }
}
