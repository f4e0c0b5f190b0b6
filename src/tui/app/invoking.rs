//! Offering the members of an object, and turning the chosen one into a statement.

use super::state::App;
use crate::analysis::members::{Group, Member, call_signature, members};
use crate::analysis::table;
use crate::graph::python_text::{is_identifier, printable};
use crate::graph::{Path, Value, Via};
use crate::tui::choice::{Choice, MemberUse};
use crate::tui::dialogs::Dialog;
use crate::tui::dialogs::picker::{Listing, Picker, PickerRow};
use crate::tui::dialogs::prompt::{Prompt, Wanted};
use crate::tui::panes::members::{OFFERED_ATTRIBUTES, first_line, has_bare_class, member_use};
use crate::tui::text;
use crate::workspace::Command;
use crate::workspace::statements::Statements;

impl App {
    /// Where the object's class is known by name only, Python is first asked for its members.
    pub(super) fn load_and_offer_members(&mut self, path: Path) {
        let graph = self.workspace().graph();
        let is_bare = path.value(graph).and_then(Value::as_object).is_some_and(|id| has_bare_class(graph, id));
        if is_bare && self.workspace().has_code_to_load() {
            self.run.then_offer = Some(path);
            self.start(Command::Sync);
        } else {
            self.offer_members(&path, false);
        }
    }

    /// Has Python list the members of the object at `path`.
    pub(super) fn open_members(&mut self, path: &Path) {
        let graph = self.workspace().graph();
        let leaf = path.value(graph).and_then(Value::as_object).filter(|&id| graph.is_leaf(id));
        self.start(leaf.map_or(Command::Sync, Command::OpenLeaf));
    }

    /// With `of_each`, the members are those of the first element of the container at `path`.
    pub(super) fn offer_members(&mut self, path: &Path, of_each: bool) {
        if let Some(obstacle) = self.obstacle_to_acting_on(path) {
            return self.warn(obstacle);
        }
        let view = self.view();
        let subject = if of_each { path.join(Via::Item(0)) } else { path.clone() };
        let Some(value) = subject.value(view.graph) else { return self.warn("There is no element to act on.") };
        let mut all = value.as_object().map_or(Vec::new(), |id| members(view.graph, id, OFFERED_ATTRIBUTES));
        all.retain(|member| member.signature.is_some() || member.group == Group::Properties);
        all.retain(|member| {
            (view.dunders || !member.is_dunder()) && (!of_each || is_identifier(&printable(&member.name)))
        });
        let entry = |member: &Member| PickerRow {
            label: format!("{}{}", printable(&member.name), member.signature.as_deref().unwrap_or_default()),
            detail: Some(first_line(&member.doc)).filter(|doc| !doc.is_empty()).unwrap_or(&member.origin).to_owned(),
            choice: Choice::Use(MemberUse { of_each, ..member_use(path, member) }),
        };
        // Methods come before properties, which have rows of their own.
        all.sort_by_key(|member| member.signature.is_none());
        let mut entries: Vec<PickerRow> = all.iter().map(entry).collect();
        if let Some(signature) = call_signature(view.graph, value).filter(|_| !of_each) {
            let call = MemberUse {
                owner: path.clone(),
                name: None,
                signature: Some(signature.clone()),
                doc: String::new(),
                of_each,
            };
            entries.insert(0, PickerRow { label: signature, detail: "Call it".to_owned(), choice: Choice::Use(call) });
        }
        let name = text::fit_end(&view.path_text(path), 60);
        let title = if of_each { format!("On every element of {name}") } else { format!("Invoke on {name}") };
        let mut picker = Picker::new(title, Listing::Fixed, entries);
        picker.around_typed = match path.value(view.graph).and_then(Value::as_object).filter(|_| of_each) {
            Some(container) => {
                let statement = table::statement(view.graph, container, &view.path_text(path), "\0");
                statement.split_once('\0').map(|(before, after)| (before.to_owned(), after.to_owned()))
            }
            None => Some((format!("{}.", view.path_text(path)), String::new())),
        };
        self.dialog = Some(Dialog::Picker(picker));
    }

    pub(super) fn offer_members_of_each(&mut self) {
        let graph = self.workspace().graph();
        let path = self.panes.container();
        let is_container = |path: &Path| {
            path.value(graph)
                .and_then(Value::as_object)
                .is_some_and(|id| !graph.items(id).is_empty() && !graph.kind(id).is_code())
        };
        if is_container(&path) {
            self.offer_members(&path, true);
        } else {
            self.warn("Select a list, set or dict that has elements.");
        }
    }

    pub(super) fn use_member(&mut self, member: MemberUse) {
        if let Some(obstacle) = self.obstacle_to_acting_on(&member.owner) {
            return self.warn(obstacle);
        }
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
        let view = self.view();
        let name = member.name.as_deref();
        let statements = Statements::about(view.graph, view.referrers, &member.owner);
        let container = member.owner.value(view.graph).and_then(Value::as_object).filter(|_| member.of_each);
        match (container.zip(name), name, arguments) {
            (Some((container, name)), ..) => {
                let call = arguments.map_or(String::new(), |arguments| format!("({arguments})"));
                table::statement(view.graph, container, &view.path_text(&member.owner), &(printable(name) + &call))
            }
            (None, _, Some(arguments)) => statements.invoke(name, arguments),
            (None, Some(name), None) => statements.evaluate(name),
            (None, None, None) => view.path_text(&member.owner),
        }
    }
}
