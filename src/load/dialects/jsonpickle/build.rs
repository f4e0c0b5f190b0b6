//! Turns each tagged object into what it stands for, contents first.

use rustc_hash::{FxHashMap, FxHashSet};

use super::count::Count;
use super::labels;
use super::shape::Shape;
use crate::graph::python_text::{push_bytes_repr, str_repr};
use crate::graph::{Detail, Graph, Kind, ObjectId, Slot, Tag, Value};
use crate::load::bare_classes::{BareClasses, bare_detail};
use crate::load::dialects::rewrite::Rewrite;
use crate::load::tree::Json;

/// A state dict that many objects share is copied into each as attributes only up to this size.
const SHARED_STATE: usize = 256;

/// Tags whose values have no better place than an attribute, and its name.
const KEPT_TAGS: [(&str, &str); 6] = [
    ("py/newargs", "__newargs__"),
    ("py/newargsex", "__newargs_ex__"),
    ("py/initargs", "__initargs__"),
    ("py/iterator", "__remaining__"),
    ("py/property", "__properties__"),
    ("py/default_factory", "default_factory"),
];

/// What an object is to become.
struct Parts {
    kind: Kind,
    class: Option<ObjectId>,
    attrs: Vec<Slot>,
    items: Vec<Slot>,
    detail: Option<Detail>,
}

impl Parts {
    fn new(kind: Kind, class: Option<ObjectId>) -> Parts {
        Parts { kind, class, attrs: Vec::new(), items: Vec::new(), detail: None }
    }

    fn labelled(class: Option<ObjectId>, label: String) -> Parts {
        let detail = Detail { label, immutable: true, ..Detail::default() };
        Parts { detail: Some(detail), ..Parts::new(Kind::Opaque, class) }
    }
}

struct Builder<'r> {
    rewrite: &'r mut Rewrite,
    classes: BareClasses,
    functions: FxHashMap<String, ObjectId>,
    /// The targets of `py/id`s.
    shared: FxHashSet<ObjectId>,
}

pub fn build(rewrite: &mut Rewrite, count: &Count) {
    // No object that is still to be built may pass for a plain dict.
    for &(id, _) in &count.tagged {
        rewrite.tree.graph.set_kind(id, Kind::Opaque);
    }
    for &(id, target) in &count.links {
        match target {
            Some(target) => rewrite.replace(id, Value::reference(target)),
            None => rewrite.leave_unresolved(rewrite.tree.graph.items(id)[0].value),
        }
    }
    let shared = count.links.iter().filter_map(|&(_, target)| target).collect();
    let mut builder = Builder { rewrite, classes: BareClasses::default(), functions: FxHashMap::default(), shared };
    for &(id, shape) in &count.tagged {
        builder.build(id, shape);
    }
    // A target may itself have been replaced by now, as a complex number is by a plain value.
    for &(id, target) in &count.links {
        if let Some(target) = target {
            rewrite.replace(id, rewrite.replaced(target.into()).referred());
        }
    }
}

impl Builder<'_> {
    fn graph(&self) -> &Graph {
        &self.rewrite.tree.graph
    }

    fn build(&mut self, id: ObjectId, shape: Shape) {
        let parts = match shape {
            Shape::Members(kind, list) => {
                Some(Parts { items: self.graph().items(list).to_vec(), ..Parts::new(kind, None) })
            }
            Shape::Type(name) => {
                let class = self.class(&self.dotted(name));
                return self.rewrite.replace(id, class.into());
            }
            Shape::Function(name) => return self.function(id, name),
            Shape::Base64(text) | Shape::Base85(text) => {
                let decode = if let Shape::Base64(_) = shape { labels::base64 } else { labels::base85 };
                match decode(self.graph().text(text)) {
                    Some(bytes) => self.become_plain(id, Tag::Bytes, &bytes),
                    None => self.rewrite.tree.graph.set_kind(id, Kind::Dict),
                }
                None
            }
            Shape::Module(text) => Some(self.module(text)),
            Shape::Object(name) => self.object(id, &self.dotted(name)),
            Shape::Reduce(list) => Some(self.reduce(list)),
            Shape::List | Shape::Dict | Shape::Id(_) => None,
        };
        if let Some(Parts { kind, class, attrs, items, detail }) = parts {
            self.rewrite.recast(id, kind, &self.distinct(attrs), &items);
            self.rewrite.tree.graph.set_class(id, class);
            self.rewrite.tree.graph.set_detail(id, detail);
        }
    }

    fn distinct(&self, mut attrs: Vec<Slot>) -> Vec<Slot> {
        let mut seen = FxHashSet::with_capacity_and_hasher(attrs.len(), Default::default());
        attrs.retain(|slot| seen.insert(self.graph().text(slot.key)));
        attrs
    }

    fn become_plain(&mut self, id: ObjectId, tag: Tag, text: &[u8]) {
        let value = self.rewrite.tree.graph.add_text(tag, text);
        self.rewrite.replace(id, value);
    }

    /// With the names of Python 2's modules brought up to date.
    fn dotted(&self, name: Value) -> String {
        let name = self.graph().text_lossy(name);
        match name.split_once('.') {
            Some(("__builtin__" | "exceptions", rest)) => format!("builtins.{rest}"),
            Some(("copy_reg", rest)) => format!("copyreg.{rest}"),
            _ => name.into_owned(),
        }
    }

    fn class(&mut self, name: &str) -> ObjectId {
        self.classes.named(&mut self.rewrite.tree.graph, name, |graph| graph.add_object(Kind::Class))
    }

    fn function(&mut self, id: ObjectId, name: Value) {
        let (name, graph) = (self.dotted(name), &mut self.rewrite.tree.graph);
        let function = *self.functions.entry(name).or_insert_with_key(|name| {
            let function = graph.add_object(Kind::Function);
            graph.set_detail(function, Some(Detail { leaf: true, bare: false, ..bare_detail(name) }));
            function
        });
        self.rewrite.replace(id, function.into());
    }

    /// `os/os` is a module. Any other `module/text` is an expression, which is only shown.
    fn module(&self, text: Value) -> Parts {
        let text = self.graph().text_lossy(text);
        let (kind, detail) = match text.split_once('/').unwrap_or((&text, &text)) {
            (module, name) if module == name => {
                (Kind::Module, Detail { name: name.to_owned(), leaf: true, ..Detail::default() })
            }
            (_, label) => (Kind::Opaque, Detail { label: label.to_owned(), transient: true, ..Detail::default() }),
        };
        Parts { detail: Some(detail), ..Parts::new(kind, None) }
    }

    fn attr(&mut self, name: &str, value: Value) -> Slot {
        Slot { key: self.rewrite.tree.graph.add_str(name), value }
    }

    /// The members of a tuple or list that is written out here.
    fn members(&self, value: Value) -> Option<Vec<Value>> {
        let graph = self.graph();
        let id = value.as_object().filter(|&id| graph.kind(id).is_sequence() && graph.class(id).is_none())?;
        Some(graph.items(id).iter().map(|slot| slot.value).collect())
    }

    fn resolved(&self, values: &[Value]) -> Vec<Value> {
        values.iter().map(|&value| self.rewrite.replaced(value)).collect()
    }

    /// State is a dict of attributes, or a pair of such dicts for `__dict__` and slots, or anything at all.
    fn add_state(&mut self, state: Value, attrs: &mut Vec<Slot>) {
        let pair =
            self.members(state).filter(|pair| pair.len() == 2 && self.graph().of_kind(state, Kind::Tuple).is_some());
        let parts = self.resolved(&pair.unwrap_or_else(|| vec![state]));
        let parts = parts.into_iter().filter(|part| part.tag() != Tag::None);
        let graph = self.graph();
        let attribute_dict = |part: Value| {
            let dict = part.as_object().filter(|&id| graph.is_plain(id, Kind::Dict))?;
            let is_cheap = !part.is_reference() || graph.items(dict).len() <= SHARED_STATE;
            (is_cheap && graph.items(dict).iter().all(|slot| slot.key.tag() == Tag::Str)).then_some(dict)
        };
        let Some(dicts) = parts.map(attribute_dict).collect::<Option<Vec<_>>>() else {
            return attrs.push(self.attr("__state__", state));
        };
        for dict in dicts {
            attrs.extend_from_slice(self.graph().items(dict));
            if self.shared.contains(&dict) {
                attrs.push(self.attr("__dict__", dict.into()));
            }
        }
    }

    fn object(&mut self, id: ObjectId, name: &str) -> Option<Parts> {
        let new_args = self.graph().member(id, "py/newargs").and_then(|arguments| self.members(arguments));
        if name == "builtins.complex"
            && let Some(text) = new_args.as_ref().and_then(|parts| labels::complex(self.graph(), parts))
        {
            self.become_plain(id, Tag::Complex, text.as_bytes());
            return None;
        }
        let class = Some(self.class(name));
        if let Some(parts) = self.standard_value(id, name, class) {
            return Some(parts);
        }
        let graph = self.graph();
        let fields = graph.items(id).to_vec();
        let sequence = graph.list_member(id, "py/seq");
        let is_mapping = matches!(name, "collections.defaultdict" | "collections.OrderedDict" | "collections.Counter")
            || fields.iter().any(|slot| graph.string(slot.key).is_none_or(|key| key == b"__dict__"));
        let mut parts = match sequence.filter(|_| !is_mapping) {
            Some(list) => {
                let kind = if new_args.is_some() { Kind::Tuple } else { Kind::List };
                Parts { items: graph.items(list).to_vec(), ..Parts::new(kind, class) }
            }
            None => Parts::new(if is_mapping { Kind::Dict } else { Kind::Instance }, class),
        };
        for field in fields {
            self.add_field(field, &mut parts);
        }
        if let Some(label) = labels::handled_value(self.graph(), id, name, |value| self.rewrite.replaced(value)) {
            return Some(Parts { attrs: parts.attrs, ..Parts::labelled(class, label) });
        }
        if name == "collections.defaultdict" {
            parts.attrs.push(self.attr("default_factory", Value::NONE));
        }
        Some(parts)
    }

    fn add_field(&mut self, field: Slot, parts: &mut Parts) {
        let key = self.graph().string(field.key).unwrap_or_default();
        match (key, parts.kind) {
            (b"py/object", _) | (b"py/seq", Kind::List | Kind::Tuple) | (b"py/newargs", Kind::Tuple) => {}
            (b"py/state" | b"__dict__", _) => self.add_state(field.value, &mut parts.attrs),
            (b"default_factory", _) if field.value.as_object().is_some() => parts.attrs.push(field),
            _ => match KEPT_TAGS.iter().find(|(tag, _)| tag.as_bytes() == key) {
                Some((_, name)) => parts.attrs.push(self.attr(name, field.value)),
                None if parts.kind == Kind::Dict => parts.items.push(field),
                None => parts.attrs.push(field),
            },
        }
    }

    /// The objects for which jsonpickle has a handler of its own.
    fn standard_value(&mut self, id: ObjectId, name: &str, class: Option<ObjectId>) -> Option<Parts> {
        let graph = self.graph();
        match name {
            "uuid.UUID" => Some(Parts::labelled(class, labels::uuid(graph.string_member(id, "hex")?)?)),
            "re.Pattern" if graph.items(id).len() == 2 => {
                Some(Parts::labelled(class, format!("re.compile({})", str_repr(graph.string_member(id, "pattern")?))))
            }
            "builtins.bytearray" => {
                let bytes = graph.items(graph.list_member(id, "py/seq")?).iter();
                let bytes =
                    bytes.map(|slot| u8::try_from(graph.natural(slot.value)?).ok()).collect::<Option<Vec<_>>>()?;
                let mut label = "bytearray(".to_owned();
                push_bytes_repr(&mut label, &bytes);
                let detail = Detail { label: label + ")", ..Detail::default() };
                Some(Parts { detail: Some(detail), ..Parts::new(Kind::Opaque, class) })
            }
            "datetime.date" | "datetime.time" | "datetime.datetime" => {
                let arguments = self.members(*self.members(graph.member(id, "__reduce__")?)?.get(1)?)?;
                let zone = arguments.get(1).map(|&zone| self.rewrite.replaced(zone));
                let zone_label = zone.map(|zone| labels::argument(graph, zone).unwrap_or_else(|| "...".to_owned()));
                let packed = labels::base64(graph.string(*arguments.first()?)?)?;
                let mut parts = Parts::labelled(class, labels::moment(name, &packed, zone_label)?);
                parts.attrs.extend(arguments.get(1).map(|&zone| self.attr("tzinfo", zone)));
                Some(parts)
            }
            _ => None,
        }
    }

    /// The dotted name of a class or function.
    fn name_of(&self, value: Value) -> String {
        let code = value.as_object().filter(|&id| matches!(self.graph().kind(id), Kind::Class | Kind::Function));
        let detail = code.and_then(|id| self.graph().detail(id));
        detail.map_or_else(|| self.graph().preview(value, 20), |detail| format!("{}.{}", detail.module, detail.name))
    }

    fn reduce(&mut self, list: ObjectId) -> Parts {
        let part = |index: usize| self.graph().items(list).get(index).map_or(Value::NONE, |slot| slot.value);
        let [callable, written_arguments, state, elements, entries] = [0, 1, 2, 3, 4].map(part);
        let callable = self.rewrite.replaced(callable);
        let name = self.name_of(callable);
        let arguments = self.members(written_arguments).unwrap_or_default();
        let makes_argument =
            matches!(&name[..], "'py/newobj'" | "copyreg._reconstructor" | "copyreg.__newobj__" | "builtins.getattr");
        let class = if makes_argument { self.resolved(&arguments).first().copied() } else { Some(callable) };
        let class = class.and_then(|class| self.graph().of_kind(class, Kind::Class));
        let is_bare_call = [state, elements, entries].iter().all(|part| part.tag() == Tag::None);
        if let Some(label) = labels::call(self.graph(), &name, &self.resolved(&arguments)).filter(|_| is_bare_call) {
            let class = class.or_else(|| Some(self.class(name.strip_suffix("._unpickle")?)));
            return Parts::labelled(class, label);
        }
        let mut parts = self.container(&name, class, &arguments).unwrap_or_else(|| {
            let mut parts = Parts::new(Kind::Instance, class);
            if let Some(label) =
                class.filter(|_| is_bare_call).and_then(|class| self.member_label(&name, class, &arguments))
            {
                parts = Parts::labelled(class, label);
            }
            parts.attrs.extend(class.is_none().then(|| self.attr("callable", callable)));
            let is_empty = self.members(written_arguments).is_some()
                && arguments.len() <= usize::from(makes_argument && class.is_some());
            parts.attrs.extend((!is_empty).then(|| self.attr("args", written_arguments)));
            parts
        });
        self.add_state(state, &mut parts.attrs);
        self.add_items(elements, entries, &mut parts);
        parts
    }

    /// A class called with one plain value, or asked for an attribute, is how an enum member is written.
    fn member_label(&self, callable: &str, class: ObjectId, arguments: &[Value]) -> Option<String> {
        let graph = self.graph();
        match *arguments {
            [_, name] if callable == "builtins.getattr" => {
                Some(format!("{}.{}", graph.name(class), graph.text_lossy(name)))
            }
            [value] if value.as_object().is_none() => Some(format!("{}({})", graph.name(class), graph.repr(value))),
            _ => None,
        }
    }

    fn container(&self, name: &str, class: Option<ObjectId>, arguments: &[Value]) -> Option<Parts> {
        let graph = self.graph();
        let elements = |value| Some(self.members(value)?.into_iter().map(Slot::element).collect());
        let (kind, class, items) = match (name, arguments) {
            ("builtins.frozenset", &[members]) => (Kind::FrozenSet, None, elements(members)?),
            ("builtins.set", &[members]) => (Kind::Set, None, elements(members)?),
            ("collections.deque", []) => (Kind::List, class, Vec::new()),
            ("collections.deque", &[members] | &[members, _]) => (Kind::List, class, elements(members)?),
            ("collections.OrderedDict", []) => (Kind::Dict, class, Vec::new()),
            ("collections.OrderedDict", &[pairs]) => (Kind::Dict, class, self.pairs(pairs)?),
            ("collections.Counter", &[counts]) => {
                let counts =
                    graph.of_kind(counts, Kind::Dict).filter(|_| graph.same(self.rewrite.replaced(counts), counts))?;
                (Kind::Dict, class, graph.items(counts).to_vec())
            }
            _ => return None,
        };
        let limit = arguments.get(1).filter(|limit| limit.tag() == Tag::Int);
        let detail =
            limit.map(|&limit| Detail { facts: vec![("maxlen".to_owned(), graph.repr(limit))], ..Detail::default() });
        Some(Parts { items, detail, ..Parts::new(kind, class) })
    }

    fn pairs(&self, pairs: Value) -> Option<Vec<Slot>> {
        let slot = |pair| if let [key, value] = self.members(pair)?[..] { Some(Slot { key, value }) } else { None };
        self.members(pairs)?.into_iter().map(slot).collect()
    }

    /// The fourth and fifth parts of a `py/reduce`. What does not fit the object stays in view as an attribute.
    fn add_items(&mut self, elements: Value, entries: Value, parts: &mut Parts) {
        let listed = self.members(elements).map(|values| values.into_iter().map(Slot::element).collect());
        let both =
            [(Kind::List, "__items__", elements, listed), (Kind::Dict, "__entries__", entries, self.pairs(entries))];
        for (kind, name, written, slots) in both {
            match slots {
                Some(slots) if parts.kind == kind || (parts.kind == Kind::Instance && parts.class.is_some()) => {
                    parts.kind = kind;
                    parts.items.extend(slots);
                }
                _ if written.tag() == Tag::None => {}
                _ => parts.attrs.push(self.attr(name, written)),
            }
        }
    }
}
