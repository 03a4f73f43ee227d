use billet_solver::{Noise, blocks};

/// Whether two edges can reach each other without passing through a node.
fn linked_without(edges: &[[usize; 2]], [from, to]: [usize; 2], barred: usize) -> bool {
    let mut reached = vec![from];
    let touch = |a: usize, b: usize| edges[a].iter().any(|node| *node != barred && edges[b].contains(node));
    while let Some(next) = (0..edges.len()).find(|e| !reached.contains(e) && reached.iter().any(|&r| touch(r, *e))) {
        reached.push(next);
    }
    reached.contains(&to)
}

#[test]
fn edges_share_a_block_if_no_one_node_parts_them() {
    for seed in 0..40 {
        let mut noise = Noise::new(seed);
        let mut node = || (noise.draw().abs() * 8.0) as usize;
        let edges: Vec<[usize; 2]> = (0..11).map(|_| [node(), node()]).filter(|[a, b]| a != b).collect();
        let found = blocks(8, &edges);
        let block_of = |edge: usize| found.iter().position(|block| block.edges.contains(&edge)).unwrap();
        for (a, b) in (0..edges.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let inseparable = (0..8).all(|barred| linked_without(&edges, [a, b], barred));
            assert_eq!(block_of(a) == block_of(b), inseparable, "{edges:?}");
        }
    }
}

#[test]
fn a_long_chain_comes_from_its_start_outwards() {
    let edges: Vec<[usize; 2]> = (0..100_000).map(|node| [node + 1, node]).collect();
    assert!(blocks(100_001, &edges).iter().map(|block| block.root).eq(0..100_000));
}
