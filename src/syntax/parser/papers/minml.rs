//! MinML, in the C-machine's prefix spelling and in the usual infix one. The two can be mixed.
//!
//! ```text
//! e ::= n | ~n | true | false | x | (e)
//!     | plus(e, e) | minus(e, e) | times(e, e) | equal(e, e) | less(e, e) | e op e
//!     | apply(e, e) | e (e)
//!     | if(e, e, e) | if e then e else e [fi]
//!     | fun f(x : t) : t is e [end]
//!     | let x = e in e [end]
//! ```

use super::super::name::is_binary_operator;
use super::{Parsed, Parser, Token, apply, conditional, let_in};
use crate::source::Span;
use crate::syntax::precedence::Level;
use crate::syntax::tree::{Builtin, Expression, ExpressionKind, RecursiveFunction};

const PREFIX_OPERATORS: [(&str, Builtin); 5] = [
    ("plus", Builtin::Plus),
    ("minus", Builtin::Minus),
    ("times", Builtin::Times),
    ("equal", Builtin::Equal),
    ("less", Builtin::Less),
];

impl Parser<'_> {
    pub(in crate::syntax::parser) fn minml_expression(&mut self) -> Parsed<Expression> {
        let first = self.minml_primary()?;
        self.minml_operators(first, Level::Comparison)
    }

    /// Continues after `first` with its arguments, and the operators at least as tight as `loosest`.
    fn minml_operators(&mut self, first: Expression, loosest: Level) -> Parsed<Expression> {
        let (start, mut left) = (first.span, first);
        for links in 1.. {
            self.check_chain(links)?;
            let kind = if self.at_paper_argument() {
                apply(left, self.minml_primary()?)
            } else if is_binary_operator(self.peek())
                && let Some(operator) = Builtin::named(self.text())
                && let Some(level) = Level::of_operator(self.text()).filter(|&level| level >= loosest)
            {
                self.advance();
                let right = self.minml_primary()?;
                ExpressionKind::Builtin(operator, vec![left, self.minml_operators(right, level.tighter())?])
            } else {
                break;
            };
            left = self.node(start, kind);
        }
        Ok(left)
    }

    fn minml_primary(&mut self) -> Parsed<Expression> {
        let start = self.span();
        let kind = match (self.peek(), self.peek_at(1)) {
            (Token::LeftParenthesis, _) => self.parenthesized(Self::minml_expression)?.into_kind(),
            (Token::Fun, _) => self.nested(Self::minml_function)?,
            (Token::If, _) => self.nested(Self::minml_conditional)?,
            (Token::Let, _) => {
                let (_, binding) = self.paper_binding(Self::minml_expression)?;
                let body = self.chained(1, Self::minml_expression)?;
                self.eat(Token::End);
                let_in(binding, body)
            }
            (Token::Tilde | Token::Minus, next) if next != Token::Integer => {
                self.advance();
                let operand = self.nested(|parser| {
                    let first = parser.minml_primary()?;
                    parser.minml_operators(first, Level::Application)
                })?;
                ExpressionKind::Builtin(Builtin::Negate, vec![operand])
            }
            (Token::Lower, Token::LeftParenthesis) if self.at_prefix_form() => self.minml_prefix_form()?,
            _ => return self.paper_atom(),
        };
        Ok(self.node(start, kind))
    }

    fn at_prefix_form(&self) -> bool {
        self.text() == "apply" || PREFIX_OPERATORS.iter().any(|row| row.0 == self.text())
    }

    /// With one operand, `plus (x)` calls a function of the program that has that name.
    fn minml_prefix_form(&mut self) -> Parsed<ExpressionKind> {
        let operator = PREFIX_OPERATORS.iter().find(|row| row.0 == self.text());
        let name = self.paper_atom()?;
        self.parenthesized(|parser| {
            let first = parser.minml_expression()?;
            if !parser.eat(Token::Comma) {
                return Ok(apply(name, first));
            }
            let second = parser.minml_expression()?;
            Ok(match operator {
                Some(&(_, operator)) => ExpressionKind::Builtin(operator, vec![first, second]),
                None => apply(first, second),
            })
        })
    }

    /// Only a comma tells `if(a, b, c)` from `if (a) then b else c`.
    fn minml_conditional(&mut self) -> Parsed<ExpressionKind> {
        let keyword = self.advance();
        if !self.at(Token::LeftParenthesis) {
            let condition = self.minml_expression()?;
            return self.minml_branches(keyword, condition);
        }
        let (opener, first) = (self.advance(), self.minml_expression()?);
        if self.eat(Token::Comma) {
            let (yes, no) = (self.minml_expression()?, self.after_comma(Self::minml_expression)?);
            self.close(opener, Token::RightParenthesis)?;
            return Ok(conditional(first, yes, no));
        }
        self.close(opener, Token::RightParenthesis)?;
        let condition = self.minml_operators(first, Level::Comparison)?;
        self.minml_branches(keyword, condition)
    }

    fn minml_branches(&mut self, keyword: Span, condition: Expression) -> Parsed<ExpressionKind> {
        self.close(keyword, Token::Then)?;
        let yes = self.minml_expression()?;
        self.close(keyword, Token::Else)?;
        let no = self.minml_expression()?;
        self.eat(Token::Fi);
        Ok(conditional(condition, yes, no))
    }

    fn minml_function(&mut self) -> Parsed<ExpressionKind> {
        let keyword = self.advance();
        let mut head = || {
            let name = self.binder()?;
            let parameter =
                self.parenthesized(|parser| Ok((parser.binder()?, parser.paper_annotation()?)))?;
            let result_type = self.paper_annotation()?;
            self.close(keyword, Token::Is)?;
            Parsed::Ok((name, parameter, result_type))
        };
        let (name, (parameter, parameter_type), result_type) =
            head().map_err(|error| error.with_note("a function is written `fun f(x : int) : int is ...`"))?;
        let body = self.minml_expression()?;
        self.eat(Token::End);
        Ok(ExpressionKind::Recursive(Box::new(RecursiveFunction {
            name,
            parameter,
            parameter_type,
            result_type,
            body,
        })))
    }
}
