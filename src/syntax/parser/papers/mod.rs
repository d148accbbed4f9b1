//! MinML, TFun and System F, and the names, constants and types that they share. The Normalized
//! Core Language needs no file: it is OCaml with `λ`.

mod minml;
mod system_f;
mod tfun;

use super::expression::variable;
use super::pattern::{annotated_pattern, variable_pattern};
use super::{Parsed, Parser, Token};
use crate::source::Span;
use crate::syntax::Notation;
use crate::syntax::tree::{
    Binding, Bindings, Expression, ExpressionKind, Identifier, Label, Path, Type, TypeKind,
};

impl Parser<'_> {
    /// A name being bound, or `_`.
    fn binder(&mut self) -> Parsed<Identifier> {
        if self.at(Token::Underscore) { Ok(self.identifier()) } else { self.lower("a name") }
    }

    /// A constant or a variable.
    fn paper_atom(&mut self) -> Parsed<Expression> {
        let start = self.span();
        let kind = match self.peek() {
            // A state in which a division has failed reads back as `raise(Division_by_zero)`.
            Token::Lower if self.text() == "Division_by_zero" => {
                ExpressionKind::Construct(self.identifier().into(), None)
            }
            Token::Lower => return Ok(variable(self.identifier())),
            Token::Integer | Token::True | Token::False => ExpressionKind::Constant(self.constant(false)?),
            _ if self.eat(Token::Minus) || self.eat(Token::Tilde) => {
                ExpressionKind::Constant(self.constant(true)?)
            }
            _ if self.has_wildcards && self.eat(Token::Underscore) => ExpressionKind::Wildcard,
            _ => return Err(self.expected("an expression")),
        };
        Ok(self.node(start, kind))
    }

    /// Whether an argument comes next: `f (x)`, or plainly `f x`.
    fn at_paper_argument(&self) -> bool {
        matches!(
            self.peek(),
            Token::LeftParenthesis | Token::Lower | Token::Integer | Token::True | Token::False
        ) || (self.has_wildcards && self.at(Token::Underscore))
    }

    /// `( inside )`
    fn parenthesized<T>(&mut self, inside: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let opener = self.expect(Token::LeftParenthesis)?;
        let tree = self.nested(inside)?;
        self.close(opener, Token::RightParenthesis)?;
        Ok(tree)
    }

    /// `, item`
    fn after_comma<T>(&mut self, item: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.expect(Token::Comma)?;
        item(self)
    }

    /// Takes `let x : t = value in`, with `value` read by `rule`.
    fn paper_binding(&mut self, rule: fn(&mut Self) -> Parsed<Expression>) -> Parsed<(Span, Binding)> {
        let start = self.advance();
        let (pattern, annotation) = (variable_pattern(self.binder()?), self.paper_annotation()?);
        self.expect(Token::Equal)?;
        let value = self.nested(rule)?;
        self.close(start, Token::In)?;
        Ok((start, Binding { pattern, annotation, value }))
    }

    fn paper_annotation(&mut self) -> Parsed<Option<Type>> {
        self.eat(Token::Colon).then(|| self.paper_type()).transpose()
    }

    fn paper_type(&mut self) -> Parsed<Type> {
        let start = self.span();
        if self.eat(Token::Forall) {
            let name = self.type_binder()?;
            self.close(start, Token::Dot)?;
            let body = Box::new(self.nested(Self::paper_type)?);
            return Ok(self.node(start, TypeKind::Forall(name, body)));
        }
        let parameter = self.pair_type()?;
        if !self.eat(Token::Arrow) {
            return Ok(parameter);
        }
        let result = Box::new(self.nested(Self::paper_type)?);
        Ok(self.node(start, TypeKind::Arrow(Label::Positional, Box::new(parameter), result)))
    }

    /// TFun has pairs and no longer tuples, so `a * b * c` is `a * (b * c)`.
    fn pair_type(&mut self) -> Parsed<Type> {
        let first = self.atomic_paper_type()?;
        if self.notation != Notation::TFun || !self.eat(Token::Star) {
            return Ok(first);
        }
        let second = self.nested(Self::pair_type)?;
        Ok(self.node(first.span, TypeKind::Tuple(vec![first, second])))
    }

    fn atomic_paper_type(&mut self) -> Parsed<Type> {
        let start = self.span();
        let kind = match (self.peek(), self.text()) {
            (Token::LeftParenthesis, _) => self.parenthesized(Self::paper_type)?.into_kind(),
            (_, name @ ("int" | "Int" | "bool" | "Bool")) => {
                let name = Identifier { name: name.to_lowercase().into(), span: self.advance() };
                TypeKind::Constructor(Path::from(name), vec![])
            }
            (Token::Quote, _) => TypeKind::Variable(self.type_variable()?.name),
            (Token::Lower, _) if self.notation == Notation::SystemF => {
                TypeKind::Variable(self.identifier().name)
            }
            _ if self.eat(Token::Underscore) => TypeKind::Any,
            _ if self.notation == Notation::TFun => {
                return Err(self
                    .expected("a type")
                    .with_note("the types are `Int`, `Bool`, `t -> t` and `t * t`"));
            }
            _ if self.notation == Notation::MinMl => {
                return Err(self.expected("a type").with_note("the types are `int`, `bool` and `t -> t`"));
            }
            _ => return Err(self.expected("a type")),
        };
        Ok(self.node(start, kind))
    }

    fn type_binder(&mut self) -> Parsed<Identifier> {
        match self.text() {
            "'" => self.type_variable(),
            "int" | "Int" | "bool" | "Bool" => Err(self.expected("a type variable")),
            _ => self.lower("a type variable"),
        }
    }
}

fn apply(function: Expression, argument: Expression) -> ExpressionKind {
    ExpressionKind::Apply(Box::new(function), vec![argument.into()])
}

fn function(parameter: Identifier, ty: Option<Type>, body: Expression) -> ExpressionKind {
    let pattern = annotated_pattern(variable_pattern(parameter), ty.map(Box::new));
    ExpressionKind::Fun(vec![pattern.into()], Box::new(body))
}

fn let_in(binding: Binding, body: Expression) -> ExpressionKind {
    ExpressionKind::Let(Bindings { recursive: false, bindings: vec![binding] }, Box::new(body))
}

fn conditional(condition: Expression, yes: Expression, no: Expression) -> ExpressionKind {
    ExpressionKind::If { condition: Box::new(condition), yes: Box::new(yes), no: Some(Box::new(no)) }
}
