//! A smooth B-spline through a curve, with the curve's own parameter.
//!
//! It is global interpolation with the Cox-de Boor recurrence: see Piegl and Tiller, *The NURBS Book*, sections 9.2.1
//! and 2.5.

use nalgebra::{DMatrix, SVector, Vector3};

use super::at_fraction;
use crate::stitch::Spline;
use crate::{Error, Result};

pub const DEGREE: usize = 7;
const MOST_SPANS: usize = 96;

/// Interpolates at the Greville points, and halves each span in which some coordinate strays by more than `allowed`.
pub fn fit<const N: usize>(
    curve: impl Fn(f64) -> SVector<f64, N>,
    range: [f64; 2],
    allowed: SVector<f64, N>,
) -> Result<Spline> {
    fit_in_spans(curve, range, allowed, MOST_SPANS)
}

pub fn fit_in_spans<const N: usize>(
    curve: impl Fn(f64) -> SVector<f64, N>,
    range: [f64; 2],
    allowed: SVector<f64, N>,
    most_spans: usize,
) -> Result<Spline> {
    let mut breaks = range.to_vec();
    while breaks.len() <= most_spans {
        let knots = [&[range[0]; DEGREE], &breaks[..], &[range[1]; DEGREE]].concat();
        let Some(poles) = interpolate(&curve, &knots) else { break };
        let fits = |t: f64| {
            let (first, weights) = basis(&knots, t);
            let point: SVector<f64, N> = weights.iter().zip(&poles[first..]).map(|(weight, pole)| pole * *weight).sum();
            (point - curve(t)).abs() <= allowed
        };
        let mut finer = vec![range[0]];
        for span in breaks.windows(2).map(|ends| [ends[0], ends[1]]) {
            if ![0.06, 0.27, 0.5, 0.73, 0.94].into_iter().all(|fraction| fits(at_fraction(span, fraction))) {
                finer.push(at_fraction(span, 0.5));
            }
            finer.push(span[1]);
        }
        if finer.len() == breaks.len() {
            return Ok(Spline { breaks, poles: poles.iter().flatten().copied().collect() });
        }
        breaks = finer;
    }
    Err(Error::declined("a curve is not smooth enough to fit"))
}

/// With these spans, however far it strays.
pub fn fit_on_breaks<const N: usize>(curve: impl Fn(f64) -> SVector<f64, N>, breaks: &[f64]) -> Result<Spline> {
    let poles = interpolate(curve, &clamped(breaks)).ok_or_else(|| Error::declined("a curve cannot be fitted"))?;
    Ok(Spline { breaks: breaks.to_vec(), poles: poles.iter().flatten().copied().collect() })
}

/// The poles of a surface with these spans in u and in v, a row for each pole in u.
pub fn fit_surface(surface: impl Fn(f64, f64) -> Vector3<f64>, breaks: [&[f64]; 2]) -> Result<Vec<Vector3<f64>>> {
    let [(us, in_u), (vs, in_v)] = breaks.map(|breaks| collocation(&clamped(breaks)));
    let points = DMatrix::from_fn(us.len(), vs.len(), |row, column| surface(us[row], vs[column]));
    let (in_u, in_v) = (in_u.lu(), in_v.lu());
    let coordinate = |axis: usize| in_v.solve(&in_u.solve(&points.map(|point| point[axis]))?.transpose());
    let poles: Option<Vec<_>> = (0..3).map(coordinate).collect();
    let poles = poles.ok_or_else(|| Error::declined("a surface cannot be fitted"))?;
    Ok((0..points.len()).map(|index| Vector3::from_fn(|axis, _| poles[axis][index])).collect())
}

fn clamped(breaks: &[f64]) -> Vec<f64> {
    [&[breaks[0]; DEGREE], breaks, &[breaks[breaks.len() - 1]; DEGREE]].concat()
}

/// The Greville points, and the weight of each pole at each of them.
fn collocation(knots: &[f64]) -> (Vec<f64>, DMatrix<f64>) {
    let count = knots.len() - DEGREE - 1;
    let (mut places, mut weights) = (Vec::with_capacity(count), DMatrix::zeros(count, count));
    for row in 0..count {
        let around = &knots[row + 1..=row + DEGREE];
        let t = (around.iter().sum::<f64>() / DEGREE as f64).clamp(around[0], around[DEGREE - 1]);
        let (first, values) = basis(knots, t);
        weights.view_mut((row, first), (1, DEGREE + 1)).copy_from_slice(&values);
        places.push(t);
    }
    (places, weights)
}

fn interpolate<const N: usize>(curve: impl Fn(f64) -> SVector<f64, N>, knots: &[f64]) -> Option<Vec<SVector<f64, N>>> {
    let (places, weights) = collocation(knots);
    let mut points = DMatrix::zeros(places.len(), N);
    for (row, t) in places.into_iter().enumerate() {
        points.row_mut(row).copy_from_slice(curve(t).as_slice());
    }
    let poles = weights.lu().solve(&points)?;
    Some(poles.row_iter().map(|row| SVector::from_iterator(row.iter().copied())).collect())
}

/// The first pole that counts at a parameter, and the weights from that one on.
fn basis(knots: &[f64], t: f64) -> (usize, [f64; DEGREE + 1]) {
    let span = (knots.partition_point(|&knot| knot <= t).max(1) - 1).clamp(DEGREE, knots.len() - DEGREE - 2);
    let mut weights = [0.0; DEGREE + 1];
    weights[0] = 1.0;
    for degree in 1..=DEGREE {
        let mut carried = 0.0;
        for (i, weight) in weights.iter_mut().enumerate().take(degree) {
            let (low, high) = (knots[span + 1 + i - degree], knots[span + 1 + i]);
            let rising = *weight * (t - low) / (high - low);
            (*weight, carried) = (carried + *weight - rising, rising);
        }
        weights[degree] = carried;
    }
    (span - DEGREE, weights)
}
