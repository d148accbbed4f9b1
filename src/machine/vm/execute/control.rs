//! The instructions that jump, call, return and raise.

use std::cmp::Ordering;

use super::cpu::{Continuation, Core, Cpu, Dispatch, Exit, Operation, operations};
use super::data::refreshed;
use super::image::{Linked, PARTIAL, PARTIAL_HEADER, SURPLUS};
use super::return_address;
use crate::machine::vm::instruction::{CLOSURE, FIRST_ARGUMENT, outcome};
use crate::runtime::{Abort, Order, Value, compare};
use crate::term::{ConstructorId, LocationId};

operations! { jumps |cpu, at|
    IfSame => cpu.get(at.a) == cpu.get(at.c);
    IfDifferent => cpu.get(at.a) != cpu.get(at.c);
    IfLess => cpu.word(at.a) < cpu.word(at.c);
    IfAtMost => cpu.word(at.a) <= cpu.word(at.c);
    IfIs => cpu.get(at.a).0 == at.word();
    IfIsNot => cpu.get(at.a).0 != at.word();
    IfBelow => cpu.word(at.a) < at.word() as i64;
    IfAbove => cpu.word(at.a) > at.word() as i64;
    IfUpTo => cpu.word(at.a) <= at.word() as i64;
    IfFrom => cpu.word(at.a) >= at.word() as i64;
    IfOutside => !(at.c..=at.d).contains(&cpu.get(at.a).as_character().into());
    IfImmediate => !cpu.get(at.a).is_object();
    IfNotBuiltBy => !cpu.get(at.a).is_object() || cpu.shape(cpu.get(at.a)) != at.c;
    /// `=` or `<>` at a type that is not known to be simple.
    IfEqual => match (cpu.get(at.a), cpu.get(at.c)) {
        (left, right) if left.is_object() && right.is_object() => return cpu.divert::<IfCompared>(),
        (left, right) => (left == right) == (at.d == outcome::EQUAL),
    };
    IfOrdered => match Value(cpu.get(at.a).0 & cpu.get(at.c).0).is_integer() {
        true => at.d & outcome_of(Some(cpu.word(at.a).cmp(&cpu.word(at.c)))) != 0,
        false => return cpu.divert::<IfCompared>(),
    };
    /// Compares the accumulator with the box in `c`.
    IfFloat => at.d & outcome_of(cpu.float.partial_cmp(&cpu.unbox(at.c))) != 0;
}

operations! { |cpu, at|
    IfCompared => {
        let outcome = compare_deeply(cpu.core, cpu.get(at.a), cpu.get(at.c), Order::Partial);
        let cpu = refreshed(cpu);
        match outcome {
            0 => abort(cpu),
            _ if outcome & at.d != 0 => cpu.jump(at.b).dispatch(),
            _ => Rest::run(cpu.advance()),
        }
    };
    /// `compare` on anything but integers.
    Compared => {
        let outcome = compare_deeply(cpu.core, cpu.get(at.b), cpu.get(at.c), Order::Total);
        let cpu = refreshed(cpu);
        if outcome == 0 {
            return abort(cpu);
        }
        cpu.set(at.a, Value::integer(i64::from(outcome == outcome::GREATER) - i64::from(outcome == outcome::LESS)));
        Rest::run(cpu.advance())
    };
    Jump => cpu.jump(at.b).dispatch();
    /// On an integer or a character. The first case is `k`, and `b` is the width of the tag.
    Switch => select(cpu, cpu.get(at.a).0.wrapping_sub(at.word()) >> at.b);
    SwitchConstructor => {
        let value = cpu.get(at.a);
        let constructor = if value.is_object() { cpu.shape(value) } else { (value.0 >> 3) as u32 };
        select(cpu, constructor.wrapping_sub(at.c).into())
    };

    /// The safe point that starts a function of `a` parameters. Calls go on from after it.
    Enter => cpu.leave(Exit::Stuck);
    /// The callee's frame starts at register `b`, and its arguments are in place.
    Call => match push(cpu) {
        Some(callee) => callee.jump(at.c).tick::<Dispatch>(),
        None => cpu.leave(Exit::NeedsStack),
    };
    TailCall => cpu.jump(at.c).tick::<Dispatch>();
    /// Calls the closure in `c`, whose arity is not known, with `d` arguments.
    Apply => {
        let function = cpu.get(at.c);
        let entry = entry_of(cpu, function);
        if (*entry).a != at.d {
            return cpu.divert::<Adapt>();
        }
        let Some(callee) = push(cpu) else { return cpu.leave(Exit::NeedsStack) };
        enter(callee, function, entry)
    };
    TailApply => {
        let function = cpu.get(at.c);
        let entry = entry_of(cpu, function);
        if (*entry).a != at.d {
            return cpu.divert::<Adapt>();
        }
        enter(cpu, function, entry)
    };
    /// An `Apply` or a `TailApply` of a partial application, or to too few or too many arguments.
    Adapt => {
        let (function, held) = take_apart(cpu, cpu.get(at.c));
        let entry = entry_of(cpu, function);
        match (held.len() + at.d as usize).cmp(&((*entry).a as usize)) {
            Ordering::Less => cpu.divert::<Hold>(),
            Ordering::Greater => cpu.divert::<Overapply>(),
            Ordering::Equal => {
                let Some(callee) = (if at.b == 0 { Some(cpu) } else { push(cpu) }) else {
                    return cpu.leave(Exit::NeedsStack);
                };
                let arguments = callee.register(FIRST_ARGUMENT);
                copy_few(arguments, arguments.add(held.len()), at.d as usize);
                copy_few(held.cast(), arguments, held.len());
                enter(callee, function, entry)
            }
        }
    };
    /// Makes a partial application: a closure whose fields are a function and the arguments so far.
    Hold => {
        let (function, held) = take_apart(cpu, cpu.get(at.c));
        let Some(partial) = cpu.allocate(PARTIAL_HEADER, 1 + held.len() + at.d as usize) else {
            return cpu.leave(Exit::NeedsHeap);
        };
        *cpu.field(partial, 0) = function;
        copy_few(held.cast(), cpu.field(partial, 1), held.len());
        copy_few(cpu.register(at.b + FIRST_ARGUMENT), cpu.field(partial, 1 + held.len()), at.d as usize);
        if at.b == 0 {
            return give_back(cpu, partial);
        }
        cpu.set(at.a, partial);
        cpu.advance().dispatch()
    };
    /// The surplus arguments stay in a frame of their own, from which the function is called.
    Overapply => {
        if !has_room_to_call(cpu) {
            return cpu.leave(Exit::NeedsStack);
        }
        let (function, held) = take_apart(cpu, cpu.get(at.c));
        let (entry, given) = (entry_of(cpu, function), at.d as usize);
        let missing = (*entry).a as usize - held.len();
        let (waiting, surplus) = (if at.b == 0 { cpu } else { open(cpu) }, given - missing);
        let kept = waiting.register(FIRST_ARGUMENT);
        let arguments = kept.add(surplus + FIRST_ARGUMENT as usize);
        copy_few(kept, arguments.add(held.len()), given);
        copy_few(arguments.add(held.len() + missing), kept, surplus);
        copy_few(held.cast(), arguments, held.len());
        let counter = (*cpu.core).code.add(SURPLUS as usize + 2 * (surplus - 1));
        enter(open(Cpu { counter, ..waiting }), function, entry)
    };
    Return => give_back(cpu, cpu.get(at.a));

    /// The safe point that starts a turn of a `for`, other than the first.
    Turn => Rest::run(cpu.advance());
    /// The safe point before the test of a `while`.
    Tick => cpu.tick::<Rest>();
    Upwards => count::<1, Rest>(cpu);
    Downwards => count::<-1, Rest>(cpu);

    Raise => unwind(cpu, cpu.get(at.a)).dispatch();
    /// Raises `Match_failure` or `Assert_failure`.
    Fail => {
        let exception = failure(cpu.core, ConstructorId(at.c), LocationId(at.d));
        unwind(refreshed(cpu), exception).dispatch()
    };
    /// Says which register gets the exception. A handler goes on from after it.
    Catch => cpu.leave(Exit::Stuck);
    Finish => cpu.leave(Exit::Finished);
    Uncaught => cpu.leave(Exit::Uncaught);
    Stuck => cpu.leave(Exit::Stuck);
}

#[inline(always)]
fn outcome_of(order: Option<Ordering>) -> u32 {
    match order {
        Some(Ordering::Less) => outcome::LESS,
        Some(Ordering::Equal) => outcome::EQUAL,
        Some(Ordering::Greater) => outcome::GREATER,
        None => outcome::UNORDERED,
    }
}

/// The outcome, or 0 if the comparison aborts.
#[inline(never)]
unsafe fn compare_deeply(core: *mut Core, left: Value, right: Value, order: Order) -> u32 {
    let core = unsafe { &mut *core };
    let order =
        unsafe { core.with_store(|program, store| compare(left, right, order, program, store)) };
    order.map(outcome_of).unwrap_or_else(|abort| {
        core.abort = abort;
        0
    })
}

#[inline(never)]
unsafe fn failure(core: *mut Core, exception: ConstructorId, location: LocationId) -> Value {
    unsafe { (*core).with_store(|program, store| store.failure_at(program, exception, location)) }
}

#[inline(always)]
unsafe fn select(cpu: Cpu, case: u64) -> Exit {
    unsafe {
        let counter = cpu.counter.add(1 + case.min((*cpu.counter).e.into()) as usize);
        Cpu { counter, ..cpu }.jump((*counter).b).dispatch()
    }
}

/// Ends a turn of a `for` whose index is in `a` and whose last index is in `c`.
#[inline(always)]
unsafe fn count<const STEP: i64, Rest: Continuation>(cpu: Cpu) -> Exit {
    unsafe {
        let at = &*cpu.counter;
        let index = cpu.get(at.a);
        if index == cpu.get(at.c) {
            return Rest::run(cpu.advance());
        }
        cpu.set(at.a, Value(index.0.wrapping_add_signed(2 * STEP)));
        cpu.jump(at.b).tick::<Dispatch>()
    }
}

#[inline(always)]
unsafe fn entry_of(cpu: Cpu, function: Value) -> *const Linked {
    unsafe { (*cpu.core).code.add(cpu.shape(function) as usize) }
}

#[inline(always)]
unsafe fn enter(cpu: Cpu, function: Value, entry: *const Linked) -> Exit {
    unsafe {
        cpu.set(CLOSURE, function);
        Cpu { counter: entry, ..cpu }.tick::<Dispatch>()
    }
}

#[inline(always)]
unsafe fn has_room_to_call(cpu: Cpu) -> bool {
    unsafe { cpu.register((*cpu.counter).b) <= (*cpu.core).last_frame && (*cpu.core).depth < (*cpu.core).max_depth }
}

/// Opens the frame of the call at the counter, if the stack has room.
#[inline(always)]
unsafe fn push(cpu: Cpu) -> Option<Cpu> {
    unsafe { if has_room_to_call(cpu) { Some(open(cpu)) } else { None } }
}

#[inline(always)]
unsafe fn open(cpu: Cpu) -> Cpu {
    unsafe {
        let frame = cpu.register((*cpu.counter).b);
        *frame = return_address(cpu.counter.byte_offset_from_unsigned((*cpu.core).code));
        (*cpu.core).depth += 1;
        Cpu { frame, ..cpu }
    }
}

/// Goes back to the caller's frame, with the counter on its call.
#[inline(always)]
unsafe fn pop(cpu: Cpu) -> Cpu {
    unsafe {
        let counter = (*cpu.core).code.byte_add(cpu.get(0).0 as usize - 1);
        (*cpu.core).depth -= 1;
        Cpu { counter, frame: cpu.frame.sub((*counter).b as usize), ..cpu }
    }
}

#[inline(always)]
unsafe fn give_back(cpu: Cpu, result: Value) -> Exit {
    unsafe {
        let caller = pop(cpu);
        caller.set((*caller.counter).a, result);
        caller.advance().dispatch()
    }
}

/// Goes to the nearest handler. To enter a `try` costs nothing, and to leave a frame by an
/// exception no more than to return from it.
#[inline(always)]
pub(super) unsafe fn unwind(mut cpu: Cpu, exception: Value) -> Cpu {
    unsafe {
        while (*cpu.counter).handler == 0 {
            cpu = pop(cpu);
        }
        let catch = cpu.jump((*cpu.counter).handler);
        catch.set((*catch.counter).a, exception);
        catch.advance()
    }
}

/// Acts on [`Core::abort`].
#[inline(always)]
pub(super) unsafe fn abort(cpu: Cpu) -> Exit {
    unsafe {
        match (*cpu.core).abort {
            Abort::Raise(exception) => unwind(cpu, exception).dispatch(),
            _ => cpu.leave(Exit::Aborted),
        }
    }
}

/// Copies words to a place that is higher up, or apart. For so few, `memmove` is slow, and the
/// volatile write keeps the compiler from calling it.
#[inline(always)]
unsafe fn copy_few(from: *const Value, to: *mut Value, count: usize) {
    unsafe {
        if count > 2 {
            std::hint::cold_path();
            (2..count).rev().for_each(|index| to.add(index).write_volatile(*from.add(index)));
        }
        if count > 1 {
            *to.add(1) = *from.add(1);
        }
        if count > 0 {
            *to = *from;
        }
    }
}

/// The function in a closure or a partial application, and the arguments that it has already.
#[inline(always)]
unsafe fn take_apart(cpu: Cpu, callee: Value) -> (Value, *const [Value]) {
    unsafe {
        let (function, count) = match cpu.shape(callee) {
            PARTIAL => (*cpu.field(callee, 0), cpu.length(callee) as usize - 1),
            _ => (callee, 0),
        };
        (function, std::ptr::slice_from_raw_parts(cpu.fields(callee).wrapping_add(1), count))
    }
}
