//! What is special to the two machines that run A-normal form.

use crate::support::{landin, landin_with_input};

fn listing(machine: &str, flags: &[&str], program: &str) -> String {
    let output = landin(&[&["compile", "-m", machine, "-e", program], flags].concat()).success();
    output.trim_start_matches("- =").split_whitespace().collect::<Vec<_>>().join(" ")
}

fn states(arguments: &[&str]) -> Vec<String> {
    let lines = landin(&[&["trace", "--format", "json"], arguments].concat()).json_lines();
    lines.iter().filter_map(|line| line["state"].as_str().map(String::from)).collect()
}

#[test]
fn a_normal_program_is_left_as_it_is() {
    let program = "let r = ref 1 in let b = true in if b then let n = !r in n else 0";
    assert_eq!(listing("ncl", &[], program), program);
    assert_eq!(listing("ncl", &["--paper"], program), program);
    let statement = "let f = λn : int. return succ(pred(n)) in let y = f(succ(1)) in return iszero(y)";
    assert_eq!(listing("f", &["--paper", "--syntax", "sysf"], statement), statement);
}

#[test]
fn temporaries_avoid_the_programs_own_names() {
    assert_eq!(
        listing("ncl", &[], "let t1 = 1 in t1 * 2 + 3"),
        "let t1 = 1 in let t2 = t1 * 2 in let t3 = t2 + 3 in t3"
    );
}

#[test]
fn on_paper_a_lifted_let_captures_nothing() {
    let program = "let x = 1 in let y = (let x = 2 in x) in x";
    assert_eq!(listing("ncl", &["--paper"], program), "let x = 1 in let x_1 = 2 in let y = x_1 in x");
}

#[test]
fn on_paper_the_code_after_an_if_is_not_copied() {
    let program = "let b = true in ".to_string() + &"let b = if b then false else true in ".repeat(25) + "b";
    assert_eq!(listing("ncl", &["--paper"], &program).matches("if ").count(), 25);
    assert_eq!(landin(&["run", "-m", "ncl", "--paper", "-e", &program]).success(), "- : bool = false\n");
}

#[test]
fn each_paper_refuses_what_it_lacks() {
    for (machine, program, construct) in [
        ("ncl", "1 + 2", "the primitive `+`"),
        ("ncl", "let rec f x = f x in 0", "a recursive function"),
        ("f", "if true then 1 else 2", "`if`"),
        ("f", "let id x = x in let same = id in same 1", "a polymorphic definition that is not a function"),
    ] {
        let outcome = landin(&["run", "-m", machine, "--paper", "-e", program]);
        assert!(outcome.status == 1 && outcome.errors.contains(construct), "{program}: {outcome:?}");
    }
}

#[test]
fn ncl_shows_only_reachable_cells_and_reuses_no_address() {
    let states = states(&["-m", "ncl", "-e", "let f = fun x -> x in let a = f 1 in let b = f 2 in b + a"]);
    let before_sum = states.iter().find(|state| state.contains("b ↦")).unwrap();
    assert!(
        before_sum
            .starts_with("⟨{f ↦ l1, a ↦ l3, b ↦ l5}, {l1 ↦ ⟨cl f, ∅, x, x⟩, l3 ↦ ⟨int 1⟩, l5 ↦ ⟨int 2⟩},")
    );
}

#[test]
fn f_seals_what_goes_in_at_a_type_variable() {
    assert!(states(&["--paper", "examples/f/identity.sysf"])[4].contains("(x, [42:a])"));
    let swap = states(&["-m", "f", "examples/f/swap.ml"]).join("\n");
    assert!(swap.contains("(y, [true:b])·(x, [1:a])") && swap.contains("⟨(true, 1) ⇒ b * a⟩"), "{swap}");
}

#[test]
fn f_instantiates_a_polymorphic_loop_in_constant_space() {
    let program = "let rec even : 'a. int -> 'a -> 'a = fun n x -> if n = 0 then x else odd (n - 1) x
        and odd : 'a. int -> 'a -> 'a = fun n x -> even (n - 1) x;; even 50_000 7";
    assert_eq!(landin(&["run", "-m", "f", "--max-memory", "64K", "-e", program]).success(), "- : int = 7\n");
}

#[test]
fn a_let_that_only_gives_its_result_is_a_tail_call_in_the_papers_notations_alone() {
    let makes_tail_call = |machine: &str, syntax: &str, program: &str| {
        let trace = landin(&["trace", "--format", "json", "-m", machine, "--syntax", syntax, "-e", program]);
        trace.success().contains("tail-call")
    };
    let program = "let f = fun x -> x in let g = fun x -> let y = f x in y in let z = g 1 in 2";
    assert!(makes_tail_call("ncl", "ncl", program) && makes_tail_call("f", "ncl", program));
    assert!(!makes_tail_call("ncl", "ml", program) && !makes_tail_call("f", "ml", program));
}

#[test]
fn a_closure_does_not_keep_the_one_that_it_replaces() {
    for turn in ["ignore (!r 1); r := fun x -> x", "if !r 1 = 1 then r := fun x -> x"] {
        let program =
            format!("let r = ref succ in r := (fun x -> x); for _ = 1 to 20_000 do {turn} done; !r 2");
        for machine in ["ncl", "f"] {
            assert_eq!(
                landin(&["run", "-m", machine, "--max-memory", "64K", "-e", &program]).success(),
                "- : int = 2\n"
            );
        }
    }
}

#[test]
fn a_list_of_many_computed_items_finds_each_of_them() {
    let items: Vec<_> = (0..5000).map(|item| format!("x + {item}")).collect();
    let program = format!("let x = 1 in List.fold_left ( + ) 0 [{}]", items.join("; "));
    for machine in ["ncl", "f"] {
        assert_eq!(
            landin_with_input(&["run", "-m", machine, "-"], &program).success(),
            "- : int = 12502500\n"
        );
    }
}
