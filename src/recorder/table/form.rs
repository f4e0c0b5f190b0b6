//! What the probe has taught the table about a class. `tracking/forms.py` explains each field.

use crate::python::Owned;

#[derive(Clone, Copy, PartialEq)]
pub enum Layout {
    List,
    Tuple,
    Set,
    Dict,
    Instance,
    Slots,
    Other,
    Given,
}

impl Layout {
    pub fn named(name: &[u8]) -> Option<Layout> {
        Some(match name {
            b"list" => Layout::List,
            b"tuple" => Layout::Tuple,
            b"set" => Layout::Set,
            b"dict" => Layout::Dict,
            b"instance" => Layout::Instance,
            b"slots" => Layout::Slots,
            b"other" => Layout::Other,
            b"given" => Layout::Given,
            _ => return None,
        })
    }

    /// An object with such a layout is of no subclass, and its class never changes.
    pub fn is_list_or_dict(self) -> bool {
        matches!(self, Layout::List | Layout::Dict)
    }

    /// The field of a record that holds the slots. None if only the probe can write the record.
    pub fn record_field(self) -> Option<&'static str> {
        match self {
            Layout::List | Layout::Tuple | Layout::Set | Layout::Dict => Some("items"),
            Layout::Instance | Layout::Slots => Some("attrs"),
            Layout::Other | Layout::Given => None,
        }
    }
}

pub struct Form {
    /// Keeps another class from taking the address.
    pub class: Owned,
    pub layout: Layout,
    pub head: Vec<u8>,
    /// The name and the descriptor of each.
    pub slots: Vec<(Owned, Owned)>,
    pub can_change: bool,
    pub has_namespace: bool,
    pub has_buffer: bool,
    pub hides_changes: bool,
    pub hides_objects: bool,
    pub is_code: bool,
    pub is_library: bool,
}
