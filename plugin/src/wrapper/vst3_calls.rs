//! The calls on a VST3 instance that come here before the framework, or in its place.
//!
//! A VST3 object starts with the address of its table of calls. Each instance gets changed copies of three tables.

use std::ptr;
use std::sync::Arc;

use nice_plug::wrapper::vst3::vst3::ComRef;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::ProcessContext_::StatesAndFlags_::kBarPositionValid;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::{FUnknown, IPluginBase, IPluginBaseVtbl, kResultOk, tresult};

use crate::link::{Link, MarkDirty, Report};

/// The object points to `calls`, and so to the whole.
#[repr(C)]
struct Table<Calls> {
    calls: Calls,
    framework: Calls,
    /// The link that owns this table.
    link: *const Link,
}

type Tables = (Table<IComponentVtbl>, Table<IAudioProcessorVtbl>, Table<IEditControllerVtbl>);

// SAFETY: a table is never changed, and a link may be shared between threads.
unsafe impl<Calls> Send for Table<Calls> {}
// SAFETY: as above.
unsafe impl<Calls> Sync for Table<Calls> {}

/// # Safety
/// All must be the framework's object for the instance that holds `link`, and not yet in use.
pub unsafe fn install(
    component: *mut IComponent,
    processor: *mut IAudioProcessor,
    controller: *mut IEditController,
    link: &Arc<Link>,
) {
    // SAFETY: the caller's promise. The instance, and so the link and the tables, last as long as the object.
    unsafe {
        let framework = *(*component).vtbl;
        let calls = IComponentVtbl { base: IPluginBaseVtbl { initialize, ..framework.base }, ..framework };
        let for_component = Table { calls, framework, link: Arc::as_ptr(link) };
        let framework = *(*processor).vtbl;
        let calls = IAudioProcessorVtbl { process, getTailSamples: tail, ..framework };
        let for_processor = Table { calls, framework, link: Arc::as_ptr(link) };
        let framework = *(*controller).vtbl;
        let calls = IEditControllerVtbl { setComponentHandler: set_handler, ..framework };
        let for_controller = Table { calls, framework, link: Arc::as_ptr(link) };

        let kept = link.entry_state.get_or_init(|| Box::new((for_component, for_processor, for_controller)));
        if let Some((for_component, for_processor, for_controller)) = kept.downcast_ref::<Tables>() {
            (*component).vtbl = ptr::from_ref(for_component).cast();
            (*processor).vtbl = ptr::from_ref(for_processor).cast();
            (*controller).vtbl = ptr::from_ref(for_controller).cast();
        }
    }
}

unsafe extern "system" fn set_handler(
    controller: *mut IEditController,
    handler: *mut IComponentHandler,
) -> tresult {
    // SAFETY: only an installed table leads here, and `handler` is null or the host's object, which the cast keeps alive.
    unsafe {
        let table = &*(*controller).vtbl.cast::<Table<IEditControllerVtbl>>();
        let host = ComRef::from_raw(handler).and_then(|handler| handler.cast::<IComponentHandler2>());
        (*table.link).set_mark_dirty(host.map(|host| Box::new(move || _ = host.setDirty(1)) as MarkDirty));
        (table.framework.setComponentHandler)(controller, handler)
    }
}

unsafe extern "system" fn initialize(component: *mut IPluginBase, host: *mut FUnknown) -> tresult {
    // SAFETY: only an installed table leads here, and `host` is null or the host's object.
    unsafe {
        let table = &*(*component).vtbl.cast::<Table<IComponentVtbl>>();
        let mut name: String128 = [0; _];
        let application = ComRef::from_raw(host).and_then(|host| host.cast::<IHostApplication>());
        if application.is_some_and(|application| application.getName(&mut name) == kResultOk) {
            (*table.link).set_host(&String::from_utf16_lossy(&name));
        }
        (table.framework.base.initialize)(component, host)
    }
}

unsafe extern "system" fn process(processor: *mut IAudioProcessor, block: *mut ProcessData) -> tresult {
    // SAFETY: only an installed table leads here, and `block` and all that it points to last for this call.
    unsafe {
        let table = &*(*processor).vtbl.cast::<Table<IAudioProcessorVtbl>>();
        let context = block.as_ref().and_then(|block| block.processContext.as_ref());
        // The flag's type differs between systems.
        let context = context.filter(|context| i64::from(context.state) & i64::from(kBarPositionValid) != 0);
        let report =
            Report { offset_frames: 0, bar_start_beats: context.map(|context| context.barPositionMusic) };
        (*table.link).begin_block([report].into_iter());
        (table.framework.process)(processor, block)
    }
}

unsafe extern "system" fn tail(processor: *mut IAudioProcessor) -> u32 {
    // SAFETY: only an installed table leads here.
    unsafe { &*(*(*processor).vtbl.cast::<Table<IAudioProcessorVtbl>>()).link }.tail_frames()
}
