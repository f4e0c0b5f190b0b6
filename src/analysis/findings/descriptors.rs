//! `inert-descriptor`: a property or descriptor was stored where Python never invokes it.

use super::context::Context;
use super::explanation::{Explanation, Explanations, Weight};
use crate::graph::{Kind, ObjectId, Part, Slot};

pub fn inert<'a>(context: &'a Context) -> Explanations<'a> {
    let graph = context.graph;
    let part = move |id| if graph.kind(id) == Kind::Dict { Part::Items } else { Part::Attrs };
    let is_holder = move |&id: &ObjectId| matches!(graph.kind(id), Kind::Dict | Kind::Instance | Kind::List);
    let new = context.created().filter(is_holder).filter_map(move |id| {
        let on_dict_subclass = || (part(id) == Part::Items).then(|| explain(context, id, graph.attrs(id)))?;
        explain(context, id, graph.slots(id, part(id))).or_else(on_dict_subclass)
    });
    let old = context.mutated().filter(is_holder).filter_map(move |id| {
        let on_dict_subclass =
            || (part(id) == Part::Items).then(|| explain(context, id, &context.filled(id, Part::Attrs)))?;
        explain(context, id, &context.filled(id, part(id))).or_else(on_dict_subclass)
    });
    Box::new(old.chain(new))
}

fn is_inert(context: &Context, id: ObjectId, holder: ObjectId) -> bool {
    let graph = context.graph;
    let is_descriptor = match graph.kind(id) {
        Kind::Property | Kind::ClassMethod => true,
        // One that can be called, such as a decorated function, is of use anywhere.
        Kind::Instance | Kind::Opaque => {
            (context.has(id, "__get__") || context.has(id, "__set__")) && !context.has(id, "__call__")
        }
        _ => false,
    };
    // One that is also on a class works there, and this is just a note of it, unless it is meant as an attribute.
    let is_lent = || {
        graph.kind(id) == Kind::Property && context.is_written_by_name(holder) && graph.kind(holder) == Kind::Instance
    };
    is_descriptor && (!context.holders(id).any(|holder| graph.kind(holder) == Kind::Class) || is_lent())
}

fn explain(context: &Context, holder: ObjectId, slots: &[Slot]) -> Option<Explanation> {
    let graph = context.graph;
    let descriptor =
        slots.iter().filter_map(|slot| slot.value.as_object()).find(|&id| is_inert(context, id, holder))?;
    let invokes_by_hand = |id| {
        let methods =
            graph.class(id).into_iter().flat_map(|class| graph.mro(class)).flat_map(|class| graph.attrs(class));
        let mut words = methods.filter_map(|slot| slot.value.as_object()).flat_map(|method| context.uses(method));
        context.has(id, "__get__") || words.any(|word| matches!(word, "__get__" | "fget"))
    };
    let is_namespace_of_module = |id| graph.kind(id) == Kind::Module && graph.is_leaf(id);
    let is_bookkeeping = |id| graph.kind(id) == Kind::Function || is_namespace_of_module(id) || invokes_by_hand(id);
    if invokes_by_hand(holder) || context.is_machinery(holder) || context.holders(holder).any(is_bookkeeping) {
        return None;
    }
    // A metaclass is handed the entries of its class as a dict, in which Python has put the class's name.
    let is_class_body = graph.items(holder).iter().take(4).any(|slot| graph.text(slot.key) == b"__qualname__");
    if context.is_kept_by_library(holder) || context.is_argument_pack(holder) || is_class_body {
        return None;
    }
    let path = context.path_through(holder, descriptor)?;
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
    // A function may be collecting the entries of a class that it has yet to make.
    let is_for_a_class = !context.is_script() && (in_items || !context.is_new(descriptor));
    let weight = Weight::note_if(is_for_a_class || context.is_deep(holder));
    Some(Explanation::new(cause, message, vec![path]).about(descriptor).weighing(weight))
}
