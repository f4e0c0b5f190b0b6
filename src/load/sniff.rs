//! Says what a file that is not JSON seems to be, and what to do about it.

use std::sync::LazyLock;

use regex::bytes::RegexSet;

use super::error::LoadError;

/// Bytes at the start of a file that are looked at.
const SAMPLE: usize = 4096;

const PICKLE: &str = "a Python pickle. Loading one runs code, so refscope does not. If you trust it, open it in \
                      Python: refscope.inspect(pickle.load(open(FILE, 'rb')))";
const PYTHON_REPR: &str = "a Python repr. Write the value with json.dump or refscope.dump, or put `data = ` before \
                           it and open it as a .py script";

const YAML: &str = "YAML. Give it a name that ends in .yaml";

/// First bytes, and what they begin.
const SIGNATURES: [(&[u8], &str); 11] = [
    (b"PK\x03\x04", "a zip archive. Unpack it and open the JSON inside"),
    (b"BZh", "compressed with bzip2. Pipe it in: bzcat FILE | refscope"),
    (b"\xfd7zXZ\0", "compressed with xz. Pipe it in: xzcat FILE | refscope"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd. Pipe it in: zstdcat FILE | refscope"),
    (b"\x1f\x8b", "compressed twice with gzip. Pipe it in: zcat FILE | refscope"),
    (b"SQLite format 3\0", "an SQLite database. Pipe a query in: sqlite3 -json FILE QUERY | refscope"),
    (b"\x93NUMPY", "a numpy array. Open it in Python: refscope.inspect(numpy.load(FILE))"),
    (b"PAR1", "a Parquet table. Convert it to JSON first"),
    (b"%PDF-", "a PDF document. Name a JSON or YAML file, or a .py script"),
    (b"\x89PNG", "a PNG image. Name a JSON or YAML file, or a .py script"),
    (b"\xff\xd8\xff", "a JPEG image. Name a JSON or YAML file, or a .py script"),
];

/// Patterns for the start of a text, tried in order once it has failed as JSON.
const TEXT_FORMATS: [(&str, &str); 11] = [
    (r"\A(\([dl]p\d+\n|c(copy_reg|copyreg|__builtin__|__main__|collections)\n)", PICKLE),
    (r"\A(\s*[A-Za-z#].*\n)*\s*```", "Markdown with a code fence. Delete the ``` lines and any text around them"),
    (r"\AHTTP/\d", "an HTTP response with its headers. Fetch it again without them (curl without -i)"),
    (r"\A\s*<[?!a-zA-Z]", "HTML or XML. If it was downloaded, the server may have sent an error page"),
    (
        r"(?m)\A(\s*#.*\n)*\s*(import \w|from [\w.]+ import |def \w+\(|class \w+[:(])",
        "Python source. Give it a name that ends in .py to run it as a script",
    ),
    (r"\A\s*([\[{(]\s*)*(b?'|<\w|(True|False|None)\b|[A-Za-z_][\w.]*\(([\[{')]|\w+=))", PYTHON_REPR),
    (r"\A\s*([\[{]\s*)*(\(|-?\d+(: |, (-?\d+, )*(b?'|\(|True|False|None)))", PYTHON_REPR),
    (
        r#"\A(\s*#.*\n)*\s*(\[+[\w.-]+\]+\s*\n\s*)?[\w.-]+ *= *\S"#,
        "TOML, INI or a script. Convert it to JSON first, or name it .py if it is Python",
    ),
    (r#"\A(\s*#.*\n)*\s*(---|%YAML|%TAG|-\s|("[^"\n]*"|'[^'\n]*'|[\w$./\x80-\xff][\w .$/\x80-\xff-]*):(\s|\z))"#, YAML),
    (r"\A[^\[{\n]*[,;\t].*\n[^\[{\n]*[,;\t]", "CSV. Convert it to JSON first: mlr --c2j cat FILE | refscope"),
    (r"\A\s*(\[\s*)*\{\s*[A-Za-z_$][\w$]*\s*:", "JavaScript or JSON5. Write the value with JSON.stringify"),
];

fn seems(what: &str) -> LoadError {
    LoadError::Refused(format!("this is not JSON: it seems to be {what}"))
}

pub fn refuse_known_formats(bytes: &[u8]) -> Result<(), LoadError> {
    if let [0x80, 2..=5, ..] = bytes {
        return Err(seems(PICKLE));
    }
    if bytes.get(257..263) == Some(b"ustar\0") || bytes.get(257..265) == Some(b"ustar  \0") {
        return Err(seems("a tar archive. Unpack it and open the JSON inside"));
    }
    SIGNATURES.iter().find(|(start, _)| bytes.starts_with(start)).map_or(Ok(()), |(_, what)| Err(seems(what)))
}

pub fn refuse_binary(bytes: &[u8]) -> Result<(), LoadError> {
    let sample = &bytes[..bytes.len().min(SAMPLE)];
    let controls = sample.iter().filter(|&&byte| byte < 0x20 && !b"\t\n\r\x1b\x1e".contains(&byte)).count();
    let begins_as_json = matches!(sample.trim_ascii_start(), [b'[' | b'{' | b'"', b'\t'..=b'\r' | b' '.., ..]);
    match sample {
        [b'}' | b']', b'q', 0, ..] => Err(seems(PICKLE)),
        _ if controls * 25 > sample.len() && !begins_as_json => {
            Err(seems("a binary file. Name a JSON or YAML file, or a .py script"))
        }
        _ => Ok(()),
    }
}

/// Adds to a syntax error what the text seems to be instead, if anything.
pub fn explain(text: &[u8], error: LoadError) -> LoadError {
    let LoadError::Malformed { place, message } = error else { return error };
    if let Err(binary) = refuse_binary(text) {
        return binary;
    }
    LoadError::Malformed { place, message: text_format(text).map_or(message, |what| seems(what).to_string()) }
}

pub fn seems_to_be_yaml(text: &[u8]) -> bool {
    refuse_binary(text).is_ok() && text_format(text) == Some(YAML)
}

fn text_format(text: &[u8]) -> Option<&'static str> {
    static PATTERNS: LazyLock<RegexSet> =
        LazyLock::new(|| RegexSet::new(TEXT_FORMATS.map(|(pattern, _)| format!("(?-u){pattern}"))).unwrap_or_default());
    let mut rest = text.strip_prefix(b"\xef\xbb\xbf").unwrap_or(text);
    // A licence or an explanation in comments may be longer than the sample.
    while rest.trim_ascii_start().starts_with(b"#") {
        rest = rest.trim_ascii_start();
        rest = &rest[memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len())..];
    }
    let index = PATTERNS.matches(&rest[..rest.len().min(SAMPLE)]).into_iter().next()?;
    Some(TEXT_FORMATS[index].1)
}
