//! Keys that edit, and what is done with the text of each prompt. Every edit becomes a statement.

use super::state::App;
use crate::analysis::paths::PathFinder;
use crate::graph::python_text::is_identifier;
use crate::graph::wording::counted;
use crate::graph::{ObjectId, Path};
use crate::tui::dialogs::Dialog;
use crate::tui::dialogs::prompt::{Prompt, Wanted};
use crate::tui::keys::Action;
use crate::tui::panes::target::Target;
use crate::tui::text;
use crate::workspace::Goal;
use crate::workspace::statements::{Statements, unused_name};

/// A longer value is not offered for editing in place.
const EDITABLE_WIDTH: usize = 2000;
const COUNTED_PATHS: usize = 20;
const EFFORT: usize = 20_000;

/// What an editing key leads to.
enum Edit {
    Ask(Box<Prompt>),
    Run(String),
}

impl App {
    /// The selection of the pane that has the focus.
    pub(super) fn target(&self) -> Result<Target, &'static str> {
        self.panes.target(self.view())
    }

    pub(super) fn edit(&mut self, action: Action) {
        if let Some(obstacle) = self.target().ok().and_then(|target| self.obstacle_to_acting_on(&target.path)) {
            return self.warn(obstacle);
        }
        match self.target().and_then(|target| self.edit_target(action, target)) {
            Ok(Edit::Ask(prompt)) => self.dialog = Some(Dialog::Prompt(*prompt)),
            Ok(Edit::Run(statement)) => self.run_statement(statement),
            Err(reason) => self.warn(reason),
        }
    }

    fn edit_target(&self, action: Action, target: Target) -> Result<Edit, &'static str> {
        let view = self.view();
        let spelled = self.view().target_text(&target);
        let graph = view.graph;
        let path = target.path.clone();
        let statements = Statements::about(graph, view.referrers, &target.path);
        let named = |wanted, what: &str| {
            let mut prompt =
                Prompt::new(wanted, "Name: ").with_help(format!("A name for {what}{}.", text::fit_end(&spelled, 60)));
            prompt.default = unused_name(graph);
            Edit::Ask(prompt.into())
        };
        Ok(match action {
            Action::Delete if target.computed.is_some() => Edit::Run(format!("del {spelled}")),
            Action::Delete => Edit::Run(statements.delete()?),
            _ if target.computed.is_some() => {
                let mut prompt =
                    Prompt::new(Wanted::Statement, ":").with_help("It is computed, so this takes a statement.");
                prompt.input = match action {
                    Action::Edit => format!("{spelled} = ").into(),
                    _ => format!("{} = {spelled}", unused_name(graph)).into(),
                };
                Edit::Ask(prompt.into())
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
                Edit::Ask(prompt.into())
            }
            Action::Alias => named(Wanted::Alias(path), ""),
            Action::ShallowCopy => named(Wanted::Copy { path, deep: false }, "a shallow copy of "),
            _ => named(Wanted::Copy { path, deep: true }, "a deep copy of "),
        })
    }

    fn edit_help(&self, path: &Path) -> String {
        let view = self.view();
        let holder = path.hops(view.graph).last().map_or(ObjectId::NAMES, |(holder, ..)| holder);
        if view.graph.kind(holder).is_scope() {
            return "A Python expression. This rebinds a name, and changes no object.".to_owned();
        }
        let found = PathFinder::new(view.graph, view.referrers).with_effort(EFFORT).paths_to(holder, COUNTED_PATHS);
        let count = format!("{}{}", if found.more { "over " } else { "" }, counted(found.paths.len(), "path"));
        format!("A Python expression. This changes {}, seen through {count}.", view.graph.title(holder))
    }

    pub(super) fn submit(&mut self, wanted: Wanted, text: String) {
        let view = self.view();
        let typed = text.trim();
        let about = |path| Statements::about(view.graph, view.referrers, path);
        let is_free = |name: &str| view.graph.attr(ObjectId::NAMES, name).is_none();
        let statement = match &wanted {
            Wanted::Input => return self.change(|workspace| workspace.answer_input(Some(text))),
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
            Wanted::Alias(_) | Wanted::Copy { .. } if !is_identifier(typed) && view.graph.lookup(typed).is_err() => {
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
