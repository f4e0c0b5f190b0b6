//! `inert-descriptor`: a property or descriptor was stored where Python never invokes it.

use super::scene::{Explanation, Explanations, Scene};
use crate::graph::{Kind, ObjectId, Part, Slot};

pub fn inert<'a>(scene: &'a Scene) -> Explanations<'a> {
    let graph = scene.graph;
    let part = move |id| if graph.kind(id) == Kind::Dict { Part::Items } else { Part::Attrs };
    let is_holder = move |&id: &ObjectId| matches!(graph.kind(id), Kind::Dict | Kind::Instance | Kind::List);
    let new = scene.created().filter(is_holder).filter_map(move |id| {
        let on_dict_subclass = || (part(id) == Part::Items).then(|| explain(scene, id, graph.attrs(id)))?;
        explain(scene, id, graph.slots(id, part(id))).or_else(on_dict_subclass)
    });
    let old = scene.mutated().filter(is_holder).filter_map(move |id| {
        let on_dict_subclass =
            || (part(id) == Part::Items).then(|| explain(scene, id, &scene.filled(id, Part::Attrs)))?;
        explain(scene, id, &scene.filled(id, part(id))).or_else(on_dict_subclass)
    });
    Box::new(old.chain(new))
}

fn is_inert(scene: &Scene, id: ObjectId, holder: ObjectId) -> bool {
    let graph = scene.graph;
    let is_descriptor = match graph.kind(id) {
        Kind::Property | Kind::ClassMethod => true,
        // One that can be called, such as a decorated function, is of use anywhere.
        Kind::Instance | Kind::Opaque => {
            (scene.has(id, "__get__") || scene.has(id, "__set__")) && !scene.has(id, "__call__")
        }
        _ => false,
    };
    // One that is also on a class works there, and this is just a note of it, unless it is meant as an attribute.
    let is_lent =
        || graph.kind(id) == Kind::Property && scene.is_written_by_name(holder) && graph.kind(holder) == Kind::Instance;
    is_descriptor && (!scene.holders(id).any(|holder| graph.kind(holder) == Kind::Class) || is_lent())
}

fn explain(scene: &Scene, holder: ObjectId, slots: &[Slot]) -> Option<Explanation> {
    let graph = scene.graph;
    let descriptor = slots.iter().filter_map(|slot| slot.value.as_object()).find(|&id| is_inert(scene, id, holder))?;
    let invokes_by_hand = |id| {
        let methods =
            graph.class(id).into_iter().flat_map(|class| graph.mro(class)).flat_map(|class| graph.attrs(class));
        let mut words = methods.filter_map(|slot| slot.value.as_object()).flat_map(|method| scene.uses(method));
        scene.has(id, "__get__") || words.any(|word| matches!(word, "__get__" | "fget"))
    };
    let is_bookkeeping = |id| matches!(graph.kind(id), Kind::Function | Kind::Module) || invokes_by_hand(id);
    if invokes_by_hand(holder) || scene.is_machinery(holder) || scene.holders(holder).any(is_bookkeeping) {
        return None;
    }
    let path = scene.path_through(holder, descriptor)?;
    let type_name = graph.type_name(descriptor.into());
    let in_items = graph.items(holder).iter().any(|slot| slot.value.as_object() == Some(descriptor));
    let (place, fix) = match in_items {
        true => ("in a dict", "Put it on a class, or store a function and call it".to_owned()),
        false => ("on an instance", format!("Define it on the class `{}` instead", graph.type_name(holder.into()))),
    };
    let message = format!(
        "The {type_name} `{path}` is stored {place}, so reading it gives the {type_name} object itself. \
         Python runs a descriptor only when it finds it on a class. {fix}."
    );
    let cause = format!("{type_name} {}", graph.type_name(holder.into()));
    Some(Explanation { cause, message, paths: vec![path] })
}
