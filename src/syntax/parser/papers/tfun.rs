//! TFun, the CEKv machine's language, written with its constructors.
//!
//! ```text
//! e ::= Num(n) | Bool(b) | Var(x) | Prim(p) | n | b | x | p
//!     | Fun(x, [t,] e) | Rec(f, [t, t,] x, e) | App(e, e) | Let(x, e, e) | If(e, e, e)
//!     | Pair(e, e) | Fst(e) | Snd(e)
//! ```

use super::super::expression::variable;
use super::{Parsed, Parser, Token, apply, conditional, function, let_in, variable_pattern};
use crate::source::Diagnostic;
use crate::syntax::notation::{TFUN_CONSTRUCTORS, TFUN_PRIMITIVES};
use crate::syntax::tree::{Binding, Builtin, Constant, Expression, ExpressionKind, RecursiveFunction, Type};

impl Parser<'_> {
    pub(in crate::syntax::parser) fn tfun_expression(&mut self) -> Parsed<Expression> {
        let (start, word) = (self.span(), self.text());
        let kind = if let Some(&(_, shape)) = TFUN_CONSTRUCTORS.iter().find(|row| row.0 == word) {
            self.advance();
            let inside = |parser: &mut Self| parser.tfun_arguments(word);
            // The exam writes `Num n` as well as `Num(n)`.
            let is_bare = !self.at(Token::LeftParenthesis) && !shape.contains(',');
            let kind = if is_bare { self.nested(inside) } else { self.parenthesized(inside) };
            kind.map_err(|error| match error.notes.is_empty() {
                true => error.with_note(format!("`{word}` is written `{word}({shape})`")),
                false => error,
            })?
        } else if TFUN_PRIMITIVES.iter().any(|row| row.0 == word) {
            self.tfun_primitive()?
        } else if self.at(Token::LeftParenthesis) {
            self.parenthesized(Self::tfun_expression)?.into_kind()
        } else if self.at(Token::Lower) && self.peek_at(1) == Token::LeftParenthesis {
            return Err(Diagnostic::error(start, format!("`{word}` is not a constructor of TFun"))
                .with_suggestion(word, TFUN_CONSTRUCTORS.map(|row| row.0))
                .with_note("a call is written `App(f, e)`"));
        } else {
            return self.paper_atom();
        };
        Ok(self.node(start, kind))
    }

    fn tfun_arguments(&mut self, constructor: &str) -> Parsed<ExpressionKind> {
        let next = |parser: &mut Self| parser.after_comma(Self::tfun_expression);
        Ok(match constructor {
            "Num" => {
                let negated = self.eat(Token::Minus) || self.eat(Token::Tilde);
                if !self.at(Token::Integer) {
                    return self.tfun_wildcard("a number");
                }
                ExpressionKind::Constant(self.constant(negated)?)
            }
            "Bool" if self.at(Token::True) || self.at(Token::False) => {
                ExpressionKind::Constant(Constant::Boolean(self.identifier().name.as_ref() == "true"))
            }
            "Bool" => self.tfun_wildcard("`true` or `false`")?,
            "Var" if self.at(Token::Lower) => variable(self.identifier()).into_kind(),
            "Var" => self.tfun_wildcard("a name")?,
            "Prim" => self.tfun_primitive()?,
            "Fst" => ExpressionKind::Builtin(Builtin::First, vec![self.tfun_expression()?]),
            "Snd" => ExpressionKind::Builtin(Builtin::Second, vec![self.tfun_expression()?]),
            "Pair" => ExpressionKind::Tuple(vec![self.tfun_expression()?, next(self)?]),
            "App" => application(self.tfun_expression()?, next(self)?),
            "If" => conditional(self.tfun_expression()?, next(self)?, next(self)?),
            "Let" => {
                let pattern = variable_pattern(self.binder()?);
                let_in(Binding { pattern, annotation: None, value: next(self)? }, next(self)?)
            }
            "Fun" => function(self.binder()?, self.tfun_type()?, next(self)?),
            _ => {
                let (name, parameter_type) = (self.binder()?, self.tfun_type()?);
                let result_type =
                    parameter_type.is_some().then(|| self.after_comma(Self::paper_type)).transpose()?;
                let (parameter, body) = (self.after_comma(Self::binder)?, next(self)?);
                ExpressionKind::Recursive(Box::new(RecursiveFunction {
                    name,
                    parameter,
                    parameter_type,
                    result_type,
                    body,
                }))
            }
        })
    }

    fn tfun_wildcard(&mut self, expected: &str) -> Parsed<ExpressionKind> {
        if self.has_wildcards && self.eat(Token::Underscore) {
            return Ok(ExpressionKind::Wildcard);
        }
        Err(self.expected(expected))
    }

    fn tfun_primitive(&mut self) -> Parsed<ExpressionKind> {
        let Some(&(word, primitive)) = TFUN_PRIMITIVES.iter().find(|row| row.0 == self.text()) else {
            return Err(self
                .expected("a primitive")
                .with_suggestion(self.text(), TFUN_PRIMITIVES.map(|row| row.0)));
        };
        let span = self.advance();
        if self.at(Token::LeftParenthesis) {
            return Err(Diagnostic::error(
                span,
                format!("`{word}` is a function of a pair, and is called with `App`"),
            )
            .with_hint(format!("write `App({word}, Pair(a, b))`")));
        }
        Ok(ExpressionKind::Primitive(primitive))
    }

    /// Takes `, t` if a type follows the comma, and not a name or an expression.
    fn tfun_type(&mut self) -> Parsed<Option<Type>> {
        let ahead = (1..).find(|&ahead| self.peek_at(ahead) != Token::LeftParenthesis).unwrap_or(1);
        let after = self.peek_at(ahead + 1);
        let is_type = match self.peek_at(ahead) {
            Token::Quote => true,
            // `Rec(f, _, e)` ignores its parameter, and `Fun(x, _)` is a search pattern.
            Token::Underscore => ahead > 1 || matches!(after, Token::Arrow | Token::Star),
            Token::Lower => {
                matches!(self.text_of(self.span_at(self.next + ahead)), "Int" | "Bool")
                    && !matches!(after, Token::LeftParenthesis | Token::True | Token::False)
            }
            _ => false,
        };
        is_type.then(|| self.after_comma(Self::paper_type)).transpose()
    }
}

/// A primitive applied directly to a pair is the binary operation.
fn application(function: Expression, mut argument: Expression) -> ExpressionKind {
    match (&function.kind, &mut argument.kind) {
        (ExpressionKind::Primitive(primitive), ExpressionKind::Tuple(operands)) => {
            ExpressionKind::Builtin(*primitive, std::mem::take(operands))
        }
        _ => apply(function, argument),
    }
}
