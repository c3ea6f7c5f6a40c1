//! Drives the window as a user does: by dropping files, clicking and typing.

use std::f64::consts::TAU;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use eframe::egui::accesskit::Role;
use eframe::egui::{DroppedFile, Key, OutputCommand, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};
use serde_json::Value;
use tempfile::TempDir;

use super::{App, Devices, SMALLEST_SIZE, Store};
use crate::formats::{Container, Reader, SampleFormat};

pub fn write_wav(path: &Path, rate_hz: u32, frames: u32, frame: impl Fn(u32) -> [f64; 2]) {
    let spec = hound::WavSpec {
        channels: 2,
        sample_rate: rate_hz,
        bits_per_sample: 16,
        sample_format: hound::SampleFormat::Int,
    };
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    let mut writer = hound::WavWriter::create(path, spec).unwrap();
    (0..frames).flat_map(frame).for_each(|sample| writer.write_sample((sample * 32_768.0) as i16).unwrap());
    writer.finalize().unwrap();
}

#[derive(Debug)]
struct Dropped(PathBuf);

impl DroppedFile for Dropped {
    fn path(&self) -> &Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        Err("the window reads files by their paths".into())
    }
}

/// The window on a machine with no sound device, with its settings and files in a folder of its own.
pub struct Window<'a> {
    harness: Harness<'static, App>,
    folder: &'a Path,
}

impl<'a> Window<'a> {
    pub fn open(folder: &'a TempDir) -> Self {
        let app =
            App::new(Store::open(Some(folder.path().join("settings.json"))), Devices::new(Default::default));
        let builder = Harness::builder().with_size(SMALLEST_SIZE).with_step_dt(0.02);
        let harness =
            builder.with_context_setup(resinc_look::apply).build_ui_state(|ui, app| app.show(ui), app);
        Self { harness, folder: folder.path() }
    }

    /// Half a second of 1 kHz at half of full scale.
    pub fn make_tone(&self, name: &str) {
        write_wav(&self.folder.join(name), 44_100, 22_050, |frame| {
            [0.5 * (TAU * f64::from(frame) / 44.1).sin(); 2]
        });
    }

    pub fn drop_in(&mut self, names: &[&str]) {
        let files = names.iter().map(|name| Arc::new(Dropped(self.folder.join(name))) as _);
        self.harness.input_mut().dropped_files.extend(files);
        self.harness.step();
    }

    pub fn click(&mut self, label: &str) {
        self.harness.get_by_label(label).click();
        self.harness.run_steps(2);
    }

    pub fn type_in(&mut self, label: &str, text: &str) {
        self.click(label);
        self.harness.get_by_label(label).type_text(text);
        self.harness.run_steps(2);
    }

    pub fn can_click(&self, label: &str) -> bool {
        !self.harness.get_by_label(label).accesskit_node().is_disabled()
    }

    pub fn shows(&self, text: &str) -> bool {
        // The command is quoted for PowerShell there, numbers too.
        let unquoted = |found: &str| cfg!(windows) && found.replace('"', "").contains(text);
        let holds =
            |found: Option<String>| found.is_some_and(|found| found.contains(text) || unquoted(&found));
        self.harness
            .root()
            .children_recursive()
            .any(|node| holds(node.accesskit_node().label()) || holds(node.value()))
    }

    /// Draws frames, as the real window goes on doing, until the text appears.
    #[track_caller]
    pub fn wait_for(&mut self, text: &str) {
        let deadline = Instant::now() + Duration::from_secs(120);
        while !self.shows(text) {
            assert!(Instant::now() < deadline, "the window never showed {text:?}:\n{:#?}", self.harness);
            std::thread::sleep(Duration::from_millis(5));
            self.harness.step();
        }
    }

    #[track_caller]
    pub fn convert(&mut self, tally: &str) {
        self.click("Convert all");
        self.wait_for("Convert all");
        self.wait_for(tally);
    }

    fn copy_command(&mut self) -> String {
        self.harness.get_by_label("Copy command").click();
        self.harness.step();
        match &self.harness.output().platform_output.commands[..] {
            [OutputCommand::CopyText(command)] => command.clone(),
            other => panic!("nothing was copied: {other:?}"),
        }
    }

    fn names_in(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.folder.join(folder)).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }
}

#[test]
fn a_dropped_folder_is_listed_and_converted_as_chosen() {
    let folder = TempDir::new().unwrap();
    let mut window = Window::open(&folder);
    assert!(!window.can_click("Convert all"));
    window.make_tone("in/a.wav");
    window.make_tone("in/deep/b.wav");
    window.drop_in(&["in/a.wav", "in", "in/deep"]);
    window.wait_for("44.1 kHz · 16-bit WAV · stereo · 0:00.5");
    assert!(window.shows("2 audio files"));

    for choice in ["96", "FLAC", "24", "In a folder"] {
        window.click(choice);
    }
    assert!(window.shows("Choose the folder") && !window.can_click("Convert all"));
    window.type_in("Path", folder.path().join("out.v2").to_str().unwrap());
    window.convert("2 converted");
    assert!(window.shows("peak −6.0 dBTP"));
    for name in ["out.v2/a.flac", "out.v2/deep/b.flac"] {
        let info = Reader::open(&folder.path().join(name)).unwrap().info().clone();
        let expected = (Container::Flac, SampleFormat::I24, 96_000, Some(48_000));
        assert_eq!((info.container, info.format, info.rate_hz, info.frames), expected);
    }
}

#[test]
fn warnings_and_errors_name_the_windows_controls_and_spare_the_other_files() {
    let folder = TempDir::new().unwrap();
    let mut window = Window::open(&folder);
    write_wav(&folder.path().join("in/loud.wav"), 44_100, 4410, |frame| {
        [if frame % 100 < 50 { 1.0 } else { -1.0 }; 2]
    });
    fs::write(folder.path().join("in/broken.wav"), "not audio").unwrap();
    window.drop_in(&["in/broken.wav", "in/loud.wav"]);
    window.convert("1 converted · 1 failed");
    window.wait_for("choose Lower to avoid that");
    assert!(window.shows("Show 2 problems"));

    window.click("Remove broken.wav");
    window.click("Lower");
    window.wait_for("loud.48k.wav exists: choose Replace or Skip");
    window.click("Replace");
    window.convert("1 converted");
    window.wait_for("lowered");
    assert!(!window.shows("avoid that") && !window.shows("broken.wav"));
    assert_eq!(window.names_in("in"), ["broken.wav", "loud.48k.wav", "loud.wav"]);
}

#[test]
fn choices_that_cannot_work_are_explained_before_anything_runs() {
    let folder = TempDir::new().unwrap();
    let mut window = Window::open(&folder);
    window.make_tone("a.wav");
    window.drop_in(&["a.wav"]);
    window.type_in("Other", "fast");
    assert!(window.shows("write a rate like") && !window.can_click("Convert all"));

    for choice in ["48", "FLAC", "32 float"] {
        window.click(choice);
    }
    window.wait_for("FLAC cannot hold 32-bit float samples");
    assert!(window.shows("44.1 kHz · 16-bit WAV") && !window.can_click("Convert all"));
}

#[test]
fn a_typed_rate_is_in_kilohertz_like_the_buttons_and_lasts_only_while_it_is_there() {
    let folder = TempDir::new().unwrap();
    let mut window = Window::open(&folder);
    window.click("96");
    window.type_in("Other", "176.4");
    assert!(window.shows("-r 176.4k"));
    (0..5).for_each(|_| window.harness.key_press(Key::Backspace));
    window.wait_for("-r 96k");
}

#[test]
fn files_that_would_collide_are_still_listed() {
    let folder = TempDir::new().unwrap();
    let mut window = Window::open(&folder);
    window.make_tone("in/a.wav");
    window.make_tone("in/a.w64");
    fs::write(folder.path().join("in/notes.txt"), "not audio").unwrap();
    window.drop_in(&["in"]);
    window.wait_for("would both be written");
    assert!(
        window.shows("2 audio files") && window.shows("Select a.wav") && !window.can_click("Convert all")
    );
}

#[test]
fn a_problem_can_be_found_far_down_a_list() {
    let folder = TempDir::new().unwrap();
    let mut window = Window::open(&folder);
    let names: Vec<_> = (0..40).map(|number| format!("{number}.wav")).collect();
    names.iter().for_each(|name| write_wav(&folder.path().join(name), 8000, 10, |_| [0.0; 2]));
    fs::write(folder.path().join("39.wav"), "not audio").unwrap();
    window.drop_in(&names.iter().map(String::as_str).collect::<Vec<_>>());
    window.wait_for("Show 1 problem");
    assert!(window.shows("0.wav [39 more] -r 48k") && !window.shows("Select 39.wav"));
    assert_eq!(window.copy_command().matches(".wav").count(), 40);
    window.click("Show 1 problem");
    assert!(window.shows("Select 39.wav") && !window.shows("Select 0.wav"));
}

#[test]
fn cancel_stops_the_work_and_leaves_no_file() {
    let folder = TempDir::new().unwrap();
    let mut window = Window::open(&folder);
    // Four hours, which become gigabytes: far more than is done before the click.
    write_wav(&folder.path().join("in/long.wav"), 100, 1_440_000, |frame| [f64::from(frame % 7) / 20.0; 2]);
    window.drop_in(&["in/long.wav"]);
    window.click("Convert all");
    window.wait_for("1 to go");
    assert!(!window.can_click("Ultra"));
    window.click("Bridge");
    assert!(window.shows("CONVERTING"));
    window.click("Convert");
    window.click("Cancel");
    window.wait_for("1 cancelled");
    assert_eq!(window.names_in("in"), ["long.wav"]);

    window.wait_for("Convert all");
    window.click("Convert all");
    window.wait_for(" %");
    drop(window);
    assert_eq!(Window::open(&folder).names_in("in"), ["long.wav"], "closing the window cleans up too");
}

#[cfg(unix)]
#[test]
fn a_shell_reads_the_copied_command_as_the_choices_made() {
    let folder = TempDir::new().unwrap();
    let mut window = Window::open(&folder);
    let name = "it's $5 `x` & \"more\".wav";
    window.make_tone(name);
    window.drop_in(&[name]);
    window.type_in("Other", "22050");
    for choice in ["Ultra", "Minimum", "Predict", "Shaped", "Skip"] {
        window.click(choice);
    }
    let script = format!("printf '%s\\n' {}", window.copy_command());
    let words = std::process::Command::new("bash").args(["-c", &script]).output().unwrap().stdout;
    let path = folder.path().join(name);
    let flags = "-r 22050 -q ultra --phase minimum --edges predict --dither shaped --skip-existing"
        .replace(' ', "\n");
    assert_eq!(String::from_utf8(words).unwrap(), format!("resinc\nconvert\n{}\n{flags}\n", path.display()));
}

#[test]
fn choices_are_remembered() {
    let folder = TempDir::new().unwrap();
    let mut window = Window::open(&folder);
    window.make_tone("a.wav");
    window.drop_in(&["a.wav"]);
    window.type_in("Other", "32k");
    for choice in ["Fast", "Intermediate", "Ring", "AIFF", "16", "None", "Fail", "Skip", "In a folder"] {
        window.click(choice);
    }
    window.type_in("Path", "out");
    let command = window.copy_command();
    drop(window);

    let mut window = Window::open(&folder);
    window.drop_in(&["a.wav"]);
    assert_eq!(window.copy_command(), command);
    assert!(command.contains("32k") && command.contains("aiff"), "{command}");
}

#[test]
fn released_settings_open_whole() {
    let releases = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released")).unwrap();
    let files = releases.filter_map(|release| fs::read(release.unwrap().path().join("settings.json")).ok());
    let files: Vec<_> = files.collect();
    assert!(!files.is_empty());
    for file in files {
        let folder = TempDir::new().unwrap();
        let path = folder.path().join("settings.json");
        fs::write(&path, &file).unwrap();
        let app = App::new(Store::open(Some(path)), Devices::new(Default::default));
        assert_eq!(app.store.notice, None);
        let mut released: Value = serde_json::from_slice(&file).unwrap();
        released.as_object_mut().unwrap().remove("version");
        assert_holds(&serde_json::json!(app.settings()), &released);
    }
}

/// `found` may have more fields than `wanted`.
fn assert_holds(found: &Value, wanted: &Value) {
    match wanted.as_object() {
        Some(fields) => fields.iter().for_each(|(name, field)| assert_holds(&found[name], field)),
        None => assert_eq!(found, wanted),
    }
}

#[test]
fn damaged_settings_are_set_aside_and_newer_ones_left_alone() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("settings.json");
    for damaged in ["", "\0\u{ff}", "{\"version\": 1, \"conv", "[1]", "{\"version\": 1, \"convert\": 7}"] {
        fs::write(&path, damaged).unwrap();
        assert!(Window::open(&folder).shows("The settings were damaged"), "{damaged}");
        assert_eq!(fs::read_to_string(path.with_extension("damaged.json")).unwrap(), damaged);
        assert!(!Window::open(&folder).shows("damaged"));
    }

    fs::write(&path, r#"{"version": 1, "convert": {"rate": "fast", "quality": "best"}, "more": 1}"#).unwrap();
    assert!(Window::open(&folder).shows("resinc convert -r"));

    fs::write(&path, r#"{"version": 2}"#).unwrap();
    let mut window = Window::open(&folder);
    assert!(window.shows("from a newer Resinc"));
    window.click("Ultra");
    drop(window);
    assert_eq!(fs::read_to_string(&path).unwrap(), r#"{"version": 2}"#);
}

#[test]
fn without_a_sound_device_the_waveform_still_seeks_and_nothing_starts() {
    let folder = TempDir::new().unwrap();
    let mut window = Window::open(&folder);
    write_wav(&folder.path().join("a.wav"), 1000, 60_000, |_| [0.1; 2]);
    window.click("Play");
    window.drop_in(&["a.wav"]);
    window.wait_for("of 1:00.0");
    window.wait_for("No output device was found");
    window.harness.key_press(Key::Space);
    window.click("Position");
    assert!(window.shows("0:30.0"));
    assert!(window.harness.get_by_role_and_label(Role::Button, "Play").accesskit_node().is_disabled());
    fs::write(folder.path().join("broken.wav"), "not audio").unwrap();
    window.drop_in(&["broken.wav"]);
    window.wait_for("broken.wav: not a");

    window.click("Bridge");
    window.wait_for("No input device was found");
    assert!(!window.can_click("Start"));
}

#[test]
fn the_speed_knob_turns_in_semitones_and_resets() {
    let folder = TempDir::new().unwrap();
    let mut window = Window::open(&folder);
    window.click("Play");
    let centre = window.harness.get_by_label("Speed").rect().center();
    window.harness.drag_at(centre);
    for rise in [20.0, 400.0] {
        window.harness.step();
        window.harness.hover_at(centre - vec2(0.0, rise));
    }
    window.harness.drop_at(centre - vec2(0.0, 400.0));
    window.wait_for("+24.00 st");
    window.click("Reset");
    assert!(window.shows("0.00 st") && !window.shows("+24"));
}
