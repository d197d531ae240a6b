//! Constants of a problem file that can be changed later.

use std::ops::Range;

use malachite::Rational;

use super::Bounds;
use crate::collecting::Collect;
use crate::{Error, Result};

/// A problem is read with their values put in. To change one, its file is read again.
#[derive(Debug)]
pub(crate) struct Parameters {
    pub text: String,
    pub values: Vec<(String, Rational)>,
    /// Where each value stands in the text.
    pub spans: Vec<Range<usize>>,
    /// As the text gives them. A caller may have changed them since.
    pub names: Vec<String>,
    pub bounds: Vec<Bounds>,
}

impl Parameters {
    pub fn place(parameters: Option<&Self>, name: &str) -> Result<usize> {
        let names =
            parameters.iter().flat_map(|own| &own.values).map(|own| own.0.as_str()).collect_vec();
        names.iter().position(|&own| own == name).ok_or_else(|| {
            let known = if names.is_empty() {
                "it has no `param` line".into()
            } else {
                format!("it has {}", names.join(", "))
            };
            Error::Invalid(format!("the problem has no parameter {name:?}: {known}"))
        })
    }

    /// The file with these values.
    pub fn text_with(&self, values: &[Rational]) -> String {
        let mut text = self.text.clone();
        for ((span, _), value) in self
            .spans
            .iter()
            .zip(&self.values)
            .zip(values)
            .rev()
            .filter(|((_, own), value)| own.1 != **value)
        {
            text.replace_range(span.clone(), &value.to_string());
        }
        text
    }
}
