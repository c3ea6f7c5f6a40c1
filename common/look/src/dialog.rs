//! The system's file dialogs, opened without stopping the window.

use std::path::PathBuf;
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use egui::Context;
use rfd::{AsyncFileDialog, FileHandle};

/// Nobody dismisses a dialog sooner, so an empty answer within this time means that none opened.
const QUICKEST_ANSWER: Duration = Duration::from_millis(250);

/// The files that a dialog shows first. Any other can still be picked, because a file is known by its content.
#[derive(Clone, Debug)]
pub struct FileKind {
    /// Such as "Audio files".
    pub name: &'static str,
    /// In lower case, without their dots.
    pub extensions: Vec<&'static str>,
}

/// At most one open dialog.
#[derive(Debug, Default)]
pub struct Dialog {
    answer: Option<Receiver<(Vec<PathBuf>, Duration)>>,
    is_missing: bool,
}

impl Dialog {
    /// Asks for one file.
    pub fn pick_file(&mut self, context: &Context, title: &str, kind: &FileKind) {
        self.open(context, || kind.dialog().set_title(title).pick_file(), |one| vec![one]);
    }

    /// Asks for any number of files.
    pub fn pick_files(&mut self, context: &Context, title: &str, kind: &FileKind) {
        self.open(context, || kind.dialog().set_title(title).pick_files(), |files| files);
    }

    /// Asks for a folder.
    pub fn pick_folder(&mut self, context: &Context) {
        self.open(
            context,
            || AsyncFileDialog::new().set_title("Choose a folder").pick_folder(),
            |one| vec![one],
        );
    }

    /// Asks where to write a file, and suggests `name`. The dialog itself asks before it gives one that exists.
    pub fn pick_new_file(&mut self, context: &Context, title: &str, name: &str) {
        self.open(
            context,
            || AsyncFileDialog::new().set_title(title).set_file_name(name).save_file(),
            |one| vec![one],
        );
    }

    /// What was picked, once.
    pub fn take_paths(&mut self) -> Vec<PathBuf> {
        let Some(Ok((paths, elapsed))) = self.answer.as_ref().map(Receiver::try_recv) else {
            return Vec::new();
        };
        (self.answer, self.is_missing) = (None, paths.is_empty() && elapsed < QUICKEST_ANSWER);
        paths
    }

    /// Why nothing happened, if nothing did.
    pub fn trouble(&self) -> Option<&'static str> {
        self.is_missing.then_some("File dialogs need xdg-desktop-portal or zenity.")
    }

    /// macOS wants the dialog made on the main thread; only the waiting moves to another.
    fn open<T: 'static, F>(
        &mut self,
        context: &Context,
        show: impl FnOnce() -> F,
        list: fn(T) -> Vec<FileHandle>,
    ) where
        F: Future<Output = Option<T>> + Send + 'static,
    {
        if self.answer.is_none() {
            let (opened, answer, context, (sender, receiver)) =
                (Instant::now(), show(), context.clone(), channel());
            self.answer = Some(receiver);
            std::thread::spawn(move || {
                let files = pollster::block_on(answer).map(list).unwrap_or_default();
                _ = sender
                    .send((files.iter().map(|file| file.path().to_owned()).collect(), opened.elapsed()));
                context.request_repaint();
            });
        }
    }
}

impl FileKind {
    fn dialog(&self) -> AsyncFileDialog {
        // On macOS a dialog has no menu of filters, so a filter would bar the other files for good.
        if cfg!(target_os = "macos") {
            return AsyncFileDialog::new();
        }
        // Recorders write `.WAV`, and on Linux a filter minds the case.
        let extensions: Vec<_> =
            self.extensions.iter().flat_map(|lower| [lower.to_string(), lower.to_uppercase()]).collect();
        AsyncFileDialog::new().add_filter(self.name, &extensions).add_filter("All files", &["*"])
    }
}
