//! Definitions, functions and their parameters.

use super::Printer;
use super::expression::Place;
use crate::syntax::Notation;
use crate::syntax::tree::{
    Binding, Bindings, Constant, Expression, ExpressionKind as Kind, Label, Parameter, Pattern, PatternKind,
    Type,
};

impl Printer {
    pub(super) fn bindings(&mut self, Bindings { recursive, bindings }: &Bindings) {
        let first = if *recursive { "let rec" } else { "let" };
        self.keyed_bindings(std::iter::once(first).chain(std::iter::repeat("and")).zip(bindings));
    }

    /// Each binding after its keyword.
    pub(super) fn keyed_bindings<'a>(&mut self, bindings: impl Iterator<Item = (&'a str, &'a Binding)>) {
        for (index, (keyword, binding)) in bindings.enumerate() {
            if index > 0 {
                self.line(0);
            }
            self.group(|printer| printer.binding(keyword, binding));
        }
    }

    fn binding(&mut self, keyword: &str, Binding { pattern, annotation, value }: &Binding) {
        self.texts([keyword, " "]);
        let (mut annotation, mut value) = (annotation.as_ref(), value);
        if annotation.is_some() || matches!(pattern.kind, PatternKind::Exception(_)) {
            self.simple_pattern(pattern);
        } else {
            self.pattern(pattern);
        }
        if let (PatternKind::Variable(_), None, Kind::Fun(parameters, body)) =
            (&pattern.kind, annotation, &value.kind)
            && self.style.notation != Notation::Ncl
        {
            self.text(" ");
            self.parameters(parameters);
            (annotation, value) = match &body.kind {
                Kind::Annotated(body, result) => (Some(&**result), &**body),
                _ => (None, &**body),
            };
        }
        self.annotation(annotation);
        self.text(" =");
        if let Kind::Function(cases) = &value.kind {
            self.text(" function");
            return self.cases(cases, 2, Place::ALONE);
        }
        self.line(2);
        self.expression(value, Place::ALONE);
    }

    pub(super) fn annotation(&mut self, ty: Option<&Type>) {
        if let Some(ty) = ty {
            self.text(" : ");
            self.ty(ty);
        }
    }

    pub(super) fn fun(&mut self, parameters: &[Parameter], body: &Expression, last: Place) {
        let is_lambda = self.style.notation == Notation::Ncl && parameters.iter().all(is_plain);
        if is_lambda {
            self.symbol("λ", "\\")
        } else {
            self.text("fun ")
        }
        self.parameters(parameters);
        self.text(if is_lambda { "." } else { " ->" });
        self.line(2);
        self.expression(body, last);
    }

    fn parameters(&mut self, parameters: &[Parameter]) {
        self.bracketed(["", "", ""], parameters, |printer, parameter, _| match parameter {
            Parameter::Type(name) => printer.texts(["(type ", &name.name, ")"]),
            Parameter::Value { label, pattern, default } => match label {
                Label::Positional => printer.simple_pattern(pattern),
                Label::Labelled(name) => printer.labelled_parameter("~", name, pattern, None),
                Label::Optional(name) => printer.labelled_parameter("?", name, pattern, default.as_deref()),
            },
        });
    }

    fn labelled_parameter(
        &mut self,
        sigil: &str,
        label: &str,
        whole: &Pattern,
        default: Option<&Expression>,
    ) {
        let (pattern, ty) = split_annotation(whole);
        let is_pun = matches!(&pattern.kind, PatternKind::Variable(name) if **name == *label);
        self.text(sigil);
        if !is_pun {
            self.texts([label, ":"]);
            if sigil == "~" {
                return self.simple_pattern(whole);
            }
        }
        self.parenthesized_if(!is_pun || ty.is_some() || default.is_some(), |printer| {
            printer.pattern(pattern);
            printer.annotation(ty);
            if let Some(default) = default {
                printer.text(" = ");
                printer.expression(default, Place::ALONE);
            }
        });
    }
}

pub(super) fn split_annotation(pattern: &Pattern) -> (&Pattern, Option<&Type>) {
    match &pattern.kind {
        PatternKind::Annotated(pattern, ty) => (pattern, Some(ty)),
        _ => (pattern, None),
    }
}

/// Whether the dot of `λx.` can follow it.
fn is_plain(parameter: &Parameter) -> bool {
    use PatternKind::{Annotated, Any, Tuple, Variable};
    let Parameter::Value { label: Label::Positional, pattern, .. } = parameter else { return false };
    matches!(
        pattern.kind,
        Any | Variable(_) | Annotated(..) | Tuple(_) | PatternKind::Constant(Constant::Unit)
    )
}
