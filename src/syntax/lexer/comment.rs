//! Where comments and strings end. Comments nest, and a string inside one hides a `*)`.

use logos::Logos;

use super::{Lexer, Token};
use crate::source::Diagnostic;
use crate::syntax::Notation;

impl Lexer<'_> {
    pub(super) fn end_of_comment(&self, start: usize) -> Result<usize, Diagnostic> {
        let bytes = self.text.as_bytes();
        let has_strings = matches!(self.notation, Notation::OCaml | Notation::Ncl);
        let (mut openers, mut at) = (vec![start], start + 2);
        while let Some(&innermost) = openers.last() {
            at = match bytes[at..] {
                [] => return Err(self.unclosed_comment(start, innermost)),
                [b'(', b'*', ..] => {
                    openers.push(at);
                    at + 2
                }
                [b'*', b')', ..] => {
                    openers.pop();
                    at + 2
                }
                [b'"' | b'{' | b'\'', ..] if has_strings => self.skip_literal(at).map_err(|error| {
                    error
                        .with_related(self.span(start, start + 2), "in this comment")
                        .with_note("quotes must be balanced even inside a comment")
                })?,
                // The apostrophe of `it's` or `x'` starts no character.
                [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => {
                    self.end_of_run(at, |next| next.is_ascii_alphanumeric() || next == '_' || next == '\'')
                }
                _ => at + 1,
            };
        }
        Ok(at)
    }

    /// Passes the string or character at `start` in a comment, or else one byte.
    fn skip_literal(&self, start: usize) -> Result<usize, Diagnostic> {
        let mut patterns = Token::lexer(&self.text[start..]);
        match patterns.next() {
            Some(Ok(Token::String | Token::QuotedString)) => {
                self.end_of_string(start, start + patterns.span().end)
            }
            Some(Ok(Token::Character)) => Ok(start + patterns.span().end),
            _ if self.text[start..].starts_with("''") => Ok(start + 2),
            _ => Ok(start + 1),
        }
    }

    fn unclosed_comment(&self, outermost: usize, innermost: usize) -> Diagnostic {
        let mut error =
            Diagnostic::error(self.span(outermost, outermost + 2), "this comment is never closed");
        if innermost != outermost {
            error = error.with_related(self.span(innermost, innermost + 2), "nor is this one inside it");
        }
        let after = self.end_of_run(outermost + 2, |next| "*.+-/<=>@^|&$%!?".contains(next));
        let hint = match self.text[after..].trim_start().starts_with(')') {
            true => "to name an operator that starts with `*`, leave spaces: `( * )`",
            false => "comments nest, so every `(*` needs its own `*)`",
        };
        error.with_hint(hint).incomplete()
    }

    /// The end of the string that `start..body` opens, with `"` or with `{id|`.
    pub(super) fn end_of_string(&self, start: usize, body: usize) -> Result<usize, Diagnostic> {
        let unclosed = |closer: &str| {
            let label = format!("no `{closer}` matches this");
            Diagnostic::error(self.span(start, body), "this string is never closed")
                .with_label(label)
                .incomplete()
        };
        if body > start + 1 {
            let closer = format!("|{}}}", &self.text[start + 1..body - 1]);
            let length = self.text[body..].find(&closer).ok_or_else(|| unclosed(&closer))?;
            return Ok(body + length + closer.len());
        }
        let mut at = body;
        loop {
            match self.text.as_bytes().get(at) {
                Some(b'"') => return Ok(at + 1),
                Some(b'\\') => at += 2,
                Some(_) => at += 1,
                None if self.text[..start].contains('"') => {
                    return Err(
                        unclosed("\"").with_hint("the missing quote may be that of an earlier string")
                    );
                }
                None => return Err(unclosed("\"")),
            }
        }
    }
}
