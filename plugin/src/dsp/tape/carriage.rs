//! Where the motor has taken a head, and how fast it may run there.

use resinc_engine::Tape;
use resinc_engine::limits::MAX_SPEED;

use crate::dsp::ease;

/// A faster head reads further ahead, so each of these speeds needs a distance from the input. The first needs
/// none: the latency covers it. Each leaves [`WOBBLE_SPEED`] to spare.
const SPEED_TIERS: [f64; 3] = [2.0, 4.0, MAX_SPEED];
const WOBBLE_SPEED: f64 = 0.25;
/// Below this speed the sound fades away, as it does from a real playback head.
const QUIET_SPEED: f64 = 0.05;
/// How long a waiting head takes to go from 1x to the motor's speed. At once, it would tick.
pub const SET_OFF_SECONDS: f64 = 0.002;

/// What sets a head's speed.
#[derive(Clone, Copy, PartialEq)]
pub enum Drive {
    Motor,
    /// Follows the input at 1x, and takes up the motor's speed around this frame.
    Waiting(i64),
    /// Keeps this speed while it is faded out, whatever the motor does.
    Coasting(f64),
}

/// How near the input a head may come at each speed.
#[derive(Clone, Copy)]
pub struct Clearance {
    /// How long an input frame takes to reach a head with no lag.
    pub lookahead_frames: usize,
    /// The lags from which the head may run at the second and the third of [`SPEED_TIERS`].
    tier_lag_frames: [f64; 2],
}

#[derive(Clone, Copy)]
pub struct Carriage {
    pub drive: Drive,
    /// Leaves out the wobble's share.
    pub lag_frames: f64,
    clearance: Clearance,
    set_off_frames: f64,
}

impl Clearance {
    pub fn of(tape: &Tape) -> Self {
        let [near, far, farthest] = SPEED_TIERS.map(|speed| tape.lookahead_frames(speed + WOBBLE_SPEED));
        let lookahead_frames = near + 1;
        let tier_lag = |lookahead: usize, speed| (lookahead - lookahead_frames) as f64 + speed + WOBBLE_SPEED;
        Self {
            lookahead_frames,
            tier_lag_frames: [tier_lag(far, SPEED_TIERS[1]), tier_lag(farthest, SPEED_TIERS[2])],
        }
    }

    /// The highest speed either way at this lag, with the wobble.
    pub fn top_speed(&self, lag_frames: f64) -> f64 {
        MAX_SPEED.min(self.top_motor_speed(lag_frames) + WOBBLE_SPEED)
    }

    /// It changes gradually, since a sudden change of speed would tick.
    fn top_motor_speed(&self, lag_frames: f64) -> f64 {
        let [near, far, farthest] = SPEED_TIERS;
        let [is_far, is_farthest] =
            self.tier_lag_frames.map(|tier_frames| ease(lag_frames / tier_frames - 1.0));
        near + (far - near) * is_far + (farthest - far) * is_farthest
    }
}

impl Carriage {
    pub fn new(rate_hz: u32, clearance: Clearance) -> Self {
        Self {
            drive: Drive::Motor,
            lag_frames: 0.0,
            clearance,
            set_off_frames: SET_OFF_SECONDS * f64::from(rate_hz),
        }
    }

    /// Goes to a lag, and returns the speed at which the head arrives there.
    pub fn place(&mut self, lag_frames: f64, drive: Drive, motor_speed: f64) -> f64 {
        (self.lag_frames, self.drive) = (lag_frames, drive);
        // To arrive backwards, it would have to read input that has not been recorded yet.
        if drive == Drive::Motor && motor_speed > 0.0 { self.allowed(motor_speed) } else { 1.0 }
    }

    /// The speed that its drive aims at.
    pub fn driven_speed(&self, motor_speed: f64) -> f64 {
        if let Drive::Coasting(speed) = self.drive { speed } else { motor_speed }
    }

    /// Moves on to input frame `frame`, and returns the speed on the way. The wobble adds `sway` to the lag.
    pub fn advance(&mut self, frame: i64, motor_speed: f64, sway: f64) -> f64 {
        let grip = match self.drive {
            // The change is centred on its frame, so the head ends up where a sudden one would have left it.
            Drive::Waiting(until) => ease(((frame - until) as f64 - 0.5) / self.set_off_frames + 0.5),
            _ => 1.0,
        };
        let lag_frames =
            (self.lag_frames + grip * (1.0 - self.allowed(self.driven_speed(motor_speed)))).max(0.0);
        let wanted = 1.0 - (lag_frames - self.lag_frames) - sway;
        let speed = wanted.clamp(-MAX_SPEED, MAX_SPEED);
        self.lag_frames = lag_frames + (wanted - speed);
        speed
    }

    /// Near the input a fast head is held back.
    fn allowed(&self, speed: f64) -> f64 {
        let near = SPEED_TIERS[0];
        if speed > 1.0 {
            speed.min(1.0 + (near - 1.0) * (self.lag_frames / self.clearance.tier_lag_frames[0]).sqrt())
        } else if speed < -near {
            speed.max(-self.clearance.top_motor_speed(self.lag_frames))
        } else {
            speed
        }
    }
}

/// The gain of a head at `speed`.
pub fn audibility(speed: f64) -> f64 {
    ease(speed.abs() / QUIET_SPEED)
}
