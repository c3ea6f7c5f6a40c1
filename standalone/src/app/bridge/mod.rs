//! The Bridge page: sources and destinations, their levels, and the drift and latency between them.

mod ends;
mod history;
mod route;
#[cfg(test)]
mod tests;

use std::path::Path;

use eframe::egui::{Color32, Context, Rect, Ui, UiBuilder};
use resinc_look::{CONTROL_HEIGHT, color, toggle};

use self::ends::Ends;
use self::history::History;
use super::controls::{
    GAP, LIVE_REPAINT, bar, card, choice, main_action, message, split_across, split_down, text, title,
};
use super::devices::{Devices, latest_news};
use super::settings::BridgeSettings;
use super::words;
use crate::live::{Bridge, BridgeStatus, State};
use crate::text::printable;
use crate::units::clock;

/// With less room than this for each, the plots stand side by side.
const LEAST_PLOT_HEIGHT: f32 = 150.0;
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
    ends: Ends,
    drift: History,
    latency: History,
}

impl BridgePage {
    pub fn new(settings: BridgeSettings) -> Self {
        Self {
            settings: route::with_lists(settings),
            bridge: None,
            status: None,
            notice: String::new(),
            ends: Ends::default(),
            drift: History::new("Drift, above zero when the input runs fast", " ppm", color::AMBER, 20.0),
            latency: History::new("Latency from capture to hearing", " ms", color::TEAL, 4.0),
        }
    }

    /// Follows the bridge, whichever page is in sight.
    pub fn poll(&mut self, context: &Context) {
        let Some(bridge) = &self.bridge else { return };
        context.request_repaint_after(LIVE_REPAINT);
        let status = self.status.insert(bridge.status());
        if let Some(notice) = latest_news(bridge.take_notices()) {
            self.notice = notice;
        }
        let (now_s, is_measured) = (context.input(|input| input.time), status.state == State::Running);
        // A recording keeps its first input's time, so there it is the next input's drift that says something.
        let is_only_recording = status.outputs.iter().all(|output| output.recorded_seconds.is_some());
        let drift_ppm =
            status.inputs.get(1).filter(|_| is_only_recording).map_or(status.drift_ppm, |it| it.drift_ppm);
        self.drift.record(now_s, drift_ppm.filter(|_| is_measured));
        self.latency.record(now_s, status.total_latency_ms.filter(|_| is_measured));
        if status.state.is_over() {
            let mut recordings =
                status.outputs.iter().filter_map(|it| Some((it.recorded_seconds?, &it.name)));
            let recorded = |(seconds, name): (f64, &String)| {
                let name = Path::new(name).file_name().unwrap_or_default().to_string_lossy();
                format!("Recorded {} in {}", clock(seconds, 1), printable(&name))
            };
            (self.bridge, self.notice) =
                (None, recordings.find(|it| it.0 > 0.0).map(recorded).unwrap_or_default());
        }
    }

    pub fn is_running(&self) -> bool {
        self.bridge.is_some()
    }

    pub fn show(&mut self, ui: &mut Ui, rect: Rect, devices: &mut Devices) {
        let before = self.settings.clone();
        let BridgeSettings { inputs, outputs, input, output, .. } = &mut self.settings;
        let (ends, rest) = split_down(rect, ends::height(inputs.len().max(outputs.len())));
        let (plots, footer) = split_down(rest, -(CONTROL_HEIGHT + 26.0));
        let (from, to) = split_across(ends, (ends.width() - GAP) / 2.0);
        let status = self.status.as_ref().filter(|_| self.bridge.is_some());
        card(ui, from, |ui| self.ends.sources(ui, inputs, devices, status));
        card(ui, to, |ui| self.ends.destinations(ui, outputs, devices, status));
        (*input, *output) = (inputs[0].device.clone(), outputs[0].device.clone());
        if self.settings != before {
            self.status = None;
        }

        let (drift, latency) = match plots.height() < 2.0 * LEAST_PLOT_HEIGHT {
            true => split_across(plots, (plots.width() - GAP) / 2.0),
            false => split_down(plots, ((plots.height() - GAP) / 2.0).round()),
        };
        self.drift.show(ui, drift);
        self.latency.show(ui, latency);
        card(ui, footer, |ui| self.footer(ui, devices));
    }

    fn footer(&mut self, ui: &mut Ui, devices: &Devices) {
        let options = route::options(&self.settings, devices, self.ends.chosen_file.as_deref());
        let (state, state_color, detail) = self.state(options.as_ref().err());
        let controls = |ui: &mut Ui| {
            if let Some(bridge) = &self.bridge {
                if main_action(ui, true, "Stop", color::RED) {
                    bridge.stop();
                }
            } else if main_action(ui, options.is_ok(), "Start", color::AMBER)
                && let Ok(options) = options
            {
                (self.bridge, self.ends.chosen_file) = (Some(Bridge::start(options)), None);
                self.notice.clear();
                self.drift.clear();
                self.latency.clear();
                ui.ctx().request_repaint();
            }
            ui.add_enabled_ui(self.bridge.is_none(), |ui| {
                choice(ui, &mut self.settings.latency_ms, LATENCIES_MS);
                text(ui, "Latency, ms", color::MUTED)
                    .on_hover_text("From capture to hearing. Auto is the least that gives no dropouts.");
                let follow = toggle(ui, "Follow default", self.settings.follows_default, color::TEAL);
                let hint = "Move to another device when the system's default changes.";
                self.settings.follows_default ^= follow.on_hover_text(hint).clicked();
            });
        };
        bar(ui, CONTROL_HEIGHT, controls, |ui| {
            title(ui, state, 13.0, state_color);
            // Two lines of it must not stretch the card.
            message(&mut ui.new_child(UiBuilder::new()), &detail, color::MUTED);
        });
    }

    /// A word for what the bridge is doing, its colour, and more about it.
    fn state(&self, obstacle: Option<&String>) -> (&'static str, Color32, String) {
        let Some(status) = &self.status else {
            return match obstacle {
                None => ("Ready", color::TEXT, "Plays or records the inputs, at any rates.".into()),
                Some(obstacle) => ("Not ready", color::MUTED, words::plain(obstacle)),
            };
        };
        let mut detail = words::count(status.dropouts() as usize, "dropout");
        if !self.notice.is_empty() {
            detail += &format!(" · {}", self.notice);
        }
        match &status.state {
            State::Starting => ("Starting", color::TEXT, "Measuring the clocks…".into()),
            State::Running => ("Running", color::TEAL, detail),
            State::Recovering => ("Recovering", color::AMBER, detail),
            State::Waiting(_) if !self.notice.is_empty() => ("Waiting", color::AMBER, self.notice.clone()),
            State::Waiting(id) => ("Waiting", color::AMBER, format!("for {}", printable(id))),
            State::Stopped => {
                let obstacle = obstacle.map(|obstacle| format!(" · {}", words::plain(obstacle)));
                ("Stopped", color::MUTED, detail + &obstacle.unwrap_or_default())
            }
            State::Failed(error) => ("Failed", color::RED, words::plain(&error.to_string())),
        }
    }
}

impl Drop for BridgePage {
    /// A window that closes completes its recordings first.
    fn drop(&mut self) {
        if self.settings.outputs.iter().any(|output| output.file.is_some()) {
            self.bridge.iter().for_each(Bridge::stop_and_wait);
        }
    }
}
