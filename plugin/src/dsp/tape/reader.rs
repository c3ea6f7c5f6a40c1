//! One read head, with the stretch of input that it reads.

use resinc_engine::{Head, SetupError};

use super::carriage::{Clearance, audibility};
use super::patterns::{Stroke, Trace};
use super::place::Place;
use crate::dsp::delay::DelayLine;
use crate::dsp::history::History;
use crate::dsp::smooth::Smoother;
use crate::dsp::spool::{self, Spool};
use crate::dsp::{CHUNK_FRAMES, Frame, scale};

/// A head that was held back near the input makes up this share of the distance with each frame.
const CATCH_UP: f64 = 0.01;

pub struct Reader {
    rate_hz: f64,
    head: Head,
    spool: Spool,
    clearance: Clearance,
    /// Without one, the head moves with the carriage.
    trace: Option<Trace>,
    lag_frames: f64,
    /// The lag that the stroke asked for.
    wanted_lag_frames: f64,
    audibility: Smoother,
    /// Holds the gain back until the head's output catches up with its motion.
    heard_gain: DelayLine<f32>,
    /// For each frame of the run that is about to be played.
    speeds: [f64; CHUNK_FRAMES],
    gains: [f32; CHUNK_FRAMES],
}

impl Reader {
    pub fn new(rate_hz: u32) -> Result<Self, SetupError> {
        let head = spool::tape(rate_hz, 0)?.head();
        let spool = Spool::new(rate_hz, CHUNK_FRAMES.max(head.run_up_frames()))?;
        Ok(Self {
            rate_hz: rate_hz.into(),
            clearance: Clearance::of(spool.tape()),
            trace: None,
            lag_frames: 0.0,
            wanted_lag_frames: 0.0,
            audibility: Smoother::control(rate_hz.into()),
            heard_gain: DelayLine::new(head.delay_frames()),
            speeds: [0.0; CHUNK_FRAMES],
            gains: [0.0; CHUNK_FRAMES],
            head,
            spool,
        })
    }

    pub fn clearance(&self) -> Clearance {
        self.clearance
    }

    pub fn delay_frames(&self) -> usize {
        self.head.delay_frames()
    }

    pub fn stroke(&self) -> Option<&Stroke> {
        self.trace.as_ref().map(Trace::stroke)
    }

    pub fn lag_frames(&self) -> f64 {
        self.lag_frames
    }

    /// For each frame of the last run.
    pub fn speeds(&self) -> &[f64] {
        &self.speeds
    }

    /// Starts on `stroke`, or else on the carriage. If the head is going forwards, its first outputs are already
    /// right: they are what it would have played on its way there.
    pub fn start(&mut self, history: &History, place: &Place, stroke: Option<Stroke>) {
        self.trace = stroke.map(|stroke| Trace::new(stroke, self.rate_hz));
        let drawn = self.trace.as_mut().map(|trace| trace.at(place)).unwrap_or_default();
        self.lag_frames = place.lag_frames + drawn.lag_frames;
        self.wanted_lag_frames = self.lag_frames;
        self.audibility.jump(audibility(place.motor_speed * drawn.speed));
        self.heard_gain.fill((self.audibility.value() * drawn.gain) as f32);

        // To arrive backwards, it would have to read input that has not been recorded yet.
        let speed = Some(place.speed * drawn.speed).filter(|speed| *speed > 0.0).unwrap_or(1.0);
        let speed = speed.min(self.clearance.top_speed(self.lag_frames));
        let position = place.frame as f64 - self.lag_frames;
        let positions = position - speed * self.head.run_up_frames() as f64..=position;
        self.spool.clear();
        let tape = self.spool.wound(positions, speed, history.end(), |first, run| history.read(first, run));
        self.head.run_up(tape, position, speed);
    }

    /// Follows the carriage to `place`, which is number `index` of the run.
    pub fn advance(&mut self, index: usize, place: &Place) {
        let (speed, loudness_speed, gain) = match &mut self.trace {
            None => (place.speed, place.motor_speed, 1.0),
            Some(trace) => {
                let drawn = trace.at(place);
                let before =
                    std::mem::replace(&mut self.wanted_lag_frames, place.lag_frames + drawn.lag_frames);
                let speed = 1.0 - (self.wanted_lag_frames - before) + CATCH_UP * (self.lag_frames - before);
                let top = self.clearance.top_speed(self.lag_frames);
                (
                    speed.min(top).min(1.0 + self.lag_frames).max(-top),
                    place.motor_speed * drawn.speed,
                    drawn.gain,
                )
            }
        };
        self.lag_frames += 1.0 - speed;
        self.speeds[index] = speed;
        self.gains[index] =
            self.heard_gain.next((gain * self.audibility.next(audibility(loudness_speed))) as f32);
    }

    /// Plays the run that [`Self::advance`] has prepared.
    pub fn play(&mut self, history: &History, output: &mut [Frame]) {
        let speeds = &self.speeds[..output.len()];
        let tape = self
            .spool
            .wound_for(self.head.position(), speeds, history.end(), |first, run| history.read(first, run));
        self.head.play_with(tape, output.as_flattened_mut(), |frame| speeds[frame as usize]);
        output.iter_mut().zip(self.gains).for_each(|(frame, gain)| *frame = scale(*frame, gain));
    }
}
