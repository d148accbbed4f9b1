//! Reading a state back: environments become substitutions, and each frame becomes the term that it
//! came from, with a hole.

use super::extensions::arms;
use super::state::{Cek, Focus, Frame, Waiting, open_function};
use crate::decompile::{Callable, Quote, ReadBack};
use crate::machine::environment::Environment;
use crate::runtime::Value;
use crate::term::{ConstructorId, Operator, Term, TermId};

impl ReadBack for Cek {
    fn read_back(&self, quote: &mut Quote) -> TermId {
        let heap = &quote.store.heap;
        let focus = match self.focus {
            Focus::Evaluate(term, environment) => {
                quote.close(term, &|variable| self.shortcuts.look(environment, variable, heap))
            }
            Focus::Return(value) => quote.value(value),
            Focus::Raise(exception) => quote.raising(exception),
        };
        self.stack[quote.frames_left_out..].iter().rfold(focus, |hole, &frame| self.plug(frame, hole, quote))
    }

    fn read_function(&self, function: Value, quote: &mut Quote) -> Callable {
        let heap = &quote.store.heap;
        match open_function(function, heap) {
            Some((term, environment)) => {
                quote.closure(term, &|variable| self.shortcuts.look(environment, variable, heap))
            }
            None => Callable { term: quote.value(Value::UNIT), arguments: vec![] },
        }
    }
}

impl Cek {
    fn plug(&self, frame: Frame, hole: TermId, quote: &mut Quote) -> TermId {
        let heap = &quote.store.heap;
        let is_operator = matches!(quote.program[frame.term()], Term::Operation { .. });
        let (evaluated, environment) = match frame {
            // `App(Prim(p), Pair(a, b))` reads as `a p b` again.
            Frame::App(_, environment) if is_operator => (vec![], environment),
            Frame::AppStar(..) if is_operator => (halves(hole, quote), Environment::EMPTY),
            Frame::Let(_, environment)
            | Frame::If(_, environment)
            | Frame::App(_, environment)
            | Frame::Pair(_, environment) => (vec![hole], environment),
            Frame::AppStar(_, value) | Frame::PairStar(_, value) => {
                (vec![quote.value(value), hole], Environment::EMPTY)
            }
            Frame::Fst(_) | Frame::Snd(_) => (vec![hole], Environment::EMPTY),
            Frame::Extension(term, environment, waiting) => {
                return self.plug_extension(term, environment, waiting, hole, quote);
            }
        };
        quote.close_around(frame.term(), &evaluated, &|variable| {
            self.shortcuts.look(environment, variable, heap)
        })
    }

    fn plug_extension(
        &self,
        term: TermId,
        environment: Environment,
        waiting: Waiting,
        hole: TermId,
        quote: &mut Quote,
    ) -> TermId {
        let (program, heap) = (quote.program, &quote.store.heap);
        let span = program.terms.span(term);
        let lookup = &|variable| self.shortcuts.look(environment, variable, heap);
        match (waiting, &program[term]) {
            (Waiting::Operand(done), _) => {
                let mut evaluated: Vec<_> =
                    done.oldest_first(heap).into_iter().map(|value| quote.value(value)).collect();
                evaluated.push(hole);
                quote.close_around(term, &evaluated, lookup)
            }
            (Waiting::Guard { index, is_handler, subject }, &Term::Match { failure, .. }) => {
                let cases = &arms(term, is_handler, program)[index as usize..];
                let (body, rest) = (quote.close(cases[0].body, lookup), quote.cases(&cases[1..], lookup));
                let otherwise = quote.after_guard(subject, rest, is_handler, failure, span);
                quote.guard(hole, body, otherwise, span)
            }
            (Waiting::Remaining { index, is_handler }, &Term::Match { failure, .. }) => {
                let rest = quote.cases(&arms(term, is_handler, program)[index as usize..], lookup);
                quote.remaining_cases(hole, rest, is_handler, failure, span)
            }
            (Waiting::WhileTest, _) => {
                let whole = quote.close(term, lookup);
                quote.while_test(hole, whole)
            }
            (Waiting::WhileBody, _) => {
                let whole = quote.close(term, lookup);
                quote.loop_body(hole, whole)
            }
            (Waiting::ForBody { last }, &Term::For { upwards, .. }) => {
                let Some((_, index, outside)) = environment.split(heap) else { return hole };
                let bounds = Value::remaining_bounds(index, last, upwards).map(|bound| quote.value(bound));
                let rest = quote
                    .close_around(term, &bounds, &|variable| self.shortcuts.look(outside, variable, heap));
                quote.loop_body(hole, rest)
            }
            _ => quote.close_around(term, &[hole], lookup),
        }
    }
}

/// The two operands in what has become of `Pair(a, b)`.
fn halves(pair: TermId, quote: &mut Quote) -> Vec<TermId> {
    let store = quote.store;
    match &quote.terms[pair] {
        Term::Operation { operator: Operator::Construct(ConstructorId::TUPLE), operands } => {
            operands.to_vec()
        }
        Term::Value(index) if quote.values[*index as usize].is_object() => {
            store.heap.fields(quote.values[*index as usize]).iter().map(|&half| quote.value(half)).collect()
        }
        _ => vec![pair, pair],
    }
}
