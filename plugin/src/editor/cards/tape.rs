//! Tape's cards: Speed, Cycle, Stop and Wear.

use egui::{Align, Layout, Rect, Ui, pos2, vec2};
use resinc_look::color::{AMBER, FAINT, RED};
use resinc_look::{self as look, CONTROL_HEIGHT, Knob};

use super::card::{Card, KNOB_WIDTH};
use crate::editor::controls::{Controls, segmented};
use crate::editor::status::Help;
use crate::params::{ResincParams, text};

const BUTTONS_WIDTH: f32 = 42.0;
const DIAL_WIDTH: f32 = 96.0;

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
    cycle_knob(row, "Length", controls, params);
    controls.knob(row, &tape.fade_ms, "Fade", AMBER, "The crossfade at each return. Short keeps the attack.");

    let mut card = Card::new(ui, stop, "Stop", AMBER);
    controls.toggle(
        &mut card.tools,
        &tape.stop,
        " Stop ",
        RED,
        "On runs the tape down. Off starts it again.",
    );
    controls.toggle(&mut card.tools, &tape.stop_sync, "Sync", AMBER, "Gives both times in notes.");
    let instant = &params.more_tape.instant_start;
    controls.toggle(
        &mut card.tools,
        instant,
        "Instant",
        AMBER,
        "Starts at full speed, with the downbeat whole.",
    );
    let start_accent = if instant.value() { FAINT } else { AMBER };
    let row = &mut card.knobs(3);
    stop_time_knob(row, controls, params);
    let help = "From rest to full speed.";
    if tape.stop_sync.value() {
        controls.knob(row, &tape.start_note, "Start time", start_accent, help);
    } else {
        controls.knob(row, &tape.start_ms, "Start time", start_accent, help);
    }
    controls.knob(row, &tape.curve, "Curve", AMBER, "Left lingers near full speed. Right lingers near rest.");

    let row = &mut Card::new(ui, wobble, "Wear", AMBER).knobs(2);
    wow_knob(row, controls, params);
    controls.knob(
        row,
        &tape.flutter,
        "Flutter",
        AMBER,
        "A quick tremble of pitch, the same in every render.",
    );
}

/// Those that Keys uses most.
pub fn knobs_for_keys(row: &mut Ui, controls: &Controls, params: &ResincParams) {
    stop_time_knob(row, controls, params);
    wow_knob(row, controls, params);
    cycle_knob(row, "Cycle", controls, params);
}

fn cycle_knob(row: &mut Ui, name: &str, controls: &Controls, ResincParams { tape, .. }: &ResincParams) {
    let help = "How often a head on the rolling tape returns to time.";
    if tape.cycle_sync.value() {
        controls.knob(row, &tape.cycle_note, name, AMBER, help);
    } else {
        controls.knob(row, &tape.cycle_ms, name, AMBER, help);
    }
}

fn stop_time_knob(row: &mut Ui, controls: &Controls, ResincParams { tape, .. }: &ResincParams) {
    let help = "From full speed to rest.";
    if tape.stop_sync.value() {
        controls.knob(row, &tape.stop_note, "Stop time", AMBER, help);
    } else {
        controls.knob(row, &tape.stop_ms, "Stop time", AMBER, help);
    }
}

fn wow_knob(row: &mut Ui, controls: &Controls, params: &ResincParams) {
    controls.knob(row, &params.tape.wow, "Wow", AMBER, "A slow drift of pitch, the same in every render.");
}

fn speed_card(mut card: Card, controls: &Controls, params: &ResincParams) {
    let in_semitones = params.view.get().speed_in_semitones;
    if let Some(unit) = segmented(
        &mut card.tools,
        &["Ratio", "Semi"],
        in_semitones.into(),
        AMBER,
        "Shows Speed as a ratio, or in semitones.",
    ) {
        params.view.update(|view| view.speed_in_semitones = unit == 1);
    }

    let speed = controls.handle(&params.tape.speed);
    let value = speed.value_at(speed.position());
    let value_text =
        if in_semitones { text::semitones(value) } else { text::ratio(value).replace('x', "×") };
    // From the left: the buttons, the dial, and two knobs, with the spare width shared between them.
    let gap = (card.body.width() - BUTTONS_WIDTH - DIAL_WIDTH - 2.0 * KNOB_WIDTH).max(0.0) / 4.0;
    let dial_centre =
        pos2(card.body.left() + BUTTONS_WIDTH + gap + DIAL_WIDTH / 2.0, card.body.center().y - 9.0);
    let dial = Rect::from_center_size(dial_centre, vec2(DIAL_WIDTH, DIAL_WIDTH + 16.0));
    let ui = &mut card.area(dial, Layout::left_to_right(Align::Center));
    let mut edit = Knob::new("", speed.position(), &value_text)
        .origin(speed.position_of(1.0))
        .diameter(DIAL_WIDTH - 20.0)
        .show(ui);
    if in_semitones {
        edit.typed =
            edit.typed.map(|typed| if typed.trim().parse::<f32>().is_ok() { typed + " st" } else { typed });
    }
    if !ui.input(|input| input.modifiers.shift) {
        let notches = std::mem::take(&mut edit.notches) as f32;
        if notches != 0.0 {
            let stepped = if in_semitones { value * (notches / 12.0).exp2() } else { value + notches / 20.0 };
            controls.turn(speed, speed.position_of(detent(stepped, in_semitones)));
        }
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
    let column = Rect::from_center_size(sides[0].center(), vec2(BUTTONS_WIDTH, 4.0 * CONTROL_HEIGHT + 6.0));
    let ui = &mut card.area(column, Layout::top_down_justified(Align::Min));
    ui.spacing_mut().item_spacing.y = 2.0;
    for (name, preset) in [("2×", 2.0), ("1×", 1.0), ("½×", 0.5), ("Rev", -1.0)] {
        if look::toggle(ui, name, value == preset, AMBER).help("Sets Speed at a click.").clicked() {
            controls.set(speed, speed.position_of(preset));
        }
    }
    card.body = sides[1];
    let row = &mut card.knobs(2);
    controls.knob(
        row,
        &params.more_tape.pitch_semitones,
        "Pitch",
        AMBER,
        "Multiplies Speed, in whole semitones.",
    );
    controls.knob(row, &params.tape.inertia_ms, "Inertia", AMBER, "How long a change of speed takes.");
}

/// A plain drag moves in semitones or twentieths, so that it can land on a musical speed.
fn detent(speed: f32, in_semitones: bool) -> f32 {
    if in_semitones {
        ((12.0 * speed.abs().log2()).round() / 12.0).exp2().copysign(speed)
    } else {
        (speed * 20.0).round() / 20.0
    }
}
