//! Ties widgets to parameters. Every change reaches the host inside a gesture that begins and ends.

use std::cell::RefCell;
use std::sync::Arc;

use egui::{Color32, Id, Ui};
use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::{BoolParam, Param};
use resinc_look::{self as look, Knob, KnobEdit};

use super::status::Help;
use crate::params::Handle;

/// What a notch of the wheel moves a parameter by, unless it has steps: plainly, and with Shift.
const NOTCHES: [f32; 2] = [0.01, 0.001];

/// What the user did to a parameter.
pub struct Move {
    pub param: Handle,
    /// Before and after.
    pub positions: [f32; 2],
    /// It is one of many small ones, which are undone together.
    pub is_by_wheel: bool,
}

/// A drag in progress. It lives in egui's memory, so it also ends if the window closes under it.
struct Gesture {
    host: GuiContext,
    param: Handle,
}

impl Drop for Gesture {
    fn drop(&mut self) {
        self.param.end(&self.host);
    }
}

fn gesture_id() -> Id {
    Id::unique("gesture")
}

pub struct Controls {
    host: GuiContext,
    params: Vec<Handle>,
    /// Since the last gesture ended.
    moves: RefCell<Vec<Move>>,
}

impl Controls {
    pub fn new(host: GuiContext, params: Vec<Handle>) -> Self {
        Self { host, params, moves: RefCell::default() }
    }

    pub fn all(&self) -> &[Handle] {
        &self.params
    }

    pub fn handle(&self, param: &impl Param) -> &Handle {
        self.params.iter().find(|handle| handle.is(param)).expect("every parameter has a handle")
    }

    /// One change, as a whole gesture.
    pub fn set(&self, param: &Handle, position: f32) {
        self.note(param, position, false);
        self.set_unnoted(param, position);
    }

    /// A change by the wheel.
    pub fn turn(&self, param: &Handle, position: f32) {
        self.note(param, position, true);
        self.set_unnoted(param, position);
    }

    /// A change that is not to be undone.
    pub fn set_unnoted(&self, param: &Handle, position: f32) {
        param.begin(&self.host);
        param.set(&self.host, position);
        param.end(&self.host);
    }

    pub fn set_value<P: Param>(&self, param: &P, value: P::Plain) {
        self.set(self.handle(param), param.preview_normalized(value));
    }

    /// Call when nothing is dragged. Ends the gesture, even if its knob is no longer shown, and returns what moved.
    pub fn end_gesture(&self, ui: &Ui) -> Vec<Move> {
        let ended = ui.data_mut(|data| data.remove_temp::<Option<Arc<Gesture>>>(gesture_id()));
        drop(ended);
        self.moves.take()
    }

    /// Returns whether the user moved it. The arc of a range that spans zero grows from there.
    pub fn knob(&self, ui: &mut Ui, param: &impl Param, name: &str, accent: Color32, help: &str) -> bool {
        let param = self.handle(param);
        let text = param.text_at(param.position());
        let origin = if param.value_at(0.0) < 0.0 { param.position_of(0.0) } else { 0.0 };
        let edit =
            Knob::new(name, param.position(), &text).origin(origin).accent(accent).diameter(54.0).show(ui);
        self.apply(ui, param, edit, help)
    }

    /// Passes on what was done to a knob, and returns whether anything was.
    pub fn apply(&self, ui: &Ui, param: &Handle, edit: KnobEdit, help: &str) -> bool {
        if edit.response.help(help).drag_started() {
            let gesture = Arc::new(Gesture { host: self.host.clone(), param: param.clone() });
            let ended = ui.data_mut(|data| data.get_temp_mut_or(gesture_id(), None).replace(gesture));
            drop::<Option<Arc<Gesture>>>(ended);
            param.begin(&self.host);
        }
        if let Some(position) = edit.position {
            self.note(param, position, false);
            param.set(&self.host, position);
        }
        if edit.notches != 0 {
            let fine = NOTCHES[usize::from(ui.input(|input| input.modifiers.shift))];
            let step = param.step_count().map_or(fine, |steps| 1.0 / steps as f32);
            self.turn(param, (param.position() + edit.notches as f32 * step).clamp(0.0, 1.0));
        }
        let typed = edit.typed.and_then(|text| param.parse(&text));
        let jump = typed.or(edit.reset.then(|| param.default_position()));
        if let Some(position) = jump {
            self.set(param, position);
        }
        edit.position.or(typed).is_some() || edit.notches != 0
    }

    pub fn toggle(&self, ui: &mut Ui, param: &BoolParam, name: &str, accent: Color32, help: &str) {
        if look::toggle(ui, name, param.value(), accent).help(help).clicked() {
            self.set_value(param, !param.value());
        }
    }

    /// `names` has one entry for each of the parameter's steps.
    pub fn choice(&self, ui: &mut Ui, param: &impl Param, names: &[&str], accent: Color32, help: &str) {
        let (param, last) = (self.handle(param), (names.len() - 1) as f32);
        if let Some(index) = segmented(ui, names, (param.position() * last).round() as usize, accent, help) {
            self.set(param, index as f32 / last);
        }
    }

    fn note(&self, param: &Handle, position: f32, is_by_wheel: bool) {
        let mut moves = self.moves.borrow_mut();
        match moves.iter_mut().find(|earlier| earlier.param.id == param.id) {
            Some(earlier) => earlier.positions[1] = position,
            None => moves.push(Move {
                param: param.clone(),
                positions: [param.position(), position],
                is_by_wheel,
            }),
        }
    }
}

/// A row of choices with a line of help. Returns the one clicked.
pub fn segmented(ui: &mut Ui, names: &[&str], selected: usize, accent: Color32, help: &str) -> Option<usize> {
    let row = ui.scope(|ui| look::segmented(ui, names, selected, accent));
    row.response.help(help);
    row.inner
}

/// A button with a line of help. Returns whether it was clicked.
pub fn button(ui: &mut Ui, name: &str, is_enabled: bool, help: &str) -> bool {
    ui.add_enabled_ui(is_enabled, |ui| look::button(ui, name, None)).inner.help(help).clicked()
}
