//! Which of an object's paths to give a person, and how to spell the slots that hold it.

use super::PathFinder;
use super::ended_calls::EndedCalls;
use crate::graph::{Kind, ObjectId, Path, Via};

/// How many paths to a class are looked through for one that passes no instance.
const CLASS_PATHS: usize = 8;

impl PathFinder<'_> {
    fn ended_calls(&self) -> &EndedCalls {
        self.ended_calls.get_or_init(|| EndedCalls::of(self.graph, self.referrers))
    }

    /// The shortest path from the names, or else from a call that has ended.
    pub fn shortest_from_any_root(&self, target: ObjectId) -> Option<Path> {
        self.shortest(target).or_else(|| self.ended_calls().shortest(target))
    }

    /// The shortest path as text, or the object's title when it has none.
    pub fn name(&self, target: ObjectId) -> String {
        self.shortest_from_any_root(target).map_or_else(|| self.graph.title(target), |path| self.text(&path))
    }

    /// The slots that hold the object in ended calls, and in objects that only those lead to. None is a real holder.
    pub fn holding_slots_in_ended_calls(&self, target: ObjectId) -> Vec<(ObjectId, Via)> {
        let slots = self.ended_calls().slots_holding(target).iter().copied();
        slots.filter(|&(holder, via)| !self.graph.is_class_hop(holder, via)).collect()
    }

    /// One slot as a path. A class attribute is spelled through its class, from its module if no name reaches that.
    pub fn slot_text(&self, holder: ObjectId, via: Via) -> Option<String> {
        let shortest = self.shortest_from_any_root(holder)?;
        if !self.passes_class_hop(&shortest) {
            return Some(self.text(&shortest.join(via)));
        }
        let by_name = self.paths_to(holder, CLASS_PATHS).paths.into_iter().find(|path| !self.passes_class_hop(path));
        let path = by_name.unwrap_or(shortest).join(via);
        Some(self.text_from_module(&path).unwrap_or_else(|| self.text(&path)))
    }

    /// The first `limit` ways to write the object, and whether there are more.
    ///
    /// Beside its paths from the names, these are its paths from the module of a library's class that no name reaches.
    /// An object that only ended calls lead to has a path for each slot there.
    pub fn spellings(&self, target: ObjectId, limit: usize) -> (Vec<String>, bool) {
        let found = self.paths_to(target, limit);
        let mut texts: Vec<String> = Vec::new();
        let mut from_names = Vec::new();
        for path in &found.paths {
            let text = self.text(path);
            let Some(from_module) = self.text_from_module(path) else {
                from_names.push(text);
                continue;
            };
            if !texts.contains(&from_module) {
                texts.push(from_module);
            }
            // `head.children` is worth giving too, but a detour through `type(head)` is not.
            if !text.contains("type(") && !text.contains(".__mro__[") {
                from_names.push(text);
            }
        }
        texts.append(&mut from_names);
        if !self.referrers.is_reachable(target) {
            let slots = self.holding_slots_in_ended_calls(target).into_iter().take(limit.saturating_add(1));
            texts.extend(slots.filter_map(|(holder, via)| self.slot_text(holder, via)));
        }
        let more = found.more || texts.len() > limit;
        texts.truncate(limit);
        (texts, more)
    }

    fn passes_class_hop(&self, path: &Path) -> bool {
        path.hops(self.graph).any(|(holder, via, _)| self.graph.is_class_hop(holder, via))
    }

    /// None unless the path goes through an attribute of a library's class that only its instances and heirs lead to.
    fn text_from_module(&self, path: &Path) -> Option<String> {
        let graph = self.graph;
        let hops: Vec<_> = path.hops(graph).collect();
        let climbed = hops.iter().rposition(|&(holder, via, _)| graph.is_class_hop(holder, via))? + 1;
        let &(class, _, _) = hops.get(climbed)?;
        let has_name =
            |&(holder, _): &(ObjectId, Via)| graph.kind(holder).is_scope() || graph.kind(holder) == Kind::Module;
        if !graph.is_importable(class) || self.holding_slots(class, CLASS_PATHS).iter().any(has_name) {
            return None;
        }
        Some(path.text_from_class(graph, climbed, &|key| self.shortest(key)))
    }
}
