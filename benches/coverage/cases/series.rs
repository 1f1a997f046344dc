//! Series for `dsds analyze`, which has no deck to tell it what the samples hide.

use std::f64::consts::TAU;

use nalgebra::Complex;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_pcg::Pcg64;

use super::case::{Case, Question};
use super::job::Job;
use super::truth::Truth;

/// The Fourier transform needs a power of two.
const LENGTH: usize = 16_384;

const LEVEL: f64 = 10.0;

pub fn cases() -> Vec<Case> {
    vec![
        case("white noise", LEVEL, white),
        case("AR(1) of 0.9", LEVEL, |random| autoregressive(random, 0.9)),
        case("fractional Gaussian noise, H = 0.7", LEVEL, |random| fractional(random, 0.7))
            .may_refuse(),
        case("white noise and 0.04 of an AR(1) of 0.9995", LEVEL, |random| {
            let slow = autoregressive(random, 0.9995);
            white(random).iter().zip(slow).map(|(quick, slow)| quick + 0.04 * slow).collect()
        })
        .may_refuse(),
        case("white noise that rises by 0.15 sd", f64::INFINITY, |random| {
            let rising = |(index, noise)| noise + 0.15 * index as f64 / LENGTH as f64;
            white(random).into_iter().enumerate().map(rising).collect()
        })
        .may_refuse(),
    ]
}

fn case(name: &str, mean: f64, noise: fn(&mut Pcg64) -> Vec<f64>) -> Case {
    Case::by_seed(name, move |seed| {
        let values = noise(&mut Pcg64::seed_from_u64(seed.into()));
        let text = values.iter().map(|value| format!("{:.5}\n", LEVEL + value)).collect();
        Question { job: Job::new("analyze", "series.csv", text), truth: Truth::Mean(mean) }
    })
}

fn normal(random: &mut Pcg64) -> f64 {
    random.sample(StandardNormal)
}

fn white(random: &mut Pcg64) -> Vec<f64> {
    (0..LENGTH).map(|_| normal(random)).collect()
}

/// The series is steady from its first value, and has a variance of 1.
fn autoregressive(random: &mut Pcg64, correlation: f64) -> Vec<f64> {
    let mut values = white(random);
    let fresh = (1.0 - correlation * correlation).sqrt();
    for index in 1..LENGTH {
        values[index] = correlation * values[index - 1] + fresh * values[index];
    }
    values
}

/// The covariances are exact: they are set in a circulant matrix, whose eigenvalues are their transform.
fn fractional(random: &mut Pcg64, hurst: f64) -> Vec<f64> {
    let size = 2 * LENGTH;
    let covariance = |index: usize| {
        let lag = index.min(size - index) as f64;
        let power = |lag: f64| lag.abs().powf(2.0 * hurst);
        Complex::from((power(lag + 1.0) + power(lag - 1.0)) / 2.0 - power(lag))
    };
    let eigenvalues = fourier((0..size).map(covariance).collect());
    let draw = |eigenvalue: &Complex<f64>| {
        Complex::new(normal(random), normal(random)) * (eigenvalue.re / size as f64).sqrt()
    };
    fourier(eigenvalues.iter().map(draw).collect())[..LENGTH].iter().map(|value| value.re).collect()
}

fn fourier(mut values: Vec<Complex<f64>>) -> Vec<Complex<f64>> {
    let half = values.len() / 2;
    if half == 0 {
        return values;
    }
    let [even, odd] =
        [0, 1].map(|first| fourier(values[first..].iter().step_by(2).copied().collect()));
    for index in 0..half {
        let (sine, cosine) = (-TAU * index as f64 / values.len() as f64).sin_cos();
        let turned = odd[index] * Complex::new(cosine, sine);
        values[index] = even[index] + turned;
        values[index + half] = even[index] - turned;
    }
    values
}
