//! Completes the path being typed, from the graph alone.

use crate::analysis::members::members;
use crate::graph::python_text::is_identifier;
use crate::graph::{Graph, ObjectId, Value};

const MOST: usize = 200;
/// How far back a path may start, and how many keys are tried.
const LONGEST_PATH: usize = 400;
const KEYS_TRIED: usize = 20_000;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Completions {
    /// Where the text that they replace starts, in bytes.
    pub start: usize,
    pub options: Vec<String>,
}

impl Completions {
    /// For the end of `typed`.
    pub fn of(graph: &Graph, typed: &str) -> Completions {
        let word = typed.trim_end_matches(is_word).len();
        let keys =
            typed.rfind('[').and_then(|bracket| Some((bracket, keys(graph, &typed[..bracket], &typed[bracket..])?)));
        let (start, mut options) = keys.unwrap_or_else(|| (word, names(graph, &typed[..word], &typed[word..])));
        options.truncate(MOST);
        Completions { start, options }
    }

    /// What all options start with.
    pub fn common_start(&self) -> &str {
        let Some(first) = self.options.first() else { return "" };
        let ends = first.char_indices().map(|(at, c)| at + c.len_utf8());
        let is_common = |end: &usize| self.options.iter().all(|option| option.starts_with(&first[..*end]));
        &first[..ends.take_while(is_common).last().unwrap_or(0)]
    }
}

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// The object at the longest path that ends where `text` does.
fn object_before(graph: &Graph, text: &str) -> Option<ObjectId> {
    let follows_a_gap = |&at: &usize| !text[..at].ends_with(|c| is_word(c) || c == '.');
    let starts = (text.len().saturating_sub(LONGEST_PATH)..text.len()).filter(|&at| text.is_char_boundary(at));
    starts.filter(follows_a_gap).find_map(|at| graph.lookup(&text[at..]).ok()).and_then(Value::as_object)
}

fn keys(graph: &Graph, before: &str, partial: &str) -> Option<Vec<String>> {
    let id = object_before(graph, before).filter(|&id| graph.kind(id).has_keys() && !partial.contains(']'))?;
    let literals = graph.items(id).iter().take(KEYS_TRIED).filter(|slot| graph.text(slot.key).len() < LONGEST_PATH);
    let spelled =
        literals.filter(|slot| graph.is_literal_key(slot.key)).map(|slot| format!("[{}]", graph.repr(slot.key)));
    let partial = partial.replacen("[\"", "['", 1);
    Some(spelled.filter(|key| key.starts_with(&partial)).take(MOST).collect()).filter(|keys: &Vec<_>| !keys.is_empty())
}

fn names(graph: &Graph, before: &str, partial: &str) -> Vec<String> {
    let mut names: Vec<Vec<u8>> = match before.strip_suffix('.') {
        Some(path) => {
            let all = object_before(graph, path).map(|id| members(graph, id, KEYS_TRIED)).unwrap_or_default();
            all.into_iter().map(|member| member.name).collect()
        }
        None if partial.is_empty() && !before.is_empty() => Vec::new(),
        None => {
            let scopes = graph.innermost_frame().into_iter().chain([ObjectId::NAMES]);
            scopes.flat_map(|scope| graph.attrs(scope)).map(|slot| graph.text(slot.key).to_vec()).collect()
        }
    };
    names.retain(|name| name.starts_with(partial.as_bytes()) && (partial.starts_with('_') || !name.starts_with(b"__")));
    names.sort();
    names.dedup();
    names.into_iter().filter_map(|name| String::from_utf8(name).ok()).filter(|name| is_identifier(name)).collect()
}
