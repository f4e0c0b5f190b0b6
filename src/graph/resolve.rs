//! Reads a path and follows it through stored state.

use super::arena::Graph;
use super::classes::Stored;
use super::detail::Role;
use super::equality::PlainKey;
use super::kind::Kind;
use super::path::{Path, Via};
use super::path_text::literal_text;
use super::python_text::{printable, str_repr};
use super::syntax::{Expr, Head, SyntaxError, Trailer, parse_expression};
use super::value::{ObjectId, Tag, Value};

/// How many names or keys a message offers in place of one that is missing.
const OFFERED: usize = 8;
/// The most words that the full name of a module or class is taken to have.
const DOTTED_WORDS: usize = 16;
/// A bound method passes these on to its function.
const FUNCTION_FIELDS: [&str; 3] = ["__defaults__", "__kwdefaults__", "__closure__"];

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum PathError {
    #[error("not a path: {0}")]
    Syntax(#[from] SyntaxError),
    #[error("{0}")]
    Missing(String),
    #[error("not a path: only names, attributes, keys and indexes can be followed without running code")]
    NeedsCode,
}

type Resolved<T> = Result<T, PathError>;

impl Graph {
    pub fn resolve(&self, text: &str) -> Resolved<Path> {
        Ok(self.locate(text)?.0)
    }

    /// The value at a path given as text.
    pub fn lookup(&self, text: &str) -> Resolved<Value> {
        Ok(self.locate(text)?.1)
    }

    pub fn locate(&self, text: &str) -> Resolved<(Path, Value)> {
        self.walk(&parse_expression(text)?, true)
    }

    /// Unlike `locate`, it finds a key only where Python would, and not in a mapping that YAML has merged in.
    pub fn resolve_expression(&self, expression: &Expr) -> Resolved<(Path, Value)> {
        self.walk(expression, false)
    }

    fn walk(&self, expression: &Expr, follows_merges: bool) -> Resolved<(Path, Value)> {
        let mut walk = Walk { graph: self, path: Path::default(), at: ObjectId::NAMES.into(), follows_merges };
        walk.expression(expression)?;
        Ok((walk.path, walk.at))
    }

    /// The index of the entry of `dict` that Python would find under this key.
    pub fn find_key(&self, dict: ObjectId, key: &Expr) -> Resolved<Option<usize>> {
        let key = Key::of(self, key)?;
        Ok(self.items(dict).iter().position(|slot| key.matches(self, slot.key)))
    }

    /// The position that an index literal means in a run of `length`, counting back when negative.
    pub fn position(index: &Expr, length: usize) -> Option<usize> {
        let Expr::Plain(Tag::Int, digits) = index else { return None };
        let index: isize = std::str::from_utf8(digits).ok()?.parse().ok()?;
        let position = if index < 0 { length.checked_add_signed(index)? } else { index as usize };
        (position < length).then_some(position)
    }
}

enum Key<'a> {
    Plain(Option<PlainKey<'a>>),
    Tuple(Vec<Key<'a>>),
    Stored(Value),
}

impl<'a> Key<'a> {
    fn of(graph: &Graph, expression: &'a Expr) -> Resolved<Key<'a>> {
        Ok(match expression {
            Expr::Plain(tag, text) => Key::Plain(PlainKey::new(*tag, text)),
            Expr::Tuple(parts) => Key::Tuple(parts.iter().map(|part| Key::of(graph, part)).collect::<Resolved<_>>()?),
            other => Key::Stored(graph.resolve_expression(other)?.1),
        })
    }

    fn matches(&self, graph: &Graph, key: Value) -> bool {
        match self {
            Key::Plain(Some(PlainKey::Text(tag, text))) => key.tag() == *tag && graph.text(key) == *text,
            Key::Plain(plain) => plain.is_some() && *plain == graph.plain_key(key),
            Key::Stored(value) => graph.keys_equal(*value, key),
            Key::Tuple(parts) => key.as_object().is_some_and(|id| {
                let items = graph.items(id);
                (graph.kind(id), items.len()) == (Kind::Tuple, parts.len())
                    && parts.iter().zip(items).all(|(part, slot)| part.matches(graph, slot.value))
            }),
        }
    }
}

struct Walk<'g> {
    graph: &'g Graph,
    path: Path,
    at: Value,
    follows_merges: bool,
}

impl Walk<'_> {
    fn hop(&mut self, via: Via) -> Resolved<()> {
        self.at = self.graph.follow(self.holder()?, via).ok_or(PathError::NeedsCode)?;
        self.path.0.push(via);
        Ok(())
    }

    fn holder(&self) -> Resolved<ObjectId> {
        self.at.as_object().ok_or_else(|| self.missing("is a plain value, with nothing stored inside".to_owned()))
    }

    fn missing(&self, what: String) -> PathError {
        let (path, type_name) = (self.path.text(self.graph, &|_| None), self.graph.type_name(self.at));
        PathError::Missing(format!("{path} ({}) {what}", printable(type_name)))
    }

    /// Starts at the names.
    fn expression(&mut self, expression: &Expr) -> Resolved<()> {
        let Expr::Chain(head, trailers) = expression else { return Err(PathError::NeedsCode) };
        let mut walked = self.head(head, trailers).and_then(|rest| self.trailers(rest));
        if let (Err(PathError::Missing(_)), Head::Name(name)) = (&walked, head) {
            for (path, rest) in self.imported_starts(name, trailers) {
                self.at = path.value(self.graph).ok_or(PathError::NeedsCode)?;
                self.path = path;
                walked = self.trailers(rest);
                if walked.is_ok() {
                    break;
                }
            }
        }
        walked
    }

    /// The modules and classes that the first words of a path name in full, shortest first, each with the trailers
    /// that are left. The graph need not hold the packages on the way, and a package may hide its own submodule.
    fn imported_starts<'e>(&self, name: &str, trailers: &'e [Trailer]) -> Vec<(Path, &'e [Trailer])> {
        let graph = self.graph;
        let (mut dotted, mut rest) = match (graph.variable(name).map(Value::as_object), trailers) {
            (None, [Trailer::Call(_), Trailer::Attr(table), Trailer::Index(Expr::Plain(Tag::Str, key)), rest @ ..])
                if name == "__import__" && table == "modules" =>
            {
                (String::from_utf8_lossy(key).into_owned(), rest)
            }
            (None, _) => (name.to_owned(), trailers),
            (Some(Some(module)), _) if graph.kind(module) == Kind::Module => (graph.name(module).to_owned(), trailers),
            _ => return Vec::new(),
        };
        let mut starts = Vec::new();
        for _ in 0..DOTTED_WORDS {
            starts.extend(graph.path_to_imported(&dotted).map(|path| (path, rest)));
            let [Trailer::Attr(word), later @ ..] = rest else { break };
            dotted = format!("{dotted}.{word}");
            rest = later;
        }
        starts
    }

    fn trailers(&mut self, mut rest: &[Trailer]) -> Resolved<()> {
        use Trailer::{Attr, Call, Index};
        loop {
            rest = match rest {
                [] => return Ok(()),
                [Attr(dict), Index(Expr::Plain(Tag::Str, name)), rest @ ..] if dict == "__dict__" => {
                    self.own_attr(name)?;
                    rest
                }
                [Attr(mro), Index(index), rest @ ..] if mro == "__mro__" => {
                    let length = self.graph.items(self.holder()?).len() + 2;
                    match Graph::position(index, length).ok_or(PathError::NeedsCode)? {
                        0 => {}
                        position => self.hop(Via::Item(position as u32 - 1))?,
                    }
                    rest
                }
                [Attr(manager), Attr(blocks), Index(Expr::Plain(Tag::Int, index)), Attr(values), rest @ ..]
                    if self.is_at_array() =>
                {
                    let index = String::from_utf8_lossy(index);
                    self.own_attr(format!("{manager}.{blocks}[{index}].{values}").as_bytes())?;
                    rest
                }
                [Attr(by_label), Index(_), ..] if self.is_at_array() && ["loc", "at"].contains(&by_label.as_str()) => {
                    self.element(&rest[1..])?
                }
                [Index(_), ..] if self.is_at_array() => self.element(rest)?,
                [Attr(name), rest @ ..] => {
                    self.attr(name, rest.first())?;
                    rest
                }
                [Index(index), rest @ ..] => {
                    self.item(index)?;
                    rest
                }
                [Call(arguments), rest @ ..] if self.at.as_object().is_some_and(|id| self.graph.is_cache(id)) => {
                    self.cached(arguments)?;
                    rest
                }
                [Call(_), ..] => return Err(PathError::NeedsCode),
            };
        }
    }

    /// Follows the name, or the call that `Path::text` wraps around a path. Returns the trailers that are left.
    fn head<'e>(&mut self, head: &Head, trailers: &'e [Trailer]) -> Resolved<&'e [Trailer]> {
        use Trailer::{Attr, Call, Index};
        let name = match (head, trailers) {
            (Head::Name(name), _) => name.as_str(),
            (Head::Unpacked(inner), [Index(index), rest @ ..]) => return self.listed(inner, index).map(|()| rest),
            _ => return Err(PathError::NeedsCode),
        };
        match (name, trailers) {
            ("globals", [Call(none), Index(Expr::Plain(Tag::Str, name)), rest @ ..]) if none.is_empty() => {
                self.own_attr(name).map(|()| rest)
            }
            ("list", [Call(inner), Index(index), rest @ ..]) if inner.len() == 1 => {
                self.listed(&inner[0], index).map(|()| rest)
            }
            ("type", [Call(inner), rest @ ..]) if inner.len() == 1 => {
                self.expression(&inner[0])?;
                self.hop(Via::Class).map(|()| rest)
            }
            ("list" | "tuple" | "dict" | "object" | "type", [Attr(method), Call(arguments), rest @ ..]) => {
                let [inner, key] = &arguments[..] else { return Err(PathError::NeedsCode) };
                self.expression(inner)?;
                match (method.as_str(), key, rest) {
                    ("__getitem__", _, _) => self.item(key).map(|()| rest),
                    (_, Expr::Plain(_, dict), [Index(Expr::Plain(_, name)), rest @ ..]) if dict == b"__dict__" => {
                        self.own_attr(name).map(|()| rest)
                    }
                    ("__getattribute__", Expr::Plain(Tag::Str, name), _) => self.own_attr(name).map(|()| rest),
                    _ => Err(PathError::NeedsCode),
                }
            }
            _ => self.name(name).map(|()| trailers),
        }
    }

    fn name(&mut self, name: &str) -> Resolved<()> {
        let graph = self.graph;
        if let Some(frame) = graph.innermost_frame().filter(|&frame| graph.attr(frame, name).is_some()) {
            let index = graph.attrs(ObjectId::NAMES).iter().position(|slot| slot.value.as_object() == Some(frame));
            self.hop(Via::Attr(index.unwrap_or(0) as u32))?;
        } else if name == "_" && graph.attr(ObjectId::NAMES, name).is_none() && graph.result().tag() != Tag::None {
            return self.hop(Via::Result);
        } else if name.starts_with("in_")
            && let Some((via, _)) =
                graph.visible_ended_calls().into_iter().find(|&(_, frame)| graph.ended_call_name(frame) == name)
        {
            return self.hop(via);
        } else if let (None, Some((via, _))) = (graph.variable(name), graph.root_module_named(name)) {
            return self.hop(via);
        }
        self.own_attr(name.as_bytes())
    }

    /// The end of a message about a missing name: the ended calls and modules at which a path could start instead.
    fn other_starts(&self) -> String {
        let graph = self.graph;
        let calls = graph.visible_ended_calls().into_iter().rev().map(|(_, frame)| graph.ended_call_name(frame));
        let modules = graph.root_modules().map(|(_, module)| printable(graph.name(module)));
        let packages = modules.filter(|name| !name.contains('.') && graph.variable(name).is_none());
        let starts: Vec<String> = calls.take(OFFERED / 2).chain(packages.take(OFFERED / 2)).collect();
        if starts.is_empty() { String::new() } else { format!("; a path can also start at {}", starts.join(", ")) }
    }

    fn own_attr(&mut self, name: &[u8]) -> Resolved<()> {
        let (graph, holder) = (self.graph, self.holder()?);
        if let Some(index) = graph.attr_index(holder, name) {
            return self.hop(Via::Attr(index as u32));
        }
        if let Some(variable) = graph.closure_variables(holder).iter().find(|variable| variable.name.as_bytes() == name)
        {
            return variable.hops.iter().try_for_each(|&via| self.hop(via));
        }
        let others = offer(graph.attrs(holder).iter().map(|slot| printable(graph.text(slot.key))));
        let quoted = str_repr(name);
        Err(if holder == ObjectId::NAMES {
            PathError::Missing(format!("there is no name {quoted}{others}{}", self.other_starts()))
        } else if graph.items(holder).iter().any(|slot| slot.key.tag() == Tag::Str && graph.text(slot.key) == name) {
            self.missing(format!("has no attribute {quoted}, but has that key: write [{quoted}]"))
        } else if graph.is_leaf(holder) {
            self.missing(format!("belongs to a library, and no attribute {quoted} of it was recorded{others}"))
        } else {
            self.missing(format!("has no stored attribute {quoted}{others}"))
        })
    }

    fn attr(&mut self, name: &str, next: Option<&Trailer>) -> Resolved<()> {
        let (graph, holder, bytes) = (self.graph, self.holder()?, name.as_bytes());
        if name == "__class__" {
            return self.hop(Via::Class);
        } else if let Some(index) = graph.field_index(holder, name) {
            return self.hop(Via::Item(index as u32));
        }
        let intercepted = graph.is_intercepted(holder, bytes);
        let on_class =
            graph.kind(holder) == Kind::Class && !intercepted && graph.find_in_class(holder, bytes).is_some();
        let own = !on_class && !intercepted && graph.attr_index(holder, bytes).is_some();
        let found = if on_class { graph.find_in_class(holder, bytes) } else { graph.find_in_type(holder, bytes) };
        let Some(member) = found.filter(|&member| !own && graph.member_role(member) != Role::Slot) else {
            return self.own_attr(bytes);
        };
        let role = graph.member_role(member);
        let goes_to_func = matches!(next, Some(Trailer::Attr(next)) if next == "__func__");
        let goes_to_field = matches!(next, Some(Trailer::Attr(next)) if FUNCTION_FIELDS.contains(&next.as_str()));
        let is_cache =
            matches!(member.stored, Stored::Attr(_, value) if value.as_object().is_some_and(|id| graph.is_cache(id)));
        let is_stored = match role {
            Role::Value | Role::StaticMethod => true,
            Role::Method => on_class || goes_to_field,
            Role::Property => on_class,
            Role::ClassMethod => goes_to_func || goes_to_field,
            _ => is_cache && on_class,
        };
        if !is_stored {
            return Err(self.missing(format!("computes `{name}` rather than storing it; run it as a statement")));
        }
        let (Some(owner), Stored::Attr(index, _)) = (member.owner, member.stored) else {
            return Err(
                self.missing(format!("gets `{name}` from a library, and it was not recorded; run it as a statement"))
            );
        };
        if !on_class {
            self.hop(Via::Class)?;
        }
        if let Some(ancestor) =
            graph.mro(self.holder()?).position(|class| class == owner).and_then(|n| n.checked_sub(1))
        {
            self.hop(Via::Item(ancestor as u32))?;
        }
        self.hop(Via::Attr(index as u32))?;
        let is_wrapped = role == Role::StaticMethod || (role == Role::ClassMethod && goes_to_field);
        if is_wrapped { self.own_attr(b"__func__") } else { Ok(()) }
    }

    /// The entry with which a cache would answer this call. The function is never run.
    fn cached(&mut self, given: &[Expr]) -> Resolved<()> {
        let (graph, cache) = (self.graph, self.holder()?);
        let mut wanted = Vec::new();
        for argument in given {
            wanted.push(match argument {
                Expr::Keyword(keyword, value) => (Some(keyword.as_str()), Key::of(graph, value)?),
                value => (None, Key::of(graph, value)?),
            });
        }
        let answers = |key: Value| {
            graph.cached_arguments(cache, key).is_some_and(|arguments| {
                let mut pairs = wanted.iter().zip(&arguments);
                wanted.len() == arguments.len()
                    && pairs
                        .all(|((keyword, key), stored)| *keyword == stored.keyword && key.matches(graph, stored.value))
            })
        };
        match graph.items(cache).iter().position(|slot| answers(slot.key)) {
            Some(index) => self.hop(Via::Item(index as u32)),
            None => Err(self.missing("has no cached result for these arguments".to_owned())),
        }
    }

    fn is_at_array(&self) -> bool {
        self.at.as_object().is_some_and(|id| self.graph.kind(id) == Kind::Array)
    }

    /// Follows as many subscripts as it takes to name one value of an array. Returns the trailers that are left.
    fn element<'e>(&mut self, trailers: &'e [Trailer]) -> Resolved<&'e [Trailer]> {
        let graph = self.graph;
        let items = graph.items(self.holder()?);
        let mut parts: Vec<String> = Vec::new();
        for (used, trailer) in (1..).zip(trailers) {
            let indexes = match trailer {
                Trailer::Index(Expr::Tuple(indexes)) if !indexes.is_empty() => &indexes[..],
                Trailer::Index(index) => std::slice::from_ref(index),
                _ => break,
            };
            parts.extend(indexes.iter().map(|index| literal_text(index).unwrap_or_default()));
            let wanted = parts.join(", ");
            if let Some(position) = items.iter().position(|slot| graph.text(slot.key) == wanted.as_bytes()) {
                return self.hop(Via::Item(position as u32)).map(|()| &trailers[used..]);
            }
        }
        let keys = offer(items.iter().map(|slot| format!("[{}]", printable(graph.text(slot.key)))));
        Err(self.missing(format!("has no such index among the values that were recorded{keys}")))
    }

    fn item(&mut self, index: &Expr) -> Resolved<()> {
        let (graph, holder) = (self.graph, self.holder()?);
        let items = graph.items(holder);
        let position = match graph.kind(holder) {
            Kind::List | Kind::Tuple => return self.at_position(index, Via::Item),
            Kind::Dict => graph.find_key(holder, index)?,
            Kind::Set | Kind::FrozenSet => return Err(self.missing("has no indexes: write list(...)[n]".to_owned())),
            _ => return Err(self.missing("stores no items".to_owned())),
        };
        if position.is_none()
            && self.follows_merges
            && graph.kind(holder) == Kind::Dict
            && let Some(hops) = graph.find_merged(holder, |dict| graph.find_key(dict, index).ok().flatten())
        {
            return hops.into_iter().try_for_each(|via| self.hop(via));
        }
        let keys = || offer(items.iter().map(|slot| graph.preview(slot.key, 30)));
        self.hop(Via::Item(position.ok_or_else(|| self.missing(format!("has no such key{}", keys())))? as u32))
    }

    fn at_position(&mut self, index: &Expr, via: fn(u32) -> Via) -> Resolved<()> {
        let length = self.graph.items(self.holder()?).len();
        let position = Graph::position(index, length);
        self.hop(
            via(position.ok_or_else(|| self.missing(format!("has no such index: its length is {length}")))? as u32),
        )
    }

    /// `list(inner)[index]`, where `inner` may end in `.values()`.
    fn listed(&mut self, inner: &Expr, index: &Expr) -> Resolved<()> {
        if let Expr::Chain(head, trailers) = inner
            && let [path @ .., Trailer::Attr(view), Trailer::Call(_)] = &trailers[..]
            && view == "values"
        {
            self.expression(&Expr::Chain(head.clone(), path.to_vec()))?;
            return self.at_position(index, Via::Item);
        }
        self.expression(inner)?;
        self.at_position(
            index,
            if matches!(self.graph.kind(self.holder()?), Kind::Dict | Kind::Opaque) { Via::Key } else { Via::Item },
        )
    }
}

fn offer(choices: impl ExactSizeIterator<Item = String>) -> String {
    match choices.len() {
        0 => String::new(),
        count => {
            let more = if count > OFFERED { ", ..." } else { "" };
            format!("; there is {}{more}", choices.take(OFFERED).collect::<Vec<_>>().join(", "))
        }
    }
}
