//! What functions keep between calls: the variables of a closure, and the entries of an `lru_cache`.

use super::arena::Graph;
use super::kind::Kind;
use super::path::Via;
use super::python_text::as_identifier;
use super::value::{ObjectId, Tag, Value};

/// The label that the probe gives the object between the positional and the keyword arguments in a cache's key.
const KEYWORD_MARK: &str = "<keywords>";

pub struct ClosureVariable<'g> {
    pub name: &'g str,
    pub value: Value,
    /// From the function to the value.
    pub hops: [Via; 3],
}

/// One argument of the call that a cache's entry answers.
pub struct Argument<'g> {
    pub keyword: Option<&'g str>,
    pub value: Value,
}

impl Graph {
    /// The text of one of the object's facts, such as its `shape`.
    pub fn fact(&self, id: ObjectId, name: &str) -> Option<&str> {
        self.detail(id)?.facts.iter().find(|(fact, _)| fact == name).map(|(_, text)| text.as_str())
    }

    /// The variables that a function has closed over, as far as they are set.
    pub fn closure_variables(&self, function: ObjectId) -> Vec<ClosureVariable<'_>> {
        let (Some(names), Some(index)) = (self.fact(function, "closure"), self.attr_index(function, b"__closure__"))
        else {
            return Vec::new();
        };
        let cells = self.attrs(function)[index].value.as_object().map_or(&[][..], |tuple| self.items(tuple));
        let mut variables = Vec::new();
        for (position, (name, cell)) in (0..).zip(names.split(", ").zip(cells)) {
            if let Some(contents) = cell.value.as_object().and_then(|cell| self.attrs(cell).first()) {
                let hops = [Via::Attr(index as u32), Via::Item(position), Via::Attr(0)];
                variables.push(ClosureVariable { name, value: contents.value, hops });
            }
        }
        variables
    }

    /// Whether this is a function wrapped by `lru_cache` or `cache`. Its items map keys to cached results.
    pub fn is_cache(&self, id: ObjectId) -> bool {
        self.kind(id) == Kind::Opaque && self.type_name(id.into()) == "_lru_cache_wrapper"
    }

    /// The arguments of which a cache made this key. None if the key is not of a form that Python makes.
    ///
    /// A lone string or integer is its own key. Any other is a tuple of the positional arguments, then a mark and the
    /// keywords with their values if there are any, then the type of each argument if the cache is typed.
    pub fn cached_arguments(&self, cache: ObjectId, key: Value) -> Option<Vec<Argument<'_>>> {
        let Some(tuple) = key.as_object() else { return Some(vec![Argument { keyword: None, value: key }]) };
        let parts = self.is_plain(tuple, Kind::Tuple).then(|| self.items(tuple))?;
        let is_mark = |id| self.detail(id).is_some_and(|detail| detail.label == KEYWORD_MARK);
        let types_for_each = usize::from(self.fact(cache, "typed").is_some());
        let (positional, named) = match parts.iter().position(|part| part.value.as_object().is_some_and(is_mark)) {
            None => (&parts[..parts.len() / (1 + types_for_each)], &[][..]),
            Some(mark) => {
                let rest = &parts[mark + 1..];
                let keywords = rest.len().checked_sub(mark * types_for_each)? / (2 + types_for_each);
                (&parts[..mark], &rest[..2 * keywords])
            }
        };
        let mut arguments: Vec<_> =
            positional.iter().map(|slot| Argument { keyword: None, value: slot.value }).collect();
        for pair in named.chunks_exact(2) {
            let keyword = as_identifier(self.text(pair[0].value)).filter(|_| pair[0].value.tag() == Tag::Str)?;
            arguments.push(Argument { keyword: Some(keyword), value: pair[1].value });
        }
        Some(arguments)
    }
}
