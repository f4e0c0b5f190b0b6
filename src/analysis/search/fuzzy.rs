//! Fuzzy matching. fuzzy-matcher is no longer maintained, so nothing else names it.

use fuzzy_matcher::FuzzyMatcher;
use fuzzy_matcher::skim::SkimMatcherV2;

/// Each word of the query must match, in any order. Case counts only in a word with a capital.
pub struct Fuzzy {
    matcher: SkimMatcherV2,
    words: Vec<String>,
}

impl Fuzzy {
    pub fn new(query: &str) -> Fuzzy {
        let words = query.split_whitespace().map(str::to_owned).collect();
        Fuzzy { matcher: SkimMatcherV2::default().smart_case(), words }
    }

    /// Higher is better; None when the text does not match.
    pub fn score(&self, text: &str) -> Option<i64> {
        // The matcher decodes the whole text before it looks, and nearly all texts fail this quicker test.
        let has_letters = |word: &String| {
            let mut bytes = text.bytes();
            word.bytes().all(|wanted| bytes.any(|byte| byte.eq_ignore_ascii_case(&wanted)))
        };
        if !self.words.iter().all(has_letters) {
            return None;
        }
        self.words.iter().map(|word| self.matcher.fuzzy_match(text, word)).sum()
    }

    /// The positions of the characters that matched.
    pub fn positions(&self, text: &str) -> Vec<usize> {
        self.words.iter().filter_map(|word| self.matcher.fuzzy_indices(text, word)).flat_map(|(_, at)| at).collect()
    }
}
