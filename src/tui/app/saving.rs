//! Saving and exporting.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::ValueEnum;

use super::state::{App, TaskResult};
use crate::export::{self, Format};
use crate::graph::Progress;
use crate::os::folders;
use crate::tui::choice::Choice;
use crate::tui::dialogs::Dialog;
use crate::tui::dialogs::picker::{Listing, Picker, PickerRow};
use crate::tui::dialogs::prompt::{Prompt, Wanted};
use crate::tui::dialogs::reader::{Question, Reader};
use crate::tui::keys::Action;
use crate::workspace::Workspace;

/// Fails once the job is cancelled, which leaves the old file as it was.
struct Cancellable<'a>(&'a mut dyn Write, &'a Progress);

impl Write for Cancellable<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.1.is_cancelled() { Err(io::Error::other("cancelled")) } else { self.0.write(bytes) }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

fn name_and_help(format: Format) -> (String, String) {
    let described = format.to_possible_value();
    let help = described.as_ref().and_then(|value| value.get_help()).map(ToString::to_string);
    (described.map(|value| value.get_name().to_owned()).unwrap_or_default(), help.unwrap_or_default())
}

impl App {
    pub(super) fn offer_formats(&mut self) {
        let entry = |&format: &Format| {
            let (label, detail) = name_and_help(format);
            PickerRow { label, detail, choice: Choice::Export(format) }
        };
        let is_offered = |format: &&Format| **format != Format::Source || self.can_write_back();
        let entries = Format::value_variants().iter().filter(is_offered).map(entry).collect();
        self.dialog = Some(Dialog::Picker(Picker::new("Export as", Listing::Fixed, entries)));
    }

    pub(super) fn can_write_back(&self) -> bool {
        self.workspace().document().original.is_some()
    }

    /// The format that the save key switches to, at the prompt for a file's name.
    pub(super) fn other_way_to_save(&self, format: Format) -> Option<Format> {
        match format {
            Format::Snapshot if self.can_write_back() => Some(Format::Source),
            Format::Source => Some(Format::Snapshot),
            _ => None,
        }
    }

    pub(super) fn ask_file_name(&mut self, format: Format, then_quit: bool) {
        if self.loader.is_following() {
            return self.defer_until_whole(Choice::Export(format));
        }
        let (name, help) = name_and_help(format);
        let ending = match name.as_str() {
            "snapshot" | "report" => format!("{name}.json"),
            "json" => "plain.json".to_owned(),
            "script" => "steps.py".to_owned(),
            "source" => "edited".to_owned(),
            "text" => "txt".to_owned(),
            "mermaid" => "mmd".to_owned(),
            _ => name.clone(),
        };
        let stem = self
            .workspace()
            .source()
            .path()
            .and_then(|path| path.file_stem())
            .map_or("refscope".into(), |stem| stem.to_string_lossy());
        let key = self.preferences.keymap.label(Action::Save);
        let help = match self.other_way_to_save(format) {
            Some(Format::Source) => {
                format!("A snapshot, with the timeline. {key} again writes your edits back to the file.")
            }
            Some(_) => format!("The input with only your edits changed. {key} saves a snapshot instead."),
            None => format!("{help}."),
        };
        let mut prompt =
            Prompt::new(Wanted::FileName { format, then_quit }, format!("Save {name} as: ")).with_help(help);
        let known_path = match format {
            Format::Snapshot => self.exit.saved_as.as_deref(),
            Format::Source => self.workspace().source().path(),
            _ => None,
        };
        prompt.default = match known_path {
            Some(path) => path.display().to_string(),
            None => format!("{}.{ending}", stem.trim_end_matches(".snapshot")),
        };
        self.dialog = Some(Dialog::Prompt(prompt));
    }

    /// Asks before replacing any file but the snapshot that this run saved last.
    pub(super) fn save_as(&mut self, name: String, format: Format, then_quit: bool) {
        let path = folders::from_home(&name).unwrap_or_else(|| PathBuf::from(&name));
        if path.is_file() && !(format == Format::Snapshot && self.exit.saved_as.as_ref() == Some(&path)) {
            let is_input = self
                .workspace()
                .source()
                .path()
                .is_some_and(|input| input.canonicalize().ok() == path.canonicalize().ok());
            let text = format!("{name} {}.", if is_input { "is the file that you opened" } else { "already exists" });
            self.dialog = Some(Dialog::Reader(Reader::asking(
                Question::Overwrite { path, format, then_quit },
                "Overwrite?",
                &text,
            )));
        } else {
            self.write(path, format, then_quit);
        }
    }

    pub(super) fn write(&mut self, path: PathBuf, format: Format, then_quit: bool) {
        let job = self.model.read_timeline(move |mut workspace, progress, report| {
            let write =
                |out: &mut dyn Write| export::write(&mut workspace, format, None, &mut Cancellable(out, progress));
            let written = export::save(&path, write).map_err(|error| error.to_string());
            let written = written.map(|()| export::losses(&workspace, format, None));
            report(TaskResult::Saved { path, format, written, then_quit });
        });
        self.start_task("Saving", job);
    }

    pub(super) fn end_saving(
        &mut self,
        path: PathBuf,
        format: Format,
        written: Result<Vec<String>, String>,
        then_quit: bool,
    ) {
        match written {
            Err(reason) => return self.complain(format!("Could not save {}: {reason}", path.display())),
            Ok(losses) if losses.is_empty() => self.tell(format!("Saved {}", path.display())),
            Ok(losses) => self.warn(format!("Saved {}. {}", path.display(), losses.join(" "))),
        }
        if matches!(format, Format::Snapshot | Format::Source) {
            self.change(Workspace::mark_saved);
        }
        if format == Format::Snapshot {
            self.exit.saved_as = Some(path);
        }
        if then_quit {
            self.leave();
        }
    }
}
