//! The Bridge page: two devices, their levels, and the drift and latency between them.

mod history;

use eframe::egui::{Color32, Context, Rect, Ui};
use resinc_look::{CONTROL_HEIGHT, Meter, caption, color};

use self::history::History;
use super::controls::{
    GAP, LIVE_REPAINT, bar, card, choice, level, main_action, message, split_across, split_down, text, title,
};
use super::devices::{Devices, format_line};
use super::settings::BridgeSettings;
use super::words;
use crate::live::{Bridge, BridgeOptions, BridgeStatus, Direction, State};
use crate::text::printable;

const LATENCIES_MS: &[(&str, Option<f64>)] = &[
    ("Auto", None),
    ("10", Some(10.0)),
    ("20", Some(20.0)),
    ("50", Some(50.0)),
    ("100", Some(100.0)),
    ("200", Some(200.0)),
    ("500", Some(500.0)),
];

pub struct BridgePage {
    pub settings: BridgeSettings,
    bridge: Option<Bridge>,
    /// The last that any bridge reported.
    status: Option<BridgeStatus>,
    notice: String,
    meters: [Meter; 2],
    drift: History,
    latency: History,
}

impl BridgePage {
    pub fn new(settings: BridgeSettings) -> Self {
        Self {
            settings,
            bridge: None,
            status: None,
            notice: String::new(),
            meters: Default::default(),
            drift: History::new(
                "Clock drift, above zero when the input runs fast",
                " ppm",
                color::AMBER,
                20.0,
            ),
            latency: History::new("Latency from input to output", " ms", color::TEAL, 4.0),
        }
    }

    /// Follows the bridge, whichever page is in sight.
    pub fn poll(&mut self, context: &Context) {
        let Some(bridge) = &self.bridge else { return };
        context.request_repaint_after(LIVE_REPAINT);
        let status = self.status.insert(bridge.status());
        if let Some(notice) = bridge.take_notices().pop() {
            self.notice = words::plain(&notice);
        }
        let (now_s, is_measured) = (context.input(|input| input.time), status.state == State::Running);
        self.drift.record(now_s, status.drift_ppm.filter(|_| is_measured));
        self.latency.record(now_s, status.latency_ms.filter(|_| is_measured));
        if status.state.is_over() {
            (self.bridge, self.meters, self.notice) = Default::default();
        }
    }

    pub fn is_running(&self) -> bool {
        self.bridge.is_some()
    }

    pub fn show(&mut self, ui: &mut Ui, rect: Rect, devices: &mut Devices) {
        let (ends, rest) = split_down(rect, 110.0);
        let (plots, footer) = split_down(rest, -(CONTROL_HEIGHT + 26.0));
        let (input, output) = split_across(ends, (ends.width() - GAP) / 2.0);
        let (drift, latency) = split_down(plots, ((plots.height() - GAP) / 2.0).round());
        card(ui, input, |ui| self.end(ui, devices, Direction::Input));
        card(ui, output, |ui| self.end(ui, devices, Direction::Output));
        self.drift.show(ui, drift);
        self.latency.show(ui, latency);
        card(ui, footer, |ui| self.footer(ui, devices));
    }

    fn end(&mut self, ui: &mut Ui, devices: &mut Devices, direction: Direction) {
        let status = self.status.as_ref().filter(|_| self.bridge.is_some());
        let (heading, name, id, open) = match direction {
            Direction::Input => {
                ("From", "Input device", &mut self.settings.input, status.map(|it| &it.input))
            }
            Direction::Output => {
                ("To", "Output device", &mut self.settings.output, status.map(|it| &it.output))
            }
        };
        let open = open.and_then(Option::as_ref);
        let format = format_line(open, devices.find(id.as_deref(), direction));
        bar(ui, 16.0, |ui| _ = text(ui, &format, color::MUTED), |ui| _ = caption(ui, heading, color::TEAL));
        let is_changed =
            ui.add_enabled_ui(self.bridge.is_none(), |ui| devices.menu(ui, name, id, direction)).inner;
        level(ui, &mut self.meters[direction as usize], open.map_or(0.0, |open| open.peak));
        if is_changed {
            self.status = None;
        }
    }

    fn footer(&mut self, ui: &mut Ui, devices: &Devices) {
        let from = devices.find(self.settings.input.as_deref(), Direction::Input);
        let ends = from.zip(devices.find(self.settings.output.as_deref(), Direction::Output));
        let (state, state_color, detail) = self.state(ends.is_some());
        let controls = |ui: &mut Ui| {
            if let Some(bridge) = &self.bridge {
                if main_action(ui, true, "Stop", color::RED) {
                    bridge.stop();
                }
            } else if main_action(ui, ends.is_some(), "Start", color::AMBER)
                && let Some((from, to)) = ends
            {
                let (from, to, latency_ms) = (from.id.clone(), to.id.clone(), self.settings.latency_ms);
                self.bridge =
                    Some(Bridge::start(BridgeOptions { from, to, latency_ms, ..Default::default() }));
                self.notice.clear();
                self.drift.clear();
                self.latency.clear();
                ui.ctx().request_repaint();
            }
            ui.add_enabled_ui(self.bridge.is_none(), |ui| {
                choice(ui, &mut self.settings.latency_ms, LATENCIES_MS)
            });
            text(ui, "Latency, ms", color::MUTED)
                .on_hover_text("Auto starts low, and rises until dropouts stop.");
        };
        bar(ui, CONTROL_HEIGHT, controls, |ui| {
            title(ui, state, 13.0, state_color);
            message(ui, &detail, color::MUTED);
        });
    }

    /// A word for what the bridge is doing, its colour, and more about it.
    fn state(&self, has_devices: bool) -> (&'static str, Color32, String) {
        let Some(status) = &self.status else {
            return match has_devices {
                true => ("Ready", color::TEXT, "Plays the input on the output, at any two rates.".into()),
                false => ("Not ready", color::MUTED, "A bridge needs an input and an output device.".into()),
            };
        };
        let mut detail = words::count((status.underruns + status.overruns) as usize, "dropout");
        if !self.notice.is_empty() {
            detail += &format!(" · {}", self.notice);
        }
        match &status.state {
            State::Starting => ("Starting", color::TEXT, "Measuring the two clocks…".into()),
            State::Running => ("Running", color::TEAL, detail),
            State::Recovering => ("Recovering", color::AMBER, detail),
            State::Waiting(id) => ("Waiting", color::AMBER, format!("for {} to return", printable(id))),
            State::Stopped => ("Stopped", color::MUTED, detail),
            State::Failed(error) => ("Failed", color::RED, words::plain(&error.to_string())),
        }
    }
}
