//! Repeats the writer's count of values, which `py/id` refers to, and judges how well a way of counting fits.

use rustc_hash::{FxHashMap, FxHashSet};

use super::shape::{Shape, shape};
use super::unpack::Unpacked;
use crate::graph::{Graph, Kind, ObjectId, Slot, Value};
use crate::load::tree::Json;

/// The points for one reference that is clearly out of place.
pub const MISFIT: usize = 2;

/// Releases differ in what they count, and a file does not name its release.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Counting {
    /// From 3.0.2.
    Everything,
    /// 1.5.1, and 2.0 to 3.0.1: all but the `__dict__` of a dict subclass.
    WithoutSubclassDicts,
    /// The rest of 1.x, and earlier.
    WithoutDicts,
}

/// Where a value stands: the class of the nearest instance, its attribute or key, and the lists in between.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Position<'g> {
    class: &'g [u8],
    key: &'g [u8],
    lists: u8,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Value,
    /// A dict key or a set member.
    Hashed,
    /// State or arguments, made for the occasion and so hardly ever shared.
    Internal,
    /// The `__dict__` of a dict subclass.
    SubclassDict,
    /// A list or dict that is only syntax, and how many more levels are.
    Syntax(u8),
    /// A tagged object whose contents have all been visited.
    Done,
    /// A value with a count of its own, whose contents have all been visited.
    EndOfDocument,
}

#[derive(Clone, Copy)]
struct Visit<'g> {
    id: ObjectId,
    role: Role,
    position: Position<'g>,
}

#[derive(Clone, Copy)]
struct Counted<'g> {
    visit: Visit<'g>,
    /// Whether it is a list or a dict.
    is_plain: bool,
    type_name: &'g [u8],
}

#[derive(Default)]
pub struct Count {
    /// Each `py/id`, and what it means.
    pub links: Vec<(ObjectId, Option<ObjectId>)>,
    /// Every other object with a tag, each after what it holds.
    pub tagged: Vec<(ObjectId, Shape)>,
    /// References to an index not yet assigned, to a list or dict as a key, or at odds with a namedtuple.
    pub impossible: usize,
    /// Points against the count for references whose type is not that of other values in like positions.
    pub misfits: usize,
    pub has_subclass_dict: bool,
    pub among_instances: AmongInstances,
}

/// Of the references that stand where all the values written out are instances of one class:
#[derive(Default)]
pub struct AmongInstances {
    /// How many give an instance of that class.
    pub alike: usize,
    /// How many give a list or a dict.
    pub plain: usize,
    pub total: usize,
    /// What they lead to.
    pub targets: FxHashSet<ObjectId>,
}

struct Counter<'g> {
    graph: &'g Graph,
    unpacked: &'g Unpacked,
    counting: Counting,
    count: Count,
    pending: Vec<Visit<'g>>,
    /// The type of what is written out at each position; None where that varies.
    types: FxHashMap<Position<'g>, Option<&'g [u8]>>,
    /// Where each reference stands, and the value that it means.
    followed: Vec<(Position<'g>, Counted<'g>)>,
}

pub fn count(graph: &Graph, documents: &[ObjectId], unpacked: &Unpacked, counting: Counting) -> Count {
    let mut counter = Counter {
        graph,
        unpacked,
        counting,
        count: Count::default(),
        pending: Vec::new(),
        types: FxHashMap::default(),
        followed: Vec::new(),
    };
    for &root in documents {
        counter.document(root);
    }
    counter.judge_instances();
    counter.judge_types();
    counter.judge_namedtuples();
    counter.count
}

/// A namedtuple lists its members twice: as the arguments that make it, and as a sequence.
fn namedtuple_members(graph: &Graph, id: ObjectId) -> Option<(&[Slot], &[Slot])> {
    let sequence = graph.items(graph.list_member(id, "py/seq")?);
    let arguments = graph.items(graph.list_member(graph.member(id, "py/newargs")?.as_object()?, "py/tuple")?);
    (arguments.len() == sequence.len()).then_some((arguments, sequence))
}

fn type_name(graph: &Graph, shape: Shape) -> &[u8] {
    match shape {
        Shape::List => b"list",
        Shape::Dict => b"dict",
        Shape::Object(name) => graph.text(name),
        _ => b"",
    }
}

impl<'g> Counter<'g> {
    fn document(&mut self, root: ObjectId) {
        let mut table = Vec::new();
        let mut outer_tables = Vec::new();
        self.pending.push(Visit { id: root, role: Role::Value, position: Position::default() });
        while let Some(visit @ Visit { id, role, position }) = self.pending.pop() {
            let shape = shape(self.graph, id);
            if role == Role::Done {
                self.count.tagged.push((id, shape));
                continue;
            }
            if role == Role::EndOfDocument {
                table = outer_tables.pop().unwrap_or_default();
                continue;
            }
            if self.unpacked.inner_documents.contains(&id) {
                outer_tables.push(std::mem::take(&mut table));
                self.pending.push(Visit { role: Role::EndOfDocument, ..visit });
            }
            if let Shape::Id(index) = shape {
                self.link(visit, table.get(index).copied());
                continue;
            }
            let is_counted = match (shape, role) {
                (Shape::List | Shape::Dict, Role::Syntax(_)) => false,
                (Shape::List | Shape::Dict, _) if self.unpacked.uncounted.contains(&id) => false,
                (Shape::Dict, Role::SubclassDict) => self.counting == Counting::Everything,
                (Shape::Dict, _) => self.counting != Counting::WithoutDicts,
                (Shape::List | Shape::Object(_) | Shape::Reduce(_) | Shape::Module(_), _) => true,
                _ => false,
            };
            let name = type_name(self.graph, shape);
            let is_plain = matches!(shape, Shape::List | Shape::Dict);
            table.extend(is_counted.then_some(Counted { visit, is_plain, type_name: name }));
            self.pending.extend((!is_plain).then_some(Visit { role: Role::Done, ..visit }));
            self.count.has_subclass_dict |= role == Role::SubclassDict;
            if matches!(role, Role::Value | Role::Hashed) {
                let known = self.types.entry(position).or_insert(Some(name));
                *known = known.filter(|&known| known == name);
            }
            let first = self.pending.len();
            self.push_contents(visit, shape);
            self.pending[first..].reverse();
        }
    }

    fn link(&mut self, Visit { id, role, position }: Visit<'g>, target: Option<Counted<'g>>) {
        let target = target.filter(|target| !(target.is_plain && role == Role::Hashed));
        self.count.links.push((id, target.map(|target| target.visit.id)));
        let is_internal = |role| matches!(role, Role::Internal | Role::SubclassDict);
        match target {
            None => self.count.impossible += 1,
            Some(_) if is_internal(role) => {}
            Some(target) if target.is_plain && is_internal(target.visit.role) => self.count.misfits += MISFIT,
            Some(target) => self.followed.push((position, target)),
        }
    }

    fn judge_instances(&mut self) {
        for (position, target) in &self.followed {
            if let Some(&Some(class)) =
                self.types.get(position).filter(|name| !matches!(name, Some(b"" | b"list" | b"dict")))
            {
                let tally = &mut self.count.among_instances;
                tally.total += 1;
                tally.targets.insert(target.visit.id);
                tally.alike += usize::from(target.type_name == class);
                tally.plain += usize::from(target.is_plain);
            }
        }
    }

    fn judge_types(&mut self) {
        for &(position, Counted { visit: target, is_plain, type_name: found }) in &self.followed {
            let Some(expected) = *self.types.entry(position).or_insert(Some(found)) else { continue };
            // A list outside any instance often mixes lists and dicts with other things, so it says little.
            let is_loose = position.class.is_empty() && position.lists > 0 && matches!(expected, b"list" | b"dict");
            self.count.misfits += match (expected == found, is_loose) {
                (false, false) => MISFIT,
                (false, true) => 1,
                // A list that instances share tends to be the same attribute of each.
                (true, _) => usize::from(is_plain && !position.class.is_empty() && position.key != target.position.key),
            };
        }
    }

    fn judge_namedtuples(&mut self) {
        let graph = self.graph;
        let pairs = self.count.tagged.iter().filter_map(|&(id, _)| namedtuple_members(graph, id));
        let pairs = pairs.flat_map(|(arguments, sequence)| arguments.iter().zip(sequence));
        let mut pairs =
            pairs.filter_map(|(first, again)| first.value.as_object().zip(again.value.as_object())).peekable();
        if pairs.peek().is_none() {
            return;
        }
        let links: FxHashMap<_, _> = self.count.links.iter().filter_map(|&(id, target)| Some((id, target?))).collect();
        let differs = |(first, again): &(ObjectId, ObjectId)| {
            // Any other subclass of tuple has one argument, the tuple of all its members.
            !matches!(shape(graph, *first), Shape::Members(..))
                && links.get(again).is_some_and(|target| target != links.get(first).unwrap_or(first))
        };
        self.count.impossible += pairs.filter(differs).count();
    }

    fn push(&mut self, value: Value, role: Role, position: Position<'g>) {
        self.pending.extend(value.as_object().map(|id| Visit { id, role, position }));
    }

    fn push_elements(&mut self, list: ObjectId, role: Role, position: Position<'g>) {
        for slot in self.graph.items(list) {
            self.push(slot.value, role, position);
        }
    }

    fn push_contents(&mut self, Visit { id, role, position }: Visit<'g>, shape: Shape) {
        let graph = self.graph;
        let deeper = Position { lists: position.lists.saturating_add(1), ..position };
        let within = match role {
            Role::Syntax(levels @ 1..) => Role::Syntax(levels - 1),
            _ => Role::Value,
        };
        match shape {
            Shape::List => self.push_elements(id, within, deeper),
            Shape::Members(kind, list) => {
                let role = if kind == Kind::Set || role == Role::Hashed { Role::Hashed } else { Role::Value };
                self.push_elements(list, role, deeper);
            }
            Shape::Dict => {
                for slot in graph.items(id) {
                    self.push_entry(slot, within, position.class);
                }
            }
            Shape::Object(_) | Shape::Reduce(_) => {
                let class = if let Shape::Object(name) = shape { graph.text(name) } else { b"" };
                for slot in graph.items(id) {
                    self.push_field(slot, class);
                }
            }
            _ => {}
        }
    }

    fn push_entry(&mut self, slot: &Slot, role: Role, class: &'g [u8]) {
        self.push(slot.key, Role::Hashed, Position { class, key: b"json://", lists: 0 });
        self.push(slot.value, role, Position { class, key: self.graph.text(slot.key), lists: 0 });
    }

    fn push_field(&mut self, slot: &Slot, class: &'g [u8]) {
        let graph = self.graph;
        let role = match graph.text(slot.key) {
            b"py/reduce" => {
                if let Some(parts) = graph.of_kind(slot.value, Kind::List) {
                    self.push_elements(parts, Role::Internal, Position { class, key: b"py/reduce", lists: 0 });
                }
                return;
            }
            b"py/seq" | b"py/newargsex" | b"py/iterator" => Role::Syntax(0),
            b"py/property" => Role::Syntax(u8::MAX),
            b"__reduce__" if class.starts_with(b"datetime.") => Role::Syntax(1),
            b"py/state" => Role::Internal,
            b"__dict__" => Role::SubclassDict,
            _ => Role::Value,
        };
        self.push_entry(slot, role, class);
    }
}
