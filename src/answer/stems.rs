//! Long lists of names, made short by their common beginnings.

use crate::collecting::Collect;
use std::collections::HashMap;

/// Up to this many names of one stem are written out.
const NAMES_SHOWN: usize = 3;
const STEMS_SHOWN: usize = 40;

/// The names that are marked. A stem is what stands before the first digit, bracket or underscore.
pub(super) fn by_stems<'a>(names: impl Iterator<Item = (&'a str, bool)>) -> String {
    let (mut places, mut stems) = (HashMap::new(), Vec::<(&str, Vec<&str>, usize)>::new());
    for (name, is_marked) in names {
        let stem =
            name.split(|c: char| c.is_ascii_digit() || "[(_".contains(c)).next().unwrap_or(name);
        let place = *places.entry(stem).or_insert_with(|| {
            stems.push((stem, Vec::new(), 0));
            stems.len() - 1
        });
        stems[place].1.extend(is_marked.then_some(name));
        stems[place].2 += 1;
    }
    let mut texts = stems
        .iter()
        .filter(|stem| !stem.1.is_empty())
        .map(|(stem, marked, all)| match marked.len() {
            ..=NAMES_SHOWN => marked.join(", "),
            count if count == *all => format!("{stem}… (all {all})"),
            count => format!("{stem}… ({count} of {all})"),
        })
        .collect_vec();
    if texts.len() > STEMS_SHOWN {
        texts.truncate(STEMS_SHOWN);
        texts.push("and more".into());
    }
    texts.join(", ")
}
