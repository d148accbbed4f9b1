//! Expressions. Each is checked against the type that its context expects, in OCaml's order, so
//! that an error is found where OCaml finds it and a known type can choose a constructor.

use super::application::Operand;
use super::declaration::Site;
use super::declared::Kind;
use super::external::primitive;
use super::graph::{Shape, Ty};
use super::{Checked, Elaborator, mistakes};
use crate::source::{Diagnostic, Span, deep};
use crate::syntax::tree::{self, Expression, ExpressionKind, Identifier, Indexed, Path, PatternKind, Type};
use crate::term::{ConstructorId, DataId, IfStyle, MatchStyle, Operator, Term, TermId};

#[derive(Clone, Copy)]
pub(super) struct Expected {
    pub ty: Ty,
    pub reason: Reason,
}

/// Why a type is expected, for the message if it is not found.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reason {
    None,
    /// The expression is this part of a construct, whose type is fixed.
    Part(&'static str),
    NoElse,
    Annotation(Span),
    /// It is given to the function, operator or constructor written here.
    Argument(Span),
    /// It is the value of the field named here.
    Field(Span),
    /// The field named here is read from it.
    Projection(Span),
    /// It must agree with the branch written here.
    Branch(Span),
    /// It must agree with the item written here.
    Item(Span),
    /// It stands after `::`.
    Tail,
    Indexed(Indexed),
}

impl From<Ty> for Expected {
    fn from(ty: Ty) -> Expected {
        Expected { ty, reason: Reason::None }
    }
}

impl Elaborator {
    pub(super) fn infer(&mut self, expression: &Expression) -> Checked<(TermId, Ty)> {
        let ty = self.graph.fresh();
        Ok((self.check(expression, ty.into())?, ty))
    }

    pub(super) fn check(&mut self, expression: &Expression, expected: Expected) -> Checked<TermId> {
        if self.graph.is_full() {
            return Err(mistakes::type_too_large(expression.span));
        }
        deep(|| self.check_kind(expression, expected))
    }

    /// The forms that pass the expected type inwards.
    fn check_kind(&mut self, expression: &Expression, expected: Expected) -> Checked<TermId> {
        let span = expression.span;
        match &expression.kind {
            ExpressionKind::Constant(tree::Constant::String(text)) if self.is_format(expected.ty) => {
                self.format_literal(text, expected, span)
            }
            ExpressionKind::Construct(path, argument) => {
                self.construction(path, argument.as_deref(), expected, span)
            }
            ExpressionKind::Tuple(parts) => {
                self.tuple(parts, Operator::Construct(ConstructorId::TUPLE), expected, span)
            }
            ExpressionKind::List(items) => self.collection(DataId::LIST, items, expected, span),
            ExpressionKind::Array(items) => self.collection(DataId::ARRAY, items, expected, span),
            ExpressionKind::Cons(heads, tail) => self.cons(heads, tail, expected, span),
            ExpressionKind::Record { base, fields } => {
                self.record_expression(base.as_deref(), fields, expected, span)
            }
            ExpressionKind::Fun(parameters, body) => self.function(parameters, body, expected, span),
            ExpressionKind::Function(cases) => self.function_by_cases(cases, expected, span),
            ExpressionKind::Recursive(function) => self.recursive_function(function, expected, span),
            ExpressionKind::Let(bindings, body) => self.scoped(|this| {
                let (definitions, entries) = this.bindings(bindings, false)?;
                entries.into_iter().for_each(|entry| this.define(entry));
                let body = this.check(body, expected)?;
                Ok(this.enclose(definitions, body, expected.ty, span))
            }),
            ExpressionKind::LetOperator(bindings, body) => {
                self.binding_operators(bindings, body, expected, span)
            }
            ExpressionKind::Match(scrutinee, cases) => {
                self.match_expression(scrutinee, cases, expected, span)
            }
            ExpressionKind::Try(body, cases) => self.try_expression(body, cases, expected, span),
            ExpressionKind::If { condition, yes, no } => {
                self.conditional(condition, yes, no.as_deref(), expected, span)
            }
            ExpressionKind::Sequence(statements) => self.sequence(statements, expected, span),
            ExpressionKind::Lazy(delayed) => self.lazy(delayed, expected, span),
            ExpressionKind::Open(module, body) => {
                self.locally(body, expected, span, |this| this.open(module))
            }
            ExpressionKind::LetModule(name, module, body) => self.locally(body, expected, span, |this| {
                this.module_binding(name, module).map(|entry| this.define(entry))
            }),
            ExpressionKind::LetException(exception, body) => self.locally(body, expected, span, |this| {
                this.exception(exception, Site::Structure).map(|entry| this.define(entry))
            }),
            _ => {
                let (term, ty) = self.synthesise(expression)?;
                self.expect(ty, expected, span)
                    .map_err(|error| self.explain_expression(error, expression, ty, expected))?;
                Ok(term)
            }
        }
    }

    /// The forms that have a type of their own.
    fn synthesise(&mut self, expression: &Expression) -> Checked<(TermId, Ty)> {
        let span = expression.span;
        match &expression.kind {
            ExpressionKind::Constant(constant) => {
                let (constant, data) = self.constant(constant);
                let ty = self.graph.base(data);
                Ok((self.term(Term::Constant(constant), ty, span), ty))
            }
            ExpressionKind::Variable(path) => {
                let (ty, place) = self.lookup_value(path)?;
                Ok((self.reference(place, ty, span), ty))
            }
            ExpressionKind::Apply(function, arguments) => {
                let head = self.head(function)?;
                let operands: Vec<_> =
                    arguments.iter().map(|given| Operand::new(&given.label, &given.value)).collect();
                self.application(head, &operands, span)
            }
            ExpressionKind::Infix { operator, left, right } => self.operator(operator, &[left, right], span),
            ExpressionKind::Prefix(operator, operand) => self.operator(operator, &[operand], span),
            ExpressionKind::Field(target, path) => self.field(target, path, span),
            ExpressionKind::SetField(target, path, value) => self.set_field(target, path, value, span),
            ExpressionKind::Index { indexed, target, index, value } => {
                self.index(*indexed, target, index, value.as_deref(), span)
            }
            ExpressionKind::While { condition, body } => {
                let condition = self.condition(condition, "the condition of `while`")?;
                let (body, unit) = (self.infer(body)?.0, self.graph.base(DataId::UNIT));
                Ok((self.term(Term::While { condition, body }, unit, span), unit))
            }
            ExpressionKind::For { variable, from, to, upwards, body } => {
                self.for_loop(variable, [from, to], *upwards, body, span)
            }
            ExpressionKind::Annotated(inner, annotation) => {
                // The annotation's own copy keeps its names, whatever the expression's type is called.
                let (ty, own) = (self.annotation(annotation)?, self.annotation(annotation)?);
                let term =
                    self.argument(inner, Expected { ty, reason: Reason::Annotation(annotation.span) })?;
                self.share_variables(own, ty, span)?;
                Ok((term, own))
            }
            ExpressionKind::Coerce { value, from, to } => self.coercion(value, from.as_deref(), to),
            ExpressionKind::Assert(condition) => self.assertion(condition, span),
            ExpressionKind::Builtin(builtin, operands) => self.builtin(*builtin, operands, span),
            ExpressionKind::Primitive(builtin) => Ok(self.pair_primitive(*builtin, span)),
            _ => Err(Diagnostic::error(span, "this form is not an expression of this notation")),
        }
    }

    /// Joins the `_` of `copy` with those of `original`, two readings of one annotation.
    fn share_variables(&mut self, copy: Ty, original: Ty, span: Span) -> Checked<()> {
        let has_unknowns =
            self.graph.nodes_from(copy, self.graph.level).iter().any(|&node| self.graph.is_variable(node));
        if has_unknowns { self.expect(original, copy.into(), span) } else { Ok(()) }
    }

    fn operator(
        &mut self,
        operator: &Identifier,
        operands: &[&Expression],
        span: Span,
    ) -> Checked<(TermId, Ty)> {
        let head = self.named_head(&Path::from(operator.clone()))?;
        let operands: Vec<_> = operands.iter().map(|operand| Operand::positional(operand)).collect();
        self.application(head, &operands, span)
    }

    /// What the later of several expressions must be, if only the first of them decides that.
    pub(super) fn agreeing(&self, expected: Expected, reason: Reason) -> Expected {
        if self.graph.is_variable(expected.ty) { Expected { reason, ..expected } } else { expected }
    }

    pub(super) fn part(
        &mut self,
        expression: &Expression,
        data: DataId,
        what: &'static str,
    ) -> Checked<TermId> {
        let ty = self.graph.base(data);
        self.check(expression, Expected { ty, reason: Reason::Part(what) })
    }

    pub(super) fn condition(&mut self, condition: &Expression, what: &'static str) -> Checked<TermId> {
        self.part(condition, DataId::BOOL, what)
    }

    fn tuple(
        &mut self,
        parts: &[Expression],
        operator: Operator,
        expected: Expected,
        span: Span,
    ) -> Checked<TermId> {
        let types: Vec<Ty> = parts.iter().map(|_| self.graph.fresh()).collect();
        let ty = self.graph.built_in(DataId::TUPLE, &types);
        if let Err(conflict) = self.graph.unify(ty, expected.ty) {
            // The message is clearer with the types of the parts in it.
            for (part, &ty) in parts.iter().zip(&types) {
                self.check(part, ty.into())?;
            }
            return Err(self.mismatch(conflict, ty, expected, span));
        }
        let parts = parts.iter().zip(types).map(|(part, ty)| self.check(part, ty.into()));
        let parts = parts.collect::<Checked<Vec<_>>>()?;
        Ok(self.operation(operator, &parts, ty, span))
    }

    /// The items of a list or an array, with its type and the type of an item.
    fn items_of(
        &mut self,
        data: DataId,
        items: &[Expression],
        expected: Expected,
        span: Span,
    ) -> Checked<(Vec<TermId>, Ty, Ty)> {
        let item = self.graph.fresh();
        let ty = self.graph.built_in(data, &[item]);
        if let Err(conflict) = self.graph.unify(ty, expected.ty) {
            items.iter().take(1).try_for_each(|first| self.check(first, item.into()).map(drop))?;
            return Err(self.mismatch(conflict, ty, expected, span));
        }
        let later =
            self.agreeing(item.into(), items.first().map_or(Reason::None, |first| Reason::Item(first.span)));
        let items = items.iter().enumerate();
        let terms =
            items.map(|(index, one)| self.argument(one, if index == 0 { item.into() } else { later }));
        Ok((terms.collect::<Checked<_>>()?, ty, item))
    }

    fn collection(
        &mut self,
        data: DataId,
        items: &[Expression],
        expected: Expected,
        span: Span,
    ) -> Checked<TermId> {
        let (items, ty, _) = self.items_of(data, items, expected, span)?;
        Ok(match data {
            DataId::ARRAY => self.construct(ConstructorId::ARRAY, &items, ty, span),
            _ if items.is_empty() => self.construct(ConstructorId::NIL, &[], ty, span),
            _ => self.operation(Operator::List, &items, ty, span),
        })
    }

    fn cons(
        &mut self,
        heads: &[Expression],
        tail: &Expression,
        expected: Expected,
        span: Span,
    ) -> Checked<TermId> {
        let (terms, ty, item) = self.items_of(DataId::LIST, heads, expected, span)?;
        let list = self.graph.built_in(DataId::LIST, &[item]);
        let mut rest = self.check(tail, Expected { ty: list, reason: Reason::Tail })?;
        for (index, head) in terms.into_iter().enumerate().rev() {
            let span = if index == 0 { span } else { heads[index].span.to(tail.span) };
            rest = self.construct(ConstructorId::CONS, &[head, rest], ty, span);
        }
        Ok(rest)
    }

    fn match_expression(
        &mut self,
        scrutinee: &Expression,
        cases: &[tree::Case],
        expected: Expected,
        span: Span,
    ) -> Checked<TermId> {
        let (ty, exception) = (self.graph.fresh(), self.graph.base(DataId::EXCEPTION));
        let scrutinee = match &scrutinee.kind {
            ExpressionKind::Tuple(parts) => {
                self.tuple(parts, Operator::MatchedTuple, ty.into(), scrutinee.span)?
            }
            _ => self.check(scrutinee, ty.into())?,
        };
        let mut arms = vec![];
        for case in cases {
            for pattern in self.separate_alternatives(&case.pattern) {
                match &pattern.kind {
                    PatternKind::Exception(raised) => {
                        arms.extend(
                            self.separate_alternatives(raised).into_iter().map(|one| (case, one, exception)),
                        );
                    }
                    _ => arms.push((case, pattern, ty)),
                }
            }
        }
        if arms.iter().all(|arm| arm.2 == exception) {
            return Err(Diagnostic::error(span, "this `match` has no case for a value")
                .with_hint("use `try ... with`"));
        }
        let (mut cases, mut handlers) = (vec![], vec![]);
        for (case, arm) in self.cases(&arms, expected)?.into_iter().zip(&arms) {
            if arm.2 == exception { handlers.push(case) } else { cases.push(case) }
        }
        let (cases, handlers, failure) = (cases.into(), handlers.into(), self.location(span));
        Ok(self.term(
            Term::Match { scrutinee, cases, handlers, style: MatchStyle::Match, failure },
            expected.ty,
            span,
        ))
    }

    /// Cases whose patterns all have the type `ty`.
    pub(super) fn arms<'a>(
        &self,
        cases: &'a [tree::Case],
        ty: Ty,
    ) -> Vec<(&'a tree::Case, &'a tree::Pattern, Ty)> {
        let arms = |case: &'a tree::Case| {
            self.separate_alternatives(&case.pattern).into_iter().map(move |one| (case, one, ty))
        };
        cases.iter().flat_map(arms).collect()
    }

    fn try_expression(
        &mut self,
        body: &Expression,
        cases: &[tree::Case],
        expected: Expected,
        span: Span,
    ) -> Checked<TermId> {
        let later = self.agreeing(expected, Reason::Branch(body.span));
        let scrutinee = self.check(body, expected)?;
        let exception = self.graph.base(DataId::EXCEPTION);
        let (handlers, failure) =
            (self.cases(&self.arms(cases, exception), later)?.into(), self.location(span));
        Ok(self.term(
            Term::Match { scrutinee, cases: [].into(), handlers, style: MatchStyle::Try, failure },
            expected.ty,
            span,
        ))
    }

    fn conditional(
        &mut self,
        condition: &Expression,
        yes: &Expression,
        no: Option<&Expression>,
        expected: Expected,
        span: Span,
    ) -> Checked<TermId> {
        let condition = self.condition(condition, "the condition of `if`")?;
        let Some(no) = no else {
            let unit = self.graph.base(DataId::UNIT);
            let yes = self.check(yes, Expected { ty: unit, reason: Reason::NoElse })?;
            self.expect(unit, expected, span)
                .map_err(|error| error.with_hint("an `if` without `else` has the type `unit`"))?;
            let no = self.unit(span);
            return Ok(self.term(Term::If { condition, yes, no, style: IfStyle::OneArmed }, unit, span));
        };
        let later = self.agreeing(expected, Reason::Branch(yes.span));
        let (yes, no) = (self.check(yes, expected)?, self.check(no, later)?);
        Ok(self.term(Term::If { condition, yes, no, style: IfStyle::Plain }, expected.ty, span))
    }

    fn sequence(&mut self, statements: &[Expression], expected: Expected, span: Span) -> Checked<TermId> {
        let Some((last, earlier)) = statements.split_last() else { return Ok(self.unit(span)) };
        let terms = earlier.iter().map(|statement| self.statement(statement)).collect::<Checked<Vec<_>>>()?;
        let mut second = self.check(last, expected)?;
        for (index, first) in terms.into_iter().enumerate().rev() {
            let span = if index == 0 { span } else { earlier[index].span.to(last.span) };
            second = self.term(Term::Sequence { first, second }, expected.ty, span);
        }
        Ok(second)
    }

    fn statement(&mut self, statement: &Expression) -> Checked<TermId> {
        let (term, ty) = self.infer(statement)?;
        self.warn_if_discarded(statement, ty);
        Ok(term)
    }

    fn for_loop(
        &mut self,
        name: &Identifier,
        bounds: [&Expression; 2],
        upwards: bool,
        body: &Expression,
        span: Span,
    ) -> Checked<(TermId, Ty)> {
        let from = self.part(bounds[0], DataId::INT, "a bound of `for`")?;
        let to = self.part(bounds[1], DataId::INT, "a bound of `for`")?;
        let (int, unit) = (self.graph.base(DataId::INT), self.graph.base(DataId::UNIT));
        let (variable, body) = self.scoped(|this| Ok((this.local(name, int), this.statement(body)?)))?;
        Ok((self.term(Term::For { variable, from, to, upwards, body }, unit, span), unit))
    }

    fn index(
        &mut self,
        indexed: Indexed,
        target: &Expression,
        index: &Expression,
        value: Option<&Expression>,
        span: Span,
    ) -> Checked<(TermId, Ty)> {
        let item = if indexed == Indexed::Array { self.graph.fresh() } else { self.graph.base(DataId::CHAR) };
        let (name, ty) = match (indexed, value) {
            (Indexed::Array, None) => ("Array.get", self.graph.built_in(DataId::ARRAY, &[item])),
            (Indexed::Array, Some(_)) => ("Array.set", self.graph.built_in(DataId::ARRAY, &[item])),
            (Indexed::String, None) => ("String.get", self.graph.base(DataId::STRING)),
            (Indexed::String, Some(_)) => ("Bytes.set", self.graph.base(DataId::BYTES)),
        };
        let mut operands = vec![self.check(target, Expected { ty, reason: Reason::Indexed(indexed) })?];
        operands.push(self.part(index, DataId::INT, "an index")?);
        let mut result = item;
        if let Some(value) = value {
            operands.push(self.argument(value, item.into())?);
            result = self.graph.base(DataId::UNIT);
        }
        Ok((self.operation(Operator::Primitive(primitive(name)), &operands, result, span), result))
    }

    fn assertion(&mut self, condition: &Expression, span: Span) -> Checked<(TermId, Ty)> {
        let (operands, ty) = match condition.kind {
            ExpressionKind::Constant(tree::Constant::Boolean(false)) => (vec![], self.graph.fresh()),
            _ => {
                (vec![self.condition(condition, "the condition of `assert`")?], self.graph.base(DataId::UNIT))
            }
        };
        let location = self.location(span);
        Ok((self.operation(Operator::Assert(location), &operands, ty, span), ty))
    }

    /// Without objects or polymorphic variants, `:>` can only see through private abbreviations.
    fn coercion(&mut self, value: &Expression, from: Option<&Type>, to: &Type) -> Checked<(TermId, Ty)> {
        let from = match from {
            Some(from) => self.annotation(from)?,
            None => self.graph.fresh(),
        };
        let (term, target) = (self.check(value, from.into())?, self.annotation(to)?);
        let opened = self.opened(from, target);
        self.expect(opened, Expected { ty: target, reason: Reason::Annotation(to.span) }, value.span)?;
        Ok((term, target))
    }

    /// `ty` with its private abbreviations opened, where `target` differs and variance allows.
    fn opened(&mut self, ty: Ty, target: Ty) -> Ty {
        let Shape::Named(own, arguments) = self.graph.expanded_shape(ty) else { return ty };
        deep(|| match (self.graph.expanded_shape(target), &self.graph[own].kind) {
            (Shape::Named(other, targets), _) if own == other && arguments.len() == targets.len() => {
                let mut arguments = arguments.to_vec();
                for (index, argument) in arguments.iter_mut().enumerate() {
                    if !self.graph[own].variance(index).negative {
                        *argument = self.opened(*argument, targets[index]);
                    }
                }
                self.graph.named(own, &arguments)
            }
            (_, &Kind::Private(hidden)) => {
                let hidden = self.graph.substitute(hidden, own, &arguments, self.graph.level);
                self.opened(hidden, target)
            }
            _ => ty,
        })
    }
}
