//! How sharply the faces turn at each edge.

use nalgebra::Point3;

use super::Survey;

/// The turns along one edge, in degrees: 0 is smooth, and 180 a knife.
pub(crate) struct Crease {
    pub rim: usize,
    samples: [(f64, Point3<f64>); 9],
}

impl Crease {
    /// A turn that is typical of the edge, if it is in the range. An edge whose turn only passes through the range
    /// on its way, as where a blend runs out, has none.
    pub fn turn_within(&self, least: f64, most: f64) -> Option<(f64, Point3<f64>)> {
        let within = |(turn, _): &(f64, Point3<f64>)| least < *turn && *turn < most;
        let mut found: Vec<_> = self.samples.into_iter().filter(within).collect();
        found.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mostly = (2 * found.len() > self.samples.len()).then(|| found[found.len() / 2]);
        Some(self.samples[self.samples.len() / 2]).filter(within).or(mostly)
    }

    pub fn middle(&self) -> Point3<f64> {
        self.samples[self.samples.len() / 2].1
    }
}

impl Survey<'_> {
    /// One for each rim.
    pub fn creases(&self) -> Vec<Crease> {
        let crease = |(index, rim): (usize, &super::Rim)| {
            let sample = |i: usize| {
                let point = rim.along((i as f64 + 0.5) / 9.0).point;
                let [a, b] = [0, 1].map(|side| self.skins[rim.faces[side]].carrier.normal(point));
                (a.cross(&b).norm().atan2(a.dot(&b)).to_degrees(), point)
            };
            Crease { rim: index, samples: std::array::from_fn(sample) }
        };
        self.rims.iter().enumerate().map(crease).collect()
    }
}
