//! The user's config file. docs/config.md describes it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use toml::Spanned;

use super::theme::Theme;
use super::toml_file::{SettingsError, TomlFile};
use crate::os::folders;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Config {
    /// The file that was read, for messages.
    file: String,
    /// A bundled theme's name, or a path that is known to hold a theme.
    pub theme: Option<String>,
    pub python: Option<PathBuf>,
    pub ascii: bool,
    /// In the file's order. The keymap decides whether each makes sense.
    pub keys: Vec<Binding>,
}

/// One line of the `[keys]` table: `"<C-n>" = "down"`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Binding {
    pub keys: String,
    pub action: String,
    pub line: usize,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ConfigFile {
    theme: Option<Spanned<String>>,
    python: Option<String>,
    #[serde(default)]
    ascii: bool,
    #[serde(default)]
    keys: BTreeMap<String, Spanned<String>>,
}

impl Config {
    /// Reads `given`, which must exist, or else the file in the usual place, which need not.
    pub fn load(given: Option<&Path>) -> Result<Config, SettingsError> {
        match given.map(Path::to_owned).or_else(|| usual_place().filter(|path| path.exists())) {
            Some(path) => Config::parse(&TomlFile::read(&path)?, path.parent().unwrap_or(Path::new(""))),
            None => Ok(Config::default()),
        }
    }

    /// The error for a binding that the keymap refuses.
    pub fn mistake(&self, binding: &Binding, message: String) -> SettingsError {
        SettingsError::Mistake { file: self.file.clone(), line: binding.line, message }
    }

    pub(super) fn parse(file: &TomlFile, folder: &Path) -> Result<Config, SettingsError> {
        let parsed: ConfigFile = file.parse()?;
        let theme = parsed.theme.map(|theme| locate_theme(file, folder, &theme)).transpose()?;
        // A bare name such as `python3.12` is left for PATH to find.
        let python = parsed.python.map(|name| if name.contains('/') { locate(folder, &name) } else { name.into() });
        let binding = |(keys, action): (String, Spanned<String>)| Binding {
            keys,
            line: file.line(action.span()),
            action: action.into_inner(),
        };
        let mut keys: Vec<Binding> = parsed.keys.into_iter().map(binding).collect();
        keys.sort_by_key(|binding| binding.line);
        Ok(Config { file: file.name.clone(), theme, python, ascii: parsed.ascii, keys })
    }
}

fn usual_place() -> Option<PathBuf> {
    Some(folders::config()?.join("config.toml"))
}

/// A path in the config starts from the config's own folder, or from `~`.
fn locate(folder: &Path, written: &str) -> PathBuf {
    folders::from_home(written).unwrap_or_else(|| folder.join(written))
}

fn locate_theme(file: &TomlFile, folder: &Path, theme: &Spanned<String>) -> Result<String, SettingsError> {
    let written = theme.get_ref();
    if Theme::bundled_names().any(|name| name == written) {
        return Ok(written.clone());
    }
    let path = locate(folder, written);
    if !path.is_file() {
        let known = Theme::bundled_names().collect::<Vec<_>>().join(", ");
        let unknown = SettingsError::UnknownTheme { name: written.clone(), known };
        return Err(file.mistake(theme.span(), &unknown.to_string()));
    }
    Ok(path.display().to_string())
}
