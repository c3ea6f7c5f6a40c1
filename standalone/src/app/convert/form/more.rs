//! The choices that are folded away. Each is a flag of the command, and what is typed is read as that flag's value.

use std::collections::BTreeMap;

use eframe::egui::Ui;
use resinc_look::{CONTROL_HEIGHT, Dialog, FileKind, button, caption, color, toggle};

use super::full_path;
use crate::app::controls::{bar, entry, field};
use crate::app::words::control_name;
use crate::convert::{Flag, Options};

/// A flag's name, and what its control says under the pointer.
type Control = (&'static str, &'static str);

enum Line {
    Caption(&'static str),
    Switches(&'static [Control]),
    /// Each with an example of its value.
    Entries(&'static [(Control, &'static str)]),
    File(Control, &'static str),
}

const LINES: &[Line] = &[
    Line::Caption("Album"),
    Line::Switches(&[
        (
            "gapless",
            "Converts the files as one stream, in the list's order: one gain, and no click at the joins.",
        ),
        ("link", "Gives all the files one gain, so that they keep their balance."),
        ("sectors", "Cuts gapless tracks on a CD's sectors of 588 frames."),
        ("keep-silence", "Leaves the dither out of digital silence."),
    ]),
    Line::Caption("Level"),
    Line::Entries(&[
        (
            (
                "loudness",
                "Sets the gain for this loudness, as far as the ceiling allows. Nothing is limited.",
            ),
            "LUFS, as −14",
        ),
        (
            ("ceiling", "The highest true peak allowed. With Loudness or Lower it is −1 unless given."),
            "dBTP, as −2",
        ),
    ]),
    Line::Entries(&[
        (("normalize", "Sets the gain for this true peak."), "dBTP, as −1"),
        (("gain", "Changes the level by this much."), "dB, as −3"),
    ]),
    Line::Caption("Channels"),
    Line::Entries(&[(
        ("map", "What each channel is made of. Mono is the mean, and stereo is the ITU downmix."),
        "2,1 or 1+2 or mono or stereo",
    )]),
    Line::Switches(&[
        ("split", "Writes a mono file for each channel, named after its track."),
        ("merge", "Puts the files' channels side by side in one file, in the list's order."),
    ]),
    Line::Caption("Time"),
    Line::Entries(&[
        (
            ("fps", "Follows a picture from one frame rate to another, and keeps the start timecode."),
            "24:23.976",
        ),
        (("speed", "Changes speed and pitch together."), "1.05 or −3st"),
    ]),
    Line::File(("speed-curve", "Follows a file of seconds,speed rows."), "A .csv file"),
    Line::Switches(&[
        ("keep-loops", "Keeps the loop that a sample declares seamless and in tune."),
        ("loop", "Takes each file as one period, so that it loops with no click."),
        ("relabel", "Changes the rate in the header, and no sample."),
    ]),
    Line::Caption("Filter"),
    Line::Entries(&[(
        ("max-rate", "Lowers only the rates above this, each within its family. It replaces Rate."),
        "48k",
    )]),
    Line::File(("bank", "A filter made by resinc-design, which also sets the rate."), "A .bank file"),
    Line::Switches(&[
        ("impulse-response", "Keeps a response's gain at every frequency, and adds a lead-in."),
        ("realtime", "Renders on the real-time schedule, as the plugin does."),
    ]),
    Line::Caption("Batch"),
    Line::File(
        ("report", "A sheet with each output's figures and checksum."),
        "An .html or .csv file to write",
    ),
    Line::Switches(&[
        ("copy-others", "Copies art, cue sheets and instrument maps into the output folder."),
        ("keep-folders", "Puts each added folder under its own name in the output folder."),
    ]),
    Line::Entries(&[
        (("track", "Which audio track of a video to read, counted from 1."), "The main one"),
        (("jobs", "How many cores to use."), "All"),
    ]),
    Line::Entries(&[(
        ("raw-input", "The rate, channels and sample type of files that have no header."),
        "44.1k,2,s16le",
    )]),
];

/// The flags that have a control here, but for those that name files.
pub fn flags() -> impl Iterator<Item = &'static Flag> {
    let names = LINES.iter().flat_map(|line| match line {
        Line::Switches(switches) => switches.iter().map(|(name, _)| *name).collect(),
        Line::Entries(entries) => entries.iter().map(|((name, _), _)| *name).collect(),
        Line::Caption(_) | Line::File(..) => Vec::new(),
    });
    names.filter_map(Flag::named)
}

#[derive(Default)]
pub struct More {
    /// What stands in each control, by its flag's name. A switch that is on has `true`.
    texts: BTreeMap<&'static str, String>,
    dialog: Dialog,
    /// The flag whose file the dialog is for.
    picking: &'static str,
}

impl More {
    /// Sets every control that names no file.
    pub fn fill(&mut self, text_of: impl Fn(&Flag) -> Option<String>) {
        self.texts.extend(flags().map(|flag| (flag.name, text_of(flag).unwrap_or_default())));
    }

    pub fn text(&self, name: &str) -> Option<&str> {
        self.texts.get(name).map(|text| text.trim()).filter(|text| !text.is_empty())
    }

    pub fn clear(&mut self, name: &str) {
        self.texts.remove(name);
    }

    /// How many controls are in use.
    pub fn count(&self) -> usize {
        self.texts.keys().filter_map(|name| self.text(name)).count()
    }

    /// Sets `options` from every control that can be read, and says what is wrong with the first that cannot.
    pub fn apply(&self, options: &mut Options) -> Option<String> {
        [options.speed_curve, options.bank, options.report] =
            ["speed-curve", "bank", "report"].map(|name| self.text(name).map(full_path));
        let mistakes = flags().filter_map(|flag| {
            let cause = flag.set(options, self.text(flag.name)?).err()?;
            Some(format!("{}: {cause}.", control_name(flag.name)))
        });
        mistakes.reduce(|first, _| first)
    }

    pub fn show(&mut self, ui: &mut Ui) {
        for line in LINES {
            match *line {
                Line::Caption(name) => _ = caption(ui, name, color::TEAL),
                Line::Switches(switches) => {
                    ui.horizontal(|ui| {
                        switches
                            .iter()
                            .for_each(|&(name, hint)| self.switch(ui, name, control_name(name), hint))
                    });
                }
                Line::Entries(entries) => ui.columns(entries.len(), |columns| {
                    for (ui, &((name, hint), example)) in columns.iter_mut().zip(entries) {
                        field(ui, control_name(name), hint, |ui| {
                            entry(ui, self.texts.entry(name).or_default(), example)
                        });
                    }
                }),
                Line::File((name, hint), example) => {
                    field(ui, control_name(name), hint, |ui| self.file(ui, name, example))
                }
            }
        }
        if let Some(path) = self.dialog.take_paths().pop() {
            self.texts.insert(self.picking, path.to_string_lossy().into());
        }
    }

    pub fn switch(&mut self, ui: &mut Ui, name: &'static str, label: &str, hint: &str) {
        let is_on = self.text(name).is_some();
        if toggle(ui, label, is_on, color::TEAL).on_hover_text(hint).clicked() {
            self.texts.insert(name, if is_on { "" } else { "true" }.into());
        }
    }

    fn file(&mut self, ui: &mut Ui, name: &'static str, example: &str) {
        let choose = |ui: &mut Ui| button(ui, "Choose…", None).clicked();
        if !bar(ui, CONTROL_HEIGHT, choose, |ui| entry(ui, self.texts.entry(name).or_default(), example)) {
            return;
        }
        self.picking = name;
        let (title, extensions) = (control_name(name), vec![if name == "bank" { "bank" } else { "csv" }]);
        match name {
            "report" => self.dialog.pick_new_file(ui.ctx(), title, "report.html"),
            _ => self.dialog.pick_file(ui.ctx(), title, &FileKind { name: title, extensions }),
        }
    }
}
