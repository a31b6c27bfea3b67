//! A multi-pattern signature scanner.
//!
//! A [`Matcher`] finds every occurrence of any number of byte patterns, in a slice or a [`Stream`].
//!
//! ```
//! let matcher = rollscan::Matcher::new(["needle", "thread"])?;
//! let found = matcher.find_all(b"a needle and thread");
//! assert_eq!((found[1].pattern, found[1].offset), (1, 13));
//! # Ok::<(), rollscan::BuildError>(())
//! ```
//!
//! With the `scan` feature, a `Database` loads signatures (TOML, YARA, gitleaks, or the built-in
//! secrets) and a `Scanner` runs them over bytes, streams and trees. The default `cli` feature adds
//! the command. With no features the crate is the matcher alone.

#![warn(missing_docs, clippy::undocumented_unsafe_blocks)]

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "scan")]
mod detect;
mod engine;
#[cfg(feature = "scan")]
#[cfg_attr(not(feature = "cli"), allow(dead_code, reason = "parts serve only the command"))]
mod finding;
#[cfg(feature = "scan")]
#[cfg_attr(not(feature = "cli"), allow(dead_code, reason = "parts serve only the command"))]
mod fingerprint;
#[cfg(all(fuzzing, feature = "scan"))]
#[doc(hidden)]
pub mod fuzzing;
#[cfg(feature = "cli")]
mod git;
#[cfg(feature = "scan")]
mod glob;
#[cfg(feature = "scan")]
mod parallel;
#[cfg(feature = "scan")]
mod ranges;
#[cfg(feature = "cli")]
mod report;
#[cfg(feature = "scan")]
mod scan;
#[cfg(feature = "scan")]
#[cfg_attr(not(feature = "cli"), allow(dead_code, reason = "parts serve only the command"))]
mod signature;
#[cfg(feature = "scan")]
mod size;
#[cfg(feature = "scan")]
#[cfg_attr(not(feature = "cli"), allow(dead_code, reason = "parts serve only the command"))]
mod source;
#[cfg(feature = "scan")]
mod text;
#[cfg(feature = "scan")]
mod toml_text;

#[doc(hidden)]
pub use engine::textbook::Textbook;
pub use engine::{BuildError, Effort, Kernel, Match, Matcher, MatcherBuilder, Stream};
#[cfg(feature = "scan")]
pub use {
    detect::Options,
    finding::{
        Confidence, Finding, Fingerprint, Position, Report, Severity, SignatureInfo, Totals,
        Unlisted, Unread,
    },
    scan::Scanner,
    signature::{Database, LoadError},
};

#[cfg(all(doctest, feature = "scan"))]
#[doc = include_str!("../docs/library.md")]
struct Manual;
