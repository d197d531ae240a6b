//! The names in a `.col` or a `.row` file, one on each line.

use crate::collecting::Collect;
use crate::text::names::is_name;
use crate::text::{Names, Source, decode, is_blank, is_line_end};
use crate::{Error, Result};

/// A name that a problem file could not hold, or could not tell from another, is respelled.
pub(super) fn read(bytes: &[u8], count: usize) -> Result<Vec<String>> {
    let lines = lines(bytes)?;
    Error::check_size("the number of names in the .col file", count, lines.len())?;
    let mut taken = Names::with_capacity(count);
    let is_kept = lines.iter().map(|l| is_name(l) && taken.declare(l).is_none()).collect_vec();
    let respelled = |(i, line): (usize, &String)| {
        if is_kept[i] {
            return line.clone();
        }
        let mut name = line.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        if !is_name(&name) {
            name.insert(0, '_');
        }
        while taken.declare(&name).is_some() {
            name += &format!("_v{}", i + 1);
        }
        name
    };
    Ok(lines.iter().enumerate().map(respelled).collect_vec())
}

pub(super) fn lines(bytes: &[u8]) -> Result<Vec<String>> {
    let text = decode(bytes)?;
    let lines = Source::new(&text)?.text.split(is_line_end).map(|line| line.trim_matches(is_blank));
    Ok(lines.filter(|line| !line.is_empty()).map(str::to_owned).collect_vec())
}
