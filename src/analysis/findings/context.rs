//! One step or one moment as the rules see it, and the questions that several of them ask.

use std::cell::{Cell, OnceCell, RefCell};
use std::iter::once;

use rustc_hash::FxHashSet;

use super::evidence::{Events, Evidence, Outline};
use super::memory::Memory;
use super::place::{Place, module_named};
use crate::analysis::changes::{Changes, SlotChange};
use crate::analysis::paths::PathFinder;
use crate::analysis::referrers::Referrers;
use crate::graph::{Detail, Graph, Kind, ObjectId, Part, Patch, Path, Slot, Stack, Value, Via};

/// What one rule may spend beyond its pass over the patch, in slots visited. It gives up after that.
const EFFORT: usize = 1_000_000;
const EFFORT_OF_A_PATH: usize = 10_000;
const MOST_PATHS: usize = 8;
/// How many holders of one object are followed upwards.
pub const MOST_HOLDERS: usize = 16;
/// How many objects inside one tuple are looked at.
const MOST_WRAPPED: usize = 64;

pub struct Context<'g> {
    pub graph: &'g Graph,
    pub patch: &'g Patch,
    pub changes: &'g Changes,
    pub memory: &'g Memory,
    /// That of the whole step, so far.
    pub evidence: &'g Evidence,
    /// Those of the step, or of the moment alone.
    pub events: &'g Events,
    /// Those of the step's top-level statements, or of the moment's line. A step that resumes a pause has none.
    pub outlines: Vec<&'g Outline>,
    /// None for a whole step.
    pub place: Option<Place<'g>>,
    /// What a call made and returned in an earlier moment, and the names reach only now.
    pub returned: &'g [ObjectId],
    /// The calls that ran during the step or the moment and that the graph shows, outermost first.
    pub frames: Vec<ObjectId>,
    referrers: &'g Referrers,
    finder: PathFinder<'g>,
    effort: Cell<usize>,
    /// Filled by `mentions.rs` when it is first asked for.
    pub mentioned: OnceCell<Mentions>,
    /// Widely held objects whose holders the current rule has been offered already.
    searched: RefCell<FxHashSet<ObjectId>>,
}

/// What the code refers to.
pub struct Mentions {
    /// Names of variables and of attributes.
    pub words: Vec<String>,
    /// The objects of those variables.
    pub objects: Vec<ObjectId>,
}

/// What changed, and which code changed it.
impl<'g> Context<'g> {
    pub fn new(
        graph: &'g Graph,
        referrers: &'g Referrers,
        patch: &'g Patch,
        changes: &'g Changes,
        memory: &'g Memory,
        evidence: &'g Evidence,
    ) -> Self {
        let left = changes.get(ObjectId::NAMES).into_iter().flat_map(|names| &names.slots).filter_map(|slot| slot.old);
        let variables = graph.attrs(ObjectId::NAMES).iter().map(|slot| slot.value).chain(left);
        let frames = variables.filter_map(Value::as_object).filter(|&id| graph.kind(id) == Kind::Frame).collect();
        Context {
            graph,
            patch,
            changes,
            memory,
            evidence,
            events: &evidence.events,
            outlines: evidence.statements.iter().map(|statement| &statement.outline).collect(),
            place: None,
            returned: &[],
            frames,
            referrers,
            finder: PathFinder::new(graph, referrers).with_effort(EFFORT_OF_A_PATH),
            effort: Cell::new(EFFORT),
            mentioned: OnceCell::new(),
            searched: RefCell::default(),
        }
    }

    pub fn at_moment(self, place: Place<'g>, events: &'g Events, returned: &'g [ObjectId]) -> Self {
        let outlines = Vec::from_iter(place.line().map(|line| &line.outline));
        // A call that had ended before the moment, or begins only at its end, has had no part in it.
        let mut frames = self.frames;
        frames.retain(|&frame| {
            let is_in_stack = place.calls.iter().any(|call| call.variables == Some(frame));
            is_in_stack || (self.referrers.is_reachable(frame) && !self.patch.is_created(frame))
        });
        Context { events, outlines, returned, frames, place: Some(place), ..self }
    }

    /// Whether this is a moment inside a call.
    pub fn is_in_call(&self) -> bool {
        self.place.as_ref().is_some_and(Place::is_in_call)
    }

    /// Whether this is inside a call or under `if __name__ == "__main__":`, which is a call in all but name.
    pub fn is_in_body(&self) -> bool {
        let first_line = self.evidence.statements.last().and_then(|statement| statement.stack.first());
        self.is_in_call() || first_line.is_some_and(|frame| frame.source.starts_with("if __name__"))
    }

    /// Whether this is a whole step, or a moment of code that reads as a script does: the top level, or `main()`.
    pub fn is_script(&self) -> bool {
        self.place.as_ref().is_none_or(|place| place.is_exact && place.calls.first().is_some_and(|call| call.is_script))
    }

    /// Whether the object was changed far from the script's own lines, where the patterns of mistakes are mostly idioms.
    pub fn is_deep(&self, changed: ObjectId) -> bool {
        self.place.as_ref().map_or_else(|| self.memory.was_changed_deep(changed), |place| place.is_deep)
    }

    /// Whether this is a moment far from the script's own lines. A whole step is none.
    pub fn is_deep_moment(&self) -> bool {
        self.place.as_ref().is_some_and(|place| place.is_deep)
    }

    /// The new objects that the names reach.
    pub fn created(&self) -> impl Iterator<Item = ObjectId> {
        let created = self.returned.iter().chain(&self.patch.created).copied();
        created.filter(|&id| self.referrers.is_reachable(id) && !self.may_be_older(id))
    }

    pub fn is_new(&self, id: ObjectId) -> bool {
        (self.patch.is_created(id) && !self.may_be_older(id)) || self.returned.contains(&id)
    }

    /// Whether the object is new to the graph only because the names did not reach it before.
    fn may_be_older(&self, id: ObjectId) -> bool {
        self.place.as_ref().is_some_and(|place| place.found.binary_search(&id).is_ok())
    }

    /// The older data that changed and that the names still reach.
    pub fn mutated(&self) -> impl Iterator<Item = ObjectId> {
        let is_data = |kind: Kind| !kind.is_code() && kind != Kind::Cell;
        let changed = self.changes.mutated.iter().map(|change| change.id);
        changed.filter(move |&id| is_data(self.graph.kind(id)) && !self.is_enums_bookkeeping(id))
    }

    pub fn slot_changes(&self, id: ObjectId, part: Part) -> impl Iterator<Item = &SlotChange> {
        self.changes.get(id).into_iter().flat_map(|change| &change.slots).filter(move |slot| slot.part == part)
    }

    /// The slots that were added or given another value, as they are now.
    pub fn filled(&self, id: ObjectId, part: Part) -> Vec<Slot> {
        self.slot_changes(id, part).filter_map(|slot| Some(Slot { key: slot.key, value: slot.new? })).collect()
    }

    /// Whether a line reads an attribute of that name.
    pub fn reads_attribute(&self, name: &str) -> bool {
        self.outlines.iter().flat_map(|outline| &outline.attributes).any(|attribute| attribute == name)
    }

    /// Whether the code uses one of these names.
    pub fn mentions_any(&self, names: &[&str]) -> bool {
        self.mentions().words.iter().any(|word| names.contains(&word.as_str()))
    }

    pub fn is_loop_variable(&self, name: &str) -> bool {
        self.outlines.iter().flat_map(|outline| &outline.loop_variables).any(|variable| variable == name)
    }
}

/// What the graph holds.
impl<'g> Context<'g> {
    /// The object with an id from the evidence, if there is one.
    pub fn object(&self, id: u32) -> Option<ObjectId> {
        Some(ObjectId(id)).filter(|&id| self.is_reachable(id))
    }

    pub fn is_reachable(&self, id: ObjectId) -> bool {
        self.referrers.is_reachable(id)
    }

    /// The frame, module or names in which the running line finds that variable.
    fn scope_with(&self, name: &str) -> Option<ObjectId> {
        let (locals, globals) = match &self.place {
            Some(place) => (place.calls.first().and_then(|call| call.variables), place.module),
            None => (self.graph.innermost_frame(), None),
        };
        let scopes = [locals, Some(globals.unwrap_or(ObjectId::NAMES))];
        scopes.into_iter().flatten().find(|&scope| self.graph.attr(scope, name).is_some())
    }

    pub fn variable(&self, name: &str) -> Option<ObjectId> {
        self.graph.attr(self.scope_with(name)?, name)?.as_object()
    }

    /// A variable that some other function uses. For an inner function it may be a local of any running call.
    pub fn outer_variable(&self, name: &str) -> Option<ObjectId> {
        let local = || self.frames.iter().rev().find_map(|&frame| self.graph.attr(frame, name)?.as_object());
        self.variable(name).or_else(local)
    }

    /// The path of an expression that was evaluated at `stack`, if the graph still has its variable.
    pub fn path_of_expression(&self, text: &str, stack: &Stack) -> Option<String> {
        let is_elsewhere = match &self.place {
            Some(place) => place.stack.len() != stack.len(),
            None => stack.len() > 1 && self.graph.innermost_frame().is_none(),
        };
        let root = text.split(['.', '[']).next().filter(|_| !is_elsewhere)?;
        let path = match self.scope_with(root)? {
            ObjectId::NAMES => text.to_owned(),
            scope => format!("{}.{text}", self.path(scope)?),
        };
        self.graph.lookup(&path).is_ok().then_some(path)
    }

    /// The user's own module in which a function was defined, unless that is the script.
    pub fn home_module(&self, id: ObjectId) -> Option<ObjectId> {
        let name = &self.detail_of_function(id)?.module;
        module_named(self.graph, name)
    }

    /// Whether the object's class was defined in one of the user's own modules, and not in the script.
    pub fn has_modules_class(&self, id: ObjectId) -> bool {
        let detail = self.graph.class(id).and_then(|class| self.graph.detail(class));
        detail.is_some_and(|detail| module_named(self.graph, &detail.module).is_some())
    }

    pub fn frames_holding(&self, id: ObjectId) -> impl Iterator<Item = ObjectId> {
        let holds =
            move |frame: &ObjectId| self.graph.attrs(*frame).iter().any(|slot| slot.value.as_object() == Some(id));
        self.frames.iter().copied().filter(holds)
    }

    /// Whether a running call has the instance, and has the name of one of its members.
    pub fn is_in_method_of(&self, instance: ObjectId) -> bool {
        let graph = self.graph;
        let is_member = |name: &str| {
            let mut members = graph
                .class(instance)
                .into_iter()
                .flat_map(|class| graph.mro(class))
                .flat_map(|class| graph.attrs(class));
            members.any(|slot| graph.text(slot.key).ends_with(name.as_bytes()))
        };
        self.frames_holding(instance).any(|frame| is_member(graph.name(frame)))
    }

    /// Whether its attributes are variables.
    pub fn is_variable_holder(&self, id: ObjectId) -> bool {
        self.graph.kind(id).is_scope() || self.graph.kind(id) == Kind::Module
    }

    /// Whether only a call that has just begun holds the container, as it does its `*args` and `**kwargs`.
    pub fn is_argument_pack(&self, id: ObjectId) -> bool {
        let is_new_call = |holder| self.graph.kind(holder) == Kind::Frame && self.patch.is_created(holder);
        let is_running_line =
            |holder| self.place.iter().flat_map(|place| &place.calls).any(|call| call.variables == Some(holder));
        self.place.is_some()
            && matches!(self.graph.kind(id), Kind::Tuple | Kind::Dict)
            && self.holders(id).all(|holder| is_new_call(holder) && !is_running_line(holder))
    }

    /// Once for each slot.
    pub fn holders(&self, id: ObjectId) -> impl Iterator<Item = ObjectId> + use<'g> {
        self.referrers.holders(id).iter().copied()
    }

    /// Whether the object's class has that member.
    pub fn has(&self, id: ObjectId, member: &str) -> bool {
        self.graph.class(id).is_some_and(|class| self.graph.find_in_class(class, member.as_bytes()).is_some())
    }

    fn detail_of_function(&self, id: ObjectId) -> Option<&'g Detail> {
        self.graph.detail(self.graph.function_behind(id)?)
    }

    /// The globals and attributes that the code of a function, or of a property's getter, names.
    pub fn uses(&self, id: ObjectId) -> impl Iterator<Item = &'g str> + use<'g> {
        let detail = self.detail_of_function(id);
        detail.into_iter().flat_map(|detail| &detail.uses).map(String::as_str)
    }

    /// The variables of enclosing functions that it uses.
    pub fn closure_names(&self, id: ObjectId) -> impl Iterator<Item = &'g str> + use<'g> {
        let variables = self.graph.function_behind(id).map(|function| self.graph.closure_variables(function));
        variables.into_iter().flatten().map(|variable| variable.name)
    }

    /// The object, and the data of which it is a part, up to `hops` levels above. Each comes with one of its holders.
    pub fn links_above(&self, id: ObjectId, hops: usize) -> Vec<(ObjectId, ObjectId)> {
        let mut links: Vec<(ObjectId, ObjectId)> = Vec::new();
        let mut level = vec![id];
        for _ in 0..=hops {
            let start = links.len();
            for &part in &level {
                links.extend(self.holders(part).take(MOST_HOLDERS).map(|holder| (part, holder)));
            }
            let is_data = |&id: &ObjectId| !self.graph.kind(id).is_scope() && !self.graph.kind(id).is_code();
            level = links[start..].iter().map(|&(_, holder)| holder).filter(is_data).collect();
            level.dedup();
            level.truncate(MOST_HOLDERS);
        }
        links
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
            level.retain(|&id| !self.graph.kind(id).is_scope() && self.graph.kind(id) != Kind::Module);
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
impl Context<'_> {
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

    pub fn shortest(&self, id: ObjectId) -> Option<Path> {
        self.spend(self.referrers.depth(id)? as usize)?;
        self.finder.shortest(id)
    }

    /// The first few slots that hold the object, nearest to the names first.
    pub fn holding_slots(&self, id: ObjectId) -> Vec<(ObjectId, Via)> {
        self.spend(EFFORT_OF_A_PATH).map(|()| self.finder.holding_slots(id, MOST_HOLDERS)).unwrap_or_default()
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
        let as_attribute = || position(self.graph.attrs(holder)).map(|index| Via::Attr(index as u32));
        self.path_by(holder, as_item.or_else(as_attribute)?)
    }
}
