//! Gets a frame ready: lays the panes out, and brings those that follow the selection up to date.

use std::time::Duration;

use ratatui::layout::Rect;

use super::layout::{Layout, Pane, Wants, centred, cut_bottom, cut_top};
use super::state::{App, Focus, Tab};
use crate::analysis::paths::PathFinder;
use crate::graph::{ObjectId, Path, Value};
use crate::tui::dialogs::Dialog;
use crate::tui::dialogs::picker::Listing;
use crate::tui::dialogs::prompt::{Prompt, Wanted};
use crate::tui::job::Job;
use crate::tui::panes::list::Item;
use crate::tui::panes::references::{FIRST_LISTED, References};
use crate::tui::panes::{members, timeline};
use crate::tui::text;

/// How long a frame waits for the paths to the selection, rather than flicker without them.
const PATIENCE: Duration = Duration::from_millis(3);
const POPUP_WIDTH: usize = 104;
const MESSAGE_LINES: usize = 4;
/// The rows that the panes keep if they can, and the most lines of the timeline and of the Why box.
const LEAST_BODY: usize = 13;
const STRIP_LINES: usize = 10;

impl App {
    pub fn prepare(&mut self, screen: Rect) {
        text::in_alphabet(self.setup.theme.glyphs.ascii, || self.lay_out(screen));
    }

    fn lay_out(&mut self, screen: Rect) {
        let (width, height) = (usize::from(screen.width), usize::from(screen.height));
        let (mut layout, mut rest) = (Layout { screen, ..Layout::default() }, screen);
        layout.status = cut_bottom(&mut rest, usize::from(height > 2));
        layout.talk = cut_bottom(&mut rest, self.talk_height(width).min(height.div_ceil(2)));
        layout.header = cut_top(&mut rest, usize::from(height > 6));
        layout.popup = self.place_popup(rest);

        self.place_strips(&mut layout, &mut rest);

        let first = match self.focus {
            Focus::Side => Pane::Side,
            Focus::Source => Pane::Source,
            Focus::Objects | Focus::Timeline => Pane::Objects,
        };
        let wants = Wants {
            script: self.script_text().is_some(),
            pins: self.pins.count(),
            first,
            alone: self.zoomed,
            wide_side: self.side.tab.is_wide(),
            side_over_source: self.side.is_asked_for,
        };
        layout.arrange(rest, &wants);
        self.layout = layout;
        self.fill_panes();
    }

    /// Cuts the timeline and the Why box off the body.
    fn place_strips(&mut self, layout: &mut Layout, body: &mut Rect) {
        let (width, room) = (usize::from(body.width), usize::from(body.height));
        let (in_timeline, spare) = (self.focus == Focus::Timeline, room.saturating_sub(LEAST_BODY).max(room / 3));
        let why = if self.zoomed {
            0
        } else {
            self.why(width.saturating_sub(4)).len().min(spare.saturating_sub(4)).min(STRIP_LINES)
        };
        let why = if why > 0 { why + 2 } else { 0 };
        let most = match (in_timeline, self.zoomed) {
            (true, true) => room,
            (true, false) => (room - why) / 2,
            (false, true) => usize::from(room > 8),
            (false, false) => (room * 3 / 10).min(STRIP_LINES).min(spare - why),
        };
        let prompt = match &self.dialog {
            Some(Dialog::Prompt(Prompt { wanted: Wanted::Input, before, .. })) => before.as_str(),
            _ => "",
        };
        self.timeline =
            if most > 0 { timeline::lines(self.scene(), prompt, width, most, in_timeline) } else { Vec::new() };
        layout.timeline = cut_bottom(body, self.timeline.len());
        layout.why = cut_bottom(body, why);
    }

    fn talk_height(&self, width: usize) -> usize {
        match (&self.dialog, &self.message) {
            (Some(Dialog::Prompt(prompt)), _) => {
                prompt.input.value().split('\n').count() + prompt.help.lines().count().max(1)
            }
            _ if self.progress().is_some() => 1,
            (_, Some((message, _))) => text::wrap(message, width.saturating_sub(1)).len().min(MESSAGE_LINES),
            _ => 0,
        }
    }

    fn place_popup(&mut self, area: Rect) -> Rect {
        let width = POPUP_WIDTH.min(area.width.into());
        match &mut self.dialog {
            Some(Dialog::Reader(reader)) => {
                let around = if reader.question.is_some() { 4 } else { 2 };
                let lines = reader.fit(width.saturating_sub(4), usize::from(area.height).saturating_sub(around));
                centred(area, width, lines + around)
            }
            Some(Dialog::Picker(picker)) if picker.listing == Listing::Gallery => area,
            Some(Dialog::Picker(picker)) => {
                let most = (usize::from(area.height) * 2 / 3).max(16);
                centred(area, width, picker.fixed_count().map_or(most, |count| most.min(count + 3)))
            }
            _ => Rect::default(),
        }
    }

    fn fill_panes(&mut self) {
        if !self.layout.objects.is_empty() {
            self.viewer.set_height(Layout::inside(self.layout.objects).height.into());
            self.rows = self.viewer.rows(self.workspace.graph());
        }
        let mut source_pane = std::mem::take(&mut self.source_pane);
        if let Some(script) = self.script_text().filter(|_| !self.layout.source.is_empty()) {
            source_pane.lay_out(self.scene(), script, Layout::inside(self.layout.source));
        }
        self.source_pane = source_pane;
        let (area, selected) = (Layout::inside(self.layout.side), self.viewer.cursor().last());
        let subject = selected.map_or(ObjectId::NAMES, |node| self.subject(node.value, node.holder));
        match self.side.tab {
            _ if area.is_empty() => {}
            Tab::Members | Tab::References => self.fill_list(subject, area),
            Tab::Graph => self.side.graph.show(subject),
            Tab::Table => self.side.table.show(&self.workspace, &self.viewer.cursor().path()),
            Tab::Compare => {
                self.side.compare.show(&self.workspace, self.marked, Some(subject).filter(|&id| id != ObjectId::NAMES))
            }
        }
    }

    /// The object that the side pane speaks of: the selection, or the holder of a plain value or a property.
    fn subject(&self, value: Value, holder: ObjectId) -> ObjectId {
        let is_computed = self.viewer.cursor().last().is_some_and(|node| node.is_computed(self.workspace.graph()));
        value.as_object().filter(|_| !is_computed).unwrap_or(holder)
    }

    fn fill_list(&mut self, subject: ObjectId, area: Rect) {
        if self.side.tab == Tab::References {
            self.find_references(subject);
        }
        let wanted = (self.viewer.cursor().row(), self.side.tab, Some(area.width));
        if self.side.listed != wanted {
            let items = self.list_items(subject, area.width.into());
            self.side.list.fill(items, (self.side.listed.0, self.side.listed.1) == (wanted.0, wanted.1));
            self.side.listed = wanted;
        }
        self.side.list.lay_out(area, self.focus == Focus::Side, self.setup.theme.dim);
    }

    fn list_items(&self, subject: ObjectId, width: usize) -> Vec<Item> {
        let (scene, cursor) = (self.scene(), self.viewer.cursor());
        let aside = |text: &str| vec![Item::sentence(text, scene.theme.dim)];
        let Some(node) = cursor.last() else { return Vec::new() };
        match (self.side.tab, &self.side.references) {
            _ if cursor.is_overridden() => {
                aside("A later entry with the same key overrides this one, so no path leads here.")
            }
            (Tab::Members, _) => {
                let Some(target) = self.tree_target() else { return Vec::new() };
                members::list(scene, &target.path, target.path.value(scene.graph).unwrap_or(node.value), self.dunders)
            }
            _ if subject == ObjectId::NAMES => {
                aside("A plain value has no identity, so no change to it is seen elsewhere.")
            }
            (_, Some((id, _, Some(found)))) if *id == subject => {
                found.list(scene, node.value.as_object().is_some(), width)
            }
            _ => aside("Finding paths…"),
        }
    }

    /// Has the paths to the subject found, by one job at a time.
    fn find_references(&mut self, subject: ObjectId) {
        if self.side.references.as_ref().is_none_or(|&(id, ..)| id != subject) {
            self.side.references = Some((subject, FIRST_LISTED, None));
        }
        self.collect_references(Duration::ZERO);
        if let (Some((id, limit, None)), None) = (&self.side.references, &self.side.finding) {
            let (id, limit) = (*id, *limit);
            let (document, referrers) = (self.workspace.document().clone(), self.workspace.referrers().clone());
            self.side.finding = Some(Job::start(&self.setup.waker, move |_, report| {
                report((id, limit, References::of(&document.graph, &referrers, id, limit)));
            }));
            self.collect_references(PATIENCE);
        }
    }

    pub(super) fn collect_references(&mut self, patience: Duration) {
        let Some((id, limit, found)) = self.side.finding.as_mut().and_then(|job| job.take_within(patience)) else {
            return;
        };
        self.side.finding.take().into_iter().for_each(Job::stop);
        if let Some(wanted) = self.side.references.as_mut().filter(|wanted| (wanted.0, wanted.1) == (id, limit)) {
            wanted.2 = Some(found);
            self.side.listed.2 = None;
        }
    }

    /// The slot or object that is selected in the side pane.
    pub(super) fn side_path(&self) -> Option<Path> {
        let finder = PathFinder::new(self.workspace.graph(), self.workspace.referrers());
        match self.side.tab {
            Tab::Members | Tab::References => self.side.list.chosen()?.path.clone(),
            Tab::Graph => finder.shortest(self.side.graph.selected()?),
            Tab::Table => self.side.table.selected(),
            Tab::Compare => match self.side.compare.selected()? {
                (holder, via) if Some(holder) == self.marked => Some(finder.shortest(holder)?.join(via)),
                (_, via) => Some(self.viewer.cursor().path().join(via)),
            },
        }
    }
}
