//! What the command line hands to the inspector.

use super::app::App;
use super::config::Config;
use super::keys::Keymap;
use super::loader::Loader;
use super::panes::view::Preferences;
use super::theme::Theme;
use super::toml_file::SettingsError;
use crate::workspace::{InputSource, OpenError, Options, Prelude, Waker};

#[derive(Default)]
pub struct Launch {
    /// None opens the gallery.
    pub source: Option<InputSource>,
    pub options: Options,
    /// Run once the source is open.
    pub prelude: Prelude,
    pub theme: Option<String>,
    pub ascii: bool,
    pub watch: bool,
    pub config: Config,
}

#[derive(Debug, thiserror::Error)]
pub enum TuiError {
    #[error("the inspector needs a terminal; without one, use `refscope export`, `refscope get` or `refscope screen`")]
    NoTerminal,
    #[error("the terminal: {0}")]
    Terminal(#[from] std::io::Error),
    #[error(transparent)]
    Settings(#[from] SettingsError),
    #[error(transparent)]
    Open(#[from] OpenError),
    #[error("{0}")]
    Failed(String),
}

impl Launch {
    /// Applies the config and starts opening the source.
    pub(super) fn start(self, waker: Waker, prints_on_quit: bool) -> Result<App, TuiError> {
        let config = &self.config;
        let theme = Theme::choose(self.theme.as_deref().or(config.theme.as_deref()), self.ascii || config.ascii)?;
        let mut keymap = Keymap::default();
        for binding in &config.keys {
            keymap.bind(&binding.keys, &binding.action).map_err(|reason| config.mistake(binding, reason))?;
        }
        let Launch { source, options, prelude, watch, .. } = self;
        let preferences = Preferences { theme, keymap, dunders: false };
        Ok(App::new(Loader::new(source, options, prelude, watch), preferences, prints_on_quit, waker)?)
    }
}
