//! Asks for a file: by the system's dialog, or as a pasted path.

use std::path::PathBuf;

use egui::Context;
use resinc_look::{Dialog, FileKind};

use super::{prompt, status, threads};
use crate::disk;

pub struct Picker {
    title: &'static str,
    dialog: Dialog,
    /// The path so far, while one is asked for.
    pasted: Option<String>,
}

pub struct Picked {
    pub path: PathBuf,
    /// If a file is there, the user has been shown that.
    pub is_confirmed: bool,
}

impl Picker {
    pub fn new(title: &'static str) -> Self {
        Self { title, dialog: Dialog::default(), pasted: None }
    }

    pub fn browse(&mut self, context: &Context, kind: &FileKind) {
        threads::stay_loaded();
        self.dialog.pick_file(context, self.title, kind);
    }

    pub fn browse_for_new(&mut self, context: &Context, name: &str) {
        threads::stay_loaded();
        self.dialog.pick_new_file(context, self.title, name);
    }

    pub fn ask_for_path(&mut self) {
        self.pasted = Some(String::new());
    }

    /// Call for every picture. Where the system has no dialog, it asks for a path instead.
    pub fn take(&mut self, context: &Context) -> Option<Picked> {
        if let Some(path) = self.dialog.take_paths().pop() {
            return Some(Picked { path, is_confirmed: true });
        }
        if let Some(trouble) = self.dialog.trouble() {
            status::say(context, Err(trouble.into()));
            self.dialog = Dialog::default();
            self.ask_for_path();
        }
        let question = format!("{}: paste or type the file's path", self.title);
        let pasted = prompt::ask_for_text(context, &question, &mut self.pasted)?;
        let path = disk::pasted_path(&pasted).map_err(|error| status::say(context, Err(error)));
        Some(Picked { path: path.ok()?, is_confirmed: false })
    }
}
