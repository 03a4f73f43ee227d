//! A connection to Redis that fails at once while Redis is down or slow, and mends itself.

use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use redis::aio::MultiplexedConnection;
use redis::{AsyncConnectionConfig, Client, RedisResult};
use tokio::sync::Notify;
use tokio::time::{sleep, timeout};

use crate::metrics::METRICS;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(2);
const RETRY_AFTER: Duration = Duration::from_millis(250);
const PING_EVERY: Duration = Duration::from_secs(1);
/// A slow network, for the time that large values get.
const BYTES_PER_SECOND: f64 = 10e6;

pub struct Link {
    name: &'static str,
    client: Client,
    /// How long a small command may take.
    patience: Duration,
    state: Mutex<State>,
    broken: Notify,
}

enum State {
    New,
    Up(MultiplexedConnection),
    Down,
}

impl Link {
    /// Fails only for a malformed URL. Returns after a first try to connect.
    pub async fn open(name: &'static str, url: &str, patience: Duration) -> Result<Arc<Self>, String> {
        // The parser's own message may quote the password.
        let malformed = "the Redis URL is not of the form redis[s]://[[USER]:PASSWORD@]HOST[:PORT][/DATABASE]";
        let client = Client::open(url).map_err(|_| malformed)?;
        let link = Arc::new(Self { name, client, patience, state: Mutex::new(State::New), broken: Notify::new() });
        link.connect().await;
        tokio::spawn(link.clone().keep_up());
        Ok(link)
    }

    /// `None` if Redis is down, too slow or refuses. `bytes` is about how much is sent or expected.
    pub async fn run<T, F>(&self, bytes: usize, command: impl FnOnce(MultiplexedConnection) -> F) -> Option<T>
    where
        F: Future<Output = RedisResult<T>>,
    {
        let limit = self.patience + Duration::from_secs_f64(bytes as f64 / BYTES_PER_SECOND);
        match timeout(limit, command(self.connection()?)).await {
            Ok(Ok(value)) => return Some(value),
            Ok(Err(error)) if error.is_io_error() || error.is_unrecoverable_error() => self.lose(&error.to_string()),
            // After a failover the same address leads to the new primary.
            Ok(Err(error)) if error.code() == Some("READONLY") => self.lose(&error.to_string()),
            Ok(Err(error)) => tracing::warn!(link = self.name, cause = self.scrub(&error.to_string()), "Redis refused"),
            Err(_) => self.lose(&format!("no reply within {limit:?}")),
        }
        None
    }

    pub async fn query<T: redis::FromRedisValue>(&self, bytes: usize, command: &redis::Cmd) -> Option<T> {
        self.run(bytes, |mut redis| async move { command.query_async(&mut redis).await }).await
    }

    pub async fn invoke<T: redis::FromRedisValue>(
        &self,
        bytes: usize,
        script: &redis::ScriptInvocation<'_>,
    ) -> Option<T> {
        self.run(bytes, |mut redis| async move { script.invoke_async(&mut redis).await }).await
    }

    fn connection(&self) -> Option<MultiplexedConnection> {
        match &*self.state.lock() {
            State::Up(connection) => Some(connection.clone()),
            State::New | State::Down => None,
        }
    }

    async fn keep_up(self: Arc<Self>) {
        loop {
            if self.connection().is_none() {
                sleep(RETRY_AFTER).await;
                self.connect().await;
            } else if timeout(PING_EVERY, self.broken.notified()).await.is_err() {
                self.query::<()>(0, &redis::cmd("PING")).await;
            }
        }
    }

    async fn connect(&self) {
        let attempt = async {
            let config =
                AsyncConnectionConfig::new().set_connection_timeout(Some(CONNECT_TIMEOUT)).set_response_timeout(None);
            let mut connection = self.client.get_multiplexed_async_connection_with_config(&config).await?;
            let ping = timeout(self.patience, redis::cmd("PING").exec_async(&mut connection)).await;
            ping.map_err(std::io::Error::from)??;
            RedisResult::Ok(connection)
        };
        match timeout(CONNECT_TIMEOUT + self.patience, attempt).await {
            Ok(Ok(connection)) => {
                *self.state.lock() = State::Up(connection);
                METRICS.redis_up.with_label_values(&[self.name]).set(1);
                tracing::info!(link = self.name, "connected to Redis");
            }
            Ok(Err(error)) => self.lose(&error.to_string()),
            Err(_) => self.lose("timed out"),
        }
    }

    fn lose(&self, cause: &str) {
        if !matches!(std::mem::replace(&mut *self.state.lock(), State::Down), State::Down) {
            METRICS.redis_up.with_label_values(&[self.name]).set(0);
            tracing::warn!(link = self.name, cause = self.scrub(cause), "Redis cannot be used; trying to reconnect");
            self.broken.notify_waiters();
        }
    }

    /// A server that does not know a command repeats its arguments in the error.
    fn scrub(&self, message: &str) -> String {
        match self.client.get_connection_info().redis_settings().password() {
            Some(password) if !password.is_empty() => message.replace(password, "***"),
            _ => message.to_owned(),
        }
    }
}

/// A duration as Redis takes it.
pub fn millis(duration: Duration) -> u64 {
    u64::try_from(duration.as_millis()).unwrap_or(u64::MAX)
}
