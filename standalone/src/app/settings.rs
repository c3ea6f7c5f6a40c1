//! What the window remembers, in a versioned JSON file. Choices are stored as the command line's words.

use std::collections::BTreeMap;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::{fs, io::Write};

use resinc_disk::Draft;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::convert::Presets;
use crate::text::printable_path;

const VERSION: u64 = 1;

/// Every field may be missing, and a word that is unknown stands for the default.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    pub window_size: Option<[f32; 2]>,
    pub convert: ConvertSettings,
    pub play: PlaySettings,
    pub bridge: BridgeSettings,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ConvertSettings {
    pub rate: String,
    pub quality: String,
    pub phase: String,
    pub edges: String,
    pub format: String,
    pub bits: String,
    pub dither: String,
    pub on_clip: String,
    pub existing: String,
    pub into_folder: bool,
    pub folder: String,
    /// The folded choices that are in use, by their flags.
    pub more: BTreeMap<String, String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct PlaySettings {
    pub output: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct BridgeSettings {
    /// The first of `inputs` and of `outputs`, which is all that the first release knows of them.
    pub input: Option<String>,
    pub output: Option<String>,
    pub latency_ms: Option<f64>,
    pub inputs: Vec<InputSettings>,
    pub outputs: Vec<OutputSettings>,
    pub follows_default: bool,
}

/// With no device, it is the default one.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct InputSettings {
    pub device: Option<String>,
    pub gain: String,
}

/// A file if it has one, and otherwise a device.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct OutputSettings {
    pub device: Option<String>,
    pub file: Option<String>,
    pub map: String,
}

#[derive(Serialize)]
struct Versioned<'a> {
    version: u64,
    #[serde(flatten)]
    settings: &'a Settings,
}

/// The settings file.
pub struct Store {
    /// `None` if there is no place for it, or a file there that must be left alone.
    path: Option<PathBuf>,
    pub settings: Settings,
    /// The user's lie beside the file.
    pub presets: Presets,
    /// What the user should know about the file.
    pub notice: Option<String>,
}

impl Store {
    pub fn usual_path() -> Option<PathBuf> {
        Some(Presets::usual_settings_folder()?.join("settings.json"))
    }

    /// Reads the file. Whatever is wrong with it, the window starts.
    pub fn open(path: Option<PathBuf>) -> Self {
        let presets = Presets::within(path.as_deref().and_then(Path::parent));
        let mut store = Self { path: None, settings: Settings::default(), presets, notice: None };
        let Some(path) = path else { return store };
        let name = printable_path(&path);
        let trouble = match fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Self { path: Some(path), ..store },
            Err(error) => format!("{name} cannot be read: {error}"),
            Ok(bytes) => {
                let json: Value = serde_json::from_slice(&bytes).unwrap_or_default();
                let kept = path.with_extension("damaged.json");
                match (json["version"].as_u64(), serde_json::from_value(json)) {
                    (Some(VERSION), Ok(settings)) => {
                        return Self { path: Some(path), settings, ..store };
                    }
                    (Some(version), _) if version > VERSION => format!("{name} is from a newer Resinc"),
                    _ if fs::rename(&path, &kept).is_err() => format!("{name} is damaged"),
                    _ => {
                        let kept = printable_path(&kept);
                        let notice =
                            format!("The settings were damaged, so they are reset. The old file is {kept}.");
                        return Self { path: Some(path), notice: Some(notice), ..store };
                    }
                }
            }
        };
        store.notice = Some(format!("{trouble}. It is left alone, and changes will not be remembered."));
        store
    }

    /// Writes the settings if they have changed.
    pub fn save(&mut self, settings: Settings) {
        if settings == self.settings {
            return;
        }
        self.settings = settings;
        if let Some(path) = &self.path
            && let Err(error) = write_whole(path, &self.settings)
        {
            self.notice = Some(format!("The settings cannot be saved in {}: {error}", printable_path(path)));
            self.path = None;
        }
    }
}

/// It is not flushed to the disk, as the window would wait for that.
fn write_whole(path: &Path, settings: &Settings) -> io::Result<()> {
    let folder = path.parent().unwrap_or(path);
    fs::create_dir_all(folder)?;
    let text = serde_json::to_string_pretty(&Versioned { version: VERSION, settings })? + "\n";
    let (draft, mut file) = Draft::create(path)?;
    file.write_all(text.as_bytes())?;
    draft.replace()
}
