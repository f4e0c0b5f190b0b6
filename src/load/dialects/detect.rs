//! Chooses one dialect for a whole file, and says so where another would fit too.

use rustc_hash::FxHashSet;

use super::flatted::{self, Fit};
use super::{cycle, devalue, dotnet, jsonpickle, pointer, superjson, unfollowed};
use crate::graph::wording::counted;
use crate::graph::{Graph, ObjectId};
use crate::load::document::Dialect;
use crate::load::tree::{Json, Label, Tree, decimal_index};

pub struct Guess {
    pub dialect: Dialect,
    pub notes: Vec<String>,
}

impl Guess {
    pub fn sure(dialect: Dialect) -> Guess {
        Guess { dialect, notes: Vec::new() }
    }

    fn unsure(dialect: Dialect, because: &str) -> Guess {
        let note = format!("Read as {dialect}, because {because}. If it is ordinary data, use --dialect plain.");
        Guess { dialect, notes: vec![note] }
    }
}

pub fn detect(tree: &Tree) -> Guess {
    let mut guess = by_layout(tree).unwrap_or_else(|| by_keys(tree));
    guess.notes.extend(unfollowed::note(tree));
    guess
}

/// These dialects keep the user's own keys, such as `$ref`, so they are tried first.
fn by_layout(tree: &Tree) -> Option<Guess> {
    let perhaps = |dialect: Dialect| {
        let note = format!("Read as plain, but it could be a {dialect} table. If so, use --dialect {dialect}.");
        Guess { dialect: Dialect::Plain, notes: vec![note] }
    };
    match (flatted::fit(tree), devalue::fit(tree)) {
        (Fit::Exact, _) => Some(Guess::unsure(Dialect::Flatted, "each string in it is the index of an entry")),
        (_, Fit::Exact) => Some(Guess::unsure(Dialect::Devalue, "each number in its entries is the index of one")),
        (Fit::Loose, _) => Some(perhaps(Dialect::Flatted)),
        (_, Fit::Loose) => Some(perhaps(Dialect::Devalue)),
        (Fit::None, Fit::None) => superjson::fits(tree).then(|| Guess::sure(Dialect::Superjson)),
    }
}

fn by_keys(tree: &Tree) -> Guess {
    if tree.marked.is_empty() {
        return Guess::sure(Dialect::Plain);
    }
    let graph = &tree.graph;
    let documents = tree.documents();
    let references = References::count(tree, documents.iter().any(|&root| pointer::looks_like_schema(graph, root)));
    let declares_schema = documents.iter().any(|&root| pointer::declares_schema(graph, root));
    // A schema may well quote jsonpickle in an example.
    let pickled = if declares_schema && references.pointers > 0 { None } else { jsonpickle::evidence(tree) };
    let mut guess = match (pickled, references.styles().into_iter().max_by_key(|&(_, count)| count)) {
        (Some(jsonpickle::Evidence::Tags), _) => return Guess::sure(Dialect::Jsonpickle),
        _ if declares_schema => Guess::sure(Dialect::Pointer),
        (Some(jsonpickle::Evidence::IdsOrKeys), _) => Guess::unsure(Dialect::Jsonpickle, "of a py/id or json:// key"),
        (_, Some((Dialect::Dotnet, 1..))) if !dotnet::has_own_marks(tree) => {
            Guess::unsure(Dialect::Dotnet, "a $ref equals an $id")
        }
        (_, Some((dialect, 1..))) => Guess::sure(dialect),
        _ if dotnet::has_own_marks(tree) => {
            Guess::unsure(Dialect::Dotnet, "its $id or $values keys are as .NET writes them")
        }
        _ => Guess::sure(Dialect::Plain),
    };
    for (other, count) in references.styles() {
        if count > 0 && other != guess.dialect {
            let (chosen, count) = (guess.dialect, counted(count, "reference"));
            guess
                .notes
                .push(format!("Read as {chosen}. The file also has {count} that --dialect {other} would follow."));
        }
    }
    guess
}

/// How many string `$ref`s there are of each style.
#[derive(Default)]
struct References {
    pointers: usize,
    paths: usize,
    labels: usize,
}

impl References {
    fn count(tree: &Tree, is_schema: bool) -> References {
        let graph = &tree.graph;
        let strings = |key| tree.marked.iter().filter_map(move |&id| Some((id, graph.string_member(id, key)?)));
        let labels: FxHashSet<Label> = strings("$id").map(|(_, label)| Label::new(label)).collect();
        let mut references = References::default();
        for (id, text) in strings("$ref") {
            let address = text.split(|&byte| byte == b'#').next().unwrap_or(text);
            if is_label(graph, id, text, is_schema) && labels.contains(&Label::new(text)) {
                references.labels += 1;
            } else if pointer::is_pointer_text(text, is_schema)
                || (labels.contains(&Label::new(address)) && graph.member(id, "$id").is_none())
            {
                references.pointers += 1;
            } else if cycle::path_steps(text).is_some() {
                references.paths += 1;
            }
        }
        references
    }

    /// On a tie the last wins.
    fn styles(&self) -> [(Dialect, usize); 3] {
        [(Dialect::Dotnet, self.labels), (Dialect::Cycle, self.paths), (Dialect::Pointer, self.pointers)]
    }
}

/// Bundled schemas also refer to their own `$id`s, but those are URIs.
fn is_label(graph: &Graph, reference: ObjectId, text: &[u8], is_schema: bool) -> bool {
    let is_uri = text.starts_with(b"#") || text.ends_with(b".json") || memchr::memmem::find(text, b"://").is_some();
    graph.items(reference).len() == 1 && (decimal_index(text).is_some() || !(is_schema || is_uri))
}
