//! Sets arrangements into the cells of another, with no stroke cut again.

use billet_model::Side;
use nalgebra::Point2;

use super::network::{Link, Network};
use super::{Arrangement, Cell, Finder, SideExt, polygon, span_of, widened};

impl Arrangement {
    /// The cells of the inner ones in their order, and then its own; and the cell of its own that holds each inner one.
    /// None if one does not lie within a single cell. They must not meet each other.
    pub fn nested(&self, inner: &[&Self]) -> Option<(Self, Vec<usize>)> {
        let finder = Finder::new(self.network.links.iter().map(|link| link.side.span()).enumerate());
        let host = |map: &&Self| {
            let [low, high] = widened(map.extent(), self.slack);
            let frame = polygon(&[low, Point2::new(high.x, low.y), high, Point2::new(low.x, high.y)]);
            let enters = |side: &Side| {
                let is_on_both = |edge: &Side, point| side.distance_to(point).max(edge.distance_to(point)) < self.slack;
                (side.from.sup(&low).inf(&high) == side.from)
                    || frame
                        .iter()
                        .any(|edge| edge.meetings(side, self.slack).into_iter().any(|at| is_on_both(edge, at)))
            };
            let is_clear = !finder.meeting([low, high]).into_iter().any(|link| enters(&self.network.links[link].side));
            self.cell_at(low).filter(|_| is_clear)
        };
        let hosts = inner.iter().map(host).collect::<Option<Vec<usize>>>()?;

        let mut all = Self::new(Vec::new(), self.slack);
        let firsts: Vec<usize> = inner.iter().chain([&self]).map(|map| all.append(map)).collect();
        let own = all.cells.len() - self.cells.len();
        for ((map, first), host) in inner.iter().zip(firsts).zip(&hosts) {
            for border in (0..map.owners.len()).filter(|&border| map.owners[border].is_none()) {
                all.cells[own + host].borders.push(first + border);
                all.owners[first + border] = Some(own + host);
            }
            all.cells[own + host].area -= map.cells.iter().map(|cell| cell.area).sum::<f64>();
        }
        for host in hosts.iter().collect::<std::collections::BTreeSet<_>>() {
            all.cells[own + host].samples = all.samples(own + host);
        }
        all.finder = Finder::new((0..all.cells.len()).map(|cell| (cell, all.span(cell))));
        Some((all, hosts))
    }

    pub fn extent(&self) -> super::Span {
        span_of(self.network.links.iter().flat_map(|link| link.side.span()))
    }

    /// Gives the number that the other's first border gets.
    fn append(&mut self, other: &Self) -> usize {
        let Network { strokes, knots, links } = &mut self.network;
        let (borders, cells) = (self.sides.len(), self.cells.len());
        links.extend(other.network.links.iter().map(|link| Link {
            knots: link.knots.map(|knot| knot + knots.len()),
            side: link.side.clone(),
            stroke: link.stroke + strokes.len(),
        }));
        strokes.extend_from_slice(&other.network.strokes);
        knots.extend_from_slice(&other.network.knots);
        self.sides.extend_from_slice(&other.sides);
        self.next.extend(other.next.iter().map(|next| next + borders));
        self.owners.extend(other.owners.iter().map(|owner| owner.map(|cell| cell + cells)));
        let shifted =
            |cell: &Cell| Cell { borders: cell.borders.iter().map(|b| b + borders).collect(), ..cell.clone() };
        self.cells.extend(other.cells.iter().map(shifted));
        borders
    }
}
