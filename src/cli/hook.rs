//! `rollscan hook`.

use super::console;
use super::exit::{Ending, Outcome};
use crate::git::hooks::{Hook, Slot};
use crate::text::describe;

#[derive(clap::Args, Debug)]
pub(super) struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand, Debug)]
enum Action {
    /// Scan each commit before it is made. A hook that is already there is kept and still runs
    Install(Which),
    /// Remove the hook, and restore the one that was there before
    Uninstall(Which),
}

#[derive(clap::Args, Debug)]
struct Which {
    /// The pre-push hook, which scans every commit being pushed, instead of the pre-commit hook
    #[arg(long)]
    pre_push: bool,
}

pub(super) fn run(args: Args) -> Ending {
    let (Action::Install(which) | Action::Uninstall(which)) = &args.action;
    let slot = Slot::find(if which.pre_push { Hook::PrePush } else { Hook::PreCommit })?;
    let news = match args.action {
        Action::Install(_) => {
            // Editors and git clients often run hooks with a PATH that lacks it.
            let binary = std::env::current_exe()
                .map_err(|error| format!("cannot tell where rollscan is: {}", describe(&error)))?;
            slot.install(&binary)?
        }
        Action::Uninstall(_) => slot.uninstall()?,
    };
    news.lines().for_each(console::say);
    Ok(Outcome::Clean)
}
