//! What the editor needs of X11 that the window library does not give.

use nice_plug_egui::baseview::WindowContext;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    ChangeWindowAttributesAux, ConnectionExt, EventMask, KeyPressEvent, MAP_NOTIFY_EVENT, MapNotifyEvent,
    Window,
};
use x11rb::rust_connection::RustConnection;

/// The scale that the window library will use, if the desktop sets one. Hosts ask for the size before that is known.
pub fn desktop_scale() -> Option<f64> {
    let (connection, _) = x11rb::connect(None).ok()?;
    let dpi: u32 =
        x11rb::resource_manager::new_from_default(&connection).ok()?.get_value("Xft.dpi", "").ok()??;
    Some(f64::from(dpi) / 96.0)
}

/// The editor's window, on a connection of our own.
pub struct NativeWindow {
    connection: RustConnection,
    window: Window,
}

impl NativeWindow {
    pub fn new(window: &WindowContext) -> Option<Self> {
        let window = match window.window_handle().ok()?.as_raw() {
            RawWindowHandle::Xlib(handle) => handle.window.try_into().ok()?,
            RawWindowHandle::Xcb(handle) => handle.window.get(),
            _ => return None,
        };
        let (connection, _) = x11rb::connect(None).ok()?;
        let keys = ChangeWindowAttributesAux::new().event_mask(EventMask::KEY_PRESS | EventMask::KEY_RELEASE);
        connection.change_window_attributes(window, &keys).ok()?.check().ok()?;
        let native = Self { connection, window };
        native.start_frame_clock();
        Some(native)
    }

    /// The window library listens for the display's frames only once it hears that its window is mapped. If it has
    /// asked for one earlier, because the host was slow to show it, it waits for that one for ever. So it hears at once.
    fn start_frame_clock(&self) {
        let (event, window) = (self.window, self.window);
        let mapped = MapNotifyEvent { response_type: MAP_NOTIFY_EVENT, event, window, ..Default::default() };
        self.connection
            .send_event(false, window, EventMask::NO_EVENT, mapped)
            .map(|cookie| cookie.check())
            .ok();
    }

    /// A GTK host, such as Ardour, intercepts our window's own changes of size and drops them. The window library
    /// tells the host of a new size only once it has taken effect, so this exempts the window.
    pub fn allow_resizing(&self) {
        let exempt = ChangeWindowAttributesAux::new().override_redirect(1);
        self.connection.change_window_attributes(self.window, &exempt).map(|cookie| cookie.check()).ok();
    }

    /// Passes the keys since the last call on to the host, unless they were `typed` into the editor.
    ///
    /// Our window gets every key after a click in it, and the window library drops those that it does not use.
    pub fn relay_keys(&self, typed: bool) {
        if typed {
            // After a round trip, the key that ended the typing has arrived here too.
            self.connection.get_input_focus().map(|cookie| cookie.reply()).ok();
        }
        while let Ok(Some(event)) = self.connection.poll_for_event() {
            if let Event::KeyPress(key) | Event::KeyRelease(key) = event
                && !typed
            {
                self.send_to_host(key);
            }
        }
    }

    fn send_to_host(&self, key: KeyPressEvent) -> Option<()> {
        // The event's type without the bit that marks one as sent by a program.
        let key = KeyPressEvent { response_type: key.response_type & 0x7f, child: self.window, ..key };
        let (event, mask) = self.listener()?;
        self.connection.send_event(false, event, mask, KeyPressEvent { event, ..key }).ok()?;
        self.connection.flush().ok()
    }

    /// The nearest window around ours that listens to keys, or else our parent, with the mask that reaches it.
    fn listener(&self) -> Option<(Window, EventMask)> {
        let above = |window| {
            self.connection.query_tree(window).ok()?.reply().ok().map(|tree| (tree.parent, tree.root))
        };
        let (parent, root) = above(self.window)?;
        let listens = |window: &Window| {
            let attributes =
                self.connection.get_window_attributes(*window).ok().and_then(|cookie| cookie.reply().ok());
            attributes.is_some_and(|attributes| attributes.all_event_masks.contains(EventMask::KEY_PRESS))
        };
        let ancestors =
            std::iter::successors(Some(parent), |window| above(*window).map(|(parent, _)| parent));
        let listener = ancestors.take_while(|window| *window != root).find(listens);
        // An empty mask reaches whoever made the window.
        Some(listener.map_or((parent, EventMask::NO_EVENT), |window| (window, EventMask::KEY_PRESS)))
    }
}
