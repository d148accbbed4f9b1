//! Reading a file of source steps: where each state starts and ends, and its `where` notes.

use rustc_hash::FxHashSet;

use crate::grade::answer::{Answer, Line, is_dots, without_underscores};
use crate::grade::margin::{after_arrow, before_arrow};
use crate::grade::rows::Row;
use crate::grade::tokens::{Token, balance, nesting, tokens};

/// No expression ends with one of these words. None starts with those from `in` on.
const JOINING_WORDS: [&str; 21] = [
    "let", "rec", "if", "match", "try", "fun", "function", "while", "return", "in", "then", "else", "with",
    "when", "do", "to", "downto", "and", "mod", "is", "as",
];

/// The text of a state and of each note, such as `r = ref 1`, with the number of the note's line.
#[derive(Default)]
pub(super) struct Step {
    /// As the whole row has it, if what looks like the state's number may be part of the state.
    pub with_number: Option<String>,
    pub notes: Vec<(usize, String)>,
}

struct Reader {
    answer: Answer,
    steps: Vec<Step>,
    /// Whether `=` is this person's arrow.
    uses_equals: bool,
    is_worksheet: bool,
    /// The column of the last state, if an arrow stood before it or will stand before the next.
    column: Option<usize>,
    /// The column of the last `where` on a row of its own, while that may go on.
    note_column: Option<usize>,
    /// Whether the last state may go on, and how many brackets it or its last note has open.
    may_go_on: bool,
    depth: i32,
}

pub(super) fn read(rows: &[Row], vocabulary: &FxHashSet<Vec<u8>>, is_worksheet: bool) -> (Answer, Vec<Step>) {
    let has_arrows = rows
        .iter()
        .any(|row| after_arrow(label(&row.text).map_or(&row.text[..], |(_, rest)| rest)).is_some());
    let (answer, steps, column, note_column) = Default::default();
    let mut reader = Reader {
        answer,
        steps,
        uses_equals: !has_arrows,
        is_worksheet,
        column,
        note_column,
        may_go_on: false,
        depth: 0,
    };
    let is_explained = rows.iter().any(|row| row.text.starts_with("^^^"));
    let is_flat = rows.iter().all(|row| row.indent < 2);
    let has_carets = |index: usize| {
        rows.get(index).is_some_and(|row| {
            let count = row.text.bytes().take_while(|&byte| byte == b'^').count();
            // A line of code may start with the operator `^`, and then have carets of its own.
            let is_marked = || rows.get(index + 1).is_some_and(|next| next.text.starts_with("^^^"));
            let is_under =
                || index > 0 && is_under_a_token(&rows[index - 1], row.indent, count) && !is_marked();
            count > 2 || (count > 0 && (count == row.text.len() || (is_explained && (is_flat || is_under()))))
        })
    };
    // Some write each arrow at the end of the line before.
    let trailing = ["->", "="].into_iter().find(|arrow| {
        !has_arrows && 3 * rows.iter().filter(|row| row.text.ends_with(arrow)).count() >= 2 * rows.len()
    });
    for (index, row) in rows.iter().enumerate() {
        // An explanation that has no room beside its carets stands under them.
        let is_under_carets = index > 0 && has_carets(index - 1) && rows[index - 1].text.ends_with('^');
        // That of a `raise` starts with the exception.
        let is_worded =
            row.text.starts_with(char::is_lowercase) || row.text.ends_with(" leaves what is around it");
        let is_explanation = is_under_carets && !has_carets(index + 1) && is_worded;
        // Earlier releases left a line for it under each line of a long redex.
        let is_left_for_it = is_under_carets && row.text.is_empty() && has_carets(index + 2);
        if !(has_carets(index) || is_explanation || is_left_for_it) {
            reader.row(row, trailing, has_arrows, vocabulary);
        }
    }
    let Reader { mut answer, mut steps, .. } = reader;
    for (line, step) in answer.lines.iter_mut().zip(&mut steps) {
        let beside = take_notes(&mut line.text).map(|notes| (line.number, notes));
        step.with_number.iter_mut().for_each(|text| drop(take_notes(text)));
        let all = beside.into_iter().chain(std::mem::take(&mut step.notes));
        step.notes = all
            .flat_map(|(line, notes)| split_notes(&notes).into_iter().map(move |note| (line, note)))
            .collect();
    }
    // The last state may be written as the toplevel would answer, `- : int = 9`.
    if let Some(last) = answer.lines.last_mut()
        && last.text.strip_prefix('-').is_some_and(|rest| rest.trim_start().starts_with(':'))
        && let Some(value) = last.text.split_once('=').map(|(_, value)| value.trim().to_owned())
    {
        answer.result.get_or_insert((last.number, std::mem::replace(&mut last.text, value)));
    }
    (answer, steps)
}

/// Whether `count` columns of `row` are just a short name or `()`, as carets would mark.
fn is_under_a_token(row: &Row, column: usize, count: usize) -> bool {
    let at = |column: usize| column.checked_sub(row.indent).and_then(|column| row.text.chars().nth(column));
    let is_apart = |column: Option<usize>| column.and_then(at).is_none_or(|next| " ()[]{};,|".contains(next));
    at(column).is_some_and(|first| first.is_alphanumeric() || (count > 1 && "(![{-`\"'".contains(first)))
        && is_apart(column.checked_sub(1))
        && is_apart(Some(column + count))
}

/// The number that a row starts with, if that is no part of an expression, and what follows it.
fn label(text: &str) -> Option<(u64, &str)> {
    let has_word = text.get(..4).is_some_and(|start| start.eq_ignore_ascii_case("step"));
    let text = if has_word { text[4..].trim_start() } else { text };
    let digits = text.strip_prefix(['(', '[']).unwrap_or(text);
    let after = digits.trim_start_matches(|digit: char| digit.is_ascii_digit());
    let number = digits[..digits.len() - after.len()].parse().ok()?;
    let marked = after
        .strip_prefix(['.', ':', ')', ']'])
        .filter(|rest| rest.is_empty() || rest.starts_with(char::is_whitespace));
    let spaced =
        marked.or(Some(after).filter(|after| digits == text && after.starts_with([' ', '\t', '→'])))?;
    let rest = spaced.trim_start().trim_start_matches("| ");
    let is_set_apart = spaced.starts_with("  ") || spaced.starts_with('\t') || spaced.starts_with(" | ");
    let is_operand = rest.is_empty()
        || starts_in_the_middle(rest)
            && !(marked.is_some() && rest.starts_with(['=', '-']) && !rest.starts_with("-."));
    let is_float = after.starts_with('.') && rest.starts_with("where ");
    (has_word
        || after_arrow(rest).is_some()
        || (!is_float && !rest.starts_with("where ") && (!is_operand || is_set_apart)))
        .then_some((number, rest))
}

fn starts_in_the_middle(text: &str) -> bool {
    let word = text
        .split(|character: char| !character.is_alphanumeric() && character != '_')
        .next()
        .unwrap_or_default();
    let is_operator =
        text.starts_with(|first: char| "|&@^+*/<>=:;,)]}".contains(first)) && !text.starts_with("<fun>");
    let is_closing = ["done", "end", "fi", "land", "lor", "lxor", "lsl", "lsr", "asr"].contains(&word);
    is_operator
        || text.starts_with("- ")
        || text.starts_with("-. ")
        || is_closing
        || JOINING_WORDS[9..].contains(&word)
}

fn ends_in_the_middle(text: &str) -> bool {
    let word =
        text.rsplit(|character: char| !character.is_alphanumeric() && !"_'".contains(character)).next();
    let is_operator = text.ends_with(|last: char| "|&@^+-*/<=:;,([{".contains(last)) || text.ends_with("->");
    (is_operator && !text.ends_with(";;")) || word.is_some_and(|word| JOINING_WORDS.contains(&word))
}

/// The name that a note starts with, such as `M.r` or `( + )`, and what follows it.
pub(super) fn note_name(note: &str) -> Option<(&str, &str)> {
    let end = match note.starts_with('(') {
        true => note.find(')')? + 1,
        false => note.find(|character: char| !character.is_alphanumeric() && !"_'.".contains(character))?,
    };
    let (name, rest) = note.split_at(end);
    (end > 0 && !name.starts_with(char::is_numeric) && rest.contains(['=', '↦']))
        .then(|| (name, rest.trim_start()))
}

fn starts_a_cell(text: &str) -> bool {
    note_name(text).is_some_and(|(name, rest)| !name.starts_with('(') && rest.starts_with(['=', '↦']))
}

/// Whether a note is of a function, whose body may hold anything that looks like the next note.
fn is_function(note: &str) -> bool {
    let value = note_name(note).and_then(|(_, rest)| rest.strip_prefix(['=', '↦'])).map(str::trim_start);
    value.is_none_or(|value| ["fun", "λ", "\\", "Λ", "/\\"].iter().any(|start| value.starts_with(start)))
}

/// Cuts off what follows a `where`.
fn take_notes(text: &mut String) -> Option<String> {
    let mut depth = 0;
    let is_it = |token: &Token| {
        depth += nesting(token);
        let (before, after) = (text[..token.range.start].trim_end(), text[token.range.end..].trim_start());
        depth == 0
            && token.is("where")
            && !ends_in_the_middle(before.trim_end_matches(','))
            && note_name(after).is_some()
    };
    let place = text.contains("where").then(|| tokens(text).into_iter().find(is_it))??.range;
    let notes = text[place.end..].trim().into();
    text.truncate(text[..place.start].trim_end().trim_end_matches(',').len());
    Some(notes)
}

/// `a = ref 1, b = ref 2` as two notes.
fn split_notes(text: &str) -> Vec<String> {
    let (mut notes, mut start, mut depth) = (vec![], 0, 0);
    for token in tokens(text) {
        depth += nesting(&token);
        let (note, rest) = (text[start..token.range.start].trim(), text[token.range.end..].trim_start());
        if depth == 0
            && (((token.is(",") || token.is(";"))
                && starts_a_cell(rest)
                && (token.is(",") || !is_function(note)))
                || (token.is("and") && !note.contains("let") && note_name(rest).is_some()))
        {
            notes.push(note.into());
            start = token.range.end;
        }
    }
    notes.push(text[start..].trim().into());
    notes
}

/// Whether a row is a title or a name: most of its words are not the program's.
pub(in crate::grade) fn is_prose(text: &str, vocabulary: &FxHashSet<Vec<u8>>) -> bool {
    let names: Vec<_> = tokens(text).into_iter().filter(Token::is_name).collect();
    let known = names.iter().filter(|name| vocabulary.contains(&name.key)).count();
    let is_date =
        text.len() >= 6 && text.chars().all(|character| character.is_numeric() || "-/.".contains(character));
    (2 * known <= names.len() && (names.len() > 1 || text.starts_with(char::is_uppercase)))
        || (is_date && !vocabulary.contains(text.as_bytes()))
}

impl Reader {
    fn row(&mut self, row: &Row, trailing: Option<&str>, has_arrows: bool, vocabulary: &FxHashSet<Vec<u8>>) {
        let is_indented = self.may_go_on && self.column.is_some_and(|column| row.indent >= column);
        let numbered = label(&row.text).filter(|(_, rest)| !is_indented || after_arrow(rest).is_some());
        let equated = self.label_before_equals(&row.text).filter(|_| numbered.is_none() && !is_indented);
        let numbered = numbered.or(equated);
        let unnumbered = numbered.map_or(&row.text[..], |(_, rest)| rest);
        let is_equals = |_: &&str| (self.uses_equals || !is_indented) && !unnumbered.starts_with("==");
        let after = after_arrow(unnumbered)
            .or(unnumbered.strip_prefix(['=', '?']).filter(is_equals))
            .map(str::trim_start);
        let text = after.unwrap_or(unnumbered);
        let is_marked = numbered.is_some() || after.is_some();
        // A deep state is shown only around its redex, between dots.
        let is_excerpt = text.strip_prefix("...").is_some_and(|rest| {
            rest.trim_start().starts_with('(')
                && (rest.ends_with("...") || rest.contains(") ... ") || balance(rest) > 0)
        });
        let is_inside = !is_marked && self.may_go_on && self.depth > 0;
        if self.answer.take(row) {
            (self.may_go_on, self.note_column) =
                (self.may_go_on && row.text.is_empty() && self.depth > 0, None);
        } else if is_dots(text) && !is_excerpt && !(is_inside || (is_indented && self.ends_open())) {
            (self.answer.tail.gap, self.may_go_on, self.note_column) = (Some(row.number), false, None);
        } else if is_marked || !self.continue_with(row, is_indented) {
            let bare = before_arrow(text).or(trailing.and_then(|arrow| text.strip_suffix(arrow)));
            let state = without_underscores(bare.unwrap_or(text));
            if !is_marked && self.answer.may_have_prose(row) && is_prose(state, vocabulary) {
                return;
            }
            let column = row.indent + row.text[..row.text.len() - text.len()].chars().count();
            self.column = (after.is_some() || (has_arrows && column > 0)).then_some(column);
            (self.may_go_on, self.note_column, self.depth) = (bare.is_none(), None, balance(state));
            let with_number =
                (equated.is_some() || (numbered.is_some() && after.is_none())).then(|| row.text.clone());
            self.steps.push(Step { with_number, notes: vec![] });
            let label = numbered.map(|(label, _)| label);
            self.answer.push(Line { number: row.number, label, text: state.into(), ..Line::default() });
        }
    }

    /// On a worksheet, `2 = 1 + x` is row 2, unless it finishes the row above or that is a later one.
    fn label_before_equals<'a>(&self, text: &'a str) -> Option<(u64, &'a str)> {
        let (digits, rest) = text.split_at(text.find('=').filter(|_| self.is_worksheet)?);
        let number: u64 = digits.trim_end().parse().ok()?;
        let is_next = self.answer.lines.last().is_none_or(|last| match last.text.is_empty() {
            true => last.label == Some(number),
            false => last.label.is_some_and(|label| label < number) && self.depth <= 0 && !self.ends_open(),
        });
        (is_next && !rest.starts_with("==")).then_some((number, rest))
    }

    fn ends_open(&self) -> bool {
        let note = self.steps.last().and_then(|step| step.notes.last()).map(|(_, note)| note);
        note.or(self.answer.lines.last().map(|line| &line.text)).is_some_and(|text| ends_in_the_middle(text))
    }

    /// Adds a row that has no number or arrow to the state before it, if it belongs there.
    fn continue_with(&mut self, row: &Row, is_indented: bool) -> bool {
        let (text, is_open) = (&row.text[..], self.depth > 0 || self.ends_open());
        let (Some(line), Some(step)) = (self.answer.lines.last_mut(), self.steps.last_mut()) else {
            return false;
        };
        let is_under_note = self.note_column.is_some_and(|column| row.indent > column);
        let is_under_cell = self.note_column.is_some()
            && !is_open
            && step.notes.last().is_some_and(|(_, note)| !is_function(note));
        let after = |word: &str| {
            text.strip_prefix(word).map(str::trim_start).filter(|note| note_name(note).is_some())
        };
        let note = after("where ").or(after("and ").filter(|_| is_under_cell));
        if let Some(note) = note.or((is_under_cell && starts_a_cell(text)).then_some(text)) {
            step.notes.push((row.number, note.trim_end_matches(',').into()));
            self.note_column = self.note_column.filter(|_| !text.starts_with("where ")).or(Some(row.indent));
            (self.may_go_on, self.depth) = (true, balance(note));
            return true;
        }
        // After a note, only a new phrase stands in the state's column.
        let is_aligned = if self.note_column.is_some() { is_under_note } else { is_indented };
        let is_unfinished = line.text.is_empty() || is_open || starts_in_the_middle(text);
        if !self.may_go_on || !(is_aligned || is_unfinished) {
            return false;
        }
        let text = without_underscores(text);
        for so_far in step
            .notes
            .last_mut()
            .map_or(vec![&mut line.text], |(_, note)| vec![note])
            .into_iter()
            .chain(&mut step.with_number)
        {
            *so_far += if so_far.is_empty() { "" } else { " " };
            *so_far += text;
        }
        self.depth += balance(text);
        true
    }
}
