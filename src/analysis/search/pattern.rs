//! A regular expression, and the texts of a value that it is tried on.

use memchr::memmem::Finder;
use regex::bytes::{Regex, RegexBuilder};

use crate::graph::{Graph, Tag, Value};

/// What makes a match depend on the bytes around it.
const ASSERTIONS: [&str; 8] = ["^", "$", r"\A", r"\z", r"\b", r"\B", r"\<", r"\>"];

/// How much is folded at a time: little enough to stay in the nearest cache.
pub(super) const FOLDED_BYTES: usize = 8 << 10;

#[derive(Clone, Debug)]
pub struct Pattern {
    exact: Regex,
    shortcut: Shortcut,
    /// What every match spells, in some case. Empty unless the pattern is a plain word.
    word: Vec<u8>,
}

/// A test that passes any stretch of the input which holds a text that the pattern matches.
#[derive(Clone, Debug)]
enum Shortcut {
    /// A word in any case. Folding the bytes and then looking for it is three times as quick as the regex.
    Folded(Box<Finder<'static>>),
    Unanchored(Regex),
    None,
}

impl PartialEq for Pattern {
    fn eq(&self, other: &Pattern) -> bool {
        self.as_str() == other.as_str()
    }
}

impl Pattern {
    /// Case counts only when the pattern has a capital. The error is one line.
    pub fn new(text: &str) -> Result<Pattern, String> {
        let mut escaped = false;
        let has_capital = text.chars().any(|c| {
            let is_literal = !escaped;
            escaped = is_literal && c == '\\';
            is_literal && c.is_uppercase()
        });
        let inner = text.strip_prefix('^').unwrap_or(text);
        let inner = inner.strip_suffix('$').filter(|inner| !inner.ends_with('\\')).unwrap_or(inner);
        let is_plain = inner.bytes().all(|byte| byte.is_ascii_alphanumeric() || b" _-@/:,=#".contains(&byte));
        let is_word = is_plain && !has_capital && inner.len() < FOLDED_BYTES / 2;
        let word = if is_word || (is_plain && has_capital) { inner.into() } else { Vec::new() };
        let build = |text: &str| RegexBuilder::new(text).case_insensitive(!has_capital).unicode(!is_word).build();
        let last_line =
            |error: regex::Error| error.to_string().lines().last().unwrap_or_default().replace("error: ", "");
        let checked = inner.replace(r"\\", "_").replace(r"\$", "_").replace(r"\[", "_").replace("[^", "[");
        let shortcut = if is_word {
            Shortcut::Folded(Finder::new(&inner.bytes().map(fold).collect::<Vec<_>>()).into_owned().into())
        } else if ASSERTIONS.iter().any(|assertion| checked.contains(assertion)) {
            Shortcut::None
        } else {
            build(inner).map_or(Shortcut::None, Shortcut::Unanchored)
        };
        Ok(Pattern { exact: build(text).map_err(last_line)?, shortcut, word })
    }

    pub fn as_str(&self) -> &str {
        self.exact.as_str()
    }

    /// A slot that the file wrote as a reference also answers to the text of that.
    pub fn matches(&self, graph: &Graph, value: Value) -> bool {
        texts(graph, value).chain(graph.reference_text(value)).any(|text| self.exact.is_match(text))
    }

    /// Where it matches in text that is being shown.
    pub fn ranges<'a>(&'a self, shown: &'a str) -> impl Iterator<Item = std::ops::Range<usize>> + 'a {
        let whole = |range: &std::ops::Range<usize>| !range.is_empty() && shown.get(range.clone()).is_some();
        self.exact.find_iter(shown.as_bytes()).map(|found| found.range()).filter(whole)
    }

    pub(super) fn word(&self) -> &[u8] {
        &self.word
    }

    pub(super) fn may_match_within(&self, stretch: &[u8]) -> bool {
        match &self.shortcut {
            Shortcut::None => true,
            Shortcut::Unanchored(regex) => regex.is_match(stretch),
            Shortcut::Folded(finder) => {
                let mut folded = Vec::with_capacity(FOLDED_BYTES.min(stretch.len()));
                // Pieces overlap by the length of the word.
                (0..=stretch.len()).step_by(FOLDED_BYTES - finder.needle().len()).any(|start| {
                    folded.clear();
                    folded.extend(stretch[start..stretch.len().min(start + FOLDED_BYTES)].iter().copied().map(fold));
                    finder.find(&folded).is_some()
                })
            }
        }
    }
}

/// Makes a capital its small letter. It merges some other bytes too, which only lets more through.
pub(super) fn fold(byte: u8) -> u8 {
    byte | 0x20
}

/// A constant answers to both its Python and its JSON spelling, an object to its class's name and its label.
#[inline]
pub(super) fn texts(graph: &Graph, value: Value) -> impl Iterator<Item = &[u8]> {
    let both = |python: &'static str, json: &'static str| [Some(python.as_bytes()), Some(json.as_bytes())];
    let texts = match (value.tag(), value.as_object()) {
        (_, Some(id)) => {
            [graph.class(id).map(|class| graph.name(class)), graph.detail(id).map(|detail| &*detail.label)]
                .map(|text| text.filter(|text| !text.is_empty()).map(str::as_bytes))
        }
        (Tag::None, _) => both("None", "null"),
        (Tag::True, _) => both("True", "true"),
        (Tag::False, _) => both("False", "false"),
        _ => [Some(graph.text(value)), None],
    };
    texts.into_iter().flatten()
}
