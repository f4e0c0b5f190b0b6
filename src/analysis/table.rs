//! The elements of a container as rows, and their attributes or keys as columns.

use std::cmp::Ordering;

use rustc_hash::FxHashSet;

use super::members::{Group, members};
use crate::graph::python_text::{float_repr, is_identifier, parse_float, printable};
use crate::graph::{Edit, Graph, Kind, ObjectId, Slot, Step, Tag, Value};

/// Columns are gathered from this many slots of the first rows.
const SAMPLED_SLOTS: usize = 100_000;
const MOST_COLUMNS: usize = 200;
/// In parentheses, since the rows may well have a field called `size`.
pub const SIZE_TITLE: &str = "(size)";
const LOOP: &str = " for each in ";

#[derive(Clone, Debug)]
enum ColumnSource {
    Element,
    /// An attribute or entry, and where the first row to have it has it.
    Attr(Value, usize),
    Entry(Value, usize),
    Position(usize),
    Property,
    /// A list that a step made, with a result for each row.
    Results(ObjectId),
    /// The element itself, to be shown and sorted by its retained size.
    Size,
}

#[derive(Clone, Debug)]
pub struct Column {
    /// Printable.
    pub title: String,
    source: ColumnSource,
    /// For a nested column such as `request.url`, the columns that were unfolded to reach it, outermost first.
    outer: Vec<Column>,
}

impl Column {
    fn new(title: String, source: ColumnSource) -> Column {
        Column { title, source, outer: Vec::new() }
    }

    /// The title of the column that was unfolded into this one.
    pub fn outer_title(&self) -> Option<&str> {
        self.outer.last().map(|outer| outer.title.as_str())
    }

    pub fn is_size(&self) -> bool {
        matches!(self.source, ColumnSource::Size)
    }

    /// What this column's own source makes of `value`, which is the row's element or the cell of the outer column.
    fn read(&self, graph: &Graph, row: usize, value: Value) -> Option<Value> {
        let find = |slots: &[Slot], key, likely: usize| {
            let matches = |slot: &&Slot| graph.same(slot.key, key);
            slots.get(likely).filter(matches).or_else(|| slots.iter().find(matches)).map(|slot| slot.value)
        };
        match (&self.source, value.as_object()) {
            (ColumnSource::Element, id) => id.is_none_or(|id| !has_columns(graph, id)).then_some(value),
            (ColumnSource::Size, _) => Some(value),
            (&ColumnSource::Results(list), _) => graph.items(list).get(row).map(|slot| slot.value),
            (&ColumnSource::Attr(key, likely), Some(id)) => find(graph.attrs(id), key, likely),
            (&ColumnSource::Entry(key, likely), Some(id)) if graph.kind(id) == Kind::Dict => {
                find(graph.items(id), key, likely)
            }
            (&ColumnSource::Position(index), Some(id)) if graph.kind(id).is_sequence() => {
                graph.items(id).get(index).map(|slot| slot.value)
            }
            _ => None,
        }
    }

    /// Whether it is a property that has no values until a step evaluates it.
    pub fn is_unevaluated(&self) -> bool {
        matches!(self.source, ColumnSource::Property)
    }

    pub fn is_result(&self) -> bool {
        matches!(self.source, ColumnSource::Results(_))
    }
}

/// Valid until the graph next changes.
#[derive(Clone, Debug)]
pub struct Table {
    pub container: ObjectId,
    pub columns: Vec<Column>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Summary {
    /// The rows that have a value other than None.
    pub count: usize,
    /// The sum and mean of the numbers, if there are any.
    pub totals: Option<(String, String)>,
    /// The least and greatest number, or else string.
    pub range: Option<(String, String)>,
}

impl Table {
    pub fn suits(graph: &Graph, id: ObjectId) -> bool {
        let kind = graph.kind(id);
        (kind.is_sequence() || kind.is_set() || kind == Kind::Dict) && !graph.items(id).is_empty()
    }

    /// `steps` are those that have been run. The results of any made by [`statement`] become columns.
    pub fn of(graph: &Graph, container: ObjectId, steps: &[Step]) -> Table {
        let mut columns = stored_columns(graph, graph.items(container).iter().map(|slot| slot.value));
        for (index, step) in steps.iter().enumerate() {
            let Some((member, results)) = results_for(graph, container, step, &steps[index..]) else { continue };
            let title = printable(member);
            let earlier = |column: &Column| column.title.split(" @").next() == Some(&title);
            let place =
                columns.iter().position(|column| earlier(column) && (column.is_unevaluated() || column.is_result()));
            let column = Column::new(format!("{title} @{}", index + 1), ColumnSource::Results(results));
            match place {
                Some(place) => columns[place] = column,
                None => columns.push(column),
            }
        }
        Table { container, columns }
    }

    /// The first column with this title.
    pub fn position(&self, title: &str) -> Option<usize> {
        self.columns.iter().position(|column| column.title == title)
    }

    pub fn row_count(&self, graph: &Graph) -> usize {
        graph.items(self.container).len()
    }

    pub fn cell(&self, graph: &Graph, row: usize, column: usize) -> Option<Value> {
        let element = graph.items(self.container).get(row)?.value;
        let column = self.columns.get(column)?;
        column.outer.iter().chain([column]).try_fold(element, |value, column| column.read(graph, row, value))
    }

    /// Whether the cell has fields that `unfold` would make columns of.
    pub fn has_fields(&self, graph: &Graph, row: usize, column: usize) -> bool {
        let id = self.cell(graph, row, column).and_then(Value::as_object).filter(|_| !self.columns[column].is_size());
        id.is_some_and(|id| has_columns(graph, id) && graph.attrs(id).len() + graph.items(id).len() > 0)
    }

    /// Replaces a column with one for each field of its cells. Returns false, changing nothing, if they have none.
    pub fn unfold(&mut self, graph: &Graph, column: usize) -> bool {
        let cells = (0..self.row_count(graph).min(SAMPLED_SLOTS)).filter_map(|row| self.cell(graph, row, column));
        let mut fields = stored_columns(graph, cells.filter(|cell| cell.tag() != Tag::None));
        fields.retain(|field| !field.is_unevaluated());
        let mut unfolded = self.columns[column].clone();
        if unfolded.is_size() || fields.iter().all(|field| matches!(field.source, ColumnSource::Element)) {
            return false;
        }
        let mut outer = std::mem::take(&mut unfolded.outer);
        let stem = unfolded.title.clone();
        outer.push(unfolded);
        for field in &mut fields {
            field.title = match field.source {
                ColumnSource::Element => format!("{stem} (other)"),
                ColumnSource::Position(_) if field.title.starts_with('[') => format!("{stem}{}", field.title),
                _ => format!("{stem}.{}", field.title),
            };
            field.outer = outer.clone();
        }
        self.columns.splice(column..=column, fields);
        true
    }

    /// Puts a column for each row's retained size first.
    pub fn add_size_column(&mut self) {
        self.columns.insert(0, Column::new(SIZE_TITLE.to_owned(), ColumnSource::Size));
    }

    /// The rows in the column's order: numbers, then text, then the rest. Empty cells come last either way.
    pub fn sorted(&self, graph: &Graph, column: usize, descending: bool) -> Vec<u32> {
        let keyed = |row| (SortKey::of(graph, self.cell(graph, row, column)), row as u32);
        let (mut rows, empty): (Vec<_>, Vec<_>) =
            (0..self.row_count(graph)).map(keyed).partition(|(key, _)| !matches!(key, SortKey::Empty));
        rows.sort_by(|(a, _), (b, _)| if descending { b.order(a) } else { a.order(b) });
        rows.into_iter().chain(empty).map(|(_, row)| row).collect()
    }

    pub fn summary(&self, graph: &Graph, column: usize) -> Summary {
        let mut count = 0;
        let mut numbers = 0;
        let mut sum = 0.0;
        let mut exact = Some(0i128);
        let mut ranges: [Option<[(SortKey<'_>, Value); 2]>; 2] = [None; 2];
        let cells = (0..self.row_count(graph)).filter_map(|row| self.cell(graph, row, column));
        for value in cells.filter(|value| value.tag() != Tag::None) {
            count += 1;
            let key = SortKey::of(graph, Some(value));
            if let SortKey::Number(number, integer) = key {
                numbers += 1;
                sum += number;
                exact = exact.zip(integer).and_then(|(total, integer)| total.checked_add(integer));
            }
            if let Some([least, most]) = ranges.get_mut(key.rank()).map(|range| range.get_or_insert([(key, value); 2]))
            {
                *least = std::cmp::min_by(*least, (key, value), |a, b| a.0.order(&b.0));
                *most = std::cmp::max_by(*most, (key, value), |a, b| a.0.order(&b.0));
            }
        }
        let total = exact.map_or_else(|| rounded(sum, 12), |total| total.to_string());
        let shown = |(_, value)| graph.preview(value, 24);
        Summary {
            count,
            totals: (numbers > 0).then(|| (total, rounded(sum / f64::from(numbers), 6))),
            range: ranges[0].or(ranges[1]).map(|[least, most]| (shown(least), shown(most))),
        }
    }
}

/// The one statement that reads `member`, such as `total` or `add('fig')`, of every element of the container.
pub fn statement(graph: &Graph, container: ObjectId, path: &str, member: &str) -> String {
    let view = if graph.kind(container) == Kind::Dict { ".values()" } else { "" };
    format!("[each.{member}{LOOP}{path}{view}]")
}

/// The member that the step read and the list of its results, if its rows are still the container's rows.
fn results_for<'s>(graph: &Graph, container: ObjectId, step: &'s Step, since: &[Step]) -> Option<(&'s str, ObjectId)> {
    let (member, path) = step.source.trim().strip_prefix("[each.")?.strip_suffix(']')?.rsplit_once(LOOP)?;
    let path = if graph.kind(container) == Kind::Dict { path.strip_suffix(".values()")? } else { path };
    let path = graph.resolve(path).ok()?;
    let along: Vec<ObjectId> = path.hops(graph).filter_map(|(_, _, value)| value.as_object()).collect();
    let results = step.result?.as_object()?;
    let disturbed = since.iter().flat_map(|step| &step.patch.changes).any(|change| match &change.edit {
        _ if change.object == container || change.object == results => true,
        Edit::Splice { inserted, .. } => inserted.iter().flat_map(Slot::objects).any(|id| along.contains(&id)),
        _ => false,
    });
    let fits = along.last() == Some(&container) && graph.items(results).len() == graph.items(container).len();
    (fits && !disturbed).then_some((member, results))
}

fn has_columns(graph: &Graph, id: ObjectId) -> bool {
    let kind = graph.kind(id);
    let is_labelled = graph.detail(id).is_some_and(|detail| !detail.label.is_empty());
    !is_labelled && (kind.is_sequence() || matches!(kind, Kind::Dict | Kind::Instance))
}

fn stored_columns(graph: &Graph, rows: impl Iterator<Item = Value>) -> Vec<Column> {
    let mut columns = Vec::new();
    let mut properties = Vec::new();
    let mut seen = FxHashSet::default();
    let mut classes = FxHashSet::default();
    let mut sampled = 0;
    let mut positions = 0;
    let mut has_plain = false;
    for element in rows.map(Value::as_object) {
        sampled += 1;
        if sampled > SAMPLED_SLOTS || columns.len() >= MOST_COLUMNS {
            break;
        }
        let Some(id) = element.filter(|&id| has_columns(graph, id)) else {
            has_plain = true;
            continue;
        };
        let entries = if graph.kind(id) == Kind::Dict { graph.items(id) } else { &[] };
        for (is_attr, slots) in [(true, graph.attrs(id)), (false, entries)] {
            for (index, &Slot { key, .. }) in slots.iter().enumerate().take(MOST_COLUMNS) {
                sampled += 1;
                if key.as_object().is_none() && seen.insert((is_attr, key.tag(), graph.text(key))) {
                    let title = if key.tag() == Tag::Str { printable(graph.text(key)) } else { graph.shown(key) };
                    let source = if is_attr { ColumnSource::Attr(key, index) } else { ColumnSource::Entry(key, index) };
                    columns.push(Column::new(title, source));
                }
            }
        }
        while graph.kind(id).is_sequence() && positions < graph.items(id).len().min(MOST_COLUMNS) {
            let ancestors = graph.class(id).into_iter().flat_map(|class| graph.mro(class));
            let field = ancestors.filter_map(|class| graph.detail(class)?.fields.get(positions)).next();
            let title = field.map_or_else(|| format!("[{positions}]"), printable);
            columns.push(Column::new(title, ColumnSource::Position(positions)));
            positions += 1;
        }
        if graph.class(id).is_some_and(|class| classes.insert(class)) {
            let found = members(graph, id, 0).into_iter().filter(|m| m.group == Group::Properties && !m.is_dunder());
            properties.extend(found.map(|member| printable(member.name)).filter(|name| is_identifier(name)));
        }
    }
    for title in properties {
        if !columns.iter().any(|column| column.title == title) {
            columns.push(Column::new(title, ColumnSource::Property));
        }
    }
    if has_plain || columns.is_empty() {
        columns.insert(0, Column::new("value".to_owned(), ColumnSource::Element));
    }
    columns
}

#[derive(Clone, Copy)]
enum SortKey<'g> {
    /// With its exact value when it is an integer that a float might blur.
    Number(f64, Option<i128>),
    Text(&'g [u8]),
    Labelled(&'g str),
    /// A container, by its length.
    Other(usize),
    Empty,
}

impl<'g> SortKey<'g> {
    fn of(graph: &'g Graph, cell: Option<Value>) -> SortKey<'g> {
        let Some(value) = cell else { return SortKey::Empty };
        let text = graph.text(value);
        match (value.tag(), value.as_object()) {
            (_, Some(id)) => match graph.detail(id).filter(|detail| !detail.label.is_empty()) {
                Some(detail) => SortKey::Labelled(&detail.label),
                None => SortKey::Other(graph.items(id).len()),
            },
            (Tag::False, _) => SortKey::Number(0.0, Some(0)),
            (Tag::True, _) => SortKey::Number(1.0, Some(1)),
            (Tag::Int, _) => match std::str::from_utf8(text).ok().and_then(|digits| digits.parse::<i128>().ok()) {
                Some(integer) => SortKey::Number(integer as f64, Some(integer)),
                None => SortKey::Number(parse_float(text), None),
            },
            (Tag::Float, _) => match parse_float(text) {
                number if number.is_nan() => SortKey::Empty,
                number => SortKey::Number(number + 0.0, None),
            },
            (Tag::None, _) => SortKey::Empty,
            _ => SortKey::Text(text),
        }
    }

    fn rank(&self) -> usize {
        match self {
            SortKey::Number(..) => 0,
            SortKey::Text(_) => 1,
            SortKey::Labelled(_) => 2,
            SortKey::Other(_) => 3,
            SortKey::Empty => 4,
        }
    }

    fn order(&self, other: &SortKey<'_>) -> Ordering {
        match (self, other) {
            (SortKey::Number(a, exact_a), SortKey::Number(b, exact_b)) => {
                a.total_cmp(b).then_with(|| exact_a.unwrap_or(*a as i128).cmp(&exact_b.unwrap_or(*b as i128)))
            }
            (SortKey::Text(a), SortKey::Text(b)) => a.cmp(b),
            (SortKey::Labelled(a), SortKey::Labelled(b)) => a.cmp(b),
            (SortKey::Other(a), SortKey::Other(b)) => a.cmp(b),
            _ => self.rank().cmp(&other.rank()),
        }
    }
}

/// To so many significant digits, which hides the dust that adding floats leaves.
fn rounded(number: f64, digits: usize) -> String {
    let whole_digits = number.abs().log10().clamp(0.0, 15.0) as usize + 1;
    float_repr(format!("{number:.*e}", digits.max(whole_digits) - 1).parse().unwrap_or(number))
}
