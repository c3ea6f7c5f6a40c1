//! Where a deck's carriage is, at one frame.

#[derive(Clone, Copy, Default)]
pub struct Place {
    /// The input frame under a head with no lag.
    pub frame: i64,
    /// With the wobble's share.
    pub lag_frames: f64,
    /// On the way here.
    pub speed: f64,
    /// What drives it, which the nearness of the input may have held back.
    pub motor_speed: f64,
}

impl Place {
    /// The input frame that it is over.
    pub fn position(&self) -> f64 {
        self.frame as f64 - self.lag_frames
    }
}
