//! The real editor on Windows, inside a window of the host's.

use std::ptr::{null, null_mut};
use std::time::{Duration, Instant};

use clack_extensions::gui::{GuiApiType, GuiConfiguration, PluginGui, Window};
use serde_json::Value;
use windows_sys::Win32::Foundation::HWND;
use windows_sys::Win32::UI::WindowsAndMessaging::*;
use windows_sys::w;

use crate::host::Host;
use crate::rerun::is_rerun;
use crate::signal::{RATE, tone};

/// Names the file in which a debug build of the editor lists its controls.
const MAP: &str = "RESINC_EDITOR_MAP";

fn map() -> Value {
    let text = std::fs::read(std::env::var_os(MAP).unwrap());
    text.map_or(Value::Null, |text| serde_json::from_slice(&text).unwrap())
}

/// Plays, and passes messages to the windows, as a host's main thread does.
fn run_until(host: &mut Host, what: &str, is_done: impl Fn(&mut Host) -> bool) {
    let began = Instant::now();
    while !is_done(host) {
        assert!(began.elapsed() < Duration::from_secs(120), "gave up waiting for {what}, with {}", map());
        host.run(&tone(1000.0, RATE, 480));
        let mut message = MSG::default();
        // SAFETY: the message is a live local, and is passed on as it came.
        unsafe {
            if PeekMessageW(&mut message, null_mut(), 0, 0, PM_REMOVE) != 0 {
                DispatchMessageW(&message);
            }
        }
        std::thread::sleep(Duration::from_millis(5));
    }
}

fn editor_in(parent: HWND) -> HWND {
    // SAFETY: it accepts any handle.
    unsafe { GetWindow(parent, GW_CHILD) }
}

fn click(editor: HWND, control: &str) {
    let [left, top, right, bottom]: [f64; 4] =
        serde_json::from_value(map()["controls"][control].take()).unwrap();
    let place = (top.midpoint(bottom) as isize) << 16 | left.midpoint(right) as isize;
    for message in [WM_MOUSEMOVE, WM_LBUTTONDOWN, WM_LBUTTONUP] {
        // SAFETY: these messages carry no pointer.
        unsafe { PostMessageW(editor, message, 0, place) };
    }
}

#[test]
#[ignore = "needs a display with OpenGL"]
fn the_editor_opens_answers_a_click_and_closes_again_and_again() {
    let is_ready = is_rerun("opengl::the_editor_opens_answers_a_click_and_closes_again_and_again", |child| {
        let folder = tempfile::tempdir().unwrap();
        child.env(MAP, folder.path().join("map.json"));
        folder
    });
    if !is_ready {
        return;
    }
    let mut host = Host::new(RATE);
    let gui: PluginGui = host.instance.plugin_handle().get_extension().unwrap();
    for wanted in ["On", "Off", "On"] {
        let plugin = host.instance.plugin_handle();
        gui.create(&plugin, GuiConfiguration { api_type: GuiApiType::WIN32, is_floating: false }).unwrap();
        let size = gui.get_size(&plugin).unwrap();
        let (style, width, height) = (WS_POPUP | WS_VISIBLE, size.width as i32, size.height as i32);
        // SAFETY: the class is the system's own, and the window outlives the editor.
        let parent = unsafe {
            let none = null_mut();
            let parent = CreateWindowExW(
                0,
                w!("STATIC"),
                w!("Host"),
                style,
                0,
                0,
                width,
                height,
                none,
                none,
                none,
                null(),
            );
            gui.set_parent(&plugin, Window::from_win32_hwnd(parent)).unwrap();
            parent
        };
        gui.show(&plugin).unwrap();
        run_until(&mut host, "the first pictures", |_| map()["picture"].as_u64() > Some(2));
        let right = map()["controls"]["Output value"][2].as_f64().unwrap();
        assert!((0.9..1.0).contains(&(right / f64::from(width))), "{right} of {width}");

        click(editor_in(parent), "Instant");
        run_until(&mut host, "the click", |host| host.text("Instant Start") == wanted);

        gui.destroy(&host.instance.plugin_handle());
        run_until(&mut host, "the editor to close", |_| editor_in(parent).is_null());
        // SAFETY: this thread made the window.
        unsafe { DestroyWindow(parent) };
        std::fs::remove_file(std::env::var_os(MAP).unwrap()).unwrap();
    }
}
