//! Where a head is and how it moves, in fixed point so that every block size gives the same path.

/// The fraction bits of a position.
const BITS: u32 = 64;
/// The fraction bits of an offset within a [`Path`].
pub(super) const OFFSET_BITS: u32 = 40;
/// A path's base is a multiple of this, and so a whole sample at every octave.
pub(super) const BASE_FRAMES: i64 = 1 << 13;
/// The farthest that a head may be sent: centuries of audio, and far from any overflow.
pub(super) const MAX_FRAME: i64 = 1 << 58;
const ONE: f64 = (1_u128 << BITS) as f64;

/// The times of consecutive reads, and of the one after them.
pub(super) struct Path {
    /// In input frames from the start of the recording.
    pub(super) base: i64,
    pub(super) offsets: Vec<i64>,
}

impl Path {
    /// Sets the base for a start at `position`, on a recording that begins at frame `origin`, and
    /// gives that position from the base.
    fn start(&mut self, position: i128, origin: i64) -> i128 {
        let frame = (position >> BITS) as i64 - origin;
        self.base = frame & !(BASE_FRAMES - 1);
        position - (i128::from(self.base + origin) << BITS)
    }
}

/// Positions are input frames. A tick is the time between two reads.
#[derive(Clone, Copy, Default)]
pub(super) struct Motion {
    position: i128,
    /// The distance of the next tick.
    velocity: i128,
    acceleration: i128,
    ramp_ticks: u64,
    final_velocity: i128,
}

/// At most 4096 frames, so the quick conversion through 64 bits is enough.
fn distance(frames: f64) -> i128 {
    i128::from((frames * (1_u64 << 50) as f64) as i64) << (BITS - 50)
}

fn offset(position: i128) -> i64 {
    (position >> (BITS - OFFSET_BITS)) as i64
}

/// The offsets of `position + n·velocity + n(n - 1)/2·acceleration`. The bits below an offset are
/// summed apart, so that the loop is exact in 64-bit vectors.
#[inline(always)]
fn parabola(offsets: &mut [i64], terms: [i128; 3]) {
    const LOW_BITS: u32 = BITS - OFFSET_BITS;
    let (high, low) = (terms.map(offset), terms.map(|term| i64::from(term as u32 & ((1 << LOW_BITS) - 1))));
    for (tick, slot) in (0..offsets.len() as u32).zip(offsets) {
        let (line, curve) = (i64::from(tick), i64::from(tick.wrapping_mul(tick.wrapping_sub(1)) / 2));
        let sum = |[start, slope, bend]: [i64; 3]| {
            start.wrapping_add(line.wrapping_mul(slope)).wrapping_add(curve.wrapping_mul(bend))
        };
        *slot = sum(high).wrapping_add(sum(low) >> LOW_BITS);
    }
}

impl Motion {
    pub(super) fn position(&self) -> f64 {
        self.position_from(0)
    }

    /// Exact however long the head has run, since the subtraction comes first.
    pub(super) fn position_from(&self, frame: i64) -> f64 {
        (self.position - (i128::from(frame) << BITS)) as f64 / ONE
    }

    pub(super) fn seek(&mut self, frame: f64) {
        self.position = (frame.clamp(-MAX_FRAME as f64, MAX_FRAME as f64) * ONE) as i128;
    }

    fn instant_velocity(&self) -> i128 {
        self.velocity - self.acceleration / 2
    }

    pub(super) fn frames_per_tick(&self) -> f64 {
        self.instant_velocity() as f64 / ONE
    }

    pub(super) fn is_still(&self) -> bool {
        self.velocity == 0 && self.ramp_ticks == 0
    }

    /// Changes the speed evenly over `ticks`, or at once if there are none.
    pub(super) fn ramp(&mut self, frames_per_tick: f64, ticks: u64) {
        let from = self.instant_velocity();
        (self.final_velocity, self.ramp_ticks) = (distance(frames_per_tick), ticks);
        self.acceleration = (self.final_velocity - from).checked_div(ticks.into()).unwrap_or(0);
        // A tick covers the distance of the speed at its middle, which makes the sum the integral.
        self.velocity = if ticks == 0 { self.final_velocity } else { from + self.acceleration / 2 };
    }

    /// The speed at which the ramp ends, and the ticks until then.
    pub(super) fn goal(&self) -> (f64, u64) {
        (self.final_velocity as f64 / ONE, self.ramp_ticks)
    }

    /// The motion as it will be after `ticks`.
    pub(super) fn after(&self, ticks: u64) -> Self {
        let ramp = ticks.min(self.ramp_ticks);
        let (ramped, steady) = (i128::from(ramp), i128::from(ticks - ramp));
        let travel = ramped * self.velocity
            + ramped * (ramped - 1) / 2 * self.acceleration
            + steady * self.final_velocity;
        let (velocity, acceleration) = match self.ramp_ticks - ramp {
            0 => (self.final_velocity, 0),
            _ => (self.velocity + ramped * self.acceleration, self.acceleration),
        };
        Self {
            position: self.position + travel,
            velocity,
            acceleration,
            ramp_ticks: self.ramp_ticks - ramp,
            ..*self
        }
    }

    /// The whole frame at or before the position.
    pub(super) fn frame(&self) -> i64 {
        (self.position >> BITS) as i64
    }

    /// The position with `fraction_bits` bits of fraction, wrapped to 64 bits.
    pub(super) fn wrapped(&self, fraction_bits: u32) -> i64 {
        (self.position >> (BITS - fraction_bits)) as i64
    }

    /// Moves on by `ticks`, and writes the way to `path`.
    #[inline(always)]
    pub(super) fn trace(&mut self, ticks: usize, origin: i64, path: &mut Path) {
        let mut local = Self { position: path.start(self.position, origin), ..*self };
        let ramp_ticks = self.ramp_ticks.min(ticks as u64);
        let (ramp, steady) = path.offsets[..=ticks].split_at_mut(ramp_ticks as usize);
        if ramp_ticks > 0 {
            parabola(ramp, [local.position, local.velocity, local.acceleration]);
            local = local.after(ramp_ticks);
        }
        parabola(steady, [local.position, local.final_velocity, 0]);
        *self = self.after(ticks as u64);
    }

    /// Like [`Self::trace`], with the frames of each tick given. The last speed stays.
    pub(super) fn trace_along(&mut self, frames_per_tick: &[f64], origin: i64, path: &mut Path) {
        let start = path.start(self.position, origin);
        let mut position = start;
        path.offsets[0] = offset(position);
        for (slot, frames) in path.offsets[1..].iter_mut().zip(frames_per_tick) {
            position += distance(*frames);
            *slot = offset(position);
        }
        self.position += position - start;
        if let Some(last) = frames_per_tick.last() {
            self.ramp(*last, 0);
        }
    }
}
