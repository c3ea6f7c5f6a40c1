//! Turns a panic inside another crate's codec into the error of the file that caused it.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe, PanicHookInfo};

use super::error::{Result, damaged};

thread_local! {
    static IS_GUARDED: Cell<bool> = const { Cell::new(false) };
}

type Hook = Box<dyn Fn(&PanicHookInfo) + Send + Sync>;

/// A panic hook that calls `usual`, except for the panics that this crate turns into errors.
///
/// The hook belongs to the whole process, so this crate never sets it. A program may:
///
/// ```
/// std::panic::set_hook(resinc_formats::quiet_panic_hook(std::panic::take_hook()));
/// ```
pub fn quiet_panic_hook(usual: Hook) -> Hook {
    Box::new(move |panic| {
        if !IS_GUARDED.get() {
            usual(panic);
        }
    })
}

/// Runs `work`. If it panics, whatever it was changing must not be trusted.
pub(super) fn guarded<T>(work: impl FnOnce() -> T) -> Result<T> {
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

#[test]
fn a_hook_hears_a_guarded_panic_unless_the_program_quiets_it() {
    thread_local!(static HEARD: Cell<u32> = const { Cell::new(0) });
    let usual = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        HEARD.set(HEARD.get() + 1);
        usual(panic);
    }));
    assert_eq!((guarded(|| panic!()).is_err(), HEARD.get()), (true, 1));
    panic::set_hook(quiet_panic_hook(panic::take_hook()));
    assert_eq!((guarded(|| panic!()).is_err(), HEARD.get()), (true, 1));
    assert_eq!((panic::catch_unwind(|| panic!()).is_err(), HEARD.get()), (true, 2));
}
