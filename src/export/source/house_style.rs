//! The habits of a file, which new text follows.

use crate::graph::{Graph, Kind};
use crate::load::layout::{Layout, Style};
use crate::load::{OriginalFile, Syntax, TextEncoding};

use super::output::{column_at, indentation_at};

/// How many containers, from the top, are looked at.
const SAMPLE: usize = 200;

pub struct HouseStyle {
    pub is_yaml: bool,
    pub line_end: &'static [u8],
    /// One level of indentation.
    pub indent: Vec<u8>,
    /// What follows a colon, and a comma within a line.
    pub space: &'static [u8],
    /// Whether characters beyond ASCII are escaped, as Python's json module does by default.
    escapes_non_ascii: bool,
    encoding: TextEncoding,
}

impl HouseStyle {
    pub fn of(tree: &Graph, layout: &Layout, original: &OriginalFile) -> HouseStyle {
        let text = &tree.source()[..];
        let is_yaml = original.syntax == Syntax::Yaml;
        let containers = || tree.ids().take(SAMPLE).filter_map(|id| Some((tree.kind(id), layout.container(id)?)));
        let first_entries = |wanted: Kind| {
            containers().filter(move |&(kind, _)| kind == wanted).filter_map(|(_, dict)| layout.entries(dict).first())
        };
        let is_tight = match first_entries(Kind::Dict).next() {
            Some(entry) => entry.head.end == entry.value.start,
            None => containers().any(|(_, list)| matches!(layout.entries(list), [a, b, ..] if a.value.end + 1 == b.head.start && text[a.value.end] == b',')),
        };
        let indent = if is_yaml {
            let nested = containers().filter(|(kind, dict)| *kind == Kind::Dict && dict.style == Style::Block);
            let width = nested.map(|(_, dict)| column_at(text, dict.body.start)).filter(|&column| column > 0).min();
            vec![b' '; width.unwrap_or(2)]
        } else {
            let on_own_line = containers().find_map(|(_, container)| {
                let first = layout.entries(container).first().filter(|_| container.style == Style::Brackets)?;
                text[container.body.start..first.head.start].contains(&b'\n').then_some(first.head.start)
            });
            on_own_line.map_or(b"  ".to_vec(), |start| indentation_at(text, start).to_vec())
        };
        let line_end: &[u8] = match memchr::memchr2(b'\r', b'\n', text).map(|at| &text[at..]) {
            Some([b'\r', b'\n', ..]) => b"\r\n",
            Some([b'\r', ..]) => b"\r",
            _ => b"\n",
        };
        HouseStyle {
            is_yaml,
            line_end,
            indent,
            space: if is_tight && !is_yaml { b"" } else { b" " },
            escapes_non_ascii: !is_yaml && text.is_ascii() && memchr::memmem::find(text, b"\\u").is_some(),
            encoding: original.encoding,
        }
    }

    /// Whether a character may stand in a string as it is, quotes and backslashes aside.
    pub fn allows(&self, character: char) -> bool {
        match character {
            ' '..='~' => true,
            '\u{2028}' | '\u{2029}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}' => false,
            _ if character.is_control() || self.escapes_non_ascii => false,
            _ => self.encoding.encode(character.encode_utf8(&mut [0; 4]).as_bytes()).is_some(),
        }
    }
}
