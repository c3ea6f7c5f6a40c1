//! What the pointer does to a lane.

use egui::accesskit::Role;
use egui::{CursorIcon, PointerButton, Pos2, Response, Sense, Ui, WidgetInfo, lerp};

use super::graph::{Graph, lines};
use super::toolbar::Toolbar;
use crate::editor::status::{self, Help};
use crate::pattern::{BEAT_TICKS, FULL_VOLUME, Lane, LaneKind, MAX_BEND, MAX_POINTS, Segment, Shape};

/// How near the pointer must be to take hold.
const REACH_POINTS: f32 = 8.0;
/// A segment narrower than this has no room for a handle.
const LEAST_HANDLE_POINTS: f32 = 22.0;
const VOLUME_STEP: i32 = FULL_VOLUME / 20;
/// A bend this near a line or a parabola becomes one.
const BEND_SNAP: f32 = 0.07;

/// A part of a lane, by the index of its point.
#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    Point(usize),
    /// In the middle of the segment that leaves the point.
    Handle(usize),
}

#[derive(Default)]
pub struct Pen {
    held: Option<Part>,
    /// The point that the last click added. A double-click that adds one must not delete it again.
    added: Option<Part>,
    /// Where the brush last was, so that a quick stroke skips no cell.
    last_place: Option<[f64; 2]>,
}

/// The grid, as the toolbar and Shift have it.
struct Snap {
    /// Every line, and the end.
    ticks: Vec<i32>,
    value_step: i32,
    is_on: bool,
}

impl Pen {
    /// Edits `lane`, and returns the part that is held or pointed at.
    pub fn work(
        &mut self,
        ui: &Ui,
        graph: &Graph,
        lane: &mut Lane,
        toolbar: &Toolbar,
        bar_ticks: i32,
    ) -> Option<Part> {
        let is_time = lane.kind == LaneKind::Time;
        let name = if is_time { "Time lane" } else { "Volume lane" };
        let response = ui.interact(
            graph.rect.expand(REACH_POINTS),
            ui.make_persistent_id(name),
            Sense::click_and_drag(),
        );
        response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, name));
        if !response.dragged() {
            (self.held, self.last_place) = (None, None);
        }
        let pointer = response.interact_pointer_pos().or(response.hover_pos())?;
        let snap = Snap {
            ticks: lines(graph.ticks, toolbar.grid_ticks(), bar_ticks).chain([graph.ticks]).collect(),
            value_step: if is_time { toolbar.grid_ticks() } else { VOLUME_STEP },
            is_on: toolbar.snaps() && !ui.input(|input| input.modifiers.shift),
        };
        let origin = ui.input(|input| input.pointer.press_origin()).unwrap_or(pointer);
        let had_room = match toolbar.paints_steps {
            true => self.paint(&response, [origin, pointer].map(|place| graph.read(place)), lane, &snap),
            false => self.edit(&response, [origin, pointer], graph, lane, &snap),
        };
        if !had_room {
            status::say(ui.ctx(), Err(format!("A lane holds at most {MAX_POINTS} points")));
        }
        let part = self.held.or_else(|| part_at(graph, lane, pointer)).filter(|_| !toolbar.paints_steps);
        let cursor = match part {
            Some(Part::Point(_)) => CursorIcon::Move,
            Some(Part::Handle(_)) => CursorIcon::ResizeVertical,
            None => CursorIcon::Crosshair,
        };
        response.on_hover_and_drag_cursor(cursor).help(&help(lane, part, toolbar.paints_steps));
        part
    }

    /// Returns false if the lane is full.
    fn edit(
        &mut self,
        response: &Response,
        [origin, pointer]: [Pos2; 2],
        graph: &Graph,
        lane: &mut Lane,
        snap: &Snap,
    ) -> bool {
        let part = part_at(graph, lane, origin);
        let is_second_click = response.double_clicked() && self.added != part;
        match part {
            Some(Part::Point(index)) if is_second_click || response.secondary_clicked() => lane.remove(index),
            Some(Part::Handle(index)) if is_second_click || response.secondary_clicked() => {
                let is_line = lane.points()[index].shape == Shape::Curve(0.0);
                lane.set_shape(index, if is_line { Shape::Step } else { Shape::Curve(0.0) });
            }
            _ if response.clicked() || response.drag_started_by(PointerButton::Primary) => {
                let [tick, value] = snap.apply(graph.read(origin));
                self.held = part.or_else(|| lane.insert(tick, value).map(Part::Point));
                self.added = self.held.filter(|_| part.is_none());
                if self.held.is_none() {
                    return false;
                }
            }
            _ => {}
        }
        // A host may load another pattern in the middle of a drag.
        match self.held.filter(|_| response.dragged()) {
            Some(Part::Point(index)) if index < lane.points().len() => {
                let [tick, value] = snap.apply(graph.read(pointer));
                lane.move_point(index, tick, value);
            }
            Some(Part::Handle(index)) if index + 1 < lane.points().len() => {
                bend(lane, index, graph.read(pointer)[1], snap.is_on);
            }
            _ => {}
        }
        true
    }

    /// The right button paints the neutral value. Returns false if the lane is full.
    fn paint(
        &mut self,
        response: &Response,
        [origin, [tick, value]]: [[f64; 2]; 2],
        lane: &mut Lane,
        snap: &Snap,
    ) -> bool {
        let erases = response.secondary_clicked() || response.dragged_by(PointerButton::Secondary);
        if !(erases || response.clicked() || response.dragged()) {
            return true;
        }
        let last_place = self.last_place.replace([tick, value]);
        let [from_tick, from_value] = last_place.unwrap_or(origin);
        let cell_end =
            |tick: f64| snap.ticks.partition_point(|line| f64::from(*line) <= tick).min(snap.ticks.len() - 1);
        let (first, last) = (cell_end(from_tick), cell_end(tick));
        // The cell that the brush has left keeps what it was given.
        let mut ends = (first.min(last)..=first.max(last))
            .filter(|end| *end == last || *end != first || last_place.is_none());
        ends.all(|end| {
            let along =
                if first == last { 1.0 } else { end.abs_diff(first) as f64 / last.abs_diff(first) as f64 };
            let [_, painted] = snap.apply([tick, lerp(from_value..=value, along)]);
            lane.paint(
                snap.ticks[end - 1]..snap.ticks[end],
                if erases { lane.kind.neutral() } else { painted },
            )
        })
    }
}

impl Snap {
    fn apply(&self, [tick, value]: [f64; 2]) -> [i32; 2] {
        let (tick, step) = (tick.round() as i32, if self.is_on { self.value_step } else { 1 });
        let line = self.ticks.iter().copied().min_by_key(|line| line.abs_diff(tick)).filter(|_| self.is_on);
        [line.unwrap_or(tick), (value / f64::from(step)).round() as i32 * step]
    }
}

/// The segment that leaves point `index`, if it has a handle.
pub fn handle(graph: &Graph, lane: &Lane, index: usize) -> Option<Segment> {
    let segment = lane.segment(index)?;
    let [from, to] = [index, index + 1].map(|index| lane.points()[index]);
    let is_wide = graph.at_point(&to).x - graph.at_point(&from).x >= LEAST_HANDLE_POINTS;
    (is_wide && from.value != to.value).then_some(segment)
}

fn part_at(graph: &Graph, lane: &Lane, place: Pos2) -> Option<Part> {
    let points =
        lane.points().iter().enumerate().map(|(index, point)| (Part::Point(index), graph.at_point(point)));
    let handles = (0..lane.points().len())
        .filter_map(|index| Some((Part::Handle(index), graph.at_middle(&handle(graph, lane, index)?))));
    let distances = points.chain(handles).map(|(part, centre)| (part, centre.distance(place)));
    let nearest = distances.min_by(|first, second| first.1.total_cmp(&second.1));
    nearest.filter(|(_, distance)| *distance <= REACH_POINTS).map(|(part, _)| part)
}

/// Bends the segment that leaves point `index`, so that its middle is at `value`.
fn bend(lane: &mut Lane, index: usize, value: f64, snaps: bool) {
    let [from, to] = [index, index + 1].map(|index| lane.points()[index]);
    if from.value != to.value {
        let bend = Segment { ticks: [from.tick, to.tick], values: [from.value, to.value], bend: 0.0 }
            .bend_through(value);
        let bend = if snaps && (bend - bend.round()).abs() < BEND_SNAP { bend.round() } else { bend };
        lane.set_shape(index, Shape::Curve((bend.clamp(-MAX_BEND, MAX_BEND) * 100.0).round() / 100.0 + 0.0));
    }
}

fn help(lane: &Lane, part: Option<Part>, paints_steps: bool) -> String {
    let is_time = lane.kind == LaneKind::Time;
    let beats = |ticks: i32| (f64::from(ticks) / f64::from(BEAT_TICKS) * 1000.0).round() / 1000.0;
    let speeds = |index: usize| match lane
        .segment(index)
        .filter(|_| is_time)
        .map(|way| way.slopes().map(|slope| 1.0 - slope))
    {
        Some([start, end]) if start == end => format!("{start:.2}×. "),
        Some([start, end]) => format!("From {start:.2}× to {end:.2}×. "),
        None => String::new(),
    };
    match part.filter(|(Part::Point(index) | Part::Handle(index))| *index < lane.points().len()) {
        Some(Part::Point(index)) => {
            let point = lane.points()[index];
            let value = match is_time {
                true if point.value == BEAT_TICKS => "1 beat back".into(),
                true => format!("{} beats back", beats(point.value)),
                false => format!("{} %", point.value * 100 / FULL_VOLUME),
            };
            let arrival = speeds(index.saturating_sub(1));
            format!(
                "{} beats in, {value}. {arrival}Drag to move. Right-click or double-click to delete.",
                beats(point.tick)
            )
        }
        Some(Part::Handle(index)) => {
            format!("{}Drag to bend. Right-click for a line or a step.", speeds(index))
        }
        None if paints_steps => "Drag to paint steps. The right button wipes them away.".into(),
        None if is_time => {
            "How far the head is behind the input. Level is 1×, and falling is slower. Click to add a point."
                .into()
        }
        None => "The volume. Click to add a point.".into(),
    }
}
