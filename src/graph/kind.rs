//! The kinds of object. docs/probe.md says which slots each has.

use serde::{Deserialize, Serialize};

/// How an object is laid out. A subclass of `list`, or a deque, is a `List` with a class.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Names,
    Frame,
    List,
    Tuple,
    Set,
    FrozenSet,
    Dict,
    Instance,
    Class,
    Function,
    Method,
    Property,
    StaticMethod,
    ClassMethod,
    Cell,
    Module,
    Array,
    Opaque,
}

impl Kind {
    /// The name of the Python type, for an object that has no class of its own.
    pub fn type_name(self) -> &'static str {
        match self {
            Kind::Names => "names",
            Kind::Frame => "frame",
            Kind::List => "list",
            Kind::Tuple => "tuple",
            Kind::Set => "set",
            Kind::FrozenSet => "frozenset",
            Kind::Dict => "dict",
            Kind::Instance | Kind::Opaque => "object",
            Kind::Class => "type",
            Kind::Function => "function",
            Kind::Method => "method",
            Kind::Property => "property",
            Kind::StaticMethod => "staticmethod",
            Kind::ClassMethod => "classmethod",
            Kind::Cell => "cell",
            Kind::Module => "module",
            Kind::Array => "array",
        }
    }

    /// Whether items carry keys. An array's keys are index text, such as `1, 2`. The only opaque object
    /// with items is a cache.
    pub fn has_keys(self) -> bool {
        matches!(self, Kind::Dict | Kind::Array | Kind::Opaque)
    }

    pub fn is_sequence(self) -> bool {
        matches!(self, Kind::List | Kind::Tuple)
    }

    pub fn is_set(self) -> bool {
        matches!(self, Kind::Set | Kind::FrozenSet)
    }

    /// Whether its attributes are variables, so that a change to them is a rebinding and not a mutation.
    pub fn is_scope(self) -> bool {
        matches!(self, Kind::Names | Kind::Frame)
    }

    /// Whether it is part of the program rather than of its data.
    pub fn is_code(self) -> bool {
        use Kind::*;
        matches!(self, Class | Function | Method | Property | StaticMethod | ClassMethod | Module)
    }
}
