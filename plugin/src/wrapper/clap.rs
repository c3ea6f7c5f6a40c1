//! The CLAP entry point.
//!
//! Every function here is called by the host, with the pointers and on the threads that CLAP promises.

use std::ffi::{CStr, c_char, c_void};
use std::ptr;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicPtr, AtomicU32};
use std::sync::{Arc, LazyLock};

use clap_sys::entry::clap_plugin_entry;
use clap_sys::events::{CLAP_CORE_EVENT_SPACE_ID, CLAP_EVENT_TRANSPORT, clap_event_transport};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_host_state};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_host_tail, clap_plugin_tail};
use clap_sys::factory::plugin_factory::{CLAP_PLUGIN_FACTORY_ID, clap_plugin_factory};
use clap_sys::fixedpoint::CLAP_BEATTIME_FACTOR;
use clap_sys::host::clap_host;
use clap_sys::plugin::{clap_plugin, clap_plugin_descriptor};
use clap_sys::process::{CLAP_PROCESS_ERROR, clap_process, clap_process_status};
use clap_sys::version::CLAP_VERSION;
use nice_plug::wrapper::clap::{PluginDescriptor, Wrapper};

use crate::dsp;
use crate::link::{Link, Report};
use crate::plugin::Resinc;

#[unsafe(export_name = "clap_entry")]
static ENTRY: clap_plugin_entry = clap_plugin_entry {
    clap_version: CLAP_VERSION,
    init: Some(load),
    deinit: Some(unload),
    get_factory: Some(factory),
};

static FACTORY: clap_plugin_factory = clap_plugin_factory {
    get_plugin_count: Some(count),
    get_plugin_descriptor: Some(describe),
    create_plugin: Some(create),
};

static DESCRIPTOR: LazyLock<PluginDescriptor> = LazyLock::new(PluginDescriptor::for_plugin::<Resinc>);
static TAIL: clap_plugin_tail = clap_plugin_tail { get: Some(tail) };

/// The host is given `table`, and so hands back the address of the whole.
#[repr(C)]
struct Instance {
    /// The framework's table, with some calls replaced. The others find the wrapper through its `plugin_data`.
    table: clap_plugin,
    framework: clap_plugin,
    host: *const clap_host,
    /// Looked up when the plugin is initialised.
    host_tail: *const clap_host_tail,
    link: Arc<Link>,
    announced_tail_frames: AtomicU32,
}

extern "C" fn load(_path: *const c_char) -> bool {
    nice_plug::wrapper::setup_logger::<Resinc>();
    true
}

extern "C" fn unload() {}

unsafe extern "C" fn factory(id: *const c_char) -> *const c_void {
    // SAFETY: the host gives a string.
    if unsafe { is(id, CLAP_PLUGIN_FACTORY_ID) } { ptr::from_ref(&FACTORY).cast() } else { ptr::null() }
}

extern "C" fn count(_: *const clap_plugin_factory) -> u32 {
    1
}

extern "C" fn describe(_: *const clap_plugin_factory, index: u32) -> *const clap_plugin_descriptor {
    if index == 0 { DESCRIPTOR.clap_plugin_descriptor() } else { ptr::null() }
}

unsafe extern "C" fn create(
    _: *const clap_plugin_factory,
    host: *const clap_host,
    id: *const c_char,
) -> *const clap_plugin {
    // SAFETY: the host gives a string.
    if host.is_null() || !unsafe { is(id, DESCRIPTOR.clap_id()) } {
        return ptr::null();
    }
    // SAFETY: the host outlives its plugins.
    let Some((wrapper, link)) = Link::of_new(|| unsafe { Wrapper::<Resinc>::new(host) }) else {
        return ptr::null();
    };
    let framework = *wrapper.clap_plugin.borrow();
    // The framework's `destroy` takes this reference back.
    let _ = Arc::into_raw(wrapper);
    let table = clap_plugin {
        init: Some(init),
        destroy: Some(destroy),
        activate: Some(activate),
        process: Some(process),
        get_extension: Some(extension),
        ..framework
    };
    let instance =
        Instance { table, framework, host, host_tail: ptr::null(), link, announced_tail_frames: 0.into() };
    Box::into_raw(Box::new(instance)).cast()
}

unsafe extern "C" fn init(plugin: *const clap_plugin) -> bool {
    // SAFETY: `plugin` came from `create`, and nothing else is called on it until this returns.
    unsafe {
        let instance = &mut *plugin.cast::<Instance>().cast_mut();
        if let Some(get_extension) = (*instance.host).get_extension {
            instance.host_tail = get_extension(instance.host, CLAP_EXT_TAIL.as_ptr()).cast();
            let state: *const clap_host_state = get_extension(instance.host, CLAP_EXT_STATE.as_ptr()).cast();
            if let Some(mark_dirty) = state.as_ref().and_then(|state| state.mark_dirty) {
                // The host outlives the link, which calls this on the main thread.
                let host = AtomicPtr::new(instance.host.cast_mut());
                instance.link.set_mark_dirty(Some(Box::new(move || mark_dirty(host.load(Relaxed)))));
            }
        }
        instance.framework.init.is_some_and(|init| init(plugin))
    }
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    // SAFETY: `plugin` came from `create`, and this is the last call on it.
    unsafe {
        let instance = Box::from_raw(plugin.cast::<Instance>().cast_mut());
        instance.framework.destroy.inspect(|destroy| destroy(&instance.framework));
    }
}

unsafe extern "C" fn activate(
    plugin: *const clap_plugin,
    rate_hz: f64,
    min_frames: u32,
    max_frames: u32,
) -> bool {
    // SAFETY: `plugin` came from `create`, and its `plugin_data` is the framework's wrapper.
    unsafe {
        let Instance { framework, .. } = &*plugin.cast();
        // Told before it counts as active, the framework announces the latency, and asks for no restart.
        let wrapper = &*framework.plugin_data.cast::<Wrapper<Resinc>>();
        wrapper.set_latency_samples(dsp::latency_frames((rate_hz as f32).round() as u32) as u32);
        framework.activate.is_some_and(|activate| activate(plugin, rate_hz, min_frames, max_frames))
    }
}

unsafe extern "C" fn process(plugin: *const clap_plugin, block: *const clap_process) -> clap_process_status {
    // SAFETY: `plugin` came from `create`, and `block` and all that it points to last for this call.
    unsafe {
        let (instance, Some(data)) = (&*plugin.cast::<Instance>(), block.as_ref()) else {
            return CLAP_PROCESS_ERROR;
        };
        instance.link.begin_block(reports(data));
        let status = instance.framework.process.map_or(CLAP_PROCESS_ERROR, |process| process(plugin, block));
        if instance.has_new_tail()
            && let Some(changed) = instance.host_tail.as_ref().and_then(|tail| tail.changed)
        {
            changed(instance.host);
        }
        status
    }
}

unsafe extern "C" fn extension(plugin: *const clap_plugin, id: *const c_char) -> *const c_void {
    // SAFETY: `plugin` came from `create`, and the host gives a string.
    unsafe {
        if is(id, CLAP_EXT_TAIL) {
            return ptr::from_ref(&TAIL).cast();
        }
        (*plugin.cast::<Instance>()).framework.get_extension.map_or(ptr::null(), |get| get(plugin, id))
    }
}

unsafe extern "C" fn tail(plugin: *const clap_plugin) -> u32 {
    // SAFETY: `plugin` came from `create`.
    unsafe { &*plugin.cast::<Instance>() }.link.tail_frames()
}

impl Instance {
    /// A tail that shrinks as a head moves is still safe, so the host hears of it only when it has halved.
    fn has_new_tail(&self) -> bool {
        let (tail_frames, announced) =
            (self.link.tail_of_last_block(), self.announced_tail_frames.load(Relaxed));
        let is_new = tail_frames > announced || tail_frames < announced / 2;
        if is_new {
            self.announced_tail_frames.store(tail_frames, Relaxed);
        }
        is_new
    }
}

/// The block's own transport, and then each of its transport events.
///
/// # Safety
/// The pointers of `block` must be null or valid.
unsafe fn reports(block: &clap_process) -> impl Iterator<Item = Report> {
    let report = |offset_frames, transport: &clap_event_transport| Report {
        offset_frames,
        bar_start_beats: Some(transport.bar_start as f64 / CLAP_BEATTIME_FACTOR as f64),
    };
    // SAFETY: the caller's promise. An event of the transport's type is a whole transport event.
    unsafe {
        let list = block.in_events.as_ref();
        let count = list.and_then(|list| Some(list.size?(list))).unwrap_or(0);
        let events = (0..count).filter_map(move |index| {
            let event = list?.get?(list?, index);
            let header = event.as_ref()?;
            let is_transport =
                (header.space_id, header.type_) == (CLAP_CORE_EVENT_SPACE_ID, CLAP_EVENT_TRANSPORT);
            is_transport.then(|| report(header.time, &*event.cast()))
        });
        block.transport.as_ref().map(|transport| report(0, transport)).into_iter().chain(events)
    }
}

/// # Safety
/// `text` must be null or a C string.
unsafe fn is(text: *const c_char, expected: &CStr) -> bool {
    // SAFETY: the caller's promise.
    !text.is_null() && unsafe { CStr::from_ptr(text) } == expected
}
