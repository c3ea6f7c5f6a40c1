//! The user's own presets. Each is a JSON file that holds its name, so a name may have any character.

use std::collections::BTreeMap;
use std::error::Error;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use resinc_units::text::printable_path;
use serde::{Deserialize, Serialize};

use super::preset::Preset;
use crate::disk;
use crate::state::SavedPatterns;

/// The format that is written. Every earlier one must still be read.
const FORMAT: u32 = 1;
const EXTENSION: &str = "resinc-preset";
/// Far more than twelve full patterns take.
const MAX_BYTES: u64 = 4_000_000;

#[derive(Serialize, Deserialize)]
struct SavedPreset {
    format: u32,
    name: String,
    positions: BTreeMap<String, f32>,
    patterns: SavedPatterns,
}

#[derive(Clone)]
pub struct UserPreset {
    pub preset: Preset,
    path: PathBuf,
}

/// The presets in a folder, as it was last read. Errors are in words for the user.
pub struct Folder {
    path: Option<PathBuf>,
    /// In the order of their names.
    pub presets: Vec<UserPreset>,
    /// Each file that was skipped, and why.
    pub troubles: Vec<String>,
}

impl Folder {
    pub fn of_user() -> Self {
        Self::at(dirs::config_dir().map(|folder| folder.join("resinc").join("presets")))
    }

    fn at(path: Option<PathBuf>) -> Self {
        let mut folder = Self { path, presets: Vec::new(), troubles: Vec::new() };
        folder.read();
        folder
    }

    /// Call before showing them, since other instances share the folder.
    pub fn read(&mut self) {
        (self.presets, self.troubles) = (Vec::new(), Vec::new());
        let entries = match self.path.as_ref().map(fs::read_dir) {
            Some(Ok(entries)) => entries,
            Some(Err(error)) if error.kind() != ErrorKind::NotFound => {
                return self.troubles.push(format!("Cannot read your presets: {error}"));
            }
            _ => return,
        };
        let paths = entries.flatten().map(|entry| entry.path());
        for path in paths.filter(|path| path.extension().is_some_and(|extension| extension == EXTENSION)) {
            match read(&path) {
                Ok(preset) => self.presets.push(UserPreset { preset, path }),
                Err(cause) => {
                    let kind = if cause.is::<serde_json::Error>() { "it is damaged: " } else { "" };
                    self.troubles
                        .push(format!("Skipped the preset {}: {kind}{cause}", disk::shown_name(&path)));
                }
            }
        }
        self.presets.sort_by_key(|own| (own.preset.name.to_lowercase(), own.path.clone()));
    }

    pub fn named(&self, name: &str) -> Option<&UserPreset> {
        self.presets.iter().find(|own| own.preset.name == name)
    }

    /// Replaces the preset of the same name, if there was one when the folder was last read.
    pub fn save(&mut self, preset: &Preset) -> Result<(), String> {
        let folder = self.path.as_ref().ok_or("Cannot save, because your settings folder is unknown")?;
        let Preset { name, positions, patterns } = preset.clone();
        let patterns = SavedPatterns::new(patterns.iter().map(|(_, pattern)| pattern));
        let saved = SavedPreset { format: FORMAT, name, positions, patterns };
        let bytes = serde_json::to_vec_pretty(&saved).map_err(|error| error.to_string())?;
        // The number also keeps clear of the names that Windows reserves.
        let file_name =
            |number| format!("{} ({number}).{EXTENSION}", disk::file_stem(&preset.name)).trim().into();
        let written = match self.named(&preset.name) {
            Some(own) => disk::write(&own.path, &bytes, true),
            None => disk::write_new(folder, file_name, &bytes).map(drop),
        };
        written.map_err(|error| format!("Cannot save in {}: {error}", printable_path(folder)))?;
        self.read();
        Ok(())
    }

    /// The old file goes only once the new one is whole.
    pub fn rename(&mut self, own: &UserPreset, name: String) -> Result<(), String> {
        if self.named(&name).is_some() {
            return Err(format!("You already have a preset called {name}"));
        }
        self.save(&Preset { name, ..own.preset.clone() })?;
        self.delete(own)
    }

    pub fn delete(&mut self, own: &UserPreset) -> Result<(), String> {
        let removed = fs::remove_file(&own.path);
        self.read();
        removed.map_err(|error| format!("Cannot delete {}: {error}", printable_path(&own.path)))
    }
}

fn read(path: &Path) -> Result<Preset, Box<dyn Error>> {
    let json: serde_json::Value =
        serde_json::from_str(disk::read_text(path, MAX_BYTES)?.trim_start_matches('\u{feff}'))?;
    if json["format"].as_u64().is_some_and(|format| format > FORMAT.into()) {
        return Err("it is from a newer Resinc".into());
    }
    let SavedPreset { name, positions, patterns, .. } = serde_json::from_value(json)?;
    if let Some((id, _)) = positions.iter().find(|(_, position)| !(0.0..=1.0).contains(*position)) {
        return Err(format!("{id} is outside 0 to 1").into());
    }
    Ok(Preset { name, positions, patterns: patterns.decode().collect::<Result<_, _>>()? })
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use serde_json::Value;

    use super::*;
    use crate::params::Handle;
    use crate::pattern::PatternStore;

    fn preset(name: &str) -> Preset {
        Preset::of(name.into(), &Handle::all(&Arc::default()), &PatternStore::default().slots())
    }

    #[test]
    fn any_name_is_kept_and_its_file_stays_in_the_folder() {
        let home = tempfile::tempdir().unwrap();
        let mut folder = Folder::at(Some(home.path().join("presets")));
        let long = "語".repeat(300);
        let names = ["../../up", "/", "A", "a", "a/b", "a\\b", "CON", "\"<b>\"\u{1b}\0", ".", "🎛", &long];
        names.iter().chain(&names).for_each(|name| folder.save(&preset(name)).unwrap());
        assert_eq!((folder.presets.len(), fs::read_dir(home.path()).unwrap().count()), (names.len(), 1));
        assert!(names.iter().all(|name| folder.named(name).unwrap().preset == preset(name)));

        let own = folder.named("a/b").unwrap().clone();
        assert!(folder.rename(&own, "a".into()).unwrap_err().contains("already"));
        folder.rename(&own, "b/a".into()).unwrap();
        folder.delete(&folder.named("A").unwrap().clone()).unwrap();
        assert_eq!(
            ["a/b", "b/a", "A", "a"].map(|name| folder.named(name).is_some()),
            [false, true, false, true]
        );
    }

    #[test]
    fn a_released_preset_opens_whole() {
        let json = |own: &UserPreset| serde_json::from_slice::<Value>(&fs::read(&own.path).unwrap()).unwrap();
        let releases = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released")).unwrap();
        let folders = Vec::from_iter(releases.map(|release| Folder::at(Some(release.unwrap().path()))));
        assert!(folders.iter().all(|folder| folder.troubles.is_empty()));
        let released = Vec::from_iter(folders.iter().flat_map(|folder| &folder.presets));
        assert!(!released.is_empty());
        for own in released {
            let home = tempfile::tempdir().unwrap();
            let mut folder = Folder::at(Some(home.path().into()));
            folder.save(&own.preset).unwrap();
            assert_eq!(json(&folder.presets[0]), json(own));
        }
    }

    #[test]
    fn a_damaged_file_is_named_and_skipped() {
        let home = tempfile::tempdir().unwrap();
        let mut folder = Folder::at(Some(home.path().into()));
        folder.save(&preset("Good")).unwrap();
        let good = fs::read_to_string(&folder.presets[0].path).unwrap();
        for (text, cause) in [
            (good[..good.len() / 2].into(), "EOF"),
            (good.replacen("\"format\": 1", "\"format\": 2", 1), "newer"),
            (good.replace("\"mix\": 1.0", "\"mix\": 7.0"), "mix is outside"),
            (good.replacen("4 2\\n", "4 -2\\n", 1), "pattern 1: line 8"),
        ] {
            fs::write(home.path().join("Bad.resinc-preset"), text).unwrap();
            folder.read();
            let [trouble] = &folder.troubles[..] else { panic!("{cause}: {:?}", folder.troubles) };
            assert!(trouble.contains("Bad.resinc-preset") && trouble.contains(cause), "{trouble}");
            assert_eq!(folder.presets.len(), 1);
        }
    }
}
