//! The Convert page: a list of files, the choices, the filter's response and the matching command.

mod form;
mod listing;
mod response;
mod row;
mod run;
#[cfg(test)]
mod tests;

use std::path::{self, PathBuf};

use eframe::egui::{Context, Label, Rect, RichText, ScrollArea, Ui};
use resinc_look::{CONTROL_HEIGHT, Dialog, FileKind, button, caption, color, toggle};

use self::form::Form;
use self::listing::{Listing, Request, Row};
use self::response::{Filter, Response};
use self::row::Click;
use self::run::Run;
use super::background::Derived;
use super::controls::{
    action, bar, card, invitation, main_action, message, progress, split_across, split_down, text,
    visible_scroll_bar,
};
use super::settings::ConvertSettings;
use super::words;
use crate::convert::{Presets, command_line, natural_key};
use crate::formats::readable_names;

const FORM_WIDTH: f32 = 452.0;
/// The rate whose filter is shown until there is a file.
const EXAMPLE_HZ: u32 = 44_100;
const COPIED_SECONDS: f64 = 1.5;

pub struct ConvertPage {
    request: Request,
    form: Form,
    listing: Derived<Request, Listing>,
    response: Derived<Filter, Response>,
    run: Option<Run>,
    selected: Option<PathBuf>,
    shows_only_problems: bool,
    dialog: Dialog,
    /// When the command was last copied, on egui's clock.
    copied_at: f64,
}

impl ConvertPage {
    pub fn new(saved: &ConvertSettings, presets: Presets) -> Self {
        let form = Form::new(saved, presets);
        Self {
            request: Request { inputs: Vec::new(), options: form.options() },
            form,
            listing: Derived::new(|request, _| Some(Listing::of(request))),
            response: Derived::new(Response::measure),
            run: None,
            selected: None,
            shows_only_problems: false,
            dialog: Dialog::default(),
            copied_at: f64::NEG_INFINITY,
        }
    }

    pub fn settings(&self) -> ConvertSettings {
        self.form.settings()
    }

    /// Adds files and folders, and selects the first of them.
    pub fn add(&mut self, paths: Vec<PathBuf>) {
        let mut paths: Vec<_> = paths.into_iter().filter_map(|path| path::absolute(path).ok()).collect();
        // File managers hand over a selection in any order, and an album's matters.
        paths.sort_by_cached_key(|path| natural_key(path.as_os_str()));
        if let Some(first) = paths.first() {
            (self.selected, self.shows_only_problems) = (Some(first.clone()), false);
            self.request.add(paths);
        }
    }

    /// The chosen file, or else the first that can be read.
    pub fn selected(&self) -> Option<&Row> {
        let chosen =
            self.selected.as_ref().and_then(|path| self.readable().find(|row| row.path.starts_with(path)));
        chosen.or_else(|| self.readable().next())
    }

    /// Why the file that was last added did not appear, for a page that has no list to show it in.
    pub fn trouble(&self) -> Option<String> {
        self.dialog.trouble().map(String::from).or_else(|| {
            let selected = self.selected.as_ref()?.as_os_str();
            let row = self
                .listing
                .latest()?
                .files()
                .find(|row| row.info.is_none() && row.path.as_os_str() == selected)?;
            Some(format!("{}: {}", row.name, row::problems(row, None)?.0.join("; ")))
        })
    }

    pub fn select(&mut self, path: PathBuf) {
        self.selected = Some(path);
    }

    /// Every file that can be read.
    pub fn readable(&self) -> impl Iterator<Item = &Row> {
        self.rows().filter(|row| row.info.is_some())
    }

    pub fn pick_files(&mut self, context: &Context) {
        let extensions = resinc_formats::readable_extensions().collect();
        self.dialog.pick_files(context, "Add audio files", &FileKind { name: "Audio files", extensions });
    }

    /// Keeps up with the work in the background, whichever page is in sight.
    pub fn poll(&mut self, context: &Context) {
        let picked = self.dialog.take_paths();
        self.add(picked);
        self.request.options = self.form.options();
        if let Some(run) = &mut self.run {
            run.poll(context);
            // Results speak of the options that made them.
            if !run.is_running()
                && (run.request.options != self.request.options || self.request.inputs.is_empty())
            {
                self.run = None;
            }
        }
        self.listing.follow(context, &self.request);
    }

    /// Returns whether the user asked to hear the selected file.
    pub fn show(&mut self, ui: &mut Ui, rect: Rect) -> bool {
        let (main, footer) = split_down(rect, -(CONTROL_HEIGHT + 26.0));
        let (left, form) = split_across(main, -FORM_WIDTH);
        let (files, response) = split_down(left, -(0.32 * left.height()).min(280.0).round());

        let mut wants_to_play = false;
        card(ui, files, |ui| wants_to_play = self.files(ui));
        card(ui, form, |ui| _ = ui.add_enabled_ui(!self.is_running(), |ui| self.form.show(ui)));
        card(ui, footer, |ui| self.footer(ui));

        let from_hz =
            self.selected().and_then(|row| row.info.as_ref()).map_or(EXAMPLE_HZ, |info| info.rate_hz);
        let options = &self.request.options;
        let to_hz = options.rate_hz.or(self.selected().and_then(|row| row.output_hz)).unwrap_or(from_hz);
        self.response
            .follow(ui.ctx(), &Filter { from_hz, to_hz, quality: options.quality, phase: options.phase });
        match self.response.latest() {
            Some(measured) => measured.show(ui, response),
            None => _ = resinc_look::screen(ui, response),
        }
        wants_to_play
    }

    pub fn is_running(&self) -> bool {
        self.run.as_ref().is_some_and(Run::is_running)
    }

    fn files(&mut self, ui: &mut Ui) -> bool {
        self.files_header(ui);
        if self.request.inputs.is_empty() {
            let detail = &self.dialog.trouble().map_or_else(readable_names, String::from);
            invitation(ui, ui.available_rect_before_wrap(), "Drop files or folders here", detail);
            return false;
        }

        let problems = self.count_problems();
        self.shows_only_problems &= problems > 0;
        let has_news = problems > 0 || self.run.is_some();
        let height =
            ui.available_height() - if has_news { CONTROL_HEIGHT + ui.spacing().item_spacing.y } else { 0.0 };
        let wants_to_play = self.list(ui, height);
        if has_news {
            self.news(ui, problems);
        }
        wants_to_play
    }

    /// How many files have a warning or an error.
    fn count_problems(&self) -> usize {
        let news = self.run.as_ref().map(Run::news);
        let status = |row: &Row| news.as_ref().and_then(|news| news.statuses.get(&row.path));
        self.rows().filter(|row| row::problems(row, status(row)).is_some()).count()
    }

    /// The line under the list: how the run goes, and a way to find its problems among thousands of files.
    fn news(&mut self, ui: &mut Ui, problems: usize) {
        let filter = |ui: &mut Ui| {
            let name = format!("Show {}", words::count(problems, "problem"));
            problems > 0 && toggle(ui, &name, self.shows_only_problems, color::AMBER).clicked()
        };
        self.shows_only_problems ^= bar(ui, CONTROL_HEIGHT, filter, |ui| {
            let Some(run) = &self.run else { return };
            ui.add_space(10.0);
            if run.is_running() {
                progress(ui, run.news().fraction());
            }
            text(ui, &run.news().tally(), color::TEXT);
        });
    }

    fn rows(&self) -> impl Iterator<Item = &Row> {
        self.listing.latest().into_iter().flat_map(|listing| &listing.rows)
    }

    fn list(&mut self, ui: &mut Ui, height: f32) -> bool {
        let (selected, is_locked) = (self.selected().map(|row| row.path.clone()), self.is_running());
        let mut clicked = None;
        ui.spacing_mut().scroll = visible_scroll_bar();
        ScrollArea::vertical().id_salt(self.shows_only_problems).auto_shrink(false).max_height(height).show(
            ui,
            |ui| {
                ui.spacing_mut().item_spacing.y = 1.0;
                let news = self.run.as_ref().map(Run::news);
                for row in self.rows() {
                    let status = news.as_ref().and_then(|news| news.statuses.get(&row.path));
                    let is_selected =
                        selected.as_ref().is_some_and(|path| path.as_os_str() == row.path.as_os_str());
                    if (!self.shows_only_problems || row::problems(row, status).is_some())
                        && let Some(click) = row::show(ui, row, status, is_selected, is_locked)
                    {
                        clicked = Some((click, row.path.clone()));
                    }
                }
            },
        );
        let Some((click, path)) = clicked else { return false };
        if click == Click::Remove {
            self.request.inputs.retain(|input| *input != path);
            self.run.iter().for_each(|run| run.news().statuses.retain(|file, _| !file.starts_with(&path)));
        } else {
            self.selected = Some(path);
        }
        click == Click::Play
    }

    fn files_header(&mut self, ui: &mut Ui) {
        let count = self.listing.latest().map_or(0, |listing| listing.files().count());
        let summary = match self.dialog.trouble() {
            _ if self.request.inputs.is_empty() => String::new(),
            _ if self.listing.get(&self.request).is_none() && count == 0 => "Reading…".into(),
            Some(trouble) => trouble.into(),
            None => count.to_string(),
        };
        let is_running = self.is_running();
        let can_clear = !is_running && !self.request.inputs.is_empty();
        let buttons = |ui: &mut Ui| {
            if action(ui, can_clear, "Clear") {
                self.request.inputs.clear();
            }
            if button(ui, "Add folder…", None).clicked() {
                self.dialog.pick_folder(ui.ctx());
            }
            if button(ui, "Add files…", None).clicked() {
                self.pick_files(ui.ctx());
            }
            if count > 1 {
                ui.add_enabled_ui(!is_running, |ui| self.form.album_switch(ui));
            }
        };
        bar(ui, CONTROL_HEIGHT, buttons, |ui| {
            caption(ui, "Files", color::TEAL);
            text(ui, &summary, color::MUTED);
        });
    }

    /// The command that does the same, or what stands in the way, and the buttons that act.
    fn footer(&mut self, ui: &mut Ui) {
        let listing = self.listing.get(&self.request);
        let obstacle = self.form.mistake().or_else(|| listing?.refusal.clone());
        let is_ready = obstacle.is_none() && !self.request.inputs.is_empty();
        let obstacle = obstacle.or_else(|| self.run.as_ref()?.news().refusal.clone());
        let caution = self.request.options.cautions().pop();
        let now = ui.input(|input| input.time);

        let buttons = |ui: &mut Ui| {
            if let Some(run) = self.run.as_ref().filter(|run| run.is_running()) {
                if main_action(ui, true, "Cancel", color::RED) {
                    run.cancel();
                }
            } else if main_action(ui, is_ready, "Convert all", color::AMBER) {
                self.run = Some(Run::start(ui.ctx(), self.request.clone()));
                ui.ctx().request_repaint();
            }
            let name = if now < self.copied_at + COPIED_SECONDS { "Copied" } else { "Copy command" };
            if action(ui, is_ready, name) {
                ui.ctx().copy_text(command_line(&self.request.inputs, &self.request.options));
                ui.ctx().request_repaint_after_secs(COPIED_SECONDS as f32 + 0.1);
                self.copied_at = now;
            }
        };
        bar(ui, CONTROL_HEIGHT, buttons, |ui| match (obstacle, caution) {
            (Some(obstacle), _) => message(ui, &obstacle, color::RED),
            (_, Some(caution)) => message(ui, &words::plain(&caution), color::AMBER),
            _ => {
                ui.add(
                    Label::new(
                        RichText::new(self.request.short_command())
                            .monospace()
                            .size(12.0)
                            .color(color::MUTED),
                    )
                    .truncate(),
                );
            }
        });
    }
}
