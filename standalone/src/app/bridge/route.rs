//! The route that the page's choices make.

use std::path::{Path, PathBuf};

use crate::app::devices::Devices;
use crate::app::settings::{BridgeSettings, InputSettings, OutputSettings};
use crate::live::{BridgeOptions, ChannelMap, DestinationOptions, Direction, Place, Service, SourceOptions};
use crate::typed_path::typed_path;

/// Settings from before there were lists name one input and one output.
pub fn with_lists(mut settings: BridgeSettings) -> BridgeSettings {
    if settings.inputs.is_empty() {
        settings.inputs.push(InputSettings { device: settings.input.clone(), ..Default::default() });
    }
    if settings.outputs.is_empty() {
        settings.outputs.push(OutputSettings { device: settings.output.clone(), ..Default::default() });
    }
    settings
}

/// Where a file goes whose name has no folder.
pub fn recordings_folder() -> PathBuf {
    dirs::audio_dir().or_else(dirs::home_dir).unwrap_or_default()
}

/// Or why it cannot start. `replaceable` is a file that the user has agreed to replace.
pub fn options(
    settings: &BridgeSettings,
    devices: &Devices,
    replaceable: Option<&Path>,
) -> Result<BridgeOptions, String> {
    // A device that was picked is waited for, but a default needs some device to stand for.
    let device = |id: &Option<String>, direction| match id {
        Some(id) => Ok(Place::Device(id.clone())),
        None if devices.find(None, direction).is_some() => Ok(Place::Device("default".into())),
        None => Err(format!("A bridge needs an {direction} device.")),
    };
    let source = |input: &InputSettings| {
        let gain = input.gain.to_lowercase().replace('−', "-");
        let gain_db = match gain.trim().trim_end_matches("db").trim() {
            "" => 0.0,
            number => number.parse().map_err(|_| "Write a gain in decibels, like -3 or +1.5.")?,
        };
        Ok(SourceOptions { place: device(&input.device, Direction::Input)?, gain_db, ..Default::default() })
    };
    let destination = |output: &OutputSettings| {
        let map = if output.map.trim().is_empty() { ChannelMap::default() } else { output.map.parse()? };
        let place = match output.file.as_deref().map(str::trim) {
            Some("") => return Err("Name the file to record in.".to_owned()),
            Some(file) => Place::File(typed_path(file, &recordings_folder())),
            None => device(&output.device, Direction::Output)?,
        };
        let replaces = replaceable.is_some_and(|file| place == Place::File(file.into()));
        Ok(DestinationOptions { place, map, replaces, ..Default::default() })
    };
    let options = BridgeOptions {
        sources: settings.inputs.iter().map(source).collect::<Result<_, String>>()?,
        destinations: settings.outputs.iter().map(destination).collect::<Result<_, _>>()?,
        latency_ms: settings.latency_ms,
        service: Service { waits: true, follows_default: settings.follows_default, is_realtime: false },
        ..Default::default()
    };
    let advice = "choose another name, or put {time} in it";
    options.check().map_err(|error| error.to_string().replace("--force replaces it", advice))?;
    Ok(options)
}
