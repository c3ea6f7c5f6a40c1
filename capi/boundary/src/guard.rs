//! A panic that reached C would end the program.

use std::panic::{AssertUnwindSafe, catch_unwind};

/// The result of `work`, or `fallback` if it panics.
pub fn guarded<T>(fallback: T, work: impl FnOnce() -> T) -> T {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or(fallback)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_the_fallback() {
        extern "C" fn look_up(index: usize) -> i32 {
            guarded(-1, || [10, 20][index])
        }
        assert_eq!([look_up(1), look_up(2)], [20, -1]);
    }
}
