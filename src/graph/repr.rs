//! Renders values from the graph alone. The result is always one line of printable text.

use std::borrow::Cow;
use std::fmt::Write;

use rustc_hash::FxHashSet;

use super::arena::Graph;
use super::kind::Kind;
use super::python_text::{float_repr, parse_float, printable, push_bytes_repr, push_str_repr};
use super::value::{ObjectId, Part, Tag, Value};

/// A shared object is written out at each use until such repeats have taken this many bytes; then as `[...]`.
/// A chain of n diamonds would otherwise be written 2^n times.
const REPEATED_BYTES: usize = 4 << 20;

#[derive(Clone, Copy, PartialEq)]
enum Style {
    Python,
    AsWritten,
    /// As written, with the attributes of a library's instances too, and no more than this many bytes.
    Preview(usize),
}

impl Graph {
    /// Equal to Python's `repr` for built-in values. The user's instances read as a dataclass does.
    pub fn repr(&self, value: Value) -> String {
        Renderer::render(self, value, Style::Python)
    }

    /// The repr, but with numbers as the file wrote them.
    pub fn shown(&self, value: Value) -> String {
        Renderer::render(self, value, Style::AsWritten)
    }

    /// At most `width` characters, ending in `…` when cut. Its cost depends on `width` alone.
    pub fn preview(&self, value: Value, width: usize) -> String {
        let mut text = Renderer::render(self, value, Style::Preview(width.saturating_add(1).saturating_mul(4)));
        if text.chars().nth(width).is_some() {
            text = text.chars().take(width.saturating_sub(1)).chain((width > 0).then_some('…')).collect();
        }
        text
    }

    /// The type and number by which an object is known everywhere: `list #4`.
    pub fn title(&self, id: ObjectId) -> String {
        match self.kind(id) {
            Kind::Class => format!("class {} {id}", printable(self.name(id))),
            Kind::Cell if !self.name(id).is_empty() => format!("cell {} {id}", printable(self.name(id))),
            _ => format!("{} {id}", printable(self.type_name(id.into()))),
        }
    }
}

struct OpenContainer {
    id: ObjectId,
    part: Part,
    /// Counts keys and values alike: twice the index, plus one between a key and its value.
    next: usize,
    closer: Cow<'static, str>,
    /// The order of the items, where it is not the stored one.
    order: Vec<usize>,
}

struct Renderer<'g> {
    graph: &'g Graph,
    style: Style,
    out: String,
    stack: Vec<OpenContainer>,
    open: FxHashSet<ObjectId>,
    written: FxHashSet<ObjectId>,
    repeated_bytes: usize,
    /// The stack height and output length at which the outermost repeat began.
    repeat: Option<(usize, usize)>,
}

impl<'g> Renderer<'g> {
    fn render(graph: &'g Graph, value: Value, style: Style) -> String {
        let (out, stack, open, written) = Default::default();
        let mut renderer = Renderer { graph, style, out, stack, open, written, repeated_bytes: 0, repeat: None };
        renderer.value(value);
        while !renderer.stack.is_empty() && renderer.out.len() < renderer.limit() {
            renderer.advance();
        }
        renderer.out
    }

    fn limit(&self) -> usize {
        if let Style::Preview(bytes) = self.style { bytes } else { usize::MAX }
    }

    fn advance(&mut self) {
        let graph = self.graph;
        let Some(top) = self.stack.last_mut() else { return };
        let (id, part, index, at_key) = (top.id, top.part, top.next / 2, top.next % 2 == 0);
        top.next += 1;
        let Some(slot) = graph.slots(id, part).get(top.order.get(index).map_or(index, |&at| at)) else {
            self.out.push_str(&top.closer);
            self.stack.pop();
            self.open.remove(&id);
            if let Some((_, start)) = self.repeat.take_if(|(height, _)| *height == self.stack.len()) {
                self.repeated_bytes += self.out.len() - start;
            }
            return;
        };
        let is_entry = part == Part::Items && graph.kind(id) == Kind::Dict;
        if !at_key {
            self.out.push_str(if is_entry { ": " } else { "" });
            return self.value(slot.value);
        }
        self.out.push_str(if index > 0 { ", " } else { "" });
        if is_entry {
            self.value(slot.key);
        } else if part == Part::Attrs {
            let _ = write!(self.out, "{}=", printable(self.clipped(slot.key)));
        } else if let Some(field) = graph.fields(id).get(index) {
            let _ = write!(self.out, "{}=", printable(field));
        }
    }

    fn clipped(&self, value: Value) -> &'g [u8] {
        let text = self.graph.text(value);
        &text[..text.len().min(self.limit().saturating_add(4))]
    }

    fn value(&mut self, value: Value) {
        let text = self.clipped(value);
        match value.tag() {
            Tag::None => self.out.push_str("None"),
            Tag::False => self.out.push_str("False"),
            Tag::True => self.out.push_str("True"),
            Tag::Int if self.style == Style::Python && text == b"-0" => self.out.push('0'),
            Tag::Float if self.style == Style::Python || !text.last().is_some_and(u8::is_ascii_digit) => {
                self.out.push_str(&float_repr(parse_float(text)));
            }
            Tag::Int | Tag::Float | Tag::Complex => self.out.push_str(&printable(text)),
            Tag::Str => push_str_repr(&mut self.out, text),
            Tag::Bytes => push_bytes_repr(&mut self.out, text),
            Tag::Object => {
                if let Some(id) = value.as_object() {
                    self.object(id);
                }
            }
        }
    }

    fn object(&mut self, id: ObjectId) {
        let graph = self.graph;
        let (kind, count) = (graph.kind(id), graph.items(id).len());
        if let Some(detail) = graph.detail(id).filter(|detail| !detail.label.is_empty()) {
            let label = detail.label.as_bytes();
            return self.out.push_str(&printable(&label[..label.len().min(self.limit().saturating_add(4))]));
        }
        let name = || printable(graph.type_name(id.into()));
        // Subclasses of list and dict inherit the plain repr; the standard library's containers name themselves.
        let standard = |class| {
            graph.detail(class).is_some_and(|detail| {
                detail.module == "collections" || (detail.module == "builtins" && detail.name == "frozendict")
            })
        };
        let named = graph.class(id).is_some_and(|class| graph.mro(class).any(standard));
        let is_library = graph.class(id).is_some_and(|class| graph.is_leaf(class));
        let is_preview = matches!(self.style, Style::Preview(_));
        let (part, opener, closer) = match kind {
            Kind::List if named => (Part::Items, format!("{}([", name()), "])"),
            Kind::List => (Part::Items, "[".to_owned(), "]"),
            Kind::Tuple if !graph.fields(id).is_empty() => (Part::Items, format!("{}(", name()), ")"),
            Kind::Tuple => (Part::Items, "(".to_owned(), if count == 1 { ",)" } else { ")" }),
            Kind::Dict if named && count == 0 && self.factory(id).is_empty() => {
                (Part::Items, format!("{}(", name()), ")")
            }
            Kind::Dict if named => (Part::Items, format!("{}({}{{", name(), self.factory(id)), "})"),
            Kind::Dict => (Part::Items, "{".to_owned(), "}"),
            Kind::Set | Kind::FrozenSet if count == 0 => (Part::Items, format!("{}(", name()), ")"),
            Kind::Set if graph.class(id).is_none() => (Part::Items, "{".to_owned(), "}"),
            Kind::Set | Kind::FrozenSet => (Part::Items, format!("{}({{", name()), "})"),
            Kind::Instance if is_library && name() == "SimpleNamespace" => (Part::Attrs, "namespace(".to_owned(), ")"),
            Kind::Instance if !is_library || is_preview => (Part::Attrs, format!("{}(", name()), ")"),
            Kind::Cell | Kind::Frame if is_preview => (Part::Attrs, format!("{}(", name()), ")"),
            _ => return self.out.push_str(&self.summary(id)),
        };
        let is_repeat = !self.written.insert(id);
        let repeated = self.repeated_bytes + self.repeat.map_or(0, |(_, start)| self.out.len() - start);
        if self.open.contains(&id) || (is_repeat && repeated > REPEATED_BYTES) {
            let _ = write!(self.out, "{opener}...{}", closer.trim_start_matches(','));
            return;
        }
        if is_repeat && self.repeat.is_none() {
            self.repeat = Some((self.stack.len(), self.out.len()));
        }
        self.out.push_str(&opener);
        self.open.insert(id);
        let maxlen = graph.detail(id).and_then(|detail| detail.facts.iter().find(|(fact, _)| fact == "maxlen"));
        let closer = maxlen.map_or(closer.into(), |(_, maxlen)| format!("], maxlen={})", printable(maxlen)).into());
        let order = if named && !is_preview && name() == "Counter" { self.most_common_first(id) } else { Vec::new() };
        self.stack.push(OpenContainer { id, part, next: 0, closer, order });
    }

    fn most_common_first(&self, counter: ObjectId) -> Vec<usize> {
        let count = |index: usize| parse_float(self.graph.text(self.graph.items(counter)[index].value));
        let mut order: Vec<usize> = (0..self.graph.items(counter).len()).collect();
        order.sort_by(|&a, &b| count(b).total_cmp(&count(a)));
        order
    }

    fn factory(&self, dict: ObjectId) -> String {
        match self.graph.attr(dict, "default_factory").map(Value::as_object) {
            Some(Some(factory)) => format!("{}, ", self.summary(factory)),
            Some(None) => "None, ".to_owned(),
            None => String::new(),
        }
    }

    /// An object whose contents are not written out.
    fn summary(&self, id: ObjectId) -> String {
        let graph = self.graph;
        let function = graph.attr(id, "__func__").and_then(Value::as_object).unwrap_or(id);
        let name = printable(graph.qualname(function));
        match (graph.kind(id), graph.detail(id).map_or("", |detail| &detail.module)) {
            (Kind::Class, "builtins") => format!("<class '{name}'>"),
            (Kind::Class, "") => format!("<class '__main__.{name}'>"),
            (Kind::Class, module) => format!("<class '{}.{name}'>", printable(module)),
            (Kind::Module, _) => format!("<module '{name}'>"),
            (Kind::Method, _) => {
                let receiver = graph.attr(id, "__self__").and_then(Value::as_object);
                format!(
                    "<bound method {name}{}>",
                    receiver.map_or(String::new(), |id| format!(" of {}", graph.title(id)))
                )
            }
            (kind @ (Kind::Function | Kind::StaticMethod | Kind::ClassMethod), _) => {
                format!("<{} {name}>", kind.type_name())
            }
            _ => format!("<{}>", graph.title(id)),
        }
    }
}
