//! The library, the tool, the snap and the zoom.

use egui::{Popup, Rect, Ui};
use resinc_look::color::AMBER;
use resinc_look::{self as look};

use crate::editor::controls::segmented;
use crate::editor::layout::{menu_column, rows};
use crate::editor::status::Help;
use crate::pattern::{BEAT_TICKS, Pattern, library};

const SNAPS: [&str; 6] = ["1/4", "1/8", "1/16", "1/32", "1/64", "Free"];
const NAME_WIDTH: f32 = 206.0;

pub struct Toolbar {
    pub paints_steps: bool,
    /// Its place in [`SNAPS`].
    snap: usize,
    triplets: bool,
    /// The time lane reaches twice as far back as the pattern is long.
    is_deep: bool,
}

impl Default for Toolbar {
    fn default() -> Self {
        Self { paints_steps: false, snap: 2, triplets: false, is_deep: false }
    }
}

impl Toolbar {
    /// The spacing of the grid. Free keeps the finest, for the brush.
    pub fn grid_ticks(&self) -> i32 {
        let ticks = BEAT_TICKS >> self.snap.min(SNAPS.len() - 2);
        if self.triplets { ticks * 2 / 3 } else { ticks }
    }

    pub fn snaps(&self) -> bool {
        self.snap < SNAPS.len() - 1
    }

    /// How far back the time lane reaches: far enough for every point.
    pub fn depth_ticks(&self, pattern: &Pattern) -> i32 {
        let deepest = pattern.time.points().iter().map(|point| point.value).max().unwrap_or(0);
        let least = pattern.ticks() << u32::from(self.is_deep);
        (0..).map(|doublings| least << doublings).find(|depth| *depth >= deepest).unwrap_or(least)
    }

    /// Returns the pattern that was chosen from the library.
    pub fn show(&mut self, ui: &mut Ui, rect: Rect, pattern: &Pattern) -> Option<Pattern> {
        let [left, right] = &mut rows(ui, rect);
        let chosen = library_picker(left, &pattern.name);
        left.add_space(6.0);
        let help =
            "Points adds, drags and bends. Steps is a brush, which paints one step in each cell of the grid.";
        if let Some(tool) = segmented(left, &["Points", "Steps"], self.paints_steps.into(), AMBER, help) {
            self.paints_steps = tool == 1;
        }

        let is_deep = self.depth_ticks(pattern) > pattern.ticks();
        let deep = look::toggle(right, "Deep", is_deep, AMBER);
        if deep
            .help("Shows twice as far back, as a reverse needs. It stays on while a point is down there.")
            .clicked()
        {
            self.is_deep = !is_deep;
        }
        right.add_space(6.0);
        self.triplets ^= look::toggle(right, "Triplets", self.triplets, AMBER)
            .help("Three cells in the time of two.")
            .clicked();
        let help = "The grid that points snap to. Hold Shift to leave it.";
        self.snap = segmented(right, &SNAPS, self.snap, AMBER, help).unwrap_or(self.snap);
        chosen
    }
}

fn library_picker(ui: &mut Ui, name: &str) -> Option<Pattern> {
    let all: Vec<_> = library::GROUPS.iter().flat_map(|group| &group.patterns).collect();
    let (button, step) = ui.push_id("library", |ui| look::stepper(ui, name, NAME_WIDTH)).inner;
    let button = button.help("The library. A pattern from it replaces this slot's.");
    let place = all.iter().position(|pattern| pattern.name == name.trim_end_matches(" *"));
    let next = place.map_or(0, |place| (place as isize + step).rem_euclid(all.len() as isize) as usize);
    let mut chosen = (step != 0).then_some(all[next]);
    Popup::menu(&button).gap(6.0).show(|ui| {
        ui.horizontal_top(|ui| {
            for group in library::GROUPS.iter() {
                menu_column(ui, group.name, AMBER, |ui| {
                    for pattern in &group.patterns {
                        if ui.selectable_label(pattern.name == name, &pattern.name).clicked() {
                            chosen = Some(pattern);
                        }
                    }
                });
            }
        });
    });
    chosen.cloned()
}
