//! The choices of the Convert page, and the options that they make.

mod more;
mod presets;

use std::path::{self, Path, PathBuf};

use eframe::egui::{ScrollArea, Ui};
use resinc_engine::{Edges, Phase, Quality};
use resinc_look::{CONTROL_HEIGHT, Dialog, button, caption, color, toggle};

use self::more::More;
use self::presets::PresetMenu;
use crate::app::controls::{bar, choice, entry, field, text, visible_scroll_bar, wide_choice};
use crate::app::settings::ConvertSettings;
use crate::app::words;
use crate::convert::{Dither, Existing, Named, OnClip, Options, Preset, Presets};
use crate::formats::{OutputContainer, SampleFormat};
use crate::typed_path::typed_path;
use crate::units::{parse_kilohertz_or_hertz, parse_rate, rate_label};

/// The height of the form when its lines are closest together, and how many gaps it has to widen.
const LEAST_HEIGHT: f32 = 484.0;
const GAPS: f32 = 17.0;
const SCROLL_BAR_ROOM: f32 = 10.0;

const USUAL_HZ: Option<u32> = Some(48_000);
const RATES: &[(&str, Option<u32>)] = &[
    ("Same", None),
    ("44.1", Some(44_100)),
    ("48", Some(48_000)),
    ("88.2", Some(88_200)),
    ("96", Some(96_000)),
    ("192", Some(192_000)),
];
const QUALITIES: &[(&str, Quality)] = &[
    ("Fast", Quality::Fast),
    ("High", Quality::High),
    ("Master", Quality::Master),
    ("Ultra", Quality::Ultra),
    ("Exact", Quality::Exact),
];
const PHASES: &[(&str, Phase)] =
    &[("Linear", Phase::Linear), ("Intermediate", Phase::Intermediate), ("Minimum", Phase::Minimum)];
const EDGES: &[(&str, Edges)] =
    &[("Silence", Edges::Silence), ("Predict", Edges::Predict), ("Ring", Edges::Ring)];
const CONTAINERS: &[(&str, Option<OutputContainer>)] = &[
    ("Same", None),
    ("WAV", Some(OutputContainer::Wav)),
    ("AIFF", Some(OutputContainer::Aiff)),
    ("FLAC", Some(OutputContainer::Flac)),
];
const FORMATS: &[(&str, Option<SampleFormat>)] = &[
    ("Same", None),
    ("16", Some(SampleFormat::I16)),
    ("24", Some(SampleFormat::I24)),
    ("32", Some(SampleFormat::I32)),
    ("32 float", Some(SampleFormat::F32)),
    ("64 float", Some(SampleFormat::F64)),
];
const DITHERS: &[(&str, Option<Dither>)] = &[
    ("Auto", None),
    ("None", Some(Dither::None)),
    ("TPDF", Some(Dither::Tpdf)),
    ("Shaped", Some(Dither::Shaped)),
];
const ON_CLIP: &[(&str, OnClip)] =
    &[("Warn", OnClip::Warn), ("Lower", OnClip::Lower), ("Fail", OnClip::Fail)];
const PLACES: &[(&str, bool)] = &[("Beside each file", false), ("In a folder", true)];

impl Named for Existing {
    const NAMES: &[(&str, Self)] =
        &[("Refuse", Self::Refuse), ("Replace", Self::Replace), ("Skip", Self::Skip)];
}

pub struct Form {
    /// Those of the first view. The rate is the last button's.
    options: Options,
    /// Unless it is empty, this stands in place of the button.
    typed_rate: String,
    into_folder: bool,
    folder: String,
    dialog: Dialog,
    more: More,
    shows_more: bool,
    presets: PresetMenu,
}

impl Form {
    pub fn new(saved: &ConvertSettings, presets: Presets) -> Self {
        let default = Options::default();
        let options = Options {
            rate_hz: if saved.rate == "same" { None } else { parse_rate(&saved.rate).ok().or(USUAL_HZ) },
            quality: saved.quality.parse().unwrap_or(default.quality),
            phase: saved.phase.parse().unwrap_or(default.phase),
            edges: saved.edges.parse().unwrap_or(default.edges),
            container: Named::from_name(&saved.format),
            sample_format: Named::from_name(&saved.bits),
            dither: Named::from_name(&saved.dither),
            on_clip: Named::from_name(&saved.on_clip).unwrap_or(default.on_clip),
            existing: Named::from_name(&saved.existing).unwrap_or(default.existing),
            ..Options::default()
        };
        let mut form = Self {
            options: default,
            typed_rate: String::new(),
            into_folder: saved.into_folder,
            folder: saved.folder.clone(),
            dialog: Dialog::default(),
            more: More::default(),
            shows_more: false,
            presets: PresetMenu::new(presets),
        };
        form.set_options(options);
        form.more.fill(|flag| saved.more.get(flag.name).cloned());
        form
    }

    /// Sets every control that names no file or folder.
    fn set_options(&mut self, mut options: Options) {
        self.more.fill(|flag| flag.get(&options));
        more::flags().for_each(|flag| flag.reset(&mut options));
        let has_button = RATES.iter().any(|&(_, button_hz)| button_hz == options.rate_hz);
        let typed_hz = options.rate_hz.filter(|_| !has_button);
        self.typed_rate = typed_hz.map(|hz| format!("{}k", f64::from(hz) / 1e3)).unwrap_or_default();
        self.options = Options { rate_hz: if has_button { options.rate_hz } else { USUAL_HZ }, ..options };
    }

    pub fn settings(&self) -> ConvertSettings {
        let options = self.options();
        ConvertSettings {
            rate: options.rate_hz.map_or("same".into(), rate_label),
            quality: options.quality.to_string(),
            phase: options.phase.to_string(),
            edges: options.edges.to_string(),
            format: options.container.map_or("same", Named::name).into(),
            bits: options.sample_format.map_or("same", Named::name).into(),
            dither: options.dither.map_or("auto", Named::name).into(),
            on_clip: options.on_clip.name().into(),
            existing: options.existing.name().to_lowercase(),
            into_folder: self.into_folder,
            folder: self.folder.clone(),
            more: more::flags().filter_map(|flag| Some((flag.name.into(), flag.get(&options)?))).collect(),
        }
    }

    pub fn options(&self) -> Options {
        // The separator at the end says that it is a folder, whatever its name.
        let output = (self.into_folder && !self.folder.is_empty()).then(|| full_path(&self.folder).join(""));
        let rate_hz = self.typed_rate_hz().and_then(Result::ok).or(self.options.rate_hz);
        let mut options = Options { output, rate_hz, ..self.options.clone() };
        self.more.apply(&mut options);
        options.rate_hz.take_if(|_| options.max_rate_hz.is_some() || options.bank.is_some());
        options
    }

    /// What must be put right before converting.
    pub fn mistake(&self) -> Option<String> {
        let rate = self.typed_rate_hz().and_then(Result::err);
        let folder =
            (self.into_folder && self.folder.is_empty()).then(|| "Choose the folder to save in.".into());
        rate.map(|error| format!("Rate: {error}."))
            .or_else(|| self.more.apply(&mut Options::default()))
            .or(folder)
    }

    /// The one folded choice that also stands over the list of files.
    pub fn album_switch(&mut self, ui: &mut Ui) {
        let hint = "For tracks that run into each other: one gain, and no click at the joins.";
        self.more.switch(ui, "gapless", "Gapless album", hint);
    }

    /// A small number is in kilohertz, as on the buttons.
    fn typed_rate_hz(&self) -> Option<Result<u32, String>> {
        let typed = self.typed_rate.trim();
        let in_hertz = parse_kilohertz_or_hertz(typed).map_or(typed.into(), |hertz| hertz.to_string());
        (!typed.is_empty()).then(|| parse_rate(&in_hertz))
    }

    pub fn show(&mut self, ui: &mut Ui) {
        let widening = ((ui.available_height() - LEAST_HEIGHT) / GAPS).clamp(0.0, 8.0).floor();
        self.header(ui);
        ui.spacing_mut().scroll = visible_scroll_bar();
        ScrollArea::vertical().id_salt(self.shows_more).auto_shrink(false).show(ui, |ui| {
            if self.shows_more {
                ui.set_max_width(ui.available_width() - SCROLL_BAR_ROOM);
                let options = self.mistake().is_none().then(|| self.options());
                self.presets.show_saving(ui, options.as_ref());
                return self.more.show(ui);
            }
            ui.spacing_mut().item_spacing.y += widening;
            self.resampling(ui);
            ui.separator();
            self.format(ui);
            ui.separator();
            self.destination(ui);
        });
    }

    fn header(&mut self, ui: &mut Ui) {
        let (options, title) = (self.options(), if self.shows_more { "More choices" } else { "Resampling" });
        let (count, mut picked) = (self.more.count(), None);
        let controls = |ui: &mut Ui| {
            let name = if count == 0 { "More".into() } else { format!("More · {count} set") };
            self.shows_more ^= toggle(ui, &name, self.shows_more, color::TEAL).clicked();
            picked = self.presets.show(ui, &options);
        };
        bar(ui, CONTROL_HEIGHT, controls, |ui| _ = caption(ui, title, color::TEAL));
        self.presets.show_trouble(ui);
        if let Some(preset) = picked {
            let mut filled = Options { existing: options.existing, ..Options::default() };
            preset.fill(&mut filled, |_| false);
            // That the files are an album stays true, whatever is to be made of them.
            let album = Options { gapless: true, ..filled.clone() };
            let stays_album = options.gapless && preset != Preset::default() && album.check().is_ok();
            self.set_options(if stays_album { album } else { filled });
        }
    }

    fn resampling(&mut self, ui: &mut Ui) {
        field(ui, "Rate, kHz", "The output's sample rate. Type any other, as 32 or 22050.", |ui| {
            self.rate(ui)
        });
        let options = &mut self.options;
        let promise = format!(
            "Flat to {:.1} % of the lower rate's Nyquist frequency, and clean to {} dB. Higher is slower.",
            100.0 * options.quality.passband(),
            words::signed(options.quality.residual_db(), 0)
        );
        field(ui, "Quality", &promise, |ui| wide_choice(ui, &mut options.quality, QUALITIES));
        let has_phases = options.quality.phases().len() > 1;
        let hint = if has_phases {
            "Linear keeps the shape of waveforms. Minimum does not ring before a transient, and Intermediate hardly does."
        } else {
            options.phase = Phase::Linear;
            "This quality has only linear phase."
        };
        field(ui, "Phase", hint, |ui| {
            if !has_phases {
                ui.disable();
            }
            wide_choice(ui, &mut options.phase, PHASES)
        });
        let hint = "What lies beyond a file's ends. Predict continues the sound, so that a clip cut from a longer one \
                    does not ring. Ring keeps the filter's tail, which makes the file longer.";
        field(ui, "Edges", hint, |ui| wide_choice(ui, &mut options.edges, EDGES));
    }

    fn format(&mut self, ui: &mut Ui) {
        let options = &mut self.options;
        caption(ui, "Format", color::TEAL);
        let hint = "Same keeps a type that can be written, and makes WAV of the rest.";
        field(ui, "File type", hint, |ui| wide_choice(ui, &mut options.container, CONTAINERS));
        field(ui, "Bits", "The size of a sample.", |ui| wide_choice(ui, &mut options.sample_format, FORMATS));
        let hint =
            "Auto is TPDF for 24 bits or fewer. Shaped moves the noise to where the ear is least keen.";
        field(ui, "Dither", hint, |ui| wide_choice(ui, &mut options.dither, DITHERS));
        let hint = "Resampling can raise peaks. Lower turns a file down until its true peak is under −1 dBTP; \
                    for an album, add Gapless album or One gain. Fail writes nothing.";
        field(ui, "If it clips", hint, |ui| wide_choice(ui, &mut options.on_clip, ON_CLIP));
    }

    fn destination(&mut self, ui: &mut Ui) {
        match self.dialog.trouble() {
            Some(trouble) => _ = text(ui, trouble, color::AMBER),
            None => _ = caption(ui, "Destination", color::TEAL),
        }
        let hint =
            "Beside a file, the rate is added to its name. In a folder, names and subfolders are kept.";
        field(ui, "Save", hint, |ui| wide_choice(ui, &mut self.into_folder, PLACES));
        ui.add_enabled_ui(self.into_folder, |ui| field(ui, "Folder", "", |ui| self.folder(ui)));
        let hint = "What to do when the output is there already. An input is never overwritten.";
        field(ui, "If it exists", hint, |ui| wide_choice(ui, &mut self.options.existing, Existing::NAMES));
    }

    fn rate(&mut self, ui: &mut Ui) {
        let mut rate_hz = self.typed_rate_hz().map_or(self.options.rate_hz, |typed| Some(typed.unwrap_or(0)));
        rate_hz.take_if(|_| self.more.text("max-rate").is_some());
        if choice(ui, &mut rate_hz, RATES) {
            self.more.clear("max-rate");
            self.options.rate_hz = rate_hz;
            self.typed_rate.clear();
        }
        entry(ui, &mut self.typed_rate, "Other");
    }

    fn folder(&mut self, ui: &mut Ui) {
        let choose = |ui: &mut Ui| button(ui, "Choose…", None).clicked();
        if bar(ui, CONTROL_HEIGHT, choose, |ui| entry(ui, &mut self.folder, "Path")) {
            self.dialog.pick_folder(ui.ctx());
        }
        if let Some(folder) = self.dialog.take_paths().pop() {
            self.folder = folder.to_string_lossy().into();
        }
    }
}

/// What a field names, in full, so that a copied command works in any folder.
fn full_path(text: &str) -> PathBuf {
    let path = typed_path(text, Path::new(""));
    path::absolute(&path).unwrap_or(path)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::convert::Flag;

    #[test]
    fn every_flag_has_a_control() {
        let in_first_view = ["rate", "quality", "bits", "phase", "edges", "dither", "on-clip", "format"];
        for Flag { name, .. } in Flag::ALL {
            assert_ne!(in_first_view.contains(name), more::flags().any(|flag| flag.name == *name), "{name}");
            assert_ne!(words::control_name(name), *name);
        }
    }

    #[test]
    fn every_type_that_can_be_written_is_offered() {
        for output in crate::formats::FILE_TYPES.iter().filter_map(|file_type| file_type.output) {
            assert!(
                <OutputContainer as crate::convert::Named>::NAMES.iter().any(|(_, named)| *named == output)
            );
            // A file with no header would lose its rate.
            assert!(
                output == OutputContainer::Raw || CONTAINERS.iter().any(|(_, named)| *named == Some(output))
            );
        }
    }
}
