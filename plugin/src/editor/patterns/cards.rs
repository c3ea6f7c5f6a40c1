//! The cards under the lanes: Pattern and Launch.

use std::error::Error;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use egui::{Align, Context, Layout, Rect, Ui, vec2};
use resinc_look::color::{AMBER, FAINT, VIOLET};
use resinc_look::{self as look, CONTROL_HEIGHT, FileKind};

use crate::disk;
use crate::editor::cards::Card;
use crate::editor::controls::{Controls, button, segmented};
use crate::editor::layout::rows;
use crate::editor::picker::{Picked, Picker};
use crate::editor::prompt;
use crate::editor::status::{self, Help};
use crate::params::ResincParams;
use crate::pattern::{Length, Pattern, text};

const ROW_GAP: f32 = 10.0;
const FADE_WIDTH: f32 = 76.0;

/// All instances share it, so that a pattern can go from one track to another.
static COPIED: Mutex<Option<Pattern>> = Mutex::new(None);

pub struct PatternCard {
    import: Picker,
    export: Picker,
    /// The slot that is being imported into, and the pattern that is being exported.
    import_slot: usize,
    exported: String,
    new_name: Option<String>,
}

impl Default for PatternCard {
    fn default() -> Self {
        let [import, export] = ["Import a pattern", "Export the pattern"].map(Picker::new);
        Self { import, export, import_slot: 0, exported: String::new(), new_name: None }
    }
}

impl PatternCard {
    /// Edits `pattern`, or returns another for its slot.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        rect: Rect,
        pattern: &mut Pattern,
        slot: usize,
        params: &ResincParams,
    ) -> Option<Pattern> {
        let mut card = Card::new(ui, rect, &format!("Pattern {}", slot + 1), AMBER);
        // As it is stored, whatever the host's metre.
        let stored = &params.pattern_store.slots()[slot].pattern;
        if button(&mut card.tools, "Export…", true, "Writes this pattern to a text file.") {
            self.exported = text::write(stored);
            self.export
                .browse_for_new(ui.ctx(), &format!("{}.{}", disk::file_stem(&stored.name), text::EXTENSION));
        }
        if button(&mut card.tools, "Import…", true, "Reads a pattern's file into this slot.") {
            self.import_slot = slot;
            self.import.browse(ui.ctx(), &FileKind { name: "Patterns", extensions: vec![text::EXTENSION] });
        }
        self.use_files(ui.ctx(), params);

        let [[lengths, stretch], [tools, _]] = &mut two_rows(card.body).map(|row| rows(ui, row));
        let help = "How long the pattern is. Another length stretches the drawing.";
        if let Some(index) =
            segmented(lengths, &Length::ALL.map(|(_, name)| name), pattern.length.index(), AMBER, help)
        {
            *pattern = pattern.with_length(Length::ALL[index].0);
        }
        let help = "In another metre, stretches to fit the bars. Off, its notes keep their lengths.";
        pattern.stretches ^= look::toggle(stretch, "Stretch", pattern.stretches, AMBER).help(help).clicked();

        let (copied, mut whole) = (&mut *COPIED.lock().unwrap_or_else(PoisonError::into_inner), None);
        if button(tools, "Copy", true, "Copies this pattern, for another slot or another track.") {
            *copied = Some(stored.clone());
        }
        if button(tools, "Paste", copied.is_some(), "Replaces this pattern by the copied one.") {
            whole = copied.clone();
        }
        if button(tools, "Clear", true, "Empties both lanes.") {
            whole = Some(Pattern::blank(pattern.length, pattern.bar_ticks));
        }
        if button(tools, "Name…", true, "Gives this pattern another name.") {
            self.new_name = Some(pattern.name.clone());
        }
        whole.or(self.ask_for_name(ui.ctx()).map(|name| Pattern { name, ..stored.clone() }))
    }

    fn ask_for_name(&mut self, context: &Context) -> Option<String> {
        let name = text::name(prompt::ask_for_text(context, "Name the pattern", &mut self.new_name)?.trim());
        name.map_err(|cause| status::say(context, Err(format!("Cannot rename: {cause}")))).ok()
    }

    fn use_files(&mut self, context: &Context, params: &ResincParams) {
        if let Some(Picked { path, .. }) = self.import.take(context) {
            let (name, read) = (disk::shown_name(&path), read(&path));
            let read = read.map(|pattern| params.pattern_store.put([(self.import_slot, pattern)]));
            status::say(
                context,
                read.map(|()| format!("Imported {name}"))
                    .map_err(|cause| format!("Cannot import {name}: {cause}")),
            );
        }
        if let Some(Picked { path, is_confirmed }) = self.export.take(context) {
            let (name, written) =
                (disk::shown_name(&path), disk::write(&path, self.exported.as_bytes(), is_confirmed));
            status::say(
                context,
                written
                    .map(|()| format!("Saved {name}"))
                    .map_err(|cause| format!("Cannot export to {name}: {cause}")),
            );
        }
    }
}

pub fn launch(ui: &mut Ui, rect: Rect, controls: &Controls, params: &ResincParams) {
    let (mut card, pattern) = (Card::new(ui, rect, "Launch", AMBER), &params.pattern);
    let (left, knob) = card.body.split_left_right_at_x(card.body.right() - FADE_WIDTH);
    let [grid, keys] = two_rows(left);
    let help = "When a change of pattern takes effect, while the host plays.";
    let row = &mut card.area(grid, Layout::left_to_right(Align::Center));
    controls.choice(row, &pattern.launch, &["Now", "1/16", "Beat", "Bar"], AMBER, help);
    let [row, _] = &mut rows(ui, keys);
    controls.toggle(
        row,
        &pattern.by_keys,
        "MIDI keys",
        VIOLET,
        "In any octave, C to B play slots 1 to 12 while they are held.",
    );
    let accent = if pattern.by_keys.value() { VIOLET } else { FAINT };
    controls.toggle(
        row,
        &pattern.latch,
        "Latch",
        accent,
        "A key's pattern stays until another key, or the same one again.",
    );
    card.body = knob;
    controls.knob(
        &mut card.knobs(1),
        &params.tape.fade_ms,
        "Fade",
        AMBER,
        "The crossfade at each jump. Short keeps the attack.",
    );
}

fn read(path: &Path) -> Result<Pattern, Box<dyn Error>> {
    Ok(text::parse(&disk::read_text(path, text::MAX_BYTES)?)?)
}

/// Two rows of buttons in the middle of `body`.
fn two_rows(body: Rect) -> [Rect; 2] {
    let offset = (CONTROL_HEIGHT + ROW_GAP) / 2.0;
    [-offset, offset].map(|down| {
        Rect::from_center_size(body.center() + vec2(0.0, down), vec2(body.width(), CONTROL_HEIGHT))
    })
}
