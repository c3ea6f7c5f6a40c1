//! The Play page: the selected file's waveform, a transport and a varispeed control.

mod overview;

use std::path::PathBuf;

use eframe::egui::{ComboBox, Context, Key, Rect, Ui};
use resinc_look::{CONTROL_HEIGHT, Knob, Meter, button, caption, color, toggle};

use self::overview::Overview;
use super::background::Derived;
use super::controls::{
    GAP, LIVE_REPAINT, action, bar, card, invitation, level, main_action, message, split_across, split_down,
    text, title,
};
use super::convert::ConvertPage;
use super::devices::{Devices, format_line, latest_news};
use super::settings::PlaySettings;
use super::words;
use crate::live::{Direction, Player, PlayerOptions, PlayerStatus, State};
use crate::units::{clock, parse_signed_speed};

/// How far the knob reaches each way. Typing reaches further.
const KNOB_OCTAVES: f64 = 2.0;

pub struct PlayPage {
    pub settings: PlaySettings,
    path: Option<PathBuf>,
    overview: Derived<PathBuf, Overview>,
    player: Option<Player>,
    /// The player's, or the default when there is none.
    status: PlayerStatus,
    position_s: f64,
    /// Below zero is backwards.
    speed: f64,
    is_looping: bool,
    /// Play as soon as the devices are known.
    pub wants_to_start: bool,
    meter: Meter,
    message: String,
}

impl PlayPage {
    pub fn new(settings: PlaySettings) -> Self {
        Self {
            settings,
            path: None,
            overview: Derived::new(Overview::read),
            player: None,
            status: PlayerStatus::default(),
            position_s: 0.0,
            speed: 1.0,
            is_looping: false,
            wants_to_start: false,
            meter: Meter::default(),
            message: String::new(),
        }
    }

    /// Follows the player and the selection, whichever page is in sight.
    pub fn poll(&mut self, context: &Context, files: &ConvertPage) {
        let selected = files.selected().map(|row| &row.path);
        if selected != self.path.as_ref() {
            self.path = selected.cloned();
            self.message.clear();
            self.stop();
        }
        let Some(player) = &self.player else { return };
        context.request_repaint_after(LIVE_REPAINT);
        self.status = player.status();
        self.message = latest_news(player.take_notices()).unwrap_or_else(|| self.message.clone());
        match &self.status.state {
            State::Starting => {}
            State::Stopped => self.stop(),
            State::Failed(error) => {
                self.message = words::plain(&error.to_string());
                self.stop();
            }
            _ => self.position_s = self.status.position_s,
        }
    }

    pub fn is_playing(&self) -> bool {
        self.player.is_some() && !self.status.is_paused
    }

    fn start(&mut self, devices: &Devices) {
        let device = devices.find(self.settings.output.as_deref(), Direction::Output);
        let (Some(path), Some(device)) = (&self.path, device) else { return };
        self.wants_to_start = false;
        self.message.clear();
        self.player = Some(Player::start(PlayerOptions {
            to: device.id.clone(),
            speed: self.speed,
            start_s: Some(self.position_s).filter(|&position_s| position_s > 0.0),
            looping: self.is_looping,
            ..PlayerOptions::new(path)
        }));
    }

    fn stop(&mut self) {
        (self.player, self.status, self.position_s) = (None, PlayerStatus::default(), 0.0);
        self.meter = Meter::default();
    }

    pub fn show(&mut self, ui: &mut Ui, rect: Rect, files: &mut ConvertPage, devices: &mut Devices) {
        let (header, rest) = split_down(rect, CONTROL_HEIGHT + 26.0);
        let (screen, controls) = split_down(rest, -156.0);
        let third = (controls.width() - 2.0 * GAP) / 3.0;
        let (transport, rest) = split_across(controls, third);
        let (speed, output) = split_across(rest, third);

        card(ui, header, |ui| file_menu(ui, files));
        let length_s = self.screen(ui, screen);
        card(ui, output, |ui| self.output(ui, devices));
        card(ui, speed, |ui| self.varispeed(ui));
        card(ui, transport, |ui| self.transport(ui, length_s, devices));
        if let Some(player) = &self.player {
            player.set_speed(self.speed);
            player.set_looping(self.is_looping);
        }
    }

    /// Returns the file's length.
    fn screen(&mut self, ui: &mut Ui, rect: Rect) -> f64 {
        let overview = self.path.as_ref().and_then(|path| {
            self.overview.follow(ui.ctx(), path);
            self.overview.get(path)
        });
        let Some(overview) = overview else {
            resinc_look::screen(ui, rect);
            match self.path {
                Some(_) => invitation(ui, rect, "Reading the waveform…", ""),
                None => {
                    invitation(ui, rect, "Drop a file here", "Hear it at any speed, forwards or backwards.")
                }
            }
            return 0.0;
        };
        if let Some(position_s) = overview.show(ui, rect, self.position_s) {
            self.position_s = position_s;
            self.player.iter().for_each(|player| player.seek(position_s));
        }
        if let Some(trouble) = overview.trouble.as_ref().filter(|_| self.message.is_empty()) {
            self.message = words::plain(trouble);
        }
        overview.length_s
    }

    fn transport(&mut self, ui: &mut Ui, length_s: f64, devices: &Devices) {
        caption(ui, "Transport", color::TEAL);
        ui.horizontal(|ui| {
            title(ui, &clock(self.position_s, 1), 26.0, color::TEXT);
            text(ui, &format!("of {}", clock(length_s, 1)), color::MUTED);
        });
        ui.horizontal(|ui| {
            let has_device = devices.find(self.settings.output.as_deref(), Direction::Output).is_some();
            let can_play = self.path.is_some() && (has_device || self.player.is_some());
            let is_playing = self.is_playing();
            let is_space = ui.memory(|memory| memory.focused().is_none())
                && ui.input(|input| input.key_pressed(Key::Space));
            let is_clicked =
                main_action(ui, can_play, if is_playing { "Pause" } else { "Play" }, color::AMBER);
            self.wants_to_start &= !is_playing && (has_device || devices.is_looking());
            if can_play && (is_clicked || is_space || self.wants_to_start) {
                match &self.player {
                    Some(player) => player.set_paused(is_playing),
                    None => self.start(devices),
                }
                ui.ctx().request_repaint();
            }
            if action(ui, self.player.is_some() || self.position_s > 0.0, "Stop") {
                self.stop();
            }
            self.is_looping ^= toggle(ui, "Loop", self.is_looping, color::TEAL).clicked();
        });
        message(ui, &self.message, color::AMBER);
    }

    fn varispeed(&mut self, ui: &mut Ui) {
        let (size, direction) = (self.speed.abs(), self.speed.signum());
        let position = (0.5 + size.log2() / (2.0 * KNOB_OCTAVES)).clamp(0.0, 1.0);
        let ratio = format!("{}×", words::signed(self.speed, 3));
        let knob =
            |ui: &mut Ui| Knob::new("Speed", position as f32, &ratio).origin(0.5).diameter(84.0).show(ui);
        let edit = bar(ui, ui.available_height(), knob, |ui| {
            ui.vertical(|ui| {
                caption(ui, "Varispeed", color::AMBER);
                let pitch =
                    if size > 0.0 { words::offset(12.0 * size.log2(), 2) + " st" } else { "Still".into() };
                title(ui, &pitch, 26.0, color::TEXT);
                ui.horizontal(|ui| {
                    if toggle(ui, "Reverse", direction < 0.0, color::AMBER).clicked() {
                        self.speed = -self.speed;
                    }
                    if action(ui, self.speed != 1.0, "Reset") {
                        self.speed = 1.0;
                    }
                });
            });
        });

        if let Some(position) = edit.position {
            self.speed = direction * ((f64::from(position) - 0.5) * 2.0 * KNOB_OCTAVES).exp2();
        } else if edit.reset {
            self.speed = direction;
        } else if let Some(typed) = edit.typed {
            match parse_signed_speed(&typed) {
                Ok(speed) => (self.speed, self.message) = (speed, String::new()),
                Err(error) => self.message = words::plain(&error),
            }
        }
    }

    fn output(&mut self, ui: &mut Ui, devices: &mut Devices) {
        caption(ui, "Output", color::TEAL);
        if devices.menu(ui, "Output device", &mut self.settings.output, Direction::Output) {
            self.wants_to_start = self.player.take().is_some() && !self.status.is_paused;
            self.status = PlayerStatus::default();
        }
        let open = self.status.output.as_ref();
        text(
            ui,
            &format_line(open, devices.find(self.settings.output.as_deref(), Direction::Output)),
            color::MUTED,
        );
        level(ui, &mut self.meter, open.map_or(0.0, |open| open.peak));
    }
}

/// The selected file, among those of the Convert page.
fn file_menu(ui: &mut Ui, files: &mut ConvertPage) {
    let mut picked = None;
    let open = |ui: &mut Ui| button(ui, "Add files…", None).clicked();
    let wants_more = bar(ui, CONTROL_HEIGHT, open, |ui| {
        caption(ui, "File", color::TEAL);
        let trouble = files.trouble();
        let Some(selected) = files.selected() else {
            return trouble.iter().for_each(|trouble| message(ui, trouble, color::RED));
        };
        let menu = ComboBox::from_id_salt("file").selected_text(&selected.name).width(340.0).truncate();
        ui.allocate_ui([340.0, CONTROL_HEIGHT].into(), |ui| {
            menu.height(420.0).show_ui(ui, |ui| {
                for row in files.readable() {
                    let line = Rect::from_min_size(ui.cursor().min, [1.0, CONTROL_HEIGHT].into());
                    if !ui.is_rect_visible(line) {
                        ui.allocate_space(line.size());
                    } else if ui.selectable_label(row.path == selected.path, &row.name).clicked() {
                        picked = Some(row.path.clone());
                    }
                }
            })
        });
        match trouble {
            Some(trouble) => message(ui, &trouble, color::RED),
            None => _ = text(ui, &selected.info.as_ref().map(words::shape).unwrap_or_default(), color::MUTED),
        }
    });
    if wants_more {
        files.pick_files(ui.ctx());
    }
    picked.into_iter().for_each(|path| files.select(path));
}
