//! MinML, TFun and System F. MinML is written in its infix spelling, TFun without `Num`, `Var` and
//! `Prim`, and System F with a `return` at the end of every statement.

use super::Printer;
use super::binding::split_annotation;
use super::expression::{Place, unmarked};
use crate::source::deep;
use crate::syntax::Notation;
use crate::syntax::notation::{TFUN_CONSTRUCTORS, TFUN_PRIMITIVES};
use crate::syntax::precedence::Level;
use crate::syntax::tree::{
    Argument, Binding, Bindings, Builtin, Constant, Expression, ExpressionKind as Kind, Identifier, Item,
    ItemKind, Label, Parameter, Path, Pattern, PatternKind, Type,
};

/// The forms that the three notations have between them.
enum Form<'a> {
    Integer(i64),
    Variable(&'a str),
    Operation(Builtin, &'a [Expression]),
    Primitive(Builtin),
    Pair(&'a Expression, &'a Expression),
    Apply(&'a Expression, &'a [Argument]),
    If(&'a Expression, &'a Expression, &'a Expression),
    Let(&'a str, Option<&'a Type>, &'a Expression, &'a Expression),
    Function(Function<'a>),
    TypeFunction(&'a Identifier, &'a Expression),
    TypeApply(&'a Expression, &'a Type),
}

struct Function<'a> {
    name: Option<&'a str>,
    parameter: &'a str,
    parameter_type: Option<&'a Type>,
    result_type: Option<&'a Type>,
    body: &'a Expression,
}

impl<'a> Form<'a> {
    /// The form of `notation` that `kind` is, if any.
    fn of(kind: &'a Kind, notation: Notation) -> Option<Form<'a>> {
        use Notation::{MinMl, SystemF, TFun};
        Some(match (kind, notation) {
            (_, Notation::OCaml | Notation::Ncl) => return None,
            (Kind::Constant(Constant::Integer(number)), _) => Form::Integer(*number),
            (Kind::Variable(path), _) => Form::Variable(path.unqualified()?),
            (Kind::Builtin(operator, operands), _) if has_operation(notation, *operator) => {
                Form::Operation(*operator, operands)
            }
            (Kind::Primitive(primitive), TFun) => Form::Primitive(*primitive),
            (Kind::Tuple(items), TFun) if let [first, second] = &items[..] => Form::Pair(first, second),
            (Kind::Apply(function, arguments), _) => Form::Apply(function, arguments),
            (Kind::If { condition, yes, no }, MinMl | TFun) => Form::If(condition, yes, no.as_deref()?),
            (Kind::Let(Bindings { recursive, bindings }, body), _)
                if let [binding] = &bindings[..]
                    && (!recursive || matches!(unmarked(&binding.value).kind, Kind::Recursive(_))) =>
            {
                Form::Let(binder(&binding.pattern)?, binding.annotation.as_ref(), &binding.value, body)
            }
            (Kind::Fun(parameters, body), _)
                if let [Parameter::Value { label: Label::Positional, pattern, .. }] = &parameters[..] =>
            {
                let (pattern, parameter_type) = split_annotation(pattern);
                Form::Function(Function {
                    name: None,
                    parameter: binder(pattern)?,
                    parameter_type,
                    result_type: None,
                    body,
                })
            }
            (Kind::Recursive(function), MinMl | TFun) => Form::Function(Function {
                name: Some(&function.name.name),
                parameter: &function.parameter.name,
                parameter_type: function.parameter_type.as_ref(),
                result_type: function.result_type.as_ref(),
                body: &function.body,
            }),
            (Kind::TypeFunction(parameter, body), SystemF) => Form::TypeFunction(parameter, body),
            (Kind::TypeApply(function, argument), SystemF) => Form::TypeApply(function, argument),
            _ => return None,
        })
    }

    fn level(&self, notation: Notation) -> Level {
        match (self, notation) {
            (Form::Operation(operator, _), Notation::MinMl) => {
                Level::of_operator(operator.name()).unwrap_or(Level::Negation)
            }
            (Form::Let(..), Notation::SystemF) => Level::Sequence,
            (Form::Function(_) | Form::TypeFunction(..), Notation::SystemF) => Level::Assignment,
            _ => Level::Atom,
        }
    }
}

fn has_operation(notation: Notation, operator: Builtin) -> bool {
    match notation {
        Notation::MinMl => operator.is_binary() || operator == Builtin::Negate,
        Notation::TFun => operator.is_binary() || matches!(operator, Builtin::First | Builtin::Second),
        _ => operator.is_in_system_f(),
    }
}

fn binder(pattern: &Pattern) -> Option<&str> {
    match &pattern.kind {
        PatternKind::Variable(name) => Some(name),
        PatternKind::Any => Some("_"),
        _ => None,
    }
}

impl Printer {
    /// Writes an expression that is a form of the paper's notation, and says whether it was.
    /// In System F, [`Level::Sequence`] is the place of a statement.
    pub(super) fn paper_expression(&mut self, expression: &Expression, loosest: Level) -> bool {
        let notation = self.style.notation;
        let Some(form) = Form::of(&unmarked(expression).kind, notation) else { return false };
        self.enclosed(expression, form.level(notation) < loosest, |printer, _| match notation {
            Notation::MinMl => printer.minml(form),
            Notation::TFun => printer.tfun(form),
            _ => printer.system_f(form),
        });
        true
    }

    fn at_level(&mut self, expression: &Expression, level: Level) {
        self.expression(expression, Place::ALONE.at(level));
    }

    /// `f (a) (b)`, with `opener` before each argument.
    fn call(&mut self, function: &Expression, opener: &str, arguments: &[Argument]) {
        self.at_level(function, Level::Application);
        for argument in arguments {
            self.text(opener);
            self.at_level(&argument.value, Level::Sequence);
            self.text(")");
        }
    }

    /// `let x : t = value in`, and the space after it.
    fn let_head(&mut self, name: &str, ty: Option<&Type>, value: &Expression) {
        self.group(|printer| {
            printer.texts(["let ", name]);
            printer.annotation(ty);
            printer.text(" =");
            printer.line(2);
            printer.at_level(value, Level::Sequence);
            printer.text(" in");
        });
        self.line(0);
    }

    fn minml(&mut self, form: Form) {
        match form {
            Form::Integer(number) => self.text(&number.to_string().replace('-', "~")),
            Form::Variable(name) => self.text(name),
            Form::Operation(operator, [left, right]) => {
                let level = Level::of_operator(operator.name()).unwrap_or(Level::Comparison);
                self.at_level(left, level);
                self.gap(0);
                self.texts([operator.name(), " "]);
                self.at_level(right, level.tighter());
            }
            Form::Operation(_, operands) => {
                // A `~` before a digit would be the sign of that number.
                self.bracketed(["~(", ",", ")"], operands, |printer, operand, _| {
                    printer.at_level(operand, Level::Sequence)
                });
            }
            Form::Apply(function, arguments) => self.call(function, " (", arguments),
            Form::If(condition, yes, no) => {
                self.between("if", condition, "then");
                self.gap(2);
                self.at_level(yes, Level::Sequence);
                self.line(0);
                self.text("else ");
                self.at_level(no, Level::Sequence);
                self.text(" fi");
            }
            Form::Let(name, ty, value, body) => {
                self.let_head(name, ty, value);
                self.at_level(body, Level::Sequence);
                self.text(" end");
            }
            Form::Function(Function { name, parameter, parameter_type, result_type, body }) => {
                self.texts(["fun ", name.unwrap_or("_"), " (", parameter]);
                self.annotation(parameter_type);
                self.text(")");
                self.annotation(result_type);
                self.text(" is");
                self.line(2);
                self.at_level(body, Level::Sequence);
                self.line(0);
                self.text("end");
            }
            Form::Primitive(_) | Form::Pair(..) | Form::TypeFunction(..) | Form::TypeApply(..) => {}
        }
    }

    fn tfun(&mut self, form: Form) {
        let is_reserved = |name| {
            TFUN_CONSTRUCTORS.iter().any(|row| row.0 == name)
                || TFUN_PRIMITIVES.iter().any(|row| row.0 == name)
        };
        match form {
            Form::Integer(number) => self.text(&number.to_string()),
            Form::Variable(name) if is_reserved(name) || name == "Int" => self.texts(["Var(", name, ")"]),
            Form::Variable(name) => self.text(name),
            Form::Primitive(primitive) => self.text(tfun_primitive(primitive)),
            Form::Operation(operator, [left, right]) => {
                self.texts(["App(", tfun_primitive(operator), ", Pair("]);
                self.tfun_arguments(&[left, right]);
                self.text(")");
            }
            Form::Operation(operator, operands) => {
                self.text(if operator == Builtin::First { "Fst(" } else { "Snd(" });
                self.tfun_arguments(&operands.iter().collect::<Vec<_>>());
            }
            Form::Pair(first, second) => {
                self.text("Pair(");
                self.tfun_arguments(&[first, second]);
            }
            Form::Apply(function, arguments) => {
                self.text(&"App(".repeat(arguments.len()));
                self.at_level(function, Level::Sequence);
                arguments.iter().for_each(|argument| self.tfun_last(&argument.value, 4));
            }
            Form::If(condition, yes, no) => {
                self.text("If(");
                self.tfun_arguments(&[condition, yes, no]);
            }
            Form::Let(name, _, value, body) => {
                self.texts(["Let(", name, ", "]);
                self.at_level(value, Level::Sequence);
                self.tfun_last(body, 2);
            }
            Form::Function(function) => self.tfun_function(function),
            Form::TypeFunction(..) | Form::TypeApply(..) => {}
        }
    }

    fn tfun_arguments(&mut self, arguments: &[&Expression]) {
        self.bracketed(["", ",", ")"], arguments, |printer, argument, _| {
            printer.at_level(argument, Level::Sequence)
        });
    }

    fn tfun_last(&mut self, argument: &Expression, indent: usize) {
        self.text(",");
        self.line(indent);
        self.at_level(argument, Level::Sequence);
        self.text(")");
    }

    fn tfun_function(&mut self, Function { name, parameter, parameter_type, result_type, body }: Function) {
        let types = match name {
            Some(_) => parameter_type.zip(result_type).map_or(vec![], |types| vec![types.0, types.1]),
            None => parameter_type.into_iter().collect(),
        };
        self.texts([if name.is_some() { "Rec(" } else { "Fun(" }, name.unwrap_or(parameter)]);
        for ty in types {
            self.text(", ");
            self.ty(ty);
        }
        if name.is_some() {
            self.texts([", ", parameter]);
        }
        self.tfun_last(body, 2);
    }

    fn system_f(&mut self, form: Form) {
        match form {
            Form::Integer(number) => self.text(&number.to_string()),
            // Bare, a variable called `succ` would be the operator.
            Form::Variable(name) if Builtin::named(name).is_some_and(Builtin::is_in_system_f) => {
                self.texts(["(", name, ")"])
            }
            Form::Variable(name) => self.text(name),
            Form::Operation(operator, operands) => {
                self.text(operator.name());
                self.bracketed(["(", ",", ")"], operands, |printer, operand, _| {
                    printer.at_level(operand, Level::Sequence)
                });
            }
            Form::Apply(function, arguments) => self.call(function, "(", arguments),
            Form::TypeApply(function, argument) => {
                self.at_level(function, Level::Application);
                self.type_argument(argument);
            }
            Form::Let(name, ty, value, body) => {
                self.let_head(name, ty, value);
                match Form::of(&body.kind, Notation::SystemF) {
                    Some(next @ Form::Let(..)) => deep(|| self.system_f(next)),
                    _ => self.statement(body),
                }
            }
            Form::Function(Function { parameter, parameter_type, body, .. }) => {
                self.symbol("λ", "\\");
                self.text(parameter);
                self.annotation(parameter_type);
                self.text(".");
                self.line(2);
                self.statement(body);
            }
            Form::TypeFunction(parameter, body) => {
                self.type_lambda(parameter);
                self.statement(body);
            }
            Form::Primitive(_) | Form::Pair(..) | Form::If(..) => {}
        }
    }

    pub(super) fn statement(&mut self, statement: &Expression) {
        self.text_if(!matches!(unmarked(statement).kind, Kind::Let(..)), "return ");
        self.at_level(statement, Level::Sequence);
    }

    /// `Λa.`, and the space after it.
    pub(super) fn type_lambda(&mut self, parameter: &Identifier) {
        self.symbol("Λ", "/\\");
        self.type_variable(&parameter.name);
        self.text(".");
        self.line(2);
    }

    pub(super) fn type_argument(&mut self, argument: &Type) {
        self.text("<");
        self.ty(argument);
        self.text(">");
    }
}

fn tfun_primitive(primitive: Builtin) -> &'static str {
    TFUN_PRIMITIVES.iter().find(|row| row.1 == primitive).map_or(primitive.name(), |row| row.0)
}

/// A paper's program is one expression, so definitions before it must be `let`s around it.
pub(super) fn as_one_expression(items: &[Item], notation: Notation) -> Option<Expression> {
    let (Item { kind: ItemKind::Expression(result), .. }, earlier) = items.split_last()? else { return None };
    if matches!(notation, Notation::OCaml | Notation::Ncl) {
        return None;
    }
    earlier.iter().try_rfold(result.clone(), |body, item| {
        let bindings = match &item.kind {
            ItemKind::Let(bindings) => bindings.clone(),
            ItemKind::Expression(value) => one_binding(false, PatternKind::Any, value.clone()),
            _ => return None,
        };
        Some(Kind::Let(bindings, Box::new(body)).into())
    })
}

fn one_binding(recursive: bool, pattern: PatternKind, value: Expression) -> Bindings {
    Bindings { recursive, bindings: vec![Binding { pattern: pattern.into(), annotation: None, value }] }
}

/// The OCaml for a form that only a paper's notation has. It copies the operands: a state is printed
/// in its program's own notation, and never comes here.
pub(super) fn in_ocaml(expression: &Expression) -> Option<Expression> {
    let variable = |name: &str| Expression::from(Kind::Variable(Path::new(name)));
    let pattern = |name: &str| Pattern::from(PatternKind::Variable(name.into()));
    let infix = |name: &str, left: &Expression, right: &Expression| Kind::Infix {
        operator: Identifier::new(name),
        left: Box::new(left.clone()),
        right: Box::new(right.clone()),
    };
    let kind = match &unmarked(expression).kind {
        Kind::Builtin(operator, operands) => match (operator, &operands[..]) {
            (_, [left, right]) => infix(operator.name(), left, right),
            (Builtin::IsZero, [number]) => infix("=", number, &Kind::Constant(Constant::Integer(0)).into()),
            (Builtin::Negate, [number]) => Kind::Prefix(Identifier::new("~-"), Box::new(number.clone())),
            _ => Kind::Apply(
                Box::new(variable(operator.name())),
                operands.iter().cloned().map(Argument::from).collect(),
            ),
        },
        Kind::Primitive(operator) => {
            let pair = Pattern::from(PatternKind::Tuple(vec![pattern("a"), pattern("b")]));
            Kind::Fun(
                vec![pair.into()],
                Box::new(infix(operator.name(), &variable("a"), &variable("b")).into()),
            )
        }
        Kind::Recursive(function) => {
            let value =
                Kind::Fun(vec![pattern(&function.parameter.name).into()], Box::new(function.body.clone()));
            match &*function.name.name {
                "_" => value,
                name => Kind::Let(
                    one_binding(true, pattern(name).into_kind(), value.into()),
                    Box::new(variable(name)),
                ),
            }
        }
        _ => return None,
    };
    let is_marked = matches!(expression.kind, Kind::Marked(_));
    Some(if is_marked { Kind::Marked(Box::new(kind.into())) } else { kind }.into())
}
