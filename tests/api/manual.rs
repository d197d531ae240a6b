//! The manual's links, and the code's mentions of its pages, lead somewhere.

use std::fs;
use std::path::{Path, PathBuf};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// The files under `folder` that have this extension.
fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            found.extend(files(&path, extension));
        } else if path.extension().is_some_and(|own| own == extension) {
            found.push(path);
        }
    }
    found
}

/// A page without its blocks of code.
fn prose(page: &Path) -> String {
    fs::read_to_string(page).unwrap().split("```").step_by(2).collect()
}

/// The anchor that GitHub gives a heading.
fn anchor(heading: &str) -> String {
    let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
    words.replace(|c: char| !c.is_alphanumeric() && c != '-' && c != '_', "")
}

/// The relative targets of a page's links and pictures.
fn links(page: &Path) -> Vec<String> {
    let text: String = prose(page).split('`').step_by(2).collect();
    let starts = text.split("](").skip(1).chain(text.split("src=\"").skip(1));
    let targets = starts.filter_map(|rest| rest.split([')', '"']).next());
    targets.filter(|target| !target.contains("://")).map(String::from).collect()
}

fn resolves(page: &Path, link: &str) -> bool {
    let (path, wanted) = link.split_once('#').unwrap_or((link, ""));
    let target = if path.is_empty() { page.into() } else { page.with_file_name(path) };
    let is_wanted = |line: &str| line.starts_with('#') && anchor(line) == wanted;
    target.exists() && (wanted.is_empty() || prose(&target).lines().any(is_wanted))
}

#[test]
fn every_link_resolves() {
    let readme = Path::new(ROOT).join("README.md");
    assert!(links(&readme).contains(&"docs/architecture.md".into()));
    assert!(!resolves(&readme, "docs/nothing.md") && !resolves(&readme, "#nothing"));

    let mut broken = Vec::new();
    for page in files(&Path::new(ROOT).join("docs"), "md").iter().chain([&readme]) {
        let lost = links(page).into_iter().filter(|link| !resolves(page, link));
        broken.extend(lost.map(|link| format!("{}: {link}", page.display())));
    }
    assert!(broken.is_empty(), "{broken:#?}");
}

#[test]
fn every_page_that_the_code_names_exists() {
    let in_path = |c: char| c.is_alphanumeric() || "/-_.".contains(c);
    let mut named = Vec::new();
    for file in ["src", "benches"].iter().flat_map(|top| files(&Path::new(ROOT).join(top), "rs")) {
        let code = fs::read_to_string(&file).unwrap();
        let words = code.split(|c| !in_path(c)).map(|word| word.trim_matches(['.', '/']));
        let pages = words.filter(|word| word.starts_with("docs/") && word.ends_with(".md"));
        named.extend(pages.map(|page| (file.clone(), page.to_owned())));
    }
    assert!(!named.is_empty());
    named.retain(|(_, page)| !Path::new(ROOT).join(page).exists());
    assert!(named.is_empty(), "{named:#?}");
}
