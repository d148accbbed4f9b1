//! The wording of type errors, and hints for the mistakes that most often cause them.

use super::expressions::application::{Head, Operand};
use super::expressions::expression::{Expected, Reason};
use super::names::scope::Namespace;
use super::types::equation::{Equation, Unknown};
use super::types::graph::{MAX_TYPE_SIZE, Shape, Ty};
use super::types::print::TypePrinter;
use super::types::unify::Conflict;
use super::{Checked, Elaborator};
use crate::source::{Diagnostic, Span};
use crate::syntax::tree::{Constant, Expression, ExpressionKind, Indexed, Label, Path};
use crate::term::DataId;

/// A type in a message is cut to about this many bytes.
const SHOWN_LENGTH: usize = 400;

pub(super) fn count(number: usize, noun: &str) -> String {
    match number {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{number} {noun}s"),
    }
}

pub(super) fn type_too_large(span: Span) -> Diagnostic {
    Diagnostic::error(span, "the types here are too large")
        .with_note(format!("written out, a type can have at most {MAX_TYPE_SIZE} parts"))
}

pub(super) fn modules_too_large(span: Span) -> Diagnostic {
    Diagnostic::error(span, "the modules here are too large")
        .with_note("each use of a functor, a module type or `#use` makes a copy, and these copies multiply")
}

/// What to write for a name that belongs to another language.
pub(super) fn foreign_name(namespace: Namespace, name: &str) -> Option<&'static str> {
    Some(match (namespace, name) {
        (Namespace::Value, "return") => "there is no `return`: a function's result is the value of its body",
        (Namespace::Value, "print" | "println" | "puts") => {
            "use `print_string`, `print_int`, `print_endline` or `Printf.printf`"
        }
        (Namespace::Value, "null" | "nil") => "the empty list is `[]`, and a missing value is `None`",
        (Namespace::Value, "len" | "size") => "use `List.length`, `String.length` or `Array.length`",
        (Namespace::Value, "break" | "continue") => {
            "a loop cannot be left early; use recursion, or raise `Exit`"
        }
        (Namespace::Value, "elif" | "elsif" | "elseif") => "write `else if`",
        (Namespace::Value, "%") => "the remainder is `mod`",
        (Namespace::Value, "++") => {
            "lists are joined by `@` and strings by `^`; `incr r` adds one to a reference"
        }
        (Namespace::Value, "+=" | "-=" | "*=") => "to change a reference, write `r := !r + 1`",
        (Namespace::Value, "/=" | "=/=" | "!==") => "`<>` says that two values differ",
        (Namespace::Value, "===") => "`=` says that two values are equal",
        (Namespace::Value, "=>") => "write `>=` to compare, or `->` in a function or a case",
        (Namespace::Value, "=<") => "write `<=`",
        (Namespace::Value, "<." | ">." | "=." | "<=." | ">=.") => {
            "comparisons need no dot: they work on floats as they are"
        }
        (Namespace::Constructor, "True" | "False") => "the booleans are `true` and `false`, in lower case",
        (Namespace::Constructor, "Nothing" | "Just") => "an option is `None` or `Some x`",
        (Namespace::Type, "integer") => "write `int`",
        (Namespace::Type, "boolean") => "write `bool`",
        (Namespace::Type, "double" | "real") => "write `float`",
        (Namespace::Type, "str") => "write `string`",
        (Namespace::Type, "void") => "write `unit`",
        (Namespace::Type, "a" | "b") => "a type variable begins with a quote, as in `'a`",
        _ => return None,
    })
}

impl Elaborator {
    pub(super) fn expect(&mut self, found: Ty, expected: Expected, span: Span) -> Checked<()> {
        self.graph
            .unify(found, expected.ty)
            .map_err(|conflict| self.mismatch(conflict, found, expected, span))
    }

    pub(super) fn expect_pattern(&mut self, found: Ty, expected: Ty, span: Span) -> Checked<()> {
        self.graph
            .unify(found, expected)
            .map_err(|conflict| self.pattern_mismatch(conflict, found, expected, span))
    }

    pub(super) fn pattern_mismatch(
        &self,
        conflict: Conflict,
        found: Ty,
        expected: Ty,
        span: Span,
    ) -> Diagnostic {
        let mut error = self.conflict(conflict, found, expected, span);
        if let Conflict::Clash { .. } = conflict {
            error.message = "this pattern cannot match a value of the expected type".into();
        }
        error
    }

    fn printer(&self, types: &[Ty]) -> TypePrinter<'_> {
        TypePrinter::for_message(self, types, SHOWN_LENGTH)
    }

    pub(super) fn show(&self, ty: Ty) -> String {
        self.printer(&[ty]).text(ty)
    }

    /// Adds a label at `span`, unless that is in the library, whose text is no help to the user.
    pub(super) fn pointing_at(&self, error: Diagnostic, span: Span, label: impl Into<String>) -> Diagnostic {
        if span == Span::NOWHERE || self.sources.is_library(span) {
            error
        } else {
            error.with_related(span, label)
        }
    }

    fn conflict(&self, conflict: Conflict, found: Ty, expected: Ty, span: Span) -> Diagnostic {
        let error = self.plain_conflict(conflict, found, expected, span);
        let error = self.equations_note().into_iter().fold(error, Diagnostic::with_note);
        let Some(pattern) = self.context.bracketed_cons else { return error };
        error.with_related(pattern, "this matches a list of one list; `x :: rest` needs no brackets")
    }

    /// What the patterns of GADTs around the code at hand have taught.
    fn equations_note(&self) -> Option<String> {
        let texts = self.graph.equations.all().iter().filter_map(|equation| {
            let Equation::Is(subject, meaning, _) = *equation else { return None };
            let subject = match subject {
                Unknown::Rigid(node) => self.show(node),
                Unknown::Declared(id) => self.graph[id].path.to_string(),
            };
            Some(format!("`{subject} = {}`", self.show(meaning)))
        });
        let texts: Vec<_> = texts.take(8).collect();
        (!texts.is_empty()).then(|| format!("in this case, {}", texts.join(" and ")))
    }

    fn plain_conflict(&self, conflict: Conflict, found: Ty, expected: Ty, span: Span) -> Diagnostic {
        let mut printer = self.printer(&[expected, found]);
        let whole = (printer.text(expected), printer.text(found));
        let error = |message: &str| {
            Diagnostic::error(span, message)
                .with_label(format!("expected `{}`, found `{}`", whole.0, whole.1))
        };
        match conflict {
            Conflict::TooLarge => type_too_large(span),
            Conflict::Ambiguous => error("this type is ambiguous outside its case")
                .with_hint("say which of the two is meant, with an annotation outside the `match`"),
            Conflict::Occurs { variable, within } => error("this would need a type that contains itself")
                .with_note(format!(
                    "`{}` would have to be `{}`",
                    printer.text(variable),
                    printer.text(within)
                )),
            Conflict::Escape(local) if let Shape::Named(..) = self.graph.shape(local) => error(&format!(
                "the type `{}` would escape its scope",
                printer.text(local)
            ))
            .with_hint(
                "something older than this type needs it; declare the type earlier, outside this expression",
            ),
            Conflict::Escape(answer) if printer.text(answer).starts_with("$answer") => {
                error("the type of this effect's answer would escape its case")
                    .with_note("`$answer` is what `perform` returns; only this case knows which type that is")
                    .with_hint("annotate what comes from outside the case, as in `let state : int ref = ...`")
            }
            Conflict::Escape(hidden) if printer.text(hidden).starts_with('$') => {
                error(&format!("the type `{}` would escape its scope", printer.text(hidden)))
                    .with_note("a pattern hides this type, so only the code of its own case can have it")
                    .with_hint(
                        "to match on a GADT, annotate the function, as in `let f : type a. a t -> a = ...`",
                    )
            }
            Conflict::Escape(rigid) => error("this is less general than its annotation").with_note(format!(
                "`{}` stands for any type, so nothing outside its definition can have it",
                printer.text(rigid)
            )),
            Conflict::Clash { found, expected } if self.is_package(found) && self.is_package(expected) => {
                error("mismatched types")
                    .with_note(
                        "two signatures give one type only if they say the same before any `with type`",
                    )
                    .with_hint("open the module and pack it again: `(module (val m) : S)`")
            }
            Conflict::Clash { found, expected } => {
                let inner = (printer.text(expected), printer.text(found));
                let error = error("mismatched types");
                if inner.0 == inner.1 || inner.0.contains('/') || inner.1.contains('/') {
                    error.with_note("two different types have this name: it was defined again")
                } else if let Some(note) =
                    [found, expected].into_iter().find_map(|ty| self.opacity(ty, &mut printer))
                {
                    error.with_note(note)
                } else if inner != whole {
                    error.with_note(format!("`{}` is not `{}`", inner.1, inner.0))
                } else {
                    error
                }
            }
        }
    }

    fn is_package(&self, ty: Ty) -> bool {
        matches!(self.graph.shape(ty), Shape::Named(id, _) if self.packages.contains_key(id))
    }

    /// Why nothing can be assumed of `ty`, if that is so.
    fn opacity(&self, ty: Ty, printer: &mut TypePrinter) -> Option<String> {
        match self.graph.shape(ty) {
            _ if self.graph.equation_for(ty).is_some() => None,
            _ if self.is_package(ty) => None,
            Shape::Rigid(name) if name.starts_with('$') => {
                Some(format!("a pattern hides `{name}`, so it could be any type"))
            }
            Shape::Rigid(name) => {
                Some(format!("the annotation promises that this works whatever `{name}` is"))
            }
            Shape::Named(id, _)
                if *id > DataId::REFERENCE.into()
                    && self.graph[*id].is_abstract()
                    && self.graph[*id].manifest.is_none() =>
            {
                Some(format!(
                    "`{}` is abstract: only the functions of its signature can make or use one",
                    printer.text(ty)
                ))
            }
            _ => None,
        }
    }

    /// A case that stands further left than the first of its `match` was meant for an outer one.
    pub(super) fn explain_case(&self, error: Diagnostic, first: Span, case: Span) -> Diagnostic {
        match [first, case].map(|span| self.sources.position(span)) {
            [Some(first), Some(case)] if case.line > first.line && case.column < first.column => error.with_hint(
                "an inner `match` takes all the cases after it; if this one belongs to an outer `match`, put the inner one in parentheses",
            ),
            _ => error,
        }
    }

    pub(super) fn mismatch(
        &mut self,
        conflict: Conflict,
        found: Ty,
        expected: Expected,
        span: Span,
    ) -> Diagnostic {
        let error = self.conflict(conflict, found, expected.ty, span);
        let wanted = self.show(expected.ty);
        let error = match expected.reason {
            Reason::None | Reason::Tail | Reason::TailItem | Reason::Indexed(_) => error,
            Reason::Part(what) => error.with_note(format!("{what} must have the type `{wanted}`")),
            Reason::NoElse => {
                error.with_hint("an `if` without `else` must have the type `unit`: add an `else` branch")
            }
            Reason::Annotation(place) => {
                self.pointing_at(error, place, "expected because of this annotation")
            }
            Reason::Argument(place) if self.text(place).len() < 40 => {
                self.pointing_at(error, place, format!("`{}` takes `{wanted}` here", self.text(place)))
            }
            Reason::Argument(_) => error,
            Reason::Field(place) => {
                self.pointing_at(error, place, format!("this field has the type `{wanted}`"))
            }
            Reason::Projection(place) => {
                self.pointing_at(error, place, format!("this is a field of `{wanted}`"))
            }
            Reason::Branch(place) => self
                .pointing_at(error, place, format!("this branch has the type `{wanted}`"))
                .with_note("all branches must have the same type"),
            Reason::Item(place) => self
                .pointing_at(error, place, format!("this item has the type `{wanted}`"))
                .with_note("all items must have the same type; a tuple or a variant can mix types"),
        };
        let hint = self.operator_hint(found, expected).or_else(|| self.type_hint(found, expected, span));
        hint.into_iter().fold(error, Diagnostic::with_hint)
    }

    /// The built-in type that `ty` is, if it is one.
    fn built_in_of(&mut self, ty: Ty) -> Option<DataId> {
        self.graph
            .head(ty)
            .filter(|&head| head <= DataId::REFERENCE.into() || head == DataId::CONTINUATION.into())
            .map(|head| DataId(head.0))
    }

    fn operator_hint(&mut self, found: Ty, expected: Expected) -> Option<String> {
        let (found, wanted) = (self.built_in_of(found), self.built_in_of(expected.ty));
        let operator = match (expected.reason, found) {
            (Reason::Argument(place), _) => self.text(place),
            (Reason::Indexed(Indexed::Array), Some(DataId::STRING)) => {
                return Some("a string is indexed as `s.[i]`".into());
            }
            (Reason::Indexed(Indexed::String), Some(DataId::STRING)) => {
                return Some("a string cannot be changed; `Bytes.of_string` makes a copy that can".into());
            }
            (Reason::Indexed(_), Some(DataId::ARRAY)) => {
                return Some("an array is indexed as `a.(i)`".into());
            }
            (Reason::Indexed(_), Some(DataId::LIST)) => {
                return Some("use `List.nth l i` on a list; an array is written `[| 1; 2 |]`".into());
            }
            (Reason::Tail, other) if other != Some(DataId::LIST) => {
                return Some(
                    "`::` puts an item before a list; to add `x` at the end of `l`, write `l @ [x]`".into(),
                );
            }
            (Reason::Tail | Reason::TailItem, _) if wanted == Some(DataId::LIST) => {
                return Some("`::` puts one item before a list of such items; `@` joins two lists".into());
            }
            _ => return None,
        };
        Some(match (operator, found) {
            ("+" | "-" | "*" | "/", Some(DataId::FLOAT)) => format!("`{operator}` is for integers; for floats write `{operator}.`"),
            ("+" | "@", Some(DataId::STRING)) => "strings are joined by `^`".into(),
            ("+" | "^", Some(DataId::LIST)) => "lists are joined by `@`".into(),
            ("mod", Some(DataId::FLOAT)) => "for floats use `Float.rem`".into(),
            ("^", Some(DataId::INT | DataId::FLOAT)) => {
                let conversion = if found == Some(DataId::INT) { "string_of_int" } else { "string_of_float" };
                format!("`^` joins strings, so convert the number with `{conversion}`; a power of floats is `x ** y`")
            }
            ("@", other) if other != Some(DataId::LIST) => "`@` joins two lists: write `[x]` for a list of one item".into(),
            ("!", Some(DataId::BOOL)) => "`!` reads a reference; negation is `not`".into(),
            ("!", Some(_)) => "`!` reads a reference, and this is not one".into(),
            (":=", Some(_)) if wanted == Some(DataId::REFERENCE) => {
                "only a reference can be changed by `:=`: define it as `let x = ref ...`; a field or an array item is changed by `<-`".into()
            }
            ("raise", Some(DataId::STRING)) => "to raise with a message, write `failwith \"...\"`".into(),
            _ => return None,
        })
    }

    fn type_hint(&mut self, found: Ty, expected: Expected, span: Span) -> Option<String> {
        let text = Some(self.text(span))
            .filter(|text| text.len() < 30 && !text.contains('\n'))
            .unwrap_or("...")
            .to_string();
        if let Some(hint) = self.function_hint(found, expected.ty) {
            return Some(hint);
        }
        let is_number = text.parse::<i64>().is_ok();
        Some(match (self.built_in_of(found), self.built_in_of(expected.ty)) {
            (own, wanted) if own == wanted => return None,
            (Some(DataId::INT), Some(DataId::FLOAT)) if is_number => {
                format!("write `{text}.` to make it a float")
            }
            (Some(DataId::INT), Some(DataId::FLOAT)) => "convert it with `float_of_int`".into(),
            (Some(DataId::FLOAT), Some(DataId::INT)) => "convert it with `int_of_float`".into(),
            (Some(DataId::INT), Some(DataId::STRING)) => "convert it with `string_of_int`".into(),
            (Some(DataId::FLOAT), Some(DataId::STRING)) => "convert it with `string_of_float`".into(),
            (Some(DataId::BOOL), Some(DataId::STRING)) => "convert it with `string_of_bool`".into(),
            (Some(DataId::STRING), Some(DataId::INT)) if !text.starts_with('"') => {
                "convert it with `int_of_string`".into()
            }
            (Some(DataId::CHAR), Some(DataId::INT)) => "convert it with `Char.code`".into(),
            (Some(DataId::CHAR), Some(DataId::STRING)) => {
                "a string has double quotes; `String.make 1 c` makes one of a character".into()
            }
            (Some(DataId::STRING), Some(DataId::CHAR)) => "a character has single quotes, as in `'a'`".into(),
            (Some(DataId::INT), Some(DataId::BOOL)) => {
                "a number is not a truth value: compare it, as in `n <> 0`".into()
            }
            (Some(DataId::LIST), Some(DataId::ARRAY)) => {
                "an array is written `[| 1; 2 |]`, or made by `Array.of_list`".into()
            }
            (Some(DataId::ARRAY), Some(DataId::LIST)) => "convert it with `Array.to_list`".into(),
            (Some(DataId::STRING), None) if self.is_format(expected.ty) => {
                "a format must be a literal: write `\"%s\"` before the string".into()
            }
            (Some(DataId::REFERENCE), _) => {
                format!("to read a reference, write `!{}`", if text.contains(' ') { "r" } else { &text })
            }
            (Some(_), Some(DataId::UNIT)) if expected.reason == Reason::None => {
                "`()` is expected here; to throw a result away, write `ignore (...)`".into()
            }
            (Some(DataId::OPTION), _) => {
                "an option may be `None`: take it apart with `match ... with Some x -> ... | None -> ...`"
                    .into()
            }
            (_, Some(DataId::OPTION)) if !matches!(expected.reason, Reason::Part(_)) => {
                "to make an option of it, put `Some` before it".into()
            }
            (Some(DataId::TUPLE), _)
                if matches!(expected.reason, Reason::Argument(_)) && text.starts_with('(') =>
            {
                "arguments are separated by spaces: write `f x y`, not `f (x, y)`".into()
            }
            (Some(DataId::TUPLE), _) if text.contains(',') => {
                "`,` makes a tuple; the items of a list are separated by `;`".into()
            }
            (_, Some(DataId::TUPLE)) if matches!(expected.reason, Reason::Argument(_)) => {
                "this function takes a tuple: write `f (x, y)`, not `f x y`".into()
            }
            _ => return None,
        })
    }

    /// The parameters of a function type, and its final result.
    fn spine(&mut self, mut ty: Ty) -> (Vec<(Label, Ty)>, Ty) {
        let mut parameters = vec![];
        while let Shape::Arrow(label, from, to) = self.graph.expanded_shape(ty) {
            parameters.push((label, from));
            ty = to;
        }
        (parameters, ty)
    }

    fn function_hint(&mut self, found: Ty, expected: Ty) -> Option<String> {
        let (own, wanted) = (self.spine(found).0, self.spine(expected).0);
        let (label, first) =
            own.first().filter(|_| wanted.is_empty() && !self.graph.is_variable(expected))?;
        Some(match label {
            Label::Labelled(name) => format!("this is a function that still needs its argument `~{name}`"),
            _ if self.built_in_of(*first) == Some(DataId::UNIT) => {
                "this is a function: to call it, give it `()`".into()
            }
            _ => format!("this is a function that still needs {}", count(own.len(), "argument")),
        })
    }

    /// Adds the hints that depend on how the ill-typed expression is written.
    pub(super) fn explain_expression(
        &mut self,
        mut error: Diagnostic,
        expression: &Expression,
        found: Ty,
        expected: Expected,
    ) -> Diagnostic {
        let [is_function, wants_function] = [found, expected.ty].map(|ty| !self.spine(ty).0.is_empty());
        let [is_unit, wants_unit] = [found, expected.ty].map(|ty| self.built_in_of(ty) == Some(DataId::UNIT));
        let hint = match (&expression.kind, expected.reason) {
            (ExpressionKind::Infix { operator, .. }, _) if &*operator.name == "=" && wants_unit => {
                "`=` compares; a reference is changed by `:=`, and a field or an array item by `<-`"
            }
            (ExpressionKind::Variable(_), Reason::Argument(place))
                if is_function && self.text(place) == "-" =>
            {
                "`f -1` subtracts; a negative argument needs parentheses: `f (-1)`"
            }
            (ExpressionKind::Variable(_), Reason::Argument(place))
                if is_function && self.text(place).starts_with(char::is_alphabetic) && !wants_function =>
            {
                "to pass the result of a call, put the call in parentheses: `f (g x)`"
            }
            (ExpressionKind::Apply(..), Reason::Argument(place))
                if is_unit && !self.text(place).starts_with(char::is_alphabetic) =>
            {
                "`f x + 1` means `(f x) + 1`: put the whole argument in parentheses, `f (x + 1)`"
            }
            _ => return error,
        };
        error.hints = vec![hint.into()];
        error
    }

    pub(super) fn explain_field(&mut self, mut error: Diagnostic, target: Ty, field: &Path) -> Diagnostic {
        let known = self.built_in_of(target);
        if let Some(DataId::LIST | DataId::STRING | DataId::ARRAY | DataId::TUPLE) = known {
            error.hints.clear();
        }
        let module = match known {
            Some(DataId::LIST) => "List",
            Some(DataId::STRING) => "String",
            Some(DataId::ARRAY) => "Array",
            Some(DataId::TUPLE) => {
                return error.with_hint("a tuple has no fields: use `fst`, `snd` or a pattern");
            }
            _ => return error,
        };
        error.with_hint(format!(
            "only a record has fields; a function comes before its argument, as in `{module}.{field} x`"
        ))
    }

    /// The function `head` has had `taken` arguments, and its `result` cannot take `extra`.
    pub(super) fn not_applicable(
        &mut self,
        head: &Head,
        taken: usize,
        extra: Operand,
        result: Ty,
    ) -> Diagnostic {
        let (parameters, ty) = (self.spine(head.ty).0, self.show(head.ty));
        let described = format!("this has the type `{ty}`");
        if parameters.is_empty() {
            let error = Diagnostic::error(head.span, "this is not a function, so it cannot be applied")
                .with_label(described);
            let hint = match (self.built_in_of(result), &extra.value.kind) {
                (Some(DataId::ARRAY), ExpressionKind::List(_)) => "an array is indexed as `a.(i)`",
                (Some(DataId::STRING), ExpressionKind::List(_)) => "a string is indexed as `s.[i]`",
                (Some(DataId::LIST), ExpressionKind::List(_)) => {
                    "use `List.nth l i` for an item, or `@` to join lists"
                }
                (Some(DataId::CONTINUATION), _) => {
                    "a continuation is resumed with `Effect.Deep.continue k v`"
                }
                (_, ExpressionKind::Constant(Constant::Unit)) => {
                    "it is already a value; a function of `()` is defined as `let f () = ...`"
                }
                _ => "an operator, a `;` or a `,` may be missing after it",
            };
            return error.with_related(extra.value.span, "this is read as its argument").with_hint(hint);
        }
        if let Label::Labelled(name) | Label::Optional(name) = extra.label {
            let labels = parameters.iter().filter_map(|(label, _)| match label {
                Label::Labelled(name) | Label::Optional(name) => Some(&**name),
                Label::Positional => None,
            });
            let error =
                Diagnostic::error(extra.value.span, format!("this function has no parameter `~{name}` left"));
            return error.with_related(head.span, described).with_suggestion(name, labels);
        }
        let error = Diagnostic::error(extra.value.span, "this function is given too many arguments")
            .with_label(format!("unexpected after {}", count(taken, "argument")))
            .with_related(head.span, described);
        let line = |span| self.sources.position(span).map(|position| position.line);
        let is_on_later_line = line(extra.value.span) > line(head.span);
        error.with_hint(match parameters.first().and_then(|&(_, first)| self.built_in_of(first)) {
            _ if is_on_later_line => "a `;` or an `in` may be missing at the end of the line before",
            Some(DataId::TUPLE) => "this function takes a tuple: write `f (x, y)`, not `f x y`",
            _ => "a call that is an argument needs parentheses, `f (g x)`; two statements need a `;` between them",
        })
    }

    pub(super) fn too_many_parameters(&mut self, whole: Expected, taken: usize, span: Span) -> Diagnostic {
        Diagnostic::error(span, "this function has too many parameters").with_label(format!(
            "expected `{}`, a function of {}",
            self.show(whole.ty),
            count(taken, "parameter")
        ))
    }
}
