//! What the window has to say before it opens. On Windows it has no console of its own to say it in.

/// Lets `--help` and errors reach the terminal that started the program, if one did.
pub fn borrow_console() {
    #[cfg(windows)]
    {
        use windows_sys::Win32::System::Console::{ATTACH_PARENT_PROCESS, AttachConsole};
        // SAFETY: it takes no pointers, and only fails if there is no console.
        unsafe { AttachConsole(ATTACH_PARENT_PROCESS) };
    }
}

/// Tells of a failure in a way that someone who double-clicked will see too.
pub fn report(failure: &str) {
    crate::cli::eprint_line(&format!("error: {failure}"));
    #[cfg(windows)]
    {
        use windows_sys::Win32::UI::WindowsAndMessaging::{MB_ICONERROR, MessageBoxW};
        let text: Vec<u16> = format!("Resinc {failure}\0").encode_utf16().collect();
        // SAFETY: both texts end in a zero, and the box needs no owner.
        unsafe { MessageBoxW(std::ptr::null_mut(), text.as_ptr(), windows_sys::w!("Resinc"), MB_ICONERROR) };
    }
}
