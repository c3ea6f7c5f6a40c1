//! Makes a file or standard output ask for sound as a device does.
//!
//! Nobody hears a recording as it is made, so unlike a device it can wait for an input that is late, and catch up.

use std::io::ErrorKind;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::recording::{Plan, Recording};
use crate::formats;
use crate::live::bridge::sound::Mixer;
use crate::live::device::{Endpoint, Health, Moment, now_s};
use crate::live::error::Error;

const BLOCKS_PER_S: u32 = 100;
const NAP: Duration = Duration::from_millis(10);
/// A file is written in runs of this many blocks.
const BLOCKS_PER_WRITE: usize = 10;
/// How long a file waits for an input: until a device that stopped has been given up, or its loss has been placed.
const FILE_PATIENCE_S: f64 = 6.0;
/// Someone may be listening to a pipe, or waiting for the end.
const SHORT_PATIENCE_S: f64 = 0.2;

#[derive(Default)]
struct Shared {
    health: Health,
    clipped: AtomicU64,
    /// The recording ends with what was captured at this time.
    end_s: OnceLock<f64>,
}

pub struct Recorder {
    endpoint: Endpoint,
    shared: Arc<Shared>,
    thread: Option<JoinHandle<formats::Result<()>>>,
}

impl Recorder {
    pub fn block_frames(rate_hz: u32) -> u32 {
        rate_hz.div_ceil(BLOCKS_PER_S)
    }

    /// The file is made when there is sound for it, so a route that fails to start leaves none.
    pub fn start(plan: Plan, endpoint: Endpoint, mixer: Mixer) -> Self {
        let shared = Arc::<Shared>::default();
        let job = Job { plan, mixer, shared: shared.clone(), waited_s: 0.0 };
        Self { endpoint, shared, thread: Some(thread::spawn(move || job.run())) }
    }

    pub fn endpoint(&self) -> Endpoint {
        self.endpoint.clone().with_peak(self.shared.health.peak.load(Relaxed))
    }

    pub fn recorded_s(&self) -> f64 {
        self.shared.health.frames.load(Relaxed) as f64 / f64::from(self.endpoint.format.rate_hz)
    }

    pub fn clipped_samples(&self) -> u64 {
        self.shared.clipped.load(Relaxed)
    }

    pub fn end_at(&self, end_s: f64) {
        self.shared.end_s.get_or_init(|| end_s);
    }

    pub fn is_over(&self) -> bool {
        self.thread.is_none()
    }

    /// Says once how it ended. A reader that has left a pipe is an end, and no failure.
    pub fn take_outcome(&mut self, name: &str) -> Option<Result<(), Error>> {
        Some(match self.thread.take_if(|thread| thread.is_finished())?.join() {
            Ok(Err(formats::Error::Io(error))) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
            Ok(outcome) => outcome.map_err(|error| Error::file(name, error)),
            Err(_) => Err(Error::Panicked),
        })
    }
}

impl Drop for Recorder {
    fn drop(&mut self) {
        self.end_at(f64::NEG_INFINITY);
    }
}

struct Job {
    plan: Plan,
    mixer: Mixer,
    shared: Arc<Shared>,
    /// Counted in naps, so that a stall of the whole process uses up no patience.
    waited_s: f64,
}

impl Job {
    fn run(mut self) -> formats::Result<()> {
        let (rate_hz, channels) = (self.plan.spec.rate_hz, self.plan.spec.channels);
        let block_frames = Recorder::block_frames(rate_hz) as usize;
        let (mut block, mut unwritten) = (vec![0.0; block_frames * channels], Vec::new());
        let run_samples = block.len() * if self.plan.path.is_some() { BLOCKS_PER_WRITE } else { 1 };
        let mut recording = None;
        while self.await_block() {
            let has_sound = self.mixer.pull(Moment::now(None), &mut block);
            if has_sound && recording.is_none() {
                recording = Some(Recording::create(&self.plan)?);
            }
            let Some(recording) = &mut recording else { continue };
            self.shared.health.note_block(&block, block_frames, rate_hz);
            unwritten.extend(&block);
            if unwritten.len() >= run_samples {
                self.shared.clipped.fetch_add(recording.write(&unwritten)?, Relaxed);
                unwritten.clear();
            }
        }
        let Some(mut recording) = recording else { return Ok(()) };
        self.shared.clipped.fetch_add(recording.write(&unwritten)?, Relaxed);
        recording.finish()
    }

    /// Waits until the next block is due, and says whether there is one.
    fn await_block(&mut self) -> bool {
        while let Some((due_s, captured_s)) = self.mixer.conductor().recording_times_s() {
            let end_s = self.shared.end_s.get();
            if end_s.is_some_and(|&end_s| captured_s >= end_s) {
                break;
            }
            if now_s() >= due_s {
                let can_wait = self.plan.path.is_some() && end_s.is_none();
                if !self.mixer.is_behind() {
                    self.waited_s = 0.0;
                    return true;
                } else if self.waited_s >= if can_wait { FILE_PATIENCE_S } else { SHORT_PATIENCE_S } {
                    return true;
                }
                self.waited_s += NAP.as_secs_f64();
            }
            thread::sleep(NAP);
        }
        false
    }
}
