//! The VST3 entry point.
//!
//! Every function here is called by the host, with the pointers and on the threads that VST3 promises.

use std::ffi::c_void;
use std::ptr;

use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::IComponent;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComWrapper};
use nice_plug::wrapper::vst3::{PluginInfo, Wrapper};

use super::vst3_calls;
use crate::link::Link;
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
        let (Some(component), Some(processor), Some(controller)) =
            (wrapper.as_com_ref::<IComponent>(), wrapper.as_com_ref(), wrapper.as_com_ref())
        else {
            return kInternalError;
        };
        // SAFETY: nobody else has the new object yet, and the host gives room for its address.
        unsafe {
            let component = component.as_ptr();
            vst3_calls::install(component, processor.as_ptr(), controller.as_ptr(), &link);
            ((*(*component).vtbl).base.base.queryInterface)(component.cast(), interface.cast(), object)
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
