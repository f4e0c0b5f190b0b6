//! Ranks texts by the words of a question. Unlike a fuzzy match, it does not need every word to be there.

/// Words that any question has.
const FILLERS: &str = "a about after all also am an and are as at be but by can did do does doesn don for from get has \
                       have how i if in inside into is isn it its me my not of on or python so that the their then there \
                       this to too was what when where which why will with";

/// Words that people use for one thing. The first of each is the one that it is compared as.
const SYNONYMS: &[&[&str]] = &[
    &["change", "modify", "mutate", "mutable", "alter", "update", "affect", "edit"],
    &["row", "2d", "matrix", "grid", "board", "sublist"],
    &["lambda", "closure", "callback"],
    &["argument", "parameter", "arg", "param", "pass"],
    &["dict", "dictionary", "mapping"],
    &["copy", "clone", "duplicate"],
    &["iterator", "generator"],
    &["empty", "exhausted"],
    &["loop", "iterate", "iteration"],
    &["share", "common"],
    &["instance", "object"],
    &["attribute", "field"],
    &["equal", "equality", "identity", "compare"],
];

/// A word in a title counts this many times as much as one in the body.
const TITLE_WEIGHT: f64 = 3.0;

/// The stems of one text that can be found.
pub struct Searchable {
    title: Vec<String>,
    body: Vec<String>,
}

impl Searchable {
    pub fn new(title: &str, body: &str) -> Searchable {
        Searchable { title: stems(title), body: stems(body) }
    }

    /// `is_partial` when the word may not be typed to its end.
    fn weight_of(&self, stem: &str, is_partial: bool) -> f64 {
        let has = |stems: &[String]| stems.iter().any(|own| own == stem || (is_partial && own.starts_with(stem)));
        match (has(&self.title), has(&self.body)) {
            (true, _) => TITLE_WEIGHT,
            (false, true) => 1.0,
            (false, false) => 0.0,
        }
    }
}

/// A score for each text, which is 0 when it has none of the words. A word that few texts have counts for more.
/// None when the question has nothing but fillers so far.
pub fn scores(texts: &[Searchable], question: &str) -> Option<Vec<f64>> {
    let sought = stems(question);
    let mut scores = vec![0.0; texts.len()];
    for (index, stem) in sought.iter().enumerate().filter(|(index, stem)| !sought[..*index].contains(stem)) {
        let is_partial = index + 1 == sought.len() && question.ends_with(char::is_alphanumeric);
        let weights: Vec<f64> = texts.iter().map(|text| text.weight_of(stem, is_partial)).collect();
        let found_in = weights.iter().filter(|&&weight| weight > 0.0).count();
        let rarity = (1.0 + texts.len() as f64 / found_in.max(1) as f64).ln();
        for (score, weight) in scores.iter_mut().zip(weights) {
            *score += weight * rarity;
        }
    }
    (!sought.is_empty()).then_some(scores)
}

/// Operators such as `+=` are words too, since they are what some questions are about.
fn stems(text: &str) -> Vec<String> {
    let text = text.to_lowercase();
    let words = text.split(|letter: char| !letter.is_alphanumeric());
    let is_telling = |word: &&str| word.len() > 1 && !FILLERS.split_whitespace().any(|filler| filler == *word);
    let canonical = |word: &str| {
        let own = stem(word);
        let group = SYNONYMS.iter().find(|group| group.iter().any(|other| stem(other) == own));
        group.map_or(own, |group| stem(group[0])).to_owned()
    };
    let operators = ["+=", "==", "**", "*"].into_iter().filter(|operator| text.contains(operator));
    words.filter(is_telling).map(canonical).chain(operators.map(str::to_owned)).collect()
}

/// Takes off an English ending, so that `copies`, `copied` and `copying` are one word.
fn stem(word: &str) -> &str {
    if word.ends_with("ss") {
        return word;
    }
    let endings = ["ying", "ies", "ied", "ing", "ed", "es", "s", "e", "y"];
    endings.into_iter().filter_map(|ending| word.strip_suffix(ending)).find(|stem| stem.len() >= 3).unwrap_or(word)
}
