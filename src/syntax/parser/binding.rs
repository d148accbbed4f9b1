//! `let` in all its forms, functions and their parameters.

use super::expression::variable;
use super::pattern::{annotated_pattern, variable_pattern};
use super::{Parsed, Parser, Token};
use crate::source::{Diagnostic, Span};
use crate::syntax::tree::{
    Binding, Bindings, ExceptionDeclaration, Expression, ExpressionKind, Identifier, Label, ModuleExpression,
    Parameter, Pattern, PatternKind, Type,
};

/// What stands between `let` and `in`.
pub(super) enum Definition {
    Values(Bindings),
    Operators(Vec<(Identifier, Binding)>),
    Open(Box<ModuleExpression>),
    Module(Identifier, Box<ModuleExpression>),
    Exception(Box<ExceptionDeclaration>),
}

/// `: ty`, `:> coercion`, both or neither.
pub(super) struct Annotation {
    ty: Option<Box<Type>>,
    coercion: Option<Box<Type>>,
}

impl Annotation {
    pub fn around(self, value: Expression) -> Expression {
        let span = value.span;
        match (self.ty, self.coercion) {
            (None, None) => value,
            (Some(ty), None) => Expression::new(ExpressionKind::Annotated(Box::new(value), ty), span),
            (from, Some(to)) => {
                Expression::new(ExpressionKind::Coerce { value: Box::new(value), from, to }, span)
            }
        }
    }
}

impl Parser<'_> {
    pub(super) fn let_expression(&mut self) -> Parsed<Expression> {
        let keyword = self.next;
        let definition = self.nested(Self::definition)?;
        self.let_body(keyword, definition)
    }

    /// Takes `in` and what follows it. Further `let`s are taken in a loop, since they are length.
    /// `keyword` is the index of the first one's token.
    pub(super) fn let_body(&mut self, keyword: usize, first: Definition) -> Parsed<Expression> {
        let mut definitions = vec![(keyword, first)];
        loop {
            if !self.eat(Token::In) {
                return Err(self.let_without_in(definitions[definitions.len() - 1].0));
            }
            if !self.at(Token::Let) && !self.at(Token::LetOperator) {
                break;
            }
            self.check_chain(definitions.len())?;
            definitions.push((self.next, self.nested(Self::definition)?));
        }
        let body = self.chained(definitions.len(), Self::sequence)?;
        Ok(definitions.into_iter().rfold(body, |body, (keyword, definition)| {
            let body = Box::new(body);
            let kind = match definition {
                Definition::Values(bindings) => ExpressionKind::Let(bindings, body),
                Definition::Operators(bindings) => ExpressionKind::LetOperator(bindings, body),
                Definition::Open(module) => ExpressionKind::Open(module, body),
                Definition::Module(name, module) => ExpressionKind::LetModule(name, module, body),
                Definition::Exception(exception) => ExpressionKind::LetException(exception, body),
            };
            self.node(self.span_at(keyword), kind)
        }))
    }

    pub(super) fn definition(&mut self) -> Parsed<Definition> {
        if self.at(Token::LetOperator) {
            let mut bindings = vec![self.operator_binding()?];
            while self.at(Token::AndOperator) {
                bindings.push(self.operator_binding()?);
            }
            return Ok(Definition::Operators(bindings));
        }
        self.advance();
        Ok(match self.peek() {
            Token::Open if self.peek_at(1) != Token::Equal => Definition::Open(Box::new(self.open()?)),
            Token::Module if self.peek_at(1) != Token::Equal => {
                let (name, module) = self.module_binding()?;
                Definition::Module(name, Box::new(module))
            }
            Token::Exception if self.peek_at(1) != Token::Equal => {
                Definition::Exception(Box::new(self.exception_declaration()?))
            }
            _ => {
                let recursive = self.eat(Token::Rec);
                Definition::Values(Bindings {
                    recursive,
                    bindings: self.separated(Token::And, Self::binding)?,
                })
            }
        })
    }

    fn operator_binding(&mut self) -> Parsed<(Identifier, Binding)> {
        let operator = self.identifier();
        if self.at(Token::Lower) && matches!(self.peek_at(1), Token::In | Token::AndOperator) {
            let name = self.identifier();
            let pattern = variable_pattern(name.clone());
            return Ok((operator, Binding { pattern, annotation: None, value: variable(name) }));
        }
        Ok((operator, self.binding()?))
    }

    fn binding(&mut self) -> Parsed<Binding> {
        let is_name = self.at(Token::Lower) || self.at_operator_name();
        let pattern = self.pattern()?;
        let is_name = is_name && matches!(pattern.kind, PatternKind::Variable(_));
        if is_name && self.at_parameter() {
            let start = self.span();
            let parameters = self.parameters()?;
            let result = self.annotation()?;
            let body = Box::new(result.around(self.bound_value(&pattern)?));
            let value = self.node(start, ExpressionKind::Fun(parameters, body));
            return Ok(Binding { pattern, annotation: None, value });
        }
        if self.at(Token::Colon) && !self.is_simple(&pattern) {
            let hint = "to give it a type, put the whole pattern in parentheses";
            return Err(self.expected_because("`=`", hint).with_related(pattern.span, "the pattern"));
        }
        let annotation = match self.eat(Token::Colon) {
            true if is_name => Some(self.binding_type()?),
            true => Some(self.ty()?),
            false => None,
        };
        let coercion = Annotation { ty: None, coercion: self.type_after(Token::ColonGreater)? };
        if coercion.coercion.is_some() {
            let value =
                Annotation { ty: annotation.map(Box::new), ..coercion }.around(self.bound_value(&pattern)?);
            return Ok(Binding { pattern, annotation: None, value });
        }
        Ok(Binding { value: self.bound_value(&pattern)?, pattern, annotation })
    }

    fn bound_value(&mut self, pattern: &Pattern) -> Parsed<Expression> {
        if self.eat(Token::Equal) { self.sequence() } else { Err(self.binding_without_equal(pattern)) }
    }

    pub(super) fn annotation(&mut self) -> Parsed<Annotation> {
        Ok(Annotation { ty: self.type_after(Token::Colon)?, coercion: self.type_after(Token::ColonGreater)? })
    }

    pub(super) fn type_after(&mut self, token: Token) -> Parsed<Option<Box<Type>>> {
        if self.eat(token) { Ok(Some(Box::new(self.ty()?))) } else { Ok(None) }
    }

    /// `fun x y -> e`, or the Normalized Core Language's `λx. e`.
    pub(super) fn fun(&mut self) -> Parsed<Expression> {
        let (keyword, start) = (self.peek(), self.advance());
        if !self.at_parameter() {
            return Err(self.misnamed("a parameter", Token::Lower));
        }
        let mut parameters = self.parameters()?;
        let mut result = Annotation { ty: None, coercion: None };
        if keyword == Token::Lambda {
            if let Some(Parameter::Value { pattern, .. }) = parameters.last_mut() {
                let bare = std::mem::replace(pattern, PatternKind::Any.into());
                *pattern = annotated_pattern(bare, self.type_after(Token::Colon)?);
            }
            self.close(start, Token::Dot)?;
        } else {
            if self.eat(Token::Colon) {
                result.ty = Some(Box::new(self.applied_type()?));
            }
            self.close(start, Token::Arrow)?;
        }
        let body = Box::new(result.around(self.sequence()?));
        Ok(self.node(start, ExpressionKind::Fun(parameters, body)))
    }

    fn at_parameter(&self) -> bool {
        self.at_simple_pattern()
            || matches!(self.peek(), Token::Label | Token::OptionalLabel | Token::Tilde | Token::Question)
    }

    fn parameters(&mut self) -> Parsed<Vec<Parameter>> {
        let mut parameters = vec![];
        while self.at_parameter() {
            self.check_nesting(parameters.len())?;
            if self.at(Token::LeftParenthesis)
                && self.peek_at(1) == Token::Type
                && self.peek_at(2) == Token::Lower
            {
                let opener = self.advance();
                parameters.extend(self.abstract_type_names()?.into_iter().map(Parameter::Type));
                self.close(opener, Token::RightParenthesis)?;
            } else {
                parameters.push(self.parameter()?);
            }
        }
        Ok(parameters)
    }

    fn parameter(&mut self) -> Parsed<Parameter> {
        let (label, pattern, default) = match self.peek() {
            Token::Label => (Label::Labelled(self.label().name), self.simple_pattern()?, None),
            Token::OptionalLabel => {
                let label = Label::Optional(self.label().name);
                if self.at(Token::LeftParenthesis) && self.peek_at(1) != Token::RightParenthesis {
                    let (opener, pattern) = (self.advance(), self.nested(Self::pattern)?);
                    return self.parameter_details(opener, label, pattern);
                }
                (label, self.simple_pattern()?, None)
            }
            Token::Tilde | Token::Question => {
                let label = if self.at(Token::Tilde) { Label::Labelled } else { Label::Optional };
                self.advance();
                let opener = self.at(Token::LeftParenthesis).then(|| self.advance());
                let name = self.lower("a label")?;
                let (label, pattern) = (label(name.name.clone()), variable_pattern(name));
                if let Some(opener) = opener {
                    return self.parameter_details(opener, label, pattern);
                }
                (label, pattern, None)
            }
            _ => (Label::Positional, self.simple_pattern()?, None),
        };
        Ok(Parameter::Value { label, pattern, default })
    }

    /// The `: t = default)` that ends a labelled parameter in parentheses.
    fn parameter_details(&mut self, opener: Span, label: Label, pattern: Pattern) -> Parsed<Parameter> {
        let pattern = annotated_pattern(pattern, self.type_after(Token::Colon)?);
        if let (Label::Labelled(name), Token::Equal) = (&label, self.peek()) {
            return Err(Diagnostic::error(self.span(), "only an optional parameter can have a default")
                .with_hint(format!("write `?({name} = ...)`")));
        }
        let default =
            if self.eat(Token::Equal) { Some(Box::new(self.nested(Self::sequence)?)) } else { None };
        self.close(opener, Token::RightParenthesis)?;
        Ok(Parameter::Value { label, pattern, default })
    }
}
