//! What starting, growing and checking cost.

use crate::Options;
use crate::measure::{Bench, Failure, Line, expect, landin, line};
use crate::table::Table;

pub fn startup(bench: &Bench, options: &Options) -> Result<(), Failure> {
    let source = "let () = Printf.printf \"%d\\n\" (List.fold_left ( + ) 0 (List.map succ [1; 2; 3]))\n";
    let file = bench.write("one_line.ml", source)?;
    let samples = bench.race(&[line(&["ocaml", &file]), landin(&["run", &file])], options.rounds(20))?;
    let mut table =
        Table::new("Start-up: one line that uses List and Printf", &["command", "ms", "over `ocaml`'s"]);
    for (name, sample) in ["`ocaml`", "`landin run`"].into_iter().zip(&samples) {
        table.row(name, &[sample.seconds * 1e3, sample.seconds / samples[0].seconds]);
    }
    Ok(())
}

/// A program and what it prints.
struct Workload {
    source: String,
    output: String,
}

/// Builds a list of this length by recursion, maps over it, and adds it up.
fn lists(length: u64, times: u64) -> Workload {
    let source = format!(
        "let rec down n = if n = 0 then [] else n :: down (n - 1)
         let rec map f = function [] -> [] | x :: rest -> let y = f x in y :: map f rest
         let rec sum total = function [] -> total | x :: rest -> sum (total + x) rest
         let total = ref 0
         let () = for _ = 1 to {times} do total := sum !total (map (fun x -> 2 * x) (down {length})) done
         let () = print_int !total"
    );
    Workload { source, output: (times * length * (length + 1)).to_string() }
}

fn definitions(count: u64) -> Workload {
    let define = |n| {
        format!(
            "let f{n} = function [] -> {n} | x :: rest -> if x < 0 then List.length rest else x + {n}\n\
             let v{n} = f{n} [v{}; 0]\n",
            n - 1
        )
    };
    let source =
        format!("let v0 = 0\n{}let () = print_int v{count}\n", (1..=count).map(define).collect::<String>());
    Workload { source, output: (count * (count + 1) / 2).to_string() }
}

/// The time of each workload, run with the arguments beside it.
fn times<const N: usize>(
    bench: &Bench,
    runs: [(&Workload, &[&str]); N],
    rounds: usize,
) -> Result<[f64; N], Failure> {
    let mut commands: Vec<Line> = vec![];
    for (index, (workload, arguments)) in runs.iter().enumerate() {
        let file = bench.write(&format!("workload{index}.ml"), &workload.source)?;
        commands.push(landin(&[&["run", &file], *arguments].concat()));
    }
    let samples = bench.alternate(&commands, rounds)?;
    (0..N).try_for_each(|index| expect(&commands[index], &samples[index], &runs[index].0.output))?;
    Ok(std::array::from_fn(|index| samples[index].seconds))
}

pub fn scaling(bench: &Bench, options: &Options) -> Result<(), Failure> {
    let headings = ["machine", "work: ms", "ten times the work", "source: ms", "ten times the source"];
    let mut table = Table::new("Scaling: time over that of the smaller run", &headings);
    let scale = if options.quick { 1 } else { 10 };
    for machine in options.machines() {
        let (arguments, turns) =
            (&["-m", machine][..], if machine == "vm" { 200 * scale } else { 5 * scale });
        let workloads = [
            lists(1000, turns),
            lists(1000, 10 * turns),
            definitions(100 * scale),
            definitions(1000 * scale),
        ];
        let runs = workloads.each_ref().map(|workload| (workload, arguments));
        let [work, more_work, source, more_source] = times(bench, runs, options.rounds(7))?;
        table.row(machine, &[work * 1e3, more_work / work, source * 1e3, more_source / source]);
    }
    Ok(())
}

pub fn checked(bench: &Bench, options: &Options) -> Result<(), Failure> {
    let headings = ["machine", "unchecked ms", "checked over unchecked", "checked, ten times the depth"];
    let mut table = Table::new("Checking every state", &headings);
    let scale = if options.quick { 1 } else { 10 };
    let (wide, shallow, deep) = (lists(1000, 5 * scale), lists(500 * scale, 1), lists(5000 * scale, 1));
    for machine in options.paper_machines() {
        let (plain, checked) = (&["-m", machine][..], &["-m", machine, "--check"][..]);
        let runs = [(&wide, plain), (&wide, checked), (&shallow, checked), (&deep, checked)];
        let [without, with, shallow, deep] = times(bench, runs, options.rounds(2))?;
        table.row(machine, &[without * 1e3, with / without, deep / shallow]);
    }
    Ok(())
}
