//! The list of sound devices, and a menu to pick one from.

use eframe::egui::{ComboBox, Context, Ui};

use super::background::Task;
use super::words;
use crate::live::{Device, Direction, Endpoint, HostFailure, Listing, Notice};
use crate::text::printable;

/// Asked for when a page first needs it, and again whenever a menu opens.
pub struct Devices {
    list: fn() -> Listing,
    found: Option<Listing>,
    task: Option<Task<Listing>>,
}

impl Devices {
    pub fn new(list: fn() -> Listing) -> Self {
        Self { list, found: None, task: None }
    }

    /// The device with the remembered id, or with none remembered the default one.
    pub fn find(&self, id: Option<&str>, direction: Direction) -> Option<&Device> {
        let mut devices = self.all(direction);
        match id {
            Some(id) => devices.find(|device| device.id == id),
            None => devices.min_by_key(|device| !device.is_default),
        }
    }

    /// Whether the first list has yet to come.
    pub fn is_looking(&self) -> bool {
        self.found.is_none()
    }

    /// Returns whether the choice changed.
    pub fn menu(&mut self, ui: &mut Ui, name: &str, id: &mut Option<String>, direction: Direction) -> bool {
        if self.task.is_some() {
            self.found = Task::take_result(&mut self.task).or(self.found.take());
        } else if self.is_looking() {
            self.refresh(ui.ctx());
        }

        let current = self.find(id.as_deref(), direction);
        let failures = self.found.as_ref().map_or(&[][..], |found| &found.failures);
        let shown = match (current, &*id) {
            (Some(device), None) => format!("Default: {}", printable(&device.name)),
            (Some(device), _) => printable(&device.name),
            _ if self.is_looking() => "Looking for devices…".into(),
            (None, Some(id)) => format!("Not connected: {}", printable(id)),
            (None, None) => {
                printable(&format!("No {direction} device was found{}", HostFailure::causes(failures)))
            }
        };
        let mut picked = None;
        let menu = ComboBox::from_id_salt(name).selected_text(shown).width(ui.available_width()).truncate();
        let menu = menu.height(360.0).show_ui(ui, |ui| {
            if self.all(direction).next().is_some()
                && ui.selectable_label(id.is_none(), "The system's default").clicked()
            {
                picked = Some(None);
            }
            for device in self.all(direction) {
                let has_twin = self.all(direction).filter(|other| other.name == device.name).count() > 1;
                let origin = if has_twin { &device.id } else { device.host() };
                let line = printable(&format!("{} · {origin}", device.name));
                if ui.selectable_label(id.as_ref() == Some(&device.id), line).clicked() {
                    picked = Some(Some(device.id.clone()));
                }
            }
            failures.iter().for_each(|failure| _ = ui.weak(printable(&failure.to_string())));
            if self.all(direction).next().is_none() {
                ui.weak("Connect a device, then open this menu again.");
            }
        });
        menu.response.ctx.accesskit_node_builder(menu.response.id, |node| node.set_label(name));
        if menu.response.clicked() && self.task.is_none() {
            self.refresh(ui.ctx());
        }
        picked.is_some_and(|picked| std::mem::replace(id, picked.clone()) != picked)
    }

    fn refresh(&mut self, context: &Context) {
        let list = self.list;
        self.task = Some(Task::spawn(context, move |_| list()));
    }

    fn all(&self, direction: Direction) -> impl Iterator<Item = &Device> {
        self.found.iter().flat_map(|found| &found.devices).filter(move |device| device.direction == direction)
    }
}

/// The last of some notices, in the window's words. Dropouts are left to their count.
pub fn latest_news(notices: Vec<Notice>) -> Option<String> {
    notices.iter().rfind(|notice| !notice.is_dropout).map(|notice| words::plain(&notice.text))
}

/// The format in which a device is open, or else its own.
pub fn format_line(open: Option<&Endpoint>, device: Option<&Device>) -> String {
    let Some(format) = open.map(|open| open.format).or_else(|| device?.format) else { return String::new() };
    let buffer =
        open.filter(|_| device.is_some()).map(|open| format!(" · buffers of {}", open.buffer_frames));
    let buffer = buffer.unwrap_or_default();
    format!("{} · {}{buffer}", words::kilohertz(format.rate_hz), words::channels(format.channels))
}
