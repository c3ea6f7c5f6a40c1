//! Which links of a route run as one stage of FFT blocks, and how large those are.

use std::ops::Range;

use super::predicted::FIT_FRAMES;
use super::route::{Route, ratio, response_frames};
use crate::fraction::lowest_terms;
use crate::stages::{Blocks, Link};
use crate::{Edges, Schedule, Setup, SetupError};

pub(super) struct Choice {
    /// The run of links that FFT blocks stand for, if any do.
    pub(super) fourier: Option<(Range<usize>, Blocks)>,
    /// The most that the output then trails the input.
    pub(super) max_lag_frames: usize,
}

/// The quickest blocks that the set-up's schedule and lag allow.
pub(super) fn choose(setup: &Setup, route: &Route) -> Result<Choice, SetupError> {
    let is_predicted = setup.edges == Edges::Predict && !route.links.is_empty();
    let gathered = if is_predicted { FIT_FRAMES as f64 * ratio(&route.links) } else { 0.0 };
    let least = (route.direct_lag_frames() + gathered).ceil() as usize;
    let asked = setup.max_lag_frames.unwrap_or(usize::MAX);
    let spare_frames = asked.checked_sub(least).ok_or(SetupError::Lag { asked, least })?;

    let runs = if setup.schedule == Schedule::Throughput { &route.band_limited[..] } else { &[] };
    let choice = runs.iter().find_map(|run| {
        let (links, later_ratio) = (&route.links[run.clone()], ratio(&route.links[run.end..]));
        let (up, down) = factors(links)?;
        let blocks = Blocks::choose(up, down, response_frames(links))?;
        let blocks = blocks.within((spare_frames as f64 / later_ratio) as usize)?;
        let max_lag_frames = least + (blocks.lag_frames() as f64 * later_ratio).ceil() as usize;
        Some(Choice { fourier: Some((run.clone(), blocks)), max_lag_frames })
    });
    Ok(choice.unwrap_or(Choice { fourier: None, max_lag_frames: least }))
}

fn factors(links: &[Link]) -> Option<(u64, u64)> {
    links.iter().map(Link::factors).try_fold((1_u64, 1_u64), |(up, down), factors| {
        Some(lowest_terms(up.checked_mul(factors.0)?, down.checked_mul(factors.1)?))
    })
}
