//! The Members pane: what the selection holds and offers, and where each name comes from.

use ratatui::buffer::Buffer;
use ratatui::layout::Position;
use ratatui::text::Span;

use super::list::{Item, List, ListKey, OVERRIDDEN};
use super::object_rows::label;
use super::pane::{Hints, Pane, Place, Response, Selection, Tab, TabLabel};
use super::target::Target;
use super::view::View;
use crate::analysis::members::{Group, Member, call_signature, caveats, members};
use crate::analysis::protocols::{Summary, provides, summaries};
use crate::graph::python_text::{code_points, printable};
use crate::graph::wording::counted;
use crate::graph::{Graph, Kind, ObjectId, Path, Tag, Value, Via};
use crate::tui::choice::{Choice, MemberUse};
use crate::tui::keys::Action;
use crate::tui::text;
use crate::tui::tree::Child;
use crate::workspace::statements::Statements;

/// How many attributes are looked through for something to call.
pub const OFFERED_ATTRIBUTES: usize = 500;
const LISTED_ATTRIBUTES: usize = 200;
const LISTED_CONTENTS: usize = 8;
const VALUE_WIDTH: usize = 120;
const PLAIN_VALUE_WIDTH: usize = 2000;
/// The characters of a longer string are not counted.
const COUNTED_BYTES: usize = 1 << 16;

#[derive(Default)]
pub struct MembersPane {
    list: List,
}

impl Tab for MembersPane {
    fn label(&self) -> TabLabel {
        TabLabel { name: "Members", short_name: "Memb", action: Action::Members, is_wide: false }
    }

    fn follow(&mut self, view: View<'_>, place: Place, selection: Selection<'_>) {
        self.list.refill(ListKey::new(view, place, selection, 0), || {
            let Some(node) = selection.cursor.last() else { return Vec::new() };
            match selection.target(view.graph) {
                Some(Target { path, .. }) => items(view, &path, path.value(view.graph).unwrap_or(node.value)),
                None => vec![Item::sentence(OVERRIDDEN, view.theme.dim)],
            }
        });
    }

    fn target(&self, _: View<'_>) -> Option<Target> {
        self.list.target()
    }
}

impl Pane for MembersPane {
    fn lay_out(&mut self, view: View<'_>, place: Place) {
        self.list.lay_out(view, place);
    }

    fn draw(&self, view: View<'_>, place: Place, buffer: &mut Buffer) {
        self.list.draw(view, place, buffer);
    }

    fn click(&mut self, view: View<'_>, place: Place, at: Position) -> Response {
        self.list.click(view, place, at)
    }

    fn act(&mut self, _: View<'_>, place: Place, action: Action, count: Option<usize>) -> Response {
        self.list.act(place, action, count)
    }

    fn hints(&self, _: View<'_>) -> Hints {
        use Action::*;
        &[(Activate, "invoke"), (NextPane, "next"), (Cancel, "objects"), (Dunders, "dunders")]
    }
}

/// How to evaluate or call the member of the object at `owner`.
pub fn member_use(owner: &Path, member: &Member) -> MemberUse {
    let signature = member.signature.clone();
    let doc = member.doc.clone();
    MemberUse { owner: owner.clone(), name: Some(member.name.clone()), signature, doc, of_each: false }
}

/// Whether the object is, or is of, a class known by name only.
pub fn has_bare_class(graph: &Graph, id: ObjectId) -> bool {
    [id].into_iter().chain(graph.class(id)).any(|id| graph.is_bare(id))
}

fn items(view: View<'_>, path: &Path, value: Value) -> Vec<Item> {
    let Some(id) = value.as_object() else { return plain_value(view, value) };
    let mut builder = Builder { view, path, id, items: vec![Item::line(vec![view.badge(id)])] };
    let mut all = members(view.graph, id, LISTED_ATTRIBUTES);
    let total = all.len();
    all.retain(|member| view.dunders || !member.is_dunder() || member.group == Group::Attributes);
    let protocols = summaries(view.graph, id);
    builder.protocols_in_brief(&protocols);
    builder.facts();
    builder.requests();
    builder.group(&all, Group::Attributes, "Attributes");
    builder.contents();
    builder.group(&all, Group::ClassAttributes, "Class attributes");
    builder.group(&all, Group::Properties, "Properties");
    builder.group(&all, Group::Methods, "Methods");
    if total > all.len() {
        let hint = format!(
            "{} hidden; {} shows them",
            counted(total - all.len(), "dunder"),
            view.keymap.label(Action::Dunders)
        );
        builder.items.extend([Item::gap(), Item::sentence(hint, view.theme.dim)]);
    }
    builder.protocols(protocols);
    builder.items
}

fn plain_value(view: View<'_>, value: Value) -> Vec<Item> {
    let View { graph, theme, keymap, .. } = view;
    let length = graph.text(value).len();
    let size = match value.tag() {
        Tag::Str if length <= COUNTED_BYTES => counted(code_points(graph.text(value)).count(), "character"),
        Tag::Str | Tag::Bytes => counted(length, "byte"),
        _ => String::new(),
    };
    let title = vec![
        Span::styled(graph.type_name(value).to_owned(), theme.type_name),
        Span::styled(format!("  {size}"), theme.dim),
    ];
    let keys = format!("{} assigns, {} reads it in full", keymap.label(Action::Edit), keymap.label(Action::Read));
    let shown = Item::sentence(graph.preview(value, PLAIN_VALUE_WIDTH), theme.value(value.tag()));
    vec![Item::line(title), Item::sentence(keys, theme.dim), Item::gap(), shown]
}

struct Builder<'a> {
    view: View<'a>,
    path: &'a Path,
    id: ObjectId,
    items: Vec<Item>,
}

impl Builder<'_> {
    fn heading(&mut self, title: &str, aside: &str) {
        let theme = self.view.theme;
        let gap = if aside.starts_with("of ") { " " } else { "  " };
        let spans =
            vec![Span::styled(title.to_owned(), theme.heading), Span::styled(format!("{gap}{aside}"), theme.dim)];
        self.items.extend([Item::gap(), Item::line(spans)]);
    }

    fn facts(&mut self) {
        let View { graph, theme, workspace, .. } = self.view;
        let id = self.id;
        let mut facts = graph.detail(id).map_or(Vec::new(), |detail| detail.facts.clone());
        let class = if graph.kind(id) == Kind::Class { Some(id) } else { graph.class(id) };
        if let Some(class) = class.filter(|&class| !graph.items(class).is_empty()) {
            let names: Vec<_> = graph.mro(class).take(LISTED_ATTRIBUTES).map(|class| graph.name(class)).collect();
            facts.push(("MRO".to_owned(), names.join(", ")));
        }
        if let Some(metaclass) = graph.class(id).filter(|_| graph.kind(id) == Kind::Class) {
            facts.push(("metaclass".to_owned(), graph.name(metaclass).to_owned()));
        }
        facts.extend(call_signature(graph, id.into()).map(|signature| ("call".to_owned(), signature)));
        let own = graph.detail(id);
        self.items.extend(
            own.filter(|own| !own.label.is_empty())
                .map(|_| Item::sentence(graph.preview(id.into(), PLAIN_VALUE_WIDTH), theme.string)),
        );
        let documented =
            own.into_iter().chain(class.and_then(|class| graph.detail(class))).find(|detail| !detail.doc.is_empty());
        self.items.extend(documented.map(|detail| Item::sentence(text::fit(first_line(&detail.doc), 300), theme.dim)));
        self.items.extend(
            facts
                .into_iter()
                .map(|(name, fact)| Item::sentence(format!("{name}: {}", text::fit(&fact, 300)), theme.key)),
        );
        if workspace.is_stand_in(id) {
            let warning = "A stand-in: the real object could not be rebuilt, so it can be browsed but will not behave.";
            self.items.push(Item::sentence(warning, theme.warning));
        }
        self.items.extend(caveats(graph, id).into_iter().map(|caveat| Item::sentence(caveat, theme.warning)));
    }

    /// What can be listed only by running code.
    fn requests(&mut self) {
        let View { graph, referrers, theme, workspace, .. } = self.view;
        let id = self.id;
        let statements = Statements::about(graph, referrers, self.path);
        let mut offer = |title: &str, choice| {
            let spans = vec![Span::styled(format!("  {} {title}", theme.glyphs.collapsed), theme.callable)];
            self.items.push(Item::choice(spans, choice));
        };
        if graph.is_leaf(id) {
            offer("Open it", Choice::Open(self.path.clone()));
        } else if has_bare_class(graph, id) && workspace.has_code_to_load() {
            offer("Load its class", Choice::Open(self.path.clone()));
        }
        let is_custom = ["__iter__", "__getitem__"].iter().any(|method| graph.overrides(id, method));
        let is_container =
            graph.kind(id) == Kind::Instance && provides(graph, id, "__len__") && provides(graph, id, "__iter__");
        if (is_custom || is_container) && !provides(graph, id, "__next__") {
            offer("List its contents (runs code)", Choice::Run(statements.list_contents(provides(graph, id, "keys"))));
        }
        if ["__dir__", "__getattr__"].iter().any(|method| graph.overrides(id, method)) {
            offer("List the names from dir() (runs code)", Choice::Run(statements.list_names()));
        }
    }

    fn contents(&mut self) {
        let View { graph, theme, .. } = self.view;
        let id = self.id;
        let count = graph.items(id).len();
        if count == 0 || graph.kind(id) == Kind::Class {
            return;
        }
        self.heading("Contents", &counted(count, "item"));
        for (index, slot) in (0..).zip(graph.items(id).iter().take(LISTED_CONTENTS)) {
            let mut spans = vec![Span::styled(
                format!("  {}  ", text::fit(&label(graph, id, Child::Via(Via::Item(index))), 40)),
                theme.key,
            )];
            spans.extend(self.view.value(slot.value, VALUE_WIDTH));
            self.items.push(Item::place(spans, self.path.join(Via::Item(index))));
        }
        self.rest(count.saturating_sub(LISTED_CONTENTS));
    }

    fn rest(&mut self, count: usize) {
        self.items
            .extend((count > 0).then(|| Item::sentence(format!("  and {count} more in Objects"), self.view.theme.dim)));
    }

    /// A heading for each origin within the group.
    fn group(&mut self, all: &[Member], group: Group, title: &'static str) {
        let mut left: Vec<&Member> = all.iter().filter(|member| member.group == group).collect();
        while let Some(origin) = left.first().map(|member| &member.origin) {
            let (same, others): (Vec<&Member>, Vec<&Member>) = left.iter().partition(|member| member.origin == *origin);
            // `Methods  method of Cart` would say it twice.
            let plain = ["method ", "property ", "class attribute "].iter().find_map(|sort| origin.strip_prefix(sort));
            self.heading(title, plain.filter(|rest| rest.starts_with("of ")).unwrap_or(origin));
            let column = same.iter().map(|member| member.name.len()).filter(|&width| width <= 16).max().unwrap_or(0);
            for member in same {
                self.member(member, column);
            }
            left = others;
        }
        if group == Group::Attributes {
            self.rest(self.view.graph.attrs(self.id).len().saturating_sub(LISTED_ATTRIBUTES));
        }
    }

    fn member(&mut self, member: &Member, column: usize) {
        let View { theme, marks, .. } = self.view;
        let name = text::fit(&printable(&member.name), 60);
        let stored = member.stored.as_ref().map(|(value, hops)| (*value, Path([&self.path.0[..], hops].concat())));
        let summary = Span::styled(format!("  {}", first_line(&member.doc)), theme.dim);
        let used = |spans| Item::choice(spans, Choice::Use(member_use(self.path, member)));
        let item = match (member.group, stored) {
            (Group::Methods, _) => {
                let signature = Span::raw(member.signature.clone().unwrap_or_default());
                used(vec![Span::styled(format!("  {name}"), theme.callable), signature])
            }
            (Group::Properties, _) => {
                let evaluated = marks.evaluated.get(&(self.id, member.name.clone()));
                let arrow = || vec![Span::styled(format!("  {} ", theme.glyphs.right), theme.dim)];
                let value =
                    evaluated.map_or(Vec::new(), |&value| [arrow(), self.view.value(value, VALUE_WIDTH)].concat());
                used([vec![Span::styled(format!("  {name}"), theme.callable)], value].concat())
            }
            (_, Some((value, path))) => {
                let spans =
                    [vec![Span::styled(format!("  {name:column$}  "), theme.key)], self.view.value(value, VALUE_WIDTH)]
                        .concat();
                if member.signature.is_some() {
                    Item { path: Some(path), ..used(spans) }
                } else {
                    Item::place(spans, path)
                }
            }
            (_, None) => used(vec![Span::styled(format!("  {name}"), theme.key)]),
        };
        let notes = member.notes.iter().map(|note| (note.clone(), theme.warning)).collect();
        self.items.push(Item { notes, summary, detail: member.doc.chars().take(PLAIN_VALUE_WIDTH).collect(), ..item });
    }

    /// Heads the pane, so that it is on the screen however many members follow. A plain list or dict needs none.
    fn protocols_in_brief(&mut self, summaries: &[Summary]) {
        let View { graph, theme, .. } = self.view;
        let is_class = graph.kind(self.id) == Kind::Class;
        if !is_class && (graph.class(self.id).is_none() || graph.kind(self.id).is_code()) {
            return;
        }
        // The summary of a class's instances comes before that of the class itself.
        let Some(summary) = summaries.first().filter(|_| !is_class || summaries.len() > 1) else { return };
        let [can, cannot] = if is_class { ["instances can", "they cannot"] } else { ["can", "cannot"] };
        for (verb, supported, style) in [(can, true, theme.added), (cannot, false, theme.dim)] {
            let protocols = summary.protocols.iter().filter(|protocol| protocol.supported == supported);
            // Without its own spaces, an operation is never wrapped.
            let operations: Vec<String> = protocols.map(|protocol| protocol.operation.replace(' ', "")).collect();
            if !operations.is_empty() {
                self.items.push(Item::sentence(format!("{verb}: {}", operations.join("  ")), style));
            }
        }
    }

    fn protocols(&mut self, summaries: Vec<Summary>) {
        let theme = self.view.theme;
        for summary in summaries {
            self.heading(&summary.heading, &summary.note);
            for protocol in summary.protocols {
                let (verdict, style) =
                    if protocol.supported { ("yes, by", theme.added) } else { ("no, needs", theme.dim) };
                let operation = Span::raw(format!("  {:10}", protocol.operation));
                self.items
                    .push(Item::line(vec![operation, Span::styled(format!("{verdict} {}", protocol.methods), style)]));
            }
        }
    }
}

pub fn first_line(text: &str) -> &str {
    text.trim_start().lines().next().unwrap_or_default()
}
