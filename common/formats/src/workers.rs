//! Threads that take turns at jobs, and hand them back in the order in which they were given.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::{Builder, JoinHandle};

/// More would only wait for what stays on one thread, such as FLAC's MD5.
const MOST_THREADS: usize = 4;
/// One to work on and one waiting, so that no thread is idle while a result is being used.
const JOBS_PER_THREAD: usize = 2;

/// Work that carries its own buffers, so that they can be used again.
pub(crate) trait Job: Send + 'static {
    fn run(&mut self);
}

struct Worker<J> {
    to_do: Sender<J>,
    done: Receiver<J>,
    thread: JoinHandle<()>,
}

pub(crate) struct Workers<J> {
    workers: Vec<Worker<J>>,
    given: usize,
    taken: usize,
}

impl<J: Job> Workers<J> {
    /// `None` if there is only one core to use, or the system starts no thread.
    pub fn start(cores: usize) -> Option<Self> {
        let start = |_| {
            let ((to_do, jobs), (finished, done)) = (channel::<J>(), channel());
            let work = move || {
                for mut job in jobs {
                    job.run();
                    _ = finished.send(job);
                }
            };
            Some(Worker { to_do, done, thread: Builder::new().spawn(work).ok()? })
        };
        let threads = if cores > 1 { cores.min(MOST_THREADS) } else { 0 };
        let workers: Vec<_> = (0..threads).map_while(start).collect();
        (!workers.is_empty()).then_some(Self { workers, given: 0, taken: 0 })
    }

    /// Whether another job would only take up memory.
    pub fn are_busy(&self) -> bool {
        self.given - self.taken >= JOBS_PER_THREAD * self.workers.len()
    }

    pub fn give(&mut self, job: J) {
        // If the thread has panicked, `take` says so.
        _ = self.workers[self.given % self.workers.len()].to_do.send(job);
        self.given += 1;
    }

    /// Waits for the oldest job, if there is one.
    pub fn take(&mut self) -> Option<J> {
        (self.taken < self.given).then(|| {
            let worker = &self.workers[self.taken % self.workers.len()];
            self.taken += 1;
            worker.done.recv().expect("a codec's thread has panicked")
        })
    }
}

impl<J> Drop for Workers<J> {
    fn drop(&mut self) {
        for Worker { to_do, thread, .. } in self.workers.drain(..) {
            drop(to_do);
            _ = thread.join();
        }
    }
}
