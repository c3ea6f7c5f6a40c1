//! The layout and the header.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use egui::{Align, Layout, Popup, Rect, Ui, UiBuilder, vec2};
use nice_plug::context::gui::GuiContext;
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::resizable_window::ResizableWindow;
use nice_plug_egui::{Frame, KeyCapture, NiceEguiApp};
use resinc_look::{self as look, Meter, color};

use super::cards::{self, CaptureCard};
use super::controls::Controls;
use super::scope::Scope;
use super::spectrum::Spectrum;
use super::threads::Token;
use crate::dsp::Mode;
use crate::monitor::Monitor;
use crate::params::{Handle, ResincParams};
use crate::presets::Preset;
use crate::state::View;

const FRAME_TIME: Duration = Duration::from_millis(16);
const GAP: f32 = 10.0;
const MARGIN: f32 = 14.0;
const HEADER_HEIGHT: f32 = 34.0;
const SOURCE_HEIGHT: f32 = 166.0;
const RATE_HEIGHT: f32 = 186.0;
const RATE_WIDTH: f32 = 356.0;
const OUTPUT_WIDTH: f32 = 196.0;
const PRESET_WIDTH: f32 = 260.0;

/// The size and the scale of a window, for other threads.
pub type LastSize = Mutex<Option<WindowSize>>;

pub struct App {
    params: Arc<ResincParams>,
    monitor: Arc<Monitor>,
    size: Arc<LastSize>,
    /// For the window's thread, if it has its own.
    token: Option<Token>,
    /// Made when the window opens.
    open: Option<Window>,
}

struct Window {
    controls: Controls,
    presets: Vec<Preset>,
    /// The preset that the settings last matched.
    preset: Option<usize>,
    scope: Scope,
    spectrum: Spectrum,
    meters: [Meter; 4],
    is_typing: bool,
    capture_card: CaptureCard,
    #[cfg(target_os = "linux")]
    native: Option<super::x11::NativeWindow>,
}

impl App {
    pub fn new(
        params: Arc<ResincParams>,
        monitor: Arc<Monitor>,
        size: Arc<LastSize>,
        token: Option<Token>,
    ) -> Self {
        Self { params, monitor, size, token, open: None }
    }

    fn report(&self, size: WindowSize) {
        *self.size.lock().unwrap_or_else(PoisonError::into_inner) = Some(size);
    }
}

impl NiceEguiApp for App {
    fn build(
        &mut self,
        context: egui::Context,
        host: GuiContext,
        frame: &mut Frame,
    ) -> Result<(), HandlerError> {
        if let Some(token) = self.token.take() {
            token.keep_until_thread_ends();
        }
        self.report(frame.baseview_window().size());
        look::apply(&context);
        #[cfg(debug_assertions)]
        super::map::publish(&context);
        context.options_mut(|options| options.zoom_with_keyboard = false);
        self.open = Some(Window {
            controls: Controls::new(host, Handle::all(&self.params)),
            presets: Preset::all(),
            preset: None,
            scope: Scope::default(),
            spectrum: Spectrum::new(self.monitor.rate_hz()),
            meters: Default::default(),
            is_typing: false,
            capture_card: CaptureCard::default(),
            #[cfg(target_os = "linux")]
            native: super::x11::NativeWindow::new(frame.baseview_window()),
        });
        Ok(())
    }

    fn ui(&mut self, ui: &mut Ui, frame: &mut Frame) {
        let Some(window) = &mut self.open else {
            return;
        };
        #[cfg(target_os = "linux")]
        if let Some(native) = &window.native {
            native.relay_keys(window.is_typing);
            // By the time of a click, the host has taken the window in.
            if ui.input(|input| input.pointer.any_pressed()) {
                native.allow_resizing();
            }
        }
        window.listen(&self.monitor, ui.input(|input| input.unstable_dt));
        let resizable =
            ResizableWindow::new("resize").min_size(View::MIN_SIZE.into()).max_size(View::MAX_SIZE.into());
        resizable.show(ui, |ui| window.show(ui, &self.params, &self.monitor));
        window.controls.end_frame(ui);
        // The space bar and the rest stay the host's, except while a value is typed.
        window.is_typing = ui.ctx().text_edit_focused();
        if !window.is_typing {
            ui.memory_mut(|memory| memory.focused().map(|id| memory.surrender_focus(id)));
        }
        frame.set_key_capture(if window.is_typing { KeyCapture::CaptureAll } else { KeyCapture::IgnoreAll });
        ui.ctx().request_repaint_after(FRAME_TIME);
    }

    fn resized(&mut self, size: WindowSize) {
        self.report(size);
        self.params.view.update(|view| view.size = size.logical.into());
    }
}

impl Window {
    fn listen(&mut self, monitor: &Monitor, elapsed_seconds: f32) {
        let rate_hz = monitor.rate_hz();
        if self.spectrum.rate_hz() != rate_hz {
            self.spectrum = Spectrum::new(rate_hz);
        }
        monitor.drain(|signals| {
            self.scope.push(signals, rate_hz);
            self.spectrum.push(signals);
        });
        self.spectrum.analyse(elapsed_seconds);
        for (meter, peak) in self.meters.iter_mut().zip(monitor.take_peaks()) {
            meter.update(peak, elapsed_seconds);
        }
    }

    fn show(&mut self, ui: &mut Ui, params: &ResincParams, monitor: &Monitor) {
        let all = ui.max_rect().shrink(MARGIN);
        let (header, rest) = cut_top(all, HEADER_HEIGHT);
        let spare_height = rest.height() - SOURCE_HEIGHT - RATE_HEIGHT - 2.0 * GAP;
        // The waveform takes most of the room that a larger window brings, and the spectrum the rest.
        let (scope, rest) = cut_top(rest, spare_height - 0.4 * (spare_height - 220.0).max(0.0));
        let (source, bottom) = cut_top(rest, SOURCE_HEIGHT);
        let (spectrum, rest) = cut_left(bottom, bottom.width() - RATE_WIDTH - OUTPUT_WIDTH - 2.0 * GAP);
        let (rate, output) = cut_left(rest, RATE_WIDTH);

        self.header(ui, header, params);
        let controls = &self.controls;
        self.capture_card.release_button(ui, controls, params);
        match params.mode.value() {
            Mode::Tape => {
                self.scope.show_tape(ui, scope, monitor);
                cards::tape(ui, columns(source, [310.0, 166.0, 254.0, 162.0]), controls, params);
            }
            Mode::Keys => {
                let [capture, pitch, envelope, keyboard] = columns(source, [226.0, 164.0, 232.0, 274.0]);
                let (input, reel) = cut_left(scope, capture.width());
                self.scope.show_keys(ui, [input, reel], &params.capture_store.get(), monitor);
                self.capture_card.show(ui, capture, controls, params);
                self.capture_card.show_message(ui, reel);
                cards::keys(ui, [pitch, envelope, keyboard], controls, params, monitor);
            }
        }
        self.spectrum.show(ui, spectrum, params.settings().rate.rate_hz());
        cards::rate(ui, rate, controls, params);
        cards::output(ui, output, controls, params, &self.meters);
    }

    fn header(&mut self, ui: &mut Ui, rect: Rect, params: &ResincParams) {
        let mut row = |rect, layout| ui.new_child(UiBuilder::new().max_rect(rect).layout(layout));
        let left = &mut row(rect, Layout::left_to_right(Align::Center));
        look::logo(left);
        left.add_space(14.0);
        let accent = if params.mode.value() == Mode::Tape { color::AMBER } else { color::VIOLET };
        self.controls.choice(left, &params.mode, &["Tape", "Keys"], accent);

        let right = &mut row(rect, Layout::right_to_left(Align::Center));
        self.controls.toggle(
            right,
            &params.bypass,
            "Bypass",
            color::RED,
            "Plays the input, with the same latency.",
        );

        let middle = Rect::from_center_size(rect.center(), vec2(PRESET_WIDTH, rect.height()));
        self.preset_picker(&mut row(middle, Layout::left_to_right(Align::Center)));
    }

    fn preset_picker(&mut self, ui: &mut Ui) {
        let matching =
            self.presets.iter().position(|preset| preset.changes(self.controls.all()).next().is_none());
        self.preset = matching.or(self.preset);
        let mark = if matching.is_some() { "" } else { " *" };
        let name = self.preset.map_or("Custom".into(), |index| format!("{}{mark}", self.presets[index].name));

        let (button, step) = look::stepper(ui, &name, PRESET_WIDTH);
        let stepped =
            (self.preset.unwrap_or(0) as isize + step).checked_rem_euclid(self.presets.len() as isize);
        let mut chosen = stepped.filter(|_| step != 0).map(|index| index as usize);
        Popup::menu(&button).width(button.rect.width()).gap(6.0).show(|ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            ui.spacing_mut().button_padding.x = 10.0;
            ui.set_min_width(button.rect.width() - 14.0);
            for (index, preset) in self.presets.iter().enumerate() {
                let entry = ui.selectable_label(self.preset == Some(index), &preset.name);
                chosen = chosen.or(entry.on_hover_text(&preset.about).clicked().then_some(index));
            }
        });
        if let Some(index) = chosen {
            self.preset = chosen;
            for (param, position) in self.presets[index].changes(self.controls.all()) {
                self.controls.set(param, position);
            }
        }
    }
}

fn cut_top(rect: Rect, height: f32) -> (Rect, Rect) {
    let edge = (rect.top() + height).round();
    (rect.with_max_y(edge), rect.with_min_y(edge + GAP))
}

fn cut_left(rect: Rect, width: f32) -> (Rect, Rect) {
    let edge = (rect.left() + width).round();
    (rect.with_max_x(edge), rect.with_min_x(edge + GAP))
}

/// Fills `rect` with columns in proportion to `widths`.
fn columns<const COUNT: usize>(mut rect: Rect, widths: [f32; COUNT]) -> [Rect; COUNT] {
    let scale = (rect.width() - GAP * (COUNT - 1) as f32) / widths.iter().sum::<f32>();
    widths.map(|width| {
        let column;
        (column, rect) = cut_left(rect, width * scale);
        column
    })
}
