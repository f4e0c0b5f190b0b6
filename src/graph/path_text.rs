//! Writes a path as the Python expression that evaluates to its object through stored state.

use std::fmt::Write;

use super::arena::Graph;
use super::detail::Role;
use super::kind::Kind;
use super::path::{Path, Via};
use super::python_text::{as_identifier, is_identifier, parse_float, str_repr};
use super::syntax::{Expr, parse_expression};
use super::value::{ObjectId, Tag, Value};

/// The most values that a tuple key may hold and still be written as a literal.
const LITERAL_KEY_VALUES: usize = 64;
/// Python can be set to refuse any longer decimal literal.
const LITERAL_DIGITS: usize = 640;

type Hop = (ObjectId, Via, Value);

impl Path {
    /// `path_to` finds a path to an object that is a dict key. Without one, the entry is written by position.
    pub fn text(&self, graph: &Graph, path_to: &dyn Fn(ObjectId) -> Option<Path>) -> String {
        let hops: Vec<Hop> = self.hops(graph).collect();
        Writer { graph, path_to, openers: Vec::new(), text: String::new() }.write_all(&hops)
    }

    /// The same, but the class that the first `skipped` hops lead to is written by its module and its name.
    pub fn text_from_class(&self, graph: &Graph, skipped: usize, path_to: &dyn Fn(ObjectId) -> Option<Path>) -> String {
        let hops: Vec<Hop> = self.hops(graph).skip(skipped).collect();
        let Some(&(class, ..)) = hops.first() else { return self.text(graph, path_to) };
        let module = graph.module_text(graph.detail(class).map_or("", |detail| &detail.module));
        let text = format!("{module}.{}", graph.qualname(class));
        Writer { graph, path_to, openers: Vec::new(), text }.write_all(&hops)
    }
}

struct Writer<'a> {
    graph: &'a Graph,
    path_to: &'a dyn Fn(ObjectId) -> Option<Path>,
    /// Text that goes before all that was written so far, such as `list(`; innermost first.
    openers: Vec<String>,
    text: String,
}

impl Writer<'_> {
    fn write_all(mut self, mut hops: &[Hop]) -> String {
        while !hops.is_empty() {
            hops = &hops[self.write(hops)..];
        }
        self.openers.iter().rev().map(String::as_str).chain([self.text.as_str()]).collect()
    }

    /// Writes the first hop, or the first few where Python has a shorter spelling. Returns how many.
    fn write(&mut self, hops: &[Hop]) -> usize {
        let graph = self.graph;
        let (holder, via, reached) = hops[0];
        let climbed = hops.iter().take(2).take_while(|&&(holder, via, _)| graph.is_class_hop(holder, via)).count();
        if let (1.., Some(&(owner, Via::Attr(index), _))) = (climbed, hops.get(climbed))
            && let Some(name) = self.identifier(owner, index)
            && graph.inherits(holder, owner, index as usize)
        {
            let _ = write!(self.text, ".{name}");
            return climbed + 1;
        }
        match via {
            Via::Attr(index) => return self.attr(holder, index, hops),
            Via::Item(_) if holder == ObjectId::NAMES => {
                self.text = graph.module_text(reached.as_object().map_or("", |module| graph.name(module)));
            }
            Via::Item(index) => self.item(holder, index),
            Via::Key(index) => self.listed("", index),
            Via::Class if self.is_bound("type") => self.text.push_str(".__class__"),
            Via::Class => self.wrap("type(", ")"),
            Via::Result => self.text.push('_'),
            Via::EndedCall(index) => self.text = graph.ended_call_name(graph.ended_calls()[index as usize]),
        }
        1
    }

    fn identifier(&self, holder: ObjectId, index: u32) -> Option<String> {
        as_identifier(self.graph.text(self.graph.attrs(holder)[index as usize].key)).map(str::to_owned)
    }

    fn is_bound(&self, builtin: &str) -> bool {
        self.graph.attr(ObjectId::NAMES, builtin).is_some()
    }

    fn wrap(&mut self, opener: &str, closer: &str) {
        self.openers.push(opener.to_owned());
        self.text.push_str(closer);
    }

    fn listed(&mut self, view: &str, index: u32) {
        let (opener, closer) = if self.is_bound("list") { ("[*", ']') } else { ("list(", ')') };
        self.wrap(opener, &format!("{view}{closer}[{index}]"));
    }

    fn attr(&mut self, holder: ObjectId, index: u32, hops: &[Hop]) -> usize {
        let graph = self.graph;
        let slot = graph.attrs(holder)[index as usize];
        let (name, kind) = (graph.text(slot.key), graph.kind(holder));
        let identifier = self.identifier(holder, index);
        if kind == Kind::Names {
            let hidden = graph.innermost_frame().is_some_and(|frame| graph.attr_index(frame, name).is_some());
            self.text = identifier.filter(|_| !hidden).unwrap_or_else(|| format!("globals()[{}]", str_repr(name)));
            return 1;
        }
        if kind == Kind::Array && is_block_path(name) {
            let _ = write!(self.text, ".{}", graph.text_lossy(slot.key));
            return 1;
        }
        let role = if kind == Kind::Class { graph.role(slot.value) } else { Role::Value };
        let to_function = matches!(hops.get(1), Some(&(wrapper, Via::Attr(index), _))
            if graph.text(graph.attrs(wrapper)[index as usize].key) == b"__func__");
        let direct = match role {
            Role::StaticMethod | Role::ClassMethod => to_function,
            Role::DataDescriptor | Role::NonDataDescriptor => {
                slot.value.as_object().is_some_and(|id| graph.is_cache(id))
            }
            _ => true,
        };
        let identifier = identifier.filter(|_| direct && !graph.is_intercepted(holder, name));
        let skipped = usize::from(identifier.is_some() && role == Role::StaticMethod);
        let entry = || format!("[{}]", str_repr(name));
        if graph.overrides(holder, "__getattribute__") {
            let opener = if kind == Kind::Class { "type.__getattribute__(" } else { "object.__getattribute__(" };
            match identifier {
                Some(name) => self.wrap(opener, &format!(", '{name}')")),
                None => self.wrap(opener, &format!(", '__dict__'){}", entry())),
            }
        } else {
            self.text.push('.');
            self.text.push_str(&identifier.unwrap_or_else(|| format!("__dict__{}", entry())));
        }
        1 + skipped
    }

    fn item(&mut self, holder: ObjectId, index: u32) {
        let graph = self.graph;
        let (kind, key) = (graph.kind(holder), graph.items(holder)[index as usize].key);
        let field = graph.fields(holder).get(index as usize);
        if let Some(field) = field.filter(|field| is_identifier(field) && graph.field_index(holder, field).is_some()) {
            return self.text.push_str(&format!(".{field}"));
        }
        let subscript = match kind {
            Kind::Class => return self.text.push_str(&format!(".__mro__[{}]", index + 1)),
            Kind::Set | Kind::FrozenSet => return self.listed("", index),
            Kind::Opaque => {
                return match self.cached_call(holder, key) {
                    Some(call) => self.text.push_str(&call),
                    None => self.listed(".values()", index),
                };
            }
            Kind::Array => {
                return match graph.element_subscripts(holder, key) {
                    Some(subscripts) => self.text.push_str(&subscripts),
                    None => self.listed(".values()", index),
                };
            }
            Kind::Dict => match self.key(key) {
                Some(key) => key,
                None => return self.listed(".values()", index),
            },
            _ => index.to_string(),
        };
        let is_deque = |class| graph.mro(class).any(|base| graph.is_leaf(base) && graph.name(base) == "deque");
        if graph.overrides(holder, "__getitem__") && !graph.class(holder).is_some_and(is_deque) {
            self.wrap(&format!("{}.__getitem__(", kind.type_name()), &format!(", {subscript})"));
        } else {
            let _ = write!(self.text, "[{subscript}]");
        }
    }

    /// The arguments, in parentheses, with which calling the cache gives the entry that has this key.
    fn cached_call(&self, cache: ObjectId, key: Value) -> Option<String> {
        let mut written = Vec::new();
        for argument in self.graph.cached_arguments(cache, key).filter(|_| self.graph.is_cache(cache))? {
            let keyword = argument.keyword.map_or(String::new(), |keyword| format!("{keyword}="));
            written.push(keyword + &self.key(argument.value)?);
        }
        Some(format!("({})", written.join(", ")))
    }

    fn key(&self, key: Value) -> Option<String> {
        let graph = self.graph;
        if graph.is_literal_key(key) {
            return Some(graph.repr(key));
        }
        let id = key.as_object()?;
        // A key that has changed may no longer hash to its own entry.
        if graph.ever_overwritten(id) && graph.overrides(id, "__hash__") {
            return None;
        }
        let path = (self.path_to)(id).filter(|path| !path.0.iter().any(|via| matches!(via, Via::Key(_))))?;
        Some(path.text(graph, &|_| None))
    }
}

impl Graph {
    /// What follows an array to give the element with this index text: `[1, 2]`, a record's `[0]['x']`, or a table's
    /// `.loc[0, 'price']`. None if the text is anything but literals, since a file must not put code into a path.
    fn element_subscripts(&self, array: ObjectId, key: Value) -> Option<String> {
        let text = self.text_lossy(key);
        let mut classes = self.class(array).into_iter().flat_map(|class| self.mro(class));
        let is_table =
            classes.any(|class| self.detail(class).is_some_and(|detail| detail.module.starts_with("pandas")));
        if is_index_text(text.as_bytes()) && !(is_table && text.contains(',')) {
            return Some(format!("[{text}]"));
        }
        let Ok(Expr::Tuple(parts)) = parse_expression(&format!("({text},)")) else { return None };
        let literals: Vec<String> = parts.iter().map(literal_text).collect::<Option<_>>()?;
        if is_table {
            return Some(format!(".loc[{}]", literals.join(", ")));
        }
        let axes = parts.iter().take_while(|part| !matches!(part, Expr::Plain(Tag::Str, _))).count();
        let fields: String = literals[axes..].iter().map(|field| format!("[{field}]")).collect();
        Some(format!("[{}]{fields}", literals[..axes].join(", ")))
    }

    /// The frame of the paused call, whose locals hide top-level names.
    pub fn innermost_frame(&self) -> Option<ObjectId> {
        let bound = self.attrs(ObjectId::NAMES).iter().rev().filter_map(|slot| slot.value.as_object());
        bound.into_iter().find(|&id| self.kind(id) == Kind::Frame)
    }

    /// Whether the key's repr is a Python literal that finds the key again.
    pub fn is_literal_key(&self, key: Value) -> bool {
        let is_literal = |value: Value| match value.tag() {
            Tag::Float => parse_float(self.text(value)).is_finite(),
            Tag::Int => self.text(value).len() <= LITERAL_DIGITS,
            tag => !matches!(tag, Tag::Object | Tag::Complex),
        };
        if key.as_object().is_none() {
            return is_literal(key);
        }
        let mut pending = vec![key];
        for _ in 0..LITERAL_KEY_VALUES {
            match pending.pop().map(|value| (value, value.as_object())) {
                None => return true,
                Some((_, Some(id))) if self.is_plain(id, Kind::Tuple) => {
                    pending.extend(self.items(id).iter().take(LITERAL_KEY_VALUES).map(|slot| slot.value));
                }
                Some((value, _)) if is_literal(value) => {}
                Some(_) => return false,
            }
        }
        false
    }
}

/// A plain value, or a tuple of them, as the probe writes it in an index text.
pub(super) fn literal_text(literal: &Expr) -> Option<String> {
    Some(match literal {
        Expr::Plain(Tag::Str, text) => str_repr(text),
        Expr::Plain(Tag::Int | Tag::Float, text) => String::from_utf8_lossy(text).into_owned(),
        Expr::Plain(tag @ (Tag::None | Tag::True | Tag::False), _) => format!("{tag:?}"),
        Expr::Tuple(parts) => {
            let texts: Vec<String> = parts.iter().map(literal_text).collect::<Option<_>>()?;
            format!("({}{})", texts.join(", "), if parts.len() == 1 { "," } else { "" })
        }
        _ => return None,
    })
}

/// These two kinds of key are written into a path as they stand, so a file must not be able to put code in them.
fn is_index_text(text: &[u8]) -> bool {
    text == b"()" || (!text.is_empty() && text.iter().all(|byte| byte.is_ascii_digit() || b", ".contains(byte)))
}

fn is_block_path(name: &[u8]) -> bool {
    let index = name.strip_prefix(b"_mgr.blocks[").and_then(|rest| rest.strip_suffix(b"].values"));
    index.is_some_and(is_index_text)
}
