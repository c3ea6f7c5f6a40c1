//! The two cards of the Bridge page: a row for each source, and one for each destination.

use std::path::PathBuf;

use eframe::egui::{Align2, ScrollArea, TextEdit, Ui, vec2};
use resinc_look::{CONTROL_HEIGHT, Dialog, Meter, button, caption, color};

use super::route::recordings_folder;
use crate::app::controls::{action, bar, entry, level, text, visible_scroll_bar};
use crate::app::devices::{Devices, format_line};
use crate::app::settings::{InputSettings, OutputSettings};
use crate::app::words;
use crate::live::{BridgeStatus, Direction, Endpoint, State};
use crate::units::clock;

/// More rows than this are scrolled.
const MOST_ROWS: usize = 3;
const ROW_HEIGHT: f32 = CONTROL_HEIGHT + 34.0;
const NEW_FILE: &str = "resinc-{time}.wav";

#[derive(Default)]
pub struct Ends {
    /// For each direction, one for each row.
    meters: [Vec<Meter>; 2],
    dialog: Dialog,
    /// The row that the dialog is for.
    choosing: usize,
    /// What the dialog last gave. If it exists, the dialog has asked whether to replace it.
    pub chosen_file: Option<PathBuf>,
}

pub fn height(rows: usize) -> f32 {
    CONTROL_HEIGHT + 32.0 + rows.min(MOST_ROWS) as f32 * ROW_HEIGHT
}

impl Ends {
    /// `status` is that of a running bridge, whose route cannot be changed.
    pub fn sources(
        &mut self,
        ui: &mut Ui,
        rows: &mut Vec<InputSettings>,
        devices: &mut Devices,
        status: Option<&BridgeStatus>,
    ) {
        if bar(
            ui,
            CONTROL_HEIGHT,
            |ui| action(ui, status.is_none(), "Add input"),
            |ui| _ = caption(ui, "From", color::TEAL),
        ) {
            rows.push(InputSettings::default());
        }
        let mut first_channel = Some(1);
        self.rows(ui, Direction::Input, rows, status.is_none(), |ui, row, number| {
            let (live, name) =
                (status.and_then(|it| it.inputs.get(number)), numbered("Input device", number));
            let gain = |ui: &mut Ui| short_entry(ui, &mut row.gain, "0 dB", &numbered("Gain", number), 56.0);
            bar(ui, CONTROL_HEIGHT, gain, |ui| {
                _ = devices.menu(ui, &name, &mut row.device, Direction::Input)
            });

            let (open, device) = (
                live.and_then(|it| it.endpoint.as_ref()),
                devices.find(row.device.as_deref(), Direction::Input),
            );
            let mut facts = format_line(open, device);
            let channels =
                open.map(|open| open.format).or(device.and_then(|it| it.format)).map(|it| it.channels);
            if let Some((first, channels)) = first_channel.zip(channels) {
                let place = if channels == 1 {
                    format!("channel {first}")
                } else {
                    format!("channels {first}–{}", first + channels - 1)
                };
                facts = format!("{place} · {facts}");
            }
            first_channel = first_channel.zip(channels).map(|(first, channels)| first + channels);
            if let Some(true_hz) =
                live.and_then(|it| it.true_rate_hz).filter(|&hz| Some(hz) != open.map(|it| it.format.rate_hz))
            {
                facts = format!("really at {} · {facts}", words::kilohertz(true_hz));
            }
            Line::new(facts, open, live.map(|it| &it.state))
        });
    }

    pub fn destinations(
        &mut self,
        ui: &mut Ui,
        rows: &mut Vec<OutputSettings>,
        devices: &mut Devices,
        status: Option<&BridgeStatus>,
    ) {
        let buttons = |ui: &mut Ui| {
            (action(ui, status.is_none(), "Add recording"), action(ui, status.is_none(), "Add output"))
        };
        let (adds_file, adds_device) =
            bar(ui, CONTROL_HEIGHT, buttons, |ui| _ = caption(ui, "To", color::TEAL));
        if adds_file || adds_device {
            let file = adds_file.then(|| recordings_folder().join(NEW_FILE).to_string_lossy().into_owned());
            rows.push(OutputSettings { file, ..Default::default() });
        }
        if let Some((path, row)) = self.dialog.take_paths().pop().zip(rows.get_mut(self.choosing)) {
            (row.file, self.chosen_file) = (Some(path.to_string_lossy().into_owned()), Some(path));
        }
        let (mut choosing, trouble) = (None, self.dialog.trouble());
        self.rows(ui, Direction::Output, rows, status.is_none(), |ui, row, number| {
            let live = status.and_then(|it| it.outputs.get(number));
            let is_file = row.file.is_some();
            let right = |ui: &mut Ui| {
                short_entry(ui, &mut row.map, "all channels", &numbered("Channels", number), 92.0);
                choosing = (is_file && button(ui, "Choose…", None).clicked()).then_some(number).or(choosing);
            };
            bar(ui, CONTROL_HEIGHT, right, |ui| match &mut row.file {
                Some(file) => entry(ui, file, &numbered("File", number)),
                None => {
                    _ = devices.menu(
                        ui,
                        &numbered("Output device", number),
                        &mut row.device,
                        Direction::Output,
                    )
                }
            });
            let open = live.and_then(|it| it.endpoint.as_ref());
            let facts = match (is_file, live.and_then(|it| it.recorded_seconds)) {
                (true, Some(seconds)) => {
                    format!("recording {} · {}", clock(seconds, 1), format_line(open, None))
                }
                (true, None) => trouble.unwrap_or("24 bits, at the first input's rate").into(),
                (false, _) => format_line(open, devices.find(row.device.as_deref(), Direction::Output)),
            };
            Line::new(facts, open, live.map(|it| &it.state))
        });
        if let Some(number) = choosing {
            self.choosing = number;
            self.dialog.pick_new_file(ui.ctx(), "Record in", NEW_FILE);
        }
    }

    /// Each row is its controls and a button to remove it, over a line of facts and a meter.
    fn rows<T>(
        &mut self,
        ui: &mut Ui,
        direction: Direction,
        rows: &mut Vec<T>,
        is_stopped: bool,
        mut controls: impl FnMut(&mut Ui, &mut T, usize) -> Line,
    ) {
        let (meters, can_remove, mut removed) = (&mut self.meters[direction as usize], rows.len() > 1, None);
        // A bridge that has stopped asks for no more frames, in which its meters could fall.
        meters.truncate(if is_stopped { 0 } else { rows.len() });
        meters.resize_with(rows.len(), Meter::default);
        ui.spacing_mut().scroll = visible_scroll_bar();
        ScrollArea::vertical().id_salt(direction as usize).auto_shrink(false).min_scrolled_height(0.0).show(
            ui,
            |ui| {
                for (number, (row, meter)) in rows.iter_mut().zip(meters).enumerate() {
                    let mut line = Line::default();
                    let remove = |ui: &mut Ui| {
                        if can_remove {
                            let response = button(ui, "×", None);
                            let label = format!("Remove {direction} {}", number + 1);
                            ui.ctx().accesskit_node_builder(response.id, |node| node.set_label(label));
                            removed = response.clicked().then_some(number).or(removed);
                        }
                    };
                    ui.add_enabled_ui(is_stopped, |ui| {
                        bar(ui, CONTROL_HEIGHT, remove, |ui| line = controls(ui, row, number))
                    });
                    let meter =
                        |ui: &mut Ui| _ = ui.allocate_ui(vec2(190.0, 16.0), |ui| level(ui, meter, line.peak));
                    let ink = if line.is_waiting { color::AMBER } else { color::MUTED };
                    bar(ui, 16.0, meter, |ui| _ = text(ui, &line.facts, ink));
                }
            },
        );
        removed.into_iter().for_each(|number| _ = rows.remove(number));
    }
}

/// What stands under a row's controls.
#[derive(Default)]
struct Line {
    facts: String,
    peak: f32,
    is_waiting: bool,
}

impl Line {
    fn new(facts: String, open: Option<&Endpoint>, state: Option<&State>) -> Self {
        let is_waiting = matches!(state, Some(State::Waiting(_)));
        let facts = if is_waiting { "Waiting for this device".into() } else { facts };
        Self { facts, peak: open.map_or(0.0, |open| open.peak), is_waiting }
    }
}

/// The first row's controls have plain names.
fn numbered(name: &str, number: usize) -> String {
    if number == 0 { name.to_owned() } else { format!("{name} {}", number + 1) }
}

fn short_entry(ui: &mut Ui, text: &mut String, hint: &str, label: &str, width: f32) {
    ui.visuals_mut().weak_text_color = Some(color::FAINT);
    let edit = TextEdit::singleline(text).hint_text(hint).align(Align2::LEFT_CENTER).margin(vec2(8.0, 2.0));
    let help = match label.starts_with("Gain") {
        true => "This input's gain, in decibels.",
        false => "The input channels that each output channel takes: 2,1 or 1+3,2+4, or mono or stereo.",
    };
    let response = ui.add_sized([width, CONTROL_HEIGHT], edit).on_hover_text(help);
    ui.ctx().accesskit_node_builder(response.id, |node| node.set_label(label));
}

#[test]
fn one_row_fits_its_card_and_its_meter_is_dark_once_stopped() {
    let (mut lit, mut ends, mut taken) = (Meter::default(), Ends::default(), f32::NAN);
    lit.update(1.0, 0.0);
    ends.meters[0].push(lit);
    let show = |ui: &mut Ui| {
        let top = ui.cursor().top();
        ui.set_max_height(ROW_HEIGHT);
        ends.rows(ui, Direction::Input, &mut vec![()], true, |_, _, _| Line::default());
        taken = ui.min_rect().bottom() - top;
    };
    egui_kittest::Harness::builder().with_context_setup(resinc_look::apply).build_ui(show).step();
    assert!(taken <= ROW_HEIGHT, "{taken}");
    assert!(format!("{:?}", ends.meters[0][0]).contains("level_db: -60.0"));
}
