//! The commands in the manual print what it says they print.

use crate::support::{files, landin, read};

#[test]
fn every_console_block_is_true() {
    trycmd::TestCases::new().case("README.md").case("docs/**/*.md");
}

#[test]
fn every_command_has_help_with_examples_a_manual_page_and_completions() {
    let (help, completions) = (landin(&["--help"]).success(), landin(&["completions", "bash"]).success());
    let listed =
        help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let commands: Vec<_> = listed
        .filter(|line| !line.starts_with("   "))
        .filter_map(|line| line.split_whitespace().next())
        .collect();
    assert!(commands.len() > 12, "{help}");
    for command in commands.into_iter().filter(|command| *command != "help") {
        assert!(landin(&[command, "--help"]).success().contains(&format!("  landin {command}")), "{command}");
        assert!(landin(&["man", command]).success().contains(".SH NAME"), "{command}");
        assert!(completions.contains(&format!("landin,{command})")), "{command}");
    }
}

/// `debug` needs a terminal, and `fuzz` takes long; other tests run those.
#[test]
fn every_command_in_a_shell_block_succeeds() {
    let pages: String = files("docs", "md").into_iter().map(read).collect();
    let blocks = pages.split("```sh\n").skip(1).filter_map(|rest| rest.split("```").next());
    let commands = blocks.flat_map(str::lines).filter_map(|line| line.strip_prefix("landin "));
    let commands: Vec<_> =
        commands.filter(|line| !line.starts_with("debug") && !line.starts_with("fuzz")).collect();
    assert!(commands.len() > 20);
    for command in commands {
        let words = shlex::split(command).unwrap();
        let arguments: Vec<_> = words.iter().map(String::as_str).take_while(|word| *word != ">").collect();
        let outcome = landin(&arguments);
        assert_eq!(outcome.status, 0, "landin {command}\n{}", outcome.errors);
    }
}
