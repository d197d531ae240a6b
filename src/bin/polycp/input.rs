//! From a path to a problem.

use polycp::Rational;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use polycp::model::{Game, NlFile};
use polycp::{Error, Pcp, Result, limits};

use crate::complain;

/// One byte past the limit is enough for the reader to refuse a file.
pub fn read(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut read = |source: &mut dyn Read| {
        source.take(limits::FILE_SIZE.maximum() + 1).read_to_end(&mut bytes)
    };
    let outcome = match path.to_str() {
        Some("-") => read(&mut io::stdin()),
        _ => File::open(path).and_then(|mut file| read(&mut file)),
    };
    outcome.map(|_| bytes).map_err(|error| Error::Invalid(format!("cannot read {path:?}: {error}")))
}

/// The problem in the `bytes` of the file at `path`.
pub fn problem(bytes: &[u8], path: &Path) -> Result<Pcp> {
    if Game::is_nfg(bytes) {
        Err(Error::Invalid("only `polycp solve` and `polycp split` read games".into()))
    } else if NlFile::is_nl(bytes) {
        let pcp = named(NlFile::from_bytes(bytes)?, path)?.to_pcp()?;
        pcp.warnings().iter().for_each(|warning| complain(&format!("warning: {warning}")));
        Ok(pcp)
    } else {
        Pcp::from_bytes(bytes)
    }
}

/// With the names from the `.col` and `.row` files beside `path`, where there are such.
pub fn named(file: NlFile, path: &Path) -> Result<NlFile> {
    let [columns, rows] = ["col", "row"].map(|ending| {
        Some(path.with_extension(ending))
            .filter(|path| path.is_file())
            .map(|path| read(&path))
            .transpose()
    });
    Ok(file.with_names(columns?.as_deref(), rows?.as_deref()))
}

/// The file with other values in its `param` lines, if any are given.
pub fn with_parameters(bytes: &[u8], values: &[(String, Rational)]) -> Result<Option<Vec<u8>>> {
    if values.is_empty() {
        return Ok(None);
    } else if Game::is_nfg(bytes) || NlFile::is_nl(bytes) {
        return Err(Error::Invalid("--set is for the `param` lines of a problem file".into()));
    }
    Ok(Some(Pcp::from_bytes(bytes)?.set_all(values)?.to_string().into_bytes()))
}
