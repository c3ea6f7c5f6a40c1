//! The thread that tends the store.
//!
//! The framework's own background thread is shared by all instances, and ends for good when one of them is
//! removed with a task still waiting.

use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::{self, JoinHandle};

use super::store::CaptureStore;

pub struct Worker {
    thread: Option<JoinHandle<()>>,
    is_dismissed: Arc<AtomicBool>,
}

impl Worker {
    pub fn start(store: CaptureStore) -> io::Result<Self> {
        let is_dismissed = Arc::new(AtomicBool::new(false));
        let should_end = is_dismissed.clone();
        let thread = thread::Builder::new().name("resinc-capture".into()).spawn(move || {
            while !should_end.load(Relaxed) {
                store.tend();
                thread::park();
            }
        })?;
        Ok(Self { thread: Some(thread), is_dismissed })
    }

    /// Never blocks.
    pub fn wake(&self) {
        self.thread.iter().for_each(|thread| thread.thread().unpark());
    }
}

impl Drop for Worker {
    /// Waits for the thread, since the host may unload its code next.
    fn drop(&mut self) {
        self.is_dismissed.store(true, Relaxed);
        self.wake();
        self.thread.take().map(JoinHandle::join);
    }
}
