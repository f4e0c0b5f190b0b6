//! The statements that Rust applies itself: assignment, `del` and copies, on names and on plain lists and dicts.
//! Whatever might turn out otherwise in Python is left to the probe.

use super::plain_copy::{self, is_plain_container};
use crate::analysis::referrers::Referrers;
use crate::graph::python_text::is_dunder;
use crate::graph::syntax::{Expr, Head, Statement, Trailer, parse_statement};
use crate::graph::{Change, Edit, Graph, Kind, ObjectId, Part, Patch, PlainKey, Slot, StepError, Tag, Value, Via};

pub(super) struct PlainEdit {
    holder: ObjectId,
    /// The slot that is there already, if any.
    index: Option<usize>,
    key: Operand,
    /// None for `del`.
    value: Option<Operand>,
}

/// An expression that is known to evaluate. Nested no deeper than the parser allows.
enum Operand {
    Plain(Tag, Vec<u8>),
    Stored(Value),
    Container(Kind, Vec<(Operand, Operand)>),
    Copy { original: Value, objects: Vec<ObjectId>, deep: bool },
}

const NO_KEY: Operand = Operand::Stored(Value::NONE);

pub(super) fn plan(graph: &Graph, referrers: &Referrers, source: &str) -> Option<PlainEdit> {
    let mut planner = Planner { graph, tuples: Vec::new() };
    let statement = parse_statement(source)?;
    let (target, value) = match &statement {
        Statement::Assign(target, value) => (target, Some(planner.operand(value)?)),
        Statement::Delete(target) => (target, None),
    };
    let Expr::Chain(head, trailers) = target else { return None };
    let (holder, index, key) = match (head, &trailers[..]) {
        (Head::Name(name), []) if !is_dunder(name.as_bytes()) => {
            let index = graph.attr_index(ObjectId::NAMES, name.as_bytes());
            // The file's code may be what binds a name that is to be deleted.
            index.map(drop).or(value.as_ref().map(drop))?;
            (ObjectId::NAMES, index, Operand::Plain(Tag::Str, name.as_bytes().to_vec()))
        }
        (_, [path @ .., Trailer::Index(key)]) => {
            let holder = planner.stored(&Expr::Chain(head.clone(), path.to_vec()))?.as_object()?;
            match graph.kind(holder) {
                _ if graph.class(holder).is_some() => return None,
                Kind::List if matches!(key, Expr::Plain(Tag::Int, digits) if digits.len() < 18) => {
                    (holder, Graph::position(key, graph.items(holder).len()), NO_KEY)
                }
                Kind::Dict if has_plain_keys(graph, holder) && !is_an_instance_dict(graph, referrers, holder) => {
                    (holder, graph.find_key(holder, key).ok()?, planner.key(key)?)
                }
                _ => return None,
            }
        }
        _ => return None,
    };
    Some(PlainEdit { holder, index, key, value })
}

/// What the statement would drop, copy or move nearer to the names if it is a plain edit. The edit's cost follows the
/// size of all that these objects lead to. None if it does not have the form of one.
pub(super) fn objects_at_stake(graph: &Graph, referrers: &Referrers, source: &str) -> Option<Vec<ObjectId>> {
    let planner = Planner { graph, tuples: Vec::new() };
    let object = |path: &Expr| planner.stored(path)?.as_object();
    let statement = parse_statement(source)?;
    let (target, mut pending) = match &statement {
        Statement::Assign(target, value) => (target, vec![value]),
        Statement::Delete(target) => (target, Vec::new()),
    };
    let mut objects = Vec::from_iter(object(target));
    while let Some(expression) = pending.pop() {
        match expression {
            Expr::Plain(..) | Expr::Keyword(..) => {}
            Expr::List(parts) | Expr::Tuple(parts) => pending.extend(parts),
            Expr::Dict(entries) => pending.extend(entries.iter().map(|(_, value)| value)),
            Expr::Chain(_, trailers) => match trailers.last() {
                Some(Trailer::Call(arguments)) => objects.extend(arguments.iter().filter_map(object)),
                // What has a name of its own can come no nearer.
                _ => objects.extend(object(expression).filter(|&id| referrers.depth(id) != Some(1))),
            },
        }
    }
    Some(objects)
}

/// Whether looking a key up can be done without anybody's `__eq__`.
fn has_plain_keys(graph: &Graph, dict: ObjectId) -> bool {
    graph
        .items(dict)
        .iter()
        .all(|slot| !matches!(slot.key.tag(), Tag::Object | Tag::Complex) || graph.is_literal_key(slot.key))
}

fn is_an_instance_dict(graph: &Graph, referrers: &Referrers, dict: ObjectId) -> bool {
    referrers
        .holders(dict)
        .iter()
        .any(|&holder| graph.attr(holder, "__dict__").and_then(Value::as_object) == Some(dict))
}

struct Planner<'a> {
    graph: &'a Graph,
    tuples: Vec<Expr>,
}

impl Planner<'_> {
    /// A path whose every hop is a plain lookup.
    fn stored(&self, expression: &Expr) -> Option<Value> {
        let graph = self.graph;
        let Expr::Chain(Head::Name(_), trailers) = expression else { return None };
        let is_simple = |trailer: &Trailer| match trailer {
            Trailer::Attr(name) => !is_dunder(name.as_bytes()),
            Trailer::Index(index) => matches!(index, Expr::Plain(..) | Expr::Tuple(_)),
            Trailer::Call(_) => false,
        };
        let (path, value) = graph.resolve_expression(expression).ok().filter(|_| trailers.iter().all(is_simple))?;
        let is_plain = |(holder, via, _): (ObjectId, Via, Value)| match via {
            Via::Item(_) => is_plain_container(graph, holder),
            Via::Attr(_) if graph.kind(holder) == Kind::Instance => !graph.overrides(holder, "__getattribute__"),
            Via::Attr(_) | Via::Result => holder == ObjectId::NAMES,
            _ => false,
        };
        path.hops(graph).all(is_plain).then(|| value.referred())
    }

    fn key(&mut self, key: &Expr) -> Option<Operand> {
        let is_plain = |part: &Expr| matches!(part, Expr::Plain(..));
        let is_literal = is_plain(key) || matches!(key, Expr::Tuple(parts) if parts.iter().all(is_plain));
        self.operand(key).filter(|_| is_literal)
    }

    fn operand(&mut self, expression: &Expr) -> Option<Operand> {
        let mut elements =
            |parts: &[Expr]| parts.iter().map(|part| Some((NO_KEY, self.operand(part)?))).collect::<Option<_>>();
        Some(match expression {
            Expr::Plain(tag, text) => Operand::Plain(*tag, text.clone()),
            Expr::Keyword(..) => return None,
            Expr::List(parts) => Operand::Container(Kind::List, elements(parts)?),
            Expr::Tuple(parts) => {
                let tuple = Operand::Container(Kind::Tuple, elements(parts)?);
                // Python makes one object of equal tuple constants, and has but one empty tuple.
                if parts.is_empty() || self.tuples.contains(expression) {
                    return None;
                }
                self.tuples.push(expression.clone());
                tuple
            }
            Expr::Dict(entries) => {
                let mut keys = rustc_hash::FxHashSet::default();
                let mut is_new =
                    |key| matches!(key, &Expr::Plain(tag, ref text) if keys.insert(PlainKey::new(tag, text)));
                if !entries.iter().all(|(key, _)| is_new(key)) {
                    return None;
                }
                let entry = |(key, value): &(Expr, Expr)| Some((self.operand(key)?, self.operand(value)?));
                Operand::Container(Kind::Dict, entries.iter().map(entry).collect::<Option<_>>()?)
            }
            Expr::Chain(Head::Name(module), trailers) if module == "copy" && copy_is_the_module(self.graph) => {
                let [Trailer::Attr(function), Trailer::Call(arguments)] = &trailers[..] else { return None };
                let ("copy" | "deepcopy", [argument]) = (function.as_str(), &arguments[..]) else { return None };
                let (original, deep) = (self.stored(argument)?, function == "deepcopy");
                Operand::Copy { original, objects: plain_copy::objects_to_copy(self.graph, original, deep)?, deep }
            }
            Expr::Chain(..) => Operand::Stored(self.stored(expression)?),
        })
    }
}

/// Statements may use `copy` without importing it, unless the name stands for something else.
pub(super) fn copy_is_the_module(graph: &Graph) -> bool {
    let is_module = |id| graph.kind(id) == Kind::Module && graph.name(id) == "copy";
    graph.attr(ObjectId::NAMES, "copy").is_none_or(|value| value.as_object().is_some_and(is_module))
}

impl Operand {
    fn build(&self, graph: &mut Graph) -> Value {
        match self {
            Operand::Plain(Tag::None, _) => Value::NONE,
            Operand::Plain(tag @ (Tag::False | Tag::True), _) => Value::bool(*tag == Tag::True),
            Operand::Plain(tag, text) => graph.add_text(*tag, text),
            Operand::Stored(value) => *value,
            Operand::Copy { original, objects, deep } => plain_copy::copy(graph, *original, objects, *deep),
            Operand::Container(kind, entries) => {
                let id = graph.add_object(*kind);
                let slot =
                    |(key, value): &(Operand, Operand)| Slot { key: key.build(graph), value: value.build(graph) };
                let slots: Vec<Slot> = entries.iter().map(slot).collect();
                graph.set_slots(id, Part::Items, &slots);
                id.into()
            }
        }
    }
}

impl PlainEdit {
    /// The objects of which it makes shallow copies.
    pub fn copied(&self) -> Vec<ObjectId> {
        let (mut pending, mut copied): (Vec<&Operand>, _) = (self.value.iter().collect(), Vec::new());
        while let Some(operand) = pending.pop() {
            match operand {
                Operand::Container(_, entries) => pending.extend(entries.iter().map(|(_, value)| value)),
                Operand::Copy { objects, deep: false, .. } => copied.extend(objects),
                _ => {}
            }
        }
        copied
    }

    /// Adds the new objects and returns the patch, not yet applied; or the error that Python would raise.
    pub fn carry_out(self, graph: &mut Graph) -> Result<Patch, StepError> {
        let part = if self.holder == ObjectId::NAMES { Part::Attrs } else { Part::Items };
        let (first_new, length) = (graph.object_count(), graph.slots(self.holder, part).len());
        let old = self.index.map(|index| graph.slots(self.holder, part)[index]);
        let new = match (old, &self.value) {
            (None, _) if graph.kind(self.holder) == Kind::List => {
                return Err(StepError::new("IndexError", "list assignment index out of range"));
            }
            (None, None) => {
                let key = self.key.build(graph);
                return Err(StepError::new("KeyError", graph.repr(key)));
            }
            (_, None) => None,
            (_, Some(value)) => {
                Some(Slot { value: value.build(graph), key: old.map_or_else(|| self.key.build(graph), |old| old.key) })
            }
        };
        let mut patch = Patch { created: graph.ids().skip(first_new).collect(), changes: Vec::new() };
        if !old.zip(new).is_some_and(|(old, new)| graph.same_slot(&old, &new)) {
            let (at, removed, inserted) = (self.index.unwrap_or(length), Vec::from_iter(old), Vec::from_iter(new));
            patch.changes.push(Change { object: self.holder, edit: Edit::Splice { part, at, removed, inserted } });
        }
        Ok(patch)
    }
}
