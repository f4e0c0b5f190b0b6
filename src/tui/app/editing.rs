//! Keys that edit, and what is done with the text of each prompt. Every edit becomes a statement.

use super::state::{App, Focus};
use crate::analysis::paths::PathFinder;
use crate::graph::python_text::is_identifier;
use crate::graph::wording::counted;
use crate::graph::{ObjectId, Path};
use crate::tui::choice::Choice;
use crate::tui::dialogs::Dialog;
use crate::tui::dialogs::prompt::{Prompt, Wanted};
use crate::tui::keys::Action;
use crate::tui::text;
use crate::workspace::Goal;
use crate::workspace::statements::{Statements, unused_name};

/// A longer value is not offered for editing in place.
const EDITABLE_WIDTH: usize = 2000;
const COUNTED_PATHS: usize = 20;
const EFFORT: usize = 20_000;

/// What a key acts on.
pub struct Target {
    pub path: Path,
    /// The name of a property of the object at `path`, when that is what is selected.
    pub computed: Option<Vec<u8>>,
}

impl App {
    /// None on an overridden entry, to which no path leads.
    pub(super) fn tree_target(&self) -> Option<Target> {
        let (graph, cursor) = (self.workspace.graph(), self.viewer.cursor());
        let (node, mut path) = (cursor.last().filter(|_| !cursor.is_overridden())?, cursor.path());
        let computed = node.key(graph).filter(|_| node.is_computed(graph)).map(|name| graph.text(name).to_vec());
        if computed.is_some() {
            path.0.truncate(path.0.len() - node.child.hops().map_or(0, Iterator::count));
        }
        Some(Target { path, computed })
    }

    /// The selection of the pane that has the focus.
    pub(super) fn target(&self) -> Result<Target, &'static str> {
        let of_side = || match self.side.list.chosen().and_then(|item| item.choice.as_ref()) {
            Some(Choice::Use(member)) if self.side_path().is_none() => {
                Some(Target { path: member.owner.clone(), computed: member.name.clone() })
            }
            _ => Some(Target { path: self.side_path()?, computed: None }),
        };
        match self.focus {
            Focus::Side => of_side().ok_or("No slot is selected in this pane."),
            _ if self.viewer.cursor().depth() == 0 => Err("Nothing is selected."),
            _ => self.tree_target().ok_or("A later duplicate key overrides this entry, so no path leads to it."),
        }
    }

    pub(super) fn target_text(&self, target: &Target) -> String {
        let scene = self.scene();
        match &target.computed {
            Some(name) => Statements::about(scene.graph, scene.referrers, &target.path).evaluate(name),
            None => scene.path_text(&target.path),
        }
    }

    /// The selection's path for the status bar. Only the end of a very deep one is spelled.
    pub fn selection_text(&self) -> String {
        const SPELLED_HOPS: usize = 200;
        let (graph, nodes) = (self.workspace.graph(), self.viewer.cursor().nodes());
        if nodes.len() <= SPELLED_HOPS {
            return self.tree_target().map(|target| self.target_text(&target)).unwrap_or_default();
        }
        let spell =
            |node: &crate::tui::tree::Node| match crate::tui::panes::objects::label(graph, node.holder, node.child) {
                label if node.child.is_attribute() => format!(".{label}"),
                label if label.starts_with('[') => label,
                label => format!("[{label}]"),
            };
        [text::ELLIPSIS.to_owned()].into_iter().chain(nodes[nodes.len() - SPELLED_HOPS..].iter().map(spell)).collect()
    }

    pub(super) fn edit(&mut self, action: Action) {
        match self.target().and_then(|target| self.edit_target(action, target)) {
            Ok(Ok(prompt)) => self.dialog = Some(Dialog::Prompt(prompt)),
            Ok(Err(statement)) => self.run_statement(statement),
            Err(reason) => self.warn(reason),
        }
    }

    /// The prompt to show, or else the statement to run at once.
    fn edit_target(&self, action: Action, target: Target) -> Result<Result<Prompt, String>, &'static str> {
        let (scene, spelled) = (self.scene(), self.target_text(&target));
        let (graph, path) = (scene.graph, target.path.clone());
        let statements = Statements::about(graph, scene.referrers, &target.path);
        let named = |wanted, what: &str| {
            let mut prompt =
                Prompt::new(wanted, "Name: ").with_help(format!("A name for {what}{}.", text::fit_end(&spelled, 60)));
            prompt.default = unused_name(graph);
            Ok(prompt)
        };
        Ok(match action {
            Action::Delete if target.computed.is_some() => Err(format!("del {spelled}")),
            Action::Delete => Err(statements.delete()?),
            _ if target.computed.is_some() => {
                let mut prompt =
                    Prompt::new(Wanted::Statement, ":").with_help("It is computed, so this takes a statement.");
                prompt.input = match action {
                    Action::Edit => format!("{spelled} = ").into(),
                    _ => format!("{} = {spelled}", unused_name(graph)).into(),
                };
                Ok(prompt)
            }
            Action::Edit => {
                let statement = statements.assign("")?;
                let before = if statement.ends_with("= ") { statement } else { format!("{spelled} = ") };
                let mut prompt = Prompt::new(Wanted::NewValue(path), before).with_help(self.edit_help(&target.path));
                let plain = target
                    .path
                    .value(graph)
                    .filter(|value| value.as_object().is_none() && graph.text(*value).len() < EDITABLE_WIDTH);
                prompt.default = plain.map(|value| graph.shown(value)).unwrap_or_default();
                Ok(prompt)
            }
            Action::Alias => named(Wanted::Alias(path), ""),
            Action::ShallowCopy => named(Wanted::Copy { path, deep: false }, "a shallow copy of "),
            _ => named(Wanted::Copy { path, deep: true }, "a deep copy of "),
        })
    }

    fn edit_help(&self, path: &Path) -> String {
        let scene = self.scene();
        let holder = path.hops(scene.graph).last().map_or(ObjectId::NAMES, |(holder, ..)| holder);
        if scene.graph.kind(holder).is_scope() {
            return "A Python expression. This rebinds a name, and changes no object.".to_owned();
        }
        let found = PathFinder::new(scene.graph, scene.referrers).with_effort(EFFORT).paths_to(holder, COUNTED_PATHS);
        let count = format!("{}{}", if found.more { "over " } else { "" }, counted(found.paths.len(), "path"));
        format!("A Python expression. This changes {}, seen through {count}.", scene.graph.title(holder))
    }

    pub(super) fn submit(&mut self, wanted: Wanted, text: String) {
        let (scene, typed) = (self.scene(), text.trim());
        let about = |path| Statements::about(scene.graph, scene.referrers, path);
        let is_free = |name: &str| scene.graph.attr(ObjectId::NAMES, name).is_none();
        let statement = match &wanted {
            Wanted::Input => return self.workspace.answer_input(Some(text)),
            Wanted::Search => return self.search_for(text),
            Wanted::Arguments(member) => Ok(self.member_statement(member, Some(typed))),
            _ if typed.is_empty() => return,
            Wanted::Statement => match typed {
                "q" if is_free("q") => return self.act(Action::Quit, None),
                "q!" => return self.leave(),
                "w" | "wq" if is_free(typed) => return self.ask_file_name(Default::default(), typed == "wq"),
                _ => Ok(typed.to_owned()),
            },
            Wanted::NewValue(path) => about(path).assign(typed),
            Wanted::Alias(_) | Wanted::Copy { .. } if !is_identifier(typed) && scene.graph.lookup(typed).is_err() => {
                Err("A name is made of letters, digits and underscores, and is not a keyword.")
            }
            Wanted::Alias(path) => Ok(about(path).alias(typed)),
            Wanted::Copy { path, deep } => Ok(about(path).copy(typed, *deep)),
            Wanted::Line => match typed.parse() {
                Ok(line @ 1..) => return self.advance(Goal::Line(line), 1),
                _ => Err("A line is a number from 1."),
            },
            &Wanted::FileName { format, then_quit } => return self.save_as(typed.to_owned(), format, then_quit),
        };
        match statement {
            Ok(statement) => self.run_statement(statement),
            Err(reason) => self.warn(reason),
        }
    }
}
