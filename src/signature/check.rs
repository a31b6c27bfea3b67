//! The values of a signature's `check` key. What each one does is the detector's business.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Check {
    ApiKeyAssignment,
    AtlassianCrc32,
    Authorization,
    BarePrivateKey,
    Base62Crc32,
    Bech32,
    GitlabCrc32,
    GrafanaCrc32,
    JsonWebKey,
    Jwt,
    KubernetesSecret,
    Macaroon,
    Password,
    PasswordAssignment,
    PasswordHash,
    PrivateKey,
    Random,
    RandomPassphrase,
    StoredPassword,
    UrlPassword,
}

impl Check {
    pub const NAMED: &[(&str, Self)] = &[
        ("api-key-assignment", Self::ApiKeyAssignment),
        ("atlassian-crc32", Self::AtlassianCrc32),
        ("authorization", Self::Authorization),
        ("bare-private-key", Self::BarePrivateKey),
        ("bech32", Self::Bech32),
        ("github-crc32", Self::Base62Crc32),
        ("gitlab-crc32", Self::GitlabCrc32),
        ("grafana-crc32", Self::GrafanaCrc32),
        ("json-web-key", Self::JsonWebKey),
        ("jwt", Self::Jwt),
        ("kubernetes-secret", Self::KubernetesSecret),
        ("macaroon", Self::Macaroon),
        ("password", Self::Password),
        ("password-assignment", Self::PasswordAssignment),
        ("password-hash", Self::PasswordHash),
        ("private-key", Self::PrivateKey),
        ("random", Self::Random),
        ("random-passphrase", Self::RandomPassphrase),
        ("stored-password", Self::StoredPassword),
        ("url-password", Self::UrlPassword),
        ("vercel-crc32", Self::Base62Crc32),
    ];
}
