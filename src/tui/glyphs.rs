//! The marks and lines that the inspector draws, in Unicode and in ASCII. Each is one cell wide.

use ratatui::symbols::border;

#[derive(Debug, PartialEq, Eq)]
pub struct Glyphs {
    pub ascii: bool,
    pub expanded: &'static str,
    pub collapsed: &'static str,
    pub changed: &'static str,
    pub added: &'static str,
    pub removed: &'static str,
    /// Before the number of holders, as in `×3`.
    pub times: &'static str,
    /// Beside the current step or line.
    pub current: &'static str,
    /// Beside the object marked for comparison.
    pub marked: &'static str,
    pub cycle: &'static str,
    pub ellipsis: &'static str,
    pub separator: &'static str,
    pub right: &'static str,
    pub up: &'static str,
    pub down: &'static str,
    pub border: border::Set<'static>,
    pub spinner: &'static [&'static str],
}

impl Glyphs {
    pub const UNICODE: Glyphs = Glyphs {
        ascii: false,
        expanded: "▾",
        collapsed: "▸",
        changed: "●",
        added: "+",
        removed: "-",
        times: "×",
        current: "▶",
        marked: "◆",
        cycle: "↻",
        ellipsis: "…",
        separator: "·",
        right: "→",
        up: "↑",
        down: "↓",
        border: border::PLAIN,
        spinner: &["⠋", "⠙", "⠹", "⠸", "⠼", "⠴", "⠦", "⠧", "⠇", "⠏"],
    };

    pub const ASCII: Glyphs = Glyphs {
        ascii: true,
        expanded: "v",
        collapsed: ">",
        changed: "*",
        added: "+",
        removed: "-",
        times: "x",
        current: ">",
        marked: "@",
        cycle: "^",
        ellipsis: "~",
        separator: "|",
        right: ">",
        up: "^",
        down: "v",
        border: border::Set {
            top_left: "+",
            top_right: "+",
            bottom_left: "+",
            bottom_right: "+",
            vertical_left: "|",
            vertical_right: "|",
            horizontal_top: "-",
            horizontal_bottom: "-",
        },
        spinner: &["|", "/", "-", "\\"],
    };
}
