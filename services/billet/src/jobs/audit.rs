//! Warns of a Redis that can lose jobs.

use std::str::FromStr;

use redis::InfoDict;

use crate::metrics::METRICS;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Risk {
    Eviction,
    Persistence,
}

impl Risk {
    const ALL: [Self; 2] = [Self::Eviction, Self::Persistence];

    const fn name(self) -> &'static str {
        match self {
            Self::Eviction => "eviction",
            Self::Persistence => "persistence",
        }
    }

    const fn advice(self) -> &'static str {
        match self {
            Self::Eviction => "Redis may evict jobs; set maxmemory-policy to volatile-lru",
            Self::Persistence => "Redis loses jobs when it restarts; set appendonly to yes",
        }
    }

    fn is_run(self, facts: &InfoDict) -> bool {
        match self {
            Self::Eviction => facts.get::<String>("maxmemory_policy").is_some_and(|it| it.starts_with("allkeys")),
            Self::Persistence => facts.get::<u8>("aof_enabled") == Some(0),
        }
    }
}

impl FromStr for Risk {
    type Err = ();

    fn from_str(name: &str) -> Result<Self, ()> {
        Self::ALL.into_iter().find(|risk| risk.name() == name).ok_or(())
    }
}

/// `accepted` are the risks that the operator knows of.
pub fn audit(facts: &InfoDict, accepted: &[Risk]) {
    for risk in Risk::ALL {
        let at_risk = risk.is_run(facts) && !accepted.contains(&risk);
        let gauge = METRICS.jobs_at_risk.with_label_values(&[risk.name()]);
        if at_risk && gauge.get() == 0 {
            tracing::warn!("{}, or add {} to the setting accepted_risks", risk.advice(), risk.name());
        }
        gauge.set(at_risk.into());
    }
}
