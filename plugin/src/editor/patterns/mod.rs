//! The page for drawing and playing patterns.
//!
//! | module | what it draws or does |
//! |---|---|
//! | `toolbar` | the library, the tool, the snap and the zoom |
//! | `graph` | where a lane lies on the screen, its grid and its curve |
//! | `pen` | what the pointer does to a lane |
//! | `screen` | both lanes over the waveform, with the playhead |
//! | `thumbnails` | the twelve slots |
//! | `cards` | the length, copying, files and launching |

mod cards;
mod graph;
mod pen;
mod screen;
mod thumbnails;
mod toolbar;

use egui::{Rect, Ui};

use super::controls::Controls;
use super::layout::{GAP, columns, cut_top};
use super::traces::Traces;
use crate::monitor::Monitor;
use crate::params::ResincParams;
use crate::pattern::{BEAT_TICKS, Pattern, library};
use cards::PatternCard;
use screen::Screen;

const THUMBNAILS_HEIGHT: f32 = 54.0;

#[derive(Default)]
pub struct PatternPage {
    /// The slot that is drawn. It does not follow automation, which would pull it from under the pointer.
    shown: Option<usize>,
    screen: Screen,
    card: PatternCard,
}

impl PatternPage {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        [drawing, cards]: [Rect; 2],
        controls: &Controls,
        params: &ResincParams,
        monitor: &Monitor,
        traces: &Traces,
    ) {
        let (screen, thumbnails) = cut_top(drawing, drawing.height() - THUMBNAILS_HEIGHT - GAP);
        let [pattern_card, launch_card] = columns(cards, [396.0, 330.0]);
        let (slots, clock) = (params.pattern_store.slots(), monitor.clock());
        let shown = self.shown.get_or_insert(params.settings().pattern.slot.unwrap_or(0));
        thumbnails::show(ui, thumbnails, shown, &slots, controls, params, monitor);

        let before = slots[*shown].pattern.in_metre((clock.bar_beats * f64::from(BEAT_TICKS)).round() as i32);
        let mut pattern = before.clone();
        self.screen.show(ui, screen, &mut pattern, traces, clock, monitor.patterns()[0] == Some(*shown));
        let whole = self.card.show(ui, pattern_card, &mut pattern, *shown, params);
        cards::launch(ui, launch_card, controls, params);
        if let Some(whole) = whole.or(self.screen.take_chosen()) {
            params.pattern_store.put([(*shown, whole)]);
        } else if pattern != before {
            params.pattern_store.put([(*shown, marked_as_edited(pattern))]);
        }
    }
}

/// The library's names must stay true.
fn marked_as_edited(mut pattern: Pattern) -> Pattern {
    if pattern.name == Pattern::BLANK_NAME {
        pattern.name = "Untitled".into();
    } else if library::named(&pattern.name).is_some() {
        pattern.name += " *";
    }
    pattern
}
