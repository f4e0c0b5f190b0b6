//! What is known about an object beyond its slots. Plain containers and most instances have none.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Detail {
    /// `__name__` of a class, function, module or frame. For a cell, the variable that it stands for.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub name: String,
    /// `__qualname__`, when it differs from `name`.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub qualname: String,
    /// `__module__`; empty or `__main__` for what the user's script or the file's code defines.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub module: String,
    /// A function's parameters in parentheses, `self` included.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub signature: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub doc: String,
    /// Stands for the whole value in a repr: `Decimal('1.5')`, `<Colour.RED: 1>`, `array([1, 2])`.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub label: String,
    /// Named facts to show, such as shape, dtype or maxlen.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub facts: Vec<(String, String)>,
    /// The field names of a namedtuple class.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub fields: Vec<String>,
    /// The globals and attributes that a function's code names: its `co_names`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub uses: Vec<String>,
    /// Members that are not objects in the graph: all those of a leaf class, the slots of any other.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub members: Vec<DescribedMember>,
    /// The probe's own notes for rebuilding the object. A change here is a change of the object.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub state: String,
    /// What can change in the object without that being seen, such as `the values`. Empty if nothing.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub untracked: String,
    /// It may hold objects that are not among its slots.
    #[serde(skip_serializing_if = "is_false")]
    pub holds_more: bool,
    /// A library's class that its module gives under `qualname`.
    #[serde(skip_serializing_if = "is_false")]
    pub importable: bool,
    /// A library's module, class or function. Until it is opened, only the state that it holds is among its slots.
    #[serde(skip_serializing_if = "is_false")]
    pub leaf: bool,
    /// A class known by name alone, as `$class` gives it.
    #[serde(skip_serializing_if = "is_false")]
    pub bare: bool,
    /// Cannot be changed, so sharing it is harmless. On a class, it speaks of the instances.
    #[serde(skip_serializing_if = "is_false")]
    pub immutable: bool,
    /// Cannot be rebuilt in another process: once saved and reopened, it is a stand-in.
    #[serde(skip_serializing_if = "is_false")]
    pub transient: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct DescribedMember {
    pub name: String,
    pub role: Role,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub signature: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub doc: String,
}

/// How an entry of a class behaves when it is looked up through an instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Role {
    Value,
    Method,
    ClassMethod,
    StaticMethod,
    Property,
    /// Storage declared by `__slots__`, or a field of a built-in type that the graph holds as an attribute.
    Slot,
    DataDescriptor,
    NonDataDescriptor,
    /// Set to None to switch a protocol off, as in `__hash__ = None`.
    Disabled,
}

fn is_false(flag: &bool) -> bool {
    !flag
}
