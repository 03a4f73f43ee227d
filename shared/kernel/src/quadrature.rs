//! Gauss and Gauss–Kronrod rules for vectors of integrands.

use nalgebra::SVector;

/// Nodes on [-1, 1] with their weights. Exact up to degree 5.
pub(crate) const GAUSS_3: [(f64, f64); 3] =
    [(-0.774_596_669_241_483_4, 5.0 / 9.0), (0.0, 8.0 / 9.0), (0.774_596_669_241_483_4, 5.0 / 9.0)];

/// The nodes from zero up, with their weights in the 15-point Kronrod rule and in the 7-point Gauss rule.
const HALF_KRONROD: [(f64, f64, f64); 8] = [
    (0.0, 0.209_482_141_084_727_83, 0.417_959_183_673_469_4),
    (0.207_784_955_007_898_47, 0.204_432_940_075_298_9, 0.0),
    (0.405_845_151_377_397_2, 0.190_350_578_064_785_4, 0.381_830_050_505_118_9),
    (0.586_087_235_467_691_1, 0.169_004_726_639_267_9, 0.0),
    (0.741_531_185_599_394_5, 0.140_653_259_715_525_92, 0.279_705_391_489_276_7),
    (0.864_864_423_359_769_1, 0.104_790_010_322_250_18, 0.0),
    (0.949_107_912_342_758_5, 0.063_092_092_629_978_56, 0.129_484_966_168_869_7),
    (0.991_455_371_120_812_6, 0.022_935_322_010_529_224, 0.0),
];

fn kronrod_nodes() -> impl Iterator<Item = (f64, f64, f64)> {
    HALF_KRONROD.into_iter().chain(HALF_KRONROD[1..].iter().map(|&(x, fine, coarse)| (-x, fine, coarse)))
}

pub(crate) fn gauss_7() -> Vec<(f64, f64)> {
    kronrod_nodes().filter(|node| node.2 > 0.0).map(|(x, _, weight)| (x, weight)).collect()
}

pub(crate) fn kronrod_15() -> Vec<(f64, f64)> {
    kronrod_nodes().map(|(x, weight, _)| (x, weight)).collect()
}

pub(crate) fn fixed<const N: usize>(
    rule: &[(f64, f64)],
    from: f64,
    to: f64,
    f: impl Fn(f64) -> SVector<f64, N>,
) -> SVector<f64, N> {
    let (middle, half) = ((from + to) / 2.0, (to - from) / 2.0);
    rule.iter().map(|&(x, weight)| f(middle + half * x) * (weight * half)).sum()
}

/// Halves the interval until the first component is within `allowed` by the coarse rule. The fine rule, whose
/// value is taken, is then better by several digits.
pub(crate) fn adaptive<const N: usize>(
    from: f64,
    to: f64,
    allowed: f64,
    f: &impl Fn(f64) -> SVector<f64, N>,
) -> SVector<f64, N> {
    const DEEPEST: u32 = 7;
    let (mut total, mut pending) = (SVector::zeros(), vec![(from, to, 0)]);
    while let Some((from, to, depth)) = pending.pop() {
        let (middle, half) = ((from + to) / 2.0, (to - from) / 2.0);
        let (mut fine, mut coarse) = (SVector::<f64, N>::zeros(), 0.0);
        for (x, fine_weight, coarse_weight) in kronrod_nodes() {
            let value = f(middle + half * x);
            fine += value * (fine_weight * half);
            coarse += value[0] * coarse_weight * half;
        }
        if depth < DEEPEST && (fine[0] - coarse).abs() > allowed + 1e-9 * coarse.abs() {
            pending.extend([(middle, to, depth + 1), (from, middle, depth + 1)]);
        } else {
            total += fine;
        }
    }
    total
}

/// `from..to` in equal pieces.
pub(crate) fn pieces(from: f64, to: f64, count: f64) -> impl Iterator<Item = (f64, f64)> {
    let count = if count.is_finite() { count.ceil().clamp(1.0, 256.0) } else { 1.0 };
    let step = (to - from) / count;
    (0..count as u32).map(move |i| (from + step * f64::from(i), from + step * f64::from(i + 1)))
}
