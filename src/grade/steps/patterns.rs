//! Building the [shape](super::shape) of a pattern.

use super::builder::{Builder, sorted};
use super::shape::Head;
use crate::source::Span;
use crate::syntax::tree::{Expression, ExpressionKind as Kind, Pattern, PatternKind};

impl Builder {
    /// Builds a pattern, and gives the names that it binds.
    pub fn binder(&mut self, pattern: &Pattern) -> Vec<String> {
        let mut names = vec![];
        self.pattern(pattern, &mut names);
        names
    }

    fn pattern_variable(&mut self, name: &str, span: Span, names: &mut Vec<String>) {
        if self.is_top_level {
            return self.leaf(Head::Word(name.into()), span);
        }
        // Each alternative of an or-pattern binds the same names.
        let index = names.iter().position(|earlier| earlier == name).unwrap_or(names.len());
        names.extend((index == names.len()).then(|| name.into()));
        self.node(Head::Form("binder"), span, |this| this.leaf(Head::Bound(index), span));
    }

    fn pattern(&mut self, pattern: &Pattern, names: &mut Vec<String>) {
        let span = pattern.span;
        let mut form = |this: &mut Self, name, parts: &[Pattern]| {
            this.node(Head::Form(name), span, |this| parts.iter().for_each(|part| this.pattern(part, names)));
        };
        match &pattern.kind {
            PatternKind::Any => self.leaf(Head::Form("_"), span),
            PatternKind::Variable(name) => self.pattern_variable(name, span, names),
            PatternKind::Constant(constant) => self.leaf(Head::Constant(constant.clone()), span),
            PatternKind::Range(one, other) => {
                self.leaf(Head::Word(format!("{}..{}", one.min(other), one.max(other))), span)
            }
            PatternKind::Construct(path, argument) => self.node(Head::Form("construct"), span, |this| {
                this.word(path);
                argument.iter().for_each(|argument| this.pattern(argument, names));
            }),
            PatternKind::Tuple(items) => form(self, "tuple", items),
            PatternKind::Array(items) => form(self, "array", items),
            PatternKind::Or(alternatives) => form(self, "or", alternatives),
            PatternKind::Lazy(inside) => form(self, "lazy", std::slice::from_ref(inside)),
            PatternKind::Exception(inside) => form(self, "exception", std::slice::from_ref(inside)),
            PatternKind::Effect(effect, continuation) => self.node(Head::Form("effect"), span, |this| {
                [effect, continuation].into_iter().for_each(|part| this.pattern(part, names))
            }),
            PatternKind::List(_) | PatternKind::Cons(..) => self.node(Head::Form("list"), span, |this| {
                let mut rest = pattern;
                while let PatternKind::Cons(heads, tail) = &rest.kind {
                    heads.iter().for_each(|head| this.pattern(head, names));
                    rest = tail;
                }
                match &rest.kind {
                    PatternKind::List(items) => items.iter().for_each(|item| this.pattern(item, names)),
                    _ => this.node(Head::Form("tail"), rest.span, |this| this.pattern(rest, names)),
                }
            }),
            PatternKind::Record { fields, .. } => self.node(Head::Form("record"), span, |this| {
                for (field, inside) in
                    sorted(fields).into_iter().filter(|(_, inside)| inside.kind != PatternKind::Any)
                {
                    this.word(field);
                    this.pattern(inside, names);
                }
            }),
            PatternKind::Alias(inside, name) => self.node(Head::Form("as"), span, |this| {
                this.pattern(inside, names);
                this.pattern_variable(&name.name, name.span, names);
            }),
            PatternKind::Annotated(inside, ty) => {
                self.annotated(Some(ty), span, |this| this.pattern(inside, names))
            }
            _ => {
                let holder = Kind::Fun(vec![pattern.clone().into()], Box::new(Kind::Wildcard.into()));
                self.printed(&Expression::new(holder, span));
            }
        }
    }
}
