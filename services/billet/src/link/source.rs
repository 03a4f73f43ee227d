//! Where Redis is: at a fixed address, or wherever its Sentinels say that the primary is now.

use std::time::Duration;

use redis::aio::MultiplexedConnection;
use redis::{AsyncConnectionConfig, Client, ConnectionAddr, RedisResult};
use tokio::time::timeout;

use crate::settings::RedisSettings;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(2);
/// Short, since the next Sentinel knows as much.
const SENTINEL_TIMEOUT: Duration = Duration::from_secs(1);

pub struct Source {
    /// With Sentinels, its host is the name under which they know the primary.
    named: Client,
    sentinels: Vec<Client>,
}

impl Source {
    pub fn new(settings: &RedisSettings) -> Result<Self, String> {
        // The parser's own message may quote the password.
        let open = |url: &String, what| {
            Client::open(url.as_str())
                .map_err(|_| format!("{what} is not of the form redis[s]://[[USER]:PASSWORD@]HOST[:PORT][/DATABASE]"))
        };
        let sentinels = settings.sentinels.iter().map(|url| open(url, "a Sentinel's URL")).collect::<Result<_, _>>()?;
        Ok(Self { named: open(&settings.url, "the Redis URL")?, sentinels })
    }

    /// How many may be asked for the address.
    pub fn informants(&self) -> usize {
        self.sentinels.len().max(1)
    }

    /// The primary, according to one informant.
    pub async fn primary(&self, informant: usize) -> Result<Client, String> {
        let Some(sentinel) = self.sentinels.get(informant) else { return Ok(self.named.clone()) };
        let mut address = self.named.get_connection_info().addr().clone();
        let (ConnectionAddr::Tcp(host, port) | ConnectionAddr::TcpTls { host, port, .. }) = &mut address else {
            return Err("with Sentinels, the Redis URL must have the primary's name as its host".into());
        };
        let question = redis::cmd("SENTINEL").arg("GET-MASTER-ADDR-BY-NAME").arg(&*host).clone();
        let ask = async { question.query_async(&mut connect(sentinel).await?).await };
        let fault = |cause: &str| format!("the Sentinel at {} {cause}", sentinel.get_connection_info().addr());
        (*host, *port) = match timeout(SENTINEL_TIMEOUT, ask).await {
            Ok(Ok(Some(found))) => found,
            Ok(Ok(None)) => return Err(fault(&format!("knows no primary named {host}"))),
            Ok(Err(error)) => return Err(fault(&format!("cannot be asked: {error}"))),
            Err(_) => return Err(fault("does not answer")),
        };
        Client::open(self.named.get_connection_info().clone().set_addr(address)).map_err(|error| error.to_string())
    }

    /// Whether Sentinels answer, and none of them names this server. A primary that was cut off from them does not
    /// know that it has been replaced, and takes jobs that it will forget.
    pub async fn has_replaced(&self, server: &Client) -> bool {
        let mut answered = false;
        for informant in 0..self.sentinels.len() {
            match self.primary(informant).await {
                Ok(primary) if primary.get_connection_info().addr() == server.get_connection_info().addr() => {
                    return false;
                }
                reply => answered |= reply.is_ok(),
            }
        }
        answered
    }

    /// A server that does not know a command repeats its arguments in the error.
    pub fn scrub(&self, message: &str) -> String {
        let clients = self.sentinels.iter().chain([&self.named]);
        let passwords = clients.filter_map(|client| client.get_connection_info().redis_settings().password());
        passwords.filter(|password| !password.is_empty()).fold(message.into(), |text, it| text.replace(it, "***"))
    }
}

pub async fn connect(server: &Client) -> RedisResult<MultiplexedConnection> {
    let config = AsyncConnectionConfig::new().set_connection_timeout(Some(CONNECT_TIMEOUT)).set_response_timeout(None);
    server.get_multiplexed_async_connection_with_config(&config).await
}
