//! Reading a state back. Its expressions are closed terms already, so it is enough to plug each
//! frame's hole.

use super::expression::{Expression, arms};
use super::state::{CMachine, Focus, Frame, Waiting};
use crate::decompile::{Callable, Quote, ReadBack};
use crate::runtime::Value;
use crate::source::deep;
use crate::term::{Case, Term, TermId};

impl ReadBack for CMachine {
    fn read_back(&self, quote: &mut Quote) -> TermId {
        let focus = match self.focus {
            Focus::Expression(term, whole) => self.quote_around(term, whole, &[], quote),
            Focus::Value(value) => quote.value(value),
            Focus::Raised(exception) => quote.raising(exception),
        };
        self.stack[quote.frames_left_out..].iter().rfold(focus, |hole, &frame| self.plug(frame, hole, quote))
    }

    fn read_function(&self, function: Value, quote: &mut Quote) -> Callable {
        let (function, heap) = (Expression(function), &quote.store.heap);
        let Some(term) = function.term(heap) else {
            return Callable { term: quote.value(Value::UNIT), arguments: vec![] };
        };
        let earlier =
            (1..self.layouts[term].parts.len()).map(|index| self.layouts.part(term, function, index, heap).0);
        let arguments = earlier.filter(|&argument| argument != Value::NOTHING).collect();
        Callable { term: self.quote_around(term, function, &[], quote), arguments }
    }
}

impl CMachine {
    fn plug(&self, frame: Frame, hole: TermId, quote: &mut Quote) -> TermId {
        let children = match frame {
            Frame::Op1(term, right) | Frame::App1(term, right) => {
                vec![hole, self.quote_at(term, 1, right, quote)]
            }
            Frame::Op2(_, left) | Frame::App2(_, left) => vec![quote.value(left), hole],
            Frame::If(term, yes, no) => {
                vec![hole, self.quote_at(term, 1, yes, quote), self.quote_at(term, 2, no, quote)]
            }
            Frame::Extension(term, whole, waiting) => {
                return self.plug_extension(term, whole, waiting, hole, quote);
            }
        };
        quote.close_around(frame.term(), &children, &|_| None)
    }

    fn plug_extension(
        &self,
        term: TermId,
        whole: Expression,
        waiting: Waiting,
        hole: TermId,
        quote: &mut Quote,
    ) -> TermId {
        let (program, heap) = (quote.program, &quote.store.heap);
        let span = program.terms.span(term);
        match (waiting, &program[term]) {
            (Waiting::Operand(done), _) => {
                let mut evaluated: Vec<_> =
                    done.oldest_first(heap).into_iter().map(|value| quote.value(value)).collect();
                evaluated.push(hole);
                self.quote_around(term, whole, &evaluated, quote)
            }
            (Waiting::Guard { index, is_handler, subject, body }, &Term::Match { failure, .. }) => {
                let mut arms = arms(term, is_handler, index, program);
                let Some((_, guard_part)) = arms.next() else { return hole };
                let body = self.quote_at(term, guard_part + 1, body, quote);
                let rest = self.quote_cases(term, whole, arms, quote);
                let otherwise = quote.after_guard(subject, rest, is_handler, failure, span);
                quote.guard(hole, body, otherwise, span)
            }
            (Waiting::Remaining { index, is_handler }, &Term::Match { failure, .. }) => {
                let rest = self.quote_cases(term, whole, arms(term, is_handler, index, program), quote);
                quote.remaining_cases(hole, rest, is_handler, failure, span)
            }
            (Waiting::First, Term::While { .. }) => {
                let whole = self.quote_around(term, whole, &[], quote);
                quote.while_test(hole, whole)
            }
            (Waiting::WhileBody, _) => {
                let whole = self.quote_around(term, whole, &[], quote);
                quote.loop_body(hole, whole)
            }
            (Waiting::ForBody { index, last }, &Term::For { upwards, .. }) => {
                let bounds = Value::remaining_bounds(index, last, upwards).map(|bound| quote.value(bound));
                let rest = self.quote_around(term, whole, &bounds, quote);
                quote.loop_body(hole, rest)
            }
            _ => self.quote_around(term, whole, &[hole], quote),
        }
    }

    /// `whole`, which is `term` or a copy of it, with the quoted terms `evaluated` as first parts.
    fn quote_around(
        &self,
        term: TermId,
        whole: Expression,
        evaluated: &[TermId],
        quote: &mut Quote,
    ) -> TermId {
        let program = quote.program;
        let mut count = 0;
        let copy = program[term].map(|_| {
            let index = count;
            count += 1;
            evaluated.get(index).copied().unwrap_or_else(|| self.quote_part(term, whole, index, quote))
        });
        quote.add(copy, program.terms.span(term))
    }

    fn quote_part(&self, term: TermId, whole: Expression, index: usize, quote: &mut Quote) -> TermId {
        self.quote_at(term, index, self.layouts.part(term, whole, index, &quote.store.heap), quote)
    }

    /// The expression that stands for part number `index` of `term`.
    fn quote_at(&self, term: TermId, index: usize, expression: Expression, quote: &mut Quote) -> TermId {
        let part = &self.layouts[term].parts[index];
        let is_substituted = part.compound.is_none() && expression != part.written;
        match expression.term(&quote.store.heap) {
            Some(term) if !is_substituted => deep(|| self.quote_around(term, expression, &[], quote)),
            _ => quote.value(expression.0),
        }
    }

    fn quote_cases<'a>(
        &self,
        term: TermId,
        whole: Expression,
        arms: impl Iterator<Item = (&'a Case, usize)>,
        quote: &mut Quote,
    ) -> Box<[Case]> {
        let quoted = |(case, first): (&Case, usize)| {
            let guard = case.guard.map(|_| self.quote_part(term, whole, first, quote));
            let body = self.quote_part(term, whole, first + usize::from(guard.is_some()), quote);
            Case { pattern: case.pattern, guard, body }
        };
        arms.map(quoted).collect()
    }
}
