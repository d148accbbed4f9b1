//! The papers' own programs take exactly the papers' steps.

use crate::support::{ALL_MACHINES, files, landin, read};

/// Each golden program, with a function that reads a field of its `.rules` file.
fn each_golden(mut test: impl FnMut(&str, &dyn Fn(&str) -> String)) {
    for rules in files("tests/golden", "rules") {
        let text = read(&rules);
        let field = |name: &str| {
            let words = text.split_once(name).unwrap().1.split_whitespace();
            words.take_while(|word| !word.ends_with(':')).collect::<Vec<_>>().join(" ")
        };
        test(rules.strip_suffix(".rules").unwrap(), &field);
    }
}

#[test]
fn each_gives_its_rule_sequence_under_paper() {
    each_golden(|program, field| {
        let outcome = landin(&["trace", "--paper", "-m", &field("machine:"), "--format", "json", program]);
        let lines = outcome.json_lines();
        let rules: Vec<_> = lines.iter().filter_map(|line| line["rule"].as_str()).collect();
        assert_eq!(rules.join(" "), field("rules:"), "{program}: {}", outcome.errors);
        let last = lines.last().unwrap();
        assert_eq!(last["value"], field("value:"), "{program}");
        assert_eq!(last["steps"].to_string(), field("steps:"), "{program}");
    });
}

#[test]
fn each_gives_its_value_on_every_machine() {
    each_golden(|program, field| {
        for machine in ALL_MACHINES {
            let expected = format!("- : int = {}\n", field("value:"));
            assert_eq!(
                landin(&["run", "-m", machine, program]).success(),
                expected,
                "{program} on {machine}"
            );
        }
    });
}

#[test]
fn the_identity_seals_its_argument() {
    assert!(landin(&["trace", "--paper", "tests/golden/identity.sysf"]).success().contains("[42:a]"));
}

#[test]
fn paper_refuses_what_it_has_no_rule_for_before_running() {
    for machine in crate::support::PAPER_MACHINES {
        let outcome = landin(&["run", "--paper", "-m", machine, "-e", "match 1 with 0 -> 1 | _ -> 2"]);
        assert_eq!((outcome.status, &outcome.output[..]), (1, ""), "{machine}");
        assert!(outcome.errors.contains("pattern matching"), "{machine}: {}", outcome.errors);
    }
}
