//! Closed forms of queueing theory. They share no code with the solver, so that each checks the other.

use statrs::function::gamma::gamma;

/// The mean and the mean square of a time or a count.
#[derive(Clone, Copy)]
pub struct Moments {
    pub mean: f64,
    pub square: f64,
}

impl Moments {
    /// `scv` is the variance over the squared mean.
    pub fn new(mean: f64, scv: f64) -> Self {
        Self { mean, square: mean * mean * (1.0 + scv) }
    }

    pub fn fixed(value: f64) -> Self {
        Self::new(value, 0.0)
    }

    pub fn exponential(mean: f64) -> Self {
        Self::new(mean, 1.0)
    }

    pub fn pareto(minimum: f64, shape: f64) -> Self {
        let moment = |order: f64| {
            if shape > order {
                shape * minimum.powf(order) / (shape - order)
            } else {
                f64::INFINITY
            }
        };
        Self { mean: moment(1.0), square: moment(2.0) }
    }

    pub fn weibull(scale: f64, shape: f64) -> Self {
        let moment = |order: f64| scale.powf(order) * gamma(1.0 + order / shape);
        Self { mean: moment(1.0), square: moment(2.0) }
    }

    /// The mixture that is `other` with this `chance`.
    pub fn or(self, chance: f64, other: Self) -> Self {
        Self {
            mean: (1.0 - chance) * self.mean + chance * other.mean,
            square: (1.0 - chance) * self.square + chance * other.square,
        }
    }
}

/// The mean time in M/G/1, by the Pollaczek-Khinchine formula.
pub fn mg1_time(rate: f64, service: Moments) -> f64 {
    service.mean + rate * service.square / (2.0 * (1.0 - rate * service.mean))
}

pub fn mm1_time(rate: f64, service: f64) -> f64 {
    mg1_time(rate, Moments::exponential(service))
}

/// The time in M/M/1 is exponential. The mean service is 1 s.
pub fn mm1_percentile(load: f64, share: f64) -> f64 {
    -mm1_time(load, 1.0) * (1.0 - share).ln()
}

/// The share that M/M/1 loses with so many waiting places.
pub fn mm1_loss(load: f64, places: i32) -> f64 {
    (1.0 - load) * load.powi(places + 1) / (1.0 - load.powi(places + 2))
}

/// The mean time in M/M/1 with batches, and a mean service of 1 s. A message waits for those that
/// it finds, and for those before it in its batch.
pub fn batch_time(batch_rate: f64, batch: Moments) -> f64 {
    let place_in_batch = (batch.square / batch.mean + 1.0) / 2.0;
    place_in_batch / (1.0 - batch_rate * batch.mean)
}

/// The mean time in M/M/1 whose server fails, with a mean service of 1 s. A message waits out any
/// repair that it finds, and then each service is stretched by the repairs within it.
pub fn breakdown_time(rate: f64, mtbf: f64, mttr: f64) -> f64 {
    let down = mttr / (mtbf + mttr);
    let stretched = 1.0 / (1.0 - down);
    (down * mttr + stretched) / (1.0 - rate * stretched)
}

/// A percentile of the time in M/G/1, where service is exponential with a mean of 1 s or, by
/// `chance`, of `slow`. The transform of that time has two poles, so its tail is two exponentials.
pub fn stall_percentile(rate: f64, chance: f64, slow: f64, share: f64) -> f64 {
    let speed = 1.0 / slow;
    let idle = 1.0 - rate * (1.0 - chance + chance * slow);
    let sum = 1.0 + speed - rate;
    let spread = (sum * sum - 4.0 * speed * idle).sqrt();
    let poles = [(sum - spread) / 2.0, (sum + spread) / 2.0];
    let weight = idle * (speed - poles[0] * (1.0 - chance + chance * speed)) / (spread * poles[0]);
    percentile_of_exponentials([(weight, 1.0 / poles[0]), (1.0 - weight, 1.0 / poles[1])], share)
}

/// A percentile of a mixture, by bisection. Each part has a weight and a mean.
pub fn percentile_of_exponentials(parts: [(f64, f64); 2], share: f64) -> f64 {
    let mut low = 0.0;
    let mut high = 1e9;
    for _ in 0..100 {
        let middle = (low + high) / 2.0;
        let above: f64 = parts.iter().map(|(weight, mean)| weight * (-middle / mean).exp()).sum();
        if above > 1.0 - share {
            low = middle;
        } else {
            high = middle;
        }
    }
    low
}
