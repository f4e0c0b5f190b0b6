//! Makes a script of what people paste: a `>>>` transcript, a Markdown fence, or code that is indented as a whole.
//!
//! What is dropped becomes a blank line, so every line keeps its number.

const FENCES: [&str; 2] = ["```", "~~~"];
const PYTHON_LABELS: [&str; 8] = ["python", "python3", "python2", "py", "py3", "pycon", "ipython", "python-repl"];

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pasted {
    pub text: String,
    /// It was typed at Python's prompt, which echoes the value of each expression and goes on after an exception.
    pub is_transcript: bool,
}

/// The script in `text`. None if it is no such paste, which holds for everything that Python accepts as it is.
pub fn script_in(text: &str) -> Option<Pasted> {
    let lines: Vec<&str> = text.split('\n').collect();
    let mut script = vec![String::new(); lines.len()];
    let blocks = fenced_blocks(&lines);
    let mut is_transcript = false;
    let mut is_paste = blocks.is_some();
    for block in blocks.unwrap_or_else(|| vec![Block { start: 0, end: lines.len(), label: "" }]) {
        let (given, kept) = (&lines[block.start..block.end], &mut script[block.start..block.end]);
        if has_prompt(given) {
            drop_prompts(given, kept);
            is_transcript = true;
        } else {
            is_paste |= dedent(given, kept);
        }
    }
    (is_paste || is_transcript).then(|| Pasted { text: script.join("\n"), is_transcript })
}

/// Whether text that has no name to go by, such as standard input, is Python and not data.
pub fn looks_like_python(text: &str) -> bool {
    let lines: Vec<&str> = text.split('\n').collect();
    let Some(first) = lines.iter().map(|line| line.trim()).find(|line| is_code(line)) else { return false };
    // The text of a YAML document may hold a transcript or a fence, but only in an indented value.
    let is_marked = |line: &&str| after_prompt(line).is_some() || fence_of(line).is_some();
    let has_mark = is_marked(&first) || lines.iter().filter(|line| indent_of(line).is_empty()).any(is_marked);
    !first.starts_with(['{', '[', '"']) && (has_mark || begins_statement(first))
}

/// What to add to the message of a syntax error at that line, if the line is Python 2.
pub fn python2_hint(text: &str, line: usize) -> Option<&'static str> {
    let line = text.split('\n').nth(line.checked_sub(1)?)?;
    let mut statements = line.split([':', ';']).map(str::trim);
    let is_statement = |statement: &str, keyword: &str| {
        let Some(rest) = statement.strip_prefix(keyword) else { return false };
        let is_separate = rest.starts_with([' ', '\t', '"', '\'']);
        is_separate && rest.trim_start().starts_with(|c: char| c.is_alphanumeric() || "_\"'{".contains(c))
    };
    statements.find_map(|statement| {
        if is_statement(statement, "print") {
            Some("This is Python 2, where print is a statement. In Python 3 it is a function: write print(...)")
        } else if is_statement(statement, "exec") {
            Some("This is Python 2, where exec is a statement. In Python 3 it is a function: write exec(...)")
        } else if is_statement(statement, "raise") && statement.split('(').next()?.contains(',') {
            Some("This is Python 2. In Python 3, write raise Error(message)")
        } else if is_statement(statement, "except") && statement.contains(',') && !statement.contains(" as ") {
            Some("This may be Python 2. In Python 3, write except Error as name")
        } else {
            None
        }
    })
}

/// The lines between two fences.
struct Block<'t> {
    start: usize,
    end: usize,
    /// The language that the opening fence names.
    label: &'t str,
}

/// The blocks that hold Python. None if the text has no fence outside a string.
fn fenced_blocks<'t>(lines: &[&'t str]) -> Option<Vec<Block<'t>>> {
    let in_string = starts_in_string(lines);
    let mut next = (0..lines.len()).find(|&at| !in_string[at] && fence_of(lines[at]).is_some())?;
    let mut blocks = Vec::new();
    while let Some((opening, (fence, label))) = (next..lines.len()).find_map(|at| Some((at, fence_of(lines[at])?))) {
        let closes =
            |line: &str| fence_of(line).is_some_and(|(other, rest)| other.starts_with(fence) && rest.is_empty());
        let end = (opening + 1..lines.len()).find(|&at| closes(lines[at])).unwrap_or(lines.len());
        blocks.push(Block { start: opening + 1, end, label });
        next = end + 1;
    }
    let is_python = |block: &Block| {
        PYTHON_LABELS.contains(&&*block.label.to_lowercase()) || has_prompt(&lines[block.start..block.end])
    };
    // Beside a block that is known to be Python, one with no label usually shows its output.
    if blocks.iter().any(is_python) {
        blocks.retain(is_python);
    } else {
        blocks.retain(|block| block.label.is_empty());
    }
    Some(blocks)
}

/// The fence that the line is, and the word after it.
fn fence_of(line: &str) -> Option<(&str, &str)> {
    let line = line.trim();
    let mark = FENCES.iter().find(|fence| line.starts_with(**fence))?.chars().next()?;
    let rest = line.trim_start_matches(mark);
    let label = rest.split_whitespace().next().unwrap_or_default();
    // `~~~x` is also an expression, and ```x``` is code within a sentence.
    let is_fence = if mark == '~' { label.is_empty() || PYTHON_LABELS.contains(&label) } else { !rest.contains('`') };
    is_fence.then(|| (&line[..line.len() - rest.len()], label))
}

fn has_prompt(lines: &[&str]) -> bool {
    lines.iter().zip(starts_in_string(lines)).any(|(line, in_string)| !in_string && after_prompt(line).is_some())
}

/// What follows `>>> `, or IPython's `In [1]: `.
fn after_prompt(line: &str) -> Option<&str> {
    let line = line.trim_start();
    if let Some(rest) = line.strip_prefix(">>>") {
        return (!rest.starts_with('>')).then(|| rest.trim_start());
    }
    let (number, rest) = line.strip_prefix("In [")?.split_once("]:")?;
    number.parse::<u32>().ok().map(|_| rest.trim_start())
}

/// What follows `... `, or IPython's `...: `, with its indentation.
fn after_continuation(line: &str) -> Option<&str> {
    let rest = line.trim_start().strip_prefix("...")?;
    let rest = rest.strip_prefix(':').unwrap_or(rest);
    if rest.is_empty() || rest.starts_with('\t') { Some(rest) } else { rest.strip_prefix(' ') }
}

fn drop_prompts(lines: &[&str], script: &mut [String]) {
    let mut at = 0;
    while at < lines.len() {
        let start = at;
        at += 1;
        let Some(first) = after_prompt(lines[start]) else { continue };
        first.clone_into(&mut script[start]);
        let margin = indent_of(lines[start]);
        // IDLE shows no `...`, so there a block goes on for as long as its lines are indented.
        let opens_block = first.trim_end().ends_with(':');
        while let Some(line) = lines.get(at) {
            let indented = line.strip_prefix(margin).filter(|line| opens_block && !indent_of(line).is_empty());
            let is_bare = after_continuation(lines[at - 1]).is_none();
            let Some(code) = after_continuation(line).or(indented.filter(|_| is_bare)) else { break };
            code.clone_into(&mut script[at]);
            at += 1;
        }
        // The prompt refused this statement and went on, whereas in a script it would stop everything from running.
        let mut output = lines[at..].iter().take_while(|line| after_prompt(line).is_none());
        let is_refusal =
            |line: &&str| ["SyntaxError: ", "IndentationError: "].iter().any(|e| line.trim().starts_with(e));
        if output.any(is_refusal) {
            for line in &mut script[start..at] {
                line.insert_str(0, "# ");
            }
        }
    }
}

/// Copies the lines without the indentation of the first. Returns whether that had any.
fn dedent(lines: &[&str], script: &mut [String]) -> bool {
    // Python takes a form feed as the start of a line, so one does not count as indentation.
    let first = lines.iter().find(|line| is_code(line.trim()));
    let margin = first.filter(|line| !line.contains('\x0c')).map_or("", |line| indent_of(line));
    for (line, kept) in lines.iter().zip(script) {
        line.strip_prefix(margin).unwrap_or(line).clone_into(kept);
    }
    !margin.is_empty()
}

fn indent_of(line: &str) -> &str {
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}

fn is_code(trimmed: &str) -> bool {
    !trimmed.is_empty() && !trimmed.starts_with('#')
}

fn begins_statement(line: &str) -> bool {
    let name_length = line.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(line.len());
    let (word, rest) = line.split_at(name_length);
    match word {
        "" => rest.starts_with('@'),
        "import" | "print" => !rest.trim_start().starts_with(':'),
        "from" => rest.contains(" import "),
        "def" | "class" | "for" | "while" | "with" | "if" | "async" => rest.starts_with(' ') && rest.contains(':'),
        _ => {
            let targets = line.split_once('=').map_or("", |(targets, _)| targets);
            !targets.is_empty() && targets.chars().all(|c| c.is_alphanumeric() || "_, ".contains(c))
        }
    }
}

/// For each line, whether it begins inside a Python string, as a docstring's examples do.
fn starts_in_string(lines: &[&str]) -> Vec<bool> {
    let mut open: Option<&[u8]> = None;
    let mut found = Vec::with_capacity(lines.len());
    for line in lines {
        found.push(open.is_some());
        let mut rest = line.as_bytes();
        while let Some(&byte) = rest.first() {
            let mut length = 1;
            match open {
                Some(_) if byte == b'\\' => length = 2,
                Some(quote) if rest.starts_with(quote) => {
                    open = None;
                    length = quote.len();
                }
                None if byte == b'#' => break,
                None if byte == b'"' || byte == b'\'' => {
                    length = if rest.starts_with(&[byte; 3]) { 3 } else { 1 };
                    open = Some(&rest[..length]);
                }
                _ => {}
            }
            rest = rest.get(length..).unwrap_or_default();
        }
        open = open.filter(|quote| quote.len() == 3 || line.ends_with('\\'));
    }
    found
}
