//! One read head, with the stretch of input that it reads.

use resinc_engine::limits::MAX_SPEED;
use resinc_engine::{Head, SetupError};

use crate::dsp::delay::DelayLine;
use crate::dsp::history::History;
use crate::dsp::smooth::Smoother;
use crate::dsp::spool::{self, Spool};
use crate::dsp::{CHUNK_FRAMES, Frame, ease, scale};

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

pub struct Deck {
    pub drive: Drive,
    head: Head,
    spool: Spool,
    set_off_frames: f64,
    lookahead_frames: usize,
    /// The lags from which the head may run at the second and the third of [`SPEED_TIERS`].
    tier_lag_frames: [f64; 2],
    /// Leaves out the wobble's share.
    lag_frames: f64,
    gain: Smoother,
    /// Holds the gain back until the head's output catches up with its motion.
    heard_gain: DelayLine<f32>,
    /// For each frame of the run that is about to be played.
    speeds: [f64; CHUNK_FRAMES],
    gains: [f32; CHUNK_FRAMES],
}

impl Deck {
    pub fn new(rate_hz: u32) -> Result<Self, SetupError> {
        let head = spool::tape(rate_hz, 0)?.head();
        let spool = Spool::new(rate_hz, CHUNK_FRAMES.max(head.run_up_frames()))?;
        let [near, far, farthest] =
            SPEED_TIERS.map(|speed| spool.tape().lookahead_frames(speed + WOBBLE_SPEED));
        let lookahead_frames = near + 1;
        let tier_lag = |lookahead: usize, speed| (lookahead - lookahead_frames) as f64 + speed + WOBBLE_SPEED;
        Ok(Self {
            drive: Drive::Motor,
            set_off_frames: SET_OFF_SECONDS * f64::from(rate_hz),
            lookahead_frames,
            tier_lag_frames: [tier_lag(far, SPEED_TIERS[1]), tier_lag(farthest, SPEED_TIERS[2])],
            lag_frames: 0.0,
            gain: Smoother::control(rate_hz.into()),
            heard_gain: DelayLine::new(head.delay_frames()),
            speeds: [0.0; CHUNK_FRAMES],
            gains: [0.0; CHUNK_FRAMES],
            head,
            spool,
        })
    }

    /// How long an input frame takes to reach a head with no lag.
    pub fn lookahead_frames(&self) -> usize {
        self.lookahead_frames
    }

    /// How long it then takes to be heard.
    pub fn delay_frames(&self) -> usize {
        self.head.delay_frames()
    }

    pub fn lag_frames(&self) -> f64 {
        self.lag_frames
    }

    /// Puts the head `lag_frames` before `input_position`. If it is going forwards, its first outputs are
    /// already right: they are what it would have played on its way there.
    pub fn place(
        &mut self,
        history: &History,
        input_position: f64,
        lag_frames: f64,
        drive: Drive,
        speed: f64,
    ) {
        (self.lag_frames, self.drive) = (lag_frames, drive);
        self.gain.jump(audibility(speed));
        self.heard_gain.fill(audibility(speed) as f32);

        // To arrive backwards, it would have to read input that has not been recorded yet.
        let speed = if drive == Drive::Motor && speed > 0.0 { self.allowed(speed) } else { 1.0 };
        let position = input_position - lag_frames;
        let positions = position - speed * self.head.run_up_frames() as f64..=position;
        self.spool.clear();
        let tape = self.spool.wound(positions, speed, history.end(), |first, run| history.read(first, run));
        self.head.run_up(tape, position, speed);
    }

    /// Moves on to input frame `frame`, which is number `index` of the run. The wobble adds `sway` to the lag.
    pub fn advance(&mut self, index: usize, frame: i64, motor_speed: f64, sway: f64) {
        let (speed, grip) = match self.drive {
            Drive::Motor => (motor_speed, 1.0),
            Drive::Coasting(speed) => (speed, 1.0),
            // The change is centred on its frame, so the head ends up where a sudden one would have left it.
            Drive::Waiting(until) => {
                (motor_speed, ease(((frame - until) as f64 - 0.5) / self.set_off_frames + 0.5))
            }
        };
        let lag_frames = (self.lag_frames + grip * (1.0 - self.allowed(speed))).max(0.0);
        let wanted = 1.0 - (lag_frames - self.lag_frames) - sway;
        self.speeds[index] = wanted.clamp(-MAX_SPEED, MAX_SPEED);
        self.lag_frames = lag_frames + (wanted - self.speeds[index]);
        self.gains[index] = self.heard_gain.next(self.gain.next(audibility(speed)) as f32);
    }

    /// Plays the run that [`Self::advance`] has prepared.
    pub fn play(&mut self, history: &History, output: &mut [Frame]) {
        let speeds = &self.speeds[..output.len()];
        let (mut backwards, mut forwards) = (0.0, 0.0);
        for &speed in speeds {
            backwards = if speed < backwards { speed } else { backwards };
            forwards = if speed > forwards { speed } else { forwards };
        }
        let [first, last] =
            [backwards, forwards].map(|speed| self.head.position() + speed * speeds.len() as f64);
        let fastest = if backwards < 0.0 { backwards.min(-forwards) } else { forwards };
        let tape =
            self.spool.wound(first..=last, fastest, history.end(), |first, run| history.read(first, run));
        self.head.play_with(tape, output.as_flattened_mut(), |frame| speeds[frame as usize]);
        output.iter_mut().zip(self.gains).for_each(|(frame, gain)| *frame = scale(*frame, gain));
    }

    /// Near the input a fast head is held back. That is gradual, since a sudden change of speed would tick.
    fn allowed(&self, speed: f64) -> f64 {
        let [near, far, farthest] = SPEED_TIERS;
        let distance = |tier: usize| self.lag_frames / self.tier_lag_frames[tier];
        if speed > 1.0 {
            speed.min(1.0 + (near - 1.0) * distance(0).sqrt())
        } else if speed < -near {
            speed.max(
                -near - (far - near) * ease(distance(0) - 1.0) - (farthest - far) * ease(distance(1) - 1.0),
            )
        } else {
            speed
        }
    }
}

fn audibility(speed: f64) -> f64 {
    ease(speed.abs() / QUIET_SPEED)
}
