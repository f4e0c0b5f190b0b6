//! `shallow-copy`: a new object has the contents of an older one, mutable children included.
//!
//! Like contents alone prove nothing, since two objects may each be given the same child. The step must also have
//! been able to read the older object.

use rustc_hash::{FxHashMap, FxHashSet};

use super::context::{Context, Mentions};
use super::evidence::Outline;
use super::explanation::{Explanation, Explanations, Weight};
use super::sharing::{Likeness, ShallowCopy, SharedPart};
use super::stacks::is_inside_import;
use crate::graph::{Graph, Kind, ObjectId, Slot};

/// How many holders of a shared child are tried as the original.
const MOST_CANDIDATES: usize = 16;
const MOST_CHILDREN: usize = 1000;
const COPYING: [&str; 8] = ["copy", "__copy__", "replace", "_replace", "evolve", "__dict__", "vars", "clone"];
const CONVERTING: [&str; 6] = ["dict", "list", "tuple", "set", "deque", "OrderedDict"];
const FILLING: [&str; 2] = ["update", "extend"];
const SELECTING: [&str; 6] = ["sorted", "filter", "nlargest", "nsmallest", "sample", "most_common"];

/// What the step could read, and signs of what it meant to do with it.
struct Reach<'a> {
    objects: &'a [ObjectId],
    copies: bool,
    slices: bool,
    /// Picking or ordering elements is not meant as a copy, even when it keeps them all.
    selects: bool,
}

impl<'a> Reach<'a> {
    /// None for a line within a statement.
    fn of(context: &'a Context) -> Option<Reach<'a>> {
        let outlines = &context.outlines;
        outlines.first()?;
        let Mentions { words, objects } = context.mentions();
        Some(Reach {
            objects,
            copies: words.iter().any(|word| COPYING.contains(&word.as_str())),
            slices: outlines.iter().any(|outline| outline.slices),
            selects: outlines.iter().any(|outline| outline.filters)
                || words.iter().any(|word| SELECTING.contains(&word.as_str())),
        })
    }

    fn allows(&self, context: &Context, copy: ObjectId, original: ObjectId, likeness: Likeness) -> bool {
        let is_named = self.objects.contains(&original);
        let is_instance = context.graph.kind(copy) == Kind::Instance;
        // `[a, b]` names its elements itself, whatever older list holds them too.
        let mut children = slots(context.graph, copy).filter_map(|slot| mutable_child(context, slot));
        if !is_named && children.all(|child| self.objects.contains(&child)) {
            return false;
        }
        if !self.copies && !self.slices && is_alike_by_chance(context, copy, original, likeness) {
            return false;
        }
        // Two containers of one element are alike whenever each was given that element.
        let is_single = slots(context.graph, copy).nth(1).is_none() && likeness != Likeness::Part;
        let converts = self.copies || self.slices || context.mentions_any(&CONVERTING);
        if is_single && !converts && !context.is_read_whole(original) && !is_named_by_callee(context, original) {
            return false;
        }
        // Records of one form, such as the links of a chain, are half alike without being copies.
        let is_half_alike = likeness == Likeness::Altered && is_as_long(context.graph, copy, original);
        if is_half_alike && !converts && context.is_in_call() {
            return false;
        }
        // Instances of one class often share a field, and some function that the line calls may say `copy` of anything.
        let is_source = is_named && (likeness == Likeness::Whole || !is_named_by_callee(context, original));
        let needs_own_words = is_instance && (context.is_deep_moment() || !is_source);
        if needs_own_words && !context.outlines.iter().any(|outline| says_copy(outline)) {
            return false;
        }
        let is_plausible = match likeness {
            Likeness::Whole if is_instance => self.copies || (is_named && context.graph.attrs(copy).len() > 1),
            Likeness::Altered if is_instance => self.copies,
            Likeness::Whole => !self.selects || self.copies,
            Likeness::Altered => !self.selects && (is_named || self.copies),
            Likeness::Part => self.slices && !self.selects,
        };
        is_plausible && context.is_near(original, self.objects, 3)
    }
}

/// Whether a function that the line calls has the object as a global, although the line itself does not name it.
fn is_named_by_callee(context: &Context, id: ObjectId) -> bool {
    let mut names = context.outlines.iter().flat_map(|outline| &outline.names);
    context.mentions().objects.contains(&id) && !names.any(|name| context.variable(name) == Some(id))
}

/// Whether it is a row with no name of its own, such as a pair from `zip` or `enumerate`, which may resemble its source.
fn is_alike_by_chance(context: &Context, row: ObjectId, source: ObjectId, likeness: Likeness) -> bool {
    let graph = context.graph;
    let gives_a_name = |holder| graph.kind(holder) == Kind::Instance || context.is_variable_holder(holder);
    let is_record = graph.kind(row) == Kind::Tuple && !context.mentions_any(&["tuple"]);
    let is_half_alike = likeness == Likeness::Altered && is_as_long(graph, row, source);
    graph.kind(row).is_sequence() && (is_record || is_half_alike) && !context.holders(row).any(gives_a_name)
}

pub fn shallow<'a>(context: &'a Context) -> Explanations<'a> {
    let graph = context.graph;
    let reach = std::cell::LazyCell::new(|| Reach::of(context));
    let filled = context.mutated().filter(|&id| context.place.is_some() && is_filled_at_once(context, id));
    Box::new(context.created().chain(filled).filter_map(move |copy| {
        if !is_copyable(graph.kind(copy)) || context.is_machinery(copy) || context.is_argument_pack(copy) {
            return None;
        }
        // In a step of several statements, one may copy what an earlier one made and named.
        let has_several = context.outlines.len() > 1;
        let is_old = |id: &ObjectId| !context.is_new(*id);
        let came_first = |id: &ObjectId| {
            (is_old(id) && *id != copy) || (has_several && *id < copy && context.mentions().objects.contains(id))
        };
        let child =
            slots(graph, copy).filter_map(|slot| mutable_child(context, slot)).find(|id| has_several || is_old(id))?;
        if let Some(copied) = &context.evidence.plainly_copied {
            let mut originals = copied.iter().filter_map(|&id| context.object(id));
            let original = originals.find(|&id| likeness(context, copy, id) == Some(Likeness::Whole))?;
            return report(context, ShallowCopy { copy, original, likeness: Likeness::Whole }, child);
        }
        let candidates = context.holders(child).take(4 * MOST_CANDIDATES).filter(came_first).take(MOST_CANDIDATES);
        let mut originals: Vec<_> = candidates
            .filter_map(|original| Some((likeness(context, copy, original)?, original)))
            .filter(|&(likeness, original)| match &*reach {
                Some(reach) => reach.allows(context, copy, original, likeness),
                None => {
                    let is_single = slots(graph, copy).nth(1).is_none();
                    likeness == Likeness::Whole
                        && graph.kind(copy) != Kind::Instance
                        && !is_single
                        && context.place.is_none()
                }
            })
            .collect();
        let is_named = |original| reach.as_ref().is_some_and(|reach| reach.objects.contains(&original));
        originals.sort_by_key(|&(likeness, original)| (!is_named(original), likeness, original));
        originals
            .into_iter()
            .find_map(|(likeness, original)| report(context, ShallowCopy { copy, original, likeness }, child))
    }))
}

/// Whether an empty object has just got all its contents, as by `update` or `extend`.
fn is_filled_at_once(context: &Context, id: ObjectId) -> bool {
    let Some(change) = context.changes.get(id) else { return false };
    let count = context.graph.items(id).len() + context.graph.attrs(id).len();
    change.slot_count() == count && change.slots.iter().all(|slot| slot.old.is_none()) && context.mentions_any(&FILLING)
}

fn report(context: &Context, found: ShallowCopy, first_child: ObjectId) -> Option<Explanation> {
    if context.is_kept_by_library(found.copy) {
        return None;
    }
    let explanation = explain(context, found, telling_child(context, found).unwrap_or(first_child))?;
    let is_in_import = context.place.as_ref().is_some_and(|place| is_inside_import(place.stack));
    if !context.is_in_body() && !is_in_import && !is_careful_copy(context, found) {
        return Some(explanation);
    }
    Some(Explanation { shared_part: Some(SharedPart::Copy(found)), ..explanation }.weighing(Weight::Note))
}

/// Whether a module's class has given its copy some containers of its own. It may well mean to share the rest.
fn is_careful_copy(context: &Context, ShallowCopy { copy, original, .. }: ShallowCopy) -> bool {
    let graph = context.graph;
    let is_renewed = |(new, old): (&Slot, &Slot)| match (mutable_child(context, new), mutable_child(context, old)) {
        (Some(new), Some(old)) => new != old && graph.kind(new) == graph.kind(old) && context.is_new(new),
        _ => false,
    };
    context.has_modules_class(copy) && graph.attrs(copy).iter().zip(graph.attrs(original)).any(is_renewed)
}

/// Whether a line copies by its own words. What a library builds for it, or what only resembles a copy, stays a note.
pub fn asks_for_copy(outline: &Outline) -> bool {
    let is_copying = |word: &String| [&COPYING[..], &CONVERTING, &FILLING].iter().any(|all| all.contains(&&**word));
    outline.slices || outline.spreads || outline.names.iter().chain(&outline.attributes).any(is_copying)
}

fn says_copy(outline: &Outline) -> bool {
    outline.names.iter().chain(&outline.attributes).any(|word| COPYING.contains(&word.as_str()))
}

/// The shared child that is most worth naming: one that the step has changed, or else the user's own data.
fn telling_child(context: &Context, ShallowCopy { copy, original, .. }: ShallowCopy) -> Option<ObjectId> {
    let is_shared =
        |&child: &ObjectId| context.holders(child).take(4 * MOST_CANDIDATES).any(|holder| holder == original);
    let children = slots(context.graph, copy).take(MOST_CHILDREN).filter_map(|slot| mutable_child(context, slot));
    let children: Vec<ObjectId> = children.filter(is_shared).collect();
    let mut changed = context.mutated().chain(context.memory.recently_changed()).take(MOST_CANDIDATES);
    let within = |id| context.links_above(id, 2).into_iter().map(|(part, _)| part).find(|part| children.contains(part));
    changed.find_map(within).or_else(|| children.iter().copied().find(|&child| !context.is_machinery(child)))
}

pub fn explain(context: &Context, found: ShallowCopy, child: ObjectId) -> Option<Explanation> {
    let ShallowCopy { copy, original, likeness } = found;
    let graph = context.graph;
    if context.holders(copy).chain(context.holders(original)).all(|holder| graph.kind(holder) == Kind::Function) {
        return None;
    }
    let (new, old) = (context.path(copy)?, context.path(original)?);
    let (through_new, through_old) = (context.path_through(copy, child)?, context.path_through(original, child)?);
    let of = if likeness == Likeness::Part { "of part of" } else { "of" };
    let message = format!(
        "`{new}` is a shallow copy {of} `{old}`: the {} is new, but what it holds is not. \
         `{through_new}` and `{through_old}` are one {}, so a change to it shows in both. \
         Use `copy.deepcopy` if they should be independent.",
        graph.type_name(copy.into()),
        graph.type_name(child.into()),
    );
    // The rows of a table copied one by one are a single cause.
    let cause = context.holders(copy).next()?;
    let cause = if context.is_variable_holder(cause) { copy } else { cause };
    Some(Explanation::new(cause, message, vec![new, old, through_new, through_old]).about(copy))
}

fn is_as_long(graph: &Graph, sequence: ObjectId, other: ObjectId) -> bool {
    graph.kind(sequence).is_sequence() && graph.items(sequence).len() == graph.items(other).len()
}

fn is_copyable(kind: Kind) -> bool {
    kind.is_sequence() || kind.is_set() || matches!(kind, Kind::Dict | Kind::Instance)
}

fn slots(graph: &Graph, id: ObjectId) -> impl Iterator<Item = &Slot> {
    graph.items(id).iter().chain(graph.attrs(id))
}

/// The slot's object, if it is mutable or is a tuple with a mutable element.
fn mutable_child(context: &Context, slot: &Slot) -> Option<ObjectId> {
    let graph = context.graph;
    let is_data = |id| match graph.kind(id) {
        Kind::Opaque | Kind::Cell => false,
        // A bare `object()` is only a marker.
        Kind::Instance if graph.attrs(id).is_empty() && context.is_machinery(id) => false,
        _ => graph.is_mutable(id),
    };
    slot.value.as_object().filter(|&id| context.find_in_tuples(id, is_data).is_some())
}

/// Whether one is the other's `__dict__`, or both have the same. Then nothing was copied.
fn share_a_dict(graph: &Graph, a: ObjectId, b: ObjectId) -> bool {
    let namespace = |id| graph.attr(id, "__dict__").and_then(|dict| dict.as_object()).unwrap_or(id);
    namespace(a) == namespace(b)
}

fn likeness(context: &Context, copy: ObjectId, original: ObjectId) -> Option<Likeness> {
    let graph = context.graph;
    let (new, old) = (graph.items(copy), graph.items(original));
    let is_collection = |kind: Kind| kind.is_sequence() || kind.is_set();
    let fields = |id| if graph.kind(id) == Kind::Dict { graph.items(id) } else { graph.attrs(id) };
    match (graph.kind(copy), graph.kind(original)) {
        _ if share_a_dict(graph, copy, original) => None,
        (Kind::Instance, Kind::Instance) if graph.class(copy) == graph.class(original) => {
            context.spend(old.len())?;
            keyed_likeness(graph, graph.attrs(copy), graph.attrs(original))
        }
        (Kind::Dict, Kind::Dict) => {
            context.spend(old.len().min(new.len()))?;
            keyed_likeness(graph, new, old)
        }
        (Kind::Instance | Kind::Dict, Kind::Instance) if context.mentions_any(&["__dict__", "vars"]) => {
            context.spend(fields(original).len())?;
            keyed_likeness(graph, fields(copy), fields(original))
        }
        (a, b) if a.is_sequence() && b.is_sequence() => {
            context.spend(old.len())?;
            sequence_likeness(graph, new, old)
        }
        // A search that has come upon every member of a set has made no copy of it.
        (a, b) if a.is_set() != b.is_set() && !context.outlines.iter().any(|outline| asks_for_copy(outline)) => None,
        (a, b) if is_collection(a) && is_collection(b) && new.len() == old.len() => {
            context.spend(old.len())?;
            let members = |slots: &[Slot]| slots.iter().flat_map(Slot::objects).collect::<FxHashSet<_>>();
            (members(new) == members(old)).then_some(Likeness::Whole)
        }
        _ => None,
    }
}

fn sequence_likeness(graph: &Graph, new: &[Slot], old: &[Slot]) -> Option<Likeness> {
    let same = |(a, b): (&Slot, &Slot)| graph.same(a.value, b.value);
    let equal = |a: &[Slot], b: &[Slot]| a.iter().zip(b).all(same);
    if new.len() == old.len() {
        let kept = new.iter().zip(old).filter(|&pair| same(pair)).count();
        let is_whole = kept == new.len() || new.iter().rev().zip(old).all(same);
        return if is_whole { Some(Likeness::Whole) } else { (2 * kept >= new.len()).then_some(Likeness::Altered) };
    }
    if new.len() > old.len() {
        return (equal(new, old) || equal(&new[new.len() - old.len()..], old)).then_some(Likeness::Altered);
    }
    let mut rest = old.iter();
    new.iter().all(|slot| rest.any(|other| same((slot, other)))).then_some(Likeness::Part)
}

/// A copy has all the keys of its original. One that is altered still has at least one of its values.
fn keyed_likeness(graph: &Graph, new: &[Slot], old: &[Slot]) -> Option<Likeness> {
    if new.len() < old.len() {
        return None;
    }
    if new.len() == old.len() && new.iter().zip(old).all(|(a, b)| graph.same_slot(a, b)) {
        return Some(Likeness::Whole);
    }
    let key = |slot: &Slot| (graph.plain_key(slot.key), slot.key.as_object());
    let values: FxHashMap<_, _> = new.iter().map(|slot| (key(slot), slot.value)).collect();
    let mut kept = 0;
    for slot in old {
        kept += usize::from(graph.same(*values.get(&key(slot))?, slot.value));
    }
    match kept {
        0 => None,
        _ if kept == new.len() => Some(Likeness::Whole),
        _ => Some(Likeness::Altered),
    }
}
