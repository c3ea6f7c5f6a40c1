//! Reads a file for Keys, on another thread.

use std::thread::{self, JoinHandle};

use egui::{Context, Ui};
use nice_plug::prelude::Param;
use resinc_formats::FileType;
use resinc_look::FileKind;

use crate::disk;
use crate::dsp::Sound;
use crate::editor::controls::{Controls, button};
use crate::editor::picker::{Picked, Picker};
use crate::editor::{status, threads};
use crate::params::ResincParams;
use crate::sound_file::{self, Loaded};

pub struct Loader {
    picker: Picker,
    /// The file's name, and the thread that reads it. A newer one takes its place.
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
            let extensions = FileType::self_describing().flat_map(|row| row.extensions).copied().collect();
            self.picker.browse(ui.ctx(), &FileKind { name: "Audio files", extensions });
        }
    }

    pub fn tend(&mut self, context: &Context, controls: &Controls, params: &ResincParams) {
        if let Some(Picked { path, .. }) = self.picker.take(context) {
            threads::stay_loaded();
            let name = disk::shown_name(&path);
            self.job = Some((
                name,
                thread::spawn(move || sound_file::load(&path).map_err(|error| error.to_string())),
            ));
        }
        let Some((name, thread)) = self.job.take_if(|(_, thread)| thread.is_finished()) else { return };
        match thread.join().unwrap_or(Err("its reader failed".into())) {
            Err(cause) => status::say(context, Err(format!("Cannot load {name}: {cause}"))),
            Ok(Loaded { sound, has_loop, remarks }) => {
                let before = params.capture_store.get();
                follow_root(&before, &sound, controls, params);
                // Loop was on for the old sound's own loop, and not for this one.
                let had_loop = before.markers.looped() != before.markers.played();
                if (has_loop || had_loop) && has_loop != params.keys.looped.value() {
                    controls.set_value(&params.keys.looped, has_loop);
                }
                params.capture_store.load(sound);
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

/// A file brings its root note. If Root is still that of the file that is replaced, it goes back to its default.
pub fn follow_root(old: &Sound, new: &Sound, controls: &Controls, params: &ResincParams) {
    let (root, [old, new]) =
        (&params.keys.root, [old, new].map(|sound| sound.capture.origin.as_ref()?.root_key));
    if let Some(key) = new.or((old == Some(root.value())).then(|| root.default_plain_value())) {
        controls.set_value(root, key);
    }
}
