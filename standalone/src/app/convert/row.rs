//! Draws one line of the file list, with its progress, warnings and errors.

use eframe::egui::accesskit::Role;
use eframe::egui::text::LayoutJob;
use eframe::egui::{Color32, Label, Sense, Stroke, Ui, UiBuilder, WidgetInfo, vec2};
use resinc_look::{color, font};

use super::listing::Row;
use super::run::Status;
use crate::app::controls::{bar, progress, text, title};
use crate::app::words;
use crate::convert::{Action, Error, Outcome, Summary};

const LINE: f32 = 18.0;
const NOTE_LINE: f32 = 17.0;
const PADDING: f32 = 5.0;
/// How far from the visible part of the list a note is still typeset, in points.
const NEAR: f32 = 2000.0;
const INDENT: f32 = 18.0;

/// What the user did to a row.
#[derive(Clone, Copy, PartialEq)]
pub enum Click {
    Select,
    Play,
    Remove,
}

/// Takes the row's room, and draws it if it is in sight.
pub fn show(
    ui: &mut Ui,
    row: &Row,
    status: Option<&Status>,
    is_selected: bool,
    is_locked: bool,
) -> Option<Click> {
    let indent = 10.0 + if row.is_input { 0.0 } else { INDENT };
    let width = ui.available_width() - indent - 10.0;
    let has_detail = row.action.is_some() && !row.detail.is_empty();
    let (lines, color) = problems(row, status).unwrap_or_default();
    // Only what is near the screen is typeset, or thousands of errors would slow every frame.
    let is_near = ui.clip_rect().y_range().expand(NEAR).contains(ui.cursor().top());
    let note = (!lines.is_empty() && is_near).then(|| {
        let lines: Vec<String> = lines.iter().map(|line| words::plain(line)).collect();
        let mut job = LayoutJob::simple(lines.join("\n"), font::regular(12.0), color, width);
        job.sections[0].format.line_height = Some(NOTE_LINE);
        ui.painter().layout_job(job)
    });
    let note_height = note.as_ref().map_or(NOTE_LINE * lines.len() as f32, |note| note.size().y);
    let height = LINE * (1.0 + f32::from(has_detail)) + note_height + 2.0 * PADDING;
    let (_, rect) = ui.allocate_space(vec2(ui.available_width(), height));
    if !ui.is_rect_visible(rect) {
        return None;
    }

    let response = ui.interact(rect, ui.scope_id().with(&row.path), Sense::click());
    response.widget_info(|| {
        WidgetInfo::selected(Role::ListItem, true, is_selected, format!("Select {}", row.name))
    });
    let can_select = row.info.is_some();
    if is_selected || can_select && response.hovered() {
        ui.painter().rect_filled(
            rect,
            6.0,
            color::RAISED.gamma_multiply(if is_selected { 1.0 } else { 0.5 }),
        );
    }

    let inside = rect.shrink2(vec2(10.0, PADDING)).with_min_x(rect.left() + indent);
    let ui = &mut ui.new_child(UiBuilder::new().max_rect(inside).id_salt(&row.path));
    ui.spacing_mut().item_spacing.y = 0.0;
    ui.spacing_mut().interact_size.y = LINE;
    let right = |ui: &mut Ui| {
        let is_removed = cross(ui, &row.name, row.is_input && !is_locked);
        state(ui, row, status);
        is_removed
    };
    let is_removed = bar(ui, LINE, right, |ui| {
        if row.action.is_some() {
            title(ui, &row.name, 13.0, color::TEXT);
        } else {
            title(ui, &row.name, 13.0, color::MUTED);
            text(ui, &row.detail, color::FAINT);
        }
    });
    if has_detail {
        ui.horizontal(|ui| text(ui, &row.detail, color::MUTED));
    }
    if let Some(note) = note {
        ui.add(Label::new(note));
    }

    let clicks = [
        (is_removed, Click::Remove),
        (can_select && response.double_clicked(), Click::Play),
        (can_select && response.clicked(), Click::Select),
    ];
    clicks.into_iter().find_map(|(happened, click)| happened.then_some(click))
}

/// The warnings or the error that stand under a file, and their colour.
pub fn problems<'a>(row: &'a Row, status: Option<&'a Status>) -> Option<(&'a [String], Color32)> {
    match (status, &row.action) {
        (Some(Status::Finished(Outcome::Converted(summary))), _) if !summary.warnings.is_empty() => {
            Some((&summary.warnings, color::AMBER))
        }
        (Some(Status::Finished(Outcome::Failed(Error::Failed(cause)))), _)
        | (None | Some(Status::Waiting), Some(Action::Fail(Error::Failed(cause)))) => {
            Some((std::slice::from_ref(cause), color::RED))
        }
        _ => (!row.warnings.is_empty()).then_some((&row.warnings, color::AMBER)),
    }
}

fn state(ui: &mut Ui, row: &Row, status: Option<&Status>) {
    let (word, color) = match status {
        None if row.action == Some(Action::Skip) => ("Will be skipped", color::MUTED),
        None => return,
        Some(Status::Waiting) => ("Waiting", color::FAINT),
        Some(&Status::Converting(fraction)) => {
            text(ui, &format!("{:.0} %", 100.0 * fraction), color::TEXT);
            progress(ui, fraction);
            return;
        }
        Some(Status::Finished(Outcome::Converted(summary))) => {
            title(ui, "Done", 12.5, if summary.warnings.is_empty() { color::TEAL } else { color::AMBER });
            text(ui, &level(summary), color::MUTED);
            return;
        }
        Some(Status::Copied) => ("Copied", color::TEAL),
        Some(Status::Finished(Outcome::Skipped)) => ("Skipped", color::MUTED),
        Some(Status::Finished(Outcome::Failed(Error::Cancelled))) => ("Cancelled", color::MUTED),
        Some(Status::Finished(Outcome::Failed(_))) => ("Failed", color::RED),
    };
    title(ui, word, 12.5, color);
}

fn level(summary: &Summary) -> String {
    if !summary.true_peak_db.is_finite() {
        return "silent".into();
    }
    let way = if summary.gain_db < 0.0 { "lowered" } else { "raised" };
    let parts = [
        summary.lead_in_frames.map(|frames| format!("lead-in {frames:.0} frames")),
        (summary.gain_db != 0.0).then(|| format!("{way} {:.1} dB", summary.gain_db.abs())),
        summary.loudness_lufs.map(|lufs| format!("{} LUFS", words::signed(lufs, 1))),
        Some(format!("peak {} dBTP", words::offset(summary.true_peak_db, 1))),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(" · ")
}

/// The button that takes an input off the list. Its room is kept where there is none, so that states line up.
fn cross(ui: &mut Ui, name: &str, is_shown: bool) -> bool {
    let sense = if is_shown { Sense::click() } else { Sense::hover() };
    let (rect, response) = ui.allocate_exact_size(vec2(LINE, LINE), sense);
    if is_shown {
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("Remove {name}")));
        let is_lit = response.hovered() || response.has_focus();
        let (arms, stroke) =
            (rect.shrink(5.0), Stroke::new(1.4, if is_lit { color::TEXT } else { color::FAINT }));
        ui.painter().line_segment([arms.left_top(), arms.right_bottom()], stroke);
        ui.painter().line_segment([arms.left_bottom(), arms.right_top()], stroke);
    }
    response.clicked()
}
