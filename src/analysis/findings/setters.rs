//! `setter-bypassed`: the object behind a settable property was mutated, and the setter did not run.

use super::context::Context;
use super::evidence::Bypass;
use super::explanation::{Explanation, Explanations, Weight, inside};
use super::stacks::is_near_script;
use crate::graph::{Kind, ObjectId, Slot};

pub fn bypassed<'a>(context: &'a Context) -> Explanations<'a> {
    let seen = context.events.bypasses.iter().map(|Bypass { at, object, only_stores, stack }| {
        let what = format!("`{}`{} changed the object that the getter returned", at.write, inside(&at.function));
        let subject = object.and_then(|id| context.object(id));
        let paths = subject.map(|id| context.paths(id)).unwrap_or_default();
        let explanation = explanation(&what, &at.owner, &at.property, &at.receiver, paths);
        // Deep in a program, the code that goes round a setter is mostly written by those who wrote the setter.
        let is_meant = *only_stores || !is_near_script(stack);
        Explanation { subject, ..explanation }.at(stack).weighing(Weight::note_if(is_meant))
    });
    let inferred = context.mutated().filter_map(|changed| {
        let mut instances = context.holders(changed).take(16).filter(|&id| !context.graph.kind(id).is_code());
        let inside = || {
            context.find_above(changed, |value, holder| {
                (value != changed).then(|| infer(context, changed, value, holder))?
            })
        };
        instances.find_map(|instance| infer(context, changed, changed, instance)).or_else(inside)
    });
    Box::new(seen.chain(inferred))
}

/// Covers a change made through an alias, or by a function that was handed the object.
/// `value` is what the instance stores, and is or holds `changed`.
fn infer(context: &Context, changed: ObjectId, value: ObjectId, instance: ObjectId) -> Option<Explanation> {
    let graph = context.graph;
    let class = graph.class(instance)?;
    let stored = graph.attrs(instance).iter().find(|slot| slot.value.as_object() == Some(value))?;
    let backing = graph.text_lossy(stored.key);
    // A part of the stored object, or one with methods of its own, counts only when it is reached by the property.
    let is_plain = value == changed && (graph.kind(changed) != Kind::Instance || context.is_written_by_name(changed));
    let guards = |slot: &&Slot| {
        let Some(property) = slot.value.as_object().filter(|&id| graph.kind(id) == Kind::Property) else {
            return false;
        };
        let uses = |part| {
            graph
                .attr(property, part)
                .and_then(|f| f.as_object())
                .is_some_and(|f| context.uses(f).any(|name| name == backing))
        };
        // A getter that names more than the attribute derives something from it.
        let is_named_alike = backing.ends_with(&format!("_{}", graph.text_lossy(slot.key)));
        let getter = graph.attr(property, "fget").and_then(|f| f.as_object());
        let is_reached = is_plain || context.reads_attribute(&graph.text_lossy(slot.key));
        is_reached
            && uses("fget")
            && uses("fset")
            && (is_named_alike || getter.is_some_and(|f| context.uses(f).count() == 1))
    };
    let (owner, slot) = graph.mro(class).find_map(|owner| Some((owner, graph.attrs(owner).iter().find(guards)?)))?;
    let setter = graph.attr(slot.value.as_object()?, "fset")?.as_object()?;
    let only_stores = context.memory.setter_only_stores(graph.qualname(setter));
    if context.is_in_method_of(instance) || context.is_new(instance) {
        return None;
    }
    if may_be_own_work(context, changed, class, only_stores.is_some()) {
        return None;
    }
    let property = graph.text_lossy(slot.key);
    let through = format!("{}.{property}", context.path(instance)?);
    let paths = context.paths(changed);
    let is = if value == changed { "is" } else { "is inside" };
    let what = format!("`{}` changed in place, and it {is} the object behind `{through}`", paths.first()?);
    let weight = Weight::note_if(only_stores == Some(true) || context.is_deep(changed));
    Some(explanation(&what, graph.name(owner), &property, &through, paths).about(changed).weighing(weight))
}

/// Whether a method of the class may have made the change. Those of a class without hooks run unseen.
fn may_be_own_work(context: &Context, changed: ObjectId, class: ObjectId, has_hooks: bool) -> bool {
    let graph = context.graph;
    let ran = |class| context.evidence.own_code.iter().any(|code| code.name == graph.name(class));
    match &context.place {
        Some(place) if place.is_exact && has_hooks => false,
        Some(_) => !context.is_written_directly(changed),
        None if graph.mro(class).any(ran) => true,
        None => !(has_hooks || context.outlines.is_empty() || context.is_written_by_name(changed)),
    }
}

fn explanation(what: &str, owner: &str, property: &str, through: &str, paths: Vec<String>) -> Explanation {
    let cause = format!("{owner}.{property}");
    let message = format!(
        "{what}. The setter of `{cause}` runs only on assignment, so whatever it checks or updates was skipped. \
         Assign a new value to `{through}`, and keep the stored object private by copying it in and out."
    );
    Explanation::new(cause, message, paths)
}
