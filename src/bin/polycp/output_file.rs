//! Files that are written whole or not at all.

use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use crate::{Exit, Failure};

/// Writes beside `path` and then renames, so that a kill or a full disk leaves what was there.
/// A link stays a link, and a file keeps its permissions.
pub fn replace(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Failure> {
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let name = target.file_name().unwrap_or_default().to_string_lossy();
    // Machines that share a disk may share process numbers too, so the name is random.
    let draft = target.with_file_name(format!(".{name}.{:x}.tmp", RandomState::new().hash_one(())));
    let attempt = || -> io::Result<()> {
        let old = fs::metadata(&target).ok();
        // A device or a pipe must not be renamed away.
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            return write(&mut File::create(&target)?);
        }
        let file = File::create_new(&draft)?;
        old.map_or(Ok(()), |old| file.set_permissions(old.permissions()))?;
        let mut out = BufWriter::new(file);
        write(&mut out)?;
        out.into_inner()?.sync_all()?;
        fs::rename(&draft, &target)
    };
    attempt().map_err(|error| {
        fs::remove_file(&draft).ok();
        not_written(path, &error)
    })
}

pub fn not_written(path: &Path, error: &io::Error) -> Failure {
    Failure { message: format!("cannot write {path:?}: {error}"), exit: Exit::NotWritten }
}

/// Whether two paths lead to one file that exists.
pub fn is_same(a: &Path, b: &Path) -> bool {
    fs::canonicalize(a).is_ok_and(|a| fs::canonicalize(b).is_ok_and(|b| a == b))
}

/// Removes what an earlier run wrote. A link, a device or a pipe stays.
pub fn remove(path: &Path) {
    if fs::symlink_metadata(path).is_ok_and(|old| old.is_file()) {
        fs::remove_file(path).ok();
    }
}
