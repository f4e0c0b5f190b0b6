//! Works out a file's encoding and turns it into UTF-8, in which a lone surrogate takes three bytes.

use std::borrow::Cow;
use std::str::FromStr;
use std::sync::Arc;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{DecoderResult, Encoding};

use super::error::LoadError;
use super::sniff;
use crate::graph::python_text::{code_points, push_code_point};

/// Bytes from which a legacy code page is guessed.
const SAMPLE: usize = 256 << 10;

pub struct DecodedText {
    pub bytes: Arc<Vec<u8>>,
    pub encoding: TextEncoding,
    /// Says which encoding was assumed, when that was a guess.
    pub note: Option<String>,
    /// Whether the file stops inside a character.
    pub cut_short: bool,
}

impl DecodedText {
    fn new(bytes: Vec<u8>, encoding: TextEncoding) -> DecodedText {
        DecodedText { bytes: Arc::new(bytes), encoding, note: None, cut_short: false }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TextEncoding {
    Utf8,
    Wide(Wide),
    CodePage(&'static Encoding),
}

/// UTF-16 or UTF-32.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Wide {
    width: usize,
    big_endian: bool,
}

/// Takes the labels of the web's Encoding Standard, and Python's spellings of them.
impl FromStr for TextEncoding {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<TextEncoding, &'static str> {
        let joined = name.to_ascii_lowercase().replace(['_', '-'], "");
        let wide = |width, big_endian| TextEncoding::Wide(Wide { width, big_endian });
        Ok(match joined.as_str() {
            "utf8" | "utf8sig" => TextEncoding::Utf8,
            "utf16" | "utf16le" => wide(2, false),
            "utf16be" => wide(2, true),
            "utf32" | "utf32le" => wide(4, false),
            "utf32be" => wide(4, true),
            "cp932" => TextEncoding::CodePage(encoding_rs::SHIFT_JIS),
            "cp936" => TextEncoding::CodePage(encoding_rs::GBK),
            "cp949" => TextEncoding::CodePage(encoding_rs::EUC_KR),
            "cp950" => TextEncoding::CodePage(encoding_rs::BIG5),
            "macroman" => TextEncoding::CodePage(encoding_rs::MACINTOSH),
            _ => [name, &name.replace('_', "-"), &joined]
                .iter()
                .find_map(|label| Encoding::for_label_no_replacement(label.as_bytes()))
                .map(TextEncoding::CodePage)
                .ok_or("expected an encoding such as utf-8, utf-16le, windows-1252, koi8-r or shift_jis")?,
        })
    }
}

impl TextEncoding {
    /// The bytes of a decoded text in this encoding. None if it has a character that the encoding lacks.
    pub fn encode(self, text: &[u8]) -> Option<Cow<'_, [u8]>> {
        match self {
            TextEncoding::Utf8 => Some(text.into()),
            TextEncoding::Wide(wide) => Some(wide.encode(text).into()),
            TextEncoding::CodePage(encoding) => {
                let (bytes, _, has_unmappable) = encoding.encode(std::str::from_utf8(text).ok()?);
                (!has_unmappable).then_some(bytes)
            }
        }
    }
}

pub fn decode(bytes: Arc<Vec<u8>>, asked: Option<TextEncoding>) -> Result<DecodedText, LoadError> {
    sniff::refuse_known_formats(&bytes)?;
    match (asked, Wide::detect(&bytes)) {
        // The byte order is plain to see, and `utf-16` does not state one.
        (Some(TextEncoding::Wide(asked)), Some(seen)) if asked.width == seen.width => return seen.decode(&bytes),
        (Some(TextEncoding::Wide(wide)), _) | (None, Some(wide)) => return wide.decode(&bytes),
        (Some(TextEncoding::CodePage(encoding)), _) => return decode_strictly(&bytes, encoding),
        (Some(TextEncoding::Utf8) | None, _) => {}
    }
    let Some(fault) = first_fault(&bytes) else {
        return Ok(DecodedText { bytes, encoding: TextEncoding::Utf8, note: None, cut_short: false });
    };
    if is_unfinished_character(&bytes[fault..]) {
        return Ok(DecodedText { cut_short: true, ..DecodedText::new(bytes[..fault].to_vec(), TextEncoding::Utf8) });
    }
    sniff::refuse_binary(&bytes)?;
    if let Some(mended) = mend_torn_lines(&bytes) {
        return Ok(DecodedText::new(mended, TextEncoding::Utf8));
    }
    let sample = &bytes[fault.saturating_sub(SAMPLE / 2)..];
    let sample = &sample[..sample.len().min(SAMPLE)];
    if asked.is_some() {
        return Err(LoadError::at(&bytes, fault, format!("the byte 0x{:02x} is not UTF-8", bytes[fault])));
    }
    if bytes.starts_with(b"\xef\xbb\xbf") || is_mostly_utf8(sample) {
        let message = format!("the byte 0x{:02x} is not UTF-8, as the rest is: the file mixes encodings", bytes[fault]);
        return Err(LoadError::at(&bytes, fault, message));
    }
    Ok(decode_by_guess(&bytes, fault))
}

fn is_unfinished_character(bytes: &[u8]) -> bool {
    std::str::from_utf8(bytes).is_err_and(|error| error.valid_up_to() == 0 && error.error_len().is_none())
}

/// A record of a log may be torn inside a character. If every fault of a text is such a tear, returns the text with
/// the replacement character in their place.
fn mend_torn_lines(bytes: &[u8]) -> Option<Vec<u8>> {
    let mut mended = Vec::with_capacity(bytes.len());
    for line in bytes.split_inclusive(|&byte| byte == b'\n') {
        let content = line.trim_ascii_end();
        match first_fault(content) {
            None => mended.extend_from_slice(line),
            Some(fault) if content.starts_with(b"{\"") && is_unfinished_character(&content[fault..]) => {
                mended.extend([&content[..fault], "\u{fffd}".as_bytes(), &line[content.len()..]].concat());
            }
            Some(_) => return None,
        }
    }
    Some(mended)
}

fn decode_strictly(bytes: &[u8], encoding: &'static Encoding) -> Result<DecodedText, LoadError> {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len()).ok_or_else(LoadError::out_of_memory)?;
    let mut text = String::with_capacity(room);
    match decoder.decode_to_string_without_replacement(bytes, &mut text, true) {
        (DecoderResult::InputEmpty, _) => Ok(DecodedText::new(text.into_bytes(), TextEncoding::CodePage(encoding))),
        _ => Err(LoadError::at(text.as_bytes(), text.len(), format!("what follows is not {}", encoding.name()))),
    }
}

/// Where the bytes stop being UTF-8. Encoded surrogates pass, as they do in Python's json module.
fn first_fault(bytes: &[u8]) -> Option<usize> {
    let mut at = 0;
    loop {
        at += Encoding::utf8_valid_up_to(&bytes[at..]);
        match bytes[at..] {
            [] => return None,
            [0xed, 0xa0..=0xbf, 0x80..=0xbf, ..] => at += 3,
            _ => return Some(at),
        }
    }
}

/// Legacy text forms a few UTF-8 sequences by chance, but fewer than it breaks.
fn is_mostly_utf8(sample: &[u8]) -> bool {
    let (mut sound, mut broken) = (0, 0);
    for chunk in sample.utf8_chunks() {
        sound += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        broken += chunk.invalid().len();
    }
    sound >= 2 * broken
}

fn decode_by_guess(bytes: &[u8], fault: usize) -> DecodedText {
    let start = bytes[..fault].iter().position(|byte| !byte.is_ascii()).unwrap_or(fault).saturating_sub(64);
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&bytes[start..bytes.len().min(start + SAMPLE)], false);
    let encoding = detector.guess(None, Utf8Detection::Deny);
    let (text, _) = encoding.decode_without_bom_handling(bytes);
    let name = encoding.name();
    let note =
        format!("Not UTF-8, so read as {name}, a guess. If the text looks wrong, name its encoding with --encoding.");
    DecodedText {
        note: Some(note),
        ..DecodedText::new(text.into_owned().into_bytes(), TextEncoding::CodePage(encoding))
    }
}

impl Wide {
    /// By the byte-order mark, or else by the zeros around the first character, which in JSON is ASCII.
    fn detect(bytes: &[u8]) -> Option<Wide> {
        let (width, big_endian) = match bytes {
            [0xff, 0xfe, 0, 0, ..] | [1..0x80, 0, 0, 0, ..] => (4, false),
            [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..0x80, ..] => (4, true),
            [0xff, 0xfe, ..] | [1..0x80, 0, ..] => (2, false),
            [0xfe, 0xff, ..] | [0, 1..0x80, ..] => (2, true),
            _ => return None,
        };
        Some(Wide { width, big_endian })
    }

    fn unit(self, bytes: &[u8]) -> u32 {
        let append = |unit: u32, byte: &u8| unit << 8 | u32::from(*byte);
        if self.big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rev().fold(0, append) }
    }

    fn encode(self, text: &[u8]) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(text.len() * self.width);
        let mut push = |unit: u32| match self.big_endian {
            true => bytes.extend_from_slice(&unit.to_be_bytes()[4 - self.width..]),
            false => bytes.extend_from_slice(&unit.to_le_bytes()[..self.width]),
        };
        for point in code_points(text) {
            match point.checked_sub(0x10000).filter(|_| self.width == 2) {
                Some(beyond) => {
                    push(0xd800 + (beyond >> 10));
                    push(0xdc00 + (beyond & 0x3ff));
                }
                None => push(point),
            }
        }
        bytes
    }

    fn decode(self, bytes: &[u8]) -> Result<DecodedText, LoadError> {
        let mut text = Vec::with_capacity(bytes.len() / self.width);
        let mut units = bytes.chunks_exact(self.width).map(|unit| self.unit(unit)).peekable();
        while let Some(mut point) = units.next() {
            if (0xd800..0xdc00).contains(&point)
                && let Some(low) = units.next_if(|low| (0xdc00..0xe000).contains(low))
            {
                point = 0x10000 + ((point - 0xd800) << 10) + (low - 0xdc00);
            }
            if self.width == 2 && (0xd800..0xdc00).contains(&point) && units.peek().is_none() {
                return Ok(DecodedText { cut_short: true, ..DecodedText::new(text, TextEncoding::Wide(self)) });
            }
            if point > 0x10ffff {
                return Err(LoadError::at(&text, text.len(), "the file begins like UTF-32, but is binary or damaged"));
            }
            push_code_point(&mut text, point);
        }
        // A shell's `echo >>` leaves a one-byte line end after the last character.
        let left_over = &bytes[bytes.len() - bytes.len() % self.width..];
        let cut_short = !left_over.trim_ascii().is_empty();
        Ok(DecodedText { cut_short, ..DecodedText::new(text, TextEncoding::Wide(self)) })
    }
}
