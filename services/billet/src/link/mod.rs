//! A connection to Redis that fails at once while Redis is down or slow, and mends itself.

mod source;

use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use redis::aio::MultiplexedConnection;
use redis::{Client, RedisResult};
use tokio::sync::Notify;
use tokio::time::{sleep, timeout};

use self::source::{Source, connect};
use crate::metrics::METRICS;
use crate::settings::RedisSettings;

const RETRY_AFTER: Duration = Duration::from_millis(250);
const PROBE_EVERY: Duration = Duration::from_secs(1);
/// A slow network, for the time that large values get.
const BYTES_PER_SECOND: f64 = 10e6;
/// A larger value gets a connection of its own. It would hold up the commands that share one, whose buffers would
/// then keep its size for good.
const SHARED_BYTES: usize = 1 << 20;

/// It does nothing, but Redis refuses it wherever it would refuse the real scripts: on a replica, in cluster mode,
/// with a full disk, before version 7, or to a user who may not run scripts. `PING` works in most of these cases.
const PROBE: &str = "#!lua flags=allow-oom,no-cluster\nreturn";

pub struct Link {
    name: &'static str,
    source: Source,
    /// How long a small command may take.
    patience: Duration,
    state: Mutex<State>,
    broken: Notify,
}

enum State {
    New,
    Up(Arc<Client>, MultiplexedConnection),
    /// With the cause that was last logged.
    Down(String),
}

impl Link {
    /// Fails only for a malformed URL. Returns after a first try to connect.
    pub async fn open(name: &'static str, redis: &RedisSettings, patience: Duration) -> Result<Arc<Self>, String> {
        let source = Source::new(redis)?;
        let link = Arc::new(Self { name, source, patience, state: Mutex::new(State::New), broken: Notify::new() });
        link.reconnect().await;
        tokio::spawn(link.clone().keep_up());
        if !redis.sentinels.is_empty() {
            tokio::spawn(link.clone().follow_sentinels());
        }
        Ok(link)
    }

    pub fn is_up(&self) -> bool {
        self.current().is_some()
    }

    /// `None` if Redis is down, too slow or refuses. `bytes` is about how much is sent or expected.
    pub async fn run<T, F>(&self, bytes: usize, command: impl FnOnce(MultiplexedConnection) -> F) -> Option<T>
    where
        F: Future<Output = RedisResult<T>>,
    {
        let ((server, shared), is_shared) = (self.current()?, bytes <= SHARED_BYTES);
        let limit = self.patience + Duration::from_secs_f64(bytes as f64 / BYTES_PER_SECOND);
        let exchange = async { command(if is_shared { shared } else { connect(&server).await? }).await };
        let (cause, is_lost) = match timeout(limit, exchange).await {
            Ok(Ok(value)) => return Some(value),
            // After a failover the same address may lead to the new primary.
            Ok(Err(error)) if error.code() == Some("READONLY") => (error.to_string(), true),
            Ok(Err(error)) => (error.to_string(), error.is_io_error() || error.is_unrecoverable_error()),
            Err(_) => (format!("no reply within {limit:?}"), true),
        };
        if is_lost && is_shared {
            self.lose(&server, &cause);
        } else {
            tracing::warn!(link = self.name, cause = self.source.scrub(&cause), "Redis refused");
        }
        None
    }

    pub async fn query<T: redis::FromRedisValue>(&self, bytes: usize, command: &redis::Cmd) -> Option<T> {
        self.run(bytes, |mut redis| async move { command.query_async(&mut redis).await }).await
    }

    /// For a script with small arguments and a small reply.
    pub async fn invoke<T: redis::FromRedisValue>(&self, script: &redis::ScriptInvocation<'_>) -> Option<T> {
        self.run(0, |mut redis| async move { script.invoke_async(&mut redis).await }).await
    }

    fn current(&self) -> Option<(Arc<Client>, MultiplexedConnection)> {
        match &*self.state.lock() {
            State::Up(server, connection) => Some((server.clone(), connection.clone())),
            State::New | State::Down(_) => None,
        }
    }

    async fn keep_up(self: Arc<Self>) {
        loop {
            let Some((server, mut connection)) = self.current() else {
                sleep(RETRY_AFTER).await;
                self.reconnect().await;
                continue;
            };
            if timeout(PROBE_EVERY, self.broken.notified()).await.is_err()
                && let Err(cause) = self.probe(&mut connection).await
            {
                self.lose(&server, &cause);
            }
        }
    }

    async fn follow_sentinels(self: Arc<Self>) {
        loop {
            sleep(PROBE_EVERY).await;
            if let Some((server, _)) = self.current()
                && self.source.has_replaced(&server).await
            {
                self.lose(&server, "the Sentinels name another primary");
            }
        }
    }

    async fn probe(&self, connection: &mut MultiplexedConnection) -> Result<(), String> {
        let reply = timeout(self.patience, redis::cmd("EVAL").arg(PROBE).arg(0).exec_async(connection)).await;
        reply.map_err(|_| format!("no reply within {:?}", self.patience))?.map_err(|error| match error.code() {
            Some("READONLY") => "it is a replica; name the primary, or set redis_sentinels".into(),
            _ if error.to_string().contains("no-cluster") => "it runs in cluster mode, which is not supported".into(),
            _ => error.to_string(),
        })
    }

    async fn reach(&self, informant: usize) -> Result<State, String> {
        let server = self.source.primary(informant).await?;
        let mut connection = connect(&server).await.map_err(|error| error.to_string())?;
        self.probe(&mut connection).await?;
        tracing::info!(link = self.name, address = %server.get_connection_info().addr(), "connected to Redis");
        Ok(State::Up(Arc::new(server), connection))
    }

    async fn reconnect(&self) {
        let mut causes = Vec::new();
        for informant in 0..self.source.informants() {
            match self.reach(informant).await {
                Ok(up) => {
                    *self.state.lock() = up;
                    return METRICS.redis_up.with_label_values(&[self.name]).set(1);
                }
                Err(cause) => causes.push(cause),
            }
        }
        causes.dedup();
        self.go_down(&mut self.state.lock(), &causes.join("; "));
    }

    /// A late failure of an earlier connection says nothing of the present one.
    fn lose(&self, server: &Arc<Client>, cause: &str) {
        let mut state = self.state.lock();
        if matches!(&*state, State::Up(current, _) if Arc::ptr_eq(current, server)) {
            self.go_down(&mut state, cause);
            self.broken.notify_waiters();
        }
    }

    fn go_down(&self, state: &mut State, cause: &str) {
        METRICS.redis_up.with_label_values(&[self.name]).set(0);
        if !matches!(state, State::Down(logged) if logged == cause) {
            let cause = self.source.scrub(cause);
            tracing::warn!(link = self.name, cause, "Redis cannot be used; trying to reconnect");
        }
        *state = State::Down(cause.into());
    }
}

/// A duration as Redis takes it.
pub fn millis(duration: Duration) -> u64 {
    u64::try_from(duration.as_millis()).unwrap_or(u64::MAX)
}
