//! The menu of presets, and saving one. They are the command line's own.

use eframe::egui::{ComboBox, Ui};
use resinc_look::{CONTROL_HEIGHT, color};

use crate::app::controls::{action, bar, entry, field, message};
use crate::app::words;
use crate::convert::{Existing, Options, PlanError, Preset, Presets};
use crate::text::printable;

const WIDTH: f32 = 150.0;

pub struct PresetMenu {
    presets: Presets,
    /// As they were when the menu last opened.
    listed: Vec<(String, Result<Preset, PlanError>)>,
    new_name: String,
    /// Why the last one could not be loaded or saved.
    trouble: Option<String>,
}

impl PresetMenu {
    pub fn new(presets: Presets) -> Self {
        let mut menu = Self { presets, listed: Vec::new(), new_name: String::new(), trouble: None };
        menu.refresh();
        menu
    }

    fn refresh(&mut self) {
        self.listed =
            self.presets.names().into_iter().map(|name| (name.clone(), self.presets.load(&name))).collect();
        self.trouble = None;
    }

    /// Shows the name of the preset that `options` match, and returns the one that the user picks.
    pub fn show(&mut self, ui: &mut Ui, options: &Options) -> Option<Preset> {
        let matching = |options: &Options| {
            self.listed.iter().find(|(_, preset)| preset.as_ref().is_ok_and(|preset| preset.matches(options)))
        };
        let current = matching(options).or_else(|| matching(&Options { gapless: false, ..options.clone() }));
        let shown = current.map_or("Preset".into(), |(name, _)| printable(name));
        let mut picked = None;
        let menu = ComboBox::from_id_salt("preset").selected_text(&shown).width(WIDTH).truncate().show_ui(
            ui,
            |ui| {
                for (name, preset) in &self.listed {
                    if ui.selectable_label(printable(name) == shown, printable(name)).clicked() {
                        picked = Some(preset.clone());
                    }
                }
                ui.separator();
                if ui.selectable_label(false, "Reset all").clicked() {
                    picked = Some(Ok(Preset::default()));
                }
            },
        );
        menu.response.ctx.accesskit_node_builder(menu.response.id, |node| node.set_label("Presets"));
        if menu.response.clicked() {
            self.refresh();
        }
        picked?.inspect_err(|error| self.trouble = Some(error.to_string())).ok()
    }

    pub fn show_trouble(&self, ui: &mut Ui) {
        self.trouble.iter().for_each(|trouble| message(ui, &words::plain(trouble), color::RED));
    }

    /// `options` are `None` while one of them is mistyped.
    pub fn show_saving(&mut self, ui: &mut Ui, options: Option<&Options>) {
        let name = self.new_name.trim().to_owned();
        let is_taken = self.listed.iter().any(|(listed, _)| *listed == name);
        let (label, existing) =
            if is_taken { ("Replace preset", Existing::Replace) } else { ("Save preset", Existing::Refuse) };
        let save = |ui: &mut Ui| action(ui, options.is_some() && !name.is_empty(), label);
        let hint = "Keeps all the choices but the files and folders, for the menu and for the command line.";
        let is_clicked = field(ui, "Keep as", hint, |ui| {
            bar(ui, CONTROL_HEIGHT, save, |ui| entry(ui, &mut self.new_name, "A name"))
        });
        match options.filter(|_| is_clicked).map(|options| self.presets.save(&name, options, existing)) {
            Some(Err(error)) => self.trouble = Some(error.to_string()),
            Some(Ok(_)) => {
                self.new_name.clear();
                self.refresh();
            }
            None => {}
        }
    }
}
