//! Sequences, and the expressions that start with a keyword.

use super::expression::{Follower, Place};
use super::{Break, Printer};
use crate::source::deep;
use crate::syntax::precedence::Level;
use crate::syntax::tree::{Case, Expression, ExpressionKind as Kind, ModuleKind};

impl Printer {
    /// `last` is the place of the form's last part.
    pub(super) fn keyword_form(&mut self, kind: &Kind, last: Place) {
        match kind {
            Kind::Sequence(statements) => self.sequence(statements, last),
            Kind::If { condition, yes, no } => self.conditional(condition, yes, no.as_deref(), last),
            Kind::Fun(parameters, body) => self.fun(parameters, body, last),
            Kind::Function(cases) => {
                self.text("function");
                self.cases(cases, 0, last);
            }
            Kind::Match(subject, cases) | Kind::Try(subject, cases) => {
                self.between(if matches!(kind, Kind::Match(..)) { "match" } else { "try" }, subject, "with");
                self.cases(cases, 0, last);
            }
            Kind::While { condition, body } => {
                self.between("while", condition, "do");
                self.loop_body(body);
            }
            Kind::For { variable, from, to, upwards, body } => {
                self.texts(["for ", &variable.name, " = "]);
                self.expression(from, Place::ALONE);
                self.text(if *upwards { " to " } else { " downto " });
                self.expression(to, Place::ALONE);
                self.text(" do");
                self.loop_body(body);
            }
            Kind::Open(module, body) if matches!(module.kind, ModuleKind::Path(_)) => {
                self.module(module);
                self.text(".(");
                self.expression(body, Place::ALONE);
                self.text(")");
            }
            Kind::TypeFunction(parameter, body) => {
                self.type_lambda(parameter);
                self.expression(body, last);
            }
            _ => self.local_definition(kind, last),
        }
    }

    /// A `let` or a sequence after one goes on in the same group: all on one line, or each on its own.
    fn continuation(&mut self, rest: &Expression, place: Place) {
        self.line(0);
        match &rest.kind {
            Kind::Let(..) | Kind::Sequence(_) => deep(|| self.keyword_form(&rest.kind, place)),
            _ => self.expression(rest, place),
        }
    }

    fn sequence(&mut self, statements: &[Expression], last: Place) {
        let Some((end, earlier)) = statements.split_last() else { return self.text("()") };
        for (index, statement) in earlier.iter().enumerate() {
            if index > 0 {
                self.line(0);
            }
            self.expression(statement, Place { level: Level::Assignment, before: Follower::Semicolon });
            self.text(";");
        }
        if earlier.is_empty() { self.expression(end, last) } else { self.continuation(end, last) }
    }

    fn local_definition(&mut self, kind: &Kind, last: Place) {
        self.layout.open();
        let body = match kind {
            Kind::Let(bindings, body) => {
                self.bindings(bindings);
                Some(body)
            }
            Kind::LetOperator(bindings, body) => {
                self.keyed_bindings(bindings.iter().map(|(operator, binding)| (&*operator.name, binding)));
                Some(body)
            }
            Kind::Open(module, body) => {
                self.text("let open ");
                self.module(module);
                Some(body)
            }
            Kind::LetModule(name, module, body) => {
                self.module_binding("let module ", name, module);
                Some(body)
            }
            Kind::LetException(exception, body) => {
                self.text("let ");
                self.exception_declaration(exception);
                Some(body)
            }
            _ => None,
        };
        self.line(0);
        self.text("in");
        self.layout.close();
        body.into_iter().for_each(|body| self.continuation(body, last));
    }

    /// `if condition then`, and the like.
    pub(super) fn between(&mut self, opener: &str, inside: &Expression, closer: &str) {
        self.group(|printer| {
            printer.text(opener);
            printer.line(2);
            printer.expression(inside, Place::ALONE);
            printer.line(0);
            printer.text(closer);
        });
    }

    /// Each `else if` goes on in the same group.
    fn conditional(
        &mut self,
        condition: &Expression,
        yes: &Expression,
        no: Option<&Expression>,
        last: Place,
    ) {
        let branch = last.at(Level::Assignment);
        let (mut keyword, mut test) = ("if", (condition, yes, no));
        loop {
            let (condition, yes, no) = test;
            self.group(|printer| {
                printer.between(keyword, condition, "then");
                printer.line(2);
                printer.expression(yes, branch.or_before(Follower::Else, no.is_none()));
            });
            let Some(no) = no else { return };
            self.line(0);
            match &no.kind {
                Kind::If { condition, yes, no } if no.is_some() || last.before != Follower::Else => {
                    (keyword, test) = ("else if", (&**condition, &**yes, no.as_deref()));
                }
                _ => {
                    self.text("else");
                    self.gap(2);
                    return self.expression(no, branch);
                }
            }
        }
    }

    fn loop_body(&mut self, body: &Expression) {
        self.line(2);
        self.expression(body, Place::ALONE);
        self.line(0);
        self.text("done");
    }

    pub(super) fn cases(&mut self, cases: &[Case], indent: usize, last: Place) {
        for (index, Case { pattern, guard, body }) in cases.iter().enumerate() {
            self.layout.space(if index == 0 { Break::FirstCase } else { Break::Together }, indent);
            self.text_if(index > 0, "| ");
            self.group(|printer| {
                printer.pattern(pattern);
                if let Some(guard) = guard {
                    printer.gap(0);
                    printer.text("when ");
                    printer.expression(guard, Place::ALONE);
                }
                printer.text(" ->");
                printer.line(2);
                printer.expression(body, last.or_before(Follower::Bar, index + 1 == cases.len()));
            });
        }
    }
}
