//! The one reader of JSON text. It never recurses, and it leaves numbers and most strings where they lie.

use std::sync::Arc;

use super::cursor::{Cursor, Stop};
use super::error::LoadError;
use super::keys::{KeyCheck, settle_duplicates};
use super::limits::MAX_DEPTH;
use super::tree::Tree;
use crate::graph::{Graph, Kind, ObjectId, Part, Progress, Slot, Tag, Value};
use crate::os::memory::Prefault;

/// Bytes scanned between two looks at progress, limits and memory.
const STRIDE: usize = 256 << 10;

/// Slots whose memory is mapped before they are stored: a few strides' worth.
const SLOTS_AHEAD: usize = 128 << 10;

/// A list or dict that has not closed yet.
struct Open {
    id: ObjectId,
    /// Its own key in its holder.
    key: Value,
    /// Where its slots begin among the pending ones.
    first: usize,
    is_dict: bool,
}

enum Halt {
    Syntax(Stop),
    Other(Box<LoadError>),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Halt {
        Halt::Syntax(stop)
    }
}

struct Scanner<'s> {
    tree: Tree,
    open: Vec<Open>,
    pending: Vec<Slot>,
    keys: KeyCheck,
    /// The string being decoded. It is left filled if the text ends inside it.
    decoded: Vec<u8>,
    next_check: usize,
    max_values: usize,
    progress: &'s Progress,
    prefault: Option<Prefault>,
    /// How many slots' worth of memory has been handed to `prefault`.
    prefaulted: usize,
}

/// Text that ends too soon is no error here: the tree holds what there is, and says so.
pub fn scan(text: &Arc<Vec<u8>>, max_values: usize, progress: &Progress) -> Result<Tree, LoadError> {
    let mut scanner = Scanner::new(Graph::new(text.clone()), max_values, progress);
    let mut cursor = Cursor { text, at: 0 };
    match scanner.file(&mut cursor) {
        Ok(()) => {}
        Err(Halt::Syntax(Stop::End)) if !scanner.open.is_empty() || !scanner.pending.is_empty() => {
            scanner.tree.cut_short = true;
        }
        Err(Halt::Syntax(Stop::End)) => return Err(LoadError::at(text, text.len(), "the file is cut short")),
        Err(Halt::Syntax(Stop::Fault(at, message))) => return Err(syntax_error(text, at, message)),
        Err(Halt::Other(error)) => return Err(*error),
    }
    Ok(scanner.finish())
}

/// Strings may hold line ends, so a missing quote shows only after the next one. This points back at the cause.
fn syntax_error(text: &[u8], at: usize, message: &str) -> LoadError {
    let opening = text[..at].strip_suffix(b"\"").and_then(|before| memchr::memrchr(b'"', before));
    match opening.filter(|&opening| text[opening..at].contains(&b'\n')) {
        Some(opening) => LoadError::at(text, opening, "this string has no closing quote on its line"),
        None => LoadError::at(text, at, message),
    }
}

/// Adds the one JSON value in `text` to a graph, unless the text is anything else.
pub fn scan_into(graph: &mut Graph, text: &[u8]) -> Option<Value> {
    let inner = scan(&Arc::new(text.to_vec()), usize::MAX, &Progress::default()).ok()?;
    if inner.is_sequence || inner.cut_short {
        return None;
    }
    let base = graph.object_count() as u32 - 1;
    let moved = |graph: &mut Graph, value: Value| match value.as_object() {
        Some(id) => ObjectId(base + id.0).into(),
        None if value.has_text() => graph.add_text(value.tag(), inner.graph.text(value)),
        None => value,
    };
    for old in inner.graph.ids().skip(1) {
        let id = graph.add_object(inner.graph.kind(old));
        let slots = inner.graph.items(old).iter();
        let slots: Vec<_> =
            slots.map(|slot| Slot { key: moved(graph, slot.key), value: moved(graph, slot.value) }).collect();
        graph.set_slots(id, Part::Items, &slots);
    }
    Some(moved(graph, inner.root))
}

/// Where an object of a tree opens in the text. Trees do not keep this, since only an error needs it.
pub fn offset_of(text: &[u8], id: ObjectId) -> usize {
    let mut cursor = Cursor { text, at: 0 };
    let mut opened = 0;
    while let Ok(byte) = cursor.peek() {
        opened += u32::from(matches!(byte, b'[' | b'{'));
        if opened == id.0 {
            break;
        }
        cursor.at += 1;
        if byte == b'"' {
            cursor.at = cursor.decode_string(&mut Vec::new()).unwrap_or(text.len());
        }
    }
    cursor.at
}

/// Passes what may stand around top-level values, and returns whether another value follows.
fn between_values(cursor: &mut Cursor<'_>) -> Result<bool, Stop> {
    loop {
        match (cursor.peek(), cursor.rest()) {
            (_, []) => return Ok(false),
            (_, [0xef, 0xbb, 0xbf, ..]) => cursor.at += 3,
            // The record separator of RFC 7464, and the end-of-file mark of DOS.
            (_, [0x1e, ..] | [0x1a] | [0]) => cursor.at += 1,
            (next, _) => return next.map(|_| true),
        }
    }
}

impl<'s> Scanner<'s> {
    fn new(graph: Graph, max_values: usize, progress: &'s Progress) -> Scanner<'s> {
        let (marked, duplicates, open, pending, decoded) = Default::default();
        let keys = KeyCheck::for_text(graph.source().len());
        let prefault = Prefault::for_job_of(graph.source().len());
        let tree = Tree { graph, root: Value::NONE, is_sequence: false, marked, duplicates, cut_short: false };
        Scanner { tree, open, pending, keys, decoded, next_check: 0, max_values, progress, prefault, prefaulted: 0 }
    }

    /// Leaves the top-level values among the pending slots.
    fn file(&mut self, cursor: &mut Cursor<'_>) -> Result<(), Halt> {
        if !between_values(cursor)? {
            let message = "the file is empty; check that the program that wrote it has finished without an error";
            return Err(Halt::Other(Box::new(LoadError::Refused(message.to_owned()))));
        }
        let start = cursor.at;
        loop {
            cursor.at = self.value(*cursor)?;
            let is_bare = !matches!(cursor.text[cursor.at - 1], b'"' | b']' | b'}');
            if is_bare && cursor.rest().first().is_some_and(|next| !b" \t\r\n/\x1e\x1a\"[{".contains(next)) {
                return Err(cursor.unexpected("expected the end of the value").into());
            }
            if matches!(cursor.text[cursor.at - 1], b']' | b'}') && between_values(cursor)? {
                cursor.eat(b',');
            }
            if !between_values(cursor)? {
                return Ok(());
            }
            if let [b']' | b'}' | b':', ..] = cursor.rest() {
                return Err(cursor
                    .fault("the top-level value has already ended; check the brackets before this")
                    .into());
            }
            if !self.tree.is_sequence {
                // The list of the values must be the first object, so the first value is read again.
                *self = Scanner::new(Graph::new(self.tree.graph.source().clone()), self.max_values, self.progress);
                self.tree.root = self.tree.graph.add_object(Kind::List).into();
                self.tree.is_sequence = true;
                cursor.at = start;
            }
        }
    }

    /// Reads one top-level value and returns where it ends.
    fn value(&mut self, mut cursor: Cursor<'_>) -> Result<usize, Halt> {
        let mut key = Value::NONE;
        // The bracket that ends the innermost container; 0 at the top level.
        let mut closer = 0;
        loop {
            if cursor.at >= self.next_check {
                self.check(cursor).map_err(|error| Halt::Other(Box::new(error)))?;
            }
            let mut may_close = false;
            match cursor.peek()? {
                b'"' => match self.string(&mut cursor) {
                    Ok(value) => self.pending.push(Slot { key, value }),
                    Err(stop) => return Err(self.keep_partial_string(key, stop).into()),
                },
                opener @ (b'[' | b'{') => {
                    self.open(cursor, key, opener == b'{')?;
                    cursor.at += 1;
                    (closer, may_close) = (opener + 2, true);
                }
                _ => {
                    let value = self.number_or_word(&mut cursor)?;
                    self.pending.push(Slot { key, value });
                }
            }
            loop {
                if closer == 0 {
                    return Ok(cursor.at);
                }
                let mut next = cursor.peek()?;
                if next == b',' && !may_close {
                    cursor.at += 1;
                    (next, may_close) = (cursor.peek()?, true);
                }
                if next == closer {
                    cursor.at += 1;
                    (closer, may_close) = (self.close(), false);
                } else if may_close {
                    key = if closer == b'}' { self.key(&mut cursor, next)? } else { Value::NONE };
                    break;
                } else {
                    let expected = if closer == b'}' { "expected , or }" } else { "expected , or ]" };
                    return Err(cursor.unexpected(expected).into());
                }
            }
        }
    }

    #[inline(always)]
    fn key(&mut self, cursor: &mut Cursor<'_>, first: u8) -> Result<Value, Stop> {
        if first != b'"' {
            return Err(cursor.unexpected("expected a key in double quotes"));
        }
        let key = self.string(cursor)?;
        if cursor.peek()? != b':' {
            return Err(cursor.unexpected("expected : after the key"));
        }
        cursor.at += 1;
        Ok(key)
    }

    #[inline(always)]
    fn string(&mut self, cursor: &mut Cursor<'_>) -> Result<Value, Stop> {
        cursor.at += 1;
        let start = cursor.at;
        if cursor.pass_plain_text() {
            cursor.at += 1;
            return Ok(self.tree.graph.source_span(Tag::Str, start..cursor.at - 1));
        }
        self.decoded.clear();
        cursor.at = Cursor { at: start, ..*cursor }.decode_string(&mut self.decoded)?;
        Ok(self.tree.graph.add_text(Tag::Str, &self.decoded))
    }

    #[cold]
    fn keep_partial_string(&mut self, key: Value, stop: Stop) -> Stop {
        self.decoded.extend_from_slice("…".as_bytes());
        self.pending.push(Slot { key, value: self.tree.graph.add_text(Tag::Str, &self.decoded) });
        stop
    }

    #[inline(always)]
    fn number_or_word(&mut self, cursor: &mut Cursor<'_>) -> Result<Value, Stop> {
        let start = cursor.at;
        Ok(match cursor.number_or_word()? {
            tag @ (Tag::None | Tag::True | Tag::False) => Value::word(tag, start),
            // More digits may have been cut off.
            _ if cursor.at == cursor.text.len() && !self.open.is_empty() => return Err(Stop::End),
            tag => self.tree.graph.source_span(tag, start..cursor.at),
        })
    }

    #[inline(always)]
    fn open(&mut self, cursor: Cursor<'_>, key: Value, is_dict: bool) -> Result<(), Stop> {
        if self.open.len() == MAX_DEPTH {
            return Err(cursor.fault("the nesting is deeper than the limit of 1,000,000 levels"));
        }
        let id = self.tree.graph.add_object(if is_dict { Kind::Dict } else { Kind::List });
        self.open.push(Open { id, key, first: self.pending.len(), is_dict });
        Ok(())
    }

    /// Closes the innermost container and returns the bracket that will close the next.
    #[inline]
    fn close(&mut self) -> u8 {
        let Some(Open { id, key, first, is_dict }) = self.open.pop() else { return 0 };
        let Tree { graph, marked, duplicates, .. } = &mut self.tree;
        if is_dict {
            let verdict = self.keys.check(graph, &self.pending[first..], id.0);
            if verdict.marked {
                marked.push(id);
            }
            if verdict.may_repeat {
                let overridden = settle_duplicates(graph, &mut self.pending, first);
                if !overridden.is_empty() {
                    duplicates.extend(overridden.iter().map(|slot| slot.key));
                    graph.set_overridden(id, overridden);
                }
            }
        }
        graph.set_slots(id, Part::Items, &self.pending[first..]);
        self.pending.truncate(first);
        self.pending.push(Slot { key, value: id.into() });
        self.open.last().map_or(0, |open| if open.is_dict { b'}' } else { b']' })
    }

    #[cold]
    fn check(&mut self, cursor: Cursor<'_>) -> Result<(), LoadError> {
        self.progress.set(cursor.at, cursor.text.len());
        if self.progress.is_cancelled() {
            return Err(LoadError::Cancelled);
        }
        if self.tree.graph.slot_count() + self.pending.len() > self.max_values {
            let limit = self.max_values / 1_000_000;
            return Err(LoadError::Refused(format!("the file holds more values than its limit of {limit} million")));
        }
        self.next_check = cursor.at + STRIDE;
        let room = cursor.rest().len().min(STRIDE);
        let reserved = self.tree.graph.try_reserve(room, self.pending.len() + self.open.len() + room);
        reserved.and_then(|()| self.pending.try_reserve(room)).map_err(|_| LoadError::out_of_memory())?;
        if let Some(prefault) = &self.prefault {
            let stored = self.tree.graph.slot_count();
            let spare = self.tree.graph.spare_slots();
            let end = spare.len().min(SLOTS_AHEAD);
            prefault.soon(&spare[self.prefaulted.saturating_sub(stored).min(end)..end]);
            self.prefaulted = stored + end;
        }
        Ok(())
    }

    fn finish(mut self) -> Tree {
        while !self.open.is_empty() {
            self.close();
        }
        match self.tree.root.as_object() {
            Some(list) => self.tree.graph.set_slots(list, Part::Items, &self.pending),
            None => self.tree.root = self.pending.first().map_or(Value::NONE, |slot| slot.value),
        }
        self.tree.marked.sort();
        self.tree
    }
}
