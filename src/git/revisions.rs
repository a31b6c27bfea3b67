//! Which commits a scan of history covers.

use std::io::Read;

use bstr::ByteSlice;

use super::command::{Git, garbled};
use super::objects::ObjectId;
use crate::text::describe;

/// Parents before children, and otherwise by date: the first to hold a finding is what brought it.
const LIST: [&str; 3] = ["rev-list", "--date-order", "--reverse"];

#[derive(Clone, Copy)]
pub(super) enum Revisions<'a> {
    All,
    Range(&'a str),
    /// With the remote's name or URL.
    Pushed(Option<&'a str>),
}

#[derive(Default)]
pub(super) struct Reach {
    pub commits: Vec<ObjectId>,
    /// Refs that may hold more than commits, such as a tag's message, by name.
    pub refs: Vec<(Vec<u8>, ObjectId)>,
}

impl Revisions<'_> {
    pub fn reach(self, git: &Git) -> Result<Reach, String> {
        match self {
            Self::All => all(git),
            Self::Range(range) => within(git, range),
            Self::Pushed(remote) => pushed(git, remote),
        }
    }
}

fn all(git: &Git) -> Result<Reach, String> {
    let listed = git.run(&["for-each-ref", "--format=%(objecttype) %(objectname) %(refname)"])?;
    let (mut refs, mut stashes) = (Vec::new(), Vec::new());
    for line in listed.lines() {
        match line.splitn_str(3, " ").collect::<Vec<_>>()[..] {
            // Only the newest stash has a ref; the others are in its log.
            [b"commit", _, b"refs/stash"] => {
                stashes =
                    ObjectId::parse_lines(&git.run(&["rev-list", "-g", "refs/stash", "--"])?)?;
            }
            [b"commit", _, _] => {}
            [_, id, name] => refs.push((name.to_vec(), ObjectId::parse(id)?)),
            _ => return Err(garbled()),
        }
    }
    let commits =
        git.pipe(&[&LIST[..], &["--all", "--stdin"]].concat(), &ObjectId::lines(&stashes))?;
    Ok(Reach { commits: ObjectId::parse_lines(&commits)?, refs })
}

fn within(git: &Git, range: &str) -> Result<Reach, String> {
    // Spaces part revisions, as in `topic ^main`, but not within `main@{2 days ago}`.
    let mut in_braces = false;
    let parts = range.split(|c: char| {
        in_braces = c == '{' || in_braces && c != '}';
        c.is_whitespace() && !in_braces
    });
    let revisions: Vec<_> = parts.filter(|part| !part.is_empty()).collect();
    if revisions.is_empty() || revisions.iter().any(|revision| revision.starts_with('-')) {
        return Err(format!("{range:?} is not a range of commits; write one such as main..HEAD"));
    }
    let commits = git
        .run(&[&LIST[..], &revisions, &["--"]].concat())
        .map_err(|reason| format!("cannot list the commits of {range:?}: {reason}"))?;
    if !ends_in_commits(git, &revisions)? {
        return Err(format!(
            "{range:?} names a file or a folder, not commits; to limit a scan to one, give it as a PATH"
        ));
    }
    Ok(Reach { commits: ObjectId::parse_lines(&commits)?, refs: Vec::new() })
}

/// `rev-list` passes over a blob or a tree, such as `HEAD:file`, without a word.
fn ends_in_commits(git: &Git, revisions: &[&str]) -> Result<bool, String> {
    let ids = git.run(&[&["rev-parse", "--revs-only"], revisions, &["--"]].concat())?;
    let tips = ids.lines().filter(|id| !id.starts_with(b"^"));
    let peeled: String = tips.map(|id| format!("{}^{{}}\n", id.as_bstr())).collect();
    let kinds = git.pipe(&["cat-file", "--batch-check=%(objecttype)"], &peeled)?;
    Ok(kinds.lines().all(|kind| kind == b"commit"))
}

/// What the pushed refs reach, less what this remote is known to have. Other remotes do not count:
/// what a private one has is still news to a public one.
fn pushed(git: &Git, remote: Option<&str>) -> Result<Reach, String> {
    let mut lines = Vec::new();
    std::io::stdin()
        .read_to_end(&mut lines)
        .map_err(|error| format!("cannot read the pushed refs: {}", describe(&error)))?;
    let (mut refs, mut revisions) = (Vec::new(), String::new());
    for line in lines.lines().filter(|line| !line.is_empty()) {
        let (name, ours, theirs) = update(line)
            .ok_or("standard input does not hold the lines that git gives a pre-push hook")?;
        if !theirs.is_null() {
            revisions += &format!("^{theirs}\n");
        }
        // A deletion sends nothing.
        if !ours.is_null() {
            revisions += &format!("{ours}\n");
            refs.push((name.to_vec(), ours));
        }
    }
    if refs.is_empty() {
        return Ok(Reach::default());
    }
    let tracked = remote
        .filter(|name| !name.is_empty() && !name.contains(['*', '?', '[', '\\']))
        .map(|name| format!("--remotes={name}"));
    // A forced push may replace a commit that was never fetched.
    let mut args = [&LIST[..], &["--ignore-missing", "--stdin", "--not"]].concat();
    args.extend(tracked.as_deref());
    Ok(Reach { commits: ObjectId::parse_lines(&git.pipe(&args, &revisions)?)?, refs })
}

/// Reads `LOCAL-REF LOCAL-ID REMOTE-REF REMOTE-ID` from the right, as the first may hold spaces.
fn update(line: &[u8]) -> Option<(&[u8], ObjectId, ObjectId)> {
    let [theirs, name, ours, _] = line.rsplitn_str(4, " ").collect::<Vec<_>>()[..] else {
        return None;
    };
    Some((name, ObjectId::parse(ours).ok()?, ObjectId::parse(theirs).ok()?))
}
