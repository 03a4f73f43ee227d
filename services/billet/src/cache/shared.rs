//! The tier of the cache that workers share, and their claims on answers that are being computed.

use std::sync::{Arc, LazyLock};
use std::time::Duration;

use billet_engine::Key;
use bytes::Bytes;
use redis::Script;
use tokio::sync::oneshot;
use tokio::time::{sleep, timeout};

use super::{ANSWERS, build};
use crate::budget::{Budgets, Transit};
use crate::link::{Link, millis};
use crate::metrics::METRICS;
use crate::seal;

/// A larger value, once compressed, would push too many others out of Redis.
const LARGEST_ENTRY: usize = 16 << 20;
/// Meshes and models shrink to a third or so, so a larger value is not worth compressing to find out.
pub const LARGEST_VALUE: usize = 4 * LARGEST_ENTRY;
/// How long the claim of a worker that has died holds up the others.
const CLAIM_LIFE: Duration = Duration::from_secs(2);

/// Gives the place of the first key that is held, the size of its value, and that value if it is small.
static FIRST: LazyLock<Script> = LazyLock::new(|| {
    Script::new(
        "for place, name in ipairs(KEYS) do
           local size = redis.call('EXISTS', name) == 1 and redis.pcall('STRLEN', name)
           if type(size) == 'number' then
             return {place - 1, size, size <= tonumber(ARGV[1]) and redis.call('GET', name)}
           end
         end",
    )
});
/// Gives a claim a new life in milliseconds, if it is still the caller's. Zero ends it.
static PROLONG: LazyLock<Script> = LazyLock::new(|| {
    Script::new("if redis.call('GET', KEYS[1]) == ARGV[1] then redis.call('PEXPIRE', KEYS[1], ARGV[2]) end")
});

pub struct Shared {
    link: Arc<Link>,
    ttl: Duration,
    budgets: Arc<Budgets>,
    /// It is part of every key, so that no entry of a build with other answers is found.
    build: [u8; 32],
}

pub enum Claimed {
    /// The caller is to compute the answer. Without Redis it holds no claim.
    Mine(Option<Claim>),
    /// Another worker is computing it.
    Theirs,
    Answered(Bytes),
}

/// Held in Redis until it is dropped.
pub struct Claim {
    _held: oneshot::Sender<()>,
}

impl Shared {
    pub fn new(link: Arc<Link>, ttl: Duration, budgets: Arc<Budgets>) -> Result<Self, String> {
        let build = build::fingerprint()
            .map_err(|error| format!("the program or a library cannot be read, to mark cache entries: {error}"))?;
        Ok(Self { link, ttl, budgets, build })
    }

    /// A value for which there is no room is a miss.
    pub async fn first(&self, layer: &str, keys: &[Key]) -> Option<(usize, Bytes)> {
        let mut script = FIRST.arg(Transit::UNCOUNTED_BYTES);
        for key in keys {
            script.key(self.entry_name(layer, *key));
        }
        let (index, bytes, small) = self.link.invoke::<Option<(usize, usize, Option<Vec<u8>>)>>(&script).await??;
        let (key, name) = keys.get(index).map(|key| (self.own(*key), self.entry_name(layer, *key)))?;
        let (_transit, sealed) = match small {
            Some(sealed) => (None, sealed),
            None => (
                Some(self.budgets.transit.try_take(bytes)?),
                self.link.query::<Option<Vec<u8>>>(bytes, redis::cmd("GET").arg(&name)).await??,
            ),
        };
        let opened = seal::open(*key.as_bytes(), sealed, self.budgets.answers.room(None)).await.ok()?;
        if opened.is_none() {
            METRICS.cache_spoilt.inc();
            self.link.query::<()>(0, redis::cmd("UNLINK").arg(name)).await;
        }
        Some((index, opened?.0))
    }

    /// A value for which there is no room is dropped.
    pub fn put(&self, layer: &str, key: Key, value: Bytes, claim: Option<Claim>) {
        let is_worth_it = value.len() <= LARGEST_VALUE && self.link.is_up();
        let Some(transit) = self.budgets.transit.try_take(value.len()).filter(|_| is_worth_it) else { return };
        let (link, name, ttl) = (self.link.clone(), self.entry_name(layer, key), millis(self.ttl));
        let key = *self.own(key).as_bytes();
        tokio::spawn(async move {
            let sealed = seal::seal(key, vec![value]).await;
            let (bytes, mut set) = (sealed.len(), redis::cmd("SET"));
            if bytes <= LARGEST_ENTRY {
                set.arg(name).arg(sealed).arg("PX").arg(ttl);
                link.query::<()>(bytes, &set).await;
            }
            drop((set, transit, claim));
        });
    }

    pub async fn claim(&self, key: Key) -> Claimed {
        let (name, token) = (self.claim_name(key), uuid::Uuid::new_v4().to_string());
        let mut both = redis::pipe();
        both.cmd("SET").arg(&name).arg(&token).arg("NX").arg("PX").arg(millis(CLAIM_LIFE));
        both.cmd("EXISTS").arg(self.entry_name(ANSWERS, key));
        let reply = self.link.run(0, |mut redis| async move { both.query_async(&mut redis).await }).await;
        let Some((won, answered)): Option<(bool, bool)> = reply else { return Claimed::Mine(None) };
        let claim = won.then(|| self.hold(name, token));
        if answered && let Some((_, value)) = self.first(ANSWERS, &[key]).await {
            return Claimed::Answered(value);
        }
        if won { Claimed::Mine(claim) } else { Claimed::Theirs }
    }

    pub async fn unclaimed(&self, key: Key) {
        let mut pause = Duration::from_millis(4);
        while self.link.query(0, redis::cmd("EXISTS").arg(self.claim_name(key))).await == Some(true) {
            sleep(pause).await;
            pause = (pause * 3 / 2).min(Duration::from_millis(200));
        }
    }

    fn hold(&self, name: String, token: String) -> Claim {
        let (held, mut dropped) = oneshot::channel();
        let link = self.link.clone();
        tokio::spawn(async move {
            while timeout(CLAIM_LIFE / 4, &mut dropped).await.is_err() {
                link.invoke::<()>(PROLONG.key(&name).arg(&token).arg(millis(CLAIM_LIFE))).await;
            }
            link.invoke::<()>(PROLONG.key(&name).arg(&token).arg(0)).await;
        });
        Claim { _held: held }
    }

    fn own(&self, key: Key) -> Key {
        key.then_bytes(&self.build)
    }

    fn entry_name(&self, layer: &str, key: Key) -> String {
        format!("billet:cache:{layer}:{}", self.own(key))
    }

    fn claim_name(&self, key: Key) -> String {
        format!("billet:claim:{}", self.own(key))
    }
}
