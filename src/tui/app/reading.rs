//! What there is to read: findings, a step, a value, who would see an edit, the shared objects and the keys.

use ratatui::style::Style;

use super::state::{App, TaskResult};
use crate::analysis::paths::PathFinder;
use crate::analysis::sharing::{Shared, all_shared};
use crate::graph::wording::counted;
use crate::graph::{Graph, ObjectId, Path, Tag, Value, Via};
use crate::tui::choice::Choice;
use crate::tui::dialogs::Dialog;
use crate::tui::dialogs::picker::{Listing, Picker, PickerRow};
use crate::tui::dialogs::reader::Reader;
use crate::tui::keys::{Action, GROUPS};
use crate::tui::panes::layout::Region;
use crate::tui::panes::step_details;
use crate::tui::text;
use crate::tui::tree::Node;

const PREVIEWED_PATHS: usize = 200;
const EFFORT: usize = 100_000;
const READ_FRAMES: usize = 20;
const LISTED_SHARED: usize = 500;
/// An object is spelled out to this many characters. A string is always whole.
const READ_WIDTH: usize = 200_000;

/// Heads the help, so that its first screen is enough to start with.
const ESSENTIALS: [(Action, &str); 9] = [
    (Action::Activate, "evaluate, invoke"),
    (Action::Statement, "run a statement"),
    (Action::NextPane, "next pane"),
    (Action::Search, "search"),
    (Action::Jump, "jump to a path"),
    (Action::References, "who holds this"),
    (Action::Undo, "undo"),
    (Action::Redo, "redo"),
    (Action::Quit, "quit"),
];

impl App {
    pub(super) fn read_step(&mut self) {
        let Some(step) = self.workspace().current_step() else { return self.tell("No step has been taken yet.") };
        let theme = &self.preferences.theme;
        let position = self.workspace().position();
        let mut reader = Reader::new(format!("Step {position}"));
        reader.add(&step.source, theme.current_line);
        if let Some(result) = step.result {
            reader.add(
                &format!("{} {}", theme.glyphs.right, self.workspace().graph().preview(result, READ_WIDTH)),
                theme.value(result.tag()),
            );
        }
        for (detail, style) in step_details::details(self.view(), usize::MAX) {
            reader.add_heading(&detail, style);
        }
        for (number, finding) in self.model.findings().take(LISTED_SHARED) {
            reader.add_heading(&format!("Why: {}, in step {number}", finding.code), theme.warning);
            reader.add(&finding.message, theme.finding);
            for frame in finding.stack.iter().take(READ_FRAMES) {
                reader.add(&format!("  {}   {}", frame.place(), frame.source), theme.dim);
            }
        }
        for (number, note) in &self.panes.why.selected_notes {
            reader.add_heading(&format!("Note: {}, in step {number}", note.code), theme.heading);
            reader.add(&note.message, theme.source);
        }
        if !step.irreversible.is_empty() {
            reader.add_heading(&format!("Undo cannot put back: {}", step.irreversible.join(", ")), theme.warning);
        }
        self.dialog = Some(Dialog::Reader(reader));
    }

    pub(super) fn read_notes(&mut self) {
        let document = self.workspace().document();
        let theme = &self.preferences.theme;
        let mut reader = Reader::new(self.workspace().source().name());
        let key = self.preferences.keymap.label(Action::Dialect);
        match document.dialect {
            crate::load::Dialect::Auto => {
                reader.add("These objects come from Python, not from a JSON file.", Style::new())
            }
            dialect => reader.add(&format!("Read in the {dialect} dialect. {key} chooses another."), Style::new()),
        }
        if document.has_unfollowed_files {
            let key = self.preferences.keymap.label(Action::FollowFiles);
            reader.add_heading(
                &format!("{key} reads it again, and follows its references to other files."),
                Style::new(),
            );
        }
        for note in document.cut_short.iter().chain(&document.notes) {
            reader.add_heading(note, theme.warning);
        }
        self.dialog = Some(Dialog::Reader(reader));
    }

    pub(super) fn read_value(&mut self) {
        let Some((graph, value)) = self.shown_value() else { return };
        let title = match self.target() {
            Ok(target) => self.view().target_text(&target),
            Err(_) if self.row_inside_string().is_some() => self.selection_text(),
            Err(_) => "Overridden entry".to_owned(),
        };
        let title = text::fit_end(&title, 80);
        let mut reader = Reader::new(title);
        match value.tag() {
            Tag::Str => reader.add(&graph.text_lossy(value), Style::new()),
            Tag::Object => reader.add(&graph.preview(value, READ_WIDTH), Style::new()),
            _ => reader.add(&graph.shown(value), Style::new()),
        }
        self.dialog = Some(Dialog::Reader(reader));
    }

    /// The selected row and its own graph, if it is of JSON inside a string.
    pub(super) fn row_inside_string(&self) -> Option<(&Graph, Node)> {
        self.panes.objects.inside_string(self.view()).filter(|_| self.panes.focus != Region::Side)
    }

    /// What reading and copying apply to, with the graph that it is of.
    pub(super) fn shown_value(&self) -> Option<(&Graph, Value)> {
        match self.row_inside_string() {
            Some((graph, node)) => Some((graph, node.value)),
            None => Some((self.workspace().graph(), self.selected_value()?)),
        }
    }

    /// A property has a value only if it has just been evaluated.
    pub(super) fn selected_value(&self) -> Option<Value> {
        let Ok(target) = self.target() else { return self.panes.objects.viewer.cursor().last().map(|node| node.value) };
        let value = target.path.value(self.workspace().graph())?;
        match target.computed {
            Some(name) => self.model.marks.evaluated.get(&(value.as_object()?, name)).copied(),
            None => Some(value),
        }
    }

    pub(super) fn read_help(&mut self) {
        let theme = &self.preferences.theme;
        let keymap = &self.preferences.keymap;
        let mut reader = Reader::new("Keys");
        for essentials in ESSENTIALS.chunks(3) {
            let cell = |&(action, does): &(Action, &str)| format!("{:>7} {does:17}", keymap.label(action));
            reader.add(essentials.iter().map(cell).collect::<String>().trim_end(), theme.current_line);
        }
        reader.add_heading(
            &format!("A count repeats a key, as in 5j. {} finds an action by name.", keymap.label(Action::Palette)),
            theme.dim,
        );
        for (group, entries) in GROUPS {
            reader.add_heading(group, theme.heading);
            for entry in *entries {
                reader.add(
                    &format!("  {:20} {}", keymap.labels(entry.action).join(" "), entry.description),
                    Style::new(),
                );
            }
        }
        self.dialog = Some(Dialog::Reader(reader));
    }

    pub(super) fn preview_edit(&mut self) {
        let target = match self.target() {
            Ok(target) => target,
            Err(reason) => return self.warn(reason),
        };
        let view = self.view();
        let name = text::fit_end(&self.view().target_text(&target), 60);
        let graph = view.graph;
        let theme = view.theme;
        let Some((holder, via, value)) = target.path.hops(graph).last() else { return };
        let finder = PathFinder::new(graph, view.referrers).with_effort(EFFORT);
        let mut reader = Reader::new(format!("Who would see an edit of {name}"));
        let mut list = |edit: String, id: ObjectId, then: Option<Via>| {
            let found = finder.paths_to(id, PREVIEWED_PATHS);
            let count = format!("{}{}", if found.more { "more than " } else { "" }, counted(found.paths.len(), "path"));
            reader.add_heading(&format!("{edit} is seen through {count}:"), theme.heading);
            for path in &found.paths {
                let path: Path = then.map_or_else(|| path.clone(), |via| path.join(via));
                reader.add(&format!("  {}", text::fit_end(&finder.text(&path), 400)), Style::new());
            }
        };
        if let Some(id) = value.as_object().filter(|&id| graph.is_mutable(id) || graph.kind(id).is_code()) {
            list(format!("Changing {} in place", graph.title(id)), id, None);
        }
        match graph.kind(holder).is_scope() {
            _ if target.computed.is_some() => {}
            true => reader.add_heading(
                &format!("Assigning to {name} rebinds that name only. No other path sees it."),
                theme.heading,
            ),
            false => list(format!("Assigning to {name} changes {}, and", graph.title(holder)), holder, Some(via)),
        }
        drop(finder);
        self.dialog = Some(Dialog::Reader(reader));
    }

    pub(super) fn list_shared(&mut self) {
        let times = self.preferences.theme.glyphs.times;
        let job = self.model.read(move |graph, referrers, progress, report| {
            let finder = PathFinder::new(graph, referrers);
            let row = |Shared { id, holders }| {
                let path = finder.shortest(id)?;
                let detail = format!("{} {times}{holders}  {}", graph.title(id), graph.preview(id.into(), 60));
                Some(PickerRow { label: text::fit_end(&finder.text(&path), 200), detail, choice: Choice::Jump(path) })
            };
            let shared = all_shared(graph).into_iter().take(LISTED_SHARED).take_while(|_| !progress.is_cancelled());
            report(TaskResult::SharedObjects(shared.filter_map(row).collect()));
        });
        self.start_task("Looking for shared objects", job);
    }

    pub(super) fn show_shared(&mut self, entries: Vec<PickerRow>) {
        let title = match entries.len() {
            0 => return self.tell("No mutable object is shared."),
            LISTED_SHARED => format!("The {LISTED_SHARED} most shared mutable objects"),
            _ => "Shared mutable objects, most shared first".to_owned(),
        };
        self.panes.side.ask_for(Action::References);
        self.dialog = Some(Dialog::Picker(Picker::new(title, Listing::Fixed, entries)));
    }
}
