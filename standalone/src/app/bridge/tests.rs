//! Drives the Bridge page as a user does, on a machine with no sound device.

use eframe::egui::vec2;
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};

use super::{BridgePage, route};
use crate::app::devices::Devices;
use crate::app::settings::{BridgeSettings, InputSettings};
use crate::live::{BridgeStatus, Place, State};

type Page = Harness<'static, (BridgePage, Devices)>;

/// As the first release stored it, with one more input.
fn open() -> Page {
    let released = r#"{"input": "pulseaudio:mic", "output": "pulseaudio:speaker", "latency_ms": 50.0}"#;
    let mut page = BridgePage::new(serde_json::from_str::<BridgeSettings>(released).unwrap());
    page.settings.inputs.push(InputSettings { device: Some("alsa:usb".into()), ..Default::default() });
    let builder = Harness::builder().with_size(vec2(1012.0, 560.0)).with_context_setup(resinc_look::apply);
    let show = |ui: &mut eframe::egui::Ui, (page, devices): &mut (BridgePage, Devices)| {
        page.show(ui, ui.max_rect(), devices)
    };
    builder.build_ui_state(show, (page, Devices::new(Default::default)))
}

fn click(page: &mut Page, label: &str) {
    page.get_by_label(label).click();
    page.run_steps(2);
}

fn type_in(page: &mut Page, label: &str, text: &str) {
    click(page, label);
    page.get_by_label(label).type_text(text);
    page.run_steps(2);
}

fn can_start(page: &Page) -> bool {
    !page.get_by_label("Start").accesskit_node().is_disabled()
}

#[test]
fn rows_make_a_route_that_records() {
    let mut page = open();
    click(&mut page, "Add recording");
    click(&mut page, "Follow default");
    type_in(&mut page, "Gain 2", "-6 dB");
    type_in(&mut page, "Channels", "1+3,2+4");
    let (bridge, devices) = page.state();
    let options = route::options(&bridge.settings, devices, None).unwrap();
    let sources: Vec<_> = options.sources.iter().map(|it| (it.place.clone(), it.gain_db)).collect();
    assert_eq!(
        sources,
        [(Place::Device("pulseaudio:mic".into()), 0.0), (Place::Device("alsa:usb".into()), -6.0)]
    );
    assert_eq!(options.destinations[0].map, "1+3,2+4".parse().unwrap());
    assert!(
        matches!(&options.destinations[1].place, Place::File(path) if path.ends_with("resinc-{time}.wav"))
    );
    assert!(options.latency_ms == Some(50.0) && options.service.follows_default && can_start(&page));

    click(&mut page, "Remove input 1");
    click(&mut page, "Remove output 1");
    let stored = serde_json::to_string(&page.state().0.settings).unwrap();
    let settings = &BridgePage::new(serde_json::from_str(&stored).unwrap()).settings;
    assert_eq!(
        (settings.input.as_deref(), settings.inputs.len(), settings.outputs.len()),
        (Some("alsa:usb"), 1, 1)
    );
    assert!(settings.outputs[0].file.is_some());
}

#[test]
fn a_route_that_cannot_work_is_explained_before_it_starts() {
    let file = tempfile::Builder::new().suffix(".wav").tempfile().unwrap();
    for (label, text, words) in [
        ("Gain", "loud", "Write a gain in decibels"),
        ("Channels", "left", "Expected channel numbers"),
        ("File", "take.mp3", "a recording's name ends in .wav"),
        ("File", file.path().to_str().unwrap(), "it exists: choose another name"),
    ] {
        let mut page = open();
        page.state_mut().0.settings.outputs[0].file = (label == "File").then(String::new);
        page.run_steps(2);
        type_in(&mut page, label, text);
        assert!(!can_start(&page) && page.query_by_label_contains(words).is_some(), "{text}");
    }
}

#[test]
fn after_a_recording_it_says_why_the_same_file_cannot_be_started_again() {
    let (mut page, file) = (open(), tempfile::Builder::new().suffix(".wav").tempfile().unwrap());
    let bridge = &mut page.state_mut().0;
    bridge.settings.outputs[0].file = Some(file.path().to_str().unwrap().into());
    bridge.status = Some(BridgeStatus { state: State::Stopped, ..Default::default() });
    page.run_steps(2);
    assert!(!can_start(&page) && page.query_by_label("Stopped").is_some());
    assert!(page.query_by_label_contains("choose another name").is_some());
}
