//! State on a class, seen through its instances: `class-shared` and `shadowed-class-attribute`.

use super::evidence::{Increment, inside};
use super::scene::{Explanation, Explanations, Scene};
use crate::graph::python_text::is_dunder;
use crate::graph::{Graph, Kind, ObjectId, Part, Role, Slot, Stored, Tag};

pub fn shared<'a>(scene: &'a Scene) -> Explanations<'a> {
    Box::new(scene.mutated().filter_map(|changed| {
        scene.find_above(changed, |value, holder| {
            (scene.graph.kind(holder) == Kind::Class).then(|| explain_shared(scene, changed, value, holder))?
        })
    }))
}

fn explain_shared(scene: &Scene, changed: ObjectId, value: ObjectId, class: ObjectId) -> Option<Explanation> {
    let graph = scene.graph;
    let index = graph.attrs(class).iter().position(|slot| slot.value.as_object() == Some(value))?;
    let attribute = graph.text_lossy(graph.attrs(class)[index].key);
    // Names such as `_member_map_` and `__annotations__` are the language's own bookkeeping.
    let is_reserved = attribute.starts_with('_') && attribute.ends_with('_');
    let is_data = graph.role(value.into()) == Role::Value && !scene.is_machinery(value);
    if is_reserved
        || !is_data
        || graph.is_leaf(class)
        || belongs_to(graph, value, class)
        || (changed != value && lists_members(graph, value, class))
    {
        return None;
    }
    let knowingly = scene.evidence.class_writes.iter().any(|name| attribute.ends_with(name.as_str()));
    if knowingly && is_registry(scene, changed, class) {
        return None;
    }
    let paths = scene.paths(changed);
    let (name, type_name) = (graph.name(class), graph.type_name(value.into()));
    let stored = format!("{name}.{attribute}");
    let what = match paths.iter().find(|&path| *path != stored) {
        _ if changed != value => format!("`{}` changed, and it is inside `{stored}`", paths.first()?),
        Some(other) => format!("`{stored}` changed, and `{other}` is the same {type_name}"),
        None => format!("`{}` changed", paths.first()?),
    };
    let message = format!(
        "{what}. This {type_name} is stored on the class, so every {name} without its own `{attribute}` sees the \
         change. If each should have its own, assign `self.{attribute}` in `__init__`."
    );
    Some(Explanation { cause: value.to_string(), message, paths })
}

/// Whether the object is an instance or a subclass of `class`, or of a class that this metaclass made.
fn belongs_to(graph: &Graph, id: ObjectId, class: ObjectId) -> bool {
    let mut types = std::iter::successors(Some(id), |&id| graph.class(id)).take(3);
    types.any(|start| graph.mro(start).any(|base| base == class))
}

fn lists_members(graph: &Graph, container: ObjectId, class: ObjectId) -> bool {
    graph.items(container).iter().rev().take(8).flat_map(Slot::objects).any(|member| belongs_to(graph, member, class))
}

/// A collection of the class's own instances, or one that no instance of it or of a subclass is there to see.
fn is_registry(scene: &Scene, changed: ObjectId, class: ObjectId) -> bool {
    let graph = scene.graph;
    let has_instances = |class| scene.holders(class).any(|holder| graph.class(holder) == Some(class));
    let mut subclasses = scene.holders(class).filter(|&holder| graph.mro(holder).any(|base| base == class));
    lists_members(graph, changed, class) || !(has_instances(class) || subclasses.any(has_instances))
}

pub fn shadowed<'a>(scene: &'a Scene) -> Explanations<'a> {
    let increments = scene.evidence.increments.iter().map(|Increment { owner, attribute, write, function }| {
        let message = format!(
            "Updating `{write}`{} read `{owner}.{attribute}` but stored the result on the instance, where it now hides \
             the class's value. The class and its other instances were not assigned to. \
             Write `{owner}.{attribute}` to share one value, or set it in `__init__` to give each its own.",
            inside(function)
        );
        let cause = format!("{owner}.{attribute}");
        let paths = scene.graph.lookup(&cause).map(|_| vec![cause.clone()]).unwrap_or_default();
        Explanation { cause, message, paths }
    });
    // An instance under construction is left out: its `__init__` may well override a default of the class.
    let is_set_up = |id| !scene.frames_holding(id).any(|frame| scene.graph.name(frame).ends_with("init__"));
    let stores =
        scene.mutated().filter(move |&id| scene.graph.class(id).is_some() && is_set_up(id)).flat_map(move |instance| {
            let added = scene.slot_changes(instance, Part::Attrs).filter(|slot| slot.old.is_none());
            added.filter_map(move |slot| explain_shadow(scene, instance, Slot { key: slot.key, value: slot.new? }))
        });
    Box::new(stores.chain(increments))
}

fn explain_shadow(scene: &Scene, instance: ObjectId, slot: Slot) -> Option<Explanation> {
    let graph = scene.graph;
    let key = graph.text(slot.key);
    let member = graph.find_in_class(graph.class(instance)?, key)?;
    let (Some(class), Stored::Attr(_, hidden)) = (member.owner, member.stored) else { return None };
    let is_callable = slot.value.as_object().is_some_and(|id| graph.kind(id).is_code() || scene.has(id, "__call__"));
    let hides = match graph.role(hidden) {
        _ if hidden.as_object().is_some_and(|id| scene.has(id, "__set__")) => false,
        // To the class's own methods, None is a place kept for the instance's value.
        Role::Value => hidden.tag() != Tag::None || scene.is_written_by_name(instance),
        Role::Method => !is_callable,
        _ => false,
    };
    if !hides || is_dunder(key) || graph.is_leaf(class) {
        return None;
    }
    let (attribute, name) = (graph.text_lossy(slot.key), graph.name(class));
    let own = format!("{}.{attribute}", scene.path(instance)?);
    let cause = format!("{name}.{attribute}");
    let rest = match graph.role(hidden) {
        Role::Method => "so the method can no longer be called on it. Give the attribute another name".to_owned(),
        _ => format!(
            "so the class and its other instances still have {}. To change it for all, assign to `{cause}`",
            graph.preview(hidden, 30)
        ),
    };
    let message = format!(
        "The write made a new attribute `{own}`, which hides `{cause}`. A write through an instance stays on that instance, {rest}."
    );
    let paths = [own].into_iter().chain(scene.path(class).map(|class| format!("{class}.{attribute}"))).collect();
    Some(Explanation { cause, message, paths })
}
