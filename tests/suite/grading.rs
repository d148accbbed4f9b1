//! `landin grade`

use std::path::Path;

use serde_json::Value as Json;

use crate::support::{PAPER_MACHINES, landin, read, scratch};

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

/// Random programs from the fuzzer, and the pitfalls about names and markers.
fn programs(folder: &Path) -> Vec<String> {
    landin(&["fuzz", "-m", "vm", "--seed", "5", "--count", "8", "--save", folder.to_str().unwrap()])
        .success();
    let mut programs: Vec<_> =
        folder.read_dir().unwrap().map(|entry| entry.unwrap().path().display().to_string()).collect();
    programs.sort();
    programs.extend(
        ["marker_collision", "checker_rejects_generated_name", "cyclic_store"]
            .map(|name| format!("tests/programs/pitfalls/{name}.ml")),
    );
    programs.extend(["twice.sysf", "knot.ncl"].map(|name| format!("tests/golden/{name}")));
    programs
}

/// The line with one more in its last number that stands alone, if it has one after its own.
fn with_a_value_changed(line: &str) -> Option<String> {
    let is_in_word = |character: char| character.is_alphanumeric() || "_'\\".contains(character);
    let state = line.find(['(', '⟨'])?;
    let mut at = line.char_indices().filter(|&(at, character)| {
        at > state
            && character.is_ascii_digit()
            && !line[..at].ends_with(is_in_word)
            && !line[at + 1..].starts_with(is_in_word)
    });
    let (at, _) = at.next_back()?;
    Some(format!("{}77{}", &line[..at], &line[at..]))
}

#[test]
fn our_traces_are_right_and_each_slip_is_found_at_its_line() {
    let (folder, mut random) = (scratch("grade-slips"), fastrand::Rng::with_seed(3));
    for file in programs(&scratch("grade-programs")) {
        for machine in PAPER_MACHINES {
            let program = ["-m", machine, &file];
            let [brief, full] = [&["--to", "60"][..], &["--to", "60", "--full", "--ascii"]]
                .map(|options| trace(&program, options));
            let mut cases = vec![
                (full, None),
                (trace(&program, &["--from", "3", "--to", "20"]), None),
                (brief.clone(), None),
            ];

            let lines: Vec<_> = brief.lines().collect();
            let is_state = |index: &usize| {
                lines[*index].split_whitespace().next().is_some_and(|first| first.parse::<u64>().is_ok())
            };
            let states: Vec<_> = (0..lines.len()).filter(is_state).collect();
            let edited = |index: usize, line: &str| {
                [&lines[..index], &[line], &lines[index + 1..]].concat().join("\n")
            };
            if let Some(&[dropped, next]) = random.choice(states.array_windows().collect::<Vec<_>>()) {
                cases.push((edited(dropped, ""), Some(next + 1)));
                let rule = lines[next].split_whitespace().nth(1).unwrap();
                cases.push((edited(next, &lines[next].replacen(rule, "other-rule", 1)), Some(next + 1)));
            }
            let changed = states.iter().filter_map(|&index| {
                Some((edited(index, &with_a_value_changed(lines[index])?), Some(index + 1)))
            });
            cases.extend(random.choice(changed.collect::<Vec<_>>()));

            let (texts, wrong_lines): (Vec<_>, Vec<_>) = cases.into_iter().unzip();
            for ((grade, line), text) in grades(&folder, &program, &texts).iter().zip(wrong_lines).zip(&texts)
            {
                assert_eq!(
                    grade["line"].as_u64(),
                    line.map(|line| line as u64),
                    "{file} on {machine}: {grade}\n{text}"
                );
            }
        }
    }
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

#[test]
fn an_exercise_has_the_rules_and_about_the_steps_asked_for_and_its_key_is_right() {
    let folder = scratch("exercise");
    for (machine, rules) in
        [("c", "CM6,CM9"), ("cek", "CEK22"), ("ncl", "assign"), ("f", "instantiate"), ("secd", "IF,LET")]
    {
        let part = |part, student| {
            landin(&[
                "exercise",
                "-m",
                machine,
                "--steps",
                "30",
                "--rules",
                rules,
                "--student",
                student,
                "--part",
                part,
            ])
            .success()
        };
        let (program, key, worksheet) =
            (part("program", "ada"), part("key", "ada"), part("worksheet", "ada"));
        assert_ne!(program, part("program", "grace"));
        assert!(rules.split(',').all(|rule| key.contains(&format!("  {rule}  "))), "{key}");
        let grades = grades(&folder, &["--paper", "-m", machine, "-e", &program], &[key, worksheet]);
        assert_eq!(
            (&grades[0]["verdict"], &grades[1]["verdict"]),
            (&"right".into(), &"wrong".into()),
            "{program}"
        );
        assert!((24..=38).contains(&grades[0]["states"].as_u64().unwrap()), "{program}: {}", grades[0]);
    }
}
