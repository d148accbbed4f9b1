//! Every test program prints what `ocaml` prints, which is in its `.out` file.

use crate::support::{files, landin, read};

fn all_agree(options: &[&str]) {
    let mut wrong = vec![];
    for program in files("tests/programs", "ml") {
        let outcome = landin(&[&["run", "--echo", "none", &program], options].concat());
        if outcome.status != 0 || outcome.output != read(program.replace(".ml", ".out")) {
            wrong.push(format!("{program}: exit {}\n{}", outcome.status, outcome.errors));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn on_c() {
    all_agree(&["-m", "c"]);
}

#[test]
fn on_cek() {
    all_agree(&["-m", "cek"]);
}

#[test]
fn on_ncl() {
    all_agree(&["-m", "ncl"]);
}

#[test]
fn on_f() {
    all_agree(&["-m", "f"]);
}

#[test]
fn on_secd() {
    all_agree(&["-m", "secd"]);
}

#[test]
fn on_vm() {
    all_agree(&["-m", "vm"]);
}

#[test]
fn from_right_to_left_everywhere() {
    all_agree(&["-m", "secd", "--order", "right"]);
}
