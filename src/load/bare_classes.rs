//! Classes that a file knows only by a dotted name.

use rustc_hash::FxHashMap;

use crate::graph::{Detail, Graph, Kind, ObjectId};

/// One class for each name.
#[derive(Default)]
pub struct BareClasses {
    by_name: FxHashMap<String, ObjectId>,
}

impl BareClasses {
    /// `allocate` gives the object that becomes the class, if the name is new.
    pub fn named(&mut self, graph: &mut Graph, name: &str, allocate: impl FnOnce(&mut Graph) -> ObjectId) -> ObjectId {
        if let Some(&class) = self.by_name.get(name) {
            return class;
        }
        let class = allocate(graph);
        graph.set_kind(class, Kind::Class);
        graph.set_detail(class, Some(bare_detail(name)));
        self.by_name.insert(name.to_owned(), class);
        class
    }
}

pub fn bare_detail(dotted: &str) -> Detail {
    let (module, name) = dotted.rsplit_once('.').unwrap_or(("", dotted));
    Detail { name: name.to_owned(), module: module.to_owned(), bare: true, ..Detail::default() }
}

/// The dotted name of a class, if that name says all there is to say about it.
pub fn bare_name(graph: &Graph, class: ObjectId) -> Option<String> {
    let detail = graph.detail(class).filter(|detail| detail.bare && !detail.name.is_empty())?;
    let dotted =
        if detail.module.is_empty() { detail.name.clone() } else { format!("{}.{}", detail.module, detail.name) };
    let is_empty = graph.attrs(class).is_empty() && graph.items(class).is_empty() && graph.class(class).is_none();
    (is_empty && *detail == bare_detail(&dotted)).then_some(dotted)
}
