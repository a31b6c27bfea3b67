//! Patterns and bytes in, `(pattern, offset)` out.
//!
//! Rabin-Karp for many patterns: a [`plan`] splits the patterns by length into a few buckets, each
//! [`bucket`] slides one window over the input and looks its hash up in a set, and every hit is
//! verified. `docs/engine.md` says why each stage is there.

mod anchor;
mod bucket;
mod cost;
mod crowd;
mod gate;
mod kernel;
pub(crate) mod letters;
mod pass;
mod patterns;
mod plan;
mod rarity;
pub(crate) mod rolling;
mod sieve;
mod stream;
mod survey;
mod table;
#[cfg(test)]
mod tests;
pub(crate) mod textbook;
mod verify;

use std::fmt;
use std::hash::{BuildHasher, RandomState};

use bucket::Bucket;
use kernel::Proven;
use patterns::Patterns;
use plan::Layout;
use rolling::Keys;

pub use kernel::Kernel;
#[cfg(feature = "scan")]
pub(crate) use rarity::surprise_of;
pub use stream::Stream;

/// One occurrence of a pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Match {
    /// Where the occurrence starts, in bytes from the start of the input.
    pub offset: u64,
    /// The pattern's number: they count from 0 in the order in which they were added.
    pub pattern: usize,
    /// The pattern's length in bytes.
    pub length: usize,
}

/// How much work a scan took.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Effort {
    /// Places where a window's hash proposed a pattern.
    pub candidates: u64,
    /// Candidates that the bytes then refuted.
    pub spurious: u64,
}

impl std::ops::AddAssign for Effort {
    fn add_assign(&mut self, other: Self) {
        self.candidates += other.candidates;
        self.spurious += other.spurious;
    }
}

/// Why a [`Matcher`] could not be built.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BuildError {
    /// The pattern with this number has no bytes.
    EmptyPattern(usize),
    /// The patterns hold 2 GiB or more together.
    TooLarge,
    /// This CPU cannot run the kernel that was asked for.
    UnsupportedKernel(Kernel),
}

impl fmt::Display for BuildError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::EmptyPattern(number) => write!(f, "pattern {number} is empty"),
            Self::TooLarge => f.write_str("the patterns hold 2 GiB or more together"),
            Self::UnsupportedKernel(kernel) => write!(f, "this CPU cannot run the {kernel} kernel"),
        }
    }
}

impl std::error::Error for BuildError {}

/// Collects patterns and options for a [`Matcher`].
///
/// ```
/// let mut builder = rollscan::Matcher::builder();
/// builder.add(b"\x7fELF");
/// let password = builder.add_nocase("password");
/// let found = builder.build()?.find_all(b"my PassWord");
/// assert_eq!((found[0].pattern, found[0].offset), (password, 3));
/// # Ok::<(), rollscan::BuildError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct MatcherBuilder {
    patterns: Patterns,
    kernel: Option<Kernel>,
    seed: Option<u64>,
}

impl MatcherBuilder {
    /// Adds a pattern and returns its number.
    pub fn add(&mut self, pattern: impl AsRef<[u8]>) -> usize {
        self.patterns.push(pattern.as_ref(), false)
    }

    /// Adds a pattern that ignores ASCII case and returns its number.
    pub fn add_nocase(&mut self, pattern: impl AsRef<[u8]>) -> usize {
        self.patterns.push(pattern.as_ref(), true)
    }

    /// Adds a pattern that may ignore case, and returns its number.
    #[cfg(feature = "scan")]
    pub(crate) fn push(&mut self, pattern: &[u8], nocase: bool) -> usize {
        self.patterns.push(pattern, nocase)
    }

    /// Forces a kernel. The default is the fastest that the CPU has.
    pub fn kernel(&mut self, kernel: Kernel) -> &mut Self {
        self.kernel = Some(kernel);
        self
    }

    /// Fixes the hash keys, which are otherwise random. Matches never depend on them.
    pub fn seed(&mut self, seed: u64) -> &mut Self {
        self.seed = Some(seed);
        self
    }

    /// Plans the buckets and fills their tables.
    pub fn build(self) -> Result<Matcher, BuildError> {
        self.build_with(plan::plan)
    }

    fn build_with(
        mut self,
        plan: impl FnOnce(&Patterns, Kernel) -> Vec<Layout>,
    ) -> Result<Matcher, BuildError> {
        self.patterns.finish()?;
        let wanted = self.kernel.unwrap_or_else(Kernel::fastest);
        let kernel = Proven::new(wanted).ok_or(BuildError::UnsupportedKernel(wanted))?;
        let mut keys = Keys::new(self.seed.unwrap_or_else(random_seed));
        let buckets = plan(&self.patterns, wanted)
            .into_iter()
            .map(|layout| Bucket::new(&self.patterns, layout, wanted, &mut keys))
            .collect();
        Ok(Matcher { longest: self.patterns.longest(), patterns: self.patterns, buckets, kernel })
    }
}

/// A seed that no input can have been prepared for.
pub(crate) fn random_seed() -> u64 {
    RandomState::new().hash_one(0u8)
}

/// Finds every occurrence of any number of byte patterns, overlapping ones too.
///
/// ```
/// let matcher = rollscan::Matcher::new(["abab", "ba"])?;
/// let found: Vec<_> = matcher.find_all(b"ababab").iter().map(|m| (m.offset, m.pattern)).collect();
/// assert_eq!(found, [(0, 0), (1, 1), (2, 0), (3, 1)]);
/// # Ok::<(), rollscan::BuildError>(())
/// ```
pub struct Matcher {
    patterns: Patterns,
    buckets: Vec<Bucket>,
    kernel: Proven,
    longest: usize,
}

impl Matcher {
    /// Builds a matcher for case-sensitive patterns.
    pub fn new(patterns: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Result<Self, BuildError> {
        let mut builder = Self::builder();
        for pattern in patterns {
            builder.add(pattern);
        }
        builder.build()
    }

    /// Starts a matcher that needs options or patterns that ignore case.
    pub fn builder() -> MatcherBuilder {
        MatcherBuilder::default()
    }

    /// Every occurrence in `input`, by offset and then by pattern.
    pub fn find_all(&self, input: &[u8]) -> Vec<Match> {
        let mut found = Vec::new();
        self.scan(input, |hit| found.push(hit));
        found.sort_unstable();
        found
    }

    /// Calls `on_match` once for every occurrence in `input`, in no particular order.
    pub fn scan(&self, input: &[u8], mut on_match: impl FnMut(Match)) -> Effort {
        pass::scan(self, input, &mut on_match)
    }

    /// Starts a scan of input that arrives in chunks.
    pub fn stream(&self) -> Stream<'_> {
        Stream::new(self)
    }

    /// The kernel in use.
    pub fn kernel(&self) -> Kernel {
        self.kernel.kind()
    }

    /// The plan, a line for each bucket. It is for people to read, and its wording may change.
    pub fn plan(&self) -> Vec<String> {
        self.buckets.iter().map(Bucket::to_string).collect()
    }

    /// Each pattern, and whether it ignores case.
    #[cfg(feature = "scan")]
    pub(crate) fn patterns(&self) -> impl ExactSizeIterator<Item = (&[u8], bool)> {
        let patterns = &self.patterns;
        patterns.numbers().map(|number| (patterns.get(number), patterns.is_nocase(number)))
    }

    /// The length of the longest pattern.
    pub(crate) fn longest(&self) -> usize {
        self.longest
    }
}

impl fmt::Debug for Matcher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Matcher")
            .field("kernel", &self.kernel())
            .field("plan", &self.plan())
            .finish()
    }
}
