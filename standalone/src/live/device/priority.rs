//! Real-time priority for the thread that runs a callback.

/// Raises the calling thread, or gives the system's error number.
#[cfg(all(unix, not(target_os = "macos")))]
pub fn raise() -> Result<(), i32> {
    /// Above all ordinary work, and below the sound servers, on which a stream depends.
    const PRIORITY: i32 = 4;
    // SAFETY: all zeros is a valid parameter, and both calls get this thread and pointers to live locals.
    let code = unsafe {
        let (thread, mut policy, mut parameter) = (libc::pthread_self(), 0, std::mem::zeroed());
        libc::pthread_getschedparam(thread, &mut policy, &mut parameter);
        // JACK raises its own threads further.
        if parameter.sched_priority >= PRIORITY {
            return Ok(());
        }
        parameter.sched_priority = PRIORITY;
        libc::pthread_setschedparam(thread, libc::SCHED_FIFO, &parameter)
    };
    if code == 0 { Ok(()) } else { Err(code) }
}

/// Core Audio's threads are real-time already.
#[cfg(target_os = "macos")]
pub fn raise() -> Result<(), i32> {
    Ok(())
}

/// Raises the calling thread, or gives the system's error number.
#[cfg(windows)]
pub fn raise() -> Result<(), i32> {
    use windows_sys::Win32::System::Threading::{
        AvSetMmThreadCharacteristicsW, GetCurrentThread, SetThreadPriority, THREAD_PRIORITY_TIME_CRITICAL,
    };
    // The multimedia scheduler gives more than a thread can take for itself, but may be switched off.
    // SAFETY: the name ends in a zero, the index is a live local, and both handles end with the thread.
    let is_raised = unsafe {
        !AvSetMmThreadCharacteristicsW(windows_sys::w!("Pro Audio"), &mut 0).is_null()
            || SetThreadPriority(GetCurrentThread(), THREAD_PRIORITY_TIME_CRITICAL) != 0
    };
    if is_raised { Ok(()) } else { Err(std::io::Error::last_os_error().raw_os_error().unwrap_or(1)) }
}

/// A refusal in words, with its usual cure.
pub fn explain(code: i32) -> String {
    let cure = if cfg!(target_os = "linux") { "; it needs an rtprio limit of 4 or more" } else { "" };
    format!("{}{cure}", std::io::Error::from_raw_os_error(code))
}
