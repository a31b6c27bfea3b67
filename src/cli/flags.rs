//! What `-o` and `-j` mean, in whichever command has them.

use std::path::{Path, PathBuf};

use super::exit::Failure;
use crate::parallel::default_threads;
use crate::report::output::Output;
use crate::source::Outputs;
use crate::text::describe;

const MOST_THREADS: usize = 256;

/// Unsaid or 0, it is one a core.
pub(super) fn threads(asked: Option<usize>) -> usize {
    asked.filter(|&asked| asked > 0).map_or_else(default_threads, |asked| asked.min(MOST_THREADS))
}

/// The files that a run must not read: the one that `-o` names, and the one that standard output
/// goes to. It is an error if `-o` would replace one of the `inputs` that the user named.
pub(super) fn guard_output<'a>(
    path: Option<&Path>,
    inputs: impl IntoIterator<Item = &'a PathBuf>,
) -> Result<Outputs, Failure> {
    let mut outputs = Outputs::default();
    if let Some(path) = path.filter(|&path| path != "-") {
        outputs.add(path);
    }
    if let Some(input) = inputs.into_iter().find(|&input| input != "-" && outputs.has(input)) {
        return Err(format!("-o would replace {}, which is to be read", input.display()).into());
    }
    if cfg!(unix) {
        outputs.add("/dev/stdout".as_ref());
    }
    Ok(outputs)
}

/// Unsaid or `-`, it is standard output.
pub(super) fn open_output(path: Option<&Path>) -> Result<Output, Failure> {
    let name = || path.unwrap_or("the output".as_ref()).display();
    Output::open(path)
        .map_err(|error| format!("cannot write {}: {}", name(), describe(&error)).into())
}
