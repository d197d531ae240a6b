//! `polycp represent`.

use polycp::poly::Univariate;
use polycp::{Completeness, Control, Method, Pcp, Representation, Result};
use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

use crate::arguments::Represent;
use crate::{Output, json};

/// What Algorithm 2 or 3 adds to a representation.
enum Extra {
    Nothing,
    Phi(Univariate),
    Omega { k: usize, sets: Vec<Vec<String>>, factors: Vec<Univariate> },
}

/// What is printed. It outlives its representation, whose memory the digits then take over.
struct Printed {
    w: Univariate,
    numerators: Vec<Univariate>,
    denominator: Univariate,
    form: Option<Value>,
    completeness: Completeness,
    extra: Extra,
}

/// What is taken from a representation.
enum Taken {
    Script(String),
    Parts(Box<Printed>),
}

pub fn run(pcp: Pcp, options: &Represent, json: bool, control: &Control) -> Result<Output> {
    let method = if options.direct { Method::Direct } else { Method::Automatic };
    let pcp = pcp
        .form(options.form.clone().unwrap_or_default())
        .method(method)
        .max_degree(options.max_degree);
    let take = |representation: &Representation, extra: Extra| -> Result<Taken> {
        if let Some(syntax) = options.script {
            return Ok(Taken::Script(representation.script(syntax.into())));
        }
        let (numerators, denominator) = match options.polynomial {
            true => (representation.polynomials_with(control)?, Univariate::constant(1)),
            false => (representation.numerators(), representation.denominator()),
        };
        let (w, completeness) = (representation.w(), representation.completeness());
        let form = representation.form().map(json::fractions);
        Ok(Taken::Parts(Box::new(Printed {
            w,
            numerators,
            denominator,
            form,
            completeness,
            extra,
        })))
    };
    let taken = if options.least_norm {
        let least = pcp.least_norm_representation()?;
        let phi = if options.polynomial { least.phi_with(control)? } else { least.phi_numerator() };
        take(least.representation(), Extra::Phi(phi))
    } else if options.sparse {
        let sparse = pcp.sparse_representation()?;
        let names = |set: &Vec<usize>| set.iter().map(|&i| pcp.variables()[i].clone()).collect();
        let (sets, factors) =
            (sparse.omega().iter().map(names).collect(), sparse.factors().to_vec());
        take(sparse.representation(), Extra::Omega { k: sparse.zeros(), sets, factors })
    } else if options.minimal {
        take(&pcp.minimal_representation()?, Extra::Nothing)
    } else if options.compact {
        take(&pcp.compact_representation()?, Extra::Nothing)
    } else {
        take(&pcp.univariate_representation()?, Extra::Nothing)
    };
    Ok(match taken? {
        Taken::Script(script) => Output::Text(script),
        Taken::Parts(parts) if json => Output::Json(to_json(pcp.variables(), *parts, control)?),
        Taken::Parts(parts) => Output::Text(to_text(pcp.variables(), *parts)),
    })
}

fn to_json(names: &[String], printed: Printed, control: &Control) -> Result<Value> {
    let Printed { w, numerators, denominator, form, completeness, extra } = printed;
    let one = |p: Univariate| json::coefficients(&p, control);
    let all = |list: Vec<Univariate>| list.into_iter().map(one).collect::<Result<Value>>();
    let mut value = json!({"variables": names, "form": form});
    value["completeness"] = completeness.to_string().into();
    value["w"] = one(w)?;
    value["denominator"] = one(denominator)?;
    value["numerators"] = all(numerators)?;
    match extra {
        Extra::Nothing => {}
        Extra::Phi(phi) => value["phi"] = one(phi)?,
        Extra::Omega { k, sets, factors } => {
            value["k"] = k.to_string().into();
            value["omega"] = sets.into();
            value["factors"] = all(factors)?;
        }
    }
    Ok(value)
}

fn to_text(names: &[String], printed: Printed) -> String {
    let Printed { w, numerators, denominator, completeness, extra, .. } = printed;
    if w.degree() == 0 {
        return format!("There is no solution: w(t) = 1 ({completeness}).");
    }
    let is_plain = denominator == Univariate::constant(1);
    let ratio =
        |p: &Univariate| if is_plain { p.summary() } else { format!("({}) / d(t)", p.summary()) };
    let mut rows = vec![("w(t)".to_owned(), w.summary())];
    rows.extend((!is_plain).then(|| ("d(t)".to_owned(), denominator.summary())));
    rows.extend(names.iter().cloned().zip(numerators.iter().map(ratio)));
    match extra {
        Extra::Nothing => {}
        Extra::Phi(phi) => rows.push(("φ(t)".into(), ratio(&phi))),
        Extra::Omega { k, sets, factors } => {
            let sets: Vec<_> = sets.iter().map(|set| format!("{{{}}}", set.join(", "))).collect();
            rows.extend([
                ("k".into(), k.to_string()),
                ("Ω".into(), format!("{{{}}}", sets.join(", "))),
            ]);
            rows.extend(
                sets.iter().zip(factors).map(|(set, w)| (format!("w_{set}(t)"), w.summary())),
            );
        }
    }
    let width = rows.iter().map(|row| row.0.width()).max().unwrap_or(0);
    let mut text = format!(
        "The solutions are the points at the real roots of w, of degree {} ({completeness}).",
        w.degree()
    );
    // A formatter's own padding panics past a width of 65,535.
    let padding = |name: &str| " ".repeat(width - name.width());
    text.extend(rows.iter().map(|(name, value)| format!("\n  {name}{} = {value}", padding(name))));
    if rows.iter().any(|row| row.1.contains("<degree")) {
        text += "\nUse --json or --script for the coefficients.";
    }
    text
}
