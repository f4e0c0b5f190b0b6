//! The History pane: every line that wrote to the selection, and where each of its holders got it.

use ratatui::buffer::Buffer;
use ratatui::layout::Position;
use ratatui::text::Span;

use super::inquiry::Inquiry;
use super::list::{Item, List, ListKey, OVERRIDDEN, OnEnter};
use super::pane::{Hints, Pane, Place, Response, Selection, Tab, TabLabel};
use super::target::Target;
use super::view::View;
use crate::analysis::history::{History, HistoryError, Occasion, Write};
use crate::export::why::{TOLD_WRITES, grouped, place_lines, sharings, without_internals};
use crate::graph::wording::counted;
use crate::tui::choice::Choice;
use crate::tui::keys::Action;
use crate::tui::text;

/// How many more lines a long sentence may wrap onto.
const EXTRA_LINES: usize = 2;

#[derive(Default)]
pub struct HistoryPane {
    list: List,
    inquiry: Inquiry<Question, Result<History, HistoryError>>,
    /// The repeats of a line are listed one by one.
    lists_all: bool,
}

/// The history covers undone steps too, so moving along the timeline leaves the question as it is.
#[derive(Clone, PartialEq, Eq)]
struct Question {
    path: String,
    commands_finished: u64,
}

impl HistoryPane {
    fn ask(&mut self, view: View<'_>, path: String) {
        let commands_finished = view.model.stamp().commands_finished;
        if self.inquiry.set_question(Some(Question { path, commands_finished })) {
            self.lists_all = false;
        }
        if view.workspace.is_busy() {
            return;
        }
        self.inquiry.pursue(|Question { path, .. }| {
            view.model.read_timeline(move |mut workspace, progress, report| {
                workspace.seek(workspace.steps().len());
                match History::of(workspace.graph(), workspace.referrers(), workspace.steps(), &path, progress) {
                    Err(HistoryError::Cancelled) => {}
                    answer => report(answer),
                }
            })
        });
    }
}

impl Tab for HistoryPane {
    fn label(&self) -> TabLabel {
        TabLabel { name: "History", short_name: "Hist", action: Action::History, is_wide: true }
    }

    fn is_offered(&self, view: View<'_>, _: Selection<'_>) -> bool {
        !view.workspace.steps().is_empty() || view.model.script_text().is_some()
    }

    fn follow(&mut self, view: View<'_>, place: Place, selection: Selection<'_>) {
        // Going back to before the object was there does not change whose history this is.
        let kept = self.inquiry.question().filter(|_| selection.is_displaced).map(|wanted| wanted.path.clone());
        let Some(path) = kept.or_else(|| Some(view.path_text(&selection.target(view.graph)?.path))) else {
            let reason = if selection.cursor.depth() == 0 { "Nothing is selected." } else { OVERRIDDEN };
            self.inquiry.set_question(None);
            return self
                .list
                .refill(ListKey::new(view, place, selection, 0), || vec![Item::sentence(reason, view.theme.dim)]);
        };
        self.ask(view, path.clone());
        let version = 1 + usize::from(self.inquiry.answer().is_some()) + usize::from(self.lists_all);
        self.list.refill(ListKey::new(view, place, selection, version).about(&path), || match self.inquiry.answer() {
            Some(Ok(history)) => items(view, history, self.lists_all, place.area.width.into()),
            Some(Err(reason)) => vec![Item::sentence(reason.to_string(), view.theme.dim)],
            None => vec![Item::sentence("Going through the steps…", view.theme.dim)],
        });
    }

    fn target(&self, _: View<'_>) -> Option<Target> {
        None
    }

    fn collect(&mut self) {
        self.inquiry.collect();
    }

    fn is_working(&self) -> bool {
        self.inquiry.is_working()
    }
}

impl Pane for HistoryPane {
    fn lay_out(&mut self, view: View<'_>, place: Place) {
        self.list.lay_out(view, place);
    }

    fn draw(&self, view: View<'_>, place: Place, buffer: &mut Buffer) {
        self.list.draw(view, place, buffer);
    }

    fn act(&mut self, _: View<'_>, place: Place, action: Action, count: Option<usize>) -> Response {
        self.lists_all |= action == Action::Activate && self.list.is_on_list_more();
        self.list.act(place, action, count)
    }

    fn click(&mut self, view: View<'_>, place: Place, at: Position) -> Response {
        self.list.click(view, place, at)
    }

    fn hints(&self, _: View<'_>) -> Hints {
        use Action::*;
        &[(Activate, "go there"), (RunAgain, "run again"), (Cancel, "objects"), (Zoom, "zoom")]
    }
}

fn items(view: View<'_>, history: &History, lists_all: bool, width: usize) -> Vec<Item> {
    let theme = view.theme;
    let mut builder = Builder { view, lists_all, width, items: Vec::new() };
    builder.heading(format!("Writes to {}", text::fit_end(&history.path, width.saturating_sub(10))));
    if history.writes.iter().chain(&history.earlier).any(|write| !write.occasion.exact)
        && view.workspace.script().is_some()
    {
        let key = view.keymap.label(Action::RunAgain);
        builder
            .items
            .push(Item::sentence(format!("Some lines are not known. {key} runs again to find them."), theme.warning));
    }
    builder.writes(&history.writes);
    if history.writes.is_empty() {
        builder.items.push(Item::sentence("None was seen.", theme.dim));
    } else if history.more_writes {
        let kept = "There were more. These are the first, the latest, and the first of each line.";
        builder.items.push(Item::sentence(kept, theme.dim));
    }
    if !history.earlier.is_empty() {
        builder.heading("Before this path led to it".to_owned());
        builder.writes(&history.earlier);
    }
    let sharings = sharings(history);
    if !sharings.is_empty() {
        builder.heading("Holders".to_owned());
    }
    for sharing in sharings {
        let item = match &sharing.since {
            Some(since) => builder.with_place(builder.row(sharing.sentence, since), since),
            None => Item::sentence(sharing.sentence, theme.dim),
        };
        builder.items.push(item);
    }
    builder.items
}

struct Builder<'a> {
    view: View<'a>,
    lists_all: bool,
    width: usize,
    items: Vec<Item>,
}

impl Builder<'_> {
    fn heading(&mut self, title: String) {
        if !self.items.is_empty() {
            self.items.push(Item::gap());
        }
        self.items.push(Item::line(vec![Span::styled(title, self.view.theme.heading)]));
    }

    /// A row that Enter goes to. It is marked while its moment is the one on view.
    fn row(&self, sentence: String, occasion: &Occasion) -> Item {
        let View { workspace, theme, .. } = self.view;
        let viewed = workspace.viewed_moment().map(|(position, _)| position);
        let is_viewed = occasion.step == workspace.position() && occasion.moment == viewed;
        let mark = Span::styled(format!("{} ", if is_viewed { theme.glyphs.current } else { " " }), theme.prompt);
        let spans = vec![mark, Span::styled(sentence, theme.source)];
        Item { extra_lines: EXTRA_LINES, ..Item::choice(spans, Choice::Visit(occasion.clone())) }
    }

    fn with_place(&self, mut item: Item, occasion: &Occasion) -> Item {
        let theme = self.view.theme;
        for (index, (place, source)) in place_lines(occasion).into_iter().enumerate() {
            // The line that wrote is shown whole. Its callers get a row each.
            let line = format!("{place}  {source}");
            let room = self.width.saturating_sub(4);
            match index {
                0 if text::width(&line) > room => item.notes.extend([(place, theme.key), (source, theme.key)]),
                0 => item.notes.push((line, theme.key)),
                _ => item.notes.push((text::fit(&line, room), theme.dim)),
            }
        }
        item
    }

    fn writes(&mut self, writes: &[Write]) {
        let theme = self.view.theme;
        let list_more = |label: String| {
            let spans = vec![Span::styled(format!("  {} {label}", theme.glyphs.collapsed), theme.callable)];
            Item { spans, on_enter: Some(OnEnter::ListMore), ..Item::default() }
        };
        let told = if self.lists_all { writes.iter().collect() } else { without_internals(writes) };
        let folded = writes.len() - told.len();
        for group in grouped(told) {
            let Some((last, others)) = group.writes.split_last() else { continue };
            let told = if self.lists_all { others.len() } else { others.len().min(TOLD_WRITES) };
            for write in &others[..told] {
                self.items.push(self.row(write.sentence(), &write.occasion));
            }
            if told < others.len() {
                self.items.push(list_more(counted(others.len() - told, "more write")));
            }
            self.items.push(self.with_place(self.row(last.sentence(), &last.occasion), &last.occasion));
        }
        if folded > 0 {
            self.items.push(list_more(format!("{folded} writes inside libraries' objects")));
        }
    }
}
