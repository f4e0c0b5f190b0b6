//! What a picture shows. All its text is short, printable and on one line.

use unicode_width::UnicodeWidthStr;

use crate::graph::{ObjectId, Tag};

/// What the last step did to something.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mark {
    #[default]
    Unchanged,
    Changed,
    Added,
    Removed,
}

impl Mark {
    /// The sign that says it without colour.
    pub fn sign(self) -> &'static str {
        match self {
            Mark::Unchanged => "",
            Mark::Changed => "●",
            Mark::Added => "+",
            Mark::Removed => "-",
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Scene {
    pub nodes: Vec<Node>,
    pub arrows: Vec<Arrow>,
    /// A sentence on what the picture leaves out, if anything.
    pub left_out: Option<String>,
}

/// A box for an object, or else a bare label: a name, or the path to a slot whose holder has no box.
#[derive(Clone, Debug, Default)]
pub struct Node {
    pub object: Option<ObjectId>,
    /// A label's text, or an object's type.
    pub title: String,
    /// The object's number, and its count of holders when it is shared: `#4 ×3`.
    pub badge: String,
    pub is_shared: bool,
    pub mark: Mark,
    pub rows: Vec<Row>,
    /// How far the object is from the names. Within a cycle, arrows run from near to far.
    pub depth: u32,
}

#[derive(Clone, Debug, Default)]
pub struct Row {
    pub key: String,
    pub value: String,
    /// None for a remark, such as how many rows are left out.
    pub tag: Option<Tag>,
    pub mark: Mark,
}

#[derive(Clone, Copy, Debug)]
pub struct Arrow {
    pub from: usize,
    /// None when it leaves a label.
    pub row: Option<usize>,
    pub to: usize,
    pub mark: Mark,
}

impl Node {
    /// The title with its badge and sign, for formats that have one run of text for it.
    pub fn heading(&self) -> String {
        format!("{} {} {}", self.mark.sign(), self.title, self.badge).trim().to_owned()
    }

    pub fn has_marks(&self) -> bool {
        self.rows.iter().any(|row| row.mark != Mark::Unchanged)
    }

    pub fn key_width(&self) -> usize {
        self.rows.iter().map(|row| row.key.width()).max().unwrap_or(0)
    }

    /// The cells that the widest row takes, when the values line up.
    pub fn rows_width(&self) -> usize {
        let keys = self.key_width();
        let indent = |row: &Row| if row.key.is_empty() { 0 } else { keys + 1 };
        self.rows.iter().map(|row| indent(row) + row.value.width()).max().unwrap_or(0)
    }
}

impl Row {
    pub fn remark(text: String) -> Row {
        Row { value: text, ..Row::default() }
    }
}
