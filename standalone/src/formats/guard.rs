//! Turns a panic inside another crate's codec into the error of the file that caused it.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use super::error::{Result, damaged};

thread_local! {
    static IS_GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// Runs `work`. If it panics, nothing is printed, and whatever it was changing must not be trusted.
pub(super) fn guarded<T>(work: impl FnOnce() -> T) -> Result<T> {
    static QUIET_HOOK: Once = Once::new();
    QUIET_HOOK.call_once(|| {
        let usual_hook = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !IS_GUARDED.get() {
                usual_hook(panic);
            }
        }));
    });
    let was_guarded = IS_GUARDED.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    IS_GUARDED.set(was_guarded);
    result.map_err(|payload| {
        let cause = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref().copied());
        damaged(format!("the codec failed on it ({})", cause.unwrap_or("no cause given")))
    })
}

#[test]
fn a_panic_becomes_an_error() {
    let error = guarded(|| panic!("index {} is too high", 3)).unwrap_err();
    assert_eq!(error.to_string(), "damaged file: the codec failed on it (index 3 is too high)");
    assert_eq!(guarded(|| 1).unwrap(), 1);
}
