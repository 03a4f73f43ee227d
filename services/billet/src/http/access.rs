//! API keys.

use actix_web::HttpRequest;
use actix_web::http::header::AUTHORIZATION;
use billet_engine::{Code, Problem};
use blake3::Hash;

use crate::jobs::Owner;
use crate::settings::ApiKey;

/// Only digests are kept, each with its cap. They have one length, and compare in constant time.
pub struct Keys(Vec<(Hash, Option<usize>)>);

pub struct Caller {
    pub owner: Owner,
    pub level_cap: Option<usize>,
}

impl Keys {
    pub fn new(keys: &[ApiKey]) -> Self {
        Self(keys.iter().map(|key| (digest(key.secret.as_bytes()), key.level_cap)).collect())
    }

    pub fn are_needed(&self) -> bool {
        !self.0.is_empty()
    }

    pub fn admit(&self, request: &HttpRequest) -> Result<Caller, Problem> {
        if !self.are_needed() {
            return Ok(Caller { owner: Owner::anyone(), level_cap: None });
        }
        let header = request.headers().get(AUTHORIZATION).map(|value| value.as_bytes()).unwrap_or_default();
        let Some((_, key)) = header.split_at_checked(7).filter(|(scheme, _)| scheme.eq_ignore_ascii_case(b"Bearer "))
        else {
            return Err(Problem::new(Code::Unauthorized, "send an API key in the header Authorization: Bearer KEY"));
        };
        let given = digest(key.trim_ascii());
        // No early exit: the time does not tell which key matched.
        match self.0.iter().fold(None, |found, (key, cap)| if *key == given { Some(*cap) } else { found }) {
            Some(level_cap) => Ok(Caller { owner: Owner::of(given, level_cap), level_cap }),
            None => Err(Problem::new(Code::Unauthorized, "the API key is not known")),
        }
    }
}

fn digest(key: &[u8]) -> Hash {
    blake3::derive_key("billet API key", key).into()
}
