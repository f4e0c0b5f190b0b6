//! A regular expression, and the texts of a value that it is tried on.

use regex::bytes::{Regex, RegexBuilder};

use crate::graph::{Graph, Tag, Value};

/// What makes a match depend on the bytes around it.
const ASSERTIONS: [&str; 8] = ["^", "$", r"\A", r"\z", r"\b", r"\B", r"\<", r"\>"];

#[derive(Clone, Debug)]
pub struct Pattern {
    exact: Regex,
    /// Matches any stretch of the input that holds a text which `exact` matches. None if there is no such shortcut.
    loose: Option<Regex>,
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
        let build = |text: &str| RegexBuilder::new(text).case_insensitive(!has_capital).build();
        let last_line =
            |error: regex::Error| error.to_string().lines().last().unwrap_or_default().replace("error: ", "");
        let exact = build(text).map_err(last_line)?;
        let inner = text.strip_prefix('^').unwrap_or(text);
        let inner = inner.strip_suffix('$').filter(|inner| !inner.ends_with('\\')).unwrap_or(inner);
        let checked = inner.replace(r"\\", "_").replace(r"\$", "_").replace(r"\[", "_").replace("[^", "[");
        let is_free = !ASSERTIONS.iter().any(|assertion| checked.contains(assertion));
        Ok(Pattern { exact, loose: build(inner).ok().filter(|_| is_free) })
    }

    pub fn as_str(&self) -> &str {
        self.exact.as_str()
    }

    pub fn matches(&self, graph: &Graph, value: Value) -> bool {
        texts(graph, value).any(|text| self.exact.is_match(text))
    }

    /// Where it matches in text that is being shown.
    pub fn ranges<'a>(&'a self, shown: &'a str) -> impl Iterator<Item = std::ops::Range<usize>> + 'a {
        let whole = |range: &std::ops::Range<usize>| !range.is_empty() && shown.get(range.clone()).is_some();
        self.exact.find_iter(shown.as_bytes()).map(|found| found.range()).filter(whole)
    }

    pub(super) fn may_match_within(&self, stretch: &[u8]) -> bool {
        self.loose.as_ref().is_none_or(|loose| loose.is_match(stretch))
    }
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
