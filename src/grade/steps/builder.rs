//! Building the [shape](super::shape) of an expression.

use rustc_hash::FxHashMap;

use super::shape::{ELISION, Head, Node};
use crate::grade::tokens::tokens;
use crate::source::{Span, deep};
use crate::syntax::print;
use crate::syntax::tree::{
    Binding, Case, Constant, Expression, ExpressionKind as Kind, Indexed, Label, Parameter, Path,
    PatternKind, Type,
};

#[derive(Default)]
pub(super) struct Builder {
    pub nodes: Vec<Node>,
    /// The names in scope, innermost last, and for each name its places in that list.
    scope: Vec<String>,
    places: FxHashMap<String, Vec<usize>>,
    /// Whether the next pattern names globals, which nobody may rename.
    pub is_top_level: bool,
}

impl Builder {
    pub fn node(&mut self, head: Head, span: Span, children: impl FnOnce(&mut Self)) {
        let index = self.nodes.len();
        self.nodes.push(Node { head, end: 0, range: span.start as usize..span.end as usize });
        deep(|| children(self));
        self.nodes[index].end = self.nodes.len();
    }

    pub fn leaf(&mut self, head: Head, span: Span) {
        self.node(head, span, |_| ());
    }

    fn form<'a>(
        &mut self,
        name: &'static str,
        span: Span,
        children: impl IntoIterator<Item = &'a Expression>,
    ) {
        self.node(Head::Form(name), span, |this| {
            children.into_iter().for_each(|child| this.expression(child))
        });
    }

    fn call<'a>(&mut self, name: &str, span: Span, operands: impl IntoIterator<Item = &'a Expression>) {
        self.node(Head::Form("apply"), span, |this| {
            this.variable(name, span);
            operands.into_iter().for_each(|operand| this.expression(operand));
        });
    }

    pub fn word(&mut self, path: &Path) {
        self.leaf(Head::Word(path.to_string().trim_start_matches("Stdlib.").into()), path.span());
    }

    fn index_of(&self, name: &str) -> Option<usize> {
        self.places.get(name)?.last().map(|place| self.scope.len() - 1 - place)
    }

    fn variable(&mut self, name: &str, span: Span) {
        let free = || {
            if name == ELISION {
                Head::Elision
            } else {
                Head::Free(name.trim_start_matches("Stdlib.").into())
            }
        };
        self.leaf(self.index_of(name).map_or_else(free, Head::Bound), span);
    }

    /// Builds with `names` bound.
    fn within(&mut self, names: Vec<String>, build: impl FnOnce(&mut Self)) {
        let outside = self.scope.len();
        names.into_iter().for_each(|name| self.bind(name));
        build(self);
        for name in self.scope.drain(outside..) {
            self.places.entry(name).or_default().pop();
        }
    }

    fn bind(&mut self, name: String) {
        self.places.entry(name.clone()).or_default().push(self.scope.len());
        self.scope.push(name);
    }

    pub fn annotated(&mut self, ty: Option<&Type>, span: Span, inside: impl FnOnce(&mut Self)) {
        let Some(ty) = ty else { return inside(self) };
        self.node(Head::Annotation, span, |this| {
            this.ty(ty);
            inside(this);
        });
    }

    /// A type is the tokens that the printer has for it.
    fn ty(&mut self, ty: &Type) {
        let holder = Kind::Annotated(Box::new(Kind::Wildcard.into()), Box::new(ty.clone())).into();
        let text = print::expression(&holder, print::Style::default()).text;
        self.node(Head::Form("type"), ty.span, |this| {
            for token in tokens(&text) {
                let word = &text[token.range];
                this.leaf(this.index_of(word).map_or_else(|| Head::Word(word.into()), Head::Bound), ty.span);
            }
        });
    }

    fn label(&mut self, label: &Label, span: Span) {
        match label {
            Label::Positional => {}
            Label::Labelled(name) => self.leaf(Head::Word(format!("~{name}")), span),
            Label::Optional(name) => self.leaf(Head::Word(format!("?{name}")), span),
        }
    }

    pub fn expression(&mut self, expression: &Expression) {
        let span = expression.span;
        match &expression.kind {
            Kind::Constant(constant) => self.leaf(Head::Constant(constant.clone()), span),
            Kind::Variable(path) => self.variable(&path.to_string(), span),
            Kind::Construct(path, argument) => self.node(Head::Form("construct"), span, |this| {
                this.word(path);
                argument.iter().for_each(|argument| this.expression(argument));
            }),
            Kind::Tuple(items) => self.form("tuple", span, items),
            Kind::Array(items) => self.form("array", span, items),
            Kind::List(_) | Kind::Cons(..) => {
                self.node(Head::Form("list"), span, |this| this.items(expression))
            }
            Kind::Record { base, fields } => self.node(Head::Form("record"), span, |this| {
                base.iter().for_each(|base| this.expression(base));
                for (field, value) in sorted(fields) {
                    // A record that is cut short ends in dots, which the parser took for a field.
                    if &*field.last.name != ELISION {
                        this.word(field);
                    }
                    this.expression(value);
                }
            }),
            Kind::Field(record, field) => self.node(Head::Form("field"), span, |this| {
                this.expression(record);
                this.word(field);
            }),
            Kind::SetField(record, field, value) => self.node(Head::Form("set field"), span, |this| {
                this.expression(record);
                this.word(field);
                this.expression(value);
            }),
            Kind::Index { indexed, target, index, value } => {
                let module = if *indexed == Indexed::Array { "Array" } else { "String" };
                let name = format!("{module}.{}", if value.is_some() { "set" } else { "get" });
                self.call(&name, span, [&**target, index].into_iter().chain(value.as_deref()));
            }
            Kind::Apply(..) => self.node(Head::Form("apply"), span, |this| this.application(expression)),
            Kind::Infix { operator, left, right } => self.call(&operator.name, span, [&**left, right]),
            Kind::Prefix(operator, operand) => self.call(&operator.name, span, [&**operand]),
            Kind::Builtin(builtin, operands) => self.call(builtin.name(), span, operands),
            Kind::Fun(..) | Kind::Function(_) => self
                .node(Head::Form("fun"), span, |this| this.within(vec![], |this| this.function(expression))),
            Kind::Let(group, body) => {
                self.node(Head::Form(if group.recursive { "let rec" } else { "let" }), span, |this| {
                    this.within(vec![], |this| {
                        this.bindings(group.bindings.iter(), group.recursive);
                        this.expression(body);
                    });
                })
            }
            Kind::LetOperator(bindings, body) => self.node(Head::Form("let operator"), span, |this| {
                bindings.iter().for_each(|(operator, _)| this.variable(&operator.name, operator.span));
                this.within(vec![], |this| {
                    this.bindings(bindings.iter().map(|(_, binding)| binding), false);
                    this.expression(body);
                });
            }),
            Kind::Match(subject, cases) | Kind::Try(subject, cases) => {
                let name = if matches!(expression.kind, Kind::Try(..)) { "try" } else { "match" };
                self.node(Head::Form(name), span, |this| {
                    this.expression(subject);
                    this.cases(cases);
                });
            }
            Kind::If { condition, yes, no } => {
                let no = no.as_deref().filter(|no| no.kind != Kind::Constant(Constant::Unit));
                self.form("if", span, [&**condition, yes].into_iter().chain(no));
            }
            Kind::Sequence(_) => self.node(Head::Form("sequence"), span, |this| this.statements(expression)),
            Kind::While { condition, body } => self.form("while", span, [&**condition, body]),
            Kind::For { variable, from, to, upwards, body } => {
                self.node(Head::Form(if *upwards { "to" } else { "downto" }), span, |this| {
                    this.expression(from);
                    this.expression(to);
                    this.within(vec![variable.name.to_string()], |this| this.expression(body));
                })
            }
            Kind::Annotated(inside, ty) => self.annotated(Some(ty), span, |this| this.expression(inside)),
            Kind::Assert(inside) => self.form("assert", span, [&**inside]),
            Kind::Lazy(inside) => self.form("lazy", span, [&**inside]),
            Kind::Recursive(function) => self.node(Head::Form("recursive"), span, |this| {
                let names = [&function.name, &function.parameter].map(|name| name.name.to_string());
                this.annotated(function.parameter_type.as_ref(), span, |this| {
                    this.leaf(Head::Form("parameter"), span)
                });
                this.within(names.into(), |this| {
                    this.annotated(function.result_type.as_ref(), span, |this| {
                        this.expression(&function.body)
                    })
                });
            }),
            Kind::TypeFunction(parameter, body) => {
                self.within(vec![format!("'{}", parameter.name)], |this| this.form("Λ", span, [&**body]))
            }
            Kind::TypeApply(function, ty) => self.node(Head::Form("instance"), span, |this| {
                this.expression(function);
                this.ty(ty);
            }),
            Kind::LetException(declaration, body) => self.node(Head::Form("let exception"), span, |this| {
                this.printed(
                    &Kind::LetException(declaration.clone(), Box::new(Kind::Wildcard.into())).into(),
                );
                this.expression(body);
            }),
            Kind::Open(module, body) => self.node(Head::Form("let open"), span, |this| {
                this.printed(&Kind::Open(module.clone(), Box::new(Kind::Wildcard.into())).into());
                this.expression(body);
            }),
            _ => self.printed(expression),
        }
    }

    /// A construct that steps seldom have is its text.
    pub fn printed(&mut self, expression: &Expression) {
        self.leaf(Head::Word(print::expression(expression, print::Style::default()).text), expression.span);
    }

    /// The items of a list, and then its tail if that is not `[]`.
    fn items(&mut self, list: &Expression) {
        match &list.kind {
            Kind::List(items) => items.iter().for_each(|item| self.expression(item)),
            Kind::Cons(heads, tail) => {
                heads.iter().for_each(|head| self.expression(head));
                deep(|| self.items(tail));
            }
            Kind::Annotated(inside, _) => deep(|| self.items(inside)),
            _ => self.form("tail", list.span, [list]),
        }
    }

    fn statements(&mut self, sequence: &Expression) {
        match &sequence.kind {
            Kind::Sequence(statements) => {
                statements.iter().for_each(|statement| deep(|| self.statements(statement)))
            }
            _ => self.expression(sequence),
        }
    }

    fn application(&mut self, application: &Expression) {
        let Kind::Apply(function, arguments) = &application.kind else { return self.expression(application) };
        deep(|| self.application(function));
        for argument in arguments {
            self.label(&argument.label, argument.value.span);
            self.expression(&argument.value);
        }
    }

    /// All the parameters of a curried function, and then its body.
    fn function(&mut self, function: &Expression) {
        match &function.kind {
            Kind::Fun(parameters, body) => {
                for parameter in parameters {
                    let Parameter::Value { label, pattern, default } = parameter else { continue };
                    self.label(label, pattern.span);
                    default.iter().for_each(|default| self.form("default", default.span, [&**default]));
                    self.binder(pattern).into_iter().for_each(|name| self.bind(name));
                }
                deep(|| self.function(body));
            }
            Kind::Function(cases) if is_like_fun(cases) => {
                self.binder(&cases[0].pattern).into_iter().for_each(|name| self.bind(name));
                deep(|| self.function(&cases[0].body));
            }
            // As `fun x -> match x with ...`
            Kind::Function(cases) => {
                let (span, name) = (function.span, "the argument");
                self.binder(&PatternKind::Variable(name.into()).into())
                    .into_iter()
                    .for_each(|name| self.bind(name));
                self.node(Head::Form("match"), span, |this| {
                    this.variable(name, span);
                    this.cases(cases);
                });
            }
            Kind::Annotated(body, _) if matches!(body.kind, Kind::Fun(..) | Kind::Function(_)) => {
                deep(|| self.function(body))
            }
            _ => self.expression(function),
        }
    }

    /// It leaves their names bound.
    pub fn bindings<'a>(&mut self, bindings: impl Iterator<Item = &'a Binding> + Clone, is_recursive: bool) {
        let mut names: Vec<_> = bindings.clone().flat_map(|binding| self.binder(&binding.pattern)).collect();
        self.is_top_level = false;
        if is_recursive {
            names.drain(..).for_each(|name| self.bind(name));
        }
        for Binding { annotation, value, .. } in bindings {
            self.annotated(annotation.as_ref(), value.span, |this| this.expression(value));
        }
        names.into_iter().for_each(|name| self.bind(name));
    }

    fn cases(&mut self, cases: &[Case]) {
        for Case { pattern, guard, body } in cases {
            let names = self.binder(pattern);
            self.within(names, |this| this.form("case", body.span, guard.iter().chain([body])));
        }
    }
}

fn is_like_fun(cases: &[Case]) -> bool {
    matches!(cases, [Case { guard: None, .. }])
}

pub(super) fn sorted<Value>(fields: &[(Path, Value)]) -> Vec<&(Path, Value)> {
    let mut fields: Vec<_> = fields.iter().collect();
    fields.sort_by_key(|(field, _)| &field.last.name);
    fields
}
