//! Work on other threads, so that the window never waits for a disk, a dialog or a device.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, TryRecvError};
use std::thread;

use eframe::egui::Context;

/// One result on its way. Dropping it asks the work to give up.
pub struct Task<T> {
    result: Receiver<T>,
    cancel: Arc<AtomicBool>,
}

impl<T: Send + 'static> Task<T> {
    /// Starts `work`, which is given the cancel flag, and wakes the window when it ends.
    pub fn spawn(context: &Context, work: impl FnOnce(&Arc<AtomicBool>) -> T + Send + 'static) -> Self {
        let (sender, result) = mpsc::channel();
        let cancel = Arc::new(AtomicBool::new(false));
        let (context, flag) = (context.clone(), Arc::clone(&cancel));
        thread::spawn(move || {
            let _ = sender.send(work(&flag));
            context.request_repaint();
        });
        Self { result, cancel }
    }

    /// Empties the slot once its task has ended, and gives the result unless the work panicked.
    pub fn take_result(slot: &mut Option<Self>) -> Option<T> {
        let result = slot.as_ref()?.result.try_recv();
        if !matches!(result, Err(TryRecvError::Empty)) {
            *slot = None;
        }
        result.ok()
    }
}

impl<T> Task<T> {
    pub fn cancel(&self) {
        self.cancel.store(true, Ordering::Relaxed);
    }

    /// Cancels the work, and waits until it has cleaned up.
    pub fn cancel_and_wait(self) {
        self.cancel();
        let _ = self.result.recv();
    }
}

impl<T> Drop for Task<T> {
    fn drop(&mut self) {
        self.cancel();
    }
}

/// A slow function's value for the latest argument. The last value stands until the next is ready.
pub struct Derived<K, T> {
    /// Gives `None` only when it is cancelled.
    function: fn(&K, &AtomicBool) -> Option<T>,
    ready: Option<(K, T)>,
    asked: Option<K>,
    task: Option<Task<Option<(K, T)>>>,
}

impl<K: Clone + PartialEq + Send + 'static, T: Send + 'static> Derived<K, T> {
    pub fn new(function: fn(&K, &AtomicBool) -> Option<T>) -> Self {
        Self { function, ready: None, asked: None, task: None }
    }

    /// Asks for the value of `key`. One thread works at a time, however fast the key changes.
    pub fn follow(&mut self, context: &Context, key: &K) {
        if let Some(Some(ready)) = Task::take_result(&mut self.task) {
            self.ready = Some(ready);
        }
        if self.asked.as_ref() == Some(key) {
            return;
        }
        if let Some(stale) = &self.task {
            stale.cancel();
            self.asked = None;
        } else {
            self.asked = Some(key.clone());
            let (function, key) = (self.function, key.clone());
            self.task =
                Some(Task::spawn(context, move |cancel| function(&key, cancel).map(|value| (key, value))));
        }
    }

    /// The last value, whatever it was for.
    pub fn latest(&self) -> Option<&T> {
        self.ready.as_ref().map(|(_, value)| value)
    }

    /// The value for this key, if it is ready.
    pub fn get(&self, key: &K) -> Option<&T> {
        self.ready.as_ref().filter(|(ready, _)| ready == key).map(|(_, value)| value)
    }
}
