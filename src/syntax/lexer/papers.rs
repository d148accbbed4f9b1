//! The tokens of MinML, TFun and System F. Their operators are a fixed few, so `f<a><b>` and
//! `n*-1` need no spaces, and each reserves only its own keywords.

use logos::Logos;

use super::{Lexer, Scanned, Token};
use crate::syntax::Notation;

#[derive(Logos)]
enum Shape {
    /// It may start with a Greek letter other than lambda.
    #[regex(r"[A-Za-z_α-κμ-ωΑ-ΚΜ-ΡΣ-Ω][A-Za-z0-9_']*")]
    Word,
    #[regex(r"[0-9]+")]
    Number,
    #[regex(r"[(),:.=<>+\-*/~';\\λΛ∀→×⟨⟩]|->|<=|>=|<>|/\\|;;")]
    Symbol,
    #[token("(*")]
    Comment,
}

impl Lexer<'_> {
    pub(super) fn paper_token(&self, start: usize) -> Scanned {
        let mut patterns = Shape::lexer(&self.text[start..]);
        let Some(Ok(shape)) = patterns.next() else { return self.stray(start) };
        let end = start + patterns.span().end;
        match shape {
            Shape::Word => Ok((word(patterns.slice(), self.notation), end)),
            Shape::Number => self.number(Token::Integer, start, end),
            Shape::Symbol => Ok((symbol(patterns.slice()), end)),
            Shape::Comment => Ok((Token::Comment, self.end_of_comment(start)?)),
        }
    }
}

fn word(text: &str, notation: Notation) -> Token {
    use Token::*;
    let keywords: &[Token] = match notation {
        Notation::MinMl => &[True, False, Underscore, Fun, Is, End, If, Then, Else, Fi, Let, In],
        Notation::SystemF => &[True, False, Underscore, Let, In, Return, Forall],
        _ => &[True, False, Underscore],
    };
    let name = if text == "mod" && notation == Notation::MinMl { Infix } else { Lower };
    keywords.iter().copied().find(|keyword| keyword.spelling() == Some(text)).unwrap_or(name)
}

fn symbol(text: &str) -> Token {
    match text {
        "/\\" | "Λ" => Token::TypeLambda,
        "∀" => Token::Forall,
        "→" => Token::Arrow,
        "×" => Token::Star,
        "⟨" => Token::Less,
        "⟩" => Token::Greater,
        _ => Token::lexer(text).next().and_then(Result::ok).unwrap_or(Token::Infix),
    }
}
