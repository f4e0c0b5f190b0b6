//! The Python that an action with keys means. Keys and names from the data go in only as quoted literals.

use super::plain_edit::copy_is_the_module;
use crate::analysis::paths::path_text;
use crate::analysis::referrers::Referrers;
use crate::graph::python_text::{as_identifier, str_repr};
use crate::graph::{Graph, Kind, ObjectId, Path, Via};

/// How many items of a custom container are listed on request.
const LISTED_ITEMS: usize = 1000;

/// Writes statements about the object or slot at one path.
pub struct Statements<'g> {
    graph: &'g Graph,
    referrers: &'g Referrers,
    path: &'g Path,
}

/// How Python names a slot on the left of `=`.
enum Target {
    Assignable(String),
    /// An attribute of a class whose name cannot follow a dot: the class, and the quoted name.
    ByName(String, String),
    /// The set.
    Member(String),
}

impl<'g> Statements<'g> {
    pub fn about(graph: &'g Graph, referrers: &'g Referrers, path: &'g Path) -> Statements<'g> {
        Statements { graph, referrers, path }
    }

    fn text(&self) -> String {
        path_text(self.graph, self.referrers, self.path)
    }

    fn target(&self) -> Result<Target, &'static str> {
        let graph = self.graph;
        let (holder, via, _) = self.path.hops(graph).last().ok_or("nothing is selected")?;
        let owner = path_text(graph, self.referrers, &Path(self.path.0[..self.path.0.len() - 1].to_vec()));
        Ok(match (via, graph.kind(holder)) {
            (Via::Attr(_), Kind::Names) | (Via::Item(_), Kind::Array) => Target::Assignable(self.text()),
            (Via::Attr(index), kind) => {
                let name = graph.text(graph.attrs(holder)[index as usize].key);
                match as_identifier(name).filter(|_| !graph.is_intercepted(holder, name)) {
                    Some(name) => Target::Assignable(format!("{owner}.{name}")),
                    None if kind == Kind::Class => Target::ByName(owner, str_repr(name)),
                    None => Target::Assignable(format!("{owner}.__dict__[{}]", str_repr(name))),
                }
            }
            (Via::Item(index), Kind::List | Kind::Tuple) => Target::Assignable(format!("{owner}[{index}]")),
            (Via::Item(index), Kind::Dict) => Target::Assignable(match graph.items(holder)[index as usize].key {
                key if graph.is_literal_key(key) => format!("{owner}[{}]", graph.repr(key)),
                _ => format!("{owner}[[*{owner}][{index}]]"),
            }),
            (Via::Item(_), Kind::Set | Kind::FrozenSet) => Target::Member(owner),
            (Via::Key(_), _) => return Err("a key cannot be changed in place: delete the entry and add another"),
            (Via::Result, _) => return Err("a result is not stored anywhere yet: give it a name"),
            _ => return Err("this is not a slot that can be set"),
        })
    }

    /// A set's member by value where it can be, since a set in Python may be in another order.
    fn member(&self) -> String {
        let literal = self.path.value(self.graph).filter(|&value| self.graph.is_literal_key(value));
        literal.map_or_else(|| self.text(), |value| self.graph.repr(value))
    }

    /// Stores `expression`, which is the user's own Python, in the slot.
    pub fn assign(&self, expression: &str) -> Result<String, &'static str> {
        Ok(match self.target()? {
            Target::Assignable(target) => format!("{target} = {expression}"),
            Target::ByName(class, name) => format!("setattr({class}, {name}, {expression})"),
            Target::Member(set) => format!("{set}.remove({}); {set}.add({expression})", self.member()),
        })
    }

    pub fn delete(&self) -> Result<String, &'static str> {
        Ok(match self.target()? {
            Target::Assignable(target) => format!("del {target}"),
            Target::ByName(class, name) => format!("delattr({class}, {name})"),
            Target::Member(set) => format!("{set}.remove({})", self.member()),
        })
    }

    /// Also names a result, whose path is `_`.
    pub fn alias(&self, name: &str) -> String {
        format!("{name} = {}", self.text())
    }

    pub fn copy(&self, name: &str, deep: bool) -> String {
        let module = if copy_is_the_module(self.graph) { "copy" } else { "__import__('copy')" };
        format!("{name} = {module}.{}({})", if deep { "deepcopy" } else { "copy" }, self.text())
    }

    /// Reads a member, such as a property.
    pub fn evaluate(&self, member: &[u8]) -> String {
        match as_identifier(member) {
            Some(name) if self.path.0.is_empty() => name.to_owned(),
            Some(name) => format!("{}.{name}", self.text()),
            None => format!("getattr({}, {})", self.text(), str_repr(member)),
        }
    }

    /// Calls a member, or the object itself if there is none. `arguments` is the user's own Python.
    pub fn invoke(&self, member: Option<&[u8]>, arguments: &str) -> String {
        format!("{}({arguments})", member.map_or_else(|| self.text(), |member| self.evaluate(member)))
    }

    /// The first items of a custom mapping or iterable, which only its own code can give.
    pub fn list_contents(&self, is_mapping: bool) -> String {
        let path = self.text();
        if is_mapping {
            format!("{{each_key: {path}[each_key] for _, each_key in zip(range({LISTED_ITEMS}), {path}.keys())}}")
        } else {
            format!("[item for _, item in zip(range({LISTED_ITEMS}), {path})]")
        }
    }

    /// The first names that `dir` gives, which may call `__dir__`.
    pub fn list_names(&self) -> String {
        format!("dir({})[:{LISTED_ITEMS}]", self.text())
    }
}

/// A short name that is not bound yet, to offer for an alias or a copy.
pub fn unused_name(graph: &Graph) -> String {
    let names = ('b'..='z').map(String::from).chain((1..).map(|number| format!("x{number}")));
    names.into_iter().find(|name| graph.attr(ObjectId::NAMES, name).is_none()).unwrap_or_default()
}
