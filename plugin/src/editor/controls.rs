//! Ties widgets to parameters. Every change reaches the host inside a gesture that begins and ends.

use std::sync::Arc;

use egui::{Color32, Id, Ui};
use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::{BoolParam, Param};
use resinc_look::{self as look, Knob, KnobEdit};

use crate::params::Handle;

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
}

impl Controls {
    pub fn new(host: GuiContext, params: Vec<Handle>) -> Self {
        Self { host, params }
    }

    pub fn all(&self) -> &[Handle] {
        &self.params
    }

    pub fn handle(&self, param: &impl Param) -> &Handle {
        self.params.iter().find(|handle| handle.is(param)).expect("every parameter has a handle")
    }

    /// One change, as a whole gesture.
    pub fn set(&self, param: &Handle, position: f32) {
        param.begin(&self.host);
        param.set(&self.host, position);
        param.end(&self.host);
    }

    pub fn set_value<P: Param>(&self, param: &P, value: P::Plain) {
        self.set(self.handle(param), param.preview_normalized(value));
    }

    /// Ends the gesture once nothing is dragged, even if its knob is no longer shown.
    pub fn end_frame(&self, ui: &Ui) {
        if ui.ctx().dragged_id().is_none() {
            let ended = ui.data_mut(|data| data.remove_temp::<Option<Arc<Gesture>>>(gesture_id()));
            drop(ended);
        }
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
        if edit.response.on_hover_text(help).drag_started() {
            let gesture = Arc::new(Gesture { host: self.host.clone(), param: param.clone() });
            let ended = ui.data_mut(|data| data.get_temp_mut_or(gesture_id(), None).replace(gesture));
            drop::<Option<Arc<Gesture>>>(ended);
            param.begin(&self.host);
        }
        if let Some(position) = edit.position {
            param.set(&self.host, position);
        }
        let typed = edit.typed.and_then(|text| param.parse(&text));
        let jump = typed.or(edit.reset.then(|| param.default_position()));
        if let Some(position) = jump {
            self.set(param, position);
        }
        edit.position.or(typed).is_some()
    }

    pub fn toggle(&self, ui: &mut Ui, param: &BoolParam, name: &str, accent: Color32, help: &str) {
        if look::toggle(ui, name, param.value(), accent).on_hover_text(help).clicked() {
            self.set_value(param, !param.value());
        }
    }

    /// `names` has one entry for each of the parameter's steps.
    pub fn choice(&self, ui: &mut Ui, param: &impl Param, names: &[&str], accent: Color32) {
        let (param, last) = (self.handle(param), (names.len() - 1) as f32);
        if let Some(index) = look::segmented(ui, names, (param.position() * last).round() as usize, accent) {
            self.set(param, index as f32 / last);
        }
    }
}
