//! `other-name`: a function was stored under a name that is not its `__name__`.

use super::context::Context;
use super::explanation::{Explanation, Explanations, Weight};
use crate::graph::{Kind, ObjectId, Part, Slot, Tag, Via};

pub fn other_name<'a>(context: &'a Context) -> Explanations<'a> {
    let graph = context.graph;
    let is_own_class = move |&id: &ObjectId| graph.kind(id) == Kind::Class && !graph.is_leaf(id);
    let new =
        context.patch.created.iter().copied().filter(is_own_class).map(|class| (class, graph.attrs(class).to_vec()));
    let changed = context.changes.rebound.iter().chain(&context.changes.mutated).map(|change| change.id);
    let filled = changed.filter(|&id| gives_names(context, id)).map(|id| (id, context.filled(id, Part::Attrs)));
    Box::new(
        filled
            .chain(new)
            .flat_map(move |(holder, slots)| slots.into_iter().filter_map(move |slot| explain(context, holder, slot))),
    )
}

/// A parameter, or an attribute such as `self.callback`, is not meant as the function's name.
fn gives_names(context: &Context, id: ObjectId) -> bool {
    let reads_a_variable =
        context.evidence.plainly_copied.is_some() || context.outlines.iter().any(|outline| !outline.names.is_empty());
    match context.graph.kind(id) {
        // An import reads no variable, and `import ... as` says what it does.
        Kind::Names | Kind::Module => reads_a_variable,
        Kind::Class => true,
        Kind::Frame => context
            .place
            .iter()
            .flat_map(|place| place.calls.first())
            .any(|call| reads_a_variable && call.is_script && call.variables == Some(id)),
        Kind::Instance => context.is_script() && context.is_written_by_name(id),
        _ => false,
    }
}

fn explain(context: &Context, holder: ObjectId, slot: Slot) -> Option<Explanation> {
    let graph = context.graph;
    let function = slot.value.as_object().filter(|&id| graph.kind(id) == Kind::Function && !graph.is_leaf(id))?;
    let (stored_as, name) = (graph.text_lossy(slot.key), graph.name(function));
    let is_own_name = stored_as == name || (name.starts_with("__") && stored_as.ends_with(name));
    let is_users =
        matches!(graph.detail(function)?.module.as_str(), "" | "__main__") || context.home_module(function).is_some();
    if slot.key.tag() != Tag::Str
        || is_own_name
        || !is_users
        || name.starts_with('<')
        || context.is_loop_variable(&stored_as)
    {
        return None;
    }
    // Python 3.14 keeps the function for a class's annotations under a name of its own.
    if name == "__annotate__" {
        return None;
    }
    let index = graph.attr_index(holder, stored_as.as_bytes())?;
    let path = context.path_by(holder, Via::Attr(index as u32))?;
    let is_inner = graph.qualname(function).contains("<locals>") && graph.attr(function, "__closure__").is_some();
    let fix = if is_inner { "In a decorator, use `functools.wraps`; otherwise set" } else { "To change that, set" };
    let message = format!(
        "`{path}` is the function that was defined as `{name}`. A function keeps its `__name__` wherever it is stored, \
         so its repr and tracebacks say `{name}`. {fix} `__name__` yourself."
    );
    Some(Explanation::new(format!("{holder} {stored_as}"), message, vec![path]).about(holder).weighing(Weight::Note))
}
