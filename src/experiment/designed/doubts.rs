//! Works out the doubt of each measure and each response of a point from its rare outcomes.

use super::doubt::Doubt;
use super::hazard::Hazard;
use super::measured::Measured;
use super::questions::{Question, Questions, Response};
use crate::stats::unmet::Rarity;

#[derive(Debug, Clone, Default)]
pub struct Doubts {
    pub of_calls: Vec<Doubt>,
    pub of_responses: Vec<Doubt>,
}

impl Doubts {
    /// `measures` are the questions' calls, pooled over so many runs.
    pub fn of(
        hazards: &[Hazard],
        questions: &Questions,
        measures: &[Measured],
        runs: usize,
    ) -> Self {
        let doubt = |shift: &dyn Fn(usize) -> f64, tail: Option<&String>| {
            let outcomes = hazards.iter().enumerate();
            let named =
                outcomes.map(|(place, it)| (it.name.clone(), it.rarity(runs, shift(place))));
            Doubt::new(named, tail.cloned())
        };
        let of_measure = |(call, measure): (usize, &Measured)| {
            let rarity = |hazard: &Hazard| {
                let shift = hazard.changes.as_ref().map_or(f64::NAN, |it| measure.shift(&it[call]));
                hazard.rarity(runs, shift)
            };
            measure.read_back(hazards.iter().map(rarity).collect())
        };
        let rarities: Vec<Vec<Rarity>> = measures.iter().enumerate().map(of_measure).collect();
        // A formula need not be linear, so it is tried as far off as the outcome may put it.
        let through = |question: &Question, hazard: usize| {
            if hazards[hazard].changes.is_none() {
                return f64::NAN;
            }
            let times = hazards[hazard].rarity(runs, 1.0).doubt();
            let moved = |call: usize| measures[call].value + times * rarities[call][hazard].shift;
            (question.at(moved) - question.at(|call| measures[call].value)) / times
        };
        let of_call = |(call, own): (_, &Vec<Rarity>)| {
            doubt(&|hazard| own[hazard].shift, questions.tail_of(call))
        };
        let of_response = |(index, response): (usize, &Response)| {
            let shift = |hazard: usize| match response {
                Response::Pooled(question) => through(question, hazard),
                _ => hazards[hazard].shifts[index].unwrap_or(f64::NAN) / runs as f64,
            };
            let tail = match response {
                Response::Pooled(it) => {
                    it.calls.iter().find_map(|&call| questions.tail_of(&questions.calls[call]))
                }
                _ => None,
            };
            doubt(&shift, tail)
        };
        Self {
            of_calls: questions.calls.iter().zip(&rarities).map(of_call).collect(),
            of_responses: questions.responses.iter().enumerate().map(of_response).collect(),
        }
    }
}
