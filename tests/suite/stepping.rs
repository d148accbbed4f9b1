//! `landin step` and `landin decompile`, as their users meet them. The laws of read-back are tested at
//! every state in `src/driver/stepper/tests.rs`.

use crate::support::{ALL_MACHINES, landin, landin_with_input};

const FACT: &str = "let rec fact n = if n = 0 then 1 else n * fact (n - 1)";
const DEEP: &str = "tests/programs/pitfalls/deep_trace_memory.ml";

/// The text of the steps of `expression`, after `definitions`.
#[track_caller]
fn text(definitions: &str, expression: &str, options: &[&str]) -> String {
    landin_with_input(&[&["step", "-", "-e", expression], options].concat(), definitions).success()
}

fn sources_of(lines: &str) -> Vec<String> {
    let lines = lines.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap());
    lines.filter_map(|line| Some(line["source"].as_str()?.to_owned())).collect()
}

#[track_caller]
fn sources(definitions: &str, expression: &str, options: &[&str]) -> Vec<String> {
    sources_of(&text(definitions, expression, &[options, &["--format", "json"]].concat()))
}

fn pitfall(name: &str) -> Vec<String> {
    sources_of(
        &landin(&["step", &format!("tests/programs/pitfalls/{name}.ml"), "--format", "json"]).success(),
    )
}

#[test]
fn steps_are_plain_in_a_pipe() {
    let expected = "   fact 2
→  if 2 = 0 then 1 else 2 * fact (2 - 1)
→  if false then 1 else 2 * fact (2 - 1)
→  2 * fact (2 - 1)
→  2 * fact 1
";
    assert_eq!(text(FACT, "fact 2", &[])[..expected.len()], *expected);
    assert_eq!(text("", "\"é\" ^ \"\"", &["--ascii"]), "   \"\\195\\169\" ^ \"\"\n-> \"\\195\\169\"\n");
}

#[test]
fn explanations_point_at_the_redex() {
    let expected = "   size [7]
   ^^^^^^^^ call size: second case matches, with rest = []
→  1 + size []
       ^^^^^^^ call size: first case matches
→  1 + 0
   ^^^^^ compute 1 + 0
→  1
";
    assert_eq!(
        text("let rec size = function [] -> 0 | _ :: rest -> 1 + size rest", "size [7]", &["--explain"]),
        expected
    );
    assert!(text(FACT, "fact 2", &["--explain"]).contains("^ call fact with n = 2\n"));
}

#[test]
fn cells_output_and_exceptions_appear_where_they_happen() {
    let outcome = landin(&["step", "-e", "let r = ref 1;; incr r; print_int !r; 1 / 0"]);
    let expected = "   incr r; print_int !r; 1 / 0    where r = ref 1
→  (); print_int !r; 1 / 0    where r = ref 2
→  print_int !r; 1 / 0    where r = ref 2
→  print_int 2; 1 / 0
     output \"2\"
→  (); 1 / 0
→  1 / 0
→  raise Division_by_zero
";
    assert_eq!(
        (outcome.status, &*outcome.output, &*outcome.errors),
        (2, expected, "Exception: Division_by_zero.\n")
    );
}

#[test]
fn a_curried_call_is_one_step() {
    let definitions = "let add x (y, _) = function 0 -> x | _ -> y";
    assert_eq!(sources(definitions, "add 1 (2, 3) 4", &[]), ["add 1 (2, 3) 4", "2"]);
    assert_eq!(sources("", "(fun x y -> y) 1 2", &[]), ["(fun x y -> y) 1 2", "2"]);
    assert_eq!(sources(definitions, "let f = add 1 in f (2, 3) 0", &[])[1], "add 1 (2, 3) 0");
}

#[test]
fn what_the_user_wrote_comes_back() {
    for written in [
        "if true && (false || true) then ignore (function [] | [_] -> 0 | _ :: _ -> 1)",
        "(fun (a, b) {contents = c} -> a + b + c) (1, 2) (ref 3)",
        "[|1|].(0) |> succ |> Printf.printf \"%d\\n\"",
        "let f ?(x = 1) ~y () = x + y in f ~y:2 ()",
        "let exception Stop of int in try Lazy.force (lazy (raise (Stop 1))) with Stop n -> n",
    ] {
        assert_eq!(sources("", written, &[])[0], written);
    }
    assert!(
        pitfall("desugaring_leaks")[3]
            .starts_with("if 2 > 0 && 2 mod 2 = 0 then print_int 2; evens [3; 4; 0; 6]")
    );
    assert!(pitfall("evaluation_order").iter().any(|step| step.contains("(say \"c\" 1 + 2)")));
}

#[test]
fn no_name_is_captured() {
    let steps =
        sources("let k = 1 let k' = 2 let peek () = k", "(fun get -> fun peek -> get () + peek) peek 5", &[]);
    assert_eq!(steps[1], "(fun peek' -> peek () + peek') 5");
    assert!(pitfall("shadowed_builtin")[1].contains("Stdlib.string_of_int (Stdlib.( + ) 3 4)"));
}

#[test]
fn states_stay_small() {
    for name in ["inlined_bodies_explode", "recursive_closure_readback", "cyclic_store"] {
        assert!(pitfall(name).iter().all(|step| step.len() < 300), "{name}");
    }
    let folded = text("let long = List.init 200 Fun.id", "List.length long", &["--width", "40"]);
    assert!(folded.contains("; ...]") && folded.lines().all(|line| line.chars().count() <= 40), "{folded}");
}

#[test]
fn the_library_is_skipped_but_not_its_callbacks() {
    let steps = sources("let double x = 2 * x", "List.length (List.map double [1; 2])", &["--only", "calls"]);
    assert_eq!(steps.len(), 5, "{steps:?}");
    assert!(steps[1].contains("double 1") && steps[2].contains("double 2"));
    assert_eq!(steps[3..], ["List.length [2; 4]", "2"]);
    assert!(sources("", "List.length [1]", &["--library"]).len() > 2);
}

#[test]
fn sets_and_maps_show_their_contents() {
    let modules = "module S = Set.Make (Int) module M = Map.Make (Int)";
    let steps = sources(modules, "(S.add 1 (S.of_list [3; 2]), M.remove 1 (M.add 1 'a' M.empty))", &[]);
    assert!(steps.iter().any(|step| step.contains("M.remove 1 (Map.of_list [(1, 'a')])")), "{steps:?}");
    assert_eq!(steps.last().unwrap(), "(Set.of_list [1; 2; 3], <empty>)");
}

#[test]
fn there_are_ways_through_a_long_run() {
    for machine in ALL_MACHINES {
        let steps =
            |expression, options: &[&str]| sources(FACT, expression, &[options, &["-m", machine]].concat());
        let calls = ["fact 2", "2 * fact 1", "2 * (1 * fact 0)", "2"];
        assert_eq!(steps("fact 2", &["--only", "calls"]), calls, "{machine}");
        assert_eq!(steps("fact 2", &["--hide", "arithmetic,if,let,match"]), calls, "{machine}");
        assert_eq!(
            steps("fact 3 + fact 2", &["--skip", "fact"]),
            ["fact 3 + fact 2", "6 + fact 2", "6 + 2", "8"]
        );
        assert_eq!(steps("fact 2", &["--search", "_ * fact 0"]), ["2 * (1 * fact 0)"], "{machine}");
        assert_eq!(steps("fact 3", &["--last", "2"]), ["3 * 2", "6"], "{machine}");
    }
    let around = sources(FACT, "fact 2", &["--search", "fact 1", "--context", "1"]);
    assert_eq!(around[..2], ["2 * fact (2 - 1)", "2 * fact 1"]);
    let between = sources(FACT, "fact 2", &["--after", "fact 1", "--until", "fact 0"]);
    assert_eq!(
        (around.len(), &*between[0], &*between[4], between.len()),
        (3, "2 * fact 1", "2 * (1 * fact 0)", 5)
    );
    assert_eq!(landin(&["step", "-e", "1", "--skip", "nothing"]).status, 2);
    assert_eq!(landin(&["step", "-e", "1", "--search", "f ("]).status, 1);
}

#[test]
fn a_range_is_a_part_of_the_whole() {
    let [whole, part] = [&[][..], &["--from", "300", "--to", "400"]].map(|range| {
        landin_with_input(&[&["step", "-", "-e", "fact 20", "--format", "json"], range].concat(), FACT)
            .json_lines()
    });
    let inside: Vec<_> = whole
        .into_iter()
        .filter(|line| line["step"].as_u64().is_some_and(|step| (300..=400).contains(&step)))
        .collect();
    assert!(inside.len() > 10);
    assert_eq!(part[..part.len() - 1], inside);
}

#[test]
fn the_vm_hands_over_to_full_detail() {
    let steps = sources(FACT, "fact 5", &["-m", "vm", "--from", "5"]);
    assert!(sources(FACT, "fact 5", &[]).ends_with(&steps) && steps.len() > 10, "{steps:?}");
    let last = sources(
        "let rec sum n = if n = 0 then 0 else n + sum (n - 1)",
        "sum 2000",
        &["-m", "vm", "--last", "2"],
    );
    assert_eq!(last, ["2000 + 1999000", "2001000"]);
}

#[test]
fn the_last_steps_of_ten_million_need_little_memory() {
    let program = "let rec count n = if n = 0 then 1 / n else count (n - 1) let () = print_string \"go\";; count 500_000";
    let outcome = landin(&["step", "-e", program, "--last", "2", "--max-memory", "8M", "--format", "json"]);
    assert_eq!(sources_of(&outcome.output), ["1 / 0", "raise Division_by_zero"]);
    let lines = outcome.json_lines();
    assert_eq!((outcome.status, &lines[0]["output"]), (2, &"go".into()));
    assert!(lines[2]["steps"].as_u64().unwrap() > 10_000_000);
}

#[test]
fn hidden_steps_count_towards_the_limit() {
    for program in ["tests/endless/endless_state_repeats.ml", "tests/endless/endless_growing_forever.ml"] {
        for options in [&[][..], &["--search", "absent"], &["--last", "3"], &["--only", "loops"]] {
            let outcome = landin(&[&["step", program, "--max-steps", "500"], options].concat());
            assert_eq!(outcome.status, 3, "{program} {options:?}");
            assert!(
                outcome.errors.contains("limit of 500 steps") && outcome.output.contains("ing\\n\""),
                "{outcome:?}"
            );
        }
    }
}

#[test]
fn a_limit_of_exactly_the_run_is_not_reached() {
    let run = |limit: u64| {
        landin(&["step", "-e", "print_int 1; 2 + 3", "--format", "json", "--max-steps", &limit.to_string()])
    };
    let steps = run(1000).json_lines().pop().unwrap()["steps"].as_u64().unwrap();
    assert_eq!((run(steps).status, run(steps - 1).status), (0, 3));
    assert!(run(steps - 1).output.contains("\"output\":\"1\""));
}

#[test]
fn a_deep_state_decompiles_to_a_program_that_runs() {
    for (machine, at) in [("cek", "800000"), ("vm", "40000")] {
        let program = landin(&["decompile", DEEP, "-m", machine, "--at", at]).success();
        assert!(
            program.matches('+').count() > 15_000 && program.len() < 500_000,
            "{machine}: {}",
            program.len()
        );
        assert_eq!(landin_with_input(&["run", "-"], program).success(), "200010000\n");
    }
}

#[test]
fn a_deep_chain_of_conses_is_cut_for_ocamls_stack() {
    for (machine, at) in [("vm", "16000"), ("cek", "542686")] {
        let program = landin(&["decompile", DEEP, "-m", machine, "--at", at]).success();
        assert!(program.split("let ").all(|definition| definition.matches("::").count() <= 1000));
        assert_eq!(landin_with_input(&["run", "-"], program).success(), "200010000\n");
    }
}

/// `.ci/read-back` runs such programs with OCaml.
#[test]
fn a_state_has_casts_only_if_it_has_no_types_without_them() {
    let decompiled = |file| landin(&["decompile", file, "--at", "0"]).success();
    let untyped = decompiled("tests/programs/read_back/untyped.ml");
    assert!(
        untyped.starts_with("(* OCaml cannot infer") && untyped.contains("wrap : Obj.t -> Obj.t"),
        "{untyped}"
    );
    assert!(!decompiled("examples/generator.ml").contains("Obj."));
}

#[test]
fn library_functions_that_ocaml_5_lacks_are_defined() {
    let program = landin(&["decompile", "-e", "List.singleton (String.hash \"a\")"]).success();
    assert!(program.ends_with("list_singleton (Hashtbl.hash \"a\")\n"), "{program}");
}

#[test]
fn the_compiled_program_keeps_unused_definitions() {
    let program = "type t = A | B of t\nlet rec f = function A -> 0 | B t -> 1 + f t\n";
    assert_eq!(landin_with_input(&["decompile", "-"], program).success(), program);
}
