//! Makes a pipe deliver as a device does.
//!
//! A writer that keeps time, such as a recorder, is a clock: its sound is passed on as it comes, and its drift is
//! followed. One that writes as fast as it can, such as a decoder, is held to the system's clock, and loses nothing.

use std::collections::VecDeque;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::Duration;

use crate::live::board::Notices;
use crate::live::bridge::sound::Splitter;
use crate::live::device::{Endpoint, Health, Moment, now_s};
use crate::live::error::Error;
use crate::live::pipe::{Piece, Pipe};

/// How long the writer is watched before anything is passed on.
const TRIAL_S: f64 = 0.3;
/// A writer that gets this far ahead of the system's clock keeps no time.
const MOST_LEAD_S: f64 = 1.5;
/// A writer may be this much fast, as one is that says 44.1 kHz and means 48.
const FASTEST_PACE: f64 = 1.1;
/// Silence before a held writer's sound, for the fade-in to fall on.
const LEAD_IN_S: f64 = 0.1;
const LOOK_EVERY: Duration = Duration::from_millis(50);

#[derive(Default)]
struct Shared {
    health: Health,
    /// Until the destinations are playing, a writer that can wait is made to.
    is_heard: AtomicBool,
    ended_s: OnceLock<f64>,
}

/// Dropping it stops the thread.
pub struct PipedInput {
    endpoint: Endpoint,
    shared: Arc<Shared>,
    troubles: Receiver<Piece>,
}

impl PipedInput {
    pub fn start(pipe: Pipe, endpoint: Endpoint, splitter: Splitter) -> Self {
        let (shared, (trouble, troubles)) = (Arc::<Shared>::default(), channel());
        let (rate_hz, queue) = (endpoint.format.rate_hz, VecDeque::new());
        let pacer =
            Pacer { pipe, rate_hz, splitter, queue, has_ended: false, shared: shared.clone(), trouble };
        thread::spawn(move || pacer.run());
        Self { endpoint, shared, troubles }
    }

    pub fn endpoint(&self) -> Endpoint {
        self.endpoint.clone().with_peak(self.shared.health.peak.load(Relaxed))
    }

    /// How often a held writer was not ready.
    pub fn xruns(&self) -> u64 {
        self.shared.health.xruns.load(Relaxed)
    }

    /// When its last sound was passed on. Silence follows.
    pub fn ended_s(&self) -> Option<f64> {
        self.shared.ended_s.get().copied()
    }

    pub fn note_heard(&self) {
        self.shared.is_heard.store(true, Relaxed);
    }

    /// Passes on its warnings, and fails if it broke.
    pub fn check(&self, name: &str, notices: &Notices) -> Result<(), Error> {
        for trouble in self.troubles.try_iter() {
            match trouble {
                Piece::Failure(error) => return Err(Error::file(name, error)),
                Piece::Warning(warning) => notices.say(format!("{name}: {warning}")),
                Piece::Sound(_) => {}
            }
        }
        Ok(())
    }
}

impl Drop for PipedInput {
    fn drop(&mut self) {
        self.shared.health.must_close.store(true, Relaxed);
    }
}

struct Pacer {
    pipe: Pipe,
    rate_hz: u32,
    splitter: Splitter,
    /// What came during the trial.
    queue: VecDeque<Vec<f32>>,
    has_ended: bool,
    shared: Arc<Shared>,
    trouble: Sender<Piece>,
}

impl Pacer {
    fn run(mut self) {
        if self.keeps_time() {
            self.follow();
        }
        self.hold();
    }

    fn keeps_time(&mut self) -> bool {
        let (mut began_s, mut queued_s) = (None, 0.0);
        while self.shared.health.is_open() && !self.has_ended && queued_s < MOST_LEAD_S {
            // One that is well ahead is given longer to show what it is.
            let trial_s = if queued_s > 2.0 * TRIAL_S { 3.0 * TRIAL_S } else { TRIAL_S };
            if began_s.is_some_and(|began_s| now_s() - began_s > trial_s) {
                return true;
            } else if let Some(sound) = self.receive(LOOK_EVERY) {
                began_s.get_or_insert_with(now_s);
                queued_s += self.seconds_of(&sound);
                self.queue.push_back(sound);
            }
        }
        false
    }

    /// Passes sound on as it comes, until the writer ends or gets too far ahead.
    fn follow(&mut self) {
        let (mut lead_s, mut last_s) = (0.0f64, now_s());
        while self.shared.health.is_open() && !self.has_ended && lead_s < 2.0 * MOST_LEAD_S {
            if let Some(sound) = self.queue.pop_front().or_else(|| self.receive(LOOK_EVERY)) {
                let since_s = -std::mem::replace(&mut last_s, now_s()) + last_s;
                lead_s = (lead_s - FASTEST_PACE * since_s).max(0.0) + self.seconds_of(&sound);
                self.deliver(&sound);
            }
        }
    }

    /// Passes sound on by the system's clock, with silence where there is none.
    fn hold(&mut self) {
        let silence = vec![0.0; self.pipe.piece_frames() as usize * self.pipe.info.channels];
        let (mut due_s, mut heard_s, mut was_ready) = (now_s(), None, false);
        while self.shared.health.is_open() {
            heard_s = heard_s.or(self.shared.is_heard.load(Relaxed).then_some(due_s));
            let may_flow = heard_s.is_some_and(|heard_s| due_s - heard_s >= LEAD_IN_S);
            // After a stall of the whole process, the pipe's own thread must be given time to catch up too.
            let patience = if was_ready { LOOK_EVERY } else { Duration::ZERO };
            let sound = may_flow.then(|| self.queue.pop_front().or_else(|| self.receive(patience))).flatten();
            if self.has_ended && self.queue.is_empty() && sound.is_none() {
                self.shared.ended_s.get_or_init(now_s);
            } else if std::mem::replace(&mut was_ready, sound.is_some()) && sound.is_none() {
                self.shared.health.xruns.fetch_add(1, Relaxed);
            }
            let block = sound.as_ref().unwrap_or(&silence);
            due_s += self.seconds_of(block);
            thread::sleep(Duration::from_secs_f64((due_s - now_s()).max(0.0)));
            self.deliver(block);
        }
    }

    fn receive(&mut self, patience: Duration) -> Option<Vec<f32>> {
        loop {
            match self.pipe.pieces.recv_timeout(patience) {
                Ok(Piece::Sound(sound)) => return Some(sound),
                Ok(trouble) => _ = self.trouble.send(trouble),
                Err(error) => {
                    self.has_ended = error == RecvTimeoutError::Disconnected;
                    return None;
                }
            }
        }
    }

    fn deliver(&mut self, block: &[f32]) {
        self.splitter.push(Moment::now(None), block);
        self.shared.health.note_block(block, block.len() / self.pipe.info.channels, self.rate_hz);
    }

    fn seconds_of(&self, sound: &[f32]) -> f64 {
        (sound.len() / self.pipe.info.channels) as f64 / f64::from(self.rate_hz)
    }
}
