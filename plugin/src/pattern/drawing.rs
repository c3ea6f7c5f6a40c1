//! A pattern, as it is drawn.

use super::lane::{BEAT_TICKS, Lane, LaneKind};

#[derive(Clone, Debug, PartialEq)]
pub struct Pattern {
    pub name: String,
    pub length: Length,
    /// Of the metre that it was drawn in.
    pub bar_ticks: i32,
    /// In another metre it is stretched to fit the bars. Otherwise its notes keep their lengths.
    pub stretches: bool,
    pub time: Lane,
    pub volume: Lane,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Length {
    Beats(i32),
    Bars(i32),
}

impl Length {
    pub const ALL: [(Self, &str); 5] = [
        (Self::Beats(1), "1/4"),
        (Self::Beats(2), "1/2"),
        (Self::Bars(1), "1 bar"),
        (Self::Bars(2), "2 bars"),
        (Self::Bars(4), "4 bars"),
    ];

    /// Its place in [`Self::ALL`].
    pub fn index(self) -> usize {
        Self::ALL.iter().position(|(length, _)| *length == self).unwrap_or(0)
    }

    pub fn ticks(self, bar_ticks: i32) -> i32 {
        match self {
            Self::Beats(beats) => beats * BEAT_TICKS,
            Self::Bars(bars) => bars * bar_ticks,
        }
    }
}

impl Pattern {
    pub const BLANK_NAME: &str = "Blank";
    pub const MAX_NAME_CHARACTERS: usize = 60;

    /// One that changes nothing.
    pub fn blank(length: Length, bar_ticks: i32) -> Self {
        let [time, volume] = [LaneKind::Time, LaneKind::Volume]
            .map(|kind| Lane::new(kind, Vec::new(), length.ticks(bar_ticks)));
        Self { name: Self::BLANK_NAME.into(), length, bar_ticks, stretches: false, time, volume }
    }

    pub fn ticks(&self) -> i32 {
        self.time.ticks()
    }

    pub fn lane_mut(&mut self, kind: LaneKind) -> &mut Lane {
        if kind == LaneKind::Time { &mut self.time } else { &mut self.volume }
    }

    /// The same picture over another length.
    pub fn with_length(&self, length: Length) -> Self {
        Self { length, ..self.with_lanes(|lane| lane.stretched(length.ticks(self.bar_ticks))) }
    }

    /// Redrawn as it plays in bars of `bar_ticks`.
    pub fn in_metre(&self, bar_ticks: i32) -> Self {
        let ticks = self.length.ticks(bar_ticks);
        let fit = |lane: &Lane| match self.stretches || ticks == self.ticks() {
            true => lane.stretched(ticks),
            false => lane.cut_or_carried(ticks),
        };
        Self { bar_ticks, ..self.with_lanes(fit) }
    }

    fn with_lanes(&self, change: impl Fn(&Lane) -> Lane) -> Self {
        Self { name: self.name.clone(), time: change(&self.time), volume: change(&self.volume), ..*self }
    }
}
