//! Opens the editor at its saved size, and tells the host that size in pixels.
//!
//! The framework's editor takes its size once, before any project is loaded, and knows no scale until its window
//! has been resized. So this one keeps both itself, and makes a new one of the framework's for each opening.

use std::cell::RefCell;
use std::error::Error;
use std::sync::{Arc, Mutex, PoisonError};

use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{Editor, HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};
use nice_plug_egui::{
    EguiEditorHandle, EguiEditorState, EguiNiceSettings, RepaintNotifier, create_egui_editor,
};

use super::app::{App, LastSize};
use super::threads::WindowThreads;
use super::undo::History;
use crate::monitor::Monitor;
use crate::params::ResincParams;
use crate::state::View;

const RESIZE_HINT: ResizeHint = ResizeHint::resizable().with_min_max_logical_size(
    Some(LogicalSize::new(View::MIN_SIZE[0], View::MIN_SIZE[1])),
    Some(LogicalSize::new(View::MAX_SIZE[0], View::MAX_SIZE[1])),
);

pub struct ResincEditor {
    params: Arc<ResincParams>,
    monitor: Arc<Monitor>,
    /// As the window last reported it.
    size: Arc<LastSize>,
    /// It outlasts a window, so that an edit can be undone in the next.
    history: Arc<Mutex<History>>,
    /// Of the window that was opened last.
    state: RefCell<Option<Arc<EguiEditorState>>>,
    threads: WindowThreads,
}

impl ResincEditor {
    pub fn new(params: Arc<ResincParams>, monitor: Arc<Monitor>, history: History) -> Self {
        let (size, history) = (Arc::default(), Arc::new(history.into()));
        Self { params, monitor, size, history, state: None.into(), threads: WindowThreads::new() }
    }

    fn saved_size(&self) -> LogicalSize<f32> {
        self.params.view.get().size.into()
    }
}

impl Editor for ResincEditor {
    type Handle = EguiEditorHandle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale_factor: Option<f64>,
        host: GuiContext,
        host_methods: Option<HostMethods>,
    ) -> Result<SpawnedEditor<EguiEditorHandle>, Box<dyn Error>> {
        let state = EguiEditorState::from_size(self.saved_size(), 1.0);
        let settings = EguiNiceSettings::new().with_tile("Resinc").with_resize_hint(RESIZE_HINT);
        // Elsewhere a window runs on the host's thread.
        let token = self.threads.token().filter(|_| cfg!(target_os = "linux"));
        let app = App::new(
            self.params.clone(),
            self.monitor.clone(),
            self.size.clone(),
            self.history.clone(),
            token,
        );
        let editor =
            create_egui_editor(state.clone(), RepaintNotifier::new(), settings, app).ok_or("no editor")?;
        // Given at the start, the host's scale would enlarge the contents and not the window.
        let spawned = editor.spawn(parent, wait_for_parent, None, host, host_methods)?;
        if let Some(scale) = fallback_scale_factor {
            spawned.window.suggest_fallback_scale_factor(scale)?;
        }
        self.state.replace(Some(state));
        Ok(spawned)
    }

    fn size(&self) -> NativeSize<u32> {
        let is_open = self.state.borrow().as_ref().is_some_and(|state| state.is_open());
        match *self.size.lock().unwrap_or_else(PoisonError::into_inner) {
            Some(size) if is_open => NativeSize::from_size(size.physical.into(), size.scale_factor),
            last => {
                let scale = last.map(|size| size.scale_factor);
                #[cfg(target_os = "linux")]
                let scale = super::x11::desktop_scale().or(scale);
                NativeSize::from_size(self.saved_size().into(), scale.unwrap_or(1.0))
            }
        }
    }

    fn resize_hint(&self) -> ResizeHint {
        RESIZE_HINT
    }
}
