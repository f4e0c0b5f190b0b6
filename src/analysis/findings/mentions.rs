//! What the code of a step or a line refers to, itself or through the functions and methods that it names.

use rustc_hash::FxHashSet;

use super::context::{Context, Mentions};
use crate::graph::{Kind, ObjectId, Stored};

/// How many calls deep the names are followed.
const CALL_DEPTH: usize = 2;
/// Of how many objects the methods are followed.
const MOST_RECEIVERS: usize = 20;
pub const CONSTRUCTORS: [&str; 3] = ["__new__", "__init__", "__post_init__"];

impl Context<'_> {
    pub fn mentions(&self) -> &Mentions {
        self.mentioned.get_or_init(|| Mentions::of(self))
    }
}

impl Mentions {
    fn of(context: &Context) -> Mentions {
        let (graph, outlines) = (context.graph, &context.outlines);
        let mut words: Vec<&str> = outlines.iter().flat_map(|outline| &outline.names).map(String::as_str).collect();
        let mut objects: Vec<ObjectId> = words.iter().filter_map(|name| context.variable(name)).collect();
        words.extend(outlines.iter().flat_map(|outline| &outline.attributes).map(String::as_str));
        let member = |id: ObjectId, name: &str| {
            if graph.kind(id) == Kind::Module {
                return graph.attr(id, name)?.as_object();
            }
            let class = if graph.kind(id) == Kind::Class { id } else { graph.class(id)? };
            let Stored::Attr(_, value) = graph.find_in_class(class, name.as_bytes())?.stored else { return None };
            value.as_object()
        };
        // `shop.PRICES` is as much a variable as `PRICES`.
        let modules = objects.iter().filter(|&&id| graph.kind(id) == Kind::Module);
        let globals: Vec<_> = modules.flat_map(|&id| words.iter().filter_map(move |name| member(id, name))).collect();
        objects.extend(globals);
        let mut known = FxHashSet::default();
        for _ in 0..CALL_DEPTH {
            let called = |id: ObjectId| if graph.kind(id) == Kind::Class { &CONSTRUCTORS[..] } else { &[] };
            let methods_of = |&id: &ObjectId| words.iter().chain(called(id)).filter_map(move |name| member(id, name));
            let methods = objects.iter().take(MOST_RECEIVERS).flat_map(methods_of);
            let code: Vec<ObjectId> = objects.iter().copied().chain(methods).collect();
            for function in code {
                let module = context.home_module(function);

                for name in context.uses(function).chain(context.closure_names(function)) {
                    if known.insert(name) {
                        let global = module.and_then(|module| graph.attr(module, name)?.as_object());
                        objects.extend(global.or_else(|| context.outer_variable(name)));
                        words.push(name);
                    }
                }
            }
        }
        Mentions { words: words.into_iter().map(str::to_owned).collect(), objects }
    }
}
