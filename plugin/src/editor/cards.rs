//! The groups of controls.

use egui::{Align, Align2, Color32, Layout, Rect, Ui, UiBuilder, pos2, vec2};
use resinc_look::color::{AMBER, FAINT, MUTED, RED, TEAL, VIOLET};
use resinc_look::{self as look, CONTROL_HEIGHT, Knob, Meter, font};

use super::controls::Controls;
use super::{export, keyboard};
use crate::monitor::Monitor;
use crate::params::{RateChoice, ResincParams, text};

const KNOB_WIDTH: f32 = 74.0;
const KNOB_HEIGHT: f32 = 90.0;
/// Long enough for any host to run a block with Capture on.
const CAPTURE_PRESS_SECONDS: f64 = 0.25;
const MESSAGE_SECONDS: f64 = 12.0;

/// A titled panel.
struct Card {
    /// Beside the title, from right to left.
    tools: Ui,
    body: Rect,
}

impl Card {
    fn new(ui: &mut Ui, rect: Rect, title: &str, accent: Color32) -> Self {
        let frame = &mut ui.new_child(UiBuilder::new().max_rect(rect));
        let inside = look::panel(frame, |ui| ui.allocate_space(ui.available_size()).1).inner;
        let top = inside.with_max_y(inside.top() + CONTROL_HEIGHT).translate(vec2(0.0, -2.0));
        look::caption(
            &mut ui.new_child(UiBuilder::new().max_rect(top).layout(Layout::left_to_right(Align::Center))),
            title,
            accent,
        );
        let mut tools = ui.new_child(
            UiBuilder::new().id_salt(title).max_rect(top).layout(Layout::right_to_left(Align::Center)),
        );
        tools.spacing_mut().item_spacing.x = 6.0;
        Self { tools, body: inside.with_min_y(top.bottom() + 4.0) }
    }

    /// A row for `count` knobs, spread evenly over the body.
    fn knobs(&mut self, count: usize) -> Ui {
        let gap = (self.body.width() - count as f32 * KNOB_WIDTH) / (count as f32 + 0.5);
        let row =
            Rect::from_center_size(self.body.center(), vec2(self.body.width() - 1.5 * gap, KNOB_HEIGHT));
        let mut row = self.area(row, Layout::left_to_right(Align::Center));
        row.spacing_mut().item_spacing.x = gap;
        row
    }

    fn area(&mut self, rect: Rect, layout: Layout) -> Ui {
        self.tools.new_child(UiBuilder::new().max_rect(rect).layout(layout))
    }
}

pub fn tape(
    ui: &mut Ui,
    [speed, cycle, stop, wobble]: [Rect; 4],
    controls: &Controls,
    params: &ResincParams,
) {
    let tape = &params.tape;
    speed_card(Card::new(ui, speed, "Speed", AMBER), controls, params);

    let mut card = Card::new(ui, cycle, "Cycle", AMBER);
    controls.toggle(&mut card.tools, &tape.cycle_sync, "Sync", AMBER, "Follows the host's bars and beats.");
    let row = &mut card.knobs(2);
    let help = "How often the head returns to time.";
    if tape.cycle_sync.value() {
        controls.knob(row, &tape.cycle_note, "Length", AMBER, help);
    } else {
        controls.knob(row, &tape.cycle_ms, "Length", AMBER, help);
    }
    controls.knob(row, &tape.fade_ms, "Fade", AMBER, "The crossfade at each return. Short keeps the attack.");

    let mut card = Card::new(ui, stop, "Tape stop", AMBER);
    controls.toggle(
        &mut card.tools,
        &tape.stop,
        "    Stop    ",
        RED,
        "On runs the tape down. Off starts it again.",
    );
    controls.toggle(&mut card.tools, &tape.stop_sync, "Sync", AMBER, "Gives both times in notes.");
    let row = &mut card.knobs(3);
    let (stop_help, start_help) = ("From full speed to rest.", "From rest to full speed.");
    if tape.stop_sync.value() {
        controls.knob(row, &tape.stop_note, "Stop time", AMBER, stop_help);
        controls.knob(row, &tape.start_note, "Start time", AMBER, start_help);
    } else {
        controls.knob(row, &tape.stop_ms, "Stop time", AMBER, stop_help);
        controls.knob(row, &tape.start_ms, "Start time", AMBER, start_help);
    }
    controls.knob(row, &tape.curve, "Curve", AMBER, "Left lingers near full speed. Right lingers near rest.");

    let row = &mut Card::new(ui, wobble, "Wear", AMBER).knobs(2);
    controls.knob(row, &tape.wow, "Wow", AMBER, "A slow drift of pitch, the same in every render.");
    controls.knob(
        row,
        &tape.flutter,
        "Flutter",
        AMBER,
        "A quick tremble of pitch, the same in every render.",
    );
}

fn speed_card(mut card: Card, controls: &Controls, params: &ResincParams) {
    let in_semitones = params.view.get().speed_in_semitones;
    if let Some(unit) = look::segmented(&mut card.tools, &["Ratio", "Semi"], in_semitones.into(), AMBER) {
        params.view.update(|view| view.speed_in_semitones = unit == 1);
    }

    let speed = controls.handle(&params.tape.speed);
    let value = speed.value_at(speed.position());
    let value_text =
        if in_semitones { text::semitones(value) } else { text::ratio(value).replace('x', "×") };
    let dial = Rect::from_center_size(card.body.center() - vec2(0.0, 9.0), vec2(104.0, 120.0));
    let ui = &mut card.area(dial, Layout::left_to_right(Align::Center));
    let mut edit =
        Knob::new("", speed.position(), &value_text).origin(speed.position_of(1.0)).diameter(84.0).show(ui);
    if in_semitones {
        edit.typed =
            edit.typed.map(|typed| if typed.trim().parse::<f32>().is_ok() { typed + " st" } else { typed });
    }
    if !ui.input(|input| input.modifiers.shift) {
        edit.position =
            edit.position.map(|position| speed.position_of(detent(speed.value_at(position), in_semitones)));
    }
    controls.apply(
        ui,
        speed,
        edit,
        "Type a ratio such as 0.5, or semitones such as -12 st. Below zero plays backwards.",
    );

    let sides = [card.body.with_max_x(dial.left()), card.body.with_min_x(dial.right())];
    let column = Rect::from_center_size(sides[0].center(), vec2(56.0, 4.0 * CONTROL_HEIGHT + 6.0));
    let ui = &mut card.area(column, Layout::top_down_justified(Align::Min));
    ui.spacing_mut().item_spacing.y = 2.0;
    for (name, preset) in [("2×", 2.0), ("1×", 1.0), ("½×", 0.5), ("Rev", -1.0)] {
        if look::toggle(ui, name, value == preset, AMBER).clicked() {
            controls.set(speed, speed.position_of(preset));
        }
    }
    card.body = sides[1];
    controls.knob(
        &mut card.knobs(1),
        &params.tape.inertia_ms,
        "Inertia",
        AMBER,
        "How long a change of speed takes.",
    );
}

/// A plain drag moves in semitones or twentieths, so that it can land on a musical speed.
fn detent(speed: f32, in_semitones: bool) -> f32 {
    if in_semitones {
        ((12.0 * speed.abs().log2()).round() / 12.0).exp2().copysign(speed)
    } else {
        (speed * 20.0).round() / 20.0
    }
}

#[derive(Default)]
pub struct CaptureCard {
    pressed_at: Option<f64>,
    /// What the last export came to, and when.
    message: Option<(Result<String, String>, f64)>,
}

impl CaptureCard {
    pub fn show(&mut self, ui: &mut Ui, rect: Rect, controls: &Controls, params: &ResincParams) {
        let (keys, now) = (&params.keys, ui.input(|input| input.time));
        let mut card = Card::new(ui, rect, "Capture", VIOLET);
        let (knob, buttons) = card.body.split_left_right_at_fraction(0.45);
        let buttons = Rect::from_center_size(buttons.center(), vec2(100.0, 2.0 * CONTROL_HEIGHT + 8.0));
        let column = &mut card.area(buttons, Layout::top_down_justified(Align::Min));

        let button = look::button(column, "Capture", Some(if keys.capture.value() { RED } else { VIOLET }));
        if button.on_hover_text("Takes the last beats of the input, unless they are silent.").clicked() {
            controls.set_value(&keys.capture, !keys.capture.value());
            self.pressed_at = Some(now);
        }
        let capture = params.capture_store.get();
        if capture.body().is_empty() {
            column.disable();
        }
        if look::button(column, "Export WAV", None)
            .on_hover_text("Saves the capture in your Music folder.")
            .clicked()
        {
            let outcome = export::to_music_folder(&capture).map(|path| path.display().to_string());
            self.message = Some((outcome, now));
        }
        card.body = knob;
        controls.knob(&mut card.knobs(1), &keys.beats, "Length", VIOLET, "How much the next capture takes.");
    }

    /// Capture is a button to the user, and a switch to the host.
    pub fn release_button(&mut self, ui: &Ui, controls: &Controls, params: &ResincParams) {
        if self
            .pressed_at
            .take_if(|time| ui.input(|input| input.time) > *time + CAPTURE_PRESS_SECONDS)
            .is_some()
        {
            controls.set_value(&params.keys.capture, false);
        }
    }

    pub fn show_message(&mut self, ui: &Ui, screen: Rect) {
        self.message.take_if(|(_, time)| ui.input(|input| input.time) > *time + MESSAGE_SECONDS);
        let (text, ink) = match &self.message {
            Some((Ok(path), _)) => (format!("Saved {path}"), TEAL),
            Some((Err(reason), _)) => (reason.clone(), RED),
            None => return,
        };
        let corner = screen.left_bottom() + vec2(14.0, -8.0);
        ui.painter_at(screen).text(corner, Align2::LEFT_BOTTOM, text, font::regular(12.0), ink);
    }
}

pub fn keys(
    ui: &mut Ui,
    [pitch, envelope, play]: [Rect; 3],
    controls: &Controls,
    params: &ResincParams,
    monitor: &Monitor,
) {
    let keys = &params.keys;
    let row = &mut Card::new(ui, pitch, "Pitch", VIOLET).knobs(2);
    controls.knob(row, &keys.root, "Root", VIOLET, "The key that plays the capture as it was.");
    controls.knob(row, &keys.bend_semitones, "Bend", VIOLET, "The pitch wheel's range.");

    let row = &mut Card::new(ui, envelope, "Envelope", VIOLET).knobs(3);
    controls.knob(row, &keys.attack_ms, "Attack", VIOLET, "How long a note takes to rise.");
    controls.knob(
        row,
        &keys.release_ms,
        "Release",
        VIOLET,
        "How long a note takes to fade once it is let go.",
    );
    controls.knob(row, &keys.velocity, "Velocity", VIOLET, "How much softer a soft note is.");

    let mut card = Card::new(ui, play, "Play", VIOLET);
    controls.choice(&mut card.tools, &keys.looped, &["One-shot", "Loop"], VIOLET);
    keyboard::show(ui, card.body.with_min_y(card.body.top() + 6.0), keys.root.value() as u8, monitor);
}

pub fn rate(ui: &mut Ui, rect: Rect, controls: &Controls, params: &ResincParams) {
    let rate = &params.rate;
    let mut card = Card::new(ui, rect, "Rate", TEAL);
    controls.toggle(&mut card.tools, &rate.delta, "Delta", TEAL, "Plays only what is lost.");
    controls.toggle(
        &mut card.tools,
        &rate.dither,
        "Dither",
        TEAL,
        "Turns the distortion of Bits into even noise.",
    );
    let (choices, knobs) = card.body.split_top_bottom_at_y(card.body.top() + CONTROL_HEIGHT + 6.0);
    let names = ["Host", "32k", "44.1k", "48k", "96k", "Sweep"];
    controls.choice(
        &mut card.area(choices.translate(vec2(0.0, 2.0)), Layout::top_down_justified(Align::Min)),
        &rate.choice,
        &names,
        TEAL,
    );

    card.body = knobs.translate(vec2(0.0, 4.0));
    let row = &mut card.knobs(3);
    let sweeping = rate.choice.value() == RateChoice::SWEEP;
    let accent = if sweeping { TEAL } else { FAINT };
    if controls.knob(row, &rate.sweep_hz, "Sweep", accent, "Any rate, free to move.") && !sweeping {
        controls.set_value(&rate.choice, RateChoice::SWEEP);
    }
    let accent = if rate.choice.value() == RateChoice::HOST { FAINT } else { TEAL };
    controls.knob(
        row,
        &rate.filter,
        "Filter",
        accent,
        "From clean to the aliasing and held steps of an early sampler.",
    );
    controls.knob(row, &rate.bits, "Bits", TEAL, "The word length at that rate.");
}

pub fn output(ui: &mut Ui, rect: Rect, controls: &Controls, params: &ResincParams, meters: &[Meter; 4]) {
    let mut card = Card::new(ui, rect, "Output", MUTED);
    let (bars, knobs) = card.body.split_top_bottom_at_y(card.body.top() + CONTROL_HEIGHT + 6.0);
    for ((name, pair), top) in
        ["In", "Out"].into_iter().zip(meters.chunks(2)).zip([bars.top() + 2.0, bars.top() + 18.0])
    {
        ui.painter().text(
            pos2(bars.left(), top + 4.5),
            Align2::LEFT_CENTER,
            name,
            font::regular(10.5),
            MUTED,
        );
        for (meter, top) in pair.iter().zip([top, top + 5.0]) {
            meter.paint(
                ui.painter(),
                Rect::from_x_y_ranges(bars.left() + 26.0..=bars.right(), top..=top + 4.0),
            );
        }
    }
    card.body = knobs.translate(vec2(0.0, 4.0));
    let row = &mut card.knobs(2);
    controls.knob(
        row,
        &params.mix,
        "Mix",
        look::color::TEXT,
        "From the input to the effect, in time with each other.",
    );
    controls.knob(row, &params.output_db, "Output", look::color::TEXT, "The level after Mix.");
}
