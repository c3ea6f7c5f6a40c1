//! Waits for the threads of closed windows, since the host may unload their code next.
//!
//! On X11 each window has a thread, and the window library returns from closing it while that is still
//! tearing down OpenGL.

use std::cell::Cell;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

/// A host that never closed its window must not hang.
const PATIENCE: Duration = Duration::from_secs(2);

/// Nothing is ever sent: the channel just closes with its last sender.
pub struct WindowThreads {
    token: Option<Token>,
    ended: Receiver<()>,
}

/// [`WindowThreads`] waits, as it is dropped, until each of these is gone.
#[derive(Clone)]
pub struct Token(Sender<()>);

impl WindowThreads {
    pub fn new() -> Self {
        let (sender, ended) = channel();
        Self { token: Some(Token(sender)), ended }
    }

    pub fn token(&self) -> Option<Token> {
        self.token.clone()
    }
}

impl Drop for WindowThreads {
    fn drop(&mut self) {
        self.token = None;
        self.ended.recv_timeout(PATIENCE).ok();
    }
}

impl Token {
    pub fn keep_until_thread_ends(self) {
        thread_local!(static KEPT: Cell<Option<Sender<()>>> = const { Cell::new(None) });
        KEPT.set(Some(self.0));
    }
}

#[cfg(test)]
mod tests {
    use std::sync::{Arc, OnceLock};
    use std::thread;

    use super::*;

    #[test]
    fn the_editor_outlasts_a_thread_that_is_slow_to_end() {
        let (threads, ended) = (WindowThreads::new(), Arc::new(OnceLock::new()));
        let (token, end) = (threads.token().unwrap(), ended.clone());
        thread::spawn(move || {
            token.keep_until_thread_ends();
            thread::sleep(Duration::from_millis(100));
            end.set(())
        });
        drop(threads);
        assert!(ended.get().is_some());
    }
}
