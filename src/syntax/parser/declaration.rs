//! Declarations of types, exceptions and primitives, which structures and signatures share.

use super::{Parsed, Parser, Token};
use crate::source::Diagnostic;
use crate::syntax::tree::{
    Constant, ConstructorArguments, ConstructorDeclaration, ExceptionDeclaration, External, FieldDeclaration,
    Identifier, TypeDeclaration, TypeDeclarations, TypeDefinition, TypeParameter, Variance,
};

impl Parser<'_> {
    pub(super) fn type_declarations(&mut self) -> Parsed<TypeDeclarations> {
        self.advance();
        let recursive = !self.eat(Token::Nonrec);
        if self.at(Token::Rec) {
            return Err(self.expected_because("a type's name", "a type is recursive without `rec`"));
        }
        Ok(TypeDeclarations { recursive, declarations: self.separated(Token::And, Self::type_declaration)? })
    }

    fn type_declaration(&mut self) -> Parsed<TypeDeclaration> {
        let parameters = self.type_parameters()?;
        let path = self.lower_path("a type's name")?;
        if self.text() == "+=" || !path.modules.is_empty() {
            return Err(Diagnostic::unsupported(self.span(), "extensible variants"));
        }
        let definition = TypeDefinition::Abstract;
        let mut declaration =
            TypeDeclaration { name: path.last, parameters, manifest: None, private: false, definition };
        if self.eat(Token::Equal) {
            declaration.private = self.eat(Token::Private);
            if !self.at_type_definition() {
                declaration.manifest = Some(self.ty()?);
            }
            if declaration.manifest.is_none() || self.eat(Token::Equal) {
                declaration.private |= self.eat(Token::Private);
                declaration.definition = self.type_definition()?;
            }
        }
        let hint = match self.peek() {
            Token::Constraint => {
                return Err(Diagnostic::unsupported(self.span(), "constraints on type parameters"));
            }
            Token::ColonEqual => {
                return Err(Diagnostic::unsupported(self.span(), "local type substitutions"));
            }
            Token::Bar | Token::Of if declaration.definition == TypeDefinition::Abstract => {
                "a constructor's name starts with a capital letter: `type t = Leaf | Node of t * t`"
            }
            Token::Quote => "a type's parameter comes before its name: `type 'a tree`",
            Token::In => "a type is declared at the top level, without `in`",
            _ => return Ok(declaration),
        };
        Err(self.expected_because("the end of this type's declaration", hint))
    }

    pub(super) fn type_parameters(&mut self) -> Parsed<Vec<TypeParameter>> {
        match self.peek() {
            Token::Quote | Token::Underscore | Token::Plus | Token::Minus | Token::Prefix => {
                Ok(vec![self.type_parameter()?])
            }
            _ if matches!(self.text(), "!" | "+!" | "-!") => Ok(vec![self.type_parameter()?]),
            Token::LeftParenthesis => {
                let opener = self.advance();
                let parameters = self.separated(Token::Comma, Self::type_parameter)?;
                self.close(opener, Token::RightParenthesis)?;
                Ok(parameters)
            }
            _ => Ok(vec![]),
        }
    }

    fn type_parameter(&mut self) -> Parsed<TypeParameter> {
        let variance = match self.text() {
            "+" | "+!" | "!+" => Some(Variance::Covariant),
            "-" | "-!" | "!-" => Some(Variance::Contravariant),
            _ => None,
        };
        // `!` promises injectivity, which matters only to GADTs.
        if variance.is_some() || self.text() == "!" {
            self.advance();
        }
        let name = if self.at(Token::Underscore) { self.identifier() } else { self.type_variable()? };
        Ok(TypeParameter { name, variance })
    }

    /// Whether constructors or fields come next, and not a type expression.
    fn at_type_definition(&self) -> bool {
        use Token::*;
        match (self.peek(), self.peek_at(1)) {
            (Upper, Dot) => false,
            (Upper, LeftParenthesis) => self.peek_at(2) != Upper,
            (Upper | Bar | LeftBrace | DoubleDot | True | False, _) => true,
            (LeftBracket, RightBracket) | (LeftParenthesis, RightParenthesis | DoubleColon) => true,
            _ => false,
        }
    }

    fn type_definition(&mut self) -> Parsed<TypeDefinition> {
        match self.peek() {
            Token::LeftBrace => Ok(TypeDefinition::Record(self.field_declarations()?)),
            Token::DoubleDot => Err(Diagnostic::unsupported(self.span(), "extensible variants")),
            _ if self.eat(Token::Bar) && !self.at_type_definition() && !self.at(Token::Lower) => {
                Ok(TypeDefinition::Variant(vec![]))
            }
            _ => Ok(TypeDefinition::Variant(self.separated(Token::Bar, Self::constructor_declaration)?)),
        }
    }

    fn constructor_name(&mut self) -> Parsed<Identifier> {
        let name = match (self.peek(), self.peek_at(1)) {
            (Token::True | Token::False, _) => return Ok(self.identifier()),
            (Token::LeftBracket, Token::RightBracket) => "[]",
            (Token::LeftParenthesis, Token::RightParenthesis) => "()",
            _ if self.at_cons_name() => return Ok(self.operator_name()),
            _ => return self.upper("a constructor's name"),
        };
        Ok(Identifier { name: name.into(), span: self.advance().to(self.advance()) })
    }

    fn constructor_declaration(&mut self) -> Parsed<ConstructorDeclaration> {
        let name = self.constructor_name()?;
        let arguments = match self.eat(Token::Of) {
            true if self.at(Token::LeftBrace) => ConstructorArguments::Record(self.field_declarations()?),
            true => ConstructorArguments::Positional(self.separated(Token::Star, Self::applied_type)?),
            false => ConstructorArguments::Positional(vec![]),
        };
        let hint = match self.peek() {
            Token::Colon => {
                let error = Diagnostic::unsupported(self.since(name.span).to(self.span()), "GADTs");
                return Err(
                    error.with_note(format!("an ordinary constructor is declared `{} of int`", name.name))
                );
            }
            Token::Arrow => "a function's type needs parentheses here: `of (int -> int)`",
            Token::Comma => "`*` separates a constructor's arguments, and `|` separates constructors",
            Token::Upper => "`|` separates constructors",
            Token::Lower | Token::Quote | Token::LeftParenthesis | Token::LeftBrace
                if !self.starts_line(self.next) =>
            {
                "a constructor's arguments follow `of`, with `*` between them: `Node of int * int`"
            }
            _ => return Ok(ConstructorDeclaration { name, arguments }),
        };
        Err(self.expected_because("the end of this constructor's declaration", hint))
    }

    fn field_declarations(&mut self) -> Parsed<Vec<FieldDeclaration>> {
        let opener = self.advance();
        if self.at(Token::RightBrace) {
            return Err(self.expected("a field's name"));
        }
        self.listed(opener, Token::RightBrace, |parser| {
            let mutable = parser.eat(Token::Mutable);
            let name = parser.lower("a field's name")?;
            parser.expect(Token::Colon)?;
            Ok(FieldDeclaration { name, mutable, ty: parser.polymorphic_type()? })
        })
    }

    pub(super) fn exception_declaration(&mut self) -> Parsed<ExceptionDeclaration> {
        self.advance();
        if self.at(Token::Upper) && self.peek_at(1) == Token::Equal {
            let name = self.identifier();
            self.advance();
            return Ok(ExceptionDeclaration::Alias(name, self.upper_path("an exception's name")?));
        }
        Ok(ExceptionDeclaration::New(self.constructor_declaration()?))
    }

    pub(super) fn external(&mut self) -> Parsed<External> {
        self.advance();
        let name = self.value_name()?;
        self.expect(Token::Colon)?;
        let ty = self.polymorphic_type()?;
        self.expect(Token::Equal)?;
        let primitive = match self.at(Token::String).then(|| self.constant(false)).transpose()? {
            Some(Constant::String(primitive)) => String::from_utf8_lossy(&primitive).into(),
            _ => return Err(self.expected("the primitive's name, as a string")),
        };
        // Further strings are for the native-code compiler.
        while self.eat(Token::String) {}
        Ok(External { name, ty, primitive })
    }
}
