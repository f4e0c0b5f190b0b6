//! What takes the keys for a while: a prompt, a list to pick from, or text to read.

pub mod completion;
pub mod picker;
pub mod prompt;
pub mod puzzle_terms;
pub mod reader;
mod word_search;

pub enum Dialog {
    Prompt(prompt::Prompt),
    Picker(picker::Picker),
    Reader(reader::Reader),
}
