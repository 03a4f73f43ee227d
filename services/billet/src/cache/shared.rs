//! The tier of the cache that workers share, and their claims on answers that are being computed.

use std::sync::{Arc, LazyLock};
use std::time::Duration;

use billet_engine::Key;
use bytes::Bytes;
use redis::Script;
use tokio::sync::{Semaphore, oneshot};
use tokio::time::{sleep, timeout};

use super::ANSWERS;
use crate::link::{Link, millis};
use crate::metrics::METRICS;
use crate::seal;

/// A larger value, once compressed, would hold up the look-ups that share its connection.
const LARGEST_ENTRY: usize = 16 << 20;
/// Bytes on their way to Redis. Writes beyond this are dropped.
const UNSENT_BYTES: u32 = 128 << 20;
/// How long the claim of a worker that has died holds up the others.
const CLAIM_LIFE: Duration = Duration::from_secs(2);

static FIRST: LazyLock<Script> = LazyLock::new(|| {
    Script::new(
        "for place, name in ipairs(KEYS) do
           local value = redis.pcall('GET', name)
           if type(value) == 'string' then return {place - 1, value} end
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
    unsent: Arc<Semaphore>,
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
    pub fn new(link: Arc<Link>, ttl: Duration) -> Self {
        Self { link, ttl, unsent: Arc::new(Semaphore::new(UNSENT_BYTES as usize)) }
    }

    pub async fn first(&self, layer: &str, keys: &[Key]) -> Option<(usize, Bytes)> {
        let mut script = FIRST.prepare_invoke();
        for key in keys {
            script.key(entry_name(layer, *key));
        }
        let (index, sealed) = self.link.invoke::<Option<(usize, Vec<u8>)>>(0, &script).await??;
        let value = seal::open(*keys.get(index)?.as_bytes(), sealed).await;
        if value.is_none() {
            METRICS.cache_spoilt.inc();
            self.link.query::<()>(0, redis::cmd("UNLINK").arg(entry_name(layer, keys[index]))).await;
        }
        Some((index, value?))
    }

    pub fn put(&self, layer: &str, key: Key, value: Bytes, claim: Option<Claim>) {
        let weight = u32::try_from(value.len()).unwrap_or(u32::MAX).max(1);
        let Ok(room) = self.unsent.clone().try_acquire_many_owned(weight) else { return };
        let (link, name, key, ttl) = (self.link.clone(), entry_name(layer, key), *key.as_bytes(), millis(self.ttl));
        tokio::spawn(async move {
            let sealed = seal::seal(key, value).await;
            if sealed.len() <= LARGEST_ENTRY {
                link.query::<()>(sealed.len(), redis::cmd("SET").arg(name).arg(&sealed).arg("PX").arg(ttl)).await;
            }
            drop((room, claim));
        });
    }

    pub async fn flush(&self) {
        drop(self.unsent.acquire_many(UNSENT_BYTES).await);
    }

    pub async fn claim(&self, key: Key) -> Claimed {
        let (name, token) = (claim_name(key), uuid::Uuid::new_v4().to_string());
        let mut both = redis::pipe();
        both.cmd("SET").arg(&name).arg(&token).arg("NX").arg("PX").arg(millis(CLAIM_LIFE));
        both.cmd("GET").arg(entry_name(ANSWERS, key));
        let reply = self.link.run(0, |mut redis| async move { both.query_async(&mut redis).await }).await;
        let Some((won, sealed)): Option<(bool, Option<Vec<u8>>)> = reply else { return Claimed::Mine(None) };
        let claim = won.then(|| self.hold(name, token));
        if let Some(sealed) = sealed
            && let Some(value) = seal::open(*key.as_bytes(), sealed).await
        {
            return Claimed::Answered(value);
        }
        if won { Claimed::Mine(claim) } else { Claimed::Theirs }
    }

    pub async fn unclaimed(&self, key: Key) {
        let mut pause = Duration::from_millis(4);
        while self.link.query(0, redis::cmd("EXISTS").arg(claim_name(key))).await == Some(true) {
            sleep(pause).await;
            pause = (pause * 3 / 2).min(Duration::from_millis(200));
        }
    }

    fn hold(&self, name: String, token: String) -> Claim {
        let (held, mut dropped) = oneshot::channel();
        let link = self.link.clone();
        tokio::spawn(async move {
            while timeout(CLAIM_LIFE / 4, &mut dropped).await.is_err() {
                link.invoke::<()>(0, PROLONG.key(&name).arg(&token).arg(millis(CLAIM_LIFE))).await;
            }
            link.invoke::<()>(0, PROLONG.key(&name).arg(&token).arg(0)).await;
        });
        Claim { _held: held }
    }
}

fn entry_name(layer: &str, key: Key) -> String {
    format!("billet:cache:{layer}:{key}")
}

fn claim_name(key: Key) -> String {
    format!("billet:claim:{key}")
}
