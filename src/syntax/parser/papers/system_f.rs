//! System F. The F Machine wants statements, with every call named by a `let`; here terms may also
//! nest, and `return` may be left out.
//!
//! ```text
//! s ::= let x = s in s | return e | e
//! e ::= x | n | true | false | op(e) | λx : A. s | Λa. s | e(e) | e<A> | (s)
//! A ::= int | bool | a | A -> A | ∀a. A
//! ```

use super::{Parsed, Parser, Token, apply, function, let_in};
use crate::syntax::tree::{Builtin, Expression, ExpressionKind};

impl Parser<'_> {
    pub(in crate::syntax::parser) fn system_f_statement(&mut self) -> Parsed<Expression> {
        let mut bindings = vec![];
        while self.at(Token::Let) {
            self.check_chain(bindings.len())?;
            bindings.push(self.paper_binding(Self::system_f_statement)?);
        }
        self.eat(Token::Return);
        let result = self.system_f_expression()?;
        Ok(bindings
            .into_iter()
            .rfold(result, |body, (start, binding)| self.node(start, let_in(binding, body))))
    }

    fn system_f_expression(&mut self) -> Parsed<Expression> {
        let mut term = self.system_f_primary()?;
        let start = term.span;
        for applications in 1.. {
            let kind = if self.at_paper_argument() {
                apply(term, self.system_f_primary()?)
            } else if self.at(Token::Less) {
                let (opener, argument) = (self.advance(), self.paper_type()?);
                self.close(opener, Token::Greater)?;
                ExpressionKind::TypeApply(Box::new(term), Box::new(argument))
            } else {
                break;
            };
            self.check_nesting(applications)?;
            term = self.node(start, kind);
        }
        Ok(term)
    }

    fn system_f_primary(&mut self) -> Parsed<Expression> {
        let start = self.span();
        let kind = match self.peek() {
            Token::LeftParenthesis => self.parenthesized(Self::system_f_statement)?.into_kind(),
            Token::Let => self.nested(Self::system_f_statement)?.into_kind(),
            Token::Lambda => {
                self.advance();
                let (parameter, ty) = (self.binder()?, self.paper_annotation()?);
                self.close(start, Token::Dot)?;
                function(parameter, ty, self.nested(Self::system_f_statement)?)
            }
            Token::TypeLambda => {
                self.advance();
                let parameter = self.type_binder()?;
                self.close(start, Token::Dot)?;
                ExpressionKind::TypeFunction(parameter, Box::new(self.nested(Self::system_f_statement)?))
            }
            _ if let Some(operator) = self.system_f_operator() => {
                self.advance();
                ExpressionKind::Builtin(operator, vec![self.parenthesized(Self::system_f_statement)?])
            }
            _ => return self.paper_atom(),
        };
        Ok(self.node(start, kind))
    }

    fn system_f_operator(&self) -> Option<Builtin> {
        let operator = Builtin::named(self.text()).filter(|operator| operator.is_in_system_f());
        operator.filter(|_| self.peek_at(1) == Token::LeftParenthesis)
    }
}
