//! What there is to read: findings, a step, a value, who would see an edit, the shared objects and the keys.

use ratatui::style::Style;
use ratatui::text::Span;

use super::state::{App, Done, Focus, Tab};
use crate::analysis::paths::PathFinder;
use crate::analysis::sharing::{Shared, all_shared};
use crate::graph::wording::counted;
use crate::graph::{Finding, ObjectId, Path, Tag, Value, Via};
use crate::tui::choice::Choice;
use crate::tui::dialogs::Dialog;
use crate::tui::dialogs::picker::{Entry, Listing, Picker};
use crate::tui::dialogs::reader::Reader;
use crate::tui::keys::{Action, GROUPS};
use crate::tui::panes::scene::Spans;
use crate::tui::panes::timeline;
use crate::tui::text;

const PREVIEWED_PATHS: usize = 200;
const EFFORT: usize = 100_000;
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
    /// The findings of the steps that the latest command took, latest first, each with its step's number.
    fn findings(&self) -> impl Iterator<Item = (usize, &Finding)> {
        let steps = self.workspace.steps_in_effect().iter().enumerate().skip(self.run.first_step).rev();
        steps.flat_map(|(index, step)| step.findings.iter().map(move |finding| (index + 1, finding)))
    }

    /// What the latest finding is about, or else the latest change of this command that several paths saw.
    pub(super) fn telling_path(&self) -> Option<Path> {
        let (workspace, graph) = (&self.workspace, self.workspace.graph());
        let is_shared = |path: &Path| {
            path.value(graph).and_then(Value::as_object).is_some_and(|id| workspace.referrers().count(id) > 1)
        };
        let best = |paths: &[String]| {
            paths.iter().filter_map(|path| graph.resolve(path).ok()).min_by_key(|path| !is_shared(path))
        };
        let spread = |number| {
            workspace
                .outcome(number)?
                .mutated
                .iter()
                .find(|change| change.paths.len() > 1)
                .and_then(|change| best(&change.paths))
        };
        let explained = self.findings().next().and_then(|(_, finding)| best(&finding.paths));
        explained.or_else(|| (self.run.first_step + 1..=workspace.position()).rev().find_map(spread))
    }

    /// The lines of the Why box.
    pub fn why(&self, width: usize) -> Vec<Spans> {
        let theme = &self.setup.theme;
        let mut lines = Vec::new();
        for (number, finding) in self.findings().take(4) {
            let tag = if number == self.workspace.position() {
                format!("{}:", finding.code)
            } else {
                format!("step {number}, {}:", finding.code)
            };
            for (index, line) in text::wrap(&format!("{tag} {}", finding.message), width).into_iter().enumerate() {
                lines.push(match line.strip_prefix(&tag).filter(|_| index == 0) {
                    Some(rest) => {
                        vec![Span::styled(tag.clone(), theme.warning), Span::styled(rest.to_owned(), theme.finding)]
                    }
                    None => vec![Span::styled(line, theme.finding)],
                });
            }
        }
        lines
    }

    pub(super) fn read_step(&mut self) {
        let Some(step) = self.workspace.current_step() else { return self.tell("No step has been taken yet.") };
        let (theme, position) = (&self.setup.theme, self.workspace.position());
        let mut reader = Reader::new(format!("Step {position}"));
        reader.add(&step.source, theme.current_line);
        if let Some(result) = step.result {
            reader.add(
                &format!("{} {}", theme.glyphs.right, self.workspace.graph().preview(result, READ_WIDTH)),
                theme.value(result.tag()),
            );
        }
        timeline::details(self.scene(), usize::MAX)
            .into_iter()
            .for_each(|(detail, style)| reader.add_heading(&detail, style));
        for (number, finding) in self.findings().take(LISTED_SHARED) {
            reader.add_heading(&format!("Why: {}, in step {number}", finding.code), theme.warning);
            reader.add(&finding.message, theme.finding);
        }
        if !step.irreversible.is_empty() {
            reader.add_heading(&format!("Undo cannot put back: {}", step.irreversible.join(", ")), theme.warning);
        }
        self.dialog = Some(Dialog::Reader(reader));
    }

    pub(super) fn read_notes(&mut self) {
        let (document, theme) = (self.workspace.document(), &self.setup.theme);
        let mut reader = Reader::new(self.workspace.source().name());
        let key = self.setup.keymap.label(Action::Dialect);
        match document.dialect {
            crate::load::Dialect::Auto => {
                reader.add("These objects come from Python, not from a JSON file.", Style::new())
            }
            dialect => reader.add(&format!("Read in the {dialect} dialect. {key} chooses another."), Style::new()),
        }
        document.cut_short.iter().chain(&document.notes).for_each(|note| reader.add_heading(note, theme.warning));
        self.dialog = Some(Dialog::Reader(reader));
    }

    pub(super) fn read_value(&mut self) {
        let Some(value) = self.selected_value() else { return };
        let graph = self.workspace.graph();
        let title =
            self.target().map_or("Overridden entry".to_owned(), |target| text::fit_end(&self.target_text(&target), 80));
        let mut reader = Reader::new(title);
        match value.tag() {
            Tag::Str => reader.add(&graph.text_lossy(value), Style::new()),
            Tag::Object => reader.add(&graph.preview(value, READ_WIDTH), Style::new()),
            _ => reader.add(&graph.shown(value), Style::new()),
        }
        self.dialog = Some(Dialog::Reader(reader));
    }

    /// For a property, that is its value if it has just been evaluated.
    pub(super) fn selected_value(&self) -> Option<Value> {
        let Ok(target) = self.target() else { return self.viewer.cursor().last().map(|node| node.value) };
        let value = target.path.value(self.workspace.graph())?;
        match target.computed {
            Some(name) => self.marks.evaluated.get(&(value.as_object()?, name)).copied(),
            None => Some(value),
        }
    }

    pub(super) fn read_help(&mut self) {
        let (theme, keymap) = (&self.setup.theme, &self.setup.keymap);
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
        let (scene, name) = (self.scene(), text::fit_end(&self.target_text(&target), 60));
        let (graph, theme) = (scene.graph, scene.theme);
        let Some((holder, via, value)) = target.path.hops(graph).last() else { return };
        let finder = PathFinder::new(graph, scene.referrers).with_effort(EFFORT);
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
        let (document, referrers) = (self.workspace.document().clone(), self.workspace.referrers().clone());
        let times = self.setup.theme.glyphs.times;
        self.start_task("Looking for shared objects", move |progress| {
            let (graph, finder) = (&document.graph, PathFinder::new(&document.graph, &referrers));
            let entry = |Shared { id, holders }| {
                let path = finder.shortest(id)?;
                let detail = format!("{} {times}{holders}  {}", graph.title(id), graph.preview(id.into(), 60));
                Some(Entry { label: text::fit_end(&finder.text(&path), 200), detail, choice: Choice::Jump(path) })
            };
            let shared = all_shared(graph).into_iter().take(LISTED_SHARED).take_while(|_| !progress.is_cancelled());
            Some(Done::Listed(shared.filter_map(entry).collect()))
        });
    }

    pub(super) fn show_shared(&mut self, entries: Vec<Entry>) {
        let title = match entries.len() {
            0 => return self.tell("No mutable object is shared."),
            LISTED_SHARED => format!("The {LISTED_SHARED} most shared mutable objects"),
            _ => "Shared mutable objects, most shared first".to_owned(),
        };
        (self.side.tab, self.side.is_asked_for) = (Tab::References, true);
        self.dialog = Some(Dialog::Picker(Picker::new(title, Listing::Fixed, entries)));
    }

    pub(super) fn mark(&mut self) {
        let selected = self.selected_value().and_then(Value::as_object);
        match selected.filter(|&id| self.marked != Some(id)) {
            Some(id) => {
                (self.marked, self.focus) = (Some(id), Focus::Objects);
                (self.side.tab, self.side.is_asked_for) = (Tab::Compare, true);
                self.tell(format!(
                    "Marked {}. Move to another object to compare them.",
                    self.workspace.graph().title(id)
                ));
            }
            None if self.marked.take().is_some() => {
                self.side.tab = if self.side.tab == Tab::Compare { Tab::Members } else { self.side.tab };
                self.tell("Cleared the mark.");
            }
            None => self.warn("Only an object can be marked: a plain value has no identity."),
        }
    }

    pub(super) fn pin(&mut self) {
        match self.target() {
            Ok(target) if target.computed.is_none() => {
                let spelled = self.target_text(&target);
                let told = text::fit_end(&spelled, 60);
                let verb = if self.pins.toggle(spelled, target.path) { "Pinned" } else { "Unpinned" };
                self.tell(format!("{verb} {told}"));
            }
            Ok(_) => self.warn("Watching this would run code. Pin what it reads instead."),
            Err(reason) => self.warn(reason),
        }
    }
}
