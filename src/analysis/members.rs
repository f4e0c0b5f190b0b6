//! What `object.name` can give, and where each name comes from. Contents (`object[key]`) are the object's items.

use rustc_hash::FxHashMap;

use crate::graph::python_text::{is_dunder, printable};
use crate::graph::{ClassMember, DescribedMember, Graph, Kind, ObjectId, Role, Stored, Value, Via, builtin_members};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Group {
    Attributes,
    ClassAttributes,
    /// Properties and other descriptors: reading one runs code.
    Properties,
    Methods,
}

#[derive(Clone, Debug)]
pub struct Member {
    /// As stored; pass it through `printable` to show it.
    pub name: Vec<u8>,
    pub group: Group,
    /// What is stored under the name, and the hops from the object to it. None for members of a library class.
    pub stored: Option<(Value, Vec<Via>)>,
    /// The parameters that a caller gives, in parentheses. Some when the member can be invoked.
    pub signature: Option<String>,
    pub doc: String,
    /// Where it comes from: `instance`, `property of Cart`, `non-data descriptor of Base`.
    pub origin: String,
    /// What it shadows, and what a callable is really named and bound to.
    pub notes: Vec<String>,
}

impl Member {
    pub fn is_dunder(&self) -> bool {
        is_dunder(&self.name)
    }
}

/// One member for each name, as Python's lookup would find it, grouped. Takes at most `limit` own attributes.
pub fn members(graph: &Graph, id: ObjectId, limit: usize) -> Vec<Member> {
    let is_class = graph.kind(id) == Kind::Class;
    let mut list = List { graph, id, members: Vec::new(), places: FxHashMap::default() };
    if is_class {
        list.add_from_mro(id, &[]);
    } else {
        let own = (0..).zip(graph.attrs(id).iter().take(limit));
        for (index, slot) in own.filter(|(_, slot)| !graph.is_intercepted(id, graph.text(slot.key))) {
            list.add_own(graph.text(slot.key), slot.value, index);
        }
    }
    for variable in graph.closure_variables(id) {
        list.add_closure_variable(variable.name.as_bytes(), variable.value, &variable.hops);
    }
    if let Some(class) = graph.class(id) {
        list.add_from_mro(class, &[Via::Class]);
    }
    for described in builtin_members(graph.kind(id)) {
        list.add_inherited(
            described.name.as_bytes(),
            ClassMember { owner: None, stored: Stored::Described(described) },
            &[],
        );
    }
    list.members.sort_by_key(|member| member.group);
    list.members
}

/// A sentence for each way in which the object may have members that cannot be listed without running code.
pub fn caveats(graph: &Graph, id: ObjectId) -> Vec<String> {
    let owner = |method: &str| Some(printable(graph.name(graph.find_in_type(id, method.as_bytes())?.owner?)));
    let mut caveats = Vec::new();
    if let Some(owner) = owner("__getattribute__").filter(|_| graph.overrides(id, "__getattribute__")) {
        caveats.push(format!("Every name goes through {owner}.__getattribute__, which may answer otherwise."));
    }
    caveats
        .extend(owner("__getattr__").map(|owner| format!("Any other name possibly comes from {owner}.__getattr__.")));
    if let Some(class) = graph.class(id).filter(|&class| graph.is_bare(class)) {
        caveats.push(format!(
            "Class {} is known by name only, so its methods are not listed.",
            printable(graph.name(class))
        ));
    }
    if let Some(detail) = graph.detail(id).filter(|detail| !detail.untracked.is_empty()) {
        caveats.push(format!("Not tracked: {}.", printable(&detail.untracked)));
    }
    if graph.is_leaf(id) {
        caveats.push("It belongs to a library, so not all its attributes are tracked until it is opened.".to_owned());
    }
    caveats
}

/// The parameters for calling the value itself, if it is known to be callable.
pub fn call_signature(graph: &Graph, value: Value) -> Option<String> {
    let id = value.as_object()?;
    let method =
        |member: Option<ClassMember<'_>>| member.map(|member| without_first(&stored_signature(graph, member.stored)));
    match graph.kind(id) {
        Kind::Function | Kind::StaticMethod => Some(stored_signature(graph, Stored::Attr(0, value))),
        Kind::Method => method(Some(ClassMember { owner: None, stored: Stored::Attr(0, value) })),
        Kind::Class => method(graph.find_in_class(id, b"__init__")).or_else(|| Some("(...)".to_owned())),
        _ => method(graph.find_in_type(id, b"__call__")),
    }
}

fn function_behind(graph: &Graph, value: Value) -> Option<ObjectId> {
    graph.function_behind(value.as_object()?)
}

fn stored_signature(graph: &Graph, stored: Stored<'_>) -> String {
    let signature = match stored {
        Stored::Attr(_, value) => function_behind(graph, value).and_then(|id| graph.detail(id)).map(|d| &d.signature),
        Stored::Described(described) => Some(&described.signature),
    };
    signature.filter(|text| !text.is_empty()).map_or("(...)".to_owned(), printable)
}

fn doc(graph: &Graph, value: Value) -> String {
    let documented = value.as_object().into_iter().chain(function_behind(graph, value));
    documented
        .filter_map(|id| graph.detail(id))
        .map(|detail| detail.doc.clone())
        .find(|doc| !doc.is_empty())
        .unwrap_or_default()
}

/// Drops `self` or `cls`, which binding fills in.
pub(super) fn without_first(signature: &str) -> String {
    let Some(inner) = signature.strip_prefix('(').filter(|inner| !inner.starts_with(['*', ')', '.'])) else {
        return signature.to_owned();
    };
    let mut depth = 0;
    let end = inner.find(|c| {
        depth += i32::from(c == '[') - i32::from(c == ']');
        depth == 0 && (c == ',' || c == ')')
    });
    format!("({}", inner[end.unwrap_or(0)..].trim_start_matches([',', ' ', '/']))
}

struct List<'g> {
    graph: &'g Graph,
    id: ObjectId,
    members: Vec<Member>,
    places: FxHashMap<&'g [u8], usize>,
}

impl<'g> List<'g> {
    fn push(&mut self, name: &'g [u8], member: Member) {
        self.places.insert(name, self.members.len());
        self.members.push(member);
    }

    fn add_own(&mut self, name: &'g [u8], value: Value, index: u32) {
        let graph = self.graph;
        let in_slot = graph.find_in_type(self.id, name).filter(|&member| graph.member_role(member) == Role::Slot);
        let origin = match (graph.kind(self.id), in_slot.and_then(|member| member.owner)) {
            (_, Some(owner)) => format!("instance, in a slot of {}", printable(graph.name(owner))),
            (Kind::Names, _) => "top-level name".to_owned(),
            (Kind::Frame, _) => "local".to_owned(),
            (Kind::Module, _) => "global".to_owned(),
            _ => "instance".to_owned(),
        };
        let (stored, notes) = (Some((value, vec![Via::Attr(index)])), self.identity_notes(name, value));
        let (signature, doc) = (call_signature(graph, value), doc(graph, value));
        self.push(
            name,
            Member { name: name.to_vec(), group: Group::Attributes, stored, signature, doc, origin, notes },
        );
    }

    fn add_closure_variable(&mut self, name: &[u8], value: Value, hops: &[Via]) {
        self.members.push(Member {
            name: name.to_vec(),
            group: Group::Attributes,
            stored: Some((value, hops.to_vec())),
            // It is no attribute, so a call cannot be written with its name.
            signature: None,
            doc: doc(self.graph, value),
            origin: "closure variable".to_owned(),
            notes: Vec::new(),
        });
    }

    fn add_from_mro(&mut self, class: ObjectId, to_class: &[Via]) {
        let graph = self.graph;
        for (position, owner) in (0u32..).zip(graph.mro(class)) {
            let to_owner: Vec<Via> = to_class.iter().copied().chain(position.checked_sub(1).map(Via::Item)).collect();
            let entry = |stored| ClassMember { owner: Some(owner), stored };
            for (index, slot) in graph.attrs(owner).iter().enumerate() {
                self.add_inherited(graph.text(slot.key), entry(Stored::Attr(index, slot.value)), &to_owner);
            }
            let described: &[DescribedMember] = graph.detail(owner).map_or(&[], |detail| &detail.members);
            for member in described.iter().filter(|member| graph.attr(owner, &member.name).is_none()) {
                self.add_inherited(member.name.as_bytes(), entry(Stored::Described(member)), &to_owner);
            }
        }
    }

    fn add_inherited(&mut self, name: &'g [u8], entry: ClassMember<'g>, to_owner: &[Via]) {
        let graph = self.graph;
        let role = graph.member_role(entry);
        let owner = printable(entry.owner.map_or(graph.kind(self.id).type_name(), |owner| graph.name(owner)));
        if let Some(&place) = self.places.get(name) {
            if role != Role::Slot && entry.owner.is_some() {
                self.members[place].notes.push(format!("shadows {owner}.{}", printable(name)));
            }
            return;
        }
        let (group, sort) = match role {
            Role::Value | Role::Disabled => (Group::ClassAttributes, "class attribute"),
            Role::Slot if graph.kind(self.id) == Kind::Class => (Group::Properties, "slot"),
            Role::Slot => (Group::Attributes, "unset slot"),
            Role::Method => (Group::Methods, "method"),
            Role::ClassMethod => (Group::Methods, "class method"),
            Role::StaticMethod => (Group::Methods, "static method"),
            Role::Property => (Group::Properties, "property"),
            Role::DataDescriptor => (Group::Properties, "data descriptor"),
            Role::NonDataDescriptor => (Group::Properties, "non-data descriptor"),
        };
        let (stored, doc, mut notes) = match entry.stored {
            Stored::Attr(index, value) => {
                let hops = [to_owner, &[Via::Attr(index as u32)]].concat();
                (Some((value, hops)), doc(graph, value), self.identity_notes(name, value))
            }
            Stored::Described(described) => (None, described.doc.clone(), Vec::new()),
        };
        if graph.kind(self.id) != Kind::Class && graph.attr_index(self.id, name).is_some() {
            notes.push("shadows the instance's own entry".to_owned());
        }
        let unbound = graph.kind(self.id) == Kind::Class && !to_owner.contains(&Via::Class) && entry.owner.is_some();
        let full = stored_signature(graph, entry.stored);
        let callable_value = stored.as_ref().and_then(|(value, _)| call_signature(graph, *value));
        let is_partial = |(value, _): &(Value, Vec<Via>)| graph.type_name(*value).ends_with("method");
        let (group, signature) = match role {
            Role::StaticMethod => (group, Some(full)),
            Role::Method if unbound => (group, Some(full)),
            Role::Method | Role::ClassMethod => (group, Some(without_first(&full))),
            // Descriptors such as `partialmethod`, and callable ones such as `lru_cache`, make methods.
            Role::NonDataDescriptor if callable_value.is_some() || stored.as_ref().is_some_and(is_partial) => {
                (Group::Methods, Some("(...)".to_owned()))
            }
            Role::Value => (group, callable_value),
            _ => (group, None),
        };
        let origin = format!("{sort} of {owner}");
        self.push(name, Member { name: name.to_vec(), group, stored, signature, doc, origin, notes });
    }

    fn identity_notes(&self, name: &[u8], value: Value) -> Vec<String> {
        let graph = self.graph;
        let own_name = function_behind(graph, value).map(|function| graph.name(function));
        let renamed =
            own_name.filter(|own| own.as_bytes() != name).map(|own| format!("its __name__ is {}", printable(own)));
        let receiver = value.as_object().and_then(|method| graph.attr(method, "__self__")?.as_object());
        let bound = receiver.filter(|&receiver| receiver != self.id).map(|id| format!("bound to {}", graph.title(id)));
        renamed.into_iter().chain(bound).collect()
    }
}
