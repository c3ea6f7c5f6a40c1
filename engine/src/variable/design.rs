//! Which baked parts a range of speeds needs.

use crate::baked::Baked;
use crate::bank::margins::{GLIDE_MARGIN, WIDE_MARGIN};
use crate::bank::{Stage, Table};
use crate::stages::Link;
use crate::{Phase, Setup, SetupError};

/// The highest step, in input frames per output frame, at which the first octave may be read: up to here,
/// all aliases fall where the sharp filter removes them. Each further octave serves twice the step.
pub(super) const OCTAVE_STEP: f64 = 3.0;
/// From this share of an octave's highest step on, the next octave is flat enough to take over.
pub(super) const CROSSFADE_FROM: f64 = 0.9;
/// Past this step, a stretched table costs more than the octaves that it saves.
const MAX_STRETCHED_STEP: f64 = 8.0;
/// Past this step, a lowered filter costs more than the reads that it saves.
const MAX_LOWERED_STEP: f64 = 1.25;

pub(super) struct Design {
    /// The tape's mipmap: each link makes one copy of the recording from the one before, first at twice the
    /// input's rate and then at half the last one's. With none, heads read the input itself.
    pub(super) octaves: Vec<Link>,
    pub(super) table: Table,
    /// Halves the rate of what a head reads. With none, heads read at the output rate.
    pub(super) after_head: Option<Link>,
}

impl Design {
    /// Serves every step up to `max_step`, in either direction.
    pub(super) fn general(baked: &Baked, max_step: f64) -> Result<Self, SetupError> {
        let mut octaves = vec![Link::Designed(baked.glide()?.clone())];
        for _ in 0..highest_octave(max_step) {
            octaves.push(Link::Designed(baked.octave()?.transposed()));
        }
        let after_head = Some(Link::Designed(baked.glide()?.transposed()));
        Ok(Self { octaves, table: baked.narrow()?.clone(), after_head })
    }

    /// Leaves out a sharp filter if the steps allow it.
    pub(super) fn for_steps(setup: &Setup, min_step: f64, max_step: f64) -> Result<Self, SetupError> {
        let baked = setup.baked()?;
        let general = Self::general(&baked, max_step)?;
        let margin = GLIDE_MARGIN * (1.0 - setup.quality.passband());
        if max_step <= 1.0 {
            // Ahead of the head, a tone does not move over the ripples, so the shorter filter does.
            let octaves = vec![Link::Designed(baked.sharp()?.clone())];
            return Ok(Self { octaves, after_head: None, ..general });
        }
        if max_step <= 1.0 + margin {
            return Ok(Self { after_head: None, ..general });
        }
        // One cutoff serves so narrow a range, so the filter can go ahead of the head, which then reads half as often.
        if max_step <= min_step * (1.0 + margin) && max_step <= MAX_LOWERED_STEP {
            let lowered = lowered(baked.glide()?, baked.narrow()?, max_step / (1.0 + margin));
            return Ok(Self { octaves: vec![Link::Designed(lowered)], after_head: None, ..general });
        }
        // The images of a falling rate lie above the output's band, so one filter removes them too.
        let stretch = max_step / 2.0 * (1.0 - WIDE_MARGIN);
        if min_step >= 1.0 - margin
            && max_step <= MAX_STRETCHED_STEP
            && stretch <= min_step / 2.0 * (1.0 + WIDE_MARGIN)
        {
            return Ok(Self { octaves: Vec::new(), table: baked.wide()?.stretched(stretch)?, ..general });
        }
        Ok(general)
    }

    /// A time that each link gives in its own input frames: summed over those ahead of the head in the
    /// tape's input frames, and for the one after it in output frames.
    pub(super) fn around_head(&self, frames_of: impl Fn(&Link) -> f64) -> [f64; 2] {
        [
            self.octaves.iter().rev().fold(0.0, |frames, link| frames / link.ratio() + frames_of(link)),
            self.after_head.as_ref().map_or(0.0, |link| frames_of(link) * link.ratio()),
        ]
    }
}

/// `stage` with its cutoff divided by `factor`: its taps, read that much more slowly through `table`.
fn lowered(stage: &Stage, table: &Table, factor: f64) -> Stage {
    let (taps, reach) = (stage.impulse_response(), table.taps() / 2);
    let middle = (taps.len() / 2) as f64;
    let wing = ((middle + reach as f64) * factor) as i64;
    // Intermediate phase must keep its origin a quarter of the way along.
    let (middle, ticks) = if stage.phase == Phase::Intermediate {
        let quarter = ((stage.origin() + reach as f64) * factor) as i64;
        (stage.origin(), -quarter..=3 * quarter)
    } else {
        (middle, -wing..=wing)
    };
    let at = |tick: i64| {
        // Linear phase stays symmetric to the bit, which lets the kernel fold it.
        let time = middle + if stage.phase == Phase::Linear { tick.abs() } else { tick } as f64 / factor;
        let near = taps.iter().enumerate().skip((time as usize).saturating_sub(reach)).take(2 * reach + 1);
        near.map(|(index, tap)| tap * table.at(time - index as f64)).sum::<f64>() / factor
    };
    Stage { phase: stage.phase, ..Stage::polyphase(stage.up, stage.down, Vec::from_iter(ticks.map(at))) }
}

/// The last octave that is heard at `step`.
pub(super) fn highest_octave(step: f64) -> usize {
    (0..u32::BITS as usize).find(|octave| step <= CROSSFADE_FROM * top_step(*octave)).unwrap_or(0)
}

/// The highest step that `octave` serves.
pub(super) fn top_step(octave: usize) -> f64 {
    OCTAVE_STEP * (1_u64 << octave) as f64
}
