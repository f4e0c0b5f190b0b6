//! The selection as text, for the clipboard and for printing on exit.

use super::state::{App, Effect};
use crate::export::write_json;
use crate::graph::Tag;
use crate::tui::keys::Action;
use crate::tui::{path_styles, text};

/// Terminals drop longer OSC 52 sequences, or choke on them.
const CLIPBOARD_BYTES: usize = 1 << 20;
const TOO_LARGE: &str = "That is too large for the terminal's clipboard. Quitting with Q prints it.";

impl App {
    /// The text that a copying action stands for. JSON of more than `limit` bytes is refused.
    pub(super) fn selection_as(&self, action: Action, limit: Option<usize>) -> Result<String, &'static str> {
        let graph = self.workspace().graph();
        let value = || self.selected_value().ok_or("There is no value here; a property has to be evaluated first.");
        match action {
            Action::CopyPath => Ok(self.view().target_text(&self.target()?)),
            Action::CopyPointer => path_styles::pointer(graph, &self.target()?.path),
            Action::CopyJq => path_styles::jq(graph, &self.target()?.path),
            Action::CopyKey => {
                let target = self.target()?;
                let (holder, via, _) = target.path.hops(graph).last().ok_or("Nothing is selected.")?;
                let child = crate::tui::tree::Child::Via(via);
                Ok(match (target.computed, child.key(graph, holder)) {
                    (Some(name), _) => String::from_utf8_lossy(&name).into(),
                    (None, Some(key)) if key.tag() == Tag::Str => graph.text_lossy(key).into(),
                    (None, Some(key)) => graph.shown(key),
                    (None, None) => child.index().to_string(),
                })
            }
            Action::CopyRepr => Ok(graph.repr(value()?)),
            _ if value()?.tag() == Tag::Str => Ok(graph.text_lossy(value()?).into()),
            _ => {
                let mut json = vec![0; limit.unwrap_or(0)];
                if limit.is_some() {
                    let mut room = &mut json[..];
                    write_json(graph, value()?, &mut room).map_err(|_| TOO_LARGE)?;
                    let unused = room.len();
                    json.truncate(json.len() - unused);
                } else {
                    write_json(graph, value()?, &mut json).map_err(|_| "That cannot be written as JSON.")?;
                }
                Ok(String::from_utf8_lossy(json.trim_ascii_end()).into())
            }
        }
    }

    pub(super) fn copy(&mut self, action: Action) {
        match self.selection_as(action, Some(CLIPBOARD_BYTES)) {
            Ok(copied) if copied.len() > CLIPBOARD_BYTES => self.warn(TOO_LARGE),
            Ok(copied) => {
                let start: String = copied.chars().take(400).collect();
                self.tell(format!("Copied {}", text::fit(&start.split_whitespace().collect::<Vec<_>>().join(" "), 70)));
                self.effects.push(Effect::Copy(copied));
            }
            Err(reason) => self.warn(reason),
        }
    }
}
