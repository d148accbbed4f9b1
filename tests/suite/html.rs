//! `--format html`. `.ci/playground` also steps such a file in a browser.

use crate::support::{PAPER_MACHINES, landin};

const MARKUP: &str = r#"print_string "</script><img src=x onerror=alert(1)>"; 1 + 2"#;

#[test]
fn a_page_has_a_section_for_each_state_and_keeps_text_as_text() {
    for command in ["trace", "step"] {
        for machine in PAPER_MACHINES {
            let written =
                |format| landin(&[command, "-m", machine, "--format", format, "-e", MARKUP]).success();
            let page = written("html");
            assert_eq!(page.matches("<section>").count(), written("json").lines().count() - 1);
            assert!(page.contains("&lt;/script&gt;&lt;img") && page.contains("- : int = 3"), "{page}");
            assert!(!page.contains("<img") && !page.contains("script>"), "{page}");
        }
    }
}

#[test]
fn a_page_that_reaches_the_limit_is_still_whole() {
    let outcome =
        landin(&["trace", "--format", "html", "--ascii", "--max-steps", "5", "-e", "while true do () done"]);
    assert_eq!(outcome.status, 3);
    assert!(outcome.output.is_ascii() && outcome.output.ends_with("</html>\n"), "{}", outcome.output);
}

#[test]
fn other_commands_have_no_html() {
    for command in [&["derive", "-e", "1"][..], &["compare", "-e", "1"], &["rules"]] {
        let outcome = landin(&[command, &["--format", "html"]].concat());
        assert!(outcome.status == 2 && outcome.errors.contains("'html'"), "{outcome:?}");
    }
}
