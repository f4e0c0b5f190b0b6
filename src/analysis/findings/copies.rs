//! `shallow-copy`: a new object has the contents of an older one, mutable children included.
//!
//! Like contents alone prove nothing, since two objects may each be given the same child. The step must also have
//! been able to read the older object.

use rustc_hash::{FxHashMap, FxHashSet};

use super::scene::{Explanation, Explanations, Mentions, Scene};
use crate::graph::{Graph, Kind, ObjectId, Slot};

/// How many holders of a shared child are tried as the original.
const MOST_CANDIDATES: usize = 16;
const COPYING: [&str; 8] = ["copy", "__copy__", "replace", "_replace", "evolve", "__dict__", "vars", "clone"];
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
    fn of(scene: &'a Scene) -> Option<Reach<'a>> {
        let statements = &scene.evidence.statements;
        statements.first()?;
        let Mentions { words, objects } = scene.mentions();
        Some(Reach {
            objects,
            copies: words.iter().any(|word| COPYING.contains(&word.as_str())),
            slices: statements.iter().any(|s| s.slices),
            selects: statements.iter().any(|s| s.filters)
                || words.iter().any(|word| SELECTING.contains(&word.as_str())),
        })
    }

    fn allows(&self, scene: &Scene, copy: ObjectId, original: ObjectId, likeness: Likeness) -> bool {
        let is_named = self.objects.contains(&original);
        let is_instance = scene.graph.kind(copy) == Kind::Instance;
        // `[a, b]` names its elements itself, whatever older list holds them too.
        let mut children = slots(scene.graph, copy).filter_map(|slot| mutable_child(scene, slot));
        if !is_named && children.all(|child| self.objects.contains(&child)) {
            return false;
        }
        if !self.copies && !self.slices && is_alike_by_chance(scene, copy, original, likeness) {
            return false;
        }
        let is_plausible = match likeness {
            Likeness::Whole if is_instance => self.copies || (is_named && scene.graph.attrs(copy).len() > 1),
            Likeness::Altered if is_instance => self.copies,
            Likeness::Whole => !self.selects || self.copies,
            Likeness::Altered => !self.selects && (is_named || self.copies),
            Likeness::Part => self.slices && !self.selects,
        };
        is_plausible && scene.is_near(original, self.objects, 3)
    }
}

/// Whether it is a row with no name of its own, such as a pair from `zip` or `enumerate`, which may resemble its source.
fn is_alike_by_chance(scene: &Scene, row: ObjectId, source: ObjectId, likeness: Likeness) -> bool {
    let graph = scene.graph;
    let gives_a_name = |holder| graph.kind(holder) == Kind::Instance || graph.kind(holder).is_scope();
    let is_record = graph.kind(row) == Kind::Tuple && !scene.mentions_any(&["tuple"]);
    let is_half_alike = likeness == Likeness::Altered && graph.items(row).len() == graph.items(source).len();
    graph.kind(row).is_sequence() && (is_record || is_half_alike) && !scene.holders(row).any(gives_a_name)
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Likeness {
    Whole,
    /// With entries added or replaced.
    Altered,
    Part,
}

pub fn shallow<'a>(scene: &'a Scene) -> Explanations<'a> {
    let graph = scene.graph;
    let reach = std::cell::LazyCell::new(|| Reach::of(scene));
    Box::new(scene.created().filter_map(move |copy| {
        if !is_copyable(graph.kind(copy)) || scene.is_machinery(copy) {
            return None;
        }
        // In a step of several statements, one may copy what an earlier one made and named.
        let has_several = scene.evidence.statements.len() > 1;
        let is_old = |id: &ObjectId| !scene.patch.is_created(*id);
        let came_first =
            |id: &ObjectId| is_old(id) || (has_several && *id < copy && scene.mentions().objects.contains(id));
        let child =
            slots(graph, copy).filter_map(|slot| mutable_child(scene, slot)).find(|id| has_several || is_old(id))?;
        if let Some(copied) = &scene.evidence.plainly_copied {
            let mut originals = copied.iter().filter_map(|&id| scene.object(id));
            let original = originals.find(|&id| likeness(scene, copy, id) == Some(Likeness::Whole))?;
            return explain(scene, copy, original, child, Likeness::Whole);
        }
        let candidates = scene.holders(child).take(4 * MOST_CANDIDATES).filter(came_first).take(MOST_CANDIDATES);
        let mut originals: Vec<_> = candidates
            .filter_map(|original| Some((likeness(scene, copy, original)?, original)))
            .filter(|&(likeness, original)| match &*reach {
                Some(reach) => reach.allows(scene, copy, original, likeness),
                None => likeness == Likeness::Whole && graph.kind(copy) != Kind::Instance,
            })
            .collect();
        let is_named = |original| reach.as_ref().is_some_and(|reach| reach.objects.contains(&original));
        originals.sort_by_key(|&(likeness, original)| (!is_named(original), likeness, original));
        originals.into_iter().find_map(|(likeness, original)| explain(scene, copy, original, child, likeness))
    }))
}

fn explain(
    scene: &Scene,
    copy: ObjectId,
    original: ObjectId,
    child: ObjectId,
    likeness: Likeness,
) -> Option<Explanation> {
    let graph = scene.graph;
    if scene.holders(copy).chain(scene.holders(original)).all(|holder| graph.kind(holder) == Kind::Function) {
        return None;
    }
    let (new, old) = (scene.path(copy)?, scene.path(original)?);
    let (through_new, through_old) = (scene.path_through(copy, child)?, scene.path_through(original, child)?);
    let of = if likeness == Likeness::Part { "of part of" } else { "of" };
    let message = format!(
        "`{new}` is a shallow copy {of} `{old}`: the {} is new, but what it holds is not. \
         `{through_new}` and `{through_old}` are one {}, so a change to it shows in both. \
         Use `copy.deepcopy` if they should be independent.",
        graph.type_name(copy.into()),
        graph.type_name(child.into()),
    );
    // The rows of a table copied one by one are a single cause.
    let cause = scene.holders(copy).next()?;
    let cause = if graph.kind(cause).is_scope() { copy } else { cause }.to_string();
    Some(Explanation { cause, message, paths: vec![new, old, through_new, through_old] })
}

fn is_copyable(kind: Kind) -> bool {
    kind.is_sequence() || kind.is_set() || matches!(kind, Kind::Dict | Kind::Instance)
}

fn slots(graph: &Graph, id: ObjectId) -> impl Iterator<Item = &Slot> {
    graph.items(id).iter().chain(graph.attrs(id))
}

/// The slot's object, if it is mutable or is a tuple with a mutable element.
fn mutable_child(scene: &Scene, slot: &Slot) -> Option<ObjectId> {
    let graph = scene.graph;
    let is_data = |id| match graph.kind(id) {
        Kind::Opaque | Kind::Cell => false,
        // A bare `object()` is only a marker.
        Kind::Instance if graph.attrs(id).is_empty() && scene.is_machinery(id) => false,
        _ => graph.is_mutable(id),
    };
    slot.value.as_object().filter(|&id| scene.find_in_tuples(id, is_data).is_some())
}

/// Whether one is the other's `__dict__`, or both have the same. Then nothing was copied.
fn share_a_dict(graph: &Graph, a: ObjectId, b: ObjectId) -> bool {
    let namespace = |id| graph.attr(id, "__dict__").and_then(|dict| dict.as_object()).unwrap_or(id);
    namespace(a) == namespace(b)
}

fn likeness(scene: &Scene, copy: ObjectId, original: ObjectId) -> Option<Likeness> {
    let graph = scene.graph;
    let (new, old) = (graph.items(copy), graph.items(original));
    let is_collection = |kind: Kind| kind.is_sequence() || kind.is_set();
    let fields = |id| if graph.kind(id) == Kind::Dict { graph.items(id) } else { graph.attrs(id) };
    match (graph.kind(copy), graph.kind(original)) {
        _ if share_a_dict(graph, copy, original) => None,
        (Kind::Instance, Kind::Instance) if graph.class(copy) == graph.class(original) => {
            scene.spend(old.len())?;
            keyed_likeness(graph, graph.attrs(copy), graph.attrs(original))
        }
        (Kind::Dict, Kind::Dict) => {
            scene.spend(old.len().min(new.len()))?;
            keyed_likeness(graph, new, old)
        }
        (Kind::Instance | Kind::Dict, Kind::Instance) if scene.mentions_any(&["__dict__", "vars"]) => {
            scene.spend(fields(original).len())?;
            keyed_likeness(graph, fields(copy), fields(original))
        }
        (a, b) if a.is_sequence() && b.is_sequence() => {
            scene.spend(old.len())?;
            sequence_likeness(graph, new, old)
        }
        (a, b) if is_collection(a) && is_collection(b) && new.len() == old.len() => {
            scene.spend(old.len())?;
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
