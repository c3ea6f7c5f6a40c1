//! A titled panel, with room for tools and knobs.

use egui::{Align, Color32, Layout, Rect, Ui, UiBuilder, vec2};
use resinc_look::{self as look, CONTROL_HEIGHT};

use crate::editor::controls::segmented;

pub const KNOB_WIDTH: f32 = 74.0;
const KNOB_HEIGHT: f32 = 90.0;

pub struct Card {
    /// Beside the title, from right to left.
    pub tools: Ui,
    pub body: Rect,
}

impl Card {
    pub fn new(ui: &mut Ui, rect: Rect, title: &str, accent: Color32) -> Self {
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

    /// Shows tabs among the tools, and returns the one that is open.
    pub fn tab(&mut self, names: &[&str], accent: Color32, help: &str) -> usize {
        let id = self.tools.make_persistent_id("tab");
        let open = self.tools.data(|data| data.get_temp(id)).unwrap_or(0);
        let open = segmented(&mut self.tools, names, open, accent, help).unwrap_or(open);
        self.tools.data_mut(|data| data.insert_temp(id, open));
        open
    }

    /// A row for `count` knobs, spread evenly over the body.
    pub fn knobs(&mut self, count: usize) -> Ui {
        let gap = (self.body.width() - count as f32 * KNOB_WIDTH) / (count as f32 + 0.5);
        let row =
            Rect::from_center_size(self.body.center(), vec2(self.body.width() - 1.5 * gap, KNOB_HEIGHT));
        let mut row = self.area(row, Layout::left_to_right(Align::Center));
        row.spacing_mut().item_spacing.x = gap;
        row
    }

    pub fn area(&mut self, rect: Rect, layout: Layout) -> Ui {
        self.tools.new_child(UiBuilder::new().max_rect(rect).layout(layout))
    }
}
