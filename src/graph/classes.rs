//! Python's attribute lookup, worked out from the graph without running anything.

use super::arena::Graph;
use super::builtins::builtin_members;
use super::detail::{DescribedMember, Role};
use super::kind::Kind;
use super::value::{ObjectId, Tag, Value};

/// An entry of some class of an object's MRO.
#[derive(Clone, Copy, Debug)]
pub struct ClassMember<'g> {
    /// None for the built-in type of a plain container, and for `object`.
    pub owner: Option<ObjectId>,
    pub stored: Stored<'g>,
}

#[derive(Clone, Copy, Debug)]
pub enum Stored<'g> {
    /// The owner's attribute at this index.
    Attr(usize, Value),
    Described(&'g DescribedMember),
}

impl Graph {
    /// `__name__` of a class, function, module or frame.
    pub fn name(&self, id: ObjectId) -> &str {
        self.detail(id).map_or("", |detail| &detail.name)
    }

    pub fn qualname(&self, id: ObjectId) -> &str {
        self.detail(id).map_or("", |detail| if detail.qualname.is_empty() { &detail.name } else { &detail.qualname })
    }

    /// The name of the value's type. It is the user's text: pass it through `printable` before showing it.
    pub fn type_name(&self, value: Value) -> &str {
        match (value.as_object(), value.tag()) {
            (Some(id), _) => self.class(id).map_or(self.kind(id).type_name(), |class| self.name(class)),
            (_, Tag::False | Tag::True) => "bool",
            (_, Tag::Int) => "int",
            (_, Tag::Float) => "float",
            (_, Tag::Complex) => "complex",
            (_, Tag::Str) => "str",
            (_, Tag::Bytes) => "bytes",
            _ => "NoneType",
        }
    }

    pub fn is_leaf(&self, id: ObjectId) -> bool {
        self.detail(id).is_some_and(|detail| detail.leaf)
    }

    /// Whether it is a class known by name alone.
    pub fn is_bare(&self, id: ObjectId) -> bool {
        self.detail(id).is_some_and(|detail| detail.bare)
    }

    /// Whether this is exactly a built-in of that kind, and no subclass.
    pub fn is_plain(&self, id: ObjectId, kind: Kind) -> bool {
        self.kind(id) == kind && self.class(id).is_none()
    }

    /// Whether the object itself is data that can change, so that sharing it can surprise.
    pub fn is_mutable(&self, id: ObjectId) -> bool {
        let immutable = |id| self.detail(id).is_some_and(|detail| detail.immutable);
        match self.kind(id) {
            kind if kind.is_code() || kind.is_scope() => false,
            Kind::Tuple | Kind::FrozenSet => !self.attrs(id).is_empty(),
            _ => !immutable(id) && !self.class(id).is_some_and(immutable),
        }
    }

    /// The function that does the work of a method, a property or a `partial`; a function stands for itself.
    pub fn function_behind(&self, id: ObjectId) -> Option<ObjectId> {
        let inner = ["__func__", "fget", "func"].iter().find_map(|name| self.attr(id, name)?.as_object());
        [id].into_iter().chain(inner).find(|&id| self.kind(id) == Kind::Function)
    }

    /// The class and its ancestors, in lookup order.
    pub fn mro(&self, class: ObjectId) -> impl Iterator<Item = ObjectId> {
        let ancestors = if self.kind(class) == Kind::Class { self.items(class) } else { &[] };
        std::iter::once(class).chain(ancestors.iter().filter_map(|slot| slot.value.as_object()))
    }

    /// The names of a namedtuple's items; empty for any other object.
    pub fn fields(&self, id: ObjectId) -> &[String] {
        let classes =
            self.class(id).filter(|_| self.kind(id) == Kind::Tuple).into_iter().flat_map(|class| self.mro(class));
        classes
            .filter_map(|class| Some(&self.detail(class)?.fields[..]))
            .find(|fields| !fields.is_empty())
            .unwrap_or(&[])
    }

    /// The index of the item that `namedtuple.name` gives, unless a subclass has put something else under that name.
    pub fn field_index(&self, id: ObjectId, name: &str) -> Option<usize> {
        let index = self.fields(id).iter().position(|field| field == name)?;
        let owner = self.find_in_type(id, name.as_bytes()).and_then(|member| self.detail(member.owner?));
        (index < self.items(id).len() && owner.is_none_or(|owner| !owner.fields.is_empty())).then_some(index)
    }

    /// The first entry of that name along the MRO of `class`.
    pub fn find_in_class(&self, class: ObjectId, name: &[u8]) -> Option<ClassMember<'_>> {
        self.mro(class).find_map(|owner| {
            let stored = match self.attr_index(owner, name) {
                Some(index) => Stored::Attr(index, self.attrs(owner)[index].value),
                None => Stored::Described(self.detail(owner)?.members.iter().find(|m| m.name.as_bytes() == name)?),
            };
            Some(ClassMember { owner: Some(owner), stored })
        })
    }

    /// What the object's type offers under that name. This is where Python looks for dunder methods.
    pub fn find_in_type(&self, id: ObjectId, name: &[u8]) -> Option<ClassMember<'_>> {
        self.class(id).and_then(|class| self.find_in_class(class, name)).or_else(|| {
            let member = builtin_members(self.kind(id)).iter().find(|member| member.name.as_bytes() == name)?;
            Some(ClassMember { owner: None, stored: Stored::Described(member) })
        })
    }

    /// Whether a class of the user's own gives the object this method.
    pub fn overrides(&self, id: ObjectId, method: &str) -> bool {
        let found = self.class(id).and_then(|class| self.find_in_class(class, method.as_bytes()));
        found.is_some_and(|member| match member.stored {
            Stored::Attr(_, value) => value.as_object().is_some_and(|function| !self.is_leaf(function)),
            Stored::Described(_) => false,
        })
    }

    pub fn member_role(&self, member: ClassMember<'_>) -> Role {
        match member.stored {
            Stored::Attr(_, value) => self.role(value),
            Stored::Described(described) => described.role,
        }
    }

    /// How a value behaves when it is stored on a class.
    pub fn role(&self, value: Value) -> Role {
        let Some(id) = value.as_object() else { return Role::Value };
        let has = |name: &str| self.class(id).is_some_and(|class| self.find_in_class(class, name.as_bytes()).is_some());
        match self.kind(id) {
            Kind::Function => Role::Method,
            Kind::Property if self.overrides(id, "__get__") => Role::DataDescriptor,
            Kind::StaticMethod | Kind::ClassMethod if self.overrides(id, "__get__") => Role::NonDataDescriptor,
            Kind::Property => Role::Property,
            Kind::StaticMethod => Role::StaticMethod,
            Kind::ClassMethod => Role::ClassMethod,
            Kind::Method => Role::Value,
            _ if !has("__get__") => Role::Value,
            _ if has("__set__") || has("__delete__") => Role::DataDescriptor,
            _ => Role::NonDataDescriptor,
        }
    }

    /// Whether `object.name` goes to a descriptor of the user's own, and so passes by the object's own attribute.
    pub fn is_intercepted(&self, id: ObjectId, name: &[u8]) -> bool {
        let found = self.class(id).and_then(|class| self.find_in_class(class, name));
        found.is_some_and(|member| match member.stored {
            Stored::Attr(_, value) => matches!(self.role(value), Role::Property | Role::DataDescriptor),
            Stored::Described(described) => described.role == Role::Property && self.kind(id) == Kind::Instance,
        })
    }

    /// Whether `holder.name` gives, unchanged, the attribute at `index` of the class `owner`.
    pub fn inherits(&self, holder: ObjectId, owner: ObjectId, index: usize) -> bool {
        let slot = self.attrs(owner)[index];
        let name = self.text(slot.key);
        let from_base = self.kind(holder) == Kind::Class && self.mro(holder).any(|class| class == owner);
        let start = if from_base { Some(holder) } else { self.class(holder) };
        let hidden = || match self.kind(holder) {
            Kind::Class => !from_base && self.find_in_class(holder, name).is_some(),
            _ => self.attr_index(holder, name).is_some(),
        };
        self.role(slot.value) == Role::Value
            && start.and_then(|class| self.find_in_class(class, name)).is_some_and(|found| found.owner == Some(owner))
            && !hidden()
            && !self.overrides(holder, "__getattribute__")
    }
}
