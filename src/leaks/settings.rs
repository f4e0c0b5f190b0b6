//! `[tool.refscope.leaks]` in pyproject.toml.

use std::path::Path;

use regex::Regex;
use serde::Deserialize;

use super::Refusal;

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct Section {
    #[serde(default)]
    ignore: Vec<String>,
}

#[derive(Default)]
pub struct Settings {
    ignore: Vec<Regex>,
}

impl Settings {
    /// From the nearest pyproject.toml at or above the folder. None if there is no such file.
    pub fn find(folder: &Path) -> Result<Option<Settings>, Refusal> {
        let Some(file) = folder.ancestors().map(|folder| folder.join("pyproject.toml")).find(|file| file.is_file())
        else {
            return Ok(None);
        };
        let text = std::fs::read_to_string(&file).map_err(|error| error.to_string());
        text.and_then(|text| Settings::parse(&text)).map(Some).map_err(|reason| Refusal::Settings { file, reason })
    }

    pub(super) fn parse(text: &str) -> Result<Settings, String> {
        #[derive(Default, Deserialize)]
        struct Project {
            #[serde(default)]
            tool: Tools,
        }
        #[derive(Default, Deserialize)]
        struct Tools {
            #[serde(default)]
            refscope: Ours,
        }
        #[derive(Default, Deserialize)]
        struct Ours {
            #[serde(default)]
            leaks: Section,
        }
        let project: Project = toml::from_str(text).map_err(|error| error.to_string())?;
        let ignore = project.tool.refscope.leaks.ignore.iter().map(|pattern| compile(pattern));
        Ok(Settings { ignore: ignore.collect::<Result<_, _>>().map_err(|error| error.to_string())? })
    }

    pub fn ignores(&self, test: &str, path: &str) -> bool {
        self.ignore.iter().any(|pattern| pattern.is_match(path) || pattern.is_match(test))
    }
}

/// Only `*` is special, since paths are full of brackets. A pattern also covers what lies inside its match.
fn compile(pattern: &str) -> Result<Regex, regex::Error> {
    let parts: Vec<String> = pattern.replace('"', "'").split('*').map(regex::escape).collect();
    Regex::new(&format!(r"(?s)^{}(?:$|[.\[(]|::)", parts.join(".*")))
}
