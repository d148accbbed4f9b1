//! Reading a trace file: which lines are states, and what stands around them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::tokens::{Token, nesting, tokens};
use crate::term::Program;

pub(super) struct Sheet {
    pub lines: Vec<Line>,
    /// An abbreviation may be defined before its use, on the same line, or after.
    pub abbreviations: FxHashMap<String, Fragment>,
    /// The number of the last line that says anything.
    pub last_line: usize,
}

pub(super) struct Line {
    pub number: usize,
    pub content: Content,
}

pub(super) enum Content {
    State(Written),
    Gap,
    /// `- : int = 6`
    Result(String),
}

/// Some of one line's text.
pub(super) struct Fragment {
    pub line: usize,
    pub text: String,
    pub tokens: Vec<Token>,
}

pub(super) struct Written {
    pub label: Option<u64>,
    pub rule: Option<String>,
    /// The state, with any remark after it.
    pub body: Fragment,
    /// The line without its arrow. A source step may itself start with what looks like a number.
    pub unlabelled: String,
}

impl Fragment {
    fn new(line: usize, text: &str) -> Fragment {
        Fragment { line, text: text.trim().into(), tokens: tokens(text.trim()) }
    }

    pub fn spelling(&self, token: &Token) -> &str {
        &self.text[token.range.clone()]
    }
}

/// The error is a line's number and what is wrong with it.
pub(super) fn read(text: &str, is_source: bool, program: &Program) -> Result<Sheet, (usize, String)> {
    let mut sheet = Sheet { lines: vec![], abbreviations: FxHashMap::default(), last_line: 0 };
    let constructors: FxHashSet<&str> =
        program.constructors.iter().map(|constructor| &*constructor.name).collect();
    let text = if text.contains('\n') { text.to_owned() } else { text.replace('\r', "\n") };
    // In source steps, the column of a `where` whose definitions go on in the lines below it.
    let mut aside = None;
    for (number, whole) in (1..).zip(text.lines()) {
        let line = whole.trim_matches(|character: char| {
            character.is_whitespace() || "\u{feff}\u{1a}".contains(character)
        });
        let column = whole.len() - whole.trim_start().len();
        if line.is_empty() || aside.is_some_and(|aside| column > aside) {
            continue;
        }
        aside = (is_source && line.starts_with("where ")).then_some(column);
        sheet.last_line = number;
        let is_remark =
            ["#", "//", "--", "output \"", "^", "Exception:"].iter().any(|start| line.starts_with(start));
        let is_comment = line.starts_with("(*") && line.ends_with("*)");
        if (is_remark && !line.starts_with("-->")) || is_comment || aside.is_some() {
            continue;
        }
        let content = if ["...", "…", "⋮"].iter().any(|dots| without_arrow(line).starts_with(dots))
            && !(is_source && is_folded(line))
        {
            Some(Content::Gap)
        } else if line.starts_with('-') && line[1..].trim_start().starts_with(':') {
            Some(Content::Result(line.into()))
        } else if is_source {
            Some(Content::State(source_step(number, line)))
        } else {
            sheet.state(number, line, &constructors)?.map(Content::State)
        };
        sheet.lines.extend(content.map(|content| Line { number, content }));
    }
    Ok(sheet)
}

/// Whether the dots begin a deep state that is shown only around its redex.
fn is_folded(line: &str) -> bool {
    without_arrow(line).len() < line.len() && without_arrow(line).chars().count() > 3
}

fn without_arrow(text: &str) -> &str {
    const ARROWS: [&str; 14] =
        ["|-->", "|->", "==>", "-->", "=>", "->", "~>", "↦", "→", "⇒", "⟼", "⟶", "⟹", "="];
    let rest = ARROWS.iter().find_map(|arrow| text.strip_prefix(arrow));
    rest.map_or(text, |rest| rest.strip_prefix("_C").unwrap_or(rest).trim_start())
}

/// A word such as `12`, `CEK9` or `let-value` at the start of `text`, bare or in brackets.
fn leading_word(text: &str) -> Option<(&str, &str)> {
    let closing =
        [('(', ')'), ('[', ']'), ('{', '}')].into_iter().find(|(opening, _)| text.starts_with(*opening));
    let inside = if closing.is_some() { text[1..].trim_start() } else { text };
    let end = inside.find(|character: char| !character.is_ascii_alphanumeric() && !"-_".contains(character));
    let word = inside[..end.unwrap_or(inside.len())].trim_end_matches('-');
    let rest = match closing {
        Some((_, closing)) => inside[word.len()..].trim_start().strip_prefix(closing)?,
        None => inside[word.len()..].trim_start_matches(['.', ':', ')']),
    };
    word.starts_with(|first: char| first.is_ascii_alphanumeric()).then(|| (word, rest.trim_start()))
}

fn source_step(number: usize, line: &str) -> Written {
    let numbered = leading_word(line)
        .and_then(|(word, rest)| Some((word.parse().ok()?, rest)))
        .filter(|(_, rest)| !rest.is_empty());
    let body = without_arrow(numbered.map_or(line, |(_, rest)| rest));
    Written {
        label: numbered.map(|(label, _)| label),
        rule: None,
        body: Fragment::new(number, body),
        unlabelled: without_arrow(line).into(),
    }
}

impl Sheet {
    /// Takes the abbreviations that a line defines, and gives its state, if it has one.
    fn state(
        &mut self,
        number: usize,
        line: &str,
        constructors: &FxHashSet<&str>,
    ) -> Result<Option<Written>, (usize, String)> {
        let whole = Fragment::new(number, line);
        let starts = definitions(&whole, constructors);
        for (index, &start) in starts.iter().enumerate() {
            let end = starts.get(index + 1).map_or(line.len(), |&next| whole.tokens[next].range.start);
            let name = whole.spelling(&whole.tokens[start]);
            let definition =
                Fragment::new(number, without_connective(&line[whole.tokens[start + 1].range.end..end]));
            let differs = |earlier: &&Fragment| !super::tokens::are_alike(&earlier.text, &definition.text);
            if let Some(earlier) = self.abbreviations.get(name).filter(differs) {
                return Err((number, format!("`{name}` stands for something else on line {}", earlier.line)));
            }
            self.abbreviations.entry(name.into()).or_insert(definition);
        }
        let mut rest = without_connective(
            &line[..starts.first().map_or(line.len(), |&first| whole.tokens[first].range.start)],
        );
        let (mut label, mut rule) = (None, None);
        loop {
            rest = without_arrow(rest.trim_start_matches('-').strip_prefix('>').unwrap_or(rest).trim_start());
            match leading_word(rest).map(|(word, after)| (word.parse().ok(), word, after)) {
                Some((Some(step), _, after)) if label.is_none() => (label, rest) = (Some(step), after),
                Some((None, word, after)) if rule.is_none() => (rule, rest) = (Some(word.to_owned()), after),
                _ => break,
            }
        }
        let is_only_definitions = rest.is_empty() && !starts.is_empty();
        Ok((!is_only_definitions).then(|| Written {
            label,
            rule,
            body: Fragment::new(number, rest),
            unlabelled: String::new(),
        }))
    }
}

/// Text without the `where`, `and` or comma that joins a definition to it.
fn without_connective(text: &str) -> &str {
    let text = text.trim();
    let bare = ["where", "and"]
        .iter()
        .find_map(|word| text.strip_suffix(word).filter(|rest| !rest.ends_with(char::is_alphanumeric)));
    bare.unwrap_or(text).trim_end().trim_end_matches([',', ';'])
}

/// The tokens at which `NAME =` starts. Inside a line the name must have a capital or a Greek
/// letter first, to tell it from a comparison in the program.
fn definitions(line: &Fragment, constructors: &FxHashSet<&str>) -> Vec<usize> {
    let (tokens, mut depth, mut starts) = (&line.tokens, 0, vec![]);
    for (index, token) in tokens.iter().enumerate() {
        depth += nesting(token);
        let is_equation = token.is_name()
            && tokens.get(index + 1).is_some_and(|next| line.spelling(next) == "=")
            && !tokens.get(index + 2).is_some_and(|next| next.is(">") || next.is("="));
        let name = line.spelling(token);
        let is_first = index == 0 || (index == 1 && (tokens[0].is("where") || tokens[0].is("and")));
        let stands_out = name.starts_with(|first: char| first.is_uppercase() || !first.is_ascii())
            && !constructors.contains(name);
        if is_equation && depth <= 0 && (is_first || stands_out) {
            starts.push(index);
        }
    }
    starts
}
