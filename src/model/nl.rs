//! Models from Pyomo, JuMP and AMPL.

use crate::collecting::Collect;
use crate::text::nl;
use crate::{Completeness, Error, Pcp, Real, Result, Solutions, Status};
use crate::{Optimality, Optimum};

/// A model in AMPL's `.nl` format, text or binary, as modelling tools hand it to a solver.
///
/// ```
/// use polycp::model::NlFile;
///
/// // One variable v0 ≥ 0, which complements v0² − 4.
/// let header = "g3 1 1 0\n1 1 0 0 0\n1 0 0 1 0 0\n0 0\n1 0 0\n0 0 0 1\n0 0 0 0 0\n1 0\n0 0\n0 0 0 0 0\n";
/// let bytes = format!("{header}C0\no0\no5\nv0\nn2\nn-4\nr\n5 1 1\nb\n2 0\nJ0 1\n0 0\n").into_bytes();
/// assert!(NlFile::is_nl(&bytes));
///
/// let file = NlFile::from_bytes(&bytes)?;
/// assert_eq!(file.to_pcp_named(b"price\n")?.to_string(), "price: price^2 - 4");
///
/// let answer = file.to_pcp().and_then(|pcp| pcp.first_solution());
/// assert!(file.sol(&answer, "found").ends_with("\n2.0\nobjno 0 0\n"));
/// # Ok::<(), polycp::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct NlFile(nl::File);

impl NlFile {
    /// Whether a file starts as an `.nl` file does, which no problem file can. See the
    /// [example](Self).
    pub fn is_nl(bytes: &[u8]) -> bool {
        nl::is_nl(bytes)
    }

    /// Reads the header, which is enough to write a [`sol`](Self::sol). See the [example](Self).
    ///
    /// # Errors
    /// [`Error::Parse`] if the header is malformed or the file is too large.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        nl::File::new(bytes).map(Self)
    }

    /// The model in the variables x1, x2, …, with its initial values as the starting point. It takes
    /// time about linear in the file. See the [example](Self).
    ///
    /// # Errors
    /// [`Error::Parse`] for a file that is cut off, inconsistent or past a [limit](crate::limits),
    /// and for what is not supported: a second objective, an integer variable, or a function like `floor`.
    pub fn to_pcp(&self) -> Result<Pcp> {
        self.0.statement(nl::PairBounds::Flagged).map(Pcp::stated)
    }

    /// [`to_pcp`](Self::to_pcp), with the names in the bytes of a `.col` file. See the
    /// [example](Self).
    ///
    /// # Errors
    /// Also [`Error::Shape`] if there is not one name for each variable.
    pub fn to_pcp_named(&self, columns: &[u8]) -> Result<Pcp> {
        self.clone().with_names(Some(columns), None).to_pcp()
    }

    /// Takes the bytes of its `.col` and `.row` files, which name its variables and its constraints in
    /// answers, warnings and errors.
    ///
    /// ```
    /// // One free variable, and no constraint.
    /// let text = "g3 1 1 0\n1 0 0 0 0\n0 0\n0 0\n0 0 0\n0 0 0 1\n0 0 0 0 0\n0 0\n0 0\n0 0 0 0 0\nb\n3\n";
    /// let file = polycp::model::NlFile::from_bytes(text.as_bytes())?.with_names(Some(b"wage\n"), None);
    /// assert!(file.to_pcp()?.warnings()[0].starts_with("no equation or pair is left for `wage`"));
    /// assert_eq!(file.to_pcp_as_path()?.to_string(), "wage free: 0");
    /// # Ok::<(), polycp::Error>(())
    /// ```
    #[must_use]
    pub fn with_names(mut self, columns: Option<&[u8]>, rows: Option<&[u8]>) -> Self {
        self.0.names = [columns, rows].map(|bytes| bytes.map(<[u8]>::to_vec));
        self
    }

    /// The model as PATH reads it, where both bounds of a paired variable belong to its pair. In
    /// [`to_pcp`](Self::to_pcp), a bound that the pair does not name is a side condition.
    /// [`with_names`](Self::with_names) has an example.
    ///
    /// # Errors
    /// As for `to_pcp`.
    pub fn to_pcp_as_path(&self) -> Result<Pcp> {
        self.0.statement(nl::PairBounds::All).map(Pcp::stated)
    }

    /// The `.sol` file that tells the modelling tool `message`, and the first point of `answer` or
    /// why there is none. See the [example](Self).
    ///
    /// Its code is 0 with a point, 200 if there is proved to be none and 201 if that is probable,
    /// 400 if the work was stopped, and 500 if the model was refused.
    pub fn sol(&self, answer: &Result<Solutions>, message: &str) -> String {
        let point = answer.as_ref().ok().and_then(|solutions| solutions.points().first());
        let values = point
            .into_iter()
            .flat_map(|point| point.coordinates())
            .map(Real::close_double)
            .collect_vec();
        self.sol_with(&values, code(answer), message)
    }

    /// The `.sol` file with the best point of an optimum, or else its near solution. It is used as [`sol`](Self::sol) is.
    ///
    /// Its code is 0 if the gap is closed, 100 if the best value is not attained, 200 with no solution, 300 if the
    /// objective is unbounded, and 400 if the work was stopped.
    pub fn sol_of_optimum(&self, optimum: &Optimum, message: &str) -> String {
        let near = || {
            optimum.solutions().near().map(|near| near.coordinates().to_vec()).unwrap_or_default()
        };
        let values = optimum.points().first().map_or_else(near, |best| {
            best.coordinates().iter().map(Real::close_double).collect_vec()
        });
        let code = match optimum.status() {
            Optimality::Optimal => 0,
            Optimality::Unattained => 100,
            Optimality::Infeasible => {
                200 + u32::from(optimum.completeness() != Completeness::Proved)
            }
            Optimality::Unbounded => 300,
            Optimality::Undecided => 400,
        };
        self.sol_with(&values, code, message)
    }

    /// The `.sol` file with code 1, for a point that is not proved to solve the file: a near solution,
    /// or a solution as PATH reads it. It is used as [`sol`](Self::sol) is.
    pub fn sol_unproved(&self, point: &[f64], message: &str) -> String {
        self.sol_with(point, 1, message)
    }

    fn sol_with(&self, values: &[f64], code: u32, message: &str) -> String {
        let header = &self.0.header;
        // A blank line would end the message.
        let message = message.lines().map(str::trim).filter(|line| !line.is_empty());
        let mut lines: Vec<String> = message.map(Into::into).collect_vec();
        lines.extend([String::new(), "Options".into()]);
        // A tolerance is announced by counting two more options.
        lines.push((header.options.len() + 2 * header.tolerance.iter().len()).to_string());
        lines.extend(header.options.iter().map(i64::to_string));
        lines
            .extend([header.constraints, 0, header.variables, values.len()].map(|n| n.to_string()));
        lines.extend(header.tolerance.iter().chain(values).map(|value| format!("{value:?}")));
        lines.push(format!("objno 0 {code}\n"));
        lines.join("\n")
    }
}

/// AMPL's `solve_result_num`.
fn code(answer: &Result<Solutions>) -> u32 {
    match answer {
        Ok(solutions) if !solutions.points().is_empty() => 0,
        Ok(solutions) if solutions.status() == Status::Undecided => 400,
        Ok(solutions) if solutions.completeness() == Completeness::Proved => 200,
        Ok(_) => 201,
        Err(Error::Interrupted(_)) => 400,
        Err(_) => 500,
    }
}
