//! The parts of two long texts that differ, each with a little of what surrounds it.

use std::ops::Range;

use similar::{Algorithm, DiffTag, capture_diff_slices};

/// Bytes shown on each side of a difference, and then the rest of a word.
const CONTEXT: usize = 20;
/// Bytes shown of one differing part.
const LONGEST_PART: usize = 240;
const SHOWN_PARTS: usize = 3;
/// Words compared one by one. Whatever follows them is one part.
const COMPARED_WORDS: usize = 2000;
/// Part of a word longer than this is shown rather than all of it. It must be less than `CONTEXT`.
const LONGEST_WORD: usize = 16;

/// A range of the old text and the range of the new that stands for it.
type Part = [Range<usize>; 2];

pub struct Excerpts {
    /// Old and new, with `…` for each omission. They differ if the whole texts do.
    pub texts: [Vec<u8>; 2],
    /// How many more parts differ.
    pub more: usize,
}

impl Excerpts {
    /// The texts are UTF-8, which is never cut inside a character.
    pub fn of(texts: [&[u8]; 2]) -> Excerpts {
        let parts = differing_parts(texts);
        let shown = &parts[..parts.len().min(SHOWN_PARTS)];
        let texts = [0, 1].map(|side| excerpt(texts[side], shown.iter().map(|part| part[side].clone())));
        Excerpts { texts, more: parts.len() - shown.len() }
    }
}

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || !byte.is_ascii()
}

/// How many of the bytes it takes to finish the word that they start in.
fn word_length<'a>(bytes: impl Iterator<Item = &'a u8>) -> usize {
    bytes.take(LONGEST_WORD).take_while(|&&byte| is_word_byte(byte)).count()
}

fn is_inside_character(text: &[u8], at: usize) -> bool {
    text.get(at).is_some_and(|byte| byte & 0xc0 == 0x80)
}

fn differing_parts([old, new]: [&[u8]; 2]) -> Vec<Part> {
    let equal = |(a, b): &(&u8, &u8)| a == b;
    let head = old.iter().zip(new).take_while(equal).count();
    let tail = old[head..].iter().rev().zip(new[head..].iter().rev()).take_while(equal).count();
    let start = head - word_length(old[..head].iter().rev());
    let tail = tail - word_length(old[old.len() - tail..].iter());
    let words = [old, new].map(|text| words(&text[start..text.len() - tail]));
    let offsets = words.each_ref().map(|words| {
        let mut offsets = vec![start];
        for word in words {
            offsets.push(offsets[offsets.len() - 1] + word.len());
        }
        offsets
    });
    let mut parts: Vec<Part> = Vec::new();
    let mut at = [0, 0];
    for operation in capture_diff_slices(Algorithm::Myers, &words[0], &words[1]) {
        let to = [at[0] + operation.old_range().len(), at[1] + operation.new_range().len()];
        let part = [0, 1].map(|side| offsets[side][at[side]]..offsets[side][to[side]]);
        at = to;
        match parts.last_mut() {
            _ if operation.tag() == DiffTag::Equal => {}
            Some(last) if part[0].start - last[0].end <= 2 * (CONTEXT + LONGEST_WORD) => {
                last[0].end = part[0].end;
                last[1].end = part[1].end;
            }
            _ => parts.push(part),
        }
    }
    parts
}

/// Each word with the one byte after it.
fn words(text: &[u8]) -> Vec<&[u8]> {
    let mut words: Vec<&[u8]> = text.split_inclusive(|&byte| !is_word_byte(byte)).take(COMPARED_WORDS).collect();
    let rest = &text[words.iter().map(|word| word.len()).sum()..];
    if !rest.is_empty() {
        words.push(rest);
    }
    words
}

fn excerpt(text: &[u8], parts: impl Iterator<Item = Range<usize>>) -> Vec<u8> {
    let mut shown = Vec::new();
    let mut written = 0;
    for part in parts {
        let start = part.start.saturating_sub(CONTEXT);
        let end = text.len().min(part.end + CONTEXT).min(part.start + LONGEST_PART);
        let mut start = written.max(start - word_length(text[..start].iter().rev()));
        let mut end = start.max(end + word_length(text[end..].iter()));
        while start > written && is_inside_character(text, start) {
            start -= 1;
        }
        while is_inside_character(text, end) {
            end += 1;
        }
        if start > written {
            shown.extend_from_slice("…".as_bytes());
        }
        shown.extend_from_slice(&text[start..end]);
        written = end;
    }
    if written < text.len() {
        shown.extend_from_slice("…".as_bytes());
    }
    shown
}
