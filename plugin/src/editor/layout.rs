//! Cutting rectangles, and putting widgets in them.

use egui::{Align, Color32, Layout, Rect, ScrollArea, TextWrapMode, Ui, UiBuilder};
use resinc_look as look;

pub const GAP: f32 = 10.0;
const COLUMN_WIDTH: f32 = 122.0;
const COLUMN_HEIGHT: f32 = 260.0;

pub fn cut_top(rect: Rect, height: f32) -> (Rect, Rect) {
    let edge = (rect.top() + height).round();
    (rect.with_max_y(edge), rect.with_min_y(edge + GAP))
}

pub fn cut_left(rect: Rect, width: f32) -> (Rect, Rect) {
    let edge = (rect.left() + width).round();
    (rect.with_max_x(edge), rect.with_min_x(edge + GAP))
}

/// Fills `rect` with columns in proportion to `widths`.
pub fn columns<const COUNT: usize>(mut rect: Rect, widths: [f32; COUNT]) -> [Rect; COUNT] {
    let scale = (rect.width() - GAP * (COUNT - 1) as f32) / widths.iter().sum::<f32>();
    widths.map(|width| {
        let column;
        (column, rect) = cut_left(rect, width * scale);
        column
    })
}

/// A row in `rect` that fills from the left, and one that fills from the right.
pub fn rows(ui: &mut Ui, rect: Rect) -> [Ui; 2] {
    [Layout::left_to_right(Align::Center), Layout::right_to_left(Align::Center)].map(|layout| {
        let mut row = ui.new_child(UiBuilder::new().max_rect(rect).layout(layout));
        row.spacing_mut().item_spacing.x = 6.0;
        row
    })
}

/// One group of a menu, under its title.
pub fn menu_column(ui: &mut Ui, title: &str, accent: Color32, entries: impl FnOnce(&mut Ui)) {
    ui.vertical(|ui| {
        ui.set_width(COLUMN_WIDTH);
        ui.style_mut().override_font_id = Some(look::font::regular(12.0));
        ui.style_mut().wrap_mode = Some(TextWrapMode::Truncate);
        let spacing = ui.spacing_mut();
        spacing.scroll = egui::style::ScrollStyle::thin();
        (spacing.item_spacing.y, spacing.button_padding.x, spacing.interact_size.y) = (0.0, 4.0, 23.0);
        ui.horizontal(|ui| {
            ui.add_space(4.0);
            look::caption(ui, title, accent);
        });
        let list = ScrollArea::vertical()
            .id_salt(title)
            .max_height(COLUMN_HEIGHT)
            .min_scrolled_height(COLUMN_HEIGHT);
        list.show(ui, |ui| ui.with_layout(Layout::top_down_justified(Align::Min), entries));
    });
}
