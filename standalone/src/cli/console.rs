//! Lets work stop tidily when its console window is closed, on Windows.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::Duration;

use windows_sys::Win32::System::Console::{CTRL_BREAK_EVENT, CTRL_C_EVENT, SetConsoleCtrlHandler};
use windows_sys::core::BOOL;

/// Windows waits no longer than this for a program whose console has closed.
const GRACE: Duration = Duration::from_secs(5);

static CANCELLED: OnceLock<Arc<AtomicBool>> = OnceLock::new();

/// From now on, Ctrl-Break and the console's close button set the flag.
pub fn cancel_on_close(cancelled: Arc<AtomicBool>) {
    if CANCELLED.set(cancelled).is_ok() {
        // SAFETY: the handler is a plain function, which Windows runs on a thread of its own.
        unsafe { SetConsoleCtrlHandler(Some(on_event), true.into()) };
    }
}

/// Returns whether the event is dealt with. Ctrl-C goes on to become a signal, and a second Ctrl-Break ends the process.
extern "system" fn on_event(event: u32) -> BOOL {
    let cancel = || CANCELLED.get().is_some_and(|cancelled| !cancelled.swap(true, Ordering::SeqCst));
    match event {
        CTRL_C_EVENT => false.into(),
        CTRL_BREAK_EVENT => cancel().into(),
        _ => {
            cancel();
            // The process ends as soon as this returns.
            thread::sleep(GRACE);
            true.into()
        }
    }
}
