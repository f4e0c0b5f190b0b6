//! The path whose history is wanted, followed from moment to moment.
//!
//! The replayed graph is private, so this module adds two names to it. They come after all others, and stay there,
//! since no recorded change reaches that far.

use super::replay::{Happening, creates};
use super::writes::repr;
use super::{Write, WriteKind};
use crate::graph::{Edit, Graph, Kind, ObjectId, Part, Patch, Path, Slot, Step, Value, Via};

/// Holds a list of the frame that the path starts at. Bound directly, the frame would count as a running call.
const FRAME_NAME: &str = "refscope_frame__";
/// Stands for the path while the paths below it are spelled.
const ROOT_NAME: &str = "refscope_root__";

pub(super) struct Subject<'p> {
    path: &'p str,
    /// The texts to look up, in turn. They say the path so that no local of a running call can hide its start.
    spellings: Vec<String>,
    /// The frame that the path starts at, until the moment that makes it.
    unborn_frame: Option<ObjectId>,
    value: Option<Value>,
    /// The objects whose slots the path went through when it was last looked up.
    holders: Vec<ObjectId>,
}

/// The repr of what the path led to before a moment that may change that.
pub(super) struct Before(Option<String>);

impl<'p> Subject<'p> {
    /// `end` is the graph after the steps, and `start` the replayed one before them.
    pub fn new(end: &Graph, start: &mut Graph, steps: &[Step], path: &'p str) -> Subject<'p> {
        let (head, rest) = path.split_at(path.find(|letter| !is_in_word(letter)).unwrap_or(path.len()));
        let mut spellings = vec![path.to_owned()];
        let mut unborn_frame = None;
        if let Some((frame, to_local)) = starting_frame(end, head) {
            let list = start.add_object(Kind::List);
            start.set_slots(list, Part::Items, &[Slot::element(frame.into())]);
            start.push_attr(ObjectId::NAMES, FRAME_NAME, list.into());
            spellings = vec![format!("{FRAME_NAME}[0]{to_local}{rest}")];
            unborn_frame = creates(steps, frame).then_some(frame);
        } else if !head.is_empty() && !rest.starts_with('(') {
            spellings.insert(0, format!("globals()['{head}']{rest}"));
        }
        let mut subject = Subject { path, spellings, unborn_frame, value: None, holders: Vec::new() };
        subject.look_up(start);
        subject
    }

    pub fn value(&self) -> Option<Value> {
        self.value
    }

    /// Whether the path goes through a slot of that object.
    pub fn passes(&self, id: ObjectId) -> bool {
        self.holders.contains(&id)
    }

    fn look_up(&mut self, graph: &Graph) {
        let starts_in_a_call = |path: &Path| {
            let first = path.hops(graph).next().and_then(|(_, _, value)| value.as_object());
            first.is_some_and(|id| graph.kind(id) == Kind::Frame)
        };
        let mut found = self.spellings.iter().filter_map(|text| graph.locate(text).ok());
        let found = found.find(|(path, _)| self.unborn_frame.is_none() && !starts_in_a_call(path));
        self.value = found.as_ref().map(|&(_, value)| value);
        self.holders = found.iter().flat_map(|(path, _)| path.hops(graph)).map(|(holder, ..)| holder).collect();
    }

    /// None if the patch cannot make the path lead elsewhere.
    pub fn before(&self, graph: &Graph, patch: &Patch) -> Option<Before> {
        let is_named = |slot: &Slot| {
            self.path.split(|letter| !is_in_word(letter)).any(|word| word.as_bytes() == graph.text(slot.key))
        };
        let is_on_the_way = patch.changes.iter().any(|change| match &change.edit {
            Edit::Splice { part: Part::Attrs, removed, inserted, .. } if change.object == ObjectId::NAMES => {
                removed.iter().chain(inserted).any(is_named)
            }
            _ => self.holders.contains(&change.object),
        });
        (is_on_the_way || self.value.is_none()).then(|| Before(self.value.map(|value| repr(graph, value))))
    }

    /// The write to the path's own slot, if the moment that has just been applied made one.
    pub fn after(&mut self, graph: &Graph, moment: &Happening<'_>, Before(old): Before) -> Option<Write> {
        self.unborn_frame.take_if(|frame| moment.patch.is_created(*frame));
        let previous = self.value;
        self.look_up(graph);
        let change = match (previous, self.value) {
            (None, None) => return None,
            (Some(previous), Some(value)) if graph.same(previous, value) => return None,
            (Some(_), Some(_)) => WriteKind::Changed,
            (None, Some(_)) => WriteKind::Added,
            (Some(_), None) => WriteKind::Removed,
        };
        let mut occasion = moment.occasion.clone();
        let watched = moment.recorded.and_then(|moment| moment.watched.as_ref());
        if let Some(watched) = watched.filter(|watched| watched.path.trim() == self.path) {
            occasion.stack = watched.stack.clone();
            occasion.exact = true;
        } else if self.holders.iter().any(|holder| moment.found().contains(holder)) {
            // The slot came into sight on this line, and may have been written long before.
            occasion.exact = false;
        }
        let new = self.value.map(|value| repr(graph, value));
        Some(Write {
            path: self.path.to_owned(),
            container: None,
            change,
            old,
            new,
            is_inside_library: false,
            occasion,
        })
    }
}

fn is_in_word(letter: char) -> bool {
    unicode_ident::is_xid_continue(letter)
}

/// The call that the path's first word names, or is a local of, and then the text that leads from it to that local.
fn starting_frame(end: &Graph, head: &str) -> Option<(ObjectId, String)> {
    let path = end.resolve(head).ok()?;
    let frame = path.hops(end).next()?.2.as_object().filter(|&id| end.kind(id) == Kind::Frame)?;
    Some((frame, if path.0.len() > 1 { format!(".{head}") } else { String::new() }))
}

/// Spells paths that go on from the subject's, starting with the user's own text.
pub(super) struct Spelling {
    path: String,
}

impl Spelling {
    /// Call it after `Subject::new`, so that its name is the very last.
    pub fn new(graph: &mut Graph, path: &str) -> Spelling {
        graph.push_attr(ObjectId::NAMES, ROOT_NAME, Value::NONE);
        Spelling { path: path.to_owned() }
    }

    /// For a graph that `new` has been called on.
    pub fn beside_another(path: &str) -> Spelling {
        Spelling { path: path.to_owned() }
    }

    pub fn text(&self, graph: &mut Graph, root: ObjectId, hops: &[Via]) -> String {
        let last = graph.attrs(ObjectId::NAMES).len() - 1;
        graph.slots_mut(ObjectId::NAMES, Part::Attrs)[last].value = root.into();
        let path = Path([Via::Attr(last as u32)].into_iter().chain(hops.iter().copied()).collect());
        let text = path.text(graph, &|_| None).replacen(ROOT_NAME, &self.path, 1);
        graph.slots_mut(ObjectId::NAMES, Part::Attrs)[last].value = Value::NONE;
        text
    }
}
