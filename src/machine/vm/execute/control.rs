//! The instructions that jump, call, return and raise.

use std::cmp::Ordering;

use super::cpu::{Continuation, Core, Cpu, Dispatch, Exit, Operation, operations};
use super::data::refreshed;
use super::image::{Linked, PARTIAL, SURPLUS};
use super::return_address;
use crate::machine::MAX_DEPTH;
use crate::machine::vm::instruction::{CLOSURE, FIRST_ARGUMENT, MAX_APPLIED, outcome};
use crate::runtime::{Abort, Heap, Kind, Order, Value, compare};
use crate::term::{ConstructorId, LocationId};

const PARTIAL_HEADER: u32 = Heap::header(Kind::Closure, PARTIAL, 0, false).0 as u32;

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
        let outcome = compare_deeply(cpu.core, cpu.get(at.a), cpu.get(at.c));
        let cpu = refreshed(cpu);
        match outcome {
            0 => abort(cpu),
            _ if outcome & at.d != 0 => cpu.jump(at.b).dispatch(),
            _ => Rest::run(cpu.advance()),
        }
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
    Adapt => adapt(cpu);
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
unsafe fn compare_deeply(core: *mut Core, left: Value, right: Value) -> u32 {
    let core = unsafe { &mut *core };
    let order =
        unsafe { core.with_store(|program, store| compare(left, right, Order::Partial, program, store)) };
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
    unsafe { cpu.register((*cpu.counter).b) <= (*cpu.core).last_frame && (*cpu.core).depth < MAX_DEPTH }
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

/// Copies a few words, the last first. The accesses are volatile so that this stays a plain loop,
/// which for so few is faster than a call of `memmove`.
#[inline(always)]
unsafe fn copy_backwards(from: *const Value, to: *mut Value, count: usize) {
    for index in (0..count).rev() {
        unsafe { to.add(index).write_volatile(*from.add(index)) };
    }
}

/// A partial application is a closure whose fields are a function and the arguments so far.
#[inline(always)]
unsafe fn adapt(mut cpu: Cpu) -> Exit {
    unsafe {
        let at = &*cpu.counter;
        let (callee, given, is_tail) = (cpu.get(at.c), at.d as usize, at.b == 0);
        let (function, held) = match cpu.shape(callee) {
            PARTIAL => (*cpu.field(callee, 0), cpu.length(callee) as usize - 1),
            _ => (callee, 0),
        };
        let (earlier, arguments) = (cpu.fields(callee).add(1), cpu.register(at.b + FIRST_ARGUMENT));
        let entry = entry_of(cpu, function);
        let missing = (*entry).a as usize - held;

        if given < missing {
            let Some(partial) = cpu.allocate(PARTIAL_HEADER, 1 + held + given) else {
                return cpu.leave(Exit::NeedsHeap);
            };
            *cpu.field(partial, 0) = function;
            copy_backwards(earlier, cpu.field(partial, 1), held);
            copy_backwards(arguments, cpu.field(partial, 1 + held), given);
            if is_tail {
                return give_back(cpu, partial);
            }
            cpu.set(at.a, partial);
            return cpu.advance().dispatch();
        }

        if !has_room_to_call(cpu) {
            return cpu.leave(Exit::NeedsStack);
        }
        if !is_tail {
            cpu = open(cpu);
        }
        let surplus = given - missing;
        if surplus == 0 {
            copy_backwards(arguments, arguments.add(held), given);
        } else {
            // The surplus stays in this frame, and the function is called from it.
            debug_assert!(surplus < MAX_APPLIED);
            let above = arguments.add(surplus + FIRST_ARGUMENT as usize + held);
            copy_backwards(arguments, above, given);
            copy_backwards(above.add(missing), arguments, surplus);
            cpu = open(Cpu { counter: (*cpu.core).code.add(SURPLUS as usize + 2 * (surplus - 1)), ..cpu });
        }
        copy_backwards(earlier, cpu.register(FIRST_ARGUMENT), held);
        enter(cpu, function, entry)
    }
}
