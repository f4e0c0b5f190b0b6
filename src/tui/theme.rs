//! The style of everything on the screen, read from a TOML file. docs/themes.md describes the format.

use std::collections::BTreeMap;
use std::path::Path;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::{Color, Modifier, Style};
use serde::Deserialize;
use toml::Spanned;

use super::glyphs::Glyphs;
use super::toml_file::{SettingsError, TomlFile};
use crate::graph::{ObjectId, Tag};

pub(super) const DEFAULT: &str = "default";
pub(super) const WITHOUT_COLOUR: &str = "mono";

pub(super) const BUNDLED: [(&str, &str); 8] = [
    (DEFAULT, include_str!("../../themes/default.toml")),
    ("dark", include_str!("../../themes/dark.toml")),
    ("light", include_str!("../../themes/light.toml")),
    ("high-contrast", include_str!("../../themes/high-contrast.toml")),
    ("colour-blind", include_str!("../../themes/colour-blind.toml")),
    ("ember", include_str!("../../themes/ember.toml")),
    ("paper", include_str!("../../themes/paper.toml")),
    (WITHOUT_COLOUR, include_str!("../../themes/mono.toml")),
];

/// Declares the styles once, for both the struct and the file.
macro_rules! theme {
    ($($(#[$comment:meta])* $style:ident,)*) => {
        #[derive(Clone, Debug)]
        pub struct Theme {
            /// A bundled theme's name, or the path of its file.
            pub name: String,
            pub glyphs: &'static Glyphs,
            pub(super) badges: Vec<Style>,
            $($(#[$comment])* pub $style: Style,)*
        }

        impl Theme {
            pub(super) const STYLES: &[&str] = &[$(stringify!($style)),*];

            fn blank() -> Theme {
                Theme { name: String::new(), glyphs: &Glyphs::UNICODE, badges: Vec::new(), $($style: Style::new()),* }
            }

            pub(super) fn style_mut(&mut self, name: &str) -> Option<&mut Style> {
                match name {
                    $(stringify!($style) => Some(&mut self.$style),)*
                    _ => None,
                }
            }
        }
    };
}

theme! {
    /// Plain text and the background. It is laid under the whole frame, and under each popup.
    screen,
    /// A top-level name.
    variable,
    /// An attribute or a mapping's key.
    key,
    index,
    string,
    number,
    /// None, True and False.
    constant,
    type_name,
    /// Functions, methods and properties.
    callable,
    dim,
    heading,
    border,
    border_focused,
    /// The selected row of the pane that has the focus.
    selection,
    selection_unfocused,
    tab,
    tab_active,
    /// The bars at the top and bottom of the screen.
    status,
    hint,
    hint_key,
    prompt,
    search_match,
    changed,
    added,
    removed,
    error,
    warning,
    finding,
    source,
    current_line,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ThemeFile {
    extends: Option<Spanned<String>>,
    badges: Option<Spanned<Vec<Spanned<String>>>>,
    #[serde(default)]
    pub styles: BTreeMap<String, Spanned<String>>,
}

impl Default for Theme {
    fn default() -> Theme {
        Theme::bundled(DEFAULT).expect("the default theme is bundled")
    }
}

impl Theme {
    pub fn bundled_names() -> impl Iterator<Item = &'static str> + Clone {
        BUNDLED.iter().map(|&(name, _)| name)
    }

    /// The theme to start with: a bundled name, a file or the default. `NO_COLOR` overrules all three.
    pub fn choose(name_or_file: Option<&str>, ascii: bool) -> Result<Theme, SettingsError> {
        let chosen = Theme::load(name_or_file.unwrap_or(DEFAULT))?;
        let theme = if colour_is_refused() { Theme::load(WITHOUT_COLOUR)? } else { chosen };
        Ok(Theme { glyphs: if ascii { &Glyphs::ASCII } else { &Glyphs::UNICODE }, ..theme })
    }

    /// The bundled theme after this one, with the same glyphs. Under `NO_COLOR` there is only one.
    pub fn next(&self) -> Theme {
        let after = Theme::bundled_names().skip_while(|&name| name != self.name).nth(1);
        let name = if colour_is_refused() { WITHOUT_COLOUR } else { after.unwrap_or(DEFAULT) };
        Theme { glyphs: self.glyphs, ..Theme::bundled(name).unwrap_or_default() }
    }

    pub fn load(name_or_file: &str) -> Result<Theme, SettingsError> {
        if let Some(theme) = Theme::bundled(name_or_file) {
            return Ok(theme);
        }
        let path = Path::new(name_or_file);
        if path.extension().is_none() && !path.exists() {
            let known = Theme::bundled_names().collect::<Vec<_>>().join(", ");
            return Err(SettingsError::UnknownTheme { name: name_or_file.to_owned(), known });
        }
        Theme::parse(&TomlFile::read(path)?, Theme::default())
    }

    /// The style of a shared object's badge, the same wherever the object appears.
    pub fn badge(&self, id: ObjectId) -> Style {
        self.badges[id.index() % self.badges.len()]
    }

    /// Lays a selection over a drawn row, but for a search match, which would vanish under it.
    pub fn highlight(&self, buffer: &mut Buffer, row: Rect, selection: Style) {
        for position in row.intersection(buffer.area).positions() {
            if self.search_match.bg != Some(buffer[position].bg) {
                buffer[position].set_style(selection);
            }
        }
    }

    pub fn value(&self, tag: Tag) -> Style {
        match tag {
            Tag::None | Tag::False | Tag::True => self.constant,
            Tag::Int | Tag::Float | Tag::Complex => self.number,
            Tag::Str | Tag::Bytes => self.string,
            Tag::Object => self.type_name,
        }
    }

    fn bundled(name: &str) -> Option<Theme> {
        let &(name, text) = BUNDLED.iter().find(|&&(bundled, _)| bundled == name)?;
        let file = TomlFile { name: name.to_owned(), text: text.to_owned() };
        Some(Theme::parse(&file, Theme::blank()).expect("a test parses each bundled theme"))
    }

    pub(super) fn parse(file: &TomlFile, mut theme: Theme) -> Result<Theme, SettingsError> {
        let parsed: ThemeFile = file.parse()?;
        let style = |text: &Spanned<String>| parse_style(text.get_ref()).map_err(|why| file.mistake(text.span(), &why));
        if let Some(base) = parsed.extends {
            let unknown = || file.mistake(base.span(), &format!("no bundled theme is named {:?}", base.get_ref()));
            theme = Theme::bundled(base.get_ref()).ok_or_else(unknown)?;
        }
        if let Some(badges) = parsed.badges {
            if badges.get_ref().is_empty() {
                return Err(file.mistake(badges.span(), "badges needs at least one style"));
            }
            theme.badges = badges.get_ref().iter().map(style).collect::<Result<_, _>>()?;
        }
        for (name, text) in &parsed.styles {
            let unknown = || format!("no style is named {name:?}; the styles are {}", Theme::STYLES.join(", "));
            *theme.style_mut(name).ok_or_else(|| file.mistake(text.span(), &unknown()))? = style(text)?;
        }
        Ok(Theme { name: file.name.clone(), ..theme })
    }
}

fn colour_is_refused() -> bool {
    std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
}

/// Reads words such as `bold #ffffff on blue`.
fn parse_style(text: &str) -> Result<Style, String> {
    let colour = |word: &str| {
        let help = "write a name such as light-blue, #rrggbb, or 0 to 255";
        word.parse::<Color>().map_err(|_| format!("{word:?} is not a colour: {help}"))
    };
    let mut style = Style::new();
    let mut words = text.split_whitespace();
    while let Some(word) = words.next() {
        style = match word {
            "bold" => style.add_modifier(Modifier::BOLD),
            "dim" => style.add_modifier(Modifier::DIM),
            "italic" => style.add_modifier(Modifier::ITALIC),
            "underline" => style.add_modifier(Modifier::UNDERLINED),
            // Dim text is barely legible once reversed.
            "reverse" => style.add_modifier(Modifier::REVERSED).remove_modifier(Modifier::DIM),
            "strike" => style.add_modifier(Modifier::CROSSED_OUT),
            "on" => style.bg(colour(words.next().ok_or("\"on\" needs a colour after it")?)?),
            _ => style.fg(colour(word)?),
        };
    }
    Ok(style)
}
