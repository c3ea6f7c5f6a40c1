//! The window. It shows and asks; [`convert`](crate::convert) and [`live`](crate::live) do the work.
//!
//! | module | job |
//! |---|---|
//! | `convert`, `play`, `bridge` | the three pages |
//! | `launch` | messages from before the window opens |
//! | `settings` | what is remembered between runs |
//! | `background`, `devices` | whatever could keep the window waiting |
//! | `controls`, `words` | the layout and the phrases that the pages share |

mod background;
mod bridge;
mod controls;
mod convert;
mod devices;
mod launch;
mod play;
mod settings;
#[cfg(test)]
mod tests;
mod words;

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::atomic::Ordering;
use std::time::Duration;
use std::{panic, thread};

use clap::Parser;
use eframe::egui::{
    CentralPanel, Context, Frame, Margin, Stroke, StrokeKind, Ui, Vec2, ViewportBuilder, ViewportCommand,
    vec2,
};
use resinc_look::{button, caption, color};

use self::bridge::BridgePage;
use self::controls::{GAP, bar, invitation, message, text};
use self::convert::ConvertPage;
use self::devices::Devices;
use self::play::PlayPage;
use self::settings::{Settings, Store};
use crate::cli::cancel_flag;
use crate::formats::quiet_panic_hook;
use crate::live::list_devices;
use crate::wildcards;

const USUAL_SIZE: Vec2 = vec2(1180.0, 720.0);
const SMALLEST_SIZE: Vec2 = vec2(1040.0, 632.0);
/// Wider than any screen, and narrower than the largest texture.
const LARGEST_SIZE: Vec2 = vec2(4096.0, 4096.0);
/// The least time between two writes of the settings.
const SAVE_EVERY_S: f64 = 1.0;

/// Converts, plays and bridges audio in a window
#[derive(Parser)]
#[command(name = "resinc-app", version)]
#[command(after_help = "Examples:\n  resinc-app\n  resinc-app song.wav samples/")]
struct Args {
    /// Files and folders to list
    paths: Vec<PathBuf>,
}

/// Opens the window, and returns when it is closed.
pub fn main() -> ExitCode {
    panic::set_hook(quiet_panic_hook(panic::take_hook()));
    launch::borrow_console();
    let Args { mut paths } = Args::parse();
    if let Err(error) = wildcards::expand(&mut paths) {
        launch::report(&format!("cannot start: {error}"));
        return ExitCode::FAILURE;
    }
    let store = Store::open(Store::usual_path());
    let size = store.settings.window_size.map_or(USUAL_SIZE, Vec2::from).clamp(SMALLEST_SIZE, LARGEST_SIZE);
    let viewport = ViewportBuilder::default()
        .with_app_id("resinc")
        .with_icon(eframe::icon_data::from_png_bytes(resinc_assets::ICON_PNG).unwrap_or_default())
        .with_inner_size(size)
        .with_min_inner_size(SMALLEST_SIZE);
    let create = |creation: &eframe::CreationContext<'_>| {
        resinc_look::apply(&creation.egui_ctx);
        close_on_interrupt(creation.egui_ctx.clone());
        let mut app = App::new(store, Devices::new(list_devices));
        app.convert.add(paths);
        Ok(Box::new(app) as _)
    };
    match eframe::run_native(
        "Resinc",
        eframe::NativeOptions { viewport, ..Default::default() },
        Box::new(create),
    ) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            launch::report(&format!(
                "cannot open a window: {error}\nThe `resinc` command does the same work without one."
            ));
            ExitCode::FAILURE
        }
    }
}

/// Ctrl-C in the terminal, or logging out, then leaves no unfinished file either.
fn close_on_interrupt(context: Context) {
    let is_interrupted = cancel_flag();
    thread::spawn(move || {
        while !is_interrupted.load(Ordering::Relaxed) {
            thread::sleep(Duration::from_millis(200));
        }
        context.send_viewport_cmd(ViewportCommand::Close);
    });
}

#[derive(Clone, Copy, PartialEq)]
enum Page {
    Convert,
    Play,
    Bridge,
}

const PAGES: &[(&str, Page)] = &[("Convert", Page::Convert), ("Play", Page::Play), ("Bridge", Page::Bridge)];

struct App {
    page: Page,
    convert: ConvertPage,
    play: PlayPage,
    bridge: BridgePage,
    devices: Devices,
    store: Store,
    window_size: Option<[f32; 2]>,
    /// On egui's clock.
    saved_at_s: f64,
}

impl App {
    fn new(store: Store, devices: Devices) -> Self {
        let Settings { window_size, convert, play, bridge } = store.settings.clone();
        Self {
            page: Page::Convert,
            convert: ConvertPage::new(&convert, store.presets.clone()),
            play: PlayPage::new(play),
            bridge: BridgePage::new(bridge),
            devices,
            store,
            window_size,
            saved_at_s: 0.0,
        }
    }

    fn settings(&self) -> Settings {
        let (play, bridge) = (self.play.settings.clone(), self.bridge.settings.clone());
        Settings { window_size: self.window_size, convert: self.convert.settings(), play, bridge }
    }

    fn show(&mut self, ui: &mut Ui) {
        let dropped: Vec<_> =
            ui.input(|input| input.raw.dropped_files.iter().map(|file| file.path().into()).collect());
        if !dropped.is_empty() && self.page == Page::Bridge {
            self.page = Page::Convert;
        }
        self.convert.add(dropped);
        self.convert.poll(ui.ctx());
        self.play.poll(ui.ctx(), &self.convert);
        self.bridge.poll(ui.ctx());

        let frame = Frame::new().fill(color::WINDOW).inner_margin(Margin::same(GAP as i8 + 4));
        CentralPanel::default().frame(frame).show(ui, |ui| {
            self.header(ui);
            let rect = ui.available_rect_before_wrap();
            match self.page {
                Page::Convert if self.convert.show(ui, rect) => {
                    (self.page, self.play.wants_to_start) = (Page::Play, true);
                }
                Page::Convert => {}
                Page::Play => self.play.show(ui, rect, &mut self.convert, &mut self.devices),
                Page::Bridge => self.bridge.show(ui, rect, &mut self.devices),
            }
            if ui.input(|input| !input.raw.hovered_files.is_empty()) {
                let veil = color::WINDOW.gamma_multiply(0.9);
                ui.painter().rect(rect, 10.0, veil, Stroke::new(2.0, color::TEAL), StrokeKind::Inside);
                invitation(ui, rect, "Drop to add to the list", "Nothing is converted until you say so.");
            }
        });
        self.remember(ui.ctx());
    }

    fn header(&mut self, ui: &mut Ui) {
        let notice = self.store.notice.clone();
        let activities = [
            (Page::Bridge, self.bridge.is_running(), "Bridging"),
            (Page::Play, self.play.is_playing(), "Playing"),
            (Page::Convert, self.convert.is_running(), "Converting"),
        ];
        let out_of_sight = activities.map(|(page, is_on, word)| (is_on && page != self.page).then_some(word));
        let right = |ui: &mut Ui| {
            let is_dismissed = notice.is_some() && button(ui, "Dismiss", None).clicked();
            text(ui, env!("CARGO_PKG_VERSION"), color::FAINT);
            for word in out_of_sight.into_iter().flatten() {
                ui.add_space(4.0);
                caption(ui, word, color::TEAL);
            }
            is_dismissed
        };
        let is_dismissed = bar(ui, 34.0, right, |ui| {
            resinc_look::logo(ui);
            ui.add_space(GAP);
            let names: Vec<&str> = PAGES.iter().map(|(name, _)| *name).collect();
            if let Some(index) = resinc_look::segmented(ui, &names, self.page as usize, color::AMBER) {
                self.page = PAGES[index].1;
            }
            notice.iter().for_each(|notice| message(ui, notice, color::AMBER));
        });
        if is_dismissed {
            self.store.notice = None;
        }
        ui.add_space(4.0);
    }

    fn remember(&mut self, context: &Context) {
        let (now_s, viewport) = context.input(|input| (input.time, input.viewport().clone()));
        if viewport.maximized != Some(true) && viewport.fullscreen != Some(true) {
            let size = viewport.inner_rect.map(|inner| (inner.size() * context.zoom_factor()).round().into());
            self.window_size = size.or(self.window_size);
        }
        let settings = self.settings();
        if settings == self.store.settings {
            return;
        }
        if now_s - self.saved_at_s >= SAVE_EVERY_S {
            self.store.save(settings);
            self.saved_at_s = now_s;
        }
        context.request_repaint_after_secs(SAVE_EVERY_S as f32);
    }
}

impl eframe::App for App {
    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        self.show(ui);
    }
}

impl Drop for App {
    fn drop(&mut self) {
        self.store.save(self.settings());
    }
}
