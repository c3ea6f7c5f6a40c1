//! Ctrl-C as a flag, so that work can stop tidily. This is `interrupt` on Windows, which has console events for signals.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::Duration;
use std::{process, thread};

use windows_sys::Win32::Foundation::STATUS_CONTROL_C_EXIT;
use windows_sys::Win32::System::Console::{CTRL_BREAK_EVENT, CTRL_C_EVENT, SetConsoleCtrlHandler};
use windows_sys::core::BOOL;

/// Windows waits no longer than this for a program whose console has closed.
const GRACE: Duration = Duration::from_secs(5);

static HAS_EVENT: AtomicBool = AtomicBool::new(false);

static CANCELLED: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| {
    // If the handler cannot be set, an event ends the process as it would have anyway.
    // SAFETY: the handler is a plain function, which Windows runs on a thread of its own.
    unsafe { SetConsoleCtrlHandler(Some(on_event), true.into()) };
    Arc::default()
});

/// Returns false to have Windows end the process.
extern "system" fn on_event(event: u32) -> BOOL {
    HAS_EVENT.store(true, Ordering::SeqCst);
    let is_first = !CANCELLED.swap(true, Ordering::SeqCst);
    if ![CTRL_C_EVENT, CTRL_BREAK_EVENT].contains(&event) {
        // The console is closing, and the process ends as soon as this returns.
        thread::sleep(GRACE);
    }
    is_first.into()
}

/// From the first call on, Ctrl-C, Ctrl-Break or a closed console sets this flag. A second key ends the process.
pub fn cancel_flag() -> Arc<AtomicBool> {
    CANCELLED.clone()
}

/// Ends the process as Ctrl-C does. Returns if no event set the flag.
pub(super) fn end_by_signal() {
    if HAS_EVENT.load(Ordering::SeqCst) {
        process::exit(STATUS_CONTROL_C_EXIT);
    }
}
