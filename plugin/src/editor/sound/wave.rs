//! The sound's waveform, with its markers, slices and voices.

use std::ops::Range;
use std::sync::{Arc, Weak};

use egui::accesskit::Role;
use egui::{
    Align2, CursorIcon, Painter, Rect, Response, Sense, Stroke, Ui, WidgetInfo, lerp, pos2, remap, vec2,
};
use resinc_look::{self as look, Peak, color, font};

use crate::dsp::{Capture, Hits, KeysSettings, Marker, Markers, Sound, slice};
use crate::editor::scope::playhead;
use crate::editor::status::Help;
use crate::editor::traces::{BASS_PERIOD_COLUMNS, COLUMNS_PER_SECOND, magnify};
use crate::monitor::Monitor;
use crate::params::text;

const COLUMNS: usize = 720;
/// The view is never narrower.
const LEAST_FRAMES: f64 = 256.0;
/// Scrolling this far halves or doubles the view.
const OCTAVE_POINTS: f64 = 120.0;
const FLAG_SIZE: egui::Vec2 = vec2(13.0, 15.0);

#[derive(Default)]
pub struct Wave {
    /// What the rest is of.
    capture: Weak<Capture>,
    /// The frames in view.
    view: Range<f64>,
    peaks: Option<(Range<f64>, Vec<Peak>)>,
    /// With the frames that they were looked for in.
    hits: Option<(Range<usize>, Hits)>,
}

impl Wave {
    pub fn show(
        &mut self,
        ui: &Ui,
        rect: Rect,
        sound: &mut Sound,
        settings: &KeysSettings,
        monitor: &Monitor,
    ) {
        let frames = sound.capture.body().len() as f64;
        if !Weak::ptr_eq(&self.capture, &Arc::downgrade(&sound.capture)) {
            *self = Self { capture: Arc::downgrade(&sound.capture), view: 0.0..frames, ..Self::default() };
        }
        let response = ui.interact(rect, ui.make_persistent_id("wave"), Sense::click_and_drag());
        response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, "Waveform"));
        self.move_view(ui, &response, frames);
        response.help("Drag the flags. The wheel zooms, a drag scrolls, and a double-click shows it all.");

        let painter = ui.painter_at(rect.expand2(vec2(1.0, 8.0)));
        let mut peaks = [self.peaks(&sound.capture).to_vec()];
        magnify(ui, "capture", &mut peaks);
        let [start, loop_start, loop_end, end] =
            sound.markers.frames.map(|frame| self.x_at(rect, frame as f64));
        let shows_loop = settings.looped && settings.slicing.is_none();
        if shows_loop {
            painter.rect_filled(
                Rect::from_x_y_ranges(loop_start..=loop_end, rect.y_range()),
                0.0,
                color::TEAL.gamma_multiply(0.07),
            );
        }
        look::waveform(&painter, rect, &peaks[0], color::HOVERED);
        let played = painter.with_clip_rect(Rect::from_x_y_ranges(start..=end, rect.y_range()));
        look::waveform(&played, rect, &peaks[0], color::VIOLET);
        self.paint_slices(&painter, rect, sound, settings);
        for progress in monitor.playheads().filter_map(|voice| voice.progress) {
            playhead(&painter, self.x_at(rect, f64::from(progress) * frames), rect, color::TEXT);
        }
        let markers = [Marker::Start, Marker::End, Marker::LoopStart, Marker::LoopEnd];
        markers
            .into_iter()
            .take(if shows_loop { 4 } else { 2 })
            .for_each(|marker| self.flag(ui, rect, sound, marker));
    }

    fn x_at(&self, rect: Rect, frame: f64) -> f32 {
        remap(frame, self.view.start..=self.view.end, rect.left().into()..=rect.right().into()) as f32
    }

    fn frames_per_point(&self, rect: Rect) -> f64 {
        (self.view.end - self.view.start) / f64::from(rect.width())
    }

    fn move_view(&mut self, ui: &Ui, response: &Response, frames: f64) {
        let (rect, width) = (response.rect, self.view.end - self.view.start);
        let pointer = ui.input(|input| input.pointer.hover_pos()).filter(|_| response.contains_pointer());
        let scroll = pointer.map_or(0.0, |_| ui.input(|input| input.smooth_scroll_delta.y));
        let share = pointer.map_or(0.5, |pointer| f64::from((pointer.x - rect.left()) / rect.width()));
        let zoomed = if response.double_clicked() {
            frames
        } else {
            width * (-f64::from(scroll) / OCTAVE_POINTS).exp2()
        };
        let zoomed = zoomed.max(LEAST_FRAMES).min(frames);
        let start = self.view.start + share * (width - zoomed)
            - f64::from(response.drag_delta().x) * self.frames_per_point(rect);
        let start = start.clamp(0.0, frames - zoomed);
        self.view = start..start + zoomed;
    }

    fn peaks(&mut self, capture: &Capture) -> &[Peak] {
        self.peaks.take_if(|(view, _)| *view != self.view);
        let (body, view) = (capture.body(), self.view.clone());
        let find = || {
            let step = (view.end - view.start) / COLUMNS as f64;
            // Zoomed far in, it is the wave itself that is wanted, and not its outline.
            let bass_frames = BASS_PERIOD_COLUMNS * (capture.rate_hz / COLUMNS_PER_SECOND) as usize;
            let span =
                (step.ceil() as usize).max(if step * 16.0 > bass_frames as f64 { bass_frames } else { 1 });
            let starts = (0..COLUMNS)
                .map(|column| lerp(view.start..=view.end, column as f64 / COLUMNS as f64) as usize);
            starts.map(|start| Peak::of(body[start..body.len().min(start + span)].as_flattened())).collect()
        };
        &self.peaks.get_or_insert_with(|| (view.clone(), find())).1
    }

    fn paint_slices(&mut self, painter: &Painter, rect: Rect, sound: &Sound, settings: &KeysSettings) {
        let Some(slicing) = settings.slicing else { return };
        let (played, capture) = (sound.markers.played(), &sound.capture);
        self.hits.take_if(|(frames, _)| *frames != played);
        let mut named_until = f32::MIN;
        for key in settings.root_key..=127 {
            let find = || {
                (
                    played.clone(),
                    Hits::find(played.clone(), capture.rate_hz.into(), |frame| capture.body()[frame]),
                )
            };
            let hits = || self.hits.get_or_insert_with(find).1;
            let Some(frames) = slice(played.clone(), slicing, (key - settings.root_key).into(), hits) else {
                break;
            };
            let [left, right] = [frames.start, frames.end].map(|frame| self.x_at(rect, frame as f64));
            painter.vline(left, rect.y_range(), Stroke::new(3.0, color::SCREEN));
            painter.vline(left, rect.y_range(), Stroke::new(1.0, color::MUTED));
            // A narrow slice's name runs on over the next, which then goes without.
            if left >= named_until && right > rect.left() {
                let name = painter.layout_no_wrap(text::key(key.into()), font::strong(9.5), color::TEXT);
                let place =
                    Align2::LEFT_BOTTOM.anchor_size(pos2(left + 3.0, rect.bottom() + 6.0), name.size());
                painter.rect_filled(place.expand2(vec2(2.0, 0.0)), 2.0, color::SCREEN);
                painter.galley(place.min, name, color::TEXT);
                named_until = place.right() + 4.0;
            }
        }
    }

    /// The start's and the end's flags are at the top, and the loop's at the bottom. Each points inwards.
    fn flag(&self, ui: &Ui, rect: Rect, sound: &mut Sound, marker: Marker) {
        let (name, letter, anchor, ink) = match marker {
            Marker::Start => ("Start", "S", Align2::LEFT_TOP, color::AMBER),
            Marker::End => ("End", "E", Align2::RIGHT_TOP, color::AMBER),
            Marker::LoopStart => ("Loop start", "›", Align2::LEFT_BOTTOM, color::TEAL),
            Marker::LoopEnd => ("Loop end", "‹", Align2::RIGHT_BOTTOM, color::TEAL),
        };
        let (frame, id) = (sound.markers.frames[marker as usize], ui.make_persistent_id(name));
        let x = self.x_at(rect, frame as f64);
        if !rect.x_range().expand(1.0).contains(x) && ui.ctx().dragged_id() != Some(id) {
            return;
        }
        let flag = anchor.anchor_size(pos2(x, anchor.pos_in_rect(&rect).y), FLAG_SIZE);
        let response = ui
            .interact(flag.expand(3.0), id, Sense::drag())
            .on_hover_and_drag_cursor(CursorIcon::ResizeHorizontal);
        response.widget_info(|| WidgetInfo::labeled(Role::Slider, true, name));
        let ink = if response.hovered() || response.dragged() { color::TEXT } else { ink };
        ui.painter().vline(x, rect.y_range(), Stroke::new(1.5, ink));
        ui.painter().rect_filled(flag, 2.0, ink);
        ui.painter().text(flag.center(), Align2::CENTER_CENTER, letter, font::strong(10.0), color::SCREEN);

        if response.drag_started() {
            ui.data_mut(|data| data.insert_temp(id, (frame as f64, sound.markers)));
            // The pointer's motion so far was on its way to the flag.
            return;
        }
        let fineness = if ui.input(|input| input.modifiers.shift) { 0.05 } else { 1.0 };
        let moved_frames = f64::from(response.drag_delta().x) * fineness * self.frames_per_point(rect);
        // From the markers as they were, so that one which was pushed along goes back again.
        if let Some((place, before)) =
            ui.data(|data| data.get_temp::<(f64, Markers)>(id)).filter(|_| moved_frames != 0.0)
        {
            ui.data_mut(|data| data.insert_temp(id, (place + moved_frames, before)));
            let frame = (place + moved_frames).round().clamp(self.view.start, self.view.end) as usize;
            let frames = sound.capture.body().len();
            sound.markers = Some(before.with(marker, frame))
                .filter(|markers| markers.fit(frames))
                .unwrap_or(sound.markers);
        }
        let seconds = frame as f64 / f64::from(sound.capture.rate_hz);
        response
            .help(&format!("{name}, at {seconds:.3} s, frame {frame}. Drag it, with Shift for fine steps."));
    }
}
