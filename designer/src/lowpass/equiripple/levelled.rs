//! The polynomial that misses its targets by equal, alternating amounts, in barycentric form.

use std::f64::consts::PI;

const LANES: usize = 4;

/// Interpolates in `sin²(πf)`, in which a symmetric filter's response is a polynomial.
pub(super) struct Levelled {
    nodes: Vec<f64>,
    weights: Vec<f64>,
    /// How far each node may miss for a ripple of 1, with alternating signs.
    tolerances: Vec<f64>,
    values: Vec<f64>,
    /// The weighted miss at the first node.
    pub ripple: f64,
}

impl Levelled {
    /// Prepares for ascending `frequencies`, at which misses count in units of `tolerance`.
    pub fn new(frequencies: &[f64], tolerance: impl Fn(f64) -> f64) -> Self {
        let nodes: Vec<f64> = frequencies.iter().copied().map(abscissa).collect();
        let signed = |(&frequency, sign): (&f64, f64)| sign * tolerance(frequency);
        let tolerances = frequencies.iter().zip([1.0, -1.0].into_iter().cycle()).map(signed).collect();
        Self { weights: barycentric_weights(&nodes), nodes, tolerances, values: Vec::new(), ripple: 0.0 }
    }

    /// Fits one target per node.
    pub fn fit(&mut self, targets: &[f64]) {
        let weigh = |values: &[f64]| self.weights.iter().zip(values).map(|(a, b)| a * b).sum::<f64>();
        self.ripple = -weigh(targets) / weigh(&self.tolerances);
        let missed = |(target, tolerance): (&f64, &f64)| target + self.ripple * tolerance;
        self.values = targets.iter().zip(&self.tolerances).map(missed).collect();
    }

    /// The fitted value at each node.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    pub fn at(&self, frequency: f64) -> f64 {
        let point = abscissa(frequency);
        if let Ok(index) = self.nodes.binary_search_by(|node| node.total_cmp(&point)) {
            return self.values[index];
        }
        // Nearly all the time goes here, and separate sums let the divisions run side by side.
        let (mut sums, mut totals) = ([0.0; LANES], [0.0; LANES]);
        let mut add = |nodes: &[f64], weights: &[f64], values: &[f64]| {
            for lane in 0..nodes.len() {
                let weight = weights[lane] / (point - nodes[lane]);
                sums[lane] += weight * values[lane];
                totals[lane] += weight;
            }
        };
        let [nodes, weights, values] =
            [&self.nodes, &self.weights, &self.values].map(|list| list.as_chunks::<LANES>());
        for ((nodes, weights), values) in nodes.0.iter().zip(weights.0).zip(values.0) {
            add(nodes, weights, values);
        }
        add(nodes.1, weights.1, values.1);
        sums.iter().sum::<f64>() / totals.iter().sum::<f64>()
    }
}

fn abscissa(frequency: f64) -> f64 {
    (PI * frequency).sin().powi(2)
}

/// `1 / Π(node - other)`, scaled alike. Powers of two are set aside so that nothing overflows.
fn barycentric_weights(nodes: &[f64]) -> Vec<f64> {
    const BIG: f64 = (1_u128 << 120) as f64;
    let product = |index: usize| {
        let (mut product, mut scale) = (1.0_f64, 0_i32);
        for others in nodes[..index].chunks(8).chain(nodes[index + 1..].chunks(8)) {
            product *= others.iter().map(|other| 4.0 * (nodes[index] - other)).product::<f64>();
            if product.abs() > BIG {
                (product, scale) = (product / BIG, scale + 1);
            } else if product.abs() < 1.0 / BIG {
                (product, scale) = (product * BIG, scale - 1);
            }
        }
        (product, scale)
    };
    let products: Vec<_> = (0..nodes.len()).map(product).collect();
    products.iter().map(|(product, scale)| BIG.powi(products[0].1 - scale) / product).collect()
}
