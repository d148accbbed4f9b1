//! The parts of the library that `tests/programs/library` cannot reach: input, and the functions that
//! came after OCaml 4.13, whose expected results follow their documentation.

use crate::support::{ALL_MACHINES, landin, landin_with_input};

#[test]
fn later_additions() {
    let cases = [
        ("List.(is_empty [], is_empty (singleton 1))", "(true, false)"),
        ("List.(take 2 [1; 2; 3], take 9 [1], drop 2 [1; 2; 3], drop 9 [1])", "([1; 2], [1], [3], [])"),
        ("List.(take_while ((>) 3) [1; 3; 2], drop_while ((>) 3) [1; 3; 2])", "([1], [3; 2])"),
        ("List.(find_index ((=) 5) [4; 5; 5], find_index ((=) 5) [])", "(Some 1, None)"),
        ("Array.find_mapi (fun i x -> if x then Some (i * 10) else None) [|false; true|]", "Some 10"),
        ("Array.init_matrix 2 2 (fun i j -> 10 * i + j)", "[|[|0; 1|]; [|10; 11|]|]"),
        ("let a = [|1; 2|] in Array.map_inplace succ a; Array.mapi_inplace ( * ) a; a", "[|0; 3|]"),
        ("let a = [|1; 2; 3|] in Array.shuffle ~rand:(fun _ -> 0) a; a", "[|2; 3; 1|]"),
    ];
    for (expression, expected) in cases {
        let output = landin(&["run", "-e", expression]).success();
        assert!(output.trim_end().ends_with(&format!("= {expected}")), "{expression}: {output}");
    }
}

#[test]
fn standard_input() {
    let program = r#"
        let n = read_int () in
        let x = read_float_opt () in
        let c = input_char stdin in
        let s = really_input_string stdin 2 in
        let b = Bytes.make 5 '.' in
        let count = input stdin b 1 4 in
        let rest = try input_line stdin with End_of_file -> "end" in
        Printf.printf "%d %b %c %s %d %s %s" n (x = None) c s count (Bytes.to_string b) rest"#;
    for machine in ALL_MACHINES {
        let outcome =
            landin_with_input(&["run", "--echo", "none", "-m", machine, "-e", program], "42\nno\nabcde");
        assert_eq!(outcome.success(), "42 true a bc 2 .de.. end");
    }
}

#[test]
fn a_bad_format_is_refused_with_its_cause() {
    for (format, cause) in [
        ("100%", "ends in the middle of `%`"),
        ("%y", "`%y` is not a conversion"),
        ("%Ld", "`%Ld` is not supported"),
        ("%999999999999999999999d", "wider than any string"),
    ] {
        let outcome = landin(&["run", "-e", &format!("Printf.printf \"{format}\"")]);
        assert!(outcome.status != 0 && outcome.errors.contains(cause), "{format}: {}", outcome.errors);
    }
}
