//! Follows references that are routes through the file, such as JSON Pointers. A route may pass other references.

use std::borrow::Cow;

use percent_encoding::percent_decode;

use super::key_index::KeyIndexes;
use super::tree::{Json, decimal_index};
use crate::graph::{Graph, Kind, ObjectId, Value};

pub struct Route<'t> {
    pub start: ObjectId,
    pub steps: Vec<Cow<'t, [u8]>>,
}

/// The steps of a URI fragment that is a JSON Pointer, given without its `#`.
pub fn pointer_steps(fragment: &[u8]) -> Option<Vec<Cow<'_, [u8]>>> {
    fn split(pointer: &[u8]) -> Option<impl Iterator<Item = &[u8]>> {
        let mut tokens = pointer.split(|&byte| byte == b'/');
        tokens.next()?.is_empty().then_some(tokens)
    }
    if !fragment.iter().any(|byte| matches!(byte, b'%' | b'~')) {
        return Some(split(fragment)?.map(Cow::Borrowed).collect());
    }
    let decoded: Vec<u8> = percent_decode(fragment).collect();
    Some(split(&decoded)?.map(|token| Cow::Owned(unescaped(token))).collect())
}

fn unescaped(mut token: &[u8]) -> Vec<u8> {
    let mut key = Vec::with_capacity(token.len());
    loop {
        let (byte, rest) = match token {
            [] => return key,
            [b'~', b'0', rest @ ..] => (b'~', rest),
            [b'~', b'1', rest @ ..] => (b'/', rest),
            [byte, rest @ ..] => (*byte, rest),
        };
        key.push(byte);
        token = rest;
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Target {
    Found(Value),
    Missing,
    /// The route leads only to references, round and round.
    Loop,
}

#[derive(Clone, Copy)]
enum State {
    /// Not a dict that stands for its target.
    Ordinary,
    Waiting,
    Known(Target),
}

struct Walk<'t> {
    reference: ObjectId,
    at: Value,
    steps: std::vec::IntoIter<Cow<'t, [u8]>>,
}

struct Links<'t, R> {
    graph: &'t Graph,
    route: R,
    wrappers: &'t [&'t str],
    states: Vec<State>,
    indexes: KeyIndexes,
    walks: Vec<Walk<'t>>,
}

/// The target of each of `references`. One that is its dict's only key stands for its target; `route` reads it.
/// A route may leave out the keys in `wrappers`, such as `$list`, on its way to an element.
pub fn follow_all<'t>(
    graph: &'t Graph,
    references: &[ObjectId],
    wrappers: &'t [&'t str],
    route: impl Fn(ObjectId) -> Option<Route<'t>>,
) -> Vec<Target> {
    let mut states = vec![State::Ordinary; if references.is_empty() { 0 } else { graph.object_count() }];
    for id in references.iter().filter(|&&id| graph.items(id).len() == 1) {
        states[id.index()] = State::Waiting;
    }
    let mut links = Links { graph, route, wrappers, states, indexes: KeyIndexes::default(), walks: Vec::new() };
    references.iter().map(|&id| links.target(id)).collect()
}

impl<'t, R: Fn(ObjectId) -> Option<Route<'t>>> Links<'t, R> {
    fn target(&mut self, reference: ObjectId) -> Target {
        if let State::Known(target) = self.states[reference.index()] {
            return target;
        }
        let mut last = self.begin(reference);
        while let Some(mut walk) = self.walks.pop() {
            match self.advance(&mut walk) {
                Ok(target) => last = self.settle(walk.reference, target),
                Err(needed) => {
                    self.walks.push(walk);
                    self.begin(needed);
                }
            }
        }
        last
    }

    /// A reference counts as a loop while it is being followed, since meeting it again would make it one.
    fn begin(&mut self, reference: ObjectId) -> Target {
        let Some(Route { start, steps }) = (self.route)(reference) else {
            return self.settle(reference, Target::Missing);
        };
        self.walks.push(Walk { reference, at: start.into(), steps: steps.into_iter() });
        self.settle(reference, Target::Loop)
    }

    fn settle(&mut self, reference: ObjectId, target: Target) -> Target {
        if !matches!(self.states[reference.index()], State::Ordinary) {
            self.states[reference.index()] = State::Known(target);
        }
        target
    }

    /// Goes to the end of the route, or to a reference that must be followed first.
    fn advance(&mut self, walk: &mut Walk<'t>) -> Result<Target, ObjectId> {
        loop {
            if let Some(id) = walk.at.as_object() {
                match self.states[id.index()] {
                    State::Waiting => return Err(id),
                    State::Known(Target::Loop) => return Ok(Target::Loop),
                    State::Known(Target::Found(value)) => walk.at = value,
                    State::Known(Target::Missing) | State::Ordinary => {}
                }
            }
            let Some(step) = walk.steps.next() else { return Ok(Target::Found(walk.at)) };
            let Some(child) = walk.at.as_object().and_then(|id| self.child(id, &step)) else {
                return Ok(Target::Missing);
            };
            walk.at = child;
        }
    }

    fn child(&mut self, holder: ObjectId, step: &[u8]) -> Option<Value> {
        let graph = self.graph;
        let element = |list: ObjectId| Some(graph.items(list).get(decimal_index(step)?)?.value);
        if graph.kind(holder) == Kind::List {
            return element(holder);
        }
        let wrappers = self.wrappers;
        self.entry(holder, step).or_else(|| {
            let wrapped = wrappers.iter().find_map(|key| self.entry(holder, key.as_bytes()))?;
            element(graph.of_kind(wrapped, Kind::List)?)
        })
    }

    fn entry(&mut self, dict: ObjectId, key: &[u8]) -> Option<Value> {
        let position = self.indexes.find(self.graph, dict, key)?;
        Some(self.graph.items(dict)[position].value)
    }
}
