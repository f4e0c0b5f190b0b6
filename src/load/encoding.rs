//! Works out a file's encoding and turns it into UTF-8, in which a lone surrogate takes three bytes.

use std::sync::Arc;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::Encoding;

use super::error::LoadError;
use super::sniff;
use crate::graph::python_text::push_code_point;

/// Bytes from which a legacy code page is guessed.
const SAMPLE: usize = 256 << 10;

pub struct Text {
    pub bytes: Arc<Vec<u8>>,
    /// Says which encoding was assumed, when that was a guess.
    pub note: Option<String>,
    /// Whether the file stops inside a character.
    pub cut_short: bool,
}

/// UTF-16 or UTF-32.
#[derive(Clone, Copy)]
struct Wide {
    width: usize,
    big_endian: bool,
}

pub fn decode(bytes: Arc<Vec<u8>>) -> Result<Text, LoadError> {
    sniff::refuse_known_formats(&bytes)?;
    if let Some(wide) = Wide::detect(&bytes) {
        return wide.decode(&bytes);
    }
    let Some(fault) = first_fault(&bytes) else { return Ok(Text { bytes, note: None, cut_short: false }) };
    if std::str::from_utf8(&bytes[fault..]).is_err_and(|error| error.valid_up_to() == 0 && error.error_len().is_none())
    {
        return Ok(Text { bytes: Arc::new(bytes[..fault].to_vec()), note: None, cut_short: true });
    }
    sniff::refuse_binary(&bytes)?;
    let sample = &bytes[fault.saturating_sub(SAMPLE / 2)..];
    let sample = &sample[..sample.len().min(SAMPLE)];
    if bytes.starts_with(b"\xef\xbb\xbf") || is_mostly_utf8(sample) {
        let message = format!("the byte 0x{:02x} is not UTF-8, as the rest is: the file mixes encodings", bytes[fault]);
        return Err(LoadError::at(&bytes, fault, message));
    }
    decode_legacy(&bytes, fault)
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

fn decode_legacy(bytes: &[u8], fault: usize) -> Result<Text, LoadError> {
    let start = bytes[..fault].iter().position(|byte| !byte.is_ascii()).unwrap_or(fault).saturating_sub(64);
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&bytes[start..bytes.len().min(start + SAMPLE)], false);
    let encoding = detector.guess(None, Utf8Detection::Deny);
    let (text, _) = encoding.decode_without_bom_handling(bytes);
    let name = encoding.name();
    let note = format!("Not UTF-8, so read as {name}, a guess. If the text looks wrong, convert it with iconv.");
    Ok(Text { bytes: Arc::new(text.into_owned().into_bytes()), note: Some(note), cut_short: false })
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

    fn decode(self, bytes: &[u8]) -> Result<Text, LoadError> {
        let mut text = Vec::with_capacity(bytes.len() / self.width);
        let mut units = bytes.chunks_exact(self.width).map(|unit| self.unit(unit)).peekable();
        while let Some(mut point) = units.next() {
            if (0xd800..0xdc00).contains(&point)
                && let Some(low) = units.next_if(|low| (0xdc00..0xe000).contains(low))
            {
                point = 0x10000 + ((point - 0xd800) << 10) + (low - 0xdc00);
            }
            if self.width == 2 && (0xd800..0xdc00).contains(&point) && units.peek().is_none() {
                return Ok(Text { bytes: Arc::new(text), note: None, cut_short: true });
            }
            if point > 0x10ffff {
                return Err(LoadError::at(&text, text.len(), "the file begins like UTF-32, but is binary or damaged"));
            }
            push_code_point(&mut text, point);
        }
        // A shell's `echo >>` leaves a one-byte line end after the last character.
        let left_over = &bytes[bytes.len() - bytes.len() % self.width..];
        Ok(Text { bytes: Arc::new(text), note: None, cut_short: !left_over.trim_ascii().is_empty() })
    }
}
