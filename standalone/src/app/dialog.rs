//! The system's file dialogs, opened without stopping the window.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use eframe::egui::Context;
use rfd::{AsyncFileDialog, FileHandle};

use super::background::Task;
use crate::formats::readable_extensions;

/// Nobody dismisses a dialog sooner, so an empty answer within this time means that none opened.
const QUICKEST_ANSWER: Duration = Duration::from_millis(250);

/// At most one open dialog.
#[derive(Default)]
pub struct Dialog {
    task: Option<Task<(Vec<PathBuf>, Duration)>>,
    is_missing: bool,
}

impl Dialog {
    pub fn pick_files(&mut self, context: &Context) {
        self.open(context, || audio_dialog().set_title("Add audio files").pick_files(), |files| files);
    }

    pub fn pick_folder(&mut self, context: &Context) {
        self.open(
            context,
            || AsyncFileDialog::new().set_title("Choose a folder").pick_folder(),
            |one| vec![one],
        );
    }

    /// What was picked, once.
    pub fn take_paths(&mut self) -> Vec<PathBuf> {
        let Some((paths, elapsed)) = Task::take_result(&mut self.task) else { return Vec::new() };
        self.is_missing = paths.is_empty() && elapsed < QUICKEST_ANSWER;
        paths
    }

    /// Why nothing happened, if nothing did.
    pub fn trouble(&self) -> Option<&'static str> {
        self.is_missing.then_some("File dialogs need xdg-desktop-portal or zenity.")
    }

    /// macOS wants the dialog made on the main thread; only the waiting moves to another.
    fn open<T: 'static, F>(&mut self, context: &Context, show: fn() -> F, list: fn(T) -> Vec<FileHandle>)
    where
        F: Future<Output = Option<T>> + Send + 'static,
    {
        if self.task.is_none() {
            let (opened, answer) = (Instant::now(), show());
            self.task = Some(Task::spawn(context, move |_| {
                let files = pollster::block_on(answer).map(list).unwrap_or_default();
                (files.iter().map(|file| file.path().to_owned()).collect(), opened.elapsed())
            }));
        }
    }
}

/// Shows audio files first. Any other can still be picked, because a file is known by its content.
fn audio_dialog() -> AsyncFileDialog {
    // On macOS a dialog has no menu of filters, so a filter would bar the other files for good.
    if cfg!(target_os = "macos") {
        return AsyncFileDialog::new();
    }
    // Recorders write `.WAV`, and on Linux a filter minds the case.
    let extensions = readable_extensions();
    let extensions: Vec<_> = extensions.flat_map(|lower| [lower.to_string(), lower.to_uppercase()]).collect();
    AsyncFileDialog::new().add_filter("Audio files", &extensions).add_filter("All files", &["*"])
}
