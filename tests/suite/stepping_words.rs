//! `landin step` speaks in the user's words, at a length that fits a page.

use crate::support::{PAPER_MACHINES, landin, landin_with_input};

#[track_caller]
fn steps(arguments: &[&str]) -> String {
    landin(&[&["step"], arguments].concat()).success()
}

/// The states alone, without their arrows and notes.
#[track_caller]
fn states(arguments: &[&str]) -> Vec<String> {
    let lines = landin(&[&["step", "--format", "json"], arguments].concat()).json_lines();
    lines.iter().filter_map(|line| Some(line["source"].as_str()?.to_owned())).collect()
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    let words = text.split(|letter: char| !letter.is_alphanumeric() && !"_.'".contains(letter));
    words.filter(|word| word.starts_with(char::is_alphabetic))
}

#[test]
fn the_library_shows_no_name_of_its_own() {
    for call in [
        "List.filter (fun u -> u > 1) [1; 2]",
        "List.init 2 (fun u -> u * u)",
        "List.partition (fun u -> u > 1) [1; 2]",
        "List.sort (fun u v -> u - v) [3; 1; 2]",
        "List.mapi (fun u v -> u - v) [3; 1]",
        "List.fold_right (fun u v -> u - v) [3; 1] 0",
        "String.map (fun u -> Char.uppercase_ascii u) \"\" ^ String.init 2 (fun u -> Char.chr (u + 48))",
        "List.of_seq (Seq.filter (fun u -> u > 1) (List.to_seq [1; 2]))",
        "let t = Array.init 2 (fun u -> u + 1) in Array.sort (fun u v -> u - v) t",
        "let t = Hashtbl.create 1 in Hashtbl.add t 1 2; Hashtbl.fold (fun u v w -> u + v + w) t 0",
    ] {
        for machine in PAPER_MACHINES {
            let shown = steps(&["-m", machine, "-e", call]);
            let is_known =
                |word: &str| words(call).any(|own| own == word) || ["where", "Hashtbl"].contains(&word);
            assert_eq!(words(&shown).find(|word| !is_known(word)), None, "{machine}:\n{shown}");
            assert!(shown.lines().count() > 3, "the callback is stepped on {machine}:\n{shown}");
        }
    }
    assert!(steps(&["tests/steps/library_helpers.ml"]).contains("List.filter (... (2 mod 2 = 0) ...)"));
    assert!(steps(&["tests/steps/library_helpers.ml", "--library"]).contains("keep"));
}

#[test]
fn a_call_of_the_library_goes_by_the_name_that_the_user_called() {
    let program = "module S = Set.Make (Int);; S.exists (fun u -> u > 1) (S.of_list [1]), S.filter (fun u -> u < 2) (S.of_list [1])";
    let shown = steps(&["-e", program]);
    assert!(shown.contains("S.filter (... (1 < 2) ...)") && !shown.contains("Search_tree"), "{shown}");
}

#[test]
fn a_cell_keeps_the_name_of_its_let() {
    let counter = "let next = let count = ref 0 in fun () -> incr count; !count";
    for machine in PAPER_MACHINES {
        let gcd = steps(&["-m", machine, "tests/steps/loops.ml", "-e", "gcd 12 8"]);
        assert!(gcd.contains("where a = ref 8, b = ref 8") && !gcd.contains("cell"), "{machine}:\n{gcd}");
        let made_earlier =
            landin_with_input(&["step", "-m", machine, "-", "-e", "next ()"], counter).success();
        assert!(made_earlier.contains("!count    where count = ref 1"), "{machine}:\n{made_earlier}");
    }
    // The other machines merge `let r = ref 2 in r` into one step.
    for machine in ["c", "cek", "secd"] {
        let twice =
            steps(&["-m", machine, "-e", "let make n = let r = ref n in r;; let x = make 1 in (x, make 2)"]);
        assert!(twice.ends_with("(r, r_2)    where r = ref 1, r_2 = ref 2\n"), "{machine}:\n{twice}");
    }
}

#[test]
fn containers_show_their_contents() {
    let memo = steps(&["tests/steps/memo.ml", "-e", "fib 4"]);
    assert!(memo.ends_with("3    where memo = Hashtbl [(4, 3); (3, 2); (2, 1)]\n"), "{memo}");
    let program = "let q = Queue.create () and s = Stack.create () and b = Buffer.create 9 in
        List.iter (fun x -> Queue.add x q; Stack.push x s; Buffer.add_char b 'z') [1; 2]; (q, s, b)";
    assert!(
        steps(&["-e", program]).ends_with("where q = Queue [1; 2], s = Stack [2; 1], b = Buffer \"zz\"\n")
    );
}

#[test]
fn a_dynamic_array_shows_its_items() {
    let text = steps(&["-e", "let d = Dynarray.of_list [1; 2] in Dynarray.remove_last d; Dynarray.length d"]);
    assert!(text.contains("d = Dynarray [1; 2]") && text.contains("d = Dynarray [1]\n"), "{text}");
}

#[test]
fn the_library_is_spelt_as_the_user_spells_it() {
    for (program, first) in [
        ("open List;; length (rev [1])", "length (rev [1])"),
        ("module S = String;; S.length (S.trim \"a\")", "S.length (S.trim \"a\")"),
        ("List.(length [1]) + String.(length \"a\")", "List.length [1] + String.length \"a\""),
        ("let length = 1;; List.(length [1]) + length", "List.length [1] + length"),
    ] {
        assert_eq!(states(&["-e", program])[0], first);
    }
}

#[test]
fn a_local_module_of_the_librarys_shows_only_its_uses() {
    let program = "let f x = let module M = Map.Make (Int) in M.find x (M.singleton x 2);; f 1";
    for machine in PAPER_MACHINES {
        let wanted = ["f 1", "M.find 1 (M.singleton 1 2)", "M.find 1 (Map.of_list [(1, 2)])", "2"];
        assert_eq!(states(&["-m", machine, "-e", program]), wanted, "{machine}");
    }
}

#[test]
fn a_bind_is_one_step() {
    let own = "let ( let* ) o f = match o with None -> None | Some x -> f x";
    let both = "let ( and* ) a b = match a, b with Some x, Some y -> Some (x, y) | _ -> None";
    for definition in [own, "let ( let* ) = Option.bind"] {
        let written = "let* x = Some 1 in let* y = Some 2 in Some (x + y)";
        let shown = states(&["-e", &format!("{definition};; {written}")]);
        assert!(shown.ends_with(
            &[written, "let* y = Some 2 in Some (1 + y)", "Some (1 + 2)", "Some 3"].map(String::from)
        ));
    }
    let written = "let* x = Some 1 and* y = Some 2 in Some (x + y)";
    assert_eq!(states(&["-e", &format!("{own} {both};; {written}")])[0], written);
}

#[test]
fn a_match_on_the_parameters_is_as_short_as_function() {
    let with = |definition: &str, options: &[&str]| {
        states(&[&["-e", &format!("{definition};; size [7; 8]")], options].concat())
    };
    let by_match = "let rec size l = match l with [] -> 0 | _ :: t -> 1 + size t";
    assert_eq!(with(by_match, &[]), with("let rec size = function [] -> 0 | _ :: t -> 1 + size t", &[]));
    assert!(with(by_match, &["--fine"])[1].starts_with("match [7; 8] with"));
    assert!(
        steps(&["tests/steps/interpreter.ml", "-e", "eval [] prog", "--width", "80"]).lines().count() <= 60
    );
}

#[test]
fn a_loop_goes_a_statement_at_a_time() {
    for machine in PAPER_MACHINES {
        let bubble = ["-m", machine, "tests/steps/loops.ml", "-e", "bubble [|3; 2; 1|]"];
        let shown = steps(&[&bubble[..], &["--width", "80"]].concat());
        assert!(
            shown.lines().count() < 100 && shown.contains("where a = [|1; 2; 3|]"),
            "{machine}:\n{shown}"
        );
        let (coarse, fine) = (states(&bubble), states(&[&bubble[..], &["--fine"]].concat()));
        let mut rest = fine.iter();
        assert!(
            coarse.iter().all(|state| rest.any(|other| other == state)) && fine.len() > 2 * coarse.len(),
            "{machine}"
        );
        let sum = steps(&["-m", machine, "tests/steps/loops.ml", "-e", "sum [|5; 6; 7|]"]);
        assert_eq!(sum.matches("→  s := !s + a.(").count(), 3, "{machine}:\n{sum}");
    }
}

#[test]
fn every_statement_of_a_loop_has_its_carets() {
    let program = "type _ Effect.t += Tick : unit Effect.t;;
        try for _ = 1 to 2 do (let exception Stop in Effect.perform Tick) done; print_int 1
        with effect Tick, k -> Effect.Deep.continue k ()";
    for machine in PAPER_MACHINES {
        let text = steps(&["-m", machine, "--explain", "-e", program]);
        let mut notes = text.lines().filter(|line| line.starts_with("    ")).map(str::trim_start);
        assert!(
            notes.all(|note| ["^", "where", "output"].iter().any(|start| note.starts_with(start))),
            "{text}"
        );
        assert!(text.contains("^ declare the exception Stop"), "{text}");
    }
}

#[test]
fn a_statement_is_one_step_however_deep_it_calls() {
    let program =
        "let rec sum n = if n = 0 then 0 else n + sum (n - 1);; for i = 1 to 1 do print_int (sum 400) done";
    assert_eq!(states(&["-e", program, "--max-steps", "50000"]).len(), 4);
}

#[test]
fn the_limit_suggests_a_view_that_fits() {
    let fib = ["step", "tests/steps/sharing.ml", "-e", "fib 12"];
    let stopped = landin(&fib);
    assert!(
        stopped.status == 3 && stopped.errors.contains("`--only calls` shows just its calls"),
        "{}",
        stopped.errors
    );
    assert!(landin(&[&fib[..], &["--only", "calls"]].concat()).success().ends_with("144\n"));
}

#[test]
fn a_name_has_one_meaning() {
    let shown = steps(&["tests/steps/shadowed_member.ml"]);
    assert!(
        shown.starts_with("   let x = x + 1\n     where x = 1\n") && shown.matches("A.x").count() == 1,
        "{shown}"
    );
    let functor =
        "module F (X : sig end) = struct let f () = let exception Stop in try raise Stop with Stop -> 1 end
        module M = F (struct end);; M.f ()";
    assert_eq!(states(&["-e", functor])[1], "let exception Stop in try raise Stop with Stop -> 1");
}

#[test]
fn physical_equality_says_what_is_shared() {
    let explained = |test| steps(&["tests/steps/sharing.ml", "--explain", "-e", test]);
    assert!(explained("List.tl b == a").contains("it is shared\n→  true"));
    assert!(
        explained("List.tl c == a")
            .contains("two separate values in memory, however alike they look\n→  false")
    );
}

#[test]
fn latex_keeps_lines_and_letters() {
    let written = steps(&["--format", "latex", "-e", "\"caf\" ^ \"é\""]);
    assert!(written.contains("café") && !written.contains("195"), "{written}");
    let cases =
        steps(&["--format", "latex", "--fine", "tests/steps/interpreter.ml", "-e", "eval [] (Num 1)"]);
    assert!(cases.matches("\\newline").count() >= 7, "{cases}");
}

#[test]
fn html_marks_the_source_line() {
    let page = steps(&["--format", "html", "tests/steps/loops.ml", "-e", "sum [|5|]"]);
    assert!(
        page.contains("<h3>Line 4 of loops.ml</h3>")
            && page.contains("<mark>   4      s := !s + a.(i)</mark>")
    );
}

#[test]
fn a_large_term_has_the_steps_of_a_small_one() {
    let nested = |depth: usize| format!("{}1{}", "1 + (".repeat(depth), ")".repeat(depth));
    let calls = format!("let f x = x + 1;; {}0{}", "f (".repeat(80), ")".repeat(80));
    let literal = format!("List.length [{}]", vec!["(1, 2)"; 400].join("; "));
    for machine in PAPER_MACHINES {
        let count =
            |program: &str| steps(&["-m", machine, "--max-steps", "50000", "-e", program]).lines().count();
        assert_eq!([count(&literal), count(&nested(70)), count(&calls)], [2, 71, 161], "{machine}");
    }
}
