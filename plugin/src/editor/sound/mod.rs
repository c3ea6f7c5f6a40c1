//! The two screens of Keys: the input, and the sound.
//!
//! | module | what it draws or does |
//! |---|---|
//! | `wave` | the sound's waveform, with its markers, slices and voices |
//! | `loader`, `export` | reads a file on another thread, and writes the sound to one |

mod export;
mod loader;
mod wave;

use egui::{Align2, Label, Rect, RichText, Ui, vec2};
use resinc_look::color::{AMBER, FAINT, MUTED, RED, TEXT, VIOLET};
use resinc_look::{self as look, CONTROL_HEIGHT, font};
use resinc_units::text::printable;

use super::controls::{Controls, button};
use super::layout::rows;
use super::traces::{Traces, magnify};
use super::{prompt, status};
use crate::dsp::{Marker, Markers, Sound};
use crate::monitor::Monitor;
use crate::params::{ResincParams, text};
use loader::Loader;
use wave::Wave;

const INPUT_SECONDS: f32 = 2.0;

#[derive(Default)]
pub struct SoundScreen {
    wave: Wave,
    loader: Loader,
    /// The sound's tempo, while it is being typed.
    typed_tempo: Option<String>,
}

impl SoundScreen {
    /// Call for every picture, on any page.
    pub fn tend(&mut self, ui: &Ui, controls: &Controls, params: &ResincParams) {
        self.loader.tend(ui.ctx(), controls, params);
        if let Some(replaced) = params.capture_store.replaced() {
            loader::follow_root(&replaced, &params.capture_store.get(), controls, params);
        }
        if params.capture_store.take_found_silence() {
            status::say(ui.ctx(), Err("Capture found only silence, so nothing has changed.".into()));
        }
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        rect: Rect,
        controls: &Controls,
        params: &ResincParams,
        monitor: &Monitor,
    ) {
        let (painter, [top, middle, bottom]) = (look::screen(ui, rect), parts(rect));
        let (before, sampler) = (params.capture_store.get(), &params.sampler);
        let (mut sound, has_sound) = (before.clone(), !before.capture.body().is_empty());

        let [_, files] = &mut rows(ui, top);
        if button(files, "Export WAV", has_sound, "Saves the sound in your Music folder.") {
            status::say(
                ui.ctx(),
                export::to_music_folder(&sound.capture).map(|path| format!("Saved {}", path.display())),
            );
        }
        self.loader.show_buttons(files);
        let [title, _] = &mut rows(ui, top.with_max_x(files.min_rect().left() - 8.0));
        title.add(
            Label::new(RichText::new(self.title(&sound)).font(font::regular(11.5)).color(MUTED)).truncate(),
        );

        if sampler.live.value() {
            notice(
                &painter,
                middle,
                "Live",
                "Each key plays the input at its own speed, and returns to time with every Cycle.",
            );
            return;
        } else if !has_sound {
            notice(
                &painter,
                middle,
                "No sound yet",
                "Capture what you have just played, load a file, or choose Live.",
            );
        } else {
            self.wave.show(ui, middle, &mut sound, &params.settings().keys, monitor);
        }

        let [left, right] = &mut rows(ui, bottom);
        left.label(RichText::new("Slices").font(font::regular(11.5)).color(MUTED));
        let help = "Cuts the sound evenly, or at its hits. Keys from Root upwards play the slices.";
        controls.choice(left, &sampler.slices, &["Off", "4", "8", "16", "32", "Hits"], VIOLET, help);
        self.tempo_button(right, &mut sound, has_sound);
        controls.toggle(
            right,
            &sampler.follow_tempo,
            "Follow tempo",
            VIOLET,
            "Repitches the sound from its own tempo to the host's.",
        );
        right.add_space(6.0);
        controls.toggle(
            right,
            &sampler.reverse,
            "Reverse",
            VIOLET,
            "Plays the sound, or each slice, backwards.",
        );
        if button(right, "Trim", has_sound, "Moves the start past any silence.") {
            sound.markers = sound.markers.with(Marker::Start, sound.first_audible_frame());
        }
        if !sound.is(&before) {
            params.capture_store.load(sound);
        }
    }

    fn title(&self, sound: &Sound) -> String {
        let capture = &sound.capture;
        let name = capture.origin.as_ref().map_or("Capture".into(), |origin| printable(&origin.name));
        match self.loader.busy_with() {
            Some(path) => format!("Loading {path}…"),
            None if capture.body().is_empty() => String::new(),
            None => {
                format!("{name}, {:.2} s at {}", capture.seconds(), text::frequency(capture.rate_hz as f32))
            }
        }
    }

    fn tempo_button(&mut self, ui: &mut Ui, sound: &mut Sound, has_sound: bool) {
        let tempo_bpm =
            (sound.markers.likely_tempo_bpm(sound.capture.rate_hz.into()) * 100.0).round() / 100.0;
        let help =
            "The sound's own tempo. A file's is a guess from the length of its loop. Click to correct it.";
        if button(ui, &if has_sound { format!("{tempo_bpm} bpm") } else { "Tempo".into() }, has_sound, help) {
            self.typed_tempo = Some(tempo_bpm.to_string());
        }
        let question = "The sound's own tempo, in beats a minute";
        let Some(typed) = prompt::ask_for_text(ui.ctx(), question, &mut self.typed_tempo) else { return };
        match text::parse_tempo(&typed).filter(|bpm| Markers::TEMPOS_BPM.contains(bpm)) {
            Some(bpm) => sound.markers.tempo_bpm = Some(bpm),
            None => {
                let (least, most) = Markers::TEMPOS_BPM.into_inner();
                status::say(ui.ctx(), Err(format!("\"{typed}\" is not a tempo from {least} to {most}")));
            }
        }
    }
}

/// The input, with what Keys plays, and Stop.
pub fn input(ui: &mut Ui, rect: Rect, traces: &Traces, controls: &Controls, params: &ResincParams) {
    let (painter, [top, middle, bottom]) = (look::screen(ui, rect), parts(rect));
    let is_live = params.sampler.live.value();
    look::legend(
        &painter,
        top.left_center() + vec2(5.0, 0.0),
        &[("Input", if is_live { VIOLET } else { FAINT })],
    );
    let help = "Notes play the captured or loaded sound, or the input as it passes.";
    controls.choice(&mut rows(ui, top)[1], &params.sampler.live, &["Sound", "Live"], VIOLET, help);
    let mut peaks = [traces.recent(0, INPUT_SECONDS, middle.width())];
    magnify(ui, "input", &mut peaks);
    look::waveform(&painter, middle, &peaks[0], if is_live { VIOLET } else { FAINT });

    let [left, right] = &mut rows(ui, bottom);
    controls.toggle(
        left,
        &params.sampler.motor,
        "Motor",
        AMBER,
        "Lets Stop, Wow and Flutter act on the notes.",
    );
    let accent = if params.sampler.motor.value() { RED } else { FAINT };
    controls.toggle(
        right,
        &params.tape.stop,
        " Stop ",
        accent,
        "On runs the notes down. Off starts them again.",
    );
}

/// A row of buttons, the picture, and another row.
fn parts(screen: Rect) -> [Rect; 3] {
    let inside = screen.shrink2(vec2(12.0, 8.0));
    let [top, bottom] = [inside.top() + CONTROL_HEIGHT, inside.bottom() - CONTROL_HEIGHT];
    [inside.with_max_y(top), inside.with_min_y(top + 8.0).with_max_y(bottom - 8.0), inside.with_min_y(bottom)]
}

fn notice(painter: &egui::Painter, rect: Rect, title: &str, line: &str) {
    painter.text(rect.center() - vec2(0.0, 11.0), Align2::CENTER_CENTER, title, font::strong(15.0), TEXT);
    painter.text(rect.center() + vec2(0.0, 11.0), Align2::CENTER_CENTER, line, font::regular(12.0), MUTED);
}
