//! The laws of read-back, at every state of small programs. What the commands print is tested from
//! outside, in `tests/suite/stepping.rs`.

use std::ops::ControlFlow;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Decompiler, Layout, SelectedSteps, Selection};
use crate::analysis::Order;
use crate::driver::{Ending, Frontend, Run, Settings};
use crate::machine::{self, MACHINES};
use crate::syntax::Notation;

/// A run of more steps than this is sampled.
const MOST_STATES: u64 = 360;
const SAMPLES: u64 = 4;

/// Each program with its name, and what OCaml prints for it.
macro_rules! programs {
    ($($folder:literal: $($name:literal)*;)*) => {
        &[$($((
            $name,
            include_str!(concat!("../../../tests/programs/", $folder, "/", $name, ".ml")),
            include_str!(concat!("../../../tests/programs/", $folder, "/", $name, ".out")),
        ),)*)*]
    };
}

const PITFALLS: &[(&str, &str, &str)] = programs! {
    "pitfalls": "back_differs_from_forward" "checker_rejects_generated_name" "cyclic_store" "desugaring_leaks"
        "evaluation_order" "failure_is_silent" "fresh_name_not_fresh" "global_captured_by_param"
        "inlined_bodies_explode" "lifted_name_clash" "loop_bound_run_twice" "marker_collision" "match_arm_capture"
        "negative_literals" "operator_parentheses" "recursive_closure_readback" "shadowed_builtin";
};

const CORNERS: &[(&str, &str, &str)] = programs! {
    "read_back": "constructs" "identity" "library_globals" "library_state" "literals" "local_exceptions" "modules" "order" "polymorphism"
        "annotated_recursion" "open_variant_in_recursion" "polymorphic_knot";
};

const PAPERS: &[(Notation, &str)] = &[
    (Notation::MinMl, include_str!("../../../tests/golden/factorial.minml")),
    (Notation::TFun, include_str!("../../../tests/golden/countdown.tfun")),
    (Notation::TFun, include_str!("../../../tests/golden/swap.tfun")),
    (Notation::Ncl, include_str!("../../../tests/golden/knot.ncl")),
    (Notation::SystemF, include_str!("../../../tests/golden/identity.sysf")),
    (Notation::SystemF, include_str!("../../../tests/golden/twice.sysf")),
];

fn load(text: &str, notation: Notation, order: Order) -> Frontend {
    thread_local! {
        /// Checking the library again for each state would take most of the time.
        static LIBRARY: Frontend = {
            let mut frontend = Frontend::new(Notation::OCaml, Order::Auto);
            frontend.add("library", b"module Loaded = List").unwrap();
            frontend
        };
    }
    let mut frontend = match notation {
        Notation::OCaml => LIBRARY.with(Frontend::clone),
        _ => Frontend::new(notation, order),
    };
    frontend.order = order;
    if let Err(error) = frontend.add("program", text.as_bytes()) {
        panic!("{}\nin\n{text}", error.render(&frontend.sources, false));
    }
    frontend.seal();
    frontend
}

fn start(frontend: &Frontend, machine: &str) -> Run {
    frontend.start(0, Settings::new(machine::named(machine).unwrap()), Box::new(vec![])).unwrap()
}

/// What the run prints on its way to step `target`.
fn go(run: &mut Run, target: u64) -> String {
    let mut output = vec![];
    let _ = run.advance_to(target, |run| {
        output.extend(run.take_output());
        ControlFlow::<()>::Continue(())
    });
    String::from_utf8(output).unwrap()
}

/// All that a program prints, and then its result, if it is in a paper's notation.
fn behaviour(frontend: &Frontend) -> String {
    let mut run = start(frontend, "cek");
    let output = go(&mut run, u64::MAX);
    assert_eq!(run.ending(), Some(&Ending::Finished));
    let result = frontend.result(&run).filter(|_| frontend.notation != Notation::OCaml);
    output + &result.map(|(_, value)| value).unwrap_or_default()
}

fn assert_law(name: &str, frontend: &Frontend, whole: &str) {
    let order = if frontend.notation == Notation::OCaml { Order::Auto } else { Order::Left };
    // Most states read as some other does, on this machine or another.
    let mut rests: FxHashMap<String, String> = FxHashMap::default();
    for machine in MACHINES {
        let mut run = start(frontend, machine.name);
        let (decompiler, mut finished, mut so_far) =
            (Decompiler::new(&run, frontend), run.clone(), String::new());
        go(&mut finished, u64::MAX);
        let stride = if finished.steps() > MOST_STATES { finished.steps() / SAMPLES } else { 1 };
        for step in (0..=finished.steps()).step_by(stride as usize) {
            so_far += &go(&mut run, step);
            let program = decompiler.program(&run, false);
            let rest = rests
                .entry(program.clone())
                .or_insert_with(|| behaviour(&load(&program, frontend.notation, order)));
            assert_eq!(so_far.clone() + rest, whole, "{name} on {} at step {step}:\n{program}", machine.name);
        }
    }
}

#[test]
fn every_state_of_a_pitfall_prints_the_rest_of_the_output() {
    for (name, text, output) in PITFALLS {
        assert_law(name, &load(text, Notation::OCaml, Order::Auto), output);
    }
}

#[test]
fn every_state_of_a_corner_prints_the_rest_of_the_output() {
    for (name, text, output) in CORNERS {
        assert_law(name, &load(text, Notation::OCaml, Order::Auto), output);
    }
}

#[test]
fn a_state_keeps_an_order_that_is_not_ocamls() {
    let text = include_str!("../../../tests/programs/pitfalls/evaluation_order.ml");
    assert_law("left", &load(text, Notation::OCaml, Order::Left), "fab!cd3eghijk\n");
    assert_law("right", &load(text, Notation::OCaml, Order::Right), "baf!dc3geihjk\n");
}

#[test]
fn a_state_in_a_papers_notation_reads_back_in_it() {
    for &(notation, text) in PAPERS {
        let frontend = load(text, notation, Order::Left);
        assert_law(text, &frontend, &behaviour(&frontend));
    }
}

#[test]
fn two_instances_of_one_function_read_back_at_their_own_types() {
    let text = "let id = Λa. return λx : a. return x in let f = id<int -> int> in let g = id<int> in
        return g(let h = f(λy : int. return y) in return h(1))";
    let frontend = load(text, Notation::SystemF, Order::Left);
    assert_law(text, &frontend, &behaviour(&frontend));
}

/// Each step's text, with the cells beside it.
fn steps(frontend: &Frontend, machine: &str) -> Vec<(String, Vec<(String, String)>)> {
    let run = start(frontend, machine);
    let decompiler = Decompiler::new(&run, frontend);
    let selected = SelectedSteps::new(run, decompiler, Rc::new(Selection::default()), Layout::WHOLE);
    selected.map(|step| (step.view.text, step.view.cells)).collect()
}

#[test]
fn machines_show_the_same_steps() {
    let (mut merged, mut total) = (0, 0);
    let ocaml = PITFALLS.iter().chain(CORNERS).map(|&(_, text, _)| (Notation::OCaml, text));
    for (notation, text) in ocaml.chain(PAPERS.iter().copied()) {
        let frontend =
            load(text, notation, if notation == Notation::OCaml { Order::Auto } else { Order::Left });
        let expected = steps(&frontend, "cek");
        for machine in ["c", "secd"] {
            let actual = steps(&frontend, machine);
            let difference = expected.iter().zip(&actual).find(|(expected, actual)| expected != actual);
            assert_eq!((difference, actual.len()), (None, expected.len()), "on {machine}:\n{text}");
        }
        // In those two notations `let z = f x in z` is a tail call, which the other machines do not see.
        for machine in
            ["ncl", "f"].into_iter().filter(|_| !matches!(notation, Notation::Ncl | Notation::SystemF))
        {
            let (actual, mut remaining) = (steps(&frontend, machine), expected.iter());
            let stranger = actual.iter().find(|step| !remaining.any(|other| other == *step));
            assert_eq!(stranger, None, "on {machine}:\n{text}");
            assert_eq!(actual.last(), expected.last(), "on {machine}:\n{text}");
            merged += expected.len() - actual.len();
            total += expected.len();
        }
    }
    assert!(merged * 4 < total, "{merged} of {total} steps are merged");
}

#[test]
fn a_step_looks_the_same_however_it_was_reached() {
    let (_, text, _) = PITFALLS[0];
    let frontend = load(text, Notation::OCaml, Order::Auto);
    let run = start(&frontend, "secd");
    let decompiler = Decompiler::new(&run, &frontend);
    for step in SelectedSteps::new(run.clone(), decompiler.clone(), Rc::default(), Layout::WHOLE) {
        let mut direct = run.clone();
        go(&mut direct, step.number);
        direct.collect(true);
        assert_eq!(decompiler.view(&direct, Layout::WHOLE), Some(step.view));
    }
}
