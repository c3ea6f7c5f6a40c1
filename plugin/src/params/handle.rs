//! A safe way to a parameter of any type.

use std::sync::Arc;

use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::{Param, ParamPtr, Params};

use super::ResincParams;

/// One parameter. Its values are positions from 0 to 1.
#[derive(Clone)]
pub struct Handle {
    pub id: String,
    pointer: ParamPtr,
    /// Keeps `pointer` valid.
    _owner: Arc<ResincParams>,
}

/// Defines a method that goes through the pointer.
macro_rules! through_pointer {
    ($(fn $name:ident($($argument:ident: $type:ty),*) $(-> $result:ty)? = |$pointer:ident| $call:expr;)+) => {$(
        pub fn $name(&self, $($argument: $type),*) $(-> $result)? {
            let $pointer = self.pointer;
            // SAFETY: the pointer leads into `_owner`, which is alive and does not move.
            unsafe { $call }
        }
    )+};
}

impl Handle {
    pub fn all(params: &Arc<ResincParams>) -> Vec<Self> {
        params
            .param_map()
            .into_iter()
            .map(|(id, pointer, _)| Self { id, pointer, _owner: params.clone() })
            .collect()
    }

    pub fn is(&self, param: &impl Param) -> bool {
        self.pointer == param.as_ptr()
    }

    pub fn is_float(&self) -> bool {
        matches!(self.pointer, ParamPtr::FloatParam(_))
    }

    pub fn is_switch(&self) -> bool {
        matches!(self.pointer, ParamPtr::BoolParam(_))
    }

    /// Reads what a user types. The framework takes a choice's name only to the letter.
    pub fn parse(&self, typed: &str) -> Option<f32> {
        let loosely = |text: &str| text.to_lowercase().replace(' ', "").trim_end_matches('s').to_owned();
        self.parse_exactly(typed).or_else(|| {
            let steps = self.step_count()?;
            let mut positions = (0..=steps).map(|step| step as f32 / steps as f32);
            positions.find(|position| loosely(&self.text_at(*position)) == loosely(typed))
        })
    }

    through_pointer! {
        fn step_count() -> Option<usize> = |pointer| pointer.step_count();
        fn position() -> f32 = |pointer| pointer.unmodulated_normalized_value();
        fn default_position() -> f32 = |pointer| pointer.default_normalized_value();
        fn default_value() -> f32 = |pointer| pointer.default_plain_value();
        fn position_of(value: f32) -> f32 = |pointer| pointer.preview_normalized(value);
        fn value_at(position: f32) -> f32 = |pointer| pointer.preview_plain(position);
        fn text_at(position: f32) -> String = |pointer| pointer.normalized_value_to_string(position, true);
        fn parse_exactly(text: &str) -> Option<f32> = |pointer| pointer.string_to_normalized_value(text);
        fn begin(host: &GuiContext) = |pointer| host.raw_begin_set_parameter(pointer);
        fn set(host: &GuiContext, position: f32) = |pointer| host.raw_set_parameter_normalized(pointer, position);
        fn end(host: &GuiContext) = |pointer| host.raw_end_set_parameter(pointer);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_note_length_is_typed_in_any_case_and_spacing() {
        let params = Handle::all(&Arc::default());
        let length = params.iter().find(|param| param.id == "cycle_note").unwrap();
        let read = |typed| length.parse(typed).map(|position| length.text_at(position)).unwrap_or_default();
        assert_eq!(
            ["1/8t", "1/8", "1 Bar", "2bar", "3 bars"].map(read),
            ["1/8 T", "1/8", "1 bar", "2 bars", ""]
        );
    }
}
