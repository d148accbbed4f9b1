//! The commands in the manual print what it says they print.

use crate::support::landin;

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
