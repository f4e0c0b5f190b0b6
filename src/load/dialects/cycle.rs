//! cycle.js: `{"$ref": "$[\"kids\"][0]"}` is a path from the root.

use std::borrow::Cow;

use super::rewrite::Rewrite;
use crate::graph::Notation;
use crate::load::cursor::Cursor;
use crate::load::links::{Route, follow_all};
use crate::load::tree::{Json, document_of};

/// None for text outside the grammar, which is data.
pub fn path_steps(text: &[u8]) -> Option<Vec<Cow<'_, [u8]>>> {
    let mut cursor = Cursor { text: text.strip_prefix(b"$")?, at: 0 };
    let mut steps = Vec::new();
    while cursor.eat(b'[') {
        if cursor.eat(b'"') {
            let mut key = Vec::new();
            cursor.at = cursor.decode_string(&mut key).ok()?;
            steps.push(Cow::Owned(key));
        } else {
            let digits = cursor.rest().iter().take_while(|byte| byte.is_ascii_digit()).count();
            steps.push(Cow::Borrowed(Some(&cursor.rest()[..digits]).filter(|_| digits > 0)?));
            cursor.at += digits;
        }
        cursor.eat(b']').then_some(())?;
    }
    cursor.rest().is_empty().then_some(steps)
}

pub fn read(rewrite: &mut Rewrite) {
    let (graph, documents) = (&rewrite.tree.graph, rewrite.tree.documents());
    let steps = |id| path_steps(graph.string_member(id, "$ref")?);
    let references: Vec<_> = rewrite.tree.marked.iter().copied().filter(|&id| steps(id).is_some()).collect();
    let route = |id| Some(Route { start: document_of(&documents, id), steps: steps(id)? });
    let targets = follow_all(graph, &references, &[], route);
    for (id, target) in references.into_iter().zip(targets) {
        rewrite.link(id, target, Notation::CyclePath, document_of(&documents, id));
    }
}
