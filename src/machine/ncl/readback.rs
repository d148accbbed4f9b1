//! Reading a state back: each variable becomes what the store holds at its address, and each frame
//! becomes the term that it came from, with a hole. Temporaries fold away on the way.

use super::state::{Focus, Frame, Ncl, Waiting, open_closure};
use crate::decompile::{Callable, Quote, ReadBack};
use crate::normalize::Folder;
use crate::runtime::Value;
use crate::term::{Term, TermId};

impl ReadBack for Ncl {
    fn read_back(&self, quote: &mut Quote) -> TermId {
        let heap = &quote.store.heap;
        let folder = &mut Folder::new(&self.code.normalizer, quote);
        let focus = match self.focus {
            Focus::Evaluate(term, environment) | Focus::Compute(term, environment) => {
                folder.close(term, &|variable| self.look(environment, variable, heap))
            }
            Focus::Return(value) => folder.quote.value(value),
            Focus::Raise(exception) => folder.quote.raising(exception),
        };
        self.stack[folder.quote.frames_left_out..]
            .iter()
            .rfold(focus, |hole, &frame| self.plug(frame, hole, folder))
    }

    fn read_function(&self, function: Value, quote: &mut Quote) -> Callable {
        let (program, heap) = (quote.program, &quote.store.heap);
        let Some((term, environment)) = open_closure(function, heap) else {
            return Callable { term: quote.value(Value::UNIT), arguments: vec![] };
        };
        // A recursive function's term binds its own name again.
        let is_recursive = matches!(program[term], Term::Function { itself: Some(_), .. });
        let outside = environment.without(usize::from(is_recursive), heap);
        Folder::new(&self.code.normalizer, quote)
            .closure(term, &|variable| self.look(outside, variable, heap))
    }
}

impl Ncl {
    fn plug(&self, Frame { term, environment, waiting }: Frame, hole: TermId, folder: &mut Folder) -> TermId {
        let (program, heap) = (folder.quote.program, &folder.quote.store.heap);
        let lookup = &|variable| self.look(environment, variable, heap);
        match (waiting, &program[term]) {
            (Waiting::Guard { arm, subject }, _) => folder.guard(term, arm, subject, hole, lookup),
            (Waiting::Remaining(arm), _) => folder.remaining_cases(term, arm, hole, lookup),
            (Waiting::WhileTest, _) => {
                let whole = folder.close(term, lookup);
                folder.quote.while_test(hole, whole)
            }
            (Waiting::WhileBody, _) => {
                let whole = folder.close(term, lookup);
                folder.quote.loop_body(hole, whole)
            }
            (Waiting::ForBody { last }, &Term::For { upwards, .. }) => {
                let Some((_, index, outside)) = environment.split(heap) else { return hole };
                let bounds =
                    Value::remaining_bounds(index, last, upwards).map(|bound| folder.quote.value(bound));
                let rest = folder.close_around(term, &bounds, &|variable| self.look(outside, variable, heap));
                folder.quote.loop_body(hole, rest)
            }
            (Waiting::ForLast { next }, _) => {
                let next = folder.quote.value(next);
                folder.close_around(term, &[next, hole], lookup)
            }
            _ => folder.close_around(term, &[hole], lookup),
        }
    }
}
