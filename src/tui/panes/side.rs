//! The side pane: its tabs, and which of them is shown.

use ratatui::layout::Rect;

use super::pane::{Selection, Tab};
use super::view::View;
use crate::tui::keys::Action;

pub struct Side {
    tabs: Vec<Box<dyn Tab>>,
    /// The position in `tabs` of the one that is shown.
    pub shown: usize,
    /// The user has asked for a tab, so it takes the place of the source where there is no room for both.
    pub is_asked_for: bool,
}

/// A tab's title in the side pane's border.
pub struct TabTitle {
    pub tab: usize,
    pub text: String,
    pub area: Rect,
}

impl Side {
    pub fn new(tabs: Vec<Box<dyn Tab>>) -> Side {
        Side { tabs, shown: 0, is_asked_for: false }
    }

    pub fn tab(&self) -> &dyn Tab {
        &*self.tabs[self.shown]
    }

    pub fn tab_mut(&mut self) -> &mut dyn Tab {
        &mut *self.tabs[self.shown]
    }

    /// The tab that this action shows.
    pub fn tab_of(&self, action: Action) -> Option<usize> {
        self.tabs.iter().position(|tab| tab.label().action == action)
    }

    /// Shows the tab of this action, even in place of the source.
    pub fn ask_for(&mut self, action: Action) {
        self.shown = self.tab_of(action).unwrap_or(self.shown);
        self.is_asked_for = true;
    }

    pub fn offered(&self, view: View<'_>, selection: Selection<'_>) -> Vec<usize> {
        (0..self.tabs.len()).filter(|&tab| self.tabs[tab].is_offered(view, selection)).collect()
    }

    pub fn collect(&mut self) {
        for tab in &mut self.tabs {
            tab.collect();
        }
    }

    pub fn is_working(&self) -> bool {
        self.tabs.iter().any(|tab| tab.is_working())
    }

    /// The titles of the `offered` tabs along the top of `side`. They shorten where all would not fit.
    pub fn titles(&self, offered: &[usize], side: Rect) -> Vec<TabTitle> {
        let texts = |letters: usize| -> Vec<String> {
            let name = |&tab: &usize| match self.tabs[tab].label() {
                label if tab == self.shown || label.name.len() <= letters => label.name,
                label if letters >= 3 => label.short_name,
                label => &label.name[..letters],
            };
            offered.iter().map(|tab| format!(" {} ", name(tab))).collect()
        };
        let fits = |texts: &Vec<String>| texts.concat().len() + 2 <= side.width.into();
        let texts = [usize::MAX, 7, 5, 3].into_iter().map(texts).find(fits).unwrap_or_else(|| texts(1));
        let border = Rect { width: side.width.saturating_sub(1), ..side };
        let mut x = side.x + 1;
        let place = |(&tab, text): (&usize, String)| {
            let area = Rect { x, y: side.y, width: text.len() as u16, height: 1 };
            x = area.right();
            TabTitle { tab, text, area: area.intersection(border) }
        };
        offered.iter().zip(texts).map(place).collect()
    }
}
