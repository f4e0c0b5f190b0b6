//! One step as the rules see it, and the questions that several of them ask.

use std::cell::{Cell, OnceCell, RefCell};
use std::iter::once;

use rustc_hash::FxHashSet;

use super::evidence::Evidence;
use crate::analysis::changes::{Changes, SlotChange};
use crate::analysis::paths::PathFinder;
use crate::analysis::referrers::Referrers;
use crate::graph::{Graph, Kind, ObjectId, Part, Patch, Slot, Stored, Value, Via};

/// What one rule may spend beyond its pass over the patch, in slots visited. It gives up after that.
const EFFORT: usize = 1_000_000;
const EFFORT_OF_A_PATH: usize = 10_000;
const MOST_PATHS: usize = 8;
/// How many holders of one object are followed upwards.
const MOST_HOLDERS: usize = 16;
/// How many objects inside one tuple are looked at.
const MOST_WRAPPED: usize = 64;
/// How many calls deep the names that a step mentions are followed.
const CALL_DEPTH: usize = 2;
const CONSTRUCTORS: [&str; 3] = ["__new__", "__init__", "__post_init__"];

pub struct Explanation {
    /// Explanations of one code and cause are merged.
    pub cause: String,
    pub message: String,
    pub paths: Vec<String>,
}

pub type Explanations<'a> = Box<dyn Iterator<Item = Explanation> + 'a>;

/// What the step's statements refer to, themselves or through the functions and methods that they name.
pub struct Mentions {
    /// Names of variables and of attributes.
    pub words: Vec<String>,
    /// The objects of those variables.
    pub objects: Vec<ObjectId>,
}

pub struct Scene<'g> {
    pub graph: &'g Graph,
    pub patch: &'g Patch,
    pub evidence: Evidence,
    referrers: &'g Referrers,
    changes: Changes,
    finder: PathFinder<'g>,
    effort: Cell<usize>,
    mentions: OnceCell<Mentions>,
    /// Widely held objects whose holders the current rule has been offered already.
    searched: RefCell<FxHashSet<ObjectId>>,
    /// The calls that were paused before the step or are paused after it.
    pub frames: Vec<ObjectId>,
}

/// What the step changed.
impl<'g> Scene<'g> {
    pub fn new(graph: &'g Graph, referrers: &'g Referrers, patch: &'g Patch, evidence: &[serde_json::Value]) -> Self {
        let changes = Changes::of(graph, referrers, patch);
        let left = changes.get(ObjectId::NAMES).into_iter().flat_map(|names| &names.slots).filter_map(|slot| slot.old);
        let variables = graph.attrs(ObjectId::NAMES).iter().map(|slot| slot.value).chain(left);
        let frames = variables.filter_map(Value::as_object).filter(|&id| graph.kind(id) == Kind::Frame).collect();
        Scene {
            graph,
            patch,
            evidence: Evidence::read(evidence),
            referrers,
            changes,
            frames,
            finder: PathFinder::new(graph, referrers).with_effort(EFFORT_OF_A_PATH),
            effort: Cell::new(EFFORT),
            mentions: OnceCell::new(),
            searched: RefCell::default(),
        }
    }

    /// The new objects that the names reach.
    pub fn created(&self) -> impl Iterator<Item = ObjectId> {
        self.patch.created.iter().copied().filter(|&id| self.referrers.is_reachable(id))
    }

    /// The older data that changed and that the names still reach.
    pub fn mutated(&self) -> impl Iterator<Item = ObjectId> {
        let is_data = |kind: Kind| !kind.is_code() && kind != Kind::Cell;
        self.changes.mutated.iter().map(|change| change.id).filter(move |&id| is_data(self.graph.kind(id)))
    }

    pub fn slot_changes(&self, id: ObjectId, part: Part) -> impl Iterator<Item = &SlotChange> {
        self.changes.get(id).into_iter().flat_map(|change| &change.slots).filter(move |slot| slot.part == part)
    }

    /// The slots that were added or given another value, as they are now.
    pub fn filled(&self, id: ObjectId, part: Part) -> Vec<Slot> {
        self.slot_changes(id, part).filter_map(|slot| Some(Slot { key: slot.key, value: slot.new? })).collect()
    }

    pub fn mentions(&self) -> &Mentions {
        self.mentions.get_or_init(|| {
            let (graph, statements) = (self.graph, &self.evidence.statements);
            let mut words: Vec<&str> = statements.iter().flat_map(|s| &s.names).map(String::as_str).collect();
            let mut objects: Vec<ObjectId> = words.iter().filter_map(|name| self.variable(name)).collect();
            words.extend(statements.iter().flat_map(|s| &s.attributes).map(String::as_str));
            let method = |id: ObjectId, name: &str| {
                let class = if graph.kind(id) == Kind::Class { id } else { graph.class(id)? };
                let Stored::Attr(_, value) = graph.find_in_class(class, name.as_bytes())?.stored else { return None };
                value.as_object()
            };
            let mut known = FxHashSet::default();
            for _ in 0..CALL_DEPTH {
                let called = |id: ObjectId| if graph.kind(id) == Kind::Class { &CONSTRUCTORS[..] } else { &[] };
                let methods_of =
                    |&id: &ObjectId| words.iter().chain(called(id)).filter_map(move |name| method(id, name));
                let code = objects.iter().copied().chain(objects.iter().take(20).flat_map(methods_of));
                let used: Vec<&str> = code.flat_map(|id| self.uses(id)).filter(|&name| known.insert(name)).collect();
                objects.extend(used.iter().filter_map(|name| self.variable(name)));
                words.extend(used);
            }
            Mentions { words: words.into_iter().map(str::to_owned).collect(), objects }
        })
    }

    /// Whether a top-level statement reads an attribute of that name.
    pub fn reads_attribute(&self, name: &str) -> bool {
        self.evidence.statements.iter().flat_map(|s| &s.attributes).any(|attribute| attribute == name)
    }

    /// Whether the step's code uses one of these names.
    pub fn mentions_any(&self, names: &[&str]) -> bool {
        self.mentions().words.iter().any(|word| names.contains(&word.as_str()))
    }

    /// Whether a top-level statement changed the object through a variable that holds it.
    pub fn is_written_by_name(&self, id: ObjectId) -> bool {
        self.evidence.statements.iter().flat_map(|s| &s.written).any(|name| self.variable(name) == Some(id))
    }
}

/// What the graph holds.
impl<'g> Scene<'g> {
    /// The object with an id from the evidence, if there is one.
    pub fn object(&self, id: u32) -> Option<ObjectId> {
        Some(ObjectId(id)).filter(|&id| self.referrers.is_reachable(id))
    }

    pub fn variable(&self, name: &str) -> Option<ObjectId> {
        let local = self.graph.innermost_frame().and_then(|frame| self.graph.attr(frame, name));
        local.or_else(|| self.graph.attr(ObjectId::NAMES, name))?.as_object()
    }

    pub fn frames_holding(&self, id: ObjectId) -> impl Iterator<Item = ObjectId> {
        let holds =
            move |frame: &ObjectId| self.graph.attrs(*frame).iter().any(|slot| slot.value.as_object() == Some(id));
        self.frames.iter().copied().filter(holds)
    }

    /// Once for each slot.
    pub fn holders(&self, id: ObjectId) -> impl Iterator<Item = ObjectId> + use<'g> {
        self.referrers.holders(id).iter().copied()
    }

    /// Whether the object's class has that member.
    pub fn has(&self, id: ObjectId, member: &str) -> bool {
        self.graph.class(id).is_some_and(|class| self.graph.find_in_class(class, member.as_bytes()).is_some())
    }

    /// The names in the code of a function, or of a property's getter.
    pub fn uses(&self, id: ObjectId) -> impl Iterator<Item = &'g str> + use<'g> {
        let graph = self.graph;
        let inner = || graph.attr(id, "fget").or_else(|| graph.attr(id, "__func__"))?.as_object();
        let function = if graph.kind(id).is_code() { inner().unwrap_or(id) } else { id };
        graph.detail(function).into_iter().flat_map(|detail| &detail.uses).map(String::as_str)
    }

    /// Whether it is a library's object, such as a logger or a lock, whose insides are not the user's data.
    pub fn is_machinery(&self, id: ObjectId) -> bool {
        let is_library = |class| {
            let module = self.graph.detail(class).map_or("", |detail| &detail.module);
            self.graph.is_leaf(class) && !matches!(module, "types" | "collections" | "argparse")
        };
        match self.graph.kind(id) {
            Kind::Opaque => true,
            Kind::Instance => self.graph.class(id).is_none_or(is_library),
            _ => false,
        }
    }

    /// The first object that `wanted` accepts, of this one and those that it wraps in a few levels of tuples.
    pub fn find_in_tuples(&self, id: ObjectId, wanted: impl Fn(ObjectId) -> bool) -> Option<ObjectId> {
        let inside = |id| {
            let items = if self.graph.kind(id) == Kind::Tuple { self.graph.items(id) } else { &[] };
            items.iter().take(MOST_WRAPPED).filter_map(|slot| slot.value.as_object())
        };
        let wrapped = inside(id).flat_map(|id| once(id).chain(inside(id).flat_map(|id| once(id).chain(inside(id)))));
        once(id).chain(wrapped).take(MOST_WRAPPED).find(|&id| wanted(id))
    }

    /// Whether one of `roots` leads to the object in at most `hops`.
    pub fn is_near(&self, id: ObjectId, roots: &[ObjectId], hops: usize) -> bool {
        let mut level = vec![id];
        for _ in 0..hops {
            if level.iter().any(|id| roots.contains(id)) {
                return true;
            }
            level = level.into_iter().flat_map(|id| self.holders(id).take(MOST_HOLDERS)).take(256).collect();
            level.retain(|&id| !self.graph.kind(id).is_scope());
        }
        level.iter().any(|id| roots.contains(id))
    }

    /// Offers `visit` the object and each of its holders, then does the same for the data that it is a part of.
    pub fn find_above<T>(&self, id: ObjectId, visit: impl Fn(ObjectId, ObjectId) -> Option<T>) -> Option<T> {
        let mut part = id;
        for _ in 0..4 {
            if part != id && self.referrers.count(part) > MOST_HOLDERS && !self.searched.borrow_mut().insert(part) {
                return None;
            }
            if let Some(found) = self.holders(part).find_map(|holder| visit(part, holder)) {
                return Some(found);
            }
            // An instance that something else holds too has a life of its own. So has whatever is widely held.
            let most = if self.graph.kind(part) == Kind::Instance { 1 } else { MOST_HOLDERS };
            if self.referrers.count(part) > most {
                return None;
            }
            let is_data =
                |&holder: &ObjectId| !self.graph.kind(holder).is_scope() && !self.graph.kind(holder).is_code();
            part = self.holders(part).filter(is_data).min()?;
        }
        None
    }
}

/// Paths, within the rule's allowance.
impl Scene<'_> {
    pub fn spend(&self, slots: usize) -> Option<()> {
        let left = self.effort.get();
        self.effort.set(left.saturating_sub(slots));
        (left > 0).then_some(())
    }

    pub fn is_exhausted(&self) -> bool {
        self.effort.get() == 0
    }

    pub fn renew_effort(&self) {
        self.effort.set(EFFORT);
        self.searched.take();
    }

    /// The shortest path.
    pub fn path(&self, id: ObjectId) -> Option<String> {
        self.spend(EFFORT_OF_A_PATH.max(self.referrers.depth(id)? as usize))?;
        Some(self.finder.text(&self.finder.shortest(id)?))
    }

    /// The first few paths, shortest first.
    pub fn paths(&self, id: ObjectId) -> Vec<String> {
        self.spend(MOST_PATHS * EFFORT_OF_A_PATH).map(|()| self.finder.texts(id, MOST_PATHS).0).unwrap_or_default()
    }

    /// The shortest path to `holder`, and one hop on.
    pub fn path_by(&self, holder: ObjectId, via: Via) -> Option<String> {
        self.spend(EFFORT_OF_A_PATH)?;
        Some(self.finder.text(&self.finder.shortest(holder)?.join(via)))
    }

    /// The shortest path to `holder`, and on to the first of its slots with `held`.
    pub fn path_through(&self, holder: ObjectId, held: ObjectId) -> Option<String> {
        let position = |slots: &[Slot]| slots.iter().position(|slot| slot.value.as_object() == Some(held));
        let as_item = position(self.graph.items(holder)).map(|index| Via::Item(index as u32));
        self.path_by(holder, as_item.or_else(|| Some(Via::Attr(position(self.graph.attrs(holder))? as u32)))?)
    }
}

/// `a`, `b` and `c`, each in backticks.
pub fn listed(names: &[String]) -> String {
    match names {
        [] => String::new(),
        [only] => format!("`{only}`"),
        [most @ .., last] => format!("`{}` and `{last}`", most.join("`, `")),
    }
}
