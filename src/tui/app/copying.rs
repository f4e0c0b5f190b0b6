//! The selection as text, for the clipboard and for printing on exit.

use super::state::{App, Effect};
use crate::export::write_json;
use crate::graph::{Graph, ObjectId, Tag};
use crate::tui::keys::Action;
use crate::tui::tree::Child;
use crate::tui::{path_styles, text};

/// Terminals drop longer OSC 52 sequences, or choke on them.
const CLIPBOARD_BYTES: usize = 1 << 20;
const TOO_LARGE: &str = "That is too large for the terminal's clipboard. Quitting with Q prints it.";

impl App {
    /// The text that a copying action stands for. JSON of more than `limit` bytes is refused.
    pub(super) fn selection_as(&self, action: Action, limit: Option<usize>) -> Result<String, &'static str> {
        let shown = self.shown_value();
        let graph = shown.map_or(self.workspace().graph(), |(graph, _)| graph);
        let value =
            || shown.map(|(_, value)| value).ok_or("There is no value here; a property has to be evaluated first.");
        match action {
            Action::CopyPath if self.row_inside_string().is_some() => {
                self.panes.objects.selection_path(self.view()).ok_or("No path leads to this entry.")
            }
            Action::CopyPath => Ok(self.view().target_text(&self.target()?)),
            Action::CopyPointer => path_styles::pointer(graph, &self.target()?.path),
            Action::CopyJq => path_styles::jq(graph, &self.target()?.path),
            Action::CopyKey => match self.row_inside_string() {
                Some((graph, node)) => Ok(key_text(graph, node.holder, node.child)),
                None => {
                    let target = self.target()?;
                    let (holder, via, _) = target.path.hops(graph).last().ok_or("Nothing is selected.")?;
                    Ok(match target.computed {
                        Some(name) => String::from_utf8_lossy(&name).into(),
                        None => key_text(graph, holder, Child::Via(via)),
                    })
                }
            },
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

fn key_text(graph: &Graph, holder: ObjectId, child: Child) -> String {
    match child.key(graph, holder) {
        Some(key) if key.tag() == Tag::Str => graph.text_lossy(key).into(),
        Some(key) => graph.shown(key),
        None => child.index().to_string(),
    }
}
