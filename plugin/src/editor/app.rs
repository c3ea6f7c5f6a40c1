//! The pages.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use egui::{Rect, Ui, vec2};
use nice_plug::context::gui::GuiContext;
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::resizable_window::ResizableWindow;
use nice_plug_egui::{Frame, KeyCapture, NiceEguiApp};
use resinc_look::{self as look, Meter};

use super::browser::Browser;
use super::cards::{self, CaptureCard};
use super::controls::Controls;
use super::layout::{GAP, columns, cut_left, cut_top};
use super::patterns::PatternPage;
use super::scope::Scope;
use super::sound::{self, SoundScreen};
use super::spectrum::Spectrum;
use super::threads::Token;
use super::traces::Traces;
use super::undo::History;
use super::{header, status};
use crate::dsp::Mode;
use crate::monitor::Monitor;
use crate::params::{Handle, ResincParams};
use crate::state::View;

const FRAME_TIME: Duration = Duration::from_millis(16);
const MARGIN: f32 = 14.0;
const HEADER_HEIGHT: f32 = 34.0;
const STATUS_HEIGHT: f32 = 28.0;
const SOURCE_HEIGHT: f32 = 160.0;
const PATTERN_CARDS_HEIGHT: f32 = 146.0;
const RATE_HEIGHT: f32 = 180.0;
const RATE_WIDTH: f32 = 376.0;
const OUTPUT_WIDTH: f32 = 256.0;

/// The size and the scale of a window, for other threads.
pub type LastSize = Mutex<Option<WindowSize>>;

pub struct App {
    params: Arc<ResincParams>,
    monitor: Arc<Monitor>,
    size: Arc<LastSize>,
    history: Arc<Mutex<History>>,
    /// For the window's thread, if it has its own.
    token: Option<Token>,
    /// Made when the window opens.
    open: Option<Window>,
}

struct Window {
    controls: Controls,
    browser: Browser,
    patterns: PatternPage,
    sound: SoundScreen,
    traces: Traces,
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
        history: Arc<Mutex<History>>,
        token: Option<Token>,
    ) -> Self {
        Self { params, monitor, size, history, token, open: None }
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
        let controls = Controls::new(host, Handle::all(&self.params));
        self.open = Some(Window {
            browser: Browser::new(&context, &controls),
            controls,
            patterns: PatternPage::default(),
            sound: SoundScreen::default(),
            traces: Traces::default(),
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
        let history = &mut *self.history.lock().unwrap_or_else(PoisonError::into_inner);
        resizable.show(ui, |ui| window.show(ui, &self.params, &self.monitor, history));
        if ui.ctx().dragged_id().is_none() {
            history.note(window.controls.end_gesture(ui), &self.params);
        }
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
        monitor.drain(|reading| {
            self.traces.push(reading, rate_hz);
            self.spectrum.push(reading.signals);
        });
        self.spectrum.analyse(elapsed_seconds);
        for (meter, peak) in self.meters.iter_mut().zip(monitor.take_peaks()) {
            meter.update(peak, elapsed_seconds);
        }
    }

    fn show(&mut self, ui: &mut Ui, params: &ResincParams, monitor: &Monitor, history: &mut History) {
        let all = ui.max_rect().shrink2(vec2(MARGIN, 0.0)).with_min_y(ui.max_rect().top() + MARGIN);
        let (header, rest) = cut_top(all, HEADER_HEIGHT);
        let (page, status) = rest.split_top_bottom_at_y(rest.bottom() - STATUS_HEIGHT);
        header::show(ui, header, &self.controls, params, &mut self.browser, history);
        self.capture_card.release_button(ui, &self.controls, params);
        self.sound.tend(ui, &self.controls, params);
        if params.mode.value() == Mode::Tape && params.view.get().shows_patterns {
            let (drawing, bottom) = cut_top(page, page.height() - PATTERN_CARDS_HEIGHT - GAP);
            let (cards, output) = cut_left(bottom, bottom.width() - OUTPUT_WIDTH - GAP);
            self.patterns.show(ui, [drawing, cards], &self.controls, params, monitor, &self.traces);
            cards::output(ui, output, &self.controls, params, &self.meters);
        } else {
            self.show_main_page(ui, page, params, monitor);
        }
        status::show(ui, status);
    }

    fn show_main_page(&mut self, ui: &mut Ui, page: Rect, params: &ResincParams, monitor: &Monitor) {
        let spare_height = page.height() - SOURCE_HEIGHT - RATE_HEIGHT - 2.0 * GAP;
        // The waveform takes most of the room that a larger window brings, and the spectrum the rest.
        let (scope, rest) = cut_top(page, spare_height - 0.4 * (spare_height - 220.0).max(0.0));
        let (source, bottom) = cut_top(rest, SOURCE_HEIGHT);
        let (spectrum, rest) = cut_left(bottom, bottom.width() - RATE_WIDTH - OUTPUT_WIDTH - 2.0 * GAP);
        let (rate, output) = cut_left(rest, RATE_WIDTH);

        let controls = &self.controls;
        match params.mode.value() {
            Mode::Tape => {
                self.scope.show(ui, scope, &self.traces, monitor);
                cards::tape(ui, columns(source, [310.0, 166.0, 254.0, 162.0]), controls, params);
            }
            Mode::Keys => {
                let [capture, pitch, envelope, keyboard] = columns(source, [196.0, 250.0, 250.0, 236.0]);
                let (input, reel) = cut_left(scope, capture.width());
                sound::input(ui, input, &self.traces, controls, params);
                self.sound.show(ui, reel, controls, params, monitor);
                self.capture_card.show(ui, capture, controls, params);
                cards::keys(ui, [pitch, envelope, keyboard], controls, params, monitor);
            }
        }
        self.spectrum.show(ui, spectrum, params.settings().rate.rate_hz());
        cards::rate(ui, rate, controls, params);
        cards::output(ui, output, controls, params, &self.meters);
    }
}
