//! Reading the TOML of a theme or config file, so that each mistake is named with its line.

use std::ops::Range;
use std::path::Path;

use serde::de::DeserializeOwned;

#[derive(Debug, thiserror::Error)]
pub enum SettingsError {
    #[error("cannot read {file}: {cause}")]
    Unreadable { file: String, cause: std::io::Error },
    #[error("{file}, line {line}: {message}")]
    Mistake { file: String, line: usize, message: String },
    #[error("no theme or file is named {name:?}; the themes are {known}")]
    UnknownTheme { name: String, known: String },
}

pub struct TomlFile {
    pub name: String,
    pub text: String,
}

impl TomlFile {
    pub fn read(path: &Path) -> Result<TomlFile, SettingsError> {
        let name = path.display().to_string();
        match std::fs::read_to_string(path) {
            Ok(text) => Ok(TomlFile { name, text }),
            Err(cause) => Err(SettingsError::Unreadable { file: name, cause }),
        }
    }

    pub fn parse<T: DeserializeOwned>(&self) -> Result<T, SettingsError> {
        toml::from_str(&self.text).map_err(|error| self.mistake(error.span().unwrap_or_default(), error.message()))
    }

    pub fn line(&self, span: Range<usize>) -> usize {
        1 + self.text.bytes().take(span.start).filter(|&byte| byte == b'\n').count()
    }

    pub fn mistake(&self, span: Range<usize>, message: &str) -> SettingsError {
        // The message may quote the file, and it is bound for a terminal.
        let message = message.trim().replace(char::is_control, " ");
        SettingsError::Mistake { file: self.name.clone(), line: self.line(span), message }
    }
}
