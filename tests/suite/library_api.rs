//! The public API, and a machine from outside the crate.

use landin::{Notation, Options, Outcome, Program};

#[test]
fn a_run_steps_reads_input_and_can_be_cloned() {
    let program = Program::load("let n = read_int () in print_int n; 10 / n", Notation::OCaml).unwrap();
    let start = |input: &str| {
        let mut options = Options::default();
        (options.check, options.input) = (true, input.into());
        program.start("secd", &options).unwrap()
    };
    let mut run = start("5\n");
    assert_eq!(run.finish(Some(3)), Outcome::Limit);
    let mut copy = run.clone();
    assert_eq!((run.finish(None), run.take_output()), (Outcome::Value("2".into()), b"5".to_vec()));
    assert_eq!((copy.steps(), copy.finish(None)), (3, Outcome::Value("2".into())));
    assert_eq!(start("0\n").finish(None), Outcome::Exception("Division_by_zero".into()));
}

#[test]
fn errors_have_a_cause_and_a_place() {
    let error = Program::load("let x = 1\nlet y = x + true", Notation::OCaml).unwrap_err();
    assert_eq!(error.place, Some((2, 13)));
    assert!(error.to_string().contains("let y = x + true"));
    let program = Program::load("1", Notation::MinMl).unwrap();
    assert!(program.start("krivine", &Options::default()).unwrap_err().message.contains("krivine"));
}

/// Runs `examples/zinc.rs`, which `cargo test` builds beside the command.
fn zinc(arguments: &[&str]) -> (Option<i32>, String) {
    let example = std::path::Path::new(env!("CARGO_BIN_EXE_landin")).with_file_name("examples").join("zinc");
    let finished =
        std::process::Command::new(example).args(arguments).output().expect("the example is built");
    (finished.status.code(), String::from_utf8_lossy(&finished.stdout).into_owned())
}

#[test]
fn the_fuzzer_passes_the_example_machine_and_finds_its_planted_bug() {
    let (status, report) = zinc(&["fuzz", "-m", "zinc", "--count", "60"]);
    assert!(status == Some(0) && report.contains("zinc: 12 of 12 rules fired"), "{report}");
    let (status, report) = zinc(&["fuzz", "-m", "zinc-bug"]);
    assert!(status == Some(4) && report.contains("breaks the law of safety on zinc-bug"), "{report}");
}

#[test]
fn the_example_machine_is_traced_checked_and_graded() {
    let program = ["-m", "zinc", "--check", "examples/fact.ml", "-e", "fact 3"];
    let (_, trace) = zinc(&[&["trace"], &program[..]].concat());
    assert!(trace.ends_with("- : int = 6\n"), "{trace}");
    let file = crate::support::scratch("zinc").join("trace.txt");
    for (text, status) in [(trace.clone(), 0), (trace.replace("Arg(2)", "Arg(5)"), 1)] {
        std::fs::write(&file, text).unwrap();
        assert_eq!(zinc(&[&["grade"], &program[..], &[file.to_str().unwrap()]].concat()).0, Some(status));
    }
}
