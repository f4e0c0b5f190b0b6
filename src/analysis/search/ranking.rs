//! A quick judgement of how well a path answers a jump query. Every slot gets this; only the best get a fuzzy score.

/// How the last key of a path answers the end of the query. The best comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum KeyMatch {
    Exact,
    InOtherCase,
    Start,
    Within,
    None,
}

/// Case counts only in a word with a capital.
struct Word {
    letters: Vec<u8>,
    has_capital: bool,
}

impl Word {
    fn new(text: &str) -> Word {
        Word { letters: text.into(), has_capital: text.bytes().any(|byte| byte.is_ascii_uppercase()) }
    }

    #[inline]
    fn accepts(&self, wanted: u8, byte: u8) -> bool {
        wanted == if self.has_capital { byte } else { byte.to_ascii_lowercase() }
    }

    fn starts(&self, text: &[u8]) -> bool {
        text.len() >= self.letters.len()
            && self.letters.iter().zip(text).all(|(&wanted, &byte)| self.accepts(wanted, byte))
    }

    fn find_in(&self, text: &[u8]) -> Option<usize> {
        (0..(text.len() + 1).saturating_sub(self.letters.len())).find(|&at| self.starts(&text[at..]))
    }

    /// Into how many pieces the word falls when each letter is taken as early as it comes. None if it does not match.
    fn pieces<'a>(
        &self,
        letters: impl Iterator<Item = &'a u8>,
        mut text: impl Iterator<Item = &'a u8>,
    ) -> Option<usize> {
        let mut pieces = 0;
        for &wanted in letters {
            let skipped = text.position(|&byte| self.accepts(wanted, byte))?;
            pieces += usize::from(skipped > 0 || pieces == 0);
        }
        Some(pieces)
    }
}

pub(super) struct Ranker {
    words: Vec<Word>,
    /// What the user may have meant as the last key: the whole query, its last word, or the last step of a path.
    last_keys: Vec<Word>,
    /// For each hop of the current path, how many letters of each word have been met up to its end.
    met: Vec<usize>,
}

impl Ranker {
    pub fn new(query: &str) -> Ranker {
        let last_word = query.split_whitespace().last().unwrap_or_default();
        let last_step = last_word.rsplit(['[', ']', '\'', '"']).find(|step| !step.is_empty()).unwrap_or_default();
        let mut last_keys = vec![query.trim(), last_word, last_step, last_step.rsplit('.').next().unwrap_or_default()];
        last_keys.dedup();
        last_keys.retain(|key| !key.is_empty());
        let words: Vec<Word> = query.split_whitespace().map(Word::new).collect();
        Ranker { met: vec![0; words.len()], words, last_keys: last_keys.into_iter().map(Word::new).collect() }
    }

    /// Follows the walk to a hop, and says whether the path now has the letters of every word in their order.
    /// It reads only the text of that hop.
    pub fn step(&mut self, depth: usize, hop: &[u8]) -> bool {
        let before = depth * self.words.len();
        self.met.truncate(before + self.words.len());
        let mut has_all = true;
        for (index, word) in self.words.iter().enumerate() {
            let mut met = self.met[before + index];
            for &byte in hop {
                let Some(&wanted) = word.letters.get(met) else { break };
                met += usize::from(word.accepts(wanted, byte));
            }
            has_all &= met == word.letters.len();
            self.met.push(met);
        }
        has_all
    }

    pub fn key_match(&self, key: &[u8]) -> KeyMatch {
        let judge = |wanted: &Word| match wanted.find_in(key) {
            None => KeyMatch::None,
            Some(_) if key == wanted.letters => KeyMatch::Exact,
            Some(_) if key.len() == wanted.letters.len() => KeyMatch::InOtherCase,
            Some(0) => KeyMatch::Start,
            Some(_) => KeyMatch::Within,
        };
        self.last_keys.iter().map(judge).min().unwrap_or(KeyMatch::None)
    }

    /// How often the words must be broken to be found in the text, roughly. None if they are not in it.
    pub fn breaks(&self, text: &[u8]) -> Option<usize> {
        let breaks_of = |word: &Word| {
            let backwards = word.pieces(word.letters.iter().rev(), text.iter().rev())?;
            if backwards == 1 || word.find_in(text).is_some() {
                return Some(0);
            }
            Some(backwards.min(word.pieces(word.letters.iter(), text.iter())?) - 1)
        };
        self.words.iter().map(breaks_of).sum()
    }
}
