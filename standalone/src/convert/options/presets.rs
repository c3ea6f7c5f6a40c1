//! Named sets of options: Resinc's own, and the user's, which are TOML files with a line for each flag.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use toml::de::{DeTable, DeValue};

use super::{Existing, Flag, Options};
use crate::convert::output::write_whole;
use crate::convert::report::PlanError;
use crate::text::printable_path;

const VERSION: &str = "1";
const EXTENSION: &str = "toml";

const BUILT_IN: [(&str, &str); 4] = [
    (
        "cd",
        "rate=44.1k bits=16 map=stereo dither=shaped on-clip=lower ceiling=-0.3 link=true keep-silence=true",
    ),
    ("video", "rate=48k bits=24 format=wav"),
    ("streaming", "max-rate=48k bits=24 loudness=-14"),
    ("speech", "rate=16k bits=16 map=mono on-clip=lower format=wav"),
];

/// The options that a preset holds. It names no file.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Preset(Options);

impl Preset {
    /// Fills in the `options` whose flags are not `is_given`. Whatever would contradict the others is left out.
    pub fn fill(&self, options: &mut Options, is_given: impl Fn(&Flag) -> bool) {
        let has_own_sectors = options.sectors;
        for flag in Flag::ALL.iter().filter(|flag| !is_given(flag)) {
            let mut filled = options.clone();
            let is_set = flag.get(&self.0).is_some_and(|value| flag.set(&mut filled, &value).is_ok());
            if is_set && filled.check_conflicts().is_ok() {
                *options = filled;
            }
        }
        // The preset's sectors go when its album does.
        options.sectors &= options.gapless || has_own_sectors;
    }

    /// Whether `options` are this preset's, but for the files that they name.
    pub fn matches(&self, options: &Options) -> bool {
        Flag::ALL.iter().all(|flag| flag.get(options) == flag.get(&self.0))
    }

    fn set(&mut self, name: &str, value: &str) -> Result<(), String> {
        let flag = Flag::named(name).ok_or_else(|| format!("{name} is not a flag that a preset can hold"))?;
        flag.set(&mut self.0, value).map_err(|cause| format!("{name}: {cause}"))
    }

    fn parse(text: &str) -> Result<Self, String> {
        let text = text.trim_start_matches('\u{feff}');
        let at_line = |offset: usize, cause: &str| {
            format!("line {}: {cause}", 1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count())
        };
        let table = DeTable::parse(text)
            .map_err(|error| at_line(error.span().unwrap_or_default().start, error.message()))?;
        let entries = table.get_ref().iter().map(|(name, value)| {
            let written = match value.get_ref() {
                DeValue::String(written) => written,
                _ => &text[value.span()],
            };
            (&**name.get_ref(), written, name.span().start)
        });
        let (versions, flags): (Vec<_>, Vec<_>) = entries.partition(|(name, ..)| *name == "version");
        match versions.first() {
            Some((_, VERSION, _)) => {}
            Some((_, other, _)) => {
                return Err(format!("its version is {other}, and this Resinc reads {VERSION}"));
            }
            None => return Err(format!("it needs the line: version = {VERSION}")),
        }
        let mut preset = Self::default();
        for (name, value, offset) in flags {
            preset.set(name, value).map_err(|cause| at_line(offset, &cause))?;
        }
        preset.0.check_conflicts().map(|()| preset).map_err(|error| error.to_string())
    }
}

/// Where presets are found.
#[derive(Clone)]
pub struct Presets {
    folder: Option<PathBuf>,
}

impl Presets {
    /// Resinc's folder among the user's settings.
    pub fn usual_settings_folder() -> Option<PathBuf> {
        Some(dirs::config_dir()?.join("resinc"))
    }

    /// Resinc's own presets, and those that are kept among the settings in this folder.
    pub fn within(settings_folder: Option<&Path>) -> Self {
        Self { folder: settings_folder.map(|folder| folder.join("presets")) }
    }

    /// Resinc's own, then the user's.
    pub fn names(&self) -> Vec<String> {
        let files = self.folder.iter().flat_map(fs::read_dir).flatten().flatten().map(|entry| entry.path());
        let stems = files
            .filter(|path| path.extension().is_some_and(|extension| extension == EXTENSION))
            .filter_map(|path| Some(path.file_stem()?.to_str()?.into()));
        let mut own: Vec<String> = stems.filter(|name: &String| built_in(name).is_none()).collect();
        own.sort_by_key(|name| name.to_lowercase());
        BUILT_IN.iter().map(|(name, _)| (*name).into()).chain(own).collect()
    }

    /// Reads the preset with this name, or the file with this path, which ends in `.toml`.
    pub fn load(&self, name: &str) -> Result<Preset, PlanError> {
        if let Some(flags) = built_in(name) {
            let mut preset = Preset::default();
            for (name, value) in flags.split(' ').filter_map(|flag| flag.split_once('=')) {
                preset.set(name, value).map_err(PlanError::new)?;
            }
            return Ok(preset);
        }
        let path = self.path(name)?;
        let parsed = match fs::read_to_string(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound && !is_preset_file(Path::new(name)) => {
                let names = self.names().join(", ");
                return Err(PlanError::new(format!("there is no preset called {name}: there are {names}")));
            }
            read => read.map_err(|error| error.to_string()).and_then(|text| Preset::parse(&text)),
        };
        parsed.map_err(|cause| PlanError::new(format!("{}: {cause}", printable_path(&path))))
    }

    /// Keeps `options` under a name or path, and returns the file.
    pub fn save(&self, name: &str, options: &Options, existing: Existing) -> Result<PathBuf, PlanError> {
        options.check()?;
        if built_in(name).is_some() {
            return Err(PlanError::new(format!(
                "{name} is one of Resinc's own presets: choose another name"
            )));
        }
        if options.bank.is_some() || options.speed_curve.is_some() {
            return Err(PlanError::new("a preset names no file, so it cannot hold --bank or --speed-curve"));
        }
        let path = self.path(name)?;
        if existing != Existing::Replace && path.exists() {
            return Err(PlanError::new(format!("there is a preset called {name}: --force replaces it")));
        }
        let lines = Flag::ALL.iter().filter_map(|flag| {
            let value = flag.get(options)?;
            Some(if flag.is_switch {
                format!("{} = true\n", flag.name)
            } else {
                format!("{} = {value:?}\n", flag.name)
            })
        });
        let text = format!("version = {VERSION}\n{}", lines.collect::<String>());
        write_whole(&path, existing, &mut text.as_bytes()).map_err(PlanError::new)?;
        Ok(path)
    }

    fn path(&self, name: &str) -> Result<PathBuf, PlanError> {
        if is_preset_file(Path::new(name)) {
            return Ok(name.into());
        }
        let is_plain = |letter: char| letter.is_alphanumeric() || " -_.,+()".contains(letter);
        if !name.chars().all(is_plain) || !name.starts_with(char::is_alphanumeric) {
            return Err(PlanError::new(format!(
                "\"{name}\" cannot name a preset: use letters, digits, spaces and dashes, or a path that ends in .toml"
            )));
        }
        let folder = self.folder.as_ref().ok_or_else(|| PlanError::new("there is no folder for presets"))?;
        Ok(folder.join(format!("{name}.{EXTENSION}")))
    }
}

fn built_in(name: &str) -> Option<&'static str> {
    BUILT_IN.iter().find(|(own, _)| own.eq_ignore_ascii_case(name)).map(|(_, flags)| *flags)
}

fn is_preset_file(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(EXTENSION))
}
