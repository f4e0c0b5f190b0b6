//! `setter-bypassed`: the object behind a settable property was mutated, and the setter did not run.

use super::evidence::{Bypass, inside};
use super::scene::{Explanation, Explanations, Scene};
use crate::graph::{Kind, ObjectId, Slot};

pub fn bypassed<'a>(scene: &'a Scene) -> Explanations<'a> {
    let seen = scene.evidence.bypasses.iter().map(|Bypass { at, object }| {
        let what = format!("`{}`{} changed the object that the getter returned", at.write, inside(&at.function));
        let paths = object.and_then(|id| scene.object(id)).map(|id| scene.paths(id)).unwrap_or_default();
        explanation(&what, &at.owner, &at.property, &at.receiver, paths)
    });
    let inferred = scene.mutated().filter_map(|changed| {
        let mut instances = scene.holders(changed).take(16).filter(|&id| !scene.graph.kind(id).is_code());
        let inside = || {
            scene.find_above(changed, |value, holder| {
                (value != changed).then(|| infer(scene, changed, value, holder))?
            })
        };
        instances.find_map(|instance| infer(scene, changed, changed, instance)).or_else(inside)
    });
    Box::new(seen.chain(inferred))
}

/// Covers a change made through an alias, or by a function that was handed the object.
/// `value` is what the instance stores, and is or holds `changed`.
fn infer(scene: &Scene, changed: ObjectId, value: ObjectId, instance: ObjectId) -> Option<Explanation> {
    let graph = scene.graph;
    let class = graph.class(instance)?;
    let stored = graph.attrs(instance).iter().find(|slot| slot.value.as_object() == Some(value))?;
    let backing = graph.text_lossy(stored.key);
    // A part of the stored object, or one with methods of its own, counts only when it is reached by the property.
    let is_plain = value == changed && (graph.kind(changed) != Kind::Instance || scene.is_written_by_name(changed));
    let guards = |slot: &&Slot| {
        let Some(property) = slot.value.as_object().filter(|&id| graph.kind(id) == Kind::Property) else {
            return false;
        };
        let uses = |part| {
            graph
                .attr(property, part)
                .and_then(|f| f.as_object())
                .is_some_and(|f| scene.uses(f).any(|name| name == backing))
        };
        // A getter that names more than the attribute derives something from it.
        let is_named_alike = backing.ends_with(&format!("_{}", graph.text_lossy(slot.key)));
        let getter = graph.attr(property, "fget").and_then(|f| f.as_object());
        let is_reached = is_plain || scene.reads_attribute(&graph.text_lossy(slot.key));
        is_reached
            && uses("fget")
            && uses("fset")
            && (is_named_alike || getter.is_some_and(|f| scene.uses(f).count() == 1))
    };
    let (owner, slot) = graph.mro(class).find_map(|owner| Some((owner, graph.attrs(owner).iter().find(guards)?)))?;
    let own_code_ran =
        graph.mro(class).any(|class| scene.evidence.own_code.iter().any(|name| name == graph.name(class)));
    // The methods of an imported class run unseen, so there only a direct write counts.
    let is_watched = graph.detail(owner).is_some_and(|detail| matches!(detail.module.as_str(), "" | "__main__"));
    let is_direct = scene.evidence.statements.is_empty() || scene.is_written_by_name(changed);
    // A method that is being stepped through began in an earlier step.
    let is_in_method = scene.frames_holding(instance).next().is_some();
    if own_code_ran || is_in_method || scene.patch.is_created(instance) || !(is_watched || is_direct) {
        return None;
    }
    let property = graph.text_lossy(slot.key);
    let through = format!("{}.{property}", scene.path(instance)?);
    let paths = scene.paths(changed);
    let is = if value == changed { "is" } else { "is inside" };
    let what = format!("`{}` changed in place, and it {is} the object behind `{through}`", paths.first()?);
    Some(explanation(&what, graph.name(owner), &property, &through, paths))
}

fn explanation(what: &str, owner: &str, property: &str, through: &str, paths: Vec<String>) -> Explanation {
    let cause = format!("{owner}.{property}");
    let message = format!(
        "{what}. The setter of `{cause}` runs only on assignment, so whatever it checks or updates was skipped. \
         Assign a new value to `{through}`, and keep the stored object private by copying it in and out."
    );
    Explanation { cause, message, paths }
}
