//! Rebuilds a graph in statements that a person can read. That works for containers, for instances, and for the classes
//! and functions that the file's code defines. For anything else each function here gives None.

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use super::literal::{enclosed, plain};
use crate::graph::python_text::{is_dunder, is_identifier, str_repr};
use crate::graph::{Graph, Kind, ObjectId, Slot, Value};
use crate::load::Document;

/// Literals nest no deeper, since Python's parser recurses. It also bounds the recursion here.
const DEEPEST_LITERAL: usize = 12;
const STANDARD: [&str; 2] = ["builtins", "collections"];
/// Code that binds one of these would hide it from the statements, or the other way round.
const USED_NAMES: [&str; 6] = ["made", "storage", "new", "fill", "store", "_starting_graph"];

/// The file's code, then statements that bind the names.
pub fn statements(document: &Document) -> Option<String> {
    let (graph, code) = (&document.graph, document.code.trim_end());
    let mut builder = Builder::new(graph, code);
    builder.survey()?;
    let names = builder.entries(graph.attrs(ObjectId::NAMES), 1, 1)?;
    while let Some(id) = builder.pending.pop() {
        builder.build(id)?;
    }
    let mut text = if code.is_empty() { String::new() } else { format!("{code}\n\n\n") };
    if !graph.attrs(ObjectId::NAMES).is_empty() {
        let helpers = if builder.needs_helpers { include_str!("helpers.py") } else { "" };
        let helpers =
            helpers.lines().skip(2).map(|line| if line.is_empty() { "\n".into() } else { format!("    {line}\n") });
        let table = if builder.listed.is_empty() { "" } else { "    made = {}\n" };
        let [found, empty, filled, hashed] = &builder.stages;
        let helpers =
            helpers.collect::<String>().replace("\n\n\n", "\n\n") + if builder.needs_helpers { "\n" } else { "" };
        let helpers = helpers.trim_start_matches('\n');
        let tuples = builder.tuples_in_order()?;
        let _ = write!(text, "def _starting_graph():\n{helpers}{table}{found}{empty}{tuples}{filled}{hashed}");
        let _ = write!(text, "    return {names}\n\n\nglobals().update(_starting_graph())\ndel _starting_graph\n\n");
    }
    Some(text)
}

#[derive(Clone, Copy)]
enum Stage {
    /// Classes, functions and modules.
    Found,
    Empty,
    Filled,
    /// Containers whose keys can be hashed only once they have their attributes.
    Hashed,
}

struct Builder<'a> {
    graph: &'a Graph,
    code: &'a str,
    holders: FxHashMap<ObjectId, u32>,
    /// How the instances of each class are laid out.
    instance_kinds: FxHashMap<ObjectId, Kind>,
    /// The functions of properties and class methods, which their names do not lead to.
    wrapped: FxHashSet<ObjectId>,
    /// The objects that have an entry in the script's table, and those of them that are yet to be written.
    listed: FxHashSet<ObjectId>,
    pending: Vec<ObjectId>,
    stages: [String; 4],
    tuples: Vec<(ObjectId, String)>,
    needs_helpers: bool,
}

impl<'a> Builder<'a> {
    fn new(graph: &'a Graph, code: &'a str) -> Builder<'a> {
        let (holders, instance_kinds, wrapped, listed, pending, stages, tuples) = Default::default();
        Builder { graph, code, holders, instance_kinds, wrapped, listed, pending, stages, tuples, needs_helpers: false }
    }

    /// Counts holders, and lists the code whose data must be put back even if no name leads straight to it.
    fn survey(&mut self) -> Option<()> {
        let (graph, mut pending) = (self.graph, vec![ObjectId::NAMES]);
        while let Some(id) = pending.pop() {
            graph.for_each_held(id, |held| {
                let count = self.holders.entry(held).or_default();
                *count += 1;
                pending.extend((*count == 1).then_some(held));
            });
            self.instance_kinds.extend(graph.class(id).map(|class| (class, graph.kind(id))));
            let holds_data =
                |name| graph.attr(id, name).and_then(Value::as_object).is_some_and(|held| self.is_data(held));
            match graph.kind(id) {
                Kind::Property | Kind::ClassMethod => {
                    self.wrapped.extend(graph.attrs(id).iter().flat_map(Slot::objects))
                }
                Kind::Function if holds_data("__defaults__") || holds_data("__kwdefaults__") => drop(self.list(id)),
                Kind::Class if !graph.attrs(id).is_empty() => drop(self.list(id)),
                Kind::Cell if graph.kind(graph.attr(id, "cell_contents")?.as_object()?) != Kind::Class => return None,
                _ => {}
            }
        }
        (!USED_NAMES.iter().any(|name| self.code.lines().any(|line| defines(line, name)))).then_some(())
    }

    fn is_data(&self, id: ObjectId) -> bool {
        let holds_objects = || self.graph.items(id).iter().any(|slot| slot.value.as_object().is_some());
        self.graph.is_mutable(id) || (self.graph.kind(id) == Kind::Tuple && holds_objects())
    }

    fn list(&mut self, id: ObjectId) -> String {
        self.pending.extend(self.listed.insert(id).then_some(id));
        format!("made[{}]", id.0)
    }

    fn write(&mut self, stage: Stage, statement: String) {
        let _ = writeln!(self.stages[stage as usize], "    {statement}");
    }

    /// An object that is held just once is written where it is held.
    fn value(&mut self, value: Value, nesting: usize, indent: usize) -> Option<String> {
        let Some(id) = value.as_object() else { return plain(self.graph, value) };
        let is_inline = self.holders[&id] == 1 && nesting < DEEPEST_LITERAL && self.is_literal(id);
        if is_inline { self.items(id, nesting + 1, indent) } else { Some(self.list(id)) }
    }

    fn is_literal(&self, id: ObjectId) -> bool {
        let graph = self.graph;
        self.is_container(id) && graph.class(id).is_none() && graph.attrs(id).is_empty() && !self.hashes_objects(id)
    }

    fn is_container(&self, id: ObjectId) -> bool {
        let kind = self.graph.kind(id);
        (kind.is_sequence() || kind.is_set() || kind == Kind::Dict) && self.has_only_slots(id)
    }

    fn has_only_slots(&self, id: ObjectId) -> bool {
        self.graph.detail(id).is_none_or(|detail| {
            detail.label.is_empty() && detail.state.is_empty() && detail.facts.iter().all(|(name, _)| name != "maxlen")
        })
    }

    fn hashes_objects(&self, id: ObjectId) -> bool {
        let (graph, is_set) = (self.graph, self.graph.kind(id).is_set());
        let mut keys = graph.items(id).iter().map(|slot| if is_set { slot.value } else { slot.key });
        keys.any(|key| key.as_object().is_some_and(|key| self.holders[&key] > 1 || !graph.is_literal_key(key.into())))
    }

    fn entries(&mut self, slots: &[Slot], nesting: usize, indent: usize) -> Option<String> {
        let mut entry = |slot: &Slot| {
            Some(format!(
                "{}: {}",
                self.value(slot.key, nesting, indent + 1)?,
                self.value(slot.value, nesting, indent + 1)?
            ))
        };
        Some(enclosed("{", &slots.iter().map(&mut entry).collect::<Option<Vec<_>>>()?, "}", indent))
    }

    /// The object's items as a literal of its kind.
    fn items(&mut self, id: ObjectId, nesting: usize, indent: usize) -> Option<String> {
        let slots = self.graph.items(id);
        let (opener, closer) = match self.graph.kind(id) {
            Kind::Dict => return self.entries(slots, nesting, indent),
            Kind::List => ("[", "]"),
            Kind::Tuple => ("(", ")"),
            Kind::Set if !slots.is_empty() => ("{", "}"),
            Kind::Set => ("set(", ")"),
            _ => ("frozenset([", "])"),
        };
        let items: Option<Vec<_>> = slots.iter().map(|slot| self.value(slot.value, nesting, indent + 1)).collect();
        Some(enclosed(opener, &items?, closer, indent))
    }

    fn build(&mut self, id: ObjectId) -> Option<()> {
        let (graph, name) = (self.graph, self.list(id));
        let kind = graph.kind(id);
        if kind.is_code() {
            return self.find(id);
        } else if !(self.is_container(id) || (kind == Kind::Instance && self.has_only_slots(id))) {
            return None;
        }
        let class = graph.class(id).map(|class| self.list(class));
        let holds_objects = graph.items(id).iter().any(|slot| slot.objects().next().is_some());
        let stage = if self.hashes_objects(id) { Stage::Hashed } else { Stage::Filled };
        match (kind, &class) {
            (Kind::FrozenSet, _) if holds_objects => return None,
            (Kind::Tuple | Kind::FrozenSet, _) => {
                // With no room to nest, each object in it is listed, which shows the order to make tuples in.
                let items = self.items(id, DEEPEST_LITERAL, 1)?;
                let made = class.as_ref().map(|class| format!("{}.__new__({class}, {items})", kind.type_name()));
                self.tuples.push((id, format!("    {name} = {}\n", made.unwrap_or(items))));
            }
            (Kind::Instance, None) => self.write(Stage::Empty, format!("{name} = type('object', (), {{}})()")),
            (_, None) if !holds_objects => {
                let items = self.items(id, 1, 1)?;
                self.write(Stage::Empty, format!("{name} = {items}"));
            }
            (_, None) => {
                let (items, method) = (self.items(id, 1, 1)?, if kind == Kind::List { "extend" } else { "update" });
                self.write(Stage::Empty, format!("{name} = {}()", kind.type_name()));
                self.write(stage, format!("{name}.{method}({items})"));
            }
            (_, Some(class)) => {
                self.needs_helpers = true;
                self.write(Stage::Empty, format!("{name} = new({class})"));
                if !graph.items(id).is_empty() {
                    let items = self.items(id, 1, 1)?;
                    self.write(stage, format!("fill({name}, {items})"));
                }
            }
        }
        if !graph.attrs(id).is_empty() {
            let attrs = self.entries(graph.attrs(id), 1, 1).filter(|_| graph.attr(id, "__dict__").is_none())?;
            self.needs_helpers = true;
            self.write(Stage::Filled, format!("store({name}, {attrs})"));
        }
        Some(())
    }

    /// Looks a class, function or module up by name, and gives it back the data that the graph says it holds.
    fn find(&mut self, id: ObjectId) -> Option<()> {
        let (graph, name) = (self.graph, self.list(id));
        let (kind, detail, qualname) = (graph.kind(id), graph.detail(id)?, graph.qualname(id));
        let is_dotted = qualname.split('.').all(is_identifier);
        let outermost = qualname.split('.').next()?;
        let is_own = ["", "__main__"].contains(&detail.module.as_str());
        let found = match kind {
            Kind::Module if is_dotted && detail.leaf => format!("__import__('importlib').import_module('{qualname}')"),
            Kind::Class | Kind::Function if is_dotted && STANDARD.contains(&detail.module.as_str()) => {
                format!("__import__('{}').{qualname}", detail.module)
            }
            Kind::Function if self.wrapped.contains(&id) => return None,
            Kind::Class | Kind::Function
                if is_own && is_dotted && self.code.lines().any(|line| defines(line, outermost)) =>
            {
                qualname.to_owned()
            }
            Kind::Class if is_own && detail.bare && !self.code.contains(outermost) && !detail.name.contains('\0') => {
                let base = self.instance_kinds.get(&id).map_or("object", |kind| kind.type_name());
                format!("type({}, ({base},), {{}})", str_repr(&detail.name))
            }
            _ => return None,
        };
        self.write(Stage::Found, format!("{name} = {found}"));
        for slot in graph.attrs(id) {
            let (attribute, held) = (graph.text(slot.key), slot.value.as_object());
            let is_member = |held| kind == Kind::Class && is_defined_in(graph, held, qualname, attribute);
            let is_default = [&b"__defaults__"[..], b"__kwdefaults__"].contains(&attribute);
            let is_pythons_own =
                is_dunder(attribute) && !is_default && !held.is_some_and(|id| graph.kind(id).is_code());
            if !is_pythons_own && !held.is_some_and(is_member) {
                let value = self.value(slot.value, 1, 1)?;
                self.write(Stage::Filled, format!("setattr({name}, {}, {value})", str_repr(attribute)));
            }
        }
        Some(())
    }

    /// The statements that make tuples, each after those of the tuples that it holds. None if they form a cycle.
    fn tuples_in_order(&self) -> Option<String> {
        let statements: FxHashMap<ObjectId, &str> = self.tuples.iter().map(|(id, text)| (*id, text.as_str())).collect();
        let (mut text, mut is_done) = (String::new(), FxHashMap::default());
        let mut pending: Vec<(ObjectId, bool)> = self.tuples.iter().map(|&(id, _)| (id, false)).collect();
        while let Some((id, is_ready)) = pending.pop() {
            match is_done.get(&id) {
                _ if is_ready => {
                    text += statements[&id];
                    is_done.insert(id, true);
                }
                Some(true) => {}
                Some(false) => return None,
                None => {
                    is_done.insert(id, false);
                    let held = self.graph.items(id).iter().flat_map(Slot::objects);
                    pending.push((id, true));
                    pending.extend(held.filter(|held| statements.contains_key(held)).map(|held| (held, false)));
                }
            }
        }
        Some(text)
    }
}

/// Whether the line begins a top-level class or function of this name.
fn defines(line: &str, name: &str) -> bool {
    let rest = ["class ", "def ", "async def "].iter().find_map(|keyword| line.strip_prefix(keyword));
    rest.and_then(|rest| rest.trim_start().strip_prefix(name))
        .is_some_and(|rest| rest.starts_with([':', '(', ' ', '[']))
}

/// Whether this is a method or property that the body of `class` defined under that name.
fn is_defined_in(graph: &Graph, member: ObjectId, class: &str, name: &[u8]) -> bool {
    let inner = ["__func__", "fget"].iter().find_map(|field| graph.attr(member, field)?.as_object());
    let owner = graph.qualname(inner.unwrap_or(member)).rsplit_once('.');
    graph.kind(member).is_code() && owner.is_some_and(|(owner, own_name)| owner == class && own_name.as_bytes() == name)
}
