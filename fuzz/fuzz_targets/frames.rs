//! Both readers of frames agree on any bytes, and what they read is written and read again unchanged.
#![no_main]

use std::io;

use libfuzzer_sys::fuzz_target;
use serde_json::Value;

#[path = "../../services/billet/src/kernel/frame.rs"]
mod frame;

async fn receive(socket: &mut &[u8]) -> io::Result<(Value, Vec<u8>)> {
    let (message, length) = frame::receive(socket).await?;
    let mut skipping = *socket;
    let skipped = frame::skip_payload(&mut skipping, length).await;
    let payload = frame::receive_payload(socket, length).await;
    assert_eq!((skipped.is_ok(), skipping), (payload.is_ok(), *socket));
    Ok((message, payload?))
}

async fn compare(bytes: &[u8]) {
    let (mut child, mut parent) = (bytes, bytes);
    loop {
        let read = frame::read::<Value>(&mut child).ok();
        assert_eq!(read, receive(&mut parent).await.ok());
        let Some((message, payload)) = read else { return };
        assert_eq!(child, parent);

        let (mut written, mut sent) = (Vec::new(), Vec::new());
        frame::write(&mut written, &message, &payload).unwrap();
        frame::send(&mut sent, &message, &payload).await.unwrap();
        assert_eq!(written, sent);
        assert_eq!(frame::read(&mut &written[..]).ok(), Some((message, payload)));
    }
}

fuzz_target!(|bytes: &[u8]| tokio::runtime::Builder::new_current_thread().build().unwrap().block_on(compare(bytes)));
