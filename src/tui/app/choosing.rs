//! Enter: what it offers for the selection, and what comes of a choice.

use super::state::{App, Focus, Tab};
use crate::analysis::members::{Group, Member, call_signature, members};
use crate::analysis::table;
use crate::graph::python_text::{is_identifier, printable};
use crate::graph::{Kind, Path, Value, Via};
use crate::tui::choice::{Choice, MemberUse};
use crate::tui::dialogs::Dialog;
use crate::tui::dialogs::picker::{Entry, Listing, Picker};
use crate::tui::dialogs::prompt::{Prompt, Wanted};
use crate::tui::keys::{self, Action};
use crate::tui::panes::members::{first_line, has_bare_class, member_use};
use crate::tui::text;
use crate::workspace::statements::Statements;
use crate::workspace::{Command, Source};

const OFFERED_ATTRIBUTES: usize = 500;

impl App {
    pub(super) fn activate(&mut self) {
        let choice = match (self.focus, self.side.tab) {
            (Focus::Objects, _) => return self.activate_row(),
            (Focus::Source, _) => Some(Choice::Act(Action::RunToLine)),
            (Focus::Timeline, _) => Some(Choice::Act(Action::StepDetails)),
            (Focus::Side, Tab::Members | Tab::References) => {
                self.side.list.chosen().and_then(|item| item.choice.clone())
            }
            (Focus::Side, tab) => {
                let evaluation = self.side.table.evaluation(self.workspace.graph()).filter(|_| tab == Tab::Table);
                evaluation.map(Choice::Run).or_else(|| self.side_path().map(Choice::Jump))
            }
        };
        choice.into_iter().for_each(|choice| self.choose(choice));
    }

    fn activate_row(&mut self) {
        let (graph, cursor) = (self.workspace.graph(), self.viewer.cursor());
        let Some(node) = cursor.last() else { return };
        let (Some(id), Some(target)) = (node.value.as_object(), self.tree_target()) else { return self.read_value() };
        let signature =
            call_signature(graph, node.value).filter(|_| graph.kind(id).is_code() && graph.kind(id) != Kind::Class);
        let is_unloaded = has_bare_class(graph, id) && self.workspace.python_version().is_none();
        if node.is_cycle {
            self.act(Action::Right, None);
        } else if let Some(method) = self.method_of_instance() {
            self.use_member(method);
        } else if target.computed.is_some() || signature.is_some() {
            let doc = graph.detail(id).map_or(String::new(), |detail| detail.doc.clone());
            let signature = signature.filter(|_| target.computed.is_none());
            self.use_member(MemberUse { owner: target.path, name: target.computed, signature, doc, of_each: false });
        } else if graph.is_leaf(id) {
            self.viewer.unfold();
            self.choose(Choice::Open(target.path));
        } else if is_unloaded {
            self.run.then_offer = Some(target.path);
            self.start(Command::Sync);
        } else {
            self.offer_members(&target.path, false);
        }
    }

    /// A method below an instance's `__class__` row, where a search finds it, as a method of that instance.
    fn method_of_instance(&self) -> Option<MemberUse> {
        let (graph, cursor) = (self.workspace.graph(), self.viewer.cursor());
        let (node, path) = (cursor.last()?, cursor.path());
        let ([owner @ .., Via::Class, Via::Attr(_)] | [owner @ .., Via::Class, Via::Item(_), Via::Attr(_)]) =
            &path.0[..]
        else {
            return None;
        };
        let (owner, name) = (Path(owner.to_vec()), graph.text(node.key(graph)?));
        let id = owner.value(graph)?.as_object()?;
        let is_in_force = graph.find_in_class(graph.class(id)?, name)?.owner == Some(node.holder);
        let is_it = |member: &&Member| is_in_force && member.group == Group::Methods && member.name == name;
        members(graph, id, OFFERED_ATTRIBUTES).iter().find(is_it).map(|member| member_use(&owner, member))
    }

    pub(super) fn choose(&mut self, choice: Choice) {
        match choice {
            Choice::Jump(path) => self.jump(&path),
            Choice::Use(member) => self.use_member(member),
            Choice::Run(statement) => self.run_statement(statement),
            Choice::Open(path) => {
                let graph = self.workspace.graph();
                let leaf = path.value(graph).and_then(Value::as_object).filter(|&id| graph.is_leaf(id));
                self.start(leaf.map_or(Command::Sync, Command::OpenLeaf));
            }
            Choice::Act(action) => self.act(action, None),
            Choice::MorePaths => {
                self.side.references = self.side.references.take().map(|(id, limit, _)| (id, limit * 5, None))
            }
            Choice::Puzzle(_) if self.workspace.is_live() || self.workspace.has_unsaved_steps() => {
                self.warn("A puzzle would replace what is open. Save or undo your steps, or start refscope anew.");
            }
            Choice::Puzzle(puzzle) => {
                self.setup.prelude.commands.retain(|_| self.setup.source.is_none());
                self.open_instead(Source::script(puzzle.name, puzzle.source));
            }
            Choice::Dialect(dialect) => self.ask_to_reopen(dialect, "A dialect applies as the file is read."),
            Choice::Export(format) => self.ask_file_name(format, false),
        }
    }

    /// With `of_each`, the members are those of the first element of the container at `path`.
    pub(super) fn offer_members(&mut self, path: &Path, of_each: bool) {
        let scene = self.scene();
        let subject = if of_each { path.join(Via::Item(0)) } else { path.clone() };
        let Some(value) = subject.value(scene.graph) else { return self.warn("There is no element to act on.") };
        let mut all = value.as_object().map_or(Vec::new(), |id| members(scene.graph, id, OFFERED_ATTRIBUTES));
        all.retain(|member| member.signature.is_some() || member.group == Group::Properties);
        all.retain(|member| {
            (self.dunders || !member.is_dunder()) && (!of_each || is_identifier(&printable(&member.name)))
        });
        let entry = |member: &Member| Entry {
            label: format!("{}{}", printable(&member.name), member.signature.as_deref().unwrap_or_default()),
            detail: Some(first_line(&member.doc)).filter(|doc| !doc.is_empty()).unwrap_or(&member.origin).to_owned(),
            choice: Choice::Use(MemberUse { of_each, ..member_use(path, member) }),
        };
        // Methods come before properties, which have rows of their own.
        all.sort_by_key(|member| member.signature.is_none());
        let mut entries: Vec<Entry> = all.iter().map(entry).collect();
        if let Some(signature) = call_signature(scene.graph, value).filter(|_| !of_each) {
            let call = MemberUse {
                owner: path.clone(),
                name: None,
                signature: Some(signature.clone()),
                doc: String::new(),
                of_each,
            };
            entries.insert(0, Entry { label: signature, detail: "Call it".to_owned(), choice: Choice::Use(call) });
        }
        let name = text::fit_end(&scene.path_text(path), 60);
        let title = if of_each { format!("On every element of {name}") } else { format!("Invoke on {name}") };
        let mut picker = Picker::new(title, Listing::Fixed, entries);
        picker.around_typed = match path.value(scene.graph).and_then(Value::as_object).filter(|_| of_each) {
            Some(container) => {
                let statement = table::statement(scene.graph, container, &scene.path_text(path), "\0");
                statement.split_once('\0').map(|(before, after)| (before.to_owned(), after.to_owned()))
            }
            None => Some((format!("{}.", scene.path_text(path)), String::new())),
        };
        self.dialog = Some(Dialog::Picker(picker));
    }

    pub(super) fn offer_members_of_each(&mut self) {
        let graph = self.workspace.graph();
        let mut path = self.viewer.cursor().path();
        let in_table = self.side.tab == Tab::Table && !self.layout.side.is_empty();
        if let Some(element) = self.side.table.selected().filter(|_| in_table) {
            path = Path(element.0[..element.0.len() - 1].to_vec());
        }
        let is_container = |path: &Path| {
            path.value(graph)
                .and_then(Value::as_object)
                .is_some_and(|id| !graph.items(id).is_empty() && !graph.kind(id).is_code())
        };
        match is_container(&path) {
            true => self.offer_members(&path, true),
            false => self.warn("Select a list, set or dict that has elements."),
        }
    }

    fn use_member(&mut self, member: MemberUse) {
        let Some(signature) = &member.signature else {
            return self.run_statement(self.member_statement(&member, None));
        };
        let name = member.name.as_ref().map(printable);
        let callee = match &name {
            Some(name) if member.of_each => format!("each.{name}"),
            _ => self.member_statement(&member, None),
        };
        let help = format!("{}{signature}   {}", name.as_ref().unwrap_or(&callee), first_line(&member.doc));
        let mut prompt = Prompt::new(Wanted::Arguments(member), format!("{callee}(")).with_help(help);
        prompt.after = ")";
        self.dialog = Some(Dialog::Prompt(prompt));
    }

    /// Reads the member, or with `arguments` calls it.
    pub(super) fn member_statement(&self, member: &MemberUse, arguments: Option<&str>) -> String {
        let (scene, name) = (self.scene(), member.name.as_deref());
        let statements = Statements::about(scene.graph, scene.referrers, &member.owner);
        let container = member.owner.value(scene.graph).and_then(Value::as_object).filter(|_| member.of_each);
        match (container.zip(name), name, arguments) {
            (Some((container, name)), ..) => {
                let call = arguments.map_or(String::new(), |arguments| format!("({arguments})"));
                table::statement(scene.graph, container, &scene.path_text(&member.owner), &(printable(name) + &call))
            }
            (None, _, Some(arguments)) => statements.invoke(name, arguments),
            (None, Some(name), None) => statements.evaluate(name),
            (None, None, None) => scene.path_text(&member.owner),
        }
    }

    pub(super) fn offer_actions(&mut self) {
        let entry = |entry: &keys::Entry| Entry {
            label: entry.name.to_owned(),
            detail: format!("{:12} {}", self.setup.keymap.labels(entry.action).join(" "), entry.description),
            choice: Choice::Act(entry.action),
        };
        self.dialog =
            Some(Dialog::Picker(Picker::new("Actions", Listing::Fixed, Action::entries().map(entry).collect())));
    }
}
