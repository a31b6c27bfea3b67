//! The text of an installed hook. It is a stored format: hooks outlive the release that wrote them,
//! so the commands in it must keep working, and a changed text must still recognise this one.

use std::path::Path;

use bstr::ByteSlice;

use super::Hook;
use crate::text::path_bytes;

const OPENING: &str = "#!/bin/sh\n# Written by `rollscan hook install`.\nrollscan=";

const FIND_BINARY: &str = r#"
[ -x "$rollscan" ] || command -v rollscan >/dev/null || {
    printf >&2 '%s\n' "rollscan is missing: $rollscan is gone, and none is on PATH." \
        "Install it again, or delete $0. To go on unscanned, add --no-verify."
    exit 2
}
[ -x "$rollscan" ] || rollscan=rollscan
"#;

/// The earlier hook goes first, as it may stage more.
const PRE_COMMIT: &str = r#"earlier=${0%/*}.rollscan/pre-commit
[ -x "$earlier" ] || earlier=${0%/*}/pre-commit.before-rollscan
[ ! -x "${0%/*}/pre-commit.before-rollscan" ] || "$earlier" "$@" || exit
exec "$rollscan" scan --staged -q
"#;

/// The scan goes first, as the earlier hook may upload: that of Git LFS does. Both read the refs.
const PRE_PUSH: &str = r#"refs=$(cat; echo .)
printf %s "${refs%.}" | "$rollscan" scan --pre-push="$1" -q || exit
earlier=${0%/*}.rollscan/pre-push
[ -x "$earlier" ] || earlier=${0%/*}/pre-push.before-rollscan
[ ! -x "${0%/*}/pre-push.before-rollscan" ] || printf %s "${refs%.}" | "$earlier" "$@"
"#;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Author {
    Nobody,
    Rollscan,
    /// Ours, with changes that must not be lost.
    Edited,
    Other,
}

fn closing(hook: Hook) -> String {
    let commands = match hook {
        Hook::PreCommit => PRE_COMMIT,
        Hook::PrePush => PRE_PUSH,
    };
    format!("'{FIND_BINARY}{commands}")
}

pub(super) fn text(hook: Hook, binary: &Path) -> Vec<u8> {
    let quoted = path_bytes(binary).replace("'", r"'\''");
    [OPENING.as_bytes(), b"'", &quoted, closing(hook).as_bytes()].concat()
}

pub(super) fn author(hook: Hook, file: &Path) -> Author {
    if file.symlink_metadata().is_err() {
        return Author::Nobody;
    }
    let text = std::fs::read(file).unwrap_or_default();
    let binary = text
        .strip_prefix(format!("{OPENING}'").as_bytes())
        .and_then(|rest| rest.strip_suffix(closing(hook).as_bytes()));
    match binary {
        Some(binary) if !binary.replace(r"'\''", "").contains(&b'\'') => Author::Rollscan,
        _ if text.contains_str("# Written by `rollscan hook install`.") => Author::Edited,
        _ => Author::Other,
    }
}
