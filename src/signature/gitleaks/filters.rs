//! A signature's `gitleaks` table, compiled.

use std::sync::Arc;

use hashbrown::HashMap;

use super::allowlist::{Allowance, Allowlist, Evidence};
use super::key::{GitleaksKey, Requirement};
use super::lead::Lead;
use super::sets::{Regexes, Words};
use crate::signature::needles::Needle;
use crate::signature::{Kind, Role, Signature, regex};

/// A literal shorter than this is in nearly every file.
const SHORTEST_RARE: usize = 4;

pub(crate) struct Filters {
    pub lead: Option<Lead>,
    pub entropy: Option<f64>,
    /// Each with the signatures that can meet it.
    pub required: Vec<(Requirement, Vec<usize>)>,
    /// Whether the needles are the keywords, so that one hit sends the regex over a whole window.
    pub led_by_keywords: bool,
    group: Option<usize>,
    role: Role,
    path: Option<Regexes>,
    keywords: Option<Words>,
    allowlists: Vec<Arc<Allowlist>>,
    shared_allowlists: Vec<String>,
}

impl Filters {
    /// The result is whole only after [`link`].
    pub fn compile(key: &GitleaksKey) -> Result<Self, String> {
        let allowlists = key.allowlists.iter().map(|list| Allowlist::compile(list).map(Arc::new));
        Ok(Self {
            lead: key.lead.as_deref().map(Lead::parse).transpose()?,
            entropy: key.entropy,
            required: key.required.iter().map(|required| (required.clone(), Vec::new())).collect(),
            led_by_keywords: false,
            group: key.secret_group,
            role: match key {
                GitleaksKey { disabled: true, .. } => Role::Disabled,
                GitleaksKey { skip_report: true, .. } => Role::Unchosen,
                _ => Role::Reported,
            },
            path: Regexes::new(key.path.as_slice())?,
            keywords: Words::new(&key.keywords),
            allowlists: allowlists.collect::<Result<_, _>>()?,
            shared_allowlists: key.shared_allowlists.clone(),
        })
    }

    /// The capture group that holds the secret, if the rule names one.
    pub fn group(&self) -> Option<usize> {
        self.group
    }

    pub fn is_for(&self, path: &[u8]) -> bool {
        self.path.as_ref().is_none_or(|regex| regex.any_match(path) != Some(false))
    }

    pub fn has_keyword_in(&self, text: &[u8]) -> bool {
        self.keywords.as_ref().is_none_or(|keywords| keywords.any_in(text) != Some(false))
    }

    pub fn allowance(&self, evidence: &Evidence<'_>) -> Allowance<'_> {
        let mut commits = Vec::new();
        let always = self.allowlists.iter().any(|list| list.allows(evidence, &mut commits));
        if always { Allowance::Always } else { Allowance::InCommits(commits) }
    }
}

/// Resolves the names by which signatures refer to each other. The error has the signature's index.
pub(crate) fn link(signatures: &mut [Signature]) -> Result<(), (usize, String)> {
    let all = signatures.iter().filter_map(|signature| signature.gitleaks.as_ref());
    let requirements = all.clone().flat_map(|filters| &filters.required);
    let required: Vec<_> = requirements.map(|(requirement, _)| requirement.id.clone()).collect();
    let lists = all.flat_map(|filters| &filters.allowlists);
    let named: HashMap<_, _> =
        lists.filter_map(|list| Some((list.name.clone()?, list.clone()))).collect();
    for index in 0..signatures.len() {
        signatures[index].is_required =
            required.iter().any(|id| answers_to(&signatures[index], id));
        let Some(mut filters) = signatures[index].gitleaks.take() else { continue };
        let wrong = |message: String| (index, message);
        for name in &filters.shared_allowlists {
            let list =
                named.get(name).ok_or_else(|| wrong(format!("no allowlist is named {name:?}")))?;
            filters.allowlists.push(list.clone());
        }
        for (Requirement { id, .. }, found) in &mut filters.required {
            found.extend((0..signatures.len()).filter(|&other| answers_to(&signatures[other], id)));
            if found.is_empty() {
                return Err(wrong(format!("it requires {id:?}, which no rule has as its id")));
            }
        }
        check(&filters, &signatures[index]).map_err(wrong)?;
        signatures[index].role = signatures[index].role.min(filters.role);
        // A required rule counts even where its keywords are absent.
        if !signatures[index].is_required {
            lead_by_keywords(&mut filters, &mut signatures[index].kind);
        }
        signatures[index].gitleaks = Some(filters);
    }
    Ok(())
}

fn answers_to(signature: &Signature, id: &str) -> bool {
    signature.info.id == id || signature.info.aliases.iter().any(|alias| alias == id)
}

fn check(filters: &Filters, signature: &Signature) -> Result<(), String> {
    match (&signature.kind, filters.group) {
        (Kind::Path, _) if signature.paths.is_empty() && filters.path.is_none() => {
            Err("it has no regex and no path".to_owned())
        }
        (Kind::Regex(regex), Some(group))
            if group > regex::parse(&regex.source, false)?.properties().explicit_captures_len() =>
        {
            Err(format!("the secret is to be group {group}, which the regex does not have"))
        }
        _ => Ok(()),
    }
}

/// Makes a rule's keywords its needles, if they are rare and the regex's own literals are not.
fn lead_by_keywords(filters: &mut Filters, kind: &mut Kind) {
    let (Kind::Regex(regex), Some(Words { words, .. })) = (kind, &filters.keywords) else { return };
    let needles = &mut regex.needles.literals;
    let shortest = needles.iter().map(|needle| needle.bytes.len()).min().unwrap_or(0);
    if shortest < SHORTEST_RARE
        && words.iter().all(|word| word.is_ascii() && word.len() >= SHORTEST_RARE)
    {
        *needles =
            words.iter().map(|word| Needle { bytes: word.clone().into(), nocase: true }).collect();
        filters.led_by_keywords = true;
    }
}
