//! `landin step` shows handlers and continuations as the user wrote them.

use crate::support::{PAPER_MACHINES, landin};

const EFFECTS: &str = "open Effect;; type _ Effect.t += Ask : int Effect.t | Other : int Effect.t;;";
const EFFC: &str = "effc = fun (type a) (e : a Effect.t) -> match e with";

#[track_caller]
fn steps(program: &str, options: &[&str]) -> String {
    landin(&[&["step", "-e", &format!("{EFFECTS} {program}")], options].concat()).output
}

/// Each of `wanted` is in the steps on every machine, and no name from inside the library is.
#[track_caller]
fn assert_shows(program: &str, wanted: &[&str]) {
    for machine in PAPER_MACHINES {
        let text = steps(program, &["-m", machine, "--explain"]);
        for part in wanted {
            assert!(text.contains(part), "no `{part}` on {machine} in\n{text}");
        }
        for private in ["<abstr>", "<fun>", "request", "dispatch", "Suspended", "error", "ref ()"] {
            assert!(!text.contains(private), "`{private}` on {machine} in\n{text}");
        }
    }
}

#[test]
fn a_running_handler_reads_as_the_call_that_set_it() {
    let program = format!(
        "open Deep;; try_with (fun () -> 1 + perform Ask) ()
           {{ {EFFC} Ask -> Some (fun (k : (a, _) continuation) -> continue k 2) | _ -> None }}"
    );
    let wanted = [
        "where k1 = try_with (fun () -> 1 + □) () {effc = fun e ->",
        "with Some handle -> handle k1 | None -> ...",
        "try_with (fun () -> 1 + 2) () {effc",
    ];
    assert_shows(&program, &wanted);
    let explained = steps(&program, &["--explain"]);
    assert!(explained.lines().nth(1).unwrap().contains("^ perform Ask"), "{explained}");
}

#[test]
fn a_shallow_continuation_has_no_handler() {
    let program = format!(
        "open Shallow;;
         let plain = {{ retc = (fun n -> n); exnc = raise; effc = fun _ -> None }};;
         continue_with (fiber (fun n -> n + perform Ask)) 1
           {{ plain with {EFFC} Ask -> Some (fun (k : (a, _) continuation) -> continue_with k 2 plain) | _ -> None }}"
    );
    let wanted = [
        "k1 = (fun n -> n + perform Ask) □",
        "k2 = 1 + □",
        "put 1 in the hole of k1, under this handler",
        "continue_with (fiber (fun () -> 1 + 2)) () {retc",
    ];
    assert_shows(&program, &wanted);
}

#[test]
fn a_forwarded_effect_waits_to_resume_the_inner_continuation() {
    let outer = "with effect Ask, k -> Deep.continue k 2";
    let deep = format!("try Deep.try_with (fun () -> 1 + perform Ask) () {{ effc = fun _ -> None }} {outer}");
    assert_shows(&deep, &["try Deep.continue k1 (perform Ask) with", "k2 = try Deep.continue k1 □ with"]);
    let shallow = format!(
        "try Shallow.(continue_with (fiber (fun () -> 1 + perform Ask)) ()
           {{ retc = succ; exnc = raise; effc = fun _ -> None }}) {outer}"
    );
    assert_shows(&shallow, &["k3 = try continue_with k2 □ {retc = succ;"]);
    let guarded = format!("try (try 1 + perform Ask with effect Ask, _ when 1 > 2 -> 0) {outer}");
    assert_shows(&guarded, &["else Deep.continue k1 (perform Ask)"]);
}

#[test]
fn the_librarys_work_is_left_out_of_a_continuation() {
    let program =
        "try Fun.protect ~finally:ignore (fun () -> 1 + perform Ask) with effect Ask, k -> Deep.continue k 2";
    assert_shows(program, &["k1 = try Fun.protect (... (1 + □) ...) with"]);
}

#[test]
fn resuming_is_a_step_even_if_the_library_does_it() {
    let program = "Seq.iter ignore (fun () -> match perform Ask with _ -> Seq.Nil
        | effect Ask, k -> Seq.Cons (1, fun () -> Deep.continue k 0));;
        type _ Effect.t += Yield : unit Effect.t;;
        Seq.iter ignore (fun () -> match perform Yield with () -> Seq.Nil | effect Yield, k -> Seq.Cons (1, Deep.continue k))";
    assert_shows(program, &["put 0 in the hole of k1", "put () in the hole of k2"]);
}

#[test]
fn an_explanation_says_which_handler_takes_an_effect() {
    let inner = "(try perform Ask with effect Other, _ -> 0)";
    assert_shows(
        &format!("try {inner} with effect Ask, _ -> 1"),
        &["the nearest handler has no case for it"],
    );
    assert_shows(inner, &["no handler has a case for it"]);
}

#[test]
fn two_instances_of_a_local_effect_have_two_names() {
    let program = "let rec f n g = let open struct type _ Effect.t += E : int Effect.t end in
        try if n = 0 then g () else f 0 (fun () -> perform E) with effect E, _ -> n;; f 1 (fun () -> 0)";
    let state = "try try perform E with effect E_2, _ -> 0 with effect E, _ -> 1";
    assert_shows(program, &[state, "declare the effect E", "the nearest handler has no case for it"]);
}

#[test]
fn a_long_continuation_is_laid_out() {
    let program = "try (try 1000 + perform Ask with effect Other, k -> Deep.continue k 1000) with effect Ask, k -> Deep.continue k 1";
    let text = steps(program, &["--width", "60"]);
    assert!(
        text.contains("where k1 = try\n") && text.lines().all(|line| line.chars().count() <= 60),
        "{text}"
    );
}

#[test]
fn the_vm_has_the_steps_of_the_other_machines() {
    let program =
        "Shallow.(continue_with (fiber succ) 1 { retc = succ; exnc = raise; effc = fun _ -> None })";
    assert_eq!(steps(program, &["-m", "vm"]), steps(program, &[]));
}
