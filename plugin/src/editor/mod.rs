//! The window.
//!
//! | module | what it draws or does |
//! |---|---|
//! | `app` | the layout and the header |
//! | `controls` | ties widgets to parameters, in whole automation gestures |
//! | `cards` | the groups of controls |
//! | `scope` | the scrolling waveform with the read head, and the capture with its voices |
//! | `spectrum` | the input's and the output's spectrum |
//! | `keyboard` | a keyboard for trying a capture |
//! | `export` | writes the capture to a WAV file |
//! | `map` | in debug builds, tells tests where the controls are |

mod app;
mod cards;
mod controls;
mod export;
mod keyboard;
#[cfg(debug_assertions)]
mod map;
mod scope;
mod spectrum;

use std::cell::{Ref, RefCell};
use std::error::Error;
use std::sync::Arc;

use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{Editor, HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};
use nice_plug_egui::{EguiEditor, EguiEditorHandle, EguiEditorState, EguiNiceSettings, create_egui_editor};

use crate::monitor::Monitor;
use crate::params::ResincParams;
use crate::state::View;
use app::App;

const RESIZE_HINT: ResizeHint = ResizeHint::resizable().with_min_max_logical_size(
    Some(LogicalSize::new(View::MIN_SIZE[0], View::MIN_SIZE[1])),
    Some(LogicalSize::new(View::MAX_SIZE[0], View::MAX_SIZE[1])),
);

/// The framework's editor takes its size once, before any project is loaded. This one remakes it to fit.
pub struct ResincEditor {
    params: Arc<ResincParams>,
    monitor: Arc<Monitor>,
    inner: RefCell<(EguiEditor<App>, Arc<EguiEditorState>)>,
}

impl ResincEditor {
    pub fn new(params: Arc<ResincParams>, monitor: Arc<Monitor>) -> Option<Self> {
        Some(Self { inner: make(&params, &monitor)?.into(), params, monitor })
    }

    fn at_saved_size(&self) -> Ref<'_, EguiEditor<App>> {
        let state = self.inner.borrow().1.clone();
        let size: [f32; 2] = state.logical_size().into();
        if !state.is_open()
            && size.map(f32::round) != self.params.view.get().size
            && let Some(remade) = make(&self.params, &self.monitor)
            && let Ok(mut inner) = self.inner.try_borrow_mut()
        {
            *inner = remade;
        }
        Ref::map(self.inner.borrow(), |(editor, _)| editor)
    }
}

fn make(
    params: &Arc<ResincParams>,
    monitor: &Arc<Monitor>,
) -> Option<(EguiEditor<App>, Arc<EguiEditorState>)> {
    let state = EguiEditorState::from_size(LogicalSize::<f32>::from(params.view.get().size), 1.0);
    let settings = EguiNiceSettings::new().with_tile("Resinc").with_resize_hint(RESIZE_HINT);
    let app = App::new(params.clone(), monitor.clone());
    Some((create_egui_editor(state.clone(), nice_plug_egui::RepaintNotifier::new(), settings, app)?, state))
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
        self.at_saved_size().spawn(parent, wait_for_parent, fallback_scale_factor, host, host_methods)
    }

    fn size(&self) -> NativeSize<u32> {
        self.at_saved_size().size()
    }

    fn resize_hint(&self) -> ResizeHint {
        RESIZE_HINT
    }
}
