//! The thread behind a handle: it opens the devices, watches them, and waits for one that vanishes.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use super::device::Stream;
use super::{Device, Direction, Error, State};

const TICK: Duration = Duration::from_millis(10);
const RETRY_EVERY: Duration = Duration::from_millis(500);
const MOST_NOTICES: usize = 64;

/// What a job wants next.
pub enum Next {
    /// Nothing yet: it is not passing sound.
    Settle,
    Run,
    /// Open the devices again, with other settings.
    Reopen,
    Finish,
}

/// The bridge or the player, as the session's thread sees it.
pub trait Job {
    type Status;

    /// Starts one stream on each device.
    fn open(&mut self, devices: &[Device], board: &Board<Self::Status>) -> Result<Vec<Stream>, Error>;

    /// Called every few milliseconds while the streams are open.
    fn tend(&mut self, streams: &[Stream], board: &Board<Self::Status>) -> Result<Next, Error>;

    /// Counts a gap in the sound that no callback saw.
    fn count_underrun(status: &mut Self::Status);
}

/// What a handle and its thread share. No callback touches it.
#[derive(Default)]
pub struct Board<S> {
    status: Mutex<S>,
    state: Mutex<State>,
    notices: Mutex<Vec<String>>,
    must_stop: AtomicBool,
}

/// Nothing behind these locks can be left half-written by a panic.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<S> Board<S> {
    pub fn status(&self) -> MutexGuard<'_, S> {
        lock(&self.status)
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        lock(&self.state)
    }

    pub fn notify(&self, notice: String) {
        let mut notices = lock(&self.notices);
        if notices.len() == MOST_NOTICES {
            notices.remove(0);
        }
        notices.push(notice);
    }

    pub fn take_notices(&self) -> Vec<String> {
        std::mem::take(&mut lock(&self.notices))
    }

    pub fn stop(&self) {
        self.must_stop.store(true, Relaxed);
    }
}

/// Starts a thread that makes a job, finds the devices that the user named, and runs the job on them.
pub fn spawn<J: Job<Status: Default + Send + 'static>>(
    wanted: Vec<(String, Direction)>,
    make_job: impl FnOnce() -> Result<J, Error> + Send + 'static,
) -> Arc<Board<J::Status>> {
    let board = Arc::new(Board::default());
    let handle = board.clone();
    thread::spawn(move || {
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            let job = make_job()?;
            let devices = wanted.iter().map(|(wanted, direction)| Device::find(wanted, *direction));
            let devices = devices.collect::<Result<_, _>>()?;
            Session { job, devices, board: &board, has_run: false, was_passing_sound: false }.run()
        }));
        *board.state() =
            outcome.unwrap_or(Err(Error::Panicked)).map_or_else(State::Failed, |()| State::Stopped);
    });
    handle
}

struct Session<'a, J: Job> {
    job: J,
    devices: Vec<Device>,
    board: &'a Board<J::Status>,
    /// Until the devices have worked once, a failure is an error and not something to wait out.
    has_run: bool,
    /// Whether the streams that were last opened worked until they broke.
    was_passing_sound: bool,
}

impl<J: Job> Session<'_, J> {
    fn run(mut self) -> Result<(), Error> {
        while !self.must_stop() {
            let outcome = self.job.open(&self.devices, self.board).and_then(|mut streams| {
                let outcome = self.watch(&mut streams);
                Stream::close_all(streams);
                outcome
            });
            match outcome {
                Ok(Next::Reopen) => {}
                Ok(_) => break,
                Err(Error::Device { .. }) if self.was_only_interrupted() => {
                    *self.board.state() = State::Recovering;
                    J::count_underrun(&mut self.board.status());
                }
                Err(Error::Device { id, reason }) if self.has_run => {
                    self.announce_wait(&id, format!("lost {id}: {reason}; waiting for it to return"));
                    self.wait_for_devices();
                }
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    fn watch(&mut self, streams: &mut [Stream]) -> Result<Next, Error> {
        while !self.must_stop() {
            streams.iter_mut().try_for_each(Stream::check)?;
            if let Some(silent) = streams.iter().find(|stream| stream.is_silent()) {
                // It may only be slow to begin, but a stream that has stopped is worth opening afresh.
                (self.has_run, self.was_passing_sound) = (true, false);
                if silent.has_started() {
                    return Err(Error::device(silent.id(), "it has stopped"));
                }
                self.announce_wait(silent.id(), format!("{} has not started; waiting for it", silent.id()));
            }
            match self.job.tend(streams, self.board)? {
                Next::Settle if *self.board.state() == State::Running => {
                    *self.board.state() = State::Recovering
                }
                Next::Run if streams.iter().all(Stream::has_started) => self.announce_running(),
                Next::Settle | Next::Run => {}
                next => return Ok(next),
            }
            thread::sleep(TICK);
        }
        Ok(Next::Finish)
    }

    fn announce_running(&mut self) {
        (self.has_run, self.was_passing_sound) = (true, true);
        if let State::Waiting(id) = std::mem::replace(&mut *self.board.state(), State::Running) {
            self.board.notify(format!("{id} is back; resuming"));
        }
    }

    /// Only the first notice of a wait is given, however many tries it takes.
    fn announce_wait(&self, id: &str, notice: String) {
        let mut state = self.board.state();
        if !matches!(*state, State::Waiting(_)) {
            *state = State::Waiting(id.to_owned());
            self.board.notify(notice);
        }
    }

    /// A stream can break while its device stays: PulseAudio's do when this process is suspended.
    fn was_only_interrupted(&mut self) -> bool {
        std::mem::take(&mut self.was_passing_sound) && self.find_devices_again()
    }

    /// Looks for the very same devices: a stand-in might feed the input. Their formats may have changed.
    fn find_devices_again(&mut self) -> bool {
        let find = |device: &Device| Device::with_id(&device.id, device.direction);
        self.devices.iter().map(find).collect::<Option<_>>().map(|devices| self.devices = devices).is_some()
    }

    fn wait_for_devices(&mut self) {
        let mut last_try = Instant::now();
        while !self.must_stop() {
            thread::sleep(TICK);
            if last_try.elapsed() >= RETRY_EVERY {
                if self.find_devices_again() {
                    return;
                }
                last_try = Instant::now();
            }
        }
    }

    fn must_stop(&self) -> bool {
        self.board.must_stop.load(Relaxed)
    }
}
