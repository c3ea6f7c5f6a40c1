//! Reads a file for Keys, on another thread.

use std::thread::{self, JoinHandle};

use egui::{Context, Ui};
use resinc_look::FileKind;
use resinc_units::text::printable_path;

use crate::editor::controls::{Controls, button};
use crate::editor::picker::{Picked, Picker};
use crate::editor::{status, threads};
use crate::params::ResincParams;
use crate::sound_file::{self, Loaded};

pub struct Loader {
    picker: Picker,
    /// The file's path, and the thread that reads it. A newer one takes its place.
    job: Option<(String, JoinHandle<Result<Loaded, String>>)>,
}

impl Default for Loader {
    fn default() -> Self {
        Self { picker: Picker::new("Load a sound"), job: None }
    }
}

impl Loader {
    pub fn busy_with(&self) -> Option<&str> {
        self.job.as_ref().map(|(name, _)| name.as_str())
    }

    /// From right to left.
    pub fn show_buttons(&mut self, ui: &mut Ui) {
        if button(ui, "Path…", true, "Loads the file whose path you paste.") {
            self.picker.ask_for_path();
        }
        if button(ui, "Load…", true, "Loads an audio file of up to 60 seconds. It is saved in the project.")
        {
            let extensions = resinc_formats::readable_extensions().collect();
            self.picker.browse(ui.ctx(), &FileKind { name: "Audio files", extensions });
        }
    }

    pub fn tend(&mut self, context: &Context, controls: &Controls, params: &ResincParams) {
        if let Some(Picked { path, .. }) = self.picker.take(context) {
            threads::stay_loaded();
            let name = printable_path(&path);
            self.job = Some((
                name,
                thread::spawn(move || sound_file::load(&path).map_err(|error| error.to_string())),
            ));
        }
        let Some((name, thread)) = self.job.take_if(|(_, thread)| thread.is_finished()) else { return };
        match thread.join().unwrap_or(Err("its reader failed".into())) {
            Err(cause) => status::say(context, Err(format!("Cannot load {name}: {cause}"))),
            Ok(Loaded { sound, root_key, has_loop, remarks }) => {
                params.capture_store.load(sound);
                root_key.inspect(|key| controls.set_value(&params.keys.root, *key));
                if has_loop && !params.keys.looped.value() {
                    controls.set_value(&params.keys.looped, true);
                }
                if params.sampler.live.value() {
                    controls.set_value(&params.sampler.live, false);
                }
                match remarks.join("; ") {
                    remarks if remarks.is_empty() => status::say(context, Ok(format!("Loaded {name}"))),
                    remarks => status::warn(context, &format!("Loaded {name}, but {remarks}")),
                }
            }
        }
    }
}
