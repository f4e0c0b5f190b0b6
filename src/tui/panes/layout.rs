//! Where each pane goes, at any size of terminal.

use ratatui::layout::{Margin, Rect};

/// Below this width there is room for one column of panes only, and from this one on for three.
const TWO_COLUMNS: u16 = 72;
const THREE_COLUMNS: u16 = 150;
/// Two panes share a column only on a screen with this many rows.
const TWO_STOREYS: u16 = 32;
const MOST_PINS: u16 = 6;

/// Panes include their borders. One that is not shown is empty.
#[derive(Clone, Debug, Default)]
pub struct Layout {
    pub screen: Rect,
    pub header: Rect,
    pub source: Rect,
    pub objects: Rect,
    pub pins: Rect,
    pub side: Rect,
    pub why: Rect,
    pub timeline: Rect,
    /// The message, or the prompt with its help.
    pub prompt_line: Rect,
    pub status: Rect,
    pub popup: Rect,
}

/// What the body is to show.
pub struct Wants {
    pub script: bool,
    pub pins: usize,
    /// Which of source, objects and side must be on the screen, and whether it is to be alone.
    pub first: Region,
    pub alone: bool,
    /// The side pane shows something that needs width.
    pub wide_side: bool,
    /// Which to show beside the objects where there is no room for both.
    pub side_over_source: bool,
}

/// A part of the screen that holds one pane.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Region {
    Source,
    Objects,
    Pins,
    Side,
    Why,
    Timeline,
}

impl Region {
    /// Objects comes before Side, which follows its selection.
    pub const ALL: [Region; 6] =
        [Region::Source, Region::Objects, Region::Pins, Region::Side, Region::Why, Region::Timeline];

    pub fn takes_focus(self) -> bool {
        !matches!(self, Region::Pins | Region::Why)
    }
}

/// Cuts up to `rows` off the bottom of `area`.
pub fn cut_bottom(area: &mut Rect, rows: usize) -> Rect {
    let height = rows.min(area.height.into()) as u16;
    area.height -= height;
    Rect { y: area.bottom(), height, ..*area }
}

pub fn cut_top(area: &mut Rect, rows: usize) -> Rect {
    let top = Rect { height: rows.min(area.height.into()) as u16, ..*area };
    area.y = top.bottom();
    area.height -= top.height;
    top
}

fn cut_left(area: &mut Rect, percent: u16) -> Rect {
    let left = Rect { width: (u32::from(area.width) * u32::from(percent) / 100) as u16, ..*area };
    area.x = left.right();
    area.width -= left.width;
    left
}

impl Layout {
    /// The inside of a pane. One too small for a border has none.
    pub fn inside(pane: Rect) -> Rect {
        if pane.height < 3 || pane.width < 12 { pane } else { pane.inner(Margin::new(1, 1)) }
    }

    /// With its border.
    pub fn area(&self, region: Region) -> Rect {
        match region {
            Region::Source => self.source,
            Region::Objects => self.objects,
            Region::Pins => self.pins,
            Region::Side => self.side,
            Region::Why => self.why,
            Region::Timeline => self.timeline,
        }
    }

    /// Without its border. The timeline has none.
    pub fn content(&self, region: Region) -> Rect {
        if region == Region::Timeline { self.timeline } else { Layout::inside(self.area(region)) }
    }

    pub(super) fn arrange(&mut self, mut body: Rect, wants: &Wants) {
        let is_narrow = body.width < TWO_COLUMNS;
        let rows = usize::from(body.height);
        let is_tall = self.screen.height >= TWO_STOREYS;
        match wants.first {
            Region::Objects if is_narrow && wants.script && !wants.alone && rows >= 12 => {
                self.source = cut_top(&mut body, rows * 2 / 5);
                self.objects = body;
            }
            Region::Source if is_narrow || wants.alone => self.source = body,
            Region::Objects if is_narrow || wants.alone => self.objects = body,
            Region::Side if is_narrow || wants.alone => self.side = body,
            _ if wants.script && body.width >= THREE_COLUMNS => {
                self.source = cut_left(&mut body, 33);
                self.objects = cut_left(&mut body, 50);
                self.side = body;
            }
            _ if wants.script && is_tall => {
                self.source = cut_left(&mut body, 45);
                self.side = cut_bottom(&mut body, if wants.wide_side { rows * 3 / 5 } else { rows * 2 / 5 });
                self.objects = body;
            }
            first
                if first == Region::Source || (first == Region::Objects && wants.script && !wants.side_over_source) =>
            {
                self.source = cut_left(&mut body, 50);
                self.objects = body;
            }
            _ => {
                let objects = if wants.wide_side {
                    38
                } else if body.width < 90 {
                    53
                } else {
                    56
                };
                self.objects = cut_left(&mut body, objects);
                self.side = body;
            }
        }
        if wants.pins > 0 && self.objects.height >= 8 {
            let rows = wants.pins.min(MOST_PINS.min(self.objects.height / 2 - 2).into());
            self.pins = cut_bottom(&mut self.objects, rows + 2);
        }
    }
}

/// A box of at most this size in the middle of the area.
pub fn centred(area: Rect, width: usize, height: usize) -> Rect {
    let width = width.min(area.width.into()) as u16;
    let height = height.min(area.height.into()) as u16;
    Rect { x: area.x + (area.width - width) / 2, y: area.y + (area.height - height) / 2, width, height }
}
