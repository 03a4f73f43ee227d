//! API keys.

use actix_web::dev::RequestHead;
use actix_web::http::header::AUTHORIZATION;
use billet_engine::{Code, Problem};
use blake3::Hash;

use crate::jobs::Owner;
use crate::settings::ApiKey;

pub struct Keys(Vec<Known>);

struct Known {
    /// Only digests are kept. They have one length, and compare in constant time.
    digest: Hash,
    name: String,
    level_cap: Option<usize>,
}

pub struct Caller {
    pub owner: Owner,
    pub level_cap: Option<usize>,
    /// The place of the caller's key in the settings.
    pub key: Option<usize>,
}

impl Keys {
    pub fn new(keys: &[ApiKey]) -> Self {
        let known = |key: &ApiKey| Known {
            digest: digest(key.secret.as_bytes()),
            name: key.name.clone(),
            level_cap: key.level_cap,
        };
        Self(keys.iter().map(known).collect())
    }

    pub fn are_needed(&self) -> bool {
        !self.0.is_empty()
    }

    /// Also notes the key's name in the request's span.
    pub fn admit(&self, request: &RequestHead) -> Result<Caller, Problem> {
        if !self.are_needed() {
            return Ok(Caller { owner: Owner::anyone(), level_cap: None, key: None });
        }
        let header = request.headers().get(AUTHORIZATION).map(|value| value.as_bytes()).unwrap_or_default();
        let Some((_, key)) = header.split_at_checked(7).filter(|(scheme, _)| scheme.eq_ignore_ascii_case(b"Bearer "))
        else {
            return Err(Problem::new(Code::Unauthorized, "send an API key in the header Authorization: Bearer KEY"));
        };
        let given = digest(key.trim_ascii());
        // No early exit: the time does not tell which key matched.
        let key = (0_usize..)
            .zip(&self.0)
            .fold(None, |found, (place, key)| if key.digest == given { Some(place) } else { found });
        let Known { name, level_cap, .. } = key
            .map(|place| &self.0[place])
            .ok_or_else(|| Problem::new(Code::Unauthorized, "the API key is not known"))?;
        tracing::Span::current().record("key", name.as_str());
        Ok(Caller { owner: Owner::of(given, *level_cap), level_cap: *level_cap, key })
    }
}

fn digest(key: &[u8]) -> Hash {
    blake3::derive_key("billet API key", key).into()
}
