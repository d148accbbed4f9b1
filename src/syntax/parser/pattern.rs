//! Patterns. From the loosest: `as`, `|`, `,`, `::`, and a constructor with its argument.

use super::name::{is_constant, opened_module};
use super::{Parsed, Parser, Token};
use crate::source::{Diagnostic, Span};
use crate::syntax::tree::{Constant, Identifier, Path, Pattern, PatternKind, Type};

impl Parser<'_> {
    pub(super) fn pattern(&mut self) -> Parsed<Pattern> {
        let mut pattern = self.constructed_pattern()?;
        let mut aliases = 0;
        loop {
            // What `as` has named can be the first operand of any operator: `x as y, z`.
            pattern = self.alternatives(pattern)?;
            if !self.eat(Token::As) {
                return Ok(pattern);
            }
            aliases += 1;
            self.check_nesting(aliases)?;
            let name = self.value_name()?;
            pattern = self.node(pattern.span, PatternKind::Alias(Box::new(pattern), name));
        }
    }

    /// `effect` is a keyword only at the start of a case and before a pattern, where no name can stand.
    pub(super) fn case_pattern(&mut self) -> Parsed<Pattern> {
        use Token::*;
        let is_effect = self.at(Lower)
            && self.text() == "effect"
            && matches!(self.peek_at(1), Lower | Upper | Underscore | LeftParenthesis);
        if !is_effect {
            return self.pattern();
        }
        let (start, effect) = (self.advance(), self.constructed_pattern()?);
        let continuation = if self.eat(Comma) { Some(self.simple_pattern()?) } else { None };
        let is_name = |pattern: &Pattern| matches!(pattern.kind, PatternKind::Any | PatternKind::Variable(_));
        if let Some(other) = continuation.as_ref().filter(|pattern| !is_name(pattern)) {
            return Err(Diagnostic::error(other.span, "a continuation's pattern can only be a name or `_`")
                .with_hint("to give its type, annotate it where it is used"));
        }
        let Some(continuation) = continuation else {
            return Err(Diagnostic::error(
                self.since(start),
                "after the effect comes a comma, and a name for the continuation",
            )
            .with_hint(
                "write the effect, a comma and a name for the continuation, as in `| effect Ask n, k ->`",
            ));
        };
        Ok(self.node(start, PatternKind::Effect(effect.into(), continuation.into())))
    }

    fn alternatives(&mut self, first: Pattern) -> Parsed<Pattern> {
        self.joined(first, Token::Bar, Self::tuple_pattern, PatternKind::Or)
    }

    fn tuple_pattern(&mut self, first: Pattern) -> Parsed<Pattern> {
        self.joined(first, Token::Comma, Self::cons_pattern, PatternKind::Tuple)
    }

    fn cons_pattern(&mut self, first: Pattern) -> Parsed<Pattern> {
        let cons = |mut heads: Vec<Pattern>| {
            let tail = heads.remove(heads.len() - 1);
            PatternKind::Cons(heads, Box::new(tail))
        };
        self.joined(first, Token::DoubleColon, |_, operand| Ok(operand), cons)
    }

    /// Operands with `separator` between them. `complete` extends an operand by the tighter operators.
    fn joined(
        &mut self,
        first: Pattern,
        separator: Token,
        complete: fn(&mut Self, Pattern) -> Parsed<Pattern>,
        form: fn(Vec<Pattern>) -> PatternKind,
    ) -> Parsed<Pattern> {
        let first = complete(self, first)?;
        if !self.at(separator) {
            return Ok(first);
        }
        let start = first.span;
        let operands = self.separated_from(first, separator, |parser| {
            let operand = parser.constructed_pattern()?;
            complete(parser, operand)
        })?;
        Ok(self.node(start, form(operands)))
    }

    fn constructed_pattern(&mut self) -> Parsed<Pattern> {
        let start = self.span();
        if self.eat(Token::Lazy) {
            let inner = Box::new(self.simple_pattern()?);
            return Ok(self.node(start, PatternKind::Lazy(inner)));
        }
        if self.eat(Token::Exception) {
            let inner = Box::new(self.nested(Self::constructed_pattern)?);
            return Ok(self.node(start, PatternKind::Exception(inner)));
        }
        let is_bare_constructor = self.at(Token::Upper) || self.at(Token::Backquote) || self.at_cons_name();
        let mut pattern = self.simple_pattern()?;
        // These are constructors too, and `_` stands for any number of arguments.
        if matches!(&pattern.kind, PatternKind::Constant(Constant::Boolean(_) | Constant::Unit))
            || matches!(&pattern.kind, PatternKind::List(items) if items.is_empty())
        {
            self.eat(Token::Underscore);
        }
        if let PatternKind::Construct(_, argument) = &mut pattern.kind
            && is_bare_constructor
            && (self.at_simple_pattern() || self.at(Token::Lazy))
        {
            *argument = Some(Box::new(match self.peek() {
                Token::Upper | Token::Backquote | Token::Lazy => self.nested(Self::constructed_pattern)?,
                Token::LeftParenthesis if self.peek_at(1) == Token::Type => self.existential_pattern()?,
                _ if self.at_cons_name() => self.nested(Self::constructed_pattern)?,
                _ => self.simple_pattern()?,
            }));
            pattern.span = self.since(start);
        }
        Ok(pattern)
    }

    /// `(type a b) p`
    fn existential_pattern(&mut self) -> Parsed<Pattern> {
        let (opener, names) = (self.advance(), self.abstract_type_names()?);
        self.close(opener, Token::RightParenthesis)?;
        let inner = self.simple_pattern()?;
        Ok(self.node(opener, PatternKind::Existential(names, inner.into())))
    }

    /// Whether the pattern just taken has no operator outside brackets.
    pub(super) fn is_simple(&self, pattern: &Pattern) -> bool {
        let last_part = match &pattern.kind {
            PatternKind::Tuple(parts) | PatternKind::Or(parts) => parts.last().map(|last| last.span),
            PatternKind::Cons(_, last) | PatternKind::Construct(_, Some(last)) => Some(last.span),
            PatternKind::Lazy(last) | PatternKind::Exception(last) => Some(last.span),
            PatternKind::Alias(_, name) => Some(name.span),
            _ => None,
        };
        last_part.is_none_or(|last| last.end < pattern.span.end)
    }

    pub(super) fn at_simple_pattern(&self) -> bool {
        use Token::*;
        match self.peek() {
            Lower | Upper | Underscore | LeftParenthesis | LeftBracket | LeftArray | LeftBrace => true,
            Minus | Plus => matches!(self.peek_at(1), Integer | Float),
            Backquote | Extension => true,
            Hash => !self.starts_line(self.next),
            token => is_constant(token),
        }
    }

    pub(super) fn simple_pattern(&mut self) -> Parsed<Pattern> {
        let start = self.span();
        let kind = match self.peek() {
            Token::Lower => PatternKind::Variable(self.identifier().name),
            Token::Underscore => {
                self.advance();
                PatternKind::Any
            }
            _ if self.at_operator_name() => PatternKind::Variable(self.operator_name()?.name),
            _ if self.at(Token::Upper) || self.at_cons_name() => self.qualified_pattern()?,
            Token::LeftParenthesis | Token::LeftBracket | Token::LeftArray | Token::LeftBrace => {
                self.nested(Self::bracketed_pattern)?
            }
            token if is_constant(token) || token == Token::Minus || token == Token::Plus => {
                self.constant_pattern()?
            }
            Token::Backquote => PatternKind::Construct(self.tag()?.into(), None),
            _ if self.eat(Token::Hash) => PatternKind::Tags(self.lower_path("a type's name")?),
            _ => return Err(self.misnamed("a pattern", Token::Lower)),
        };
        Ok(self.node(start, kind))
    }

    fn constant_pattern(&mut self) -> Parsed<PatternKind> {
        let start = self.span();
        let negated = !self.eat(Token::Plus) && self.eat(Token::Minus);
        let first = self.constant(negated)?;
        // `1..5` reads as `1.` and `.5`.
        let is_squeezed = self.at(Token::Dot) && matches!(first, Constant::Float(_));
        if !is_squeezed && !self.eat(Token::DoubleDot) {
            return Ok(PatternKind::Constant(first));
        }
        if let Constant::Character(first) = first
            && let Constant::Character(last) = self.constant(false)?
        {
            return Ok(PatternKind::Range(first, last));
        }
        Err(Diagnostic::error(self.since(start), "a range in a pattern must be of characters")
            .with_hint("for numbers, use a guard: `n when 1 <= n && n <= 5`"))
    }

    fn qualified_pattern(&mut self) -> Parsed<PatternKind> {
        let modules = self.qualifiers();
        Ok(match self.peek() {
            Token::Upper => PatternKind::Construct(Path { modules, last: self.identifier() }, None),
            _ if self.at_cons_name() => {
                PatternKind::Construct(Path { modules, last: self.operator_name()? }, None)
            }
            Token::LeftParenthesis | Token::LeftBracket | Token::LeftArray | Token::LeftBrace
                if let Some(module) = opened_module(modules.clone()) =>
            {
                PatternKind::Open(module, Box::new(self.simple_pattern()?))
            }
            _ => {
                return Err(self
                    .expected("a constructor")
                    .with_note("a pattern cannot hold a module's value; compare with it in a `when` guard"));
            }
        })
    }

    fn bracketed_pattern(&mut self) -> Parsed<PatternKind> {
        let (bracket, opener) = (self.peek(), self.advance());
        match bracket {
            Token::LeftBracket => {
                self.listed(opener, Token::RightBracket, Self::pattern).map(PatternKind::List)
            }
            Token::LeftArray => self.listed(opener, Token::RightArray, Self::pattern).map(PatternKind::Array),
            Token::LeftBrace => self.record_pattern(opener),
            _ if self.eat(Token::RightParenthesis) => Ok(PatternKind::Constant(Constant::Unit)),
            _ if self.at(Token::Module) && matches!(self.peek_at(1), Token::Upper | Token::Underscore) => {
                let name = self.module_name()?;
                let module = self.node(opener, PatternKind::Unpack(name));
                let package = self.eat(Token::Colon).then(|| self.package_type()).transpose()?;
                self.close(opener, Token::RightParenthesis)?;
                Ok(annotated_pattern(module, package.map(Box::new)).into_kind())
            }
            _ => {
                let inside = annotated_pattern(self.pattern()?, self.type_after(Token::Colon)?);
                self.close(opener, Token::RightParenthesis)?;
                Ok(inside.into_kind())
            }
        }
    }

    fn record_pattern(&mut self, opener: Span) -> Parsed<PatternKind> {
        let (mut fields, mut open) = (vec![], false);
        loop {
            let name = self.lower_path("a field's name")?;
            let ty = self.type_after(Token::Colon)?;
            let pattern =
                if self.eat(Token::Equal) { self.pattern()? } else { variable_pattern(name.last.clone()) };
            fields.push((name, annotated_pattern(pattern, ty)));
            if !self.eat(Token::Semicolon) || self.at(Token::RightBrace) {
                break;
            }
            if self.eat(Token::Underscore) {
                open = true;
                self.eat(Token::Semicolon);
                break;
            }
        }
        self.close(opener, Token::RightBrace)?;
        Ok(PatternKind::Record { fields, open })
    }
}

/// The pattern that binds a name, or none if it is `_`.
pub(super) fn variable_pattern(name: Identifier) -> Pattern {
    Pattern::new(
        if &*name.name == "_" { PatternKind::Any } else { PatternKind::Variable(name.name) },
        name.span,
    )
}

pub(super) fn annotated_pattern(pattern: Pattern, ty: Option<Box<Type>>) -> Pattern {
    let Some(ty) = ty else { return pattern };
    let span = pattern.span.to(ty.span);
    Pattern::new(PatternKind::Annotated(Box::new(pattern), ty), span)
}
