//! Where each list, dict and entry of a file lies in its text. Only writing the file back needs this, so it is
//! recorded on a second reading, and loading pays nothing for it.

use std::ops::Range;

use crate::graph::{ObjectId, Slot};

/// How the entries of a container are set apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Style {
    /// Between brackets, with commas.
    #[default]
    Brackets,
    /// By YAML's indentation.
    Block,
    /// The top-level values of JSON Lines, or of concatenated JSON.
    Lines,
    /// The documents of a YAML stream.
    Documents,
}

/// An element of a list, or a key with its value.
#[derive(Clone, Debug)]
pub struct LaidOutEntry {
    /// The key and its colon, or YAML's `-` or `---`. Empty for an element between brackets.
    pub head: Range<usize>,
    /// The value, with any YAML anchor and tag before it.
    pub value: Range<usize>,
    /// As the scanner stored it, before any dialect.
    pub slot: Slot,
}

#[derive(Clone, Debug, Default)]
pub struct LaidOutContainer {
    pub span: Range<usize>,
    /// The span without brackets, anchor and tag.
    pub body: Range<usize>,
    pub style: Style,
    entries: Range<usize>,
}

#[derive(Default)]
pub struct Layout {
    /// By the numbers that objects have in the tree.
    containers: Vec<LaidOutContainer>,
    entries: Vec<LaidOutEntry>,
    /// The entries of the containers that are still open. At the end, the top-level value alone.
    pending: Vec<LaidOutEntry>,
    open: Vec<OpenContainer>,
    next_head: Option<Range<usize>>,
}

struct OpenContainer {
    head: Range<usize>,
    start: usize,
    body_start: usize,
    style: Style,
    /// Where its entries begin among the pending ones.
    first: usize,
}

impl Layout {
    pub fn root(&self) -> Option<&LaidOutEntry> {
        self.pending.first()
    }

    /// None for an object that is not written in this file.
    pub fn container(&self, id: ObjectId) -> Option<&LaidOutContainer> {
        self.containers.get(id.index()).filter(|_| id != ObjectId::NAMES)
    }

    /// In the order of the text, those that a duplicate key overrides included.
    pub fn entries(&self, container: &LaidOutContainer) -> &[LaidOutEntry] {
        &self.entries[container.entries.clone()]
    }
}

/// What a reader tells of the places that it passes. `()` listens to none of it.
pub trait LayoutRecorder: Default {
    /// The next value has this key, or this indicator, before it.
    fn head(&mut self, _head: Range<usize>) {}
    fn scalar(&mut self, _span: Range<usize>, _slot: Slot) {}
    fn open(&mut self, _start: usize, _body_start: usize, _style: Style) {}
    /// `slot` holds the container that ends here.
    fn close(&mut self, _body_end: usize, _end: usize, _slot: Slot) {}
    /// Forgets the latest entry, which turned out to be a key.
    fn forget_last(&mut self) {}
    /// Forgets all that is open, and all but the first `count` top-level values.
    fn back_to(&mut self, _count: usize) {}
    /// Makes the top-level values the entries of one list.
    fn wrap(&mut self, _span: Range<usize>, _style: Style, _slot: Slot) {}
}

impl LayoutRecorder for () {}

impl LayoutRecorder for Layout {
    fn head(&mut self, head: Range<usize>) {
        self.next_head = Some(head);
    }

    fn scalar(&mut self, span: Range<usize>, slot: Slot) {
        let head = self.next_head.take().unwrap_or(span.start..span.start);
        self.pending.push(LaidOutEntry { head, value: span, slot });
    }

    fn open(&mut self, start: usize, body_start: usize, style: Style) {
        let head = self.next_head.take().unwrap_or(start..start);
        self.open.push(OpenContainer { head, start, body_start, style, first: self.pending.len() });
    }

    fn close(&mut self, body_end: usize, end: usize, slot: Slot) {
        let (Some(open), Some(id)) = (self.open.pop(), slot.value.as_object()) else { return };
        let first_entry = self.entries.len();
        self.entries.extend(self.pending.drain(open.first..));
        if self.containers.len() <= id.index() {
            self.containers.resize(id.index() + 1, LaidOutContainer::default());
        }
        self.containers[id.index()] = LaidOutContainer {
            span: open.start..end,
            body: open.body_start..body_end,
            style: open.style,
            entries: first_entry..self.entries.len(),
        };
        self.pending.push(LaidOutEntry { head: open.head, value: open.start..end, slot });
    }

    fn forget_last(&mut self) {
        self.pending.pop();
    }

    fn back_to(&mut self, count: usize) {
        self.open.clear();
        self.pending.truncate(count);
        self.next_head = None;
    }

    fn wrap(&mut self, span: Range<usize>, style: Style, slot: Slot) {
        let head = span.start..span.start;
        self.open.push(OpenContainer { head, start: span.start, body_start: span.start, style, first: 0 });
        self.close(span.end, span.end, slot);
    }
}
