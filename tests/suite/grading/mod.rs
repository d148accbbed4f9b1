//! `landin grade`

mod fairness;
mod marks;
mod properties;
mod rule_files;
mod spellings;
mod worksheets;

use std::path::Path;

use serde_json::Value as Json;

use crate::support::{files, landin, read, scratch};

/// Grades each text against the program, in one command.
fn grades(folder: &Path, program: &[&str], texts: &[impl AsRef<[u8]>]) -> Vec<Json> {
    let files: Vec<_> =
        (0..texts.len()).map(|index| folder.join(format!("{index}.txt")).display().to_string()).collect();
    files.iter().zip(texts).for_each(|(file, text)| std::fs::write(file, text).unwrap());
    let files: Vec<_> = files.iter().map(String::as_str).collect();
    let outcome = landin(&[&["grade", "--format", "json"], program, &files].concat());
    assert_eq!(outcome.json_lines().len(), texts.len(), "{}", outcome.errors);
    outcome.json_lines()
}

fn trace(program: &[&str], options: &[&str]) -> String {
    landin(&[&["trace"], program, options].concat()).output
}

fn steps(program: &[&str], options: &[&str]) -> String {
    landin(&[&["step"], program, options].concat()).output
}

fn verdicts(grades: &[Json]) -> Vec<&str> {
    grades.iter().map(|grade| grade["verdict"].as_str().unwrap()).collect()
}

fn marks(grade: &Json) -> (u64, u64) {
    (grade["marks"].as_u64().unwrap(), grade["out_of"].as_u64().unwrap())
}

/// The line and the kind of each mistake.
fn mistakes(grade: &Json) -> Vec<(u64, &str)> {
    let all = grade["mistakes"].as_array().unwrap().iter();
    all.map(|mistake| (mistake["line"].as_u64().unwrap(), mistake["kind"].as_str().unwrap())).collect()
}

#[track_caller]
fn assert_all_right(folder: &str, program: &[&str], texts: &[impl AsRef<[u8]>]) {
    for (grade, text) in grades(&scratch(folder), program, texts).iter().zip(texts) {
        assert_eq!(
            grade["verdict"],
            "right",
            "{program:?}: {grade}\n{}",
            String::from_utf8_lossy(text.as_ref())
        );
    }
}

/// A file is named `PROGRAM.MACHINE[.HOW].KIND`.
#[test]
fn what_the_first_release_wrote_is_still_right() {
    const FOLDER: &str = "tests/traces/first-release";
    let programs = [
        files(FOLDER, "ml"),
        ["tfun", "minml", "sysf", "ncl"].map(|kind| files("tests/golden", kind)).concat(),
    ]
    .concat();
    for file in [files(FOLDER, "trace"), files(FOLDER, "steps")].concat() {
        let parts: Vec<_> = file[FOLDER.len() + 1..].split('.').collect();
        let program = programs.iter().find(|program| program.contains(&format!("/{}.", parts[0]))).unwrap();
        let flags = [("--paper", parts.contains(&"paper")), ("--steps", parts.contains(&"steps"))];
        let flags: Vec<_> = flags.into_iter().filter_map(|(flag, is_on)| is_on.then_some(flag)).collect();
        let outcome = landin(&[&["grade", "-m", parts[1], program, &file], &flags[..]].concat());
        assert_eq!(outcome.status, 0, "{}{}", outcome.output, outcome.errors);
    }
    for key in files(FOLDER, "key") {
        landin(&["grade", &key]).success();
    }
    let unfilled =
        files(FOLDER, "worksheet").into_iter().map(|file| read(file).replace("___", "")).collect::<Vec<_>>();
    for grade in grades(&scratch("grade-first-worksheets"), &[], &unfilled) {
        assert!(grade["verdict"] == "wrong" && grade["marks"] == 0, "{grade}");
    }
}

#[test]
fn what_the_second_release_wrote_is_still_right() {
    let trace = read("tests/traces/second-release/suite.trace");
    assert_all_right("grade-second", &["tests/traces/second-release/suite.ml"], &[trace]);
    let steps = read("tests/traces/second-release/long_redex.steps");
    assert_all_right("grade-second", &["--steps", "tests/traces/second-release/long_redex.ml"], &[steps]);
}

#[test]
fn what_the_third_release_wrote_is_still_right() {
    let program = ["tests/traces/third-release/handlers.ml"];
    let texts = [
        read("tests/traces/third-release/handlers.steps"),
        steps(&program, &[]),
        steps(&program, &["--width", "50", "--ascii"]),
    ];
    assert_ne!(texts[0], texts[1]);
    assert_all_right("grade-third", &["--steps", program[0]], &texts);
    landin(&["grade", "tests/traces/third-release/handlers.key"]).success();
}

#[test]
fn a_let_that_names_nothing_may_be_written_or_left_out() {
    let program = ["-e", "let _ = 1 + 2"];
    assert_eq!(steps(&program, &[]), "   1 + 2\n→  3\n");
    let texts = ["1 + 2\n→ 3", "let _ = 1 + 2\n→ let _ = 3", "   let arg1 = 1 + 2\n→  let arg1 = 3"];
    assert_all_right("grade-wildcard", &["--steps", program[0], program[1]], &texts);
}

#[test]
fn a_name_or_a_function_may_be_spelt_in_another_right_way() {
    let program = "open Effect;; let run () = let module M = struct type _ t += E : int t end in
        Deep.try_with (fun x -> perform M.E + x) 1 { effc = fun (type a) (e : a t) -> match e with M.E -> Some (fun _ -> 0) | _ -> None };;
        run ()";
    let right = steps(&["-e", program], &[]);
    let same = [
        right.replace("perform E", "Effect.perform M.E"),
        right.replace("Deep.try_with", "Effect.Deep.try_with"),
        right.replace("fun e -> match e with", "function"),
        right.replace("fun x -> perform E + x", "fun y -> perform E + y"),
    ];
    assert!(same.iter().all(|text| *text != right));
    assert_all_right("grade-synonyms", &["--steps", "-e", program], &same);
    let both = ["--steps", "-e", "open List;; length [1] + List.length []"];
    assert_all_right(
        "grade-both-spellings",
        &both,
        &["length [1] + List.length []\n→ 1 + length []\n→ 1 + 0\n→ 1"],
    );
}

#[test]
fn a_line_that_starts_with_the_operator_is_no_caret() {
    let program = "let s = \"\";; let twice text = text ^ text;;
        print_string (\"(\" ^ twice \"a long piece of text\" ^ twice \"another\");;
        print_string (s ^ twice (twice \"a long piece of some text\"))";
    let texts = ["30", "40", "50"].map(|width| steps(&["-e", program], &["--explain", "--width", width]));
    assert!(texts.iter().all(|text| text.lines().any(|line| line.trim_start().starts_with("^ twice"))));
    assert_all_right("grade-carets", &["--steps", "-e", program], &texts);
}

#[test]
fn a_closure_may_keep_the_name_that_it_was_given() {
    let program = [
        "--steps",
        "-e",
        "let make n = let get () = n in get;; let a = make 1 in let b = make 2 in let x = a () in x + b ()",
    ];
    let answer = "...\nlet x = one () in x + two ()\n  where one () = 1\n  where two () = 2\n→ let x = 1 in x + two ()\n→ 1 + two ()\n...";
    let texts = [answer.to_owned(), answer.replace("1 + two", "1 + one")];
    assert_eq!(verdicts(&grades(&scratch("grade-closures"), &program, &texts)), ["right", "wrong"]);
}

#[test]
fn a_continuation_is_compared_as_a_term() {
    let program = "open Effect;; open Deep;; type _ t += Ask : int t;; try 1 + perform Ask with effect Ask, k -> continue k 2";
    let right = steps(&["-e", program], &[]);
    let same = [
        right.replace('□', "_"),
        right.replace("1 + □", "(1 + [])"),
        right.replace('□', "[.]").replace("k1", "rest"),
        right.replace("k -> continue k", "c -> continue c"),
        right.replace("continue", "Effect.Deep.continue").replace("perform", "Effect.perform"),
    ];
    assert!(same.iter().all(|text| *text != right));
    assert_all_right("grade-holes", &["--steps", "-e", program], &same);
    let wrong = [
        right.replace("try 1 + □ with effect Ask, k -> continue k 2", "1 + □"),
        right.replace("1 + □", "□ + 1"),
        right.replace('□', "[2]"),
    ];
    for grade in grades(&scratch("grade-wrong-holes"), &["--steps", "-e", program], &wrong) {
        assert_eq!(grade["kind"], "differs", "{grade}");
    }
}

#[test]
fn the_first_releases_random_numbers_are_named_as_a_cause() {
    let old = read("tests/traces/first-release/dice.txt");
    let texts = [old.replace("2 + 1", "7 + 1").replace("→  3", "→  8"), old];
    let grades = grades(&scratch("grade-dice"), &["--steps", "tests/traces/first-release/dice.ml"], &texts);
    assert_eq!(verdicts(&grades), ["wrong", "wrong"]);
    let is_named =
        |grade: &Json| grade["message"].as_str().unwrap().contains("`Random` gave in Landin's first");
    assert_eq!(grades.iter().map(is_named).collect::<Vec<_>>(), [false, true]);
}

#[test]
fn an_abbreviation_may_end_in_a_word_that_joins_definitions() {
    let program = ["-e", "List.compare_length_with [] 0"];
    let answer = "(App(App(T1, []), 0), [], [])\nT1 = List.compare_length_with\n...";
    assert_all_right("grade-with", &program, &[answer]);
}

#[test]
fn the_exams_answer_is_mended_slip_by_slip() {
    let slips = [
        ("(2) => (G,[App", "(2) => (G,[],[App", "malformed", "(2)"),
        ("[App*(G,[])]) G =", "[App*(G,[],[])]) G =", "differs", "(3)"),
        ("    => (1,[App*(G,[])])\n", "", "missing", "(4)"),
        ("K1 = [If(", "K1 = [IF(", "differs", "(5)"),
        ("(0,E1,Pair*(1", "(0,E1,Pair(1", "differs", "(11)"),
        ("(0,Pair*(1", "(0,Pair(1", "differs", "(12)"),
    ];
    let right = read("tests/traces/countdown.txt");
    let with_slips = |first: usize| {
        slips[first..].iter().fold(right.clone(), |text, (mended, slip, ..)| text.replacen(mended, slip, 1))
    };
    let texts: Vec<_> = (0..=slips.len()).map(with_slips).collect();
    let grades = grades(&scratch("grade-exam"), &["tests/golden/countdown.tfun"], &texts);
    for ((grade, text), (_, _, kind, label)) in grades.iter().zip(&texts).zip(slips) {
        assert_eq!(grade["kind"], kind, "{grade}");
        assert!(
            text.lines().nth(grade["line"].as_u64().unwrap() as usize - 1).unwrap().starts_with(label),
            "{grade}"
        );
    }
    assert_eq!(grades[slips.len()]["verdict"], "right");
    let strict = landin(&["grade", "--no-gaps", "tests/golden/countdown.tfun", "tests/traces/countdown.txt"]);
    assert!(strict.status == 1 && strict.output.contains("`...`"), "{strict:?}");
}

#[test]
fn names_and_addresses_may_be_changed_but_only_consistently() {
    let program = ["-m", "ncl", "-e", "let cell = ref 1 in let other = ref 2 in !cell"];
    let ours = trace(&program, &[]);
    let texts = [
        ours.replace("cell", "c").replace("l1", "a9").replace("t1", "tmp"),
        ours.replacen("cell", "c", 2),
        ours.replace("cell", "other"),
        ours.replace("l3", "l1"),
    ];
    let verdicts: Vec<_> = grades(&scratch("grade-names"), &program, &texts)
        .iter()
        .map(|grade| grade["verdict"].clone())
        .collect();
    assert_eq!(verdicts, ["right", "wrong", "wrong", "wrong"]);
}

#[test]
fn files_from_other_editors_grade_the_same() {
    let program = ["tests/golden/identity.sysf"];
    let ours = trace(&program, &[]);
    let utf16: Vec<u8> = format!("\u{feff}{ours}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let edits = [("\n", "\r\n"), ("\n", "\r"), ("\n", "  \n\n"), (" ", "\u{a0}"), (", ", ",\t")];
    let mut texts: Vec<_> = edits.map(|(old, new)| ours.replace(old, new).into_bytes()).into();
    texts.extend([utf16, format!("\u{feff}{ours}").into_bytes()]);
    for grade in grades(&scratch("grade-editors"), &program, &texts) {
        assert_eq!((&grade["verdict"], &grade["states"]), (&"right".into(), &6.into()), "{grade}");
    }
}

#[test]
fn source_steps_are_graded_up_to_layout_and_bound_names() {
    let program = [
        "--steps",
        "tests/programs/pitfalls/checker_rejects_generated_name.ml",
        "-e",
        "let later = defer double in (fun k -> later k) 9",
    ];
    let ours = landin(&[&["step", "--explain", "--numbers"], &program[1..]].concat()).success();
    let plain = landin(&[&["step"], &program[1..]].concat()).success();
    let texts = [
        ours,
        plain.replace('k', "j").replace('→', "=").replace(" 9", " (9)"),
        plain.replace("4 - 9", "4 - 8"),
        "...\n-5".into(),
    ];
    let verdicts: Vec<_> = grades(&scratch("grade-steps"), &program, &texts)
        .iter()
        .map(|grade| grade["verdict"].clone())
        .collect();
    assert_eq!(verdicts, ["right", "right", "wrong", "right"]);
}

#[test]
fn an_unreadable_file_does_not_stop_the_rest() {
    let outcome =
        landin(&["grade", "tests/golden/countdown.tfun", "missing.txt", "tests/traces/countdown.txt"]);
    let verdicts: Vec<_> =
        outcome.output.lines().skip(1).map(|row| row.split_whitespace().nth(1).unwrap()).collect();
    assert_eq!((outcome.status, verdicts), (1, vec!["unreadable", "right"]));
}
