//! Why an edit cannot be written into the file that it was made on.

use crate::export::json::homes::PointersTooLong;
use crate::load::LoadError;

/// Paths and names in it are printable.
#[derive(Debug, thiserror::Error)]
pub enum SourceRefusal {
    #[error("there is no data file to write back; --format script writes Python, and --format snapshot the objects")]
    NoFile,
    #[error("the name data is gone, so there is nothing to write")]
    NoData,
    #[error("the file is cut short, so it cannot be edited in place")]
    CutShort,
    #[error("this snapshot has a timeline, which an edit in place would break; use --format snapshot")]
    HasTimeline,
    #[error("YAML that nests more than {0} blocks cannot be edited in place; use --format json")]
    TooDeep(usize),
    #[error("the edited file would be taken for another encoding; name the right one with --encoding")]
    OtherEncodingGuessed,
    #[error("some bytes of the file would not survive in its encoding; use --format json")]
    DamagedEncoding,
    #[error("{path} is {what}, which {format} cannot hold; --format snapshot keeps it")]
    NoForm { path: String, what: String, format: String },
    #[error(
        "{path} is the same {type_name} as another place in the file, and {format} cannot say so there; \
         store a copy.deepcopy of it, or use --format json"
    )]
    Shared { path: String, type_name: String, format: String },
    #[error("{0} is in another file, and only the file that you opened is written; open that one to edit it")]
    InOtherFile(String),
    #[error("the change to {object} cannot be written in {format}; use --format json or --format snapshot")]
    NoPlace { object: String, format: String },
    #[error("written as {format}, {path} would read back as something else; use --format json or --format snapshot")]
    ReadsBackOtherwise { path: String, format: String },
    #[error("the edited text would not load: {0}")]
    Unreadable(#[from] LoadError),
    #[error(transparent)]
    PointersTooLong(#[from] PointersTooLong),
}
