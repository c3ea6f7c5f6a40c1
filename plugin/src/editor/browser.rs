//! The preset's name, and the menu for loading, saving, renaming and deleting.

use egui::{Context, Popup, RichText, Ui};
use resinc_look::{self as look, color, font};
use resinc_units::text::printable;

use super::controls::{Controls, button};
use super::layout::menu_column;
use super::prompt::{self, Answer};
use super::status::{self, Help};
use crate::params::ResincParams;
use crate::presets::factory::{self, FactoryPreset};
use crate::presets::{Folder, Preset, UserPreset};

pub struct Browser {
    factory: Vec<FactoryPreset>,
    folder: Folder,
    /// The preset that the settings are, or came from.
    last: Option<Preset>,
    question: Option<Question>,
}

enum Question {
    Save(String),
    Rename(UserPreset, String),
    Delete(UserPreset),
}

impl Browser {
    pub fn new(context: &Context, controls: &Controls) -> Self {
        let folder = Folder::of_user();
        folder.troubles.first().inspect(|trouble| status::say(context, Err((*trouble).clone())));
        Self { factory: factory::all(controls.all()), folder, last: None, question: None }
    }

    pub fn show(&mut self, ui: &mut Ui, controls: &Controls, params: &ResincParams) {
        let name = self.follow(controls, params);
        let (button, step) = look::stepper(ui, &name, ui.available_width());
        let button = button.help("Presets. A star means that this one has been changed.");
        if button.clicked() {
            self.folder.read();
        }
        let next = self.last_index().unwrap_or(0) as isize + step;
        let stepped = self
            .all()
            .nth(next.rem_euclid(self.all().count() as isize) as usize)
            .filter(|_| step != 0)
            .cloned();
        let menu = Popup::menu(&button).align(egui::RectAlign::BOTTOM);
        let clicked = menu.gap(6.0).show(|ui| self.menu(ui, params)).and_then(|menu| menu.inner);
        if let Some(preset) = clicked.or(stepped) {
            for (param, position) in preset.changes(controls.all(), params.view.get().locks_mix) {
                controls.set(param, position);
            }
            if let [(slot, pattern)] = &preset.patterns[..]
                && params.pattern_store.slots()[*slot].pattern != *pattern
            {
                status::warn(
                    ui.ctx(),
                    &format!("This preset has replaced pattern {}. Undo brings it back.", slot + 1),
                );
            }
            params.pattern_store.put(preset.patterns.clone());
            self.remember(Some(preset), params);
        }
        self.ask(ui.ctx(), controls, params);
    }

    fn all(&self) -> impl Iterator<Item = &Preset> {
        self.factory
            .iter()
            .map(|entry| &entry.preset)
            .chain(self.folder.presets.iter().map(|own| &own.preset))
    }

    fn last_index(&self) -> Option<usize> {
        self.all().position(|preset| self.is_last(preset))
    }

    fn is_last(&self, preset: &Preset) -> bool {
        self.last.as_ref() == Some(preset)
    }

    /// Finds the preset that the settings are, or came from, and returns the name to show.
    fn follow(&mut self, controls: &Controls, params: &ResincParams) -> String {
        let (view, slots) = (params.view.get(), params.pattern_store.slots());
        let is_loaded = |preset: &Preset, keeps_mix| preset.is_loaded(controls.all(), &slots, keeps_mix);
        // A project has the name, and so has a preset of the host's own.
        if self.last.as_ref().map(|last| &last.name) != view.preset.as_ref() {
            self.last =
                self.all().filter(|preset| Some(&preset.name) == view.preset.as_ref()).last().cloned();
        }
        if let Some(last) = self.last.as_ref().filter(|last| is_loaded(last, view.locks_mix)) {
            return printable(&last.name);
        }
        // The user's own come last, and say more: they hold every slot.
        match self.all().filter(|preset| is_loaded(preset, false)).last().cloned() {
            Some(matching) => {
                let name = printable(&matching.name);
                self.remember(Some(matching), params);
                name
            }
            None => self.last.as_ref().map_or("Custom".into(), |last| printable(&last.name) + " *"),
        }
    }

    fn remember(&mut self, preset: Option<Preset>, params: &ResincParams) {
        params.view.update(|view| view.preset = preset.as_ref().map(|preset| preset.name.clone()));
        self.last = preset;
    }

    /// Returns the preset that was clicked.
    fn menu(&mut self, ui: &mut Ui, params: &ResincParams) -> Option<Preset> {
        let mut clicked = None;
        let mut entry = |ui: &mut Ui, preset: &Preset, about: &str| {
            if ui.selectable_label(self.is_last(preset), printable(&preset.name)).help(about).clicked() {
                clicked = Some(preset.clone());
            }
        };
        ui.horizontal_top(|ui| {
            for group in self.factory.chunk_by(|first, next| first.group == next.group) {
                menu_column(ui, &group[0].group, color::AMBER, |ui| {
                    group.iter().for_each(|one| entry(ui, &one.preset, &one.about))
                });
            }
            menu_column(ui, "Yours", color::TEAL, |ui| {
                self.folder
                    .presets
                    .iter()
                    .for_each(|own| entry(ui, &own.preset, &printable(&own.preset.name)));
                if self.folder.presets.is_empty() {
                    ui.weak("None yet");
                }
            });
        });
        ui.separator();
        for trouble in self.folder.troubles.iter().take(4) {
            ui.add(
                egui::Label::new(
                    RichText::new(printable(trouble)).font(font::regular(11.5)).color(color::RED),
                )
                .wrap(),
            );
        }
        if let Some(more @ 1..) = self.folder.troubles.len().checked_sub(4) {
            ui.colored_label(color::RED, format!("and {more} more"));
        }
        ui.horizontal(|ui| self.tools(ui, params));
        clicked
    }

    fn tools(&mut self, ui: &mut Ui, params: &ResincParams) {
        let own = self.folder.presets.iter().find(|own| self.is_last(&own.preset)).cloned();
        let name = own.as_ref().map_or(String::new(), |own| own.preset.name.clone());
        if button(ui, "Save…", true, "Saves the settings and the twelve patterns as a preset of your own.")
        {
            self.question = Some(Question::Save(name.clone()));
        }
        if button(ui, "Rename…", own.is_some(), "Renames the preset of yours that is loaded.") {
            self.question = own.clone().map(|own| Question::Rename(own, name));
        }
        if button(ui, "Delete…", own.is_some(), "Deletes the preset of yours that is loaded.") {
            self.question = own.map(Question::Delete);
        }
        let lock = look::toggle(ui, "Lock Mix", params.view.get().locks_mix, color::AMBER);
        if lock.help("Presets leave Mix as it is.").clicked() {
            params.view.update(|view| view.locks_mix ^= true);
        }
    }

    fn ask(&mut self, context: &Context, controls: &Controls, params: &ResincParams) {
        let answer = match &mut self.question {
            None => return,
            Some(Question::Save(name)) => {
                let action = if self.folder.named(name.trim()).is_some() { "Replace" } else { "Save" };
                prompt::ask(context, "Save the preset as", Some(name), action)
            }
            Some(Question::Rename(_, name)) => {
                prompt::ask(context, "Rename the preset to", Some(name), "Rename")
            }
            Some(Question::Delete(own)) => prompt::ask(
                context,
                &format!("Delete {} for good?", printable(&own.preset.name)),
                None,
                "Delete",
            ),
        };
        let question = self.question.take_if(|_| !matches!(answer, Answer::Waiting));
        let (outcome, kept) = match question.filter(|_| matches!(answer, Answer::Confirmed)) {
            None => return,
            Some(Question::Save(name)) => {
                let preset = Preset::of(name.trim().into(), controls.all(), &params.pattern_store.slots());
                (self.folder.save(&preset).map(|()| format!("Saved {}", preset.name)), Some(preset))
            }
            Some(Question::Rename(own, name)) => {
                let name = name.trim().to_owned();
                let renamed = self.folder.rename(&own, name.clone()).map(|()| format!("Renamed to {name}"));
                (renamed, Some(Preset { name, ..own.preset }))
            }
            Some(Question::Delete(own)) => {
                (self.folder.delete(&own).map(|()| format!("Deleted {}", own.preset.name)), None)
            }
        };
        if outcome.is_ok() {
            self.remember(kept, params);
        }
        status::say(context, outcome);
    }
}
