//! Embeds billet: `cargo run --example embed -- evaluate examples/bracket.json detail=topology`.

use std::error::Error;
use std::io::Write;

use billet_engine::{Engine, Job};

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let (Some(route), Some(file)) = (arguments.next(), arguments.next()) else {
        return Err("give a route, a file, and any switches as name=value".into());
    };
    let mut job = Job::new(route, std::fs::read(file)?);
    for switch in arguments {
        let (name, value) = switch.split_once('=').ok_or("a switch is name=value")?;
        job = job.with(name, value);
    }
    let answer = Engine::new(64 << 20).run(&job, None)?;
    Ok(std::io::stdout().write_all(&answer.body)?)
}
