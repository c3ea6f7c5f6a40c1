//! Ctrl-C as a flag, so that work can stop tidily.

use std::ffi::c_int;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

static LAST_SIGNAL: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

static CANCELLED: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| {
    let cancelled = Arc::<AtomicBool>::default();
    // If a handler cannot be set, the signal ends the process as it would have anyway.
    let cancel_on = |signal: c_int| {
        let _ = flag::register_usize(signal, LAST_SIGNAL.clone(), signal as usize);
        let _ = flag::register(signal, cancelled.clone());
    };
    for signal in [SIGINT, SIGTERM] {
        let _ = flag::register_conditional_default(signal, cancelled.clone());
        cancel_on(signal);
    }
    // A terminal that closes sends this twice. Under `nohup` it must stay ignored.
    #[cfg(unix)]
    if !is_ignored(signal_hook::consts::SIGHUP) {
        cancel_on(signal_hook::consts::SIGHUP);
    }
    // Passing a limit on file size then fails the write, as a full disk does, and does not end the process.
    #[cfg(unix)]
    let _ = flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
    cancelled
});

#[cfg(unix)]
fn is_ignored(signal: c_int) -> bool {
    // SAFETY: all zeros is a valid action, and with no new action the call only fills in the current one.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}

/// From the first call on, Ctrl-C, a request to terminate or a closed terminal sets this flag.
/// A second Ctrl-C or request ends the process.
pub fn cancel_flag() -> Arc<AtomicBool> {
    CANCELLED.clone()
}

/// Ends the process by the signal that set the flag. Returns if none did.
pub(super) fn end_by_signal() {
    let signal = LAST_SIGNAL.load(Ordering::SeqCst);
    if signal != 0 {
        let _ = low_level::emulate_default_handler(signal as i32);
    }
}
