//! Where a path may start besides a top-level name: at an imported module, or at a call that has ended.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::arena::Graph;
use super::kind::Kind;
use super::path::{Path, Via};
use super::python_text::{is_identifier, str_repr};
use super::value::{ObjectId, Value};

impl Graph {
    /// The modules that are roots, each with the hop from the names to it. They are the items of the names.
    pub fn root_modules(&self) -> impl Iterator<Item = (Via, ObjectId)> {
        let slots = (0..).zip(self.items(ObjectId::NAMES));
        slots.filter_map(|(index, slot)| Some((Via::Item(index), slot.value.as_object()?)))
    }

    pub fn is_root_module(&self, id: ObjectId) -> bool {
        self.kind(id) == Kind::Module && self.root_modules().any(|(_, module)| module == id)
    }

    /// The name by which a path starts at the frame of an ended call: `in_main`.
    pub fn ended_call_name(&self, frame: ObjectId) -> String {
        let function = self.name(frame).rsplit('.').next().unwrap_or_default();
        let letters: String = function.chars().filter(|&letter| unicode_ident::is_xid_continue(letter)).collect();
        format!("in_{letters}")
    }

    /// The ended calls at which a path can start, each with the hop from the names to it. A running call or a
    /// top-level name hides an ended call of the same name, and so does a later ended call.
    pub fn visible_ended_calls(&self) -> Vec<(Via, ObjectId)> {
        let mut latest: FxHashMap<String, (Via, ObjectId)> = FxHashMap::default();
        for (index, &frame) in (0..).zip(self.ended_calls()) {
            latest.insert(self.ended_call_name(frame), (Via::EndedCall(index), frame));
        }
        let mut visible: Vec<_> =
            latest.into_iter().filter(|(name, _)| self.variable(name).is_none()).map(|(_, call)| call).collect();
        visible.sort();
        visible
    }

    /// What the name means in a typed statement: a local of the paused call, or else a top-level name.
    pub fn variable(&self, name: &str) -> Option<Value> {
        let local = self.innermost_frame().and_then(|frame| self.attr(frame, name));
        local.or_else(|| self.attr(ObjectId::NAMES, name))
    }

    /// The Python that gives the imported module of this name: the name itself, unless something else has taken it.
    pub(super) fn module_text(&self, name: &str) -> String {
        let is_module_named = |value: Value, name: &str| {
            value.as_object().is_some_and(|id| self.kind(id) == Kind::Module && self.name(id) == name)
        };
        let package = name.split('.').next().unwrap_or_default();
        let is_package_free = self.variable(package).is_none_or(|value| is_module_named(value, package));
        // `from .cart import cart` in a package takes the name of its submodule.
        let is_taken_in_parent = |(dot, _): (usize, &str)| {
            let child = name[dot + 1..].split('.').next().unwrap_or_default();
            let entry = self.root_module_named(&name[..dot]).and_then(|(_, parent)| self.attr(parent, child));
            entry.is_some_and(|entry| !is_module_named(entry, &name[..dot + 1 + child.len()]))
        };
        if is_package_free && name.split('.').all(is_identifier) && !name.match_indices('.').any(is_taken_in_parent) {
            name.to_owned()
        } else {
            format!("__import__('sys').modules[{}]", str_repr(name.as_bytes()))
        }
    }

    pub fn root_module_named(&self, name: &str) -> Option<(Via, ObjectId)> {
        self.root_modules().find(|&(_, module)| self.name(module) == name)
    }

    /// Whether this is a library's class that its module gives under the class's own name.
    pub fn is_importable(&self, class: ObjectId) -> bool {
        self.detail(class).is_some_and(|detail| detail.importable) && self.qualname(class).split('.').all(is_identifier)
    }

    /// A path to the root module, or else to the library's class, whose full dotted name this is.
    pub(super) fn path_to_imported(&self, dotted: &str) -> Option<Path> {
        if let Some((via, _)) = self.root_module_named(dotted) {
            return Some(Path(vec![via]));
        }
        let is_named = |id: ObjectId| {
            let module = self.detail(id).map_or("", |detail| &detail.module);
            let qualname = dotted.strip_prefix(module).and_then(|rest| rest.strip_prefix('.'));
            qualname == Some(self.qualname(id)) && self.is_importable(id)
        };
        // Searching the details first spares a large graph the walk.
        self.details.keys().any(|&id| is_named(id)).then(|| self.first_path_to(is_named))?
    }

    /// Searches breadth first from the names and the ended calls.
    fn first_path_to(&self, is_wanted: impl Fn(ObjectId) -> bool) -> Option<Path> {
        let mut came_from: FxHashMap<ObjectId, (ObjectId, Via)> = FxHashMap::default();
        let mut queue = VecDeque::from([ObjectId::NAMES]);
        for (via, frame) in self.visible_ended_calls() {
            came_from.insert(frame, (ObjectId::NAMES, via));
            queue.push_back(frame);
        }
        while let Some(id) = queue.pop_front() {
            if is_wanted(id) {
                let hops = std::iter::successors(came_from.get(&id), |(holder, _)| came_from.get(holder));
                let mut path: Vec<Via> = hops.map(|&(_, via)| via).collect();
                path.reverse();
                return Some(Path(path));
            }
            self.for_each_hop(id, |via, held| {
                if held != ObjectId::NAMES && !came_from.contains_key(&held) {
                    came_from.insert(held, (id, via));
                    queue.push_back(held);
                }
            });
        }
        None
    }
}
