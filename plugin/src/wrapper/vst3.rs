//! The VST3 entry point.
//!
//! Every function here is called by the host, with the pointers and on the threads that VST3 promises.

use std::ffi::c_void;
use std::ptr;
use std::sync::Arc;

use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::ProcessContext_::StatesAndFlags_::kBarPositionValid;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{IAudioProcessor, IAudioProcessorVtbl, ProcessData};
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComWrapper};
use nice_plug::wrapper::vst3::{PluginInfo, Wrapper};

use crate::link::{Link, Report};
use crate::plugin::Resinc;

#[unsafe(export_name = "GetPluginFactory")]
extern "system" fn factory() -> *mut c_void {
    let factory = ComWrapper::new(Factory(PluginInfo::for_plugin::<Resinc>()));
    factory.to_com_ptr::<IPluginFactory>().map_or(ptr::null_mut(), |factory| factory.into_raw().cast())
}

/// Each system has its own names for these two. What it passes is of no use here.
#[cfg_attr(target_os = "macos", unsafe(export_name = "bundleEntry"))]
#[cfg_attr(windows, unsafe(export_name = "InitDll"))]
#[cfg_attr(not(any(windows, target_os = "macos")), unsafe(export_name = "ModuleEntry"))]
extern "system" fn load() -> bool {
    nice_plug::wrapper::setup_logger::<Resinc>();
    true
}

#[cfg_attr(target_os = "macos", unsafe(export_name = "bundleExit"))]
#[cfg_attr(windows, unsafe(export_name = "ExitDll"))]
#[cfg_attr(not(any(windows, target_os = "macos")), unsafe(export_name = "ModuleExit"))]
extern "system" fn unload() -> bool {
    true
}

struct Factory(PluginInfo);

impl Class for Factory {
    type Interfaces = (IPluginFactory, IPluginFactory2, IPluginFactory3);
}

/// Answers a question about class `index`, of which there is only number 0.
///
/// # Safety
/// `answer` must be null or valid to write.
unsafe fn give<T>(index: i32, answer: *mut T, value: T) -> tresult {
    if index != 0 || answer.is_null() {
        return kInvalidArgument;
    }
    // SAFETY: the caller's promise.
    unsafe { answer.write(value) };
    kResultOk
}

impl IPluginFactoryTrait for Factory {
    unsafe fn getFactoryInfo(&self, info: *mut PFactoryInfo) -> tresult {
        // SAFETY: the host gives room for the answer.
        unsafe { give(0, info, self.0.create_factory_info()) }
    }

    unsafe fn countClasses(&self) -> i32 {
        1
    }

    unsafe fn getClassInfo(&self, index: i32, info: *mut PClassInfo) -> tresult {
        // SAFETY: the host gives room for the answer.
        unsafe { give(index, info, self.0.create_class_info()) }
    }

    unsafe fn createInstance(
        &self,
        class: FIDString,
        interface: FIDString,
        object: *mut *mut c_void,
    ) -> tresult {
        // SAFETY: an id is 16 bytes.
        if unsafe { class.cast::<[u8; 16]>().as_ref() } != Some(self.0.cid)
            || interface.is_null()
            || object.is_null()
        {
            return kInvalidArgument;
        }
        let Some((wrapper, link)) = Link::of_new(|| ComWrapper::new(Wrapper::<Resinc>::new())) else {
            return kInternalError;
        };
        let Some(processor) = wrapper.as_com_ref::<IAudioProcessor>().map(|processor| processor.as_ptr())
        else {
            return kInternalError;
        };
        // SAFETY: nobody else has the new object yet, and the host gives room for its address.
        unsafe {
            ProcessorTable::install(processor, &link);
            ((*(*processor).vtbl).base.queryInterface)(processor.cast(), interface.cast(), object)
        }
    }
}

impl IPluginFactory2Trait for Factory {
    unsafe fn getClassInfo2(&self, index: i32, info: *mut PClassInfo2) -> tresult {
        // SAFETY: the host gives room for the answer.
        unsafe { give(index, info, self.0.create_class_info_2()) }
    }
}

impl IPluginFactory3Trait for Factory {
    unsafe fn getClassInfoUnicode(&self, index: i32, info: *mut PClassInfoW) -> tresult {
        // SAFETY: the host gives room for the answer.
        unsafe { give(index, info, self.0.create_class_info_unicode()) }
    }

    unsafe fn setHostContext(&self, _: *mut FUnknown) -> tresult {
        kResultOk
    }
}

/// One instance's table of processor calls. The object points to `calls`, and so to the whole.
#[repr(C)]
struct ProcessorTable {
    /// The framework's, with two replaced.
    calls: IAudioProcessorVtbl,
    framework_process: unsafe extern "system" fn(*mut IAudioProcessor, *mut ProcessData) -> tresult,
    /// The link that owns this table.
    link: *const Link,
}

// SAFETY: a table is never changed, and a link may be shared between threads.
unsafe impl Send for ProcessorTable {}
// SAFETY: as above.
unsafe impl Sync for ProcessorTable {}

impl ProcessorTable {
    /// # Safety
    /// `processor` must be the framework's object for the instance that holds `link`, and not yet in use.
    unsafe fn install(processor: *mut IAudioProcessor, link: &Arc<Link>) {
        // SAFETY: the caller's promise. The instance, and so the link and the table, last as long as the object.
        unsafe {
            let framework = *(*processor).vtbl;
            let calls = IAudioProcessorVtbl { process, getTailSamples: tail, ..framework };
            let table = Self { calls, framework_process: framework.process, link: Arc::as_ptr(link) };
            let table = link.entry_state.get_or_init(|| Box::new(table));
            (*processor).vtbl = ptr::from_ref(&**table).cast();
        }
    }
}

unsafe extern "system" fn process(processor: *mut IAudioProcessor, block: *mut ProcessData) -> tresult {
    // SAFETY: only an installed table leads here, and `block` and all that it points to last for this call.
    unsafe {
        let table = &*(*processor).vtbl.cast::<ProcessorTable>();
        let context = block.as_ref().and_then(|block| block.processContext.as_ref());
        // The flag's type differs between systems.
        let context = context.filter(|context| i64::from(context.state) & i64::from(kBarPositionValid) != 0);
        let report =
            Report { offset_frames: 0, bar_start_beats: context.map(|context| context.barPositionMusic) };
        (*table.link).begin_block([report].into_iter());
        (table.framework_process)(processor, block)
    }
}

unsafe extern "system" fn tail(processor: *mut IAudioProcessor) -> u32 {
    // SAFETY: only an installed table leads here.
    unsafe { &*(*(*processor).vtbl.cast::<ProcessorTable>()).link }.tail_frames()
}
