//! Running with the selection watched, so that each write to it is seen where it is made, in any code.

use super::state::App;
use crate::analysis::history::History;
use crate::graph::{Kind, Path, Progress, Via};
use crate::tui::dialogs::Dialog;
use crate::tui::dialogs::reader::{Question, Reader};
use crate::tui::keys::Action;
use crate::tui::text;
use crate::workspace::{Command, Extent, Goal, WatchedPath};

const PATH_WIDTH: usize = 60;

fn watched(path: &str) -> Vec<WatchedPath> {
    vec![WatchedPath { path: path.to_owned(), extent: Extent::Contents }]
}

impl App {
    /// The selection in Objects, spelled so that it means the same whichever call is running.
    fn path_to_watch(&self) -> Result<(Path, String), &'static str> {
        let view = self.view();
        if view.workspace.script().is_none() {
            return Err("There is no script to run.");
        }
        let target = self.panes.objects.target(view)?;
        if target.computed.is_some() {
            return Err("Watching this would run code. Select what it reads instead.");
        }
        if target.path.0.first() == Some(&Via::Result) {
            return Err("A result is not stored anywhere, so it cannot be watched.");
        }
        let text = view.path_text(&target.path);
        Ok((target.path, text))
    }

    pub(super) fn run_until_change(&mut self) {
        let (path, text) = match self.path_to_watch() {
            Ok(found) => found,
            Err(reason) => return self.warn(reason),
        };
        let graph = self.workspace().graph();
        let is_call =
            path.value(graph).and_then(|value| value.as_object()).is_some_and(|id| graph.kind(id) == Kind::Frame);
        if is_call {
            return self.warn("Select one of the call's locals.");
        }
        if self.is_inside_step() || self.workspace().position() < self.workspace().steps().len() {
            let key = self.preferences.keymap.label(Action::History);
            return self.warn(format!("What comes next has run already. {key} lists its writes."));
        }
        self.change(|workspace| workspace.watch(watched(&text)));
        self.run.awaited = Some(text);
        self.advance(Goal::Change, 1);
    }

    /// Says what the run that has just stopped did to `path`, and where.
    pub(super) fn tell_of_change(&mut self, path: &str) {
        let workspace = self.workspace();
        let Some(step) = workspace.current_step().filter(|step| step.error.is_none()) else { return };
        let steps = std::slice::from_ref(step);
        let history = History::of(workspace.graph(), workspace.referrers(), steps, path, &Progress::default());
        match history.ok().and_then(|mut history| history.writes.pop()) {
            Some(write) => {
                let place = write.occasion.writer().map_or(String::new(), |frame| format!(", at {}", frame.place()));
                self.tell(format!("{}{place}", write.sentence()));
            }
            None if workspace.next_line().is_none() => {
                self.tell(format!(
                    "The script has ended, and {} was not seen to change.",
                    text::fit_end(path, PATH_WIDTH)
                ));
            }
            None => {}
        }
    }

    pub(super) fn ask_to_run_again(&mut self) {
        let path = match self.path_to_watch() {
            Ok((_, text)) => text,
            Err(reason) => return self.warn(reason),
        };
        let mut text = format!(
            "This runs the program from its start to its end, and finds every line that writes to {}. Its side effects \
             will repeat: it writes its files and sends its requests again. The timeline starts afresh",
            text::fit_end(&path, PATH_WIDTH)
        );
        text += if self.workspace().has_unsaved_steps() { ", without the steps that you typed." } else { "." };
        self.dialog = Some(Dialog::Reader(Reader::asking(Question::RunAgain(path), "Run the program again?", &text)));
    }

    pub(super) fn run_again(&mut self, path: String) {
        self.loader.options.watched = watched(&path);
        self.loader.options.revealed = vec![path];
        self.loader.runs_again = true;
        let source = self.workspace().source().clone();
        self.loader.start(&self.model, source, false);
    }

    /// Called once the script is open anew. The selection finds its row again as the run makes it.
    pub(super) fn start_running_again(&mut self) {
        self.model.start(Command::Advance(Goal::End));
        self.panes.objects.viewer.keep_place();
        self.panes.side.ask_for(Action::History);
    }
}
