//! The one reader of JSON text. It never recurses, and it leaves numbers and most strings where they lie.

use std::ops::Range;
use std::sync::Arc;

use super::cursor::{Cursor, Stop};
use super::error::LoadError;
use super::keys::{KeyCheck, settle_duplicates};
use super::layout::{LayoutRecorder, Style};
use super::limits::{self, MAX_DEPTH};
use super::logs;
use super::tree::{Tree, check_growth};
use crate::graph::{Graph, Kind, ObjectId, Part, Progress, Slot, Tag, Value};
use crate::os::memory::Prefault;

/// Bytes scanned between two looks at progress, limits and memory.
const STRIDE: usize = 256 << 10;

/// Slots whose memory is mapped before they are stored: a few strides' worth.
const SLOTS_AHEAD: usize = 128 << 10;

/// A list or dict that has not closed yet.
struct OpenContainer {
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

struct Scanner<'s, R> {
    tree: Tree,
    recorder: R,
    open: Vec<OpenContainer>,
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
    Ok(scan_recording::<()>(text, max_values, progress)?.0)
}

pub fn scan_recording<R: LayoutRecorder>(
    text: &Arc<Vec<u8>>,
    max_values: usize,
    progress: &Progress,
) -> Result<(Tree, R), LoadError> {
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

/// Reads each line on its own, into a list. A line that is not JSON becomes a string.
pub fn scan_lines<R: LayoutRecorder>(
    text: &Arc<Vec<u8>>,
    max_values: usize,
    progress: &Progress,
) -> Result<(Tree, R), LoadError> {
    let mut scanner = Scanner::new(Graph::new(text.clone()), max_values, progress);
    scanner.tree.begin_sequence();
    for (start, line) in logs::lines(text) {
        scanner.line(Cursor { text: &text[..start + line.len()], at: start })?;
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

/// Whether a text that the scanner has accepted has a comment.
pub fn has_comment(text: &[u8]) -> bool {
    let mut cursor = Cursor { text, at: 0 };
    while let Some(length) = memchr::memchr2(b'"', b'/', cursor.rest()) {
        cursor.at += length + 1;
        if text[cursor.at - 1] == b'/' {
            return true;
        }
        while !cursor.pass_plain_text() && cursor.at < text.len() {
            cursor.at = (cursor.at + 2).min(text.len());
        }
        cursor.eat(b'"');
    }
    false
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

impl<'s, R: LayoutRecorder> Scanner<'s, R> {
    fn new(graph: Graph, max_values: usize, progress: &'s Progress) -> Scanner<'s, R> {
        Scanner {
            keys: KeyCheck::for_text(graph.source().len()),
            prefault: Prefault::for_job_of(graph.source().len()),
            tree: Tree::new(graph),
            recorder: R::default(),
            open: Vec::new(),
            pending: Vec::new(),
            decoded: Vec::new(),
            next_check: 0,
            max_values,
            progress,
            prefaulted: 0,
        }
    }

    /// Leaves the top-level values among the pending slots.
    fn file(&mut self, cursor: &mut Cursor<'_>) -> Result<(), Halt> {
        if !between_values(cursor)? {
            return Err(Halt::Other(Box::new(LoadError::empty_file())));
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
                self.tree.begin_sequence();
                cursor.at = start;
            }
        }
    }

    /// Reads the values of a line, which is all that the cursor sees, or else takes them back and keeps its text.
    fn line(&mut self, cursor: Cursor<'_>) -> Result<(), LoadError> {
        let Tree { graph, marked, duplicates, .. } = &self.tree;
        let (objects, slots) = (graph.object_count(), graph.slot_count());
        let (marked, duplicates, values) = (marked.len(), duplicates.len(), self.pending.len());
        match self.values_of_line(cursor) {
            Ok(()) => self.tree.lines.add_value(cursor.rest()),
            Err(Halt::Other(error)) => return Err(*error),
            Err(Halt::Syntax(_)) => {
                self.tree.graph.truncate(objects, slots);
                self.tree.marked.truncate(marked);
                self.tree.duplicates.truncate(duplicates);
                self.pending.truncate(values);
                self.open.clear();
                self.recorder.back_to(values);
                self.tree.lines.add_stray(cursor.at, cursor.rest());
                let text = self.tree.graph.source_span(Tag::Str, cursor.at..cursor.text.len());
                self.add_scalar(cursor.at..cursor.text.len(), Slot::element(text));
            }
        }
        Ok(())
    }

    /// Only dicts may share a line, since `[12] [info]` and `2024 12` are the beginnings of prose.
    fn values_of_line(&mut self, mut cursor: Cursor<'_>) -> Result<(), Halt> {
        while between_values(&mut cursor)? {
            cursor.at = self.value(cursor)?;
            let last = cursor.text[cursor.at - 1];
            if matches!(last, b']' | b'}') && between_values(&mut cursor)? {
                cursor.eat(b',');
            }
            if between_values(&mut cursor)? && (last, cursor.peek()?) != (b'}', b'{') {
                return Err(cursor.fault("expected the end of the line").into());
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn add_scalar(&mut self, span: Range<usize>, slot: Slot) {
        self.pending.push(slot);
        self.recorder.scalar(span, slot);
    }

    /// Reads one top-level value and returns where it ends.
    #[inline(always)]
    fn value(&mut self, mut cursor: Cursor<'_>) -> Result<usize, Halt> {
        let mut key = Value::NONE;
        // The bracket that ends the innermost container; 0 at the top level.
        let mut closer = 0;
        loop {
            if cursor.at >= self.next_check {
                self.check(cursor).map_err(|error| Halt::Other(Box::new(error)))?;
            }
            let mut may_close = false;
            let first = cursor.peek()?;
            let start = cursor.at;
            match first {
                b'"' => match self.string(&mut cursor) {
                    Ok(value) => self.add_scalar(start..cursor.at, Slot { key, value }),
                    Err(stop) => return Err(self.keep_partial_string(key, stop).into()),
                },
                opener @ (b'[' | b'{') => {
                    self.open(cursor, key, opener == b'{')?;
                    cursor.at += 1;
                    // In ASCII each closing bracket comes two after its opening one.
                    closer = opener + 2;
                    may_close = true;
                }
                _ => {
                    let value = self.number_or_word(&mut cursor)?;
                    self.add_scalar(start..cursor.at, Slot { key, value });
                }
            }
            loop {
                if closer == 0 {
                    return Ok(cursor.at);
                }
                let mut next = cursor.peek()?;
                if next == b',' && !may_close {
                    cursor.at += 1;
                    next = cursor.peek()?;
                    may_close = true;
                }
                if next == closer {
                    cursor.at += 1;
                    closer = self.close(cursor.at);
                    may_close = false;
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
        let start = cursor.at;
        let key = self.string(cursor)?;
        if cursor.peek()? != b':' {
            return Err(cursor.unexpected("expected : after the key"));
        }
        cursor.at += 1;
        self.recorder.head(start..cursor.at);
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
            return Err(cursor.fault(limits::TOO_DEEP));
        }
        let id = self.tree.graph.add_object(if is_dict { Kind::Dict } else { Kind::List });
        self.open.push(OpenContainer { id, key, first: self.pending.len(), is_dict });
        self.recorder.open(cursor.at, cursor.at + 1, Style::Brackets);
        Ok(())
    }

    /// Closes the innermost container, whose text stops at `end`, and returns the bracket that will close the next.
    #[inline]
    fn close(&mut self, end: usize) -> u8 {
        let Some(OpenContainer { id, key, first, is_dict }) = self.open.pop() else { return 0 };
        let Tree { graph, marked, duplicates, .. } = &mut self.tree;
        if is_dict {
            let signs = self.keys.check(graph, &self.pending[first..], id.0);
            if signs.marked {
                marked.push(id);
            }
            if signs.may_repeat {
                let overridden = settle_duplicates(&mut self.pending, first, |key| graph.text(key));
                if !overridden.is_empty() {
                    duplicates.extend(overridden.iter().map(|slot| slot.key));
                    graph.set_overridden(id, overridden);
                }
            }
        }
        graph.set_slots(id, Part::Items, &self.pending[first..]);
        self.pending.truncate(first);
        self.pending.push(Slot { key, value: id.into() });
        self.recorder.close(end - 1, end, Slot { key, value: id.into() });
        self.open.last().map_or(0, |open| if open.is_dict { b'}' } else { b']' })
    }

    #[cold]
    fn check(&mut self, cursor: Cursor<'_>) -> Result<(), LoadError> {
        let length = self.tree.graph.source().len();
        self.progress.set(cursor.at, length);
        self.next_check = cursor.at + STRIDE;
        let room = (length - cursor.at).min(STRIDE) + self.open.len();
        check_growth(&mut self.tree.graph, &mut self.pending, room, self.max_values, self.progress)?;
        if let Some(prefault) = &self.prefault {
            let stored = self.tree.graph.slot_count();
            let spare = self.tree.graph.spare_slots();
            let end = spare.len().min(SLOTS_AHEAD);
            prefault.soon(&spare[self.prefaulted.saturating_sub(stored).min(end)..end]);
            self.prefaulted = stored + end;
        }
        Ok(())
    }

    fn finish(mut self) -> (Tree, R) {
        let text = self.tree.graph.source().clone();
        while !self.open.is_empty() {
            self.close(text.len());
        }
        self.tree.finish(&self.pending);
        if self.tree.is_sequence {
            let start = if text.starts_with(b"\xef\xbb\xbf") { 3 } else { 0 };
            self.recorder.wrap(start..text.len(), Style::Lines, Slot::element(self.tree.root));
        }
        (self.tree, self.recorder)
    }
}
