//! The thread behind a handle, and the board on which the two leave word for each other.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use super::error::Error;
use super::status::{Notice, State};

/// How often a thread looks after its devices.
pub const TICK: Duration = Duration::from_millis(10);
const MOST_NOTICES: usize = 256;

/// Nothing behind these locks can be left half-written by a panic.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// What the user has yet to be told.
#[derive(Default)]
pub struct Notices(Mutex<Vec<Notice>>);

impl Notices {
    pub fn say(&self, text: String) {
        self.add(Notice { text, is_dropout: false });
    }

    /// One notice for each dropout.
    pub fn dropouts(&self, count: u64, cause: impl Fn() -> String) {
        for _ in 0..count.min(MOST_NOTICES as u64) {
            self.add(Notice { text: format!("dropout: {}", cause()), is_dropout: true });
        }
    }

    pub fn take(&self) -> Vec<Notice> {
        std::mem::take(&mut lock(&self.0))
    }

    fn add(&self, notice: Notice) {
        let mut notices = lock(&self.0);
        if notices.len() == MOST_NOTICES {
            notices.remove(0);
        }
        notices.push(notice);
    }
}

/// What a handle and its thread share. No callback touches it.
#[derive(Default)]
pub struct Board<S> {
    pub notices: Notices,
    status: Mutex<S>,
    state: Mutex<State>,
    must_stop: AtomicBool,
}

impl<S: Default + Send + 'static> Board<S> {
    /// Starts a thread whose outcome becomes the last state.
    pub fn spawn(work: impl FnOnce(&Self) -> Result<(), Error> + Send + 'static) -> Arc<Self> {
        let board = Arc::new(Self::default());
        let handle = board.clone();
        thread::spawn(move || {
            let outcome = catch_unwind(AssertUnwindSafe(|| work(&board))).unwrap_or(Err(Error::Panicked));
            *board.state() = outcome.map_or_else(State::Failed, |()| State::Stopped);
        });
        handle
    }

    pub fn status(&self) -> MutexGuard<'_, S> {
        lock(&self.status)
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        lock(&self.state)
    }

    pub fn stop(&self) {
        self.must_stop.store(true, Relaxed);
    }

    pub fn must_stop(&self) -> bool {
        self.must_stop.load(Relaxed)
    }
}
