//! What the plugin may ask of the host, and a count of what it has asked.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::latency::{HostLatency, HostLatencyImpl};
use clack_extensions::params::*;
use clack_extensions::state::{HostState, HostStateImpl};
use clack_extensions::tail::{HostTail, HostTailImpl};
use clack_host::prelude::*;

pub struct Handlers;

#[derive(Default)]
pub struct Requests {
    pub restarts: AtomicUsize,
    pub latency_changes: AtomicUsize,
    pub tail_changes: AtomicUsize,
    pub dirty_marks: AtomicUsize,
    /// The last size that the editor asked for.
    pub size: std::sync::Mutex<Option<[u32; 2]>>,
}

/// The host on its main thread or on the audio thread.
pub struct OnThread<'a>(pub &'a Requests);

impl HostHandlers for Handlers {
    type Shared<'a> = Requests;
    type MainThread<'a> = OnThread<'a>;
    type AudioProcessor<'a> = OnThread<'a>;

    fn declare_extensions(builder: &mut HostExtensions<Self>, _: &Requests) {
        builder
            .register::<HostParams>()
            .register::<HostGui>()
            .register::<HostLatency>()
            .register::<HostState>()
            .register::<HostTail>();
    }
}

impl<'a> MainThreadHandler<'a> for OnThread<'a> {}
impl<'a> AudioProcessorHandler<'a> for OnThread<'a> {}

impl HostLatencyImpl for OnThread<'_> {
    fn changed(&self) {
        self.0.latency_changes.fetch_add(1, Relaxed);
    }
}

impl HostStateImpl for OnThread<'_> {
    fn mark_dirty(&self) {
        self.0.dirty_marks.fetch_add(1, Relaxed);
    }
}

impl HostTailImpl for OnThread<'_> {
    fn changed(&mut self) {
        self.0.tail_changes.fetch_add(1, Relaxed);
    }
}

impl SharedHandler<'_> for Requests {
    fn request_restart(&self) {
        self.restarts.fetch_add(1, Relaxed);
    }

    fn request_process(&self) {}
    fn request_callback(&self) {}
}

impl HostParamsImplShared for Requests {
    fn request_flush(&self) {}
}

impl HostParamsImplMainThread for OnThread<'_> {
    fn rescan(&self, _: ParamRescanFlags) {}
    fn clear(&self, _: ClapId, _: ParamClearFlags) {}
}

impl HostGuiImpl for Requests {
    fn resize_hints_changed(&self) {}
    fn closed(&self, _: bool) {}

    fn request_resize(&self, size: GuiSize) -> Result<(), HostError> {
        *self.size.lock().unwrap() = Some([size.width, size.height]);
        Ok(())
    }

    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }
}
