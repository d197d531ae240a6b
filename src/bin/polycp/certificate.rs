//! `solve --certificate`: the proof of an answer, written beside it.

use std::path::Path;

use polycp::{Certificate, Error, Result};

use crate::arguments::Solve;
use crate::{Exit, Output, complain, output_file};

/// Refuses a certificate that would take the place of its problem.
pub fn check_path(options: &Solve) -> Result<()> {
    match &options.certificate {
        Some(path) if output_file::is_same(path, &options.file) => Err(Error::Invalid(format!(
            "the certificate would overwrite the problem {}",
            path.display()
        ))),
        _ => Ok(()),
    }
}

/// Writes the certificate, if one is wanted. The answer is printed whatever comes of that.
pub fn beside(
    (output, exit): (Output, Exit),
    path: Option<&Path>,
    prove: impl FnOnce() -> Result<Certificate>,
) -> (Output, Exit) {
    let Some(path) = path else { return (output, exit) };
    let written = prove().map_err(|error| format!("no certificate is written: {error}")).and_then(
        |certificate| {
            output_file::replace(path, |file| writeln!(file, "{certificate}"))
                .map_err(|failure| failure.message)?;
            Ok(certificate)
        },
    );
    match written {
        Ok(certificate) => {
            certificate
                .on_trust()
                .iter()
                .for_each(|part| complain(&format!("left on trust in the certificate: {part}")));
            (output, exit)
        }
        Err(message) => {
            complain(&message);
            (output, Exit::NotWritten)
        }
    }
}
