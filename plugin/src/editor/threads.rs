//! Keeps the host from unloading the code that a thread still runs.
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

/// Keeps this library in memory for good. Call it before starting a thread that cannot be waited for, such as
/// that of a dialog which the user may leave open. macOS never unloads a library that has thread-local data.
pub fn stay_loaded() {
    #[cfg(target_os = "linux")]
    // SAFETY: `dladdr` fills `library` with the name of this loaded library, which `dlopen` only looks up.
    unsafe {
        let mut library = std::mem::zeroed();
        if libc::dladdr(stay_loaded as *const _, &mut library) != 0 {
            libc::dlopen(library.dli_fname, libc::RTLD_LAZY | libc::RTLD_NOLOAD | libc::RTLD_NODELETE);
        }
    }
    #[cfg(windows)]
    {
        const PIN_FROM_ADDRESS: u32 = 1 | 4;
        unsafe extern "system" {
            fn GetModuleHandleExW(flags: u32, address: *const (), module: *mut usize) -> i32;
        }
        // SAFETY: the address lies in this library, and the handle has room to be written.
        unsafe { GetModuleHandleExW(PIN_FROM_ADDRESS, stay_loaded as *const (), &mut 0) };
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
