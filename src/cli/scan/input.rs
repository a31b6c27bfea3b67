//! What a scan reads: paths, or something of git's.

use std::cell::Cell;
use std::io::Read;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use bstr::ByteSlice;

use super::Args;
use crate::cli::exit::Failure;
use crate::cli::{console, flags};
use crate::scan::Tree;
use crate::source::walk::name_of;
use crate::source::{Home, Name, Outputs, Selection};
use crate::text::{describe, unmarked};
use crate::{Report, Scanner, git};

pub(super) struct Input {
    pub home: Home,
    selection: Selection,
    /// For git, the paths that limit the scan.
    pub roots: Vec<PathBuf>,
    pub outputs: Outputs,
    /// Noted only for `--update-baseline`.
    pub read_in_full: Mutex<Vec<PathBuf>>,
    head_start: Cell<Option<git::HeadStart>>,
}

impl Input {
    pub fn new(args: &Args, home: Home, mut selection: Selection) -> Result<Self, Failure> {
        let mut roots = args.paths.clone();
        match &args.files_from {
            Some(list) => roots.extend(listed_paths(list, args.null)?),
            None if !roots.is_empty() || args.git_target().is_some() => {}
            None => roots.push(if args.stdin_filename.is_some() { "-" } else { "." }.into()),
        }
        if args.settings.gitignore && args.git_target().is_none() {
            selection.ignored = git::ignored_paths(&roots)?;
        }
        let named = (roots.iter().chain(&args.files_from).chain(&args.lists).chain(&args.config))
            .chain(&args.settings.signatures)
            .chain(&args.settings.baseline);
        let outputs = flags::guard_output(args.output.as_deref(), named)?;
        let head_start = args.staged.then(git::HeadStart::begin).flatten().into();
        Ok(Self { home, selection, roots, outputs, read_in_full: Mutex::default(), head_start })
    }

    pub fn scan(
        &self,
        args: &Args,
        scanner: &Scanner,
        deliver: &mut (dyn FnMut(Report) -> ControlFlow<()> + Send),
    ) -> Result<(), Failure> {
        let Some(target) = args.git_target() else {
            let mut tree = Tree::new(&self.roots, &self.home, &self.selection);
            tree.outputs = self.outputs.clone();
            tree.read_in_full = args.update_baseline.then_some(&self.read_in_full);
            if let Some(name) = &args.stdin_filename {
                tree.standard_input = name_of(name, false, &self.home);
            }
            scanner.scan_tree(&tree, deliver);
            return Ok(());
        };
        let selection = &self.selection;
        let request = git::Request {
            target,
            paths: &self.roots,
            scan: &|name: &Name, size: u64, reader: &mut dyn Read| {
                scanner.refuse_size(name, size).unwrap_or_else(|| scanner.scan_stream(name, reader))
            },
            selects: &|name: &Name| selection.wants_file(name, &name.shown),
            threads: scanner.detector.options.threads,
        };
        git::scan(&request, self.head_start.take(), deliver)?
            .iter()
            .for_each(|warning| console::warning(warning));
        Ok(())
    }
}

fn listed_paths(list: &Path, nul_separated: bool) -> Result<Vec<PathBuf>, Failure> {
    let mut content = Vec::new();
    let read = match list.as_os_str() == "-" {
        true => std::io::stdin().read_to_end(&mut content),
        false => std::fs::File::open(list).and_then(|mut file| file.read_to_end(&mut content)),
    };
    read.map_err(|error| format!("{}: {}", list.display(), describe(&error)))?;
    // Names of one letter with NULs between them would pass for UTF-16.
    let content = if nul_separated { content.as_slice().into() } else { unmarked(&content) };
    if !nul_separated && content.contains(&0) {
        return Err(format!("{} has NULs between its paths; add -0", list.display()).into());
    }
    let names: Vec<&[u8]> = if nul_separated {
        content.split(|&byte| byte == 0).collect()
    } else {
        content.lines().collect()
    };
    // In a list, `-` is a file like any other.
    let path =
        |name: &[u8]| if name == b"-" { "./-".into() } else { name.to_path_lossy().into_owned() };
    Ok(names.into_iter().filter(|name| !name.is_empty()).map(path).collect())
}
