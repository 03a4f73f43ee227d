use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use billet_document::{Key, Store};
use billet_model::{Builder, Cache, History};

use crate::generated::{generate, names};
use crate::parts::*;

#[test]
fn an_edit_reuses_what_comes_before_it_and_equals_a_cold_build() {
    let (builder, mut features) = (Builder::default(), generate(3, 14).1);
    let before = |features: &[_]| builder.build_prefix(&History::of(&part(features)).unwrap(), 6).unwrap().unwrap();
    builder.build(&part(&features)).unwrap();
    let first = before(&features);
    features[10] = block("f10", [7.0; 3], [3.0; 3]).cut();
    assert_eq!(names(&builder.build(&part(&features)).unwrap()), names(&build(&features)));
    assert!(first.body().faces().iter().zip(before(&features).body().faces()).all(|(a, b)| Arc::ptr_eq(a, b)));
}

#[test]
fn an_edit_anywhere_gives_a_cold_build_to_the_last_digit() {
    for seed in 0..3 {
        let (builder, mut features) = (Builder::default(), generate(seed, 40).1);
        builder.build(&part(&features)).unwrap();
        for place in [38, 31, 3] {
            features[place] = hole(&format!("f{place}"), 3.0, [place as f64, 11.0, 20.0]);
            let (edited, cold) = (builder.build(&part(&features)).unwrap(), build(&features));
            assert_eq!(edited.measures().unwrap(), cold.measures().unwrap(), "seed {seed}, feature {place}");
            assert_eq!(names(&edited), names(&cold), "seed {seed}, feature {place}");
        }
    }
}

#[test]
fn the_cache_stays_within_its_bytes() {
    let cache = Cache::new(1 << 20);
    let mut most = 0;
    for seed in 0..12 {
        Builder::new(cache.clone(), None).build(&part(&generate(seed, 5).1)).unwrap();
        most = most.max(cache.bytes());
    }
    assert!((1 << 19..=1 << 20).contains(&most), "{most}");
}

#[derive(Default)]
struct Shelf {
    values: Mutex<HashMap<Key, Vec<u8>>>,
    hits: Mutex<usize>,
}

impl Store for Shelf {
    fn get(&self, _: &str, key: Key) -> Option<Vec<u8>> {
        self.values.lock().unwrap().get(&key).cloned().inspect(|_| *self.hits.lock().unwrap() += 1)
    }

    fn put(&self, _: &str, key: Key, value: Vec<u8>) {
        self.values.lock().unwrap().insert(key, value);
    }
}

#[test]
fn another_process_goes_on_from_a_stored_prefix() {
    let step =
        |i: u32| block(&format!("step{i}"), [50.0, 5.0, 5.0], [f64::from(i), 0.0, 20.0 - f64::from(i) / 2.0]).cut();
    let mut features = vec![base(40.0, 30.0, 20.0), hole("h", 4.0, [20.0, 20.0, 20.0])];
    features.extend((1..=36).map(step));
    let shelf = Shelf::default();
    Builder::new(Cache::new(0), Some(&shelf)).build(&part(&features)).unwrap();
    features[37] = hole("last", 3.0, [9.0, 9.0, 20.0]);
    let edited = Builder::new(Cache::new(0), Some(&shelf)).build(&part(&features)).unwrap();
    assert_eq!((*shelf.hits.lock().unwrap(), names(&edited)), (1, names(&build(&features))));
}

#[test]
fn a_build_past_its_deadline_fails_and_blames_no_feature() {
    let (builder, part) = (Builder::default(), part(&generate(3, 4).1));
    let problem = builder.until(std::time::Instant::now()).build(&part).err().unwrap();
    assert_eq!((problem.feature, builder.build(&part).is_ok()), (None, true));
}
