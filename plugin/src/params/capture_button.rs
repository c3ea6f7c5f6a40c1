//! Capture: a switch to the host, and a button to the plugin.
//!
//! Each turn from off to on is a press, however briefly it stays on, and whether or not audio is running. A
//! project stores the switch like any other, but loading one presses nothing.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use nice_plug::prelude::{BoolParam, Param, ParamPtr, Params};

thread_local! {
    /// The framework loads a project on one thread: it has it repaired, sets the parameters, then the fields.
    static IS_LOADING: Cell<bool> = const { Cell::new(false) };
}

pub struct CaptureButton {
    pub switch: BoolParam,
    is_pressed: Arc<AtomicBool>,
}

impl CaptureButton {
    pub fn new() -> Self {
        let is_pressed = Arc::new(AtomicBool::new(false));
        let press = is_pressed.clone();
        let on_change = move |on: bool| _ = press.fetch_or(on && !IS_LOADING.get(), Relaxed);
        Self { switch: BoolParam::new("Capture", false).with_callback(Arc::new(on_change)), is_pressed }
    }

    /// This thread is about to set the parameters from a project.
    pub fn begin_load() {
        IS_LOADING.set(true);
    }

    /// Whether it has been pressed since the last call.
    pub fn take_press(&self) -> bool {
        self.is_pressed.load(Relaxed) && self.is_pressed.swap(false, Relaxed)
    }
}

// SAFETY: the pointer leads into `self`, and so is valid for as long as that is.
unsafe impl Params for CaptureButton {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        vec![("capture".into(), self.switch.as_ptr(), String::new())]
    }

    /// Ends a load. A press from before it must not record over the project's capture.
    fn deserialize_fields(&self, _: &BTreeMap<String, String>) {
        IS_LOADING.set(false);
        self.is_pressed.store(false, Relaxed);
    }
}
