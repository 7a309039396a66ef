//! The examples in the README and the docs.

use crate::common::terminal::Terminal;
use crate::common::{Folder, ROOT};
use std::path::{Path, PathBuf};

fn blocks(kind: &str) -> Vec<String> {
    let docs = Path::new(ROOT).join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let pages: Vec<PathBuf> = docs.chain([Path::new(ROOT).join("README.md")]).collect();
    let text: String = pages.iter().map(|page| std::fs::read_to_string(page).unwrap()).collect();
    let blocks: Vec<String> = text
        .split("```")
        .filter_map(|block| block.strip_prefix(kind)?.strip_prefix('\n'))
        .map(str::to_owned)
        .collect();
    assert!(!blocks.is_empty());
    blocks
}

#[test]
fn scripts_give_what_they_say() {
    for language in ["repl", "dpl"] {
        for block in blocks(language) {
            let name = format!("example.{language}");
            Folder::new().with(&name, block).run(&["test", &name]).ok();
        }
    }
}

#[test]
#[cfg_attr(windows, ignore = "needs a Unix terminal")]
fn transcripts_are_what_the_screen_shows() {
    for block in blocks("transcript") {
        let folder = Folder::new();
        let mut terminal = Terminal::open(&folder, &[]);
        let first = terminal.row();
        for (_, entry) in block
            .lines()
            .filter(|line| line.starts_with("rePL ") || line.starts_with("dPL "))
            .filter_map(|line| line.split_once("> "))
        {
            let row = terminal.row();
            let waits_for_keys =
                [":explain", ":step", ":trace"].iter().any(|command| entry.starts_with(command));
            terminal.press(&format!("{entry}\r{}", if waits_for_keys { "eq" } else { "" }));
            terminal.await_prompt(row + 1);
        }
        assert_eq!(terminal.lines()[first..terminal.row()].join("\n"), block.trim_end());
    }
}
