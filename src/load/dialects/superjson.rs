//! superjson: `json` is the data as a plain tree, and `meta` gives paths to its special types and its shared objects.

use rustc_hash::{FxHashMap, FxHashSet};

use super::javascript::JavaScript;
use super::rewrite::Rewrite;
use crate::graph::{Graph, Kind, ObjectId, Part, Slot, Tag, Value};
use crate::load::tree::{Json, Tree, decimal_index};

const EQUALITIES: &str = "referentialEqualities";

/// A dict with more keys than this gets an index when a path first enters it.
const SEARCHED_KEYS: usize = 16;

/// Whether every top-level value is an envelope, and some have annotations.
pub fn fits(tree: &Tree) -> bool {
    let graph = &tree.graph;
    let Some(first) = tree.root.as_object() else { return false };
    if !tree.is_sequence && !is_envelope(graph, first) {
        return false;
    }
    let documents = tree.documents();
    let is_annotated = |&id: &ObjectId| annotation(graph, id, "values").or(annotation(graph, id, EQUALITIES)).is_some();
    documents.iter().all(|&id| is_envelope(graph, id)) && documents.iter().any(is_annotated)
}

fn is_envelope(graph: &Graph, id: ObjectId) -> bool {
    let is_meta_entry = |slot: &Slot| match graph.text(slot.key) {
        b"values" | b"referentialEqualities" => slot.value.as_object().is_some(),
        key => key == b"v",
    };
    let is_meta =
        |meta: Value| graph.of_kind(meta, Kind::Dict).is_some_and(|id| graph.items(id).iter().all(is_meta_entry));
    match graph.items(id).len() {
        1 => graph.member(id, "json").is_some(),
        2 => graph.member(id, "json").is_some() && graph.member(id, "meta").is_some_and(is_meta),
        _ => false,
    }
}

fn annotation(graph: &Graph, envelope: ObjectId, key: &str) -> Option<ObjectId> {
    graph.member(graph.member(envelope, "meta")?.as_object()?, key)?.as_object()
}

/// A slot of the tree.
#[derive(Clone, Copy)]
struct Place {
    holder: ObjectId,
    index: usize,
}

impl Place {
    fn value(self, graph: &Graph) -> Value {
        graph.items(self.holder)[self.index].value
    }

    fn set(self, graph: &mut Graph, value: Value) {
        graph.slots_mut(self.holder, Part::Items)[self.index].value = value;
    }
}

/// `"Date"`, or `["class", "User"]`.
struct Type {
    family: Vec<u8>,
    name: Vec<u8>,
}

/// What `meta` says, with its paths followed. That is done first, as they are paths through the tree as written.
#[derive(Default)]
struct Annotations {
    types: Vec<(Place, Type)>,
    /// Each group of places holds one object, which is defined at the first of them.
    groups: Vec<Vec<Place>>,
    /// The paths that lead nowhere.
    lost: Vec<Value>,
}

pub fn read(rewrite: &mut Rewrite) {
    let mut javascript = JavaScript::new(rewrite);
    let mut envelopes = javascript.rewrite.tree.documents();
    let count = envelopes.len();
    envelopes.retain(|&id| is_envelope(javascript.graph(), id));
    if envelopes.len() < count {
        let note = "A superjson file has only the keys json and meta. What has others stayed as it is.";
        javascript.rewrite.notes.push(note.to_owned());
    }
    for envelope in envelopes {
        read_envelope(&mut javascript, envelope);
    }
}

fn read_envelope(javascript: &mut JavaScript<'_>, envelope: ObjectId) {
    let graph = javascript.graph();
    let index = usize::from(graph.text(graph.items(envelope)[0].key) != b"json");
    let root = Place { holder: envelope, index };
    let Annotations { types, groups, lost } = PathReader::new(graph, envelope).annotations(root);
    for path in lost {
        javascript.rewrite.leave_unresolved(path);
    }
    // Containers are recast last, since that moves their slots.
    let mut containers = Vec::new();
    let mut typed = FxHashSet::default();
    for (place, written_type) in types.into_iter().filter(|(place, _)| typed.insert((place.holder, place.index))) {
        let value = place.value(javascript.graph());
        if let Some(id) = value.as_object() {
            containers.push((id, written_type));
        } else if let Some(value) = typed_value(javascript, value, &written_type) {
            place.set(javascript.graph_mut(), value);
        }
    }
    for group in groups {
        let shared = group[0].value(javascript.graph());
        for place in &group[1..] {
            // A place that is listed twice must not turn the definition into a reference.
            if (place.holder, place.index) != (group[0].holder, group[0].index) {
                place.set(javascript.graph_mut(), shared.referred());
            }
        }
    }
    let data = root.value(javascript.graph());
    for (id, written_type) in containers {
        make_container(javascript, id, &written_type);
    }
    javascript.rewrite.replace(envelope, data);
}

fn typed_value(javascript: &mut JavaScript<'_>, value: Value, written_type: &Type) -> Option<Value> {
    let text = javascript.graph().string(value)?.to_vec();
    let class: &[u8] = match &written_type.family[..] {
        b"bigint" => return javascript.big_integer(value),
        b"number" => return javascript.special_number(&text),
        b"regexp" => b"RegExp",
        b"symbol" => b"Symbol",
        b"Date" | b"URL" => &written_type.family,
        b"custom" => &written_type.name,
        _ => return None,
    };
    let id = javascript.graph_mut().add_object(Kind::Opaque);
    javascript.make_value(id, class, &text);
    Some(id.into())
}

fn make_container(javascript: &mut JavaScript<'_>, id: ObjectId, written_type: &Type) {
    let graph = javascript.graph();
    let mut slots = graph.items(id).to_vec();
    match (&written_type.family[..], graph.kind(id)) {
        (b"set", Kind::List) => javascript.make_set(id, &slots),
        (b"map", Kind::List) => {
            let entry = |pair: &Slot| match graph.items(graph.of_kind(pair.value, Kind::List)?) {
                [key, value] if !pair.value.is_reference() => Some(Slot { key: key.value, value: value.value }),
                _ => None,
            };
            if let Some(entries) = slots.iter().map(entry).collect::<Option<Vec<_>>>() {
                javascript.make_map(id, &entries);
            }
        }
        (b"class", Kind::Dict) => javascript.make_instance(id, &written_type.name, &slots),
        (b"Error", Kind::Dict) => javascript.make_instance(id, b"Error", &slots),
        (b"typed-array", Kind::List) => {
            for slot in slots.iter_mut().filter(|slot| slot.value.tag() == Tag::Str) {
                let text = javascript.graph().text(slot.value).to_vec();
                let number = javascript.special_number(&text).or_else(|| javascript.big_integer(slot.value));
                slot.value = number.unwrap_or(slot.value);
            }
            javascript.graph_mut().set_slots(id, Part::Items, &slots);
            javascript.state_type(id, &String::from_utf8_lossy(&written_type.name));
        }
        (b"custom", _) => javascript.state_type(id, &String::from_utf8_lossy(&written_type.name)),
        _ => {}
    }
}

struct PathReader<'g> {
    graph: &'g Graph,
    envelope: ObjectId,
    /// Before `"v": 1`, a backslash escaped only a dot, and not another backslash.
    escapes_backslashes: bool,
    indexes: FxHashMap<ObjectId, FxHashMap<&'g [u8], usize>>,
    /// The objects that some path has passed through.
    entered: FxHashSet<ObjectId>,
    found: Annotations,
}

impl<'g> PathReader<'g> {
    fn new(graph: &'g Graph, envelope: ObjectId) -> PathReader<'g> {
        let meta = graph.member(envelope, "meta").and_then(Value::as_object);
        PathReader {
            graph,
            envelope,
            escapes_backslashes: meta.is_some_and(|meta| graph.member(meta, "v").is_some()),
            indexes: FxHashMap::default(),
            entered: FxHashSet::default(),
            found: Annotations::default(),
        }
    }

    fn annotations(mut self, root: Place) -> Annotations {
        if let Some(equalities) = annotation(self.graph, self.envelope, EQUALITIES) {
            self.read_equalities(root, equalities);
        }
        if let Some(values) = annotation(self.graph, self.envelope, "values") {
            self.read_types(root, values);
        }
        self.found
    }

    /// They are `{path: [paths]}`, or `[[paths], {path: [paths]}]` when the first paths lead to the root again.
    fn read_equalities(&mut self, root: Place, equalities: ObjectId) {
        let graph = self.graph;
        let mut by_path = Some(equalities);
        if graph.kind(equalities) == Kind::List {
            let parts = graph.items(equalities);
            if let Some(paths) = parts.first() {
                self.read_group(root, root, paths.value);
            }
            by_path = parts.get(1).and_then(|part| graph.of_kind(part.value, Kind::Dict));
        }
        for slot in by_path.map_or(&[][..], |dict| graph.items(dict)) {
            if let Some(first) = self.follow(root, slot.key) {
                self.read_group(root, first, slot.value);
            }
        }
        // An object may be written in full at several places, but only one of the copies has paths into it.
        for group in &mut self.found.groups {
            group.sort_by_key(|place| match place.value(graph).as_object() {
                Some(id) => (false, !self.entered.contains(&id), id.0),
                None => (place.value(graph).tag() == Tag::None, true, u32::MAX),
            });
        }
    }

    fn read_group(&mut self, root: Place, first: Place, paths: Value) {
        let graph = self.graph;
        let paths = graph.of_kind(paths, Kind::List).map_or(&[][..], |list| graph.items(list));
        let mut group = vec![first];
        group.extend(paths.iter().filter_map(|path| self.follow(root, path.value)));
        self.found.groups.push(group);
    }

    /// A tree of types is `[type]`, `[type, {path: tree}]` or `{path: tree}`.
    fn read_types(&mut self, root: Place, values: ObjectId) {
        let graph = self.graph;
        let mut pending = vec![(root, values)];
        while let Some((place, tree)) = pending.pop() {
            let mut children = Some(tree);
            if graph.kind(tree) == Kind::List {
                let parts = graph.items(tree);
                self.found.types.extend(parts.first().map(|first| (place, self.type_in(first.value))));
                children = parts.get(1).and_then(|part| graph.of_kind(part.value, Kind::Dict));
            }
            for slot in children.map_or(&[][..], |dict| graph.items(dict)) {
                pending.extend(self.follow(place, slot.key).zip(slot.value.as_object()));
            }
        }
    }

    fn type_in(&self, written: Value) -> Type {
        let text = |value| self.graph.text(value).to_vec();
        match written.as_object().map(|pair| self.graph.items(pair)) {
            Some([family, name]) => Type { family: text(family.value), name: text(name.value) },
            _ => Type { family: text(written), name: Vec::new() },
        }
    }

    fn follow(&mut self, start: Place, path: Value) -> Option<Place> {
        let steps = self.steps(self.graph.text(path));
        let end = steps.iter().try_fold(start, |place, step| self.child(place, step));
        if end.is_none() {
            self.found.lost.push(path);
        }
        end
    }

    fn steps(&self, mut path: &[u8]) -> Vec<Vec<u8>> {
        let mut steps = Vec::new();
        let mut step = Vec::new();
        while let Some((&byte, rest)) = path.split_first() {
            path = rest;
            match (byte, rest.first()) {
                (b'.', _) => steps.push(std::mem::take(&mut step)),
                (b'\\', Some(&next)) if next == b'.' || (next == b'\\' && self.escapes_backslashes) => {
                    step.push(next);
                    path = &rest[1..];
                }
                _ => step.push(byte),
            }
        }
        steps.push(step);
        steps
    }

    fn child(&mut self, place: Place, step: &[u8]) -> Option<Place> {
        let graph = self.graph;
        let holder = place.value(graph).as_object()?;
        self.entered.insert(holder);
        let slots = graph.items(holder);
        let mut keys = slots.iter().map(|slot| graph.text(slot.key));
        let index = if graph.kind(holder) == Kind::List {
            decimal_index(step).filter(|&index| index < slots.len())
        } else if slots.len() <= SEARCHED_KEYS {
            keys.position(|key| key == step)
        } else {
            self.indexes.entry(holder).or_insert_with(|| keys.zip(0..).collect()).get(step).copied()
        };
        Some(Place { holder, index: index? })
    }
}
